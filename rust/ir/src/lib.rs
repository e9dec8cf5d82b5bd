//! The facts that Catapult analyzes: a small SSA language that owes nothing to LLVM's classes.

mod body;
mod bounds;
mod draft;
pub mod facts;
mod flow;
mod link;
mod operands;
mod print;
mod program;
mod references;
mod unit;
mod verify;

pub use body::*;
pub use draft::{Draft, Slot};
pub use program::*;
pub use unit::*;
