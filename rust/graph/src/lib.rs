//! Guarded value-flow graphs, and the effects that a function has on its callers.
//!
//! A function is evaluated once, symbolically, with its loops unrolled. Every value becomes a term
//! whose `ite`s are the guarded edges of the graph, and everything done to a value becomes an
//! [`Event`]. Nothing here knows a property: one graph serves them all.

mod access;
mod alias;
mod build;
mod context;
mod effects;
mod event;
mod export;
mod flow;
mod graph;
mod guard;
mod import;
mod installed;
mod layout;
mod memory;
mod print;
mod text;
pub mod translate;
mod values;
mod visibility;

pub use build::{OverBudget, build};
pub use context::{Context, Name, Oracle};
pub use effects::{AccessPath, Binding, Effects, Port};
pub use event::{Event, Role, Side, Subject, Test, TestKind, TestOf};
pub use flow::{Edge, Shape, inflows, leaves};
pub use graph::{Exit, Graph, Site};
pub use guard::Guard;
pub use values::{Frame, Provenance, Trail, Values, Variable, flag, through};
