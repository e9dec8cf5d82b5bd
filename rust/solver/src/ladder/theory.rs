//! Decides conjunctions of comparisons that have no choices left in them, one independent slice at a time.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::propagate::Propagator;
use super::query::{Answer, Query};
use super::{MAX_NODES, Rung, blast, search, smt};
use crate::{Term, Terms, Var};

/// What one `Solver` may ask of the last two rungs in all, so that no function takes more than seconds.
const MAX_BLASTED_NODES: usize = 4_000;
const MAX_Z3_CALLS: u64 = 8;
/// A search that learns nothing is of little use beyond this many nodes.
const MAX_SEARCHED_NODES: usize = 600;

/// Some of the conjuncts, which contradict each other.
pub type Core = Arc<[Term]>;

#[derive(Clone)]
pub enum Outcome {
    Sat(Arc<[(Var, u64)]>),
    Unsat(Core),
    Unknown,
}

#[derive(Default)]
pub struct Theory {
    pub terms: Terms,
    slices: FxHashMap<Vec<Term>, Outcome>,
    blasted_nodes: usize,
    has_z3_failed: bool,
    pub z3_calls: u64,
    /// The highest rung that was needed since this was last reset.
    pub rung: Rung,
    /// The nodes of all the queries so far.
    pub steps: u64,
}

impl Theory {
    /// Gives up from now on where it would need bit-blasting or Z3.
    pub fn stay_quick(&mut self) {
        (self.blasted_nodes, self.has_z3_failed) = (MAX_BLASTED_NODES, true);
    }

    /// Values that satisfy the sorted conjuncts, or else the contradictions among them. There are none if it gives up.
    pub fn solve(&mut self, conjuncts: &[Term]) -> Result<Vec<(Var, u64)>, Vec<Core>> {
        let whole = Query::new(&self.terms, conjuncts, MAX_NODES).ok_or(Vec::new())?;
        self.steps += whole.cells.len() as u64;
        let (mut assigned, mut cores, mut is_undecided) = (Vec::new(), Vec::new(), false);
        for slice in whole.slices() {
            let outcome = self.slices.get(&slice).cloned().unwrap_or_else(|| {
                let query = Query::new(&self.terms, &slice, MAX_NODES).expect("it is part of the whole");
                let outcome = self.decide(&query);
                self.slices.insert(slice, outcome.clone());
                outcome
            });
            match outcome {
                Outcome::Sat(values) => assigned.extend_from_slice(&values),
                Outcome::Unsat(core) => cores.push(core),
                Outcome::Unknown => is_undecided = true,
            }
        }
        if is_undecided || !cores.is_empty() { Err(cores) } else { Ok(assigned) }
    }

    /// Climbs the rungs with a query of any table.
    pub fn decide(&mut self, query: &Query) -> Outcome {
        self.steps += query.cells.len() as u64;
        let (mut rung, mut answer) = match Propagator::start(query) {
            Err(why) => (Rung::Propagation, Answer::Unsat(why.core(query))),
            Ok(_) if query.cells.len() > MAX_SEARCHED_NODES => (Rung::Search, Answer::Unknown),
            Ok(propagator) => (Rung::Search, search::solve(propagator)),
        };
        if answer == Answer::Unknown && self.blasted_nodes + query.cells.len() <= MAX_BLASTED_NODES {
            self.blasted_nodes += query.cells.len();
            (rung, answer) = (Rung::Blasting, query.solve_with(blast::solve));
        }
        // What is beyond Z3 once tends to come back in the same function's next queries.
        if answer == Answer::Unknown && !self.has_z3_failed && self.z3_calls < MAX_Z3_CALLS && smt::accepts(query) {
            self.z3_calls += 1;
            (rung, answer) = (Rung::Z3, query.solve_with(smt::solve));
            self.has_z3_failed = answer == Answer::Unknown;
        }
        self.rung = rung.max(self.rung);
        match answer {
            Answer::Sat(assigned) => Outcome::Sat(query.in_table(&assigned).collect()),
            Answer::Unsat(core) => Outcome::Unsat(core.into()),
            Answer::Unknown => Outcome::Unknown,
        }
    }
}
