//! CSV and its kin, row by row. Nothing is kept, so a large file costs no more than its text.

use std::borrow::Cow;
use std::fmt;
use std::ops::Range;

use csv_core::{ReadFieldResult, Reader, ReaderBuilder};

use super::cell::{Cell, Kind, Row, too_long};
use crate::formats::budget::Budget;
use crate::formats::decode::Text;
use crate::formats::{Diagnostic, Location};
use crate::model::limits;
use crate::model::text::grouped;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Separator {
    Mark(u8),
    /// Any run of spaces and tabs, as edge lists have them.
    Spaces,
}

impl Separator {
    pub const MARKS: [Self; 4] = [
        Self::Mark(b','),
        Self::Mark(b';'),
        Self::Mark(b'\t'),
        Self::Mark(b'|'),
    ];

    /// The one that Excel's `sep=` line names.
    pub fn declared(text: &str) -> Option<Self> {
        let (start, rest) = text.trim_start_matches('"').split_at_checked(4)?;
        let mark = rest
            .bytes()
            .next()
            .filter(|mark| mark.is_ascii() && !b"\n\"".contains(mark))?;
        start
            .eq_ignore_ascii_case("sep=")
            .then_some(Self::Mark(mark))
    }

    /// One line by itself, to try a separator on.
    pub fn split(self, line: &str) -> Row<'_> {
        Rows::new(&line[..line.floor_char_boundary(limits::CELL_BYTES)], self)
            .next()
            .unwrap_or_default()
    }
}

impl fmt::Display for Separator {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self::Mark(b',') => out.write_str("comma"),
            Self::Mark(b';') => out.write_str("semicolon"),
            Self::Mark(b'\t') => out.write_str("tab"),
            Self::Mark(mark) => write!(out, "\"{}\"", char::from(mark)),
            Self::Spaces => out.write_str("spaces"),
        }
    }
}

pub struct Rows<'a> {
    text: &'a str,
    separator: Separator,
    reader: Reader,
    offset: usize,
    line: usize,
    /// Where the cells of the latest row stand in the text.
    spans: Vec<Range<usize>>,
}

/// After a space, a quote is text to the CSV reader, but its writer meant a quote.
fn unquoted(raw: &str) -> Cow<'_, str> {
    let cell = raw.trim();
    let Some(opened) = cell.strip_prefix('"') else {
        return cell.into();
    };
    match opened.rsplit_once('"') {
        Some((inside, "")) if !inside.contains('"') => inside.trim().into(),
        Some((inside, after)) => (inside.replace("\"\"", "\"") + after)
            .trim()
            .to_owned()
            .into(),
        None => cell.into(),
    }
}

impl<'a> Rows<'a> {
    pub fn new(text: &'a str, separator: Separator) -> Self {
        let mark = if let Separator::Mark(mark) = separator {
            mark
        } else {
            b' '
        };
        let reader = ReaderBuilder::new().delimiter(mark).build();
        Self {
            text,
            separator,
            reader,
            offset: 0,
            line: 1,
            spans: Vec::new(),
        }
    }

    /// Most rows have no quote, and need no parser. Tells whether this one was such a row.
    fn scan_unquoted(&mut self, mark: u8) -> bool {
        let mut start = self.offset;
        for (at, &byte) in self.text.as_bytes().iter().enumerate().skip(start) {
            if byte == b'"' || byte == b'\r' || self.spans.len() > limits::COLUMNS {
                break;
            }
            if byte == mark || byte == b'\n' {
                self.spans.push(start..at);
                start = at + 1;
            }
            if byte == b'\n' {
                self.offset = start;
                return true;
            }
        }
        self.spans.clear();
        false
    }

    /// The parser only finds where cells end. Their text is borrowed from the file.
    fn scan_marked(&mut self) {
        let (mut start, mut ignored) = (self.offset, [0; 256]);
        while self.spans.len() <= limits::COLUMNS {
            let (result, read, _) = self
                .reader
                .read_field(&self.text.as_bytes()[self.offset..], &mut ignored);
            self.offset += read;
            match result {
                ReadFieldResult::Field { record_end } => {
                    self.spans.push(start..self.offset - usize::from(read > 0));
                    start = self.offset;
                    if record_end {
                        return;
                    }
                }
                ReadFieldResult::End => return,
                ReadFieldResult::InputEmpty | ReadFieldResult::OutputFull => {}
            }
        }
    }

    /// What stands in quotes or in braces is one cell, and so is a comment.
    fn scan_spaced(&mut self) {
        let end = self.text[self.offset..]
            .find('\n')
            .map_or(self.text.len(), |at| self.offset + at);
        while self.spans.len() <= limits::COLUMNS {
            let rest = self.text[self.offset..end].trim_start();
            let length = match rest.chars().next() {
                None => break,
                Some('"') => rest[1..].find('"').map(|at| at + 2),
                Some('{') => rest.rfind('}').map(|at| at + 1),
                Some('#') => None,
                Some(_) => rest.find(char::is_whitespace),
            };
            self.offset = end - rest.len() + length.unwrap_or(rest.len());
            self.spans.push(end - rest.len()..self.offset);
        }
        self.offset = end;
    }

    /// Finds the cells of the next row, and gives its line.
    fn advance(&mut self) -> Option<usize> {
        let from = self.offset;
        self.offset = self.text.len() - self.text[from..].trim_start_matches('\n').len();
        let (start, line) = (self.offset, self.line + self.offset - from);
        if start == self.text.len() {
            return None;
        }
        self.spans.clear();
        match self.separator {
            Separator::Mark(mark) => {
                if self.scan_unquoted(mark) {
                    self.line = line + 1;
                    return Some(line);
                }
                self.scan_marked();
            }
            Separator::Spaces => self.scan_spaced(),
        }
        self.line = line + self.text[start..self.offset].matches('\n').count();
        Some(line)
    }
}

impl<'a> Iterator for Rows<'a> {
    type Item = Row<'a>;

    fn next(&mut self) -> Option<Row<'a>> {
        let (line, text) = (self.advance()?, self.text);
        let offset = self.spans.first().map_or(self.offset, |span| span.start);
        let cells: Vec<_> = self
            .spans
            .iter()
            .map(|span| Cell::of_text(unquoted(&text[span.clone()])))
            .collect();
        let is_error = cells
            .iter()
            .find(|cell| !cell.is_empty())
            .is_some_and(|cell| cell.kind == Kind::Error);
        let begins_with_hash = text[offset..self.offset].trim_start().starts_with('#') && !is_error;
        Some(Row {
            line,
            cells,
            is_hidden: false,
            begins_with_hash,
            offset,
        })
    }
}

pub fn place(text: &Text, separator: Separator, row: &Row, column: usize) -> Location {
    let mut rows = Rows {
        offset: row.offset,
        ..Rows::new(&text.content, separator)
    };
    rows.advance();
    let end = rows.spans.last().map_or(row.offset, |span| span.end);
    text.place(rows.spans.get(column).cloned().unwrap_or(end..end))
}

/// Refuses a text that is past the limits, or in which an open quote swallows rows.
pub fn validate(text: &Text, separator: Separator, budget: &Budget) -> Result<(), Diagnostic> {
    let mut rows = Rows::new(&text.content, separator);
    while let Some(line) = rows.advance() {
        if rows.spans.len() > limits::COLUMNS {
            let cause = format!(
                "this row has more cells than the limit of {}",
                grouped(limits::COLUMNS)
            );
            return Err(
                Diagnostic::new(cause, "check the file's line ends").at(Location::of_line(line))
            );
        }
        budget.charge_cells(rows.spans.len())?;
        let raw = |span: &Range<usize>| &text.content[span.clone()];
        let is_comment = rows
            .spans
            .first()
            .is_some_and(|span| raw(span).trim_start().starts_with('#'));
        let is_open = |cell: &str| {
            // A stray quote may be closed by the opening quote of a later row, with text after it.
            let is_misclosed = is_comment || !cell.trim_end().ends_with('"');
            cell.starts_with('"')
                && (cell.matches('"').count() % 2 == 1 || is_misclosed && cell.contains('\n'))
        };
        if let Some(span) = rows.spans.iter().find(|span| is_open(raw(span))) {
            let open = Diagnostic::new(
                "a quote opens in this row and never closes",
                "close it, or remove it",
            );
            return Err(open.at(text.place(span.clone())));
        } else if rows
            .spans
            .iter()
            .any(|span| span.len() > limits::CELL_BYTES)
        {
            return Err(too_long().at(Location::of_line(line)));
        }
    }
    Ok(())
}
