//! Demands from rows of cells, whether those came from text or from a workbook.

use super::fields::{Field, Fields, Key, ends, find_node};
use super::header::{Header, is_margin, unit_in};
use super::{DemandFile, Row, SeenIds, content_id, too_many};
use crate::formats::export::unguarded;
use crate::formats::number::{self, Style, Unit};
use crate::formats::{Diagnostic, Diagnostics, Location};
use crate::model::{Demand, Network, NodeId, limits};

/// How many rows may stand above the header.
pub const MOST_TITLE_ROWS: usize = 50;

/// The place of a row's cell.
pub type Locate<'a> = &'a dyn Fn(usize) -> Location;

pub struct TableReader<'a> {
    file: &'a str,
    network: &'a Network,
    style: Style,
    pub diagnostics: Diagnostics,
    rows: Vec<Row>,
    seen: SeenIds,
    sheet: Option<&'a str>,
    header: Option<(Header, Vec<String>)>,
    /// The rows above the header, and the unit that they name.
    titles: Vec<Location>,
    title_unit: Option<Unit>,
}

impl<'a> TableReader<'a> {
    pub fn new(
        file: &'a str,
        network: &'a Network,
        style: Style,
        diagnostics: Diagnostics,
    ) -> Self {
        let (rows, seen, titles) = (Vec::new(), SeenIds::default(), Vec::new());
        Self {
            file,
            network,
            style,
            diagnostics,
            rows,
            seen,
            sheet: None,
            header: None,
            titles,
            title_unit: None,
        }
    }

    pub fn begin_table(&mut self, sheet: Option<&'a str>) {
        (self.sheet, self.header, self.titles, self.title_unit) = (sheet, None, Vec::new(), None);
    }

    fn in_sheet(&self, diagnostic: Diagnostic) -> Diagnostic {
        let prefix = self
            .sheet
            .map_or(String::new(), |sheet| format!("in the sheet \"{sheet}\", "));
        Diagnostic {
            cause: prefix + &diagnostic.cause,
            ..diagnostic
        }
    }

    fn report(&mut self, diagnostic: Diagnostic, place: Location) {
        self.diagnostics.add(self.in_sheet(diagnostic).at(place));
    }

    pub fn feed(&mut self, line: usize, cells: &[&str], is_comment: bool, locate: Locate) {
        if cells.iter().all(|cell| cell.is_empty())
            || self.diagnostics.is_full() && self.diagnostics.has_errors()
        {
            return;
        }
        let Some((header, headings)) = self.header.take() else {
            return self.look_for_header(cells, is_comment, locate);
        };
        // Files that were joined end to end repeat their header.
        if !is_comment && cells != headings {
            let width = headings
                .iter()
                .rposition(|heading| !heading.is_empty())
                .map_or(0, |last| last + 1);
            if let Some(extra) = (width..cells.len())
                .find(|&at| !cells[at].is_empty() && !cells[at].starts_with('#'))
            {
                let remedy = "give its column a heading; a value with a comma in it, such as 1,000, needs quotes";
                self.report(
                    Diagnostic::new(
                        format!("\"{}\" stands under no heading", cells[extra]),
                        remedy,
                    ),
                    locate(extra),
                );
            }
            match &header {
                Header::List { keys, size_unit } => {
                    self.list_row(line, cells, keys, *size_unit, locate)
                }
                Header::Matrix {
                    names,
                    destinations,
                    unit,
                } => self.matrix_row(line, cells, *names, destinations, *unit, locate),
            }
        }
        self.header = Some((header, headings));
    }

    fn look_for_header(&mut self, cells: &[&str], is_comment: bool, locate: Locate) {
        let may_be_header = self.titles.len() < MOST_TITLE_ROWS && (!is_comment || cells[0] == "#");
        if let Some((header, remarks)) = may_be_header
            .then(|| Header::recognize(cells, self.network))
            .flatten()
        {
            remarks
                .into_iter()
                .for_each(|(cell, diagnostic)| self.report(diagnostic, locate(cell)));
            self.header = Some((header, cells.iter().map(|&cell| cell.into()).collect()));
        } else if self.titles.len() < MOST_TITLE_ROWS {
            self.title_unit = cells
                .iter()
                .find_map(|cell| unit_in(cell))
                .or(self.title_unit);
            self.titles.extend((!is_comment).then(|| locate(0)));
            if !is_comment
                && cells.len() > 2
                && cells
                    .iter()
                    .filter(|it| self.network.find_node(it).is_some())
                    .count()
                    > 1
            {
                let cause = "this looks like a demand, but no header stands above it";
                self.report(
                    Diagnostic::new(
                        cause,
                        "begin the file with a row such as: source,destination,slots",
                    ),
                    locate(0),
                );
            }
        }
    }

    fn list_row(
        &mut self,
        line: usize,
        cells: &[&str],
        keys: &[Option<Key>],
        size_unit: Unit,
        locate: Locate,
    ) {
        let is_size = |key: Key| matches!(key, Key::Slots | Key::Gbps | Key::Size);
        if !keys.iter().flatten().copied().any(is_size) {
            return;
        }
        let mut fields = Fields::new(self.network, self.style, size_unit);
        for (key, cell) in keys
            .iter()
            .zip(cells)
            .filter_map(|(key, cell)| Some(((*key)?, cell)))
        {
            fields.set(key, Field::Text(unguarded(cell)));
        }
        let row = fields.row(line).and_then(|row| {
            self.seen
                .check(self.file, &row)
                .map(|()| row)
                .map_err(|it| vec![it])
        });
        match row {
            Ok(row) => self.push(row, locate),
            Err(diagnostics) => {
                for (key, diagnostic) in diagnostics {
                    let column = keys.iter().position(|it| *it == Some(key));
                    self.report(
                        diagnostic,
                        locate(
                            column
                                .or(keys.iter().position(|it| it.is_some_and(is_size)))
                                .unwrap_or(0),
                        ),
                    );
                }
            }
        }
    }

    fn matrix_row(
        &mut self,
        line: usize,
        cells: &[&str],
        names: usize,
        destinations: &[Option<NodeId>],
        unit: Option<Unit>,
        locate: Locate,
    ) {
        let (network, source) = (self.network, cells.get(names).copied().unwrap_or_default());
        if is_margin(source, network) {
            return self.report(
                Diagnostic::new(format!("the row \"{source}\" is not read"), "remove it").warning(),
                locate(names),
            );
        } else if let Err(diagnostic) = find_node(network, source) {
            return self.report(diagnostic, locate(names));
        }
        let unit = unit.or(self.title_unit).unwrap_or(Unit::Slots);
        for ((at, cell), destination) in cells.iter().enumerate().skip(names + 1).zip(destinations)
        {
            let is_blank = ["", "-", "–", "—", "x", "X"].contains(cell)
                || number::number(cell, Style::Point) == Ok(0.0);
            let Some(destination) = destination.filter(|_| !is_blank) else {
                continue;
            };
            let ends = ends(network, source, network.node_name(destination));
            match ends.and_then(|(from, to)| {
                Ok(Demand::new(
                    "",
                    from,
                    to,
                    number::size(cell, unit, self.style)?,
                ))
            }) {
                Ok(demand) => self.push(
                    Row {
                        demand: Demand {
                            id: content_id(network, &demand),
                            ..demand
                        },
                        has_id: false,
                        line,
                    },
                    locate,
                ),
                Err(diagnostic) => self.report(diagnostic, locate(at)),
            }
        }
    }

    fn push(&mut self, row: Row, locate: Locate) {
        if self.rows.len() < limits::DEMANDS {
            self.rows.push(row);
        } else {
            self.report(too_many(), locate(0));
        }
    }

    /// A table with nothing but comments lacks nothing.
    pub fn missing_header(&self) -> Option<Diagnostic> {
        let first = self.titles.first().filter(|_| self.header.is_none())?;
        let remedy = "name the columns `source`, `destination`, and `slots` or `gbps`; a matrix has node names across and down";
        Some(
            self.in_sheet(Diagnostic::new(
                "no row names a source and a destination column",
                remedy,
            ))
            .at(first.clone()),
        )
    }

    pub fn finish(self) -> DemandFile {
        DemandFile {
            rows: if self.diagnostics.has_errors() {
                Vec::new()
            } else {
                self.rows
            },
            diagnostics: self.diagnostics.finish(),
        }
    }
}
