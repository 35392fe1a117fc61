//! The one place where the state changes. What must happen outside it comes back as effects.

mod context;
mod data;
mod navigate;
mod operate;
mod optimizer;
mod typing;
mod what_if;

use context::Update;
use crossterm::event::KeyEvent;

use super::jobs::Task;
use super::keys::{self, Action};
use super::message::{Effect, Message};
use super::rows;
use super::state::{Dialog, LEAST_SIZE, State, View};

pub fn update(state: &mut State, message: Message) -> Vec<Effect> {
    let mut update = Update {
        state,
        effects: Vec::new(),
    };
    match message {
        Message::Opened => update.start(Task::Baseline(None)),
        Message::Key(key) => update.press(key),
        Message::Paste(text) => update.paste(&text),
        Message::Mouse(mouse) => update.point(mouse),
        Message::Resize(width, height) => update.state.size = (width, height),
        Message::Looking => update.state.is_looking = true,
        Message::Seen(result) => update.seen(result),
        Message::Done(result) => update.done(result),
        Message::Polls(why) => update.state.setup.polls = why,
        Message::Answer(lane, ticket, answer) if ticket == update.state.tickets[lane as usize] => {
            update.answered(answer)
        }
        Message::Answer(..) => {}
        Message::Tick(fraction) => update
            .state
            .optimizer
            .iter_mut()
            .for_each(|it| it.fraction = fraction),
    }
    update.ask_what_if();
    rows::bring_up_to_date(update.state);
    update.effects
}

impl Update<'_> {
    fn press(&mut self, key: KeyEvent) {
        // On a screen that shows nothing, no key may change anything.
        let is_blind = self.state.is_smaller_than(LEAST_SIZE);
        let place = if is_blind {
            keys::HELP
        } else {
            self.state.place()
        };
        let action = self
            .state
            .settings
            .keys
            .lookup(place, key)
            .next()
            .map(|binding| binding.action);
        match action {
            Some(Action::Quit | Action::Interrupt) => return self.effects.push(Effect::Quit),
            Some(Action::Suspend) => return self.effects.push(Effect::Suspend),
            Some(Action::Redraw) => return self.effects.push(Effect::Redraw),
            _ if is_blind => return,
            _ => {}
        }
        self.state.notice = None;
        self.state.changed_links.clear();
        self.state.changed_records.clear();
        match (&self.state.dialog, action) {
            (Some(Dialog::Form(_)), _) => self.fill_in(key, action),
            (Some(Dialog::Filter), _) => self.filter(key, action),
            (Some(Dialog::Question(_)), Some(action)) => self.answer_question(action),
            (Some(Dialog::Optimizer), Some(action)) => self.steer_optimizer(action),
            (Some(Dialog::Help), Some(Action::Back | Action::Help)) => self.state.dialog = None,
            (Some(Dialog::Help), Some(action)) => self.scroll(action),
            (None, Some(action)) => self.act(action),
            (_, None) => {}
        }
    }

    fn act(&mut self, action: Action) {
        use Action::*;
        match action {
            Add | Trial => self.open_form(action == Trial),
            Release | Prune | Reroute | Undo | Commit => self.ask(action),
            Optimize => self.open_optimizer(),
            MoreTraffic | LessTraffic | MoreAsymmetry | LessAsymmetry | Cores | Strategy | Cut
            | Reset | Panel => {
                self.vary(action);
            }
            _ => self.navigate(action),
        }
    }

    fn ask_what_if(&mut self) {
        let is_shown = self.state.page.view == View::WhatIf
            || self.state.page.scope == super::state::Scope::Cut;
        if is_shown && !std::mem::replace(&mut self.state.what_if.is_asked, true) {
            self.start(Task::WhatIf(self.state.what_if.scenario.clone()));
        }
    }
}
