//! XML as a stream of events. It needs no stack and expands no entities of a file's own.

use std::borrow::Cow;
use std::io::BufRead;

use html_escape::decode_html_entities;
use quick_xml::Reader;
use quick_xml::events::{BytesStart, Event as RawEvent};

use super::Diagnostic;

/// Real files nest a dozen deep.
pub const MOST_DEPTH: usize = 200;

pub struct Tag<'a>(&'a BytesStart<'a>);

impl<'a> Tag<'a> {
    /// Without its namespace.
    pub fn name(&self) -> &'a str {
        self.0.local_name().into_inner()
    }

    /// By their names as written. A malformed one is None.
    pub fn attributes(&self) -> impl Iterator<Item = Option<(&'a str, String)>> + use<'a> {
        let mut attributes = self.0.attributes();
        // The check for repeats takes time by the square of their number.
        attributes.with_checks(false);
        attributes.map(|it| {
            it.ok().map(|it| {
                (
                    it.key.into_inner(),
                    decode_html_entities(&it.value).into_owned(),
                )
            })
        })
    }

    /// By its name without the namespace.
    pub fn get(&self, name: &str) -> Option<Cow<'a, str>> {
        let mut attributes = self.0.attributes();
        let found = attributes
            .with_checks(false)
            .flatten()
            .find(|it| it.key.local_name().into_inner() == name)?;
        Some(if found.value.contains('&') {
            decode_html_entities(&found.value).into_owned().into()
        } else {
            found.value
        })
    }

    pub fn whole(&self, name: &str) -> Option<usize> {
        self.get(name)?.parse().ok()
    }
}

pub enum Event<'a> {
    Open(Tag<'a>),
    Text(&'a str),
    Close(&'a str),
}

/// A failure, and the byte at which it happened.
pub struct Stopped {
    pub diagnostic: Diagnostic,
    pub offset: usize,
}

pub fn malformed(cause: impl std::fmt::Display) -> Diagnostic {
    Diagnostic::new(
        format!("not XML: {cause}"),
        "mend the file, or export it again from its tool",
    )
}

/// Gives `visit` each event with its offset. Every element that opens also closes.
pub fn walk(
    source: impl BufRead,
    mut visit: impl FnMut(Event, usize) -> Result<(), Diagnostic>,
) -> Result<(), Stopped> {
    let (mut reader, mut buffer, mut depth) = (Reader::from_reader(source), Vec::new(), 0_usize);
    reader.config_mut().expand_empty_elements = true;
    loop {
        buffer.clear();
        let offset = reader.buffer_position() as usize;
        let result = match reader.read_event_into(&mut buffer) {
            Err(error) => Err(malformed(error)),
            Ok(RawEvent::Eof) if depth == 0 => return Ok(()),
            Ok(RawEvent::Eof) => Err(malformed("it ends before its elements are closed")),
            Ok(RawEvent::Start(_)) if depth == MOST_DEPTH => {
                Err(malformed(format!("it nests more than {MOST_DEPTH} deep")))
            }
            Ok(RawEvent::Start(tag)) => {
                depth += 1;
                visit(Event::Open(Tag(&tag)), offset)
            }
            Ok(RawEvent::End(tag)) => {
                depth = depth.saturating_sub(1);
                visit(Event::Close(tag.local_name().into_inner()), offset)
            }
            Ok(RawEvent::Text(text)) => visit(Event::Text(&text), offset),
            Ok(RawEvent::CData(text)) => visit(Event::Text(&text), offset),
            Ok(RawEvent::GeneralRef(name)) => visit(
                Event::Text(&decode_html_entities(&format!("&{};", &*name))),
                offset,
            ),
            Ok(_) => Ok(()),
        };
        result.map_err(|diagnostic| Stopped { diagnostic, offset })?;
    }
}
