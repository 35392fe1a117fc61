//! Finds each node's name a place beside it.
//!
//! No name touches another name or another node. Names are placed greedily, each in its cheapest
//! free place; one that finds none may move a single other name aside (an augmenting step), and
//! is then tried in shorter forms.

use ratatui::layout::{Position, Rect};

/// A name is cut to these widths in turn.
const WIDTHS: [u16; 3] = [16, 9, 5];

pub struct Site {
    pub at: Position,
    pub name_width: u16,
}

/// With the blank cell that a name keeps on each side.
fn spaced(place: Rect) -> Rect {
    let x = place.x.saturating_sub(1);
    Rect {
        x,
        width: place.right() + 1 - x,
        ..place
    }
}

struct Placer<'a> {
    sites: &'a [Site],
    area: Rect,
    /// What it costs to write over a cell.
    cost_of_cell: &'a dyn Fn(Position) -> u32,
    places: Vec<Option<Rect>>,
}

impl Placer<'_> {
    /// The places that keep clear of all nodes, cheapest first.
    fn candidates(&self, site: usize, width: u16) -> Vec<Rect> {
        let (at, wide) = (self.sites[site].at, i32::from(width));
        let beside = [(2, 0), (-wide - 1, 0)];
        let above_or_below = (-wide..=1).flat_map(|right| [(right, -1), (right, 1)]);
        let offsets = beside.into_iter().chain(above_or_below);
        let mut priced: Vec<_> = offsets
            .filter_map(|(right, down)| {
                let x = u16::try_from(i32::from(at.x) + right).ok()?;
                let place = Rect::new(x, u16::try_from(i32::from(at.y) + down).ok()?, width, 1);
                let is_clear = self.area.intersection(place) == place
                    && !self
                        .sites
                        .iter()
                        .any(|other| spaced(place).contains(other.at));
                let off_centre = if down == 0 {
                    0
                } else {
                    4 + (right + wide / 2).unsigned_abs()
                };
                is_clear.then(|| (off_centre + self.cost(site, place), place))
            })
            .collect();
        priced.sort_by_key(|&(cost, _)| cost);
        priced.into_iter().map(|(_, place)| place).collect()
    }

    /// For the lines that it hides, and for each other node that it might be taken to name.
    fn cost(&self, site: usize, place: Rect) -> u32 {
        let is_near = |other: &Site| match other.at.y.abs_diff(place.y) {
            0 => other.at.x + 2 == place.x || other.at.x == place.right() + 1,
            1 => (place.x..place.right()).contains(&other.at.x),
            _ => false,
        };
        let others = self
            .sites
            .iter()
            .enumerate()
            .filter(|&(other, _)| other != site);
        let rivals = others.filter(|(_, other)| is_near(other)).count() as u32;
        12 * rivals + place.positions().map(self.cost_of_cell).sum::<u32>()
    }

    fn in_the_way(&self, place: Rect) -> impl Iterator<Item = usize> {
        let placed = self.places.iter().enumerate();
        placed.filter_map(move |(site, other)| {
            other
                .filter(|it| spaced(*it).intersects(place))
                .map(|_| site)
        })
    }

    fn first_free(&self, candidates: &[Rect]) -> Option<Rect> {
        candidates
            .iter()
            .copied()
            .find(|&it| self.in_the_way(it).next().is_none())
    }

    fn take_from_another(&mut self, site: usize, place: Rect) -> bool {
        let [other] = self.in_the_way(place).collect::<Vec<_>>()[..] else {
            return false;
        };
        let old = self.places[other].take();
        self.places[site] = Some(place);
        let moved = old.and_then(|old| self.first_free(&self.candidates(other, old.width)));
        self.places[other] = moved.or(old);
        self.places[site] = moved.and(Some(place));
        moved.is_some()
    }

    fn place(&mut self, site: usize, width: u16) -> bool {
        let candidates = self.candidates(site, width);
        self.places[site] = self.first_free(&candidates);
        self.places[site].is_some()
            || candidates
                .into_iter()
                .take(6)
                .any(|place| self.take_from_another(site, place))
    }
}

/// By site. Only the first `most` get a name, and the earlier ones choose first.
pub fn place(
    sites: &[Site],
    most: usize,
    area: Rect,
    cost_of_cell: &dyn Fn(Position) -> u32,
) -> Vec<Option<Rect>> {
    let mut placer = Placer {
        sites,
        area,
        cost_of_cell,
        places: vec![None; sites.len()],
    };
    for (index, site) in sites.iter().enumerate().take(most) {
        let mut widths = WIDTHS.map(|width| width.min(site.name_width)).to_vec();
        widths.dedup();
        let _ = widths.into_iter().any(|width| placer.place(index, width));
    }
    placer.places
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::testing::seeded;

    proptest! {
        #![proptest_config(seeded(40))]

        #[test]
        fn names_stay_inside_and_touch_nothing(sites in prop::collection::vec((0..40u16, 0..10u16, 1..20u16), 1..25)) {
            let area = Rect::new(0, 0, 40, 10);
            let sites: Vec<_> = sites.into_iter().map(|(x, y, name_width)| Site { at: (x, y).into(), name_width }).collect();
            let places: Vec<_> = place(&sites, usize::MAX, area, &|_| 0).into_iter().flatten().collect();
            prop_assert!(!places.is_empty());
            for (index, &place) in places.iter().enumerate() {
                prop_assert_eq!(area.intersection(place), place);
                prop_assert!(!sites.iter().any(|site| spaced(place).contains(site.at)));
                prop_assert!(!places[..index].iter().any(|&other| spaced(other).intersects(place)));
            }
        }
    }
}
