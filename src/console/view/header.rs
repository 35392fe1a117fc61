//! The header: the tabs, the totals beside the baseline design's, and whatever needs attention.

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::style::Style;
use ratatui::text::{Line, Span};
use ratatui::widgets::Widget;

use super::parts::{self, cut, fitted};
use crate::console::keys::Action;
use crate::console::state::{FULL_SIZE, State, View};
use crate::model::text::{counted, figure, grouped, percent_change};
use crate::model::{Totals, Word};
use crate::workspace;

/// From this width on, the figures take one line.
pub const WIDE: u16 = 190;
const SPARKS: usize = 8;
const TABS: [(&str, Action); 5] = [
    ("Links", Action::Links),
    ("Lightpaths", Action::Lightpaths),
    ("Map", Action::Map),
    ("What-if", Action::WhatIf),
    ("Activity", Action::Activity),
];

type Piece = (u8, Vec<Span<'static>>);

fn settings(state: &State) -> String {
    let (fiber, assigner) = (&state.network().fiber, state.network().assigner);
    format!(
        "{} · {} · {}×{}",
        assigner.mode.word(),
        assigner.strategy.word(),
        fiber.layout.cores(),
        fiber.slots
    )
}

fn name(state: &State) -> Line<'static> {
    let mut name = Line::from(vec![
        " ".into(),
        Span::styled(state.network().name.clone(), state.theme.accent.bold()),
    ]);
    if state.size.0 >= WIDE {
        name.push_span(Span::styled(
            format!(" · {}", settings(state)),
            state.theme.faint,
        ));
    }
    cut(
        name,
        usize::from(state.size.0).saturating_sub(if state.size.0 >= 110 { 90 } else { 66 }),
    )
}

fn tabs(state: &State) -> impl Iterator<Item = (View, Span<'static>)> {
    View::ALL
        .into_iter()
        .zip(TABS)
        .map(|(view, (name, action))| {
            let keys = state.settings.keys.of(action);
            let key = keys
                .iter()
                .find(|key| key.parse::<u8>().is_ok())
                .or(keys.first())
                .map_or("", |key| key);
            let tab = match view == state.page.view {
                true => Span::styled(
                    format!("[{key} {name}]"),
                    state.theme.accent.bold().reversed(),
                ),
                false => Span::raw(format!(" {key} {name} ")),
            };
            (view, tab)
        })
}

pub fn tab_at(state: &State, column: u16) -> Option<View> {
    let mut left = usize::from(column).checked_sub(name(state).width() + 1)?;
    tabs(state)
        .find(|(_, tab)| {
            left.checked_sub(tab.width())
                .map(|rest| left = rest)
                .is_none()
        })
        .map(|it| it.0)
}

fn manner(state: &State) -> Span<'static> {
    let (theme, setup) = (&state.theme, &state.setup);
    match setup.polls {
        _ if state.waiting > 0 => Span::styled("● storing… ", theme.warning),
        _ if state.is_looking => Span::styled("● updating… ", theme.warning),
        Some(why) if state.size.0 >= 110 => {
            Span::styled(format!("○ polling ({why}) "), theme.warning)
        }
        Some(_) => Span::styled("○ polling ", theme.warning),
        None => Span::styled("● watching ", theme.good),
    }
}

fn labelled(state: &State, label: &str, value: String, style: Style) -> Vec<Span<'static>> {
    vec![
        Span::styled(format!("{label} "), state.theme.faint),
        Span::styled(value, style.bold()),
    ]
}

/// " co 44 (-23%)", marked while it is being worked out again.
fn against(state: &State, read: fn(Totals) -> f64) -> Vec<Span<'static>> {
    let (name, theme) = (
        state.snapshot.spectrum.mode().baseline().word(),
        &state.theme,
    );
    let Some(baseline) = &state.baseline else {
        return vec![Span::styled(format!("  {name} …"), theme.faint)];
    };
    let (ours, theirs) = (
        read(state.snapshot.spectrum.totals()),
        read(baseline.spectrum.totals()),
    );
    let change = match state.is_baseline_current {
        true => Span::styled(
            format!(" ({})", percent_change(ours, theirs)),
            theme.verdict(ours.total_cmp(&theirs)),
        ),
        false => Span::styled(" (…)", theme.faint),
    };
    vec![
        Span::styled(format!("  {name} "), theme.faint),
        figure(theirs, 0).into(),
        change,
    ]
}

/// Crosstalk over the last changes.
fn sparkline(state: &State) -> Option<String> {
    let recent: Vec<_> = state
        .snapshot
        .history
        .iter()
        .take(SPARKS)
        .rev()
        .map(|change| change.crosstalk)
        .collect();
    let (low, high) = (*recent.iter().min()?, *recent.iter().max()?);
    let spark = |value: &u64| {
        ['▁', '▂', '▃', '▄', '▅', '▆', '▇'][((value - low) * 6 / (high - low).max(1)) as usize]
    };
    (recent.len() > 2).then(|| recent.iter().map(spark).collect())
}

fn totals(state: &State) -> [Piece; 3] {
    let totals = state.snapshot.spectrum.totals();
    let piece = |spare, label, read: fn(Totals) -> f64| {
        (
            spare,
            [
                labelled(state, label, figure(read(totals), 0), Style::new()),
                against(state, read),
            ]
            .concat(),
        )
    };
    [
        piece(0, "Fibers", |it| it.fibers as f64),
        piece(0, "Crosstalk", |it| it.crosstalk as f64),
        piece(3, "Per slot", |it| it.average_crosstalk()),
    ]
}

fn attention(state: &State) -> Vec<Piece> {
    let (snapshot, theme, plain) = (&state.snapshot, &state.theme, Style::new());
    let [blocked, withdrawn] =
        [workspace::State::Blocked, workspace::State::Withdrawn].map(|it| snapshot.count(it));
    let errors = state
        .diagnostics()
        .filter(|diagnostic| diagnostic.is_error())
        .count();
    let warnings = state.diagnostics().count() - errors;
    let baseline_blocked = state
        .baseline
        .as_ref()
        .map_or(0, |baseline| baseline.blocked);
    let mut blocked = labelled(
        state,
        "Blocked",
        grouped(blocked),
        if blocked > 0 { theme.bad } else { plain },
    );
    blocked.extend((baseline_blocked > 0).then(|| {
        format!(
            " ({} {})",
            snapshot.spectrum.mode().baseline().word(),
            grouped(baseline_blocked)
        )
        .into()
    }));
    let mut pieces = vec![
        (
            0,
            labelled(state, "Demands", grouped(snapshot.records.len()), plain),
        ),
        (0, blocked),
    ];
    let optimizer = state.optimizer.as_ref().map(|it| match it.is_searching() {
        true => format!("optimizing {:.0}%", 100.0 * it.fraction),
        false => "offers ready".into(),
    });
    let flags = [
        (
            0,
            state.is_smaller_than(FULL_SIZE),
            format!("too small: needs {}×{}", FULL_SIZE.0, FULL_SIZE.1),
            theme.warning,
        ),
        (
            1,
            errors > 0,
            counted(errors, "error"),
            theme.bad.reversed(),
        ),
        (
            1,
            state.setup.read_only.is_some(),
            "read-only".into(),
            theme.warning.reversed(),
        ),
        (
            2,
            withdrawn > 0,
            format!("{} withdrawn", grouped(withdrawn)),
            theme.warning.bold(),
        ),
        (
            2,
            snapshot.pending > 0,
            format!("{} not applied", counted(snapshot.pending, "edit")),
            theme.warning,
        ),
        (
            2,
            snapshot.history.is_empty(),
            "not stored".into(),
            theme.warning,
        ),
        (
            3,
            optimizer.is_some(),
            optimizer.unwrap_or_default(),
            theme.accent,
        ),
        (4, warnings > 0, counted(warnings, "warning"), theme.warning),
    ];
    pieces.extend(
        flags
            .into_iter()
            .filter(|flag| flag.1)
            .map(|(spare, _, text, style)| (spare, vec![Span::styled(text, style)])),
    );
    pieces.push((
        6,
        labelled(
            state,
            "Fill",
            format!("{:.0}%", 100.0 * snapshot.spectrum.fill()),
            plain,
        ),
    ));
    let level = |level: f64| {
        format!(
            "{level:.1} dB{}",
            if state.is_baseline_current { "" } else { "…" }
        )
    };
    pieces.extend(
        state
            .worst
            .crosstalk_db
            .map(|worst| (5, labelled(state, "Worst", level(worst), plain))),
    );
    let (spare, style) = if state.worst.is_past_limit() {
        (1, theme.bad)
    } else {
        (4, plain)
    };
    pieces.extend(
        state
            .worst
            .least_margin_db()
            .map(|least| (spare, labelled(state, "Margin", level(least), style))),
    );
    pieces
}

pub fn draw(state: &State, area: Rect, buffer: &mut Buffer) {
    let (mut top, first_row) = (name(state), Rect { height: 1, ..area });
    top.spans.extend(
        [Span::raw(" ")]
            .into_iter()
            .chain(tabs(state).map(|(_, tab)| tab)),
    );
    Line::from(manner(state))
        .right_aligned()
        .render(first_row, buffer);
    top.render(first_row, buffer);
    let rest = parts::inset(Rect {
        y: area.y + 1,
        height: area.height - 1,
        ..area
    });
    let [fibers, crosstalk, average] = totals(state);
    let sparks = Vec::from_iter(
        sparkline(state).map(|sparks| (8, vec![Span::styled(sparks, state.theme.accent)])),
    );
    let settings = vec![(9, vec![Span::styled(settings(state), state.theme.faint)])];
    let rows = match area.width {
        WIDE.. => vec![[vec![fibers, crosstalk, average], sparks, attention(state)].concat()],
        100.. => vec![
            [vec![fibers, crosstalk, average], sparks].concat(),
            [attention(state), settings].concat(),
        ],
        _ => vec![
            [vec![fibers, crosstalk], sparks].concat(),
            [vec![average], attention(state)].concat(),
        ],
    };
    parts::lines(
        rows.into_iter()
            .map(|pieces| fitted(pieces, "   ", rest.width.into())),
        rest,
        buffer,
    );
}
