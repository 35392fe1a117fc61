//! Spreadsheets, as rows of text.

use std::cell::Cell;
use std::collections::BTreeMap;
use std::io::Cursor;
use std::panic::{AssertUnwindSafe, catch_unwind};

use calamine::{Data, Reader, Sheets, open_workbook_auto_from_rs};

use super::{Diagnostic, Location};
use crate::model::limits;

/// How large a workbook may be once unpacked.
const UNPACKED_BYTES: u64 = 4 * limits::FILE_BYTES;
const MOST_CELLS: usize = 10 * limits::DEMANDS;

thread_local! {
    static IS_READING: Cell<bool> = const { Cell::new(false) };
}

/// Tells a panic hook to keep quiet: a panic now becomes a diagnostic of the file.
pub fn is_reading() -> bool {
    IS_READING.get()
}

pub struct Sheet {
    pub name: String,
    /// By row number, from 1. Empty rows are left out.
    pub rows: BTreeMap<usize, Vec<String>>,
}

pub fn is_workbook(bytes: &[u8]) -> bool {
    bytes.starts_with(b"PK\x03\x04") || bytes.starts_with(b"\xd0\xcf\x11\xe0")
}

pub fn place(line: usize, cells: &[&str], cell: usize) -> Location {
    let before: String = cells
        .iter()
        .take(cell)
        .map(|it| format!("{it} | "))
        .collect();
    let after: String = cells
        .iter()
        .skip(cell + 1)
        .map(|it| format!(" | {it}"))
        .collect();
    Location {
        column: cell + 1,
        ..Location::new(line, [&before, cells.get(cell).unwrap_or(&""), &after])
    }
}

fn unreadable(cause: impl std::fmt::Display) -> Diagnostic {
    Diagnostic::new(
        format!("this workbook cannot be read: {cause}"),
        "save it again as .xlsx without a password, or as CSV",
    )
}

fn too_large() -> Diagnostic {
    Diagnostic::new(
        "this workbook is past the limit on size once unpacked",
        "split it, or save it as CSV",
    )
}

pub fn read(bytes: &[u8]) -> Result<Vec<Sheet>, Diagnostic> {
    if let Ok(archive) = zip::ZipArchive::new(Cursor::new(bytes))
        && archive
            .decompressed_size()
            .is_some_and(|size| size > UNPACKED_BYTES.into())
    {
        return Err(too_large());
    }
    IS_READING.set(true);
    // calamine indexes into what the file claims, and panics on some damaged ones.
    let sheets = catch_unwind(AssertUnwindSafe(|| read_sheets(bytes)));
    IS_READING.set(false);
    sheets.unwrap_or_else(|_| Err(unreadable("it is damaged")))
}

fn read_sheets(bytes: &[u8]) -> Result<Vec<Sheet>, Diagnostic> {
    let mut book = open_workbook_auto_from_rs(Cursor::new(bytes)).map_err(unreadable)?;
    let (mut sheets, mut cells) = (Vec::new(), 0);
    let worksheets = book
        .sheets_metadata()
        .iter()
        .filter(|it| it.typ == calamine::SheetType::WorkSheet);
    for name in worksheets.map(|it| it.name.clone()).collect::<Vec<_>>() {
        let mut rows: BTreeMap<usize, Vec<String>> = BTreeMap::new();
        let mut put = |row: usize, column: usize, value: &Data| {
            let text = match value {
                Data::Empty => return Ok(()),
                // Its serial number could pass for a size.
                Data::DateTime(_) => "(a date)".into(),
                _ => value.to_string(),
            };
            let row = rows.entry(row + 1).or_default();
            cells += (column + 1).saturating_sub(row.len());
            if cells > MOST_CELLS {
                return Err(too_large());
            }
            row.resize(row.len().max(column + 1), String::new());
            row[column] = text;
            Ok(())
        };
        if let Sheets::Xlsx(book) = &mut book {
            // Cell by cell: a range would allocate all up to one stray cell in the far corner.
            let mut reader = book.worksheet_cells_reader(&name).map_err(unreadable)?;
            while let Some(cell) = reader.next_cell().map_err(unreadable)? {
                let (row, column) = cell.get_position();
                put(
                    row as usize,
                    column as usize,
                    &cell.get_value().clone().into(),
                )?;
            }
        } else {
            let range = book.worksheet_range(&name).map_err(unreadable)?;
            let (top, left) = range.start().unwrap_or_default();
            range.used_cells().try_for_each(|(row, column, it)| {
                put(top as usize + row, left as usize + column, it)
            })?;
        }
        sheets.push(Sheet { name, rows });
    }
    Ok(sheets)
}
