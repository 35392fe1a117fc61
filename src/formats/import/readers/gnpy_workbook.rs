//! GNPy's workbooks: the sheets Nodes, Links and Service.

use std::collections::{BTreeMap, BTreeSet};

use super::link_table::{self, LinkColumns, Sites, is_data, required};
use crate::formats::account::{Account, quoted};
use crate::formats::grid::{self, Grid, MOST_TITLE_ROWS, Row, Sheet, StatedUnit, Table};
use crate::formats::import::draft::{Draft, DraftDemand, LinkRecords};
use crate::formats::import::{geodesy, splice};
use crate::formats::number::{self, Style, Unit};
use crate::formats::units::{self, Evidence, Measure};
use crate::formats::{Diagnostic, Location};
use crate::model::Size;
use crate::model::text::fold;

/// What GNPy takes for a span whose distance is blank.
const BLANK_SPAN_KM: f64 = 80.0;
const SITE_HEADINGS: [&str; 4] = ["city", "name", "node", "site"];

/// The first column whose heading begins with these words.
fn column(header: &Row, start: &str) -> Option<usize> {
    header
        .filled()
        .find(|(_, cell)| units::words(&cell.text).join(" ").starts_with(start))
        .map(|it| it.0)
}

fn named_sheet<'a>(grid: &'a Grid, name: &str) -> Option<&'a Sheet<'a>> {
    grid.sheets()
        .find(|sheet| sheet.name().is_some_and(|it| fold(it) == name))
}

fn site_column(header: &Row) -> Option<usize> {
    SITE_HEADINGS
        .iter()
        .find_map(|name| header.filled().find(|(_, cell)| fold(&cell.text) == *name))
        .map(|it| it.0)
}

fn headed<'a>(
    grid: &'a Grid,
    name: &str,
    is_header: impl Fn(&Row) -> bool,
) -> Option<(&'a Sheet<'a>, Row<'a>)> {
    let sheet = named_sheet(grid, name)?;
    Some((sheet, sheet.rows().take(MOST_TITLE_ROWS).find(is_header)?))
}

fn sites_table<'a>(grid: &'a Grid) -> Option<(&'a Sheet<'a>, Row<'a>)> {
    headed(grid, "nodes", |row| site_column(row).is_some())
}

fn services_table<'a>(grid: &'a Grid) -> Option<(&'a Sheet<'a>, Row<'a>)> {
    let has = |row: &Row, start| column(row, start).is_some();
    headed(grid, "service", |row| {
        has(row, "source")
            && has(row, "destination")
            && (has(row, "path bandwidth") || has(row, "route id"))
    })
}

pub fn has_sites(grid: &Grid) -> bool {
    sites_table(grid).is_some()
}

pub fn has_services(grid: &Grid) -> bool {
    services_table(grid).is_some()
}

fn take<const N: usize>(table: &mut Table, starts: [&str; N]) -> [Option<usize>; N] {
    starts.map(|start| column(&table.header, start).inspect(|&at| table.take(at, None)))
}

fn text<'a>(
    table: &Table,
    row: &'a Row,
    column: Option<usize>,
) -> Result<Option<&'a str>, Diagnostic> {
    let filled = column.filter(|&at| row.cells.get(at).is_some_and(|cell| !cell.is_empty()));
    filled.map(|at| required(table, row, at)).transpose()
}

/// The type of each site, by its key.
fn read_sites(
    mut table: Table,
    sites: &mut Sites,
    draft: &mut Draft,
) -> Result<BTreeMap<String, String>, Diagnostic> {
    let name = site_column(&table.header).unwrap_or(0);
    table.take(name, None);
    let ([lon, lat, kind], mut kinds) = (take(&mut table, ["lon", "lat", "type"]), BTreeMap::new());
    for row in table.rows() {
        if !is_data(&mut table, &row)? {
            continue;
        }
        let site = required(&table, &row, name)?;
        if sites.is_known(site) {
            return Err(table.sheet.locate(
                Diagnostic::new(
                    format!("the site {} is listed twice", quoted(site)),
                    "remove one",
                ),
                &row,
                name,
            ));
        }
        let degrees = |column: Option<usize>| {
            let read = |text: &str| {
                number::number(&text.replace(',', "."), Style::Point)
                    .map_err(|it| table.sheet.locate(it, &row, column.unwrap_or(0)))
            };
            text(&table, &row, column)?.map(read).transpose()
        };
        kinds.insert(
            sites.key(site, row.line, draft)?,
            fold(text(&table, &row, kind)?.unwrap_or_default()),
        );
        if let Some(node) = draft.nodes.last_mut() {
            node.position = degrees(lon)?.zip(degrees(lat)?).map(Into::into);
        }
    }
    table.finish(|_| None).map_or(Ok(kinds), Err)
}

fn gbps(table: &Table, row: &Row, column: usize) -> Result<f64, Diagnostic> {
    let Some(cell) = row
        .cells
        .get(column)
        .filter(|cell| !cell.is_empty() && cell.text != "0")
    else {
        return Ok(0.0);
    };
    let heading = table.header.text(column);
    let stated = match units::unit_in(heading) {
        Evidence::Unit(unit) => Some(StatedUnit::new(unit, "heading", heading)),
        _ => None,
    };
    let not_a_rate = || Diagnostic::new("this bandwidth is not given as a rate", "give it in Gb/s");
    let Measure::Gbps(unit) =
        grid::unit_of(cell, "", stated.as_ref())?.unwrap_or(Measure::Gbps(1.0))
    else {
        return Err(not_a_rate());
    };
    match number::size(cell.amount()?, Unit::Rate(unit), Style::Point)? {
        Size::Gbps(gbps) => Ok(gbps),
        Size::Slots(_) => Err(not_a_rate()),
    }
}

fn read_services(mut table: Table, draft: &mut Draft) -> Result<(), Diagnostic> {
    let starts = [
        "route id",
        "source",
        "destination",
        "path bandwidth",
        "routing path",
        "routing disjoint from",
    ];
    let [id, source, destination, bandwidth, path, disjoint] = take(&mut table, starts);
    for row in table.rows() {
        if !is_data(&mut table, &row)? {
            continue;
        }
        let ends = [
            required(&table, &row, source.unwrap_or(0))?,
            required(&table, &row, destination.unwrap_or(0))?,
        ];
        let rate = bandwidth.map_or(Ok(0.0), |at| {
            gbps(&table, &row, at).map_err(|it| table.sheet.locate(it, &row, at))
        })?;
        let mut demand = DraftDemand::new(text(&table, &row, id)?, ends, rate, row.line);
        let items = |column| {
            text(&table, &row, column).map(|list| {
                list.into_iter()
                    .flat_map(|it| it.split('|'))
                    .map(str::trim)
                    .filter(|it| !it.is_empty())
            })
        };
        demand.via = items(path)?.map(Into::into).collect();
        demand.unmet = items(disjoint)?
            .map(|other| format!("disjoint from demand {other}"))
            .collect();
        draft.add_demand(demand)?;
    }
    table.finish(|_| None).map_or(Ok(()), Err)
}

/// Before spans are joined, so that one blank does not lose the lengths beside it.
fn fill_blank_distances(draft: &mut Draft) {
    let places: BTreeMap<_, _> = draft
        .nodes
        .iter()
        .filter_map(|node| {
            Some((
                &node.key,
                node.position.filter(|&it| geodesy::is_on_earth(it))?,
            ))
        })
        .collect();
    let (mut measured, mut assumed) = (Vec::new(), Vec::new());
    for link in draft.links.iter_mut().filter(|link| link.km.is_none()) {
        let between = places
            .get(&link.from)
            .zip(places.get(&link.to))
            .map(|(&from, &to)| geodesy::great_circle_km(from, to));
        let between = between
            .map(|km| (km * 10.0).round() / 10.0)
            .filter(|&km| km > 0.0);
        if between.is_some() {
            &mut measured
        } else {
            &mut assumed
        }
        .push(format!("{}-{}", link.from, link.to));
        link.km = between.or(Some(BLANK_SPAN_KM));
    }
    draft.remarks.list(
        "assumed: the great circle for spans whose distance is blank",
        measured,
    );
    draft.remarks.list(
        &format!("assumed: {BLANK_SPAN_KM} km, as in GNPy, for spans whose distance is blank"),
        assumed,
    );
}

/// As in GNPy, a site that is no ROADM and has two links is only passed through. It stays a node
/// if a service names it, or if the sheet marks no site as a ROADM.
fn join_amplifier_sites(kinds: &BTreeMap<String, String>, draft: &mut Draft) {
    let odd = kinds
        .iter()
        .filter(|(_, kind)| !["roadm", "ila", "fused", ""].contains(&kind.as_str()));
    draft.remarks.list(
        "assumed: sites are no ROADMs, if their type is none of ROADM, ILA and FUSED",
        odd.map(|(site, kind)| format!("{site} ({kind})")),
    );
    let marks_roadms = kinds.values().any(|kind| kind == "roadm");
    let is_passed = |key: &&String| {
        kinds
            .get(*key)
            .is_some_and(|kind| kind != "roadm" && (marks_roadms || !kind.is_empty()))
    };
    let named = draft
        .demands
        .iter()
        .flat_map(|demand| demand.via.iter().chain([&demand.from, &demand.to]));
    let named: BTreeSet<_> = named
        .map(|name| fold(name.trim_start_matches("roadm ").trim_start_matches("trx ")))
        .collect();
    let passed = draft
        .nodes
        .iter()
        .map(|node| &node.key)
        .filter(is_passed)
        .cloned();
    let (kept, passed): (Vec<_>, Vec<_>) = passed.partition(|site| named.contains(&fold(site)));
    draft.remarks.list(
        "assumed: amplifier sites that a service names are nodes",
        kept,
    );
    let joined = splice::through(draft, &passed);
    draft.remarks.count(
        "assumed: ROADMs are the nodes, and amplifier and splice sites are joined into links",
        joined,
    );
}

pub fn read(grid: &Grid, account: &mut Account) -> Result<Draft, Diagnostic> {
    let mut draft = Draft {
        link_records: LinkRecords::Parallel,
        unit: Some(1.0),
        ..Draft::of("GNPy workbook")
    };
    let (mut sites, mut kinds) = (Sites::default(), BTreeMap::new());
    if let Some((sheet, header)) = sites_table(grid) {
        kinds = read_sites(Table::new(sheet, header, account), &mut sites, &mut draft)?;
    }
    let other_links = || {
        grid.sheets().find(|sheet| {
            !kinds.is_empty() && LinkColumns::find(sheet).is_some_and(|it| it.1.has_length())
        })
    };
    if let Some(sheet) = named_sheet(grid, "links").or_else(other_links) {
        let unheaded = || {
            Diagnostic::new(
                format!("{}no row names the two ends of a link", sheet.scope()),
                "head two columns `Node A` and `Node Z`",
            )
        };
        let (header, columns) = LinkColumns::find(sheet).ok_or_else(unheaded)?;
        link_table::read(sheet, header, &columns, &mut sites, &mut draft, account)?;
    }
    if let Some(unlisted) = draft.nodes.get(kinds.len()).filter(|_| !kinds.is_empty()) {
        let unknown = Diagnostic::unknown(
            "node",
            &unlisted.key,
            kinds.keys().map(String::as_str),
            "list it in the sheet Nodes",
        );
        return Err(unknown.at(Location::of_line(unlisted.line)));
    }
    if let Some((sheet, header)) = services_table(grid) {
        read_services(Table::new(sheet, header, account), &mut draft)?;
    }
    sites.finish(&mut draft);
    fill_blank_distances(&mut draft);
    join_amplifier_sites(&kinds, &mut draft);
    Ok(draft)
}
