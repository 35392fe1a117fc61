//! Edge lists as text or in a workbook: finds their separator, and whether they have a header.

use super::bare_edge_list;
use super::link_table::{self, FORMATS, LinkColumns, Sites};
use crate::formats::Diagnostic;
use crate::formats::account::Account;
use crate::formats::decode::Text;
use crate::formats::grid::{Grid, MOST_TITLE_ROWS, Row, Separator, Sheet};
use crate::formats::import::draft::Draft;
use crate::model::text::fold;

/// The first that makes a header of some line, or else the one that makes links of the most.
fn separator(text: &Text) -> Separator {
    let lines = text
        .content
        .lines()
        .filter(|line| !line.trim().is_empty() && !line.trim_start().starts_with(['#', '%']));
    let lines: Vec<_> = lines.take(MOST_TITLE_ROWS).collect();
    let heads = |separator: &Separator| {
        lines
            .iter()
            .any(|line| LinkColumns::recognize(&separator.split(line)).is_some())
    };
    let score = |separator: &Separator| {
        lines
            .iter()
            .map(|line| bare_edge_list::likeness(&separator.split(line), *separator))
            .sum::<usize>()
    };
    // Of equals, the last is taken.
    let likeliest = || {
        [Separator::Spaces]
            .into_iter()
            .chain(Separator::MARKS)
            .max_by_key(score)
    };
    let found =
        Separator::declared(&text.content).or_else(|| Separator::MARKS.into_iter().find(heads));
    found.or_else(likeliest).unwrap_or(Separator::Spaces)
}

/// Whether the names across the top come again down the side, as in a traffic matrix.
fn has_names_across_and_down(sheet: &Sheet) -> bool {
    let rows: Vec<_> = sheet
        .rows()
        .filter(|row| !row.begins_with_hash)
        .take(MOST_TITLE_ROWS)
        .collect();
    let heads_matrix = |(at, header): (usize, &Row)| {
        let Some((side, _)) = rows.get(at + 1).and_then(|row| row.filled().next()) else {
            return false;
        };
        let across: Vec<_> = header
            .filled()
            .filter(|&(column, _)| column > side)
            .map(|(_, cell)| fold(&cell.text))
            .collect();
        let down: Vec<_> = rows[at + 1..]
            .iter()
            .map(|row| fold(row.text(side)))
            .collect();
        let is_amount = |text: &str| {
            !text.starts_with(char::is_alphabetic)
                || text.len() == 1 && text.eq_ignore_ascii_case("x")
        };
        let holds_amounts = rows[at + 1..]
            .iter()
            .take(across.len())
            .all(|row| (1..=2).all(|step| is_amount(row.text(side + step))));
        let has_corner = !header
            .cells
            .get(side)
            .is_some_and(|corner| corner.is_number());
        across.len() > 1
            && has_corner
            && holds_amounts
            && down.iter().take(2).all(|name| across.contains(name))
    };
    rows.iter().enumerate().take(10).any(heads_matrix)
}

fn matrix_refusal() -> Diagnostic {
    Diagnostic::new(
        "this is a matrix, which does not say which nodes are joined by a link",
        "list the links, with two nodes and a length in each line; a traffic matrix goes beside the network's file, or in with --into",
    )
}

/// None for a table of demands, unless it `must_be_links`.
fn read_sheet(
    sheet: &Sheet,
    must_be_links: bool,
    account: &mut Account,
) -> Result<Option<Draft>, Diagnostic> {
    let (mut draft, mut sites) = (Draft::of("edge list"), Sites::default());
    let header = LinkColumns::find(sheet);
    let is_matrix = header
        .as_ref()
        .is_none_or(|(row, _)| row.text(0).is_empty() || row.width() > 2)
        && has_names_across_and_down(sheet);
    match header {
        _ if is_matrix && must_be_links => return Err(matrix_refusal()),
        _ if is_matrix => return Ok(None),
        Some((_, columns)) if columns.may_be_demands && !must_be_links => return Ok(None),
        Some((header, columns)) => {
            let titles = sheet.titles(&header).filter(|row| !row.begins_with_hash);
            draft.remarks.list(
                "left out: lines above the header",
                titles.map(|row| row.line.to_string()),
            );
            link_table::read(sheet, header, &columns, &mut sites, &mut draft, account)?;
        }
        None if bare_edge_list::is_matrix(sheet) => return Err(matrix_refusal()),
        None => bare_edge_list::read(sheet, &mut sites, &mut draft, account)?,
    }
    if draft.links.is_empty() {
        return Err(Diagnostic::new("no links were found", FORMATS));
    }
    sites.finish(&mut draft);
    draft.nodes.sort_by_key(|node| node.key.parse::<u64>().ok());
    Ok(Some(draft))
}

pub fn read_text(
    text: &Text,
    must_be_links: bool,
    account: &mut Account,
) -> Result<Option<Draft>, Diagnostic> {
    let grid = Grid::of_text(text, separator(text), account)?;
    grid.sheets()
        .next()
        .map_or(Ok(None), |sheet| read_sheet(sheet, must_be_links, account))
}

/// From the first sheet that surely lists links, or else the first that may.
pub fn read_workbook(
    grid: &Grid,
    must_be_links: bool,
    account: &mut Account,
) -> Result<Option<Draft>, Diagnostic> {
    let may_be_demands = |sheet| {
        LinkColumns::find(sheet)
            .map(|(_, columns)| columns.may_be_demands)
            .or_else(|| has_names_across_and_down(sheet).then_some(true))
    };
    let headed = grid
        .sheets()
        .filter_map(|sheet| Some((may_be_demands(sheet)?, sheet)))
        .min_by_key(|it| it.0);
    let (_, sheet) = headed.ok_or_else(|| {
        Diagnostic::new(
            "no sheet of this workbook has headings for the two ends of a link",
            "head two columns `source` and `target`",
        )
    })?;
    read_sheet(sheet, must_be_links, account)
}
