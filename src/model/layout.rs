//! Where a fiber's cores lie, and how strongly each pair couples.

use super::{CoreId, bits};

pub const BUILT_IN_CORES: [usize; 6] = [1, 2, 4, 7, 12, 19];

const NEAR_PITCHES: f64 = 1.1;
const MIDDLE_PITCHES: f64 = 2.1;

#[derive(Clone, Debug, PartialEq)]
pub struct Layout {
    positions: Vec<[f64; 2]>,
    weights: Vec<u32>,
    /// For each core, a bit for each nearest neighbour.
    neighbours: Vec<u64>,
}

impl Layout {
    pub fn built_in(cores: usize, weights: [u32; 3]) -> Option<Self> {
        let ring = |count: usize, first_degrees: f64, radius: &dyn Fn(usize) -> f64| -> Vec<_> {
            let position = |index| {
                let angle = (first_degrees - 360.0 * index as f64 / count as f64).to_radians();
                [radius(index) * angle.cos(), radius(index) * angle.sin()]
            };
            (0..count).map(position).collect()
        };
        let seven = || [ring(6, 0.0, &|_| 1.0), vec![[0.0, 0.0]]].concat();
        let outer_radius = |index: usize| if index % 2 == 1 { 2.0 } else { 3f64.sqrt() };
        let positions = match cores {
            1 => vec![[0.0, 0.0]],
            2 | 4 | 12 => ring(cores, 0.0, &|_| {
                0.5 / (std::f64::consts::PI / cores as f64).sin()
            }),
            7 => seven(),
            19 => [seven(), ring(12, 90.0, &outer_radius)].concat(),
            _ => return None,
        };
        Some(Self::custom(positions, weights))
    }

    pub fn custom(positions: Vec<[f64; 2]>, [near, middle, far]: [u32; 3]) -> Self {
        let mut weights = Vec::with_capacity(positions.len().pow(2));
        let mut neighbours = vec![0; positions.len()];
        for (core, here) in positions.iter().enumerate() {
            for (other, there) in positions.iter().enumerate() {
                let apart = (here[0] - there[0]).hypot(here[1] - there[1]);
                weights.push(if core == other {
                    0
                } else if apart <= NEAR_PITCHES {
                    neighbours[core] |= 1 << other;
                    near
                } else if apart <= MIDDLE_PITCHES {
                    middle
                } else {
                    far
                });
            }
        }
        Self {
            positions,
            weights,
            neighbours,
        }
    }

    #[inline(always)]
    pub fn cores(&self) -> usize {
        self.positions.len()
    }

    pub fn core_ids(&self) -> impl Iterator<Item = CoreId> + Clone + use<> {
        (0..self.cores()).map(CoreId::new)
    }

    /// In core pitches, with y pointing up.
    pub fn positions(&self) -> &[[f64; 2]] {
        &self.positions
    }

    /// For drawing: the positions around their middle, and the least distance between two.
    pub fn centred(&self) -> (Vec<[f64; 2]>, f64) {
        let along = |axis: usize| self.positions.iter().map(move |position| position[axis]);
        let middle = [0, 1].map(|axis| {
            along(axis)
                .fold(f64::MAX, f64::min)
                .midpoint(along(axis).fold(f64::MIN, f64::max))
        });
        let pairs = self
            .positions
            .iter()
            .enumerate()
            .flat_map(|(core, a)| self.positions[..core].iter().map(move |b| (a, b)));
        let pitch = pairs
            .map(|(a, b)| (a[0] - b[0]).hypot(a[1] - b[1]))
            .reduce(f64::min)
            .unwrap_or(1.0);
        (
            self.positions
                .iter()
                .map(|[x, y]| [x - middle[0], y - middle[1]])
                .collect(),
            pitch.max(1e-3),
        )
    }

    #[inline(always)]
    pub fn weights_from(&self, core: CoreId) -> &[u32] {
        &self.weights[core.index() * self.cores()..][..self.cores()]
    }

    pub fn weight(&self, core: CoreId, other: CoreId) -> u32 {
        self.weights_from(core)[other.index()]
    }

    pub fn are_neighbours(&self, core: CoreId, other: CoreId) -> bool {
        self.neighbours[core.index()] >> other.index() & 1 == 1
    }

    /// The cores up to 1.1 pitches away.
    #[inline(always)]
    pub fn neighbours(&self, core: CoreId) -> impl Iterator<Item = CoreId> + use<> {
        bits::members_of(self.neighbours[core.index()]).map(CoreId::new)
    }

    #[inline(always)]
    pub fn count_neighbours(&self, core: CoreId) -> u32 {
        self.neighbours[core.index()].count_ones()
    }

    /// The largest crosstalk factor that one slot can have.
    pub fn worst_exposure(&self) -> u64 {
        let around = |core| {
            self.weights_from(core)
                .iter()
                .map(|&weight| u64::from(weight))
                .sum()
        };
        self.core_ids().map(around).max().unwrap_or(0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn weight(cores: usize, first: usize, second: usize) -> u32 {
        let layout = Layout::built_in(cores, [100, 10, 1]).unwrap();
        layout.weight(CoreId::new(first - 1), CoreId::new(second - 1))
    }

    #[test]
    fn nineteen_cores_weigh_as_in_the_paper() {
        let pairs = [(1, 2), (1, 14), (2, 5), (8, 14), (11, 17)];
        assert_eq!(pairs.map(|(a, b)| weight(19, a, b)), [100, 10, 10, 1, 1]);
    }

    #[test]
    fn rings_have_neighbours_one_pitch_apart() {
        assert_eq!(
            [2, 3, 4, 12].map(|other| weight(12, 1, other)),
            [100, 10, 1, 100]
        );
        assert_eq!(
            [weight(4, 1, 2), weight(4, 1, 3), weight(2, 1, 2)],
            [100, 10, 100]
        );
    }
}
