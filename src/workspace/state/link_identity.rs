//! Which link of an edited network is which link of the stored one.
//!
//! Only links with the same ends can be the same. Among those, a name that the planner gave decides.
//! A default name such as "A-B#2" only tells a link's position in the file, so there the lengths
//! and settings are weighed too, and where the evidence conflicts nothing is guessed.

use crate::model::text::fold;
use crate::model::{Link, LinkId, Network};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Successor {
    Is(LinkId),
    Gone,
    /// Parallel links without names of their own may have been reordered, or corrected in length.
    InDoubt,
}

#[derive(Clone, Copy)]
struct Candidate<'a> {
    id: LinkId,
    link: &'a Link,
    has_own_name: bool,
}

impl<'a> Candidate<'a> {
    fn new(network: &'a Network, id: LinkId) -> Self {
        let link = network.link(id);
        let default = format!(
            "{}-{}",
            network.node_name(link.a),
            network.node_name(link.b)
        );
        let suffix = link.name.strip_prefix(&default);
        let is_count = |suffix: &str| {
            suffix
                .strip_prefix('#')
                .is_some_and(|it| it.parse::<u32>().is_ok())
        };
        Self {
            id,
            link,
            has_own_name: !suffix.is_some_and(|it| it.is_empty() || is_count(it)),
        }
    }

    fn has_name_of(self, other: Self) -> bool {
        fold(&self.link.name) == fold(&other.link.name)
    }

    fn has_length_of(self, other: Self) -> bool {
        self.link.length == other.link.length
    }

    fn has_settings_of(self, other: Self) -> bool {
        let Link { name, a, b, .. } = other.link.clone();
        Link {
            name,
            a,
            b,
            ..self.link.clone()
        } == *other.link
    }
}

/// The links between one pair of nodes: those paired off so far, and those left on each side.
#[derive(Clone)]
struct Pairing<'a> {
    pairs: Vec<(LinkId, LinkId)>,
    old: Vec<Candidate<'a>>,
    new: Vec<Candidate<'a>>,
}

impl<'a> Pairing<'a> {
    fn pair_off(&mut self, is_same: impl Fn(Candidate<'a>, Candidate<'a>) -> bool) {
        self.old.retain(|&old| {
            let found = self.new.iter().position(|&new| is_same(old, new));
            self.pairs
                .extend(found.map(|at| (old.id, self.new.remove(at).id)));
            found.is_none()
        });
    }

    fn is_settled(&self) -> bool {
        self.old.is_empty() || self.new.is_empty()
    }

    /// Where every link of one side has its like on the other, they were only reordered.
    fn try_as_reordered(&mut self) {
        let mut reordered = self.clone();
        reordered.pair_off(Candidate::has_settings_of);
        reordered.pair_off(Candidate::has_length_of);
        if reordered.is_settled() {
            *self = reordered;
        }
    }

    /// A link keeps its position through a corrected length, unless the lengths say otherwise:
    /// the shorter one stays the shorter, or, where links came or went, no other is nearer.
    fn try_as_corrected(&mut self) {
        self.pair_off(|old, new| old.has_name_of(new) && old.has_length_of(new));
        let (old_side, new_side) = (self.old.clone(), self.new.clone());
        let km = |it: Candidate| it.link.length.0;
        let gap = |old, new| (km(old) - km(new)).abs();
        let position =
            |side: &[Candidate], link: Candidate| side.iter().position(|it| it.id == link.id);
        let keeps_order = |(old, new): (&Candidate, &Candidate)| {
            let mut others = old_side.iter().zip(&new_side);
            others.all(|(&was, &is)| (km(was) - km(*old)) * (km(is) - km(*new)) >= 0.0)
        };
        if old_side.len() != new_side.len() {
            self.pair_off(|old, new| {
                old.has_name_of(new)
                    && new_side
                        .iter()
                        .all(|&other| gap(old, new) <= gap(old, other))
                    && old_side
                        .iter()
                        .all(|&other| gap(old, new) <= gap(other, new))
            });
        } else if old_side.iter().zip(&new_side).all(keeps_order) {
            self.pair_off(|old, new| {
                position(&old_side, old) == position(&new_side, new)
                    && !(old.has_own_name && new.has_own_name)
            });
        }
    }
}

/// What has become of each of `old_links`. They and `new_links` all join the same two nodes.
pub fn successors(
    (old, old_links): (&Network, &[LinkId]),
    (new, new_links): (&Network, &[LinkId]),
) -> Vec<(LinkId, Successor)> {
    let mut pairing = Pairing {
        pairs: Vec::new(),
        old: old_links
            .iter()
            .map(|&id| Candidate::new(old, id))
            .collect(),
        new: new_links
            .iter()
            .map(|&id| Candidate::new(new, id))
            .collect(),
    };
    pairing.pair_off(|old, new| old.has_own_name && old.has_name_of(new));
    pairing.try_as_reordered();
    pairing.try_as_corrected();
    let rest = |old: &Candidate| match pairing.new.is_empty() || old.has_own_name {
        true => (old.id, Successor::Gone),
        false => (old.id, Successor::InDoubt),
    };
    let paired = pairing
        .pairs
        .iter()
        .map(|&(old, new)| (old, Successor::Is(new)));
    paired.chain(pairing.old.iter().map(rest)).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::network;

    /// For each old link, the position of the new one from 1, `-` if it is gone, `?` if in doubt.
    fn matched(old: &str, new: &str) -> String {
        let [old, new] = [old, new].map(|links| network(links, ""));
        let [old_links, new_links] = [&old, &new].map(|it| it.link_ids().collect::<Vec<_>>());
        let mut found = successors((&old, &old_links), (&new, &new_links));
        found.sort_by_key(|(link, _)| *link);
        let sign = |(_, successor)| match successor {
            Successor::Is(link) => (link.index() + 1).to_string(),
            Successor::Gone => "-".into(),
            Successor::InDoubt => "?".into(),
        };
        found.into_iter().map(sign).collect()
    }

    #[test]
    fn a_link_stays_itself_through_reordering_and_corrected_lengths() {
        let named = "A-B:100,name='north' A-B:120,name='south'";
        for (old, new, expected) in [
            (named, "A-B:90,name='north' A-B:100,name='south'", "12"),
            (named, "A-B:100,name='south' A-B:120,name='north'", "21"),
            (named, "A-B:100,name='upper' A-B:125,name='south'", "12"),
            (named, "A-B:300,name='west' A-B:120,name='south'", "-2"),
            (named, "A-B:100,name='south'", "-1"),
            ("A-B:100 A-B:120", "A-B:120 B-A:100", "21"),
            ("A-B:100 A-B:120", "A-B:90 A-B:100", "12"),
            ("A-B:100 A-B:120", "A-B:125 A-B:120", "12"),
            ("A-B:100 A-B:120", "A-B:120", "-1"),
            ("A-B:100 A-B:200", "A-B:200 A-B:101", "??"),
            ("A-B:100 A-B:200", "A-B:199", "??"),
            ("A-B A-B,cores=19", "A-B,cores=19 A-B", "21"),
            ("A-B:100", "A-B:110 A-B:300", "1"),
            ("A-B:100", "B-A:110,name='north'", "1"),
        ] {
            assert_eq!(matched(old, new), expected, "{old} to {new}");
        }
    }
}
