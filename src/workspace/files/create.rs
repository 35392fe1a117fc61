//! New directories: from a bundled network, or from other tools' files.

use std::fs::{self, File};
use std::io::Write;
use std::os::unix::fs::{DirBuilderExt, MetadataExt};
use std::path::{Path, PathBuf};

use super::disk::{self, io_diagnostic};
use super::scan;
use crate::formats::import::{self, Imported, Input, Options};
use crate::formats::{Diagnostic, demands, network_file};
use crate::model::{Word, limits};
use crate::workspace::{Error, Workspace, store};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Bundled {
    Nsfnet,
    Cost239,
    N6s8,
    Backbone,
}

impl Word for Bundled {
    const ALL: &'static [(&'static str, Self)] = &[
        ("nsfnet", Self::Nsfnet),
        ("cost239", Self::Cost239),
        ("n6s8", Self::N6s8),
        ("backbone", Self::Backbone),
    ];
}

macro_rules! files_of {
    ($name:literal) => {
        [
            (
                network_file::FILE,
                include_str!(concat!("../../../networks/", $name, "/network.toml")),
            ),
            (
                "demands/base.csv",
                include_str!(concat!("../../../networks/", $name, "/demands/base.csv")),
            ),
        ]
    };
}

fn files_of(network: Bundled) -> [(&'static str, &'static str); 2] {
    match network {
        Bundled::Nsfnet => files_of!("nsfnet"),
        Bundled::Cost239 => files_of!("cost239"),
        Bundled::N6s8 => files_of!("n6s8"),
        Bundled::Backbone => files_of!("backbone"),
    }
}

pub fn init(directory: &Path, from: Bundled) -> Result<(), Diagnostic> {
    write_new(directory, &files_of(from))
}

pub fn init_without_demands(directory: &Path, from: Bundled) -> Result<(), Diagnostic> {
    let [network, _] = files_of(from);
    write_new(directory, &[network])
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

fn read_inputs(files: &[PathBuf]) -> Result<Vec<Input>, Error> {
    let (mut inputs, mut diagnostics) = (Vec::new(), Vec::new());
    for path in files {
        let file = path.display().to_string();
        match disk::read(path, &file, limits::FILE_BYTES) {
            Ok(bytes) => inputs.push(Input { file, bytes }),
            Err(diagnostic) => diagnostics.push(diagnostic),
        }
    }
    match diagnostics.is_empty() {
        true => Ok(inputs),
        false => Err(Error::Diagnostics(diagnostics)),
    }
}

/// Writes what was imported and reads it back. Unless that gives the same, nothing is kept.
fn write_imported(
    directory: &Path,
    imported: &Imported,
    table_name: &str,
) -> Result<(), Diagnostic> {
    let table = demands::write::csv(&imported.network, &imported.demands);
    let network = imported
        .network_text
        .as_deref()
        .map(|text| (network_file::FILE, text));
    let table = (!imported.demands.is_empty()).then_some((table_name, &*table));
    let files: Vec<_> = network.into_iter().chain(table).collect();
    write_new(directory, &files)?;
    let verified = files.iter().try_for_each(|&(name, _)| {
        let read = |most_bytes| disk::read(&directory.join(name), name, most_bytes);
        match name {
            network_file::FILE => imported.verify_network(&read(limits::NETWORK_FILE_BYTES)?),
            _ => imported.verify_demands(name, &read(limits::FILE_BYTES)?),
        }
    });
    verified.inspect_err(|_| {
        files
            .iter()
            .for_each(|(name, _)| _ = fs::remove_file(directory.join(name)))
    })
}

/// A new directory from other tools' files.
pub fn import(files: &[PathBuf], directory: &Path, options: Options) -> Result<Imported, Error> {
    let imported = import::network(&read_inputs(files)?, options).map_err(Error::Diagnostics)?;
    write_imported(directory, &imported, "demands/imported.csv")?;
    Ok(imported)
}

/// The files' demands as one new file of a directory, whose name is given too.
pub fn import_into(
    files: &[PathBuf],
    directory: &Path,
    options: Options,
) -> Result<(Imported, String), Error> {
    let existing = Workspace::new(directory).inputs()?;
    let imported = import::more_demands(
        &read_inputs(files)?,
        &existing.network,
        &existing.demands,
        options,
    )
    .map_err(Error::Diagnostics)?;
    let stem = files
        .first()
        .and_then(|path| path.file_stem())
        .unwrap_or_default()
        .to_string_lossy();
    let stem: String = stem
        .chars()
        .take(60)
        .map(|it| if it.is_alphanumeric() { it } else { '-' })
        .collect();
    let name = |number| match number {
        1 => format!("{}/{stem}.csv", scan::DEMANDS),
        _ => format!("{}/{stem}-{number}.csv", scan::DEMANDS),
    };
    let is_free = |name: &String| directory.join(name).symlink_metadata().is_err();
    let name = (1..).map(name).find(is_free).unwrap_or_default();
    write_imported(directory, &imported, &name)?;
    Ok((imported, name))
}

/// All of the files or none, and never over another or beside another network's plan.
fn write_new(directory: &Path, files: &[(&str, &str)]) -> Result<(), Diagnostic> {
    let is_new_network = files.iter().any(|(name, _)| *name == network_file::FILE);
    let mut paths = files
        .iter()
        .map(|(name, _)| *name)
        .chain(is_new_network.then_some(store::FILE))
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
