//! GML, as the Topology Zoo and NetworkX write it.

use std::ops::Range;

use super::tree::Attributes;
use super::{Draft, lacks};
use crate::formats::Diagnostic;
use crate::formats::decode::Text;

fn tokens(text: &str) -> impl Iterator<Item = Range<usize>> {
    let mut at = 0;
    std::iter::from_fn(move || {
        loop {
            at = text.len() - text[at..].trim_start().len();
            let (start, rest) = (at, &text[at..]);
            at += match rest.chars().next()? {
                '#' => rest.find('\n').unwrap_or(rest.len()),
                '"' => rest[1..].find('"').map_or(rest.len(), |end| end + 2),
                '[' | ']' => 1,
                _ => rest
                    .find(|it: char| it.is_whitespace() || "[]".contains(it))
                    .unwrap_or(rest.len()),
            };
            if !rest.starts_with('#') {
                return Some(start..at);
            }
        }
    })
}

/// GML writes `&` and all that is not ASCII as entities.
fn unescaped(text: &str) -> String {
    let letter = |name: &str| match name.strip_prefix('#') {
        Some(code) => char::from_u32(
            code.strip_prefix('x')
                .map_or(code.parse(), |hex| u32::from_str_radix(hex, 16))
                .ok()?,
        ),
        None => [
            ("amp", '&'),
            ("quot", '"'),
            ("lt", '<'),
            ("gt", '>'),
            ("apos", '\''),
        ]
        .iter()
        .find(|it| it.0 == name)
        .map(|it| it.1),
    };
    let mut parts = text.trim_matches('"').split('&');
    let first = parts.next().unwrap_or_default().to_owned();
    parts.fold(first, |plain, part| {
        match part
            .split_once(';')
            .and_then(|(name, rest)| Some((letter(name)?, rest)))
        {
            Some((letter, rest)) => format!("{plain}{letter}{rest}"),
            None => format!("{plain}&{part}"),
        }
    })
}

pub fn read(text: &Text) -> Result<Draft, Diagnostic> {
    let mut draft = Draft {
        directed: Some(false),
        ..Draft::of("GML")
    };
    let (mut tokens, word) = (tokens(&text.content), |span: &Range<usize>| {
        &text.content[span.clone()]
    });
    // The lists that are open. What lies deeper than a node or an edge counts as its own.
    let (mut open, mut values): (Vec<Range<usize>>, _) = (Vec::new(), Attributes(Vec::new()));
    while let Some(key) = tokens.next() {
        if word(&key) == "]" {
            let closed = open.pop().ok_or_else(|| {
                Diagnostic::new("this ] closes nothing", "remove it").at(text.place(key))
            })?;
            if open.len() == 1 {
                add(&mut draft, word(&closed), &values)
                    .map_err(|diagnostic| diagnostic.at(text.place(closed)))?;
                values.0.clear();
            }
            continue;
        }
        let value = tokens
            .next()
            .ok_or_else(|| lacks(word(&key), "value").at(text.place(key.clone())))?;
        match (open.len(), word(&key), word(&value)) {
            (_, _, "[") => open.push(key),
            (1, "directed", value) => draft.directed = Some(value == "1"),
            (1, "label" | "name", value) => draft.name = Some(unescaped(value)),
            (2.., key, value) => values.0.push((key.into(), unescaped(value))),
            _ => {}
        }
    }
    match open.pop() {
        Some(list) => Err(Diagnostic::new(
            "this list is never closed",
            "fetch or copy the file again, whole",
        )
        .at(text.place(list))),
        None => Ok(draft),
    }
}

fn add(draft: &mut Draft, kind: &str, values: &Attributes) -> Result<(), Diagnostic> {
    let require = |key| {
        values
            .get(&[key])
            .ok_or_else(|| lacks(&format!("this {kind}"), key))
    };
    match kind {
        "node" => values.add_node(draft, require("id")?),
        "edge" => values.add_link(draft, require("source")?, require("target")?)?,
        _ => {}
    }
    Ok(())
}
