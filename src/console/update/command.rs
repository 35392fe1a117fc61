//! Typing after `:`, and running what was typed.

use crossterm::event::KeyEvent;
use tui_input::Input;

use super::context::Update;
use crate::console::command_line::{CommandLine, commands, normal_name};
use crate::console::completion::completions;
use crate::console::keys::{Action, Argument, Binding};
use crate::console::message::Effect;
use crate::console::save::SavedTable;
use crate::console::state::{Dialog, View};
use crate::console::{columns, form, rows};
use crate::formats::{Diagnostic, demands, trial};
use crate::model::text::tidy;

impl Update<'_> {
    pub(super) fn open_command_line(&mut self, text: &str) {
        let input = Input::new(text.into());
        self.show_command_line(CommandLine {
            input,
            ..CommandLine::default()
        });
    }

    pub(super) fn show_command_line(&mut self, mut line: CommandLine) {
        line.completions = completions(self.state, &line);
        self.state.dialog = Some(Dialog::Command(line));
    }

    /// Gives the action that is to be done now, with its argument already selected.
    pub(super) fn type_command(&mut self, key: KeyEvent, action: Option<Action>) -> Option<Action> {
        let Some(Dialog::Command(mut line)) = self.state.dialog.take() else {
            return None;
        };
        let count = line.completions.len().max(1);
        match action {
            Some(Action::Cancel) => return None,
            Some(Action::Submit) => return self.submit_command(line),
            Some(Action::NextMatch) => line.pick = Some((line.pick.unwrap_or(0) + 1) % count),
            Some(Action::PreviousMatch) => {
                line.pick = Some((line.pick.unwrap_or(0) + count - 1) % count)
            }
            Some(Action::Complete) => take_completion(&mut line),
            _ if form::edit(&mut line.input, key) => (line.pick, line.error) = (None, None),
            _ => {}
        }
        self.show_command_line(line);
        None
    }

    fn submit_command(&mut self, mut line: CommandLine) -> Option<Action> {
        let (name, argument) = line.parts();
        if name.is_empty() && line.pick.is_none() {
            return None;
        }
        // What is typed in full stands. Anything else is taken as the list shows it.
        let is_whole = match (argument.map(str::trim), line.binding()) {
            (None, binding) => binding.is_some_and(|it| it.name == normal_name(name)),
            (Some(""), Some(binding)) => !binding.argument.is_needed(),
            (Some(argument), Some(binding)) => self.is_whole(binding.argument, argument),
            (Some(_), None) => true,
        };
        if !is_whole || line.pick.is_some() {
            take_completion(&mut line);
        }
        let argument = line.parts().1.unwrap_or_default().trim();
        let outcome = match line.binding() {
            Some(binding) if argument.is_empty() && binding.argument.is_needed() => {
                self.open_command_line(&format!("{} ", binding.name));
                return None;
            }
            Some(binding) => self.prepare(binding, argument),
            None => {
                let names = commands().map(|it| it.name);
                Err(Diagnostic::unknown(
                    "action",
                    line.parts().0,
                    names,
                    "an empty line lists them",
                ))
            }
        };
        outcome.unwrap_or_else(|error| {
            line.error = Some(format!("{error}: {}", error.remedy));
            self.show_command_line(line);
            None
        })
    }

    fn is_whole(&self, kind: Argument, argument: &str) -> bool {
        match kind {
            Argument::Link => self.state.network().find_link(argument).is_some(),
            Argument::Demand => self.state.snapshot.find(&tidy(argument)).is_some(),
            Argument::Column => false,
            Argument::None | Argument::TrialLink | Argument::Terms | Argument::File => true,
        }
    }

    /// Goes to a view that has the action, and takes its argument. None if that was all of it.
    fn prepare(&mut self, binding: &Binding, argument: &str) -> Result<Option<Action>, Diagnostic> {
        let has_it = |view: &View| binding.places & view.place() != 0;
        let view = [self.state.page.view]
            .into_iter()
            .chain(View::ALL)
            .find(has_it);
        let view = view.unwrap_or(View::Links);
        match binding.argument {
            _ if argument.is_empty() => self.go_to(view),
            Argument::None => {
                let cause = format!("{} takes nothing after its name", binding.name);
                return Err(Diagnostic::new(cause, "leave the rest out"));
            }
            Argument::Link => {
                let link = demands::find_link(self.state.network(), argument)?;
                self.go_to(view);
                self.select_link(link);
            }
            Argument::TrialLink => {
                let link = trial::link(self.state.network(), argument)?;
                self.go_to(view);
                self.add_trial_link(link);
                return Ok(None);
            }
            Argument::Demand => self.select_demand(argument)?,
            Argument::Column => return self.sort_by(argument).map(|()| None),
            Argument::Terms => {
                let list = self.state.list_mut();
                (list.filter, list.is_current) = (Input::new(argument.into()), false);
                return Ok(None);
            }
            Argument::File => {
                self.effects
                    .push(Effect::Save(SavedTable::of(self.state, argument)));
                return Ok(None);
            }
        }
        rows::bring_up_to_date(self.state);
        self.state.ignores_marks = !argument.is_empty();
        Ok(Some(binding.action))
    }

    fn select_demand(&mut self, id: &str) -> Result<(), Diagnostic> {
        let snapshot = self.state.snapshot.clone();
        let index = snapshot
            .find(&tidy(id))
            .and_then(|it| snapshot.index_of(it.arrival));
        let index = index.ok_or_else(|| {
            Diagnostic::new(format!("unknown id \"{id}\""), "/ searches the lightpaths")
        })?;
        self.state.trail.clear();
        self.show(View::Lightpaths.into());
        self.state.paths.select(index);
        Ok(())
    }

    fn sort_by(&mut self, typed: &str) -> Result<(), Diagnostic> {
        let columns = columns::of(self.state.table()).iter();
        let names: Vec<_> = columns.map(|column| column.name()).collect();
        let column = names
            .iter()
            .position(|name| *name == normal_name(typed))
            .ok_or_else(|| {
                let known = format!("the columns are {}", names.join(", "));
                Diagnostic::unknown("column", typed, names.iter().map(String::as_str), &known)
            })?;
        let list = self.state.list_mut();
        (list.sort, list.reversed, list.is_current) = (column, false, false);
        Ok(())
    }
}

fn take_completion(line: &mut CommandLine) {
    if let Some(completion) = line.picked() {
        line.input = Input::new(completion.line.clone());
    }
    (line.pick, line.error) = (None, None);
}
