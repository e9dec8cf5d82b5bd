//! How the paths of a function have left it.

use crate::graph::{Exit, Point};
use crate::value::guard::Guard;
use catapult_ir::InstId;
use catapult_solver::Term;

#[derive(Default)]
pub(crate) struct WaysOut {
    pub departures: Vec<Departure>,
    pub statements: Vec<ReturnStatement>,
    /// The loops that never end, each as a way out for what its first round makes.
    pub endless: Vec<Exit>,
}

/// A path that has left the function.
pub(crate) struct Departure {
    pub point: Point,
    pub value: Option<Term>,
    pub inst: InstId,
    pub moment: u32,
    pub is_exception: bool,
}

/// A `return` of the source. Clean-ups may lie between it and the departure.
#[derive(Clone, Copy)]
pub(crate) struct ReturnStatement {
    pub value: Option<Term>,
    pub guard: Guard,
    pub inst: InstId,
    pub moment: u32,
}
