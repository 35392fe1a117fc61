//! Colours. Nothing rests on them alone.

use ratatui::style::{Color, Style};

use crate::model::{Direction, Word};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Palette {
    /// In middle tones, so that it can be read on a light background too.
    #[default]
    Dark,
    Light,
    ColorBlind,
    None,
}

impl Word for Palette {
    const ALL: &'static [(&'static str, Self)] = &[
        ("dark", Self::Dark),
        ("light", Self::Light),
        ("colour-blind", Self::ColorBlind),
        ("color-blind", Self::ColorBlind),
        ("none", Self::None),
    ];
}

#[derive(Clone, Copy, Debug)]
pub struct Theme {
    pub accent: Style,
    pub faint: Style,
    pub frame: Style,
    pub good: Style,
    pub warning: Style,
    pub bad: Style,
    directions: [Style; 2],
    /// From calm to hot.
    pub heat: [Style; 4],
    /// In the order of `Mode::DESIGNS`.
    pub designs: [Style; 3],
}

impl Theme {
    pub fn new(palette: Palette) -> Self {
        let colors = match palette {
            Palette::Dark | Palette::None => {
                [38, 245, 241, 35, 172, 203, 33, 170, 35, 142, 172, 203]
            }
            Palette::Light => [25, 241, 247, 28, 130, 160, 26, 127, 28, 100, 166, 160],
            Palette::ColorBlind => [32, 245, 241, 32, 178, 202, 32, 172, 32, 109, 178, 202],
        };
        let style = |index| {
            if palette == Palette::None {
                Style::new()
            } else {
                Style::new().fg(Color::Indexed(index))
            }
        };
        let [
            accent,
            faint,
            frame,
            good,
            warning,
            bad,
            forward,
            backward,
            heat @ ..,
        ] = colors.map(style);
        let designs = [accent, warning, faint];
        Self {
            accent,
            faint,
            frame,
            good,
            warning,
            bad: bad.bold(),
            directions: [forward, backward],
            heat,
            designs,
        }
    }

    pub fn direction(&self, direction: Option<Direction>) -> Style {
        direction.map_or(self.faint, |direction| self.directions[direction.index()])
    }

    /// For a share from 0 to 1.
    pub fn heat_of(&self, share: f64) -> Style {
        self.heat[[0.5, 0.7, 0.85]
            .iter()
            .filter(|&&step| share >= step)
            .count()]
    }

    /// `Less` is better.
    pub fn verdict(&self, rank: std::cmp::Ordering) -> Style {
        [self.good, self.faint, self.bad][(rank as i8 + 1) as usize]
    }
}
