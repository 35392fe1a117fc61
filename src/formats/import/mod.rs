//! Other tools' topologies and demands.
//!
//! Each format has a small reader that fills the common `Draft`. Names, lengths and units are then
//! settled alike for all, and whatever is assumed or left out becomes a remark.

mod draft;
mod geodesy;
mod join;
mod links;
mod map;
mod names;
mod readers;
mod remarks;
mod splice;
#[cfg(test)]
mod tests;
mod topology;
mod traffic;
mod write;

use std::collections::BTreeSet;

use draft::Draft;
use readers::Content;
use remarks::Remarks;
use topology::NodeKeys;
use traffic::Traffic;

use super::decode::Text;
use super::{Diagnostic, demands, network_file};
use crate::model::text::listed;
use crate::model::{Demand, Network, limits};

#[derive(Clone, Copy, Debug)]
pub struct Options {
    /// For links with neither a length nor coordinates.
    pub default_km: f64,
    /// How far from a point a line may end and still be joined to it.
    pub join_km: f64,
    /// Gb/s in one unit of a demand, where the format has none.
    pub unit: Option<f64>,
}

pub struct Input {
    pub file: String,
    pub bytes: Vec<u8>,
}

/// A file, and the format that it was read as.
#[derive(Debug)]
pub struct Source {
    pub file: String,
    pub format: &'static str,
}

#[derive(Debug)]
pub struct Imported {
    pub network: Network,
    /// None where the demands go into a directory that has its network.
    pub network_text: Option<String>,
    /// One that has no id of its own has an empty one.
    pub demands: Vec<Demand>,
    pub sources: Vec<Source>,
    /// All that was assumed, renamed, left out or not honoured.
    pub remarks: Vec<String>,
}

type Outcome<T> = Result<T, Vec<Diagnostic>>;

fn read_all(inputs: &[Input]) -> Outcome<Vec<Content>> {
    let (mut contents, mut errors) = (Vec::new(), Vec::new());
    for input in inputs {
        match readers::read(input) {
            Ok(content) => contents.push(content),
            Err(error) => errors.push(error.in_file(&input.file)),
        }
    }
    if errors.is_empty() {
        Ok(contents)
    } else {
        Err(errors)
    }
}

/// Which file holds the network. All the maps among the files together make one.
fn choose_network(
    inputs: &[Input],
    contents: &mut [Content],
    join_km: f64,
) -> Result<usize, Diagnostic> {
    let holds_network =
        |content: &Content| matches!(content, Content::Draft(draft) if draft.holds_network());
    let holders: Vec<_> = (0..contents.len())
        .filter(|&at| holds_network(&contents[at]))
        .collect();
    let Some(&first) = holders.first() else {
        // A list of links with their capacities looks like a list of demands.
        let table = contents
            .iter()
            .position(|content| matches!(content, Content::Table));
        let nodes_alone = contents.iter().position(
            |content| matches!(content, Content::Draft(draft) if !draft.nodes.is_empty()),
        );
        let none = || {
            Diagnostic::new(
                "none of these files holds a network",
                "name the network's file too, or add the demands to a directory with --into",
            )
        };
        let at = table.or(nodes_alone).ok_or_else(none)?;
        if table.is_some() {
            contents[at] = Content::Draft(
                readers::read_as_links(&inputs[at])
                    .map_err(|it| it.in_file(&inputs[at].file))?
                    .into(),
            );
        }
        return Ok(at);
    };
    let mut whole = map::Map::default();
    for &at in &holders {
        let Content::Draft(draft) = &mut contents[at] else {
            continue;
        };
        if at != first && (whole.is_empty() || draft.map.is_empty()) {
            let cause = format!("{} holds a network too", inputs[first].file);
            return Err(Diagnostic::new(cause, "import one network at a time").in_file(&draft.file));
        }
        whole.points.append(&mut draft.map.points);
        whole.lines.append(&mut draft.map.lines);
    }
    if let (Content::Draft(draft), false) = (&mut contents[first], whole.is_empty()) {
        join::into_network(whole, join_km, draft).map_err(|it| it.in_file(&inputs[first].file))?;
    }
    Ok(first)
}

fn readers_remarks(contents: &[Content]) -> Remarks {
    let mut remarks = Remarks::default();
    contents
        .iter()
        .filter_map(Content::draft)
        .for_each(|draft| remarks.extend(draft.remarks.0.clone()));
    remarks
}

fn sources(inputs: &[Input], contents: &[Content]) -> Vec<Source> {
    let format = |content: &Content| content.draft().map_or("demand table", |draft| draft.format);
    inputs
        .iter()
        .zip(contents)
        .map(|(input, content)| Source {
            file: input.file.clone(),
            format: format(content),
        })
        .collect()
}

/// Tables come first, so that their ids stay and others give way.
fn add_traffic(
    mut traffic: Traffic,
    network: &Network,
    inputs: &[Input],
    contents: &[Content],
    own: Option<&Draft>,
    remarks: &mut Remarks,
) -> Outcome<Vec<Demand>> {
    for (input, _) in inputs
        .iter()
        .zip(contents)
        .filter(|(_, content)| content.draft().is_none())
    {
        traffic.add_table(
            &input.file,
            demands::read(&input.file, &input.bytes, network),
            remarks,
        )?;
    }
    for draft in contents
        .iter()
        .filter_map(Content::draft)
        .filter(|draft| !draft.demands.is_empty())
    {
        let is_the_network = own.is_some_and(|own| std::ptr::eq(own, draft));
        traffic
            .add_draft(draft, is_the_network, remarks)
            .map_err(|it| vec![it.in_file(&draft.file)])?;
    }
    Ok(traffic.demands)
}

/// Gives the network the figures of the equipment library among the files, and returns their text.
fn equip<'a>(network: &mut Network, contents: &'a [Content]) -> Result<&'a str, Diagnostic> {
    let drafts = contents.iter().filter_map(Content::draft);
    let mut libraries = drafts.filter_map(|draft| Some((&draft.file, draft.equipment.as_ref()?)));
    let Some((file, text)) = libraries.next() else {
        return Ok("");
    };
    if let Some((other, _)) = libraries.next() {
        return Err(Diagnostic::new(
            format!("{file} is an equipment library too"),
            "import one at a time",
        )
        .in_file(other));
    }
    let (equipped, diagnostics) = network_file::read(file, &Text::new(text.clone()));
    let causes = || listed(diagnostics.iter().map(|it| &it.cause), 2);
    let unusable = || {
        Diagnostic::new(
            format!("its figures cannot be used: {}", causes()),
            "mend them there; GNPy gives them in Hz, bit/s and SI units",
        )
        .in_file(file)
    };
    network.physics = equipped.ok_or_else(unusable)?.physics;
    Ok(text)
}

/// A network, with the demands of all the files.
pub fn network(inputs: &[Input], options: Options) -> Outcome<Imported> {
    let mut contents = read_all(inputs)?;
    let chosen = choose_network(inputs, &mut contents, options.join_km).map_err(|it| vec![it])?;
    let (mut remarks, empty) = (readers_remarks(&contents), Draft::default());
    let own = contents[chosen].draft().unwrap_or(&empty);
    let (mut network, keys) = topology::network(own, options.default_km, &mut remarks)
        .map_err(|it| vec![it.in_file(&own.file)])?;
    let equipment = equip(&mut network, &contents).map_err(|it| vec![it])?;
    let traffic = Traffic::new(&network, &keys, options.unit, &[]);
    let demands = add_traffic(
        traffic,
        &network,
        inputs,
        &contents,
        Some(own),
        &mut remarks,
    )?;
    let sources = sources(inputs, &contents);
    let network_text = Some(write::network(&network, equipment, &sources, &remarks.0));
    Ok(Imported {
        network,
        network_text,
        demands,
        sources,
        remarks: remarks.0,
    })
}

/// The files' demands, to go beside those that a network has.
pub fn more_demands(
    inputs: &[Input],
    network: &Network,
    existing: &[Demand],
    options: Options,
) -> Outcome<Imported> {
    let table_or_draft = |input: &Input| {
        readers::read_for_demands(input).map_err(|it| vec![it.in_file(&input.file)])
    };
    let contents = inputs
        .iter()
        .map(table_or_draft)
        .collect::<Outcome<Vec<_>>>()?;
    let (mut remarks, keys) = (readers_remarks(&contents), NodeKeys::new());
    for draft in contents.iter().filter_map(Content::draft) {
        if draft.demands.is_empty() {
            return Err(vec![
                Diagnostic::new(
                    "this file holds no demands",
                    "a network and its equipment are imported with --to",
                )
                .in_file(&draft.file),
            ]);
        } else if draft.holds_network() {
            remarks.add(format!(
                "left out: the network in {}; only its demands are taken",
                draft.file
            ));
        }
    }
    let traffic = Traffic::new(network, &keys, options.unit, existing);
    let demands = add_traffic(traffic, network, inputs, &contents, None, &mut remarks)?;
    if demands.is_empty() {
        return Err(vec![Diagnostic::new(
            "these files hold no demand with a size",
            "name a file of demands",
        )]);
    } else if existing.len() + demands.len() > limits::DEMANDS {
        return Err(vec![demands::too_many()]);
    }
    let shape = |demand: &Demand| (demand.source, demand.destination, demand.size.short());
    let known: BTreeSet<_> = existing.iter().map(shape).collect();
    let alike = demands
        .iter()
        .filter(|demand| known.contains(&shape(demand)))
        .count();
    remarks.count(
        "note: demands with the ends and the size of one that the directory already has",
        alike,
    );
    Ok(Imported {
        network: network.clone(),
        network_text: None,
        demands,
        sources: sources(inputs, &contents),
        remarks: remarks.0,
    })
}

fn reads_back_otherwise(file: &str, why: Option<&Diagnostic>) -> Diagnostic {
    let why = why.map_or(String::new(), |diagnostic| {
        format!(": {}", diagnostic.cause)
    });
    let cause = format!("what was imported does not read back as it was written{why}");
    Diagnostic::new(
        cause,
        "nothing was kept; give the nodes and the demands plainer names",
    )
    .in_file(file)
}

impl Imported {
    /// Whether `bytes` are read as this very network.
    pub fn verify_network(&self, bytes: &[u8]) -> Result<(), Diagnostic> {
        let (network, diagnostics) = network_file::read(network_file::FILE, &Text::decode(bytes)?);
        match network {
            Some(network) if network == self.network => Ok(()),
            _ => Err(reads_back_otherwise(
                network_file::FILE,
                diagnostics.first(),
            )),
        }
    }

    /// Whether `bytes` are read as these very demands.
    pub fn verify_demands(&self, file: &str, bytes: &[u8]) -> Result<(), Diagnostic> {
        let read = demands::read(file, bytes, &self.network);
        let is_same = |(row, meant): (&demands::Row, &Demand)| {
            let (read, has_id) = (&row.demand, !meant.id.is_empty());
            (read.source, read.destination, read.size, read.rules())
                == (meant.source, meant.destination, meant.size, meant.rules())
                && row.has_id == has_id
        };
        match read.diagnostics.is_empty()
            && read.rows.len() == self.demands.len()
            && read.rows.iter().zip(&self.demands).all(is_same)
        {
            true => Ok(()),
            false => Err(reads_back_otherwise(file, read.diagnostics.first())),
        }
    }
}
