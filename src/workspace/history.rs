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
    Undo,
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
        ("undo", Self::Undo),
    ];
}

impl Action {
    /// What the files ask for would be done again at once, so only an operator's own act is undone.
    pub fn can_be_undone(self) -> bool {
        matches!(
            self,
            Self::Add | Self::Release | Self::Prune | Self::Optimize
        )
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Change {
    /// From 1, without gaps.
    pub number: i64,
    pub time: Timestamp,
    pub user: String,
    pub action: Action,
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
    let listed = || {
        let (accounts, uid) = (
            std::fs::read_to_string("/etc/passwd").ok()?,
            uid.as_raw().to_string(),
        );
        let account = accounts
            .lines()
            .find(|line| line.split(':').nth(2) == Some(&uid))?;
        account.split(':').next().map(String::from)
    };
    // `su` and its kin may leave root's name behind.
    let is_believable = |name: &String| !name.is_empty() && (name != "root" || uid.is_root());
    let named = ["USER", "LOGNAME"]
        .into_iter()
        .filter_map(|key| std::env::var(key).ok())
        .find(is_believable);
    named
        .or_else(listed)
        .unwrap_or_else(|| format!("uid {}", uid.as_raw()))
}
