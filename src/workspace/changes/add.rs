//! Adding demands.

use super::transaction::{Consent, OwnRows, Transaction};
use crate::assign::Assigner;
use crate::formats::Diagnostic;
use crate::formats::demands::{self, Key, Typed, own_file};
use crate::model::text::listed;
use crate::model::{Blocked, BlockedCode, Demand, DemandId, Network, Progress, limits};
use crate::workspace::state::{Action, Tally, Unplaced};
use crate::workspace::{Error, Outcome, Workspace};

/// A demand as an operator gives it: by names, since the network may change before it is stored.
/// What is empty is not given.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Order {
    pub source: String,
    pub destination: String,
    /// `8` or `400G`.
    pub size: String,
    pub id: Option<String>,
    pub note: String,
    pub protect: String,
    pub via: Vec<String>,
    pub avoid: Vec<String>,
    /// With the opposite demand, on the same route.
    pub both_ways: bool,
    /// So many hitless moves, where they save a fiber or let it in.
    pub make_room: usize,
}

impl Order {
    /// The ends and the size of a demand.
    pub fn of(network: &Network, demand: &Demand) -> Self {
        let [source, destination] =
            [demand.source, demand.destination].map(|node| network.node_name(node).to_owned());
        Self {
            source,
            destination,
            size: demand.size.to_string(),
            ..Self::default()
        }
    }

    /// With its id, note and rules.
    pub fn in_full(network: &Network, demand: &Demand) -> Self {
        let typed = Typed::of(network, demand);
        Self {
            id: Some(demand.id.to_string()),
            note: typed.text(Key::Note),
            protect: typed.text(Key::Protect),
            via: vec![typed.text(Key::Via)],
            avoid: vec![typed.text(Key::Avoid)],
            ..Self::of(network, demand)
        }
    }

    pub fn demand(&self, network: &Network, default_id: &str) -> Result<Demand, Diagnostic> {
        let mut typed = Typed::default();
        typed.set(
            Key::Id,
            &demands::id(self.id.as_deref().unwrap_or(default_id))?,
        );
        typed.set(Key::Source, &self.source);
        typed.set(Key::Destination, &self.destination);
        typed.set(Key::Size, &self.size);
        typed.set(Key::Note, &self.note);
        typed.set(Key::Protect, &self.protect);
        typed.set_list(Key::Via, &self.via);
        typed.set_list(Key::Avoid, &self.avoid);
        typed.demand(network)
    }
}

#[derive(Clone, Debug, Default)]
pub struct Added {
    /// Lit or blocked.
    pub ids: Vec<DemandId>,
    /// Demands for both ways that fit on no common route. They are not stored, since one of the two
    /// might later be lit alone.
    pub turned_down: Vec<(Demand, Blocked)>,
}

impl Transaction<'_> {
    fn admit(&mut self, demand: Demand, others: &[Demand]) -> Result<Unplaced, Diagnostic> {
        if let Some(other) = self.state.find(&demand.id) {
            let row = self.wanted.find(&demand.id);
            let line = row.map_or(", withdrawn".into(), |it| format!(":{}", it.line));
            return Err(demands::duplicate_id(
                &demand.id,
                &format!("{}{line}", other.file),
            ));
        } else if others.iter().any(|other| other.id == demand.id) {
            return Err(demands::duplicate_id(&demand.id, "this same request"));
        } else if self.wanted.rows.len() + others.len() >= limits::DEMANDS {
            return Err(demands::too_many());
        }
        Ok(self.state.admit(demand, own_file::FILE.into()))
    }

    fn light_both_ways(
        &mut self,
        there: Unplaced,
        back: Unplaced,
        tally: &mut Tally,
    ) -> Result<(), Blocked> {
        let routes = self.state.routes.clone();
        let mut assigner = Assigner::new(&routes, routes.network().assigner.strategy);
        let spectrum = &mut self.state.spectrum;
        if let Some([first, second]) =
            assigner.place_both_ways(spectrum, &there.demand, &back.demand)
        {
            self.state.put_lit(there, first, tally);
            self.state.put_lit(back, second, tally);
            return Ok(());
        }
        for unplaced in [&there, &back] {
            match assigner.place(&mut self.state.spectrum, &unplaced.demand) {
                Some(light) => self.state.spectrum.darken_all(&light),
                None => return Err(self.state.why_blocked(unplaced)),
            }
        }
        Err(BlockedCode::NoSpectrum.because("each way fits, but no route has room for both"))
    }

    fn add(&mut self, orders: &[Order]) -> Result<Added, Error> {
        let network = self.state.filed.network.clone();
        let (mut added, mut turned_down) = (Vec::<Demand>::new(), Vec::new());
        let (mut one_way, mut tally) = (Vec::new(), Tally::default());
        for order in orders {
            let is_free = |id: &String| {
                self.state.find(id).is_none() && added.iter().all(|it| *it.id != **id)
            };
            let free_id = (self.state.next_arrival..)
                .map(|number| format!("add-{number}"))
                .find(is_free);
            let demand = order.demand(&network, &free_id.unwrap_or_default())?;
            let there = self.admit(demand.clone(), &added)?;
            if !order.both_ways {
                one_way.push(there);
                added.push(demand);
                continue;
            }
            let opposite = demand.opposite(demands::id(&format!("{}-back", demand.id))?);
            let back = self.admit(opposite.clone(), &added)?;
            match self.light_both_ways(there, back, &mut tally) {
                Ok(()) => added.extend([demand, opposite]),
                Err(why) => turned_down.extend([(demand, why.clone()), (opposite, why)]),
            }
        }
        let ids: Vec<_> = added.iter().map(|demand| demand.id.clone()).collect();
        if !added.is_empty() {
            let most_moves = orders
                .iter()
                .map(|order| order.make_room)
                .max()
                .unwrap_or(0);
            let moved =
                self.state
                    .provision_making_room(one_way, most_moves, &mut tally, self.progress)?;
            self.allow_hitless_moves(moved);
            let subject = format!(
                "added {}",
                listed(added.iter().map(|it| it.describe(&network)), 2)
            );
            let all_lit = ids
                .iter()
                .all(|id| self.state.find(id).is_some_and(|it| it.light().is_some()));
            self.edit_own_file(OwnRows {
                added,
                ..OwnRows::default()
            })?;
            self.record(
                Action::Add,
                &subject,
                if all_lit { Vec::new() } else { tally.phrases() },
            )?;
        }
        Ok(Added { ids, turned_down })
    }
}

impl Workspace {
    /// Lights the demands and writes them into `demands/console.toml`, blocked or not.
    pub fn add(
        &mut self,
        orders: &[Order],
        progress: &Progress,
    ) -> Result<(Outcome, Added), Error> {
        self.transact(Consent::default(), progress, |it| it.add(orders))
    }
}
