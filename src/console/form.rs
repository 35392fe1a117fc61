//! The form for a new demand, with names that complete as they are typed.

use crossterm::event::{KeyCode, KeyEvent, KeyModifiers};
use tui_input::{Input, InputRequest};

use crate::analysis::baseline::Preview;
use crate::formats::Diagnostic;
use crate::model::text::{fold, nearest, printable};
use crate::model::{Demand, Network, limits};
use crate::workspace::Order;

pub const LABELS: [&str; 4] = ["Source", "Destination", "Size", "Size back"];
const SIZE: usize = 2;

#[derive(Debug, Default)]
pub struct Form {
    pub fields: [Input; 4],
    pub focus: usize,
    /// Among the matches.
    pub pick: usize,
    /// For what-if, and not for the stored plan.
    pub is_trial: bool,
    /// In the live plan and, once that is known, in its baseline.
    pub previews: Vec<Preview>,
    pub is_preview_current: bool,
    pub has_tried_to_submit: bool,
}

/// Whether the key changed the text.
pub fn edit(input: &mut Input, key: KeyEvent) -> bool {
    let request = match (key.code, key.modifiers.contains(KeyModifiers::CONTROL)) {
        (KeyCode::Char(_), false) if input.value().chars().count() >= 2 * limits::NAME_CHARS => {
            return false;
        }
        (KeyCode::Char(letter), false) if !key.modifiers.contains(KeyModifiers::ALT) => {
            InputRequest::InsertChar(letter)
        }
        (KeyCode::Backspace, _) | (KeyCode::Char('h'), true) => InputRequest::DeletePrevChar,
        (KeyCode::Delete, _) => InputRequest::DeleteNextChar,
        (KeyCode::Left, _) => InputRequest::GoToPrevChar,
        (KeyCode::Right, _) => InputRequest::GoToNextChar,
        (KeyCode::Home, _) | (KeyCode::Char('a'), true) => InputRequest::GoToStart,
        (KeyCode::End, _) | (KeyCode::Char('e'), true) => InputRequest::GoToEnd,
        (KeyCode::Char('w'), true) => InputRequest::DeletePrevWord,
        (KeyCode::Char('u'), true) => InputRequest::DeleteLine,
        (KeyCode::Char('k'), true) => InputRequest::DeleteTillEnd,
        _ => return false,
    };
    input.handle(request).is_some_and(|changed| changed.value)
}

pub fn paste(input: &mut Input, text: &str) {
    for letter in printable(text.trim()).chars().take(limits::NAME_CHARS) {
        edit(input, KeyCode::Char(letter).into());
    }
}

impl Form {
    /// For the name being typed, the best first.
    pub fn matches<'a>(&self, network: &'a Network) -> Vec<&'a str> {
        if self.focus >= SIZE {
            return Vec::new();
        }
        let (typed, other) = (
            fold(self.fields[self.focus].value()),
            fold(self.fields[1 - self.focus].value()),
        );
        let names = network.nodes().iter().map(|node| &*node.name);
        let rank = |name: &'a str| {
            let folded = fold(name);
            let likenesses = [
                folded == typed,
                folded.starts_with(&typed),
                folded.contains(&typed),
            ];
            Some((likenesses.iter().position(|&is| is)?, folded == other, name))
        };
        let mut ranked: Vec<_> = names.clone().filter_map(rank).collect();
        ranked.sort_by_key(|&(rank, is_other_end, _)| (rank, is_other_end));
        if ranked.is_empty() {
            Vec::from_iter(nearest(&typed, names))
        } else {
            ranked.into_iter().map(|it| it.2).collect()
        }
    }

    /// Takes the picked match, if anything was typed or picked.
    pub fn complete(&mut self, network: &Network) {
        let has_chosen = !self.fields[self.focus].value().trim().is_empty() || self.pick > 0;
        if let Some(&name) = self.matches(network).get(self.pick).filter(|_| has_chosen) {
            self.fields[self.focus] = Input::new(name.into());
        }
        self.pick = 0;
    }

    /// The first field that is needed and empty.
    pub fn lacking(&self) -> Option<usize> {
        self.fields[..=SIZE]
            .iter()
            .position(|field| field.value().trim().is_empty())
    }

    pub fn orders(&self) -> Vec<Order> {
        let [source, destination, size, size_back] =
            self.fields.each_ref().map(|field| field.value().trim());
        let ways = [
            [source, destination, size],
            [destination, source, size_back],
        ];
        let ways = ways
            .into_iter()
            .take(if size_back.is_empty() { 1 } else { 2 })
            .map(|way| way.map(String::from));
        ways.map(|[source, destination, size]| Order {
            source,
            destination,
            size,
            id: None,
        })
        .collect()
    }

    pub fn demands(&self, network: &Network) -> Result<Vec<Demand>, Diagnostic> {
        self.orders()
            .iter()
            .map(|order| order.demand(network, "trial"))
            .collect()
    }
}
