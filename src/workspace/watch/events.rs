//! What the system's events tell: that a look is due, and which files are still being written.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use notify::event::{AccessKind, AccessMode, ModifyKind};
use notify::{ErrorKind, Event, EventKind};
use rustix::io::Errno;

use crate::workspace::files::scan;
use crate::workspace::store;

/// A burst of events, as of a checkout, is taken as one, unless it goes on for too long.
pub const SETTLE: Duration = Duration::from_millis(40);
const LONGEST_BURST: Duration = Duration::from_millis(500);

/// The events since the last look.
#[derive(Clone, Copy)]
pub struct Burst {
    first: Instant,
    last: Instant,
}

#[derive(Default)]
pub struct Heard {
    pub burst: Option<Burst>,
    /// Files that were written and not closed, with the time of the last write.
    pub open: BTreeMap<PathBuf, Instant>,
    /// How often each file has been opened and not closed, since it was last written and closed.
    opened: BTreeMap<PathBuf, usize>,
    /// `plan.db`, past any symbolic link.
    pub plan: PathBuf,
    pub failure: Option<&'static str>,
}

/// Why events cannot be had, from what inotify_init(2) and inotify_add_watch(2) answer.
pub fn cause_of(error: &notify::Error) -> &'static str {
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
    pub fn hear(&mut self, event: notify::Result<Event>) -> bool {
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
        let last = Instant::now();
        let first = self.burst.map_or(last, |burst| burst.first);
        self.burst = Some(Burst { first, last });
        true
    }

    pub fn settles_at(&self) -> Option<Instant> {
        self.burst
            .map(|Burst { first, last }| (last + SETTLE).min(first + LONGEST_BURST))
    }
}
