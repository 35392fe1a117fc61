//! Every way in which the plan changes.
//!
//! Each is a method of `Workspace` that hands a function to `run`. That function edits the state in
//! a `Transaction` and declares whose light it may touch. Nothing is stored without passing
//! `guard`. This folder uses `files`, `state` and `store`.

mod add;
mod drain;
mod edit;
mod guard;
mod migrate;
mod optimize;
mod reconcile;
mod refusal;
mod release;
mod run;
mod transaction;
mod undo;

pub use add::Order;
pub use drain::Stranded;
pub use edit::Amendment;
pub use optimize::Proposal;
pub use reconcile::pending;
pub use refusal::Refusal;
pub use transaction::Consent;
pub use undo::{redo_target, undo_target};
