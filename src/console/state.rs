//! All that the console knows. `update` changes it, and the views are functions of it.

use std::collections::BTreeSet;
use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::form::Form;
use super::jobs::{Lane, Offer};
use super::keys::{self, Places};
use super::list::{Drawn, List};
use super::request::Request;
use super::settings::Settings;
use super::theme::Theme;
use crate::analysis::baseline::Baseline;
use crate::analysis::compare::{Design, GrowthPoint, Scenario};
use crate::analysis::cut::{Damage, Fate};
use crate::analysis::signal::{Disturbance, Signal};
use crate::formats::Diagnostic;
use crate::model::{DemandId, LinkId, Network, Totals};
use crate::workspace::{Arrival, Change, Proposal, Record, Snapshot};

/// The console is complete at this size, and says so below it.
pub const FULL_SIZE: (u16, u16) = (80, 24);
/// Below this it says nothing else.
pub const LEAST_SIZE: (u16, u16) = (60, 18);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum View {
    Links,
    Lightpaths,
    Map,
    WhatIf,
    Activity,
}

impl View {
    pub const ALL: [Self; 5] = [
        Self::Links,
        Self::Lightpaths,
        Self::Map,
        Self::WhatIf,
        Self::Activity,
    ];
}

/// Which lightpaths are listed.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Scope {
    #[default]
    All,
    Link(LinkId),
    /// Those that the what-if's cut hits.
    Cut,
}

/// Where the operator is.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Page {
    pub view: View,
    pub scope: Scope,
    /// The one lightpath that fills the Lightpaths view.
    pub opened: Option<Arrival>,
}

impl From<View> for Page {
    fn from(view: View) -> Self {
        Self {
            view,
            scope: Scope::All,
            opened: None,
        }
    }
}

#[derive(Debug)]
pub struct Question {
    pub title: &'static str,
    pub lines: Vec<String>,
    pub request: Request,
}

#[derive(Debug)]
pub enum Dialog {
    Form(Box<Form>),
    Question(Question),
    Filter,
    Optimizer,
    Help,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Panel {
    #[default]
    Cores,
    Growth,
    Cut,
}

#[derive(Debug, Default)]
pub struct WhatIf {
    pub scenario: Scenario,
    pub panel: Panel,
    /// The last answers, which stay on screen, marked, until new ones come.
    pub designs: Vec<Design>,
    pub damage: Option<Damage>,
    pub fates: rustc_hash::FxHashMap<DemandId, Fate>,
    pub growth: Vec<GrowthPoint>,
    pub is_asked: bool,
    pub has_designs: bool,
    pub has_growth: bool,
}

#[derive(Debug)]
pub struct Optimizer {
    pub most_moves: usize,
    pub chosen: Option<Offer>,
    /// By `Offer`. None while it is being searched for.
    pub proposals: [Option<Arc<Proposal>>; 2],
    /// The full replan's best so far, and the bound on fibers.
    pub best: Option<(Totals, u64)>,
    pub fraction: f64,
    /// The plan has changed since the full replan began.
    pub is_stale: bool,
}

impl Optimizer {
    /// Until the operator picks one: hitless moves, unless there are none.
    pub fn offer(&self) -> Offer {
        let has_no_moves = self.proposals[Offer::Hitless as usize]
            .as_ref()
            .is_some_and(|it| it.moved().next().is_none());
        self.chosen.unwrap_or(if has_no_moves {
            Offer::Replan
        } else {
            Offer::Hitless
        })
    }

    pub fn is_searching(&self) -> bool {
        self.proposals.iter().any(Option::is_none)
    }
}

/// A line of the Activity view.
#[derive(Clone, Copy, PartialEq)]
pub enum Happening<'a> {
    Diagnostic(&'a Diagnostic),
    Change(&'a Change),
}

/// How the console was opened.
#[derive(Clone, Debug, Default)]
pub struct Setup {
    pub directory: String,
    /// Why, if so.
    pub read_only: Option<String>,
    pub polls: Option<&'static str>,
}

pub struct State {
    pub settings: Settings,
    pub theme: Theme,
    pub setup: Setup,
    pub size: (u16, u16),
    pub snapshot: Arc<Snapshot>,
    /// Why the last look at the directory failed.
    pub trouble: Vec<Diagnostic>,
    pub baseline: Option<Arc<Baseline>>,
    pub worst: Signal,
    pub is_baseline_current: bool,
    pub page: Page,
    /// What Esc goes back to.
    pub trail: Vec<Page>,
    pub dialog: Option<Dialog>,
    /// How far a dialog is scrolled. Drawing keeps it within the text.
    pub scroll: Drawn<usize>,
    /// Shown until the next key; true for bad news.
    pub notice: Option<(String, bool)>,
    pub links: List,
    pub paths: List,
    pub neighbours: List,
    pub differences: List,
    pub activity: List,
    /// What disturbs the lightpath that is shown, by index of record.
    pub disturbances: rustc_hash::FxHashMap<usize, Disturbance>,
    pub disturbed: Option<Arrival>,
    /// Among the selected link's fibers.
    pub fiber: usize,
    pub tints_by_crosstalk: bool,
    pub is_zoomed: bool,
    /// Where the map draws each node. Empty until it is first shown.
    pub spots: Vec<[f64; 2]>,
    pub changed_links: BTreeSet<usize>,
    pub changed_records: FxHashSet<Arrival>,
    pub what_if: WhatIf,
    pub optimizer: Option<Optimizer>,
    /// Requests that the workspace has yet to answer.
    pub waiting: usize,
    pub is_looking: bool,
    /// By lane: the number of the newest job. Answers to older ones are dropped.
    pub tickets: [u64; Lane::COUNT],
}

impl State {
    pub fn new(settings: Settings, setup: Setup, snapshot: Arc<Snapshot>) -> Self {
        Self {
            theme: Theme::new(settings.palette),
            settings,
            setup,
            size: FULL_SIZE,
            snapshot,
            trouble: Vec::new(),
            baseline: None,
            worst: Signal::default(),
            is_baseline_current: false,
            page: View::Links.into(),
            trail: Vec::new(),
            dialog: None,
            scroll: Drawn::default(),
            notice: None,
            links: List::sorted_by(List::LAST_COLUMN),
            paths: List::default(),
            neighbours: List::sorted_by(List::LAST_COLUMN),
            differences: List::sorted_by(List::LAST_COLUMN),
            activity: List::default(),
            disturbances: Default::default(),
            disturbed: None,
            fiber: 0,
            tints_by_crosstalk: false,
            is_zoomed: false,
            spots: Vec::new(),
            changed_links: BTreeSet::new(),
            changed_records: FxHashSet::default(),
            what_if: WhatIf::default(),
            optimizer: None,
            waiting: 0,
            is_looking: false,
            tickets: [0; Lane::COUNT],
        }
    }

    pub fn network(&self) -> &Network {
        self.snapshot.network()
    }

    pub fn is_smaller_than(&self, (width, height): (u16, u16)) -> bool {
        self.size.0 < width || self.size.1 < height
    }

    pub fn place(&self) -> Places {
        match self.dialog {
            Some(Dialog::Form(_)) => keys::FORM,
            Some(Dialog::Question(_)) => keys::QUESTION,
            Some(Dialog::Filter) => keys::FILTER,
            Some(Dialog::Optimizer) => keys::OPTIMIZER,
            Some(Dialog::Help) => keys::HELP,
            None => [
                keys::LINKS,
                keys::PATHS,
                keys::MAP,
                keys::WHAT_IF,
                keys::ACTIVITY,
            ][self.page.view as usize],
        }
    }

    /// The list that the keys move in.
    pub fn list(&self) -> &List {
        match self.page.view {
            View::Links => &self.links,
            View::Lightpaths if self.page.opened.is_some() => &self.neighbours,
            View::Lightpaths | View::Map => &self.paths,
            View::WhatIf => &self.differences,
            View::Activity => &self.activity,
        }
    }

    pub fn list_mut(&mut self) -> &mut List {
        match self.page.view {
            View::Links => &mut self.links,
            View::Lightpaths if self.page.opened.is_some() => &mut self.neighbours,
            View::Lightpaths | View::Map => &mut self.paths,
            View::WhatIf => &mut self.differences,
            View::Activity => &mut self.activity,
        }
    }

    /// The opened lightpath, or the selected one, in the views that show one.
    pub fn record(&self) -> Option<&Arc<Record>> {
        match (self.page.view, self.page.opened) {
            (_, Some(arrival)) => self.snapshot.get(arrival),
            (View::Lightpaths | View::Map, None) => self.snapshot.records.get(self.paths.selected?),
            _ => None,
        }
    }

    pub fn diagnostics(&self) -> impl Iterator<Item = &Diagnostic> + Clone {
        self.trouble.iter().chain(&self.snapshot.diagnostics)
    }

    /// Diagnostics first, then the history from its newest change.
    pub fn happenings(&self) -> impl Iterator<Item = Happening<'_>> {
        self.diagnostics()
            .map(Happening::Diagnostic)
            .chain(self.snapshot.history.iter().map(Happening::Change))
    }

    pub fn say(&mut self, text: impl Into<String>) {
        self.notice = Some((text.into(), false));
    }

    pub fn complain(&mut self, text: impl Into<String>) {
        self.notice = Some((text.into(), true));
    }
}
