//! Under `enforce`: the best place that keeps every lightpath within its crosstalk limit.

use super::chooser::{Candidate, Choice, Chooser, allow_starts};
use crate::model::{Hop, KnownNoise, Spectrum, Strategy, Window, bits};

/// One core that a hop could take.
#[derive(Clone, Copy)]
struct Seat {
    hop: Hop,
    cost: u64,
    noise: f64,
    is_new: bool,
}

impl Chooser {
    /// For when the ordinary choice is too noisy.
    pub fn choose_within_limits(
        &mut self,
        spectrum: &mut Spectrum,
        candidates: &[Candidate],
    ) -> Option<Choice> {
        self.offers.reset(spectrum, self.dark_entry);
        let priced = self.strategy == Strategy::LeastCost;
        let rank = |choice: &Choice| (choice.new_fibers, if priced { choice.cost } else { 0 });
        let mut hopes = Vec::new();
        for &candidate in candidates {
            let mut starts = vec![0; bits::words_for(spectrum.network().fiber.slots)];
            let mut possible = starts.clone();
            allow_starts(&mut starts, &candidate);
            for &step in candidate.steps {
                let offer = self.offers.ask(spectrum, step, candidate.width);
                self.offers.possible(spectrum, offer, &mut possible);
                bits::intersect(&mut starts, &possible);
            }
            let cheapest = |start| Some((self.pick_cores(spectrum, candidate, start)?, candidate));
            hopes.extend(bits::members(&starts).filter_map(cheapest));
        }
        // A place only gets dearer by being made quiet, so the search can stop early.
        hopes.sort_by_key(|(choice, _)| rank(choice));
        let (mut best, mut known): (Option<Choice>, _) = (None, KnownNoise::default());
        for (hope, candidate) in hopes {
            if best.as_ref().is_some_and(|best| rank(best) <= rank(&hope)) {
                break;
            }
            if let Some(choice) = self.quieten(spectrum, candidate, hope, &mut known)
                && best.as_ref().is_none_or(|best| rank(&choice) < rank(best))
            {
                best = Some(choice);
            }
        }
        best
    }

    /// Moves hop after hop to a quieter core, a new fiber last, until the limits hold.
    fn quieten(
        &mut self,
        spectrum: &mut Spectrum,
        candidate: Candidate,
        mut choice: Choice,
        known: &mut KnownNoise,
    ) -> Option<Choice> {
        let window = choice.path.window;
        let mut ladders = Vec::new();
        for &step in candidate.steps {
            let offer = self.offers.ask(spectrum, step, candidate.width);
            ladders.push(self.ladder(spectrum, offer, window, known));
        }
        loop {
            let seats = ladders
                .iter()
                .map(|ladder| ladder.last().copied())
                .collect::<Option<Vec<_>>>()?;
            choice.path.hops = seats.iter().map(|seat| seat.hop).collect();
            if spectrum.keeps_all_limits(&choice.path, known) {
                choice.new_fibers = seats.iter().filter(|seat| seat.is_new).count();
                choice.cost = seats.iter().map(|seat| seat.cost).sum();
                return Some(choice);
            }
            let next_rung = |ladder: &[Seat]| match ladder {
                [.., next, now] => (!next.is_new, now.noise - next.noise),
                _ => (false, 0.0),
            };
            let climbable = ladders.iter_mut().filter(|ladder| ladder.len() > 1);
            climbable
                .max_by(|a, b| {
                    let (a, b) = (next_rung(a), next_rung(b));
                    a.0.cmp(&b.0).then(a.1.total_cmp(&b.1))
                })?
                .pop();
        }
    }

    /// A hop's harmless cores, each quieter and dearer than the one after it.
    fn ladder(
        &self,
        spectrum: &Spectrum,
        offer: usize,
        window: Window,
        known: &mut KnownNoise,
    ) -> Vec<Seat> {
        let mut existing: Vec<_> = self.offers.cores(spectrum, offer, window.start()).collect();
        existing.sort_by_key(|&(cost, _)| cost);
        let existing = existing.into_iter().map(|core| (core, false));
        let new = self
            .offers
            .new_fiber(spectrum, offer)
            .map(|core| (core, true));
        let mut ladder: Vec<Seat> = Vec::new();
        for ((cost, hop), is_new) in existing.chain(new) {
            let noise = spectrum.noise(&[hop], window);
            let quieter = ladder.last().is_none_or(|seat| noise < seat.noise);
            if quieter && spectrum.spares_the_lit(&[hop], window, known) {
                ladder.push(Seat {
                    hop,
                    cost,
                    noise,
                    is_new,
                });
            }
        }
        ladder.reverse();
        ladder
    }
}
