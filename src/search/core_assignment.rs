//! Gives cores to lightpaths that already have a route and a window.
//!
//! A lightpath may change core at every node, so each link is on its own. There, windows are
//! intervals: taken from the lowest up, they need no more cores than overlap in any one slot.

use crate::model::{FiberId, Hop, Lightpath, ModulationId, Spectrum, Step, Window};

/// How many free cores are compared for their crosstalk.
const CORES_COMPARED: usize = 20;

pub struct CoreAssignment {
    /// By link: the fibers that may be used.
    pub fibers: Vec<Vec<FiberId>>,
    /// By step: how many cores may run that way.
    pub cores: Vec<usize>,
}

impl CoreAssignment {
    /// Call in order of the windows' starts. It then fails only around light that was there before.
    pub fn seat(
        &self,
        spectrum: &Spectrum,
        steps: &[Step],
        window: Window,
        modulation: Option<ModulationId>,
    ) -> Option<Lightpath> {
        let hop = |&step: &Step| {
            let load = spectrum.link(step.link);
            let may_turn = load.cores_each_way()[step.direction.index()] < self.cores[step.index()];
            let fibers = self.fibers[step.link.index()].iter();
            fibers
                .flat_map(|&fiber| {
                    load.layout()
                        .core_ids()
                        .map(move |core| Hop::new(step, fiber, core))
                })
                .filter(|hop| {
                    may_turn || load.direction(load.place_of(hop.fiber, hop.core)).is_some()
                })
                .filter(|&hop| load.check(hop, window).is_ok())
                .take(CORES_COMPARED)
                .min_by_key(|&hop| load.crosstalk(hop, window))
        };
        Some(Lightpath::new(
            window,
            modulation,
            steps.iter().map(hop).collect::<Option<Vec<_>>>()?,
        ))
    }
}
