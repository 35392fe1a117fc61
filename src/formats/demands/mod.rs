//! Demand files: tables, matrices, workbooks and TOML.

mod delimited;
mod fields;
mod header;
pub mod own_file;
mod rules;
mod table;
pub mod write;

use std::sync::Arc;

use fields::{Field, Fields, Key};
pub use fields::{content_id, ends, find_link, id};
use table::TableReader;

use super::decode::Text;
use super::number::{Style, Unit};
use super::{Diagnostic, Diagnostics, toml_table, workbook};
use crate::model::text::grouped;
use crate::model::{Demand, Network, Word, limits};

pub const EXTENSIONS: [&str; 4] = ["csv", "tsv", "toml", "xlsx"];

#[derive(Clone, Debug, PartialEq)]
pub struct Row {
    /// Without an id of its own it has its `content_id`, which identical rows share.
    pub demand: Demand,
    pub has_id: bool,
    pub line: usize,
}

/// With errors, a file has no rows.
#[derive(Debug, Default)]
pub struct DemandFile {
    pub rows: Vec<Row>,
    pub diagnostics: Vec<Diagnostic>,
}

impl DemandFile {
    pub fn failed(file: &str, diagnostic: Diagnostic) -> Self {
        Self {
            rows: Vec::new(),
            diagnostics: vec![diagnostic.in_file(file)],
        }
    }

    pub fn has_errors(&self) -> bool {
        self.diagnostics.iter().any(Diagnostic::is_error)
    }
}

pub fn too_many() -> Diagnostic {
    Diagnostic::new(
        format!(
            "more demands than the limit of {}",
            grouped(limits::DEMANDS)
        ),
        "split the work over several directories",
    )
}

pub fn duplicate_id(id: &str, other_place: &str) -> Diagnostic {
    Diagnostic::new(
        format!("duplicate id \"{id}\": it also stands at {other_place}"),
        "give each demand its own id, or none",
    )
}

/// The ids that a file has used so far, with their lines.
#[derive(Default)]
struct SeenIds(rustc_hash::FxHashMap<Arc<str>, usize>);

impl SeenIds {
    fn check(&mut self, file: &str, row: &Row) -> Result<(), (Key, Diagnostic)> {
        match row
            .has_id
            .then(|| self.0.insert(row.demand.id.clone(), row.line))
            .flatten()
        {
            Some(line) => Err((
                Key::Id,
                duplicate_id(&row.demand.id, &format!("{file}:{line}")),
            )),
            None => Ok(()),
        }
    }
}

pub fn read(file: &str, bytes: &[u8], network: &Network) -> DemandFile {
    let extension = file.rsplit('.').next().unwrap_or_default().to_lowercase();
    let result = if workbook::is_workbook(bytes) || extension == "xlsx" {
        read_workbook(file, bytes, network)
    } else if extension == "toml" {
        read_text(file, bytes, |text| read_toml(file, text, network))
    } else if bytes.iter().filter(|&&byte| byte == b'\n').count() > limits::DEMANDS + 1000 {
        Err(too_many())
    } else {
        read_text(file, bytes, |text| delimited::read(file, text, network))
    };
    result.unwrap_or_else(|diagnostic| DemandFile::failed(file, diagnostic))
}

/// Where the encoding had to be guessed, a wrong guess may be the cause of the errors.
fn read_text(
    file: &str,
    bytes: &[u8],
    read: impl FnOnce(&Text) -> DemandFile,
) -> Result<DemandFile, Diagnostic> {
    let text = Text::decode(bytes)?;
    let mut demands = read(&text);
    if text.is_guessed && demands.has_errors() {
        let guess = Diagnostic::new(
            "this is not UTF-8, so it was read as Windows-1252",
            "if names look wrong, save it as UTF-8",
        );
        demands.diagnostics.push(guess.warning().in_file(file));
    }
    Ok(demands)
}

fn read_workbook(file: &str, bytes: &[u8], network: &Network) -> Result<DemandFile, Diagnostic> {
    let sheets = workbook::read(bytes)?;
    let mut reader = TableReader::new(file, network, Style::Point, Diagnostics::of(file));
    let (mut headless, mut any_read) = (Vec::new(), false);
    for sheet in sheets.iter().filter(|sheet| !sheet.rows.is_empty()) {
        reader.begin_table((sheets.len() > 1).then_some(&sheet.name));
        for (&line, cells) in &sheet.rows {
            let cells: Vec<_> = cells.iter().map(|cell| cell.trim()).collect();
            let is_comment = cells
                .iter()
                .find(|cell| !cell.is_empty())
                .is_some_and(|cell| cell.starts_with('#'));
            reader.feed(line, &cells, is_comment, &|cell| {
                workbook::place(line, &cells, cell)
            });
        }
        match reader.missing_header() {
            Some(diagnostic) => headless.push(diagnostic),
            None => any_read = true,
        }
    }
    headless.into_iter().for_each(|diagnostic| {
        reader.diagnostics.add(if any_read {
            diagnostic.warning()
        } else {
            diagnostic
        })
    });
    Ok(reader.finish())
}

fn read_toml(file: &str, text: &Text, network: &Network) -> DemandFile {
    let keys: Vec<_> = Key::words().collect();
    let (rows, diagnostics) =
        toml_table::read(file, text, |root| {
            root.allow_only(&["demand"]);
            let (mut rows, mut seen) = (Vec::new(), SeenIds::default());
            for table in root
                .tables("demand")
                .into_iter()
                .take_while(|_| !root.has_too_many_diagnostics())
            {
                table.allow_only(&keys);
                let item = |item: toml_table::Value| {
                    Some(
                        item.items()
                            .map(|part| part.text())
                            .collect::<Option<Vec<_>>>()?
                            .join(":"),
                    )
                };
                let texts: Vec<_> = Key::ALL
                    .iter()
                    .filter_map(|&(word, key)| Some((key, table.get(word)?)))
                    .filter_map(|(key, value)| {
                        Some((
                            key,
                            value.is_list(),
                            value.items().map(item).collect::<Option<Vec<_>>>()?,
                        ))
                    })
                    .collect();
                let mut fields = Fields::new(network, Style::Point, Unit::Slots);
                for (key, is_list, items) in &texts {
                    fields.set(
                        *key,
                        if *is_list {
                            Field::List(items)
                        } else {
                            Field::Text(items[0].trim())
                        },
                    );
                }
                let row = fields
                    .row(table.line())
                    .and_then(|row| seen.check(file, &row).map(|()| row).map_err(|it| vec![it]));
                match row {
                    Ok(row) => rows.push(row),
                    Err(diagnostics) => diagnostics.into_iter().for_each(|(key, diagnostic)| {
                        match table.get(key.word()) {
                            Some(value) => value.report(diagnostic),
                            None => table.report(diagnostic),
                        }
                    }),
                }
            }
            Some(rows)
        });
    DemandFile {
        rows: rows.unwrap_or_default(),
        diagnostics,
    }
}
