//! Saves the table on screen as CSV: its rows as filtered and sorted, with all of its columns.

use std::fs::File;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use super::columns::{self, Column, plain};
use super::state::{State, TableKind};
use crate::formats::Diagnostic;
use crate::formats::export::csv_text;
use crate::model::text::counted;

impl TableKind {
    pub fn file_stem(self) -> &'static str {
        match self {
            Self::Links => "links",
            Self::Paths => "lightpaths",
            Self::Neighbours => "disturbed-by",
            Self::Differences => "what-if",
            Self::Activity => "activity",
            Self::NextFibers => "forecast",
            Self::Cuts => "cuts",
        }
    }
}

fn headings(column: &Column) -> Vec<&'static str> {
    match column.fields {
        [] => vec![column.title.trim()],
        fields => fields.iter().map(|field| field.heading).collect(),
    }
}

/// Figures lose what only helps the eye, so that a spreadsheet reads numbers.
fn cells(state: &State, column: &Column, row: usize) -> Vec<String> {
    let shown = || plain((column.cell)(state, row));
    match (column.fields, column.text_width) {
        ([], Some(_)) => vec![shown()],
        ([], None) => vec![
            shown()
                .replace([',', '…'], "")
                .trim()
                .trim_start_matches('+')
                .into(),
        ],
        (fields, _) => fields
            .iter()
            .map(|field| (field.text)(state, row))
            .collect(),
    }
}

#[derive(Debug)]
pub struct SavedTable {
    /// As it was typed.
    file: String,
    text: String,
    rows: usize,
    directory: PathBuf,
}

impl SavedTable {
    pub fn of(state: &State, file: &str) -> Self {
        let (columns, rows) = (columns::of(state.table()), &state.list().rows);
        let header = columns.iter().flat_map(headings);
        let line = |&row: &usize| {
            columns
                .iter()
                .flat_map(|it| cells(state, it, row))
                .collect()
        };
        Self {
            file: file.into(),
            text: csv_text(header, rows.iter().map(line)),
            rows: rows.len(),
            directory: state.setup.directory.clone().into(),
        }
    }

    fn path(&self) -> io::Result<PathBuf> {
        let in_home = self.file.strip_prefix("~/").zip(std::env::home_dir());
        let path = in_home.map_or(self.file.clone().into(), |(rest, home)| home.join(rest));
        let path = std::path::absolute(path)?;
        let (folder, name) = path
            .parent()
            .zip(path.file_name())
            .ok_or(io::ErrorKind::IsADirectory)?;
        Ok(folder.canonicalize()?.join(name))
    }

    /// A table of lightpaths has a source, a destination and a size, so it would be provisioned.
    fn would_be_read_as_demands(&self, path: &Path) -> bool {
        let demands = self.directory.join("demands");
        path.starts_with(demands.canonicalize().as_ref().unwrap_or(&demands))
            || path.with_extension("") == demands
    }

    /// Overwrites nothing. Gives the words that tell the operator where it went.
    pub fn write(&self) -> Result<String, Diagnostic> {
        let failed = |error: io::Error| {
            let remedy = match error.kind() {
                io::ErrorKind::AlreadyExists => "nothing is overwritten, so give another name",
                _ => "give a file in a folder that you may write",
            };
            Diagnostic::new(
                format!("cannot save {}: {}", self.file, error.kind()),
                remedy,
            )
        };
        let path = self.path().map_err(failed)?;
        if self.would_be_read_as_demands(&path) {
            let cause = format!("{} would be read as demands", self.file);
            return Err(Diagnostic::new(
                cause,
                "save it under another name, outside demands/",
            ));
        }
        let mut file = File::create_new(&path).map_err(failed)?;
        if let Err(error) = file.write_all(self.text.as_bytes()) {
            // Half a table would pass for a whole one.
            let _ = std::fs::remove_file(&path);
            return Err(failed(error));
        }
        Ok(format!(
            "Saved {} in {}",
            counted(self.rows, "row"),
            path.display()
        ))
    }
}
