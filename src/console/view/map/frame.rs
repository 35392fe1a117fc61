//! From places on the plane to cells on the screen.

use ratatui::layout::{Position, Rect};

/// The part of the plane that is in sight, at the same scale on both axes.
pub struct Frame {
    pub area: Rect,
    /// By axis: the least and the most.
    pub bounds: [[f64; 2]; 2],
}

impl Frame {
    pub fn around(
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

    pub fn cell(&self, spot: [f64; 2]) -> Option<Position> {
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

    /// `offset` is in shares of the frame as it was.
    pub fn moved(self, offset: [f64; 2], magnification: f64) -> Self {
        let bounds = [0, 1].map(|axis| {
            let [least, most] = self.bounds[axis];
            let middle = least.midpoint(most) + offset[axis] * (most - least);
            [-0.5, 0.5].map(|side| middle + side * (most - least) / magnification)
        });
        Self { bounds, ..self }
    }

    /// The cells along a straight line. Liang and Barsky's clipping finds the part that is in
    /// sight, so the steps stay shorter than a cell at any magnification.
    pub fn trace(&self, from: [f64; 2], to: [f64; 2]) -> impl Iterator<Item = Position> {
        let (mut enters, mut leaves) = (0.0_f64, 1.0_f64);
        for axis in (0..2).filter(|&axis| from[axis] != to[axis]) {
            let [one, other] =
                self.bounds[axis].map(|edge| (edge - from[axis]) / (to[axis] - from[axis]));
            (enters, leaves) = (enters.max(one.min(other)), leaves.min(one.max(other)));
        }
        let steps = 2 * u32::from(self.area.width.max(self.area.height));
        let spot = move |step: u32| {
            let share = enters + (leaves - enters) * f64::from(step) / f64::from(steps);
            [0, 1].map(|axis| from[axis] + (to[axis] - from[axis]) * share)
        };
        (0..=steps)
            .filter(move |_| enters <= leaves)
            .filter_map(move |step| self.cell(spot(step)))
    }
}
