//! A table whose headings name the two ends of each link.

use std::collections::BTreeMap;

use super::attributes::WEIGHT_REMARK;
use crate::formats::account::{Account, quoted};
use crate::formats::grid::{self, Cell, Row, RowRole, Sheet, StatedUnit, Table};
use crate::formats::headings::{self, Certainty, End, WEIGHT_RANK};
use crate::formats::import::draft::{Draft, DraftNode};
use crate::formats::number::Style;
use crate::formats::units::{self, Evidence, Measure};
use crate::formats::{Diagnostic, demands};
use crate::model::text::fold;

pub const FORMATS: &str = "import reads SNDlib, GML, GraphML, GNPy, Net2Plan, node-link and Flex Net Sim JSON, GeoJSON, KML, Open Fibre Data Standard JSON, and edge lists";

/// The nodes of a table, which has no list of them. As in demand files, case tells no names apart.
#[derive(Default)]
pub struct Sites {
    /// The first spelling of each name.
    spellings: BTreeMap<String, String>,
    respelled: BTreeMap<String, String>,
}

impl Sites {
    pub fn is_known(&self, name: &str) -> bool {
        self.spellings.contains_key(&fold(name))
    }

    /// Its key in the draft, to which it is added if it is new.
    pub fn key(
        &mut self,
        name: &str,
        line: usize,
        draft: &mut Draft,
    ) -> Result<String, Diagnostic> {
        if !self.is_known(name) {
            draft.add_node(DraftNode::new(name, None, None, line))?;
        }
        let key = self
            .spellings
            .entry(fold(name))
            .or_insert_with(|| name.into());
        if key != name {
            self.respelled.insert(name.into(), key.clone());
        }
        Ok(key.clone())
    }

    pub fn add_link(
        &mut self,
        [from, to]: [&str; 2],
        km: Option<f64>,
        line: usize,
        draft: &mut Draft,
    ) -> Result<(), Diagnostic> {
        let (from, to) = (self.key(from, line, draft)?, self.key(to, line, draft)?);
        draft.add_link([&from, &to], km, line)
    }

    pub fn finish(self, draft: &mut Draft) {
        let respelled = self
            .respelled
            .iter()
            .map(|(written, key)| format!("{written} is {key}"));
        draft.remarks.list(
            "assumed: names that differ only in case or spacing are one node",
            respelled,
        );
    }
}

pub struct LinkColumns {
    ends: [usize; 2],
    /// Several where one heading is repeated, as GNPy's is for east and west.
    lengths: Vec<usize>,
    /// It has a size and no length, as a list of demands does.
    pub may_be_demands: bool,
}

impl LinkColumns {
    pub fn recognize(row: &Row) -> Option<Self> {
        let surest = |end| {
            let found = row.filled().filter_map(|(at, cell)| {
                headings::end(&cell.text)
                    .filter(|it| it.0 == end)
                    .map(|it| (it.1, at))
            });
            found.min()
        };
        let ranks: Vec<_> = row
            .filled()
            .filter_map(|(at, cell)| Some((headings::length(&cell.text)?.rank, at)))
            .collect();
        let best = ranks.iter().min().copied();
        let same_heading = |&&(_, at): &&(usize, usize)| {
            best.is_some_and(|(_, first)| row.text(at) == row.text(first))
        };
        let lengths: Vec<_> = ranks
            .iter()
            .filter(same_heading)
            .map(|&(_, at)| at)
            .collect();
        let (certainty, ends) = match surest(End::From).zip(surest(End::To)) {
            Some((from, to)) => (from.0.max(to.0), [from.1, to.1]),
            // In any language, two columns before "km" are the ends.
            None if row.width() == 3
                && row.filled().count() == 3
                && lengths == [2]
                && !row.text(2).contains(char::is_numeric) =>
            {
                (Certainty::Vague, [0, 1])
            }
            None => return None,
        };
        // Nodes may well be called A and B, or Site 1 and Site 2.
        let has_number = row.filled().any(|(_, cell)| cell.is_number());
        let is_numbered = ends
            .iter()
            .any(|&at| row.text(at).contains(char::is_numeric) && row.text(at).contains(' '));
        let has_size = row
            .filled()
            .any(|(_, cell)| demands::gives_size(&cell.text));
        let is_told = !lengths.is_empty() || has_size;
        let is_header = certainty <= Certainty::Synonym
            || is_told
            || certainty < Certainty::Faint && !has_number && !is_numbered;
        is_header.then_some(Self {
            ends,
            may_be_demands: has_size && lengths.is_empty(),
            lengths,
        })
    }

    pub fn has_length(&self) -> bool {
        !self.lengths.is_empty()
    }

    pub fn find<'a>(sheet: &'a Sheet) -> Option<(Row<'a>, Self)> {
        let mut rows = sheet
            .rows()
            .take(grid::MOST_TITLE_ROWS)
            .filter(|row| !row.begins_with_hash || row.text(0) == "#");
        let (header, columns) =
            rows.find_map(|row| Self::recognize(&row).map(|columns| (row, columns)))?;
        // "Site A, Site B" is a link, not a header, if those sites come again.
        let comes_again = |row: Row| {
            row.line != header.line
                && columns
                    .ends
                    .map(|at| row.text(at) == header.text(at))
                    .contains(&false)
                && columns.ends.iter().any(|&at| {
                    columns
                        .ends
                        .iter()
                        .any(|&other| row.text(at) == header.text(other))
                })
        };
        (!columns.lengths.is_empty()
            || columns.may_be_demands
            || !sheet.rows().take(1000).any(comes_again))
        .then_some((header, columns))
    }
}

/// The length in a cell, in km.
pub fn km_in(
    cell: &Cell,
    unit_cell: &str,
    heading: Option<&StatedUnit>,
    style: Style,
) -> Result<f64, Diagnostic> {
    match grid::unit_of(cell, unit_cell, heading)?.unwrap_or(Measure::Km(1.0)) {
        Measure::Km(km) => units::length(cell.amount()?, km, cell.style(style)),
        other => Err(Diagnostic::new(
            format!("this length is given in {other}"),
            "give it in km",
        )),
    }
}

/// The unit that the length's heading names, or else a title.
fn stated_unit(sheet: &Sheet, header: &Row, column: usize) -> Option<StatedUnit> {
    let heading = header.text(column);
    let own = headings::length(heading)?
        .km
        .map(|km| StatedUnit::new(Measure::Km(km), "heading", heading));
    let in_title = |row: Row| {
        row.filled()
            .find_map(|(_, cell)| match units::unit_in(&cell.text) {
                Evidence::Unit(unit @ Measure::Km(_)) => {
                    Some(StatedUnit::new(unit, "title", &cell.text))
                }
                _ => None,
            })
    };
    own.or_else(|| sheet.titles(header).find_map(in_title))
}

pub fn required<'a>(table: &Table, row: &'a Row, column: usize) -> Result<&'a str, Diagnostic> {
    let missing = || {
        Diagnostic::new(
            format!(
                "this row has nothing under {}",
                quoted(table.header.text(column))
            ),
            "fill the cell, or remove the row",
        )
    };
    let value = row.cells.get(column).map_or(Ok(""), Cell::value);
    value
        .and_then(|text| {
            if text.is_empty() {
                Err(missing())
            } else {
                Ok(text)
            }
        })
        .map_err(|it| table.sheet.locate(it, row, column))
}

/// Whether a row is to be read. One that begins with # is reported if it has the width of data.
pub fn is_data(table: &mut Table, row: &Row) -> Result<bool, Diagnostic> {
    match table.role_of(row, || row.filled().count() > 1) {
        RowRole::Data => Ok(true),
        RowRole::PassedOver => Ok(false),
        RowRole::Faulty(diagnostic) => Err(diagnostic),
    }
}

pub fn read(
    sheet: &Sheet,
    header: Row,
    columns: &LinkColumns,
    sites: &mut Sites,
    draft: &mut Draft,
    account: &mut Account,
) -> Result<(), Diagnostic> {
    let unit = columns
        .lengths
        .first()
        .and_then(|&column| stated_unit(sheet, &header, column));
    let is_of_length = |text: &str| {
        headings::is_unit(text)
            && !units::words(text)
                .iter()
                .any(|word| demands::gives_size(word))
    };
    let unit_column = header
        .filled()
        .find(|(_, cell)| is_of_length(&cell.text) && !columns.lengths.is_empty())
        .map(|it| it.0);
    if columns
        .lengths
        .iter()
        .any(|&at| headings::length(header.text(at)).is_some_and(|it| it.rank == WEIGHT_RANK))
    {
        draft.remarks.add(WEIGHT_REMARK);
    }
    let mut table = Table::new(sheet, header, account);
    columns
        .ends
        .iter()
        .chain(&columns.lengths)
        .chain(&unit_column)
        .for_each(|&column| table.take(column, None));
    for row in table.rows().filter(|row| !row.text(0).starts_with('%')) {
        if !is_data(&mut table, &row)? {
            continue;
        }
        let (ends, mut longest) = (
            [
                required(&table, &row, columns.ends[0])?,
                required(&table, &row, columns.ends[1])?,
            ],
            None::<f64>,
        );
        for (column, cell) in row
            .filled()
            .filter(|(column, _)| columns.lengths.contains(column))
        {
            table.observe_amount(&row, column);
            let km = km_in(
                cell,
                unit_column.map_or("", |at| row.text(at)),
                unit.as_ref(),
                sheet.style(),
            );
            let km = km.map_err(|it| sheet.locate(it, &row, column))?;
            longest = Some(longest.map_or(km, |other| other.max(km)));
        }
        sites.add_link(ends, longest, row.line, draft)?;
    }
    table.finish(|_| None).map_or(Ok(()), Err)
}
