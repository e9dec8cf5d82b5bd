//! Bit-vector terms, and the ladder of solvers that decides them.

mod node;

pub use node::*;
