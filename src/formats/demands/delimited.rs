//! CSV and its kin: finds the separator, and where each cell stands in the file.

use csv::{Reader, ReaderBuilder, StringRecord};
use smallvec::SmallVec;

use super::DemandFile;
use super::header::Header;
use super::table::{MOST_TITLE_ROWS, TableReader};
use crate::formats::decode::Text;
use crate::formats::number::Style;
use crate::formats::{Diagnostic, Diagnostics};
use crate::model::Network;

const SEPARATORS: [u8; 4] = *b",;\t|";

fn reader(text: &str, separator: u8) -> Reader<&[u8]> {
    ReaderBuilder::new()
        .delimiter(separator)
        .has_headers(false)
        .flexible(true)
        .from_reader(text.as_bytes())
}

/// After a space, a quote is text to the CSV reader.
fn cells(record: &StringRecord) -> SmallVec<[&str; 16]> {
    fn unquoted(cell: &str) -> &str {
        let inside = cell
            .trim()
            .strip_prefix('"')
            .and_then(|cell| cell.strip_suffix('"'));
        inside
            .filter(|_| cell.starts_with(' '))
            .unwrap_or(cell)
            .trim()
    }
    record.iter().map(unquoted).collect()
}

/// The one that Excel's `sep=` line names, or else the first that makes a header of some line.
fn separator(text: &str, network: &Network) -> u8 {
    let first = text
        .lines()
        .next()
        .unwrap_or_default()
        .trim_matches('"')
        .to_lowercase();
    if let Some(&named) = first
        .strip_prefix("sep=")
        .and_then(|rest| rest.as_bytes().first())
        .filter(|it| it.is_ascii())
    {
        return named;
    }
    let heads = |line: &str, separator| {
        let record = reader(line, separator)
            .into_records()
            .next()
            .and_then(Result::ok);
        record.is_some_and(|record| Header::recognize(&cells(&record), network).is_some())
    };
    let lines = text
        .lines()
        .filter(|line| !line.trim().is_empty() && !line.starts_with("# "));
    lines
        .take(2 * MOST_TITLE_ROWS)
        .find_map(|line| SEPARATORS.into_iter().find(|&it| heads(line, it)))
        .unwrap_or(b',')
}

/// Where each cell of a row begins, and whether the row ends inside quotes.
fn cell_starts(row: &str, separator: u8) -> (Vec<usize>, bool) {
    let (mut starts, mut is_quoted, mut inside) = (vec![0], false, false);
    for (at, byte) in row.bytes().enumerate() {
        if starts.last() == Some(&at) {
            is_quoted = byte == b'"';
        }
        inside ^= is_quoted && byte == b'"';
        if byte == separator && !inside {
            starts.push(at + 1);
        }
    }
    (starts, inside)
}

pub fn read(file: &str, text: &Text, network: &Network) -> DemandFile {
    let separator = separator(&text.content, network);
    let style = if separator == b';' {
        Style::Unsure
    } else {
        Style::Point
    };
    let mut table = TableReader::new(file, network, style, Diagnostics::of(file));
    let (mut reader, mut record) = (reader(&text.content, separator), StringRecord::new());
    let (mut line, mut counted) = (1, 0);
    let mut end = 0;
    while reader.read_record(&mut record).unwrap_or(false) {
        let start = std::mem::replace(&mut end, reader.position().byte() as usize);
        let row = text
            .content
            .get(start..end)
            .unwrap_or_default()
            .trim_start_matches('\n');
        let (start, row) = (end - row.len(), row.trim_end_matches('\n'));
        line += text.content[std::mem::replace(&mut counted, start)..start]
            .bytes()
            .filter(|&it| it == b'\n')
            .count();
        let locate = |cell: usize| {
            let starts = cell_starts(row, separator).0;
            let from = starts.get(cell).map_or(row.len(), |start| *start);
            text.place(
                start + from..start + starts.get(cell + 1).map_or(row.len(), |next| next - 1),
            )
        };
        let is_comment = row.trim_start().starts_with('#');
        // An open quote would swallow all the rows after it without a word.
        if row.contains('"') && (cell_starts(row, separator).1 || is_comment && row.contains('\n'))
        {
            table.diagnostics.add(
                Diagnostic::new(
                    "a quote opens in this row and never closes",
                    "close it, or remove it",
                )
                .at(locate(record.len() - 1)),
            );
        } else {
            table.feed(line, &cells(&record), is_comment, &locate);
        }
    }
    if let Some(diagnostic) = table
        .missing_header()
        .filter(|_| !table.diagnostics.has_errors())
    {
        table.diagnostics.add(diagnostic);
    }
    table.finish()
}
