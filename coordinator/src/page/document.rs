//! The live page and the report, each as one HTML document made of the files in `web/`.

use std::sync::LazyLock;

use base64::Engine;
use base64::engine::general_purpose::STANDARD as BASE64;
use forthwith_forth::MAX_FILE_BYTES;
use ring::digest::{SHA256, digest};
use serde::Serialize;

use crate::choices::STRATEGIES;

macro_rules! web {
    ($($file:literal),* $(,)?) => { &[$(include_str!(concat!("web/", $file))),*] };
}

const STYLES: &[&str] = web!["base.css", "parts.css", "charts.css"];

// Modules are joined into one script, so each comes after those that it imports, and no two declare the same name.
#[rustfmt::skip]
const SHARED: &[&str] = web![
    "dom.js", "format.js", "screen.js", "parts.js", "plot.js", "jobs.js", "answer.js", "ranges.js", "history.js",
    "histogram.js", "frequencies.js", "partials.js", "genes.js", "mined.js", "job.js",
];
const LIVE_ONLY: &[&str] = web!["workers.js", "overview.js", "api.js", "submit.js", "live.js"];
const REPORT_ONLY: &[&str] = web!["report.js"];

const ICON: &str = "data:image/svg+xml,%3Csvg xmlns='http://www.w3.org/2000/svg' viewBox='0 0 16 16'%3E\
                    %3Cpath fill='%232a62c9' d='M2 1h12v4H2zM2 6h9v4H2zM2 11h4v4H2z'/%3E%3C/svg%3E";

pub struct Document {
    /// It has no closing tags, which HTML allows, so that a report can be added to.
    pub html: String,
    /// The content security policy: only this document's own script and styles run, and no text becomes markup.
    pub policy: String,
}

pub static LIVE: LazyLock<Document> = LazyLock::new(|| {
    let strategies = STRATEGIES.map(|name| format!("<option>{name}</option>")).concat();
    let body = include_str!("web/live.html").replace("{most_bytes}", &MAX_FILE_BYTES.to_string());
    Document::new(&body.replace("{strategies}", &strategies), LIVE_ONLY, "'self'")
});

/// The start of a report. An [`entry`] follows for each job.
pub static REPORT: LazyLock<Document> =
    LazyLock::new(|| Document::new(include_str!("web/report.html"), REPORT_ONLY, "'none'"));

impl Document {
    fn new(body: &str, modules: &[&str], may_reach: &str) -> Document {
        let (style, script) = (join(STYLES), join(&[SHARED, modules].concat()));
        let hash = |text: &str| BASE64.encode(digest(&SHA256, text.as_bytes()));
        let policy = format!(
            "default-src 'none'; script-src 'sha256-{}'; style-src 'sha256-{}'; img-src data:; \
             connect-src {may_reach}; base-uri 'none'; form-action 'none'; require-trusted-types-for 'script'",
            hash(&script),
            hash(&style),
        );
        let html = format!(
            r#"<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="{policy}">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>Forthwith</title>
<link rel="icon" href="{ICON}">
<style>{style}</style>
<script type="module">{script}</script>
{body}"#
        );
        Document { html, policy }
    }
}

/// The files without their imports, which take one line each. Line ends become `\n`, as a browser would hash them.
fn join(files: &[&str]) -> String {
    let lines = files.iter().flat_map(|file| file.lines()).filter(|line| !line.starts_with("import "));
    lines.flat_map(|line| [line, "\n"]).collect()
}

/// One job of a report: its data, and `plain` for a reader that runs no scripts, as many mail programs do not.
pub fn entry(view: &impl Serialize, plain: &str) -> String {
    // In JSON, `<` occurs only inside strings. Without it, no text can end the element.
    let json = serde_json::to_string(view).expect("a view has only strings as keys").replace('<', "\\u003c");
    let plain = plain.replace('&', "&amp;").replace('<', "&lt;");
    format!("<script type=\"application/json\">{json}</script>\n<noscript><pre>{plain}</pre></noscript>\n")
}

#[test]
fn no_text_can_leave_its_element() {
    let text = "</script></pre></noscript><!--<b>&amp;";
    let entry = entry(&text, text);
    assert_eq!(entry.matches('<').count(), 6);
    assert!(entry.contains("&lt;b>&amp;amp;"));
    let json = entry.split_once('>').unwrap().1.split_once("</script>").unwrap().0;
    assert_eq!(serde_json::from_str::<String>(json).unwrap(), text);
}

#[test]
fn the_form_offers_the_strategies() {
    assert!(LIVE.html.contains(r#"<select name="strategy"><option>auto</option><option>full</option>"#));
}
