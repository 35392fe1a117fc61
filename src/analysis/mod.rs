//! Questions about plans: audits, comparisons, cuts, signal quality, bounds and simulation.
//!
//! Each is answered on a copy, so no plan that is passed in changes. `audit` recounts by itself what
//! the spectrum keeps as running totals. This folder uses `model` and `assign`, and does no I/O.

pub mod audit;
pub mod baseline;
mod bound;
pub mod compare;
pub mod cut;
pub mod figures;
pub mod growth;
pub mod outlook;
pub mod positions;
pub mod program;
pub mod samples;
pub mod scenario;
pub mod side_effects;
pub mod signal;
pub mod simulate;
pub mod traffic;
pub mod verdict;
pub mod worst;

pub use bound::{cost_lower_bound, fiber_lower_bound, links_to_connect};
