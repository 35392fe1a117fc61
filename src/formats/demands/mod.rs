//! Demand files: tables, matrices, workbooks and TOML.
//!
//! Every kind becomes the same `fields`, which alone turn text into a demand. A file with an error
//! gives no rows at all.

mod collector;
mod columns;
mod fields;
mod list;
mod matrix;
pub mod own_file;
mod rules;
mod segments;
mod size;
mod table;
#[cfg(test)]
mod tests;
mod toml_file;
mod typed;
pub mod write;

pub use fields::Key;
pub use typed::Typed;

pub use collector::{DemandFile, Row, duplicate_id, too_many};
pub use columns::gives_size;
pub use fields::{content_id, find_link, find_node, id};

use super::Diagnostic;
use super::account::Account;
use super::decode::Text;
use super::grid::{self, Grid};
use crate::model::Network;
use collector::Collector;

pub const EXTENSIONS: [&str; 4] = ["csv", "tsv", "toml", "xlsx"];

pub fn read(file: &str, bytes: &[u8], network: &Network) -> DemandFile {
    let (mut collector, mut account) = (Collector::new(file, network), Account::default());
    if let Err(diagnostic) = read_into(&mut collector, &mut account, bytes) {
        collector.diagnostics.add(diagnostic);
    }
    collector.finish(account)
}

fn read_into(
    collector: &mut Collector,
    account: &mut Account,
    bytes: &[u8],
) -> Result<(), Diagnostic> {
    let extension = collector
        .file
        .rsplit('.')
        .next()
        .unwrap_or_default()
        .to_lowercase();
    if grid::is_workbook(bytes) || extension == "xlsx" {
        collector.is_plain = false;
        table::read(&Grid::of_workbook(bytes, account)?, collector, account);
        return Ok(());
    }
    let text = Text::decode(bytes)?;
    if extension == "toml" {
        account.explain("format", "TOML");
        account.explain("encoding", text.encoding());
        toml_file::read(&text, collector)?;
    } else {
        let separator = table::separator(&text, collector.network)?;
        collector.expect_rows(memchr::memchr_iter(b'\n', bytes).count());
        table::read(
            &Grid::of_text(&text, separator, account)?,
            collector,
            account,
        );
    }
    // A wrong guess may be the cause of the errors.
    if text.is_guessed && collector.diagnostics.has_errors() {
        let guess = Diagnostic::new(
            "this is not UTF-8, so it was read as Windows-1252",
            "if names look wrong, save it as UTF-8",
        );
        collector.closing_warning = Some(guess.warning());
    }
    Ok(())
}
