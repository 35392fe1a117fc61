//! Makes names usable and unique.

use rustc_hash::FxHashMap;

use crate::model::limits;
use crate::model::text::{fold, printable, tidy};

/// A link's name must hold two of them.
const MOST_CHARS: usize = limits::NAME_CHARS / 2 - 10;

pub fn usable(name: &str) -> String {
    let name = &name[..name.floor_char_boundary(16 * MOST_CHARS)];
    tidy(
        &tidy(&printable(name))
            .chars()
            .take(MOST_CHARS)
            .collect::<String>(),
    )
    .into()
}

/// By folded name: the last number that was put after it.
#[derive(Default)]
pub struct Names(FxHashMap<String, usize>);

impl Names {
    pub fn reserve(&mut self, name: &str) {
        self.0.entry(fold(name)).or_insert(1);
    }

    /// `name`, or `name 2` and so on if that is taken.
    pub fn unique(&mut self, name: &str, joint: &str) -> String {
        let name = Some(usable(name))
            .filter(|name| !name.is_empty())
            .unwrap_or("unnamed".into());
        let (folded, mut candidate) = (fold(&name), name.clone());
        while self.0.contains_key(&fold(&candidate)) {
            let number = self.0.entry(folded.clone()).or_insert(1);
            *number += 1;
            candidate = format!("{name}{joint}{number}");
        }
        self.reserve(&candidate);
        candidate
    }
}
