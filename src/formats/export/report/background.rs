//! What the report's figures rest on, and what its words mean.

use std::collections::BTreeSet;

use super::html::{Html, element, list};
use crate::analysis::scenario::Scenario;
use crate::model::text::{counted, figure, listed};
use crate::model::{Demand, Network, Size, Word};

pub const INTRODUCTION: &str = "A multi-core fiber holds several cores, each of which carries light one way. \
    In the usual design, co-propagation (co), all cores of a fiber run the same way, so fibers are laid in \
    pairs. In counter-propagation (counter), each core has its own direction, so one fiber can serve both \
    ways, and neighbouring cores that run against each other hardly disturb each other.";

const TERMS: [(&str, &str); 13] = [
    (
        "Demand",
        "Traffic that must get from one node to another, in one direction. It is blocked if no route has room for it or can carry its signal.",
    ),
    (
        "Lightpath",
        "The light that carries a demand: a route, a core on each link, and a range of slots.",
    ),
    (
        "Slot",
        "12.5 GHz of a core's spectrum. A larger demand takes more slots.",
    ),
    (
        "co-symmetric",
        "Co-propagation with conventional circuits, which reserve the larger of two opposite demands both ways. What is reserved and not needed is counted as wasted slots.",
    ),
    (
        "Fibers",
        "The fibers that carry light. In the two co designs, a pair counts as two even if one of them is dark.",
    ),
    ("Fiber-km", "Each link's length times its fibers, added up."),
    (
        "Cost",
        "Each link's cost of one more fiber times the fibers beyond those already installed, plus the transceivers. A link that has no cost of its own counts its length in km.",
    ),
    (
        "Crosstalk",
        "Light that leaks from one core into another. The total is a score without a unit, which grows with the slots that nearby cores share in one direction. Crosstalk/slot divides it by the slots of the demands carried.",
    ),
    (
        "Worst crosstalk",
        "The leaked power in the most disturbed lightpath, against its own power. Lower is better: -30 dB is a thousandth, and -20 dB a hundredth.",
    ),
    (
        "GSNR",
        "The generalized signal-to-noise ratio, which counts the noise of amplifiers, the fiber's nonlinearity and crosstalk together. It decides whether a lightpath works.",
    ),
    (
        "Format",
        "How densely a signal packs its bits, such as QPSK or 16QAM. A denser format needs fewer slots and a higher GSNR.",
    ),
    (
        "Margin",
        "How far a lightpath is from the limit of its format. Below 0 dB it is not expected to work. Only demands given in Gb/s have a format, and so a margin.",
    ),
    (
        "Median and range",
        "Demands are placed one after the other, and the result depends on their order. So several orders are planned. The median is the middle result, and the range runs from the least to the most.",
    ),
];

fn traffic(demands: &[Demand]) -> String {
    let (mut slots, mut gbps) = (0, 0.0);
    for demand in demands {
        match demand.size {
            Size::Slots(size) => slots += size,
            Size::Gbps(size) => gbps += size,
        }
    }
    let sizes = [
        (slots > 0).then(|| counted(slots, "slot")),
        (gbps > 0.0).then(|| format!("{} Gb/s", figure(gbps, 0))),
    ];
    let sizes: Vec<_> = sizes.into_iter().flatten().collect();
    if sizes.is_empty() {
        return "There are no demands.".into();
    }
    format!(
        "The traffic is {}, of {} in all. Each design carries it from an empty network, whatever is lit today.",
        counted(demands.len(), "demand"),
        sizes.join(" and ")
    )
}

fn fibers(network: &Network) -> String {
    let links = network.links();
    let cores: BTreeSet<_> = links.iter().map(|link| link.layout.cores()).collect();
    let mut text = format!(
        "A fiber has {} cores, and a core {}.",
        listed(cores.iter().map(usize::to_string), 9),
        counted(network.fiber.slots, "slot")
    );
    text += &match links.iter().map(|link| link.installed).sum::<usize>() {
        0 => " No fiber is in the ground yet.".into(),
        installed => format!(" The links already hold {}.", counted(installed, "fiber")),
    };
    text + &match links
        .iter()
        .filter(|link| link.max_fibers.is_some())
        .count()
    {
        0 => " Any number may be laid.".into(),
        limited => format!(" Their number is limited on {}.", counted(limited, "link")),
    }
}

pub fn assumptions(network: &Network, scenario: &Scenario, demands: &[Demand]) -> Html {
    let (assigner, physics) = (network.assigner, &network.physics);
    let priced = network
        .links()
        .iter()
        .filter(|link| link.cost.is_some())
        .count();
    let items = [
        format!(
            "The network has {} and {}, {} km in all.",
            counted(network.nodes().len(), "node"),
            counted(network.links().len(), "link"),
            figure(network.length_of(network.link_ids()).0, 0)
        ),
        traffic(demands),
        fibers(network),
        format!(
            "Demands are placed by the {} strategy, over {} each, with {} between lightpaths.",
            scenario.strategy.unwrap_or(assigner.strategy).word(),
            counted(assigner.routes, "candidate route"),
            counted(assigner.guard_slots, "guard slot")
        ),
        match priced {
            0 => "No link has a cost of its own, so a fiber costs its length in km.".into(),
            _ => format!("Costs are given for {}. On any other, a fiber costs its length in km.", counted(priced, "link")),
        },
        format!(
            "Neighbouring cores couple {:e} of their power per km. The fiber loses {} dB per km, and \
             amplifiers are at most {} km apart. These are assumptions until a data sheet replaces them.",
            physics.coupling_per_km, physics.loss_db_per_km, physics.span.0
        ),
        "Crosstalk between cores that run against each other is calculated from backscatter, and has not \
         been checked against a measurement. What amplifiers for two directions cost is not counted."
            .into(),
    ];
    [element("h2", "What this assumes"), list(items)].into()
}

pub fn terms() -> Html {
    let entries = TERMS
        .into_iter()
        .flat_map(|(term, meaning)| [element("dt", term), element("dd", meaning)]);
    [
        element("h2", "What the terms mean"),
        element("dl", Html::from_iter(entries)),
    ]
    .into()
}

#[cfg(test)]
mod tests {
    use super::TERMS;

    #[test]
    fn every_term_is_in_the_glossary() {
        let glossary = include_str!("../../../../docs/glossary.md");
        for (term, _) in TERMS {
            assert!(glossary.contains(&format!("\n| {term} |")), "{term}");
        }
    }
}
