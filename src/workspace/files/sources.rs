//! The directory's files as last read. Only a file that changed is read and parsed again.

use std::collections::BTreeSet;
use std::fs;
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use rayon::prelude::*;

use super::disk;
use super::scan::Scan;
use crate::formats::decode::Text;
use crate::formats::demands::{self, DemandFile};
use crate::formats::{Diagnostic, grid, network_file};
use crate::model::{Network, limits};
use crate::workspace::state::FiledNetwork;

/// A file that stops in mid-line may still be growing, until it has lain still for this long.
const QUIET: Duration = Duration::from_secs(1);
const QUIET_WAITS: usize = 5;
/// File systems' clocks tick as slowly as this, so a younger file may change and keep its stamp.
const TICK: Duration = Duration::from_secs(2);

#[derive(Clone, Copy, Debug, PartialEq)]
struct Stamp([i64; 6]);

/// With the time since it was written.
fn stamp(path: &Path) -> Option<(Stamp, Duration)> {
    let it = fs::metadata(path).ok()?;
    let parts = [
        it.ino() as i64,
        it.size() as i64,
        it.mtime(),
        it.mtime_nsec(),
        it.ctime(),
        it.ctime_nsec(),
    ];
    // A file server's clock may be ahead of ours.
    Some((
        Stamp(parts),
        it.modified()
            .ok()?
            .elapsed()
            .unwrap_or_else(|ahead| ahead.duration()),
    ))
}

#[derive(Debug, PartialEq)]
enum Content {
    Bytes(Vec<u8>),
    Unreadable(Diagnostic),
    BeingWritten,
}

struct Source {
    name: Arc<str>,
    path: PathBuf,
    /// None where the stamp cannot tell whether the file has changed.
    stamp: Option<Stamp>,
    content: Content,
    parsed: Option<(Arc<Network>, Arc<DemandFile>)>,
}

impl Source {
    fn new(name: &str, path: PathBuf) -> Self {
        Self {
            name: name.into(),
            path,
            stamp: None,
            content: Content::BeingWritten,
            parsed: None,
        }
    }

    /// Whether its content changed.
    fn refresh(&mut self, most_bytes: u64, open: Option<&BTreeSet<PathBuf>>) -> bool {
        if self.stamp.is_some() && self.stamp == stamp(&self.path).map(|it| it.0) {
            return false;
        }
        let is_open = |open: &BTreeSet<_>| {
            fs::canonicalize(&self.path).is_ok_and(|path| open.contains(&path))
        };
        let settled = if open.is_some_and(is_open) {
            None
        } else {
            self.read_settled(most_bytes, open.is_none())
        };
        let (stamp, content) = settled.unwrap_or((None, Content::BeingWritten));
        self.stamp = stamp;
        let is_new = content != self.content;
        if is_new {
            self.content = content;
            let parsed = self.parsed.take();
            rayon::spawn(move || drop(parsed));
        }
        is_new
    }

    fn read_settled(
        &self,
        most_bytes: u64,
        wait_for_line_end: bool,
    ) -> Option<(Option<Stamp>, Content)> {
        (0..QUIET_WAITS).find_map(|_| {
            let before = stamp(&self.path);
            let bytes = match disk::read(&self.path, &self.name, most_bytes) {
                Ok(bytes) => bytes,
                Err(diagnostic) => return Some((None, Content::Unreadable(diagnostic))),
            };
            let (before, age) = before?;
            let is_whole = bytes
                .iter()
                .rev()
                .take(2)
                .any(|byte| b"\r\n".contains(byte))
                || grid::is_workbook(&bytes);
            if wait_for_line_end && !is_whole {
                std::thread::sleep(QUIET.saturating_sub(age));
            }
            (stamp(&self.path)?.0 == before)
                .then(|| ((age > TICK).then_some(before), Content::Bytes(bytes)))
        })
    }
}

/// What `network.toml` says. No network comes with errors, or while the file is being written.
#[derive(Clone, Default)]
pub struct NetworkFile {
    pub filed: Option<FiledNetwork>,
    pub diagnostics: Vec<Diagnostic>,
}

pub struct Files {
    directory: PathBuf,
    network_source: Source,
    sources: Vec<Source>,
    pub network: NetworkFile,
    pub scan: Scan,
    /// The files that a watcher saw written and not yet closed. None without such a watcher.
    pub open: Option<BTreeSet<PathBuf>>,
    /// Rises with every change.
    pub version: u64,
}

impl Files {
    pub fn new(directory: &Path) -> Self {
        Self {
            directory: directory.into(),
            network_source: Source::new(network_file::FILE, directory.join(network_file::FILE)),
            sources: Vec::new(),
            network: NetworkFile::default(),
            scan: Scan::default(),
            open: None,
            version: 0,
        }
    }

    pub fn paths(&self) -> impl Iterator<Item = &Path> {
        self.sources
            .iter()
            .chain([&self.network_source])
            .map(|source| &*source.path)
    }

    pub fn refresh_network(&mut self) {
        if !self
            .network_source
            .refresh(limits::NETWORK_FILE_BYTES, self.open.as_ref())
        {
            return;
        }
        self.version += 1;
        let failed = |diagnostic: Diagnostic| NetworkFile {
            filed: None,
            diagnostics: vec![diagnostic.in_file(network_file::FILE)],
        };
        self.network = match &self.network_source.content {
            Content::BeingWritten => NetworkFile::default(),
            Content::Unreadable(_)
                if fs::symlink_metadata(&self.network_source.path).is_err_and(is_missing) =>
            {
                let cause = format!("there is no such file in {}", self.directory.display());
                failed(Diagnostic::new(
                    cause,
                    "name a network's directory, or make one with `contraflow init DIR`",
                ))
            }
            Content::Unreadable(diagnostic) => failed(diagnostic.clone()),
            Content::Bytes(bytes) => Text::decode(bytes).map_or_else(failed, |text| {
                let (network, diagnostics) = network_file::read(network_file::FILE, &text);
                NetworkFile {
                    filed: network.map(|network| FiledNetwork {
                        network: Arc::new(network),
                        text: text.content.into(),
                    }),
                    diagnostics,
                }
            }),
        };
    }

    pub fn refresh(&mut self) {
        self.refresh_network();
        let scan = Scan::of(&self.directory);
        if scan != self.scan {
            let mut old: rustc_hash::FxHashMap<_, _> = self
                .sources
                .drain(..)
                .map(|it| (it.path.clone(), it))
                .collect();
            let source = |(name, path): &(String, PathBuf)| {
                old.remove(path)
                    .unwrap_or_else(|| Source::new(name, path.clone()))
            };
            self.sources = scan.demand_files.iter().map(source).collect();
            (self.scan, self.version) = (scan, self.version + 1);
        }
        for source in &mut self.sources {
            self.version += u64::from(source.refresh(limits::FILE_BYTES, self.open.as_ref()));
        }
    }

    /// The demand files in order. None is a file that is being written.
    pub fn demands(&mut self, network: &Arc<Network>) -> Vec<(Arc<str>, Option<Arc<DemandFile>>)> {
        let read = |source: &mut Source| {
            if source
                .parsed
                .as_ref()
                .is_none_or(|(known, _)| !Arc::ptr_eq(known, network) && known != network)
            {
                let file = match &source.content {
                    Content::Bytes(bytes) => Some(demands::read(&source.name, bytes, network)),
                    Content::Unreadable(diagnostic) => {
                        Some(DemandFile::failed(&source.name, diagnostic.clone()))
                    }
                    Content::BeingWritten => None,
                };
                source.parsed = file.map(|file| (network.clone(), Arc::new(file)));
            }
            (
                source.name.clone(),
                source.parsed.as_ref().map(|(_, file)| file.clone()),
            )
        };
        self.sources.par_iter_mut().map(read).collect()
    }

    pub fn bytes_of(&self, name: &str) -> Option<&[u8]> {
        match &self
            .sources
            .iter()
            .find(|source| &*source.name == name)?
            .content
        {
            Content::Bytes(bytes) => Some(bytes),
            _ => None,
        }
    }
}

fn is_missing(error: std::io::Error) -> bool {
    matches!(
        error.kind(),
        std::io::ErrorKind::NotFound | std::io::ErrorKind::NotADirectory
    )
}
