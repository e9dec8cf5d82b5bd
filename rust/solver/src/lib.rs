//! Bit-vector terms, and the ladder of solvers that decides them.

mod bits;
mod node;
mod terms;
mod word;

pub use node::*;
pub use terms::Terms;
