//! An imported network as a commented `network.toml`.

use std::fmt::Write;

use super::Source;
use crate::formats::network_file::LinkNames;
use crate::model::Network;
use crate::model::text::printable;

pub fn network(
    network: &Network,
    equipment: &str,
    sources: &[Source],
    remarks: &[String],
) -> String {
    let quoted = |text: &str| toml_edit::Value::from(text).to_string();
    let sources = sources.iter().map(|source| {
        format!(
            "Imported from {} ({}).",
            source.file.rsplit('/').next().unwrap_or_default(),
            source.format
        )
    });
    let mut text: String = sources
        .chain(remarks.iter().cloned())
        .map(|line| format!("# {}\n", printable(&line)))
        .collect();
    // Writing to a string cannot fail.
    let _ = writeln!(text, "\nname = {}\n\n[fiber]", quoted(&network.name));
    let _ = writeln!(
        text,
        "cores = {}  # not in the source: 1, 2, 4, 7, 12 or 19",
        network.fiber.layout.cores()
    );
    let _ = writeln!(
        text,
        "slots = {}  # of 12.5 GHz in each core",
        network.fiber.slots
    );
    text += equipment;
    for node in network.nodes() {
        let _ = writeln!(text, "\n[[node]]\nname = {}", quoted(&node.name));
        if let Some([lon, lat]) = node.position {
            let _ = writeln!(text, "lon = {lon}\nlat = {lat}");
        }
    }
    let mut names = LinkNames::default();
    for link in network.links() {
        let [a, b] = [link.a, link.b].map(|node| quoted(network.node_name(node)));
        let _ = writeln!(text, "\n[[link]]\na = {a}\nb = {b}\nkm = {}", link.length.0);
        if link.name != names.next(network.nodes(), link.a, link.b) {
            let _ = writeln!(text, "name = {}", quoted(&link.name));
        }
        if !link.risks.is_empty() {
            let _ = writeln!(text, "risks = {}", toml_edit::Array::from_iter(&link.risks));
        }
    }
    text
}
