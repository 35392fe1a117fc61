//! Weighs all that a table says about the unit of one cell.

use super::cell::Cell;
use crate::formats::Diagnostic;
use crate::formats::account::quoted;
use crate::formats::units::{self, Measure};

/// A unit, and what names it.
#[derive(Clone, Debug)]
pub struct StatedUnit {
    pub measure: Measure,
    /// Such as `the heading "Gb/s"`.
    pub source: String,
}

impl StatedUnit {
    pub fn new(measure: Measure, kind: &str, text: &str) -> Self {
        Self {
            measure,
            source: format!("the {kind} {}", quoted(text)),
        }
    }

    pub fn conflict(&self, other: &Self) -> Diagnostic {
        let cause = format!(
            "{} says {}, but {} says {}",
            self.source, self.measure, other.source, other.measure
        );
        Diagnostic::new(cause, "make them agree")
    }
}

/// The unit on which a cell's display format, its row's unit cell and its heading agree. A unit
/// that is typed in the cell itself overrides the heading, as `400G` does under `slots`.
pub fn unit_of(
    cell: &Cell,
    unit_cell: &str,
    heading: Option<&StatedUnit>,
) -> Result<Option<Measure>, Diagnostic> {
    let shown = cell
        .shown_unit()
        .filter(|&unit| unit != Measure::UNKNOWN || heading.is_none());
    if shown.is_none() && unit_cell.is_empty() {
        return Ok(heading.map(|it| it.measure));
    }
    let beside = match units::unit_alone(unit_cell) {
        None if !unit_cell.is_empty() => {
            let cause = format!("{} is not a unit that is known", quoted(unit_cell));
            return Err(Diagnostic::new(
                cause,
                "write slots, Gb/s, km, m or the like",
            ));
        }
        unit => unit.map(|unit| StatedUnit::new(unit, "unit", unit_cell)),
    };
    let typed = units::unit_alone(cell.text.trim_start_matches(|it: char| !it.is_alphabetic()));
    let typed = typed.map(|unit| StatedUnit::new(unit, "cell", &cell.text));
    let shown = shown.map(|measure| StatedUnit {
        measure,
        source: "this cell's format".into(),
    });
    let mut all = [shown.as_ref(), beside.as_ref(), typed.as_ref().or(heading)]
        .into_iter()
        .flatten();
    let first = all.next();
    match first.zip(all.find(|it| Some(it.measure) != first.map(|first| first.measure))) {
        Some((first, other)) => Err(first.conflict(other)),
        None => Ok(first.map(|it| it.measure)),
    }
}
