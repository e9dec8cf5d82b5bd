//! The language in which every rule and library model is written, built in or not.

mod alias;
mod container;
mod declarations;
mod error;
mod expand;
pub mod libraries;
mod library;
mod model;
mod print;
mod print_model;
mod protocol;
mod rule;
mod select;
mod size;
mod source;
mod syntax;
mod wording;

pub use container::{Container, ContainerKind, Verb, family};
pub use error::{Error, Place};
pub use library::Library;
pub use model::*;
pub use protocol::{
    Breach, CallTrigger, EventObject, Implicit, MOST_STATES, Protocol, ProtocolEvent, State, Transfer, Trigger,
};
pub use rule::*;
pub use select::{Layer, Selection};
pub use size::{Characters, Size};
pub use source::{Source, from_utf8_or_latin1};
pub use syntax::VERSION;

/// Rules and models with their named sets expanded, ready for the engine.
#[derive(Clone, Debug, Default, PartialEq, Hash)]
pub struct Spec {
    /// The selected rules, in the order they were written.
    pub rules: Vec<Rule>,
    /// All that are declared, whether or not a selected rule speaks of them.
    pub protocols: Vec<Protocol>,
    /// When two fit a call, the later one wins.
    pub models: Vec<Model>,
    /// The user's own, of which a later one wins. The built-in ones are [`Container::standard`].
    pub containers: Vec<Container>,
}
