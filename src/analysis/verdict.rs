//! A comparison of `counter` with `co`, in sentences. `counter` is always their subject, so that
//! no percentage can be read the wrong way round.

use super::figures::{self, Difference, Figure};
use super::samples::Results;
use crate::model::Mode;
use crate::model::text::{counted, grouped};

/// Less GSNR than this changes no format.
const SLIGHT_DB: f64 = 0.3;

/// What `counter` and `co` are called.
type Names = [&'static str; 2];
const SHORT: Names = ["counter", "co"];
const IN_FULL: Names = ["counter-propagation", "co-propagation"];

/// Who blocks how many, if the two do not carry the same demands. The worse one comes first.
pub fn unequal_blocking(results: &Results) -> Option<String> {
    blocking_between(results, SHORT)
}

fn blocking_between(results: &Results, [counter, co]: Names) -> Option<String> {
    if results.is_comparable_with(Mode::Co) {
        return None;
    }
    let (ours, theirs) = (results.blocked(Mode::Counter)?, results.blocked(Mode::Co)?);
    let (how_many, ours, theirs) = if ours.median != theirs.median {
        ("", ours.median, theirs.median)
    } else if ours.most != theirs.most {
        ("up to ", ours.most, theirs.most)
    } else {
        return Some(format!("{counter} and {co} block different demands"));
    };
    let (worse, better) = if ours > theirs {
        (counter, co)
    } else {
        (co, counter)
    };
    let (more, fewer) = (
        counted(ours.max(theirs), "demand"),
        grouped(ours.min(theirs)),
    );
    Some(format!("{worse} blocks {how_many}{more}, {better} {fewer}"))
}

/// "17% fewer", from "-17%".
fn in_words(change: &str, [less, more]: [&str; 2]) -> String {
    match (change.strip_prefix('-'), change.strip_prefix('+')) {
        (Some(amount), _) => format!("{amount} {less}"),
        (_, Some(amount)) => format!("{amount} {more}"),
        _ => more.into(),
    }
}

/// The one sentence that matters most, without its full stop.
pub fn headline(results: &Results) -> String {
    headline_between(results, SHORT)
}

/// The same as a whole sentence, for a reader who has not met the designs' short names.
pub fn headline_in_full(results: &Results) -> String {
    let mut sentence = headline_between(results, IN_FULL) + ".";
    sentence[..1].make_ascii_uppercase();
    sentence
}

fn headline_between(results: &Results, names @ [counter, co]: Names) -> String {
    if let Some(blocking) = blocking_between(results, names) {
        return format!("{blocking}: no saving is claimed");
    }
    let fibers = figures::FIBERS;
    let [ours, theirs] = [Mode::Counter, Mode::Co].map(|mode| fibers.median_text(results, mode));
    match fibers.difference(results, Mode::Co) {
        Difference::Better(change) | Difference::Worse(change) => format!(
            "{counter} needs {} fibers than {co}: {ours} against {theirs}",
            in_words(&change, ["fewer", "more"])
        ),
        Difference::TooClose => format!(
            "Too close to tell: {counter} needs {} fibers, {co} {}",
            fibers.full_text(results, Mode::Counter),
            fibers.full_text(results, Mode::Co)
        ),
        _ if ours == "0" => "No demand is lit, so there is nothing to compare".into(),
        _ => format!("{counter} needs as many fibers as {co}: {ours}"),
    }
}

fn sentence(results: &Results, figure: Figure, subject: &str) -> Option<String> {
    let [ours, theirs] = [Mode::Counter, Mode::Co].map(|mode| figure.median_text(results, mode));
    let values = format!("{ours} against {theirs}");
    match figure.difference(results, Mode::Co) {
        Difference::NotComparable => None,
        Difference::Same => Some(format!("{subject} is the same in both: {ours}.")),
        Difference::TooClose => {
            let [ours, theirs] =
                [Mode::Counter, Mode::Co].map(|mode| figure.full_text(results, mode));
            Some(format!(
                "{subject} is too close to tell: {ours} against {theirs}."
            ))
        }
        Difference::Better(change) | Difference::Worse(change) => Some(format!(
            "{subject} is {} with counter: {values}.",
            in_words(&change, ["lower", "higher"])
        )),
    }
}

/// Crosstalk is one noise among several, so a large share of it may be no gain at all.
fn signal_gain(results: &Results) -> Option<String> {
    let [ours, theirs] =
        [Mode::Counter, Mode::Co].map(|mode| figures::LEAST_GSNR.spread(results, mode));
    let text = sentence(results, figures::LEAST_GSNR, "The least GSNR")?;
    let is_slight = (ours?.median - theirs?.median).abs() < SLIGHT_DB;
    Some(if is_slight {
        text + " In signal quality counter gains next to nothing here."
    } else {
        text
    })
}

/// A search that ran out of time may have left one design further from its best than the other.
fn room_left(results: &Results) -> Option<String> {
    let [ours, theirs, _] = results.optimized?.fiber_lower_bounds;
    let is_above = |mode, bound| {
        results
            .scores(mode)
            .any(|score| score.totals.fibers > bound)
    };
    (is_above(Mode::Counter, ours) || is_above(Mode::Co, theirs)).then(|| {
        format!(
            "A longer search may find fewer fibers: no fewer than {} for counter, {} for co.",
            grouped(ours),
            grouped(theirs)
        )
    })
}

/// What follows the headline: blocked demands, money and signal.
pub fn details(results: &Results) -> Vec<String> {
    let blocked = results.blocked(Mode::Counter).filter(|it| it.most > 0);
    if !results.is_comparable_with(Mode::Co) {
        return vec!["A design that carries less needs less, so the figures cannot be set against each other.".into()];
    }
    let blocked = blocked.map(|_| {
        let count = figures::BLOCKED.full_text(results, Mode::Counter);
        format!("Both designs block the same demands, which are left out: {count}.")
    });
    let mut all_scores = results.orders.iter().flatten();
    let has_own_cost = all_scores.any(|it| it.totals.cost != it.totals.fiber_km);
    let sentences = [
        blocked,
        sentence(results, figures::FIBER_KM, "Fiber-km"),
        sentence(results, figures::COST, "Cost").filter(|_| has_own_cost),
        sentence(results, figures::WORST_CROSSTALK, "The worst crosstalk"),
        signal_gain(results),
        sentence(results, figures::FORMATS, "The mean Gb/s per slot").filter(|_| {
            results
                .orders
                .iter()
                .flatten()
                .all(|it| it.margins_cover_all)
        }),
        room_left(results),
    ];
    sentences.into_iter().flatten().collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::analysis::samples::Score;

    /// Each order as the fibers and the blocked demands of `counter`, then of `co`.
    fn verdict(orders: &[[u64; 4]]) -> String {
        let score = |fibers, blocked| {
            let mut score = Score {
                blocked: blocked as usize,
                blocked_set: blocked,
                ..Score::default()
            };
            score.totals.fibers = fibers;
            score
        };
        let orders = orders
            .iter()
            .map(|it| vec![score(it[0], it[1]), score(it[2], it[3])]);
        headline(&Results {
            orders: orders.collect(),
            optimized: None,
        })
    }

    #[test]
    fn a_difference_in_decibels_is_that_of_the_printed_levels() {
        let told = |levels: [f64; 2]| {
            let scores = levels.map(|level| {
                let mut score = Score::default();
                score.worst.crosstalk_db = Some(level);
                score
            });
            let results = Results {
                orders: vec![scores.into()],
                optimized: None,
            };
            sentence(&results, figures::WORST_CROSSTALK, "It").unwrap()
        };
        assert_eq!(
            told([-30.76, -30.74]),
            "It is 0.1 dB lower with counter: -30.8 dB against -30.7 dB."
        );
        assert_eq!(
            told([-30.74, -30.86]),
            "It is 0.2 dB higher with counter: -30.7 dB against -30.9 dB."
        );
    }

    #[test]
    fn counter_is_the_subject_whoever_is_ahead() {
        assert_eq!(
            verdict(&[[36, 0, 42, 0]]),
            "counter needs 14% fewer fibers than co: 36 against 42"
        );
        assert_eq!(
            verdict(&[[44, 0, 40, 0]]),
            "counter needs 10% more fibers than co: 44 against 40"
        );
        assert_eq!(
            verdict(&[[4, 1, 4, 1]]),
            "counter needs as many fibers as co: 4"
        );
    }

    #[test]
    fn a_difference_inside_the_range_is_too_close_to_tell() {
        assert_eq!(
            verdict(&[[58, 0, 64, 0], [56, 0, 60, 0], [61, 0, 58, 0]]),
            "Too close to tell: counter needs 58 (56-61) fibers, co 60 (58-64)"
        );
    }

    #[test]
    fn blocking_comes_first_even_in_one_order_of_many() {
        assert_eq!(
            verdict(&[[21, 5, 0, 1000]]),
            "co blocks 1,000 demands, counter 5: no saving is claimed"
        );
        assert_eq!(
            verdict(&[[20, 0, 40, 0], [20, 0, 40, 0], [19, 2, 40, 0]]),
            "counter blocks up to 2 demands, co 0: no saving is claimed"
        );
    }
}
