//! Two opposite demands on one route.

use super::assigner::Assigner;
use super::bans::Bans;
use super::task::Task;
use crate::model::{Demand, Leg, Light, Pin, Rules, Spectrum, Step};

fn pinned_to(demand: &Demand, routes: [Option<Vec<Step>>; 2]) -> Demand {
    let pins = routes.map(|route| {
        Some(Pin {
            route: route?,
            start: None,
            cores: None,
            segments: Vec::new(),
        })
    });
    Demand {
        rules: Rules {
            pins,
            ..demand.rules().clone()
        }
        .shared(),
        ..demand.clone()
    }
}

impl Assigner<'_> {
    /// Lights both or neither: on the route that the first would take alone, or else on the
    /// shortest that has room for both.
    pub fn place_both_ways(
        &mut self,
        spectrum: &mut Spectrum,
        there: &Demand,
        back: &Demand,
    ) -> Option<[Light; 2]> {
        self.place_with_return(spectrum, there, back).or_else(|| {
            let bans = Bans::of(self.routes.network(), there.rules(), None);
            let routes = self.many_routes(Task {
                demand: there,
                leg: Leg::Working,
                bans: &bans,
            });
            routes.iter().find_map(|route| {
                self.place_with_return(
                    spectrum,
                    &pinned_to(there, [Some(route.steps.to_vec()), None]),
                    back,
                )
            })
        })
    }

    fn place_with_return(
        &mut self,
        spectrum: &mut Spectrum,
        there: &Demand,
        back: &Demand,
    ) -> Option<[Light; 2]> {
        let first = self.place(spectrum, there)?;
        let reversed = |leg| {
            Some(
                first
                    .leg(leg)?
                    .steps()
                    .into_iter()
                    .rev()
                    .map(Step::reversed)
                    .collect(),
            )
        };
        let second = self.place(
            spectrum,
            &pinned_to(back, [Leg::Working, Leg::Backup].map(reversed)),
        );
        if second.is_none() {
            spectrum.darken_all(&first);
        }
        Some([first, second?])
    }
}
