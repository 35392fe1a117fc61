//! The Lightpaths view: every demand, and one of them hop by hop with what disturbs it.

use ratatui::buffer::Buffer;
use ratatui::layout::{Constraint, Layout, Rect};
use ratatui::style::Stylize;
use ratatui::text::{Line, Span};

use super::links::how_to_begin;
use super::parts::{self, arrow, fitted, padded};
use super::table::{Table, title};
use crate::analysis::signal::{Channel, Signal};
use crate::console::columns::{self, standing_span};
use crate::console::keys::Action;
use crate::console::state::{Scope, State};
use crate::model::text::{counted, figure, grouped, listed};
use crate::model::{Hop, Leg, Lightpath};
use crate::workspace::{self, Record};

pub fn list_title(state: &State) -> String {
    let name = match state.page.scope {
        Scope::All => "Lightpaths".into(),
        Scope::Link(link) => format!("Lightpaths on {}", state.network().link(link).name),
        Scope::Cut => "Lightpaths that the cut hits".into(),
    };
    title(&name, &state.paths)
}

pub fn list(state: &State, area: Rect, buffer: &mut Buffer) {
    let inner = parts::panel(state, list_title(state), "", area, buffer);
    let is_marked = &|index: usize| {
        state
            .changed_records
            .contains(&state.snapshot.records[index].arrival)
    };
    let when_empty = if state.page.scope == Scope::All {
        how_to_begin(state)
    } else {
        vec!["No light here.".into()]
    };
    Table {
        list: &state.paths,
        columns: &columns::PATHS,
        is_marked,
        is_active: true,
        when_empty,
    }
    .draw(state, inner, buffer);
}

fn path_lines(state: &State, leg: Leg, path: &Lightpath, width: usize) -> Vec<Line<'static>> {
    let (network, spectrum, theme) = (state.network(), &state.snapshot.spectrum, &state.theme);
    let (channel, signal) = (
        Channel::of(network, path.window),
        Signal::of(spectrum, path),
    );
    let role = if leg == Leg::Backup {
        "Backup, slots"
    } else {
        "Slots"
    };
    let window = [
        (0, format!("{role} {}", path.window)),
        (0, format!("{} THz", channel.center_thz())),
        (2, format!("{} GHz", channel.width_ghz())),
        (1, format!("n={} m={}", channel.n, channel.m)),
    ];
    let quality = [
        Some(format!("{} km", figure(path.length(network).0, 0)).into()),
        path.modulation
            .map(|id| network.physics.modulation(id).name.clone().into()),
        Some(
            signal
                .crosstalk_db
                .map_or("no crosstalk".into(), |level| format!("{level:.1} dB"))
                .into(),
        ),
        signal.margin_db.map(|it| {
            Span::styled(
                format!("margin {it:.1} dB"),
                if signal.is_past_limit() {
                    theme.bad
                } else {
                    theme.good
                },
            )
        }),
    ];
    let hop = |hop: &Hop| {
        let [from, to] = [network.tail(hop.step()), network.head(hop.step())]
            .map(|node| network.node_name(node));
        let core = format!(
            " {} f{}c{:<2}",
            arrow(Some(hop.direction)),
            hop.fiber.number(),
            hop.core.number()
        );
        let factor = grouped(spectrum.link(hop.link).crosstalk(*hop, path.window));
        let names = padded(
            format!(" {from} → {to}"),
            width.saturating_sub(17).min(36),
            false,
        );
        Line::from(
            [
                names,
                vec![Span::styled(core, theme.direction(Some(hop.direction)))],
                padded(factor, 8, true),
            ]
            .concat(),
        )
    };
    let facts = [
        fitted(
            window
                .map(|(spare, text)| (spare, vec![text.bold()]))
                .into(),
            " · ",
            width,
        ),
        fitted(
            quality
                .into_iter()
                .flatten()
                .map(|span| (0, vec![span]))
                .collect(),
            " · ",
            width,
        ),
    ];
    facts.into_iter().chain(path.hops.iter().map(hop)).collect()
}

/// What an operator should know of its state, its rules and its note.
fn remarks(state: &State, record: &Record) -> Vec<Line<'static>> {
    let (network, rules, keys) = (state.network(), record.demand.rules(), &state.settings.keys);
    let standing = match record.state() {
        workspace::State::Lit => None,
        workspace::State::Blocked => record
            .reason
            .as_ref()
            .map(|reason| Line::styled(reason.to_string(), state.theme.bad)),
        workspace::State::Released => {
            Some("Dark until the release is undone or its row changes.".into())
        }
        workspace::State::Withdrawn => Some(Line::styled(
            format!(
                "No file asks for it: {} prunes it.",
                keys.first(Action::Prune)
            ),
            state.theme.warning,
        )),
    };
    let nodes = |nodes: &[_]| {
        nodes
            .iter()
            .map(|&node| network.node_name(node).to_owned())
            .collect::<Vec<_>>()
    };
    let avoided = [
        nodes(&rules.avoid_nodes),
        rules
            .avoid_links
            .iter()
            .map(|&it| network.link(it).name.clone())
            .collect(),
    ];
    let lists = [("via", nodes(&rules.via)), ("avoids", avoided.concat())]
        .into_iter()
        .filter(|it| !it.1.is_empty());
    let asked = lists
        .map(|(rule, names)| format!("{rule} {}", listed(names, 9)))
        .chain(record.demand.is_pinned().then(|| "pinned".into()));
    let asked: Vec<_> = asked
        .chain(record.demand.note.as_deref().map(String::from))
        .collect();
    let affected = state
        .what_if
        .damage
        .iter()
        .filter(|_| state.page.scope == Scope::Cut)
        .flat_map(|it| &it.affected);
    let detour = affected
        .filter(|it| it.id == record.demand.id)
        .find_map(|it| it.path.as_ref());
    let detour = detour.map(|it| {
        Line::styled(
            format!(
                "After the cut: {}, slots {}",
                it.route_text(network),
                it[0].window
            ),
            state.theme.accent,
        )
    });
    standing
        .into_iter()
        .chain(detour)
        .chain((!asked.is_empty()).then(|| Line::styled(asked.join(" · "), state.theme.faint)))
        .collect()
}

fn details(state: &State, record: &Record, area: Rect, buffer: &mut Buffer) {
    let title = Line::from(vec![
        format!("{} · {} · ", record.demand.id, record.demand.size).into(),
        standing_span(state, record),
    ]);
    let inner = parts::inset(parts::panel(
        state,
        title,
        state.snapshot.place_of(record),
        area,
        buffer,
    ));
    let width = usize::from(inner.width);
    let remarks = remarks(state, record);
    let most = if record.light.is_some() {
        inner.height / 2
    } else {
        inner.height
    };
    let height = remarks
        .iter()
        .map(|line| line.width().div_ceil(width.saturating_sub(6).max(1)))
        .sum::<usize>()
        .min(most.into());
    let [top, rest] =
        Layout::vertical([Constraint::Length(height as u16), Constraint::Fill(1)]).areas(inner);
    parts::wrapped(remarks, top, buffer);
    let legs = record.light.iter().flat_map(|light| light.legs());
    let mut lines: Vec<_> = legs
        .flat_map(|(leg, path)| path_lines(state, leg, path, width))
        .collect();
    if let Some(last) = usize::from(rest.height)
        .checked_sub(1)
        .filter(|&last| lines.len() > last + 1)
    {
        let how = if state.page.opened.is_some() {
            "a taller window shows them"
        } else {
            "Enter opens it"
        };
        lines[last] = Line::styled(
            format!(" and {}: {how}", counted(lines.len() - last, "more line")),
            state.theme.faint,
        );
    }
    parts::lines(lines, rest, buffer);
}

fn neighbours(state: &State, area: Rect, buffer: &mut Buffer) {
    let is_active = state.page.opened.is_some();
    let name = if is_active {
        title("Disturbed by", &state.neighbours)
    } else {
        format!("Disturbed by {}", state.neighbours.rows.len())
    };
    let inner = parts::panel(state, name, "", area, buffer);
    let when_empty = vec!["Nothing.".into()];
    Table {
        list: &state.neighbours,
        columns: &columns::NEIGHBOURS,
        is_marked: &|_| false,
        is_active,
        when_empty,
    }
    .draw(state, inner, buffer);
}

pub fn draw(state: &State, area: Rect, buffer: &mut Buffer) {
    let Some(record) = state.record() else {
        return list(state, area, buffer);
    };
    let lines = record
        .paths()
        .map(|path| 2 + path.hops.len())
        .sum::<usize>()
        + 2 * remarks(state, record).len()
        + 2;
    let [own, others] = if state.page.opened.is_some() && area.width < 120 {
        Layout::vertical([
            Constraint::Length((lines as u16).min(area.height - 4)),
            Constraint::Fill(1),
        ])
        .areas(area)
    } else {
        let height = if state.page.opened.is_some() {
            area.height
        } else {
            (area.height / 3).max(9)
        };
        let [top, bottom] =
            Layout::vertical([Constraint::Fill(1), Constraint::Length(height)]).areas(area);
        if state.page.opened.is_none() {
            list(state, top, buffer);
        }
        Layout::horizontal([
            Constraint::Length((area.width * 2 / 5).max(50)),
            Constraint::Fill(1),
        ])
        .areas(bottom)
    };
    details(state, record, own, buffer);
    neighbours(state, others, buffer);
}
