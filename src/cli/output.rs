//! Results go to standard output, and diagnostics to standard error. A closed pipe is no error.

use std::fmt::{self, Display};
use std::io::{self, BufWriter, ErrorKind, IsTerminal, Write};

use miette::{
    GraphicalReportHandler, GraphicalTheme, LabeledSpan, MietteError, MietteSpanContents,
    SourceCode, SourceSpan, SpanContents,
};
use serde::Serialize;

use crate::console::settings::{has_color, has_utf8};
use crate::formats::Diagnostic;
use crate::model::text::{printable, steers_terminal};
use crate::workspace::disk::io_diagnostic;
use crate::workspace::{Error, Inputs};

pub fn write_with(write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<(), Diagnostic> {
    let mut out = BufWriter::with_capacity(1 << 16, io::stdout().lock());
    match write(&mut out).and_then(|()| out.flush()) {
        Err(error) if error.kind() != ErrorKind::BrokenPipe => {
            Err(io_diagnostic("write", "standard output", &error))
        }
        _ => Ok(()),
    }
}

/// Text in a file format, whose writer has made it safe.
pub fn raw(text: &str) -> Result<(), Diagnostic> {
    write_with(|out| out.write_all(text.as_bytes()))
}

pub fn lines<T: AsRef<str>>(lines: impl IntoIterator<Item = T>) -> Result<(), Diagnostic> {
    write_with(|out| {
        lines
            .into_iter()
            .try_for_each(|line| writeln!(out, "{}", printable(line.as_ref())))
    })
}

/// Escapes what JSON allows in a string but a terminal would obey.
struct Escaping<'a>(&'a mut dyn Write);

impl Write for Escaping<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        // serde_json writes whole characters.
        match bytes
            .iter()
            .any(|&byte| byte >= 0x7f)
            .then(|| str::from_utf8(bytes))
        {
            Some(Ok(text)) => {
                text.chars()
                    .try_for_each(|letter| match steers_terminal(letter) {
                        true => write!(self.0, "\\u{:04x}", u32::from(letter)),
                        false => write!(self.0, "{letter}"),
                    })?
            }
            _ => self.0.write_all(bytes)?,
        }
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.flush()
    }
}

pub fn json(value: &impl Serialize) -> Result<(), Diagnostic> {
    write_with(|out| {
        serde_json::to_writer_pretty(Escaping(out), value)
            .map_err(io::Error::from)
            .and_then(|()| writeln!(out))
    })
}

pub fn json_line(value: &impl Serialize) -> Result<(), Diagnostic> {
    write_with(|out| {
        serde_json::to_writer(Escaping(out), value)
            .map_err(io::Error::from)
            .and_then(|()| writeln!(out))
    })
}

pub fn remark(text: &str) {
    let _ = writeln!(io::stderr(), "{}", printable(text));
}

/// One line of a file, under its true number.
#[derive(Debug)]
struct Excerpt {
    text: String,
    line: usize,
    culprit: SourceSpan,
}

impl SourceCode for Excerpt {
    fn read_span<'a>(
        &'a self,
        _: &SourceSpan,
        _: usize,
        _: usize,
    ) -> Result<Box<dyn SpanContents<'a> + 'a>, MietteError> {
        let whole = SourceSpan::from(0..self.text.len());
        Ok(Box::new(MietteSpanContents::new(
            self.text.as_bytes(),
            whole,
            self.line.saturating_sub(1),
            0,
            1,
        )))
    }
}

#[derive(Debug, thiserror::Error)]
#[error("{}", printable(&.diagnostic.to_string()))]
struct Report<'a> {
    diagnostic: &'a Diagnostic,
    excerpt: Option<Excerpt>,
}

impl miette::Diagnostic for Report<'_> {
    fn severity(&self) -> Option<miette::Severity> {
        Some(if self.diagnostic.is_error() {
            miette::Severity::Error
        } else {
            miette::Severity::Warning
        })
    }

    fn help<'a>(&'a self) -> Option<Box<dyn Display + 'a>> {
        Some(Box::new(printable(&self.diagnostic.remedy)))
    }

    fn source_code(&self) -> Option<&dyn SourceCode> {
        Some(self.excerpt.as_ref()?)
    }

    fn labels(&self) -> Option<Box<dyn Iterator<Item = LabeledSpan> + '_>> {
        Some(Box::new(
            self.excerpt
                .iter()
                .map(|excerpt| LabeledSpan::underline(excerpt.culprit)),
        ))
    }
}

fn render(diagnostic: &Diagnostic, handler: &GraphicalReportHandler) -> Result<String, fmt::Error> {
    let excerpt = diagnostic.quoted_location().map(|place| {
        let [before, culprit, after] = place.excerpt.each_ref().map(|part| printable(part));
        let span = SourceSpan::from((before.len(), culprit.len().max(1)));
        let culprit = if culprit.is_empty() { " " } else { &culprit };
        Excerpt {
            text: format!("{before}{culprit}{after}\n"),
            line: place.line,
            culprit: span,
        }
    });
    let mut text = String::new();
    handler.render_report(
        &mut text,
        &Report {
            diagnostic,
            excerpt,
        },
    )?;
    // Without the frame: its top would repeat the place, with a column counted from the excerpt's start.
    let is_frame = |line: &str| {
        [",-[", ",--", "`--", "╭─", "╰─"]
            .iter()
            .any(|start| line.trim_start().starts_with(start))
    };
    let lines = text.lines().filter(|line| !is_frame(line));
    Ok(lines.map(|line| format!("{line}\n")).collect())
}

pub fn diagnostics<'a>(diagnostics: impl IntoIterator<Item = &'a Diagnostic>) {
    let is_fancy = io::stderr().is_terminal() && has_utf8();
    let mut theme = match (is_fancy, has_color()) {
        (true, true) => GraphicalTheme {
            styles: miette::ThemeStyles::ansi(),
            ..GraphicalTheme::unicode()
        },
        (true, false) => GraphicalTheme::unicode_nocolor(),
        (false, _) => GraphicalTheme::none(),
    };
    (theme.characters.error, theme.characters.warning) = ("error:".into(), "warning:".into());
    let handler = GraphicalReportHandler::new_themed(theme)
        .with_wrap_lines(false)
        .with_context_lines(0);
    for diagnostic in diagnostics {
        let text = render(diagnostic, &handler)
            .unwrap_or_else(|_| format!("{}\n", printable(&diagnostic.to_string())));
        let _ = io::stderr().write_all(text.trim_start_matches([' ', '\n']).as_bytes());
    }
}

/// Tells the warnings.
pub fn warned(inputs: Result<Inputs, Error>) -> Result<Inputs, Error> {
    inputs.inspect(|inputs| diagnostics(&inputs.warnings))
}
