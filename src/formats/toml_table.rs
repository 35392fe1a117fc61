//! Reads TOML key by key, so that all of a file's diagnostics are found in one pass.

use std::cell::RefCell;
use std::ops::{Range, RangeInclusive};

use toml::Spanned;
use toml::de::{DeTable, DeValue};

use super::budget::Budget;
use super::decode::Text;
use super::number::{real_in, whole_in};
use super::{Diagnostic, Diagnostics};
use crate::model::Word;
use crate::model::text::{fold, listed};

const MOST_SYNTAX_ERRORS: usize = 1000;

pub struct Document<'a> {
    pub text: &'a Text,
    /// Where the part that was parsed begins in the text.
    offset: usize,
    pub diagnostics: RefCell<Diagnostics>,
}

#[derive(Clone)]
pub struct Table<'a> {
    document: &'a Document<'a>,
    entries: &'a DeTable<'a>,
    pub span: Range<usize>,
}

#[derive(Clone)]
pub struct Value<'a> {
    document: &'a Document<'a>,
    key: &'a str,
    value: &'a Spanned<DeValue<'a>>,
}

pub(super) fn is_key(written: &str, key: &str) -> bool {
    written == key || fold(written).replace(['-', ' '], "_") == key
}

/// The parser holds all of its tokens and tables at once. This overstates what they take.
fn charge(part: &str) -> Result<(), Diagnostic> {
    let cost = |byte| match byte {
        b'[' | b'{' | b'.' => 600,
        b'=' | b',' | b'\n' | b']' | b'}' | b'"' | b'\'' | b' ' | b'\t' => 100,
        _ => 2,
    };
    Budget::default().charge_bytes(part.bytes().map(cost).sum())
}

/// Hands the top table to `read`. Its result is dropped if the file has errors.
pub fn read<T>(
    file: &str,
    text: &Text,
    read: impl FnOnce(Table) -> Option<T>,
) -> (Option<T>, Vec<Diagnostic>) {
    let mut diagnostics = Diagnostics::of(file);
    let result = read_part(text, 0..text.content.len(), &mut diagnostics, read);
    (
        result.flatten().filter(|_| !diagnostics.has_errors()),
        diagnostics.finish(),
    )
}

/// For a file that is one long list of `[[tables]]`: hands `read` a megabyte of them at a time, so
/// that the file's size does not decide the parser's memory.
pub fn read_list(text: &Text, diagnostics: &mut Diagnostics, mut read: impl FnMut(Table)) {
    const PART_BYTES: usize = 1 << 20;
    let (content, mut start) = (&text.content, 0);
    while start < content.len() && !diagnostics.is_full() {
        let from = content.ceil_char_boundary(start + PART_BYTES);
        let mut ends = content[from..]
            .match_indices("\n[[")
            .map(|(at, _)| from + at + 1)
            .take(20);
        let is_outside_text = |&end: &usize| {
            ["\"\"\"", "'''"]
                .iter()
                .all(|quotes| content[start..end].matches(quotes).count() % 2 == 0)
        };
        let end = ends.find(is_outside_text).unwrap_or(content.len());
        read_part(text, start..end, diagnostics, &mut read);
        start = end;
    }
}

fn read_part<T>(
    text: &Text,
    part: Range<usize>,
    diagnostics: &mut Diagnostics,
    read: impl FnOnce(Table) -> T,
) -> Option<T> {
    let (offset, part) = (part.start, &text.content[part]);
    charge(part)
        .map_err(|refusal| diagnostics.add(refusal))
        .ok()?;
    let lent = std::mem::replace(diagnostics, Diagnostics::of(""));
    let document = Document {
        text,
        offset,
        diagnostics: RefCell::new(lent),
    };
    let (root, errors) = DeTable::parse_recoverable(part);
    let mut last_line = 0;
    for error in errors.iter().take(MOST_SYNTAX_ERRORS) {
        let place = text.place(document.in_text(error.span().unwrap_or(0..0)));
        // One slip often trips the parser several times in the same line.
        if std::mem::replace(&mut last_line, place.line) != place.line {
            let remedy = if place.excerpt.concat().contains(['“', '”', '‘', '’']) {
                "use straight quotes (\") around text"
            } else if place
                .excerpt
                .concat()
                .contains(|letter: char| letter.is_whitespace() && !letter.is_ascii())
            {
                "this line holds a no-break space: type a plain one in its place"
            } else {
                "write one `key = value` a line, each key once, with text in straight quotes and a point in decimals"
            };
            document
                .diagnostics
                .borrow_mut()
                .add(Diagnostic::new(format!("not TOML: {}", error.message()), remedy).at(place));
        }
    }
    let result = errors.is_empty().then(|| {
        read(Table {
            document: &document,
            entries: root.get_ref(),
            span: 0..0,
        })
    });
    *diagnostics = document.diagnostics.into_inner();
    result
}

impl Document<'_> {
    fn in_text(&self, span: Range<usize>) -> Range<usize> {
        self.offset + span.start..self.offset + span.end
    }

    fn report(&self, span: Range<usize>, diagnostic: Diagnostic) {
        self.diagnostics
            .borrow_mut()
            .add(diagnostic.at(self.text.place(self.in_text(span))));
    }
}

impl<'a> Table<'a> {
    pub fn report(&self, diagnostic: Diagnostic) {
        self.document.report(self.span.clone(), diagnostic);
    }

    pub fn line(&self) -> usize {
        self.document
            .text
            .line_of(self.document.offset + self.span.start)
    }

    pub fn has_errors(&self) -> bool {
        self.document.diagnostics.borrow().has_errors()
    }

    pub fn has_too_many_diagnostics(&self) -> bool {
        self.document.diagnostics.borrow().is_full()
    }

    pub fn entries(&self) -> impl Iterator<Item = (&'a str, Value<'a>)> + use<'a> {
        let document = self.document;
        self.entries.iter().map(move |(key, value)| {
            (
                &**key.get_ref(),
                Value {
                    document,
                    key: key.get_ref(),
                    value,
                },
            )
        })
    }

    pub fn allow_only(&self, keys: &[&str]) {
        let mut seen = vec![false; keys.len()];
        for key in self.entries.keys() {
            let diagnostic = match keys.iter().position(|known| is_key(key.get_ref(), known)) {
                Some(at) if !std::mem::replace(&mut seen[at], true) => continue,
                Some(at) => {
                    Diagnostic::new(format!("`{}` is given twice", keys[at]), "keep one of them")
                }
                None => Diagnostic::unknown(
                    "key",
                    key.get_ref(),
                    keys.iter().copied(),
                    &format!("the keys here are {}", keys.join(", ")),
                ),
            };
            self.document.report(key.span(), diagnostic);
        }
    }

    pub fn get(&self, key: &str) -> Option<Value<'a>> {
        let exact = self.entries().find(|(written, _)| *written == key);
        let is_plain = |written: &str| {
            written
                .bytes()
                .all(|byte| byte.is_ascii_lowercase() || byte == b'_')
        };
        exact
            .or_else(|| {
                self.entries()
                    .find(|(written, _)| !is_plain(written) && is_key(written, key))
            })
            .map(|it| it.1)
    }

    pub fn require(&self, key: &str, whose: &str) -> Option<Value<'a>> {
        let value = self.get(key);
        if value.is_none() {
            self.report(Diagnostic::new(
                format!("{whose} has no `{key}`"),
                format!("add a line `{key} = ...`"),
            ));
        }
        value
    }

    /// Overwrites `setting` if the key is there and good.
    pub fn update<T>(
        &self,
        key: &str,
        setting: &mut T,
        read: impl FnOnce(&Value<'a>) -> Option<T>,
    ) {
        if let Some(value) = self.get(key).as_ref().and_then(read) {
            *setting = value;
        }
    }

    /// The `[[key]]` tables.
    pub fn tables(&self, key: &str) -> Vec<Self> {
        self.get(key).map_or_else(Vec::new, |value| {
            value.items().filter_map(|item| item.table()).collect()
        })
    }
}

impl<'a> Value<'a> {
    pub fn report(&self, diagnostic: Diagnostic) {
        self.document.report(self.value.span(), diagnostic);
    }

    pub fn expected<T>(&self, what: &str) -> Option<T> {
        let written = self
            .document
            .text
            .content
            .get(self.document.in_text(self.value.span()))
            .and_then(|it| it.lines().next());
        self.report(Diagnostic::new(
            format!("`{}` cannot be {}", self.key, written.unwrap_or("this")),
            format!("give {what}"),
        ));
        None
    }

    pub fn is_list(&self) -> bool {
        self.value.get_ref().is_array()
    }

    /// A list's items. Anything else is a list of one.
    pub fn items(&self) -> impl Iterator<Item = Self> + use<'a> {
        let Self {
            document,
            key,
            value,
        } = *self;
        let items = value
            .get_ref()
            .as_array()
            .map_or(std::slice::from_ref(value), |items| items);
        items.iter().map(move |value| Self {
            document,
            key,
            value,
        })
    }

    pub fn table(&self) -> Option<Table<'a>> {
        let Some(entries) = self.value.get_ref().as_table() else {
            return self.expected(&format!(
                "a table, under a heading such as [{0}] or [[{0}]]",
                self.key
            ));
        };
        Some(Table {
            document: self.document,
            entries,
            span: self.value.span(),
        })
    }

    /// Text, or a number or truth value as it would be written in a cell.
    pub fn text(&self) -> Option<String> {
        match self.value.get_ref() {
            DeValue::String(text) => Some(text.to_string()),
            DeValue::Integer(whole) => match i64::from_str_radix(whole.as_str(), whole.radix()) {
                Ok(whole) => Some(whole.to_string()),
                Err(_) => self.expected("a smaller number"),
            },
            DeValue::Float(float) => Some(
                float
                    .as_str()
                    .parse::<f64>()
                    .map_or(float.as_str().into(), |it| it.to_string()),
            ),
            DeValue::Boolean(truth) => Some(truth.to_string()),
            _ => self.expected("one value, such as text in quotes or a number"),
        }
    }

    pub fn number(&self, range: RangeInclusive<f64>) -> Option<f64> {
        let value = real_in(&self.text()?, &range);
        value.or_else(|| {
            self.expected(&format!(
                "a number from {} to {}",
                range.start(),
                range.end()
            ))
        })
    }

    pub fn whole(&self, range: RangeInclusive<usize>) -> Option<usize> {
        let value = whole_in(&self.text()?, &range);
        value.or_else(|| {
            self.expected(&format!(
                "a whole number from {} to {}",
                range.start(),
                range.end()
            ))
        })
    }

    pub fn flag(&self) -> Option<bool> {
        fold(&self.text()?)
            .parse()
            .ok()
            .or_else(|| self.expected("true or false"))
    }

    pub fn word<T: Word>(&self) -> Option<T> {
        let choices = || listed(T::words().map(|word| format!("\"{word}\"")), 9);
        T::from_word(&self.text()?).or_else(|| self.expected(&format!("one of {}", choices())))
    }

    /// Exactly `N` items, each read by `read`.
    pub fn array<T, const N: usize>(
        &self,
        example: &str,
        read: impl Fn(&Self) -> Option<T>,
    ) -> Option<[T; N]> {
        if !self.is_list() || self.items().count() != N {
            return self.expected(&format!("a list such as {example}"));
        }
        self.items()
            .map(|item| read(&item))
            .collect::<Option<Vec<_>>>()?
            .try_into()
            .ok()
    }
}
