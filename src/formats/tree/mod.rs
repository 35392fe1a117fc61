//! One tree for JSON, XML and GML. It notes each entry that a reader asks for, and reports the
//! rest, so no reader can drop a key in silence.

mod builder;
mod entry;
mod gml;
mod json;
mod markup;

use std::cell::Cell;
use std::collections::BTreeSet;

pub use builder::Builder;
pub use entry::Entry;

use super::account::{Account, Finding, shortened};
use super::decode::Text;

/// A part of `Tree::strings`.
#[derive(Clone, Copy, Debug, Default)]
struct Span {
    start: u32,
    end: u32,
}

#[derive(Debug)]
struct Item {
    /// Empty for the items of a JSON list.
    key: Cell<Span>,
    value: Option<Span>,
    /// The index after its last descendant.
    end: u32,
    /// Where it begins in the file.
    offset: u32,
    is_read: Cell<bool>,
    is_ignored: Cell<bool>,
}

/// Its items are in the file's order, each before its descendants.
pub struct Tree<'a> {
    text: &'a Text,
    items: Vec<Item>,
    strings: String,
}

impl Tree<'_> {
    pub fn root(&self) -> Entry<'_> {
        Entry::new(self, 0)
    }

    fn string(&self, span: Span) -> &str {
        &self.strings[span.start as usize..span.end as usize]
    }

    /// Reports each key, once for all records of a kind, of which nothing was read.
    pub fn report_unread(&self, account: &mut Account) {
        let mut next_read = vec![u32::MAX; self.items.len() + 1];
        for (index, item) in self.items.iter().enumerate().rev() {
            next_read[index] = if item.is_read.get() {
                index as u32
            } else {
                next_read[index + 1]
            };
        }
        let mut unread = Unread {
            next_read,
            seen: BTreeSet::new(),
            found: Vec::new(),
        };
        unread.collect(self.root(), "");
        unread.found.sort_by_key(|(holder, _)| *holder);
        for (holder, key) in unread.found {
            account.add(
                Finding::UnreadKey,
                &shortened(holder),
                shortened(key),
                || None,
            );
        }
    }
}

/// Different keys past this many are not even counted.
const MOST_UNREAD_KEYS: usize = 10_000;

struct Unread<'a> {
    /// By item: the first from there on that was read.
    next_read: Vec<u32>,
    seen: BTreeSet<(&'a str, &'a str)>,
    /// Each key, after the key that holds it.
    found: Vec<(&'a str, &'a str)>,
}

impl<'a> Unread<'a> {
    fn collect(&mut self, parent: Entry<'a>, holder: &'a str) {
        for entry in parent
            .entries()
            .filter(|entry| !entry.item().is_ignored.get())
        {
            let key = Some(entry.key()).filter(|key| !key.is_empty());
            if self.next_read[entry.index] < entry.item().end {
                self.collect(entry, key.unwrap_or(holder));
            } else if self.found.len() < MOST_UNREAD_KEYS {
                let unread = (holder, key.unwrap_or("some items"));
                self.found
                    .extend(self.seen.insert(unread).then_some(unread));
            }
        }
    }
}
