//! Excel's older .xls, in which GNPy's examples come. calamine gives the values. It copies a shared
//! string for every cell and tells neither formats nor hidden rows, so the records (MS-XLS) are
//! walked first: to charge those copies, and to find the rest.

use std::collections::BTreeMap;
use std::io::{Cursor, Read};
use std::rc::Rc;

use calamine::{Reader, SheetType, SheetVisible, Xls, XlsOptions};

use super::stored::{Area, StoredSheet, cell_of, kept_format, unreadable};
use crate::formats::Diagnostic;
use crate::formats::budget::Budget;
use crate::model::limits;

const FORMULA: usize = 0x06;
const END: usize = 0x0a;
const CONTINUE: usize = 0x3c;
const COLUMNS: usize = 0x7d;
const SHEET: usize = 0x85;
const SHORT_NUMBERS: usize = 0xbd;
const STYLE: usize = 0xe0;
const SHARED_STRINGS: usize = 0xfc;
const SHARED_STRING_CELL: usize = 0xfd;
const NUMBER: usize = 0x203;
const ROW: usize = 0x208;
const SHORT_NUMBER: usize = 0x27e;
const FORMAT: usize = 0x41e;
const BEGIN: usize = 0x809;
/// calamine holds each sheet as a full rectangle, at 32 bytes a cell, and copies it once.
const MOST_CELLS: usize = 4_000_000;

/// A little-endian integer of `size` bytes, or 0 past the end.
fn integer(bytes: &[u8], at: usize, size: usize) -> usize {
    let bytes = bytes.get(at..at + size).unwrap_or_default();
    bytes
        .iter()
        .rev()
        .fold(0, |value, &byte| value << 8 | usize::from(byte))
}

/// Each record's type and content, up to the end of the substream that begins here.
fn records(mut stream: &[u8]) -> impl Iterator<Item = (usize, &[u8])> {
    let mut depth = 0_usize;
    std::iter::from_fn(move || {
        let (record, rest) = stream.split_at_checked(4 + integer(stream, 2, 2))?;
        let kind = integer(record, 0, 2);
        depth = (depth + usize::from(kind == BEGIN)).saturating_sub(usize::from(kind == END));
        stream = if kind == END && depth == 0 { &[] } else { rest };
        Some((kind, &record[4..]))
    })
}

/// The number of characters of each shared string. A string may run on into the next record,
/// which then begins by saying anew whether its characters have one byte or two.
fn string_lengths(parts: &[&[u8]]) -> Vec<u16> {
    let (mut lengths, mut letters_left, mut extra_left) = (Vec::new(), 0, 0);
    for (index, part) in parts.iter().enumerate() {
        let mut at = if index == 0 { 8 } else { 0 };
        while at < part.len() {
            let flags;
            if letters_left > 0 {
                (flags, at) = (integer(part, at, 1), at + 1);
            } else if extra_left > 0 {
                flags = 0;
            } else {
                (letters_left, flags) = (integer(part, at, 2), integer(part, at + 2, 1));
                lengths.push(letters_left as u16);
                let (runs_size, phonetic_size) = (if flags & 8 > 0 { 2 } else { 0 }, flags & 4);
                extra_left = 4 * integer(part, at + 3, runs_size)
                    + integer(part, at + 3 + runs_size, phonetic_size);
                at += 3 + runs_size + phonetic_size;
            }
            let letter_size = 1 + (flags & 1);
            let letters = letters_left.min(part.len().saturating_sub(at).div_ceil(letter_size));
            at += letters * letter_size;
            let extra = extra_left.min(part.len().saturating_sub(at));
            (at, letters_left, extra_left) =
                (at + extra, letters_left - letters, extra_left - extra);
        }
    }
    lengths
}

fn format_code(record: &[u8]) -> String {
    let letter_size = 1 + (integer(record, 4, 1) & 1);
    let letters = record.get(5..).unwrap_or_default().chunks(letter_size);
    letters
        .filter_map(|letter| char::from_u32(integer(letter, 0, letter_size) as u32))
        .collect()
}

/// What the records say of one sheet.
#[derive(Default)]
struct Layout {
    sheet: StoredSheet,
    /// By row and column.
    formats: BTreeMap<(usize, usize), Rc<str>>,
}

fn layouts(stream: &[u8], budget: &Budget) -> Result<Vec<Layout>, Diagnostic> {
    let (mut codes, mut styles, mut starts, mut string_parts) =
        (BTreeMap::new(), Vec::new(), Vec::new(), Vec::new());
    let mut continued = 0;
    for (kind, record) in records(stream) {
        budget.charge_bytes(64 + 8 * record.len())?;
        continued = if kind == CONTINUE { continued } else { kind };
        match continued {
            FORMAT => _ = codes.insert(integer(record, 0, 2), kept_format(&format_code(record))),
            STYLE => styles.push(integer(record, 2, 2)),
            SHEET => starts.push(integer(record, 0, 4)),
            SHARED_STRINGS if kind == SHARED_STRINGS => string_parts = vec![record],
            SHARED_STRINGS => string_parts.push(record),
            _ => {}
        }
    }
    let lengths = string_lengths(&string_parts);
    let layout = |start: usize| {
        let mut layout = Layout::default();
        for (kind, record) in records(stream.get(start..).unwrap_or_default()) {
            budget.charge_bytes(64 + 8 * record.len())?;
            let short = |at| integer(record, at, 2);
            let mut note_format = |column, style: usize| {
                if let Some(Some(code)) = styles.get(style).and_then(|id| codes.get(id)) {
                    layout.formats.insert((short(0), column), Rc::clone(code));
                }
            };
            match kind {
                NUMBER | SHORT_NUMBER | FORMULA => note_format(short(2), short(4)),
                SHORT_NUMBERS => (0..record.len().saturating_sub(6) / 6)
                    .for_each(|at| note_format(short(2) + at, short(4 + 6 * at))),
                // Two copies, of up to three bytes a character.
                SHARED_STRING_CELL => budget.charge_bytes(
                    6 * usize::from(*lengths.get(integer(record, 6, 4)).unwrap_or(&u16::MAX)),
                )?,
                ROW if short(12) & 0x20 > 0 => _ = layout.sheet.hidden_rows.insert(short(0)),
                COLUMNS if short(8) & 1 > 0 => layout
                    .sheet
                    .hidden_columns
                    .extend(short(0)..=short(2).min(255)),
                _ => {}
            }
        }
        Ok(layout)
    };
    starts.into_iter().map(layout).collect()
}

pub fn read(bytes: &[u8], budget: &Budget) -> Result<Vec<StoredSheet>, Diagnostic> {
    let (mut file, mut stream) = (
        cfb::CompoundFile::open(Cursor::new(bytes)).map_err(unreadable)?,
        Vec::new(),
    );
    let part = file
        .open_stream("Workbook")
        .or_else(|_| file.open_stream("Book"));
    let part = part.map_err(|_| unreadable("it has a password, or is another kind of document"))?;
    part.take(limits::FILE_BYTES)
        .read_to_end(&mut stream)
        .map_err(unreadable)?;
    let layouts = layouts(&stream, budget)?;
    let mut options = XlsOptions::default();
    options.max_cells = MOST_CELLS;
    let mut workbook = Xls::new_with_options(Cursor::new(bytes), options).map_err(unreadable)?;
    let mut sheets = Vec::new();
    for (about, Layout { mut sheet, formats }) in
        workbook.sheets_metadata().to_vec().into_iter().zip(layouts)
    {
        if about.typ != SheetType::WorkSheet {
            continue;
        }
        let range = workbook.worksheet_range(&about.name).map_err(unreadable)?;
        budget.charge_cells(range.width() * range.height())?;
        let (top, left) = range.start().unwrap_or_default();
        for (row, column, value) in range.used_cells() {
            let (row, column) = (top as usize + row, left as usize + column);
            sheet.put(
                row,
                column,
                cell_of(value, formats.get(&(row, column)).cloned()),
                budget,
            )?;
        }
        for merged in workbook
            .merge_cells_by_sheet_name(&about.name)
            .map_err(unreadable)?
        {
            let (rows, columns) = (
                merged.start.0 as usize..=merged.end.0 as usize,
                merged.start.1 as usize..=merged.end.1 as usize,
            );
            sheet.merge(&Area { rows, columns }, budget)?;
        }
        (sheet.name, sheet.is_hidden) = (about.name, about.visible != SheetVisible::Visible);
        sheets.push(sheet);
    }
    Ok(sheets)
}
