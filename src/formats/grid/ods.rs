//! OpenDocument spreadsheets, read from their XML. calamine would expand every repeated cell
//! before any limit could apply, and tells neither what a cell shows nor what is hidden.

use std::collections::BTreeSet;
use std::io::BufReader;

use super::cell::{Cell, Kind};
use super::package::Package;
use super::stored::{Area, StoredSheet, kept_format};
use crate::formats::Diagnostic;
use crate::formats::budget::Budget;
use crate::formats::xml::{self, Event, Tag};
use crate::model::limits;

/// A cell whose element is still open.
#[derive(Default)]
struct OpenCell {
    value_type: String,
    value: Option<String>,
    shown: String,
    has_formula: bool,
    repeats: usize,
}

impl OpenCell {
    fn finish(self) -> Cell<'static> {
        let shown = self.shown.trim();
        let kind = match self.value_type.as_str() {
            "float" | "percentage" | "currency" => {
                let unit = shown.trim_start_matches(|it: char| {
                    it.is_ascii_digit() || " \u{a0}\u{202f}.,'+-E".contains(it)
                });
                Kind::Number(kept_format(&format!("0\"{unit}\"")))
            }
            "date" | "time" => Kind::Date,
            "error" => Kind::Error,
            "" if self.has_formula && shown.is_empty() => Kind::Uncalculated,
            _ => return Cell::of_text(self.value.unwrap_or_else(|| shown.into()).into()),
        };
        let text = self
            .value
            .filter(|value| !value.is_empty())
            .unwrap_or_else(|| shown.into());
        Cell {
            text: text.into(),
            kind,
            is_continued: false,
        }
    }
}

#[derive(Default)]
struct Parser {
    sheets: Vec<StoredSheet>,
    sheet: StoredSheet,
    style: String,
    hidden_styles: BTreeSet<String>,
    merged: Vec<Area>,
    row: usize,
    column: usize,
    row_repeats: usize,
    is_row_hidden: bool,
    /// The filled cells of the open row, with their columns.
    cells: Vec<(usize, Cell<'static>)>,
    cell: Option<OpenCell>,
    is_in_paragraph: bool,
    is_in_comment: bool,
}

fn count(tag: &Tag, name: &str) -> usize {
    tag.whole(name).unwrap_or(1).clamp(1, u32::MAX as usize)
}

impl Parser {
    fn open(&mut self, tag: &Tag, budget: &Budget) -> Result<(), Diagnostic> {
        let is_hidden = || tag.get("visibility").is_some_and(|it| it != "visible");
        let text = |name| tag.get(name).unwrap_or_default().into_owned();
        match tag.name() {
            "style" => self.style = text("name"),
            "table-properties" if text("display") == "false" => {
                _ = self.hidden_styles.insert(std::mem::take(&mut self.style))
            }
            "table" => {
                budget.charge_bytes(1024)?;
                self.sheet = StoredSheet::new(
                    &text("name"),
                    self.hidden_styles.contains(&text("style-name")),
                );
                (self.row, self.column) = (0, 0);
            }
            "table-column" => {
                let columns = self.column
                    ..limits::COLUMNS.min(self.column + count(tag, "number-columns-repeated"));
                self.column = columns.end;
                if is_hidden() {
                    budget.charge_bytes(32 * columns.len())?;
                    self.sheet.hidden_columns.extend(columns);
                }
            }
            "table-row" => {
                (self.column, self.row_repeats, self.is_row_hidden) =
                    (0, count(tag, "number-rows-repeated"), is_hidden())
            }
            "table-cell" | "covered-table-cell" => self.open_cell(tag),
            "annotation" => self.is_in_comment = true,
            "p" => {
                self.is_in_paragraph = true;
                self.show(" ");
            }
            "s" | "tab" | "line-break" => self.show(" "),
            _ => {}
        }
        Ok(())
    }

    fn open_cell(&mut self, tag: &Tag) {
        let [rows, columns] =
            ["number-rows-spanned", "number-columns-spanned"].map(|name| count(tag, name));
        if rows > 1 || columns > 1 {
            self.merged.push(Area {
                rows: self.row..=self.row + rows - 1,
                columns: self.column..=self.column + columns - 1,
            });
        }
        // An error has the type "string" in the standard's attribute, and "error" in a later one.
        let types = tag
            .attributes()
            .flatten()
            .filter(|(name, _)| name.ends_with(":value-type"));
        self.cell = Some(OpenCell {
            value_type: types.last().map(|(_, kind)| kind).unwrap_or_default(),
            value: ["value", "date-value", "boolean-value"]
                .iter()
                .find_map(|name| tag.get(name))
                .map(Into::into),
            shown: String::new(),
            has_formula: tag.get("formula").is_some(),
            repeats: count(tag, "number-columns-repeated"),
        });
    }

    fn show(&mut self, text: &str) {
        if let Some(cell) = self
            .cell
            .as_mut()
            .filter(|_| self.is_in_paragraph && !self.is_in_comment)
        {
            cell.shown += text;
        }
    }

    fn close(&mut self, name: &str, budget: &Budget) -> Result<(), Diagnostic> {
        match name {
            "p" => self.is_in_paragraph = false,
            "annotation" => self.is_in_comment = false,
            "table-cell" | "covered-table-cell" => {
                let open = self.cell.take().unwrap_or_default();
                let (columns, cell) = (self.column..self.column + open.repeats, open.finish());
                self.column = columns.end;
                if !cell.is_empty() {
                    budget.charge_bytes(columns.len().saturating_mul(64 + cell.text.len()))?;
                    self.cells
                        .extend(columns.map(|column| (column, cell.clone())));
                }
            }
            "table-row" => {
                let (rows, cells) = (
                    self.row..self.row + self.row_repeats,
                    std::mem::take(&mut self.cells),
                );
                self.row = rows.end;
                for row in rows.take_while(|_| !cells.is_empty()) {
                    self.sheet
                        .hidden_rows
                        .extend(self.is_row_hidden.then_some(row));
                    for (column, cell) in &cells {
                        self.sheet.put(row, *column, cell.clone(), budget)?;
                    }
                }
            }
            "table" => {
                for area in self.merged.drain(..) {
                    self.sheet.merge(&area, budget)?;
                }
                self.sheets.push(std::mem::take(&mut self.sheet));
            }
            _ => {}
        }
        Ok(())
    }
}

pub fn read(
    mut package: Package,
    content: usize,
    budget: &Budget,
) -> Result<Vec<StoredSheet>, Diagnostic> {
    let mut parser = Parser::default();
    let walked = xml::walk(
        BufReader::new(package.stream(content)?),
        |event, _| match event {
            Event::Open(tag) => parser.open(&tag, budget),
            Event::Close(name) => parser.close(name, budget),
            Event::Text(text) => budget.charge_bytes(text.len()).map(|()| parser.show(text)),
        },
    );
    walked
        .map(|()| parser.sheets)
        .map_err(|stopped| stopped.diagnostic)
}
