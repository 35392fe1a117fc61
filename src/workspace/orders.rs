//! Work orders: the steps that lead from the plan after one change to today's, read from the
//! stored differences.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use super::state::{
    Action, BeforeAfter, Change, Difference, Edit, PlanState, Switch, Translation, renamed_nodes,
};
use super::store::{Store, cancelled_pairs};
use super::{Error, Workspace};
use crate::formats::Diagnostic;
use crate::formats::export::orders::{Lay, WorkOrders, WorkStep};
use crate::model::{FiberId, Hop, Light, LinkId, Mode, Network, Progress};

#[derive(Default)]
struct FiberUse {
    lightpaths: i64,
    /// The earliest step that needs it, of those seen so far.
    needed: Option<Lay>,
}

/// Walks from today's plan back to an earlier one. A fiber is to be laid if a step needs it and the
/// earlier plan neither lights it nor has it installed.
#[derive(Default)]
struct FiberWalk {
    fibers: BTreeMap<(LinkId, FiberId), FiberUse>,
    on_new_links: Vec<Lay>,
}

/// Under co-propagation fibers are laid in pairs.
fn laid_with(network: &Network, hop: &Hop) -> impl Iterator<Item = FiberId> + use<> {
    let partner = (network.assigner.mode == Mode::Co).then(|| hop.fiber.partner());
    std::iter::once(hop.fiber).chain(partner)
}

impl FiberWalk {
    fn count(&mut self, network: &Network, hops: &[Hop], by: i64, needed_in: Option<i64>) {
        for hop in hops {
            let link = network.link(hop.link);
            for fiber in laid_with(network, hop) {
                let used = self.fibers.entry((hop.link, fiber)).or_default();
                used.lightpaths += by;
                if let Some(change) = needed_in {
                    let lay = Lay {
                        change,
                        link: link.name.clone(),
                        fiber,
                        length: link.length,
                    };
                    used.needed = (fiber.index() >= link.installed).then_some(lay);
                }
            }
        }
    }

    fn go_back_over(&mut self, change: i64, difference: &Difference, steps: &[WorkStep]) {
        let BeforeAfter { before, after } = &difference.network;
        for step in steps.iter().filter(|step| step.is_light) {
            self.count(after, &step.path.hops, -1, Some(change));
        }
        if difference.changes_network() {
            let back = Translation::new(after, before, &renamed_nodes(after, before));
            for ((link, fiber), used) in std::mem::take(&mut self.fibers) {
                match back.link(link) {
                    Ok(earlier) => _ = self.fibers.insert((earlier, fiber), used),
                    Err(_) => self.on_new_links.extend(used.needed),
                }
            }
        }
        for step in steps.iter().filter(|step| !step.is_light) {
            self.count(before, &step.path.hops, 1, None);
        }
    }

    fn finish(self) -> Vec<Lay> {
        let dark = self
            .fibers
            .into_values()
            .filter(|used| used.lightpaths == 0);
        let mut lay: Vec<_> = dark
            .filter_map(|used| used.needed)
            .chain(self.on_new_links)
            .collect();
        lay.sort_by_key(|it| it.change);
        lay
    }
}

/// By link name: the fibers that a drain had emptied before these differences. They are still laid.
fn drained_fibers(
    state: &PlanState,
    differences: &[(i64, Difference)],
) -> BTreeSet<(String, FiberId)> {
    let first = differences.first().map(|(_, first)| first);
    let Some(first) = first.filter(|it| !it.drained.before.is_empty()) else {
        return BTreeSet::new();
    };
    let name_at_first = |&link: &LinkId| &first.network.before.link(link).name;
    let drained: BTreeSet<_> = first.drained.before.iter().map(name_at_first).collect();
    let mut earliest: BTreeMap<_, _> = state
        .records()
        .map(|it| (it.arrival, (Some(it), &state.filed.network)))
        .collect();
    for (_, difference) in differences.iter().rev() {
        for edit in difference.edits.iter().rev() {
            earliest.insert(
                edit.arrival,
                (edit.before.as_ref(), &difference.network.before),
            );
        }
    }
    let mut fibers = BTreeSet::new();
    for (record, network) in earliest.into_values() {
        let home = record.and_then(|it| it.before_drain.as_deref());
        for hop in home
            .into_iter()
            .flat_map(Light::paths)
            .flat_map(|it| &it.hops)
        {
            let link = &network.link(hop.link).name;
            if drained.contains(link) {
                fibers.extend(laid_with(network, hop).map(|fiber| (link.clone(), fiber)));
            }
        }
    }
    fibers
}

fn steps_of(change: i64, difference: &Difference) -> Vec<WorkStep> {
    let steps = difference.operations().into_iter().map(|operation| {
        let is_light = operation.switch == Switch::Light;
        let network = if is_light {
            &difference.network.after
        } else {
            &difference.network.before
        };
        WorkStep {
            change,
            is_light,
            network: network.clone(),
            id: operation.record.demand.id.clone(),
            role: operation.role,
            path: operation.path.clone(),
            is_break: operation.is_break,
        }
    });
    steps.collect()
}

enum History {
    /// By the change's number, the oldest first. A change and its undo are left out.
    Kept(Vec<(i64, Difference)>),
    /// The last change whose difference is not kept.
    Missing(i64),
}

fn differences(store: &Store, state: &PlanState, changes: &[Change]) -> Result<History, Error> {
    let since = changes.first().map_or(i64::MAX, |first| first.number - 1);
    let cancelled: BTreeSet<_> = cancelled_pairs(&store.outlines(since)?)
        .iter()
        .flatten()
        .map(|it| it.change)
        .collect();
    let (mut network, mut found) = (state.filed.network.clone(), Vec::new());
    for change in changes
        .iter()
        .rev()
        .filter(|change| !cancelled.contains(&change.number))
    {
        let after = network.clone();
        if change.action == Action::Network && change.number > 1 {
            match store.network_after(change.number - 1)? {
                Some(earlier) => network = earlier.network,
                None => return Ok(History::Missing(change.number)),
            }
        }
        match store.difference(
            change.number,
            BeforeAfter {
                before: network.clone(),
                after,
            },
        )? {
            Some(difference) => found.push((change.number, difference)),
            None => return Ok(History::Missing(change.number)),
        }
    }
    found.reverse();
    Ok(History::Kept(found))
}

/// Today's plan as one change to an empty network.
fn from_nothing(state: &PlanState) -> Difference {
    let edit = |record: &Arc<super::Record>| Edit {
        arrival: record.arrival,
        before: None,
        after: Some(record.clone()),
    };
    Difference {
        network: BeforeAfter::same(state.filed.network.clone()),
        edits: state.records().map(edit).collect(),
        drained: BeforeAfter::default(),
        fibers: Vec::new(),
    }
}

impl Workspace {
    /// From the plan after the change `since`, where 0 is the empty plan.
    pub fn orders(&mut self, since: i64, progress: &Progress) -> Result<WorkOrders, Error> {
        let store = self.open(false, progress)?;
        let (Some(known), Some(store)) = (self.catch_up(store.as_ref())?, store) else {
            self.network_file()?;
            return Err(
                Diagnostic::new("no plan is stored yet", "`apply` provisions the demands").into(),
            );
        };
        let known = self.known.insert(known);
        let (state, last) = (&known.state, known.last.number);
        if !(0..=last).contains(&since) {
            let remedy = format!("give one from 0 to {last}; `history` lists them");
            return Err(Diagnostic::new(format!("there is no change {since}"), remedy).into());
        }
        let differences = match differences(&store, state, &store.history_from(since + 1)?)? {
            History::Kept(differences) => differences,
            History::Missing(_) if since == 0 => vec![(last, from_nothing(state))],
            History::Missing(missing) => {
                let cause = format!(
                    "what change {missing} did is not kept: it is from an earlier release, or undid a change long ago"
                );
                return Err(Diagnostic::new(
                    cause,
                    format!("ask for the orders since change {missing}, or since 0"),
                )
                .into());
            }
        };
        let mut walk = FiberWalk::default();
        for path in state.records().flat_map(|record| record.paths()) {
            walk.count(state.network(), &path.hops, 1, None);
        }
        let mut steps = Vec::new();
        for (change, difference) in differences.iter().rev() {
            progress.go_on()?;
            let of_change = steps_of(*change, difference);
            walk.go_back_over(*change, difference, &of_change);
            steps.extend(of_change.into_iter().rev());
        }
        steps.reverse();
        let (mut lay, drained) = (walk.finish(), drained_fibers(state, &differences));
        lay.retain(|it| !drained.contains(&(it.link.clone(), it.fiber)));
        Ok(WorkOrders {
            since,
            last,
            lay,
            steps,
        })
    }
}
