//! A pinned route's `regenerators`, and the first slot and format of each segment between them.

use super::fields::{Fields, Key, KeyDiagnostic, find_node};
use super::rules::{MODULATION_KEYS, PIN_KEYS, REGENERATOR_KEYS, items, modulation};
use crate::formats::Diagnostic;
use crate::model::text::counted;
use crate::model::{Leg, ModulationId, PinnedSegment, Step, Word};

impl Fields<'_> {
    /// Empty where the field is.
    fn list<T>(
        &self,
        key: Key,
        read: impl Fn(&str) -> Result<T, Diagnostic>,
    ) -> Result<Vec<T>, KeyDiagnostic> {
        let texts = self
            .get(key)
            .map(|field| items(field, |text| read(text).is_ok()));
        let values = texts.iter().flatten().map(|text| read(text));
        values
            .collect::<Result<_, _>>()
            .map_err(|diagnostic| (key, diagnostic))
    }

    pub(super) fn formats_listed(&self, leg: Leg) -> Result<Vec<ModulationId>, KeyDiagnostic> {
        self.list(MODULATION_KEYS[leg as usize], |name| {
            modulation(self.network, name)
        })
    }

    /// Empty where the leg names no regenerator.
    pub(super) fn pinned_segments(
        &self,
        leg: Leg,
        route: &[Step],
    ) -> Result<Vec<PinnedSegment>, KeyDiagnostic> {
        let (network, key) = (self.network, REGENERATOR_KEYS[leg as usize]);
        let mut bounds = vec![0];
        for node in self.list(key, |name| find_node(network, name))? {
            let mut ahead = bounds[bounds.len() - 1] + 1..route.len();
            let Some(hops) = ahead.find(|&hops| network.tail(route[hops]) == node) else {
                let cause = format!("the route does not pass {} there", network.node_name(node));
                let remedy = "list nodes between the route's ends, in the order of the route";
                return Err((key, Diagnostic::new(cause, remedy)));
            };
            bounds.push(hops);
        }
        if bounds.len() == 1 {
            return Ok(Vec::new());
        }
        bounds.push(route.len());
        let (count, start_key) = (bounds.len() - 1, PIN_KEYS[leg as usize][1]);
        let starts = self.list(start_key, |text| self.start(text))?;
        // An unknown name is told once, where the leg's format is read.
        let formats = self.formats_listed(leg).unwrap_or_default();
        for (key, given) in [
            (start_key, starts.len()),
            (MODULATION_KEYS[leg as usize], formats.len()),
        ] {
            if given > 1 && given != count {
                let cause = format!(
                    "`{}` has {} for {}",
                    key.word(),
                    counted(given, "value"),
                    counted(count, "segment")
                );
                let remedy = "give one for each segment, as 1 > 17, or one for all";
                return Err((key, Diagnostic::new(cause, remedy)));
            }
        }
        let segment = |(index, ends): (usize, &[usize])| PinnedSegment {
            hops: ends[0]..ends[1],
            start: starts.get(index).or(starts.first()).copied(),
            modulation: formats.get(index).copied().filter(|_| formats.len() > 1),
        };
        Ok(bounds.windows(2).enumerate().map(segment).collect())
    }
}
