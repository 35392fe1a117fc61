//! One key of a tree. Asking for its value marks it as read; looking for it does not.

use super::{Item, Tree};
use crate::formats::account::quoted;
use crate::formats::{Diagnostic, Location};

const REMEDY: &str = "mend the file, or export it again from its tool";

#[derive(Clone, Copy)]
pub struct Entry<'a> {
    tree: &'a Tree<'a>,
    pub(super) index: usize,
}

impl PartialEq for Entry<'_> {
    fn eq(&self, other: &Self) -> bool {
        self.index == other.index
    }
}

impl<'a> Entry<'a> {
    pub(super) fn new(tree: &'a Tree<'a>, index: usize) -> Self {
        Self { tree, index }
    }

    pub(super) fn item(self) -> &'a Item {
        &self.tree.items[self.index]
    }

    pub fn key(self) -> &'a str {
        self.tree.string(self.item().key.get())
    }

    /// Gives it the value of `name` as its key, for a format that declares its keys elsewhere.
    pub fn rename(self, name: Self) {
        self.item().key.set(name.item().value.unwrap_or_default());
    }

    /// The file's text from here on.
    pub fn source(self) -> &'a str {
        let content = &self.tree.text.content;
        &content[content.floor_char_boundary(self.item().offset as usize)..]
    }

    pub fn place(self) -> Location {
        let offset = self.item().offset as usize;
        self.tree.text.place(offset..offset + 1)
    }

    pub fn line(self) -> usize {
        self.tree.text.line_of(self.item().offset as usize)
    }

    pub fn error(self, cause: impl Into<String>) -> Diagnostic {
        Diagnostic::new(cause, REMEDY).at(self.place())
    }

    /// Its attributes, members or items.
    pub fn entries(self) -> impl Iterator<Item = Self> + Clone {
        let within = move |index: usize| {
            (index < self.item().end as usize).then_some(Self { index, ..self })
        };
        std::iter::successors(within(self.index + 1), move |entry| {
            within(entry.item().end as usize)
        })
    }

    pub fn descendants(self) -> impl Iterator<Item = Self> {
        (self.index + 1..self.item().end as usize).map(move |index| Self { index, ..self })
    }

    pub fn child(self, key: &str) -> Option<Self> {
        self.entries().find(|entry| entry.key() == key)
    }

    pub fn at(self, path: &[&str]) -> Option<Self> {
        path.iter().try_fold(self, |entry, key| entry.child(key))
    }

    /// Marks it, but not what it holds.
    pub fn mark(self) -> Self {
        self.item().is_read.set(true);
        self
    }

    /// Marks it with all that it holds, for what means nothing or is told of in other words.
    pub fn dismiss(self) {
        self.descendants()
            .chain([self])
            .for_each(|entry| _ = entry.mark());
    }

    /// Takes it out of the report, without making what holds it count as read.
    pub fn ignore(self) {
        self.item().is_ignored.set(true);
    }

    pub fn dismiss_keys(self, keys: &[&str]) {
        self.entries()
            .filter(|entry| keys.contains(&entry.key()))
            .for_each(Self::dismiss);
    }

    /// The elements of one name, as XML and GML repeat them.
    pub fn records(self, key: &'a str) -> impl Iterator<Item = Self> {
        self.mark()
            .entries()
            .filter(move |entry| entry.key() == key)
            .map(Self::mark)
    }

    /// The items of the JSON list under `key`.
    pub fn list(self, key: &str) -> impl Iterator<Item = Self> + use<'a> {
        let list = self.child(key).filter(|list| list.peek().is_none());
        list.into_iter().flat_map(|list| list.records(""))
    }

    /// Its value, which stays unread.
    pub fn peek(self) -> Option<&'a str> {
        self.item().value.map(|span| self.tree.string(span).trim())
    }

    /// None where it is empty, or holds other entries in place of a value.
    pub fn text(self) -> Option<&'a str> {
        if self.peek().is_some() || self.entries().next().is_none() {
            self.mark();
        }
        self.peek().filter(|text| !text.is_empty())
    }

    /// A name, which JSON may give as a list, for a node of a grid.
    pub fn name(self) -> Option<String> {
        let parts = || {
            self.entries()
                .map(|part| part.key().is_empty().then(|| part.name())?)
                .collect::<Option<Vec<_>>>()
        };
        self.text()
            .map(Into::into)
            .or_else(|| Some(parts()?.join("_")).filter(|name| !name.is_empty()))
    }

    pub fn get(self, key: &str) -> Option<&'a str> {
        self.child(key)?.text()
    }

    pub fn lacks(self, kind: &str, key: &str) -> Diagnostic {
        self.error(format!("this {kind} has no `{key}`"))
    }

    pub fn require(self, kind: &str, key: &str) -> Result<&'a str, Diagnostic> {
        self.get(key).ok_or_else(|| self.lacks(kind, key))
    }

    pub fn number(self) -> Result<Option<f64>, Diagnostic> {
        let parse = |text: &str| text.parse().ok().filter(|value: &f64| value.is_finite());
        let unreadable = |text| {
            self.error(format!(
                "`{}` is {}, which is not a number",
                self.key(),
                quoted(text)
            ))
        };
        self.text()
            .map(|text| parse(text).ok_or_else(|| unreadable(text)))
            .transpose()
    }

    /// Under the first of `keys` that is there.
    pub fn number_under(self, keys: &[&str]) -> Result<Option<f64>, Diagnostic> {
        keys.iter()
            .find_map(|key| self.child(key))
            .map_or(Ok(None), Self::number)
    }

    pub fn flag(self, key: &str) -> Result<Option<bool>, Diagnostic> {
        let read = |text: &str| match &*text.to_lowercase() {
            "true" | "1" | "yes" => Ok(true),
            "false" | "0" | "no" => Ok(false),
            _ => Err(self.error(format!(
                "`{key}` is {}, which is neither true nor false",
                quoted(text)
            ))),
        };
        self.get(key).map(read).transpose()
    }
}
