//! The link, node or risk that an operator names as cut.

use super::Diagnostic;
use crate::model::text::fold;
use crate::model::{Failure, Network};

/// A link goes before a node of the same name, and that before a risk. `node:X` and `risk:X` ask
/// for those.
pub fn find<'a>(network: &'a Network, text: &str) -> Result<Failure<'a>, Diagnostic> {
    let named = |name: &str| {
        let folded = fold(name);
        let is_the_risk =
            move |it: &Failure| matches!(it, Failure::Risk(risk) if fold(risk) == folded);
        let link = network.find_link(name).map(Failure::Link);
        let node = network.find_node(name).map(Failure::Node);
        link.into_iter()
            .chain(node)
            .chain(network.failures().filter(is_the_risk))
    };
    let of_kind = || {
        let (kind, name) = text.split_once(':')?;
        named(name).find(|failure| failure.kind() == fold(kind))
    };
    named(text).next().or_else(of_kind).ok_or_else(|| {
        let names = network.failures().map(|failure| failure.name(network));
        let remedy = "name a link by its ends, as A-B, or a node, or one of the links' `risks`";
        Diagnostic::unknown("link, node or risk", text, names, remedy)
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::network;

    #[test]
    fn a_name_gives_the_links_that_fail_together() {
        let network = network("A-B,risks=['duct';'C'] B-C A-C,risks='Duct'", "");
        let cut = |text| {
            Vec::from_iter(
                find(&network, text)
                    .unwrap()
                    .links(&network)
                    .map(|it| it.index()),
            )
        };
        assert_eq!(
            ["b-a", "C", "DUCT", "risk:C", "node: B"].map(cut),
            [vec![0], vec![1, 2], vec![0, 2], vec![0], vec![0, 1]]
        );
        assert!(find(&network, "duck").unwrap_err().remedy.contains("duct"));
    }
}
