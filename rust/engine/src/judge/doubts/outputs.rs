//! Leaks that need a callee to hand out a resource and, beside it, to say that there is none.
//!
//! ```c
//! names = list_names(folder, &count);
//! if (count == 0)
//!     return;         // Loses `names`, unless there is no list when the count is 0.
//! free(names);
//! ```

use super::Case;
use crate::evidence::Reason;
use crate::judge::prover::Prover;
use catapult_graph::{Test, TestOf, flag};
use catapult_ir::{Op, Operand, Predicate};
use catapult_solver::Term;

/// How many tests of the callee's other outputs are tried, the latest first.
const MOST_TESTS: usize = 3;

/// The doubt if a test of another output decides the leak, and the callee's summary does not tell that output exactly.
pub fn tied_to_output(case: &mut Case) -> Option<Reason> {
    let site = case.acquiring_site()?;
    let (prover, claim, model) = (&mut *case.prover, case.claim, &case.witness.model);
    let site = &prover.graph.sites[site];
    let (untold, since): (Vec<Term>, _) = (site.untold().collect(), site.moment);
    let is_suspect = |test: &&Test| {
        (since..=claim.end()).contains(&test.moment)
            && prover.runs(model, test.guard)
            && finds_nothing(prover, test, prover.holds(model, test.condition))
            && prover.mentions(test.condition, flag::HIDDEN, |term| untold.contains(&term))
    };
    let tests: Vec<Test> = prover.graph.tests.iter().rev().filter(is_suspect).take(MOST_TESTS).copied().collect();
    let is_kept = prover.not(claim.fault);
    let decides = |test: &Test| {
        let (reached, outcomes) = (
            prover.graph.exact(test.guard),
            [prover.outcome(model, test.condition), prover.other_outcome(model, test)],
        );
        let [here, otherwise] = outcomes.map(|outcome| [reached, outcome, claim.premise, is_kept]);
        prover.refutes(&here) && prover.model(&otherwise).is_some()
    };
    tests.iter().any(decides).then_some(Reason::MaybeCorrelated)
}

/// Whether the test has this outcome for a null or a zero, or for a length of -1. A negative status is left out, since
/// summaries do tie their resources to that.
fn finds_nothing(prover: &Prover, test: &Test, outcome: bool) -> bool {
    let Some(body) = prover.graph.body() else { return false };
    let Op::Branch { condition: Operand::Inst(comparison), .. } = body.insts[test.inst as usize].op else {
        return false;
    };
    let Op::Compare { predicate, left, right } = body.insts[comparison.0 as usize].op else { return false };
    let holds_for = |number: i64| {
        let (left, right) = match (left, right) {
            (_, Operand::Constant { value: bound @ 0..=1, .. }) => (number, bound as i64),
            (Operand::Constant { value: bound @ 0..=1, .. }, _) => (bound as i64, number),
            _ => return None,
        };
        Some(match predicate {
            Predicate::Eq => left == right,
            Predicate::Ne => left != right,
            Predicate::Ult | Predicate::Slt => left < right,
            Predicate::Ule | Predicate::Sle => left <= right,
        })
    };
    let [for_zero, for_negative] = [0, -1].map(|number| holds_for(number) == Some(outcome));
    match test.of {
        TestOf::Value => for_zero || for_negative && predicate == Predicate::Slt,
        // A status of 0 means "nothing" only where it is tested together with the errors, as in `<= 0`.
        _ => for_zero && for_negative,
    }
}
