//! `network.toml` with what is lit frozen as what is built. All else in it stays as it was written.

use toml_edit::{Array, DocumentMut, InlineTable, Item, TableLike, Value};

use crate::formats::toml_table::is_key;
use crate::formats::{Diagnostic, network_file};
use crate::model::{FiberId, LinkId, Pattern, Spectrum};

/// `text` is the file that the spectrum's network was read from.
pub fn network_as_built(text: &str, spectrum: &Spectrum) -> Result<String, Diagnostic> {
    let mut document: DocumentMut = text.parse().map_err(|error: toml_edit::TomlError| {
        Diagnostic::new(error.message(), "mend it, and apply it").in_file(network_file::FILE)
    })?;
    let key = spelling(document.as_table(), "link");
    let tables = document.get_mut(&key).map(tables_of).unwrap_or_default();
    for (table, link) in tables.into_iter().zip(spectrum.network().link_ids()) {
        let load = spectrum.link(link);
        let Some(last) = load.fibers().filter(|&fiber| load.is_lit(fiber)).last() else {
            continue;
        };
        // Fibers have no numbers in the file, so a dark one below a lit one is installed too.
        let link_now = spectrum.network().link(link);
        let installed = last.number().max(link_now.installed);
        let fibers = (0..last.number().max(link_now.directions.len())).map(FiberId::new);
        let patterns = fibers.map(|fiber| pattern(spectrum, link, fiber).to_string());
        set(table, "installed", (installed as i64).into());
        set(table, "directions", Array::from_iter(patterns).into());
    }
    Ok(document.to_string())
}

/// A dark core stays as it was, fixed or free.
fn pattern(spectrum: &Spectrum, link: LinkId, fiber: FiberId) -> Pattern {
    let (network, load) = (spectrum.network(), spectrum.link(link));
    let written = network.pattern(network.link(link), fiber);
    Pattern::new(load.layout().core_ids().map(|core| {
        let lit = load.direction(load.place_of(fiber, core));
        lit.or_else(|| written?.direction(core))
    }))
}

/// In any of the ways in which TOML can hold one table or several.
fn tables_of(item: &mut Item) -> Vec<&mut dyn TableLike> {
    fn inline(table: &mut InlineTable) -> &mut dyn TableLike {
        table
    }
    match item {
        Item::ArrayOfTables(tables) => tables
            .iter_mut()
            .map(|it| it as &mut dyn TableLike)
            .collect(),
        Item::Value(Value::Array(values)) => values
            .iter_mut()
            .filter_map(Value::as_inline_table_mut)
            .map(inline)
            .collect(),
        one => Vec::from_iter(one.as_table_like_mut()),
    }
}

/// The key as this table writes it.
fn spelling(table: &dyn TableLike, key: &str) -> String {
    let mut written = table.iter().map(|(written, _)| written);
    written
        .find(|written| is_key(written, key))
        .unwrap_or(key)
        .into()
}

/// Keeps the comment after an old value.
fn set(table: &mut dyn TableLike, key: &str, mut value: Value) {
    let key = spelling(table, key);
    match table.get_mut(&key).and_then(Item::as_value_mut) {
        Some(old) => {
            *value.decor_mut() = old.decor().clone();
            *old = value;
        }
        None => _ = table.insert(&key, value.into()),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::Mode;
    use crate::testing::{demand, parsed, planned};

    fn as_built(text: &str, mode: Mode) -> String {
        let network = parsed(text);
        let demands = ["A B 320", "B A 1"].map(|row| demand(&network, row));
        network_as_built(text, &planned(&network, &demands, mode).spectrum).unwrap()
    }

    #[test]
    fn lit_cores_are_fixed_and_comments_stay() {
        let head = "node = [{ name = 'A' }, { name = 'B' }]\n[fiber]\ncores = 4\ndirections = '...<'\n\
                    [[link]] # by the road\na = 'A'\nb = 'B'\nkm = 9\n";
        let text = format!("{head}Installed = 0 # so far\n");
        assert_eq!(
            as_built(&text, Mode::Counter),
            format!("{head}Installed = 1 # so far\ndirections = [\"><.<\"]\n")
        );
    }

    #[test]
    fn inline_links_and_pairs_read_back() {
        let text = "node = [{ name = 'A' }, { name = 'B' }]\nlink = [{ a = 'B', b = 'A', km = 9 }]\n\
                    fiber.cores = 2";
        let link = parsed(&as_built(text, Mode::Co)).links()[0].clone();
        let patterns: Vec<_> = link.directions.iter().map(Pattern::to_string).collect();
        assert_eq!((link.installed, patterns.join(" ")), (2, ">. <.".into()));
    }
}
