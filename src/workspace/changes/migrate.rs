//! Carries the plan over to a changed network, or names the lightpaths that stand in the way.

use std::sync::Arc;

use super::guard::{Declaration, Permit};
use super::refusal::Refusal;
use super::transaction::Consent;
use crate::assign::Assigner;
use crate::formats::demands::content_id;
use crate::model::text::listed;
use crate::model::{Blocked, Demand, DemandId, Light, Violation};
use crate::workspace::files::Wanted;
use crate::workspace::state::{
    Difference, FiledNetwork, Missing, PlanState, Record, Status, Translation, Unplaced,
    renamed_nodes,
};

pub struct Migration {
    pub state: PlanState,
    pub declaration: Declaration,
    pub difference: Difference,
    pub phrases: Vec<String>,
}

/// Why a lightpath cannot stay as it is, or go elsewhere.
#[derive(Debug, thiserror::Error)]
enum Conflict {
    #[error(transparent)]
    Missing(#[from] Missing),
    #[error("{0}, and {1} still names it")]
    StillNamed(Missing, Arc<str>),
    #[error("{0}")]
    Clash(String),
    #[error("it is past the reach of {0}")]
    Reach(String),
    #[error("its light {0}")]
    Violation(Violation),
    #[error("it or a neighbour would pass its limit of crosstalk or GSNR")]
    Signal,
    #[error("the new `start_thz` would retune it")]
    Retuned,
    #[error("{0}")]
    Blocked(Blocked),
}

struct Migrator<'a> {
    old: &'a PlanState,
    new: PlanState,
    translation: Translation<'a>,
    /// As the new network reads the files.
    wanted: &'a Wanted,
}

impl Migrator<'_> {
    /// An id that comes from the content follows the names in it.
    fn demand(&self, record: &Record) -> Result<Demand, Missing> {
        let (mut demand, id) = (self.translation.demand(&record.demand)?, &record.demand.id);
        if self.wanted.find(id).is_none()
            && let Some(count) =
                id.strip_prefix(&*content_id(&self.old.filed.network, &record.demand))
        {
            let renamed = format!("{}{count}", content_id(&self.new.filed.network, &demand));
            if self
                .old
                .find(&renamed)
                .or(self.new.find(&renamed))
                .is_none()
            {
                demand.id = renamed.into();
            }
        }
        Ok(demand)
    }

    fn as_asked_now(&self, record: &Record) -> Option<Demand> {
        self.wanted
            .find(&record.demand.id)
            .map(|row| row.demand.clone())
    }

    fn before_drain(&self, record: &Record) -> Option<Box<Light>> {
        let home = record
            .before_drain
            .as_ref()
            .filter(|_| !self.new.drained().is_empty())?;
        self.translation.light(home).ok().map(Box::new)
    }

    /// Lights it in the same slots, if all still holds there.
    fn keep(
        &mut self,
        record: &Record,
        old_demand: &Demand,
        old_light: &Light,
    ) -> Result<(), Conflict> {
        let (light, served) = (
            self.translation.light(old_light)?,
            self.translation.demand(old_demand)?,
        );
        let network = self.new.network().clone();
        for path in light.paths() {
            self.new
                .spectrum
                .check(path)
                .map_err(|conflict| Conflict::Clash(conflict.describe(&network)))?;
            let format = path.modulation.map(|id| network.physics.modulation(id));
            if let Some(format) = format
                .filter(|it| path.impairment(&network).metres > network.physics.reach(it).metres)
            {
                return Err(Conflict::Reach(format.name.clone()));
            }
        }
        // Light from an earlier release may break a rule that has been corrected since.
        if old_light.satisfies(self.old.network(), old_demand).is_ok() {
            light
                .satisfies(&network, &served)
                .map_err(Conflict::Violation)?;
        }
        if !self.new.spectrum.tolerates_all(&light) {
            return Err(Conflict::Signal);
        }
        let mut kept = Record {
            before_drain: self.before_drain(record),
            ..record.moved_to(light.clone())
        };
        match (self.demand(record), &mut kept.status) {
            (Ok(demand), Status::ChangeBlocked { earlier, .. }) => {
                **earlier = Demand {
                    id: demand.id.clone(),
                    ..served
                };
                kept.demand = demand;
            }
            (Ok(demand), _) => kept.demand = demand,
            // Only the blocked change names what is gone. Its file says so.
            (Err(_), _) => (kept.demand, kept.status) = (served, Status::Lit(light.clone())),
        }
        self.new.spectrum.light_all(&light);
        self.new.put(kept);
        Ok(())
    }

    /// One that names what is gone, and stands in no good file, is reported with its file.
    fn keep_dark(&mut self, record: &Record) {
        if let Some(demand) = self
            .demand(record)
            .ok()
            .or_else(|| self.as_asked_now(record))
        {
            self.new.put(Record {
                demand,
                ..record.clone()
            });
        }
    }

    /// As it is asked for now. If that was blocked before, then as it is lit.
    fn reroute(&mut self, assigner: &mut Assigner, record: &Record) -> Result<(), Conflict> {
        let demand = self
            .as_asked_now(record)
            .map_or_else(|| self.demand(record), Ok);
        let demand =
            demand.map_err(|missing| Conflict::StillNamed(missing, record.file.clone()))?;
        let unplaced = Unplaced {
            demand,
            ..Unplaced::of(record)
        };
        let mut place = |state: &mut PlanState, demand: &Demand| {
            state
                .drained_link_in_pins(demand)
                .is_none()
                .then(|| assigner.place(&mut state.spectrum, demand))?
        };
        let mut status =
            place(&mut self.new, &unplaced.demand).map(|light| match record.is_absent() {
                true => Status::Withdrawn(light),
                false => Status::Lit(light),
            });
        if let (None, Status::ChangeBlocked { earlier, why, .. }) = (&status, &record.status)
            && let Ok(earlier) = self.translation.demand(earlier)
        {
            let (earlier, why) = (
                Box::new(Demand {
                    id: unplaced.demand.id.clone(),
                    ..earlier
                }),
                why.clone(),
            );
            status = place(&mut self.new, &earlier).map(|light| Status::ChangeBlocked {
                earlier,
                light,
                why,
            });
        }
        let status = status.ok_or_else(|| Conflict::Blocked(self.new.why_blocked(&unplaced)))?;
        self.new.put(unplaced.with_status(status));
        Ok(())
    }
}

fn ids<'a>(records: impl IntoIterator<Item = &'a Arc<Record>>) -> Vec<DemandId> {
    records
        .into_iter()
        .map(|record| record.demand.id.clone())
        .collect()
}

/// Only with consent is a node taken as renamed, as it may be another site.
pub fn migrate(
    old: &PlanState,
    filed: FiledNetwork,
    wanted: &Wanted,
    consent: Consent,
) -> Result<Migration, Refusal> {
    let (old_network, network) = (&*old.filed.network, filed.network.clone());
    let renamed = renamed_nodes(old_network, &network);
    let renames = renamed.iter().map(|it| {
        format!(
            "{} to {}",
            old_network.node_name(it.old),
            network.node_name(it.new)
        )
    });
    let renames: Vec<_> = renames.collect();
    let translation = Translation::new(
        old_network,
        &network,
        if consent.reroute { &renamed } else { &[] },
    );
    let mut new = PlanState::new(filed);
    new.next_arrival = old.next_arrival;
    new.unconfirmed_files = old.unconfirmed_files.clone();
    new.set_drained(
        old.drained()
            .iter()
            .flat_map(|&link| translation.link(link))
            .collect(),
    );
    let is_retuned = !translation.keeps_frequencies();
    let mut migrator = Migrator {
        old,
        new,
        translation,
        wanted,
    };

    let (mut conflicts, mut retuned, mut pruned) = (Vec::new(), Vec::new(), Vec::new());
    let mut declaration = Declaration::default();
    let may_prune = consent.prune && wanted.untaken().is_none();
    for record in old.records() {
        let Some((demand, light)) = record.lit() else {
            migrator.keep_dark(record);
            continue;
        };
        let is_prunable = may_prune && wanted.lacks(record);
        let kept = match is_retuned && (is_prunable || !consent.reroute) {
            true => Err(Conflict::Retuned),
            false => migrator.keep(record, demand, light),
        };
        match kept {
            Ok(()) if is_retuned => retuned.push(record),
            Ok(()) => {}
            Err(_) if is_prunable => pruned.push(record),
            Err(conflict) => conflicts.push((record, conflict)),
        }
    }
    let rerouted: Vec<_> = conflicts.iter().map(|&(record, _)| record).collect();
    if consent.reroute {
        let routes = migrator.new.routes.clone();
        let mut assigner = Assigner::new(&routes, network.assigner.strategy);
        let failed = |&record| {
            Some((
                record,
                migrator.reroute(&mut assigner, Arc::as_ref(record)).err()?,
            ))
        };
        conflicts = rerouted.iter().filter_map(failed).collect();
    }
    if !conflicts.is_empty() {
        let causes = conflicts
            .iter()
            .map(|(record, conflict)| (record.demand.id.clone(), conflict.to_string()));
        return Err(Refusal::new(
            causes.collect(),
            renames,
            consent.reroute,
            wanted,
        ));
    }
    rerouted
        .iter()
        .chain(&retuned)
        .for_each(|it| declaration.allow(it.arrival, Permit::Move));
    pruned
        .iter()
        .for_each(|it| declaration.allow(it.arrival, Permit::Darken));

    let renames = renames
        .into_iter()
        .filter(|_| consent.reroute)
        .map(Into::into)
        .collect();
    let done = [
        ("renamed", renames),
        ("retuned", ids(retuned)),
        ("rerouted", ids(rerouted)),
        ("pruned", ids(pruned)),
    ];
    let done = done.into_iter().filter(|(_, names)| !names.is_empty());
    let phrases = done
        .map(|(verb, names)| format!("{verb} {}", listed(names, 5)))
        .collect();
    let mut state = migrator.new;
    state.take_difference();
    let difference = migrator.translation.difference(old, &state);
    Ok(Migration {
        state,
        declaration,
        difference,
        phrases,
    })
}
