//! Lights the demands that are new, changed or blocked, and counts what happened to them.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::plan_state::PlanState;
use super::record::{Arrival, Record, State, Status};
use crate::assign::{Assigner, Movable, explain, pinned_first};
use crate::model::text::{grouped, listed};
use crate::model::{Blocked, BlockedCode, Cancelled, Demand, Light, LinkId, Progress};

/// A demand that waits for the assigner. The plan may hold an earlier one under its arrival.
#[derive(Clone, Debug)]
pub struct Unplaced {
    pub arrival: Arrival,
    pub demand: Demand,
    pub file: Arc<str>,
}

impl Unplaced {
    pub fn of(record: &Record) -> Self {
        Self {
            arrival: record.arrival,
            demand: record.demand.clone(),
            file: record.file.clone(),
        }
    }

    pub fn with_status(self, status: Status) -> Record {
        let Self {
            arrival,
            demand,
            file,
        } = self;
        Record {
            arrival,
            demand,
            file,
            status,
            before_drain: None,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Event {
    Provisioned,
    Changed,
    Returned,
    Withdrawn,
    Removed,
    Blocked,
    Unblocked,
    Updated,
    MovedAside,
}

#[derive(Debug, Default)]
pub struct Tally(BTreeMap<Event, usize>);

impl Tally {
    pub fn count(&mut self, event: Event) {
        *self.0.entry(event).or_default() += 1;
    }

    pub fn has_only(&self, event: Event) -> bool {
        self.0.keys().all(|&other| other == event)
    }

    pub fn phrases(&self) -> Vec<String> {
        let words = |event| match event {
            Event::Provisioned => "provisioned",
            Event::Changed => "changed",
            Event::Returned => "returned",
            Event::Withdrawn => "withdrawn",
            Event::Removed => "removed",
            Event::Blocked => "blocked",
            Event::Unblocked => "no longer blocked",
            Event::MovedAside => "moved to make room",
            Event::Updated => "updated in note or file",
        };
        self.0
            .iter()
            .map(|(&event, &count)| format!("{} {}", grouped(count), words(event)))
            .collect()
    }
}

impl PlanState {
    /// Under a new arrival.
    pub fn admit(&mut self, demand: Demand, file: Arc<str>) -> Unplaced {
        Unplaced {
            arrival: self.new_arrival(),
            demand,
            file,
        }
    }

    /// A changed demand that fits nowhere keeps its old light. No other light moves.
    pub fn provision(
        &mut self,
        demands: Vec<Unplaced>,
        tally: &mut Tally,
        progress: &Progress,
    ) -> Result<(), Cancelled> {
        self.provision_making_room(demands, 0, tally, progress)
            .map(drop)
    }

    /// With up to `most_moves` hitless moves for each demand without light that would otherwise lay a
    /// fiber or be blocked. Gives those that were moved.
    pub fn provision_making_room(
        &mut self,
        mut demands: Vec<Unplaced>,
        most_moves: usize,
        tally: &mut Tally,
        progress: &Progress,
    ) -> Result<Vec<Arrival>, Cancelled> {
        let mut moved = Vec::new();
        let routes = self.routes.clone();
        let ends: Vec<_> = demands
            .iter()
            .map(|it| (it.demand.source, it.demand.destination))
            .collect();
        routes.prepare(&ends, progress)?;
        progress.expect(demands.len());
        let mut assigner = Assigner::new(&routes, routes.network().assigner.strategy);
        let mut order: Vec<_> = demands.iter().collect();
        pinned_first(&mut order, |it| &it.demand);
        demands = order.into_iter().cloned().collect();
        // What changes in place goes first: it may make the room that another needs to stay.
        for search in [Search::InPlace, Search::Anywhere] {
            for unplaced in std::mem::take(&mut demands) {
                let is_dark = self
                    .get(unplaced.arrival)
                    .is_none_or(|old| old.light().is_none());
                let may_make_room = most_moves > 0
                    && search == Search::Anywhere
                    && is_dark
                    && self.drained_link_in_pins(&unplaced.demand).is_none();
                let light = match may_make_room {
                    true => self.place_making_room(
                        &mut assigner,
                        &unplaced.demand,
                        most_moves,
                        &mut moved,
                    ),
                    false => self.find_light(&mut assigner, &unplaced, search),
                };
                match light {
                    Some(light) => self.put_lit(unplaced, light, tally),
                    None if search == Search::InPlace => {
                        demands.push(unplaced);
                        continue;
                    }
                    None => demands.push(unplaced),
                }
                progress.advance(1)?;
            }
        }
        for unplaced in demands {
            progress.go_on()?;
            self.put_blocked(unplaced, tally);
        }
        moved.iter().for_each(|_| tally.count(Event::MovedAside));
        Ok(moved)
    }

    fn place_making_room(
        &mut self,
        assigner: &mut Assigner,
        demand: &Demand,
        most_moves: usize,
        moved: &mut Vec<Arrival>,
    ) -> Option<Light> {
        let fibers = self.spectrum.existing_fibers();
        let usual = assigner.place(&mut self.spectrum, demand);
        if usual.is_some() && self.spectrum.existing_fibers() == fibers {
            return usual;
        }
        usual
            .iter()
            .for_each(|light| self.spectrum.darken_all(light));
        let records: Vec<_> = self.records().filter(|it| it.is_movable()).collect();
        let movable = records.iter().filter_map(|record| record.lit());
        let movable: Vec<_> = movable
            .map(|(demand, light)| Movable { demand, light })
            .collect();
        let Some(room) =
            assigner.find_room(&self.spectrum, demand, usual.as_ref(), &movable, most_moves)
        else {
            return usual.inspect(|light| self.spectrum.light_all(light));
        };
        let arrivals: Vec<_> = room
            .moves
            .iter()
            .map(|(it, _)| records[it.index].arrival)
            .collect();
        for (arrival, (occupant, to)) in arrivals.into_iter().zip(room.moves) {
            let record = self.get(arrival)?.clone();
            let mut light = record.light()?.clone();
            self.spectrum.darken_all(&light);
            light.set_leg(occupant.leg, to);
            self.spectrum.light_all(&light);
            self.put(record.moved_to(light));
            moved.push(arrival);
        }
        self.spectrum.light_all(&room.light);
        Some(room.light)
    }

    /// Lights it in the spectrum, in the stead of its old light.
    fn find_light(
        &mut self,
        assigner: &mut Assigner,
        new: &Unplaced,
        search: Search,
    ) -> Option<Light> {
        let old = self.get(new.arrival).cloned();
        let drained = self.drained_link_in_pins(&new.demand);
        if drained.is_some_and(|link| {
            old.as_ref()
                .and_then(|it| it.light())
                .is_none_or(|it| !it.crosses(link))
        }) {
            return None;
        }
        let (spectrum, demand) = (&mut self.spectrum, &new.demand);
        let anywhere = |assigner: &mut Assigner, spectrum: &mut _| {
            (search == Search::Anywhere && drained.is_none())
                .then(|| assigner.place(spectrum, demand))?
        };
        let Some((earlier, light)) = old.as_deref().and_then(Record::lit) else {
            return anywhere(assigner, spectrum);
        };
        spectrum.darken_all(light);
        let kept = assigner.place_as_before(spectrum, demand, light, earlier.size != demand.size);
        let found = kept.or_else(|| anywhere(assigner, spectrum));
        if found.is_none() {
            spectrum.light_all(light);
        }
        found
    }

    pub fn drained_link_in_pins(&self, demand: &Demand) -> Option<LinkId> {
        let steps = demand
            .rules()
            .pins
            .iter()
            .flatten()
            .flat_map(|pin| &pin.route);
        steps
            .map(|step| step.link)
            .find(|link| self.drained().contains(link))
    }

    fn was_blocked(&self, new: &Unplaced) -> bool {
        let old = self.get(new.arrival);
        old.is_some_and(|old| old.blocked().is_some() && old.demand.asks_the_same(&new.demand))
    }

    /// The light is in the spectrum already.
    pub fn put_lit(&mut self, new: Unplaced, light: Light, tally: &mut Tally) {
        let old = self.get(new.arrival).filter(|old| old.light().is_some());
        tally.count(match old {
            _ if self.was_blocked(&new) => Event::Unblocked,
            Some(_) => Event::Changed,
            None => Event::Provisioned,
        });
        let before_drain = old.and_then(|old| old.before_drain.clone());
        self.put(Record {
            before_drain,
            ..new.with_status(Status::Lit(light))
        });
    }

    fn put_blocked(&mut self, new: Unplaced, tally: &mut Tally) {
        if !self.was_blocked(&new) {
            tally.count(Event::Blocked);
        }
        let why = self.why_blocked(&new);
        let old = self.get(new.arrival);
        let status = match old.and_then(|old| old.lit()) {
            None => Status::Blocked(why),
            Some((earlier, light)) => Status::ChangeBlocked {
                earlier: Box::new(Demand {
                    note: new.demand.note.clone(),
                    ..earlier.clone()
                }),
                light: light.clone(),
                why: why.code.because(format!("{why}; its old lightpath stays")),
            },
        };
        let before_drain = old.and_then(|old| old.before_drain.clone());
        self.put(Record {
            before_drain,
            ..new.with_status(status)
        });
    }

    /// As if its own old light were dark.
    pub fn why_blocked(&mut self, new: &Unplaced) -> Blocked {
        let network = self.network().clone();
        let name = |link: LinkId| &network.link(link).name;
        if let Some(link) = self.drained_link_in_pins(&new.demand) {
            return BlockedCode::Constraint
                .because(format!("it is pinned to {}, which is drained", name(link)));
        }
        // Only a pin can clash with one lightpath in particular.
        let others: Vec<_> = match new.demand.is_pinned() {
            true => self
                .records()
                .filter(|it| it.arrival != new.arrival)
                .cloned()
                .collect(),
            false => Vec::new(),
        };
        let lit = others
            .iter()
            .flat_map(|it| it.paths().map(|path| (&*it.demand.id, path)));
        let lit: Vec<_> = lit.collect();
        let old = self.get(new.arrival).and_then(|old| old.light().cloned());
        old.iter().for_each(|old| self.spectrum.darken_all(old));
        let why = explain(
            &self.routes,
            &mut self.spectrum,
            &new.demand,
            lit.iter().copied(),
        );
        old.iter().for_each(|old| self.spectrum.light_all(old));
        if self.drained().is_empty() || why.code == BlockedCode::TooWide {
            return why;
        }
        let drained = listed(self.drained().iter().map(|&link| name(link)), 2);
        why.code.because(format!("{why} (drained: {drained})"))
    }

    pub fn blocked(&self) -> impl Iterator<Item = Unplaced> {
        let blocked = self
            .records()
            .filter(|record| record.state() == State::Blocked);
        blocked.map(|record| Unplaced::of(record))
    }

    /// After slots were freed.
    pub fn retry_blocked(
        &mut self,
        tally: &mut Tally,
        progress: &Progress,
    ) -> Result<(), Cancelled> {
        self.provision(self.blocked().collect(), tally, progress)
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Search {
    /// Only where its old light is.
    InPlace,
    Anywhere,
}
