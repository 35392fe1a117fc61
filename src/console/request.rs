//! The changes to the plan that an operator can ask for.

use std::collections::BTreeSet;
use std::sync::Arc;

use crate::model::{DemandId, Progress};
use crate::workspace::{Consent, Error, Order, Outcome, Proposal, Workspace};

#[derive(Clone, Debug)]
pub enum Request {
    Add(Vec<Order>),
    Release(Vec<DemandId>),
    Prune(BTreeSet<DemandId>),
    Reroute,
    Undo(i64),
    Adopt(Arc<Proposal>),
}

impl Request {
    pub fn carry_out(self, workspace: &mut Workspace) -> Result<Outcome, Error> {
        // What an operator has asked for is finished even if the console is left meanwhile.
        let progress = &Progress::default();
        match self {
            Self::Add(orders) => Ok(workspace.add(&orders, progress)?.0),
            Self::Release(ids) => workspace.release(&ids, progress),
            Self::Prune(ids) => workspace.prune(&ids, progress),
            Self::Reroute => workspace.apply(
                Consent {
                    reroute: true,
                    prune: false,
                },
                progress,
            ),
            Self::Undo(number) => workspace.undo(Some(number), progress),
            Self::Adopt(proposal) => Ok(workspace.adopt(&proposal, progress)?.0),
        }
    }
}
