//! What the plugin and the command line share.

mod checker;
pub mod output;
mod probe;
mod settings;
mod unit;

pub use catapult_report::{Ignore, caveats};
pub use catapult_spec::Error as SettingsError;
pub use checker::Checker;
pub use probe::is_probe;
pub use settings::{Cache, MOST_THREADS, Overrides, Settings, Stage};
pub use unit::{UnitContext, UnitOutcome, run_unit};
