//! One word or term of a filter, and whether a row meets it.

use std::cmp::Ordering;

use crate::console::columns::{self, Column, plain};
use crate::console::state::{State, TableKind};
use crate::model::text::fold;
use crate::model::{Link, Word};
use crate::workspace::Record;

/// Whether `text` holds `word`, which is folded.
pub fn holds(text: &str, word: &str) -> bool {
    if !text.is_ascii() || word.is_empty() {
        return fold(text).contains(word);
    }
    let mut parts = text.as_bytes().windows(word.len());
    parts.any(|part| part.eq_ignore_ascii_case(word.as_bytes()))
}

pub enum Test {
    /// With the nodes whose names hold it.
    Word(String, Vec<bool>),
    /// Any of these.
    Text(&'static Column, Vec<String>),
    Figure(&'static Column, &'static [Ordering], f64),
    /// By link.
    Links(Vec<bool>),
    /// By node.
    Nodes(Vec<bool>),
    File(String),
    Protect(String),
}

pub struct Term {
    pub test: Test,
    pub is_negated: bool,
}

impl Term {
    pub fn accepts(&self, state: &State, table: TableKind, row: usize) -> bool {
        let answer = if table.lists_records() {
            self.test.on_record(state, &state.snapshot.records[row])
        } else {
            let link = state
                .network()
                .links()
                .get(row)
                .filter(|_| table.lists_links());
            link.and_then(|link| self.test.on_link(row, link))
        };
        answer.unwrap_or_else(|| self.test.on_cells(state, table, row)) != self.is_negated
    }
}

impl Test {
    fn on_record(&self, state: &State, record: &Record) -> Option<bool> {
        let demand = &record.demand;
        let has_an_end =
            |nodes: &[bool]| nodes[demand.source.index()] || nodes[demand.destination.index()];
        let mut hops = record.paths().flat_map(|path| &path.hops);
        Some(match self {
            Self::Word(word, nodes) => {
                has_an_end(nodes)
                    || holds(&demand.id, word)
                    || demand.note.as_ref().is_some_and(|note| holds(note, word))
                    || columns::standing(state, record).0.starts_with(word)
                    || word.contains(['/', '.']) && holds(&record.file, word)
            }
            Self::Links(links) => hops.any(|hop| links[hop.link.index()]),
            Self::Nodes(nodes) => {
                has_an_end(nodes) || hops.any(|hop| nodes[state.network().head(hop.step()).index()])
            }
            Self::File(word) => holds(&record.file, word),
            Self::Protect(word) => match (demand.rules().protect, &**word) {
                (protect, "yes" | "true") => protect.is_some(),
                (protect, "no" | "none" | "false") => protect.is_none(),
                (protect, word) => protect.is_some_and(|by| by.word().starts_with(word)),
            },
            Self::Text(..) | Self::Figure(..) => return None,
        })
    }

    fn on_link(&self, index: usize, link: &Link) -> Option<bool> {
        let has_an_end = |nodes: &[bool]| nodes[link.a.index()] || nodes[link.b.index()];
        match self {
            Self::Word(word, nodes) => Some(has_an_end(nodes) || holds(&link.name, word)),
            Self::Links(links) => Some(links[index]),
            Self::Nodes(nodes) => Some(has_an_end(nodes)),
            _ => None,
        }
    }

    fn on_cells(&self, state: &State, table: TableKind, row: usize) -> bool {
        let text = |column: &Column| plain((column.cell)(state, row));
        match self {
            Self::Word(word, _) => {
                let mut texts = columns::of(table)
                    .iter()
                    .filter(|it| it.text_width.is_some());
                texts.any(|column| holds(&text(column), word))
            }
            Self::Text(column, choices) => {
                let text = text(column);
                choices.iter().any(|choice| holds(&text, choice))
            }
            Self::Figure(column, accepted, number) => {
                let order = (column.sort)(state, row).1.partial_cmp(number);
                order.is_some_and(|order| accepted.contains(&order))
            }
            _ => false,
        }
    }
}
