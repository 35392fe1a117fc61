//! The parts of a what-if, as they are typed into the console or onto the command line.

use super::number::{self, Style};
use super::{Diagnostic, demands};
use crate::analysis::scenario::TrialLink;
use crate::model::text::figure;
use crate::model::{Km, Network, limits};

/// Names and sizes may hold commas too, so every way to split the text in three is tried.
pub fn three_parts<T>(
    text: &str,
    shape: &str,
    read: impl Fn([&str; 3]) -> Result<T, Diagnostic>,
) -> Result<T, Diagnostic> {
    let commas: Vec<_> = text.match_indices(',').map(|(at, _)| at).collect();
    let mut first_error = None;
    for (index, &first) in commas.iter().enumerate() {
        for &second in &commas[index + 1..] {
            match read([
                &text[..first],
                &text[first + 1..second],
                &text[second + 1..],
            ]) {
                Ok(value) => return Ok(value),
                Err(error) => _ = first_error.get_or_insert(error),
            }
        }
    }
    let too_few = || Diagnostic::new("three parts are needed", format!("write {shape}"));
    Err(first_error.unwrap_or_else(too_few))
}

/// From "A,B,KM".
pub fn link(network: &Network, text: &str) -> Result<TrialLink, Diagnostic> {
    three_parts(text, "A,B,KM", |parts| link_from(network, parts))
}

fn link_from(network: &Network, [a, b, km]: [&str; 3]) -> Result<TrialLink, Diagnostic> {
    let (a, b) = (
        demands::find_node(network, a)?,
        demands::find_node(network, b)?,
    );
    if a == b {
        let cause = format!("both ends of the link are {}", network.node_name(a));
        return Err(Diagnostic::new(cause, "name two different nodes"));
    }
    let length = number::number(km.trim().trim_end_matches("km").trim(), Style::Point)?;
    if !(0.001..=limits::LINK_KM).contains(&length) {
        return Err(Diagnostic::new(
            format!("a link cannot be {} km long", km.trim()),
            format!("give a length from 0.001 to {}", figure(limits::LINK_KM, 0)),
        ));
    }
    Ok(TrialLink {
        a,
        b,
        length: Km(length),
    })
}
