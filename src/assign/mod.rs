//! Places one demand at a time, and moves nothing that is lit.

mod assigner;
#[cfg(test)]
pub mod auxiliary_graph;
mod batch;
mod chooser;
mod detour;
mod disjoint;
mod explain;
mod offers;
pub mod paths;
mod protect;
mod routes;
mod symmetric;
#[cfg(test)]
mod tests;
mod waypoints;
mod within_limits;

pub use assigner::Assigner;
pub use batch::{Batch, pinned_first};
pub use explain::explain;
pub use routes::{Bans, Route, Routes};
pub use symmetric::couple;
