//! The console: a thin face of `workspace`, for operators who keep it open all day.
//!
//! Events become a `message`, `update` changes the `state` and returns effects, and `view` draws
//! the state. Only `event_loop`, `terminal`, `input`, `worker`, `save`, `editor` and `settings` do I/O.

mod columns;
mod command_line;
mod completion;
mod editor;
mod event_loop;
mod filter;
mod form;
mod input;
pub mod jobs;
pub mod keys;
mod list;
mod map_view;
pub mod measured;
pub mod message;
mod optimizer;
mod outlook;
mod request;
mod rows;
mod save;
mod selection;
pub mod settings;
mod sort;
pub mod state;
mod terminal;
#[cfg(test)]
mod tests;
mod theme;
pub mod update;
pub mod view;
mod what_if;
mod worker;

use std::io::{self, IsTerminal};
use std::path::PathBuf;

use settings::Settings;
use state::{Setup, State};
use worker::WatchedWorkspace;

use crate::formats::Diagnostic;
use crate::model::Progress;
use crate::workspace::{Error, Workspace, create};

pub struct Options {
    /// None for the demo.
    pub directory: Option<PathBuf>,
    pub read_only: bool,
    pub ascii: bool,
    pub poll: bool,
}

pub struct Console {
    state: State,
    watched: WatchedWorkspace,
}

impl Console {
    /// Leaves the terminal as it is, so that errors and progress can still be printed.
    pub fn open(options: Options, progress: &Progress) -> Result<Self, Error> {
        let is_dumb = std::env::var_os("TERM").is_some_and(|kind| kind == "dumb");
        if !io::stdin().is_terminal() || !io::stdout().is_terminal() || is_dumb {
            let remedy = "`contraflow status` shows the plan and `contraflow apply --watch` keeps it; over SSH, use ssh -t";
            return Err(Diagnostic::new("the console needs a terminal", remedy).into());
        }
        let mut settings = Settings::load().map_err(Error::Diagnostics)?;
        settings.ascii |= options.ascii;
        let is_demo = options.directory.is_none();
        let directory = options.directory.map_or_else(create::demo, Ok)?;
        let workspace = Workspace::new(&directory);
        let unwritable = workspace
            .unwritable()
            .map(|what| format!("you may not write {what}"));
        let read_only = options
            .read_only
            .then(|| "opened with --read-only".to_owned())
            .or(unwritable);
        let mut watched = WatchedWorkspace::new(workspace, read_only.is_some(), options.poll);
        let snapshot = watched.look(progress)?.snapshot;
        let directory = directory
            .canonicalize()
            .unwrap_or(directory)
            .display()
            .to_string();
        let mut state = State::new(
            settings,
            Setup {
                directory,
                read_only,
                polls: watched.polls(),
            },
            snapshot,
        );
        if is_demo {
            state.say(format!(
                "A demo in {}: drop a CSV into its demands/",
                state.setup.directory
            ));
        } else if let Some(why) = &state.setup.read_only {
            state.say(format!("Read-only: {why}. You can look, and ask what-if."));
        }
        Ok(Self { state, watched })
    }

    pub fn run(self) -> Result<(), Diagnostic> {
        match event_loop::run(self.state, self.watched) {
            Ok(true) => Ok(()),
            Ok(false) => Err(Diagnostic::new(
                "your last change may not have been stored",
                "`contraflow history` tells",
            )),
            Err(error) => Err(Diagnostic::new(
                format!("cannot use this terminal: {error}"),
                "try another, or `contraflow status`",
            )),
        }
    }
}
