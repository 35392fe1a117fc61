//! GNPy's workbooks: the sheets Nodes, Links and Service.

use super::{Draft, DraftDemand, DraftLink, DraftNode, FORMATS, float};
use crate::formats::Diagnostic;
use crate::formats::workbook::{Sheet, place};
use crate::model::text::fold;

struct Row<'a> {
    sheet: &'a str,
    line: usize,
    header: &'a [String],
    cells: &'a [String],
}

impl Row<'_> {
    /// The cells under every heading that begins with `heading`: east first, then west.
    fn all(&self, heading: &str) -> impl Iterator<Item = (usize, &str)> {
        let cells = self.cells.iter().zip(self.header).enumerate();
        cells
            .filter(move |(_, (_, it))| fold(it).starts_with(heading))
            .map(|(at, (cell, _))| (at, cell.trim()))
            .filter(|it| !it.1.is_empty())
    }

    fn get(&self, heading: &str) -> Option<&str> {
        self.all(heading).next().map(|(_, cell)| cell)
    }

    fn diagnostic(&self, cell: usize, cause: String) -> Diagnostic {
        let cells: Vec<_> = self.cells.iter().map(String::as_str).collect();
        Diagnostic::new(
            format!("in the sheet {}, {cause}", self.sheet),
            "mend the cell",
        )
        .at(place(self.line, &cells, cell))
    }

    fn require(&self, heading: &str) -> Result<&str, Diagnostic> {
        self.get(heading)
            .ok_or_else(|| self.diagnostic(0, format!("this row has no {heading}")))
    }

    /// The largest of the cells.
    fn number(&self, heading: &str) -> Result<Option<f64>, Diagnostic> {
        let read = |(at, cell): (usize, &str)| {
            float(cell).ok_or_else(|| self.diagnostic(at, format!("\"{cell}\" is not a number")))
        };
        Ok(self
            .all(heading)
            .map(read)
            .collect::<Result<Vec<_>, _>>()?
            .into_iter()
            .reduce(f64::max))
    }
}

/// The rows under the one that begins with `first_heading`.
fn rows<'a>(sheets: &'a [Sheet], name: &str, first_heading: &str) -> Option<Vec<Row<'a>>> {
    let sheet = sheets.iter().find(|sheet| fold(&sheet.name) == name)?;
    let mut rows = sheet
        .rows
        .iter()
        .filter(|(_, cells)| cells.iter().any(|cell| !cell.trim().is_empty()));
    let (_, header) =
        rows.find(|(_, cells)| cells.iter().any(|cell| fold(cell) == first_heading))?;
    Some(
        rows.map(|(&line, cells)| Row {
            sheet: &sheet.name,
            line,
            header,
            cells,
        })
        .collect(),
    )
}

pub fn read(sheets: &[Sheet]) -> Result<Draft, Diagnostic> {
    let mut draft = Draft {
        directed: Some(false),
        unit: Some(1.0),
        ..Draft::of("GNPy workbook")
    };
    let (nodes, services) = (
        rows(sheets, "nodes", "city"),
        rows(sheets, "service", "source"),
    );
    if nodes.is_none() && services.is_none() {
        return Err(Diagnostic::new(
            "this workbook has no sheet Nodes or Service as GNPy writes them",
            FORMATS,
        ));
    }
    for row in rows(sheets, "links", "node a").unwrap_or_default() {
        draft.link(
            row.require("node a")?,
            row.require("node z")?,
            row.number("distance")?,
        );
    }
    let mut joined = 0;
    for row in nodes.unwrap_or_default() {
        let city = row.require("city")?;
        if let Some(kind) = row
            .get("type")
            .filter(|kind| !["roadm", "ila", "fused"].contains(&&*fold(kind)))
        {
            draft
                .remarks
                .push(format!("assumed: {city} is no ROADM, as its type \"{kind}\" is none of ROADM, ILA and FUSED"));
        }
        if row.get("type").is_none_or(|kind| fold(kind) != "roadm")
            && join_through(&mut draft.links, city)
        {
            joined += 1;
            continue;
        }
        let mut node = DraftNode::new(
            city,
            None,
            row.number("longitude")?,
            row.number("latitude")?,
        );
        node.aliases = vec![format!("roadm {city}"), format!("trx {city}")];
        draft.nodes.push(node);
    }
    if joined > 0 {
        draft
            .remarks
            .push(format!("assumed: ROADMs are the nodes; {joined} amplifier and splice sites were joined into links"));
    }
    for row in services.unwrap_or_default() {
        let rate = row.number("path bandwidth")?.unwrap_or(0.0);
        let mut demand = DraftDemand::new(
            row.get("route id"),
            row.require("source")?,
            row.require("destination")?,
            rate,
        );
        let items = |heading| {
            row.get(heading)
                .into_iter()
                .flat_map(|list| list.split('|'))
                .map(str::trim)
        };
        demand.via = items("routing: path").map(Into::into).collect();
        demand.unmet = items("routing: disjoint from")
            .map(|other| format!("disjoint from demand {other}"))
            .collect();
        draft.demands.push(demand);
    }
    draft.left_out(
        draft.demands.len(),
        "the services' transceivers, modes, spacing and power; the rate picks the slots",
    );
    let is_other = |sheet: &&Sheet| !["nodes", "links", "service"].contains(&&*fold(&sheet.name));
    draft.remarks.extend(
        sheets
            .iter()
            .filter(is_other)
            .map(|sheet| format!("left out: the sheet {}", sheet.name)),
    );
    Ok(draft)
}

/// Makes one link of the two that meet at a site. As in GNPy, a site with more or fewer is a ROADM.
fn join_through(links: &mut Vec<DraftLink>, site: &str) -> bool {
    let touching: Vec<_> = (0..links.len())
        .filter(|&at| (links[at].from == site) != (links[at].to == site))
        .collect();
    let [first, second] = touching[..] else {
        return false;
    };
    let far_end = |link: &DraftLink| {
        if link.from == site {
            link.to.clone()
        } else {
            link.from.clone()
        }
    };
    let second = links.remove(second);
    links[first] = DraftLink {
        from: far_end(&links[first]),
        to: far_end(&second),
        km: links[first].km.zip(second.km).map(|(a, b)| a + b),
    };
    true
}
