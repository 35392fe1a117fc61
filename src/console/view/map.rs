//! The Map view: the topology, tinted by fill or crosstalk, with the selected route on top.

use ratatui::buffer::Buffer;
use ratatui::layout::{Constraint, Layout, Position, Rect};
use ratatui::style::Style;
use ratatui::symbols::Marker;
use ratatui::text::{Line, Span};
use ratatui::widgets::Widget;
use ratatui::widgets::canvas::{self, Canvas};

use super::{lightpaths, links, parts};
use crate::console::state::State;
use crate::model::text::grouped;
use crate::model::{LinkId, NodeId};

/// With less room than this for each, only the route's and the best-connected nodes are shown.
const CELLS_PER_NODE: usize = 20;
const CELLS_PER_NAME: usize = 55;
const NAME_WIDTH: usize = 16;

/// The part of the plane that is in sight, at the same scale on both axes.
struct Frame {
    area: Rect,
    bounds: [[f64; 2]; 2],
}

impl Frame {
    fn around(
        spots: impl Iterator<Item = [f64; 2]> + Clone,
        least_extent: f64,
        area: Rect,
    ) -> Self {
        let ranges = [0, 1].map(|axis| {
            let along = spots.clone().map(move |spot| spot[axis]);
            [
                along.clone().fold(f64::MAX, f64::min),
                along.fold(f64::MIN, f64::max),
            ]
        });
        // A cell is twice as high as it is wide. The margins are for the names.
        let room = [f64::from(area.width), 2.0 * f64::from(area.height)];
        let per_cell = |axis: usize| {
            (ranges[axis][1] - ranges[axis][0]).max(least_extent)
                / (room[axis] - [12.0, 3.0][axis]).max(1.0)
        };
        let (x, y) = (per_cell(0), per_cell(1));
        // A low window may stretch the map a little rather than leave half of its width unused.
        let scales = [x.max(y / 1.6), y.max(x / 1.2)];
        let bounds = [0, 1].map(|axis| {
            [-0.5, 0.5].map(|side| {
                ranges[axis][0].midpoint(ranges[axis][1]) + side * scales[axis] * room[axis]
            })
        });
        Self { area, bounds }
    }

    fn cell(&self, spot: [f64; 2]) -> Option<Position> {
        let [x, y] = [0, 1].map(|axis| {
            (spot[axis] - self.bounds[axis][0]) / (self.bounds[axis][1] - self.bounds[axis][0])
        });
        let offset = |share: f64, room: u16| {
            (0.0..1.0)
                .contains(&share)
                .then(|| (share * f64::from(room)) as u16)
        };
        Some(
            (
                self.area.x + offset(x, self.area.width)?,
                self.area.y + offset(1.0 - y, self.area.height)?,
            )
                .into(),
        )
    }

    /// The cells along a straight line.
    fn trace(&self, from: [f64; 2], to: [f64; 2]) -> impl Iterator<Item = Position> {
        let steps = 2 * self.area.width;
        let spot = move |step: u16| {
            [0, 1].map(|axis| {
                from[axis] + (to[axis] - from[axis]) * f64::from(step) / f64::from(steps)
            })
        };
        (0..=steps).filter_map(move |step| self.cell(spot(step)))
    }
}

fn most_crosstalk(state: &State) -> u64 {
    state
        .network()
        .link_ids()
        .map(|link| state.snapshot.spectrum.link(link).totals().crosstalk)
        .max()
        .unwrap_or(0)
}

fn draw_links(state: &State, frame: &Frame, buffer: &mut Buffer) {
    let most = most_crosstalk(state).max(1) as f64;
    let tint = |link: LinkId| match state.snapshot.spectrum.link(link) {
        load if load.totals().fibers == 0 => state.theme.frame,
        load if state.tints_by_crosstalk => {
            state.theme.heat_of(load.totals().crosstalk as f64 / most)
        }
        load => state.theme.heat_of(load.fill()),
    };
    let paint = |canvas: &mut canvas::Context| {
        for (id, link) in state.network().link_ids().zip(state.network().links()) {
            let [[x1, y1], [x2, y2]] = [link.a, link.b].map(|node| state.spots[node.index()]);
            canvas.draw(&canvas::Line {
                x1,
                y1,
                x2,
                y2,
                color: tint(id).fg.unwrap_or_default(),
            });
        }
    };
    let canvas = Canvas::default()
        .marker(Marker::Braille)
        .x_bounds(frame.bounds[0])
        .y_bounds(frame.bounds[1]);
    canvas.paint(paint).render(frame.area, buffer);
}

/// Each name takes the first free place beside its node, the route's nodes first.
fn draw_nodes(state: &State, frame: &Frame, route: &[NodeId], buffer: &mut Buffer) {
    let network = state.network();
    let mut nodes: Vec<_> = network
        .node_ids()
        .filter_map(|node| Some((node, frame.cell(state.spots[node.index()])?)))
        .collect();
    nodes.sort_by_key(|&(node, _)| {
        (
            !route.contains(&node),
            std::cmp::Reverse(network.exits(node).len()),
        )
    });
    let cells = frame.area.area() as usize;
    let most_names = route.len() + cells / CELLS_PER_NAME;
    if nodes.len() > cells / CELLS_PER_NODE {
        nodes.truncate(most_names / 4 + route.len());
    }
    let mut taken: Vec<_> = nodes
        .iter()
        .map(|(_, at)| Rect::new(at.x, at.y, 1, 1))
        .collect();
    for (node, at) in nodes.iter().copied().rev() {
        let (glyph, style) = if route.contains(&node) {
            ("●", state.theme.accent.bold())
        } else {
            ("○", Style::reset())
        };
        buffer.set_string(at.x, at.y, glyph, style);
    }
    for (node, at) in nodes.into_iter().take(most_names) {
        let style = if route.contains(&node) {
            state.theme.accent.bold()
        } else {
            Style::reset()
        };
        let name = parts::cut(Line::styled(network.node_name(node), style), NAME_WIDTH);
        let width = name.width() as i32;
        let offsets = [
            (2, 0),
            (-width - 1, 0),
            (-width / 2, -1),
            (-width / 2, 1),
            (0, -1),
            (0, 1),
            (1 - width, -1),
            (1 - width, 1),
        ];
        let mut places = offsets.into_iter().filter_map(|(right, down)| {
            Some(Rect::new(
                at.x.checked_add_signed(right as i16)?,
                at.y.checked_add_signed(down as i16)?,
                width as u16,
                1,
            ))
        });
        if let Some(place) = places.find(|&it| {
            frame.area.intersection(it) == it && !taken.iter().any(|other| other.intersects(it))
        }) {
            let spaced = Rect {
                x: place.x.saturating_sub(1),
                width: place.width + 2,
                ..place
            };
            let is_free = |at: &Position| !taken.iter().any(|other| other.contains(*at));
            spaced
                .intersection(frame.area)
                .positions()
                .filter(is_free)
                .for_each(|at| buffer[at].reset());
            name.render(place, buffer);
            taken.push(spaced);
        }
    }
}

fn key(state: &State) -> Line<'static> {
    let (name, steps) = match (state.tints_by_crosstalk, most_crosstalk(state) as f64) {
        (true, most) => (
            "crosstalk from",
            [0.0, 0.5, 0.7, 0.85].map(|share| grouped((share * most) as u64)),
        ),
        (false, _) => ("fill from", ["0%", "50%", "70%", "85%"].map(String::from)),
    };
    let steps = state
        .theme
        .heat
        .into_iter()
        .zip(steps)
        .flat_map(|(style, step)| [Span::styled(" █", style), step.into()]);
    if state.theme.heat[0] == state.theme.heat[3] {
        Line::default()
    } else {
        [name.into()].into_iter().chain(steps).collect()
    }
}

pub fn draw(state: &State, area: Rect, buffer: &mut Buffer) {
    let list_height = if area.height >= 36 { 9 } else { 0 };
    let [area, below] =
        Layout::vertical([Constraint::Fill(1), Constraint::Length(list_height)]).areas(area);
    if list_height > 0 {
        lightpaths::list(state, below, buffer);
    }
    let (network, record) = (state.network(), state.record());
    let title = match record.filter(|_| list_height == 0) {
        Some(record) => format!(
            "{} · {}",
            lightpaths::list_title(state),
            record.demand.describe(network)
        ),
        None => "Map".into(),
    };
    let inner = parts::panel(state, title, key(state), area, buffer);
    if network.nodes().is_empty() || state.spots.len() != network.nodes().len() {
        return parts::wrapped(
            links::how_to_begin(state).into_iter().map(Into::into),
            parts::inset(inner),
            buffer,
        );
    }
    let paths = || record.into_iter().flat_map(|record| record.paths());
    let ends = record
        .into_iter()
        .flat_map(|record| [record.demand.source, record.demand.destination]);
    let route: Vec<_> = ends
        .chain(paths().flat_map(|path| path.nodes(network)))
        .collect();
    let extent = state
        .spots
        .iter()
        .flatten()
        .fold(1e-9, |most: f64, along| most.max(along.abs()));
    let frame = match state.is_zoomed && !route.is_empty() {
        true => Frame::around(
            route.iter().map(|node| state.spots[node.index()]),
            4.0 * extent / (state.spots.len() as f64).sqrt(),
            inner,
        ),
        false => Frame::around(state.spots.iter().copied(), extent / 1000.0, inner),
    };
    draw_links(state, &frame, buffer);
    let legs = record
        .iter()
        .flat_map(|it| &it.light)
        .flat_map(|it| it.whole_legs());
    for ((_, leg), glyph) in legs.zip(["•", "+"]) {
        for link in leg.hops().map(|hop| network.link(hop.link)) {
            let cells = frame.trace(state.spots[link.a.index()], state.spots[link.b.index()]);
            cells.for_each(|at| buffer.set_string(at.x, at.y, glyph, state.theme.accent.bold()));
        }
    }
    draw_nodes(state, &frame, &route, buffer);
}
