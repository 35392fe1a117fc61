//! What is on screen, as a function of the state.
//!
//! A view changes nothing but how far a list is scrolled. `plain` has the last word on every cell, so
//! no control character reaches the terminal.

mod activity;
mod completions;
mod cross_section;
mod designs;
mod dialog;
mod footer;
mod form;
mod from_scratch;
mod growth;
pub mod header;
mod help;
mod hints;
mod lightpaths;
mod links;
mod map;
mod optimizer;
mod outlook;
pub mod parts;
mod plain;
mod spectrum;
mod table;
mod what_if;

use ratatui::buffer::Buffer;
use ratatui::layout::{Constraint, Layout};

use super::state::{Dialog, FULL_SIZE, LEAST_SIZE, State, View};

pub fn draw(state: &State, buffer: &mut Buffer) {
    let area = buffer.area;
    if area.width < LEAST_SIZE.width || area.height < LEAST_SIZE.height {
        let words = format!(
            "Too small: {}x{}. contraflow needs {}x{}.",
            area.width, area.height, FULL_SIZE.width, FULL_SIZE.height
        );
        parts::wrapped([words.into()], area, buffer);
        return;
    }

    let rows = [
        Constraint::Length(3),
        Constraint::Fill(1),
        Constraint::Length(2),
    ];
    let [top, body, bottom] = Layout::vertical(rows).areas(area);
    header::draw(state, top, buffer);
    match state.page.view {
        View::Links => links::draw(state, body, buffer),
        View::Lightpaths => lightpaths::draw(state, body, buffer),
        View::Map => map::draw(state, body, buffer),
        View::WhatIf => what_if::draw(state, body, buffer),
        View::Outlook => outlook::draw(state, body, buffer),
        View::Activity => activity::draw(state, body, buffer),
    }
    match &state.dialog {
        Some(Dialog::Form(form)) => form::draw(state, form, body, buffer),
        Some(Dialog::Question(question)) => dialog::question(state, question, body, buffer),
        Some(Dialog::Asking) => dialog::asking(state, body, buffer),
        Some(Dialog::Orders(since, lines)) => dialog::orders(state, *since, lines, body, buffer),
        Some(Dialog::Optimizer) => optimizer::draw(state, body, buffer),
        Some(Dialog::Help) => help::draw(state, body, buffer),
        Some(Dialog::Command(line)) => completions::draw(state, line, body, buffer),
        Some(Dialog::Filter) => completions::draw_terms(state, body, buffer),
        None => {}
    }
    footer::draw(state, bottom, buffer);
    plain::make_safe(buffer, state.settings.ascii);
}
