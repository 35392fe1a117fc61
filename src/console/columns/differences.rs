//! The columns of What-if's table of links. Its last rows of data are the trial links.

use ratatui::style::Style;
use ratatui::text::{Line, Span};

use super::links::load;
use super::{Column, Field, SortKey, by, by_name, figures, text};
use crate::console::state::State;
use crate::model::text::grouped;
use crate::model::{LinkId, Mode, Totals};

fn name(state: &State, link: usize) -> &str {
    &state.what_if_network().links()[link].name
}

fn is_trial(state: &State, link: usize) -> bool {
    link >= state.network().links().len()
}

/// What the scenario does to a link.
fn tags(state: &State, link: usize) -> Vec<Span<'static>> {
    let (scenario, theme, id) = (&state.what_if.scenario, &state.theme, LinkId::new(link));
    let cores = scenario.link_cores.get(&id);
    let tags = [
        scenario
            .cuts
            .contains(&id)
            .then(|| Span::styled("CUT ", theme.bad)),
        super::links::drained_tag(state, id),
        is_trial(state, link).then(|| Span::styled("NEW ", theme.warning)),
        cores.map(|cores| Span::styled(format!("{cores}-core "), theme.warning)),
    ];
    tags.into_iter().flatten().collect()
}

fn tagged_name(state: &State, link: usize) -> Line<'static> {
    let name = name(state, link).to_owned();
    tags(state, link).into_iter().chain([name.into()]).collect()
}

fn live_fibers(state: &State, link: usize) -> u64 {
    if is_trial(state, link) {
        0
    } else {
        load(state, link).totals().fibers
    }
}

fn totals(state: &State, mode: Mode, link: usize) -> Totals {
    let plan = state.what_if.plans.get(mode as usize);
    plan.map_or(Totals::default(), |it| {
        it.spectrum.link(LinkId::new(link)).totals()
    })
}

fn fibers(state: &State, mode: Mode, link: usize) -> Line<'static> {
    grouped(totals(state, mode, link).fibers).into()
}

fn crosstalks(state: &State, link: usize) -> Line<'static> {
    let [ours, theirs] =
        [Mode::Counter, Mode::Co].map(|mode| grouped(totals(state, mode, link).crosstalk));
    format!("{ours} vs {theirs:>9}").into()
}

/// `counter` less `co`.
fn difference(state: &State, link: usize, read: fn(Totals) -> u64) -> f64 {
    read(totals(state, Mode::Counter, link)) as f64 - read(totals(state, Mode::Co, link)) as f64
}

/// The links that the scenario changes come first, then by fibers, then by crosstalk.
fn by_difference(state: &State, link: usize) -> SortKey<'_> {
    if !tags(state, link).is_empty() {
        return by(f64::MAX);
    }
    by(difference(state, link, |it| it.fibers).abs() * 1e12
        + difference(state, link, |it| it.crosstalk).abs())
}

/// It is coloured only if both designs carry the same demands.
fn fiber_difference(state: &State, link: usize) -> Line<'static> {
    let fibers = difference(state, link, |it| it.fibers);
    let text = if fibers == 0.0 {
        "0".into()
    } else {
        format!("{fibers:+}")
    };
    let is_fair = state.what_if.results.is_comparable_with(Mode::Co);
    Line::styled(
        text,
        if is_fair {
            state.theme.verdict(fibers.total_cmp(&0.0))
        } else {
            Style::new()
        },
    )
}

#[rustfmt::skip]
pub static DIFFERENCES: [Column; 7] = [
    text("Link", 15, 0, tagged_name, |s, i| by_name(name(s, i))).cut_in_the_middle(),
    figures(" live", 2, |s, i| grouped(live_fibers(s, i)).into(), |s, i| by(live_fibers(s, i) as f64)),
    figures(" counter", 1, |s, i| fibers(s, Mode::Counter, i), |s, i| by(totals(s, Mode::Counter, i).fibers as f64)),
    figures(" co", 1, |s, i| fibers(s, Mode::Co, i), |s, i| by(totals(s, Mode::Co, i).fibers as f64)),
    figures(" co-sym", 4, |s, i| fibers(s, Mode::CoSymmetric, i), |s, i| by(totals(s, Mode::CoSymmetric, i).fibers as f64)),
    figures(" Crosstalk: counter vs co", 3, crosstalks, |s, i| by(totals(s, Mode::Counter, i).crosstalk as f64)).named("crosstalk").saved_as(&[
        Field { heading: "Crosstalk, counter", text: |s, i| totals(s, Mode::Counter, i).crosstalk.to_string() },
        Field { heading: "Crosstalk, co", text: |s, i| totals(s, Mode::Co, i).crosstalk.to_string() },
    ]),
    figures(" Diff", 0, fiber_difference, by_difference),
];
