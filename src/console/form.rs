//! The form for a demand, with names that complete as they are typed.

use crossterm::event::{KeyCode, KeyEvent, KeyModifiers};
use tui_input::{Input, InputRequest};

use super::request::Request;
use crate::analysis::baseline::Preview;
use crate::analysis::outlook::Capacity;
use crate::formats::Diagnostic;
use crate::model::text::{fold, nearest, printable};
use crate::model::{Demand, DemandId, Network, Protection, Word, limits};
use crate::workspace::{Amendment, Effect, Order};

/// Names in one field are parted by this, as they are in one cell of a table.
const SEPARATOR: char = ';';

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Field {
    Source,
    Destination,
    Size,
    SizeBack,
    Id,
    Note,
    Protect,
    Via,
    Avoid,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub enum Purpose {
    #[default]
    Add,
    /// For what-if, and not for the stored plan.
    Trial,
    Edit(DemandId),
    /// How many such demands still fit.
    Capacity,
}

#[derive(Debug)]
pub struct AfterMoves {
    pub preview: Preview,
    pub effect: Effect,
}

#[derive(Debug, Default)]
pub struct Form {
    pub purpose: Purpose,
    /// By `Field`.
    inputs: [Input; 9],
    /// As the form was opened. An edit leaves alone what still reads so.
    opened_with: [String; 9],
    /// Among `fields`.
    pub focus: usize,
    /// Among the matches.
    pub pick: usize,
    pub live: Option<Preview>,
    pub baseline: Option<Preview>,
    /// What it does to the light that is lit.
    pub effect: Effect,
    /// The same demand after a few hitless moves, where those save a fiber or let it in.
    pub with_room: Option<AfterMoves>,
    pub makes_room: bool,
    pub capacity: Option<Capacity>,
    /// Why the workspace would not take it.
    pub refusal: Option<Diagnostic>,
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

fn names_in(text: &str) -> Vec<String> {
    text.split(SEPARATOR)
        .map(|name| name.trim().to_owned())
        .collect()
}

impl Form {
    pub fn new(purpose: Purpose) -> Self {
        Self {
            purpose,
            ..Self::default()
        }
    }

    pub fn editing(network: &Network, demand: &Demand) -> Self {
        let it = Order::in_full(network, demand);
        let texts = [
            it.source,
            it.destination,
            demand.size.short(),
            String::new(),
            demand.id.to_string(),
            it.note,
            it.protect,
            it.via.concat(),
            it.avoid.concat(),
        ];
        Self {
            inputs: texts.clone().map(Input::new),
            opened_with: texts,
            ..Self::new(Purpose::Edit(demand.id.clone()))
        }
    }

    pub fn fields(&self) -> &'static [Field] {
        use Field::*;
        match self.purpose {
            Purpose::Add => &[
                Source,
                Destination,
                Size,
                SizeBack,
                Protect,
                Note,
                Id,
                Via,
                Avoid,
            ],
            Purpose::Trial => &[Source, Destination, Size, SizeBack, Protect, Via, Avoid],
            Purpose::Edit(_) => &[Size, Protect, Note, Via, Avoid],
            Purpose::Capacity => &[Source, Destination, Size, Protect],
        }
    }

    pub fn focused(&self) -> Field {
        self.fields()[self.focus]
    }

    pub fn input(&self, field: Field) -> &Input {
        &self.inputs[field as usize]
    }

    pub fn focused_input(&mut self) -> &mut Input {
        &mut self.inputs[self.focused() as usize]
    }

    fn text(&self, field: Field) -> &str {
        self.input(field).value().trim()
    }

    pub fn forget_answers(&mut self) {
        (self.live, self.baseline, self.with_room) = (None, None, None);
        (self.capacity, self.refusal, self.effect) = (None, None, Effect::default());
    }

    /// The focused field's text before the name that is being typed, and that name.
    fn last_name(&self) -> (&str, &str) {
        let text = self.text(self.focused());
        let is_list = matches!(self.focused(), Field::Via | Field::Avoid);
        text.split_at(
            text.rfind(SEPARATOR)
                .filter(|_| is_list)
                .map_or(0, |at| at + 1),
        )
    }

    /// For the name being typed, the best first.
    pub fn matches<'a>(&self, network: &'a Network) -> Vec<&'a str> {
        let typed = fold(self.last_name().1);
        let nodes = network.nodes().iter().map(|node| &*node.name);
        let (names, other_end): (Vec<_>, _) = match self.focused() {
            Field::Source => (nodes.collect(), self.text(Field::Destination)),
            Field::Destination => (nodes.collect(), self.text(Field::Source)),
            _ if typed.is_empty() => return Vec::new(),
            Field::Protect => (
                Protection::ALL
                    .iter()
                    .map(|&(word, _)| word)
                    .chain(["none"])
                    .collect(),
                "",
            ),
            Field::Via => (nodes.collect(), ""),
            Field::Avoid => (
                nodes
                    .chain(network.links().iter().map(|link| &*link.name))
                    .collect(),
                "",
            ),
            _ => return Vec::new(),
        };
        let other_end = fold(other_end);
        let rank = |&name: &&'a str| {
            let folded = fold(name);
            let likenesses = [
                folded == typed,
                folded.starts_with(&typed),
                folded.contains(&typed),
            ];
            Some((
                likenesses.iter().position(|&is| is)?,
                folded == other_end,
                name,
            ))
        };
        let mut ranked: Vec<_> = names.iter().filter_map(rank).collect();
        ranked.sort_by_key(|&(rank, is_other_end, _)| (rank, is_other_end));
        match self.focused() {
            Field::Source | Field::Destination if ranked.is_empty() => {
                Vec::from_iter(nearest(&typed, names))
            }
            _ => ranked.into_iter().map(|(.., name)| name).collect(),
        }
    }

    /// Takes the picked match, if anything was typed or picked.
    pub fn complete(&mut self, network: &Network) {
        let (before, typed) = self.last_name();
        let has_chosen = !typed.trim().is_empty() || self.pick > 0;
        if let Some(&name) = self.matches(network).get(self.pick).filter(|_| has_chosen) {
            *self.focused_input() = Input::new(format!("{before} {name}").trim_start().into());
        }
        self.pick = 0;
    }

    /// The first field that is needed and empty, among `fields`.
    pub fn lacking(&self) -> Option<usize> {
        let is_needed = |field| matches!(field, Field::Source | Field::Destination | Field::Size);
        self.fields()
            .iter()
            .position(|&field| is_needed(field) && self.text(field).is_empty())
    }

    /// With the same size back, both ways take one route. With another, each finds its own.
    pub fn orders(&self) -> Vec<Order> {
        let text = |field| self.text(field).to_owned();
        let size_back = text(Field::SizeBack);
        let there = Order {
            source: text(Field::Source),
            destination: text(Field::Destination),
            size: text(Field::Size),
            id: Some(text(Field::Id)).filter(|id| !id.is_empty()),
            note: text(Field::Note),
            protect: text(Field::Protect),
            via: names_in(self.text(Field::Via)),
            avoid: names_in(self.text(Field::Avoid)),
            both_ways: size_back == "=" || !size_back.is_empty() && size_back == text(Field::Size),
            make_room: 0,
        };
        let back = (!size_back.is_empty() && !there.both_ways).then(|| Order {
            source: there.destination.clone(),
            destination: there.source.clone(),
            size: size_back,
            id: there.id.as_ref().map(|id| format!("{id}-back")),
            via: there.via.iter().rev().cloned().collect(),
            ..there.clone()
        });
        std::iter::once(there).chain(back).collect()
    }

    pub fn demands(&self, network: &Network) -> Result<Vec<Demand>, Diagnostic> {
        let mut demands = Vec::new();
        for order in self.orders() {
            let demand = order.demand(network, "trial")?;
            let opposite = order.both_ways.then(|| demand.opposite(demand.id.clone()));
            demands.extend(std::iter::once(demand).chain(opposite));
        }
        Ok(demands)
    }

    fn amendment(&self) -> Amendment {
        let changed = |field: Field| {
            Some(self.text(field)).filter(|&text| text != self.opened_with[field as usize])
        };
        Amendment {
            size: changed(Field::Size).map(String::from),
            note: changed(Field::Note).map(String::from),
            protect: changed(Field::Protect).map(String::from),
            via: changed(Field::Via).map(names_in),
            avoid: changed(Field::Avoid).map(names_in),
        }
    }

    /// With so many hitless moves for each new demand. None where the form stores nothing.
    pub fn request(&self, make_room: usize) -> Option<Request> {
        match &self.purpose {
            Purpose::Add => Some(Request::Add(
                self.orders()
                    .into_iter()
                    .map(|it| Order { make_room, ..it })
                    .collect(),
            )),
            Purpose::Edit(id) => Some(Request::Edit(id.clone(), self.amendment())),
            Purpose::Trial | Purpose::Capacity => None,
        }
    }
}
