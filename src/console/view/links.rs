//! The Links view: the live table, and the selected link's cores and spectrum.

use ratatui::buffer::Buffer;
use ratatui::layout::{Constraint, Layout, Rect};

use super::table::{Table, title};
use super::{cross_section, parts, spectrum};
use crate::console::columns;
use crate::console::keys::Action;
use crate::console::state::State;
use crate::model::LinkId;

/// For a directory without links or without demands.
pub fn how_to_begin(state: &State) -> Vec<String> {
    let lines = match state.network().links().is_empty() {
        true => [
            "This network has no links yet. To begin, declare [[node]] and [[link]] tables in network.toml.".into(),
            "Or start from `contraflow init DIR` or `contraflow import FILE --to DIR`.".into(),
        ],
        false => [
            format!("No demands yet. To begin, press {} to add one,", state.settings.keys.first(Action::Add)),
            "or drop a CSV with the columns source, destination and slots (or gbps) into demands/.".into(),
        ],
    };
    std::iter::once(String::new()).chain(lines).collect()
}

fn cores(state: &State, link: LinkId, area: Rect, buffer: &mut Buffer) {
    let load = state.snapshot.spectrum.link(link);
    let count = load.fibers().count();
    let note = cross_section::picked(state, load).map_or(String::new(), |(index, _)| {
        format!("fiber {} of {count}", index + 1)
    });
    let inner = parts::panel(state, &*state.network().link(link).name, note, area, buffer);
    let legend_height = if inner.width >= 56 { 1 } else { 2 };
    let [figures, legend] =
        Layout::vertical([Constraint::Fill(1), Constraint::Length(legend_height)]).areas(inner);
    cross_section::draw(state, load, figures, buffer);
    cross_section::legend(
        state,
        state.network(),
        link,
        Some(load),
        parts::inset(legend),
        buffer,
    );
}

pub fn list(state: &State, area: Rect, buffer: &mut Buffer) {
    let inner = parts::panel(
        state,
        title("Links", &state.links),
        &*state.setup.directory,
        area,
        buffer,
    );
    let is_changed = &|link| state.changed_links.contains(&link);
    Table {
        list: &state.links,
        columns: &columns::LINKS,
        is_changed,
        is_active: true,
        when_empty: how_to_begin(state),
    }
    .draw(state, inner, buffer);
}

pub fn draw(state: &State, area: Rect, buffer: &mut Buffer) {
    let link = state.links.selected.map(LinkId::new);
    let most_cores = state
        .network()
        .links()
        .iter()
        .map(|link| link.layout.cores())
        .max()
        .unwrap_or(0) as u16;
    let one_spectrum = (most_cores.max(3) + 2).min(area.height / 2).max(5);
    // The rows that the table does not need show the spectra of further fibers.
    let spare = area
        .height
        .saturating_sub((state.links.rows.len().min(200) as u16 + 3).max(15));
    let fibers: Vec<_> = link
        .iter()
        .flat_map(|&link| state.snapshot.spectrum.link(link).fibers())
        .collect();
    let spectra = fibers
        .len()
        .min((spare / one_spectrum).into())
        .max(link.iter().count());
    let [top, bottom] = Layout::vertical([
        Constraint::Fill(1),
        Constraint::Length(spectra as u16 * one_spectrum),
    ])
    .areas(area);
    let cores_width = if link.is_some() {
        (area.width * 2 / 5).saturating_sub(8).max(23)
    } else {
        0
    };
    let [left, right] =
        Layout::horizontal([Constraint::Fill(1), Constraint::Length(cores_width)]).areas(top);
    list(state, left, buffer);
    let Some(link) = link else { return };
    cores(state, link, right, buffer);
    match cross_section::picked(state, state.snapshot.spectrum.link(link)) {
        Some((picked, _)) if !state.snapshot.records.is_empty() => {
            let shown = &fibers[(picked / spectra * spectra).min(fibers.len() - spectra)..];
            for (&fiber, room) in shown.iter().zip(
                Layout::vertical(vec![Constraint::Fill(1); spectra])
                    .split(bottom)
                    .iter(),
            ) {
                spectrum::draw(state, link, fiber, *room, buffer);
            }
        }
        _ => {
            let dark = vec![match state.network().drained().contains(&link) {
                true => "This link is drained: no light crosses it until it is restored.".into(),
                false => "No light crosses this link, so no fiber is laid.".into(),
            }];
            let text = if state.snapshot.records.is_empty() {
                how_to_begin(state)
            } else {
                dark
            };
            let inner = parts::panel(state, "Spectrum", "", bottom, buffer);
            parts::wrapped(
                text.into_iter().map(Into::into),
                parts::inset(inner),
                buffer,
            );
        }
    }
}
