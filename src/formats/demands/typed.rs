//! A demand as an operator types it, in a command or a form. It is read as a file's row is.

use super::fields::{Field, Fields, Key};
use super::write::fields;
use crate::formats::Diagnostic;
use crate::formats::number::Style;
use crate::model::{Demand, Network};

#[derive(Default)]
pub struct Typed(Vec<(Key, Vec<String>)>);

impl Typed {
    pub fn of(network: &Network, demand: &Demand) -> Self {
        Self(fields(network, demand))
    }

    /// An empty text clears the field.
    pub fn set(&mut self, key: Key, text: &str) {
        self.set_list(key, &[text.to_owned()]);
    }

    pub fn set_list(&mut self, key: Key, items: &[String]) {
        self.0.retain(|(other, _)| *other != key);
        let items = items.iter().map(|item| item.trim().to_owned());
        self.0
            .push((key, items.filter(|item| !item.is_empty()).collect()));
    }

    /// As a list is written in one cell of a table.
    pub fn text(&self, key: Key) -> String {
        let field = self.0.iter().find(|(other, _)| *other == key);
        field.map_or(String::new(), |(_, items)| items.join("; "))
    }

    /// Or the first thing that is wrong with it.
    pub fn demand(&self, network: &Network) -> Result<Demand, Diagnostic> {
        let mut fields = Fields::new(network, Style::Point);
        for (key, items) in &self.0 {
            fields.set(
                *key,
                match &items[..] {
                    [only] => Field::Text(only),
                    _ => Field::List(items),
                },
            );
        }
        fields
            .row(0)
            .map(|row| row.demand)
            .map_err(|mut all| all.swap_remove(0).1)
    }
}
