//! What a cut does to the light that is in the fiber now.

use std::sync::Arc;

use crate::assign::{Assigner, Routes};
use crate::model::text::{counted, grouped, listed};
use crate::model::{
    Cancelled, Demand, DemandId, Light, LinkId, Network, Progress, Rules, Segments, Spectrum,
    Totals,
};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Fate {
    /// No route has room, even with new fibers.
    Lost,
    NeedsFibers,
    /// On the fibers that exist, without moving others.
    Restorable,
    /// Its other lightpath is not cut.
    Survives,
}

impl Fate {
    pub const ALL: [Self; 4] = [
        Self::Survives,
        Self::Restorable,
        Self::NeedsFibers,
        Self::Lost,
    ];

    pub fn words(self) -> &'static str {
        match self {
            Self::Lost => "lost",
            Self::NeedsFibers => "needs new fibers",
            Self::Restorable => "restorable",
            Self::Survives => "survives",
        }
    }
}

#[derive(Clone, Debug)]
pub struct CutDemand {
    pub id: DemandId,
    pub fate: Fate,
    /// Where its traffic would then run.
    pub path: Option<Segments>,
}

#[derive(Clone, Debug)]
pub struct Damage {
    /// Worst first.
    pub affected: Vec<CutDemand>,
    pub new_fibers: Vec<(LinkId, usize)>,
    /// The live plan's, before the cut and once all that can be is restored.
    pub before: Totals,
    pub restored: Totals,
    /// The lit fibers of the links that are cut.
    pub cut_fibers: u64,
}

impl Damage {
    pub fn count(&self, fate: Fate) -> usize {
        self.affected
            .iter()
            .filter(|affected| affected.fate == fate)
            .count()
    }

    pub fn dark(&self) -> usize {
        self.affected.len() - self.count(Fate::Survives)
    }

    pub fn describe(&self, network: &Network) -> Vec<String> {
        let mut lines = vec![format!(
            "In the live plan the cut darkens {}.",
            counted(self.dark(), "demand")
        )];
        for fate in Fate::ALL.into_iter().filter(|&fate| self.count(fate) > 0) {
            let ids = self
                .affected
                .iter()
                .filter(|it| it.fate == fate)
                .map(|it| &it.id);
            lines.push(format!(
                "  {} ({}): {}",
                fate.words(),
                grouped(self.count(fate)),
                listed(ids, 5)
            ));
        }
        lines.extend(
            self.new_fibers_text(network)
                .map(|text| format!("  new fibers: {text}")),
        );
        lines.push(format!("  lit fibers: {}", self.lit_fibers_text()));
        lines
    }

    /// "36 now, 2 cut, 38 afterwards".
    pub fn lit_fibers_text(&self) -> String {
        let [now, cut, restored] =
            [self.before.fibers, self.cut_fibers, self.restored.fibers].map(grouped);
        format!("{now} now, {cut} cut, {restored} afterwards")
    }

    pub fn new_fibers_text(&self, network: &Network) -> Option<String> {
        let laid = self
            .new_fibers
            .iter()
            .map(|&(link, count)| format!("{count} on {}", network.link(link).name));
        (!self.new_fibers.is_empty()).then(|| listed(laid, 12))
    }
}

/// Restores in the order of `lit`, first all that the fibers that exist can take.
pub fn assess<'a>(
    live: &Spectrum,
    lit: impl Iterator<Item = (&'a Demand, &'a Light)>,
    cuts: &[LinkId],
    progress: &Progress,
) -> Result<Damage, Cancelled> {
    let mut network = (**live.network()).clone();
    cuts.iter().for_each(|&link| network.cut(link));
    let network = Arc::new(network);
    let mut spectrum = live.clone().with_links_cut(network.clone());
    spectrum.freeze_fibers();
    let is_cut = |leg: &&Segments| cuts.iter().any(|&link| leg.crosses(link));
    let (mut affected, mut dark) = (Vec::new(), Vec::new());
    for (demand, light) in lit {
        let legs = || light.whole_legs().map(|(_, segments)| segments);
        if !legs().any(|leg| is_cut(&leg)) {
            continue;
        }
        for path in legs().filter(is_cut).flat_map(|leg| leg.iter()) {
            spectrum.darken(path);
        }
        match legs().find(|leg| !is_cut(leg)) {
            Some(path) => affected.push(CutDemand {
                id: demand.id.clone(),
                fate: Fate::Survives,
                path: Some(path.clone()),
            }),
            None => {
                // In an emergency one lightpath will do, and its pinned place is gone anyway.
                let rules = Rules {
                    protect: None,
                    pins: [None, None],
                    ..demand.rules().clone()
                };
                dark.push(Demand {
                    rules: rules.shared(),
                    ..demand.clone()
                });
            }
        }
    }
    let routes = Routes::new(network.clone());
    let mut assigner = Assigner::new(&routes, network.assigner.strategy);
    for fate in [Fate::Restorable, Fate::NeedsFibers] {
        for demand in std::mem::take(&mut dark) {
            progress.go_on()?;
            match assigner.place(&mut spectrum, &demand) {
                Some(light) => affected.push(CutDemand {
                    id: demand.id,
                    fate,
                    path: Some(light.working),
                }),
                None => dark.push(demand),
            }
        }
        spectrum.allow_new_fibers();
    }
    affected.extend(dark.into_iter().map(|demand| CutDemand {
        id: demand.id,
        fate: Fate::Lost,
        path: None,
    }));
    affected.sort_by_key(|affected| affected.fate);
    let laid = |link| {
        (
            link,
            spectrum.link(link).fibers().count() - live.link(link).fibers().count(),
        )
    };
    Ok(Damage {
        affected,
        new_fibers: network.link_ids().map(laid).filter(|it| it.1 > 0).collect(),
        before: live.totals(),
        restored: spectrum.totals(),
        cut_fibers: network
            .link_ids()
            .filter(|link| cuts.contains(link))
            .map(|link| live.link(link).totals().fibers)
            .sum(),
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::Mode;
    use crate::testing::{demand, network, planned};

    #[test]
    fn each_lightpath_of_a_cut_link_meets_its_fate() {
        let network = network(
            "A-B,installed=2 B-C A-C B-D",
            "[fiber]\ncores = 1\nslots = 10\n[assigner]\nroutes = 1",
        );
        let rows = ["A B 3 protect=true", "A B 7", "A B 5", "A D 2"];
        let demands = rows.map(|row| demand(&network, row));
        let plan = planned(&network, &demands, Mode::Counter);
        let lit = demands.iter().zip(plan.lights.iter().flatten());
        let cuts = [LinkId::new(0), LinkId::new(3)];
        let damage = assess(&plan.spectrum, lit, &cuts, &Progress::default()).unwrap();
        let fates: Vec<_> = damage
            .affected
            .iter()
            .map(|it| (&*it.id, it.fate))
            .collect();
        let expected = [
            (3, Fate::Lost),
            (2, Fate::NeedsFibers),
            (1, Fate::Restorable),
            (0, Fate::Survives),
        ];
        assert_eq!(fates, expected.map(|(at, fate)| (&*demands[at].id, fate)));
        assert_eq!(
            damage.new_fibers,
            [(LinkId::new(1), 1), (LinkId::new(2), 1)]
        );
        assert_eq!(damage.lit_fibers_text(), "5 now, 3 cut, 4 afterwards");
    }
}
