//! The names of the reasons for doubt, as users write them.

use catapult_spec::Error;

/// Refuses a name that no reason has, with a suggestion.
pub(super) fn check_doubt(name: &str) -> Result<(), Error> {
    let known = catapult_engine::doubts();
    if known.iter().any(|reason| reason.name == name) {
        return Ok(());
    }
    Err(Error::new(format!("unknown reason for doubt `{name}`"))
        .with_help("`catapult explain doubts` lists them")
        .suggesting(name, known.iter().map(|reason| reason.name)))
}
