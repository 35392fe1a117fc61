//! The designs as traffic grows, in steps of a tenth up to twice the scenario's.

use super::compare::Comparison;
use super::samples::{Results, Score, Spread};
use crate::model::{Cancelled, Mode, Progress, Word};

const STEPS: usize = 10;

#[derive(Clone, Debug, PartialEq)]
pub struct GrowthPoint {
    /// Times today's traffic.
    pub scale: f64,
    pub results: Results,
}

impl GrowthPoint {
    /// None where the design blocks more demands than another: its figure would be low only
    /// because it carries less.
    pub fn spread(&self, mode: Mode, read: impl Fn(&Score) -> Option<f64>) -> Option<Spread> {
        let blocked = |mode| self.results.blocked(mode).map(|spread| spread.median);
        let fewest = Mode::DESIGNS.into_iter().filter_map(blocked).min();
        self.results
            .spread(mode, read)
            .filter(|_| blocked(mode) == fewest)
    }

    pub fn percent(&self) -> String {
        format!("{:.0}%", 100.0 * self.scale)
    }
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Growth {
    pub points: Vec<GrowthPoint>,
}

impl Growth {
    /// The steps of `progress` that so many orders take.
    pub fn steps(comparison: &Comparison, orders: usize) -> usize {
        (STEPS + 1) * comparison.steps(orders)
    }

    pub fn orders(&self) -> usize {
        self.points
            .first()
            .map_or(0, |point| point.results.orders.len())
    }

    /// Samples further orders until there are `orders`. The caller expects the steps.
    pub fn refine(
        &mut self,
        comparison: &Comparison,
        orders: usize,
        progress: &Progress,
    ) -> Result<(), Cancelled> {
        let further = self.orders()..orders;
        for step in 0..=STEPS {
            let grown = comparison.grown((STEPS + step) as f64 / STEPS as f64);
            let scores =
                grown.sample(&Mode::DESIGNS, further.clone(), Score::of_totals, progress)?;
            if step == self.points.len() {
                self.points.push(GrowthPoint {
                    scale: grown.scale(),
                    results: Results::default(),
                });
            }
            self.points[step].results.orders.extend(scores);
        }
        Ok(())
    }

    /// A design's figure by scale, in the stretches between the points at which it has none.
    pub fn runs(&self, mode: Mode, read: fn(&Score) -> Option<f64>) -> Vec<Vec<(f64, Spread)>> {
        let figure = |point: &GrowthPoint| Some((point.scale, point.spread(mode, read)?));
        let figures: Vec<_> = self.points.iter().map(figure).collect();
        let runs = figures.split(Option::is_none).filter(|run| !run.is_empty());
        runs.map(|run| run.iter().flatten().copied().collect())
            .collect()
    }

    /// "counter from 150%, co from 120%". None if neither blocks.
    pub fn blocking_text(&self) -> Option<String> {
        let from = |mode: Mode| {
            Some(format!(
                "{} from {}",
                mode.word(),
                self.first_blocking(mode)?.percent()
            ))
        };
        let designs: Vec<_> = [Mode::Counter, Mode::Co]
            .into_iter()
            .filter_map(from)
            .collect();
        (!designs.is_empty()).then(|| designs.join(", "))
    }

    /// The first point at which a design blocks a demand, in most orders.
    fn first_blocking(&self, mode: Mode) -> Option<&GrowthPoint> {
        let blocks =
            |point: &&GrowthPoint| point.results.blocked(mode).is_some_and(|it| it.median > 0);
        self.points.iter().find(blocks)
    }

    /// The first point at which a design's median is more fibers than at the start.
    pub fn next_fiber(&self, mode: Mode) -> Option<&GrowthPoint> {
        let fibers = |point: &GrowthPoint| {
            let spread = point.spread(mode, |score| Some(score.totals.fibers as f64));
            spread.map(|spread| spread.median)
        };
        let now = fibers(self.points.first()?)?;
        self.points.iter().find(|point| fibers(point) > Some(now))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::analysis::scenario::Scenario;
    use crate::assign::Routes;
    use crate::testing::{demand, network};

    fn growth(links: &str) -> Growth {
        let network = network(links, "[fiber]\ncores = 1\nslots = 25");
        let demands = [demand(&network, "A B 10"), demand(&network, "A B 10")];
        let comparison = Comparison::new(&Routes::new(network), &demands, &Scenario::default());
        let mut growth = Growth::default();
        for orders in [1, 3] {
            growth
                .refine(&comparison, orders, &Progress::default())
                .unwrap();
            assert_eq!((growth.points.len(), growth.orders()), (11, orders));
        }
        growth
    }

    #[test]
    fn the_next_fiber_comes_when_the_band_is_full() {
        assert_eq!(
            growth("A-B").next_fiber(Mode::Counter).unwrap().percent(),
            "130%"
        );
    }

    #[test]
    fn a_design_that_blocks_more_has_no_figure() {
        let growth = growth("A-B,max_fibers=2");
        let has_figure = |mode| growth.points[5].spread(mode, |_| Some(1.0)).is_some();
        assert_eq!(Mode::DESIGNS.map(has_figure), [true, false, false]);
        assert_eq!(growth.first_blocking(Mode::Co).unwrap().percent(), "130%");
    }
}
