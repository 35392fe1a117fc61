//! What reaches `update`, and what it asks of the world in return.

use std::path::PathBuf;

use crossterm::event::{KeyEvent, MouseEvent};
use ratatui::layout::Size;

use super::jobs::{Answer, Job, JobKind};
use super::request::{Call, Request};
use super::save::SavedTable;
use crate::formats::Diagnostic;
use crate::formats::export::orders::WorkOrders;
use crate::workspace::{Error, Outcome};

#[derive(Debug)]
pub enum Message {
    Opened,
    Key(KeyEvent),
    Paste(String),
    Mouse(MouseEvent),
    Resize(Size),
    /// The directory has changed, and is being read.
    Looking,
    Seen(Result<Outcome, Error>),
    /// A request was carried out.
    Done(Result<Outcome, Error>),
    /// What a request would do, with the number of the call.
    DryRun(u64, Request, Result<Outcome, Error>),
    Orders(Result<WorkOrders, Error>),
    /// Whom the workspace waits for.
    Waiting(String),
    Polls(Option<&'static str>),
    /// With the job's ticket.
    Answer(JobKind, u64, Answer),
    /// How far the full replan, the what-if and the outlook are.
    Tick {
        replan: f64,
        what_if: f64,
        outlook: f64,
    },
    /// Where a table went.
    Saved(Result<String, Diagnostic>),
}

#[derive(Debug)]
pub enum Effect {
    Call(Call),
    /// In the operator's editor, at a line.
    EditFile(PathBuf, usize),
    Start(Job),
    Stop(JobKind),
    Save(SavedTable),
    Quit,
    Suspend,
    Redraw,
}
