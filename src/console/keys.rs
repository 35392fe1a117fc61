//! The one table of bindings, behind the keys, the hint line, the help screen and the manual.

use crossterm::event::{KeyCode, KeyEvent, KeyModifiers};

/// Where the operator is. A binding holds in a set of these.
pub type Places = u32;
pub const LINKS: Places = 1;
pub const PATHS: Places = 1 << 1;
pub const MAP: Places = 1 << 2;
pub const WHAT_IF: Places = 1 << 3;
pub const ACTIVITY: Places = 1 << 4;
pub const QUESTION: Places = 1 << 5;
pub const OPTIMIZER: Places = 1 << 6;
pub const HELP: Places = 1 << 7;
pub const FORM: Places = 1 << 8;
pub const FILTER: Places = 1 << 9;
pub const COMMAND: Places = 1 << 10;
pub const OUTLOOK: Places = 1 << 11;
/// A question that is answered by typing a word.
pub const GRAVE_QUESTION: Places = 1 << 12;
pub const ORDERS: Places = 1 << 13;
pub const VIEWS: Places = LINKS | PATHS | MAP | WHAT_IF | ACTIVITY | OUTLOOK;
const PICKING: Places = FORM | FILTER | COMMAND;
const TYPING: Places = PICKING | GRAVE_QUESTION;
const LISTS: Places = VIEWS | OPTIMIZER | HELP | ORDERS;
const ALL: Places = Places::MAX;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[rustfmt::skip]
pub enum Action {
    Links, Lightpaths, Map, WhatIf, Activity, Outlook, NextView, PreviousView,
    Up, Down, PageUp, PageDown, First, Last, PreviousFiber, NextFiber, MoreDetails, EarlierDetails, Open, Back, Filter, Sort, Reverse,
    Mark, MarkAll, Save, Command, Complete,
    Tint, Routes, Zoom, ZoomIn, ZoomOut, WholeMap, PanLeft, PanRight, PanUp, PanDown,
    Add, Edit, Release, Prune, Reroute, DrainOrRestore, Drain, Restore, Undo, Redo, Optimize,
    Orders, Capacity, OtherTable, Further, Nearer, MakeRoom,
    MoreTraffic, LessTraffic, MoreAsymmetry, LessAsymmetry, Cores, Strategy, Cut, Trial, Commit, Panel, Reset,
    OptimizeAlike, TrialLink, LinkCores, FreeDirections, MoreCoupling, LessCoupling,
    Yes, No, OtherOffer, MoreMoves, FewerMoves, StopSearch, Objective, Stretch,
    Submit, NextField, PreviousField, NextMatch, PreviousMatch, Cancel,
    Help, Quit, Interrupt, Suspend, Redraw,
}

/// What may follow an action's name after `:`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Argument {
    None,
    /// It is selected first, and the action takes it alone.
    Link,
    /// As `Link`, by its id.
    Demand,
    /// Two nodes and a length.
    TrialLink,
    Column,
    Terms,
    File,
}

pub struct Binding {
    pub action: Action,
    /// After `:`, and in the settings file.
    pub name: &'static str,
    pub argument: Argument,
    /// Parted by spaces. An action without any is run by its name.
    pub keys: &'static str,
    pub places: Places,
    /// Where the hint line shows it, and as what.
    pub hinted: Places,
    pub hint: &'static str,
    pub help: &'static str,
}

const fn bind(
    action: Action,
    name: &'static str,
    keys: &'static str,
    places: Places,
    help: &'static str,
) -> Binding {
    Binding {
        action,
        name,
        argument: Argument::None,
        keys,
        places,
        hinted: 0,
        hint: "",
        help,
    }
}

impl Binding {
    const fn takes(self, argument: Argument) -> Self {
        Self { argument, ..self }
    }

    /// Whether `:` runs it. The others belong to a dialog.
    pub fn is_command(&self) -> bool {
        self.places & VIEWS != 0
    }

    const fn hint(self, hint: &'static str, hinted: Places) -> Self {
        Self {
            hint,
            hinted,
            ..self
        }
    }
}

/// By topic. Hints come in this order too, and the later ones give way on a narrow screen.
#[rustfmt::skip]
pub const TOPICS: &[(&str, &[Binding])] = {
    use Action::*;
    const LIVE: Places = VIEWS & !WHAT_IF;
    &[
        ("Change the plan", &[
            bind(Reroute, "reroute", "R", VIEWS, "reroute for a new network").hint("reroute", LIVE),
            bind(Prune, "prune", "p", VIEWS, "prune withdrawn lightpaths").hint("prune", LIVE),
            bind(Add, "add", "a", LIVE, "add a demand").hint("add", LINKS | PATHS | ACTIVITY),
            bind(Edit, "edit", "e", PATHS | MAP, "edit the demand").hint("edit", PATHS).takes(Argument::Demand),
            bind(Release, "release", "d", LIVE, "release selected or marked").hint("release", PATHS).takes(Argument::Demand),
            bind(DrainOrRestore, "drain_or_restore", "D", LINKS | MAP, "drain or restore the link").hint("drain", LINKS).takes(Argument::Link),
            bind(Drain, "drain", "", LINKS | MAP, "move the light off a link").takes(Argument::Link),
            bind(Restore, "restore", "", LINKS | MAP, "put a drained link back").takes(Argument::Link),
            bind(Optimize, "optimize", "o", VIEWS, "optimize").hint("optimize", LINKS),
            bind(Undo, "undo", "u", VIEWS, "undo the last change").hint("undo", LINKS | PATHS | ACTIVITY),
            bind(Redo, "redo", "Ctrl-R", VIEWS, "take back an undo").hint("redo", LINKS | PATHS | ACTIVITY),
            bind(Orders, "orders", "O", ACTIVITY, "work orders from a change on").hint("work orders", ACTIVITY),
        ]),
        ("Map", &[
            bind(ZoomIn, "zoom_in", "+ =", MAP, "zoom in").hint("zoom", MAP),
            bind(ZoomOut, "zoom_out", "-", MAP, "zoom out"),
            bind(PanLeft, "pan_left", "H h Left", MAP, "pan left").hint("pan", MAP),
            bind(PanDown, "pan_down", "J", MAP, "pan down"),
            bind(PanUp, "pan_up", "K", MAP, "pan up"),
            bind(PanRight, "pan_right", "L l Right", MAP, "pan right"),
            bind(WholeMap, "whole_map", "0", MAP, "the whole network").hint("whole", MAP),
            bind(Zoom, "zoom", "z", MAP, "zoom to the selection"),
            bind(Routes, "routes", "v", MAP, "pick links or routes").hint("routes", MAP),
            bind(Tint, "tint", "t", MAP, "tint by fill or crosstalk").hint("tint", MAP),
        ]),
        ("What-if", &[
            bind(Commit, "commit", "C", WHAT_IF, "commit the trial demands").hint("commit", WHAT_IF),
            bind(MoreTraffic, "more_traffic", "+ =", WHAT_IF, "10% more traffic"),
            bind(LessTraffic, "less_traffic", "-", WHAT_IF, "10% less traffic"),
            bind(MoreAsymmetry, "more_asymmetry", ">", WHAT_IF, "more asymmetry"),
            bind(LessAsymmetry, "less_asymmetry", "<", WHAT_IF, "less asymmetry"),
            bind(Cores, "cores", "c", WHAT_IF, "other cores per fiber"),
            bind(Strategy, "strategy", "f", WHAT_IF, "the next strategy"),
            bind(Cut, "cut", "x", WHAT_IF, "cut or mend the link").hint("cut", WHAT_IF).takes(Argument::Link),
            bind(Trial, "trial", "a", WHAT_IF, "add a trial demand").hint("trial", WHAT_IF),
            bind(TrialLink, "trial_link", "L", WHAT_IF, "add a trial link").hint("new link", WHAT_IF).takes(Argument::TrialLink),
            bind(LinkCores, "link_cores", "K", WHAT_IF, "other cores on the link").hint("its cores", WHAT_IF).takes(Argument::Link),
            bind(OptimizeAlike, "optimize_alike", "O", WHAT_IF, "optimize every design alike"),
            bind(FreeDirections, "free_directions", "F", WHAT_IF, "fixed directions off or on"),
            bind(MoreCoupling, "more_coupling", "]", WHAT_IF, "ten times the coupling"),
            bind(LessCoupling, "less_coupling", "[", WHAT_IF, "a tenth of the coupling"),
            bind(Panel, "panel", "v", WHAT_IF, "cores, growth chart or cut").hint("chart", WHAT_IF),
            bind(Reset, "reset", "r", WHAT_IF, "reset the scenario").hint("reset", WHAT_IF),
        ]),
        ("Outlook", &[
            bind(OtherTable, "other_table", "v", OUTLOOK, "next fibers or failures").hint("failures", OUTLOOK),
            bind(Capacity, "capacity", "c", OUTLOOK, "how many more demands fit").hint("what still fits", OUTLOOK),
            bind(Further, "further", "+ =", OUTLOOK, "forecast 50% more traffic").hint("growth", OUTLOOK),
            bind(Nearer, "nearer", "-", OUTLOOK, "forecast 50% less traffic"),
        ]),
        ("Questions and the optimizer", &[
            bind(Yes, "yes", "y", QUESTION | OPTIMIZER, "do it").hint("do it", QUESTION | OPTIMIZER),
            bind(No, "no", "n", QUESTION | OPTIMIZER, "leave it").hint("leave it", QUESTION | OPTIMIZER),
            bind(OtherOffer, "other_offer", "Tab", OPTIMIZER, "hitless or full replan").hint("other offer", OPTIMIZER),
            bind(StopSearch, "stop_search", "Enter", OPTIMIZER, "stop at the best so far").hint("stop", OPTIMIZER),
            bind(MoreMoves, "more_moves", "+ =", OPTIMIZER, "twice the hitless moves").hint("moves", OPTIMIZER),
            bind(FewerMoves, "fewer_moves", "-", OPTIMIZER, "half the hitless moves"),
            bind(Objective, "objective", "c", OPTIMIZER, "fewest fibers or least cost").hint("least cost", OPTIMIZER),
            bind(Stretch, "stretch", "s", OPTIMIZER, "limit the routes' length").hint("stretch", OPTIMIZER),
        ]),
        ("Rows", &[
            bind(Filter, "filter", "/", VIEWS, "filter by words or terms").hint("filter", VIEWS & !MAP).takes(Argument::Terms),
            bind(Mark, "mark", "Space", LINKS | PATHS | MAP | WHAT_IF, "mark the row for an action").hint("mark", PATHS),
            bind(MarkAll, "mark_all", "A", LINKS | PATHS | MAP | WHAT_IF, "mark all listed rows").hint("mark all", LINKS | PATHS),
            bind(Open, "open", "Enter", VIEWS, "drill down").hint("open", VIEWS & !ACTIVITY),
            bind(Back, "back", "Esc", LISTS | QUESTION, "unfilter, unmark, go back").hint("back", LISTS),
            bind(Sort, "sort", "s", VIEWS, "sort by the next column").hint("sort", LINKS | PATHS | WHAT_IF).takes(Argument::Column),
            bind(Reverse, "reverse", "S", VIEWS, "reverse the order"),
            bind(Save, "save", "", VIEWS, "save the table as CSV").takes(Argument::File),
        ]),
        ("Views", &[
            bind(Links, "links", "1", VIEWS, "links, cores and spectrum").takes(Argument::Link),
            bind(Lightpaths, "lightpaths", "2", VIEWS, "lightpaths").takes(Argument::Demand),
            bind(Map, "map", "3", VIEWS, "map").takes(Argument::Link),
            bind(WhatIf, "what_if", "w 4", VIEWS, "what-if").hint("what-if", LINKS).takes(Argument::Link),
            bind(Activity, "activity", "5", VIEWS, "history and file errors"),
            bind(Outlook, "outlook", "6", VIEWS, "growth, failures and room"),
            bind(NextView, "next_view", "Tab", VIEWS, "next view"),
            bind(PreviousView, "previous_view", "Shift-Tab", VIEWS, "previous view"),
            bind(Command, "command", ":", VIEWS, "any action, by its name").hint("commands", VIEWS),
        ]),
        ("Move", &[
            bind(Down, "down", "j Down", LISTS, "next row").hint("move", HELP | ORDERS | MAP | ACTIVITY),
            bind(Up, "up", "k Up", LISTS, "previous row"),
            bind(PageDown, "page_down", "PgDn", LISTS, "a page down"),
            bind(PageUp, "page_up", "PgUp", LISTS, "a page up"),
            bind(First, "first", "g Home", LISTS, "first row"),
            bind(Last, "last", "G End", LISTS, "last row"),
            bind(NextFiber, "next_fiber", "l Right", LINKS | WHAT_IF, "next fiber").hint("next fiber", LINKS),
            bind(PreviousFiber, "previous_fiber", "h Left", LINKS | WHAT_IF, "previous fiber"),
            bind(MoreDetails, "more_details", "l Right", PATHS, "scroll the details down"),
            bind(EarlierDetails, "earlier_details", "h Left", PATHS, "scroll the details up"),
        ]),
        ("While typing", &[
            bind(NextField, "next_field", "Tab", FORM, "complete, and next field").hint("complete, next", FORM),
            bind(PreviousField, "previous_field", "Shift-Tab", FORM, "previous field"),
            bind(MakeRoom, "make_room", "Ctrl-O", FORM, "move others to save a fiber").hint("make room", FORM),
            bind(Complete, "complete", "Tab", COMMAND, "complete the name").hint("complete", COMMAND),
            bind(Submit, "submit", "Enter", TYPING, "done").hint("done", TYPING),
            bind(NextMatch, "next_match", "Down", PICKING, "next match").hint("next match", PICKING),
            bind(PreviousMatch, "previous_match", "Up", PICKING, "previous match"),
            bind(Cancel, "cancel", "Esc", TYPING, "cancel").hint("cancel", TYPING),
        ]),
        ("The console", &[
            bind(Help, "help", "?", VIEWS | HELP, "this help").hint("help", VIEWS),
            bind(Quit, "quit", "q", !TYPING, "quit").hint("quit", VIEWS | HELP),
            bind(Interrupt, "interrupt", "Ctrl-C", ALL, "quit, even while typing"),
            bind(Suspend, "suspend", "Ctrl-Z", ALL, "suspend"),
            bind(Redraw, "redraw", "Ctrl-L", ALL, "redraw"),
        ]),
    ]
};

pub fn bindings() -> impl Iterator<Item = &'static Binding> {
    TOPICS.iter().flat_map(|(_, bindings)| bindings.iter())
}

#[rustfmt::skip]
const NAMED_KEYS: [(&str, KeyCode); 16] = [
    ("Enter", KeyCode::Enter), ("Esc", KeyCode::Esc), ("Tab", KeyCode::Tab), ("Shift-Tab", KeyCode::BackTab),
    ("Up", KeyCode::Up), ("Down", KeyCode::Down), ("Left", KeyCode::Left), ("Right", KeyCode::Right),
    ("PgUp", KeyCode::PageUp), ("PgDn", KeyCode::PageDown), ("Home", KeyCode::Home), ("End", KeyCode::End),
    ("Space", KeyCode::Char(' ')), ("Backspace", KeyCode::Backspace), ("Delete", KeyCode::Delete),
    ("Insert", KeyCode::Insert),
];

/// From `a`, `Ctrl-A`, `F5` or a name such as `PgDn`.
pub fn parse_key(text: &str) -> Option<KeyEvent> {
    let lower = text.to_lowercase();
    let only_letter = |text: &str| {
        text.parse::<char>()
            .ok()
            .filter(|letter| !letter.is_control())
    };
    if let Some(letter) = lower.strip_prefix("ctrl-") {
        return only_letter(letter)
            .map(|letter| KeyEvent::new(KeyCode::Char(letter), KeyModifiers::CONTROL));
    }
    let named = NAMED_KEYS
        .iter()
        .find(|(name, _)| name.eq_ignore_ascii_case(text))
        .map(|it| it.1);
    let function = || {
        lower
            .strip_prefix('f')?
            .parse()
            .ok()
            .filter(|number| (1..=12).contains(number))
            .map(KeyCode::F)
    };
    named
        .or_else(|| only_letter(text).map(KeyCode::Char))
        .or_else(function)
        .map(KeyEvent::from)
}

fn is_same_key(bound: KeyEvent, pressed: KeyEvent) -> bool {
    (bound.code, bound.modifiers) == (pressed.code, pressed.modifiers - KeyModifiers::SHIFT)
}

/// The table, with the user's own keys where there are any.
#[derive(Clone, Debug)]
pub struct Keys {
    /// In the order of the table.
    bound: Vec<Vec<String>>,
    /// The actions whose keys the user has set.
    own: Vec<Action>,
}

impl PartialEq for Keys {
    fn eq(&self, other: &Self) -> bool {
        self.bound == other.bound
    }
}

impl Default for Keys {
    fn default() -> Self {
        let keys = |binding: &Binding| binding.keys.split_whitespace().map(String::from).collect();
        Self {
            bound: bindings().map(keys).collect(),
            own: Vec::new(),
        }
    }
}

impl Keys {
    pub fn of(&self, action: Action) -> &[String] {
        bindings()
            .zip(&self.bound)
            .find(|(binding, _)| binding.action == action)
            .map_or(&[], |(_, keys)| keys)
    }

    pub fn first(&self, action: Action) -> &str {
        self.of(action).first().map_or("", |key| key)
    }

    /// Its first key, or how `:` runs it where it has none.
    pub fn label(&self, binding: &Binding) -> String {
        self.of(binding.action)
            .first()
            .cloned()
            .unwrap_or_else(|| format!(":{}", binding.name))
    }

    /// An action that `:` can run gives up a default key that the user has put to another use, so
    /// that a settings file stays valid when the console gains keys.
    pub fn rebind(&mut self, action: Action, keys: Vec<String>) {
        let places = bindings()
            .find(|it| it.action == action)
            .map_or(0, |it| it.places);
        let is_taken = |key: &String| keys.iter().any(|own| parse_key(own) == parse_key(key));
        for (binding, bound) in bindings().zip(&mut self.bound) {
            if binding.action == action {
                bound.clone_from(&keys);
            } else if binding.places & places != 0
                && binding.places & !VIEWS == 0
                && !self.own.contains(&binding.action)
            {
                bound.retain(|key| !is_taken(key));
            }
        }
        self.own.push(action);
    }

    /// The bindings that a key has in any of these places.
    pub fn lookup(
        &self,
        places: Places,
        pressed: KeyEvent,
    ) -> impl Iterator<Item = &'static Binding> {
        let has = move |keys: &[String]| {
            keys.iter()
                .filter_map(|key| parse_key(key))
                .any(|it| is_same_key(it, pressed))
        };
        bindings()
            .zip(&self.bound)
            .filter(move |(binding, keys)| binding.places & places != 0 && has(keys))
            .map(|it| it.0)
    }

    /// Another binding that has one of this one's keys in the same place, with that key.
    pub fn clash(&self, binding: &Binding) -> Option<(&'static Binding, &str)> {
        self.of(binding.action).iter().find_map(|key| {
            Some((
                self.lookup(binding.places, parse_key(key)?)
                    .find(|other| other.action != binding.action)?,
                &**key,
            ))
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_key_can_be_read_and_means_one_thing_in_each_place() {
        let keys = Keys::default();
        for binding in bindings() {
            assert!(
                binding
                    .keys
                    .split_whitespace()
                    .all(|key| parse_key(key).is_some()),
                "{}",
                binding.name
            );
            assert_eq!(
                keys.clash(binding).map(|(other, _)| other.name),
                None,
                "{}",
                binding.name
            );
            assert_eq!(binding.hinted & !binding.places, 0, "{}", binding.name);
        }
    }
}
