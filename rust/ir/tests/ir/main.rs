//! The linker and the facts format, on units made by hand.

mod facts;
mod link;
mod units;
