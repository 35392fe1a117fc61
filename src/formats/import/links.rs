//! Settles which records are one link, and how long each link is.

use std::collections::{BTreeMap, BTreeSet};

use super::draft::{Draft, LinkRecords};
use super::geodesy::{Position, Vector, great_circle_km};
use super::remarks::Remarks;
use crate::model::text::counted;
use crate::model::{Node, NodeId};

/// For two nodes in one place.
const LEAST_KM: f64 = 1.0;
const METRE: f64 = 0.001;

#[derive(Clone, Debug)]
pub struct Record {
    pub a: NodeId,
    pub b: NodeId,
    pub km: Option<f64>,
    pub risks: BTreeSet<String>,
    pub line: usize,
}

impl Record {
    pub fn label(&self, nodes: &[Node]) -> String {
        format!(
            "{}-{}",
            nodes[self.a.index()].name,
            nodes[self.b.index()].name
        )
    }

    fn pair(&self) -> (NodeId, NodeId) {
        (self.a.min(self.b), self.a.max(self.b))
    }

    fn gap(&self, other: &Self) -> f64 {
        (self.km.unwrap_or(0.0) - other.km.unwrap_or(0.0)).abs()
    }

    fn absorb(&mut self, other: &Self) {
        self.km = self.km.into_iter().chain(other.km).reduce(f64::max);
        self.risks.extend(other.risks.iter().cloned());
    }
}

fn without_repeats(
    records: &[Record],
    is_directed: bool,
    nodes: &[Node],
    remarks: &mut Remarks,
) -> Vec<Record> {
    let (mut kept, mut places, mut repeated) = (Vec::new(), BTreeMap::new(), Vec::new());
    for record in records {
        let place = *places
            .entry(if is_directed {
                (record.a, record.b)
            } else {
                record.pair()
            })
            .or_insert(kept.len());
        match kept.get_mut(place) {
            None => kept.push(record.clone()),
            Some(first) => {
                first.absorb(record);
                repeated.push(record.label(nodes));
            }
        }
    }
    remarks.list(
        "assumed: a repeated link counts once, at the longer length, as the file is no multigraph",
        repeated,
    );
    kept
}

/// Pairs each record with the opposite one that is nearest in length.
fn paired(
    records: &[Record],
    is_directed: bool,
    nodes: &[Node],
    remarks: &mut Remarks,
) -> Vec<Record> {
    let (mut links, mut uneven) = (Vec::<Record>::new(), Vec::new());
    let mut unpaired: BTreeMap<_, Vec<usize>> = BTreeMap::new();
    for record in records {
        let waiting = unpaired.entry((record.b, record.a)).or_default();
        let gap = |place: &usize| links[waiting[*place]].gap(record);
        let Some(closest) = (0..waiting.len()).min_by(|x, y| gap(x).total_cmp(&gap(y))) else {
            unpaired
                .entry((record.a, record.b))
                .or_default()
                .push(links.len());
            links.push(record.clone());
            continue;
        };
        let link = &mut links[waiting.remove(closest)];
        uneven.extend((link.gap(record) > METRE).then(|| link.label(nodes)));
        link.absorb(record);
    }
    if links.len() < records.len() || is_directed && !links.is_empty() {
        let (records, made) = (
            counted(records.len(), "record"),
            counted(links.len(), "link"),
        );
        remarks.add(format!(
            "assumed: opposite records are one link; {records} make {made}"
        ));
        remarks.list(
            "assumed: the longer length for links whose directions differ",
            uneven,
        );
        let one_way = unpaired
            .values()
            .flatten()
            .map(|&at| links[at].label(nodes));
        remarks.list(
            "assumed: both directions for links listed one way only",
            one_way,
        );
    }
    links
}

/// One link for each record, or for each pair of opposite records.
pub fn merged(
    mut records: Vec<Record>,
    draft: &Draft,
    nodes: &[Node],
    remarks: &mut Remarks,
) -> Vec<Record> {
    remarks.list(
        "left out: self-loops",
        records
            .iter()
            .filter(|it| it.a == it.b)
            .map(|it| it.label(nodes)),
    );
    records.retain(|it| it.a != it.b);
    let is_directed = draft.link_records == LinkRecords::Directed;
    if draft.is_simple_graph {
        records = without_repeats(&records, is_directed, nodes, remarks);
    }
    let all: BTreeSet<_> = records
        .iter()
        .map(|it| (it.a, it.b, it.km.map(f64::to_bits)))
        .collect();
    let pairs_up = match draft.link_records {
        LinkRecords::Unstated | LinkRecords::Directed => true,
        LinkRecords::Undirected => all.iter().all(|&(a, b, km)| all.contains(&(b, a, km))),
        LinkRecords::Parallel => false,
    };
    if pairs_up {
        records = paired(&records, is_directed, nodes, remarks);
    }
    let mut seen = BTreeSet::new();
    let parallel = records
        .iter()
        .filter(|it| !seen.insert(it.pair()))
        .map(|it| it.label(nodes));
    remarks.list("note: parallel links are kept, with #2 and so on", parallel);
    records
}

/// Puts each node without coordinates amid its neighbours. Wherever it is put, no path through it
/// then comes out shorter than the great circle between the path's ends.
fn estimated(known: &[Option<Position>], links: &[Record]) -> Vec<Option<Position>> {
    const ROUNDS: usize = 200;
    let mut neighbours = vec![Vec::new(); known.len()];
    for link in links {
        // A link of known length cannot stretch, so the others must cover the distance.
        let weight = if link.km.is_some() { 1e3 } else { 1.0 };
        neighbours[link.a.index()].push((link.b.index(), weight));
        neighbours[link.b.index()].push((link.a.index(), weight));
    }
    let mut vectors: Vec<_> = known
        .iter()
        .map(|position| position.map(Vector::of))
        .collect();
    let unknown: Vec<_> = (0..known.len())
        .filter(|&node| known[node].is_none())
        .collect();
    for _ in 0..ROUNDS {
        for &node in unknown.iter().chain(unknown.iter().rev()) {
            let placed = || {
                neighbours[node]
                    .iter()
                    .filter_map(|&(other, weight)| Some((vectors[other]?, weight)))
            };
            let total: f64 = placed().map(|(_, weight)| weight).sum();
            let mean = placed().fold(Vector::default(), |sum, (vector, weight)| {
                sum.plus(vector, weight / total)
            });
            vectors[node] = (total > 0.0).then_some(mean);
        }
    }
    vectors
        .into_iter()
        .map(|vector| vector.map(Vector::position))
        .collect()
}

/// Each link's km. `positions` are None where they are missing, or not on the earth.
pub fn lengths(
    links: &[Record],
    names: &[String],
    positions: &[Option<Position>],
    default_km: f64,
    remarks: &mut Remarks,
) -> Vec<f64> {
    let estimates = estimated(positions, links);
    let (mut measured, mut bridged, mut defaulted, mut lengthened) =
        (0, Vec::new(), Vec::new(), Vec::new());
    let mut lengths = Vec::new();
    for (link, name) in links.iter().zip(names) {
        let between = |places: &[Option<Position>]| {
            let km = great_circle_km(places[link.a.index()]?, places[link.b.index()]?);
            Some((km * 10.0).round() / 10.0)
        };
        let km = link
            .km
            .or_else(|| between(positions).inspect(|_| measured += 1));
        let km = km.or_else(|| {
            between(&estimates)
                .filter(|&km| km > default_km)
                .inspect(|_| bridged.push(name))
        });
        defaulted.extend(km.is_none().then_some(name));
        let km = km.unwrap_or(default_km);
        lengthened.extend((km < METRE).then_some(name));
        lengths.push(if km < METRE {
            LEAST_KM
        } else {
            (km * 1e3).round() / 1e3
        });
    }
    if measured > 0 {
        let links = counted(measured, "link");
        remarks.add(format!("assumed: the great circle between the ends is the length of {links}; real fiber is longer"));
    }
    remarks.list("assumed: a node without coordinates lies amid its neighbours, which gives these links a length", bridged);
    remarks.list(
        &format!(
            "assumed: {default_km} km (--default-km) for links with neither length nor coordinates"
        ),
        defaulted,
    );
    remarks.list(
        &format!("assumed: {LEAST_KM} km for links of no length"),
        lengthened,
    );
    lengths
}
