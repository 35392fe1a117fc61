//! Which rows each table has, and in what order. Only the tables on screen are kept up to date.

use std::sync::Arc;

use rayon::prelude::*;

use super::columns;
use super::filter;
use super::list::List;
use super::sort::{CHUNK, sorted};
use super::state::{Scope, State, TableKind, View};
use crate::analysis::positions::positions;
use crate::analysis::signal::Disturbance;
use crate::model::LinkId;
use crate::workspace::Record;

fn path_rows(state: &State) -> Vec<usize> {
    let records = &state.snapshot.records;
    let all = 0..records.len();
    let those = |is_in: &(dyn Fn(&Record) -> bool + Sync)| {
        let rows = all.clone().into_par_iter().with_min_len(CHUNK);
        rows.filter(|&index| is_in(&records[index])).collect()
    };
    match state.page.scope {
        Scope::All => all.collect(),
        Scope::Link(link) => those(&|record| record.paths().any(|path| path.crosses(link))),
        Scope::Cut => those(&|record| state.what_if.fates.contains_key(&record.demand.id)),
    }
}

/// Before the filter, in rising order.
fn all_rows(state: &State, table: TableKind) -> Vec<usize> {
    match table {
        TableKind::Differences if state.what_if.plans.is_empty() => Vec::new(),
        TableKind::Differences => (0..state.what_if_network().links().len()).collect(),
        TableKind::Links => (0..state.network().links().len()).collect(),
        TableKind::Paths => path_rows(state),
        TableKind::Neighbours => {
            let mut rows: Vec<_> = state.disturbances.keys().copied().collect();
            rows.sort_unstable();
            rows
        }
        TableKind::NextFibers => (0..state
            .outlook
            .forecast
            .as_ref()
            .map_or(0, |it| it.fibers.len()))
            .collect(),
        TableKind::Cuts => (0..state.outlook.cuts.len()).collect(),
        TableKind::Activity => (0..state.happenings().count()).collect(),
    }
}

fn refresh(state: &mut State, table: TableKind) {
    let (list, columns) = (state.list_of(table), columns::of(table));
    if list.is_current {
        return;
    }
    let column = &columns[list.sort_column(columns.len())];
    let (rows, filter_error) = match filter::kept(state, table, all_rows(state, table)) {
        Ok(rows) => (
            sorted(state, column, column.is_ascending != list.reversed, rows),
            None,
        ),
        Err(error) => (Vec::new(), Some(error.to_string())),
    };
    let shared = state
        .link
        .filter(|_| table.lists_links())
        .map(LinkId::index);
    let list = state.list_of_mut(table);
    list.filter_error = filter_error;
    // A table that was empty for a while comes back on the link that all views share.
    list.selected = list.selected.or(shared);
    list.set_rows(rows);
}

fn find_neighbours(state: &mut State) {
    let shown = state.record().cloned();
    let arrival = shown.as_ref().map(|record| record.arrival);
    if std::mem::replace(&mut state.disturbed, arrival) != arrival {
        state.neighbours = List::sorted_by(state.neighbours.sort);
        state.details_page.set(0);
    } else if state.neighbours.is_current {
        return;
    }
    let snapshot = &state.snapshot;
    let ours = Vec::from_iter(shown.iter().flat_map(|record| record.paths()));
    let disturbance = |(index, other): (usize, &Arc<Record>)| {
        let pairs = other
            .paths()
            .flat_map(|theirs| ours.iter().map(move |&ours| (ours, theirs)));
        let all = pairs
            .filter_map(|(ours, theirs)| Disturbance::between(&snapshot.spectrum, ours, theirs));
        let worst = all.max_by(|a, b| a.leak.total_cmp(&b.leak).then(a.factor.cmp(&b.factor)))?;
        (Some(other.arrival) != arrival).then_some((index, worst))
    };
    let records = snapshot.records.par_iter().with_min_len(CHUNK);
    state.disturbances = records.enumerate().filter_map(disturbance).collect();
    refresh(state, TableKind::Neighbours);
}

pub fn bring_up_to_date(state: &mut State) {
    let table = state.table();
    if table != TableKind::Neighbours {
        refresh(state, table);
    }
    state.link = state.selected_link().or(state.link);
    match state.page.view {
        View::Lightpaths => find_neighbours(state),
        View::Outlook => [TableKind::NextFibers, TableKind::Cuts]
            .into_iter()
            .for_each(|it| refresh(state, it)),
        View::Map if state.map.spots.is_empty() => state.map.spots = positions(state.network()),
        _ => {}
    }
}
