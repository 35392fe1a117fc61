//! One strip for each core of a fiber: its lit slots, tinted by the crosstalk that they meet.

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::text::{Line, Span};

use super::parts::{self, core_sign};
use crate::console::state::State;
use crate::model::{CoreId, FiberId, Hop, LinkId, Window, bits};

/// Columns for the core's number and arrow, and for its fill.
const MARGINS: (usize, usize) = (5, 5);

fn strip(state: &State, link: LinkId, fiber: FiberId, core: CoreId, width: usize) -> Line<'static> {
    let (load, theme, band) = (
        state.snapshot.spectrum.link(link),
        &state.theme,
        &state.network().fiber,
    );
    let place = load.place_of(fiber, core);
    let direction = load.direction(place);
    let lit = |window| {
        if direction.is_some() {
            bits::count_in(load.lit_slots(place), window)
        } else {
            0
        }
    };
    let half = |index: usize| {
        let start = index * band.slots / (2 * width);
        Window::new(
            start,
            ((index + 1) * band.slots / (2 * width) - start).max(1),
        )
    };
    let cell = |index: usize| {
        let halves = [half(2 * index), half(2 * index + 1)];
        let whole = Window::new(halves[0].start(), halves[1].end() - halves[0].start());
        let Some(direction) = direction.filter(|_| lit(whole) > 0) else {
            return Span::styled(
                if bits::count_in(load.usable_slots(), whole) == 0 {
                    "×"
                } else {
                    "·"
                },
                theme.frame,
            );
        };
        let met = |slot| {
            load.crosstalk(
                Hop {
                    link,
                    direction,
                    fiber,
                    core,
                },
                Window::new(slot, 1),
            )
        };
        let worst = whole
            .slots()
            .filter(|&slot| bits::contains(load.lit_slots(place), slot))
            .map(met)
            .max()
            .unwrap_or(0);
        let glyph = match halves.map(|half| 2 * lit(half) >= half.width()) {
            [true, true] => "█",
            [true, false] => "▌",
            [false, true] => "▐",
            [false, false] => "░",
        };
        Span::styled(
            glyph,
            theme.heat[(worst / u64::from(band.weights[0].max(1))).min(3) as usize],
        )
    };
    let label = Span::styled(
        format!("{:2} {} ", core.number(), core_sign(load, fiber, core)),
        theme.direction(direction),
    );
    let fill = format!(
        " {:3.0}%",
        100.0 * load.lit_count(place) as f64 / band.slots as f64
    );
    [label]
        .into_iter()
        .chain((0..width).map(cell))
        .chain([fill.into()])
        .collect()
}

/// Slot numbers along the frame above a strip.
fn ruler(state: &State, strip: Rect, clear_of: u16, buffer: &mut Buffer) {
    let (slots, ticks) = (
        state.network().fiber.slots,
        if strip.width >= 40 { 4 } else { 1 },
    );
    for tick in 1..=ticks {
        let slot = slots * tick / ticks;
        let label = format!(" {slot} ");
        let x = (strip.x + (usize::from(strip.width) * slot / slots) as u16 + 1)
            .saturating_sub(label.len() as u16);
        if x >= clear_of && slot > 0 {
            buffer.set_string(x, strip.y - 1, label, state.theme.faint);
        }
    }
}

pub fn draw(state: &State, link: LinkId, fiber: FiberId, area: Rect, buffer: &mut Buffer) {
    let theme = &state.theme;
    let mut key = vec![Span::raw("same-way neighbours: ")];
    for (style, count) in theme.heat.into_iter().zip(["0", "1", "2", "3+"]) {
        key.extend([Span::styled(" █", style), Span::raw(count)]);
    }
    let has_tints = theme.heat[0] != theme.heat[3];
    let title = format!("Spectrum · fiber {}", fiber.number());
    let inner = parts::panel(
        state,
        &*title,
        if has_tints { key } else { Vec::new() },
        area,
        buffer,
    );
    let cores: Vec<_> = state
        .snapshot
        .spectrum
        .link(link)
        .layout()
        .core_ids()
        .collect();
    let columns: Vec<_> = cores.chunks(usize::from(inner.height).max(1)).collect();
    let width = inner.width / columns.len() as u16;
    let strip_width = usize::from(width)
        .saturating_sub(MARGINS.0 + MARGINS.1 + 1)
        .max(1);
    for (index, cores) in (0..).zip(columns) {
        let room = Rect {
            x: inner.x + index * width,
            width,
            ..inner
        };
        parts::lines(
            cores
                .iter()
                .map(|&core| strip(state, link, fiber, core, strip_width)),
            room,
            buffer,
        );
        let strips = Rect {
            x: room.x + MARGINS.0 as u16,
            width: strip_width as u16,
            ..room
        }
        .intersection(inner);
        if !strips.is_empty() {
            ruler(
                state,
                strips,
                area.x + title.chars().count() as u16 + 3,
                buffer,
            );
        }
    }
}
