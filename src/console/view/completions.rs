//! The boxes above a line that is being typed: what `:` could run, and what a filter understands.

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::text::{Line, Span};
use ratatui::widgets::{Clear, Widget};

use super::parts::{self, padded};
use crate::console::command_line::{CommandLine, Completion};
use crate::console::filter::term_names;
use crate::console::state::{State, TableKind};
use crate::model::text::grouped;

const MOST_ROWS: usize = 8;
const LABEL_WIDTH: usize = 24;

/// As wide as the view, at its foot. Gives the room inside.
fn open(
    state: &State,
    title: &str,
    note: String,
    rows: usize,
    over: Rect,
    buffer: &mut Buffer,
) -> Rect {
    let height = (rows as u16 + 2).min(over.height);
    let area = Rect {
        y: over.bottom() - height,
        height,
        ..over
    };
    Clear.render(area, buffer);
    parts::panel(
        state,
        Line::styled(title, state.theme.accent),
        note,
        area,
        buffer,
    )
}

fn row(state: &State, completion: &Completion, is_picked: bool) -> Line<'static> {
    let label = format!("{} {}", if is_picked { "▸" } else { " " }, completion.label);
    let line = match completion.help {
        "" => Line::from(label),
        help => {
            let key = Span::styled(completion.key.clone(), state.theme.accent.bold());
            [
                padded(label, LABEL_WIDTH, false),
                padded(key, 11, false),
                vec![help.into()],
            ]
            .concat()
            .into()
        }
    };
    if is_picked {
        line.style(state.theme.accent.bold())
    } else {
        line
    }
}

pub fn draw(state: &State, line: &CommandLine, over: Rect, buffer: &mut Buffer) {
    let binding = line.binding().filter(|_| line.parts().1.is_some());
    let title = binding.map_or("Actions".into(), |it| {
        let usage = format!("{} {}", it.name, it.argument.usage());
        format!("{}: {}", usage.trim_end(), it.help)
    });
    if let Some(error) = &line.error {
        let inner = open(state, &title, String::new(), 2, over, buffer);
        return parts::wrapped(
            [Line::styled(error, state.theme.bad)],
            parts::inset(inner),
            buffer,
        );
    }
    // Enter alone runs an action on the selection, so no name looks picked before it is.
    let is_optional =
        binding.is_some_and(|it| !it.argument.is_needed()) && line.parts().1 == Some("");
    let picked = line.pick.or((!is_optional).then_some(0));
    let (count, first) = (
        line.completions.len(),
        (picked.unwrap_or(0) + 1).saturating_sub(MOST_ROWS),
    );
    let note = match count.saturating_sub(first + MOST_ROWS) {
        0 => String::new(),
        more => format!("{} more ▼", grouped(more)),
    };
    let inner = open(state, &title, note, count.min(MOST_ROWS), over, buffer);
    let shown = line.completions.iter().enumerate().skip(first);
    parts::lines(
        shown.map(|(at, it)| row(state, it, Some(at) == picked)),
        inner,
        buffer,
    );
}

pub fn draw_terms(state: &State, over: Rect, buffer: &mut Buffer) {
    let table = state.table();
    let examples = match table {
        TableKind::Links => "node:NAME fill>80 !fibers=0",
        _ if table.lists_links() => "node:NAME risk:NAME !link:NAME",
        TableKind::Paths => "state:blocked link:NAME margin<3 !note:test",
        TableKind::Cuts => "kind:link lost>0",
        TableKind::NextFibers => "traffic<50 km>1000",
        TableKind::Activity => "who:NAME !what:undone",
        _ => "id:NAME db>-40",
    };
    let names = format!("Terms: {}", term_names(table).join(" "));
    let rows = names.len().div_ceil(usize::from(over.width) - 12);
    let title = format!("Words, or terms such as {examples}");
    let inner = open(state, &title, String::new(), rows, over, buffer);
    parts::wrapped(
        [Line::styled(names, state.theme.faint)],
        parts::inset(inner),
        buffer,
    );
}
