//! New directories: from a bundled network, or from other tools' files.

use std::fs::{self, File};
use std::io::Write;
use std::os::unix::fs::{DirBuilderExt, MetadataExt};
use std::path::{Path, PathBuf};

use super::disk::{self, io_diagnostic};
use super::{Error, Workspace, scan, store};
use crate::formats::import::{self, Imported, Options};
use crate::formats::{Diagnostic, demands, network_file};
use crate::model::{Word, limits};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Bundled {
    Nsfnet,
    Cost239,
    N6s8,
}

impl Word for Bundled {
    const ALL: &'static [(&'static str, Self)] = &[
        ("nsfnet", Self::Nsfnet),
        ("cost239", Self::Cost239),
        ("n6s8", Self::N6s8),
    ];
}

macro_rules! files_of {
    ($name:literal) => {
        [
            (
                network_file::FILE,
                include_str!(concat!("../../networks/", $name, "/network.toml")),
            ),
            (
                "demands/base.csv",
                include_str!(concat!("../../networks/", $name, "/demands/base.csv")),
            ),
        ]
    };
}

pub fn init(directory: &Path, from: Bundled) -> Result<(), Diagnostic> {
    let files = match from {
        Bundled::Nsfnet => files_of!("nsfnet"),
        Bundled::Cost239 => files_of!("cost239"),
        Bundled::N6s8 => files_of!("n6s8"),
    };
    write_new(directory, &files)
}

/// The same directory each time, so that a restart finds its lightpaths, unless someone else has
/// taken that name.
pub fn demo() -> Result<PathBuf, Diagnostic> {
    let (scratch, uid) = (std::env::temp_dir(), rustix::process::getuid().as_raw());
    let mut directory = scratch.join(format!("contraflow-demo-{uid}"));
    let _ = fs::DirBuilder::new().mode(0o700).create(&directory);
    if !directory
        .symlink_metadata()
        .is_ok_and(|it| it.is_dir() && it.uid() == uid)
    {
        let fresh = tempfile::Builder::new()
            .prefix("contraflow-demo-")
            .tempdir();
        directory = fresh
            .map_err(|error| io_diagnostic("write", scratch.display(), &error))?
            .keep();
    }
    if !Workspace::holds_a_network(&directory) {
        init(&directory, Bundled::Nsfnet)?;
    }
    Ok(directory)
}

/// Gives the formats that the files were in, too.
pub fn import(
    files: &[PathBuf],
    directory: &Path,
    options: Options,
) -> Result<(Imported, Vec<&'static str>), Error> {
    let (mut drafts, mut diagnostics) = (Vec::new(), Vec::new());
    for path in files {
        let name = path.display().to_string();
        match disk::read(path, &name, limits::FILE_BYTES)
            .and_then(|bytes| import::read(&name, &bytes))
        {
            Ok(draft) => drafts.push(draft),
            Err(diagnostic) => diagnostics.push(diagnostic),
        }
    }
    if !diagnostics.is_empty() {
        return Err(Error::Diagnostics(diagnostics));
    }
    let imported = import::assemble(&drafts, options)?;
    let table = demands::write::csv(&imported.network, &imported.demands);
    let files = [
        (network_file::FILE, &*imported.network_text),
        ("demands/imported.csv", &table),
    ];
    write_new(
        directory,
        &files[..1 + usize::from(!imported.demands.is_empty())],
    )?;
    Ok((imported, drafts.iter().map(|draft| draft.format).collect()))
}

/// All of the files or none, and never over another or beside another network's plan.
fn write_new(directory: &Path, files: &[(&str, &str)]) -> Result<(), Diagnostic> {
    let mut paths = files
        .iter()
        .map(|(name, _)| *name)
        .chain([store::FILE])
        .map(|name| directory.join(name));
    if let Some(taken) = paths.find(|path| path.symlink_metadata().is_ok()) {
        return Err(Diagnostic::new(
            "it exists, and nothing is overwritten",
            "name a new directory",
        )
        .in_file(taken.display()));
    }
    let folder = directory.join(scan::DEMANDS);
    let is_new = !folder.exists();
    fs::create_dir_all(&folder)
        .map_err(|error| io_diagnostic("create", folder.display(), &error))?;
    let model = fs::metadata(directory)
        .map_err(|error| io_diagnostic("read", directory.display(), &error))?;
    if is_new {
        disk::share_like(&folder, &model);
    }
    let mut made = Vec::new();
    for (name, text) in files {
        let path = directory.join(name);
        let written = File::create_new(&path).and_then(|mut file| {
            made.push(path.clone());
            disk::share_like(&path, &model);
            file.write_all(text.as_bytes())
        });
        if let Err(error) = written {
            made.iter().for_each(|path| _ = fs::remove_file(path));
            return Err(io_diagnostic("write", path.display(), &error));
        }
    }
    Ok(())
}
