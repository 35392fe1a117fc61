//! All that the console knows. `update` changes it, and the views are functions of it.

use std::collections::BTreeSet;
use std::sync::Arc;

use ratatui::layout::Size;
use rustc_hash::{FxHashMap, FxHashSet};
use tui_input::Input;

use super::command_line::CommandLine;
use super::form::Form;
use super::jobs::JobKind;
use super::keys::{self, Places};
use super::list::{Drawn, List};
use super::map_view::MapView;
use super::measured::Measurements;
use super::optimizer::Optimizer;
use super::outlook::Outlook;
use super::request::Request;
use super::settings::Settings;
use super::theme::Theme;
use super::what_if::WhatIf;
use crate::analysis::baseline::Baseline;
use crate::analysis::samples::Results;
use crate::analysis::signal::Disturbance;
use crate::analysis::worst::WorstSignals;
use crate::formats::Diagnostic;
use crate::model::{LinkId, Network};
use crate::workspace::{Arrival, Change, Effect, Snapshot};

/// The console is complete at this size, and says so below it.
pub const FULL_SIZE: Size = Size::new(80, 24);
/// Below this it says nothing else.
pub const LEAST_SIZE: Size = Size::new(60, 18);

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd)]
pub enum View {
    Links,
    Lightpaths,
    Map,
    WhatIf,
    Activity,
    Outlook,
}

impl View {
    pub const ALL: [Self; 6] = [
        Self::Links,
        Self::Lightpaths,
        Self::Map,
        Self::WhatIf,
        Self::Activity,
        Self::Outlook,
    ];

    pub fn place(self) -> Places {
        match self {
            Self::Links => keys::LINKS,
            Self::Lightpaths => keys::PATHS,
            Self::Map => keys::MAP,
            Self::WhatIf => keys::WHAT_IF,
            Self::Activity => keys::ACTIVITY,
            Self::Outlook => keys::OUTLOOK,
        }
    }
}

/// Each has its own columns and its own `List`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TableKind {
    Links,
    Paths,
    Neighbours,
    Differences,
    Activity,
    NextFibers,
    Cuts,
}

impl TableKind {
    /// Whether its rows are indexes of links.
    pub fn lists_links(self) -> bool {
        matches!(self, Self::Links | Self::Differences)
    }

    /// Whether its rows are indexes of records.
    pub fn lists_records(self) -> bool {
        matches!(self, Self::Paths | Self::Neighbours)
    }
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
    pub request: Box<Request>,
    /// What its dry run showed. The change is refused if it would touch more light than that.
    pub shown: Option<Box<Effect>>,
    /// Where much traffic would stop, one key is not enough: this must read `Question::WORD`.
    pub typed: Option<Input>,
}

impl Question {
    pub const WORD: &str = "yes";

    pub fn new(title: &'static str, lines: Vec<String>, request: Request) -> Self {
        Self {
            title,
            lines,
            request: Box::new(request),
            shown: None,
            typed: None,
        }
    }
}

#[derive(Debug)]
pub enum Dialog {
    Form(Box<Form>),
    /// The dry run for a question is under way.
    Asking,
    Question(Question),
    /// Since which change, and their text.
    Orders(i64, Vec<String>),
    Filter,
    Command(CommandLine),
    Optimizer,
    Help,
}

/// A line of the Activity view.
#[derive(Clone, Copy, PartialEq)]
pub enum Happening<'a> {
    Diagnostic(&'a Diagnostic),
    Change(&'a Change),
}

/// Shown until the next key.
pub struct Notice {
    pub text: String,
    pub is_bad: bool,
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
    pub size: Size,
    pub snapshot: Arc<Snapshot>,
    /// Why the last look at the directory failed.
    pub trouble: Vec<Diagnostic>,
    pub baseline: Option<Arc<Baseline>>,
    pub worst: WorstSignals,
    pub is_baseline_current: bool,
    /// `counter` and `co`, each planned anew for the live plan's demands.
    pub from_scratch: Results,
    pub is_from_scratch_current: bool,
    pub page: Page,
    /// What Esc goes back to.
    pub trail: Vec<Page>,
    pub dialog: Option<Dialog>,
    /// How far a dialog is scrolled. Drawing keeps it within the text.
    pub scroll: Drawn<usize>,
    pub notice: Option<Notice>,
    pub links: List,
    pub paths: List,
    pub neighbours: List,
    pub differences: List,
    pub activity: List,
    pub next_fibers: List,
    pub cuts: List,
    /// What disturbs the lightpath that is shown, by index of record.
    pub disturbances: FxHashMap<usize, Disturbance>,
    pub disturbed: Option<Arrival>,
    /// How many pages that lightpath's details are scrolled. Drawing keeps it within them.
    pub details_page: Drawn<usize>,
    /// Among the selected link's fibers.
    pub fiber: usize,
    /// The link that is selected in every view that shows one.
    pub link: Option<LinkId>,
    /// While an action runs on what was named after `:`, it leaves the marked rows alone.
    pub ignores_marks: bool,
    /// The open question is about the marked rows, so a yes uses the marks up.
    pub asks_about_marks: bool,
    pub map: MapView,
    pub measurements: Measurements,
    pub changed_links: BTreeSet<usize>,
    pub changed_records: FxHashSet<Arrival>,
    pub what_if: WhatIf,
    pub outlook: Outlook,
    pub optimizer: Option<Optimizer>,
    /// Requests that the workspace has yet to answer.
    pub waiting: usize,
    /// The number of the newest dry run. Answers to older ones are dropped.
    pub dry_runs: u64,
    pub is_looking: bool,
    /// By kind: the number of the newest job. Answers to older ones are dropped.
    pub tickets: [u64; JobKind::COUNT],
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
            worst: WorstSignals::default(),
            is_baseline_current: false,
            from_scratch: Results::default(),
            is_from_scratch_current: false,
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
            next_fibers: List::default(),
            cuts: List::sorted_by(1),
            disturbances: Default::default(),
            disturbed: None,
            details_page: Drawn::default(),
            fiber: 0,
            link: None,
            ignores_marks: false,
            asks_about_marks: false,
            map: MapView::default(),
            measurements: Measurements::default(),
            changed_links: BTreeSet::new(),
            changed_records: FxHashSet::default(),
            what_if: WhatIf::default(),
            outlook: Outlook::default(),
            optimizer: None,
            waiting: 0,
            dry_runs: 0,
            is_looking: false,
            tickets: [0; JobKind::COUNT],
        }
    }

    pub fn network(&self) -> &Network {
        self.snapshot.network()
    }

    /// That of the designs on screen, whose trial links follow the network's own.
    pub fn what_if_network(&self) -> &Network {
        self.what_if
            .plans
            .first()
            .map_or(self.network(), |plan| plan.network())
    }

    pub fn is_smaller_than(&self, Size { width, height }: Size) -> bool {
        self.size.width < width || self.size.height < height
    }

    pub fn place(&self) -> Places {
        match self.dialog {
            Some(Dialog::Form(_)) => keys::FORM,
            Some(Dialog::Question(Question { typed: Some(_), .. })) => keys::GRAVE_QUESTION,
            Some(Dialog::Question(_) | Dialog::Asking) => keys::QUESTION,
            Some(Dialog::Orders(..)) => keys::ORDERS,
            Some(Dialog::Filter) => keys::FILTER,
            Some(Dialog::Optimizer) => keys::OPTIMIZER,
            Some(Dialog::Help) => keys::HELP,
            Some(Dialog::Command(_)) => keys::COMMAND,
            None => self.page.view.place(),
        }
    }

    /// The table that the keys move in.
    pub fn table(&self) -> TableKind {
        match self.page.view {
            View::Links => TableKind::Links,
            View::Lightpaths if self.page.opened.is_some() => TableKind::Neighbours,
            View::Map if !self.map.shows_routes => TableKind::Links,
            View::Lightpaths | View::Map => TableKind::Paths,
            View::WhatIf => TableKind::Differences,
            View::Activity => TableKind::Activity,
            View::Outlook if self.outlook.shows_cuts => TableKind::Cuts,
            View::Outlook => TableKind::NextFibers,
        }
    }

    pub fn list_of(&self, table: TableKind) -> &List {
        match table {
            TableKind::Links => &self.links,
            TableKind::Paths => &self.paths,
            TableKind::Neighbours => &self.neighbours,
            TableKind::Differences => &self.differences,
            TableKind::Activity => &self.activity,
            TableKind::NextFibers => &self.next_fibers,
            TableKind::Cuts => &self.cuts,
        }
    }

    pub fn list_of_mut(&mut self, table: TableKind) -> &mut List {
        match table {
            TableKind::Links => &mut self.links,
            TableKind::Paths => &mut self.paths,
            TableKind::Neighbours => &mut self.neighbours,
            TableKind::Differences => &mut self.differences,
            TableKind::Activity => &mut self.activity,
            TableKind::NextFibers => &mut self.next_fibers,
            TableKind::Cuts => &mut self.cuts,
        }
    }

    pub fn list(&self) -> &List {
        self.list_of(self.table())
    }

    pub fn list_mut(&mut self) -> &mut List {
        self.list_of_mut(self.table())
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

    /// Whether something on screen shows its progress.
    pub fn shows_progress(&self) -> bool {
        self.optimizer.as_ref().is_some_and(Optimizer::is_searching)
            || self.page.view == View::WhatIf && self.what_if.is_working()
            || self.page.view == View::Outlook && self.outlook.is_working()
    }

    pub fn say(&mut self, text: impl Into<String>) {
        self.notice = Some(Notice {
            text: text.into(),
            is_bad: false,
        });
    }

    pub fn complain(&mut self, text: impl Into<String>) {
        self.notice = Some(Notice {
            text: text.into(),
            is_bad: true,
        });
    }
}
