//! The Map view: the topology, tinted by fill or crosstalk, with the selected link or route on top.

mod frame;
mod labels;

use frame::Frame;
use labels::Site;
use ratatui::buffer::Buffer;
use ratatui::layout::{Constraint, Layout, Position, Rect};
use ratatui::style::Style;
use ratatui::symbols::Marker;
use ratatui::text::{Line, Span};
use ratatui::widgets::Widget;
use ratatui::widgets::canvas::{self, Canvas};

use super::{lightpaths, links, parts, table};
use crate::console::keys::Action;
use crate::console::state::State;
use crate::model::text::{counted, grouped};
use crate::model::{Leg, LinkId, NodeId};

/// With less room than this for each, only the selected and the best-connected nodes are shown.
const CELLS_PER_NODE: usize = 20;
const CELLS_PER_NAME: usize = 45;
const SELECTED: &str = "•";
const BACKUP: &str = "+";
const DRAINED: &str = "×";
const MARKED: &str = "■";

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
        load if state.map.tints_by_crosstalk => {
            state.theme.heat_of(load.totals().crosstalk as f64 / most)
        }
        load => state.theme.heat_of(load.fill()),
    };
    let paint = |canvas: &mut canvas::Context| {
        for (id, link) in state.network().link_ids().zip(state.network().links()) {
            let [[x1, y1], [x2, y2]] = [link.a, link.b].map(|node| state.map.spots[node.index()]);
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

/// What is drawn on top: links, each with its glyph, and the nodes along them.
#[derive(Default)]
struct Highlight {
    links: Vec<(LinkId, &'static str)>,
    nodes: Vec<NodeId>,
}

impl Highlight {
    fn of(state: &State) -> Self {
        let mut highlight = Self::default();
        if let Some(record) = state.record() {
            highlight.nodes = vec![record.demand.source, record.demand.destination];
            for (leg, path) in record
                .light()
                .into_iter()
                .flat_map(|light| light.whole_legs())
            {
                let glyph = if leg == Leg::Backup { BACKUP } else { SELECTED };
                highlight
                    .links
                    .extend(path.hops().map(|hop| (hop.link, glyph)));
                highlight.nodes.extend(path.nodes(state.network()));
            }
        } else if let Some(link) = state.selected_link() {
            let marked = state.links.marked.iter();
            highlight
                .links
                .extend(marked.map(|&link| (LinkId::new(link), MARKED)));
            highlight.links.push((link, SELECTED));
            highlight.nodes = vec![state.network().link(link).a, state.network().link(link).b];
        }
        highlight
    }
}

/// Tells how many of the nodes in sight have no name on screen.
fn draw_nodes(state: &State, frame: &Frame, selected: &[NodeId], buffer: &mut Buffer) -> usize {
    let network = state.network();
    let in_sight = |node: NodeId| Some((node, frame.cell(state.map.spots[node.index()])?));
    let mut nodes: Vec<_> = network.node_ids().filter_map(in_sight).collect();
    nodes.sort_by_key(|&(node, _)| {
        (
            !selected.contains(&node),
            std::cmp::Reverse(network.exits(node).len()),
        )
    });
    let (count, cells) = (nodes.len(), frame.area.area() as usize);
    let most_names = selected.len() + cells / CELLS_PER_NAME;
    if count > cells / CELLS_PER_NODE {
        nodes.truncate(most_names / 4 + selected.len());
    }
    let style = |node| {
        if selected.contains(&node) {
            state.theme.accent.bold()
        } else {
            Style::reset()
        }
    };
    let name = |node, width: u16| {
        parts::cut(
            Line::styled(network.node_name(node), style(node)),
            width.into(),
        )
    };
    let site = |&(node, at): &(NodeId, Position)| Site {
        at,
        name_width: name(node, u16::MAX).width() as u16,
    };
    let cost_of_cell = |at: Position| match buffer[at].symbol() {
        " " => 0,
        SELECTED | BACKUP | MARKED => 4,
        _ => 1,
    };
    let sites: Vec<_> = nodes.iter().map(site).collect();
    let places = labels::place(&sites, most_names, frame.area, &cost_of_cell);
    for (&(node, _), place) in nodes.iter().zip(&places) {
        let Some(place) = *place else { continue };
        let spaced = Rect {
            x: place.x - 1,
            width: place.width + 2,
            ..place
        };
        spaced
            .intersection(frame.area)
            .positions()
            .for_each(|at| buffer[at].reset());
        name(node, place.width).render(place, buffer);
    }
    for &(node, at) in nodes.iter().rev() {
        let glyph = if selected.contains(&node) {
            "●"
        } else {
            "○"
        };
        buffer.set_string(at.x, at.y, glyph, style(node));
    }
    count - places.iter().flatten().count()
}

fn key(state: &State) -> Line<'static> {
    let (name, steps) = match (state.map.tints_by_crosstalk, most_crosstalk(state) as f64) {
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
    let mut key = Line::default();
    let light = state.record().and_then(|record| record.light());
    if light.is_some_and(|light| light.leg(Leg::Backup).is_some()) {
        key.push_span(format!("{SELECTED} working  {BACKUP} backup  "));
    }
    if !state.network().drained().is_empty() {
        key.push_span(Span::styled(
            format!("{DRAINED} drained  "),
            state.theme.warning,
        ));
    }
    if state.theme.heat[0] != state.theme.heat[3] {
        key.extend([name.into()].into_iter().chain(steps));
    }
    key
}

/// Without the table below it, the title says what is selected.
fn title(state: &State, has_table: bool) -> String {
    let network = state.network();
    let subject = match (state.record(), state.selected_link()) {
        _ if has_table => "Map".into(),
        (Some(record), _) => format!(
            "{} · {}",
            lightpaths::list_title(state),
            record.demand.describe(network)
        ),
        (None, Some(link)) => {
            let load = state.snapshot.spectrum.link(link);
            let figures = format!(
                "{}, {:.0}% full",
                counted(load.fibers().count(), "fiber"),
                100.0 * load.fill()
            );
            format!(
                "{} · {} ({figures})",
                table::title("Links", &state.links),
                network.link(link).name
            )
        }
        (None, None) => table::title("Map", state.list()),
    };
    match state.map.magnification() {
        1.0 => subject,
        magnification => format!("{subject} · ×{magnification:.1}"),
    }
}

fn frame(state: &State, selected: &[NodeId], area: Rect) -> Frame {
    let spots = &state.map.spots;
    let extent = spots
        .iter()
        .flatten()
        .fold(1e-9, |most: f64, along| most.max(along.abs()));
    let frame = if state.map.frames_selection && !selected.is_empty() {
        let least_extent = 2.0 * extent / (spots.len() as f64).sqrt();
        Frame::around(
            selected.iter().map(|node| spots[node.index()]),
            least_extent,
            area,
        )
    } else {
        Frame::around(spots.iter().copied(), extent / 1000.0, area)
    };
    frame.moved(state.map.offset, state.map.magnification())
}

pub fn draw(state: &State, area: Rect, buffer: &mut Buffer) {
    let has_table = area.height >= 36;
    let rows = [
        Constraint::Fill(1),
        Constraint::Length(if has_table { 9 } else { 0 }),
    ];
    let [area, below] = Layout::vertical(rows).areas(area);
    match (has_table, state.map.shows_routes) {
        (true, true) => lightpaths::list(state, below, buffer),
        (true, false) => links::list(state, below, buffer),
        (false, _) => {}
    }
    let network = state.network();
    let inner = parts::panel(state, title(state, has_table), key(state), area, buffer);
    if network.nodes().is_empty() || state.map.spots.len() != network.nodes().len() {
        let lines = links::how_to_begin(state).into_iter().map(Into::into);
        return parts::wrapped(lines, parts::inset(inner), buffer);
    }
    let highlight = Highlight::of(state);
    let frame = frame(state, &highlight.nodes, inner);
    draw_links(state, &frame, buffer);
    for &(link, glyph) in &highlight.links {
        let ends = [network.link(link).a, network.link(link).b];
        let [from, to] = ends.map(|node| state.map.spots[node.index()]);
        for at in frame.trace(from, to) {
            buffer.set_string(at.x, at.y, glyph, state.theme.accent.bold());
        }
    }
    for link in network.drained().iter().map(|&link| network.link(link)) {
        let [from, to] = [link.a, link.b].map(|node| state.map.spots[node.index()]);
        for at in frame.trace(from, to).step_by(2) {
            buffer.set_string(at.x, at.y, DRAINED, state.theme.warning.bold());
        }
    }
    let unnamed = draw_nodes(state, &frame, &highlight.nodes, buffer);
    if unnamed > 0 {
        let zoom = state.settings.keys.first(Action::ZoomIn);
        let note = Line::styled(
            format!(" {} unnamed: {zoom} zooms ", grouped(unnamed)),
            state.theme.faint,
        );
        note.render(
            Rect {
                y: inner.bottom(),
                height: 1,
                ..inner
            },
            buffer,
        );
    }
}
