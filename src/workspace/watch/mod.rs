//! Learns that a directory has changed: from the system's events, or by polling where none come.
//!
//! It only says when to look, and which files are being written. It uses `files` and `store`.

mod events;

use std::collections::BTreeSet;
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use events::{Heard, SETTLE, cause_of};
use notify::{Config, EventKindMask, RecommendedWatcher, RecursiveMode, Watcher};

use super::files::scan;
use super::{Workspace, store};
use crate::model::Progress;

const POLL: Duration = Duration::from_millis(200);
/// This often, a watcher makes sure that it has missed nothing.
const CHECK: Duration = Duration::from_secs(2);
/// A file that stays open is taken after lying still for this long.
const LONGEST_HOLD: Duration = Duration::from_secs(30);

pub struct Watch {
    /// Or why it polls.
    watcher: Result<RecommendedWatcher, &'static str>,
    heard: Arc<Mutex<Heard>>,
    /// With their inodes, to notice a folder that was swapped.
    folders: BTreeSet<(PathBuf, u64)>,
    next_look: Instant,
    next_retry: Instant,
    /// While polling: the files had changed at the last look.
    is_unsettled: bool,
}

/// Events tell only of what this machine does to such a file system.
#[cfg(target_os = "linux")]
fn is_remote(directory: &Path) -> bool {
    const NFS_SMB_CIFS_SMB2_CEPH_9P: [u32; 6] = [
        0x6969,
        0x517b,
        0xff53_4d42,
        0xfe53_4d42,
        0x00c3_6400,
        0x0102_1997,
    ];
    rustix::fs::statfs(directory)
        .is_ok_and(|system| NFS_SMB_CIFS_SMB2_CEPH_9P.contains(&(system.f_type as u32)))
}

#[cfg(not(target_os = "linux"))]
fn is_remote(_: &Path) -> bool {
    false
}

impl Watch {
    /// `wake` is called from another thread when `has_news` should be asked before the next look is due.
    pub fn new(workspace: &Workspace, poll: bool, wake: impl Fn() + Send + 'static) -> Self {
        let heard = Arc::new(Mutex::new(Heard::default()));
        let shared = heard.clone();
        let hear = move |event| {
            if shared
                .lock()
                .unwrap_or_else(PoisonError::into_inner)
                .hear(event)
            {
                wake();
            }
        };
        let config = Config::default().with_event_kinds(EventKindMask::ALL);
        let watcher = if poll {
            Err("as asked")
        } else if is_remote(&workspace.directory) {
            Err("network file system")
        } else {
            RecommendedWatcher::new(hear, config).map_err(|error| cause_of(&error))
        };
        let mut watch = Self {
            watcher,
            heard,
            folders: BTreeSet::new(),
            next_look: Instant::now(),
            next_retry: Instant::now(),
            is_unsettled: false,
        };
        watch.follow_folders(workspace);
        watch
    }

    /// Why it polls, if it does.
    pub fn polls(&self) -> Option<&'static str> {
        self.watcher.as_ref().err().copied()
    }

    fn heard(&self) -> MutexGuard<'_, Heard> {
        self.heard.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn until_next_look(&self) -> Duration {
        self.heard()
            .settles_at()
            .unwrap_or(self.next_look)
            .saturating_duration_since(Instant::now())
    }

    /// Tells the workspace which files are being written, so that it takes no half of one.
    pub fn guard(&self, workspace: &mut Workspace) {
        let mut heard = self.heard();
        heard
            .open
            .retain(|_, written| written.elapsed() < LONGEST_HOLD);
        workspace.files.open = self
            .watcher
            .is_ok()
            .then(|| heard.open.keys().cloned().collect());
    }

    /// Whether the workspace should look at the directory now.
    pub fn has_news(&mut self, workspace: &mut Workspace, progress: &Progress) -> bool {
        if !self.until_next_look().is_zero() {
            return false;
        }
        let mut was_told = self.heard().burst.take().is_some();
        // A hold that runs out is news without an event.
        was_told |= self
            .heard()
            .open
            .values()
            .any(|written| written.elapsed() + CHECK >= LONGEST_HOLD);
        let failure = self.heard().failure;
        if let Some(cause) = failure {
            self.watcher = Err(cause);
        }
        was_told |= self.follow_folders(workspace);
        self.guard(workspace);
        let version = workspace.files.version;
        let mut has_news = workspace.has_news(progress);
        self.follow_folders(workspace);
        if has_news && !was_told && self.watcher.is_ok() {
            std::thread::sleep(2 * SETTLE);
            if self.heard().burst.is_none() {
                self.watcher = Err("no events come");
            }
        } else if self.watcher.is_err() {
            // No event says when a write is over, so a file must be the same on two looks.
            let is_changing = workspace.files.version != version;
            let waited = std::mem::replace(&mut self.is_unsettled, is_changing);
            has_news = !is_changing && (has_news || waited);
        }
        let pause = if self.is_unsettled {
            2 * SETTLE
        } else if self.watcher.is_ok() {
            CHECK
        } else {
            POLL
        };
        self.next_look = Instant::now() + pause;
        // Again: a write may have begun during the look, before its event was heard.
        self.guard(workspace);
        has_news |= workspace.has_failed && Instant::now() >= self.next_retry;
        if has_news {
            self.next_retry = Instant::now() + CHECK;
        }
        has_news
    }

    /// The directory, `demands/`, and where their symbolic links lead. Tells whether these changed.
    fn follow_folders(&mut self, workspace: &Workspace) -> bool {
        let Ok(watcher) = &mut self.watcher else {
            return false;
        };
        let (directory, plan) = (&workspace.directory, workspace.directory.join(store::FILE));
        let links = workspace
            .files
            .paths()
            .chain([&*plan])
            .filter(|path| path.is_symlink());
        let targets = links.filter_map(|link| Some(link.canonicalize().ok()?.parent()?.to_owned()));
        let identified = |folder: PathBuf| {
            let metadata = folder.metadata().ok().filter(|it| it.is_dir())?;
            Some((folder.canonicalize().ok()?, metadata.ino()))
        };
        let folders: BTreeSet<_> = [directory.clone(), directory.join(scan::DEMANDS)]
            .into_iter()
            .chain(targets)
            .filter_map(identified)
            .collect();
        // A folder that is gone has lost its watch already.
        self.folders
            .difference(&folders)
            .for_each(|(folder, _)| _ = watcher.unwatch(folder));
        // All of them again: a new folder may have the inode of the one that it replaced.
        let refusal = |(folder, _): &(PathBuf, _)| {
            watcher
                .watch(folder, RecursiveMode::NonRecursive)
                .err()
                .filter(|_| folder.exists())
        };
        if let Some(error) = folders.iter().find_map(refusal) {
            self.watcher = Err(cause_of(&error));
        }
        let in_directory = || Some(directory.canonicalize().ok()?.join(store::FILE));
        self.heard().plan = plan
            .canonicalize()
            .ok()
            .or_else(in_directory)
            .unwrap_or(plan);
        std::mem::replace(&mut self.folders, folders) != self.folders
    }
}
