//! Reads a filter's text into its terms.

use std::cmp::Ordering;

use super::term::{Term, Test, holds};
use crate::console::columns::{self, Column};
use crate::console::state::{State, TableKind};
use crate::model::Network;
use crate::model::text::fold;

const OPERATORS: [char; 4] = [':', '<', '>', '='];
/// The terms that are no column.
const PLACE_TERMS: [&str; 3] = ["link", "node", "risk"];
const DEMAND_TERMS: [&str; 2] = ["file", "protect"];

#[derive(Debug, thiserror::Error)]
pub enum FilterError {
    #[error("\"{value}\" is no number: write {name}<3, {name}>=3 or {name}=3.")]
    NoNumber { name: String, value: String },
    #[error("{name} is not a figure: write {name}:TEXT.")]
    NoFigure { name: String },
    #[error("No {kind} has \"{value}\" in its name.")]
    Unknown { kind: String, value: String },
}

/// All that may stand before a term's operator in this table.
pub fn term_names(table: TableKind) -> Vec<String> {
    let mut names: Vec<_> = columns::of(table).iter().map(|it| it.name()).collect();
    let places = PLACE_TERMS
        .iter()
        .filter(|_| table.lists_links() || table.lists_records());
    for &name in places.chain(DEMAND_TERMS.iter().filter(|_| table.lists_records())) {
        if !names.iter().any(|known| known == name) {
            names.push(name.into());
        }
    }
    names
}

/// Parted at spaces, but not between double quotes.
fn tokens(text: &str) -> Vec<String> {
    let mut is_quoted = false;
    let parts = text.split(|letter: char| {
        is_quoted ^= letter == '"';
        letter.is_whitespace() && !is_quoted
    });
    let tokens = parts.map(|part| fold(&part.replace('"', "")));
    tokens.filter(|token| !token.is_empty()).collect()
}

/// Which of the names are meant: the one that was typed in full, or else all that hold the text.
fn meant<'a>(names: impl Iterator<Item = &'a str> + Clone, value: &str) -> Vec<bool> {
    let exact: Vec<_> = names.clone().map(|name| fold(name) == value).collect();
    if exact.contains(&true) {
        exact
    } else {
        names.map(|name| holds(name, value)).collect()
    }
}

fn node_names(network: &Network) -> impl Iterator<Item = &str> + Clone {
    network.nodes().iter().map(|node| &*node.name)
}

/// None if no link, node or risk is called so.
fn place_test(network: &Network, kind: &str, value: &str) -> Option<Test> {
    let links = network.links().iter();
    let chosen = match (kind, network.find_link(value)) {
        ("link", Some(link)) => network.link_ids().map(|it| it == link).collect(),
        ("link", None) => meant(links.map(|link| &*link.name), value),
        ("risk", _) => {
            let is_named = |risk: &String| fold(risk) == value;
            let is_whole = links.clone().flat_map(|link| &link.risks).any(is_named);
            let is_meant = |risk| {
                if is_whole {
                    is_named(risk)
                } else {
                    holds(risk, value)
                }
            };
            links.map(|link| link.risks.iter().any(is_meant)).collect()
        }
        _ => {
            let nodes = meant(node_names(network), value);
            return nodes.contains(&true).then_some(Test::Nodes(nodes));
        }
    };
    chosen.contains(&true).then_some(Test::Links(chosen))
}

fn figure_test(
    column: &'static Column,
    name: &str,
    operator: &str,
    value: &str,
) -> Result<Test, FilterError> {
    let accepted: &[_] = match operator.trim_start_matches(':') {
        "<" => &[Ordering::Less],
        "<=" | "=<" => &[Ordering::Less, Ordering::Equal],
        ">" => &[Ordering::Greater],
        ">=" | "=>" => &[Ordering::Greater, Ordering::Equal],
        "<>" => &[Ordering::Less, Ordering::Greater],
        _ => &[Ordering::Equal],
    };
    let units = ["%", "db", "km", "g"];
    let digits = units
        .iter()
        .find_map(|unit| value.strip_suffix(unit))
        .unwrap_or(value);
    // A comma groups thousands, as on screen. Any other might be meant as a decimal point.
    let is_grouped = digits
        .split(',')
        .skip(1)
        .all(|group| group.split('.').next().is_some_and(|it| it.len() == 3));
    match digits.replace(',', "").replace('−', "-").parse::<f64>() {
        Ok(number) if number.is_finite() && is_grouped => {
            Ok(Test::Figure(column, accepted, number))
        }
        _ => Err(FilterError::NoNumber {
            name: name.into(),
            value: value.into(),
        }),
    }
}

struct Parser<'a> {
    state: &'a State,
    table: TableKind,
    tokens: std::iter::Peekable<std::vec::IntoIter<String>>,
}

impl Parser<'_> {
    /// None for a term whose value has not been typed yet.
    fn test(&mut self, token: &str) -> Result<Option<Test>, FilterError> {
        let (name, rest) = token.split_at(token.find(OPERATORS).unwrap_or(token.len()));
        let is_term = term_names(self.table).iter().any(|it| it == name);
        let rest = match rest {
            _ if !is_term => None,
            "" => self.tokens.next_if(|next| next.starts_with(OPERATORS)),
            rest => Some(rest.to_owned()),
        };
        let Some(rest) = rest else {
            let nodes = node_names(self.state.network()).map(|name| holds(name, token));
            return Ok(Some(Test::Word(token.into(), nodes.collect())));
        };
        let value = rest.trim_start_matches(OPERATORS);
        let operator = &rest[..rest.len() - value.len()];
        let value = Some(value.to_owned())
            .filter(|it| !it.is_empty())
            .or_else(|| self.tokens.next());
        let value = value.filter(|value| value != "-");
        value
            .map(|value| self.term(name, operator, value))
            .transpose()
    }

    fn term(&mut self, name: &str, operator: &str, mut value: String) -> Result<Test, FilterError> {
        let network = self.state.network();
        let column = columns::of(self.table).iter().find(|it| it.name() == name);
        if let Some(column) = column.filter(|column| column.text_width.is_none()) {
            return figure_test(column, name, operator, &value);
        } else if operator.contains(['<', '>']) {
            return Err(FilterError::NoFigure { name: name.into() });
        }
        // A name may hold spaces, so it goes on for as long as the words after it continue one.
        let kind = if matches!(name, "source" | "destination") {
            "node"
        } else {
            name
        };
        while PLACE_TERMS.contains(&kind)
            && let Some(next) = self
                .tokens
                .next_if(|next| place_test(network, kind, &format!("{value} {next}")).is_some())
        {
            value = format!("{value} {next}");
        }
        match column {
            _ if PLACE_TERMS.contains(&name) => {
                place_test(network, name, &value).ok_or(FilterError::Unknown {
                    kind: name.into(),
                    value,
                })
            }
            Some(column) => {
                let choices = value.split(',').filter(|it| !it.is_empty());
                Ok(Test::Text(column, choices.map(String::from).collect()))
            }
            None if name == "file" => Ok(Test::File(value)),
            None => Ok(Test::Protect(value)),
        }
    }
}

pub fn terms(state: &State, table: TableKind, text: &str) -> Result<Vec<Term>, FilterError> {
    let mut parser = Parser {
        state,
        table,
        tokens: tokens(text).into_iter().peekable(),
    };
    let mut terms = Vec::new();
    while let Some(token) = parser.tokens.next() {
        let positive = token.strip_prefix('!').unwrap_or(&token);
        let is_negated = positive.len() < token.len();
        if !positive.is_empty() {
            terms.extend(parser.test(positive)?.map(|test| Term { test, is_negated }));
        }
    }
    Ok(terms)
}
