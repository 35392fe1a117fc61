//! What nodes and links must satisfy to make a network.

use rustc_hash::FxHashSet;

use super::text::{fold, grouped};
use super::{FiberSettings, Link, Node, limits};

/// Why some nodes and links make no network.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub enum InvalidNetwork {
    #[error("more {kind}s than the limit of {}", grouped(*limit))]
    TooMany { kind: &'static str, limit: usize },
    #[error("two {kind}s are named \"{name}\"")]
    SameName { kind: &'static str, name: String },
    #[error("the link {0} does not join two nodes")]
    Ends(String),
    #[error("the link {0} is not between 1 m and {most} km long", most = grouped(limits::LINK_KM as u64))]
    Length(String),
}

impl InvalidNetwork {
    pub fn remedy(&self) -> &'static str {
        match self {
            Self::TooMany {
                kind: "node" | "link",
                ..
            } => "split the network",
            Self::TooMany { .. } => "lower `installed`; fibers are added as they are needed",
            Self::SameName { .. } => "give each its own name",
            Self::Ends(_) => "change one of its ends",
            Self::Length(_) => "give its length in km",
        }
    }
}

fn check_names<'a>(
    kind: &'static str,
    mut names: impl Iterator<Item = &'a String>,
) -> Result<(), InvalidNetwork> {
    let mut seen = FxHashSet::default();
    match names.find(|name| !seen.insert(fold(name))) {
        Some(name) => Err(InvalidNetwork::SameName {
            kind,
            name: name.clone(),
        }),
        None => Ok(()),
    }
}

pub fn validate(
    nodes: &[Node],
    links: &[Link],
    fiber: &FiberSettings,
) -> Result<(), InvalidNetwork> {
    let fibers = links.iter().map(|link| link.installed).sum();
    let cores: usize = links
        .iter()
        .map(|link| link.installed * link.layout.cores())
        .sum();
    for (kind, count, limit) in [
        ("node", nodes.len(), limits::NODES),
        ("link", links.len(), limits::LINKS),
        ("installed fiber", fibers, limits::INSTALLED_FIBERS),
        (
            "installed slot",
            cores * fiber.slots,
            limits::INSTALLED_SLOTS,
        ),
    ] {
        if count > limit {
            return Err(InvalidNetwork::TooMany { kind, limit });
        }
    }
    for link in links {
        if link.a == link.b || link.a.max(link.b).index() >= nodes.len() {
            return Err(InvalidNetwork::Ends(link.name.clone()));
        } else if !(0.001..=limits::LINK_KM).contains(&link.length.0) {
            return Err(InvalidNetwork::Length(link.name.clone()));
        }
    }
    check_names("node", nodes.iter().map(|node| &node.name))?;
    check_names("link", links.iter().map(|link| &link.name))
}
