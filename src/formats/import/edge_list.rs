//! Edge lists as text or CSV: two nodes and maybe a length in each line.

use std::collections::BTreeSet;

use super::{Draft, DraftNode, FORMATS, LENGTH_KEYS};
use crate::formats::Diagnostic;
use crate::formats::decode::Text;
use crate::formats::number::{Style, number};
use crate::model::text::fold;

const FROM: [&str; 9] = [
    "source", "src", "from", "a", "node_a", "node1", "u", "origin", "node_1",
];
const TO: [&str; 11] = [
    "target",
    "destination",
    "dst",
    "dest",
    "to",
    "b",
    "node_b",
    "node_z",
    "node2",
    "v",
    "node_2",
];

fn cells(line: &str, separator: Option<u8>) -> Vec<String> {
    let Some(separator) = separator else {
        return line.split_whitespace().map(Into::into).collect();
    };
    let reader = csv::ReaderBuilder::new()
        .delimiter(separator)
        .has_headers(false)
        .from_reader(line.as_bytes());
    let record = reader
        .into_records()
        .next()
        .and_then(Result::ok)
        .unwrap_or_default();
    record.iter().map(|cell| cell.trim().into()).collect()
}

/// The columns of both ends and of the length, if this row names them.
fn header(cells: &[String]) -> Option<(usize, usize, Option<usize>)> {
    let names: Vec<_> = cells
        .iter()
        .map(|it| fold(it).replace(['(', ')'], "").replace(' ', "_"))
        .collect();
    let column = |keys: &[&str]| {
        keys.iter()
            .find_map(|key| names.iter().position(|name| name == key))
    };
    let (from, to, length) = (
        column(&FROM)?,
        column(&TO)?,
        column(&LENGTH_KEYS).or(column(&["weight"])),
    );
    // Nodes may well be called A and B.
    (names[from].len() > 1 || length.is_some()).then_some((from, to, length))
}

pub fn read(text: &Text) -> Result<Draft, Diagnostic> {
    let is_data = |line: &str| {
        !line.trim().is_empty()
            && !line.trim_start().starts_with(['#', '%'])
            && !line.starts_with("sep=")
    };
    let lines: Vec<_> = text
        .content
        .lines()
        .enumerate()
        .filter(|(_, line)| is_data(line))
        .collect();
    let last = lines.last().map_or("", |(_, line)| line.trim());
    let separator = b"\t;,"
        .iter()
        .copied()
        .find(|&mark| last.contains(char::from(mark)) && !last.ends_with('}'));
    let style = if separator == Some(b';') {
        Style::Unsure
    } else {
        Style::Point
    };
    let rows: Vec<_> = lines
        .iter()
        .map(|&(index, line)| (index + 1, cells(line, separator)))
        .collect();
    let named = rows
        .iter()
        .take(20)
        .enumerate()
        .find_map(|(at, (_, cells))| Some((at + 1, header(cells)?)));
    let (skipped, (from, to, length)) = named.unwrap_or((0, (0, 1, Some(2))));
    let (mut draft, mut seen, mut counts) = (Draft::of("edge list"), BTreeSet::new(), Vec::new());
    for (line, cells) in rows[skipped..]
        .iter()
        .filter(|(_, cells)| cells.iter().any(|cell| !cell.is_empty()))
    {
        let at = |diagnostic: Diagnostic| diagnostic.at(text.place_at(*line, 1));
        let cell = |column: usize| {
            cells
                .get(column)
                .filter(|cell| !cell.is_empty() && *cell != "{}")
        };
        if let ([count], true) = (&cells[..], draft.links.is_empty())
            && let Ok(count) = count.parse::<usize>()
        {
            counts.push(count);
            continue;
        }
        let (a, b) = cell(from).zip(cell(to)).ok_or_else(|| {
            at(Diagnostic::new(
                "this line does not name two nodes",
                FORMATS,
            ))
        })?;
        let km = length
            .and_then(cell)
            .map(|km| number(km.trim_end_matches("km"), style))
            .transpose();
        draft.link(
            a,
            b,
            km.map_err(|diagnostic| {
                at(Diagnostic::new(
                    diagnostic.cause,
                    format!(
                        "an edge list has two nodes and a length in km in each line; {FORMATS}"
                    ),
                ))
            })?,
        );
        draft.nodes.extend(
            [a, b]
                .into_iter()
                .filter(|&key| seen.insert(key))
                .map(|key| DraftNode::new(key, None, None, None)),
        );
    }
    if draft.links.is_empty() {
        return Err(Diagnostic::new("no links were found", FORMATS));
    }
    draft.nodes.sort_by_key(|node| node.key.parse::<u64>().ok());
    if !counts.is_empty()
        && !counts
            .iter()
            .zip([draft.nodes.len(), draft.links.len()])
            .all(|(said, found)| *said == found)
    {
        draft.remarks.push(format!(
            "assumed: the lines count, not the totals {counts:?} above them"
        ));
    }
    let widest = rows[skipped..]
        .iter()
        .map(|(_, cells)| cells.len())
        .max()
        .unwrap_or(0);
    draft.left_out(
        widest.saturating_sub(2 + usize::from(length.is_some())),
        "further columns",
    );
    Ok(draft)
}
