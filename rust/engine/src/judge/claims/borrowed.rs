//! Evidence that code which cannot be followed only borrows a pointer: the function releases it afterwards.
//!
//! ```c
//! if (fill(buffer) < 0)
//!     return -1;      // lost, since fill() cannot have kept what the next line frees
//! free(buffer);
//! return 0;
//! ```
//!
//! A release on a failing way out shows nothing, since many functions keep their argument only if they succeed.

use crate::evidence::Reason;
use crate::judge::prover::Prover;
use catapult_graph::{Cause, Escape, Exit, Graph};
use catapult_solver::Term;

/// How many ways out, the latest first, are asked whether they release the pointer.
const MOST_EXITS: usize = 6;
/// How many escapes of one pointer are weighed. The others may keep it.
const MOST_ESCAPES: usize = 8;

/// What a way out tells the function's caller, going by the conventions of C.
#[derive(Clone, Copy, PartialEq)]
enum Status {
    Success,
    Failure,
    Unclear,
}

/// What the function does with a pointer after one escape.
#[derive(Clone, Copy)]
enum Sequel {
    /// Other callers of the same function show that it does not keep the pointer.
    Lent,
    ReleasedOnSuccess,
    Released,
    Unknown,
}

/// The guesses that a resource has found another owner, each with what speaks against it.
pub struct Guesses(Vec<(Term, Sequel)>);

/// That the way out returns null or a negative number. `None` if it has no such result.
fn fails(graph: &mut Graph, exit: &Exit) -> Option<Term> {
    let value = exit.value.filter(|&value| (8..=64).contains(&graph.values.terms.width(value)))?;
    let zero = graph.values.terms.constant(graph.values.terms.width(value), 0);
    Some(if graph.returns_pointer { graph.values.equal(value, zero) } else { graph.values.terms.slt(value, zero) })
}

fn is_failure(graph: &mut Graph, exit: &Exit) -> bool {
    exit.is_exception
        || fails(graph, exit).is_some_and(|fails| {
            let succeeds = graph.values.terms.not(fails);
            graph.refutes(exit.guard, succeeds)
        })
}

fn status(graph: &mut Graph, exit: &Exit) -> Status {
    if is_failure(graph, exit) {
        return Status::Failure;
    }
    let can_fail = graph.returns_pointer || graph.exits.clone().iter().any(|other| is_failure(graph, other));
    let succeeds = fails(graph, exit).is_some_and(|fails| graph.refutes(exit.guard, fails));
    if can_fail && succeeds { Status::Success } else { Status::Unclear }
}

impl Guesses {
    /// `unreleased` is that the resource was made and is not released. `exits` are those that may release it.
    pub fn weigh(prover: &mut Prover, resource: Term, exits: &[Exit], unreleased: Term) -> Self {
        let mut escapes = prover.graph.escapes_of(resource);
        escapes.retain(|escape| escape.swallower.cause.is_guess());
        let mut releasing = Vec::new();
        if escapes.iter().any(|escape| escape.swallower.cause.is_call()) {
            releasing.extend(exits.iter().rev().filter(|exit| !is_failure(prover.graph, exit)).take(MOST_EXITS));
            releasing.retain(|exit: &Exit| prover.refutes(&[exit.taken, unreleased]));
        }
        let weigh = |(position, Escape { when, swallower }): (usize, Escape)| match swallower.cause {
            Cause::Lent | Cause::HandedOver => (when, Sequel::Lent),
            cause if cause.is_call() && position < MOST_ESCAPES => (when, sequel(prover, &releasing, when)),
            _ => (when, Sequel::Unknown),
        };
        Guesses(escapes.into_iter().enumerate().map(weigh).collect())
    }

    /// When the resource is kept at this exit, if the guesses that leave no more than this `doubt` are wrong.
    /// `None` if none leaves just this doubt.
    pub fn kept_despite(&self, prover: &mut Prover, exit: &Exit, doubt: Reason) -> Option<Term> {
        let status = status(prover.graph, exit);
        let doubt_of = |sequel| match (sequel, status) {
            (Sequel::Lent, _)
            | (Sequel::ReleasedOnSuccess, Status::Failure | Status::Unclear)
            | (Sequel::Released, Status::Failure) => Reason::OnlyBorrowed,
            (Sequel::ReleasedOnSuccess, Status::Success) | (Sequel::Released, Status::Unclear) => Reason::MaybeBorrowed,
            _ => Reason::MaybeKept,
        };
        self.0.iter().find(|guess| doubt_of(guess.1) == doubt)?;
        let stronger = self.0.iter().filter(|guess| doubt_of(guess.1) > doubt);
        Some(prover.graph.values.terms.any(stronger.map(|guess| guess.0)))
    }
}

fn sequel(prover: &mut Prover, releasing: &[Exit], escapes: Term) -> Sequel {
    let (mut found, mut codes) = (Sequel::Unknown, [false; 2]);
    for exit in releasing {
        let succeeds = fails(prover.graph, exit).map_or(Term::TRUE, |fails| prover.not(fails));
        if prover.model(&[exit.taken, escapes, succeeds]).is_none() {
            continue;
        }
        if let Some(code) = exit.value.and_then(|value| prover.terms().as_const(value)) {
            codes[usize::from(code != 0)] = true;
        }
        // Of 0 and another number, one is the success.
        if codes == [true; 2] || status(prover.graph, exit) == Status::Success {
            return Sequel::ReleasedOnSuccess;
        }
        found = Sequel::Released;
    }
    found
}
