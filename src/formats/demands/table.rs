//! Finds the list or the matrix in each sheet of a grid.

use super::collector::{Collector, too_many};
use super::columns::Columns;
use super::{list, matrix, size};
use crate::formats::Diagnostic;
use crate::formats::account::Account;
use crate::formats::decode::Text;
use crate::formats::grid::{Grid, MOST_TITLE_ROWS, Row, Separator, Sheet, Table};
use crate::formats::headings::{self, Certainty};
use crate::model::{Network, limits};

const HOW_TO_HEAD: &str = "name the columns `source`, `destination`, and `slots` or `gbps`; a matrix has node names across and down";
/// How many comments may stand above a header.
const MOST_COMMENTS: usize = 1000;

enum Layout {
    List(Columns),
    /// With the column of the names down its side.
    Matrix(usize),
}

fn layout(row: &Row, below: Option<&Row>, network: &Network) -> Option<Layout> {
    if row.begins_with_hash && row.text(0) != "#" {
        return None;
    }
    let matrix = || matrix::recognize(row, below, network).map(Layout::Matrix);
    Columns::recognize(row, network)
        .map(Layout::List)
        .or_else(matrix)
}

/// The one that Excel's `sep=` line names, or else the first that makes a header of some line.
pub fn separator(text: &Text, network: &Network) -> Result<Separator, Diagnostic> {
    if memchr::memchr_iter(b'\n', text.content.as_bytes()).count() > limits::DEMANDS + MOST_COMMENTS
    {
        return Err(too_many());
    }
    let lines = text
        .content
        .lines()
        .filter(|line| !line.trim().is_empty() && !line.starts_with("# "));
    let lines: Vec<_> = lines.take(2 * MOST_TITLE_ROWS).collect();
    let heading = |at: usize| {
        let heads = |mark: &Separator| {
            let below = lines.get(at + 1).map(|line| mark.split(line));
            layout(&mark.split(lines[at]), below.as_ref(), network).is_some()
        };
        Separator::MARKS.into_iter().find(heads)
    };
    let found = Separator::declared(&text.content).or_else(|| (0..lines.len()).find_map(heading));
    Ok(found.unwrap_or(Separator::Mark(b',')))
}

/// A sheet's header. Rows above it that look like demands are errors.
fn find_header<'a>(sheet: &'a Sheet, collector: &mut Collector) -> Option<(Row<'a>, Layout)> {
    let (network, mut titles) = (collector.network, 0);
    let mut rows = sheet.rows().take(MOST_COMMENTS).peekable();
    while let Some(row) = rows.next().filter(|_| titles < MOST_TITLE_ROWS) {
        if let Some(layout) = layout(&row, rows.peek(), network) {
            return Some((row, layout));
        } else if row.begins_with_hash {
            continue;
        }
        titles += 1;
        if row.cells.len() > 2
            && row
                .filled()
                .filter(|(_, cell)| network.find_node(&cell.text).is_some())
                .count()
                > 1
        {
            let stray = Diagnostic::new(
                "this looks like a demand, but no header stands above it",
                "begin the file with a row such as: source,destination,slots",
            );
            collector.diagnostics.add(sheet.locate(stray, &row, 0));
        }
    }
    None
}

/// Why a table with nodes in it is not one of demands.
fn other_subject(
    sheet: &Sheet,
    header: &Row,
    layout: &Layout,
    has_surer_sheet: bool,
) -> Option<String> {
    match layout {
        Layout::Matrix(side) => {
            matrix::other_subject(header.text(*side), &size::captions(sheet, header))
        }
        Layout::List(columns) if has_surer_sheet && columns.certainty > Certainty::Synonym => {
            Some("its headings may be those of links, and another sheet surely has demands".into())
        }
        Layout::List(columns) => {
            let has_length = header
                .filled()
                .any(|(_, cell)| headings::length(&cell.text).is_some());
            (has_length && !columns.has_size())
                .then(|| "no column gives the size, and one gives a length".into())
        }
    }
}

pub fn read(grid: &Grid, collector: &mut Collector, account: &mut Account) {
    let tables: Vec<_> = grid
        .sheets()
        .filter_map(|sheet| Some((sheet, find_header(sheet, collector)?)))
        .collect();
    let has_surer_sheet = tables.iter().any(|(sheet, (header, layout))| {
        let is_sure =
            !matches!(layout, Layout::List(columns) if columns.certainty > Certainty::Synonym);
        is_sure && other_subject(sheet, header, layout, false).is_none()
    });
    let (mut is_any_read, mut unread) = (false, Vec::new());
    for (sheet, (header, layout)) in tables {
        if let Some(cause) = other_subject(sheet, &header, &layout, has_surer_sheet) {
            let diagnostic =
                Diagnostic::new(format!("this table is not read: {cause}"), HOW_TO_HEAD);
            account.explain(
                "passed over",
                format!("{}the table at row {}: {cause}", sheet.scope(), header.line),
            );
            unread.push(sheet.locate(diagnostic, &header, 0));
            Grid::dismiss(sheet);
            continue;
        }
        is_any_read = true;
        let table = Table::new(sheet, header, account);
        match layout {
            Layout::List(columns) => list::read(table, columns, collector),
            Layout::Matrix(side) => matrix::read(table, side, collector),
        }
    }
    // A file with nothing but comments lacks nothing.
    if !is_any_read && unread.is_empty() && !collector.diagnostics.has_errors() {
        unread.extend(grid.sheets().find_map(|sheet| {
            let row = sheet.rows().find(|row| !row.begins_with_hash)?;
            Grid::dismiss(sheet);
            Some(sheet.locate(
                Diagnostic::new(
                    "no row names a source and a destination column",
                    HOW_TO_HEAD,
                ),
                &row,
                0,
            ))
        }));
    }
    for diagnostic in unread {
        collector.diagnostics.add(if is_any_read {
            diagnostic.warning()
        } else {
            diagnostic
        });
    }
    grid.report_unread(account);
}
