//! Carries a book over to a changed network, or names the lightpaths that stand in the way.

use std::sync::Arc;

use super::Consent;
use super::book::Book;
use super::record::Record;
use super::translate::Translation;
use super::wanted::Wanted;
use crate::assign::Assigner;
use crate::formats::{Fault, network_file};
use crate::model::text::{counted, listed};
use crate::model::{DemandId, Light, Network, Size};

const MOST_NAMED: usize = 20;

/// The lit lightpaths for whose sake a network is refused, each with the cause.
#[derive(Clone, Debug, PartialEq)]
pub struct Refusal {
    pub misfits: Vec<(DemandId, String)>,
    tried_rerouting: bool,
}

impl Refusal {
    pub fn fault(&self) -> Fault {
        let (problem, remedy) = match self.tried_rerouting {
            true => ("would fit nowhere else", "release them or give them room, or take the edit back"),
            false => {
                ("would no longer fit", "`apply --reroute` moves just those; or release them, or take the edit back")
            }
        };
        let causes = self.misfits.chunk_by(|a, b| a.1 == b.1);
        let causes = causes.map(|same| format!("{} ({})", listed(same.iter().map(|it| &it.0), MOST_NAMED), same[0].1));
        let cause =
            format!("refused, as {} {problem}: {}", counted(self.misfits.len(), "lightpath"), listed(causes, 6));
        Fault::new(cause, remedy).in_file(network_file::FILE)
    }
}

/// Lights it where it was, if all still holds there.
fn light_unmoved(book: &mut Book, old: &Record, light: &Light, translation: &Translation) -> Result<Record, String> {
    let (light, demand) = (translation.light(light)?, translation.demand(&old.demand)?);
    let network = book.network().clone();
    for path in light.paths() {
        book.spectrum.check(path).map_err(|misfit| misfit.describe(&network))?;
        if let Some(format) = path.modulation.map(|id| network.physics.modulation(id)) {
            let is_too_narrow = |gbps| old.reason.is_none() && format.slots_for(gbps) > path.window.width();
            if !format.reaches(path.length(&network)) {
                return Err(format!("it is past the reach of {}", format.name));
            } else if matches!(demand.size, Size::Gbps(gbps) if is_too_narrow(gbps)) {
                return Err(format!("it has too few slots for {}", format.name));
            }
        }
        if !book.spectrum.tolerates(path) {
            return Err("it or a neighbour would pass its crosstalk limit".into());
        }
    }
    book.spectrum.light_all(&light);
    Ok(Record { demand, light: Some(light), ..old.clone() })
}

/// The new book, and phrases for what was moved or freed. `wanted` is read by the new network.
pub fn rehouse(
    old: &Book,
    (network, text): (Arc<Network>, Arc<str>),
    wanted: &Wanted,
    consent: Consent,
) -> Result<(Book, Vec<String>), Refusal> {
    let translation = Translation::new(old.network(), &network);
    let mut book = Book::new(network.clone(), text);
    book.next_arrival = old.next_arrival;
    let mut misfits = Vec::new();
    for record in old.records() {
        match &record.light {
            Some(light) => match light_unmoved(&mut book, record, light, &translation) {
                Ok(record) => book.put(record),
                Err(cause) => misfits.push((record, cause)),
            },
            // A dark demand that names what is gone is reported with its file.
            None => translation.demand(&record.demand).into_iter().for_each(|demand| {
                book.put(Record { demand, ..Record::clone(record) });
            }),
        }
    }
    let pruned: Vec<_> = misfits.extract_if(.., |(record, _)| consent.prune && wanted.lacks(record)).collect();
    let mut moved = Vec::new();
    let routes = book.routes.clone();
    let mut assigner = Assigner::new(&routes, network.assigner.strategy);
    misfits.retain(|(record, _)| {
        let asked = wanted.find(&record.demand.id).map(|request| request.demand.clone());
        let demand = asked.or_else(|| translation.demand(&record.demand).ok()).filter(|_| consent.reroute);
        let Some((light, demand)) = demand.and_then(|it| Some((assigner.place(&mut book.spectrum, &it)?, it))) else {
            return true;
        };
        moved.push(&record.demand.id);
        book.put(Record { demand, light: Some(light), reason: None, ..Record::clone(record) });
        false
    });
    if !misfits.is_empty() {
        let mut misfits: Vec<_> =
            misfits.into_iter().map(|(record, cause)| (record.demand.id.clone(), cause)).collect();
        misfits.sort_by(|a, b| a.1.cmp(&b.1));
        return Err(Refusal { misfits, tried_rerouting: consent.reroute });
    }
    let done = [("rerouted", moved), ("pruned", pruned.iter().map(|it| &it.0.demand.id).collect())];
    let done = done.into_iter().filter(|(_, ids)| !ids.is_empty());
    Ok((book, done.map(|(verb, ids)| format!("{verb} {}", listed(ids, 5))).collect()))
}
