//! What the plugin and the command line share.

mod settings;

pub use catapult_spec::Error as SettingsError;
pub use settings::{Cache, Ignore, Overrides, Settings, Stage};
