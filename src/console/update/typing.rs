//! The filter, and pasted text.

use crossterm::event::KeyEvent;

use super::context::Update;
use crate::console::form;
use crate::console::keys::Action;
use crate::console::state::Dialog;

impl Update<'_> {
    pub(super) fn filter(&mut self, key: KeyEvent, action: Option<Action>) {
        let list = self.state.list_mut();
        match action {
            Some(Action::Submit) => self.state.dialog = None,
            Some(Action::Cancel) => {
                list.filter.reset();
                list.is_current = false;
                self.state.dialog = None;
            }
            Some(action) => list.travel(action),
            None if form::edit(&mut list.filter, key) => (list.is_current, list.at) = (false, 0),
            None => {}
        }
    }

    pub(super) fn paste(&mut self, text: &str) {
        match &mut self.state.dialog {
            Some(Dialog::Form(form)) => {
                form::paste(form.focused_input(), text);
                form.pick = 0;
                self.preview();
            }
            Some(Dialog::Filter) => {
                form::paste(&mut self.state.list_mut().filter, text);
                self.state.list_mut().is_current = false;
            }
            Some(Dialog::Command(line)) => {
                form::paste(&mut line.input, text);
                let text = line.input.value().to_owned();
                self.open_command_line(&text);
            }
            _ => self
                .state
                .say("Pasted text was not taken: it goes only where you can type."),
        }
    }
}
