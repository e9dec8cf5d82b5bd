//! Guarded value-flow graphs, and the effects that a function has on its callers.
//!
//! A function is evaluated once, symbolically, with a few rounds of each loop. Every value becomes a term
//! whose `ite`s are the guarded edges of the graph, and everything done to a value becomes an
//! [`Event`]. Nothing here knows a property: one graph serves them all.
//!
//! Each module uses only those above it:
//!
//! | Module | Job |
//! |---|---|
//! | `table`, `cfg` | side tables; the order of a body's blocks, and its loops |
//! | `format` | the directives of a `printf` format |
//! | `value` | terms, what their variables stand for, and the guards of paths |
//! | `event`, `effects` | what a function does to its values, and what callers are told of that |
//! | `program` | what is known of the whole program, and the models |
//! | `memory` | objects, and the history of their contents |
//! | `graph` | one function's values, events and memory, and accesses through pointers |
//! | `eval` | the state at one instruction, and the plain instructions |
//! | `calls` | calls: to models, to functions with summaries, and to unknown code |
//! | `walk` | branches, joins and loops |
//! | `summary` | the effects of an evaluated function |
//! | `build` | the walk and the summary, tried again with less detail if they cost too much |
//! | `infer` | those effects as a model |
//! | `bounds` | sizes of objects, and the accesses that leave them |

mod bounds;
mod build;
mod calls;
mod cfg;
mod effects;
mod eval;
mod event;
mod format;
mod graph;
mod infer;
mod memory;
mod program;
mod summary;
mod table;
mod value;
mod walk;

pub use build::{build, build_traced};
pub use cfg::successors;
pub use effects::sizes::SizeDoubt;
pub use effects::swallower::{Cause, Swallower};
pub use effects::{Binding, Effects, Port};
pub use event::{Event, Name, Role, Side, Subject, Test, TestKind, TestOf};
pub use graph::kept::Escape;
pub use graph::sizes::Overrun;
pub use graph::trace::{Trace, TraceStep};
pub use graph::{Exit, Graph, Site};
pub use infer::{Fate, infer, infer_coarsely};
pub use program::contracts::{Allocation, Contract, Handling};
pub use program::conventions::suggests_releasing;
pub use program::fields::{Evidence, Note, Omission};
pub use program::{Context, Oracle};
pub use value::control::Control;
pub use value::flow::{Edge, Shape, inflows, leaves};
pub use value::guard::Guard;
pub use value::{Frame, Provenance, Trail, Values, Variable, flag, through, translate};
pub use walk::OverBudget;

/// The states of objects under protocols, such as whether a lock is held.
pub mod states {
    pub use crate::effects::states::Kind;
    pub use crate::graph::states::export::{Departure, ResultTest};
    pub use crate::graph::states::{Cell, Check, Moment, Move, States, Token};
    pub use crate::program::protocols::Protocols;
}
