//! Guarded value-flow graphs.
