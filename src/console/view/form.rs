//! The form for a new demand, with its preview in the live plan and in the baseline design.

use ratatui::buffer::Buffer;
use ratatui::layout::{Constraint, Layout, Rect};
use ratatui::style::Style;
use ratatui::text::{Line, Span};

use super::dialog;
use super::parts::{self, fitted, padded, typed};
use crate::analysis::baseline::Preview;
use crate::console::form::{Form, LABELS};
use crate::console::state::State;
use crate::model::Word;
use crate::model::text::{counted, grouped};

const FIELD_WIDTH: usize = 22;
const EXAMPLES: [&str; 4] = [
    "",
    "",
    "slots (8) or a rate (400G)",
    "optional: adds the opposite demand",
];

fn field(state: &State, form: &Form, index: usize, width: usize) -> Line<'static> {
    let (theme, input, has_focus) = (&state.theme, &form.fields[index], index == form.focus);
    let label = format!("{}{}", if has_focus { "▸" } else { " " }, LABELS[index]);
    let mut spans = padded(
        Span::styled(
            label,
            if has_focus {
                theme.accent.bold()
            } else {
                theme.faint
            },
        ),
        14,
        false,
    );
    spans.extend(padded(
        if has_focus {
            typed(input, FIELD_WIDTH)
        } else {
            vec![input.value().to_owned().into()]
        },
        FIELD_WIDTH + 1,
        false,
    ));
    let matches = if has_focus {
        form.matches(state.network())
    } else {
        Vec::new()
    };
    let name = |(at, name): (usize, &&str)| {
        (
            at as u8,
            vec![Span::styled(
                name.to_string(),
                if at == 0 {
                    theme.accent.underlined()
                } else {
                    theme.faint
                },
            )],
        )
    };
    let names = matches
        .iter()
        .skip(form.pick)
        .take(9)
        .enumerate()
        .map(name)
        .collect();
    spans.extend(fitted(names, "  ", width.saturating_sub(15 + FIELD_WIDTH)).spans);
    spans.push(Span::styled(EXAMPLES[index], theme.faint));
    spans.into()
}

fn preview_lines(
    state: &State,
    name: String,
    style: Style,
    preview: &Preview,
) -> Vec<Line<'static>> {
    let (network, theme) = (state.network(), &state.theme);
    let fibers = preview.after.fibers - preview.before.fibers;
    let laid = if fibers == 0 {
        Span::styled("no new fiber", theme.good)
    } else {
        Span::styled(counted(fibers, "new fiber"), theme.warning.bold())
    };
    let crosstalk = format!(
        " · crosstalk +{}",
        grouped(preview.after.crosstalk - preview.before.crosstalk)
    );
    let cost = if preview.lights.iter().any(Result::is_ok) {
        vec![laid, crosstalk.into()]
    } else {
        Vec::new()
    };
    let mut lines = vec![Line::from(
        [padded(Span::styled(name, style.bold()), 24, false), cost].concat(),
    )];
    for light in &preview.lights {
        match light {
            Ok(light) => {
                for path in light.paths() {
                    let format = path
                        .format_text(network)
                        .map_or(String::new(), |it| format!(" · {it}"));
                    lines.push(format!("  {}", path.route_text(network)).into());
                    lines.push(Line::styled(
                        format!(
                            "    slots {}{format} · cores {}",
                            path.window,
                            path.cores_text()
                        ),
                        theme.faint,
                    ));
                }
            }
            Err(reason) => lines.push(Line::styled(format!("  blocked: {reason}"), theme.bad)),
        }
    }
    lines
}

pub fn draw(state: &State, form: &Form, over: Rect, buffer: &mut Buffer) {
    let (theme, mode) = (&state.theme, state.snapshot.spectrum.mode());
    let demands = form.demands(state.network());
    let outcome = if form.is_trial {
        "a trial: nothing is stored"
    } else {
        "this lights it in the live plan"
    };
    let note = if demands.is_ok() && !form.is_preview_current {
        "previewing…"
    } else {
        outcome
    };
    let title = if form.is_trial {
        "Try a demand"
    } else {
        "Add a demand"
    };
    let inner = dialog::open(
        state,
        title,
        note,
        (over.width.clamp(60, 92) - 2, 17),
        over,
        buffer,
    );
    let [fields, below] =
        Layout::vertical([Constraint::Length(5), Constraint::Fill(1)]).areas(inner);
    parts::lines(
        (0..LABELS.len()).map(|index| field(state, form, index, inner.width.into())),
        fields,
        buffer,
    );
    let names = [
        format!("{} (live)", mode.word()),
        format!("{} (from scratch)", mode.baseline().word()),
    ];
    let lines: Vec<_> = match demands {
        Ok(_) => {
            let previews = names.into_iter().zip(theme.designs).zip(&form.previews);
            previews
                .flat_map(|((name, style), preview)| preview_lines(state, name, style, preview))
                .collect()
        }
        Err(diagnostic) if form.lacking().is_none() => {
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
        Err(_) => {
            vec![Line::styled(
                "The route, slots, cores and cost show here before anything is stored.",
                theme.faint,
            )]
        }
    };
    parts::wrapped(lines, below, buffer);
}
