//! All the light of one demand: a working leg and perhaps a backup, each of one or more segments.

use std::ops::{Deref, DerefMut};

use smallvec::SmallVec;

use super::{Hop, Km, Lightpath, LinkId, Network, NodeId, Protection, Step, Word};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Leg {
    Working,
    Backup,
}

impl Word for Leg {
    const ALL: &'static [(&'static str, Self)] =
        &[("working", Self::Working), ("backup", Self::Backup)];
}

impl Leg {
    pub fn other(self) -> Self {
        match self {
            Self::Working => Self::Backup,
            Self::Backup => Self::Working,
        }
    }
}

/// Which of a demand's lightpaths one is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Role {
    pub leg: Leg,
    /// From 1. None where the leg is not regenerated.
    pub segment: Option<usize>,
}

impl Role {
    /// Such as "backup, segment 2". None for a working leg of one lightpath.
    pub fn label(self) -> Option<String> {
        match (self.leg, self.segment) {
            (Leg::Working, None) => None,
            (Leg::Working, Some(segment)) => Some(format!("segment {segment}")),
            (Leg::Backup, None) => Some("backup".into()),
            (Leg::Backup, Some(segment)) => Some(format!("backup, segment {segment}")),
        }
    }
}

/// One leg from source to destination: one lightpath, or several that meet at regenerators.
/// It is never empty.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Segments(SmallVec<[Lightpath; 1]>);

impl From<Lightpath> for Segments {
    fn from(path: Lightpath) -> Self {
        Self(SmallVec::from_buf([path]))
    }
}

impl Deref for Segments {
    type Target = [Lightpath];

    fn deref(&self) -> &[Lightpath] {
        &self.0
    }
}

impl DerefMut for Segments {
    fn deref_mut(&mut self) -> &mut [Lightpath] {
        &mut self.0
    }
}

impl Segments {
    /// None for no lightpath at all.
    pub fn new(paths: impl IntoIterator<Item = Lightpath>) -> Option<Self> {
        Some(Self(paths.into_iter().collect())).filter(|segments| !segments.is_empty())
    }

    /// Each segment with its number, as part of this leg.
    pub fn roles(&self, leg: Leg) -> impl Iterator<Item = (Role, &Lightpath)> {
        self.iter().enumerate().map(move |(index, path)| {
            let segment = (self.len() > 1).then_some(index + 1);
            (Role { leg, segment }, path)
        })
    }

    pub fn hops(&self) -> impl Iterator<Item = Hop> + Clone {
        self.iter().flat_map(|path| &path.hops).copied()
    }

    pub fn steps(&self) -> Vec<Step> {
        self.hops().map(Hop::step).collect()
    }

    pub fn crosses(&self, link: LinkId) -> bool {
        self.hops().any(|hop| hop.link == link)
    }

    pub fn length(&self, network: &Network) -> Km {
        network.length_of(self.hops().map(|hop| hop.link))
    }

    /// From the source to the destination.
    pub fn nodes<'a>(&'a self, network: &'a Network) -> impl Iterator<Item = NodeId> + Clone {
        let source = self.hops().next().map(|hop| network.tail(hop.step()));
        let others = self.hops().map(|hop| network.head(hop.step()));
        source.into_iter().chain(others)
    }

    /// The nodes between the source and the destination.
    pub fn transit_nodes<'a>(&'a self, network: &'a Network) -> impl Iterator<Item = NodeId> {
        self.hops().skip(1).map(|hop| network.tail(hop.step()))
    }

    pub fn risks<'a>(&'a self, network: &'a Network) -> impl Iterator<Item = &'a str> {
        network.risks_of(self.hops().map(|hop| hop.link))
    }

    pub fn regenerators(&self) -> usize {
        self.len() - 1
    }

    /// Each segment's window, as "1-4 + 9-15".
    pub fn windows_text(&self) -> String {
        let windows: Vec<_> = self.iter().map(|path| path.window.to_string()).collect();
        windows.join(" + ")
    }

    /// Each segment's fibers and cores, as "f1c3 f2c7 + f1c1".
    pub fn cores_text(&self) -> String {
        let cores: Vec<_> = self.iter().map(Lightpath::cores_text).collect();
        cores.join(" + ")
    }

    pub fn route_text(&self, network: &Network) -> String {
        network.route_text(self.hops().map(Hop::step))
    }

    pub fn is_disjoint_from(&self, other: &Self, network: &Network, by: Protection) -> bool {
        let is_their_risk = |risk| other.risks(network).any(|theirs| theirs == risk);
        let is_theirs = |node| other.nodes(network).any(|theirs| theirs == node);
        let shares_something = self.hops().any(|hop| other.crosses(hop.link))
            || by.covers_nodes() && self.transit_nodes(network).any(is_theirs)
            || by.covers_risks() && self.risks(network).any(is_their_risk);
        !shares_something
    }

    /// The way back, on the same cores of the partner fibers.
    pub fn mirrored(&self) -> Self {
        Self(self.iter().rev().map(Lightpath::mirrored).collect())
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Light {
    pub working: Segments,
    pub backup: Option<Box<Segments>>,
}

impl Light {
    /// Without regenerators.
    pub fn new(working: Lightpath, backup: Option<Lightpath>) -> Self {
        Self::of_segments(working.into(), backup.map(Segments::from))
    }

    pub fn of_segments(working: Segments, backup: Option<Segments>) -> Self {
        Self {
            working,
            backup: backup.map(Box::new),
        }
    }

    /// Every segment of every leg, the working leg first.
    pub fn paths(&self) -> impl Iterator<Item = &Lightpath> + Clone {
        let backup = self.backup.as_deref().map_or(&[][..], |backup| backup);
        self.working.iter().chain(backup)
    }

    pub fn paths_mut(&mut self) -> impl Iterator<Item = &mut Lightpath> {
        let backup = self.backup.iter_mut().flat_map(|backup| backup.iter_mut());
        self.working.iter_mut().chain(backup)
    }

    pub fn crosses(&self, link: LinkId) -> bool {
        self.whole_legs()
            .any(|(_, segments)| segments.crosses(link))
    }

    pub fn paths_not_in<'a>(&'a self, other: &'a Self) -> impl Iterator<Item = &'a Lightpath> {
        self.paths()
            .filter(|path| other.paths().all(|theirs| theirs != *path))
    }

    /// As `paths`, each with its leg and its segment's number.
    pub fn roles(&self) -> impl Iterator<Item = (Role, &Lightpath)> {
        self.whole_legs()
            .flat_map(|(leg, segments)| segments.roles(leg))
    }

    pub fn whole_legs(&self) -> impl Iterator<Item = (Leg, &Segments)> {
        let backup = self.backup.as_deref().map(|backup| (Leg::Backup, backup));
        std::iter::once((Leg::Working, &self.working)).chain(backup)
    }

    pub fn leg(&self, leg: Leg) -> Option<&Segments> {
        match leg {
            Leg::Working => Some(&self.working),
            Leg::Backup => self.backup.as_deref(),
        }
    }

    pub fn set_leg(&mut self, leg: Leg, segments: impl Into<Segments>) {
        match leg {
            Leg::Working => self.working = segments.into(),
            Leg::Backup => self.backup = Some(Box::new(segments.into())),
        }
    }

    /// The leg that `leg` must stay clear of.
    pub fn partner_of(&self, leg: Leg) -> Option<&Segments> {
        self.leg(leg.other())
    }

    pub fn regenerators(&self) -> usize {
        self.whole_legs().map(|(_, leg)| leg.regenerators()).sum()
    }
}
