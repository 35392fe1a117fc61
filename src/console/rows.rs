//! Which rows each table has, and in what order. Only the tables on screen are kept up to date.

use rayon::prelude::*;

use super::columns::{self, Column, SortKey};
use super::list::List;
use super::state::{Scope, State, View};
use crate::analysis::positions::positions;
use crate::analysis::signal::Disturbance;
use crate::model::text::fold;
use crate::workspace::Record;

/// Fewer rows are not worth a second thread.
const CHUNK: usize = 4096;

/// `word` is folded.
fn holds(text: &str, word: &str) -> bool {
    match text.is_ascii() {
        true => text
            .as_bytes()
            .windows(word.len())
            .any(|part| part.eq_ignore_ascii_case(word.as_bytes())),
        false => fold(text).contains(word),
    }
}

/// A row must hold them all.
fn words(list: &List) -> Vec<String> {
    list.filter
        .value()
        .split_whitespace()
        .map(fold)
        .filter(|word| !word.is_empty())
        .collect()
}

fn sorted(state: &State, list: &List, columns: &[Column], rows: Vec<usize>) -> Vec<usize> {
    let column = &columns[list.sort_column(columns.len())];
    let mut keyed: Vec<_> = rows
        .into_par_iter()
        .with_min_len(CHUNK)
        .map(|row| ((column.sort)(state, row), row))
        .collect();
    let order = |a: &SortKey, b: &SortKey| a.0.cmp(b.0).then(a.1.total_cmp(&b.1));
    match column.text_width.is_some() != list.reversed {
        true => keyed.par_sort_by(|a, b| order(&a.0, &b.0)),
        false => keyed.par_sort_by(|a, b| order(&b.0, &a.0)),
    }
    keyed.into_iter().map(|(_, row)| row).collect()
}

fn link_rows(state: &State, list: &List, columns: &[Column]) -> Vec<usize> {
    let (network, words) = (state.network(), words(list));
    let is_wanted = |&index: &usize| {
        let link = &network.links()[index];
        let names = [
            &*link.name,
            network.node_name(link.a),
            network.node_name(link.b),
        ];
        words
            .iter()
            .all(|word| names.iter().any(|name| holds(name, word)))
    };
    sorted(
        state,
        list,
        columns,
        (0..network.links().len()).filter(is_wanted).collect(),
    )
}

fn record_rows(
    state: &State,
    list: &List,
    columns: &[Column],
    is_in: impl Fn(usize, &Record) -> bool + Sync,
) -> Vec<usize> {
    let matching_nodes = |word: &str| {
        state
            .network()
            .nodes()
            .iter()
            .map(|node| holds(&node.name, word))
            .collect()
    };
    let words: Vec<(Vec<bool>, _)> = words(list)
        .into_iter()
        .map(|word| (matching_nodes(&word), word))
        .collect();
    let is_wanted = |&index: &usize| {
        let (record, demand) = (
            &state.snapshot.records[index],
            &state.snapshot.records[index].demand,
        );
        let has = |(nodes, word): &(Vec<bool>, String)| {
            nodes[demand.source.index()]
                || nodes[demand.destination.index()]
                || holds(&demand.id, word)
                || demand.note.as_ref().is_some_and(|note| holds(note, word))
                || columns::standing(state, record).0.starts_with(word)
                || word.contains(['/', '.']) && holds(&record.file, word)
        };
        is_in(index, record) && words.iter().all(has)
    };
    let rows = (0..state.snapshot.records.len())
        .into_par_iter()
        .with_min_len(CHUNK)
        .filter(is_wanted);
    sorted(state, list, columns, rows.collect())
}

fn path_rows(state: &State) -> Vec<usize> {
    record_rows(
        state,
        &state.paths,
        &columns::PATHS,
        |_, record| match state.page.scope {
            Scope::All => true,
            Scope::Link(link) => record.paths().any(|path| path.crosses(link)),
            Scope::Cut => state.what_if.fates.contains_key(&record.demand.id),
        },
    )
}

fn activity_rows(state: &State) -> Vec<usize> {
    let words = words(&state.activity);
    let is_wanted = |&index: &usize| {
        words.iter().all(|word| {
            columns::happening(state, index)
                .iter()
                .any(|part| holds(&part.content, word))
        })
    };
    sorted(
        state,
        &state.activity,
        &columns::ACTIVITY,
        (0..state.happenings().count()).filter(is_wanted).collect(),
    )
}

fn find_neighbours(state: &mut State) {
    let shown = state.record().cloned();
    let arrival = shown.as_ref().map(|record| record.arrival);
    if std::mem::replace(&mut state.disturbed, arrival) != arrival {
        state.neighbours = List::sorted_by(state.neighbours.sort);
    } else if state.neighbours.is_current {
        return;
    }
    let (snapshot, ours) = (
        &state.snapshot,
        Vec::from_iter(shown.iter().flat_map(|record| record.paths())),
    );
    let disturbance = |(index, other): (usize, &std::sync::Arc<Record>)| {
        let pairs = other
            .paths()
            .flat_map(|theirs| ours.iter().map(move |&ours| (ours, theirs)));
        let all = pairs
            .filter_map(|(ours, theirs)| Disturbance::between(&snapshot.spectrum, ours, theirs));
        Some((index, all.max_by_key(|it| it.factor)?)).filter(|_| Some(other.arrival) != arrival)
    };
    state.disturbances = snapshot
        .records
        .par_iter()
        .with_min_len(CHUNK)
        .enumerate()
        .filter_map(disturbance)
        .collect();
    let mut rows: Vec<_> = state.disturbances.keys().copied().collect();
    rows.sort_unstable();
    let rows = match state.neighbours.filter.value() {
        "" => sorted(state, &state.neighbours, &columns::NEIGHBOURS, rows),
        _ => record_rows(
            state,
            &state.neighbours,
            &columns::NEIGHBOURS,
            |index, _| rows.binary_search(&index).is_ok(),
        ),
    };
    state.neighbours.set_rows(rows);
}

pub fn columns_of(state: &State) -> &'static [Column] {
    match state.page.view {
        View::Links => &columns::LINKS,
        View::Lightpaths if state.page.opened.is_some() => &columns::NEIGHBOURS,
        View::Lightpaths | View::Map => &columns::PATHS,
        View::WhatIf => &columns::DIFFERENCES,
        View::Activity => &columns::ACTIVITY,
    }
}

pub fn bring_up_to_date(state: &mut State) {
    if !state.list().is_current && state.page.opened.is_none() {
        let rows = match state.page.view {
            View::WhatIf if state.what_if.designs.is_empty() => Vec::new(),
            View::Links | View::WhatIf => link_rows(state, state.list(), columns_of(state)),
            View::Lightpaths | View::Map => path_rows(state),
            View::Activity => activity_rows(state),
        };
        state.list_mut().set_rows(rows);
    }
    match state.page.view {
        View::Lightpaths => find_neighbours(state),
        View::Map if state.spots.is_empty() => state.spots = positions(state.network()),
        _ => {}
    }
}
