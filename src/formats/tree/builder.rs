//! Builds a tree within the budget.

use std::cell::Cell;

use super::{Item, Span, Tree};
use crate::formats::Diagnostic;
use crate::formats::budget::Budget;
use crate::formats::decode::Text;
use crate::formats::xml::MOST_DEPTH;

/// An item, the room that its list may have to spare, and its share of the report.
const ITEM_BYTES: usize = 64;

pub struct Builder<'a> {
    tree: Tree<'a>,
    /// The items that are not yet closed.
    open: Vec<usize>,
    pub budget: Budget,
}

impl<'a> Builder<'a> {
    pub fn new(text: &'a Text) -> Self {
        Self {
            tree: Tree {
                text,
                items: Vec::new(),
                strings: String::new(),
            },
            open: Vec::new(),
            budget: Budget::default(),
        }
    }

    fn store(&mut self, text: &str) -> Result<Span, Diagnostic> {
        self.budget.charge_bytes(2 * text.len())?;
        let start = self.tree.strings.len() as u32;
        self.tree.strings.push_str(text);
        Ok(Span {
            start,
            end: self.tree.strings.len() as u32,
        })
    }

    pub fn depth(&self) -> usize {
        self.open.len()
    }

    pub fn open(&mut self, key: &str, offset: usize) -> Result<(), Diagnostic> {
        if self.depth() > MOST_DEPTH {
            let cause = format!("this file nests more than {MOST_DEPTH} deep");
            return Err(Diagnostic::new(cause, "export it again from its tool")
                .at(self.tree.text.place(offset..offset)));
        }
        self.budget.charge_bytes(ITEM_BYTES)?;
        let key = Cell::new(self.store(key)?);
        self.open.push(self.tree.items.len());
        let (is_read, is_ignored) = Default::default();
        self.tree.items.push(Item {
            key,
            value: None,
            end: 0,
            offset: offset as u32,
            is_read,
            is_ignored,
        });
        Ok(())
    }

    /// Closes the innermost open item.
    pub fn close(&mut self, value: Option<&str>) -> Result<(), Diagnostic> {
        let (value, end) = (
            value.map(|value| self.store(value)).transpose()?,
            self.tree.items.len() as u32,
        );
        if let Some(item) = self.open.pop().map(|index| &mut self.tree.items[index]) {
            (item.value, item.end) = (value, end);
        }
        Ok(())
    }

    pub fn leaf(&mut self, key: &str, value: &str, offset: usize) -> Result<(), Diagnostic> {
        self.open(key, offset)?;
        self.close(Some(value))
    }

    /// The first item is the root, and all others must lie within it.
    pub fn finish(self) -> Result<Tree<'a>, Diagnostic> {
        let at = |item: &Item| {
            self.tree
                .text
                .place(item.offset as usize..item.offset as usize + 1)
        };
        let remedy = "fetch or copy the file again, whole";
        let Some(root) = self.tree.items.first() else {
            return Err(Diagnostic::new("this file holds nothing", remedy));
        };
        if let Some(&innermost) = self.open.last() {
            Err(Diagnostic::new("this is never closed", remedy).at(at(&self.tree.items[innermost])))
        } else if let Some(second) = self.tree.items.get(root.end as usize) {
            Err(
                Diagnostic::new("a second document begins here", "give each its own file")
                    .at(at(second)),
            )
        } else {
            Ok(self.tree)
        }
    }
}
