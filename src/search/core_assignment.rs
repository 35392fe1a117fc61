//! Gives cores to lightpaths that already have a route and a window.
//!
//! Where a lightpath may change core at every node, each link is on its own. There, windows are
//! intervals: taken from the lowest up, they need no more cores than overlap in any one slot. Nodes
//! that keep cores void that promise, and a lightpath may then find no core.

use crate::model::{CoreId, FiberId, Hop, Lightpath, ModulationId, Spectrum, Step, Window};

/// How many free cores are compared for their crosstalk.
const CORES_COMPARED: usize = 20;

pub struct CoreAssignment {
    /// By link: the fibers that may be used.
    pub fibers: Vec<Vec<FiberId>>,
    /// By step: how many cores may run that way.
    pub cores: Vec<usize>,
}

impl CoreAssignment {
    /// Call in order of the windows' starts. It then fails only around light that was there
    /// before, or at nodes that keep cores.
    pub fn give_cores(
        &self,
        spectrum: &Spectrum,
        steps: &[Step],
        window: Window,
        modulation: Option<ModulationId>,
    ) -> Option<Lightpath> {
        let network = spectrum.network();
        let mut path = Lightpath::new(window, modulation, []);
        for section in steps.chunk_by(|_, &next| network.keeps_core(network.tail(next))) {
            let quietest = |step, core| self.quietest(spectrum, step, window, core);
            let crosstalk_on = |core| {
                let hops = section
                    .iter()
                    .map(|&step| Some(quietest(step, Some(core))?.0));
                Some((hops.sum::<Option<u64>>()?, core))
            };
            let cores = spectrum.link(section[0].link).layout().core_ids();
            let core = match section {
                [_] => None,
                _ => Some(cores.filter_map(crosstalk_on).min()?.1),
            };
            for &step in section {
                path.hops.push(quietest(step, core)?.1);
            }
        }
        Some(path)
    }

    /// A free core for one step, with its crosstalk. `number` asks for one core number.
    fn quietest(
        &self,
        spectrum: &Spectrum,
        step: Step,
        window: Window,
        number: Option<CoreId>,
    ) -> Option<(u64, Hop)> {
        let (load, fibers) = (spectrum.link(step.link), &self.fibers[step.link.index()]);
        let may_turn = load.bound_cores(fibers)[step.direction.index()] < self.cores[step.index()];
        let cores = load
            .layout()
            .core_ids()
            .filter(|&core| number.is_none_or(|it| it == core));
        fibers
            .iter()
            .flat_map(|&fiber| cores.clone().map(move |core| Hop::new(step, fiber, core)))
            .filter(|hop| may_turn || load.bound_direction(hop.fiber, hop.core).is_some())
            .filter(|&hop| load.check(hop, window).is_ok())
            .take(CORES_COMPARED)
            .map(|hop| (load.crosstalk(hop, window), hop))
            .min_by_key(|&(crosstalk, _)| crosstalk)
    }
}
