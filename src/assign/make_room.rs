//! A few hitless moves that let a demand in without a new fiber.
//!
//! Every window of the demand's routes is rated by the lightpaths that are in its way. For the
//! least crowded ones the window is held, and the assigner looks for another place for each of those
//! lightpaths while it is still lit. So every move is make before break.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::assigner::Assigner;
use super::bans::Bans;
use super::routes::Route;
use super::task::Task;
use crate::model::{
    CoreId, Demand, FiberId, Hop, Leg, Light, Lightpath, LinkId, Segments, Spectrum, Step, Window,
    bits,
};

/// How many windows are tried for one demand.
const MOST_TRIED: usize = 60;

/// A demand with light that may be moved.
#[derive(Clone, Copy)]
pub struct Movable<'a> {
    pub demand: &'a Demand,
    pub light: &'a Light,
}

/// One leg of one of the movable demands.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct MovableLeg {
    pub index: usize,
    pub leg: Leg,
}

pub struct Room {
    /// In the order in which they are made.
    pub moves: Vec<(MovableLeg, Segments)>,
    pub light: Light,
}

type InTheWay = SmallVec<[MovableLeg; 4]>;

/// A place for the demand, and what would have to leave it.
struct Target {
    hops: Vec<Hop>,
    window: Window,
    in_the_way: InTheWay,
    /// Of those in the way, summed over their hops.
    slots: usize,
}

/// The movable lightpaths in each core.
struct Occupants(FxHashMap<(LinkId, FiberId, CoreId), Vec<(Window, MovableLeg)>>);

impl Occupants {
    fn along(routes: &[Route], movable: &[Movable]) -> Self {
        let is_on_a_route =
            |hop: &&Hop| routes.iter().any(|route| route.steps.contains(&hop.step()));
        let mut cores: FxHashMap<_, Vec<_>> = FxHashMap::default();
        for (index, it) in movable.iter().enumerate() {
            for (role, path) in it.light.roles() {
                for hop in path.hops.iter().filter(is_on_a_route) {
                    let occupant = (
                        path.window,
                        MovableLeg {
                            index,
                            leg: role.leg,
                        },
                    );
                    cores
                        .entry((hop.link, hop.fiber, hop.core))
                        .or_default()
                        .push(occupant);
                }
            }
        }
        Self(cores)
    }

    /// None if the core runs the other way, or holds something in the window that may not move.
    fn of_window(&self, spectrum: &Spectrum, hop: Hop, window: Window) -> Option<InTheWay> {
        let (network, load) = (spectrum.network(), spectrum.link(hop.link));
        if load
            .bound_direction(hop.fiber, hop.core)
            .is_some_and(|way| way != hop.direction)
        {
            return None;
        }
        let guarded = window.widened(network.assigner.guard_slots, network.fiber.slots);
        let occupants = self
            .0
            .get(&(hop.link, hop.fiber, hop.core))
            .into_iter()
            .flatten();
        let (mut in_the_way, mut movable_slots) = (InTheWay::new(), 0);
        for (theirs, occupant) in occupants.filter(|(theirs, _)| theirs.overlap(guarded) > 0) {
            movable_slots += theirs.overlap(guarded);
            in_the_way.push(*occupant);
        }
        let lit = load.lit_slots(load.place_of(hop.fiber, hop.core));
        let is_lit = |&slot: &usize| bits::contains(lit, slot);
        let is_free = || spectrum.check(&Lightpath::new(window, None, [hop])).is_ok();
        let can_be_cleared =
            movable_slots == (guarded.start()..guarded.end()).filter(is_lit).count();
        (can_be_cleared && (!in_the_way.is_empty() || is_free())).then_some(in_the_way)
    }
}

struct Search<'a> {
    movable: &'a [Movable<'a>],
    occupants: Occupants,
    most_moves: usize,
    /// A blocked demand may still lay a fiber where that is allowed.
    is_blocked: bool,
    /// Of the demand itself.
    most_hops: usize,
}

impl Search<'_> {
    fn slots_of(&self, occupant: &MovableLeg) -> usize {
        let paths = self.movable[occupant.index]
            .light
            .leg(occupant.leg)
            .into_iter()
            .flat_map(|leg| leg.iter());
        paths
            .map(|path| path.window.width() * path.hops.len())
            .sum()
    }

    /// On each hop, the core that adds the least to what is in the way.
    fn target(&self, spectrum: &Spectrum, steps: &[Step], window: Window) -> Option<Target> {
        let mut target = Target {
            hops: Vec::new(),
            window,
            in_the_way: InTheWay::new(),
            slots: 0,
        };
        for &step in steps {
            if self.is_blocked && spectrum.new_fiber(step).is_some() {
                continue;
            }
            let (network, load) = (spectrum.network(), spectrum.link(step.link));
            let last = target
                .hops
                .last()
                .filter(|last| network.head(last.step()) == network.tail(step));
            let kept_core = last
                .filter(|_| network.keeps_core(network.tail(step)))
                .map(|last| last.core);
            let hops = load.fibers().flat_map(|fiber| {
                load.layout()
                    .core_ids()
                    .map(move |core| Hop::new(step, fiber, core))
            });
            let rated = hops
                .filter(|hop| kept_core.is_none_or(|core| core == hop.core))
                .filter_map(|hop| {
                    let mut more = self.occupants.of_window(spectrum, hop, window)?;
                    more.retain(|occupant| !target.in_the_way.contains(occupant));
                    Some((
                        more.iter().map(|it| self.slots_of(it)).sum::<usize>(),
                        more,
                        hop,
                    ))
                });
            let (slots, more, hop) = rated.min_by_key(|(slots, more, _)| (more.len(), *slots))?;
            target.hops.push(hop);
            target.in_the_way.extend(more);
            target.slots += slots;
            if target.in_the_way.len() > self.most_moves {
                return None;
            }
        }
        (!target.in_the_way.is_empty()).then_some(target)
    }
}

/// Lights every slot of the target that is free, so that nothing moves into it.
fn hold(spectrum: &mut Spectrum, target: &Target) -> Vec<Lightpath> {
    let mut held = Vec::new();
    for &hop in &target.hops {
        for slot in target.window.start()..target.window.end() {
            let stand_in = Lightpath::new(Window::new(slot, 1), None, [hop]);
            if spectrum.check(&stand_in).is_ok() {
                spectrum.light(&stand_in);
                held.push(stand_in);
            }
        }
    }
    held
}

fn hops_of(light: &Light) -> usize {
    light.paths().map(|path| path.hops.len()).sum()
}

fn replace(spectrum: &mut Spectrum, old: &Segments, new: &Segments) {
    old.iter().for_each(|path| spectrum.darken(path));
    new.iter().for_each(|path| spectrum.light(path));
}

impl Assigner<'_> {
    /// Changes nothing. `usual` is where the demand would go with new fibers; None if it is blocked.
    pub fn find_room(
        &mut self,
        live: &Spectrum,
        demand: &Demand,
        usual: Option<&Light>,
        movable: &[Movable],
        most_moves: usize,
    ) -> Option<Room> {
        let network = live.network();
        let bans = &Bans::of(network, demand.rules(), None);
        let task = Task {
            demand,
            leg: Leg::Working,
            bans,
        };
        let mut routes = self.candidate_routes(task).into_owned();
        for (_, leg) in usual.into_iter().flat_map(Light::whole_legs) {
            if routes.iter().all(|route| *route.steps != *leg.steps()) {
                routes.push(self.routes.route(leg.steps()));
            }
        }
        let search = Search {
            movable,
            occupants: Occupants::along(&routes, movable),
            most_moves,
            is_blocked: usual.is_none(),
            most_hops: usual.map_or(usize::MAX, |it| hops_of(it) + 1),
        };
        let mut targets = Vec::new();
        for route in &routes {
            let formats = task.formats(network);
            let Some(width) = formats.usable(route.impairment).next().map(|it| it.width) else {
                continue;
            };
            let starts = 0..(network.fiber.slots + 1).saturating_sub(width);
            targets.extend(
                starts.filter_map(|start| {
                    search.target(live, &route.steps, Window::new(start, width))
                }),
            );
        }
        targets.sort_by_key(|target| (target.in_the_way.len(), target.slots));
        let (mut spectrum, mut tried) = (live.clone(), Vec::new());
        spectrum.freeze_fibers();
        for target in targets {
            if tried.len() < MOST_TRIED && !tried.contains(&target.in_the_way) {
                if let Some(room) = self.clear(&mut spectrum, &search, &target, demand) {
                    return Some(room);
                }
                tried.push(target.in_the_way);
            }
        }
        None
    }

    /// A detour would use up more than the fiber that it saves.
    fn choose_no_longer(
        &mut self,
        spectrum: &mut Spectrum,
        demand: &Demand,
        light: &Light,
        leg: Leg,
    ) -> Option<Segments> {
        let bans = &Bans::of(self.routes.network(), demand.rules(), light.partner_of(leg));
        let (task, own) = (
            Task { demand, leg, bans },
            self.routes.route(light.leg(leg)?.steps()),
        );
        let mut routes = self.candidate_routes(task).into_owned();
        routes.retain(|route| route.steps.len() <= own.steps.len() && *route != own);
        routes.insert(0, own);
        Some(self.choose_on(spectrum, task, &routes)?.segments)
    }

    /// On failure the spectrum is as it was.
    fn clear(
        &mut self,
        spectrum: &mut Spectrum,
        search: &Search,
        target: &Target,
        demand: &Demand,
    ) -> Option<Room> {
        let old_place = |it: &MovableLeg| search.movable[it.index].light.leg(it.leg);
        let mut moves: Vec<(MovableLeg, Segments)> = Vec::new();
        for occupant in &target.in_the_way {
            let Movable { demand, light } = search.movable[occupant.index];
            let held = hold(spectrum, target);
            let new = if search.is_blocked {
                self.choose_leg(
                    spectrum,
                    demand,
                    occupant.leg,
                    light.partner_of(occupant.leg),
                )
            } else {
                self.choose_no_longer(spectrum, demand, light, occupant.leg)
            };
            held.iter().for_each(|path| spectrum.darken(path));
            let Some((old, new)) = old_place(occupant).zip(new) else {
                break;
            };
            replace(spectrum, old, &new);
            moves.push((*occupant, new));
        }
        if moves.len() == target.in_the_way.len() {
            if search.is_blocked {
                spectrum.allow_new_fibers();
            }
            if let Some(light) = self.place(spectrum, demand) {
                if hops_of(&light) <= search.most_hops {
                    return Some(Room { moves, light });
                }
                spectrum.darken_all(&light);
            }
            spectrum.freeze_fibers();
        }
        for (occupant, new) in moves.iter().rev() {
            replace(spectrum, new, old_place(occupant)?);
        }
        None
    }
}
