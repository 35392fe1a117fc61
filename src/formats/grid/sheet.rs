//! A file as sheets of rows. A text file is one sheet without a name.

use std::cell::Cell;

use super::cell::{Row, column_name};
use super::delimited::{self, Rows, Separator};
use super::stored::StoredSheet;
use super::workbook;
use crate::formats::account::{Account, Finding, quoted};
use crate::formats::budget::Budget;
use crate::formats::decode::Text;
use crate::formats::number::Style;
use crate::formats::{Diagnostic, Location};

/// How many rows may stand above a header.
pub const MOST_TITLE_ROWS: usize = 50;

enum Source<'a> {
    Text(&'a Text, Separator),
    Stored(StoredSheet),
}

pub struct Sheet<'a> {
    source: Source<'a>,
    pub(super) is_read: Cell<bool>,
}

pub struct Grid<'a> {
    sheets: Vec<Sheet<'a>>,
}

impl<'a> Grid<'a> {
    fn of(sources: impl IntoIterator<Item = Source<'a>>) -> Self {
        let sheet = |source| Sheet {
            source,
            is_read: Cell::new(false),
        };
        Self {
            sheets: sources.into_iter().map(sheet).collect(),
        }
    }

    pub fn of_text(
        text: &'a Text,
        separator: Separator,
        account: &mut Account,
    ) -> Result<Self, Diagnostic> {
        account.explain("encoding", text.encoding());
        account.explain("separator", separator.to_string());
        delimited::validate(text, separator, &Budget::default())?;
        Ok(Self::of([Source::Text(text, separator)]))
    }

    pub fn of_workbook(bytes: &[u8], account: &mut Account) -> Result<Self, Diagnostic> {
        let (kind, sheets) = workbook::read(bytes, &Budget::default())?;
        account.explain("format", kind);
        Ok(Self::of(sheets.into_iter().map(Source::Stored)))
    }

    /// Keeps a sheet out of `report_unread`, for a reader that tells of it in its own words.
    pub fn dismiss(sheet: &Sheet) {
        sheet.is_read.set(true);
    }

    /// Those that a person who opens the file sees.
    pub fn sheets(&self) -> impl Iterator<Item = &Sheet<'a>> {
        self.sheets.iter().filter(|sheet| !sheet.is_hidden())
    }

    /// Reports the sheets that hold something and that no `Table` was made of.
    pub fn report_unread(&self, account: &mut Account) {
        for sheet in self.sheets.iter().filter(|sheet| !sheet.is_read.get()) {
            if let Some(name) = sheet
                .name()
                .filter(|_| sheet.rows().any(|row| !row.is_plain_comment()))
            {
                let finding = if sheet.is_hidden() {
                    Finding::HiddenSheet
                } else {
                    Finding::UnreadSheet
                };
                account.add(finding, "", quoted(name), || None);
            }
        }
    }
}

impl Sheet<'_> {
    fn stored(&self) -> Option<&StoredSheet> {
        match &self.source {
            Source::Stored(sheet) => Some(sheet),
            Source::Text(..) => None,
        }
    }

    pub fn name(&self) -> Option<&str> {
        self.stored().map(|sheet| sheet.name.as_str())
    }

    fn is_hidden(&self) -> bool {
        self.stored().is_some_and(|sheet| sheet.is_hidden)
    }

    pub(super) fn hides_column(&self, column: usize) -> bool {
        self.stored()
            .is_some_and(|sheet| sheet.hidden_columns.contains(&column))
    }

    pub fn style(&self) -> Style {
        match self.source {
            Source::Text(_, Separator::Mark(b';')) => Style::Unsure,
            _ => Style::Point,
        }
    }

    /// The rows that hold something of their own.
    pub fn rows(&self) -> impl Iterator<Item = Row<'_>> {
        let rows: Box<dyn Iterator<Item = Row>> = match &self.source {
            Source::Text(text, separator) => {
                let declares_separator = Separator::declared(&text.content).is_some();
                Box::new(Rows::new(&text.content, *separator).skip(declares_separator.into()))
            }
            Source::Stored(sheet) => Box::new(sheet.rows()),
        };
        rows.filter(|row| row.filled().any(|(_, cell)| !cell.is_continued))
    }

    /// The rows above a header.
    pub fn titles(&self, header: &Row) -> impl Iterator<Item = Row<'_>> {
        let header_line = header.line;
        self.rows().take_while(move |row| row.line < header_line)
    }

    /// The start of a sentence about this sheet.
    pub fn scope(&self) -> String {
        self.name().map_or(String::new(), |name| {
            format!("in the sheet {}, ", quoted(name))
        })
    }

    pub fn place(&self, row: &Row, column: usize) -> Location {
        if let Source::Text(text, separator) = self.source {
            return delimited::place(text, separator, row, column);
        }
        let shown = |at| row.text(at).chars().take(120).collect::<String>();
        let before: String = (column.saturating_sub(20)..column)
            .map(|at| shown(at) + " | ")
            .collect();
        let after: String = (column + 1..row.cells.len())
            .take(20)
            .map(|at| format!(" | {}", shown(at)))
            .collect();
        Location {
            column: column + 1,
            ..Location::new(row.line, [&before, row.text(column), &after])
        }
    }

    /// Puts a diagnostic at a cell. In a workbook its cause then begins with "Links!B5".
    pub fn locate(&self, diagnostic: Diagnostic, row: &Row, column: usize) -> Diagnostic {
        let cause = match self.name() {
            Some(name) => format!(
                "{name}!{}{}: {}",
                column_name(column),
                row.line,
                diagnostic.cause
            ),
            None => diagnostic.cause,
        };
        Diagnostic {
            cause,
            ..diagnostic
        }
        .at(self.place(row, column))
    }
}
