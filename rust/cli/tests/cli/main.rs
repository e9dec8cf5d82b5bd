//! The `catapult` command and the CMake package, with real compilers and build tools.

mod build;
mod cache;
mod check;
mod database;
mod embedded;
mod faults;
mod project;
mod recipes;
mod report;
