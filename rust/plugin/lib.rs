//! The Rust side of the Clang plugin: records the module that the C++ streams, turns it into a
//! [`catapult_ir::Unit`], and hands that to the session.

mod bridge;
mod import;
mod libraries;
mod opcode;
mod run;
mod stream;
