//! How a command ends.

use crate::workspace::Error;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Status {
    Done = 0,
    Blocked = 1,
    BadInput = 2,
    Stopped = 130,
}

pub type Done = Result<Status, Error>;

impl Status {
    pub fn blocked_if(is_blocked: bool) -> Self {
        if is_blocked {
            Self::Blocked
        } else {
            Self::Done
        }
    }
}
