//! Better plans than one pass of the assigner gives.

pub mod exact;
pub mod optimize;
mod seating;
mod shuffle;
pub mod study;

pub use shuffle::best_of_orders;
