//! A difference as it matters to traffic: what is lit, moved, interrupted and put out.

use std::collections::BTreeSet;

use super::difference::{Difference, Switch};
use crate::model::text::{counted, listed};
use crate::model::{DemandId, Leg, Lightpath, Link, Role};

const MOST_NAMED: usize = 5;

#[derive(Clone, Debug, PartialEq)]
pub struct FiberChange {
    pub link: String,
    pub laid: u64,
    pub freed: u64,
}

impl FiberChange {
    /// None where the link has as many fibers as before.
    pub fn new(link: &Link, before: u64, after: u64) -> Option<Self> {
        (before != after).then(|| Self {
            link: link.name.clone(),
            laid: after.saturating_sub(before),
            freed: before.saturating_sub(after),
        })
    }
}

/// A lightpath that is lit before the one that it replaces goes dark.
#[derive(Clone, Debug, PartialEq)]
pub struct HitlessMove {
    pub id: DemandId,
    pub role: Role,
    pub to: Lightpath,
}

/// A demand is in at most one of the lists, and each list is in the order of arrival.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Effect {
    /// They were dark.
    pub lit: Vec<DemandId>,
    /// Their new light comes before the old goes.
    pub moved: Vec<DemandId>,
    /// Their old light goes before the new comes.
    pub interrupted: Vec<DemandId>,
    /// They are left dark.
    pub darkened: Vec<DemandId>,
    pub fibers: Vec<FiberChange>,
    /// The new lightpaths of those that are `moved`, in the order in which they are lit.
    pub moves: Vec<HitlessMove>,
    /// They stay where a drain has put them, although their link is back.
    pub kept_away: Vec<DemandId>,
    /// Also those of lightpaths that were lit earlier in the same change.
    pub moves_for_room: usize,
}

impl Effect {
    pub fn of(difference: &Difference) -> Self {
        let operations = difference.operations();
        let breaks = operations
            .iter()
            .filter(|it| it.is_break && it.role.leg == Leg::Working);
        let broken: BTreeSet<_> = breaks.map(|it| it.record.arrival).collect();
        let switched: BTreeSet<_> = operations.iter().map(|it| it.record.arrival).collect();
        // The fibers of a link that is drained or restored stay in the ground.
        let toggled = &difference.drained.before ^ &difference.drained.after;
        let is_toggled = |name: &str| {
            !difference.changes_network()
                && toggled
                    .iter()
                    .any(|&it| difference.network.after.link(it).name == name)
        };
        let fibers = difference.fibers.iter().filter(|it| !is_toggled(&it.link));
        let mut effect = Self {
            fibers: fibers.cloned().collect(),
            ..Self::default()
        };
        for edit in difference.net_edits() {
            let list = match (edit.light_before(), edit.light_after()) {
                (None, Some(_)) => &mut effect.lit,
                (Some(_), None) => &mut effect.darkened,
                (Some(_), Some(_)) if broken.contains(&edit.arrival) => &mut effect.interrupted,
                (Some(_), Some(_)) if switched.contains(&edit.arrival) => &mut effect.moved,
                _ => continue,
            };
            let record = edit.before.as_ref().or(edit.after.as_ref());
            list.extend(record.map(|record| record.demand.id.clone()));
        }
        let moved: BTreeSet<_> = effect.moved.iter().collect();
        let moves = operations
            .iter()
            .filter(|it| it.switch == Switch::Light && moved.contains(&it.record.demand.id));
        effect.moves = moves
            .map(|it| HitlessMove {
                id: it.record.demand.id.clone(),
                role: it.role,
                to: it.path.clone(),
            })
            .collect();
        effect
    }

    /// For a later change that was asked for together with this one.
    pub fn append(&mut self, later: Self) {
        self.lit.extend(later.lit);
        self.moved.extend(later.moved);
        self.interrupted.extend(later.interrupted);
        self.darkened.extend(later.darkened);
        self.fibers.extend(later.fibers);
        self.moves.extend(later.moves);
        self.kept_away.extend(later.kept_away);
        self.moves_for_room += later.moves_for_room;
    }

    /// The lit light that this touches, and that `other` does not touch as hard.
    pub fn beyond(&self, other: &Self) -> Self {
        let without = |own: &[DemandId], told: &[&[DemandId]]| {
            let told: BTreeSet<_> = told.iter().copied().flatten().collect();
            own.iter()
                .filter(|id| !told.contains(id))
                .cloned()
                .collect()
        };
        Self {
            darkened: without(&self.darkened, &[&other.darkened]),
            interrupted: without(&self.interrupted, &[&other.darkened, &other.interrupted]),
            moved: without(
                &self.moved,
                &[&other.darkened, &other.interrupted, &other.moved],
            ),
            ..Self::default()
        }
    }

    /// Such as "darkens d4 and d7", the worst first.
    pub fn light_phrases(&self) -> Vec<String> {
        let lists = [
            ("darkens", &self.darkened, ""),
            ("interrupts", &self.interrupted, ""),
            ("moves", &self.moved, " without a hit"),
            ("lights", &self.lit, ""),
        ];
        let named = lists.into_iter().filter(|(_, ids, _)| !ids.is_empty());
        named
            .map(|(verb, ids, how)| format!("{verb} {}{how}", listed(ids, MOST_NAMED)))
            .collect()
    }

    /// Such as "1 new fiber on Boulder-Lincoln".
    pub fn fiber_phrases(&self) -> Vec<String> {
        let phrase = |noun: &str, verb: &str, count: fn(&FiberChange) -> u64| {
            let changes = || self.fibers.iter().filter(|it| count(it) > 0);
            let links = match changes().count() {
                0 => return None,
                1 | 2 => listed(changes().map(|it| &it.link), 2),
                links => counted(links, "link"),
            };
            let total: u64 = changes().map(count).sum();
            Some(format!("{}{verb} on {links}", counted(total, noun)))
        };
        let laid = phrase("new fiber", "", |it| it.laid);
        laid.into_iter()
            .chain(phrase("fiber", " freed", |it| it.freed))
            .collect()
    }
}
