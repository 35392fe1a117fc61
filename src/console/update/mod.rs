//! The one place where the state changes. What must happen outside it comes back as effects.

mod command;
mod consequences;
mod context;
mod data;
mod form;
mod navigate;
mod operate;
mod optimizer;
mod outlook;
mod typing;
mod what_if;

use context::Update;
use crossterm::event::KeyEvent;

use super::form::Purpose;
use super::jobs::Task;
use super::keys::{self, Action};
use super::message::{Effect, Message};
use super::rows;
use super::state::{Dialog, LEAST_SIZE, State, View};
use crate::console::what_if::Stage;
use crate::search::optimize::DEFAULT_TIME;

pub fn update(state: &mut State, message: Message) -> Vec<Effect> {
    let mut update = Update {
        state,
        effects: Vec::new(),
    };
    match message {
        Message::Opened => {
            update.start(Task::Baseline(None));
            update.start(Task::Measure);
        }
        Message::Saved(Ok(place)) => update.state.say(place),
        Message::Saved(Err(error)) => update.state.complain(format!("{error}: {}", error.remedy)),
        Message::Key(key) => update.press(key),
        Message::Paste(text) => update.paste(&text),
        Message::Mouse(mouse) => update.point(mouse),
        Message::Resize(size) => update.state.size = size,
        Message::Looking => update.state.is_looking = true,
        Message::Seen(result) => update.seen(result),
        Message::Done(result) => update.done(result),
        Message::DryRun(number, request, result) if number == update.state.dry_runs => {
            match update.state.dialog {
                Some(Dialog::Asking) => update.ask_about_consequences(request, result),
                _ => update.show_in_form(&request, result),
            }
        }
        Message::DryRun(..) => {}
        Message::Orders(result) => update.show_orders(result),
        Message::Waiting(wait) => update.state.complain(wait),
        Message::Polls(why) => update.state.setup.polls = why,
        Message::Answer(kind, ticket, answer) if ticket == update.state.tickets[kind as usize] => {
            update.answered(answer)
        }
        Message::Answer(..) => {}
        Message::Tick {
            replan,
            what_if,
            outlook,
        } => {
            update.state.outlook.fraction = Some(outlook);
            update.state.what_if.fraction = Some(what_if);
            if let Some(optimizer) = &mut update.state.optimizer {
                optimizer.fraction = replan;
            }
        }
    }
    update.ask_what_if();
    update.ask_for_outlook();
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
            Some(
                action @ (Action::Quit | Action::Interrupt | Action::Suspend | Action::Redraw),
            ) => {
                return self.act(action);
            }
            _ if is_blind => return,
            _ => {}
        }
        self.state.notice = None;
        self.state.changed_links.clear();
        self.state.changed_records.clear();
        self.state.paths.revealed = None;
        match (&self.state.dialog, action) {
            (Some(Dialog::Form(_)), _) => self.fill_in(key, action),
            (Some(Dialog::Filter), _) => self.filter(key, action),
            (Some(Dialog::Command(_)), _) => {
                if let Some(action) = self.type_command(key, action) {
                    self.act(action);
                }
                self.state.ignores_marks = false;
            }
            (Some(Dialog::Question(_)), _) => self.answer_question(key, action),
            // A yes to a question that is not yet on screen would agree to nothing.
            (Some(Dialog::Asking), Some(Action::Yes)) => {}
            (Some(Dialog::Asking), Some(_)) => self.state.dialog = None,
            (Some(Dialog::Optimizer), Some(action)) => self.steer_optimizer(action),
            (Some(Dialog::Help | Dialog::Orders(..)), Some(Action::Back | Action::Help)) => {
                self.state.dialog = None
            }
            (Some(Dialog::Help | Dialog::Orders(..)), Some(action)) => self.scroll(action),
            (None, Some(action)) => self.act(action),
            (_, None) => {}
        }
    }

    fn act(&mut self, action: Action) {
        use Action::*;
        self.state.asks_about_marks =
            self.state.has_marks() && !matches!(action, Undo | Redo | Reroute | Optimize);
        match action {
            Quit | Interrupt => self.effects.push(Effect::Quit),
            Suspend => self.effects.push(Effect::Suspend),
            Redraw => self.effects.push(Effect::Redraw),
            Command => self.open_command_line(""),
            TrialLink => self.open_command_line("trial_link "),
            Save => self.open_command_line("save "),
            Zoom | ZoomIn | ZoomOut | WholeMap | PanLeft | PanRight | PanUp | PanDown => {
                self.state.map.steer(action)
            }
            Add => self.open_form(Purpose::Add),
            Trial => self.open_form(Purpose::Trial),
            Capacity => self.open_form(Purpose::Capacity),
            Edit => self.edit(),
            Orders => self.ask_for_orders(),
            OtherTable | Further | Nearer => self.steer_outlook(action),
            Release | Prune | Reroute | Undo | Redo | Commit | DrainOrRestore | Drain | Restore => {
                self.ask(action)
            }
            Optimize => self.open_optimizer(),
            MoreTraffic | LessTraffic | MoreAsymmetry | LessAsymmetry | Cores | Strategy | Cut
            | Reset | Panel | OptimizeAlike | LinkCores | FreeDirections | MoreCoupling
            | LessCoupling => {
                self.vary(action);
            }
            _ => self.navigate(action),
        }
    }

    fn ask_what_if(&mut self) {
        let is_shown = self.state.page.view == View::WhatIf
            || self.state.page.scope == super::state::Scope::Cut;
        let what_if = &mut self.state.what_if;
        if is_shown && what_if.stage == Stage::Unasked {
            (what_if.stage, what_if.fraction) = (Stage::Planning, None);
            let task = Task::WhatIf(
                what_if.scenario.clone(),
                what_if.optimizes.then_some(DEFAULT_TIME),
            );
            self.start(task);
        }
    }
}
