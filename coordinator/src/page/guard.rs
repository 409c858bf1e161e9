//! Who may use the page, and what a browser may do with the answers.

use std::net::IpAddr;
use std::sync::Arc;

use axum::extract::{Request, State};
use axum::http::header::{self, AsHeaderName};
use axum::http::uri::Authority;
use axum::http::{HeaderMap, HeaderValue, Method, StatusCode};
use axum::middleware::Next;
use axum::response::{IntoResponse, Response};
use base64::Engine;
use base64::engine::general_purpose::STANDARD as BASE64;
use forthwith_proto::Token;

/// Every answer gets those of these that it does not set itself.
const SAFE_HEADERS: [(&str, &str); 6] = [
    ("content-security-policy", "default-src 'none'; frame-ancestors 'none'"),
    ("x-frame-options", "DENY"),
    ("x-content-type-options", "nosniff"),
    ("cross-origin-resource-policy", "same-origin"),
    ("referrer-policy", "same-origin"),
    ("cache-control", "no-store"),
];

pub struct Guard {
    pub token: Option<Token>,
    /// As the user gave it to `--http`.
    pub address: String,
}

#[derive(Debug, PartialEq, thiserror::Error)]
enum Refusal {
    #[error("This coordinator wants its token: as the password, with any user name, or as `Authorization: Bearer`.")]
    Token,
    #[error("With no token, the page answers only to an IP address, `localhost`, or the name given to --http.")]
    Host,
    #[error("Only the page itself can submit or steer a job.")]
    OtherSite,
}

impl IntoResponse for Refusal {
    fn into_response(self) -> Response {
        let challenge = [(header::WWW_AUTHENTICATE, r#"Basic realm="Forthwith: the password is the token""#)];
        match self {
            Refusal::Token => (StatusCode::UNAUTHORIZED, challenge, self.to_string()).into_response(),
            _ => (StatusCode::FORBIDDEN, self.to_string()).into_response(),
        }
    }
}

pub async fn guard(State(guard): State<Arc<Guard>>, request: Request, next: Next) -> Response {
    let mut response = match guard.check(request.method(), request.headers()) {
        Ok(()) => next.run(request).await,
        Err(refusal) => refusal.into_response(),
    };
    for (name, value) in SAFE_HEADERS {
        response.headers_mut().entry(name).or_insert(HeaderValue::from_static(value));
    }
    response
}

impl Guard {
    fn check(&self, method: &Method, headers: &HeaderMap) -> Result<(), Refusal> {
        if !matches!(*method, Method::GET | Method::HEAD) && !is_from_the_page(headers) {
            return Err(Refusal::OtherSite);
        }
        match &self.token {
            Some(token) if offered_token(headers).is_some_and(|offered| token.matches(&offered)) => Ok(()),
            Some(_) => Err(Refusal::Token),
            None if text(headers, header::HOST).is_some_and(|host| self.is_ours(host)) => Ok(()),
            None => Err(Refusal::Host),
        }
    }

    /// A site can point its own name at this machine, and is then of the page's origin to a browser. It cannot do so
    /// with these names. A token needs no such rule, since a browser keeps a password for the name it was given to.
    fn is_ours(&self, host: &str) -> bool {
        let name = |text: &str| text.parse().ok().map(|authority: Authority| authority.host().to_ascii_lowercase());
        name(host).is_some_and(|host| {
            host == "localhost"
                || host.trim_matches(['[', ']']).parse::<IpAddr>().is_ok()
                || Some(host) == name(&self.address)
        })
    }
}

fn text(headers: &HeaderMap, name: impl AsHeaderName) -> Option<&str> {
    headers.get(name).map(|value| value.to_str().unwrap_or_default())
}

/// No browser lets another site add a header without asking first, and that question is refused here too. What the
/// browser says of the request's origin is a second defence.
fn is_from_the_page(headers: &HeaderMap) -> bool {
    let same_origin = match (text(headers, "sec-fetch-site"), text(headers, header::ORIGIN)) {
        (Some(site), _) => site == "same-origin",
        (None, Some(origin)) => origin.split_once("://").is_some_and(|(_, host)| Some(host) == text(headers, "host")),
        (None, None) => true,
    };
    same_origin && headers.contains_key("x-requested-with")
}

fn offered_token(headers: &HeaderMap) -> Option<Vec<u8>> {
    let (scheme, secret) = text(headers, header::AUTHORIZATION)?.split_once(' ')?;
    match scheme.to_ascii_lowercase().as_str() {
        "bearer" => Some(secret.trim().into()),
        "basic" => BASE64.decode(secret.trim()).ok()?.splitn(2, |&byte| byte == b':').nth(1).map(Vec::from),
        _ => None,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn headers(pairs: &[(&'static str, &str)]) -> HeaderMap {
        pairs.iter().map(|(name, value)| (name.parse().unwrap(), value.parse().unwrap())).collect()
    }

    fn check(method: Method, pairs: &[(&'static str, &str)]) -> Result<(), Refusal> {
        Guard { token: None, address: "Head-Node:8080".into() }.check(&method, &headers(pairs))
    }

    #[test]
    fn with_no_token_only_names_that_no_site_controls_are_answered() {
        for host in ["127.0.0.1:8080", "[::1]:8080", "10.1.2.3", "LOCALHOST:9", "head-node:8080"] {
            assert_eq!(check(Method::GET, &[("host", host)]), Ok(()), "{host}");
        }
        for host in ["site.example:8080", "127.0.0.1.example", "localhost.example", "head-node.example", "a b", ""] {
            assert_eq!(check(Method::GET, &[("host", host)]), Err(Refusal::Host), "{host}");
        }
        assert_eq!(check(Method::GET, &[]), Err(Refusal::Host));
    }

    #[test]
    fn only_the_page_changes_anything() {
        let (host, ours) = (("host", "localhost:8080"), ("x-requested-with", "Forthwith"));
        for origin in [("sec-fetch-site", "same-origin"), ("origin", "http://localhost:8080")] {
            assert_eq!(check(Method::POST, &[host, ours, origin]), Ok(()));
            assert_eq!(check(Method::POST, &[host, origin]), Err(Refusal::OtherSite));
        }
        let sites = ["cross-site", "same-site"].map(|site| ("sec-fetch-site", site));
        let origins = ["http://site.example", "http://localhost:8081", "null"].map(|origin| ("origin", origin));
        for other in sites.into_iter().chain(origins) {
            assert_eq!(check(Method::POST, &[host, ours, other]), Err(Refusal::OtherSite), "{other:?}");
            assert_eq!(check(Method::OPTIONS, &[host, other]), Err(Refusal::OtherSite), "{other:?}");
        }
    }

    #[test]
    fn the_token_is_a_bearer_or_any_users_password() {
        let offered = |value: &str| offered_token(&headers(&[("authorization", value)]));
        assert_eq!(offered("bearer a:b c"), Some("a:b c".into()));
        assert_eq!(offered(&format!("Basic {}", BASE64.encode("anyone:a:b c"))), Some("a:b c".into()));
        assert_eq!(["Basic !", "Basic YWJj", "Digest abc", "abc"].map(offered), [None, None, None, None]);
    }
}
