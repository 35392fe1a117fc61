//! JSON into a tree, as serde_json reads it. Numbers and truth values become text.

use std::cell::Cell;
use std::fmt;
use std::io::{self, Read};

use serde::Deserialize;
use serde::de::{self, DeserializeSeed, IgnoredAny, MapAccess, SeqAccess, Visitor};

use super::{Builder, Tree};
use crate::formats::Diagnostic;
use crate::formats::decode::Text;

/// What a reader of geometry holds of each number.
const COORDINATE_BYTES: usize = 48;

/// serde_json tells no places, but it reads a byte at a time, and those can be counted.
struct Counting<'a> {
    bytes: &'a [u8],
    offset: &'a Cell<usize>,
}

impl Read for Counting<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let length = (&self.bytes[self.offset.get()..]).read(buffer)?;
        self.offset.set(self.offset.get() + length);
        Ok(length)
    }
}

struct Parser<'a, 'b> {
    builder: Builder<'a>,
    bytes: &'b [u8],
    offset: &'b Cell<usize>,
    /// Why the builder stopped. serde can carry only a text.
    refusal: Option<Diagnostic>,
}

/// The value under a key.
struct Member<'a, 'b, 'c>(&'c mut Parser<'a, 'b>, &'c str);

impl<'a> Parser<'a, '_> {
    fn build<E: de::Error>(
        &mut self,
        step: impl FnOnce(&mut Builder<'a>, usize) -> Result<(), Diagnostic>,
    ) -> Result<(), E> {
        step(&mut self.builder, self.offset.get().saturating_sub(1)).map_err(|refusal| {
            self.refusal = Some(refusal);
            E::custom("refused")
        })
    }
}

impl<'de> DeserializeSeed<'de> for Member<'_, '_, '_> {
    type Value = ();

    fn deserialize<D: de::Deserializer<'de>>(self, source: D) -> Result<(), D::Error> {
        let Self(parser, key) = self;
        if key != "coordinates" {
            return source.deserialize_any(Self(parser, key));
        }
        // Most of a map is coordinates. They are left in the text, for the reader of geometry.
        let start = parser.offset.get();
        IgnoredAny::deserialize(source)?;
        let numbers = memchr::memchr_iter(b',', &parser.bytes[start..parser.offset.get()]).count();
        parser.build(|tree, _| {
            tree.budget
                .charge_bytes(numbers * COORDINATE_BYTES)
                .and_then(|()| tree.leaf(key, "", start))
        })
    }
}

impl<'de> Visitor<'de> for Member<'_, '_, '_> {
    type Value = ();

    fn expecting(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str("a value")
    }

    fn visit_str<E: de::Error>(self, text: &str) -> Result<(), E> {
        self.0.build(|tree, offset| tree.leaf(self.1, text, offset))
    }

    fn visit_bool<E: de::Error>(self, value: bool) -> Result<(), E> {
        self.visit_str(&value.to_string())
    }

    fn visit_i64<E: de::Error>(self, value: i64) -> Result<(), E> {
        self.visit_str(&value.to_string())
    }

    fn visit_u64<E: de::Error>(self, value: u64) -> Result<(), E> {
        self.visit_str(&value.to_string())
    }

    fn visit_f64<E: de::Error>(self, value: f64) -> Result<(), E> {
        self.visit_str(&value.to_string())
    }

    fn visit_unit<E: de::Error>(self) -> Result<(), E> {
        self.0
            .build(|tree, offset| tree.open(self.1, offset).and_then(|()| tree.close(None)))
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut items: A) -> Result<(), A::Error> {
        self.0.build(|tree, offset| tree.open(self.1, offset))?;
        while items.next_element_seed(Member(self.0, ""))?.is_some() {}
        self.0.build(|tree, _| tree.close(None))
    }

    fn visit_map<A: MapAccess<'de>>(self, mut members: A) -> Result<(), A::Error> {
        self.0.build(|tree, offset| tree.open(self.1, offset))?;
        while let Some(key) = members.next_key::<String>()? {
            members.next_value_seed(Member(self.0, &key))?;
        }
        self.0.build(|tree, _| tree.close(None))
    }
}

impl<'a> Tree<'a> {
    pub fn of_json(text: &'a Text) -> Result<Self, Diagnostic> {
        let (bytes, offset) = (text.content.as_bytes(), &Cell::new(0));
        let mut parser = Parser {
            builder: Builder::new(text),
            bytes,
            offset,
            refusal: None,
        };
        let mut source = serde_json::Deserializer::from_reader(Counting { bytes, offset });
        match Member(&mut parser, "")
            .deserialize(&mut source)
            .and_then(|()| source.end())
        {
            Ok(()) => parser.builder.finish(),
            Err(error) => Err(parser.refusal.unwrap_or_else(|| {
                Diagnostic::new(
                    format!("not JSON: {error}"),
                    "mend the file, or export it again from its tool",
                )
                .at(text.place_at(error.line(), error.column()))
            })),
        }
    }
}
