//! A table of prices, and its form as text.

use std::fmt;

use super::{Price, bits};

const MOST_PRICE: Price = bits(64);
const MOST_ROWS: usize = 2_000;
const MOST_COLUMNS: usize = 64;

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Sheet {
    /// What the rows are, and then the name of each column.
    heading: Vec<String>,
    rows: Vec<(String, Vec<Option<Price>>)>,
}

/// One column of a sheet.
#[derive(Clone, Copy)]
pub(crate) struct Column<'a> {
    sheet: &'a Sheet,
    number: usize,
}

impl Sheet {
    /// The sheets of a text. Each begins at a line whose first word is its title.
    pub fn read_all<const N: usize>(text: &str, titles: [&str; N]) -> Result<[Sheet; N], String> {
        let mut sheets: [Sheet; N] = std::array::from_fn(|_| Sheet::default());
        let mut current = None;
        for (line, number) in text.lines().zip(1..) {
            let content = line.split('#').next().unwrap_or_default();
            let words: Vec<&str> = content.split_whitespace().collect();
            let Some(first) = words.first() else { continue };
            let title = titles.iter().position(|title| title == first);
            let read = match (title, current) {
                (Some(title), _) => sheets[title].read_heading(&words),
                (None, Some(sheet)) => Sheet::read_row(&mut sheets[sheet], &words),
                (None, None) => Err(format!("a heading that begins with `{}` must come first", titles[0])),
            };
            read.map_err(|fault| format!("line {number}: {fault}"))?;
            current = title.or(current);
        }
        match sheets.iter().position(|sheet| sheet.heading.is_empty()) {
            Some(missing) => Err(format!("there is no table headed `{}`", titles[missing])),
            None => Ok(sheets),
        }
    }

    fn read_heading(&mut self, words: &[&str]) -> Result<(), String> {
        if !self.heading.is_empty() || words.len() > MOST_COLUMNS {
            return Err(format!("a table has one heading, of at most {MOST_COLUMNS} words"));
        }
        self.heading = words.iter().map(|word| word.to_string()).collect();
        Ok(())
    }

    fn read_row(&mut self, words: &[&str]) -> Result<(), String> {
        let name = shown(words[0]);
        if words.len() != self.heading.len() {
            let columns = self.heading.len() - 1;
            return Err(format!("`{name}` has {} prices, and the heading names {columns}", words.len() - 1));
        }
        if self.rows.len() >= MOST_ROWS || self.has_row(words[0]) {
            return Err(format!("`{name}` stands twice, or after {MOST_ROWS} other rows"));
        }
        let prices = words[1..].iter().map(|word| read_price(word)).collect::<Result<_, _>>()?;
        self.rows.push((words[0].to_string(), prices));
        Ok(())
    }

    pub fn has_row(&self, name: &str) -> bool {
        self.rows.iter().any(|row| row.0 == name)
    }

    pub fn row_names(&self) -> impl Iterator<Item = &str> {
        self.rows.iter().map(|row| row.0.as_str())
    }

    pub fn column_names(&self) -> impl Iterator<Item = &str> {
        self.heading.iter().skip(1).map(String::as_str)
    }

    /// A column that the sheet lacks has no prices.
    pub fn column(&self, name: &str) -> Column<'_> {
        let number = self.column_names().position(|known| known == name).unwrap_or(usize::MAX);
        Column { sheet: self, number }
    }

    /// Sets a price in a column that the sheet has. A new row has dashes in the others.
    pub fn set(&mut self, row: &str, column: &str, price: Price) {
        let number = self.column(column).number;
        let place = self.row_names().position(|name| name == row).unwrap_or(self.rows.len());
        if place == self.rows.len() {
            self.rows.push((row.into(), vec![None; self.heading.len() - 1]));
        }
        self.rows[place].1[number] = Some(price);
    }

    /// The same sheet, with one price in the place of every price.
    pub fn with_all(&self, price: Price) -> Sheet {
        let mut sheet = self.clone();
        sheet.rows.iter_mut().flat_map(|row| &mut row.1).flatten().for_each(|cell| *cell = price);
        sheet
    }
}

impl<'a> Column<'a> {
    /// The rows that have a price, in order.
    pub fn prices(self) -> impl Iterator<Item = (&'a str, Price)> {
        self.sheet.rows.iter().filter_map(move |(name, prices)| Some((name.as_str(), (*prices.get(self.number)?)?)))
    }

    pub fn price(self, row: &str) -> Option<Price> {
        self.prices().find(|(name, _)| *name == row).map(|(_, price)| price)
    }

    pub fn has_row(self, row: &str) -> bool {
        self.sheet.has_row(row)
    }
}

fn read_price(word: &str) -> Result<Option<Price>, String> {
    let halves = word.parse::<f64>().ok().map(|bits| (2.0 * bits).round());
    match halves.filter(|halves| (0.0..=f64::from(MOST_PRICE)).contains(halves)) {
        Some(halves) => Ok(Some(halves as Price)),
        None if word == "-" => Ok(None),
        None => Err(format!("`{}` is no price from 0 to {} bits, and no dash", shown(word), MOST_PRICE / 2)),
    }
}

fn shown(word: &str) -> String {
    format!("{:.40}", word.escape_debug().to_string())
}

impl fmt::Display for Sheet {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        const NARROWEST: usize = 4;
        let names = self.rows.iter().map(|row| row.0.len()).max().unwrap_or(0);
        let mut line = |name: &str, cells: &mut dyn Iterator<Item = String>| {
            write!(out, "{name:names$}")?;
            for (cell, column) in cells.zip(self.column_names()) {
                write!(out, " {cell:>width$}", width = column.len().max(NARROWEST))?;
            }
            writeln!(out)
        };
        line(&self.heading[0], &mut self.column_names().map(String::from))?;
        let cell = |price: &Option<Price>| price.map_or("-".into(), |price| (f64::from(price) / 2.0).to_string());
        self.rows.iter().try_for_each(|(name, prices)| line(name, &mut prices.iter().map(cell)))
    }
}
