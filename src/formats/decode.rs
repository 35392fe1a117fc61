//! Text as people save it, in any encoding and with any line ends.

use std::cell::OnceCell;
use std::ops::Range;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use super::{Diagnostic, Location};
use crate::model::limits;
use crate::model::text::grouped;

/// With `\n` for every line end.
pub struct Text {
    pub content: String,
    /// Nothing marked the encoding, and it is not UTF-8.
    pub is_guessed: bool,
    encoding: &'static Encoding,
    line_starts: OnceCell<Vec<usize>>,
}

/// UTF-16 without a mark shows itself by a zero in every other byte.
fn unmarked_utf16(bytes: &[u8]) -> Option<&'static Encoding> {
    let head = &bytes[..bytes.len().min(512)];
    let zeros = |first| {
        head.iter()
            .skip(first)
            .step_by(2)
            .filter(|&&byte| byte == 0)
            .count()
    };
    [(1, UTF_16LE), (0, UTF_16BE)]
        .into_iter()
        .find(|&(at, _)| zeros(at) > 2 * zeros(1 - at) + head.len() / 4)
        .map(|it| it.1)
}

/// In place, since the text may be large. Also drops the marks that begin and end a file.
fn with_plain_line_ends(mut content: String) -> String {
    content.truncate(content.trim_end_matches('\x1a').len());
    content.drain(..content.len() - content.trim_start_matches('\u{feff}').len());
    if !content.contains('\r') {
        return content;
    }
    let (mut bytes, mut from, mut to) = (content.into_bytes(), 0, 0);
    while from < bytes.len() {
        let (byte, length) = match bytes[from..] {
            [b'\r', b'\r', b'\n', ..] => (b'\n', 3),
            [b'\r', b'\n', ..] => (b'\n', 2),
            [b'\r', ..] => (b'\n', 1),
            _ => (bytes[from], 1),
        };
        bytes[to] = byte;
        (from, to) = (from + length, to + 1);
    }
    bytes.truncate(to);
    // Only ASCII was touched, so it is still UTF-8.
    String::from_utf8(bytes).unwrap_or_default()
}

impl Text {
    pub fn new(content: String) -> Self {
        Self {
            content,
            is_guessed: false,
            encoding: UTF_8,
            line_starts: OnceCell::new(),
        }
    }

    pub fn decode(bytes: &[u8]) -> Result<Self, Diagnostic> {
        let marked = Encoding::for_bom(bytes).or_else(|| Some((unmarked_utf16(bytes)?, 0)));
        let (encoding, skip) = marked.unwrap_or((
            if str::from_utf8(bytes).is_ok() {
                UTF_8
            } else {
                WINDOWS_1252
            },
            0,
        ));
        let (content, broken) = encoding.decode_without_bom_handling(&bytes[skip..]);
        let content = with_plain_line_ends(content.into_owned());
        if memchr::memchr_iter(b'\n', content.as_bytes()).count() > limits::LINES {
            let cause = format!(
                "this file has more lines than the limit of {}",
                grouped(limits::LINES)
            );
            return Err(Diagnostic::new(cause, "split it into several files"));
        }
        let text = Self {
            is_guessed: encoding == WINDOWS_1252,
            encoding,
            ..Self::new(content)
        };
        let remedy = "save it again as UTF-8 text";
        if let Some(at) = text.content.find('\0') {
            Err(
                Diagnostic::new("this is not text: it holds a zero byte", remedy)
                    .at(text.place(at..at + 1)),
            )
        } else if let Some(at) = text.content.find('\u{fffd}').filter(|_| broken) {
            Err(
                Diagnostic::new(format!("this is not valid {}", encoding.name()), remedy)
                    .at(text.place(at..at)),
            )
        } else {
            Ok(text)
        }
    }

    pub fn encoding(&self) -> &'static str {
        if self.is_guessed {
            "Windows-1252, as it is not UTF-8"
        } else {
            self.encoding.name()
        }
    }

    fn line_starts(&self) -> &[usize] {
        self.line_starts.get_or_init(|| {
            std::iter::once(0)
                .chain(self.content.match_indices('\n').map(|(at, _)| at + 1))
                .collect()
        })
    }

    pub fn line_of(&self, offset: usize) -> usize {
        self.line_starts().partition_point(|&start| start <= offset)
    }

    pub fn place(&self, span: Range<usize>) -> Location {
        let start = self.content.floor_char_boundary(span.start);
        let line = self.line_of(start);
        let line_end = self
            .line_starts()
            .get(line)
            .map_or(self.content.len(), |next| next - 1);
        let end = self
            .content
            .floor_char_boundary(span.end)
            .clamp(start, line_end);
        Location::new(
            line,
            [
                self.line_starts()[line - 1]..start,
                start..end,
                end..line_end,
            ]
            .map(|part| &self.content[part]),
        )
    }

    /// For parsers that count lines and columns from 1.
    pub fn place_at(&self, line: usize, column: usize) -> Location {
        let start = self
            .line_starts()
            .get(line.saturating_sub(1))
            .map_or(self.content.len(), |start| *start);
        let at = start + column.saturating_sub(1);
        self.place(at..at + 1)
    }
}
