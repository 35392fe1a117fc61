//! The Outlook view's keys and answers.

use super::context::Update;
use crate::analysis::scenario::Scenario;
use crate::console::jobs::{JobKind, Task};
use crate::console::keys::Action;
use crate::console::state::View;
use crate::console::what_if::Panel;
use crate::model::limits;

const STEP: f64 = 0.5;
const MOST_SCALE: f64 = 10.0;

impl Update<'_> {
    /// It is asked again as soon as it is on screen.
    pub(super) fn outdate_outlook(&mut self) {
        self.state.outlook.are_cuts_current = false;
        self.outdate_forecast();
    }

    fn outdate_forecast(&mut self) {
        let outlook = &mut self.state.outlook;
        if std::mem::take(&mut outlook.is_asked) {
            outlook.is_forecast_current = false;
            self.abandon(JobKind::Outlook);
        }
    }

    pub(super) fn ask_for_outlook(&mut self) {
        let outlook = &mut self.state.outlook;
        if self.state.page.view == View::Outlook && !outlook.is_asked {
            (outlook.is_asked, outlook.fraction) = (true, None);
            let task = Task::Outlook {
                scale: outlook.scale,
                needs_cuts: !outlook.are_cuts_current,
            };
            self.start(task);
        }
    }

    pub(super) fn steer_outlook(&mut self, action: Action) {
        let within_limit = (limits::DEMANDS / self.state.snapshot.records.len().max(1)) as f64;
        let outlook = &mut self.state.outlook;
        let step = match action {
            Action::Further => STEP,
            Action::Nearer => -STEP,
            _ => return outlook.shows_cuts ^= true,
        };
        outlook.scale = (outlook.scale + step)
            .min(within_limit)
            .clamp(1.0 + STEP, MOST_SCALE);
        self.outdate_forecast();
    }

    /// Makes the selected failure the what-if's cut, whose lightpaths can then be listed.
    pub(super) fn take_selected_cut(&mut self) {
        let Some(cut) = self
            .state
            .cuts
            .selected
            .and_then(|row| self.state.outlook.cuts.get(row))
        else {
            return;
        };
        let what_if = &mut self.state.what_if;
        what_if.scenario = Scenario {
            cuts: cut.links.clone(),
            ..std::mem::take(&mut what_if.scenario)
        };
        what_if.fates.clear();
        what_if.panel = if cut.links.is_empty() {
            Panel::Cores
        } else {
            Panel::Cut
        };
        self.outdate_what_if();
    }
}
