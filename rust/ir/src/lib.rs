//! The facts that Catapult analyzes: a small SSA language that owes nothing to LLVM's classes.

mod body;
mod program;
mod unit;

pub use body::*;
pub use program::*;
pub use unit::*;
