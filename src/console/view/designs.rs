//! What-if's table of the designs, under its verdict and above what was done to each.

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::style::Style;
use ratatui::text::{Line, Span};

use super::parts::{self, padded};
use crate::analysis::compare::USUAL_ORDERS;
use crate::analysis::cut::Fate;
use crate::analysis::figures::{self, Difference, Figure, figures_of};
use crate::analysis::samples::Score;
use crate::analysis::verdict;
use crate::console::state::State;
use crate::console::what_if::Stage;
use crate::model::{Mode, Word};
use crate::workspace;

const LEAST_GAP: usize = 2;
const WIDEST_GAP: usize = 6;

/// A heading and its cells.
type Column = Vec<Line<'static>>;

/// How much the table shows.
#[derive(Clone, Copy)]
struct Detail {
    has_range: fn(&Figure) -> bool,
    /// Which of the three designs have a column, and which of the two others a difference.
    designs: usize,
    differences: usize,
}

/// The fullest first. The first that fits is drawn.
#[rustfmt::skip]
const DETAILS: [Detail; 6] = [
    Detail { has_range: |_| true, designs: 3, differences: 2 },
    Detail { has_range: Figure::is_paid_for, designs: 3, differences: 2 },
    Detail { has_range: Figure::is_paid_for, designs: 3, differences: 1 },
    Detail { has_range: |it| it.name == figures::FIBERS.name, designs: 3, differences: 1 },
    Detail { has_range: |it| it.name == figures::FIBERS.name, designs: 2, differences: 1 },
    Detail { has_range: |_| false, designs: 2, differences: 1 },
];

/// Under a cut, the live plan is shown as the cut's panel describes it: restored.
fn live_score(state: &State) -> Score {
    let mut score = Score {
        totals: state.snapshot.spectrum.totals(),
        blocked: state.snapshot.count(workspace::State::Blocked),
        worst: state.worst.overall,
        ..Score::default()
    };
    if let Some(damage) = &state.what_if.damage {
        (score.totals, score.worst) = (damage.restored, Default::default());
        score.blocked += damage.count(Fate::Lost);
    }
    score
}

fn columns(state: &State, figures: &[Figure], detail: Detail) -> Vec<Column> {
    let (what_if, theme, live) = (&state.what_if, &state.theme, live_score(state));
    let (results, is_cut) = (&what_if.results, what_if.damage.is_some());
    let current = |style: Style| {
        if what_if.has_designs() {
            style
        } else {
            theme.faint
        }
    };
    let column = |heading: String, cell: &dyn Fn(&Figure) -> Line<'static>| -> Column {
        let heading = Line::styled(heading, theme.faint.bold());
        std::iter::once(heading)
            .chain(figures.iter().map(cell))
            .collect()
    };
    let live_cell = |figure: &Figure| match is_cut && figure.is_in_decibels() {
        true => Line::default(),
        false => Line::styled(figure.text((figure.value)(&live)), theme.faint),
    };
    let design = |&mode: &Mode| {
        let is_short = mode == Mode::CoSymmetric && state.size.width < 100;
        column(
            if is_short { "co-sym" } else { mode.word() }.into(),
            &|figure| {
                let range = figure
                    .range_text(results, mode)
                    .filter(|_| (detail.has_range)(figure));
                let range = range.map(|range| Span::styled(format!(" ({range})"), theme.faint));
                let median = Span::styled(figure.median_text(results, mode), current(Style::new()));
                std::iter::once(median).chain(range).collect()
            },
        )
    };
    let difference = |&other: &Mode| {
        column(format!("counter vs {}", other.word()), &|figure| {
            let difference = figure.difference(results, other);
            // Without the ranges, "too close" would stand beside two medians that lie far apart.
            let text = match difference {
                Difference::TooClose if !(detail.has_range)(figure) => "ranges overlap".into(),
                _ => difference.to_string(),
            };
            Line::styled(text, current(theme.verdict(difference.rank())))
        })
    };
    let mut columns = vec![
        column(String::new(), &|figure| figure.name.into()),
        column(
            if is_cut { "restored" } else { "live now" }.into(),
            &live_cell,
        ),
    ];
    if !results.orders.is_empty() {
        columns.extend(Mode::DESIGNS[..detail.designs].iter().map(design));
        columns.extend(Mode::DESIGNS[1..=detail.differences].iter().map(difference));
    }
    columns
}

fn width_of(column: &Column) -> usize {
    column.iter().map(Line::width).max().unwrap_or(0)
}

fn title(state: &State) -> Line<'static> {
    let what_if = &state.what_if;
    if !what_if.has_designs() {
        return Line::styled("Planning each design…", state.theme.warning);
    }
    let subject = if what_if.damage.is_some() {
        "Rebuilt: "
    } else {
        ""
    };
    format!("{subject}{}", verdict::headline(&what_if.results)).into()
}

fn note(state: &State) -> Line<'static> {
    let what_if = &state.what_if;
    let is_sampled = what_if.results.orders.len() >= USUAL_ORDERS;
    let work = match what_if.stage {
        Stage::Unasked | Stage::Planning => Some("recomputing"),
        Stage::Refined => None,
        _ if what_if.optimizes => Some("optimizing"),
        _ => (!is_sampled).then_some("refining"),
    };
    let treatment = what_if
        .has_designs()
        .then(|| Span::raw(what_if.results.treatment()));
    let work =
        work.map(|work| Span::styled(parts::working(work, what_if.fraction), state.theme.warning));
    let pieces = treatment.into_iter().chain(work).map(|span| vec![span]);
    pieces.collect::<Vec<_>>().join(&Span::raw(" · ")).into()
}

pub fn draw(state: &State, area: Rect, buffer: &mut Buffer) {
    let inner = parts::inset(parts::panel(state, title(state), note(state), area, buffer));
    // The names have no heading to run into, so the gap after them is one narrower.
    let (live, room) = (live_score(state), usize::from(inner.width) + 1);
    let scores = state.what_if.results.orders.iter().flatten().chain([&live]);
    let mut figures = figures_of(scores, true);
    figures.truncate(usize::from(inner.height).saturating_sub(1));
    let text_width = |columns: &[Column]| columns.iter().map(width_of).sum::<usize>();
    let mut table = Vec::new();
    for detail in DETAILS {
        table = columns(state, &figures, detail);
        if text_width(&table) + LEAST_GAP * (table.len() - 1) <= room {
            break;
        }
    }
    let gap =
        (room.saturating_sub(text_width(&table)) / (table.len() - 1)).clamp(LEAST_GAP, WIDEST_GAP);
    let line = |row: usize| {
        let cell = |(index, column): (usize, &Column)| {
            let gap_before = match index {
                0 => 0,
                1 => gap - 1,
                _ => gap,
            };
            padded(
                column[row].clone(),
                width_of(column) + gap_before,
                index > 0,
            )
        };
        table.iter().enumerate().flat_map(cell).collect()
    };
    parts::lines((0..=figures.len()).map(line), inner, buffer);
}
