//! Taking links out of service, and putting them back. Every move is make before break.

use std::collections::BTreeSet;
use std::sync::Arc;

use super::guard::Permit;
use super::transaction::{Consent, Transaction};
use crate::assign::Assigner;
use crate::formats::{Diagnostic, demands};
use crate::model::text::{counted, listed};
use crate::model::{Leg, Light, LinkId, Progress, Segments, Spectrum};
use crate::workspace::state::{Action, Record, Tally};
use crate::workspace::{Error, Outcome, Snapshot, Workspace};

/// A demand that still has light on a drained link.
#[derive(Clone, Debug)]
pub struct Stranded {
    pub record: Arc<Record>,
    /// Its other leg is clear of the drained links, so only its protection is lost.
    pub survives: bool,
    pub is_pinned: bool,
}

impl Stranded {
    pub fn consequence(&self) -> &'static str {
        if self.survives {
            "loses its protection"
        } else {
            "goes dark"
        }
    }

    /// One sentence for those that go dark with the links, and one for those that lose their protection.
    pub fn summary(stranded: &[Self]) -> Vec<String> {
        let sentence = |(survives, fate): (bool, &str)| {
            let ids: Vec<_> = stranded
                .iter()
                .filter(|it| it.survives == survives)
                .map(|it| &it.record.demand.id)
                .collect();
            (!ids.is_empty()).then(|| {
                format!(
                    "{} cannot move and would {fate}: {}.",
                    counted(ids.len(), "demand"),
                    listed(&ids, 8)
                )
            })
        };
        [(false, "go dark"), (true, "be unprotected")]
            .into_iter()
            .filter_map(sentence)
            .collect()
    }

    pub fn cause(&self) -> &'static str {
        match self.record.demand_as_lit().rules().protect {
            _ if self.is_pinned => "it is pinned to its route",
            Some(_) => "no other route that is clear of its other leg has room",
            None => "no other route has room",
        }
    }
}

impl Snapshot {
    /// In the order of arrival.
    pub fn stranded(&self) -> Vec<Stranded> {
        let drained = self.network().drained();
        let stranded = |record: &Arc<Record>| {
            let (demand, light) = record.lit()?;
            let legs: Vec<_> = legs_on(light, drained).collect();
            (!legs.is_empty()).then(|| Stranded {
                record: record.clone(),
                survives: legs.len() < light.whole_legs().count(),
                is_pinned: legs.iter().any(|&leg| demand.rules().pin(leg).is_some()),
            })
        };
        match drained.is_empty() {
            true => Vec::new(),
            false => self.records.iter().filter_map(stranded).collect(),
        }
    }
}

fn legs_on<'a>(light: &'a Light, links: &'a BTreeSet<LinkId>) -> impl Iterator<Item = Leg> + 'a {
    let is_on = |segments: &Segments| segments.hops().any(|hop| links.contains(&hop.link));
    light
        .whole_legs()
        .filter(move |(_, segments)| is_on(segments))
        .map(|(leg, _)| leg)
}

/// Lights the lightpaths of `new` that `old` does not have, if all of them fit beside it.
fn light_beside(spectrum: &mut Spectrum, old: &Light, new: &Light) -> bool {
    let mut lit = Vec::new();
    for path in new.paths_not_in(old) {
        if spectrum.check(path).is_err() || !spectrum.tolerates(path) {
            lit.into_iter().for_each(|path| spectrum.darken(path));
            return false;
        }
        spectrum.light(path);
        lit.push(path);
    }
    true
}

impl Transaction<'_> {
    /// Each must be drained already if `are_drained`, and must not be otherwise.
    fn links_named(
        &self,
        names: &[String],
        are_drained: bool,
    ) -> Result<BTreeSet<LinkId>, Diagnostic> {
        let network = &self.state.filed.network;
        let find = |name: &String| {
            let link = demands::find_link(network, name)?;
            let name = &network.link(link).name;
            match self.state.drained().contains(&link) {
                false if are_drained => Err(Diagnostic::new(
                    format!("{name} is not drained"),
                    "`status` marks the drained links",
                )),
                _ => Ok(link),
            }
        };
        names.iter().map(find).collect()
    }

    fn names_of(&self, links: &BTreeSet<LinkId>) -> String {
        listed(
            links
                .iter()
                .map(|&link| &self.state.network().link(link).name),
            3,
        )
    }

    /// `new` is in the spectrum already, beside the record's light.
    fn finish_move(&mut self, record: &Record, new: Light, before_drain: Option<Box<Light>>) {
        for path in record
            .light()
            .into_iter()
            .flat_map(|old| old.paths_not_in(&new))
        {
            self.state.spectrum.darken(path);
        }
        self.declaration
            .allow(record.arrival, Permit::MoveWithoutHit);
        self.state.put(Record {
            before_drain,
            ..record.moved_to(new)
        });
    }

    /// A link that is drained already has its stranded lightpaths tried again.
    fn drain(&mut self, names: &[String]) -> Result<(), Error> {
        let links = self.links_named(names, false)?;
        self.state.set_drained(self.state.drained() | &links);
        let is_on = |record: &&Arc<Record>| {
            record
                .light()
                .is_some_and(|it| legs_on(it, &links).next().is_some())
        };
        let records: Vec<_> = self.state.records().filter(is_on).cloned().collect();
        let routes = self.state.routes.clone();
        let mut assigner = Assigner::new(&routes, routes.network().assigner.strategy);
        let mut stranded = Vec::new();
        self.progress.expect(records.len());
        for record in &records {
            let Some((demand, old)) = record.lit() else {
                continue;
            };
            let mut new = old.clone();
            for leg in legs_on(old, &links).filter(|&leg| demand.rules().pin(leg).is_none()) {
                let spectrum = &mut self.state.spectrum;
                if let Some(segments) =
                    assigner.choose_leg(spectrum, demand, leg, new.partner_of(leg))
                {
                    segments.iter().for_each(|path| spectrum.light(path));
                    new.set_leg(leg, segments);
                }
            }
            if legs_on(&new, &links).next().is_some() {
                stranded.push(&demand.id);
            }
            if new != *old {
                let before_drain = record
                    .before_drain
                    .clone()
                    .or_else(|| Some(Box::new(old.clone())));
                self.finish_move(record, new, before_drain);
            }
            self.progress.advance(1)?;
        }
        if !self.state.is_changed() {
            return Ok(());
        }
        let phrase =
            (!stranded.is_empty()).then(|| format!("cannot move {}", listed(&stranded, 5)));
        self.record(
            Action::Drain,
            &format!("drained {}", self.names_of(&links)),
            Vec::from_iter(phrase),
        )
    }

    /// Whether it went back to where it was before the drain.
    fn move_back(&mut self, record: &Record) -> bool {
        let (Some((demand, now)), Some(home)) = (record.lit(), record.before_drain.as_deref())
        else {
            return false;
        };
        let is_possible = self
            .state
            .drained()
            .iter()
            .all(|&link| !home.crosses(link) || now.crosses(link))
            && home.satisfies(self.state.network(), demand).is_ok()
            && light_beside(&mut self.state.spectrum, now, home);
        if is_possible {
            self.finish_move(record, home.clone(), None);
        }
        is_possible
    }

    fn restore(&mut self, names: &[String]) -> Result<(), Error> {
        let links = self.links_named(names, true)?;
        self.state.set_drained(self.state.drained() - &links);
        let mut away: Vec<_> = self
            .state
            .records()
            .filter(|it| it.before_drain.is_some())
            .cloned()
            .collect();
        // The drain's moves in reverse, since a later one may have taken an earlier one's slots.
        away.reverse();
        loop {
            self.progress.go_on()?;
            let count = away.len();
            away.retain(|record| !self.move_back(record));
            if away.len() == count {
                break;
            }
        }
        let mut staying = Vec::new();
        for record in away.iter().rev() {
            if record
                .before_drain
                .as_ref()
                .is_some_and(|home| legs_on(home, &links).next().is_some())
            {
                staying.push(&record.demand.id);
            }
            if self.state.drained().is_empty() {
                self.state.put(Record {
                    before_drain: None,
                    ..Record::clone(record)
                });
            }
        }
        let phrase =
            (!staying.is_empty()).then(|| format!("cannot move {} back", listed(&staying, 5)));
        self.effect.kept_away.extend(staying.into_iter().cloned());
        self.state
            .retry_blocked(&mut Tally::default(), self.progress)?;
        self.record(
            Action::Restore,
            &format!("restored {}", self.names_of(&links)),
            Vec::from_iter(phrase),
        )
    }
}

impl Workspace {
    /// Moves the light off the links, and keeps new demands off them.
    pub fn drain(&mut self, links: &[String], progress: &Progress) -> Result<Outcome, Error> {
        Ok(self
            .transact(Consent::default(), progress, |it| it.drain(links))?
            .0)
    }

    /// Puts the links back, and each lightpath whose old slots are still free.
    pub fn restore(&mut self, links: &[String], progress: &Progress) -> Result<Outcome, Error> {
        Ok(self
            .transact(Consent::default(), progress, |it| it.restore(links))?
            .0)
    }
}
