//! What reaches `update`, and what it asks of the world in return.

use crossterm::event::{KeyEvent, MouseEvent};

use super::jobs::{Answer, Job, Lane};
use super::request::Request;
use super::save::SavedTable;
use crate::formats::Diagnostic;
use crate::workspace::{Error, Outcome};

#[derive(Debug)]
pub enum Message {
    Opened,
    Key(KeyEvent),
    Paste(String),
    Mouse(MouseEvent),
    Resize(u16, u16),
    /// The directory has changed, and is being read.
    Looking,
    Seen(Result<Outcome, Error>),
    /// A request was carried out.
    Done(Result<Outcome, Error>),
    Polls(Option<&'static str>),
    /// With the job's ticket.
    Answer(Lane, u64, Answer),
    /// How far the full replan and the what-if are.
    Tick {
        replan: f64,
        what_if: f64,
    },
    /// Where a table went.
    Saved(Result<String, Diagnostic>),
}

#[derive(Debug)]
pub enum Effect {
    Request(Request),
    Start(Job),
    Stop(Lane),
    Save(SavedTable),
    Quit,
    Suspend,
    Redraw,
}
