//! The line after `:`, which runs any action of the table of bindings by its name.

use tui_input::Input;

use super::keys::{Argument, Binding, bindings};
use crate::model::text::fold;

/// One way to go on with what has been typed.
#[derive(Debug)]
pub struct Completion {
    /// The whole line, once it is taken.
    pub line: String,
    pub label: String,
    pub key: String,
    pub help: &'static str,
}

#[derive(Debug, Default)]
pub struct CommandLine {
    pub input: Input,
    /// The best first.
    pub completions: Vec<Completion>,
    /// Among the completions, once an arrow key has picked one.
    pub pick: Option<usize>,
    /// Why the last Enter ran nothing.
    pub error: Option<String>,
}

pub fn commands() -> impl Iterator<Item = &'static Binding> {
    bindings().filter(|binding| binding.is_command())
}

/// As the table spells it.
pub fn normal_name(typed: &str) -> String {
    fold(typed).replace('-', "_")
}

impl Argument {
    pub fn usage(self) -> &'static str {
        match self {
            Self::None => "",
            Self::Link => "LINK",
            Self::Demand => "ID",
            Self::TrialLink => "A,B,KM",
            Self::Column => "COLUMN",
            Self::Terms => "TERMS",
            Self::File => "FILE",
        }
    }

    /// Otherwise the action does without, as it does from its key.
    pub fn is_needed(self) -> bool {
        matches!(self, Self::File | Self::TrialLink)
    }
}

impl CommandLine {
    /// The action's name and, once a space follows that, its argument.
    pub fn parts(&self) -> (&str, Option<&str>) {
        let text = self.input.value().trim_start_matches([' ', ':']);
        match text.split_once(' ') {
            Some((name, argument)) => (name, Some(argument.trim_start())),
            None => (text, None),
        }
    }

    /// The action that is named in full, or else the first whose name begins so.
    pub fn binding(&self) -> Option<&'static Binding> {
        let name = normal_name(self.parts().0);
        let begins = || commands().find(|it| !name.is_empty() && it.name.starts_with(&name));
        commands().find(|it| it.name == name).or_else(begins)
    }

    pub fn picked(&self) -> Option<&Completion> {
        self.completions.get(self.pick.unwrap_or(0))
    }
}
