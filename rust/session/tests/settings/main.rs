mod functions;
mod layers;
mod mistakes;

use catapult_session::{Settings, SettingsError};
use catapult_spec::{Source, Spec};
use std::path::Path;

const VERSION_1: &str = include_str!("../fixtures/version-1.toml");

fn parse(bytes: impl AsRef<[u8]>) -> Result<Settings, SettingsError> {
    Settings::parse(Source::decode("catapult.toml", bytes.as_ref()), Path::new("/project"))
}

fn spec(text: &str) -> Spec {
    parse(text).and_then(|settings| settings.spec()).unwrap_or_else(|error| panic!("{error}"))
}

fn ids(spec: &Spec) -> Vec<&str> {
    spec.rules.iter().map(|rule| rule.id.as_str()).collect()
}
