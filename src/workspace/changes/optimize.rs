//! Optimizing a stored plan: the search runs on a snapshot, and is redone if that went stale.

use std::collections::BTreeMap;
use std::sync::Arc;
use std::time::Duration;

use super::guard::Permit;
use super::transaction::{Consent, Transaction};
use crate::analysis::side_effects::{Row, SideEffects};
use crate::assign::{Assigner, Routes};
use crate::formats::Diagnostic;
use crate::model::text::{counted, figure, grouped};
use crate::model::{Light, Objective, Plan, Progress, Totals};
use crate::search::optimize::{Budget, Improvement, Move, Problem, Report, Settings};
use crate::workspace::state::{Action, Image, Record};
use crate::workspace::{Error, Outcome, Snapshot, Workspace};

/// Others wait while a stale search is redone, so that is kept short.
const REDO: Duration = Duration::from_secs(1);

#[derive(Clone, Debug)]
pub struct Proposal {
    /// The records that it starts from, in the order of the plan's lights.
    pub records: Vec<Arc<Record>>,
    pub before: Totals,
    pub improvement: Improvement,
    pub side_effects_before: SideEffects,
    pub side_effects: SideEffects,
    settings: Settings,
}

fn plan_of(routes: &Routes, records: &[Arc<Record>]) -> Plan {
    let network = routes.network();
    Plan::from_lights(
        network.clone(),
        network.assigner.mode,
        records.iter().map(|it| it.light().cloned()).collect(),
    )
}

impl Proposal {
    fn search(
        routes: &Routes,
        records: Vec<Arc<Record>>,
        head_start: Option<Plan>,
        settings: Settings,
        progress: &Progress,
        report: Report,
    ) -> Self {
        let live = plan_of(routes, &records);
        let demands: Vec<_> = records
            .iter()
            .map(|record| record.demand_as_lit().clone())
            .collect();
        let movable: Vec<_> = records.iter().map(|record| record.is_movable()).collect();
        let served: Vec<_> = records
            .iter()
            .filter_map(|record| Some(record.lit()?.0))
            .collect();
        let start = head_start
            .as_ref()
            .filter(|it| {
                settings.objective.rank(it.totals()) < settings.objective.rank(live.totals())
            })
            .unwrap_or(&live);
        let problem = Problem::new(routes, &demands, &movable);
        let improvement = problem.optimize(start, &served, &settings, progress, report);
        Self {
            before: live.totals(),
            side_effects_before: SideEffects::of(&live),
            side_effects: SideEffects::of(&improvement.plan),
            records,
            improvement,
            settings,
        }
    }

    /// Before, and after. A margin is shown only if it speaks for every lightpath, or is used up.
    pub fn side_effect_rows(&self) -> [[Row; 6]; 2] {
        let all_have_formats = self
            .improvement
            .plan
            .paths()
            .all(|path| path.modulation.is_some());
        let shows_margin = all_have_formats || self.side_effects.worst.is_past_limit();
        [&self.side_effects_before, &self.side_effects].map(|it| it.rows(shows_margin))
    }

    /// Each record whose light would change, with its new light.
    pub fn moved(&self) -> impl Iterator<Item = (&Record, &Light)> {
        let pairs = self.records.iter().zip(&self.improvement.plan.lights);
        pairs
            .filter(|(record, new)| record.light() != new.as_ref())
            .filter_map(|(record, new)| Some((&**record, new.as_ref()?)))
    }

    /// The moved records, one for each hitless move and in their order, if such moves were asked for.
    fn images(&self) -> Vec<Image> {
        let image = |record: Record| Image {
            arrival: record.arrival,
            record: Some(Arc::new(record)),
        };
        let Some(moves) = &self.improvement.moves else {
            return self
                .moved()
                .map(|(record, light)| image(record.moved_to(light.clone())))
                .collect();
        };
        let mut lights = BTreeMap::new();
        let after_move = |it: &Move| {
            let record = &self.records[it.demand];
            let light = lights.entry(it.demand).or_insert(record.light()?.clone());
            light.set_leg(it.leg, it.to.clone());
            Some(image(record.moved_to(light.clone())))
        };
        moves.iter().filter_map(after_move).collect()
    }

    /// The proposed places of the demands that are as they were, and the assigner's for the rest.
    fn carried_over(&self, routes: &Routes, records: &[Arc<Record>]) -> Option<Plan> {
        let network = routes.network();
        if self.settings.max_moves.is_some()
            || self.settings.keep_fibers
            || self.improvement.plan.network() != network
        {
            return None;
        }
        let fixed = records
            .iter()
            .map(|record| record.light().cloned().filter(|_| !record.is_movable()));
        let mut plan = Plan::from_lights(network.clone(), network.assigner.mode, fixed.collect());
        let movable = || {
            records
                .iter()
                .enumerate()
                .filter(|(_, record)| record.is_movable())
        };
        for (index, record) in movable() {
            let known = self
                .records
                .binary_search_by_key(&record.arrival, |it| it.arrival)
                .ok();
            let known = known.filter(|&at| {
                self.records[at]
                    .lit()
                    .is_some_and(|(it, _)| it.asks_the_same(&record.demand))
            });
            let light = known.and_then(|at| self.improvement.plan.lights[at].clone());
            let spectrum = &mut plan.spectrum;
            let light = light.filter(|it| {
                it.paths().all(|path| spectrum.check(path).is_ok()) && spectrum.tolerates_all(it)
            });
            plan.lights[index] = light.inspect(|light| spectrum.light_all(light));
        }
        let mut assigner = Assigner::new(routes, network.assigner.strategy);
        for (index, record) in movable() {
            if plan.lights[index].is_none() {
                plan.lights[index] = Some(assigner.place(&mut plan.spectrum, &record.demand)?);
            }
        }
        Some(plan)
    }

    fn redone(&self, routes: &Routes, records: Vec<Arc<Record>>, progress: &Progress) -> Self {
        let time = Some(
            self.settings
                .budget
                .time
                .map_or(REDO, |time| time.min(REDO)),
        );
        let settings = Settings {
            budget: Budget {
                time,
                iterations: None,
            },
            ..self.settings
        };
        let head_start = self.carried_over(routes, &records);
        Self::search(routes, records, head_start, settings, progress, &|_, _| {})
    }
}

impl Snapshot {
    /// Withdrawn and pinned lightpaths stay where they are. When cancelled, the best so far.
    pub fn optimize(&self, settings: Settings, progress: &Progress, report: Report) -> Proposal {
        Proposal::search(
            &self.routes,
            self.records.clone(),
            None,
            settings,
            progress,
            report,
        )
    }
}

impl Transaction<'_> {
    fn adopt(&mut self, proposal: &Proposal) -> Result<Proposal, Error> {
        let records: Vec<_> = self
            .state
            .records()
            .filter(|record| record.is_listed())
            .cloned()
            .collect();
        let is_stale = records != proposal.records
            || self.state.network() != proposal.improvement.plan.network();
        let proposal = match is_stale {
            true => proposal.redone(&self.state.routes, records, self.progress),
            false => proposal.clone(),
        };
        let moved = proposal.moved().count();
        if moved == 0 {
            return Ok(proposal);
        }
        let (permit, how) = match proposal.settings.max_moves {
            Some(_) => (Permit::MoveWithoutHit, "without a hit"),
            None => (Permit::Move, "with an outage"),
        };
        for (record, _) in proposal.moved().filter(|(record, _)| record.is_movable()) {
            self.declaration.allow(record.arrival, permit);
        }
        let (before, after) = (proposal.before, proposal.improvement.plan.totals());
        let mut subject = format!(
            "optimized{}, moving {} {how}, from {} to {} and from crosstalk {} to {}",
            if is_stale {
                " again after a later change"
            } else {
                ""
            },
            counted(moved, "lightpath"),
            grouped(before.fibers),
            counted(after.fibers, "fiber"),
            grouped(before.crosstalk),
            grouped(after.crosstalk),
        );
        if proposal.settings.objective == Objective::Cost {
            subject += &format!(
                "; cost from {} to {}",
                figure(before.cost.value(), 0),
                figure(after.cost.value(), 0)
            );
        }
        let replaced = self.state.replace(proposal.images());
        replaced.map_err(|clash| Diagnostic::new(clash.to_string(), "optimize again"))?;
        self.record_with_retry(Action::Optimize, &subject)?;
        Ok(proposal)
    }
}

impl Workspace {
    /// Gives the proposal as it was stored.
    pub fn adopt(
        &mut self,
        proposal: &Proposal,
        progress: &Progress,
    ) -> Result<(Outcome, Proposal), Error> {
        self.transact(Consent::default(), progress, |it| it.adopt(proposal))
    }
}
