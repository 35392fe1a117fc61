//! The form for a demand, with its preview in the live plan and in the baseline design.

use ratatui::buffer::Buffer;
use ratatui::layout::{Constraint, Layout, Rect};
use ratatui::style::Style;
use ratatui::text::{Line, Span};

use super::dialog;
use super::parts::{self, Piece, fitted, padded, typed};
use crate::analysis::baseline::Preview;
use crate::console::form::{Field, Form, Purpose};
use crate::console::keys::Action;
use crate::console::state::State;
use crate::formats::Diagnostic;
use crate::model::text::{counted, grouped, listed};
use crate::model::{Demand, Word};

const LABEL_WIDTH: usize = 14;
const FIELD_WIDTH: usize = 22;
/// Of a new demand. The others show once the focus has passed these.
const FIRST_FIELDS: usize = 4;

fn label_and_example(field: Field) -> (&'static str, &'static str) {
    match field {
        Field::Source => ("Source", ""),
        Field::Destination => ("Destination", ""),
        Field::Size => ("Size", "slots (8) or a rate (400G)"),
        Field::SizeBack => ("Size back", "optional; = is both ways, one route"),
        Field::Protect => ("Protect", "link, node or risk: adds a backup"),
        Field::Note => ("Note", "such as a ticket number"),
        Field::Id => ("Id", "otherwise add- and a number"),
        Field::Via => ("Via", "nodes to pass, as A; B"),
        Field::Avoid => ("Avoid", "nodes and links, as A; B-C"),
    }
}

fn field_line(state: &State, form: &Form, field: Field, width: usize) -> Line<'static> {
    let (theme, input, has_focus) = (&state.theme, form.input(field), field == form.focused());
    let (label, example) = label_and_example(field);
    let (label, value, matches) = match has_focus {
        true => (
            Span::styled(format!("▸{label}"), theme.accent.bold()),
            typed(input, FIELD_WIDTH),
            form.matches(state.network()),
        ),
        false => (
            Span::styled(format!(" {label}"), theme.faint),
            vec![input.value().to_owned().into()],
            Vec::new(),
        ),
    };
    let mut spans = [
        padded(label, LABEL_WIDTH, false),
        padded(value, FIELD_WIDTH + 1, false),
    ]
    .concat();
    let name = |(at, name): (usize, &&str)| {
        let style = if at == 0 {
            theme.accent.underlined()
        } else {
            theme.faint
        };
        Piece::of(at as u8, Span::styled(name.to_string(), style))
    };
    let names = matches
        .iter()
        .skip(form.pick)
        .take(9)
        .enumerate()
        .map(name)
        .collect();
    spans.extend(
        fitted(
            names,
            "  ",
            width.saturating_sub(LABEL_WIDTH + FIELD_WIDTH + 1),
        )
        .spans,
    );
    spans.extend(
        matches
            .is_empty()
            .then(|| Span::styled(example, theme.faint)),
    );
    spans.into()
}

fn field_lines(state: &State, form: &Form, width: usize) -> Vec<Line<'static>> {
    let fields = form.fields();
    let later = fields.get(FIRST_FIELDS..).unwrap_or_default();
    let is_short = matches!(form.purpose, Purpose::Add | Purpose::Trial)
        && form.focus < FIRST_FIELDS
        && later
            .iter()
            .all(|&field| form.input(field).value().is_empty());
    let shown = &fields[..if is_short { FIRST_FIELDS } else { fields.len() }];
    let mut lines: Vec<_> = shown
        .iter()
        .map(|&field| field_line(state, form, field, width))
        .collect();
    if is_short {
        let labels: Vec<_> = later
            .iter()
            .map(|&field| label_and_example(field).0)
            .collect();
        let next = state.settings.keys.first(Action::NextField);
        lines.push(Line::styled(
            format!(" {next} goes on to: {}", labels.join(", ")),
            state.theme.faint,
        ));
    }
    lines
}

fn cost_line(state: &State, name: Span<'static>, preview: &Preview) -> Line<'static> {
    let theme = &state.theme;
    let mut spans = padded(name, 24, false);
    if preview.lights.iter().all(Result::is_err) {
        return spans.into();
    }
    spans.push(match preview.new_fibers {
        0 => Span::styled("no new fiber", theme.good),
        fibers => Span::styled(counted(fibers, "new fiber"), theme.warning.bold()),
    });
    let (before, after) = (preview.before.crosstalk, preview.after.crosstalk);
    let sign = if after < before { "-" } else { "+" };
    spans.push(format!(" · crosstalk {sign}{}", grouped(after.abs_diff(before))).into());
    spans.into()
}

/// Without `has_room`, the routes alone.
fn place_lines(state: &State, preview: &Preview, has_room: bool) -> Vec<Line<'static>> {
    let (network, theme, mut lines) = (state.network(), &state.theme, Vec::new());
    for light in &preview.lights {
        let light = match light {
            Ok(light) => light,
            Err(reason) => {
                lines.push(Line::styled(format!("  blocked: {reason}"), theme.bad));
                continue;
            }
        };
        for (role, path) in light.roles() {
            let role = role.label().map_or(String::new(), |it| format!("{it}: "));
            let format = path
                .format_text(network)
                .map_or(String::new(), |it| format!(" · {it}"));
            let place = format!(
                "    slots {}{format} · cores {}",
                path.window,
                path.cores_text()
            );
            lines.push(format!("  {role}{}", path.route_text(network)).into());
            lines.extend(has_room.then(|| Line::styled(place, theme.faint)));
        }
    }
    lines
}

/// What becomes of the light that is lit.
fn effect_line(state: &State, form: &Form, live: &Preview) -> Option<Line<'static>> {
    let theme = &state.theme;
    if let Purpose::Edit(id) = &form.purpose {
        return Some(
            match (
                form.effect.interrupted.contains(id),
                form.effect.moved.contains(id),
            ) {
                (true, _) => Line::styled(
                    "  Its traffic stops while its light is changed.",
                    theme.warning,
                ),
                (_, true) => "  Its light changes without a hit.".into(),
                _ => "  Its light stays as it is.".into(),
            },
        );
    }
    let effect = &form.with_room.as_ref()?.effect;
    let (moves, key) = (
        counted(effect.moves.len(), "hitless move"),
        state.settings.keys.first(Action::MakeRoom),
    );
    let text = match live.new_fibers {
        _ if form.makes_room => format!(
            "  With {moves}, of {}. {key} leaves them.",
            listed(&effect.moved, 3)
        ),
        0 => format!("  Blocked, or {moves}: {key} makes room."),
        fibers => format!(
            "  {}, or {moves}: {key} makes room.",
            counted(fibers, "new fiber")
        ),
    };
    Some(Line::styled(text, theme.accent))
}

/// The other design gives way first, and then the slots and cores.
fn preview_lines(state: &State, form: &Form, area: Rect) -> Vec<Line<'static>> {
    let (mode, [live_style, baseline_style, ..]) =
        (state.snapshot.spectrum.mode(), state.theme.designs);
    let Some(usual) = &form.live else {
        return Vec::new();
    };
    let live = form
        .with_room
        .as_ref()
        .filter(|_| form.makes_room)
        .map_or(usual, |it| &it.preview);
    let with_detail = |detail: usize| {
        let mut lines = vec![cost_line(
            state,
            Span::styled(format!("{} (live)", mode.word()), live_style.bold()),
            live,
        )];
        lines.extend(effect_line(state, form, usual));
        lines.extend(place_lines(state, live, detail > 0));
        if let Some(baseline) = &form.baseline {
            let name = format!("{} (from scratch)", mode.baseline().word());
            lines.push(cost_line(
                state,
                Span::styled(name, baseline_style.bold()),
                baseline,
            ));
            if detail > 1 || baseline.lights.iter().any(Result::is_err) {
                lines.extend(place_lines(state, baseline, detail > 1));
            }
        }
        lines
    };
    let fits = |lines: &Vec<Line>| parts::wrapped_height(lines, area.width) <= area.height;
    [2, 1]
        .into_iter()
        .map(with_detail)
        .find(fits)
        .unwrap_or_else(|| with_detail(0))
}

fn answer_lines(
    state: &State,
    form: &Form,
    demands: Result<Vec<Demand>, Diagnostic>,
    area: Rect,
) -> Vec<Line<'static>> {
    let theme = &state.theme;
    match (form.refusal.clone().map_or(demands, Err), &form.capacity) {
        (Ok(demands), Some(capacity)) => {
            let [count, limit] = capacity.sentences(state.network(), &demands[0]);
            vec![Line::styled(count, Style::new().bold()), limit.into()]
        }
        (Ok(_), None) => preview_lines(state, form, area),
        (Err(diagnostic), _) if form.lacking().is_none() => {
            let style = if form.has_tried_to_submit {
                theme.bad
            } else {
                theme.warning
            };
            vec![
                Line::styled(diagnostic.cause, style),
                diagnostic.remedy.into(),
            ]
        }
        (Err(_), _) if form.purpose == Purpose::Capacity => vec![Line::styled(
            "How many fit without a new fiber shows here.",
            theme.faint,
        )],
        (Err(_), _) => vec![Line::styled(
            "The route, slots, cores and cost show here before anything is stored.",
            theme.faint,
        )],
    }
}

pub fn draw(state: &State, form: &Form, over: Rect, buffer: &mut Buffer) {
    let demands = form.demands(state.network());
    let (title, outcome) = match &form.purpose {
        Purpose::Add => ("Add a demand".into(), "this lights it in the live plan"),
        Purpose::Trial => ("Try a demand".into(), "a trial: nothing is stored"),
        Purpose::Capacity => ("What still fits".into(), "nothing is stored"),
        Purpose::Edit(id) => {
            let [source, destination] =
                [Field::Source, Field::Destination].map(|it| form.input(it).value());
            (
                format!("Edit {id}: {source} > {destination}"),
                "this changes it in the live plan",
            )
        }
    };
    let note = if demands.is_ok() && !form.is_preview_current {
        "previewing…"
    } else {
        outcome
    };
    let height = if form.purpose == Purpose::Capacity {
        12
    } else {
        26
    };
    let inner = dialog::open(
        state,
        &title,
        note,
        (over.width.min(110), height),
        over,
        buffer,
    );
    let fields = field_lines(state, form, inner.width.into());
    let [above, below] = Layout::vertical([
        Constraint::Length(fields.len() as u16 + 1),
        Constraint::Fill(1),
    ])
    .areas(inner);
    parts::lines(fields, above, buffer);
    parts::wrapped(answer_lines(state, form, demands, below), below, buffer);
}
