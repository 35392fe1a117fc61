//! The optimizer's two offers, live, and what the chosen one would move.

use ratatui::buffer::Buffer;
use ratatui::layout::{Constraint, Layout, Rect};
use ratatui::style::Style;
use ratatui::text::{Line, Span};

use super::dialog;
use super::parts::{self, bar, padded};
use crate::console::jobs::Offer;
use crate::console::optimizer::Optimizer;
use crate::console::state::State;
use crate::model::text::{counted, figure, grouped, percent_change};
use crate::model::{Segments, Totals, Word};
use crate::workspace::Proposal;

const NAME_WIDTH: usize = 19;
type Total = (&'static str, fn(Totals) -> f64);
const TOTALS: [Total; 3] = [
    ("Fibers", |it| it.fibers as f64),
    ("Cost", |it| it.cost.value()),
    ("Crosstalk", |it| it.crosstalk as f64),
];

/// What an offer does to traffic, or how far its search is.
fn traffic(state: &State, optimizer: &Optimizer, offer: Offer) -> Line<'static> {
    let (theme, fraction) = (&state.theme, optimizer.fraction);
    match (
        optimizer.proposals[offer as usize]
            .as_ref()
            .map(|it| it.moved().count()),
        offer,
    ) {
        (None, Offer::Hitless) => Line::styled("searching…", theme.accent),
        (None, Offer::Replan) => Line::styled(
            format!("{:.0}% {}", 100.0 * fraction, bar(fraction, 12)),
            theme.accent,
        ),
        (Some(0), _) => "nothing moves".into(),
        (Some(moved), Offer::Hitless) => format!("{}, no outage", grouped(moved)).into(),
        (Some(moved), Offer::Replan) => {
            Line::styled(format!("{}, with outage", grouped(moved)), theme.bad)
        }
    }
}

fn offer_column(state: &State, optimizer: &Optimizer, offer: Offer) -> Vec<Line<'static>> {
    let (theme, proposal) = (&state.theme, optimizer.proposals[offer as usize].as_ref());
    let name = match offer {
        Offer::Hitless => format!("{} hitless moves", optimizer.most_moves),
        Offer::Replan => "Full replan".into(),
    };
    let name = match offer == optimizer.offer() {
        true => Line::styled(format!("▸{name}"), theme.accent.bold().reversed()),
        false => Line::styled(name, Style::new().bold()),
    };
    let before = proposal.map_or(state.snapshot.spectrum.totals(), |proposal| proposal.before);
    let so_far = optimizer
        .best
        .map(|best| best.totals)
        .filter(|_| offer == Offer::Replan);
    let after = proposal
        .map(|proposal| proposal.improvement.plan.totals())
        .or(so_far)
        .unwrap_or(before);
    let change = |(_, read): Total| {
        let (before, after) = (read(before), read(after));
        let mark = if after > before { " !" } else { "" };
        let change = format!(" ({}){mark}", percent_change(after, before));
        Line::from(vec![
            figure(after, 0).into(),
            Span::styled(change, theme.verdict(after.total_cmp(&before))),
        ])
    };
    let mut lines = vec![name, traffic(state, optimizer, offer)];
    lines.extend(TOTALS.map(change));
    if let Some([before, after]) = proposal.map(|it| it.side_effect_rows()) {
        lines.extend(before.into_iter().zip(after).map(|(before, after)| {
            match after.badness > before.badness {
                true => Line::styled(after.text + " !", theme.warning),
                false => after.text.into(),
            }
        }));
    }
    lines
}

/// The rows' names, and the live plan's figures.
fn live_columns(state: &State, optimizer: &Optimizer) -> [Vec<Line<'static>>; 2] {
    let now = state.snapshot.spectrum.totals();
    let mut rows = vec![
        ("", "Live plan".to_owned()),
        ("Lightpaths moved", String::new()),
    ];
    rows.extend(TOTALS.map(|(name, read)| (name, figure(read(now), 0))));
    if let Some([before, _]) = optimizer
        .proposals
        .iter()
        .flatten()
        .next()
        .map(|it| it.side_effect_rows())
    {
        rows.extend(before.map(|row| (row.name, row.text)));
    }
    let (names, figures) = rows
        .into_iter()
        .map(|(name, text)| (Line::styled(name, state.theme.faint), Line::from(text)))
        .unzip();
    [names, figures]
}

fn bound_line(state: &State, optimizer: &Optimizer) -> Line<'static> {
    let chosen = optimizer.proposals[optimizer.offer() as usize].as_ref();
    let improvements = || {
        optimizer
            .proposals
            .iter()
            .flatten()
            .map(|it| &it.improvement)
    };
    let so_far = optimizer
        .best
        .filter(|_| !optimizer.is_stale)
        .map(|best| best.fiber_bound);
    let fibers = improvements()
        .map(|it| it.fiber_lower_bound)
        .chain(so_far)
        .max();
    let bound = match improvements().filter_map(|it| it.cost_lower_bound).max() {
        Some(cost) => format!(
            "No plan costs less than {}.",
            figure(cost.value().floor(), 0)
        ),
        None => fibers.map_or(String::new(), |it| {
            let now = chosen.map_or(state.snapshot.spectrum.totals(), |it| {
                it.improvement.plan.totals()
            });
            format!(
                "No plan has fewer than {} (gap {}).",
                counted(it, "fiber"),
                now.fibers.saturating_sub(it)
            )
        }),
    };

    let too_long = match chosen.map_or(0, |it| it.improvement.too_long.len()) {
        0 => String::new(),
        count => format!(" {} stay too long.", grouped(count)),
    };
    Line::styled(
        format!("{bound}{too_long} ! marks what gets worse."),
        state.theme.faint,
    )
}

struct MovedLeg<'a> {
    id: &'a str,
    from: &'a Segments,
    to: &'a Segments,
}

fn moves(proposal: &Proposal) -> Vec<MovedLeg<'_>> {
    let mut legs = Vec::new();
    if let Some(moves) = &proposal.improvement.moves {
        for hitless in moves {
            legs.push(MovedLeg {
                id: &proposal.records[hitless.demand].demand.id,
                from: &hitless.from,
                to: &hitless.to,
            });
        }
        return legs;
    }
    for (record, new) in proposal.moved() {
        let (id, old) = (&record.demand.id, record.light());
        let old_legs = old.into_iter().flat_map(|old| old.whole_legs());
        for ((_, from), (_, to)) in old_legs.zip(new.whole_legs()) {
            legs.extend((from != to).then_some(MovedLeg { id, from, to }));
        }
    }
    legs
}

pub fn draw(state: &State, over: Rect, buffer: &mut Buffer) {
    let Some(optimizer) = &state.optimizer else {
        return;
    };
    let (theme, goal) = (&state.theme, optimizer.goal);
    let stretch = goal
        .max_stretch
        .map_or("routes of any length".into(), |it| {
            format!("routes up to {it} times the shortest")
        });
    let title = format!("Optimize for {} · {stretch}", goal.objective.word());
    let note = if optimizer.is_stale {
        "the plan has changed: a full replan is redone before it is stored"
    } else {
        ""
    };
    let inner = dialog::open(
        state,
        &title,
        note,
        (over.width.min(120), over.height.min(32)),
        over,
        buffer,
    );
    let rows = [11, 1, 1]
        .map(Constraint::Length)
        .into_iter()
        .chain([Constraint::Fill(1)]);
    let [top, bound, heading, list] = Layout::vertical(rows).areas(inner);
    let widths = [
        Constraint::Length(NAME_WIDTH as u16),
        Constraint::Fill(1),
        Constraint::Fill(1),
        Constraint::Fill(1),
    ];
    let offers = [Offer::Hitless, Offer::Replan].map(|it| offer_column(state, optimizer, it));
    let columns = live_columns(state, optimizer).into_iter().chain(offers);
    for (lines, area) in columns.zip(Layout::horizontal(widths).areas::<4>(top)) {
        parts::lines(lines, area, buffer);
    }
    parts::lines([bound_line(state, optimizer)], bound, buffer);
    let Some(proposal) = &optimizer.proposals[optimizer.offer() as usize] else {
        return;
    };
    let moves = moves(proposal);
    let row = |[number, id, from, to, rest]: [String; 5]| {
        let cells = [
            padded(number, 5, true),
            padded(format!(" {id}"), 12, false),
            padded(from, 8, true),
            padded(to, 10, true),
        ];
        cells
            .concat()
            .into_iter()
            .chain([format!("  {rest}").into()])
            .collect::<Line>()
    };
    if moves.is_empty() {
        return parts::lines(["Nothing better was found.".into()], heading, buffer);
    }
    parts::lines(
        [
            row(["", "Id", "Window", "New", "New cores and route"].map(String::from))
                .style(theme.faint.bold()),
        ],
        heading,
        buffer,
    );
    state
        .scroll
        .update(|scroll| scroll.min(moves.len().saturating_sub(list.height.into())));
    let lines = moves.iter().enumerate().skip(state.scroll.get()).map(
        |(index, MovedLeg { id, from, to })| {
            let route = if from.steps() == to.steps() {
                "same route".into()
            } else {
                to.route_text(state.network())
            };
            row([
                grouped(index + 1),
                id.to_string(),
                from.windows_text(),
                to.windows_text(),
                format!("{}, {route}", to.cores_text()),
            ])
        },
    );
    parts::lines(lines, list, buffer);
}
