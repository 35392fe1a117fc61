//! Turns a map's points into nodes and its lines into links.

use std::collections::{BTreeMap, BTreeSet};

use super::draft::{Draft, DraftNode, LinkRecords, MOST_RECORDS, too_many};
use super::geodesy::{Position, Vector, great_circle_km};
use super::map::{Line, Map, Point};
use super::splice;
use crate::formats::Diagnostic;
use crate::model::limits;
use crate::model::text::{figure, fold};

struct Joiner {
    /// The map's points, then a junction for each place where lines end at none.
    nodes: Vec<DraftNode>,
    points: usize,
    vectors: Vec<(usize, Vector)>,
    /// None for an id or a name that several points have.
    by_id: BTreeMap<String, Option<usize>>,
    by_name: BTreeMap<String, Option<usize>>,
    reach_km: f64,
    /// How far each end was from the point that it was joined to.
    gaps: Vec<f64>,
    unknown_ends: Vec<String>,
    /// By junction: the line that first ended there.
    junction_lines: Vec<String>,
}

fn label(line: &Line) -> String {
    line.name
        .clone()
        .unwrap_or_else(|| format!("the line in line {} of its file", line.line))
}

impl Joiner {
    fn add_node(&mut self, label: String, position: Option<Position>) -> usize {
        let index = self.nodes.len();
        self.vectors
            .extend(position.map(|position| (index, Vector::of(position))));
        // No file can spell this key, so no demand names a node by it in error.
        self.nodes.push(DraftNode::new(
            &format!("\0{index}"),
            Some(&label),
            position,
            1,
        ));
        index
    }

    fn add_point(&mut self, point: &Point) {
        if point.is_implied
            && point
                .id
                .as_ref()
                .is_some_and(|id| self.by_id.contains_key(id))
        {
            return;
        }
        let label = point
            .name
            .clone()
            .or(point.id.clone())
            .unwrap_or(format!("Point {}", self.nodes.len() + 1));
        let index = self.add_node(label, point.position);
        self.nodes[index].aliases.extend(point.id.clone());
        for (known, key) in [
            (&mut self.by_id, point.id.clone()),
            (&mut self.by_name, point.name.as_deref().map(fold)),
        ] {
            if let Some(key) = key {
                known
                    .entry(key)
                    .and_modify(|it| *it = None)
                    .or_insert(Some(index));
            }
        }
        self.points = self.nodes.len();
    }

    /// The nearest of the map's own points, or of the junctions, with its distance in km.
    fn nearest(&self, position: Position, is_junction: bool) -> Option<(usize, f64)> {
        let (points, junctions) = self.vectors.split_at(
            self.vectors
                .partition_point(|(index, _)| *index < self.points),
        );
        let here = Vector::of(position);
        let distances = if is_junction { junctions } else { points }
            .iter()
            .map(|&(index, it)| (index, here.squared_distance(it)));
        let (index, _) =
            distances.reduce(|best, next| if next.1 < best.1 { next } else { best })?;
        Some((
            index,
            great_circle_km(position, self.nodes[index].position?),
        ))
    }

    fn node_at(&mut self, line: &Line, side: usize) -> Result<usize, Diagnostic> {
        let end = &line.ends[side];
        if let Some(name) = &end.point {
            match self
                .by_id
                .get(name)
                .or_else(|| self.by_name.get(&fold(name)))
            {
                Some(&Some(index)) => return Ok(index),
                Some(None) => {}
                None => self.unknown_ends.push(name.clone()),
            }
        }
        let position = end.position.ok_or_else(|| {
            Diagnostic::new(
                format!("{} has no route, and names no node at one end", label(line)),
                "give it a route, or a start and an end",
            )
        })?;
        let within_reach = |is_junction| {
            self.nearest(position, is_junction)
                .filter(|&(_, km)| km <= self.reach_km)
        };
        if let Some((index, km)) = within_reach(false).or_else(|| within_reach(true)) {
            self.gaps.extend(Some(km).filter(|&km| km >= 0.001));
            return Ok(index);
        } else if self.nodes.len() >= 2 * limits::NODES {
            return Err(too_many("node", limits::NODES));
        }
        self.junction_lines.push(label(line));
        let name = end
            .point
            .clone()
            .unwrap_or(format!("Junction {}", self.junction_lines.len()));
        Ok(self.add_node(name, Some(position)))
    }

    /// The km by which a line falls short of the nodes that it names, where that is out of reach.
    fn shortfall(&self, line: &Line, nodes: [usize; 2]) -> Option<f64> {
        let gap = |side: usize, node: usize| {
            Some(great_circle_km(
                line.ends[side].position?,
                self.nodes[node].position?,
            ))
        };
        // A route may be drawn from its end to its start.
        let gaps =
            (gap(0, nodes[0])? + gap(1, nodes[1])?).min(gap(0, nodes[1])? + gap(1, nodes[0])?);
        (gaps > 2.0 * self.reach_km).then_some(gaps)
    }

    fn describe_junction(&self, index: usize) -> String {
        let node = &self.nodes[index];
        let nearest = node
            .position
            .and_then(|position| self.nearest(position, false));
        let distance = nearest.map_or(String::new(), |(point, km)| {
            format!(", {} km from {}", figure(km, 1), self.nodes[point].name())
        });
        format!(
            "{} (on {}{distance})",
            node.name(),
            self.junction_lines[index - self.points]
        )
    }
}

/// An end that names no point goes to the nearest within `reach_km`, or else becomes a junction.
pub fn into_network(map: Map, reach_km: f64, draft: &mut Draft) -> Result<(), Diagnostic> {
    if map.lines.len() > MOST_RECORDS {
        return Err(too_many("link", limits::LINKS));
    }
    let (nodes, vectors, by_id, by_name, gaps, unknown_ends, junction_lines) = Default::default();
    let mut joiner = Joiner {
        nodes,
        points: 0,
        vectors,
        by_id,
        by_name,
        reach_km,
        gaps,
        unknown_ends,
        junction_lines,
    };
    let (implied, own): (Vec<_>, Vec<_>) = map.points.iter().partition(|point| point.is_implied);
    for point in own.into_iter().chain(implied) {
        joiner.add_point(point);
        if joiner.points > limits::NODES {
            return Err(too_many("node", limits::NODES));
        }
    }
    let unnamed = map
        .points
        .iter()
        .filter(|point| point.name.is_none() && point.id.is_none());
    draft.remarks.count(
        "renamed: points without a name are Point 1 and so on",
        unnamed.count(),
    );
    let mut short = Vec::new();
    for line in &map.lines {
        let nodes = [joiner.node_at(line, 0)?, joiner.node_at(line, 1)?];
        let shortfall = joiner.shortfall(line, nodes);
        short.extend(shortfall.map(|km| format!("{} by {} km", label(line), figure(km, 1))));

        draft.add_link(
            nodes.map(|index| &*joiner.nodes[index].key),
            line.km,
            line.line,
        )?;
    }
    (draft.link_records, draft.nodes) = (LinkRecords::Parallel, joiner.nodes.clone());
    // Without points, the lines' ends are all the nodes that there are.
    let junctions = joiner.nodes[joiner.points..]
        .iter()
        .map(|node| node.key.clone());
    let spliced = splice::through(
        draft,
        &Vec::from_iter(junctions.filter(|_| joiner.points > 0)),
    );
    let keys: BTreeSet<_> = draft.nodes.iter().map(|node| &node.key).collect();
    let is_kept = |index: &usize| keys.contains(&joiner.nodes[*index].key);
    let kept: Vec<_> = (joiner.points..joiner.nodes.len())
        .filter(is_kept)
        .map(|index| joiner.describe_junction(index))
        .collect();
    let remarks = &mut draft.remarks;
    if let Some(widest) = joiner.gaps.iter().copied().reduce(f64::max) {
        let what = format!(
            "assumed: line ends within {reach_km} km (--join-km) of a node end there; the widest gap is {} m",
            figure(widest * 1e3, 0)
        );
        remarks.count(&what, joiner.gaps.len());
    }
    remarks.count(
        "assumed: two lines that meet away from any point are one link",
        spliced,
    );
    remarks.list(
        &format!(
            "assumed: a new node where a line ends with no point within {reach_km} km (--join-km)"
        ),
        kept,
    );
    remarks.list(
        "assumed: the place of a line's end counts, where the point that it names is missing",
        joiner.unknown_ends,
    );
    remarks.list(
        "note: lines that stop short of the nodes that they name, so that their links may be longer", short,
    );
    Ok(())
}
