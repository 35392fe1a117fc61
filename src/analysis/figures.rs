//! The rows of a comparison, the same in the console, in `compare` and in the report.

use std::cmp::Ordering;
use std::fmt;

use super::samples::{Results, Score, Spread};
use crate::model::Mode;
use crate::model::text::{figure, percent_change};

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    /// Less is better, and a change is in percent.
    Amount,
    /// Less is better, and a change is a difference.
    Count,
    /// In decibels, and less is better.
    Noise,
    /// In decibels, and more is better.
    Margin,
    /// In decibels, and more is better. Every lightpath has it.
    Quality,
    /// More is better, and a change is in percent.
    Yield,
}

#[derive(Clone, Copy)]
pub struct Figure {
    pub name: &'static str,
    pub value: fn(&Score) -> Option<f64>,
    places: usize,
    kind: Kind,
}

const fn row(
    name: &'static str,
    places: usize,
    kind: Kind,
    value: fn(&Score) -> Option<f64>,
) -> Figure {
    Figure {
        name,
        value,
        places,
        kind,
    }
}

pub const BLOCKED: Figure = row("Blocked demands", 0, Kind::Count, |it| {
    Some(it.blocked as f64)
});
pub const FIBERS: Figure = row("Fibers", 0, Kind::Amount, |it| {
    Some(it.totals.fibers as f64)
});
pub const FIBER_KM: Figure = row("Fiber-km", 0, Kind::Amount, |it| {
    Some(it.totals.fiber_km.value())
});
pub const COST: Figure = row("Cost", 0, Kind::Amount, |it| Some(it.totals.cost.value()));
pub const AVERAGE_CROSSTALK: Figure = row("Crosstalk/slot", 0, Kind::Amount, |it| {
    Some(it.totals.average_crosstalk())
});
pub const TOTAL_CROSSTALK: Figure = row("Total crosstalk", 0, Kind::Amount, |it| {
    Some(it.totals.crosstalk as f64)
});
pub const WORST_CROSSTALK: Figure = row("Worst crosstalk", 1, Kind::Noise, |it| {
    it.worst.crosstalk_db
});

pub const LEAST_GSNR: Figure = row("Least GSNR", 1, Kind::Quality, |it| it.worst.gsnr_db);
pub const FORMATS: Figure = row("Mean Gb/s per slot", 1, Kind::Yield, |it| it.gbps_per_slot);

/// The most telling first, as a short screen cuts the list.
const FIGURES: [Figure; 13] = [
    BLOCKED,
    FIBERS,
    FIBER_KM,
    COST,
    AVERAGE_CROSSTALK,
    WORST_CROSSTALK,
    LEAST_GSNR,
    FORMATS,
    row("Least GSNR margin", 1, Kind::Margin, |it| {
        it.worst.gsnr_margin_db
    }),
    TOTAL_CROSSTALK,
    row("Least crosstalk margin", 1, Kind::Margin, |it| {
        it.worst.margin_db
    }),
    row("Wasted slots", 0, Kind::Count, |it| {
        Some(it.totals.wasted_slots as f64)
    }),
    row("Cores lit", 0, Kind::Amount, |it| {
        Some(it.totals.cores as f64)
    }),
];

/// The figures that some of these scores have. A margin that only some lightpaths have is left out
/// unless it is used up.
///
/// With `is_short`, not those that say nothing new:
/// no blocked demands, and a cost that is just the fiber-km.
pub fn figures_of<'a>(
    scores: impl Iterator<Item = &'a Score> + Clone,
    is_short: bool,
) -> Vec<Figure> {
    let tells = |figure: &Figure, score: &Score| match figure.name {
        name if is_short && name == BLOCKED.name => score.blocked > 0,
        name if is_short && name == COST.name => score.totals.cost != score.totals.fiber_km,
        _ if figure.kind == Kind::Margin && !score.margins_cover_all => {
            (figure.value)(score).is_some_and(|margin| margin < 0.0)
        }
        _ if figure.kind == Kind::Yield => score.margins_cover_all && score.gbps_per_slot.is_some(),
        _ => (figure.value)(score).is_some(),
    };
    let is_shown = |figure: &Figure| scores.clone().any(|score| tells(figure, score));
    FIGURES.into_iter().filter(is_shown).collect()
}

/// How `counter` differs from another design in one figure.
#[derive(Clone, Debug, PartialEq)]
pub enum Difference {
    /// They do not carry the same demands, or one of them lacks the figure.
    NotComparable,
    Same,
    /// No larger than what the order of the demands does.
    TooClose,
    /// The change, such as "-17%" or "+2.7 dB".
    Better(String),
    Worse(String),
}

impl Difference {
    /// `Less` where `counter` is better.
    pub fn rank(&self) -> Ordering {
        match self {
            Self::Better(_) => Ordering::Less,
            Self::Worse(_) => Ordering::Greater,
            _ => Ordering::Equal,
        }
    }
}

impl fmt::Display for Difference {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.pad(match self {
            Self::NotComparable => "n/a",
            Self::Same => "same",
            Self::TooClose => "too close",
            Self::Better(change) | Self::Worse(change) => change,
        })
    }
}

impl Figure {
    pub fn is_in_decibels(&self) -> bool {
        matches!(self.kind, Kind::Noise | Kind::Margin | Kind::Quality)
    }

    fn unit(&self) -> &'static str {
        if self.is_in_decibels() { " dB" } else { "" }
    }

    /// Its range is shown even where there is no room for every figure's.
    pub fn is_paid_for(&self) -> bool {
        [FIBERS.name, FIBER_KM.name, COST.name].contains(&self.name)
    }

    /// With its unit.
    pub fn text(&self, value: Option<f64>) -> String {
        match value {
            Some(value) => figure(value, self.places) + self.unit(),
            // Where nothing leaks in there is no level, and without a format no margin.
            None if self.kind == Kind::Noise => "none".into(),
            None => "n/a".into(),
        }
    }

    pub fn spread(&self, results: &Results, mode: Mode) -> Option<Spread> {
        results.spread(mode, self.value)
    }

    pub fn median_text(&self, results: &Results, mode: Mode) -> String {
        self.text(self.spread(results, mode).map(|spread| spread.median))
    }

    /// None where all orders read the same.
    pub fn range_text(&self, results: &Results, mode: Mode) -> Option<String> {
        self.spread(results, mode)?.range_text(self.places)
    }

    /// "35 (33-37)".
    pub fn full_text(&self, results: &Results, mode: Mode) -> String {
        let median = self.median_text(results, mode);
        match self.range_text(results, mode) {
            Some(range) => format!("{median} ({range})"),
            None => median,
        }
    }

    pub fn difference(&self, results: &Results, other: Mode) -> Difference {
        let spreads = self
            .spread(results, Mode::Counter)
            .zip(self.spread(results, other));
        let is_fair = self.name == BLOCKED.name || results.is_comparable_with(other);
        let Some((ours, theirs)) = spreads.filter(|_| is_fair) else {
            return Difference::NotComparable;
        };
        let all_values = [ours.least, ours.most, theirs.least, theirs.most];
        let texts = all_values.map(|value| figure(value, self.places));
        if texts.iter().all(|text| *text == texts[0]) {
            return Difference::Same;
        } else if ours.is_too_close_to(&theirs) {
            return Difference::TooClose;
        }
        let (ours, theirs) = (ours.median, theirs.median);
        // Between the figures as they are printed, so that a reader's own subtraction agrees.
        let as_shown = |value: f64| format!("{value:.*}", self.places).parse().unwrap_or(value);
        let shown_gap: f64 = as_shown(ours) - as_shown(theirs);
        let change = match self.kind {
            Kind::Amount | Kind::Yield => percent_change(ours, theirs),
            _ if shown_gap > 0.0 => format!("+{}", self.text(Some(shown_gap))),
            _ if shown_gap < 0.0 => self.text(Some(shown_gap)),
            _ => return Difference::Same,
        };
        if (ours < theirs) == matches!(self.kind, Kind::Margin | Kind::Quality | Kind::Yield) {
            Difference::Worse(change)
        } else {
            Difference::Better(change)
        }
    }
}
