//! An edge list without a header: two nodes and maybe a length in each line. Much else has two
//! words in a line, so a file must show that it is one.

use std::collections::{BTreeMap, BTreeSet};

use super::attributes::WEIGHT_REMARK;
use super::link_table::{self, FORMATS, Sites};
use crate::formats::account::{Account, Finding, shortened};
use crate::formats::grid::{Cell, Row, Separator, Sheet, Table};
use crate::formats::headings::{self, WEIGHT_RANK};
use crate::formats::import::draft::Draft;
use crate::formats::number::Style;
use crate::formats::{Diagnostic, Location, units};

const ADD_A_HEADER: &str =
    "if it is an edge list, begin it with a header such as: source,target,km";
/// A matrix shows itself within so many rows.
const SAMPLE_ROWS: usize = 300;

/// The cells before any comment.
fn width(row: &Row) -> usize {
    row.filled()
        .take_while(|(_, cell)| !cell.text.starts_with('#'))
        .last()
        .map_or(0, |(column, _)| column + 1)
}

/// How much a line looks like a link under a separator.
pub fn likeness(row: &Row, separator: Separator) -> usize {
    let has_mark = |column| row.text(column).contains([',', ';', '|', '\t']);
    let is_length =
        row.text(2).starts_with('{') || units::length(row.text(2), 1.0, Style::Point).is_ok();
    match width(row) {
        0 | 1 => 0,
        _ if separator == Separator::Spaces && (has_mark(0) || has_mark(1))
            || row.text(1).contains(['\t', ';']) =>
        {
            0
        }
        2 => 2,
        _ if is_length => 3,
        _ => 1,
    }
}

fn data_rows<'a>(sheet: &'a Sheet) -> impl Iterator<Item = Row<'a>> {
    sheet
        .rows()
        .filter(|row| !row.begins_with_hash && !row.text(0).starts_with('%'))
}

/// Whether it is a square or a triangle of numbers, with nothing on its diagonal or mirrored in it.
pub fn is_matrix(sheet: &Sheet) -> bool {
    let rows: Vec<_> = data_rows(sheet)
        .skip_while(|row| width(row) == 1 && row.text(0) != "0")
        .take(SAMPLE_ROWS)
        .collect();
    let is_blank = |text: &str| {
        ["", "-", "x", "inf", "-1"].contains(&&*text.to_lowercase()) || text.parse() == Ok(0.0)
    };
    let is_square = |top: usize, left: usize| {
        let cell = |row: usize, column: usize| rows[top + row].text(left + column);
        let size = rows.len().saturating_sub(top);
        let widest = rows
            .iter()
            .skip(top)
            .map(width)
            .max()
            .unwrap_or(0)
            .saturating_sub(left);
        let is_triangle = widest + 1 == size && widest > 3;
        let is_cut_short = size == SAMPLE_ROWS && widest > size;
        if size < 3 || !(widest == size || is_triangle || is_cut_short) {
            return false;
        }
        let all = |holds: &dyn Fn(usize, usize) -> bool| {
            (0..size).all(|row| (0..size).all(|column| holds(row, column)))
        };
        let is_number = |text: &str| is_blank(text) || !text.contains(char::is_alphabetic);
        let has_blank_diagonal = (0..size).all(|at| is_blank(cell(at, at)));
        let is_mirrored = all(&|row, column| cell(row, column) == cell(column, row));
        all(&|row, column| is_number(cell(row, column)))
            && (has_blank_diagonal || is_mirrored || widest > 3)
    };
    // Without headings, with them on the left, or with them on both sides.
    is_square(0, 0) || is_square(0, 1) || is_square(1, 1)
}

/// The length in NetworkX's `{'weight': 60}`. Its other keys are reported.
fn km_in_dictionary(
    text: &str,
    unread: &mut Vec<String>,
    draft: &mut Draft,
) -> Result<Option<f64>, Diagnostic> {
    let plain = |text: &str| text.trim().trim_matches(['\'', '"']).to_owned();
    let pairs = text
        .trim_matches(['{', '}'])
        .split(',')
        .filter_map(|pair| pair.split_once(':'));
    let mut pairs: Vec<_> = pairs
        .take(1000)
        .map(|(key, value)| (plain(key), plain(value)))
        .collect();
    let lengths = pairs
        .iter()
        .enumerate()
        .filter_map(|(at, (key, _))| Some((at, headings::length(key)?)));
    let length = lengths
        .min_by_key(|(_, heading)| heading.rank)
        .map(|(at, heading)| (pairs.remove(at).1, heading));
    for (key, _) in pairs {
        if unread.len() < 100 && !unread.contains(&key) {
            unread.push(key);
        }
    }
    draft.remarks.extend(
        length
            .as_ref()
            .filter(|it| it.1.rank == WEIGHT_RANK)
            .map(|_| WEIGHT_REMARK.into()),
    );
    length
        .map(|(value, heading)| units::length(&value, heading.km.unwrap_or(1.0), Style::Point))
        .transpose()
}

/// The counts of nodes and links that stand above the links, and the line of the last.
fn counts(sheet: &Sheet) -> (Vec<usize>, usize) {
    let (mut counts, mut line, mut rows) = (Vec::new(), 0, data_rows(sheet).peekable());
    while let Some(row) = rows.next().filter(|_| counts.len() < 2) {
        let numbers: Option<Vec<usize>> = (0..width(&row).min(3))
            .map(|column| row.text(column).parse().ok())
            .collect();
        let links_below = || data_rows(sheet).count() - 1;
        let has_lengths_below = rows.peek().is_some_and(|next| width(next) > 2);
        match numbers.as_deref() {
            Some(&[count]) => counts.push(count),
            Some(&[nodes, links])
                if counts.is_empty()
                    && (has_lengths_below || links == links_below() && fits(sheet, nodes)) =>
            {
                counts = vec![nodes, links]
            }
            _ => break,
        }
        line = row.line;
    }
    (counts, line)
}

/// Whether the lines after the first name just so many nodes.
fn fits(sheet: &Sheet, nodes: usize) -> bool {
    let names = data_rows(sheet)
        .skip(1)
        .take(100_000)
        .flat_map(|row| [0, 1].map(|column| row.text(column).to_owned()));
    names.collect::<BTreeSet<_>>().len() == nodes
}

/// Why the links that were read are more likely something else, and the line that shows it.
fn doubt(sheet: &Sheet, draft: &Draft) -> Option<(&'static str, usize)> {
    let (first, mut degrees) = (draft.links.first()?, BTreeMap::<&str, usize>::new());
    for link in &draft.links {
        [&link.from, &link.to]
            .into_iter()
            .for_each(|end| *degrees.entry(end).or_default() += 1);
    }
    let is_fraction = |name: &str| {
        name.parse::<f64>()
            .is_ok_and(|number| number.fract() != 0.0 || number < 0.0)
    };
    let numbers: Option<Vec<u64>> = draft
        .links
        .iter()
        .map(|link| link.from.parse().ok())
        .collect();
    let counts_up = numbers.is_some_and(|it| {
        it.len() > 2
            && it
                .windows(2)
                .all(|pair| pair[0].checked_add(1) == Some(pair[1]))
    });
    let is_apart = degrees[&*first.from] == 1 && degrees[&*first.to] == 1;
    if let Some(link) = draft
        .links
        .iter()
        .find(|link| is_fraction(&link.to) && !link.to.contains(['e', 'E']))
    {
        Some((
            "this line has an amount or a coordinate where a link has its second node",
            link.line,
        ))
    } else if counts_up && data_rows(sheet).last().is_some_and(|row| width(&row) > 3) {
        Some((
            "the first column may number the links, or name a node",
            first.line,
        ))
    } else if draft.links.len() > 2 && degrees.values().all(|&degree| degree == 1) {
        Some((
            "no two lines share a node, so these are hardly links",
            first.line,
        ))
    } else if draft.links.len() > 1 && is_apart && first.km.is_none() {
        Some((
            "this line shares no node with any other, so it may be a title or a header",
            first.line,
        ))
    } else {
        None
    }
}

pub fn read(
    sheet: &Sheet,
    sites: &mut Sites,
    draft: &mut Draft,
    account: &mut Account,
) -> Result<(), Diagnostic> {
    let ((counts, last_count_line), mut unread_keys) = (counts(sheet), Vec::new());
    let mut table = Table::new(sheet, Row::default(), account);
    (0..3).for_each(|column| table.take(column, None));
    for row in table
        .rows()
        .filter(|row| row.line > last_count_line && !row.text(0).starts_with('%'))
    {
        let unit = Some(row.text(3)).filter(|unit| units::length_unit(unit).is_some());
        if unit.is_some() {
            table.take(3, None);
        }
        if !link_table::is_data(&mut table, &row)? {
            continue;
        }
        let wrong = |cause: String, column| {
            let remedy =
                format!("an edge list has two nodes and a length in km in each line; {FORMATS}");
            sheet.locate(Diagnostic::new(cause, remedy), &row, column)
        };
        let name = |column: usize| {
            let text = row
                .cells
                .get(column)
                .filter(|_| column < width(&row))
                .map_or(Ok(""), Cell::value);
            text.ok()
                .filter(|text| !text.is_empty())
                .ok_or_else(|| wrong("this line does not name two nodes".into(), column))
        };
        let ends = [name(0)?, name(1)?];
        table.observe_amount(&row, 2);
        let km = match row
            .cells
            .get(2)
            .filter(|cell| width(&row) > 2 && !cell.is_empty())
        {
            None => Ok(None),
            Some(cell) if cell.text.starts_with('{') => {
                km_in_dictionary(&cell.text, &mut unread_keys, draft)
            }
            Some(cell) => {
                link_table::km_in(cell, unit.unwrap_or(""), None, sheet.style()).map(Some)
            }
        };
        sites.add_link(ends, km.map_err(|it| wrong(it.cause, 2))?, row.line, draft)?;
    }
    table.finish(|_| None).map_or(Ok(()), Err)?;
    unread_keys
        .iter()
        .for_each(|key| account.add(Finding::UnreadKey, "", shortened(key), || None));
    if let Some((cause, line)) = doubt(sheet, draft) {
        return Err(Diagnostic::new(cause, ADD_A_HEADER).at(Location::of_line(line)));
    } else if counts
        .iter()
        .zip([draft.nodes.len(), draft.links.len()])
        .any(|(said, found)| *said != found)
    {
        draft.remarks.add(format!(
            "assumed: the lines count, not the totals {counts:?} above them"
        ));
    }
    Ok(())
}
