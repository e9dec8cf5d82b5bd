//! The Rust side of the Clang plugin: records the module that the C++ streams, turns it into a
//! [`catapult_ir::Unit`], and hands that to the session.

mod bridge;
mod import;
mod libraries;
mod opcode;
mod run;
mod stream;

/// The analysis makes many small, short-lived blocks on a thread of its own, which the C library's allocator is slow at.
/// Clang's own allocations do not come here.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;
