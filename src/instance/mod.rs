//! Places, sites, reach and scenarios: the data of one problem, checked and held exactly.
//!
//! Demands and capacities are whole multiples of one decimal unit, and costs of another. The builder picks
//! each unit as the largest that loses no digit, so the rest of the crate computes in integers.
//!
//! A scenario may also change capacities and cut pairs (`hazards`), and sites may be alternatives (`choices`).
//! The `rule` says who assigns the places, and `fairness` who must be reached.

mod builder;
mod choices;
mod data;
mod decimal;
mod error;
mod fairness;
mod field;
mod hazards;
mod label;
mod level;
mod limits;
mod position;
mod reach;
mod rule;

pub use builder::{InstanceBuilder, NewPlace, NewSite};
pub use data::Instance;
pub use decimal::Decimal;
pub use error::Error;
pub(crate) use error::{quoted, some_of};
pub use fairness::{District, Protected, Requirement};
pub(crate) use hazards::Detour;
pub use label::{Label, Place, Site, SiteStatus};
pub use level::RiskLevel;
pub use limits::{MAX_DEMANDS, MAX_PAIRS, MAX_PLACES, MAX_SCENARIOS};
pub use position::Position;
pub use reach::Reach;
pub use rule::AssignmentRule;
