//! Who changed what, and when.

use jiff::Timestamp;
use jiff::tz::TimeZone;

use crate::model::Word;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Action {
    Network,
    Files,
    /// The files changed, but only in notes or in where a demand stands.
    Details,
    Add,
    Release,
    Prune,
    Optimize,
    Edit,
    Drain,
    Restore,
    Undo,
    Redo,
}

impl Word for Action {
    const ALL: &'static [(&'static str, Self)] = &[
        ("network", Self::Network),
        ("files", Self::Files),
        ("details", Self::Details),
        ("add", Self::Add),
        ("release", Self::Release),
        ("prune", Self::Prune),
        ("optimize", Self::Optimize),
        ("edit", Self::Edit),
        ("drain", Self::Drain),
        ("restore", Self::Restore),
        ("undo", Self::Undo),
        ("redo", Self::Redo),
    ];
}

impl Action {
    /// An operator's own act, as against what the files ask for.
    pub fn is_an_operators(self) -> bool {
        !matches!(self, Self::Network | Self::Files | Self::Details)
    }

    /// What the files ask for would be done again at once, and an undo is taken back by a redo.
    pub fn can_be_undone(self) -> bool {
        self.is_an_operators() && self != Self::Undo
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Change {
    /// From 1, without gaps.
    pub number: i64,
    pub time: Timestamp,
    pub user: String,
    pub action: Action,
    /// The act in a few words. An undo and a redo have those of the change that they go back to.
    pub subject: String,
    /// The act, and all that came of it.
    pub summary: String,
    pub undone_by: Option<i64>,
    /// The plan's totals afterwards.
    pub fibers: u64,
    pub crosstalk: u64,
}

impl Change {
    pub fn local_time(&self, format: &str) -> String {
        self.time
            .to_zoned_datetime(TimeZone::system())
            .strftime(format)
            .to_string()
    }
}

/// The login name of whoever runs this.
pub fn user() -> String {
    let uid = rustix::process::getuid();
    // `su` and its kin may leave root's name behind.
    let is_believable = |name: &String| !name.is_empty() && (name != "root" || uid.is_root());
    let named = ["USER", "LOGNAME"]
        .into_iter()
        .filter_map(|key| std::env::var(key).ok())
        .find(is_believable);
    named.unwrap_or_else(|| login_name(uid.as_raw()))
}

pub fn login_name(uid: u32) -> String {
    let (accounts, number) = (
        std::fs::read_to_string("/etc/passwd").unwrap_or_default(),
        uid.to_string(),
    );
    let account = accounts
        .lines()
        .find(|line| line.split(':').nth(2) == Some(&number));
    account
        .and_then(|line| line.split(':').next())
        .map_or(format!("uid {uid}"), String::from)
}
