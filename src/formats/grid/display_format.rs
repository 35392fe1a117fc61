//! The unit in a spreadsheet's number format, such as `0.0" Gb/s"`.

use crate::formats::units::{self, Evidence, Measure};

/// Whether a section's condition, such as `[>=1000]`, holds. One without a condition always does.
fn applies(section: &str, value: f64) -> bool {
    let mut brackets = section
        .split('[')
        .skip(1)
        .filter_map(|rest| rest.split(']').next());
    let Some(condition) = brackets.find(|it| it.starts_with(['<', '>', '='])) else {
        return true;
    };
    let bound = condition.trim_start_matches(['<', '>', '=']);
    let signs = &condition[..condition.len() - bound.len()];
    bound.trim().parse().is_ok_and(|bound: f64| {
        signs.contains('<') && value < bound
            || signs.contains('>') && value > bound
            || signs.contains('=') && value == bound
    })
}

/// The text that a section shows beside the digits, and by how many thousands it divides them.
fn literal_and_scale(section: &str) -> (String, i32) {
    let section = section.replace("General", "0").replace("GENERAL", "0");
    let (mut letters, mut literal, mut commas) = (section.chars(), String::new(), 0);
    while let Some(letter) = letters.next() {
        match letter {
            '"' => literal.extend(letters.by_ref().take_while(|&it| it != '"')),
            '\\' => literal.extend(letters.next()),
            // Padding, by the width of the next sign or with it.
            '_' | '*' => _ = letters.next(),
            '[' => {
                let inside: String = letters.by_ref().take_while(|&it| it != ']').collect();
                literal.extend(inside.strip_prefix('$').and_then(|it| it.split('-').next()));
            }
            '0' | '#' | '?' => commas = 0,
            ',' => commas += 1,
            'E' | 'e' if letters.as_str().starts_with(['+', '-']) => {}
            '.' | '@' | '+' | '-' => {}
            _ => literal.push(letter),
        }
    }
    (literal, commas)
}

/// Whether a format may name a unit at all. Most do not, and need not be kept.
pub fn shows_more_than_digits(format: &str) -> bool {
    format
        .split(';')
        .any(|section| section_unit(section).is_some())
}

fn section_unit(section: &str) -> Option<Measure> {
    let (literal, thousands) = literal_and_scale(section);
    let literal = literal.trim_matches([' ', '(', ')', '\u{a0}']);
    let unit =
        match units::unit_alone(literal).map_or_else(|| units::unit_in(literal), Evidence::Unit) {
            Evidence::Unit(unit) => unit,
            _ if thousands > 0 => Measure::UNKNOWN,
            Evidence::Nothing if !literal.contains(char::is_alphabetic) => return None,
            _ => Measure::UNKNOWN,
        };
    Some(unit.times(0.001_f64.powi(thousands)))
}

/// What 1 of the stored `value` stands for, going by how it is shown.
pub fn unit(format: &str, value: f64) -> Option<Measure> {
    section_unit(format.split(';').find(|section| applies(section, value))?)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_format_gives_the_unit_of_the_stored_number() {
        let by_size = r#"[>=1000]0.0," Tb/s";0" Gb/s""#;
        for (format, value, expected) in [
            (r#"0" Gb/s""#, 100.0, Some(Measure::Gbps(1.0))),
            (r"General\G", 100.0, Some(Measure::Gbps(1.0))),
            (r#"#,##0.0,"Gbps""#, 5000.0, Some(Measure::Gbps(0.001))),
            (by_size, 1200.0, Some(Measure::Gbps(1.0))),
            (by_size, 400.0, Some(Measure::Gbps(1.0))),
            (r#"0\ "km""#, 9.0, Some(Measure::Km(1.0))),
            ("0%", 1.0, Some(Measure::Other("percent"))),
            (r#"_(* #,##0_);[Red](#,##0);"-""#, 8.0, None),
            ("0.00E+00", 8.0, None),
        ] {
            assert_eq!(unit(format, value), expected, "{format}");
        }
    }
}
