//! How names are matched, and how names and figures are written for people.

use std::borrow::Cow;

use unicode_normalization::UnicodeNormalization;

fn is_invisible(letter: char) -> bool {
    matches!(
        letter,
        '\u{200b}' | '\u{2060}' | '\u{feff}' | '\u{ad}' | '\u{200e}' | '\u{200f}'
    )
}

/// Composed, with single spaces and none at the ends.
pub fn tidy(name: &str) -> Cow<'_, str> {
    let plain = name
        .bytes()
        .all(|byte| byte.is_ascii_graphic() || byte == b' ');
    if plain && !name.contains("  ") {
        return Cow::Borrowed(name.trim());
    }
    let composed: String = name.nfc().filter(|&letter| !is_invisible(letter)).collect();
    Cow::Owned(composed.split_whitespace().collect::<Vec<_>>().join(" "))
}

/// Equal for all spellings that mean the same name.
pub fn fold(name: &str) -> String {
    tidy(name)
        .to_lowercase()
        .replace('ß', "ss")
        .replace('ς', "σ")
}

/// Control characters, and those that reorder or break the line around them.
pub fn steers_terminal(letter: char) -> bool {
    letter.is_control() || matches!(letter, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}

/// Safe to send to a terminal as part of one line.
pub fn printable(text: &str) -> Cow<'_, str> {
    if !text.chars().any(steers_terminal) {
        return Cow::Borrowed(text);
    }
    let shown = |letter| match letter {
        '\t' | '\n' | '\r' => ' ',
        _ if steers_terminal(letter) => '\u{fffd}',
        _ => letter,
    };
    Cow::Owned(text.chars().map(shown).collect())
}

/// The known name that `typed` most likely meant, if any is close.
pub fn nearest<'a>(typed: &str, known: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let typed: String = fold(typed).chars().take(60).collect();
    let likeness = |name: &str| {
        let name = fold(name);
        let edits = strsim::normalized_damerau_levenshtein(&typed, &name);
        let begins = typed.len() >= 3 && (name.starts_with(&typed) || typed.starts_with(&name));
        if begins { edits.max(0.7) } else { edits }
    };
    let scored = known.into_iter().map(|name| (likeness(name), name));
    let best = scored.reduce(|best, next| if next.0 > best.0 { next } else { best })?;
    (best.0 >= 0.5).then_some(best.1)
}

/// 1234567 as 1,234,567.
pub fn grouped(number: impl TryInto<u64>) -> String {
    let digits = number.try_into().unwrap_or(u64::MAX).to_string();
    let mut text = String::new();
    for (index, digit) in digits.chars().enumerate() {
        if index > 0 && (digits.len() - index).is_multiple_of(3) {
            text.push(',');
        }
        text.push(digit);
    }
    text
}

/// As `grouped`, rounded to so many decimal places.
pub fn figure(value: f64, places: usize) -> String {
    let text = format!("{:.places$}", value.abs());
    let (whole, fraction) = text.split_at(text.find('.').unwrap_or(text.len()));
    let sign = if value < 0.0 && text.contains(|digit| ('1'..='9').contains(&digit)) {
        "-"
    } else {
        ""
    };
    format!(
        "{sign}{}{fraction}",
        grouped(whole.parse::<u64>().unwrap_or(u64::MAX))
    )
}

/// "1 fiber", "2 fibers".
pub fn counted(count: impl TryInto<u64>, noun: &str) -> String {
    let count = count.try_into().unwrap_or(u64::MAX);
    format!(
        "{} {noun}{}",
        grouped(count),
        if count == 1 { "" } else { "s" }
    )
}

/// The first few names, and how many more there are.
pub fn listed<T: AsRef<str>>(names: impl IntoIterator<Item = T>, most: usize) -> String {
    let mut names = names.into_iter();
    let shown: Vec<_> = names
        .by_ref()
        .take(most)
        .map(|name| name.as_ref().to_owned())
        .collect();
    match names.count() {
        0 => shown.join(", "),
        more => format!("{} and {} more", shown.join(", "), grouped(more)),
    }
}

/// How `value` differs from `base`, as "-23%". A change from nothing has no percentage.
pub fn percent_change(value: f64, base: f64) -> String {
    if value == base {
        "same".into()
    } else if base == 0.0 {
        "from 0".into()
    } else if (value / base - 1.0).abs() < 0.0095 {
        format!("{:+.1}%", (value / base - 1.0) * 100.0)
    } else {
        format!("{:+.0}%", (value / base - 1.0) * 100.0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn spellings_of_a_name_fold_together() {
        assert_eq!(
            fold(" ZU\u{308}RICH\u{a0} Nord\u{200b}"),
            fold("Zürich Nord")
        );
        assert_eq!(fold("GIESSEN"), fold("Gießen"));
        assert_ne!(fold("Zurich"), fold("Zürich"));
    }

    #[test]
    fn escapes_and_overrides_never_stay() {
        assert_eq!(
            printable("a\x1b[2J\u{9b}\u{202e}\nb"),
            "a\u{fffd}[2J\u{fffd}\u{fffd} b"
        );
    }

    #[test]
    fn only_close_names_are_suggested() {
        let known = ["Seattle", "Salt Lake City"];
        assert_eq!(nearest("seatle", known), Some("Seattle"));
        assert_eq!(nearest("salt", known), Some("Salt Lake City"));
        assert_eq!(nearest("Oslo", known), None);
    }

    #[test]
    fn figures_read_well() {
        assert_eq!(grouped(2_991_100), "2,991,100");
        assert_eq!(
            [figure(-1234.56, 1), figure(-0.04, 1), figure(999.5, 0)],
            ["-1,234.6", "0.0", "1,000"]
        );
        assert_eq!(percent_change(34.0, 44.0), "-23%");
        assert_eq!(listed(["a", "b", "c"], 2), "a, b and 1 more");
    }
}
