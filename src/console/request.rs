//! What the console asks of the workspace.

use std::collections::BTreeSet;
use std::sync::Arc;

use super::message::Message;
use crate::formats::Diagnostic;
use crate::model::{DemandId, Progress};
use crate::workspace::{Amendment, Consent, Effect, Error, Order, Outcome, Proposal, Workspace};

/// A change to the plan.
#[derive(Clone, Debug)]
pub enum Request {
    Add(Vec<Order>),
    Edit(DemandId, Amendment),
    Release(Vec<DemandId>),
    Prune(BTreeSet<DemandId>),
    Reroute,
    Drain(Vec<String>),
    Restore(Vec<String>),
    Undo(i64),
    Redo,
    Adopt(Arc<Proposal>),
}

impl Request {
    fn carry_out(&self, workspace: &mut Workspace, progress: &Progress) -> Result<Outcome, Error> {
        match self {
            Self::Add(orders) => {
                let (outcome, added) = workspace.add(orders, progress)?;
                match added.turned_down.first().filter(|_| added.ids.is_empty()) {
                    Some((_, why)) => Err(Diagnostic::new(
                        format!("blocked: {why}"),
                        "both ways are lit, or neither",
                    )
                    .into()),
                    None => Ok(outcome),
                }
            }
            Self::Edit(id, amendment) => workspace.edit(id, amendment, progress),
            Self::Release(ids) => workspace.release(ids, progress),
            Self::Prune(ids) => workspace.prune(ids, progress),
            Self::Reroute => workspace.apply(
                Consent {
                    reroute: true,
                    ..Consent::default()
                },
                progress,
            ),
            Self::Drain(links) => workspace.drain(links, progress),
            Self::Restore(links) => workspace.restore(links, progress),
            Self::Undo(number) => workspace.undo(Some(*number), progress),
            Self::Redo => workspace.redo(progress),
            Self::Adopt(proposal) => Ok(workspace.adopt(proposal, progress)?.0),
        }
    }
}

#[derive(Clone, Debug)]
pub enum Call {
    /// With the effect that the operator has agreed to, if one was shown.
    Store(Request, Option<Effect>),
    /// Stores nothing. The number comes back with the answer.
    DryRun(Request, u64),
    /// Since this change.
    Orders(i64),
}

impl Call {
    pub fn answer(self, workspace: &mut Workspace, progress: &Progress) -> Message {
        match self {
            Self::Store(request, None) => Message::Done(request.carry_out(workspace, progress)),
            Self::Store(request, Some(shown)) => {
                Message::Done(workspace.as_confirmed(shown, |it| request.carry_out(it, progress)))
            }
            Self::DryRun(request, number) => {
                let result = workspace.preview(|it| request.carry_out(it, progress));
                Message::DryRun(number, request, result)
            }
            Self::Orders(since) => Message::Orders(workspace.orders(since, progress)),
        }
    }
}
