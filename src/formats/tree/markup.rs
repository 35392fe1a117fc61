//! XML into a tree. An attribute and an element with only text are alike there.

use super::{Builder, Tree};
use crate::formats::Diagnostic;
use crate::formats::decode::Text;
use crate::formats::xml::{self, Event};

/// It belongs to XML, not to the format.
fn is_declaration(name: &str) -> bool {
    name == "xmlns" || name.starts_with("xmlns:") || name.starts_with("xsi:")
}

impl<'a> Tree<'a> {
    pub fn of_xml(text: &'a Text) -> Result<Self, Diagnostic> {
        // The text of each open element.
        let (mut builder, mut texts) = (Builder::new(text), Vec::<String>::new());
        let walked = xml::walk(text.content.as_bytes(), |event, offset| match event {
            Event::Open(tag) => {
                builder.open(tag.name(), offset)?;
                texts.push(String::new());
                tag.attributes().try_for_each(|attribute| match attribute {
                    None => Err(xml::malformed(
                        "an attribute is not written as name=\"value\"",
                    )),
                    Some((name, _)) if is_declaration(name) => Ok(()),
                    Some((name, value)) => builder.leaf(name, &value, offset),
                })
            }
            Event::Text(part) => {
                texts
                    .last_mut()
                    .into_iter()
                    .for_each(|text| text.push_str(part));
                Ok(())
            }
            Event::Close(_) => builder.close(
                texts
                    .pop()
                    .as_deref()
                    .map(str::trim)
                    .filter(|text| !text.is_empty()),
            ),
        });
        walked.map_err(|stopped| {
            stopped
                .diagnostic
                .at(text.place(stopped.offset..stopped.offset + 1))
        })?;
        builder.finish()
    }
}
