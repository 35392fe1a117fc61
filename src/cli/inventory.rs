//! How large a network and its traffic are.

use serde_json::json;

use crate::model::Network;
use crate::model::text::{counted, figure};

pub struct Inventory {
    pub text: String,
    pub json: serde_json::Value,
}

impl Inventory {
    pub fn of(network: &Network, demands: usize) -> Self {
        let (nodes, links) = (network.nodes().len(), network.links().len());
        let km = network.length_of(network.link_ids()).0;
        let parts = [
            counted(nodes, "node"),
            counted(links, "link"),
            figure(km, 0) + " km",
            counted(demands, "demand"),
        ];
        Self {
            text: format!("{}: {}", network.name, parts.join(", ")),
            json: json!({ "nodes": nodes, "links": links, "km": km, "demands": demands }),
        }
    }
}
