//! Small pieces that the views share.

use ratatui::buffer::Buffer;
use ratatui::layout::{Margin, Rect};
use ratatui::style::{Style, Stylize};
use ratatui::text::{Line, Span};
use ratatui::widgets::{Block, BorderType, Paragraph, Widget, Wrap};
use tui_input::Input;
use unicode_segmentation::UnicodeSegmentation;
use unicode_width::UnicodeWidthStr;

use crate::console::state::State;
use crate::model::text::printable;
use crate::model::{CoreId, Direction, FiberId, LinkLoad};

/// At most `width` columns, with a mark where it was cut.
pub fn cut(line: Line<'_>, width: usize) -> Line<'static> {
    let clean = |span: &Span| {
        Span::styled(
            printable(&span.content).into_owned(),
            line.style.patch(span.style),
        )
    };
    let spans: Vec<_> = line.spans.iter().map(clean).collect();
    if spans.iter().map(Span::width).sum::<usize>() <= width {
        return spans.into();
    }
    let (mut kept, mut used) = (Vec::new(), 1);
    for span in spans {
        let fits = |letter: &&str| {
            used += letter.width();
            used <= width
        };
        kept.push(Span::styled(
            span.content
                .graphemes(true)
                .take_while(fits)
                .collect::<String>(),
            span.style,
        ));
        if used > width {
            kept.extend((width > 0).then(|| Span::styled("…", span.style)));
            break;
        }
    }
    kept.into()
}

/// As `cut`, but the end of the last span stays too, since links that share a node differ only
/// there. The spans before it keep their room.
pub fn cut_in_the_middle(line: Line<'_>, width: usize) -> Line<'static> {
    let line = cut(line, usize::MAX);
    let Some(last) = line.spans.last().filter(|_| line.width() > width) else {
        return line;
    };
    let room = width.saturating_sub(line.width() - last.width() + 1) / 2;
    let (mut used, mut start) = (0, last.content.len());
    for (at, letter) in last.content.grapheme_indices(true).rev() {
        if used + letter.width() > room {
            break;
        }
        (used, start) = (used + letter.width(), at);
    }
    let end = Span::styled(last.content[start..].to_owned(), last.style);
    let mut line = cut(line, width - used);
    line.spans.push(end);
    line
}

/// Exactly `width` columns.
pub fn padded<'a>(
    line: impl Into<Line<'a>>,
    width: usize,
    flush_right: bool,
) -> Vec<Span<'static>> {
    let mut line = cut(line.into(), width);
    let padding = Span::raw(" ".repeat(width.saturating_sub(line.width())));
    line.spans
        .insert(if flush_right { 0 } else { line.spans.len() }, padding);
    line.spans
}

/// One under the other, each cut to the area.
pub fn lines<'a>(lines: impl IntoIterator<Item = Line<'a>>, area: Rect, buffer: &mut Buffer) {
    lines
        .into_iter()
        .zip(area.rows())
        .for_each(|(line, row)| cut(line, area.width.into()).render(row, buffer));
}

pub fn wrapped<'a>(lines: impl IntoIterator<Item = Line<'a>>, area: Rect, buffer: &mut Buffer) {
    let lines: Vec<_> = lines
        .into_iter()
        .map(|line| cut(line, usize::MAX))
        .collect();
    Paragraph::new(lines)
        .wrap(Wrap { trim: false })
        .render(area, buffer);
}

/// Broken between words. The rows after the first are indented.
pub fn folded(text: &str, width: usize, indent: usize) -> Vec<String> {
    let (mut rows, mut row) = (Vec::new(), String::new());
    for word in text.split_inclusive(' ') {
        if !row.trim().is_empty() && row.width() + word.trim_end().width() > width {
            rows.push(std::mem::replace(&mut row, " ".repeat(indent)));
        }
        row += word;
    }
    rows.push(row);
    rows
}

/// The rows that `wrapped` needs.
pub fn wrapped_height(lines: &[Line], width: u16) -> u16 {
    let width = usize::from(width).max(1);
    let rows = lines
        .iter()
        .flat_map(|line| folded(&line.to_string(), width, 0));
    rows.map(|row| row.trim_end().width().div_ceil(width).max(1))
        .sum::<usize>()
        .min(1000) as u16
}

/// Draws a frame with a title above and a note below, and gives the room inside.
pub fn panel<'a>(
    state: &State,
    title: impl Into<Line<'a>>,
    note: impl Into<Line<'a>>,
    area: Rect,
    buffer: &mut Buffer,
) -> Rect {
    let spaced = |line: Line, style: Style| {
        let mut line = cut(line, usize::from(area.width).saturating_sub(4));
        if line.width() > 0 {
            line.spans.insert(0, " ".into());
            line.push_span(" ");
        }
        line.style(style)
    };
    Block::bordered()
        .border_type(BorderType::Rounded)
        .border_style(state.theme.frame)
        .title(spaced(title.into(), Style::reset().bold()))
        .title_bottom(spaced(note.into(), state.theme.faint).right_aligned())
        .render(area, buffer);
    area.inner(Margin::new(1, 1))
}

pub fn inset(area: Rect) -> Rect {
    area.inner(Margin::new(1, 0))
}

/// A part of a line that is shown whole or not at all.
pub struct Piece {
    /// The higher, the sooner it is left out.
    pub spare: u8,
    pub spans: Vec<Span<'static>>,
}

impl Piece {
    pub fn new(spare: u8, spans: Vec<Span<'static>>) -> Self {
        Self { spare, spans }
    }

    pub fn of(spare: u8, span: impl Into<Span<'static>>) -> Self {
        Self::new(spare, vec![span.into()])
    }
}

/// Joins the pieces, leaving out those that can best be spared until the rest fit.
pub fn fitted(mut pieces: Vec<Piece>, gap: &'static str, width: usize) -> Line<'static> {
    let with_gap = |piece: &Piece| piece.spans.iter().map(Span::width).sum::<usize>() + gap.width();
    while pieces.iter().map(with_gap).sum::<usize>() > width + gap.width() && pieces.len() > 1 {
        let sparest = (0..pieces.len()).max_by_key(|&at| pieces[at].spare);
        pieces.remove(sparest.unwrap_or(0));
    }
    let spans: Vec<_> = pieces.into_iter().map(|it| it.spans).collect();
    spans.join(&Span::raw(gap)).into()
}

/// "refining…", and "refining 40%" once it is known how far that is.
pub fn working(what: &str, fraction: Option<f64>) -> String {
    fraction.map_or(format!("{what}…"), |it| {
        format!("{what} {:.0}%", (100.0 * it).floor())
    })
}

pub fn bar(share: f64, width: usize) -> String {
    let eighths = (share.clamp(0.0, 1.0) * 8.0 * width as f64).round() as usize;
    let cell = |at: usize| {
        [' ', '▏', '▎', '▍', '▌', '▋', '▊', '▉', '█'][eighths.saturating_sub(8 * at).min(8)]
    };
    (0..width).map(cell).collect()
}

/// Decibels, or nothing.
pub fn level(level: Option<f64>) -> String {
    level.map_or(String::new(), |level| format!("{level:.1}"))
}

pub fn arrow(direction: Option<Direction>) -> &'static str {
    direction.map_or("·", |direction| ["▶", "◀"][direction.index()])
}

/// For a dark core that is built to run this way.
pub fn open_arrow(direction: Direction) -> &'static str {
    ["▷", "◁"][direction.index()]
}

/// Tells lit from dark, and a dark core that is fixed from a free one.
pub fn core_sign(load: &LinkLoad, fiber: FiberId, core: CoreId) -> &'static str {
    match (
        load.direction(load.place_of(fiber, core)),
        load.fixed_direction(fiber, core),
    ) {
        (None, Some(fixed)) => open_arrow(fixed),
        (lit, _) => arrow(lit),
    }
}

/// Text being typed, scrolled so that its cursor is in sight.
pub fn typed(input: &Input, width: usize) -> Vec<Span<'static>> {
    let at = input
        .value()
        .char_indices()
        .nth(input.cursor())
        .map_or(input.value().len(), |(at, _)| at);
    let (mut before, after) = input.value().split_at(at);
    while before.width() + 2 > width
        && let Some(first) = before.graphemes(true).next()
    {
        before = &before[first.len()..];
    }
    let under = after.graphemes(true).next().unwrap_or("");
    let cursor = if under.is_empty() { " " } else { under }
        .to_owned()
        .reversed();
    vec![
        before.to_owned().into(),
        cursor,
        after[under.len()..].to_owned().into(),
    ]
}
