//! One demand of the stored plan, with its light.

use std::sync::Arc;

use crate::formats::demands::own_file;
use crate::formats::plan_json::Entry;
use crate::model::{Blocked, Demand, Light, Lightpath, Word};

/// A demand's place in the order of arrival. It is never given twice.
pub type Arrival = i64;

#[derive(Clone, Debug, PartialEq)]
pub struct Record {
    pub arrival: Arrival,
    pub demand: Demand,
    /// Where it stands, or last stood.
    pub file: Arc<str>,
    pub light: Option<Light>,
    /// Why it is blocked. Beside a light, that is the light of the demand before it changed.
    pub reason: Option<Blocked>,
    /// No file asks for it any more.
    pub absent: bool,
    pub released: bool,
}

/// Those that need an operator come first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum State {
    Blocked,
    Withdrawn,
    Released,
    Lit,
}

impl Word for State {
    const ALL: &'static [(&'static str, Self)] = &[
        ("blocked", Self::Blocked),
        ("withdrawn", Self::Withdrawn),
        ("released", Self::Released),
        ("lit", Self::Lit),
    ];
}

impl Record {
    /// It stands in the one demand file that contraflow writes.
    pub fn is_own(&self) -> bool {
        !self.absent && &*self.file == own_file::FILE
    }

    pub fn state(&self) -> State {
        match self {
            Self { released: true, .. } => State::Released,
            Self { absent: true, .. } => State::Withdrawn,
            Self {
                reason: Some(_), ..
            }
            | Self { light: None, .. } => State::Blocked,
            _ => State::Lit,
        }
    }

    /// A release is remembered while its row is gone, so that the row's return lights nothing.
    pub fn is_listed(&self) -> bool {
        !(self.absent && self.released)
    }

    pub fn paths(&self) -> impl Iterator<Item = &Lightpath> {
        self.light.iter().flat_map(Light::paths)
    }

    /// The demand, if the light is what it asks for now.
    pub fn served(&self) -> Option<&Demand> {
        (self.light.is_some() && self.reason.is_none()).then_some(&self.demand)
    }

    pub fn is_movable(&self) -> bool {
        self.state() == State::Lit && !self.demand.is_pinned()
    }

    pub fn entry(&self) -> Entry<'_> {
        Entry {
            demand: &self.demand,
            light: self.light.as_ref(),
            blocked: self.reason.as_ref().filter(|_| !self.absent),
            withdrawn: self.state() == State::Withdrawn,
            released: self.released,
        }
    }
}
