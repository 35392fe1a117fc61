//! Warnings about demands that are valid, but probably not what was meant.

use std::collections::{BTreeMap, BTreeSet};

use super::wanted::WantedRow;
use crate::formats::{Diagnostic, Location};
use crate::model::text::{counted, listed};
use crate::model::{Demand, Enforce, LinkId, Mode, Network, Size, Spectrum};

/// At most one of each kind for a file. `spectrum` is what is lit in this network.
pub fn advice(
    rows: &[WantedRow],
    network: &Network,
    spectrum: Option<&Spectrum>,
) -> Vec<Diagnostic> {
    let fibers = known_fibers(rows, network, spectrum);
    let mut warnings = Vec::new();
    for file in rows.chunk_by(|a, b| a.file == b.file) {
        let first = |advise: &dyn Fn(&Demand) -> Option<Diagnostic>| {
            let mut with_rules = file.iter().filter(|row| row.demand.rules.is_some());
            with_rules.find_map(|row| Some(warning_at(row, advise(&row.demand)?)))
        };
        warnings.extend(first(&|demand| leaves_a_parallel_link(network, demand)));
        warnings.extend(first(&|demand| skips_fibers(network, demand, &fibers)));
        if network.physics.enforce != Enforce::Off {
            warnings.extend(without_a_limit(file));
        }
    }
    warnings
}

fn warning_at(row: &WantedRow, diagnostic: Diagnostic) -> Diagnostic {
    diagnostic
        .in_file(&row.file)
        .at(Location::of_line(row.line))
        .warning()
}

fn without_a_limit(file: &[WantedRow]) -> Option<Diagnostic> {
    let has_none = |demand: &Demand| {
        matches!(demand.size, Size::Slots(_)) && demand.rules().modulation.is_none()
    };
    let mut rows = file
        .iter()
        .filter(|row| has_none(&row.demand) && !row.demand.is_pinned());
    let first = rows.next()?;
    let cause = format!(
        "`enforce` knows no crosstalk limit for {} sized in slots",
        counted(1 + rows.count(), "demand")
    );
    Some(warning_at(
        first,
        Diagnostic::new(cause, "give `gbps`, or a `modulation`"),
    ))
}

/// `avoid = "A-B"` names one link, but reads as if it named all between A and B.
fn leaves_a_parallel_link(network: &Network, demand: &Demand) -> Option<Diagnostic> {
    let avoided = &demand.rules().avoid_links;
    avoided.iter().map(|&id| network.link(id)).find_map(|link| {
        let named_by_ends = format!("{}-{}", network.node_name(link.a), network.node_name(link.b));
        let others = network.steps_between(link.a, link.b).filter(|step| !avoided.contains(&step.link));
        let others: Vec<_> = others.map(|step| &network.link(step.link).name).collect();
        (link.name == named_by_ends && !others.is_empty()).then(|| {
            let cause = format!("`avoid` names {}, so the demand may still take the parallel {}", link.name, listed(&others, 3));
            Diagnostic::new(cause, "name each link that is to be avoided; or give the first a `name` of its own, and use that")
        })
    })
}

fn pinned_fibers(demand: &Demand) -> impl Iterator<Item = (LinkId, usize)> + '_ {
    demand.rules().pins.iter().flatten().flat_map(|pin| {
        let cores = pin.route.iter().zip(pin.cores.iter().flatten());
        cores.map(|(step, (fiber, _))| (step.link, fiber.index()))
    })
}

/// For each link with a pin: the fibers that are installed, lit or pinned.
fn known_fibers(
    rows: &[WantedRow],
    network: &Network,
    spectrum: Option<&Spectrum>,
) -> BTreeMap<LinkId, BTreeSet<usize>> {
    let mut fibers: BTreeMap<LinkId, BTreeSet<usize>> = BTreeMap::new();
    let with_rules = rows.iter().filter(|row| row.demand.rules.is_some());
    for (link, fiber) in with_rules.flat_map(|row| pinned_fibers(&row.demand)) {
        let known = fibers.entry(link).or_insert_with(|| {
            let lit = spectrum.into_iter().flat_map(|it| it.link(link).fibers());
            lit.map(|fiber| fiber.index())
                .chain(0..network.link(link).installed)
                .collect()
        });
        known.insert(fiber);
        if network.assigner.mode == Mode::Co {
            known.insert(fiber ^ 1);
        }
    }
    fibers
}

/// Releases leave gaps among the fibers' numbers, so only a gap wider than what is known counts.
fn skips_fibers(
    network: &Network,
    demand: &Demand,
    fibers: &BTreeMap<LinkId, BTreeSet<usize>>,
) -> Option<Diagnostic> {
    pinned_fibers(demand).find_map(|(link, fiber)| {
        let below = fibers.get(&link)?.range(..fiber).count();
        (fiber - below > below.max(1)).then(|| {
            let (number, name) = (fiber + 1, &network.link(link).name);
            let cause = format!(
                "it is pinned to fiber {number} of {name}, which has {} below that number",
                counted(below, "fiber")
            );
            Diagnostic::new(
                cause,
                "check the number; if the fibers are there, give the link `installed`",
            )
        })
    })
}
