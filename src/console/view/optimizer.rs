//! The optimizer's two offers, live, and what the chosen one would move.

use ratatui::buffer::Buffer;
use ratatui::layout::{Constraint, Layout, Rect};
use ratatui::style::Style;
use ratatui::text::{Line, Span};

use super::dialog;
use super::parts::{self, bar, padded};
use crate::console::jobs::Offer;
use crate::console::state::{Optimizer, State};
use crate::model::text::{counted, figure, grouped, percent_change};
use crate::model::{Segments, Totals};
use crate::workspace::Proposal;

/// What an offer does to traffic.
fn price(state: &State, offer: Offer, proposal: &Proposal) -> Line<'static> {
    match (proposal.moved().count(), offer) {
        (0, _) => "  moves nothing".into(),
        (moved, Offer::Hitless) => format!("  moves {}, none goes dark", grouped(moved)).into(),
        (moved, Offer::Replan) => Line::styled(
            format!("  moves {}, with an outage", grouped(moved)),
            state.theme.bad,
        ),
    }
}

fn offer_lines(
    state: &State,
    optimizer: &Optimizer,
    offer: Offer,
    bound: Option<u64>,
) -> Vec<Line<'static>> {
    let (theme, proposal) = (&state.theme, optimizer.proposals[offer as usize].as_ref());
    let name = match offer {
        Offer::Hitless => format!("Up to {}", counted(optimizer.most_moves, "hitless move")),
        Offer::Replan => "Full replan".into(),
    };
    let name = match offer == optimizer.offer() {
        true => Line::styled(format!("▸ {name} "), theme.accent.bold().reversed()),
        false => Line::styled(format!("  {name}"), Style::new().bold()),
    };
    let before = proposal.map_or(state.snapshot.spectrum.totals(), |proposal| proposal.before);
    let so_far = optimizer
        .best
        .map(|(totals, _)| totals)
        .filter(|_| offer == Offer::Replan);
    let after = proposal
        .map(|proposal| proposal.improvement.plan.totals())
        .or(so_far)
        .unwrap_or(before);
    let change = |label: &str, read: fn(Totals) -> f64| {
        let (before, after) = (read(before), read(after));
        let change = format!(" ({})", percent_change(after, before));
        Line::from(vec![
            Span::styled(format!("  {label:10}"), theme.faint),
            figure(after, 0).into(),
            Span::styled(change, theme.verdict(after.total_cmp(&before))),
        ])
    };
    let gap = bound.map_or("…".into(), |bound| {
        format!(
            "{} (gap {})",
            counted(bound, "fiber"),
            after.fibers.saturating_sub(bound)
        )
    });
    let last = match proposal {
        Some(proposal) => price(state, offer, proposal),
        None if offer == Offer::Replan => Line::styled(
            format!(
                "  {:3.0}% {}",
                100.0 * optimizer.fraction,
                bar(optimizer.fraction, 24)
            ),
            theme.accent,
        ),
        None => Line::styled("  searching…", theme.accent),
    };
    let bound = Line::from(vec![
        Span::styled(format!("  {:10}", "Bound"), theme.faint),
        gap.into(),
    ]);
    vec![
        name,
        change("Fibers", |it| it.fibers as f64),
        bound,
        change("Fiber-km", |it| it.fiber_km.value()),
        change("Cost", |it| it.cost.value()),
        change("Crosstalk", |it| it.crosstalk as f64),
        last,
    ]
}

/// Each lightpath that would move, by id, from where to where.
fn moves(proposal: &Proposal) -> Vec<(&str, &Segments, &Segments)> {
    match &proposal.improvement.moves {
        Some(moves) => moves
            .iter()
            .map(|it| (&*proposal.records[it.demand].demand.id, &it.from, &it.to))
            .collect(),
        None => {
            let legs = proposal.moved().flat_map(|(it, new)| {
                it.light()
                    .into_iter()
                    .flat_map(|old| old.whole_legs())
                    .zip(new.whole_legs())
                    .map(|((_, from), (_, to))| (&*it.demand.id, from, to))
            });
            legs.filter(|(_, from, to)| from != to).collect()
        }
    }
}

pub fn draw(state: &State, over: Rect, buffer: &mut Buffer) {
    let Some(optimizer) = &state.optimizer else {
        return;
    };
    let (theme, now) = (&state.theme, state.snapshot.spectrum.totals());
    let title = format!(
        "Optimize · against the live plan's {}, crosstalk {}",
        counted(now.fibers, "fiber"),
        grouped(now.crosstalk)
    );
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
    let rows = [
        Constraint::Length(8),
        Constraint::Length(1),
        Constraint::Fill(1),
    ];
    let [top, heading, list] = Layout::vertical(rows).areas(inner);
    let bounds = optimizer
        .proposals
        .iter()
        .flatten()
        .map(|it| it.improvement.fiber_lower_bound);
    let bound = bounds
        .chain(
            optimizer
                .best
                .filter(|_| !optimizer.is_stale)
                .map(|it| it.1),
        )
        .max();
    for (offer, half) in [Offer::Hitless, Offer::Replan]
        .into_iter()
        .zip(Layout::horizontal([Constraint::Fill(1); 2]).areas::<2>(top))
    {
        parts::lines(offer_lines(state, optimizer, offer, bound), half, buffer);
    }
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
    let lines = moves
        .iter()
        .enumerate()
        .skip(state.scroll.get())
        .map(|(index, (id, from, to))| {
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
        });
    parts::lines(lines, list, buffer);
}
