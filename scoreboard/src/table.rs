//! Tables in Markdown, padded so that they read in a terminal too.

/// The first column is text, and the others are numbers.
pub(crate) fn table<const N: usize>(heads: [&str; N], rows: impl IntoIterator<Item = [String; N]>) -> String {
    let mut rows: Vec<_> = [heads.map(String::from)].into_iter().chain(rows).collect();
    rows.iter_mut().for_each(|row| row[0] = row[0].replace('|', "\\|"));
    let width = |column: usize| rows.iter().map(|row| row[column].chars().count()).fold(2, usize::max);
    let widths: [usize; N] = std::array::from_fn(width);
    let rule = |column: usize| "-".repeat(widths[column] - 1) + if column == 0 { "-" } else { ":" };
    rows.insert(1, std::array::from_fn(rule));

    let mut text = String::new();
    for row in rows {
        for (column, (cell, width)) in row.iter().zip(widths).enumerate() {
            text += &if column == 0 { format!("| {cell:width$} ") } else { format!("| {cell:>width$} ") };
        }
        text += "|\n";
    }
    text
}

/// The median to two decimals, or nothing when there are no values.
pub(crate) fn median(values: impl IntoIterator<Item = f64>) -> String {
    let mut values: Vec<f64> = values.into_iter().collect();
    values.sort_by(f64::total_cmp);
    match values.len() {
        0 => String::new(),
        count => format!("{:.2}", (values[(count - 1) / 2] + values[count / 2]) / 2.0),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_median_is_the_middle_value_or_lies_between_the_two() {
        assert_eq!([median([9.0, 1.0, 2.0]), median([9.0, 1.0, 2.0, 3.0]), median([])], ["2.00", "2.50", ""]);
    }

    #[test]
    fn a_bar_in_a_name_does_not_end_its_cell() {
        let text = table(["Suite", "N"], [["a|b".into(), "100".into()]]);
        assert_eq!(text, "| Suite |   N |\n| ----- | --: |\n| a\\|b  | 100 |\n");
    }
}
