//! Fibers' cross-sections in their true geometry, with each core's direction.

use ratatui::buffer::Buffer;
use ratatui::layout::{Rect, Size};
use ratatui::style::Style;
use ratatui::text::{Line, Span};
use ratatui::widgets::Widget;
use ratatui::widgets::canvas::{Canvas, Circle};

use super::parts::{self, Piece, arrow, core_sign, fitted, open_arrow};
use crate::console::state::State;
use crate::model::{Direction, FiberId, Layout, LinkId, LinkLoad, Network};

/// Columns for one pitch, and rows for one row of a hexagon. The roomiest comes first.
const SCALES: [(f64, f64); 5] = [(8.0, 3.0), (6.0, 2.0), (4.0, 2.0), (6.0, 1.0), (4.0, 1.0)];
const HEXAGON_ROW: f64 = 0.866;
/// Without a rim, only space tells one fiber from the next.
const BARE_GAP: u16 = 7;

/// Where each core goes, from the middle, and how much room the whole takes.
struct Figure {
    cells: Vec<(i32, i32)>,
    has_numbers: bool,
    has_cladding: bool,
    size: Size,
}

impl Figure {
    fn at_scale(
        spots: &[[f64; 2]],
        (columns, rows): (f64, f64),
        has_numbers: bool,
        has_cladding: bool,
    ) -> Self {
        let cells: Vec<_> = spots
            .iter()
            .map(|[x, y]| ((x * columns).round() as i32, (-y * rows).round() as i32))
            .collect();
        let radius = spots.iter().map(|[x, y]| x.hypot(*y)).fold(0.0, f64::max) + 0.65;
        let reach = |along: fn(&(i32, i32)) -> i32| {
            cells
                .iter()
                .map(|cell| along(cell).abs())
                .max()
                .unwrap_or(0)
        };
        let half = match has_cladding {
            true => (
                (radius * columns).round() as i32,
                (radius * rows).round() as i32,
            ),
            false => (reach(|it| it.0) + i32::from(has_numbers), reach(|it| it.1)),
        };
        let whole = |half: i32| {
            half.saturating_mul(2)
                .saturating_add(1)
                .min(u16::MAX.into()) as u16
        };
        Self {
            cells,
            has_numbers,
            has_cladding,
            size: Size::new(whole(half.0), whole(half.1)),
        }
    }

    fn is_legible(&self) -> bool {
        let is_apart = |a: &(i32, i32), b: &(i32, i32)| a.1 != b.1 || (a.0 - b.0).abs() > 3;
        self.cells
            .iter()
            .enumerate()
            .all(|(core, a)| self.cells[..core].iter().all(|b| is_apart(a, b)))
    }

    /// As large as fits. Where even the smallest does not, arrows alone.
    fn within(layout: &Layout, (width, height): (u16, u16), ascii: bool) -> Self {
        let (spots, pitch) = layout.centred();
        let spots: Vec<_> = spots
            .iter()
            .map(|spot| spot.map(|along| along / pitch))
            .collect();
        let clad = SCALES[..2]
            .iter()
            .filter(|_| !ascii)
            .map(|&scale| (scale, true));
        let mut figures = clad.chain(SCALES[1..].iter().map(|&scale| (scale, false)));
        let fitting = figures.find_map(|((columns, rows), has_cladding)| {
            let figure = Self::at_scale(&spots, (columns, rows / HEXAGON_ROW), true, has_cladding);
            (figure.size.width <= width && figure.size.height <= height && figure.is_legible())
                .then_some(figure)
        });
        fitting.unwrap_or_else(|| {
            let scale = |axis: usize, room: u16, most: f64| {
                (f64::from(room.saturating_sub(1) / 2)
                    / spots.iter().map(|it| it[axis].abs()).fold(0.1, f64::max))
                .min(most)
            };
            Self::at_scale(
                &spots,
                (scale(0, width, 2.0), scale(1, height, 1.0 / HEXAGON_ROW)),
                false,
                false,
            )
        })
    }

    fn draw(
        &self,
        state: &State,
        load: &LinkLoad,
        fiber: FiberId,
        area: Rect,
        buffer: &mut Buffer,
    ) {
        if self.has_cladding {
            let rim = Circle::new(0.0, 0.0, 1.0, state.theme.frame.fg.unwrap_or_default());
            Canvas::default()
                .x_bounds([-1.0, 1.0])
                .y_bounds([-1.0, 1.0])
                .paint(|it| it.draw(&rim))
                .render(area, buffer);
        }
        for (core, &(x, y)) in load.layout().core_ids().zip(&self.cells) {
            let direction = load.direction(load.place_of(fiber, core));
            let sign = core_sign(load, fiber, core);
            let label = if self.has_numbers {
                format!("{sign}{}", core.number())
            } else {
                sign.into()
            };
            let x = i32::from(area.x + area.width / 2) + x
                - i32::from(self.has_numbers && core.number() > 9);
            let at = (x as u16, (i32::from(area.y + area.height / 2) + y) as u16);
            if area.contains(at.into()) {
                let style = state.theme.direction(direction);
                buffer.set_stringn(
                    at.0,
                    at.1,
                    label,
                    3,
                    if direction.is_some() {
                        style.bold()
                    } else {
                        style
                    },
                );
            }
        }
    }
}

/// The fiber that `h` and `l` have picked, with its place among the link's fibers.
pub fn picked(state: &State, load: &LinkLoad) -> Option<(usize, FiberId)> {
    load.fibers().enumerate().take(state.fiber + 1).last()
}

/// As many of a link's fibers as fit, around the picked one.
pub fn draw(state: &State, load: &LinkLoad, area: Rect, buffer: &mut Buffer) {
    let fibers: Vec<_> = load.fibers().collect();
    let Some((picked, _)) = picked(state, load).filter(|_| !area.is_empty()) else {
        let middle = Rect {
            y: area.y + area.height / 2,
            height: area.height.min(1),
            ..area
        };
        return Line::styled("no fiber", state.theme.faint)
            .centered()
            .render(middle, buffer);
    };
    // Two side by side where there are two, if their cores can still be numbered.
    let sized = |width: u16| {
        Figure::within(
            load.layout(),
            (width, area.height - 1),
            state.settings.ascii,
        )
    };
    let half = |gap: u16| sized(area.width.saturating_sub(gap) / 2);
    let paired = Some(half(1))
        .filter(|it| it.has_cladding)
        .unwrap_or_else(|| half(BARE_GAP));
    let figure = if fibers.len() > 1 && paired.has_numbers && paired.size.height > 3 {
        paired
    } else {
        sized(area.width)
    };
    let gap = if figure.has_cladding { 1 } else { BARE_GAP };
    let cell = (figure.size.width.max(9) + gap, figure.size.height + 1);
    let (across, down) = (
        ((area.width + gap) / cell.0).max(1),
        (area.height / cell.1).max(1),
    );
    let page = usize::from(across * down);
    let shown: Vec<_> = fibers
        .iter()
        .enumerate()
        .skip(picked / page * page)
        .take(page)
        .collect();
    let across = across.min(shown.len() as u16);
    let (width, height) = (
        area.width / across,
        area.height / (shown.len() as u16).div_ceil(across),
    );
    for (place, (index, &fiber)) in (0..).zip(shown) {
        let room = Rect::new(
            area.x + place % across * width,
            area.y + place / across * height,
            width,
            height,
        );
        let top = room.y + room.height.saturating_sub(cell.1) / 2;
        let glass = Rect::new(
            room.x + room.width.saturating_sub(figure.size.width) / 2,
            top,
            figure.size.width,
            figure.size.height,
        );
        figure.draw(state, load, fiber, glass.intersection(area), buffer);
        let caption = match index == picked && fibers.len() > 1 {
            true => Line::styled(format!("▸fiber {}", fiber.number()), Style::new().bold()),
            false => Line::styled(format!("fiber {}", fiber.number()), state.theme.faint),
        };
        caption.centered().render(
            Rect {
                y: glass.bottom(),
                height: 1,
                ..room
            }
            .intersection(area),
            buffer,
        );
    }
}

/// Where each arrow leads, and how many of the picked fiber's cores run that way.
pub fn legend(
    state: &State,
    network: &Network,
    link: LinkId,
    load: Option<&LinkLoad>,
    area: Rect,
    buffer: &mut Buffer,
) {
    let ends = network.link(link);
    let piece = |(way, node): (Direction, _)| {
        let running = |load: &LinkLoad| {
            let fiber = picked(state, load)?.1;
            Some(
                load.layout()
                    .core_ids()
                    .filter(|&core| load.direction(load.place_of(fiber, core)) == Some(way))
                    .count(),
            )
        };
        let count = load
            .and_then(running)
            .map_or(String::new(), |count| format!("{count} "));
        let text = format!("{} {count}to {}", arrow(Some(way)), network.node_name(node));
        Piece::of(0, Span::styled(text, state.theme.direction(Some(way))))
    };
    let pieces = Direction::BOTH.into_iter().zip([ends.b, ends.a]).map(piece);
    let has_fixed_dark = load.is_some_and(|load| {
        let mut cores = load
            .fibers()
            .flat_map(|fiber| load.layout().core_ids().map(move |core| (fiber, core)));
        cores.any(|(fiber, core)| {
            load.fixed_direction(fiber, core).is_some()
                && load.direction(load.place_of(fiber, core)).is_none()
        })
    });
    let dark = if has_fixed_dark {
        "▷◁ dark, fixed  · free"
    } else {
        "· dark"
    };
    let dark = Piece::of(1, Span::styled(dark, state.theme.faint));
    match area.height {
        1 => parts::lines(
            [fitted(
                pieces.chain([dark]).collect(),
                "  ",
                area.width.into(),
            )],
            area,
            buffer,
        ),
        _ => {
            let line = |(piece, way)| {
                let key = format!("{} dark, fixed", open_arrow(way));
                let key =
                    has_fixed_dark.then(|| Piece::of(1, Span::styled(key, state.theme.faint)));
                fitted(
                    [piece].into_iter().chain(key).collect(),
                    "   ",
                    area.width.into(),
                )
            };
            parts::lines(pieces.zip(Direction::BOTH).map(line), area, buffer)
        }
    }
}
