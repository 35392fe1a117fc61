//! GML into a tree: keys, each with a value or a list in brackets.

use std::ops::Range;

use html_escape::decode_html_entities;

use super::{Builder, Tree};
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

impl<'a> Tree<'a> {
    /// Whether `graph [` comes after nothing but a few keys with values.
    pub fn is_gml(text: &Text) -> bool {
        let words: Vec<_> = tokens(&text.content)
            .take(40)
            .map(|span| &text.content[span])
            .collect();
        words.chunks(2).any(|pair| pair == ["graph", "["])
    }

    pub fn of_gml(text: &'a Text) -> Result<Self, Diagnostic> {
        let (mut builder, mut tokens) = (Builder::new(text), tokens(&text.content));
        let word = |span: &Range<usize>| &text.content[span.clone()];
        let wrong = |cause: &str, span| {
            Diagnostic::new(cause, "mend the file, or export it again from its tool")
                .at(text.place(span))
        };
        builder.open("", 0)?;
        while let Some(key) = tokens.next() {
            match word(&key) {
                "]" if builder.depth() == 1 => return Err(wrong("this ] closes nothing", key)),
                "]" => builder.close(None)?,
                name if !name.starts_with(|it: char| it.is_alphabetic() || it == '_') => {
                    return Err(wrong("a key should stand here", key));
                }
                name => match tokens.next().as_ref().map(word) {
                    None | Some("]") => return Err(wrong("this key has no value", key)),
                    Some("[") => builder.open(name, key.start)?,
                    // GML writes `&` and all that is not ASCII as HTML's entities.
                    Some(value) => builder.leaf(
                        name,
                        &decode_html_entities(value.trim_matches('"')),
                        key.start,
                    )?,
                },
            }
        }
        if builder.depth() == 1 {
            builder.close(None)?;
        }
        builder.finish()
    }
}
