//! The facts that Catapult analyzes: a small SSA language that owes nothing to LLVM's classes.

mod body;
mod bounds;
pub mod facts;
mod link;
mod program;
mod references;
mod unit;

pub use body::*;
pub use program::*;
pub use unit::*;
