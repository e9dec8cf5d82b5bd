//! The spec language, the built-in specs and their manual.

mod builtin;
mod docs;
mod examples;
mod libraries;
mod mistakes;
mod models;
mod protocols;
mod random;
mod rules;
mod selection;

use catapult_spec::{Error, Library, Model, Rule, Selection};

const VERSION_1: &str = include_str!("../fixtures/version-1.spec");
const MANUAL: &str = include_str!("../../../../docs/specs.md");

/// The code blocks of docs/specs.md that are in this language.
fn manual_blocks(language: &str) -> Vec<&'static str> {
    MANUAL
        .split("```")
        .skip(1)
        .step_by(2)
        .filter_map(|block| block.strip_prefix(language)?.strip_prefix('\n'))
        .collect()
}

fn try_read(bytes: impl AsRef<[u8]>) -> Result<Library, Error> {
    static BUILTIN: std::sync::LazyLock<Library> = std::sync::LazyLock::new(Library::builtin);
    let mut library = BUILTIN.clone();
    library.add("user.spec", bytes.as_ref())?;
    Ok(library)
}

fn read(bytes: impl AsRef<[u8]>) -> Library {
    try_read(bytes).unwrap_or_else(|error| panic!("{error}"))
}

fn rule(library: &Library, id: &str) -> Rule {
    library.rules().iter().find(|rule| rule.id == id).expect("the rule exists").clone()
}

/// The last model of the function, which is the one that wins.
fn model(library: &Library, function: &str) -> Model {
    let models = library.select(&Selection::default()).unwrap().models;
    models.into_iter().rfind(|model| model.function == function).expect("the model exists")
}
