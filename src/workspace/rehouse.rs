//! Carries a book over to a changed network, or names the lightpaths that stand in the way.

use std::sync::Arc;

use super::Consent;
use super::book::Book;
use super::record::Record;
use super::refusal::Refusal;
use super::translate::{Translation, renamed_nodes};
use super::wanted::Wanted;
use crate::assign::{Assigner, explain};
use crate::formats::demands::content_id;
use crate::model::text::listed;
use crate::model::{Demand, Light, Network, Size};

struct Move<'a> {
    old: &'a Book,
    book: Book,
    translation: Translation<'a>,
    /// As the new network reads the files.
    wanted: &'a Wanted,
}

impl Move<'_> {
    /// An id that comes from the content follows the names in it.
    fn demand(&self, record: &Record) -> Result<Demand, String> {
        let (mut demand, id) = (self.translation.demand(&record.demand)?, &record.demand.id);
        if self.wanted.find(id).is_none()
            && let Some(count) = id.strip_prefix(&*content_id(self.old.network(), &record.demand))
        {
            let renamed = format!("{}{count}", content_id(self.book.network(), &demand));
            if self
                .old
                .find(&renamed)
                .or(self.book.find(&renamed))
                .is_none()
            {
                demand.id = renamed.into();
            }
        }
        Ok(demand)
    }

    fn as_asked_now(&self, record: &Record) -> Option<Demand> {
        self.wanted
            .find(&record.demand.id)
            .map(|row| row.demand.clone())
    }

    /// Lights it where it was, if all still holds there.
    fn keep(&mut self, record: &Record, light: &Light) -> Result<(), String> {
        let (light, demand) = (self.translation.light(light)?, self.demand(record)?);
        let (network, spectrum) = (self.book.network().clone(), &mut self.book.spectrum);
        for path in light.paths() {
            spectrum
                .check(path)
                .map_err(|conflict| conflict.describe(&network))?;
            if let Some(format) = path.modulation.map(|id| network.physics.modulation(id)) {
                let is_too_narrow =
                    |gbps| record.reason.is_none() && format.slots_for(gbps) > path.window.width();
                if !path
                    .impairment(&network)
                    .is_within(network.physics.reach(format))
                {
                    return Err(format!("it is past the reach of {}", format.name));
                } else if matches!(demand.size, Size::Gbps(gbps) if is_too_narrow(gbps)) {
                    return Err(format!("it has too few slots for {}", format.name));
                }
            }
        }
        if !spectrum.tolerates_all(&light) {
            return Err("it or a neighbour would pass its crosstalk limit".into());
        }
        spectrum.light_all(&light);
        self.book.put(Record {
            demand,
            light: Some(light),
            ..record.clone()
        });
        Ok(())
    }

    /// One that names what is gone, and stands in no good file, is reported with its file.
    fn keep_dark(&mut self, record: &Record) {
        if let Some(demand) = self
            .demand(record)
            .ok()
            .or_else(|| self.as_asked_now(record))
        {
            self.book.put(Record {
                demand,
                ..record.clone()
            });
        }
    }

    fn reroute(&mut self, assigner: &mut Assigner, record: &Record) -> Result<(), String> {
        let demand = self
            .as_asked_now(record)
            .map_or_else(|| self.demand(record), Ok);
        let demand =
            demand.map_err(|cause| format!("{cause}, and {} still names it", record.file))?;
        let Book {
            routes, spectrum, ..
        } = &mut self.book;
        let light = assigner
            .place(spectrum, &demand)
            .ok_or_else(|| explain(routes, spectrum, &demand, std::iter::empty()).to_string())?;
        self.book.put(Record {
            demand,
            light: Some(light),
            reason: None,
            ..record.clone()
        });
        Ok(())
    }
}

/// The new book, and phrases for what was done. Only with consent is a node taken as renamed, as
/// it may be another site.
pub fn rehouse(
    old: &Book,
    (network, text): (Arc<Network>, Arc<str>),
    wanted: &Wanted,
    consent: Consent,
) -> Result<(Book, Vec<String>), Refusal> {
    let renamed = renamed_nodes(old.network(), &network);
    let translation = Translation::new(
        old.network(),
        &network,
        if consent.reroute { &renamed } else { &[] },
    );
    let renames = renamed.iter().map(|&(was, is)| {
        format!(
            "{} to {}",
            old.network().node_name(was),
            network.node_name(is)
        )
    });
    let renames: Vec<_> = renames.collect();
    let mut the_move = Move {
        old,
        book: Book::new(network.clone(), text),
        translation,
        wanted,
    };
    the_move.book.next_arrival = old.next_arrival;
    let mut conflicts = Vec::new();
    for record in old.records() {
        match &record.light {
            Some(light) => conflicts.extend(
                the_move
                    .keep(record, light)
                    .err()
                    .map(|cause| (record, cause)),
            ),
            None => the_move.keep_dark(record),
        }
    }
    let is_pruned = |(record, _): &mut (&Arc<Record>, _)| consent.prune && wanted.lacks(record);
    let pruned = conflicts
        .extract_if(.., is_pruned)
        .map(|(record, _)| record.demand.id.to_string())
        .collect();
    let mut moved = Vec::new();
    if consent.reroute {
        let routes = the_move.book.routes.clone();
        let mut assigner = Assigner::new(&routes, network.assigner.strategy);
        moved.extend(
            conflicts
                .iter()
                .map(|(record, _)| record.demand.id.to_string()),
        );
        conflicts = conflicts
            .into_iter()
            .filter_map(|(record, _)| {
                Some((record, the_move.reroute(&mut assigner, record).err()?))
            })
            .collect();
    }
    if !conflicts.is_empty() {
        let conflicts = conflicts
            .into_iter()
            .map(|(record, cause)| (record.demand.id.clone(), cause))
            .collect();
        return Err(Refusal::new(conflicts, renames, consent.reroute, wanted));
    }
    let done = [
        (
            "renamed",
            if consent.reroute { renames } else { Vec::new() },
        ),
        ("rerouted", moved),
        ("pruned", pruned),
    ];
    let done = done.into_iter().filter(|(_, names)| !names.is_empty());
    Ok((
        the_move.book,
        done.map(|(verb, names)| format!("{verb} {}", listed(names, 5)))
            .collect(),
    ))
}
