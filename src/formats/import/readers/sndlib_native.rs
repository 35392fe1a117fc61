//! SNDlib's native format, into a tree with the keys of its XML.

use crate::formats::Diagnostic;
use crate::formats::decode::Text;
use crate::formats::tree::{Builder, Tree};

/// A section's name, and its name in the XML.
const SECTIONS: [(&str, &str); 5] = [
    ("META", "meta"),
    ("NODES", "nodes"),
    ("LINKS", "links"),
    ("DEMANDS", "demands"),
    ("ADMISSIBLE_PATHS", "admissiblePaths"),
];
/// More than any record that is read has.
const MOST_WORDS: usize = 12;

pub fn is_one(text: &Text) -> bool {
    let opens = |name| {
        text.content.lines().any(|line| {
            line.trim()
                .strip_prefix(name)
                .is_some_and(|rest| rest.trim() == "(")
        })
    };
    text.content.trim_start().starts_with("?SNDlib") || opens("NODES") && opens("LINKS")
}

type Record<'a> = (&'static str, Vec<(&'static str, &'a str)>);

/// A line's record, or else the form that it should have.
fn record<'a>(section: &str, words: &[&'a str]) -> Result<Record<'a>, &'static str> {
    let more = |key, rest: &[&'a str]| Vec::from_iter(rest.first().map(|&first| (key, first)));
    Ok(match (section, words) {
        ("NODES", &[id]) => ("node", vec![("id", id)]),
        ("NODES", &[id, "(", x, y, ")"]) => ("node", vec![("id", id), ("x", x), ("y", y)]),
        ("NODES", _) => return Err("name ( longitude latitude )"),
        ("LINKS", &[id, "(", from, to, ")", ref rest @ ..]) => (
            "link",
            [
                vec![("id", id), ("source", from), ("target", to)],
                more("capacities and costs", rest),
            ]
            .concat(),
        ),
        ("LINKS", _) => return Err("id ( source target ) ..."),
        (_, &[id, "(", from, to, ")", unit, amount, ref rest @ ..]) if rest.len() <= 1 => {
            let own = vec![
                ("id", id),
                ("source", from),
                ("target", to),
                ("routingUnit", unit),
                ("demandValue", amount),
            ];
            ("demand", [own, more("maxPathLength", rest)].concat())
        }
        _ => return Err("id ( source target ) routing_unit value max_path_length"),
    })
}

pub fn parse(text: &Text) -> Result<Tree<'_>, Diagnostic> {
    let (mut tree, mut section, mut depth, mut next_offset) =
        (Builder::new(text), String::new(), 0_i64, 0);
    tree.open("network", 0)?;
    for line in text.content.split_inclusive('\n') {
        let offset = next_offset;
        next_offset += line.len();
        if let Some(name) = line.strip_prefix("# network ").filter(|_| depth == 0) {
            tree.leaf("name", name, offset)?;
        }
        let line = line.split(['#', '?']).next().unwrap_or_default();
        let spaced = line[..line.floor_char_boundary(4096)]
            .replace('(', " ( ")
            .replace(')', " ) ");
        let words: Vec<_> = spaced.split_whitespace().take(MOST_WORDS).collect();
        let unreadable = |form: &str| {
            Diagnostic::new("this line cannot be read", format!("write it as: {form}"))
                .at(text.place(offset..offset + line.len()))
        };
        let depth_after =
            depth + line.matches('(').count() as i64 - line.matches(')').count() as i64;
        match (depth, &*section, &words[..]) {
            (_, _, []) | (1.., _, [")"]) | (2.., ..) => {}
            (0, _, [name, "("] | [name, "(", ")"]) => {
                tree.open(
                    SECTIONS
                        .iter()
                        .find(|it| it.0 == *name)
                        .map_or(name, |it| it.1),
                    offset,
                )?;
                section = (*name).into();
            }
            (1, "NODES" | "LINKS" | "DEMANDS", _) => {
                let (kind, values) = record(&section, &words).map_err(unreadable)?;
                tree.open(kind, offset)?;
                values
                    .into_iter()
                    .try_for_each(|(key, value)| tree.leaf(key, value, offset))?;
                tree.close(None)?;
            }
            (1, "ADMISSIBLE_PATHS", [id, ..]) => tree.leaf("demand", id, offset)?,
            (1, _, [key, rest @ ..]) => tree.leaf(key, rest.get(1).unwrap_or(&""), offset)?,
            _ => {
                return Err(unreadable(
                    "NODES (, LINKS (, DEMANDS ( or ADMISSIBLE_PATHS (",
                ));
            }
        }
        if depth_after < 0 {
            return Err(unreadable("a record whose brackets match"));
        } else if depth_after == 0 && tree.depth() > 1 {
            tree.close(None)?;
        }
        depth = depth_after;
    }
    if depth == 0 {
        tree.close(None)?;
    }
    tree.finish()
}
