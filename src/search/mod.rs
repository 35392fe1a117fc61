//! Better plans than one pass of the assigner gives.

mod alike;
mod core_assignment;
pub mod exact;
pub mod optimize;
mod shuffle;
pub mod study;

pub use alike::optimize_alike;
pub use shuffle::best_of_orders;
