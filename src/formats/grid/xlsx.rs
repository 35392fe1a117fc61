//! Excel's .xlsx. calamine gives the values and their formats; what it does not tell (hidden rows
//! and columns, merged cells, formulas without a value) is taken from the sheet's XML.

use std::collections::BTreeMap;
use std::io::{BufReader, Cursor};

use calamine::{Reader, SheetType, SheetVisible, Xlsx};

use super::cell::{Cell, Kind};
use super::package::Package;
use super::stored::{Area, StoredSheet, cell_of, kept_format, unreadable};
use crate::formats::Diagnostic;
use crate::formats::budget::Budget;
use crate::formats::xml::{self, Event, Tag};
use crate::model::limits;

fn walk(
    package: &mut Package,
    ending: &str,
    mut visit: impl FnMut(Event) -> Result<(), Diagnostic>,
) -> Result<(), Diagnostic> {
    let part = package
        .find(ending)
        .ok_or_else(|| unreadable(format!("its part {ending} is missing")))?;
    xml::walk(BufReader::new(package.stream(part)?), |event, _| {
        visit(event)
    })
    .map_err(|stopped| stopped.diagnostic)
}

/// The path of each sheet's part, by the sheet's name.
fn sheet_paths(package: &mut Package) -> Result<BTreeMap<String, String>, Diagnostic> {
    let mut pairs = |part, element: &str, [key, value]: [&str; 2]| {
        let mut pairs = BTreeMap::<String, String>::new();
        walk(package, part, |event| {
            if let Event::Open(tag) = event
                && tag.name() == element
                && let Some((key, value)) = tag.get(key).zip(tag.get(value))
            {
                pairs.insert(key.into(), value.into());
            }
            Ok(())
        })
        .map(|()| pairs)
    };
    let targets = pairs("workbook.xml.rels", "Relationship", ["Id", "Target"])?;
    let ids = pairs("workbook.xml", "sheet", ["name", "id"])?;
    let path = |id| {
        Some(
            targets
                .get(&id)?
                .trim_start_matches(['.', '/'])
                .to_lowercase(),
        )
    };
    Ok(ids
        .into_iter()
        .filter_map(|(name, id)| Some((name, path(id)?)))
        .collect())
}

/// The row and the column of `B5`, from 0.
fn position(reference: &str) -> Option<(usize, usize)> {
    let (letters, digits) = reference.split_at(
        reference
            .find(|it: char| !it.is_ascii_alphabetic())
            .filter(|&at| at <= 3)?,
    );
    let column = letters.bytes().fold(0, |column, it| {
        column * 26 + usize::from(it.to_ascii_uppercase() - b'A') + 1
    });
    Some((
        digits.parse::<u32>().ok()?.checked_sub(1)? as usize,
        column.checked_sub(1)?,
    ))
}

fn is_hidden(tag: &Tag) -> bool {
    tag.get("hidden")
        .is_some_and(|it| it == "1" || it == "true")
}

/// Adds to a sheet's values what calamine does not tell.
fn read_layout(
    package: &mut Package,
    path: &str,
    sheet: &mut StoredSheet,
    budget: &Budget,
) -> Result<(), Diagnostic> {
    let (mut row, mut column) = (0, 0);
    let (mut has_formula, mut has_value, mut is_text, mut is_in_value) =
        (false, false, false, false);
    walk(package, path, |event| {
        match event {
            Event::Open(tag) => match tag.name() {
                "row" => {
                    row = tag.whole("r").map_or(row, |number| {
                        number.saturating_sub(1).min(u32::MAX as usize)
                    });
                    if is_hidden(&tag) {
                        budget.charge_bytes(32)?;
                        sheet.hidden_rows.insert(row);
                    }
                }
                "c" => {
                    (row, column) = tag
                        .get("r")
                        .and_then(|it| position(&it))
                        .unwrap_or((row, column));
                    (has_formula, has_value) = (false, false);
                    is_text = tag.get("t").is_some_and(|kind| kind == "str");
                }
                "f" => has_formula = true,
                // A formula may well give the empty text.
                "v" | "is" => (has_value, is_in_value) = (is_text || tag.name() == "is", true),
                "col" if is_hidden(&tag) => {
                    let columns = tag.whole("min").unwrap_or(1).max(1) - 1
                        ..tag.whole("max").unwrap_or(0).min(limits::COLUMNS);
                    budget.charge_bytes(32 * columns.len())?;
                    sheet.hidden_columns.extend(columns);
                }
                "mergeCell" => {
                    let corners = tag.get("ref").and_then(|it| {
                        it.split_once(':')
                            .and_then(|(a, b)| position(a).zip(position(b)))
                    });
                    if let Some(((top, left), (bottom, right))) = corners {
                        sheet.merge(
                            &Area {
                                rows: top..=bottom,
                                columns: left..=right,
                            },
                            budget,
                        )?;
                    }
                }
                _ => {}
            },
            Event::Text(_) => has_value |= is_in_value,
            Event::Close("c") => {
                if has_formula && !has_value {
                    sheet.put(
                        row,
                        column,
                        Cell {
                            kind: Kind::Uncalculated,
                            ..Cell::default()
                        },
                        budget,
                    )?;
                }
                column += 1;
            }
            Event::Close("row") => (row, column) = (row + 1, 0),
            Event::Close(_) => is_in_value = false,
        }
        Ok(())
    })
}

pub fn read(
    bytes: &[u8],
    mut package: Package,
    budget: &Budget,
) -> Result<Vec<StoredSheet>, Diagnostic> {
    let paths = sheet_paths(&mut package)?;
    let mut workbook = Xlsx::new(Cursor::new(bytes)).map_err(unreadable)?;
    let (mut sheets, mut formats, mut seen) =
        (Vec::new(), Vec::new(), std::collections::BTreeSet::new());
    for about in workbook
        .sheets_metadata()
        .to_vec()
        .iter()
        .filter(|it| it.typ == SheetType::WorkSheet)
    {
        // The package was measured with each part read once.
        let path = paths
            .get(&about.name)
            .filter(|path| seen.insert(package.find(path)));
        let path = path.ok_or_else(|| {
            unreadable(format!(
                "the sheet \"{}\" has no part of its own",
                about.name
            ))
        })?;
        let mut sheet = StoredSheet::new(&about.name, about.visible != SheetVisible::Visible);
        // Cell by cell: a range would allocate all up to one stray cell in the far corner.
        let mut reader = workbook
            .worksheet_cells_reader(&about.name)
            .map_err(unreadable)?;
        if formats.is_empty() {
            formats.extend(
                reader
                    .styles()
                    .iter()
                    .map(|style| kept_format(&style.number_format.as_ref()?.format_code)),
            );
        }
        while let Some((cell, style)) = reader.next_cell_with_style_id().map_err(unreadable)? {
            let (row, column) = cell.get_position();
            let cell = cell_of(
                &cell.get_value().clone().into(),
                formats.get(style).cloned().flatten(),
            );
            sheet.put(row as usize, column as usize, cell, budget)?;
        }
        read_layout(&mut package, path, &mut sheet, budget)?;
        sheets.push(sheet);
    }
    Ok(sheets)
}
