//! Histograms of scores, with few enough bars to draw.

use forthwith_search::Report;
use serde::Serialize;

const MOST_BARS: usize = 130;

#[derive(Debug, PartialEq, Serialize)]
pub struct Histogram {
    label: String,
    /// The highest possible score.
    items: usize,
    /// How many scores share a bar.
    width: usize,
    counts: Vec<f64>,
}

impl Histogram {
    /// Takes the count of each score from 0 to the number of items, in one or more parts. Nothing counted gives `None`.
    pub fn new<'a>(label: impl Into<String>, parts: impl IntoIterator<Item = &'a Vec<u64>>) -> Option<Histogram> {
        let mut parts = parts.into_iter().peekable();
        let scores = parts.peek().map(|part| part.len()).filter(|&scores| scores > 1)?;
        let width = scores.div_ceil(MOST_BARS);
        let mut counts = vec![0.0; scores.div_ceil(width)];
        for (bar, chunk) in parts.flat_map(|part| part.chunks(width).take(scores.div_ceil(width)).enumerate()) {
            counts[bar] += chunk.iter().map(|&count| count as f64).sum::<f64>();
        }
        let counted = counts.iter().any(|&count| count > 0.0);
        counted.then(|| Histogram { label: label.into(), items: scores - 1, width, counts })
    }
}

/// Those of the lengths that were counted whole, together and apart, and that of the partial programs.
pub fn histograms(report: &Report) -> Vec<Histogram> {
    let longest = report.lengths.iter().map(|row| row.length).max().filter(|_| report.lengths.len() > 1);
    let every_length = report.lengths.iter().map(|row| &row.histogram);
    let together = longest.and_then(|longest| Histogram::new(format!("Up to {longest} bytes"), every_length));
    let apart =
        report.lengths.iter().rev().map(|row| Histogram::new(format!("Length {}", row.length), [&row.histogram]));
    let mut partials = vec![0; report.items + 1];
    report.top.iter().for_each(|row| partials[row.passed.min(report.items)] += 1);
    [together].into_iter().chain(apart).chain([Histogram::new("Partial programs", [&partials])]).flatten().collect()
}

#[test]
fn many_scores_share_a_bar_and_no_count_is_lost() {
    let Histogram { items, width, counts, .. } = Histogram::new("", [&vec![1; 1001], &vec![2; 1001]]).unwrap();
    assert_eq!((items, width, counts.len()), (1000, 8, 126));
    assert_eq!((counts[0], counts[125], counts.iter().sum()), (24.0, 3.0, 3003.0));
    assert_eq!(Histogram::new("", [&vec![0; 5]]), None);
}
