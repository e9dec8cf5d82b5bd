//! Searches value-flow graphs for all properties at once, and judges the paths it finds.
//!
//! Functions are analyzed callees first. For each, the graph is built, [`search`] finds the paths from
//! sources to sinks and exports those that cross the function's boundary, and [`judge`] turns
//! the complete ones into findings, each with the confidence that [`evidence`] gives it.

mod beliefs;
mod blind_spots;
mod cache;
mod calls;
mod catalog;
mod census;
mod digest;
mod draft;
mod dump;
mod evidence;
mod function;
mod infer;
mod judge;
mod omissions;
mod options;
mod outcome;
mod plan;
mod properties;
mod reach;
mod render;
mod result_checks;
mod schedule;
mod search;
mod setup;
mod shelf;
mod sink;
mod summary;
mod tally;
mod why;

pub use cache::check_cache;
pub use dump::{View, dump};
pub use evidence::{Confidence, DoubtInfo, doubts};
pub use infer::{Inferred, infer};
pub use options::Options;
pub use outcome::*;
pub use plan::{PlanKind, describe_plan};
pub use schedule::analyze;
