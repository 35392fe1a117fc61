//! The one table of bindings, behind the keys, the hint line, the help screen and the manual.

use crossterm::event::{KeyCode, KeyEvent, KeyModifiers};

/// Where the operator is. A binding holds in a set of these.
pub type Places = u16;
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
const VIEWS: Places = LINKS | PATHS | MAP | WHAT_IF | ACTIVITY;
const TYPING: Places = FORM | FILTER;
const LISTS: Places = VIEWS | OPTIMIZER | HELP;
const ALL: Places = Places::MAX;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[rustfmt::skip]
pub enum Action {
    Links, Lightpaths, Map, WhatIf, Activity, NextView, PreviousView,
    Up, Down, PageUp, PageDown, First, Last, PreviousFiber, NextFiber, Open, Back, Filter, Sort, Reverse, Tint, Zoom,
    Add, Release, Prune, Reroute, Undo, Optimize,
    MoreTraffic, LessTraffic, MoreAsymmetry, LessAsymmetry, Cores, Strategy, Cut, Trial, Commit, Panel, Reset,
    Yes, No, OtherOffer, MoreMoves, FewerMoves, StopSearch,
    Submit, NextField, PreviousField, NextMatch, PreviousMatch, Cancel,
    Help, Quit, Interrupt, Suspend, Redraw,
}

pub struct Binding {
    pub action: Action,
    /// In the settings file.
    pub name: &'static str,
    /// Parted by spaces.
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
        keys,
        places,
        hinted: 0,
        hint: "",
        help,
    }
}

impl Binding {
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
pub const TOPICS: [(&str, &[Binding]); 7] = {
    use Action::*;
    const LIVE: Places = VIEWS & !WHAT_IF;
    [
        ("Change the plan", &[
            bind(Reroute, "reroute", "R", VIEWS, "reroute for a new network").hint("reroute", LIVE),
            bind(Prune, "prune", "p", VIEWS, "prune withdrawn lightpaths").hint("prune", LIVE),
            bind(Add, "add", "a", LIVE, "add a demand").hint("add", LIVE),
            bind(Release, "release", "d", LIVE, "release the lightpath").hint("release", PATHS),
            bind(Optimize, "optimize", "o", VIEWS, "optimize").hint("optimize", LINKS),
            bind(Undo, "undo", "u", VIEWS, "undo the last change").hint("undo", LINKS | PATHS | ACTIVITY),
        ]),
        ("Views", &[
            bind(Links, "links", "1", VIEWS, "links, cores and spectrum"),
            bind(Lightpaths, "lightpaths", "2", VIEWS, "lightpaths"),
            bind(Map, "map", "3", VIEWS, "map"),
            bind(WhatIf, "what_if", "w 4", VIEWS, "what-if").hint("what-if", LINKS),
            bind(Activity, "activity", "5", VIEWS, "history and file errors"),
            bind(NextView, "next_view", "Tab", VIEWS, "next view"),
            bind(PreviousView, "previous_view", "Shift-Tab", VIEWS, "previous view"),
            bind(Tint, "tint", "t", MAP, "map: fill or crosstalk").hint("tint", MAP),
            bind(Zoom, "zoom", "z", MAP, "map: zoom to the route").hint("zoom", MAP),
        ]),
        ("What-if", &[
            bind(Commit, "commit", "C", WHAT_IF, "commit the trial demands").hint("commit", WHAT_IF),
            bind(MoreTraffic, "more_traffic", "+ =", WHAT_IF, "10% more traffic"),
            bind(LessTraffic, "less_traffic", "-", WHAT_IF, "10% less traffic"),
            bind(MoreAsymmetry, "more_asymmetry", ">", WHAT_IF, "more asymmetry"),
            bind(LessAsymmetry, "less_asymmetry", "<", WHAT_IF, "less asymmetry"),
            bind(Cores, "cores", "c", WHAT_IF, "other cores per fiber"),
            bind(Strategy, "strategy", "f", WHAT_IF, "first-fit or least-cost"),
            bind(Cut, "cut", "x", WHAT_IF, "cut or mend the link").hint("cut link", WHAT_IF),
            bind(Trial, "trial", "a", WHAT_IF, "add a trial demand").hint("trial", WHAT_IF),
            bind(Panel, "panel", "v", WHAT_IF, "cores, growth chart or cut").hint("chart/cores", WHAT_IF),
            bind(Reset, "reset", "r", WHAT_IF, "reset the scenario").hint("reset", WHAT_IF),
        ]),
        ("Questions and the optimizer", &[
            bind(Yes, "yes", "y", QUESTION | OPTIMIZER, "do it").hint("do it", QUESTION | OPTIMIZER),
            bind(No, "no", "n", QUESTION | OPTIMIZER, "leave it").hint("leave it", QUESTION | OPTIMIZER),
            bind(OtherOffer, "other_offer", "Tab", OPTIMIZER, "hitless or full replan").hint("other offer", OPTIMIZER),
            bind(StopSearch, "stop_search", "Enter", OPTIMIZER, "stop at the best so far").hint("stop", OPTIMIZER),
            bind(MoreMoves, "more_moves", "+ =", OPTIMIZER, "twice the hitless moves").hint("moves", OPTIMIZER),
            bind(FewerMoves, "fewer_moves", "-", OPTIMIZER, "half the hitless moves"),
        ]),
        ("Move", &[
            bind(Filter, "filter", "/", VIEWS, "filter the rows").hint("filter", VIEWS),
            bind(Open, "open", "Enter", VIEWS, "drill down").hint("open", LINKS | PATHS | MAP | WHAT_IF),
            bind(Back, "back", "Esc", LISTS | QUESTION, "back, or clear the filter").hint("back", PATHS | OPTIMIZER | HELP),
            bind(Sort, "sort", "s", VIEWS, "sort by the next column").hint("sort", LINKS | PATHS | WHAT_IF),
            bind(Reverse, "reverse", "S", VIEWS, "reverse the order"),
            bind(Down, "down", "j Down", LISTS, "next row").hint("down", HELP | MAP | ACTIVITY),
            bind(Up, "up", "k Up", LISTS, "previous row").hint("up", HELP | MAP | ACTIVITY),
            bind(PageDown, "page_down", "PgDn", LISTS, "a page down"),
            bind(PageUp, "page_up", "PgUp", LISTS, "a page up"),
            bind(First, "first", "g Home", LISTS, "first row"),
            bind(Last, "last", "G End", LISTS, "last row"),
            bind(NextFiber, "next_fiber", "l Right", LINKS | WHAT_IF, "next fiber").hint("next fiber", LINKS),
            bind(PreviousFiber, "previous_fiber", "h Left", LINKS | WHAT_IF, "previous fiber"),
        ]),
        ("While typing", &[
            bind(NextField, "next_field", "Tab", FORM, "complete, and next field").hint("complete, next", FORM),
            bind(PreviousField, "previous_field", "Shift-Tab", FORM, "previous field"),
            bind(Submit, "submit", "Enter", TYPING, "done").hint("done", TYPING),
            bind(NextMatch, "next_match", "Down", TYPING, "next match").hint("next match", TYPING),
            bind(PreviousMatch, "previous_match", "Up", TYPING, "previous match"),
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
#[derive(Clone, Debug, PartialEq)]
pub struct Keys(Vec<Vec<String>>);

impl Default for Keys {
    fn default() -> Self {
        Self(
            bindings()
                .map(|binding| binding.keys.split(' ').map(String::from).collect())
                .collect(),
        )
    }
}

impl Keys {
    pub fn of(&self, action: Action) -> &[String] {
        bindings()
            .zip(&self.0)
            .find(|(binding, _)| binding.action == action)
            .map_or(&[], |(_, keys)| keys)
    }

    pub fn first(&self, action: Action) -> &str {
        self.of(action).first().map_or("", |key| key)
    }

    pub fn rebind(&mut self, action: Action, keys: Vec<String>) {
        bindings()
            .zip(&mut self.0)
            .filter(|(binding, _)| binding.action == action)
            .for_each(|it| it.1.clone_from(&keys));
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
            .zip(&self.0)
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
                binding.keys.split(' ').all(|key| parse_key(key).is_some()),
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
