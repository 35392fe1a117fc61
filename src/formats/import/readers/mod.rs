//! Tells each file's format by what only that format has, and reads it.

mod attributes;
mod bare_edge_list;
mod edge_list;
mod geo_json;
mod gnpy;
mod gnpy_equipment;
mod gnpy_requests;
mod gnpy_workbook;
mod graph;
mod kml;
mod link_table;
mod net2plan;
mod sndlib;
mod sndlib_native;

use super::Input;
use super::draft::Draft;
use crate::formats::Diagnostic;
use crate::formats::account::{Account, quoted};
use crate::formats::decode::Text;
use crate::formats::grid::{self, Grid, Package};
use crate::formats::tree::{Entry, Tree};
use link_table::FORMATS;

pub enum Content {
    Draft(Box<Draft>),
    /// A table of demands, which can be read only once the network is known.
    Table,
}

impl Content {
    pub fn draft(&self) -> Option<&Draft> {
        match self {
            Self::Draft(draft) => Some(draft),
            Self::Table => None,
        }
    }
}

/// What a table that could hold either is taken for.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Tables {
    ByTheirHeadings,
    AreLinks,
    AreDemands,
}

pub fn read(input: &Input) -> Result<Content, Diagnostic> {
    read_with(input, Tables::ByTheirHeadings)
}

pub fn read_for_demands(input: &Input) -> Result<Content, Diagnostic> {
    read_with(input, Tables::AreDemands)
}

pub fn read_as_links(input: &Input) -> Result<Draft, Diagnostic> {
    match read_with(input, Tables::AreLinks)? {
        Content::Draft(draft) => Ok(*draft),
        Content::Table => Err(Diagnostic::new(
            "this file holds demands, but no network",
            "name the network's file too, or use --into",
        )),
    }
}

fn read_with(input: &Input, tables: Tables) -> Result<Content, Diagnostic> {
    let mut account = Account::default();
    let draft = match zipped_kml(&input.bytes)? {
        Some(bytes) => read_text(&Text::decode(&bytes)?, tables, &mut account)?,
        None if grid::is_workbook(&input.bytes) => {
            read_workbook(&input.bytes, tables, &mut account)?
        }
        None if input.file.to_lowercase().ends_with(".toml") => None,
        None => read_text(&Text::decode(&input.bytes)?, tables, &mut account)?,
    };
    let Some(mut draft) = draft else {
        return Ok(Content::Table);
    };
    if draft.nodes.is_empty()
        && draft.links.is_empty()
        && draft.demands.is_empty()
        && draft.map.is_empty()
        && draft.equipment.is_none()
    {
        return Err(Diagnostic::new(
            format!("this {} has no nodes, links or demands", draft.format),
            FORMATS,
        ));
    }
    draft.file.clone_from(&input.file);
    draft.remarks.extend(account.remarks());
    Ok(Content::Draft(draft.into()))
}

/// The document in a .kmz.
fn zipped_kml(bytes: &[u8]) -> Result<Option<Vec<u8>>, Diagnostic> {
    if !Package::is_one(bytes) {
        return Ok(None);
    }
    let mut package = Package::open(bytes)?;
    if package.count(".kml") > 1 {
        return Err(Diagnostic::new(
            "this archive holds several KML files",
            "unpack it, and name each of them",
        ));
    }
    package
        .find(".kml")
        .map(|part| package.file(part))
        .transpose()
}

fn read_workbook(
    bytes: &[u8],
    tables: Tables,
    account: &mut Account,
) -> Result<Option<Draft>, Diagnostic> {
    let grid = Grid::of_workbook(bytes, account)?;
    let draft = match tables {
        _ if gnpy_workbook::has_services(&grid) => Some(gnpy_workbook::read(&grid, account)?),
        Tables::AreDemands => None,
        _ if gnpy_workbook::has_sites(&grid) => Some(gnpy_workbook::read(&grid, account)?),
        _ => edge_list::read_workbook(&grid, tables == Tables::AreLinks, account)?,
    };
    grid.report_unread(account);
    Ok(draft)
}

/// None for a table of demands.
fn read_text(
    text: &Text,
    tables: Tables,
    account: &mut Account,
) -> Result<Option<Draft>, Diagnostic> {
    type Reader = fn(Entry) -> Result<Draft, Diagnostic>;
    let parsed: Option<(Tree, Reader)> = match text.content.trim_start().chars().next() {
        None => {
            return Err(Diagnostic::new(
                "this file is empty",
                "fetch or export it again",
            ));
        }
        Some('`' | '/')
            if ["```", "//", "/*"]
                .iter()
                .any(|mark| text.content.trim_start().starts_with(mark)) =>
        {
            let cause =
                "this file begins with a comment or a code fence, which its format does not have";
            return Err(Diagnostic::new(cause, "remove those lines").at(text.place(0..1)));
        }
        Some('<') => Some((Tree::of_xml(text)?, read_xml)),
        Some('{' | '[') => Some((Tree::of_json(text)?, read_json)),
        _ if sndlib_native::is_one(text) => {
            Some((sndlib_native::parse(text)?, sndlib::read_native))
        }
        _ if Tree::is_gml(text) => Some((Tree::of_gml(text)?, graph::read_gml)),
        _ => None,
    };
    let mut draft = match parsed {
        Some((tree, read)) => Some(read(tree.root()).inspect(|_| tree.report_unread(account))?),
        None if tables == Tables::AreDemands => None,
        None => edge_list::read_text(text, tables == Tables::AreLinks, account)?,
    };
    if let Some(draft) = draft.as_mut().filter(|_| text.is_guessed) {
        draft.remarks.add("assumed: Windows-1252, as the file is not UTF-8; if names look wrong, save it as UTF-8");
    }
    Ok(draft)
}

fn read_xml(root: Entry) -> Result<Draft, Diagnostic> {
    match root.key() {
        "graphml" => graph::read_graphml(root),
        "kml" => kml::read(root),
        "network"
            if root
                .child("networkStructure")
                .or(root.child("demands"))
                .is_some() =>
        {
            sndlib::read_xml(root)
        }
        "network" if net2plan::is_one(root) => net2plan::read(root),
        other => Err(Diagnostic::new(
            format!(
                "this XML, which begins with {}, is in no known format",
                quoted(other)
            ),
            FORMATS,
        )
        .at(root.place())),
    }
}

fn read_json(root: Entry) -> Result<Draft, Diagnostic> {
    // YANG and web services wrap the same content in a named member or two.
    let members = || root.entries().filter(|entry| !entry.key().is_empty());
    let find = |is_one: fn(Entry) -> bool| {
        let found = [root]
            .into_iter()
            .chain(members())
            .find(|&entry| is_one(entry));
        found.or_else(|| {
            members()
                .flat_map(Entry::entries)
                .find(|&entry| !entry.key().is_empty() && is_one(entry))
        })
    };
    if let Some(features) = find(geo_json::is_one) {
        geo_json::read(features)
    } else if let Some(package) = find(geo_json::is_open_fibre) {
        geo_json::read_open_fibre(package)
    } else if let Some(library) = find(gnpy_equipment::is_one) {
        gnpy_equipment::read(library)
    } else if let Some(graph) = find(graph::is_node_link) {
        graph::read_node_link(graph)
    } else {
        match (find(gnpy::is_network), find(gnpy_requests::is_one)) {
            (None, None) => Err(Diagnostic::new(
                "this JSON has no `nodes` with `links`, no `elements`, `path-request`, `Transceiver`, `features` or `networks`",
                FORMATS,
            )),
            (network, requests) => gnpy::read(network, requests),
        }
    }
}
