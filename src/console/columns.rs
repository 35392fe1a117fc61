//! The tables' columns: what each shows, how it sorts, and when it gives way.

use ratatui::style::Style;
use ratatui::text::{Line, Span};

use super::state::{Happening, Scope, State};
use super::view::parts::{bar, level};
use crate::analysis::signal::{Disturbance, Signal, factor};
use crate::model::text::{figure, grouped};
use crate::model::{LinkId, LinkLoad, Segments, Totals, Word, decibels};
use crate::workspace::{self, Record};

/// Text first, then the number.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub struct SortKey<'a>(pub &'a str, pub f64);

type Cell = fn(&State, usize) -> Line<'static>;
type Sort = for<'a> fn(&'a State, usize) -> SortKey<'a>;

pub struct Column {
    pub title: &'static str,
    /// Text is flush left, may be cut down to this width, and sorts upwards. Figures do neither.
    pub text_width: Option<usize>,
    /// The higher, the sooner it is dropped.
    pub spare: u8,
    pub cell: Cell,
    pub sort: Sort,
}

const fn text(title: &'static str, width: usize, spare: u8, cell: Cell, sort: Sort) -> Column {
    Column {
        title,
        text_width: Some(width),
        spare,
        cell,
        sort,
    }
}

const fn figures(title: &'static str, spare: u8, cell: Cell, sort: Sort) -> Column {
    Column {
        title,
        text_width: None,
        spare,
        cell,
        sort,
    }
}

fn by(number: f64) -> SortKey<'static> {
    SortKey("", number)
}

/// So that d2 comes before d10.
fn by_name(name: &str) -> SortKey<'_> {
    let stem = name.trim_end_matches(|letter: char| letter.is_ascii_digit());
    SortKey(
        stem,
        name[stem.len()..]
            .parse::<u64>()
            .map_or(-1.0, |number| number as f64),
    )
}

fn load(state: &State, link: usize) -> &LinkLoad {
    state.snapshot.spectrum.link(LinkId::new(link))
}

fn link_name(state: &State, link: usize) -> &str {
    &state.network().links()[link].name
}

fn fill(state: &State, link: usize) -> Line<'static> {
    match load(state, link) {
        load if load.capacity() == 0 => Line::styled("dark", state.theme.faint),
        load => {
            let bar = Span::styled(
                bar(load.fill(), if state.size.0 >= 140 { 12 } else { 4 }),
                state.theme.heat_of(load.fill()),
            );
            Line::from(vec![bar, format!("{:3.0}%", 100.0 * load.fill()).into()])
        }
    }
}

fn cores(state: &State, link: usize) -> Line<'static> {
    let [there, back] = load(state, link).cores_each_way();
    let [forward, backward] =
        crate::model::Direction::BOTH.map(|way| state.theme.direction(Some(way)));
    Line::from(vec![
        Span::styled(there.to_string(), forward),
        "/".into(),
        Span::styled(format!("{back:<2}"), backward),
    ])
}

fn baseline_fibers(state: &State, link: usize) -> Option<u64> {
    Some(
        state
            .baseline
            .as_ref()?
            .spectrum
            .link(LinkId::new(link))
            .totals()
            .fibers,
    )
}

#[rustfmt::skip]
pub static LINKS: [Column; 8] = [
    text("Link", 20, 0, |s, i| link_name(s, i).to_owned().into(), |s, i| by_name(link_name(s, i))),
    figures("km", 5, |s, i| figure(s.network().links()[i].length.0, 0).into(), |s, i| by(s.network().links()[i].length.0)),
    figures("Fibers", 1, |s, i| grouped(load(s, i).totals().fibers).into(), |s, i| by(load(s, i).totals().fibers as f64)),
    figures("baseline", 6, |s, i| Line::styled(baseline_fibers(s, i).map_or("…".into(), grouped), s.theme.faint),
        |s, i| by(baseline_fibers(s, i).unwrap_or(0) as f64)),
    figures("▶/◀ ", 3, cores, |s, i| by(load(s, i).totals().cores as f64)),
    figures("Fill", 2, fill, |s, i| by(load(s, i).fill())),
    figures("Per slot", 7, |s, i| figure(load(s, i).totals().average_crosstalk(), 0).into(),
        |s, i| by(load(s, i).totals().average_crosstalk())),
    figures("Crosstalk", 1, |s, i| grouped(load(s, i).totals().crosstalk).into(), |s, i| by(load(s, i).totals().crosstalk as f64)),
];

fn record(state: &State, index: usize) -> &Record {
    &state.snapshot.records[index]
}

fn id(state: &State, index: usize) -> Line<'static> {
    record(state, index).demand.id.to_string().into()
}

fn end(state: &State, index: usize, which: usize) -> &str {
    let demand = &record(state, index).demand;
    state
        .network()
        .node_name([demand.source, demand.destination][which])
}

fn working(state: &State, index: usize) -> Option<&Segments> {
    Some(&record(state, index).light.as_ref()?.working)
}

fn path_cell(state: &State, index: usize, read: impl FnOnce(&Segments) -> String) -> Line<'static> {
    working(state, index).map(read).unwrap_or_default().into()
}

fn path_key(state: &State, index: usize, read: impl FnOnce(&Segments) -> f64) -> SortKey<'static> {
    by(working(state, index).map_or(f64::MIN, read))
}

/// The first segment's, and a sign that there are more.
fn window(leg: &Segments) -> String {
    format!(
        "{}{}",
        leg[0].window,
        if leg.regenerators() > 0 { "+" } else { "" }
    )
}

fn leg_factor(state: &State, leg: &Segments) -> u64 {
    leg.iter()
        .map(|path| factor(&state.snapshot.spectrum, path))
        .sum()
}

/// The worst of all the demand's lightpaths, since the header's worst may be a backup's.
fn signal(state: &State, index: usize) -> Signal {
    let signals = record(state, index)
        .paths()
        .map(|path| Signal::of(&state.snapshot.spectrum, path));
    signals.fold(Signal::default(), Signal::worse)
}

fn format_name(state: &State, index: usize) -> &str {
    let format = working(state, index).and_then(|leg| leg[0].modulation);
    format.map_or("", |id| &state.network().physics.modulation(id).name)
}

fn margin(state: &State, index: usize) -> Line<'static> {
    let signal = signal(state, index);
    Line::styled(
        level(signal.least_margin_db()),
        if signal.is_past_limit() {
            state.theme.bad
        } else {
            Style::new()
        },
    )
}

/// Under a cut, its fate. The number is how much it needs an operator.
pub fn standing(state: &State, record: &Record) -> (&'static str, u8) {
    match Some(&state.what_if.fates)
        .filter(|_| state.page.scope == Scope::Cut)
        .and_then(|it| it.get(&record.demand.id))
    {
        Some(&fate) => (fate.words(), fate as u8),
        None => (record.state().word(), record.state() as u8),
    }
}

pub fn standing_span(state: &State, record: &Record) -> Span<'static> {
    let (word, urgency) = standing(state, record);
    let styles = [
        state.theme.bad,
        state.theme.warning,
        state.theme.faint,
        state.theme.good,
    ];
    let is_protected = record.state() == workspace::State::Lit
        && record
            .light
            .as_ref()
            .is_some_and(|light| light.backup.is_some())
        && state.page.scope != Scope::Cut;
    Span::styled(
        if is_protected { "lit 1+1" } else { word },
        styles[usize::from(urgency)],
    )
}

#[rustfmt::skip]
pub static PATHS: [Column; 14] = [
    text("State", 16, 0, |s, i| standing_span(s, record(s, i)).into(), |s, i| by(standing(s, record(s, i)).1.into())),
    text("Id", 24, 0, id, |s, i| by_name(&record(s, i).demand.id)),
    text("Source", 11, 0, |s, i| end(s, i, 0).to_owned().into(), |s, i| SortKey(end(s, i, 0), 0.0)),
    text("Destination", 12, 0, |s, i| end(s, i, 1).to_owned().into(), |s, i| SortKey(end(s, i, 1), 0.0)),
    figures("Size", 1, |s, i| record(s, i).demand.size.short().into(), |s, i| by(record(s, i).demand.size.amount())),
    figures("Window", 2, |s, i| path_cell(s, i, window), |s, i| path_key(s, i, |it| it[0].window.start() as f64)),
    figures("Hops", 6, |s, i| path_cell(s, i, |it| it.hops().count().to_string()), |s, i| path_key(s, i, |it| it.hops().count() as f64)),
    figures("km", 8, |s, i| path_cell(s, i, |it| figure(it.length(s.network()).0, 0)),
        |s, i| path_key(s, i, |it| it.length(s.network()).0)),
    text("Format", 6, 7, |s, i| format_name(s, i).to_owned().into(), |s, i| SortKey(format_name(s, i), 0.0)),
    figures("Factor", 5, |s, i| path_cell(s, i, |it| grouped(leg_factor(s, it))),
        |s, i| path_key(s, i, |it| leg_factor(s, it) as f64)),
    figures("dB", 3, |s, i| level(signal(s, i).crosstalk_db).into(), |s, i| by(signal(s, i).crosstalk_db.unwrap_or(f64::MIN))),
    figures("GSNR", 5, |s, i| level(signal(s, i).gsnr_db).into(), |s, i| by(-signal(s, i).gsnr_db.unwrap_or(f64::MAX))),
    figures("Margin", 4, margin, |s, i| by(-signal(s, i).least_margin_db().unwrap_or(f64::MAX))),
    text("Note", 8, 9, |s, i| Line::styled(record(s, i).demand.note.as_deref().unwrap_or("").to_owned(), s.theme.faint),
        |s, i| SortKey(record(s, i).demand.note.as_deref().unwrap_or(""), 0.0)),
];

fn disturbance(state: &State, index: usize) -> Disturbance {
    state.disturbances.get(&index).copied().unwrap_or_default()
}

#[rustfmt::skip]
pub static NEIGHBOURS: [Column; 7] = [
    text("Id", 10, 0, id, |s, i| by_name(&record(s, i).demand.id)),
    text("Source", 11, 4, |s, i| end(s, i, 0).to_owned().into(), |s, i| SortKey(end(s, i, 0), 0.0)),
    text("Destination", 12, 5, |s, i| end(s, i, 1).to_owned().into(), |s, i| SortKey(end(s, i, 1), 0.0)),
    figures("Hops", 3, |s, i| grouped(disturbance(s, i).hops).into(), |s, i| by(disturbance(s, i).hops as f64)),
    figures("Slots", 2, |s, i| grouped(disturbance(s, i).shared_slots).into(), |s, i| by(disturbance(s, i).shared_slots as f64)),
    figures("dB", 1, |s, i| level(decibels(disturbance(s, i).leak)).into(), |s, i| by(disturbance(s, i).leak)),
    figures("Factor", 0, |s, i| grouped(disturbance(s, i).factor).into(),
        |s, i| by(disturbance(s, i).factor as f64 + disturbance(s, i).leak)),
];

fn in_design(state: &State, design: usize, link: usize) -> Totals {
    state
        .what_if
        .designs
        .get(design)
        .map_or(Totals::default(), |it| {
            it.plan.spectrum.link(LinkId::new(link)).totals()
        })
}

fn design_cell(
    state: &State,
    design: usize,
    link: usize,
    read: fn(Totals) -> u64,
) -> Line<'static> {
    let rank = read(in_design(state, 0, link)).cmp(&read(in_design(state, 1, link)));
    let is_ahead = [rank.is_lt(), rank.is_gt(), false][design];
    Line::styled(
        grouped(read(in_design(state, design, link))),
        if is_ahead {
            state.theme.good
        } else {
            Style::new()
        },
    )
}

fn cut_or_name(state: &State, link: usize) -> Line<'static> {
    match state.what_if.scenario.cuts.contains(&LinkId::new(link)) {
        true => Line::styled(format!("CUT {}", link_name(state, link)), state.theme.bad),
        false => link_name(state, link).to_owned().into(),
    }
}

/// `counter` less `co`.
fn difference(state: &State, link: usize, read: fn(Totals) -> u64) -> f64 {
    read(in_design(state, 0, link)) as f64 - read(in_design(state, 1, link)) as f64
}

/// Cut links first, then by fibers, then by crosstalk.
fn by_difference(state: &State, link: usize) -> SortKey<'_> {
    let size = difference(state, link, |it| it.fibers).abs() * 1e12
        + difference(state, link, |it| it.crosstalk).abs();
    by(
        if state.what_if.scenario.cuts.contains(&LinkId::new(link)) {
            f64::MAX
        } else {
            size
        },
    )
}

fn fiber_difference(state: &State, link: usize) -> Line<'static> {
    let fibers = difference(state, link, |it| it.fibers);
    Line::styled(
        if fibers == 0.0 {
            "0".into()
        } else {
            format!("{fibers:+}")
        },
        state.theme.verdict(fibers.total_cmp(&0.0)),
    )
}

#[rustfmt::skip]
pub static DIFFERENCES: [Column; 8] = [
    text("Link", 14, 0, cut_or_name, |s, i| by_name(link_name(s, i))),
    figures("live", 4, |s, i| grouped(load(s, i).totals().fibers).into(), |s, i| by(load(s, i).totals().fibers as f64)),
    figures("counter", 1, |s, i| design_cell(s, 0, i, |it| it.fibers), |s, i| by(in_design(s, 0, i).fibers as f64)),
    figures("co", 1, |s, i| design_cell(s, 1, i, |it| it.fibers), |s, i| by(in_design(s, 1, i).fibers as f64)),
    figures("co-sym", 5, |s, i| design_cell(s, 2, i, |it| it.fibers), |s, i| by(in_design(s, 2, i).fibers as f64)),
    figures("XT counter", 2, |s, i| design_cell(s, 0, i, |it| it.crosstalk), |s, i| by(in_design(s, 0, i).crosstalk as f64)),
    figures("XT co", 2, |s, i| design_cell(s, 1, i, |it| it.crosstalk), |s, i| by(in_design(s, 1, i).crosstalk as f64)),
    figures("Diff", 0, fiber_difference,
        by_difference),
];

/// When, who and what.
pub fn happening(state: &State, index: usize) -> [Span<'static>; 3] {
    match state.happenings().nth(index) {
        Some(Happening::Diagnostic(diagnostic)) => {
            let (word, style) = if diagnostic.is_error() {
                ("error", state.theme.bad)
            } else {
                ("warning", state.theme.warning)
            };
            [
                Span::styled("now", state.theme.faint),
                Span::styled(word, style),
                diagnostic.to_string().into(),
            ]
        }
        Some(Happening::Change(change)) => {
            let what = match change.undone_by {
                Some(_) => Span::styled(format!("(undone) {}", change.summary), state.theme.faint),
                None => change.summary.clone().into(),
            };
            [
                Span::styled(change.local_time("%b %d %H:%M:%S"), state.theme.faint),
                change.user.clone().into(),
                what,
            ]
        }
        None => Default::default(),
    }
}

fn change(state: &State, index: usize) -> Option<&workspace::Change> {
    state
        .snapshot
        .history
        .get(index.checked_sub(state.diagnostics().count())?)
}

#[rustfmt::skip]
pub static ACTIVITY: [Column; 5] = [
    text("When", 15, 0, |s, i| happening(s, i)[0].clone().into(), |_, i| by(i as f64)),
    text("Who", 7, 0, |s, i| happening(s, i)[1].clone().into(), |s, i| SortKey(change(s, i).map_or("", |it| &it.user), 0.0)),
    text("What", 48, 0, |s, i| happening(s, i)[2].clone().into(), |s, i| SortKey(change(s, i).map_or("", |it| &it.summary), 0.0)),
    figures("Fibers", 1, |s, i| change(s, i).map_or(String::new(), |it| grouped(it.fibers)).into(),
        |s, i| by(change(s, i).map_or(f64::MAX, |it| it.fibers as f64))),
    figures("Crosstalk", 2, |s, i| change(s, i).map_or(String::new(), |it| grouped(it.crosstalk)).into(),
        |s, i| by(change(s, i).map_or(f64::MAX, |it| it.crosstalk as f64))),
];
