//! Cells and rows, whichever kind of file they came from.

use std::borrow::Cow;
use std::rc::Rc;

use super::display_format;
use crate::formats::Diagnostic;
use crate::formats::number::{self, Style};
use crate::formats::units::Measure;
use crate::model::limits;

#[derive(Clone, Debug, Default, PartialEq)]
pub enum Kind {
    #[default]
    Text,
    /// With its display format, if that shows more than digits.
    Number(Option<Rc<str>>),
    /// Its text is in ISO 8601.
    Date,
    /// `#N/A` and the like.
    Error,
    /// A formula whose value the file does not hold.
    Uncalculated,
    /// Merged into the cell on its left.
    Covered,
}

#[derive(Clone, Debug, Default)]
pub struct Cell<'a> {
    /// Without spaces at its ends.
    pub text: Cow<'a, str>,
    pub kind: Kind,
    /// Its value is that of a merged cell which begins in a row above.
    pub is_continued: bool,
}

#[derive(Clone, Debug, Default)]
pub struct Row<'a> {
    /// From 1.
    pub line: usize,
    pub cells: Vec<Cell<'a>>,
    pub is_hidden: bool,
    /// Its first cell is text that begins with an unquoted #.
    pub begins_with_hash: bool,
    /// Where it begins in a text file.
    pub(super) offset: usize,
}

/// A, B, … Z, AA.
pub fn column_name(column: usize) -> String {
    let letter = char::from(b'A' + (column % 26) as u8);
    match column / 26 {
        0 => letter.into(),
        high => format!("{}{letter}", column_name(high - 1)),
    }
}

pub fn too_long() -> Diagnostic {
    let cause = format!(
        "a cell is longer than the limit of {} MiB",
        limits::CELL_BYTES >> 20
    );
    Diagnostic::new(
        cause,
        "shorten it, or check the file's separators and line ends",
    )
}

/// What a spreadsheet leaves in a text file for a failed formula, in any language.
fn is_error_text(text: &str) -> bool {
    let Some(rest) = text.strip_prefix('#') else {
        return false;
    };
    ["N/A", "NV", "N/B", "N/D", "I/T"].contains(&rest)
        || rest.len() > 2
            && rest.ends_with(['!', '?'])
            && !rest.contains(|it: char| it.is_lowercase() || it == ' ')
}

impl<'a> Cell<'a> {
    pub fn of_text(text: Cow<'a, str>) -> Self {
        let kind = if is_error_text(&text) {
            Kind::Error
        } else {
            Kind::Text
        };
        Self {
            text,
            kind,
            is_continued: false,
        }
    }

    pub fn is_empty(&self) -> bool {
        self.text.is_empty() && self.kind != Kind::Uncalculated
    }

    /// Its text, unless it has no value that could be used.
    pub fn value(&self) -> Result<&str, Diagnostic> {
        match self.kind {
            Kind::Error => Err(Diagnostic::new(
                format!("this cell holds the spreadsheet error {}", self.text),
                "mend the formula, or type the value",
            )),
            Kind::Uncalculated => Err(Diagnostic::new(
                "this cell is a formula without a stored value",
                "open the workbook in a spreadsheet program, and save it again",
            )),
            _ => Ok(&self.text),
        }
    }

    /// Its text where an amount is expected. A date is none, and neither is a merged cell, whose
    /// amount may hold for each of its parts or for all of them together.
    pub fn amount(&self) -> Result<&str, Diagnostic> {
        if self.kind == Kind::Date {
            let cause = format!("this cell is the date {}, not a number", self.text);
            Err(Diagnostic::new(
                cause,
                "format it as a number, and type it again",
            ))
        } else if self.kind == Kind::Covered || self.is_continued {
            let cause = "this cell is merged with another, so its amount may be shared or repeated";
            Err(Diagnostic::new(
                cause,
                "unmerge them, and give each its own amount",
            ))
        } else {
            self.value()
        }
    }

    /// The unit that its display format gives to its stored number.
    pub fn shown_unit(&self) -> Option<Measure> {
        match &self.kind {
            Kind::Number(Some(format)) => display_format::unit(format, self.text.parse().ok()?),
            _ => None,
        }
    }

    /// A true number has one reading, whatever its sheet does with commas.
    pub fn style(&self, of_sheet: Style) -> Style {
        if matches!(self.kind, Kind::Number(_)) {
            Style::Point
        } else {
            of_sheet
        }
    }

    pub fn is_number(&self) -> bool {
        self.text.starts_with(|it: char| !it.is_alphabetic())
            && number::number(&self.text, Style::Point).is_ok()
    }
}

impl<'a> Row<'a> {
    pub fn text(&self, column: usize) -> &str {
        self.cells.get(column).map_or("", |cell| &cell.text)
    }

    /// The cells that hold something, with their columns.
    pub fn filled(&self) -> impl DoubleEndedIterator<Item = (usize, &Cell<'a>)> + Clone {
        self.cells
            .iter()
            .enumerate()
            .filter(|(_, cell)| !cell.is_empty())
    }

    /// Up to its last filled cell.
    pub fn width(&self) -> usize {
        self.filled()
            .next_back()
            .map_or(0, |(column, _)| column + 1)
    }

    /// A comment by any reading: # and a space, or a line of #.
    pub fn is_plain_comment(&self) -> bool {
        let first = self.filled().next().map_or("", |(_, cell)| &cell.text);
        self.begins_with_hash
            && first
                .trim_start_matches('#')
                .chars()
                .next()
                .is_none_or(char::is_whitespace)
    }
}
