//! A table with one demand in each row.

use smallvec::SmallVec;

use super::collector::Collector;
use super::columns::Columns;
use super::fields::{Field, Fields, Key};
use super::size::{self, PlainUnit};
use crate::formats::account::{Finding, quoted};
use crate::formats::export::unguarded;
use crate::formats::grid::{Kind, MOST_TITLE_ROWS, Row, RowRole, StatedUnit, Table};
use crate::formats::units::{self, Measure};
use crate::formats::{Diagnostic, headings};
use crate::model::Word;
use crate::model::text::nearest;

/// Diagnostics by column.
type Problems = Vec<(usize, Diagnostic)>;

struct List<'a> {
    table: Table<'a>,
    columns: Columns,
    /// By size column.
    units: SmallVec<[(usize, PlainUnit); 3]>,
    unit_column: Option<usize>,
}

pub fn read(table: Table, columns: Columns, collector: &mut Collector) {
    let sheet = table.sheet;
    let is_own_heading = |(column, _)| Key::words().any(|word| word == table.header.text(column));
    let has_unit_in_heading = columns.find(|key| key == Key::Size).is_none();
    collector.is_plain &= has_unit_in_heading && table.header.filled().all(is_own_heading);
    let mut list = List {
        table,
        columns,
        units: SmallVec::new(),
        unit_column: None,
    };
    let problems = list.take_columns();
    let is_readable = list.columns.has_size();
    for (column, problem) in problems {
        collector
            .diagnostics
            .add(sheet.locate(problem, &list.table.header, column));
    }
    for row in list.table.rows().take_while(|_| is_readable) {
        let is_node = |key| {
            list.columns.find(|it| it == key).is_some_and(|at| {
                collector
                    .network
                    .find_node(row.text(at).trim_start_matches('#'))
                    .is_some()
            })
        };
        match list
            .table
            .role_of(&row, || is_node(Key::Source) || is_node(Key::Destination))
        {
            RowRole::PassedOver => {}
            RowRole::Faulty(diagnostic) => collector.diagnostics.add(diagnostic),
            RowRole::Data => {
                for (column, problem) in list.read_row(&row, collector).err().unwrap_or_default() {
                    collector
                        .diagnostics
                        .add(sheet.locate(problem, &row, column));
                }
            }
        }
        if collector.is_hopeless() {
            break;
        }
    }
    let suggest = |heading: &str| {
        nearest(heading, Key::words()).map(|key| format!("did you mean \"{key}\"?"))
    };
    if let Some(doubt) = list.table.finish(suggest) {
        collector.diagnostics.add(doubt);
    }
}

/// The unit of a size column's plain numbers: its heading's, or else that of the table's captions.
fn plain_unit(key: Key, heading: &str, captioned: Option<&PlainUnit>) -> PlainUnit {
    let own = match key {
        Key::Slots => Some(Measure::Slots(1.0)),
        Key::Gbps => Some(Measure::Gbps(1.0)),
        _ => None,
    };
    let is_bare_size = headings::stem(heading) == "size" && !heading.contains(['(', '[']);
    PlainUnit::named_in("heading", heading)
        .or(own.map(|unit| PlainUnit::Stated(StatedUnit::new(unit, "heading", heading))))
        .or(captioned
            .filter(|it| it.stated().is_some_and(|unit| unit.measure.is_size()))
            .cloned())
        .unwrap_or_else(|| match is_bare_size {
            true => PlainUnit::Slots,
            false => PlainUnit::InDoubt(format!("the heading {} names none", quoted(heading))),
        })
}

impl List<'_> {
    fn take_columns(&mut self) -> Problems {
        let (mut problems, mut seen) = (Problems::new(), [false; Key::ALL.len()]);
        let captioned = size::captioned_unit(&size::captions(self.table.sheet, &self.table.header));
        for &(column, key) in &self.columns.keys {
            let mut meaning = format!("`{}`", key.word());
            if std::mem::replace(&mut seen[key as usize], true) && key != Key::Note {
                let cause = format!("two columns give `{}`", key.word());
                problems.push((column, Diagnostic::new(cause, "remove or rename one")));
            }
            if key.is_size() {
                let unit = plain_unit(key, self.table.header.text(column), captioned.as_ref());
                meaning = format!("the size, {}", unit.describe());
                self.units.push((column, unit));
            }
            self.table.take(column, Some(&meaning));
        }
        match (&self.units[..], captioned) {
            ([], _) => problems.push((
                0,
                Diagnostic::new(
                    "no column gives the size",
                    "add one named `slots` or `gbps`",
                ),
            )),
            ([(column, PlainUnit::Stated(own))], Some(PlainUnit::Stated(title)))
                if title.measure.is_size() && title.measure != own.measure =>
            {
                let cause = format!("{}; the heading is followed", own.conflict(&title).cause);
                problems.push((*column, Diagnostic::new(cause, "make them agree").warning()));
            }
            _ => {}
        }
        self.take_unit_column();
        problems
    }

    /// "Unit" may as well head a department, so its values must show that it does not.
    fn take_unit_column(&mut self) {
        let holds_units = |column| {
            let mut rows = self.table.rows().take(MOST_TITLE_ROWS);
            rows.any(|row| units::unit_alone(row.text(column)).is_some())
        };
        let mut headed = self
            .table
            .header
            .filled()
            .filter(|(_, cell)| headings::is_unit(&cell.text))
            .take(5);
        self.unit_column = headed
            .find(|&(column, cell)| {
                !units::words(&cell.text)
                    .iter()
                    .any(|it| it == "length" || it == "distance")
                    && holds_units(column)
            })
            .map(|it| it.0);
        drop(headed);
        if let Some(column) = self.unit_column {
            self.table.take(column, Some("the unit of each row's size"));
        }
    }

    /// All of a row's note columns, joined.
    fn note(&mut self, row: &Row) -> String {
        let mut notes = SmallVec::<[&str; 2]>::new();
        for &(column, _) in self
            .columns
            .keys
            .iter()
            .filter(|(_, key)| *key == Key::Note)
        {
            if row
                .cells
                .get(column)
                .is_some_and(|cell| cell.kind == Kind::Uncalculated)
            {
                self.table.report_row(
                    Finding::UncalculatedNote,
                    format!("in row {}", row.line),
                    row,
                    column,
                );
            }
            notes.extend(Some(unguarded(row.text(column))).filter(|note| !note.is_empty()));
        }
        notes.join("; ")
    }

    fn read_row(&mut self, row: &Row, collector: &mut Collector) -> Result<(), Problems> {
        let (style, note) = (self.table.sheet.style(), self.note(row));
        let (mut fields, mut problems) = (Fields::new(collector.network, style), Problems::new());
        let unit_cell = self.unit_column.map_or("", |column| row.text(column));
        fields.set(Key::Note, Field::Text(&note));
        for &(column, key) in self
            .columns
            .keys
            .iter()
            .filter(|(_, key)| *key != Key::Note)
        {
            let Some(cell) = row.cells.get(column).filter(|cell| !cell.is_empty()) else {
                continue;
            };
            let field = match self.units.iter().find(|(at, _)| *at == column) {
                Some((_, unit)) => {
                    self.table.observe_amount(row, column);
                    unit.size(cell, unit_cell, style).map(Field::Size)
                }
                None => cell.value().map(|text| Field::Text(unguarded(text))),
            };
            match field {
                Ok(field) => fields.set(key, field),
                Err(problem) => problems.push((column, problem)),
            }
        }
        let column_of = |key| {
            self.columns
                .find(|it| it == key)
                .or(self.columns.find(Key::is_size))
                .unwrap_or(0)
        };
        match fields.row(row.line) {
            Ok(row) if problems.is_empty() => {
                return collector
                    .push(row)
                    .map_err(|it| vec![(column_of(Key::Id), it)]);
            }
            Ok(_) => {}
            Err(of_fields) => {
                // A cell that could not be read is not also told to be missing.
                let has_bad_size = problems
                    .iter()
                    .any(|(at, _)| self.units.iter().any(|it| it.0 == *at));
                for (key, problem) in of_fields
                    .into_iter()
                    .filter(|(key, _)| !(key.is_size() && has_bad_size))
                {
                    if !problems.iter().any(|(column, _)| *column == column_of(key)) {
                        problems.push((column_of(key), problem));
                    }
                }
            }
        }
        Err(problems)
    }
}
