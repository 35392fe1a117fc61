//! What the XML and JSON readers share.

use roxmltree::{Document, Node, ParsingOptions};
use serde_json::Value;

use super::{Draft, DraftNode, LABEL_KEYS, LAT_KEYS, LENGTH_KEYS, LON_KEYS, float, lacks};
use crate::formats::decode::Text;
use crate::formats::{Diagnostic, Location};

/// Real files nest a dozen deep. The XML parser recurses, and must not run out of stack.
const MOST_DEPTH: usize = 200;
const REMEDY: &str = "mend the file, or export it again from its tool";

pub fn xml(text: &Text) -> Result<Document<'_>, Diagnostic> {
    let mut depth = 0usize;
    for tag in text
        .content
        .split('<')
        .skip(1)
        .map(|rest| rest.split('>').next().unwrap_or_default())
    {
        let opens = tag.starts_with(|it: char| !"/?!".contains(it)) && !tag.ends_with('/');
        depth = (depth + usize::from(opens)).saturating_sub(tag.starts_with('/').into());
        if depth > MOST_DEPTH {
            return Err(Diagnostic::new(
                format!("this XML nests more than {MOST_DEPTH} deep"),
                REMEDY,
            ));
        }
    }
    let options = ParsingOptions {
        allow_dtd: true,
        ..ParsingOptions::default()
    };
    Document::parse_with_options(text.content.trim_end(), options).map_err(|error| {
        Diagnostic::new(format!("not XML: {error}"), REMEDY)
            .at(text.place_at(error.pos().row as usize, error.pos().col as usize))
    })
}

pub fn json(text: &Text) -> Result<Value, Diagnostic> {
    serde_json::from_str(&text.content).map_err(|error| {
        Diagnostic::new(format!("not JSON: {error}"), REMEDY)
            .at(text.place_at(error.line(), error.column()))
    })
}

#[derive(Clone, Copy)]
pub struct Element<'a> {
    pub node: Node<'a, 'a>,
    pub text: &'a Text,
}

impl<'a> Element<'a> {
    pub fn name(self) -> &'a str {
        self.node.tag_name().name()
    }

    pub fn place(self) -> Location {
        self.text.place(self.node.range())
    }

    pub fn children(self, name: &'a str) -> impl Iterator<Item = Self> {
        self.node
            .children()
            .map(move |node| Self { node, ..self })
            .filter(move |child| child.name() == name)
    }

    pub fn child(self, name: &'a str) -> Option<Self> {
        self.children(name).next()
    }

    pub fn descendants(self, name: &'a str) -> impl Iterator<Item = Self> {
        self.node
            .descendants()
            .map(move |node| Self { node, ..self })
            .filter(move |it| it.name() == name)
    }

    /// An attribute, or else the text of a child.
    pub fn get(self, name: &'a str) -> Option<&'a str> {
        self.node
            .attribute(name)
            .or_else(|| self.child(name)?.node.text())
            .map(str::trim)
    }

    pub fn require(self, name: &'a str) -> Result<&'a str, Diagnostic> {
        self.get(name)
            .ok_or_else(|| lacks(&format!("this <{}>", self.name()), name).at(self.place()))
    }

    /// Under the first of `names` that is there.
    pub fn number(self, names: &[&'a str]) -> Result<Option<f64>, Diagnostic> {
        let Some(text) = names.iter().find_map(|name| self.get(name)) else {
            return Ok(None);
        };
        float(text).map(Some).ok_or_else(|| {
            Diagnostic::new(format!("\"{text}\" is not a number"), REMEDY).at(self.place())
        })
    }

    pub fn amount(self, names: &[&'a str]) -> Result<f64, Diagnostic> {
        self.number(names)?
            .ok_or_else(|| lacks(&format!("this <{}>", self.name()), names[0]).at(self.place()))
    }
}

/// A name, which JSON may give as a number, or as a list for a node of a grid.
pub fn word(value: &Value) -> Option<String> {
    match value {
        Value::String(text) => Some(text.clone()),
        Value::Number(number) => Some(
            number
                .as_f64()
                .filter(|_| number.is_f64())
                .map_or(number.to_string(), |it| it.to_string()),
        ),
        Value::Array(parts) => parts
            .iter()
            .map(word)
            .collect::<Option<Vec<_>>>()
            .map(|parts| parts.join("_")),
        _ => None,
    }
}

/// YANG writes decimals as text.
pub fn number(value: &Value) -> Option<f64> {
    value.as_f64().or_else(|| float(value.as_str()?))
}

pub fn list(value: &Value) -> &[Value] {
    value.as_array().map_or(&[], Vec::as_slice)
}

/// A graph file's node or edge: its values by key, in any case.
pub struct Attributes(pub Vec<(String, String)>);

impl Attributes {
    pub fn get(&self, keys: &[&str]) -> Option<&str> {
        let value = |key: &&str| {
            self.0
                .iter()
                .find(|(name, _)| name.eq_ignore_ascii_case(key))
        };
        keys.iter()
            .filter_map(value)
            .map(|(_, value)| value.trim())
            .find(|value| !value.is_empty())
    }

    fn number(&self, keys: &[&str]) -> Option<f64> {
        float(self.get(keys)?)
    }

    pub fn add_node(&self, draft: &mut Draft, key: &str) {
        let (mut x, mut y) = (self.number(&LON_KEYS), self.number(&LAT_KEYS));
        if x.is_none() && self.number(&["x"]).is_some() {
            (x, y, draft.pixels) = (self.number(&["x"]), self.number(&["y"]), true);
        }
        draft
            .nodes
            .push(DraftNode::new(key, self.get(&LABEL_KEYS), x, y));
    }

    pub fn add_link(&self, draft: &mut Draft, from: &str, to: &str) -> Result<(), Diagnostic> {
        let km = self.get(&LENGTH_KEYS).map(|text| {
            let unreadable = || {
                Diagnostic::new(
                    format!("the link {from}-{to} has the length \"{text}\""),
                    "give a number of km",
                )
            };
            float(text.trim_end_matches("km")).ok_or_else(unreadable)
        });
        let weight = self.number(&["weight"]).filter(|_| km.is_none());
        let remark = "assumed: an edge's `weight` is its length in km".to_owned();
        if weight.is_some() && !draft.remarks.contains(&remark) {
            draft.remarks.push(remark);
        }
        draft.link(from, to, km.transpose()?.or(weight));
        Ok(())
    }
}
