//! The language in which every rule and library model is written, built in or not.

mod model;
mod rule;

pub use model::*;
pub use rule::*;

/// Rules and models with their named sets expanded, ready for the engine.
#[derive(Clone, Debug, Default, PartialEq, Hash)]
pub struct Spec {
    /// The selected rules, in the order they were written.
    pub rules: Vec<Rule>,
    /// When two fit a call, the later one wins.
    pub models: Vec<Model>,
}
