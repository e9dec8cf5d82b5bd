//! Bit-vector terms, and the ladder of solvers that decides them.

mod bits;
mod ladder;
mod model;
mod node;
mod range;
mod set;
mod terms;
#[cfg(test)]
mod tests;
mod word;

pub use ladder::{Solver, SolverStats, Verdict, project};
pub use model::Model;
pub use node::*;
pub use range::Range;
pub use set::TermSet;
pub use terms::Terms;
pub use word::mask;
