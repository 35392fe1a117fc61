//! Demands as `[[demand]]` tables.

use super::collector::{Collector, too_many};
use super::fields::{Field, Fields, Key};
use crate::formats::decode::Text;
use crate::formats::number::Style;
use crate::formats::toml_table::{self, Table, Value};
use crate::formats::{Diagnostic, Diagnostics};
use crate::model::{Word, limits};

pub fn read(text: &Text, collector: &mut Collector) -> Result<(), Diagnostic> {
    if text
        .content
        .lines()
        .filter(|line| line.trim_start().starts_with("[["))
        .count()
        > limits::DEMANDS
    {
        return Err(too_many());
    }
    let (keys, mut diagnostics) = (
        Vec::from_iter(Key::words()),
        Diagnostics::of(collector.file),
    );
    toml_table::read_list(text, &mut diagnostics, |root| {
        root.allow_only(&["demand"]);
        for table in root
            .tables("demand")
            .iter()
            .take_while(|_| !root.has_too_many_diagnostics())
        {
            table.allow_only(&keys);
            read_demand(table, collector);
        }
    });
    collector.diagnostics = diagnostics;
    Ok(())
}

/// A list's items as texts. An inner list, such as a fiber and a core, is joined by colons.
fn texts(value: &Value) -> Option<Vec<String>> {
    let joined = |item: Value| {
        Some(
            item.items()
                .map(|part| part.text())
                .collect::<Option<Vec<_>>>()?
                .join(":"),
        )
    };
    value.items().map(joined).collect()
}

fn read_demand(table: &Table, collector: &mut Collector) {
    let values = Key::ALL
        .iter()
        .filter_map(|&(word, key)| Some((key, table.get(word)?)));
    let values: Vec<_> = values
        .filter_map(|(key, value)| Some((key, value.is_list(), texts(&value)?)))
        .collect();
    let mut fields = Fields::new(collector.network, Style::Point);
    for (key, is_list, items) in &values {
        fields.set(
            *key,
            if *is_list {
                Field::List(items)
            } else {
                Field::Text(items[0].trim())
            },
        );
    }
    let pushed = fields
        .row(table.line())
        .and_then(|row| collector.push(row).map_err(|it| vec![(Key::Id, it)]));
    for (key, diagnostic) in pushed.err().unwrap_or_default() {
        match table.get(key.word()) {
            Some(value) => value.report(diagnostic),
            None => table.report(diagnostic),
        }
    }
}
