//! What a plan costs besides its fibers: longer routes, less margin, and more to lose in a cut.

use petgraph::unionfind::UnionFind;

use super::signal::Signal;
use crate::model::text::{figure, grouped};
use crate::model::{Failure, Light, LinkId, Plan};

/// In silica, at a group index of 1.468.
const DELAY_MS_PER_KM: f64 = 0.004_897;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct SideEffects {
    /// Of the working legs.
    pub mean_km: f64,
    /// Of any leg.
    pub longest_km: f64,
    pub dark_links: usize,
    pub worst: Signal,
    /// The most demands that one link or risk would darken.
    pub most_darkened: usize,
    /// The most that one would leave without any route over the links that have a fiber.
    pub most_cut_off: usize,
}

/// How many demands go dark, and how many of those have no route left.
fn cut(plan: &Plan, crossing: &[Vec<&Light>], links: &[LinkId]) -> (usize, usize) {
    let network = plan.network();
    let mut joined = UnionFind::new(network.nodes().len());
    for id in network
        .link_ids()
        .filter(|id| !links.contains(id) && plan.spectrum.link(*id).fibers().next().is_some())
    {
        joined.union(network.link(id).a.index(), network.link(id).b.index());
    }
    let (mut darkened, mut cut_off) = (0, 0);
    for (index, link) in links.iter().enumerate() {
        let is_counted = |light: &Light| links[..index].iter().any(|&it| light.crosses(it));
        let is_dark = |light: &Light| {
            light
                .whole_legs()
                .all(|(_, leg)| links.iter().any(|&it| leg.crosses(it)))
        };
        for light in crossing[link.index()]
            .iter()
            .filter(|it| !is_counted(it) && is_dark(it))
        {
            let mut nodes = light.working.nodes(network);
            darkened += 1;
            cut_off += usize::from(
                nodes
                    .next()
                    .zip(nodes.last())
                    .is_some_and(|(a, b)| !joined.equiv(a.index(), b.index())),
            );
        }
    }
    (darkened, cut_off)
}

impl SideEffects {
    pub fn of(plan: &Plan) -> Self {
        let (network, lights) = (plan.network(), plan.lights.iter().flatten());
        let mut crossing = vec![Vec::new(); network.links().len()];
        for light in lights.clone() {
            light
                .paths()
                .flat_map(|path| &path.hops)
                .for_each(|hop| crossing[hop.link.index()].push(light));
        }
        let failures = network
            .failures()
            .filter(|it| !matches!(it, Failure::Node(_)));
        let cuts: Vec<_> = failures
            .map(|it| cut(plan, &crossing, &Vec::from_iter(it.links(network))))
            .collect();
        let legs = lights.clone().flat_map(Light::whole_legs);
        Self {
            mean_km: lights
                .clone()
                .map(|it| it.working.length(network).0)
                .sum::<f64>()
                / lights.count().max(1) as f64,
            longest_km: legs
                .map(|(_, leg)| leg.length(network).0)
                .fold(0.0, f64::max),
            dark_links: crossing.iter().filter(|lights| lights.is_empty()).count(),
            worst: Signal::worst(&plan.spectrum, plan.paths()),
            most_darkened: cuts
                .iter()
                .map(|&(darkened, _)| darkened)
                .max()
                .unwrap_or(0),
            most_cut_off: cuts.iter().map(|&(_, cut_off)| cut_off).max().unwrap_or(0),
        }
    }

    pub fn delay_ms(km: f64) -> f64 {
        km * DELAY_MS_PER_KM
    }

    /// The same rows for every plan of one network. Without formats, GSNR stands in for the margin.
    pub fn rows(&self, shows_margin: bool) -> [Row; 6] {
        let route = |name, km| Row {
            name,
            text: format!("{} km, {} ms", figure(km, 0), figure(Self::delay_ms(km), 1)),
            badness: km.round(),
        };
        let count = |name, count: usize| Row {
            name,
            text: grouped(count),
            badness: count as f64,
        };
        let level = |name, level: Option<f64>| Row {
            name,
            text: level.map_or("none".into(), |it| figure(it, 1) + " dB"),
            badness: level.map_or(f64::MIN, |it| -(10.0 * it).round()),
        };
        [
            route("Mean route", self.mean_km),
            route("Longest route", self.longest_km),
            count("Links left dark", self.dark_links),
            if shows_margin {
                level("Least margin", self.worst.least_margin_db())
            } else {
                level("Least GSNR", self.worst.gsnr_db)
            },
            count("Worst cut darkens", self.most_darkened),
            count("Worst cut isolates", self.most_cut_off),
        ]
    }
}

pub struct Row {
    pub name: &'static str,
    pub text: String,
    /// The higher, the worse.
    pub badness: f64,
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::Mode;
    use crate::testing::{demand, network, planned};

    #[test]
    fn a_cut_isolates_only_what_no_laid_fiber_can_carry() {
        let ring = network("A-B:100,risks='x' B-C:300,risks='x' A-C:50 C-D:10", "");
        let of = |rows: &[&str]| {
            SideEffects::of(&planned(
                &ring,
                &Vec::from_iter(rows.iter().map(|row| demand(&ring, row))),
                Mode::Counter,
            ))
        };
        let tree = of(&[
            "A B 1 route=A>B",
            "B A 1 route=B>A",
            "A C 1 route=A>C",
            "C A 1 route=C>A",
            "A D 1",
        ]);
        assert_eq!(
            (tree.most_darkened, tree.most_cut_off, tree.dark_links),
            (3, 3, 1)
        );
        assert_eq!((tree.mean_km, tree.longest_km), (72.0, 100.0));
        let mesh = of(&["A C 1 route=A>C", "C A 1 route=C>A", "A B 1 protect=link"]);
        assert_eq!(
            (mesh.most_darkened, mesh.most_cut_off, mesh.longest_km),
            (2, 1, 350.0)
        );
    }
}
