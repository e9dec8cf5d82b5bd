//! Searches value-flow graphs for all properties at once, and judges the paths it finds.
//!
//! Functions are analyzed callees first. For each, the graph is built, [`search`] finds the paths from
//! sources to sinks and exports those that cross the function's boundary, and [`judge`] decides
//! which of the complete ones are reported.

mod cache;
mod calls;
mod catalog;
mod digest;
mod draft;
mod dump;
mod function;
mod habits;
mod judge;
mod outcome;
mod plan;
mod properties;
mod render;
mod schedule;
mod search;
mod summary;
mod tally;

pub use cache::check_cache;
pub use dump::{View, dump};
pub use outcome::*;
pub use plan::{PlanKind, describe_plan};
pub use schedule::analyze;

#[derive(Clone, Copy, Default)]
pub struct Options<'a> {
    pub plan: PlanKind,
    /// 0 means one for each core.
    pub threads: usize,
    /// The file that keeps summaries between runs.
    pub cache: Option<&'a std::path::Path>,
    /// Told how many functions are done, and of how many.
    pub progress: Option<&'a (dyn Fn(usize, usize) + Sync)>,
}
