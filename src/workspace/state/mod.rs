//! The plan in memory: its records, its history, and the difference that a change makes.
//!
//! The spectrum holds exactly the light of the records, and every edit of a record is noted until
//! it is taken as a `Difference`. Nothing here reads or writes a file.

mod difference;
mod effect;
mod history;
mod link_identity;
mod plan_state;
mod provision;
mod record;
mod translation;

pub use difference::{BeforeAfter, Difference, Edit, Switch};
pub use effect::Effect;
pub use history::{Action, Change, login_name, user};
pub use plan_state::{Clash, FiledNetwork, Image, PlanState};
pub use provision::{Event, Tally, Unplaced};
pub use record::{Arrival, Record, State, Status};
pub use translation::{Missing, Translation, renamed_nodes};
