//! Edits `demands/console.toml`, keeping whatever people wrote in it.

use std::collections::{BTreeMap, BTreeSet};

use toml_edit::{ArrayOfTables, DocumentMut, Item, Table, value};

use super::fields::Key;
use super::write::fields;
use crate::formats::Diagnostic;
use crate::model::{Demand, Network, Size, Word};

pub const FILE: &str = "demands/console.toml";
const HEADING: &str = "# Demands added in the console or with `contraflow add`.\n";

fn table(network: &Network, demand: &Demand) -> Table {
    let entry = |(key, items): (Key, Vec<String>)| {
        let item = match (key, demand.size, &items[..]) {
            (Key::Slots, Size::Slots(slots), _) => value(slots as i64),
            (Key::Gbps, Size::Gbps(gbps), _) => value(gbps),
            (_, _, [only]) => value(only),
            _ => value(toml_edit::Array::from_iter(items)),
        };
        (key.word(), item)
    };
    fields(network, demand).into_iter().map(entry).collect()
}

/// An entry that stays keeps its place and its comment.
fn rewrite(old: &mut Table, new: &Table) {
    old.retain(|key, _| new.contains_key(key));
    for (key, item) in new {
        match (
            old.get_mut(key).and_then(Item::as_value_mut),
            item.as_value(),
        ) {
            (Some(old), Some(new)) => {
                let comments = old.decor().clone();
                *old = new.clone();
                *old.decor_mut() = comments;
            }
            _ => _ = old.insert(key, item.clone()),
        }
    }
}

/// Demands are named by their places in the file, counted from 0.
#[derive(Default)]
pub struct FileEdit<'a> {
    pub removed: BTreeSet<usize>,
    pub replaced: BTreeMap<usize, &'a Demand>,
    pub added: &'a [Demand],
}

impl FileEdit<'_> {
    pub fn applied_to(&self, text: &str, network: &Network) -> Result<String, Diagnostic> {
        let broken =
            |cause: String| Diagnostic::new(cause, "mend the file, then try again").in_file(FILE);
        let mut document: DocumentMut = if text.trim().is_empty() {
            HEADING
        } else {
            text
        }
        .parse()
        .map_err(|error: toml_edit::TomlError| broken(error.message().into()))?;
        let key = document
            .iter()
            .map(|(key, _)| key.to_owned())
            .next()
            .unwrap_or("demand".into());
        let old: Vec<Table> = match document.remove(&key) {
            None => Vec::new(),
            Some(Item::Table(only)) => vec![only],
            Some(item) if item.as_array().is_some_and(|list| list.is_empty()) => Vec::new(),
            Some(item) => item
                .into_array_of_tables()
                .map_err(|_| broken("`demand` is not a list of tables".into()))?
                .into_iter()
                .collect(),
        };
        // The comments above a table belong to it, and must outlive it.
        let comments = |text: Option<&str>| {
            text.filter(|text| text.contains('#'))
                .map_or(String::new(), |it| format!("{}\n", it.trim_end()))
        };
        let (mut tables, mut orphaned) = (ArrayOfTables::new(), String::new());
        let mut push = |mut table: Table, orphaned: &mut String| {
            let own = table
                .decor()
                .prefix()
                .and_then(|prefix| prefix.as_str())
                .unwrap_or("\n");
            let prefix = std::mem::take(orphaned) + own;
            table.decor_mut().set_prefix(prefix);
            table.set_position(None);
            tables.push(table);
        };
        for (place, mut table) in old.into_iter().enumerate() {
            if let Some(demand) = self.replaced.get(&place) {
                rewrite(&mut table, &self::table(network, demand));
            }
            if self.removed.contains(&place) {
                orphaned += &comments(table.decor().prefix().and_then(|prefix| prefix.as_str()));
            } else {
                push(table, &mut orphaned);
            }
        }
        orphaned += &comments(document.trailing().as_str());
        self.added
            .iter()
            .for_each(|demand| push(table(network, demand), &mut orphaned));
        document.set_trailing(orphaned);
        document.insert(&key, Item::ArrayOfTables(tables));
        Ok(document.to_string())
    }
}
