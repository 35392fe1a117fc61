//! What is wrong with an input: where, why, and what to do about it.

use std::fmt;

use crate::model::InvalidNetwork;
use crate::model::text::{counted, nearest};

/// How many diagnostics of one file are kept. The rest are counted.
const MOST_DIAGNOSTICS: usize = 200;
/// How much of a long line is kept on each side of the diagnostic.
const CONTEXT_CHARS: usize = 120;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Severity {
    Error,
    Warning,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Location {
    /// From 1; the column in characters, or in cells for a workbook.
    pub line: usize,
    pub column: usize,
    /// The line, split around what is wrong in it.
    pub excerpt: [String; 3],
}

impl Location {
    pub fn new(line: usize, [before, culprit, after]: [&str; 3]) -> Self {
        let column = before.chars().count() + 1;
        let head = |text: &str| text.chars().take(CONTEXT_CHARS).collect();
        let before = before
            .chars()
            .skip(column.saturating_sub(CONTEXT_CHARS))
            .collect();
        Self {
            line,
            column,
            excerpt: [before, head(culprit), head(after)],
        }
    }

    pub fn of_line(line: usize) -> Self {
        Self {
            line,
            column: 1,
            ..Self::default()
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Diagnostic {
    pub severity: Severity,
    pub file: Option<String>,
    pub place: Option<Box<Location>>,
    pub cause: String,
    pub remedy: String,
}

impl Diagnostic {
    pub fn new(cause: impl Into<String>, remedy: impl Into<String>) -> Self {
        let mut cause: String = cause.into();
        // A cause may quote a value, and a value may be a whole file without line ends.
        if let Some((end, _)) = cause.char_indices().nth(1000) {
            cause.replace_range(end.., "...");
        }
        Self {
            severity: Severity::Error,
            file: None,
            place: None,
            cause,
            remedy: remedy.into(),
        }
    }

    /// A name that is not among the `known`, with the nearest one if there is one.
    pub fn unknown<'a>(
        kind: &str,
        name: &str,
        known: impl IntoIterator<Item = &'a str>,
        otherwise: &str,
    ) -> Self {
        let remedy = nearest(name, known)
            .map_or(otherwise.into(), |near| format!("did you mean \"{near}\"?"));
        Self::new(format!("unknown {kind} \"{name}\""), remedy)
    }

    pub fn warning(self) -> Self {
        Self {
            severity: Severity::Warning,
            ..self
        }
    }

    pub fn in_file(self, file: impl fmt::Display) -> Self {
        Self {
            file: Some(file.to_string()),
            ..self
        }
    }

    pub fn at(self, place: Location) -> Self {
        Self {
            place: Some(Box::new(place)),
            ..self
        }
    }

    pub fn is_error(&self) -> bool {
        self.severity == Severity::Error
    }

    /// The place, if it has text to show.
    pub fn quoted_location(&self) -> Option<&Location> {
        self.place
            .as_deref()
            .filter(|place| place.excerpt.iter().any(|part| !part.is_empty()))
    }
}

impl From<InvalidNetwork> for Diagnostic {
    fn from(invalid: InvalidNetwork) -> Self {
        Self::new(invalid.to_string(), invalid.remedy())
    }
}

/// `file:line:column: cause`.
impl fmt::Display for Diagnostic {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (&self.file, &self.place) {
            (Some(file), Some(place)) => write!(out, "{file}:{}:{}: ", place.line, place.column)?,
            (Some(file), None) => write!(out, "{file}: ")?,
            (None, _) => {}
        }
        out.write_str(&self.cause)
    }
}

/// The diagnostics of one file.
#[derive(Debug)]
pub struct Diagnostics {
    file: String,
    kept: Vec<Diagnostic>,
    errors: usize,
    dropped: usize,
}

impl Diagnostics {
    pub fn of(file: &str) -> Self {
        Self {
            file: file.into(),
            kept: Vec::new(),
            errors: 0,
            dropped: 0,
        }
    }

    pub fn add(&mut self, diagnostic: Diagnostic) {
        self.errors += usize::from(diagnostic.is_error());
        if self.is_full() {
            self.dropped += 1;
        } else {
            self.kept.push(diagnostic.in_file(&self.file));
        }
    }

    /// From here on diagnostics are only counted, so their details need not be worked out.
    pub fn is_full(&self) -> bool {
        self.kept.len() >= MOST_DIAGNOSTICS
    }

    pub fn has_errors(&self) -> bool {
        self.errors > 0
    }

    pub fn finish(mut self) -> Vec<Diagnostic> {
        self.kept.sort_by_key(|diagnostic| {
            diagnostic
                .place
                .as_ref()
                .map(|place| (place.line, place.column))
        });
        if self.dropped > 0 {
            let more = Diagnostic::new(
                format!("at least {}", counted(self.dropped, "more problem")),
                "mend those above first",
            );
            self.kept.push(
                if self.errors > 0 {
                    more
                } else {
                    more.warning()
                }
                .in_file(&self.file),
            );
        }
        self.kept
    }
}
