//! Demands as CSV that reads back the same.

use super::fields::Key;
use super::rules::{PIN_KEYS, REGENERATOR_KEYS, SEPARATORS};
use crate::formats::export::csv_text;
use crate::model::{Demand, Leg, Network, Rules, Size, Step, Word};

/// By nodes, but by the link where several join the same two.
fn route_names(network: &Network, route: &[Step]) -> Vec<String> {
    let name = |&step: &Step| match network
        .steps_between(network.tail(step), network.head(step))
        .count()
    {
        1 => network.node_name(network.head(step)),
        _ => &network.link(step.link).name,
    };
    let source = route
        .first()
        .map(|&step| network.node_name(network.tail(step)));
    source
        .into_iter()
        .chain(route.iter().map(name))
        .map(String::from)
        .collect()
}

/// Only those that are set, each as a list of items.
pub(super) fn rule_fields(network: &Network, rules: &Rules) -> Vec<(Key, Vec<String>)> {
    if *rules == Rules::default() {
        return Vec::new();
    }
    let nodes = |nodes: &[_]| {
        nodes
            .iter()
            .map(|&node| network.node_name(node).to_owned())
            .collect::<Vec<_>>()
    };
    let links = rules
        .avoid_links
        .iter()
        .map(|&link| network.link(link).name.clone());
    let formats = |leg, of_leg: Option<_>| {
        let segments = rules.pin(leg).into_iter().flat_map(|pin| &pin.segments);
        let own: Vec<_> = segments.filter_map(|it| it.modulation).collect();
        let ids = if own.is_empty() {
            Vec::from_iter(of_leg)
        } else {
            own
        };
        ids.into_iter()
            .map(|id| network.physics.modulation(id).name.clone())
            .collect()
    };
    let mut fields = vec![
        (
            Key::Protect,
            Vec::from_iter(rules.protect.map(|by| by.word().to_owned())),
        ),
        (Key::Via, nodes(&rules.via)),
        (
            Key::Avoid,
            nodes(&rules.avoid_nodes).into_iter().chain(links).collect(),
        ),
        (Key::Modulation, formats(Leg::Working, rules.modulation)),
        (
            Key::BackupModulation,
            formats(Leg::Backup, rules.backup_modulation),
        ),
    ];
    for ((pin, [route, first_slot, cores]), regenerators) in
        rules.pins.iter().zip(PIN_KEYS).zip(REGENERATOR_KEYS)
    {
        let Some(pin) = pin else { continue };
        fields.push((route, route_names(network, &pin.route)));
        let starts = pin
            .start
            .into_iter()
            .chain(pin.segments.iter().filter_map(|it| it.start));
        fields.push((
            first_slot,
            starts.map(|start| (start + 1).to_string()).collect(),
        ));
        fields.push((
            regenerators,
            nodes(&Vec::from_iter(pin.regenerators(network))),
        ));
        let hops = pin
            .cores
            .iter()
            .flatten()
            .map(|(fiber, core)| format!("f{}c{}", fiber.number(), core.number()));
        fields.push((cores, hops.collect()));
    }
    fields.retain(|(_, items)| !items.is_empty());
    fields
}

pub(super) fn fields(network: &Network, demand: &Demand) -> Vec<(Key, Vec<String>)> {
    let size = if matches!(demand.size, Size::Slots(_)) {
        Key::Slots
    } else {
        Key::Gbps
    };
    let plain = [
        (Key::Id, demand.id.to_string()),
        (Key::Source, network.node_name(demand.source).into()),
        (
            Key::Destination,
            network.node_name(demand.destination).into(),
        ),
        (size, demand.size.amount().to_string()),
        (Key::Note, demand.note.as_deref().unwrap_or_default().into()),
    ];
    let plain = plain
        .into_iter()
        .filter(|(_, text)| !text.is_empty())
        .map(|(key, text)| (key, vec![text]));
    plain.chain(rule_fields(network, demand.rules())).collect()
}

fn cell(items: &[String]) -> String {
    if items.len() > 1
        && items
            .iter()
            .any(|item| item.contains(SEPARATORS) || item.ends_with('-'))
    {
        serde_json::Value::from(items).to_string()
    } else {
        items.join(" > ")
    }
}

/// With only the columns that some demand needs.
pub fn csv(network: &Network, demands: &[Demand]) -> String {
    let rows: Vec<_> = demands
        .iter()
        .map(|demand| fields(network, demand))
        .collect();
    let is_needed = |key: &Key| {
        rows.iter().flatten().any(|(used, _)| used == key)
            || rows.is_empty() && *key as usize <= Key::Slots as usize
    };
    let keys: Vec<_> = Key::ALL
        .iter()
        .map(|&(_, key)| key)
        .filter(is_needed)
        .collect();
    let cells = |row: &Vec<(Key, Vec<String>)>| {
        keys.iter()
            .map(|key| {
                row.iter()
                    .find(|it| it.0 == *key)
                    .map_or(String::new(), |it| cell(&it.1))
            })
            .collect()
    };
    csv_text(keys.iter().map(|key| key.word()), rows.iter().map(cells))
}
