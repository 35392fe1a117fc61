//! Why a demand is not lit.

use std::sync::Arc;

use super::Word;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BlockedCode {
    NoRoute,
    TooWide,
    NoSpectrum,
    Reach,
    Signal,
    NoBackup,
    PinClash,
    /// `via`, `avoid` or another rule of the demand leaves it no route.
    Constraint,
}

impl Word for BlockedCode {
    const ALL: &'static [(&'static str, Self)] = &[
        ("no-route", Self::NoRoute),
        ("too-wide", Self::TooWide),
        ("no-spectrum", Self::NoSpectrum),
        ("reach", Self::Reach),
        ("signal", Self::Signal),
        ("no-backup", Self::NoBackup),
        ("pin-clash", Self::PinClash),
        ("constraint", Self::Constraint),
    ];
}

impl BlockedCode {
    pub fn because(self, reason: impl Into<Arc<str>>) -> Blocked {
        Blocked {
            code: self,
            reason: reason.into(),
        }
    }
}

/// The code is for programs, and the reason for people.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{reason}")]
pub struct Blocked {
    pub code: BlockedCode,
    pub reason: Arc<str>,
}
