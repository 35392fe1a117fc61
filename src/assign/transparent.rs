//! One lightpath, without a regenerator, on one of some routes: its format, window and cores.

use smallvec::SmallVec;

use super::candidate::{Candidate, Choice};
use super::chooser::Chooser;
use crate::model::{CoreId, FiberId, Formats, Hop, Impairment, Lightpath, Spectrum, Step, Window};

/// A route, or the part of one between two regenerators.
#[derive(Clone, Copy)]
pub struct Stretch<'a> {
    pub steps: &'a [Step],
    pub impairment: Impairment,
}

/// What one lightpath may be.
#[derive(Clone, Copy)]
pub struct Request<'a> {
    pub formats: &'a Formats,
    /// This and `cores` come from a pin.
    pub start: Option<usize>,
    pub cores: Option<&'a [(FiberId, CoreId)]>,
}

impl Request<'_> {
    /// A lightpath that is pinned to its cores, in each format that it may have.
    pub fn pinned_paths(self, stretch: Stretch) -> impl Iterator<Item = Lightpath> {
        self.formats
            .usable(stretch.impairment)
            .filter_map(move |format| {
                let cores = stretch.steps.iter().zip(self.cores?);
                let hops = cores.map(|(&step, &(fiber, core))| Hop::new(step, fiber, core));
                Some(Lightpath::new(
                    Window::new(self.start?, format.width),
                    format.modulation,
                    hops,
                ))
            })
    }

    /// Each stretch in the format that it prefers after `skipped` others.
    #[inline(always)]
    fn candidates<'a>(
        self,
        stretches: impl Iterator<Item = Stretch<'a>>,
        skipped: usize,
        band: usize,
    ) -> SmallVec<[Candidate<'a>; 8]> {
        let mut candidates = SmallVec::new();
        for Stretch { steps, impairment } in stretches {
            if let Some(format) = self.formats.reaching(impairment).nth(skipped)
                && self.start.unwrap_or(0) + format.width <= band
            {
                let (width, modulation, start) = (format.width, format.modulation, self.start);
                candidates.push(Candidate {
                    steps,
                    width,
                    modulation,
                    start,
                });
            }
        }
        candidates
    }
}

impl Chooser {
    /// Each stretch in its best format. Under limits, each sturdier one is tried after that.
    #[inline]
    pub fn choose_lightpath<'a>(
        &mut self,
        spectrum: &mut Spectrum,
        request: Request,
        mut stretches: impl Iterator<Item = Stretch<'a>> + Clone,
    ) -> Option<Choice> {
        if request.cores.is_some() {
            let fits = |path: &Lightpath| spectrum.check(path).is_ok() && spectrum.tolerates(path);
            let path = request.pinned_paths(stretches.next()?).find(fits)?;
            return Some(Choice::ranked(path, 0));
        }
        let network = spectrum.network();
        let band = network.fiber.slots;
        let tiers = if network.physics.has_limits() {
            request.formats.count()
        } else {
            1
        };
        (0..tiers).find_map(|tier| {
            let candidates = request.candidates(stretches.clone(), tier, band);
            let choice = self.choose(spectrum, &candidates)?;
            if spectrum.tolerates(&choice.path) {
                Some(choice)
            } else {
                self.choose_within_limits(spectrum, &candidates)
            }
        })
    }

    /// Whether a stretch has a free window for its best format, whatever the crosstalk there.
    pub fn has_room(
        &mut self,
        spectrum: &mut Spectrum,
        request: Request,
        stretch: Stretch,
    ) -> bool {
        if request.cores.is_some() {
            return request
                .pinned_paths(stretch)
                .any(|path| spectrum.check(&path).is_ok());
        }
        let band = spectrum.network().fiber.slots;
        let candidates = request.candidates(std::iter::once(stretch), 0, band);
        self.choose(spectrum, &candidates).is_some()
    }
}
