//! What the map shows, and which part of it is in sight.

use super::keys::Action;

const ZOOM_STEP: f64 = 1.5;
const MOST_ZOOM_STEPS: i32 = 14;
/// One key pans by this share of what is in sight.
const PAN_STEP: f64 = 0.2;

#[derive(Debug, Default)]
pub struct MapView {
    /// Where each node is drawn. Empty until the map is first shown.
    pub spots: Vec<[f64; 2]>,
    /// The keys move through the lightpaths, and not through the links.
    pub shows_routes: bool,
    pub tints_by_crosstalk: bool,
    /// It frames the selected link or route, and not the whole network.
    pub frames_selection: bool,
    zoom_steps: i32,
    /// From the middle of what is framed, east and north, as shares of the frame.
    pub offset: [f64; 2],
}

impl MapView {
    pub fn magnification(&self) -> f64 {
        ZOOM_STEP.powi(self.zoom_steps)
    }

    pub fn is_whole(&self) -> bool {
        !self.frames_selection && self.zoom_steps == 0 && self.offset == [0.0; 2]
    }

    fn pan(&mut self, axis: usize, sign: f64) {
        self.offset[axis] += sign * PAN_STEP / self.magnification();
    }

    pub fn steer(&mut self, action: Action) {
        match action {
            Action::ZoomIn => self.zoom_steps = (self.zoom_steps + 1).min(MOST_ZOOM_STEPS),
            Action::ZoomOut if self.zoom_steps == 0 => self.frames_selection = false,
            Action::ZoomOut => self.zoom_steps -= 1,
            Action::PanLeft => self.pan(0, -1.0),
            Action::PanRight => self.pan(0, 1.0),
            Action::PanDown => self.pan(1, -1.0),
            Action::PanUp => self.pan(1, 1.0),
            _ => {
                self.frames_selection = action == Action::Zoom && !self.frames_selection;
                (self.zoom_steps, self.offset) = (0, [0.0; 2]);
            }
        }
        // The middle of the screen stays on the network, so that panning cannot lose it.
        let furthest = if self.frames_selection { 2.0 } else { 0.5 };
        self.offset = self.offset.map(|along| along.clamp(-furthest, furthest));
        if action == Action::ZoomOut && self.zoom_steps == 0 && !self.frames_selection {
            self.offset = [0.0; 2];
        }
    }
}
