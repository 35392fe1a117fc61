//! What the Outlook view knows. The last answers stay on screen, marked, until new ones come.

use crate::analysis::outlook::{Cut, Forecast};

#[derive(Debug)]
pub struct Outlook {
    /// How far the forecast goes, in times today's traffic.
    pub scale: f64,
    /// The keys move in the failures, and not in the next fibers.
    pub shows_cuts: bool,
    pub is_asked: bool,
    pub is_forecast_current: bool,
    pub are_cuts_current: bool,
    /// How much of the work is done, once it has run for a while.
    pub fraction: Option<f64>,
    pub forecast: Option<Forecast>,
    pub cuts: Vec<Cut>,
}

impl Default for Outlook {
    fn default() -> Self {
        Self {
            scale: 2.0,
            shows_cuts: false,
            is_asked: false,
            is_forecast_current: false,
            are_cuts_current: false,
            fraction: None,
            forecast: None,
            cuts: Vec::new(),
        }
    }
}

impl Outlook {
    pub fn is_working(&self) -> bool {
        !(self.is_forecast_current && self.are_cuts_current)
    }
}
