//! The network, the demands, and the light in the fibers.
//!
//! A `Spectrum` never holds two lightpaths in one slot of a core, and its totals always equal a
//! recount. `Light::satisfies` is the one test of whether light serves a demand. This folder uses no
//! other, and does no I/O.

mod amount;
pub mod bits;
mod blocked;
mod demand;
mod directions;
mod exposure;
mod failure;
mod format;
mod gsnr;
mod headroom;
mod ids;
mod layout;
mod light;
mod lightpath;
pub mod limits;
mod link_load;
mod modulation;
mod network;
mod noise;
mod objective;
mod physics;
mod plan;
mod progress;
mod service;
mod settings;
mod spectrum;
pub mod text;
mod validation;
pub mod vector;

pub use amount::Amount;
pub use blocked::{Blocked, BlockedCode};
pub use demand::{Demand, DemandId, Pin, PinnedSegment, Protection, Rules, Size};
pub use directions::Pattern;
pub use exposure::{COST_SCALE, LANES};
pub use failure::Failure;
pub use format::{Format, Formats, ReachBy};
pub use gsnr::{Impairment, LinkNoise, OSNR_BANDWIDTH_GHZ, Sources, decibels, from_decibels};
pub use ids::{CoreId, Direction, FiberId, Km, LinkId, ModulationId, NodeId, Step, Window};
pub use layout::{BUILT_IN_CORES, Layout};
pub use light::{Leg, Light, Role, Segments};
pub use lightpath::{Hop, Lightpath};
pub use link_load::LinkLoad;
pub use modulation::{Modulation, Transceiver};
pub use network::{Link, Network, Node};
pub use objective::{FiberPrice, Objective};
pub use physics::{ALLOWANCE_DB, Enforce, Physics};
pub use plan::{Plan, Totals};
pub use progress::{Cancelled, Progress};
pub use service::Violation;
pub use settings::{AssignerSettings, FiberSettings, Mode, RouteMetric, Strategy, Word};
pub use spectrum::{Conflict, Spectrum};
pub use validation::InvalidNetwork;
