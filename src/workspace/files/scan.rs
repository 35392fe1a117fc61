//! Which files of a directory are read.

use std::fs;
use std::io::ErrorKind;
use std::path::{Path, PathBuf};

use super::disk::io_diagnostic;
use crate::formats::Diagnostic;
use crate::formats::demands::EXTENSIONS;

pub const DEMANDS: &str = "demands";

#[derive(Debug, Default, PartialEq)]
pub struct Scan {
    /// By name within the directory: the top-level ones, then those of `demands/`.
    pub demand_files: Vec<(String, PathBuf)>,
    pub diagnostics: Vec<Diagnostic>,
    /// A folder could not be listed, so a file that is not here may still exist.
    pub is_partial: bool,
}

/// Hidden files and editors' leftovers.
pub fn is_ignored(name: &str) -> bool {
    let name = name.to_lowercase();
    [".", "~$"].iter().any(|start| name.starts_with(start))
        || ["~", ".swp", ".swo", ".bak"]
            .iter()
            .any(|end| name.ends_with(end))
        || name.starts_with('#') && name.ends_with('#')
}

/// In lower case.
fn stem_and_extension(name: &str) -> (String, String) {
    let (stem, extension) = name.rsplit_once('.').unwrap_or((name, ""));
    (stem.to_lowercase(), extension.to_lowercase())
}

impl Scan {
    pub fn of(directory: &Path) -> Self {
        let mut scan = Self::default();
        for (name, path) in scan.list(directory, ".") {
            let (stem, extension) = stem_and_extension(&name);
            let is_table = EXTENSIONS.contains(&&*extension);
            if stem == DEMANDS && is_table {
                scan.demand_files.push((name, path));
            } else if is_table && extension != "toml" {
                scan.skip(&name, "if it holds demands, move it into demands/");
            } else if stem == DEMANDS && name != DEMANDS {
                scan.skip(
                    &name,
                    "name it demands.csv, .tsv, .toml or .xlsx, or demands/ for a folder",
                );
            }
        }
        for (name, path) in scan.list(&directory.join(DEMANDS), DEMANDS) {
            let is_table = EXTENSIONS.contains(&&*stem_and_extension(&name).1);
            let name = format!("{DEMANDS}/{name}");
            if path.is_dir() {
                scan.skip(&name, "move its files up into demands/");
            } else if is_table {
                scan.demand_files.push((name, path));
            } else {
                scan.skip(
                    &name,
                    "save it as .csv, .tsv, .toml or .xlsx, or move it out of demands/",
                );
            }
        }
        scan
    }

    fn skip(&mut self, name: &str, remedy: &str) {
        self.diagnostics.push(
            Diagnostic::new("this is not read", remedy)
                .in_file(name)
                .warning(),
        );
    }

    fn list(&mut self, folder: &Path, shown: &str) -> Vec<(String, PathBuf)> {
        let named = |entry: fs::DirEntry| {
            (
                entry.file_name().to_string_lossy().into_owned(),
                entry.path(),
            )
        };
        let entries =
            fs::read_dir(folder).and_then(|entries| entries.map(|it| it.map(named)).collect());
        let mut entries: Vec<_> = entries.unwrap_or_else(|error| {
            if error.kind() != ErrorKind::NotFound || folder.is_symlink() {
                self.diagnostics.push(io_diagnostic("list", shown, &error));
                self.is_partial = true;
            }
            Vec::new()
        });
        entries.retain(|(name, _)| !is_ignored(name));
        entries.sort();
        entries
    }
}
