//! Makes one link of the two that meet at a site which is no node, such as an amplifier's hut.

use std::collections::{BTreeMap, BTreeSet};

use super::draft::{Draft, DraftLink};

/// Takes out those of `sites` that have exactly two links, and counts them. A site stays where
/// taking it out would close a ring into a link from a node to itself.
pub fn through(draft: &mut Draft, sites: &[String]) -> usize {
    let mut touching = BTreeMap::<String, Vec<usize>>::new();
    for (index, link) in draft
        .links
        .iter()
        .enumerate()
        .filter(|(_, link)| link.from != link.to)
    {
        for end in [&link.from, &link.to] {
            touching.entry(end.clone()).or_default().push(index);
        }
    }
    let (mut links, mut gone) = (
        Vec::from_iter(draft.links.drain(..).map(Some)),
        BTreeSet::new(),
    );
    for site in sites {
        let Some(&[one, other]) = touching.get(site).map(Vec::as_slice) else {
            continue;
        };
        let (kept, dropped) = (one.min(other), one.max(other));
        let (Some(first), Some(second)) = (&links[kept], &links[dropped]) else {
            continue;
        };
        let [from, to] = [first, second].map(|link| {
            if link.from == *site {
                link.to.clone()
            } else {
                link.from.clone()
            }
        });
        if from == to {
            continue;
        }
        touching
            .get_mut(&to)
            .into_iter()
            .flatten()
            .filter(|index| **index == dropped)
            .for_each(|index| *index = kept);
        let km = first.km.zip(second.km).map(|(a, b)| a + b);
        (links[kept], links[dropped]) = (
            Some(DraftLink {
                risks: Vec::new(),
                from,
                to,
                km,
                line: first.line,
            }),
            None,
        );
        touching.remove(site);
        gone.insert(site);
    }
    draft.links = links.into_iter().flatten().collect();
    draft.nodes.retain(|node| !gone.contains(&node.key));
    gone.len()
}
