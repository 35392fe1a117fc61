//! The size in a cell, and the unit that the text around a table gives to it.

use crate::formats::Diagnostic;
use crate::formats::account::quoted;
use crate::formats::export::unguarded;
use crate::formats::grid::{self, Cell, Row, Sheet, StatedUnit};
use crate::formats::number::{self, Style, Unit};
use crate::formats::units::{self, Evidence, Measure};
use crate::model::Size;

/// What a plain number means under one heading, or in one matrix.
#[derive(Clone, Debug)]
pub enum PlainUnit {
    Stated(StatedUnit),
    /// Nothing names a unit, and the manual says that this means slots.
    Slots,
    /// A plain number is an error, for this cause.
    InDoubt(String),
}

impl PlainUnit {
    /// None where the text says nothing of a unit. `kind` is what the text is, such as "heading".
    pub fn named_in(kind: &str, text: &str) -> Option<Self> {
        let source = format!("the {kind} {}", quoted(text));
        Some(match units::unit_in(text) {
            Evidence::Nothing => return None,
            Evidence::Unit(measure) => Self::Stated(StatedUnit { measure, source }),
            Evidence::Amount(amount) if !amount.is_size() => return None,
            Evidence::Amount(amount) => {
                Self::InDoubt(format!("{source} may mean {amount}, or not"))
            }
            Evidence::Conflict(first, second) => {
                Self::InDoubt(format!("{source} names both {first} and {second}"))
            }
        })
    }

    pub fn stated(&self) -> Option<&StatedUnit> {
        match self {
            Self::Stated(unit) => Some(unit),
            _ => None,
        }
    }

    /// For `check --explain`.
    pub fn describe(&self) -> String {
        match self {
            Self::Stated(unit) if unit.source.starts_with("the heading") => {
                format!("in {}", unit.measure)
            }
            Self::Stated(unit) => format!("in {}, by {}", unit.measure, unit.source),
            Self::Slots => "in slots, unless a cell names or shows another unit".into(),
            Self::InDoubt(cause) => format!("in each cell's own unit, as {cause}"),
        }
    }

    pub fn size(&self, cell: &Cell, unit_cell: &str, style: Style) -> Result<Size, Diagnostic> {
        let text = unguarded(cell.amount()?);
        let doubt = |cause: &str| {
            let remedy = "name one unit in the heading, as `slots`, `gbps` or \"x100 Gb/s\", or in the cell, as 400G";
            Diagnostic::new(
                format!("the size {text} has no unit that is sure: {cause}"),
                remedy,
            )
        };
        let unit = match (grid::unit_of(cell, unit_cell, self.stated())?, self) {
            (Some(Measure::Slots(1.0)), _) | (None, Self::Slots | Self::Stated(_)) => Unit::Slots,
            (Some(Measure::Slots(slots)), _) => Unit::Width(slots),
            (Some(Measure::Gbps(gbps)), _) => Unit::Rate(gbps),
            _ if text.ends_with(char::is_alphabetic) => Unit::Unknown,
            (Some(other), _) => return Err(doubt(&format!("it is given in {other}"))),
            (None, Self::InDoubt(cause)) => return Err(doubt(cause)),
        };
        number::size(text, unit, cell.style(style))
    }
}

/// The texts above a table's header, each with what it is, and last the name of its sheet.
pub fn captions(sheet: &Sheet, header: &Row) -> Vec<(&'static str, String)> {
    let mut captions = Vec::new();
    for row in sheet.titles(header) {
        // A comma in a title parts it into cells, and "Unit" may stand in one and "Gb/s" in the next.
        let cells: Vec<_> = row
            .filled()
            .take(20)
            .map(|(_, cell)| &cell.text[..cell.text.floor_char_boundary(400)])
            .collect();
        captions.push(("title", cells.join(", ")));
    }
    captions.extend(sheet.name().map(|name| ("sheet name", name.into())));
    captions
}

/// What the captions say of the unit of sizes. Two that disagree leave it in doubt.
pub fn captioned_unit(captions: &[(&str, String)]) -> Option<PlainUnit> {
    let named: Vec<_> = captions
        .iter()
        .filter_map(|(kind, text)| PlainUnit::named_in(kind, text))
        .collect();
    let mut sizes = named
        .iter()
        .filter_map(PlainUnit::stated)
        .filter(|unit| unit.measure.is_size());
    let Some(first) = sizes.next() else {
        return named.into_iter().next();
    };
    Some(match sizes.find(|other| other.measure != first.measure) {
        Some(other) => PlainUnit::InDoubt(first.conflict(other).cause),
        None => PlainUnit::Stated(first.clone()),
    })
}
