//! The report's forms, made from findings that are written out by hand, so that no engine is needed.

mod baseline;
mod checkout;
mod confidence;
mod order;
mod readers;
mod sarif;
mod suppression;
mod text;
