//! The rows of a comparison, the same in the console and in `compare`.

use std::cmp::Ordering;

use super::compare::Score;
use crate::model::text::{figure, percent_change};

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    /// Less is better, and a change is in percent.
    Amount,
    /// Less is better, and a change is a difference.
    Level,
    /// As `Level`, but more is better.
    Margin,
}

pub struct Figure {
    pub name: &'static str,
    value: fn(&Score) -> Option<f64>,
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

pub const FIGURES: [Figure; 8] = [
    row("Fibers", 0, Kind::Amount, |it| {
        Some(it.totals.fibers as f64)
    }),
    row("Crosstalk", 0, Kind::Amount, |it| {
        Some(it.totals.crosstalk as f64)
    }),
    row("Crosstalk per slot", 1, Kind::Amount, |it| {
        Some(it.totals.average_crosstalk())
    }),
    row("Blocked", 0, Kind::Level, |it| Some(it.blocked as f64)),
    row("Worst margin, dB", 1, Kind::Margin, |it| it.worst.margin_db),
    row("Worst crosstalk, dB", 1, Kind::Level, |it| {
        it.worst.crosstalk_db
    }),
    row("Wasted slots", 0, Kind::Level, |it| {
        Some(it.totals.wasted_slots as f64)
    }),
    row("Cores lit", 0, Kind::Amount, |it| {
        Some(it.totals.cores as f64)
    }),
];

impl Figure {
    pub fn is_known(&self, score: &Score) -> bool {
        (self.value)(score).is_some()
    }

    pub fn text(&self, score: &Score) -> String {
        // Where nothing leaks in there is no level, and without a level or a format no margin.
        let nothing = if self.kind == Kind::Margin {
            "n/a"
        } else {
            "none"
        };
        (self.value)(score).map_or(nothing.into(), |value| figure(value, self.places))
    }

    pub fn change(&self, ours: &Score, theirs: &Score) -> String {
        match (self.value)(ours).zip((self.value)(theirs)) {
            None => "-".into(),
            Some((ours, theirs)) if self.kind == Kind::Amount || ours == theirs => {
                percent_change(ours, theirs)
            }
            Some((ours, theirs)) => {
                format!(
                    "{}{}",
                    if ours > theirs { "+" } else { "" },
                    figure(ours - theirs, self.places)
                )
            }
        }
    }

    /// `Less` where ours is better.
    pub fn rank(&self, ours: &Score, theirs: &Score) -> Ordering {
        let order = (self.value)(ours)
            .zip((self.value)(theirs))
            .map_or(Ordering::Equal, |(a, b)| a.total_cmp(&b));
        if self.kind == Kind::Margin {
            order.reverse()
        } else {
            order
        }
    }
}
