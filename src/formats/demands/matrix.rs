//! A traffic matrix: node names across and down.

use std::collections::BTreeSet;

use super::collector::{self, Collector};
use super::columns::key_of;
use super::fields::{Key, content_id, ends, find_node};
use super::size::{self, PlainUnit};
use crate::formats::Diagnostic;
use crate::formats::account::{Finding, quoted};
use crate::formats::grid::{Cell, Kind, Row, RowRole, Table};
use crate::formats::headings::{self, Certainty, End, Rows};
use crate::formats::number::{self, Style};
use crate::formats::units::{self, Evidence};
use crate::model::text::fold;
use crate::model::{Demand, Network, NodeId};

/// Whether it heads totals or notes.
fn is_margin(heading: &str, network: &Network) -> bool {
    network.find_node(heading).is_none()
        && (["total", "totals", "sum", "grand total"].contains(&&*fold(heading))
            || key_of(heading).is_some_and(|it| it.0 == Key::Note))
}

/// The column of the names down the side, if this row has the names across.
pub fn recognize(row: &Row, below: Option<&Row>, network: &Network) -> Option<usize> {
    let is_node = |text: &str| network.find_node(text).is_some();
    let (first, _) = row.filled().next()?;
    let is_corner = first == 0 && !is_node(row.text(0))
        || !is_node(row.text(first)) && below.is_some_and(|it| is_node(it.text(first)));
    // A sheet that is read from right to left has its names in another column.
    let is_side = |&(at, cell): &(usize, &Cell)| {
        !is_node(&cell.text) && !cell.is_number() && below.is_some_and(|it| is_node(it.text(at)))
    };
    let side = match first {
        _ if is_corner => first,
        0 => row.filled().find(is_side)?.0,
        _ => first - 1,
    };
    let named = row
        .filled()
        .filter(|&(at, cell)| at != side && !is_margin(&cell.text, network));
    let (all, known) = named.fold((0, 0), |(all, known), (_, cell)| {
        (all + 1, known + usize::from(is_node(&cell.text)))
    });
    // A list without a header has two nodes in a row too, but a size beside them.
    let is_list_row = is_corner && all <= 3 && known < all;
    (known >= 2 && 2 * known > all && !is_list_row).then_some(side)
}

struct Matrix<'a> {
    table: Table<'a>,
    side: usize,
    /// The node of each column that is read.
    across: Vec<(usize, NodeId)>,
    unit: PlainUnit,
    rows_are: End,
    seen: BTreeSet<NodeId>,
}

/// Why a matrix is not traffic, if its corner, its title or its sheet's name says so.
pub fn other_subject(corner: &str, captions: &[(&str, String)]) -> Option<String> {
    let corner = [("corner", corner.to_owned())];
    let is_size = |(_, text): &(&str, String)| matches!(units::unit_in(text), Evidence::Unit(unit) if unit.is_size());
    [&corner[..], captions]
        .into_iter()
        .take_while(|texts| !texts.iter().any(is_size))
        .flatten()
        .find_map(|(kind, text)| {
            let subject = match units::unit_in(text) {
                Evidence::Unit(unit) => format!("is in {unit}"),
                _ => format!("holds {}", headings::other_subject(text)?),
            };
            Some(format!(
                "the {kind} {} says that this matrix {subject}, not slots or a rate",
                quoted(text)
            ))
        })
}

/// The unit of plain numbers, and a warning where it had to be assumed.
fn unit(corner: &str, captions: &[(&'static str, String)]) -> (PlainUnit, Option<Diagnostic>) {
    let mut texts = vec![("corner", corner.to_owned())];
    texts.extend_from_slice(captions);
    let is_amount = |text: &str| matches!(units::unit_in(text), Evidence::Amount(_));
    let (amounts, texts): (Vec<_>, Vec<_>) = texts
        .into_iter()
        .partition(|(kind, text)| *kind != "corner" && is_amount(text));
    if let Some(unit) = size::captioned_unit(&texts) {
        return (unit, None);
    }
    // "400 Gb/s rollout" may name the unit, or only the subject.
    let Some((kind, text)) = amounts
        .iter()
        .find(|(kind, text)| PlainUnit::named_in(kind, text).is_some())
    else {
        return (PlainUnit::Slots, None);
    };
    let mut words = text.split(|it: char| !it.is_alphanumeric() && it != '/');
    let unit = words
        .find_map(|word| PlainUnit::named_in("word", word).filter(|it| it.stated().is_some()))
        .unwrap_or(PlainUnit::Slots);
    let assumed = unit
        .stated()
        .map_or("slots".into(), |unit| unit.measure.to_string());
    let cause = format!(
        "the {kind} {} leaves the unit in doubt; {assumed} is assumed",
        quoted(text)
    );
    (
        unit,
        Some(
            Diagnostic::new(
                cause,
                "put the unit in the corner, as slots, Gb/s or x100 Gb/s",
            )
            .warning(),
        ),
    )
}

/// Which end stands down the side.
fn rows_are(table: &Table, side: usize, captions: &[(&str, String)]) -> Result<End, Diagnostic> {
    let corner = table.header.text(side);
    let mut said = vec![headings::matrix_rows(corner, true)];
    said.extend(
        captions
            .iter()
            .map(|(_, text)| headings::matrix_rows(text, false)),
    );
    // A lone "From" above the names across.
    if let Some(row) = table
        .sheet
        .titles(&table.header)
        .last()
        .filter(|row| row.filled().count() == 1)
    {
        let ends = row
            .filled()
            .filter(|&(at, _)| at > side)
            .filter_map(|(_, cell)| headings::end(&cell.text));
        said.extend(
            ends.filter(|it| it.1 <= Certainty::Synonym)
                .map(|(end, _)| Rows::Are(end.opposite())),
        );
    }
    let remedy = "write \"From \\ To\" in the corner if the sources stand down the side, or else \"To \\ From\"";
    match [End::From, End::To].map(|end| said.contains(&Rows::Are(end))) {
        [true, true] => Err(Diagnostic::new(
            "the corner and the titles disagree on which side has the sources",
            remedy,
        )),
        [false, true] => Ok(End::To),
        [false, false] if said.contains(&Rows::InDoubt) => {
            let cause = format!(
                "the corner {} may head the names across or those below; across is assumed",
                quoted(corner)
            );
            Err(Diagnostic::new(cause, remedy).warning())
        }
        _ => Ok(End::From),
    }
}

pub fn read(mut table: Table, side: usize, collector: &mut Collector) {
    collector.is_plain = false;
    let (sheet, header, captions) = (
        table.sheet,
        table.header.clone(),
        size::captions(table.sheet, &table.header),
    );
    let mut report = |diagnostic, column| {
        collector
            .diagnostics
            .add(sheet.locate(diagnostic, &header, column))
    };
    let (unit, warning) = unit(header.text(side), &captions);
    warning
        .into_iter()
        .for_each(|warning| report(warning, side));
    let rows_are = rows_are(&table, side, &captions)
        .map_err(|it| report(it, side))
        .unwrap_or(End::From);
    let (mut across, mut seen) = (Vec::new(), BTreeSet::new());
    for (column, cell) in header
        .filled()
        .filter(|&(at, cell)| at != side && !is_margin(&cell.text, collector.network))
    {
        table.take(column, None);
        match cell
            .value()
            .and_then(|name| find_node(collector.network, name))
        {
            Ok(node) if seen.insert(node) => across.push((column, node)),
            Ok(_) => report(
                Diagnostic::new(format!("{} heads two columns", cell.text), "remove one"),
                column,
            ),
            Err(diagnostic) => report(diagnostic, column),
        }
    }
    table.take(side, None);
    let sides = if rows_are == End::From {
        "sources down, destinations across"
    } else {
        "destinations down, sources across"
    };
    table.explain("matrix", format!("{sides}; {}", unit.describe()));
    let mut matrix = Matrix {
        table,
        side,
        across,
        unit,
        rows_are,
        seen: BTreeSet::new(),
    };
    for row in matrix.table.rows() {
        match matrix.table.role_of(&row, || {
            row.filled().filter(|(_, cell)| cell.is_number()).count() > 1
        }) {
            RowRole::PassedOver => {}
            RowRole::Faulty(diagnostic) => collector.diagnostics.add(diagnostic),
            RowRole::Data => matrix.read_row(&row, collector),
        }
        if collector.is_hopeless() {
            break;
        }
    }
    if let Some(doubt) = matrix.table.finish(|_| Some("remove it".into())) {
        collector.diagnostics.add(doubt);
    }
}

fn is_blank(cell: &Cell) -> bool {
    !matches!(cell.kind, Kind::Uncalculated | Kind::Covered)
        && (["", "0", "-", "–", "—", "x", "X"].contains(&&*cell.text)
            || number::number(&cell.text, Style::Point) == Ok(0.0))
}

impl Matrix<'_> {
    fn read_row(&mut self, row: &Row, collector: &mut Collector) {
        let (network, sheet, name) = (collector.network, self.table.sheet, row.text(self.side));
        if is_margin(name, network) {
            return self
                .table
                .report_row(Finding::UnreadRow, quoted(name), row, self.side);
        }
        let value = row.cells.get(self.side).map_or(Ok(""), Cell::value);
        let own = match value.and_then(|name| find_node(network, name)) {
            Ok(node) => node,
            Err(diagnostic) => {
                return collector
                    .diagnostics
                    .add(sheet.locate(diagnostic, row, self.side));
            }
        };
        if !self.seen.insert(own) {
            self.table
                .report_row(Finding::RepeatedRow, row.line.to_string(), row, self.side);
        }
        for &(column, other) in &self.across {
            let Some(cell) = row
                .cells
                .get(column)
                .filter(|cell| !is_blank(cell) && !collector.is_hopeless())
            else {
                continue;
            };
            self.table.observe_amount(row, column);
            let [from, to] = if self.rows_are == End::From {
                [own, other]
            } else {
                [other, own]
            };
            let pushed = self.unit.size(cell, "", sheet.style()).and_then(|size| {
                let (from, to) = ends(network, network.node_name(from), network.node_name(to))?;
                let mut demand = Demand::new("", from, to, size);
                demand.id = content_id(network, &demand);
                collector.push(collector::Row {
                    demand,
                    has_id: false,
                    line: row.line,
                })
            });
            if let Err(diagnostic) = pushed {
                collector
                    .diagnostics
                    .add(sheet.locate(diagnostic, row, column));
            }
        }
    }
}
