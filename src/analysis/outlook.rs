//! Questions about the live plan's future: what may fail, what still fits, and what runs out next.
//!
//! Each is answered by the assigner on a copy of what is lit, so nothing that is lit moves.

use std::cmp::Reverse;

use rand::seq::SliceRandom;
use rayon::prelude::*;

use super::cut::{Fate, assess};
use super::traffic::random;
use crate::assign::{Assigner, Routes, explain};
use crate::model::text::{counted, figure, grouped, listed};
use crate::model::{Blocked, Cancelled, Demand, Light, LinkId, Network, Progress, Spectrum};

/// What one failure does to the demands that it hits.
#[derive(Clone, Debug, PartialEq)]
pub struct Cut {
    pub name: String,
    /// `link`, `node` or `risk`.
    pub kind: &'static str,
    pub links: Vec<LinkId>,
    /// By `Fate`.
    counts: [usize; 4],
}

impl Cut {
    pub fn count(&self, fate: Fate) -> usize {
        self.counts[fate as usize]
    }

    pub fn dark(&self) -> usize {
        self.counts.iter().sum::<usize>() - self.count(Fate::Survives)
    }

    pub fn sentence(&self) -> String {
        let fates = [
            (Fate::Lost, "lost"),
            (Fate::NeedsFibers, "restorable only with new fibers"),
            (Fate::Restorable, "restorable"),
        ];
        let fates = fates.into_iter().filter(|&(fate, _)| self.count(fate) > 0);
        let fates = listed(
            fates.map(|(fate, words)| format!("{} {words}", grouped(self.count(fate)))),
            3,
        );
        match self.dark() {
            0 => format!("{} darkens nothing", self.name),
            dark => format!("{} darkens {}: {fates}", self.name, counted(dark, "demand")),
        }
    }
}

/// Every single failure. The worst loses most demands, then leaves most in need of new fibers.
pub fn cuts(
    live: &Spectrum,
    lit: &[(&Demand, &Light)],
    progress: &Progress,
) -> Result<Vec<Cut>, Cancelled> {
    let network = live.network();
    let failures: Vec<_> = network.failures().collect();
    progress.expect(failures.len());
    let cuts = failures.into_par_iter().map(|failure| {
        let links: Vec<_> = failure.links(network).collect();
        let damage = assess(live, lit.iter().copied(), &links, progress)?;
        let mut counts = [0; 4];
        damage
            .affected
            .iter()
            .for_each(|it| counts[it.fate as usize] += 1);
        progress.advance(1)?;
        Ok(Cut {
            name: failure.name(network).into(),
            kind: failure.kind(),
            links,
            counts,
        })
    });
    let mut cuts = cuts.collect::<Result<Vec<_>, _>>()?;
    cuts.sort_by_key(|cut| Reverse(cut.counts));
    Ok(cuts)
}

/// A node's failure always loses the demands that end there, so each kind has its own worst.
pub fn worst_cuts(cuts: &[Cut]) -> Vec<String> {
    let worst = |kind| {
        Some(format!(
            "Worst {kind}: {}.",
            cuts.iter().find(|cut| cut.kind == kind)?.sentence()
        ))
    };
    ["link", "risk", "node"]
        .into_iter()
        .filter_map(worst)
        .collect()
}

/// The fibers of each link that are lit or installed.
struct FiberCounts(Vec<usize>);

impl FiberCounts {
    fn of(spectrum: &Spectrum) -> Self {
        Self(
            spectrum
                .network()
                .link_ids()
                .map(|link| spectrum.link(link).fibers().count())
                .collect(),
        )
    }

    /// A link comes once for each fiber that was laid for `light`.
    fn laid_for(&mut self, spectrum: &Spectrum, light: &Light) -> Vec<LinkId> {
        let mut laid = Vec::new();
        for link in light
            .paths()
            .flat_map(|path| &path.hops)
            .map(|hop| hop.link)
        {
            let now = spectrum.link(link).fibers().count();
            let before = std::mem::replace(&mut self.0[link.index()], now);
            laid.extend(std::iter::repeat_n(link, now - before));
        }
        laid
    }
}

#[derive(Clone, Debug)]
pub enum Limit {
    NewFibers(Vec<LinkId>),
    Blocked(Blocked),
}

/// How many more of one demand fit, and what stops the next.
#[derive(Clone, Debug)]
pub struct Capacity {
    pub count: usize,
    pub limit: Limit,
}

impl Capacity {
    /// Adds the demand again and again, as an operator would, until that lays a fiber or is blocked.
    pub fn of(
        routes: &Routes,
        live: &Spectrum,
        demand: &Demand,
        progress: &Progress,
    ) -> Result<Self, Cancelled> {
        let mut assigner = Assigner::new(routes, routes.network().assigner.strategy);
        let (mut spectrum, mut fibers, mut count) = (live.clone(), FiberCounts::of(live), 0);
        let limit = loop {
            progress.go_on()?;
            let Some(light) = assigner.place(&mut spectrum, demand) else {
                break Limit::Blocked(explain(routes, &mut spectrum, demand, std::iter::empty()));
            };
            match fibers.laid_for(&spectrum, &light) {
                laid if laid.is_empty() => count += 1,
                laid => break Limit::NewFibers(laid),
            }
        };
        Ok(Self { count, limit })
    }

    pub fn sentences(&self, network: &Network, demand: &Demand) -> [String; 2] {
        let [source, destination] =
            [demand.source, demand.destination].map(|it| network.node_name(it));
        let protected = if demand.rules().protect.is_some() {
            ", protected,"
        } else {
            ""
        };
        let next = match &self.limit {
            Limit::Blocked(why) => format!("The next would be blocked: {why}."),
            Limit::NewFibers(links) => {
                let names = links
                    .chunk_by(|a, b| a == b)
                    .map(|same| &network.link(same[0]).name);
                format!(
                    "The next would lay {} on {}.",
                    counted(links.len(), "fiber"),
                    listed(names, 4)
                )
            }
        };
        let room = counted(self.count, "more demand");
        [
            format!(
                "Without a new fiber there is room for {room} of {}{protected} from {source} to {destination}.",
                demand.size
            ),
            next,
        ]
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct NeededFiber {
    pub link: LinkId,
    /// Times today's traffic.
    pub scale: f64,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Forecast {
    pub scale: f64,
    pub added: usize,
    /// The soonest first.
    pub fibers: Vec<NeededFiber>,
    pub blocked: usize,
    pub first_blocked_at: Option<f64>,
}

impl Forecast {
    /// Copies of today's demands arrive in a random order, each once before any comes twice. So at
    /// every whole scale the mix is exactly today's.
    pub fn of(
        routes: &Routes,
        live: &Spectrum,
        today: &[Demand],
        scale: f64,
        seed: u64,
        progress: &Progress,
    ) -> Result<Self, Cancelled> {
        let mut mix: Vec<_> = today.iter().map(Demand::unpinned).collect();
        let added = ((scale - 1.0) * mix.len() as f64).round() as usize;
        let mut forecast = Self {
            scale,
            added,
            ..Self::default()
        };
        let mut assigner = Assigner::new(routes, routes.network().assigner.strategy);
        let (mut spectrum, mut fibers, mut random) =
            (live.clone(), FiberCounts::of(live), random(seed, 0));
        progress.expect(added);
        for index in 0..added {
            if index % mix.len() == 0 {
                mix.shuffle(&mut random);
            }
            let scale = 1.0 + (index + 1) as f64 / mix.len() as f64;
            match assigner.place(&mut spectrum, &mix[index % mix.len()]) {
                Some(light) => {
                    let laid = fibers.laid_for(&spectrum, &light).into_iter();
                    forecast
                        .fibers
                        .extend(laid.map(|link| NeededFiber { link, scale }));
                }
                None => {
                    forecast.blocked += 1;
                    forecast.first_blocked_at.get_or_insert(scale);
                }
            }
            progress.advance(1)?;
        }
        Ok(forecast)
    }

    /// Such as "+15%".
    pub fn growth_text(scale: f64) -> String {
        let percent = 100.0 * (scale - 1.0);
        format!("+{}%", figure(percent, usize::from(percent < 9.95)))
    }

    pub fn sentences(&self, network: &Network) -> Vec<String> {
        if self.added == 0 {
            return vec!["There is no traffic to grow.".into()];
        }
        let growth = Self::growth_text(self.scale);
        let blocked = self.first_blocked_at.map(|first| {
            format!(
                "{} would be blocked, the first at {}.",
                counted(self.blocked, "new demand"),
                Self::growth_text(first)
            )
        });
        let fibers = self.fibers.first().map_or(
            format!("No new fiber is laid up to {growth} traffic."),
            |first| {
                format!(
                    "{} runs out next, at {} traffic; {growth} takes {}.",
                    network.link(first.link).name,
                    Self::growth_text(first.scale),
                    counted(self.fibers.len(), "new fiber")
                )
            },
        );
        blocked.into_iter().chain([fibers]).collect()
    }
}
