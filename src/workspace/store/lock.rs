//! Waiting for the lock on `plan.db`. A wait says whom it waits for, can be cancelled, and ends.

use std::fs;
use std::os::unix::fs::MetadataExt;
use std::path::Path;
use std::time::{Duration, Instant};

use rustix::fs::FlockOperation;
use rustix::io::Errno;

use super::FILE;
use super::failure::is_busy;
use crate::formats::Diagnostic;
use crate::model::Progress;
use crate::model::text::listed;
use crate::workspace::Error;
use crate::workspace::state::login_name;

/// How long SQLite itself waits, and so how soon a cancellation is noticed.
pub const ONE_TRY: Duration = Duration::from_millis(20);
const SILENT: Duration = Duration::from_secs(1);
const LONGEST: Duration = Duration::from_secs(300);

pub struct Wait<'a> {
    plan: &'a Path,
    progress: &'a Progress,
    pause: Duration,
    began: Instant,
    has_told: bool,
}

impl<'a> Wait<'a> {
    pub fn for_writer(plan: &'a Path, progress: &'a Progress) -> Self {
        Self {
            plan,
            progress,
            pause: Duration::ZERO,
            began: Instant::now(),
            has_told: false,
        }
    }

    /// Each try shuts new readers out, so it pauses to let them in.
    pub fn for_readers(plan: &'a Path, progress: &'a Progress) -> Self {
        Self {
            pause: 5 * ONE_TRY,
            ..Self::for_writer(plan, progress)
        }
    }

    pub fn until<T>(mut self, attempt: impl Fn() -> rusqlite::Result<T>) -> Result<T, Error> {
        loop {
            match attempt() {
                Err(error) if is_busy(&error) => self.go_on()?,
                result => return Ok(result?),
            }
        }
    }

    /// Between two tries.
    pub fn go_on(&mut self) -> Result<(), Error> {
        self.progress.go_on()?;
        let waited = self.began.elapsed();
        if waited > LONGEST {
            let minutes = LONGEST.as_secs() / 60;
            let cause = format!(
                "after {minutes} minutes it is still locked by {}",
                holders(self.plan)
            );
            let remedy = "nothing was changed. Let that program finish, or end it, then try again";
            return Err(Diagnostic::new(cause, remedy).in_file(FILE).into());
        } else if waited > SILENT && !self.has_told {
            if has_no_locks(self.plan) {
                let remedy =
                    "on NFS, start the lock service or use version 4; or move the directory";
                return Err(Diagnostic::new("its file system refuses locks", remedy)
                    .in_file(FILE)
                    .into());
            }
            self.has_told = true;
            self.progress.tell_wait(&format!(
                "waiting for {FILE}, which is locked by {}",
                holders(self.plan)
            ));
        }
        std::thread::sleep(self.pause);
        Ok(())
    }
}

/// SQLite reports ENOLCK as "busy", so the file system is asked here. Not with the plan itself:
/// closing any descriptor of it would drop this process's locks.
fn has_no_locks(plan: &Path) -> bool {
    let probe = plan
        .parent()
        .and_then(|folder| tempfile::tempfile_in(folder).ok());
    let lock = |file| rustix::fs::fcntl_lock(file, FlockOperation::NonBlockingLockExclusive);
    probe.is_some_and(|file| lock(file) == Err(Errno::NOLCK))
}

fn holders(plan: &Path) -> String {
    let locks = fs::read_to_string("/proc/locks").unwrap_or_default();
    let inode = fs::metadata(plan).map_or(0, |it| it.ino());
    let mut processes = lock_holders(&locks, inode);
    processes.retain(|&process| process != std::process::id());
    if processes.is_empty() {
        return "a program that cannot be seen from here, such as one on another machine; or \
                the file system's locks do not work"
            .into();
    }
    let described = |process: &u32| {
        let folder = format!("/proc/{process}");
        let program = fs::read_to_string(format!("{folder}/comm")).unwrap_or("a program".into());
        let owner = fs::metadata(folder).map(|it| format!(" of {}", login_name(it.uid())));
        format!(
            "{} (process {process}{})",
            program.trim(),
            owner.unwrap_or_default()
        )
    };
    listed(processes.iter().map(described), 3)
}

/// From lines such as `1: POSIX ADVISORY WRITE 4021 08:01:7864448 128 128`: see proc_locks(5).
fn lock_holders(locks: &str, inode: u64) -> Vec<u32> {
    let holder = |line: &str| match line.split_whitespace().collect::<Vec<_>>()[..] {
        [_, "POSIX", _, _, process, file, ..] if file.ends_with(&format!(":{inode}")) => {
            process.parse().ok()
        }
        _ => None,
    };
    let mut processes: Vec<_> = locks.lines().filter_map(holder).collect();
    processes.sort_unstable();
    processes.dedup();
    processes
}
