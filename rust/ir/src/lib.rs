//! The facts that Catapult analyzes: a small SSA language that owes nothing to LLVM's classes.

mod body;
mod bounds;
mod declared;
mod draft;
pub mod facts;
mod flow;
mod link;
mod operands;
mod print;
mod program;
mod records;
mod references;
mod unit;
mod verify;
mod version1;

pub use body::*;
pub use declared::*;
pub use draft::{Draft, Scope, Slot};
pub use flow::{Flow, postorder};
pub use program::*;
pub use records::*;
pub use unit::*;
