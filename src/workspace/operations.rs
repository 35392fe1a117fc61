//! Adding, releasing and pruning.

use std::collections::BTreeSet;

use super::history::Action;
use super::provision::Tally;
use super::record::Record;
use super::{Error, Outcome, Workspace};
use crate::formats::Diagnostic;
use crate::formats::demands::{self, own_file};
use crate::formats::number::{self, Style, Unit};
use crate::model::text::{listed, tidy};
use crate::model::{Demand, DemandId, Network, Progress, limits};

/// A demand as an operator gives it: by names, since the network may change before it is stored.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Order {
    pub source: String,
    pub destination: String,
    /// `8` or `400G`.
    pub size: String,
    pub id: Option<String>,
}

impl Order {
    pub fn of(network: &Network, demand: &Demand) -> Self {
        let [source, destination] =
            [demand.source, demand.destination].map(|node| network.node_name(node).to_owned());
        Self {
            source,
            destination,
            size: demand.size.to_string(),
            id: None,
        }
    }

    pub fn demand(&self, network: &Network, default_id: &str) -> Result<Demand, Diagnostic> {
        let (source, destination) = demands::ends(network, &self.source, &self.destination)?;
        let size = number::size(self.size.trim(), Unit::Slots, Style::Point)?;
        Ok(Demand::new(
            demands::id(self.id.as_deref().unwrap_or(default_id))?,
            source,
            destination,
            size,
        ))
    }
}

impl Workspace {
    /// Lights the demands and writes them into `demands/console.toml`, blocked or not.
    pub fn add(
        &mut self,
        orders: &[Order],
        progress: &Progress,
    ) -> Result<(Outcome, Vec<DemandId>), Error> {
        self.transact(Default::default(), progress, |turn| {
            let network = turn.book.network().clone();
            let mut records: Vec<Record> = Vec::new();
            for order in orders {
                let is_taken = |id: &str| {
                    turn.book.find(id).is_some() || records.iter().any(|it| &*it.demand.id == id)
                };
                let free_id = (turn.book.next_arrival..)
                    .map(|number| format!("add-{number}"))
                    .find(|id| !is_taken(id));
                let demand = order.demand(&network, &free_id.unwrap_or_default())?;
                if let Some(other) = turn.book.find(&demand.id) {
                    let line = turn
                        .wanted
                        .find(&demand.id)
                        .map_or(", withdrawn".into(), |it| format!(":{}", it.line));
                    return Err(demands::duplicate_id(
                        &demand.id,
                        &format!("{}{line}", other.file),
                    )
                    .into());
                } else if turn.wanted.rows.len() + records.len() >= limits::DEMANDS {
                    return Err(demands::too_many().into());
                }
                records.push(turn.book.admit(demand, own_file::FILE.into()));
            }
            let added: Vec<_> = records.iter().map(|record| record.demand.clone()).collect();
            let mut tally = Tally::default();
            turn.book.provision(records, &mut tally, turn.progress)?;
            turn.edit_own_file(&[], &added)?;
            let subject = format!(
                "added {}",
                listed(added.iter().map(|demand| demand.describe(&network)), 2)
            );
            let all_lit = added
                .iter()
                .all(|it| turn.book.find(&it.id).is_some_and(|it| it.light.is_some()));
            turn.record(
                Action::Add,
                &subject,
                if all_lit { Vec::new() } else { tally.phrases() },
            )?;
            Ok(added.into_iter().map(|demand| demand.id).collect())
        })
    }

    /// Frees the demands' light. One that stands in someone's own file is marked as released.
    pub fn release(
        &mut self,
        ids: &[impl AsRef<str>],
        progress: &Progress,
    ) -> Result<Outcome, Error> {
        let released = self.transact(Default::default(), progress, |turn| {
            let (mut records, mut diagnostics, mut seen) =
                (Vec::new(), Vec::new(), BTreeSet::new());
            for id in ids
                .iter()
                .map(|id| tidy(id.as_ref()))
                .filter(|id| seen.insert(id.clone()))
            {
                match turn.book.find(&id) {
                    Some(record) if !record.released => records.push(record.clone()),
                    Some(_) => diagnostics.push(Diagnostic::new(
                        format!("{id} is released already"),
                        "`undo` lights it again",
                    )),
                    None => {
                        let known = turn.book.records().map(|record| &*record.demand.id);
                        diagnostics.push(Diagnostic::unknown(
                            "id",
                            &id,
                            known,
                            "`status --lightpaths` lists the ids",
                        ));
                    }
                }
            }
            if !diagnostics.is_empty() {
                return Err(Error::Diagnostics(diagnostics));
            }
            for record in &records {
                turn.book.remove(record);
                if !record.absent && !record.is_own() {
                    turn.book.put(Record {
                        light: None,
                        reason: None,
                        released: true,
                        ..Record::clone(record)
                    });
                }
            }
            let own: Vec<_> = records
                .iter()
                .filter(|it| it.is_own())
                .map(|it| &*it.demand.id)
                .collect();
            turn.edit_own_file(&own, &[])?;
            let names = listed(
                records
                    .iter()
                    .map(|record| record.demand.describe(turn.book.network())),
                2,
            );
            turn.record_with_retry(Action::Release, &format!("released {names}"))
        });
        Ok(released?.0)
    }

    /// Frees those of these lightpaths that are still withdrawn, and none that the operator has not seen.
    pub fn prune(
        &mut self,
        ids: &BTreeSet<DemandId>,
        progress: &Progress,
    ) -> Result<Outcome, Error> {
        Ok(self
            .transact(Default::default(), progress, |turn| {
                turn.prune(|it| ids.contains(&it.demand.id))
            })?
            .0)
    }
}
