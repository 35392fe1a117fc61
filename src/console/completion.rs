//! What could follow the text after `:`.

use super::columns;
use super::command_line::{CommandLine, Completion, commands, normal_name};
use super::filter::holds;
use super::keys::{Argument, Binding};
use super::state::State;
use crate::model::text::fold;

/// Of a long list of names, so many that hold the text are ranked.
const MOST_MATCHES: usize = 500;

/// How well a name matches folded text: in full, at its start, or elsewhere. Lower is better.
fn likeness(name: &str, typed: &str) -> Option<usize> {
    let name = fold(name);
    [name == typed, name.starts_with(typed), name.contains(typed)]
        .iter()
        .position(|&is| is)
}

fn ranked<'a>(names: impl Iterator<Item = &'a str>, typed: &str) -> Vec<&'a str> {
    let typed = fold(typed);
    let matches = names.filter(|name| holds(name, &typed));
    let mut names: Vec<_> = matches.take(MOST_MATCHES).collect();
    names.sort_by_cached_key(|name| likeness(name, &typed));
    names
}

/// Those of the view on screen come first, and help texts are searched after the names.
fn actions(state: &State, typed: &str) -> Vec<Completion> {
    let typed = normal_name(typed);
    let rank = |binding: &Binding| {
        let in_help = || holds(binding.help, &typed).then_some(usize::MAX);
        let is_elsewhere = binding.places & state.page.view.place() == 0;
        Some((
            likeness(binding.name, &typed).or_else(in_help)?,
            is_elsewhere,
        ))
    };
    let mut matches: Vec<_> = commands().filter(|it| rank(it).is_some()).collect();
    matches.sort_by_cached_key(|it| rank(it));
    let completion = |binding: &Binding| Completion {
        line: format!("{} ", binding.name),
        label: format!("{} {}", binding.name, binding.argument.usage()),
        key: state.settings.keys.first(binding.action).into(),
        help: binding.help,
    };
    matches.into_iter().map(completion).collect()
}

/// A node for each of the first two parts of "A,B,KM", and then a word on the third.
fn link_parts(state: &State, binding: &Binding, typed: &str) -> Vec<Completion> {
    let (done, part) = typed.split_at(typed.rfind(',').map_or(0, |at| at + 1));
    let completion = |label: &str, next: String, help| Completion {
        line: format!("{} {done}{next}", binding.name),
        label: label.into(),
        key: String::new(),
        help,
    };
    let help = match done.matches(',').count() {
        0 => "one end of the link",
        1 => "its other end",
        _ => return vec![completion("KM", part.into(), "its length")],
    };
    let nodes = state.network().nodes().iter().map(|node| &*node.name);
    let names = ranked(nodes, part.trim()).into_iter();
    names
        .map(|name| completion(name, format!("{name},"), help))
        .collect()
}

fn arguments(state: &State, binding: &Binding, typed: &str) -> Vec<Completion> {
    if binding.argument == Argument::TrialLink {
        return link_parts(state, binding, typed);
    }
    let (network, records) = (state.network(), &state.snapshot.records);
    let owned: Vec<String> = match binding.argument {
        Argument::Column => columns::of(state.table())
            .iter()
            .map(|it| it.name())
            .collect(),
        Argument::File if typed.is_empty() => vec![format!("{}.csv", state.table().file_stem())],
        _ => Vec::new(),
    };
    let names = match binding.argument {
        Argument::Link => ranked(network.links().iter().map(|link| &*link.name), typed),
        Argument::Demand => ranked(records.iter().map(|record| &*record.demand.id), typed),
        _ => ranked(owned.iter().map(String::as_str), typed),
    };
    let completion = |name: &str| Completion {
        line: format!("{} {name}", binding.name),
        label: name.into(),
        key: String::new(),
        help: "",
    };
    names.into_iter().map(completion).collect()
}

pub fn completions(state: &State, line: &CommandLine) -> Vec<Completion> {
    match (line.parts(), line.binding()) {
        ((name, None), _) => actions(state, name),
        ((_, Some(argument)), Some(binding)) => arguments(state, binding, argument),
        (_, None) => Vec::new(),
    }
}
