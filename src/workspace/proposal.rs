//! Optimizing a stored plan: the search runs on a snapshot, and is redone if that went stale.

use std::sync::Arc;
use std::time::Duration;

use super::book::Images;
use super::history::Action;
use super::record::Record;
use super::{Error, Outcome, Snapshot, Workspace};
use crate::assign::{Assigner, Routes};
use crate::formats::Diagnostic;
use crate::model::text::{counted, grouped};
use crate::model::{Light, Plan, Progress, Totals};
use crate::search::optimize::{Budget, Improvement, Problem, Report, Settings};

/// Others wait while a stale search is redone, so that is kept short.
const REDO: Duration = Duration::from_secs(1);

#[derive(Clone, Debug)]
pub struct Proposal {
    /// The records that it starts from, in the order of the plan's lights.
    pub records: Vec<Arc<Record>>,
    pub before: Totals,
    pub improvement: Improvement,
    settings: Settings,
}

fn plan_of(routes: &Routes, records: &[Arc<Record>]) -> Plan {
    let network = routes.network();
    Plan::from_lights(
        network.clone(),
        network.assigner.mode,
        records.iter().map(|it| it.light.clone()).collect(),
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
        let demands: Vec<_> = records.iter().map(|record| record.demand.clone()).collect();
        let movable: Vec<_> = records.iter().map(|record| record.is_movable()).collect();
        let served: Vec<_> = records
            .iter()
            .filter_map(|record| record.served())
            .collect();
        let start = head_start
            .as_ref()
            .filter(|it| it.rank() < live.rank())
            .unwrap_or(&live);
        let problem = Problem {
            routes,
            demands: &demands,
            movable: &movable,
        };
        let improvement = problem.optimize(start, &served, &settings, progress, report);
        Self {
            before: live.totals(),
            records,
            improvement,
            settings,
        }
    }

    /// Each record whose light would change, with its new light.
    pub fn moved(&self) -> impl Iterator<Item = (&Record, &Light)> {
        let pairs = self.records.iter().zip(&self.improvement.plan.lights);
        pairs
            .filter(|(record, new)| record.light != **new)
            .filter_map(|(record, new)| Some((&**record, new.as_ref()?)))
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
            .map(|record| record.light.clone().filter(|_| !record.is_movable()));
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
                    .served()
                    .is_some_and(|it| it.asks_the_same(&record.demand))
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

impl Workspace {
    /// Gives the proposal as it was stored.
    pub fn adopt(
        &mut self,
        proposal: &Proposal,
        progress: &Progress,
    ) -> Result<(Outcome, Proposal), Error> {
        self.transact(Default::default(), progress, |turn| {
            let records: Vec<_> = turn
                .book
                .records()
                .filter(|record| record.is_listed())
                .cloned()
                .collect();
            let is_stale = records != proposal.records
                || turn.book.network() != proposal.improvement.plan.network();
            let proposal = if is_stale {
                proposal.redone(&turn.book.routes, records, progress)
            } else {
                proposal.clone()
            };
            let image = |(record, light): (&Record, &Light)| {
                (
                    record.arrival,
                    Some(Arc::new(Record {
                        light: Some(light.clone()),
                        ..record.clone()
                    })),
                )
            };
            let images: Images = proposal.moved().map(image).collect();
            if !images.is_empty() {
                let (before, after) = (proposal.before, proposal.improvement.plan.totals());
                let subject = format!(
                    "optimized{}, moving {} {}, from {} to {} and from crosstalk {} to {}",
                    if is_stale {
                        " again after a later change"
                    } else {
                        ""
                    },
                    counted(images.len(), "lightpath"),
                    if proposal.settings.max_moves.is_some() {
                        "without a hit"
                    } else {
                        "with an outage"
                    },
                    grouped(before.fibers),
                    counted(after.fibers, "fiber"),
                    grouped(before.crosstalk),
                    grouped(after.crosstalk),
                );
                turn.book
                    .swap(images)
                    .map_err(|cause| Diagnostic::new(cause, "optimize again"))?;
                turn.record_with_retry(Action::Optimize, &subject)?;
            }
            Ok(proposal)
        })
    }
}
