//! The Lightpaths view: every demand, and one of them hop by hop with what disturbs it.

use ratatui::buffer::Buffer;
use ratatui::layout::{Constraint, Layout, Rect};
use ratatui::style::Stylize;
use ratatui::text::{Line, Span};

use super::links::how_to_begin;
use super::parts::{self, Piece, arrow, fitted, padded};
use super::table::{Table, title};
use crate::analysis::signal::{Channel, Noise, Signal};
use crate::console::columns::{self, standing_span};
use crate::console::keys::Action;
use crate::console::state::{Scope, State};
use crate::model::text::{counted, figure, grouped, listed};
use crate::model::{Hop, Leg, Lightpath, Protection, Role, Word};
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
    let is_changed = &|index: usize| {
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
        is_changed,
        is_active: true,
        when_empty,
    }
    .draw(state, inner, buffer);
}

/// The GSNR, and the ratio that each noise would leave by itself.
fn gsnr_line(state: &State, noise: &Noise, width: usize) -> Line<'static> {
    let level = |noise| Noise::ratio_db(noise).map(|ratio| format!("{ratio:.1}"));
    let names = if width < 84 {
        ["amps", "nonlin.", "xtalk", "add/drop"]
    } else {
        ["amplifiers", "nonlinearity", "crosstalk", "add/drop"]
    };
    let parts = [
        noise.amplifiers,
        noise.nonlinearity,
        noise.crosstalk,
        noise.add_drop,
    ];
    let parts = (0..)
        .zip(names.into_iter().zip(parts))
        .filter_map(|(spare, (name, part))| {
            let text = format!("{name} {}", level(part)?);
            Some(Piece::of(spare, Span::styled(text, state.theme.faint)))
        });
    let total = level(noise.total()).map(|gsnr| Piece::of(0, format!("GSNR {gsnr} dB")));
    fitted(total.into_iter().chain(parts).collect(), " · ", width)
}

fn path_lines(state: &State, role: Role, path: &Lightpath, width: usize) -> Vec<Line<'static>> {
    let (network, spectrum, theme) = (state.network(), &state.snapshot.spectrum, &state.theme);
    let (channel, noise) = (Channel::of(network, path.window), Noise::of(spectrum, path));
    let signal = Signal::with_noise(spectrum, path, &noise);
    let role = match (role.leg, role.segment) {
        (Leg::Working, None) => "Slots".into(),
        (Leg::Working, Some(segment)) => format!("Segment {segment}, slots"),
        (Leg::Backup, None) => "Backup, slots".into(),
        (Leg::Backup, Some(segment)) => format!("Backup segment {segment}, slots"),
    };
    let window = vec![
        Piece::of(0, format!("{role} {}", path.window).bold()),
        Piece::of(0, format!("{} THz", channel.center_thz()).bold()),
        Piece::of(2, format!("{} GHz", channel.width_ghz()).bold()),
        Piece::of(1, format!("n={} m={}", channel.n, channel.m).bold()),
    ];
    let mut quality = vec![Piece::of(
        1,
        format!("{} km", figure(path.length(network).0, 0)),
    )];
    quality.extend(path.format_text(network).map(|text| Piece::of(0, text)));
    let crosstalk = signal.crosstalk_db.map(|level| format!("{level:.1} dB"));
    quality.push(Piece::of(2, crosstalk.unwrap_or("no crosstalk".into())));
    if let Some(margin) = signal.least_margin_db() {
        let style = if signal.is_past_limit() {
            theme.bad
        } else {
            theme.good
        };
        quality.push(Piece::of(
            0,
            Span::styled(format!("margin {margin:.1} dB"), style),
        ));
    }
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
        fitted(window, " · ", width),
        fitted(quality, " · ", width),
        gsnr_line(state, &noise, width),
    ];
    facts.into_iter().chain(path.hops.iter().map(hop)).collect()
}

/// What an operator should know of its state, its rules and its note.
fn remarks(state: &State, record: &Record) -> Vec<Line<'static>> {
    let (network, rules, keys) = (state.network(), record.demand.rules(), &state.settings.keys);
    let standing = match record.state() {
        workspace::State::Lit => None,
        workspace::State::Blocked => record
            .blocked()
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
    let protection = rules.protect.filter(|&by| by != Protection::Link);
    let asked = lists
        .map(|(rule, names)| format!("{rule} {}", listed(names, 9)))
        .chain(protection.map(|by| format!("{}-disjoint", by.word())))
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
                it.windows_text()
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
    let most = if record.light().is_some() {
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
    let legs = record.light().into_iter().flat_map(|light| light.roles());
    let lines = legs.flat_map(|(role, path)| path_lines(state, role, path, width));
    paged(state, lines.collect(), rest, buffer);
}

/// Where the lines do not fit, the last row says which key shows the others.
fn paged(state: &State, lines: Vec<Line<'static>>, area: Rect, buffer: &mut Buffer) {
    let height = usize::from(area.height);
    if lines.len() <= height || height < 2 {
        state.details_page.set(0);
        return parts::lines(lines, area, buffer);
    }
    let on_a_page = height - 1;
    let last_page = (lines.len() - 1) / on_a_page;
    state.details_page.update(|page| page.min(last_page));
    let above = state.details_page.get() * on_a_page;
    let keys = &state.settings.keys;
    let others = match lines.len().saturating_sub(above + on_a_page) {
        0 => format!(
            " {} above: {} scrolls back",
            counted(above, "line"),
            keys.first(Action::EarlierDetails)
        ),
        below => format!(
            " and {}: {} scrolls on",
            counted(below, "more line"),
            keys.first(Action::MoreDetails)
        ),
    };
    let page = lines.into_iter().skip(above).take(on_a_page);
    parts::lines(
        page.chain([Line::styled(others, state.theme.faint)]),
        area,
        buffer,
    );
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
        is_changed: &|_| false,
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
        .map(|path| 3 + path.hops.len())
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
