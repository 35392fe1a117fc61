//! Routing, spectrum and core assignment for one demand at a time.
//!
//! The assigner lights all of a demand or none of it, and moves nothing that is lit: `make_room` only
//! proposes moves. The same input always gives the same plan. This folder uses only `model`.

mod assigner;
#[cfg(test)]
pub mod auxiliary_graph;
mod bans;
mod batch;
mod both_ways;
mod candidate;
mod chooser;
mod continuity;
mod detour;
mod disjoint;
mod distances;
mod explain;
mod explain_pin;
mod frugal;
mod make_room;
mod offers;
pub mod paths;
mod protect;
mod quieter_cores;
mod reach;
mod regenerate;
mod risk_disjoint;
mod routes;
mod same_place;
mod sections;
mod splits;
mod symmetric;
mod task;
#[cfg(test)]
mod tests;
mod transparent;
mod waypoints;
mod wide_search;
mod within_limits;

pub use assigner::Assigner;
pub use bans::Bans;
pub use batch::{Batch, pinned_first};
pub use explain::explain;
pub use make_room::Movable;
pub use reach::Reach;
pub use routes::{Route, Routes};
pub use symmetric::{Reservations, couple};
