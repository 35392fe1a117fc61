//! The tables' columns: what each shows, how it sorts and filters, and when it gives way.
//!
//! A row is an index into its table's data. A column of figures sorts by the very number that it
//! shows, so that a filter such as `fill>80` can compare with it.

mod activity;
mod differences;
mod links;
mod outlook;
mod paths;

pub use activity::ACTIVITY;
pub use differences::DIFFERENCES;
pub use links::LINKS;
pub use outlook::{CUTS, NEXT_FIBERS};
pub use paths::{NEIGHBOURS, PATHS, standing, standing_span};
use ratatui::text::Line;

use super::state::{State, TableKind};

/// Text first, then the number. A row without a number has NaN, and comes last in either order.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub struct SortKey<'a>(pub &'a str, pub f64);

type Cell = fn(&State, usize) -> Line<'static>;
type Sort = for<'a> fn(&'a State, usize) -> SortKey<'a>;

/// One column of a saved table.
pub struct Field {
    pub heading: &'static str,
    pub text: fn(&State, usize) -> String,
}

pub struct Column {
    /// A space before it keeps it from running into the title on its left.
    pub title: &'static str,
    /// What `:sort` and a filter call it, where the title will not do.
    name: Option<&'static str>,
    /// Text is flush left, and may be cut down to this width. Figures are neither.
    pub text_width: Option<usize>,
    /// Whether its text is cut in the middle.
    pub keeps_its_end: bool,
    /// Whether it sorts upwards until it is reversed.
    pub is_ascending: bool,
    /// The higher, the sooner it is dropped.
    pub spare: u8,
    pub cell: Cell,
    pub sort: Sort,
    /// Saved in place of a cell that holds two figures, which a spreadsheet would take for a date.
    pub fields: &'static [Field],
}

const fn figures(title: &'static str, spare: u8, cell: Cell, sort: Sort) -> Column {
    Column {
        title,
        name: None,
        text_width: None,
        keeps_its_end: false,
        is_ascending: false,
        spare,
        cell,
        sort,
        fields: &[],
    }
}

const fn text(title: &'static str, width: usize, spare: u8, cell: Cell, sort: Sort) -> Column {
    Column {
        text_width: Some(width),
        ..figures(title, spare, cell, sort).lowest_first()
    }
}

impl Column {
    const fn named(self, name: &'static str) -> Self {
        Self {
            name: Some(name),
            ..self
        }
    }

    const fn lowest_first(self) -> Self {
        Self {
            is_ascending: true,
            ..self
        }
    }

    const fn highest_first(self) -> Self {
        Self {
            is_ascending: false,
            ..self
        }
    }

    const fn cut_in_the_middle(self) -> Self {
        Self {
            keeps_its_end: true,
            ..self
        }
    }

    const fn saved_as(self, fields: &'static [Field]) -> Self {
        Self { fields, ..self }
    }

    /// One word in lower case, such as `needs_fibers`.
    pub fn name(&self) -> String {
        let name = self.name.unwrap_or(self.title).to_lowercase();
        let words = name.split(|letter: char| !letter.is_alphanumeric());
        words
            .filter(|word| !word.is_empty())
            .collect::<Vec<_>>()
            .join("_")
    }
}

pub fn of(table: TableKind) -> &'static [Column] {
    match table {
        TableKind::Links => &LINKS,
        TableKind::Paths => &PATHS,
        TableKind::Neighbours => &NEIGHBOURS,
        TableKind::Differences => &DIFFERENCES,
        TableKind::Activity => &ACTIVITY,
        TableKind::NextFibers => &NEXT_FIBERS,
        TableKind::Cuts => &CUTS,
    }
}

/// A line's words, without their styles.
pub fn plain(line: Line<'static>) -> String {
    let mut spans = line.spans.into_iter().map(|span| span.content);
    let first = spans.next().unwrap_or_default().into_owned();
    spans.fold(first, |text, next| text + &next)
}

fn by(number: f64) -> SortKey<'static> {
    SortKey("", number)
}

fn by_optional(number: Option<f64>) -> SortKey<'static> {
    by(number.unwrap_or(f64::NAN))
}

/// So that d2 comes before d10.
fn by_name(name: &str) -> SortKey<'_> {
    let stem = name.trim_end_matches(|letter: char| letter.is_ascii_digit());
    SortKey(
        stem,
        name[stem.len()..]
            .parse::<u64>()
            .map_or(-1.0, |number| number as f64),
    )
}
