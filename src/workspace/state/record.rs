//! One demand of the stored plan, and what has become of it.

use std::sync::Arc;

use crate::formats::demands::own_file;
use crate::formats::plan_json::Entry;
use crate::model::{Blocked, Demand, Light, Lightpath, Word};

/// A demand's position in the order of arrival. It is never given twice.
pub type Arrival = i64;

#[derive(Clone, Debug, PartialEq)]
pub struct Record {
    pub arrival: Arrival,
    /// What is wanted. Once no file asks for it, what is still lit.
    pub demand: Demand,
    /// Where it stands, or last stood.
    pub file: Arc<str>,
    pub status: Status,
    /// Where its light was before a drain moved it, until the link is restored.
    pub before_drain: Option<Box<Light>>,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Status {
    Lit(Light),
    Blocked(Blocked),
    /// The demand has changed and fits nowhere, so the light of the earlier one stays.
    ChangeBlocked {
        earlier: Box<Demand>,
        light: Light,
        why: Blocked,
    },
    /// No file asks for it any more. Its light is held until someone prunes it.
    Withdrawn(Light),
    Released,
    /// A release is remembered while its row is gone, so that the row's return lights nothing.
    ReleasedAndGone,
}

/// A status as operators see it. Those that need attention come first.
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
    pub fn state(&self) -> State {
        match self.status {
            Status::Lit(_) => State::Lit,
            Status::Blocked(_) | Status::ChangeBlocked { .. } => State::Blocked,
            Status::Withdrawn(_) => State::Withdrawn,
            Status::Released | Status::ReleasedAndGone => State::Released,
        }
    }

    /// Its light, with the demand that this light serves.
    pub fn lit(&self) -> Option<(&Demand, &Light)> {
        match &self.status {
            Status::Lit(light) | Status::Withdrawn(light) => Some((&self.demand, light)),
            Status::ChangeBlocked { earlier, light, .. } => Some((earlier, light)),
            Status::Blocked(_) | Status::Released | Status::ReleasedAndGone => None,
        }
    }

    pub fn light(&self) -> Option<&Light> {
        self.lit().map(|(_, light)| light)
    }

    /// The demand that is lit, or else the one that is wanted.
    pub fn demand_as_lit(&self) -> &Demand {
        self.lit().map_or(&self.demand, |(demand, _)| demand)
    }

    pub fn paths(&self) -> impl Iterator<Item = &Lightpath> {
        self.light().into_iter().flat_map(Light::paths)
    }

    /// Why what is wanted is not lit.
    pub fn blocked(&self) -> Option<&Blocked> {
        match &self.status {
            Status::Blocked(why) | Status::ChangeBlocked { why, .. } => Some(why),
            _ => None,
        }
    }

    pub fn is_released(&self) -> bool {
        self.state() == State::Released
    }

    /// No file asks for it any more.
    pub fn is_absent(&self) -> bool {
        matches!(self.status, Status::Withdrawn(_) | Status::ReleasedAndGone)
    }

    /// It stands in the one demand file that contraflow writes.
    pub fn is_own(&self) -> bool {
        !self.is_absent() && &*self.file == own_file::FILE
    }

    pub fn is_listed(&self) -> bool {
        self.status != Status::ReleasedAndGone
    }

    /// Whether the optimizer may move it.
    pub fn is_movable(&self) -> bool {
        self.state() == State::Lit && !self.demand.is_pinned()
    }

    /// The same record with its light elsewhere. One without light stays as it is.
    pub fn moved_to(&self, new: Light) -> Self {
        let mut record = self.clone();
        if let Status::Lit(light) | Status::Withdrawn(light) | Status::ChangeBlocked { light, .. } =
            &mut record.status
        {
            *light = new;
        }
        record
    }

    /// The same record with another note, which belongs to the id and not to the light.
    pub fn with_note(mut self, note: Option<Arc<str>>) -> Self {
        if let Status::ChangeBlocked { earlier, .. } = &mut self.status {
            earlier.note = note.clone();
        }
        self.demand.note = note;
        self
    }

    pub fn entry(&self) -> Entry<'_> {
        Entry {
            demand: self.demand_as_lit(),
            light: self.light(),
            blocked: self.blocked(),
            withdrawn: self.state() == State::Withdrawn,
            released: self.is_released(),
        }
    }
}
