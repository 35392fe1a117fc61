//! Tables for people.

use unicode_width::UnicodeWidthStr;

use crate::model::text::{grouped, printable};

/// A heading that begins with `>` sets its column flush right.
pub fn table<T: AsRef<str>>(
    headings: &[T],
    rows: impl IntoIterator<Item = Vec<String>>,
) -> Vec<String> {
    let heading_row = headings
        .iter()
        .map(|heading| heading.as_ref().trim_start_matches('>').to_owned())
        .collect();
    let rows: Vec<Vec<_>> = std::iter::once(heading_row).chain(rows).collect();
    let width = |cell: &String| printable(cell).width();
    let widest = |column| {
        rows.iter()
            .filter_map(|row| row.get(column))
            .map(width)
            .max()
            .unwrap_or(0)
    };
    let widths: Vec<_> = (0..headings.len()).map(widest).collect();
    let line = |row: &Vec<String>| {
        let cells = row
            .iter()
            .zip(&widths)
            .zip(headings)
            .map(|((cell, widest), heading)| {
                let padding = " ".repeat(widest - width(cell));
                if heading.as_ref().starts_with('>') {
                    padding + cell
                } else {
                    format!("{cell}{padding}")
                }
            });
        cells.collect::<Vec<_>>().join("  ").trim_end().to_owned()
    };
    rows.iter().map(line).collect()
}

/// Unless all rows are asked for, a longer table is cut to this many.
const MOST_ROWS: usize = 10;

/// As `table`, of the first few rows, with a last line that counts the others as `what`.
pub fn short_table(
    headings: &[&str],
    rows: impl Iterator<Item = Vec<String>>,
    total: usize,
    what: &str,
    shows_all: bool,
) -> Vec<String> {
    // A line that stands for one row would save nothing.
    if shows_all || total <= MOST_ROWS + 1 {
        return table(headings, rows);
    }
    let mut lines = table(headings, rows.take(MOST_ROWS));
    lines.push(format!(
        "and {} {what}: --all lists them",
        grouped(total - MOST_ROWS)
    ));
    lines
}
