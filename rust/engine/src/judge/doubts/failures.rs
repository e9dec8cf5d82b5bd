//! Failures that a function does look for, though a summary has lost how.
//!
//! ```c
//! if (open_table(&table) < 0)    // Catches the failed `malloc` inside, even if the summary no longer says so.
//!     return -1;
//! table->size = 0;
//! ```

use super::Case;
use crate::evidence::Reason;
use crate::judge::claim::outcomes;
use crate::judge::prover::{Prover, UNKNOWN};
use crate::judge::trust::Trust;
use catapult_graph::Test;
use catapult_solver::{Node, Term};

/// Larger conditions for getting past a place are left out of the tests that a failure has to pass.
const LARGEST_SURVIVAL: u32 = 48;

/// A failure that the defect needs must not be one that the function looks for on the way. Where
/// conditions were cut, a summary may wrongly let such a failure pass for a success.
pub fn failure_is_tested(case: &mut Case) -> Option<Reason> {
    let (prover, choices) = (&mut *case.prover, &case.witness.choices);
    let mut failures: Vec<Term> = outcomes(choices.iter().filter(|choice| choice.test.is_none())).collect();
    failures.retain(|&outcome| {
        let opposite = prover.not(outcome);
        !prover.is_failed_allocation(opposite) && (case.trust == Trust::Allocation || !prover.has(outcome, UNKNOWN))
    });
    if failures.is_empty() {
        return None;
    }
    // The defect may lie in the very branch that is there for the failure.
    let is_run = |test: &&Test| test.moment <= case.claim.end() && prover.runs(&case.witness.model, test.guard);
    let last = prover.graph.tests.iter().rfind(is_run).map(|test| test.condition);
    if let Some(last) = last.filter(|&last| !prover.has(last, UNKNOWN))
        && failures.iter().all(|&failure| speaks_of(prover, last, &[failure]))
    {
        return None;
    }
    let mut branches = prover.conjuncts(&case.claim.branches(prover));
    // A test that ends the program is no branch. It matters where it sees the failure only through a callee's result.
    let is_tested = |&failure: &Term| {
        let success = prover.not(failure);
        prover.graph.tests.iter().any(|test| [failure, success].contains(&test.condition))
    };
    if !failures.iter().all(is_tested) {
        let survivals = prover.conjuncts(&[case.claim.arrives]);
        branches.extend(survivals.into_iter().filter(|&part| prover.terms().size(part) <= LARGEST_SURVIVAL));
    }
    branches.extend(outcomes(choices.iter().filter(|choice| choice.test.is_some())));
    branches.retain(|&branch| speaks_of(prover, branch, &failures) && prover.has(branch, UNKNOWN));
    let passed = prover.all(&branches);
    let mut query: Vec<Term> = outcomes(&case.choices(passed)).collect();
    query.retain(|&outcome| !case.prover.has(outcome, UNKNOWN));
    query.extend(failures.iter().filter(|&&failure| case.prover.has(failure, UNKNOWN)));
    query.push(case.prover.not(passed));
    (!case.prover.refutes(&query)).then_some(Reason::FailureIsTested)
}

fn speaks_of(prover: &Prover, condition: Term, failures: &[Term]) -> bool {
    prover.mentions(condition, 0, |term| {
        failures.iter().any(|&failure| failure == term || prover.terms().node(failure) == Node::Not(term))
    })
}
