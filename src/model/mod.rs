//! Networks, demands, and where their light is.

mod amount;
pub mod bits;
mod demand;
mod exposure;
mod ids;
mod layout;
mod lightpath;
pub mod limits;
mod link_load;
mod network;
mod noise;
mod physics;
mod plan;
mod progress;
mod settings;
mod spectrum;
pub mod text;
pub mod vector;

pub use amount::Amount;
pub use demand::{Demand, DemandId, Pin, Protection, Rules, Size};
pub use exposure::{COST_SCALE, LANES};
pub use ids::{CoreId, Direction, FiberId, Km, LinkId, ModulationId, NodeId, Step, Window};
pub use layout::{BUILT_IN_CORES, Layout};
pub use lightpath::{Hop, Leg, Light, Lightpath};
pub use link_load::LinkLoad;
pub use network::{Link, Network, Node};
pub use noise::{KnownNoise, decibels};
pub use physics::{Modulation, Physics};
pub use plan::{Plan, Totals};
pub use progress::{Cancelled, Progress};
pub use settings::{AssignerSettings, FiberSettings, Mode, RouteMetric, Strategy, Word};
pub use spectrum::{Conflict, Spectrum};
