//! A zip archive, as .xlsx, .ods and .kmz are, measured by unpacking it: the sizes that it
//! declares may be false.

use std::io::{Cursor, Read};

use zip::ZipArchive;

use crate::formats::Diagnostic;
use crate::formats::budget::Budget;
use crate::model::limits;

const MOST_PARTS: usize = 10_000;
/// What a parser may keep of an XML tag beside its text, and what it keeps of a style's tag.
const TAG_BYTES: usize = 16;
const STYLE_BYTES: usize = 400;

pub struct Package<'a> {
    archive: ZipArchive<Cursor<&'a [u8]>>,
    names: Vec<String>,
}

fn damaged(cause: impl std::fmt::Display) -> Diagnostic {
    Diagnostic::new(
        format!("this archive cannot be unpacked: {cause}"),
        "save or copy the file again, without a password",
    )
}

/// Charges what any parser of this part could hold of it.
fn measure(mut part: impl Read, holds_styles: bool, budget: &Budget) -> Result<(), Diagnostic> {
    let mut buffer = vec![0; 1 << 16];
    let (mut tags, mut longest_tag, mut since_tag) = (0_usize, 0, 0);
    loop {
        let length = part.read(&mut buffer).map_err(damaged)?;
        if length == 0 {
            break;
        }
        let new_tags = memchr::memchr_iter(b'<', &buffer[..length]).count();
        budget.charge_bytes(length.max(new_tags * TAG_BYTES))?;
        tags += new_tags;
        for &byte in buffer[..length].iter().take_while(|_| holds_styles) {
            since_tag = if byte == b'<' { 0 } else { since_tag + 1 };
            longest_tag = longest_tag.max(since_tag);
        }
    }
    // Each style gets its own copy of its font's name and its number format.
    budget.charge_bytes(if holds_styles {
        tags.saturating_mul(STYLE_BYTES + longest_tag)
    } else {
        0
    })
}

impl<'a> Package<'a> {
    pub fn is_one(bytes: &[u8]) -> bool {
        bytes.starts_with(b"PK\x03\x04")
    }

    pub fn open(bytes: &'a [u8]) -> Result<Self, Diagnostic> {
        let mut archive = ZipArchive::new(Cursor::new(bytes)).map_err(damaged)?;
        if archive.len() > MOST_PARTS {
            return Err(damaged(format!(
                "it has more parts than the limit of {MOST_PARTS}"
            )));
        }
        // The parts are let go of before the cells are used, so they have a budget to themselves.
        let (mut names, budget) = (Vec::new(), Budget::default());
        for index in 0..archive.len() {
            let part = archive.by_index(index).map_err(damaged)?;
            let name = String::from_utf8_lossy(part.name_raw())
                .replace('\\', "/")
                .to_lowercase();
            measure(part, name.contains("style"), &budget)?;
            names.push(name);
        }
        Ok(Self { archive, names })
    }

    /// The first part whose path, in lower case, ends so.
    pub fn find(&self, ending: &str) -> Option<usize> {
        self.names.iter().position(|name| name.ends_with(ending))
    }

    pub fn count(&self, ending: &str) -> usize {
        self.names
            .iter()
            .filter(|name| name.ends_with(ending))
            .count()
    }

    pub fn stream(&mut self, part: usize) -> Result<impl Read, Diagnostic> {
        self.archive.by_index(part).map_err(damaged)
    }

    /// A part that is a file in its own right, and so within a file's limit.
    pub fn file(&mut self, part: usize) -> Result<Vec<u8>, Diagnostic> {
        let mut bytes = Vec::new();
        self.stream(part)?
            .take(limits::FILE_BYTES + 1)
            .read_to_end(&mut bytes)
            .map_err(damaged)?;
        if bytes.len() as u64 > limits::FILE_BYTES {
            return Err(damaged(format!(
                "a file in it is past the limit of {} MiB",
                limits::FILE_BYTES >> 20
            )));
        }
        Ok(bytes)
    }
}
