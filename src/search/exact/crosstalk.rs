//! The whole program, which names every fiber and core and so can count crosstalk.
//!
//! A core is given windows, not demands: demands that want the same window are interchangeable.

use std::collections::{BTreeMap, BTreeSet};

use super::choices::{Choices, Pick, require_fibers_under, value};
use crate::analysis::program::{Program, Relation, Terms, Variable};
use crate::model::{
    CoreId, Direction, FiberId, Hop, Layout, Light, Lightpath, LinkId, Plan, Step, Window,
};

/// Cores up to which every subset is tried for the least crosstalk of k lit cores.
const ENUMERATED_CORES: usize = 12;

/// The picks that want a window on a step, and the cores that could take it.
#[derive(Default)]
struct Request {
    picks: Terms,
    core_picks: Vec<(Variable, Hop)>,
}

pub struct CrosstalkModel<'a> {
    pub program: Program,
    pub fibers: Terms,
    pub crosstalk: Terms,
    picks: Vec<Pick<'a>>,
    requests: BTreeMap<(Step, Window), Request>,
}

/// By slot: a variable that is 1 where a core is lit one way; None where it cannot be.
type Occupancy = Vec<Option<Variable>>;

impl<'a> CrosstalkModel<'a> {
    /// About how many variables `new` would make.
    pub fn size(choices: &Choices, most: &[usize]) -> u64 {
        let (network, ways) = (choices.network, choices.ways.iter().flatten());
        let slots = network.fiber.slots;
        let cores = |link: LinkId| network.link(link).layout.cores();
        let widths: BTreeSet<_> = ways
            .clone()
            .flat_map(|way| way.route.steps.iter().map(|&step| (step, way.width)))
            .collect();
        let core_picks = widths
            .iter()
            .map(|(step, width)| (slots + 1 - width) * most[step.link.index()] * cores(step.link));
        let by_slot = network
            .link_ids()
            .map(|link| most[link.index()] * slots * cores(link) * (cores(link) + 3) / 2);
        ways.map(|way| way.starts.len())
            .chain(core_picks)
            .chain(by_slot)
            .map(|count| count as u64)
            .sum()
    }

    pub fn new(choices: &'a Choices, most: &[usize]) -> Self {
        let mut program = Program::default();
        let picks = choices.add_picks(&mut program);
        let mut requests: BTreeMap<_, Request> = BTreeMap::new();
        for pick in &picks {
            for &step in &pick.way.route.steps {
                requests
                    .entry((step, pick.window))
                    .or_default()
                    .picks
                    .push((pick.variable, -1.0));
            }
        }
        let mut model = Self {
            program,
            fibers: Terms::new(),
            crosstalk: Terms::new(),
            picks,
            requests,
        };
        let mut first_fibers = Vec::new();
        for link in choices.network.link_ids() {
            let name = |number| format!("fiber_l{}_f{}", link.index() + 1, number + 1);
            let laid: Vec<_> = (0..most[link.index()])
                .map(|number| model.program.integer(name(number), 1))
                .collect();
            // Fibers are used from the first up, which breaks the symmetry between them.
            for pair in laid.windows(2) {
                model
                    .program
                    .require([(pair[0], 1.0), (pair[1], -1.0)], Relation::AtLeast, 0.0);
            }
            let floors = crosstalk_floors(&choices.network.link(link).layout);
            for (number, &laid) in laid.iter().enumerate() {
                model.add_fiber(choices, link, number, laid, &floors);
            }
            first_fibers.push(laid.first().copied());
        }
        for request in model.requests.values() {
            let core_picks = request
                .core_picks
                .iter()
                .map(|&(core_pick, _)| (core_pick, 1.0));
            model.program.require(
                core_picks.chain(request.picks.iter().copied()),
                Relation::Equal,
                0.0,
            );
        }
        require_fibers_under(&model.picks, &first_fibers, &mut model.program);
        model
    }

    /// One fiber, or one pair.
    fn add_fiber(
        &mut self,
        choices: &Choices,
        link: LinkId,
        number: usize,
        laid: Variable,
        floors: &[(f64, f64)],
    ) {
        let (layout, at_once) = (
            &choices.network.link(link).layout,
            choices.mode.fibers_at_once(),
        );
        let name = format!("l{}_f{}", link.index() + 1, number + 1);
        self.fibers.push((laid, at_once as f64));
        let mut lit: [Vec<Occupancy>; 2] = Default::default();
        for core in layout.core_ids() {
            let name =
                |way: Direction| format!("{name}_c{}_{}", core.number(), ["ab", "ba"][way.index()]);
            let runs = if choices.mode.is_paired() {
                [laid; 2]
            } else {
                let runs = Direction::BOTH
                    .map(|way| self.program.integer(format!("runs_{}", name(way)), 1));
                self.program.require(
                    [(runs[0], 1.0), (runs[1], 1.0), (laid, -1.0)],
                    Relation::AtMost,
                    0.0,
                );
                runs
            };
            for direction in Direction::BOTH {
                let fiber = FiberId::new(number * at_once + direction.index() % at_once);
                let hop = Hop {
                    link,
                    direction,
                    fiber,
                    core,
                };
                lit[direction.index()].push(self.add_core(
                    choices,
                    hop,
                    runs[direction.index()],
                    &name(direction),
                ));
            }
        }
        for slot in 0..choices.network.fiber.slots {
            for (sharing, ways) in lit.chunks(2 / at_once).enumerate() {
                self.add_slot(
                    layout,
                    ways,
                    slot,
                    laid,
                    floors,
                    &format!("{name}_p{sharing}_s{}", slot + 1),
                );
            }
        }
    }

    fn add_core(&mut self, choices: &Choices, hop: Hop, runs: Variable, name: &str) -> Occupancy {
        let (slots, guard) = (
            choices.network.fiber.slots,
            choices.network.assigner.guard_slots,
        );
        let (mut covering, mut guarding) = (
            vec![Terms::new(); slots + guard],
            vec![Terms::new(); slots + guard],
        );
        let on_step = (hop.step(), Window::new(0, 0))..(hop.step(), Window::new(slots, 0));
        for ((_, window), request) in self.requests.range_mut(on_step) {
            let core_pick = self.program.integer(
                format!("seat_{name}_s{}_n{}", window.first_slot(), window.width()),
                1,
            );
            request.core_picks.push((core_pick, hop));
            covering[window.slots()]
                .iter_mut()
                .for_each(|terms| terms.push((core_pick, 1.0)));
            guarding[window.end()..window.end() + guard]
                .iter_mut()
                .for_each(|terms| terms.push((core_pick, 1.0)));
        }
        let occupy = |(slot, (covering, guarding)): (usize, (Terms, Terms))| {
            let lit = (!covering.is_empty())
                .then(|| self.program.real(format!("lit_{name}_s{}", slot + 1)))?;
            self.program.require(
                covering.into_iter().chain([(lit, -1.0)]),
                Relation::Equal,
                0.0,
            );
            self.program.require(
                guarding.into_iter().chain([(lit, 1.0), (runs, -1.0)]),
                Relation::AtMost,
                0.0,
            );
            Some(lit)
        };
        covering
            .into_iter()
            .zip(guarding)
            .enumerate()
            .map(occupy)
            .collect()
    }

    /// The crosstalk in one slot of one fiber, whose cores run the given `ways`.
    fn add_slot(
        &mut self,
        layout: &Layout,
        ways: &[Vec<Occupancy>],
        slot: usize,
        laid: Variable,
        floors: &[(f64, f64)],
        name: &str,
    ) {
        let mut overlaps = Terms::new();
        for (one, other) in
            (0..layout.cores()).flat_map(|one| (0..one).map(move |other| (one, other)))
        {
            let weight = layout.weight(CoreId::new(one), CoreId::new(other));
            let both: Vec<_> = ways
                .iter()
                .filter_map(|cores| cores[one][slot].zip(cores[other][slot]))
                .collect();
            if weight > 0 && !both.is_empty() {
                let overlap =
                    self.program
                        .real(format!("overlap_{name}_c{}_c{}", other + 1, one + 1));
                for (a, b) in both {
                    self.program.require(
                        [(a, 1.0), (b, 1.0), (laid, -1.0), (overlap, -1.0)],
                        Relation::AtMost,
                        0.0,
                    );
                }
                overlaps.push((overlap, 2.0 * f64::from(weight)));
            }
        }
        if overlaps.is_empty() {
            return;
        }
        self.crosstalk.extend(&overlaps);
        // Without these floors, half-lit cores would make the relaxation free of crosstalk.
        for (way, cores) in ways.iter().enumerate().filter(|_| !floors.is_empty()) {
            let least = self.program.real(format!("least_{name}_w{way}"));
            for &(slope, offset) in floors {
                let lit = cores.iter().filter_map(|core| Some((core[slot]?, slope)));
                self.program.require(
                    lit.chain([(laid, offset), (least, -1.0)]),
                    Relation::AtMost,
                    0.0,
                );
            }
            overlaps.push((least, -1.0));
        }
        if !floors.is_empty() {
            self.program.require(overlaps, Relation::AtLeast, 0.0);
        }
    }

    pub fn plan(&self, choices: &Choices, values: &[f64]) -> Option<Plan> {
        let taken = |request: &Request| {
            request
                .core_picks
                .iter()
                .filter(|it| value(values, it.0) == 1)
                .map(|it| it.1)
                .collect()
        };
        let mut core_picks: BTreeMap<_, Vec<_>> = self
            .requests
            .iter()
            .map(|(key, request)| (*key, taken(request)))
            .collect();
        let mut plan = Plan::dark(choices.network.clone(), choices.mode, choices.demands.len());
        for pick in self
            .picks
            .iter()
            .filter(|pick| value(values, pick.variable) == 1)
        {
            let hops = pick
                .way
                .route
                .steps
                .iter()
                .map(|&step| core_picks.get_mut(&(step, pick.window))?.pop());
            let light = Light::new(
                Lightpath::new(
                    pick.window,
                    pick.way.modulation,
                    hops.collect::<Option<Vec<_>>>()?,
                ),
                None,
            );
            plan.spectrum.try_light(&light).ok()?;
            plan.lights[pick.demand] = Some(light);
        }
        choices
            .served()
            .all(|(index, _)| plan.lights[index].is_some())
            .then_some(plan)
    }
}

/// Lines, as slope and offset, that lie under the least crosstalk of k cores lit the same way.
fn crosstalk_floors(layout: &Layout) -> Vec<(f64, f64)> {
    let cores = layout.cores();
    if cores > ENUMERATED_CORES {
        return Vec::new();
    }
    let mut least = vec![f64::INFINITY; cores + 1];
    for set in 0..1u32 << cores {
        let lit = layout
            .core_ids()
            .filter(|core| set >> core.index() & 1 == 1);
        let crosstalk = lit
            .clone()
            .flat_map(|a| lit.clone().map(move |b| f64::from(layout.weight(a, b))))
            .sum();
        least[set.count_ones() as usize] = least[set.count_ones() as usize].min(crosstalk);
    }
    let line = |slope: f64| {
        (
            slope,
            least
                .iter()
                .enumerate()
                .map(|(k, least)| least - slope * k as f64)
                .fold(0.0, f64::min),
        )
    };
    let mut lines: Vec<_> = least
        .windows(2)
        .map(|pair| pair[1] - pair[0])
        .filter(|&slope| slope > 0.0)
        .map(line)
        .collect();
    lines.dedup();
    lines
}
