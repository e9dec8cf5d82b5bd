//! The `catapult` command and the CMake package, with real compilers and build tools.

mod blind_spots;
mod build;
mod cache;
mod check;
mod confidence;
mod copies;
mod database;
mod embedded;
mod faults;
mod infer;
mod kernel;
mod methods;
mod place;
mod precompiled;
mod project;
mod recipes;
mod report;
mod roots;
mod stories;
mod strict;
mod toolchains;
mod why;
