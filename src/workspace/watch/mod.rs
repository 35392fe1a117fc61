//! Learns that a directory has changed: from the system's events, or by polling where none come.
//!
//! It only says when to look, and which files are being written. It uses `files` and `store`.

use std::collections::{BTreeMap, BTreeSet};
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use notify::event::{AccessKind, AccessMode, ModifyKind};
use notify::{
    Config, ErrorKind, Event, EventKind, EventKindMask, RecommendedWatcher, RecursiveMode, Watcher,
};
use rustix::io::Errno;

use super::files::scan;
use super::{Workspace, store};
use crate::model::Progress;

/// A burst of events, as of a checkout, is taken as one, unless it goes on for too long.
const SETTLE: Duration = Duration::from_millis(40);
const LONGEST_BURST: Duration = Duration::from_millis(500);
const POLL: Duration = Duration::from_millis(200);
/// This often, a watcher makes sure that it has missed nothing.
const CHECK: Duration = Duration::from_secs(2);
/// A file that stays open is taken after lying still for this long.
const LONGEST_HOLD: Duration = Duration::from_secs(30);

#[derive(Default)]
struct Heard {
    /// The first and the last event since the last look.
    burst: Option<(Instant, Instant)>,
    /// Files that were written and not closed, with the time of the last write.
    open: BTreeMap<PathBuf, Instant>,
    /// How often each file has been opened and not closed, since it was last written and closed.
    opened: BTreeMap<PathBuf, usize>,
    /// `plan.db`, past any symbolic link.
    plan: PathBuf,
    failure: Option<&'static str>,
}

/// Why events cannot be had, from what inotify_init(2) and inotify_add_watch(2) answer.
fn cause_of(error: &notify::Error) -> &'static str {
    let code = match &error.kind {
        ErrorKind::MaxFilesWatch => return "watch limit reached",
        ErrorKind::Io(error) => Errno::from_io_error(error),
        _ => None,
    };
    match code {
        Some(Errno::NOSPC) => "watch limit reached",
        Some(Errno::MFILE | Errno::NFILE) => "too many watchers or open files",
        Some(Errno::ACCESS | Errno::PERM) => "a folder may not be read",
        Some(Errno::NOMEM) => "out of memory",
        Some(Errno::NOSYS) => "the system gives no events",
        _ => "watching failed",
    }
}

impl Heard {
    /// Every look opens and closes the plan, and may make and remove its side files.
    fn is_of_a_look(&self, path: &Path, kind: EventKind) -> bool {
        let ending = path
            .as_os_str()
            .as_encoded_bytes()
            .strip_prefix(self.plan.as_os_str().as_encoded_bytes());
        ending.is_some_and(|ending| {
            ending.is_empty() && kind.is_access()
                || store::SIDE_FILE_ENDINGS
                    .iter()
                    .any(|it| it.as_bytes() == ending)
        })
    }

    fn count_opens(&mut self, path: &Path, kind: EventKind) {
        match (kind, self.opened.get_mut(path)) {
            (EventKind::Access(AccessKind::Close(AccessMode::Write)), _) => {
                _ = self.opened.insert(path.into(), 0)
            }
            (EventKind::Access(AccessKind::Close(_)), Some(count)) => {
                *count = count.saturating_sub(1)
            }
            (EventKind::Access(AccessKind::Open(_)), Some(count)) => *count += 1,
            (
                EventKind::Create(_)
                | EventKind::Remove(_)
                | EventKind::Modify(ModifyKind::Name(_)),
                _,
            ) => _ = self.opened.remove(path),
            _ => {}
        }
    }

    /// Whether the event calls for a look.
    fn hear(&mut self, event: notify::Result<Event>) -> bool {
        let event = match event {
            Ok(event) => event,
            Err(error) => {
                self.failure = Some(cause_of(&error));
                return true;
            }
        };
        let closes = event.kind == EventKind::Access(AccessKind::Close(AccessMode::Write));
        let matters = |path: &&PathBuf| {
            let name = path.file_name().unwrap_or_default().to_string_lossy();
            !scan::is_ignored(&name) && !self.is_of_a_look(path, event.kind)
        };
        let paths: Vec<_> = event.paths.iter().filter(matters).collect();
        paths
            .iter()
            .for_each(|path| self.count_opens(path, event.kind));
        if event.need_rescan() {
            self.open.clear();
            self.opened.clear();
        } else if paths.is_empty() || event.kind.is_access() && !closes {
            return false;
        }
        for path in paths {
            match event.kind {
                // Setting only a file's time is reported as a write, and no close follows it.
                EventKind::Modify(ModifyKind::Data(_)) if self.opened.get(path) == Some(&0) => {}
                // Only Linux tells when a file is closed.
                EventKind::Modify(ModifyKind::Data(_)) if cfg!(target_os = "linux") => {
                    self.open.insert(path.clone(), Instant::now());
                }
                EventKind::Modify(ModifyKind::Metadata(_)) => {}
                _ => _ = self.open.remove(path),
            }
        }
        self.burst = Some((
            self.burst.map_or_else(Instant::now, |(first, _)| first),
            Instant::now(),
        ));
        true
    }

    fn settles_at(&self) -> Option<Instant> {
        self.burst
            .map(|(first, last)| (last + SETTLE).min(first + LONGEST_BURST))
    }
}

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
