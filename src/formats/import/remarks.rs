//! All that an import assumed, renamed, left out or could not honour.

use crate::model::text::{grouped, listed};

const MOST_EXAMPLES: usize = 5;
/// A remark quotes a file's text, which may be of any length.
const MOST_CHARS: usize = 4000;

#[derive(Clone, Debug, Default)]
pub struct Remarks(pub Vec<String>);

impl Remarks {
    /// Once, however often it is said.
    pub fn add(&mut self, remark: impl Into<String>) {
        let mut remark = remark.into();
        remark.truncate(remark.floor_char_boundary(MOST_CHARS));
        if !self.0.iter().rev().take(100).any(|known| *known == remark) {
            self.0.push(remark);
        }
    }

    /// With the count and the first few of those for which it holds, if there are any.
    pub fn list<T: AsRef<str>>(&mut self, what: &str, which: impl IntoIterator<Item = T>) {
        let which: Vec<_> = which.into_iter().collect();
        if !which.is_empty() {
            self.add(format!(
                "{what} ({}): {}",
                grouped(which.len()),
                listed(which, MOST_EXAMPLES)
            ));
        }
    }

    pub fn count(&mut self, what: &str, count: usize) {
        if count > 0 {
            self.add(format!("{what} ({})", grouped(count)));
        }
    }

    pub fn extend(&mut self, remarks: impl IntoIterator<Item = String>) {
        remarks.into_iter().for_each(|remark| self.add(remark));
    }
}
