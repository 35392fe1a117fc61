//! Searches for better plans than the assigner's: other orders, the optimizer, and the exact model.
//!
//! Each search can be cancelled, and keeps every rule that its start keeps. This folder uses `model`,
//! `assign` and `analysis`, and does no I/O.

mod alike;
mod core_assignment;
pub mod exact;
pub mod optimize;
mod shuffle;
pub mod study;

pub use alike::optimize_alike;
pub use shuffle::best_of_orders;
