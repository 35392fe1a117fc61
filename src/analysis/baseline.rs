//! The other design beside a live plan, and what one more demand would cost in either.

use std::sync::Arc;

use crate::assign::{Assigner, Routes, explain};
use crate::model::{Blocked, Cancelled, Demand, Light, Progress, Spectrum, Totals};

/// The live plan's demands, planned from scratch in the other design.
#[derive(Clone, Debug)]
pub struct Baseline {
    pub spectrum: Spectrum,
    pub blocked: usize,
    demands: Vec<Demand>,
}

impl Baseline {
    /// Where demands were only added since `earlier`, just those are placed.
    pub fn of(
        routes: &Routes,
        demands: &[Demand],
        earlier: Option<&Self>,
        progress: &Progress,
    ) -> Result<Self, Cancelled> {
        let network = routes.network();
        let demands: Vec<_> = demands.iter().map(Demand::unpinned).collect();
        let is_a_start = |earlier: &&Self| {
            Arc::ptr_eq(earlier.spectrum.network(), network)
                && earlier.demands.len() <= demands.len()
                && earlier
                    .demands
                    .iter()
                    .zip(&demands)
                    .all(|(then, now)| then.asks_the_same(now))
        };
        let (mut spectrum, mut blocked, placed) = match earlier.filter(is_a_start) {
            Some(earlier) => (
                earlier.spectrum.clone(),
                earlier.blocked,
                earlier.demands.len(),
            ),
            None => (
                Spectrum::new(network.clone(), network.assigner.mode.baseline()),
                0,
                0,
            ),
        };
        let mut assigner = Assigner::new(routes, network.assigner.strategy);
        for demand in &demands[placed..] {
            progress.go_on()?;
            blocked += usize::from(assigner.place(&mut spectrum, demand).is_none());
        }
        Ok(Self {
            spectrum,
            blocked,
            demands,
        })
    }
}

/// Demands placed on a copy of a plan.
#[derive(Clone, Debug)]
pub struct Preview {
    /// Or why it is blocked.
    pub lights: Vec<Result<Light, Blocked>>,
    /// Beyond those that are lit or installed.
    pub new_fibers: usize,
    pub before: Totals,
    pub after: Totals,
}

impl Preview {
    pub fn of(routes: &Routes, plan: &Spectrum, demands: &[Demand]) -> Self {
        let mut spectrum = plan.clone();
        let mut assigner = Assigner::new(routes, routes.network().assigner.strategy);
        let place = |demand| {
            assigner
                .place(&mut spectrum, demand)
                .ok_or_else(|| explain(routes, &mut spectrum, demand, std::iter::empty()))
        };
        Self {
            lights: demands.iter().map(place).collect(),
            new_fibers: spectrum.existing_fibers() - plan.existing_fibers(),
            before: plan.totals(),
            after: spectrum.totals(),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::Mode;
    use crate::testing::{bundled, planned};

    #[test]
    fn extending_gives_what_planning_anew_gives() {
        let (network, demands) = bundled("n6s8");
        let (routes, progress) = (Routes::new(network.clone()), Progress::default());
        let earlier = Baseline::of(&routes, &demands[..120], None, &progress).unwrap();
        for now in [&demands[..], &demands[1..], &demands[..50]] {
            let baseline = Baseline::of(&routes, now, Some(&earlier), &progress).unwrap();
            assert_eq!(
                baseline.spectrum.totals(),
                planned(&network, now, Mode::Co).totals()
            );
        }
    }
}
