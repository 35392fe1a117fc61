//! The cells of a workbook's sheet, kept sparsely and charged to the budget as they come.

use std::borrow::Cow;
use std::collections::{BTreeMap, BTreeSet};
use std::ops::RangeInclusive;
use std::rc::Rc;

use calamine::Data;

use super::cell::{Cell, Kind, Row, too_long};
use super::display_format;
use crate::formats::Diagnostic;
use crate::formats::budget::Budget;
use crate::model::limits;

const ROW_BYTES: usize = 64;
const CELL_BYTES: usize = 64;

/// Rows and columns count from 0 here.
#[derive(Clone, Debug)]
pub struct Area {
    pub rows: RangeInclusive<usize>,
    pub columns: RangeInclusive<usize>,
}

#[derive(Debug, Default)]
pub struct StoredSheet {
    pub name: String,
    pub is_hidden: bool,
    pub hidden_rows: BTreeSet<usize>,
    pub hidden_columns: BTreeSet<usize>,
    /// Each row's cells are in the order of their columns.
    rows: BTreeMap<usize, Vec<(u16, Cell<'static>)>>,
}

pub fn unreadable(cause: impl std::fmt::Display) -> Diagnostic {
    Diagnostic::new(
        format!("this workbook cannot be read: {cause}"),
        "save it again as .xlsx without a password, or as CSV",
    )
}

/// As `Kind::Number` holds a display format.
pub fn kept_format(format: &str) -> Option<Rc<str>> {
    // Spreadsheets allow 255 characters.
    (format.len() <= 1024 && display_format::shows_more_than_digits(format)).then(|| format.into())
}

pub fn cell_of(value: &Data, format: Option<Rc<str>>) -> Cell<'static> {
    let kind = match value {
        Data::Int(_) | Data::Float(_) => Kind::Number(format),
        Data::DateTime(_) | Data::DateTimeIso(_) | Data::DurationIso(_) => Kind::Date,
        Data::Error(_) => Kind::Error,
        _ => return Cell::of_text(value.to_string().trim().to_owned().into()),
    };
    let text = match value {
        Data::DateTime(date) => match date.to_ymd_hms_milli() {
            (year, month, day, 0, 0, ..) => format!("{year}-{month:02}-{day:02}"),
            (.., hour, minute, _, _) if date.as_f64() < 1.0 => format!("{hour:02}:{minute:02}"),
            (year, month, day, hour, minute, ..) => {
                format!("{year}-{month:02}-{day:02} {hour:02}:{minute:02}")
            }
        },
        _ => value.to_string(),
    };
    Cell {
        text: text.into(),
        kind,
        is_continued: false,
    }
}

impl StoredSheet {
    pub fn new(name: &str, is_hidden: bool) -> Self {
        Self {
            name: name.into(),
            is_hidden,
            ..Self::default()
        }
    }

    pub fn put(
        &mut self,
        row: usize,
        column: usize,
        cell: Cell<'static>,
        budget: &Budget,
    ) -> Result<(), Diagnostic> {
        if cell.is_empty() && cell.kind != Kind::Covered {
            return Ok(());
        } else if cell.text.len() > limits::CELL_BYTES {
            return Err(too_long());
        } else if column >= limits::COLUMNS {
            return Err(unreadable("a cell lies past the last column"));
        }
        let cells = self.rows.entry(row).or_default();
        let width = cells.last().map_or(0, |(last, _)| usize::from(*last) + 1);
        budget
            .charge_bytes(CELL_BYTES + cell.text.len() + if width == 0 { ROW_BYTES } else { 0 })?;
        // A reader gets the row with its gaps filled, and a cell out of order shifts the others.
        budget.charge_cells((column + 1).abs_diff(width).max(1))?;
        match cells.binary_search_by_key(&(column as u16), |(column, _)| *column) {
            Ok(at) => cells[at].1 = cell,
            Err(at) => cells.insert(at, (column as u16, cell)),
        }
        Ok(())
    }

    /// A merged cell's value holds in each of its rows.
    pub fn merge(&mut self, area: &Area, budget: &Budget) -> Result<(), Diagnostic> {
        let (top, left) = (*area.rows.start(), *area.columns.start());
        let mut cells = self.rows.get(&top).into_iter().flatten();
        let Some((_, first)) = cells
            .find(|(column, _)| usize::from(*column) == left)
            .cloned()
        else {
            return Ok(());
        };
        let last_row = self.rows.last_key_value().map_or(top, |(&last, _)| last);
        for row in top..=last_row.min(*area.rows.end()) {
            if row > top {
                self.put(
                    row,
                    left,
                    Cell {
                        is_continued: true,
                        ..first.clone()
                    },
                    budget,
                )?;
            }
            for column in area.columns.clone().skip(1) {
                self.put(
                    row,
                    column,
                    Cell {
                        kind: Kind::Covered,
                        ..Cell::default()
                    },
                    budget,
                )?;
            }
        }
        Ok(())
    }

    pub fn rows(&self) -> impl Iterator<Item = Row<'_>> {
        self.rows.iter().map(|(&index, stored)| {
            let mut cells = Vec::new();
            for (column, cell) in stored {
                cells.resize(usize::from(*column), Cell::default());
                cells.push(Cell {
                    text: Cow::Borrowed(&cell.text),
                    kind: cell.kind.clone(),
                    is_continued: cell.is_continued,
                });
            }
            let first = cells.iter().find(|cell| !cell.is_empty());
            Row {
                line: index + 1,
                is_hidden: self.hidden_rows.contains(&index),
                begins_with_hash: first
                    .is_some_and(|cell| cell.kind == Kind::Text && cell.text.starts_with('#')),
                cells,
                offset: 0,
            }
        })
    }
}
