//! Defects that need a pointer to be null which the whole program never makes null.
//!
//! ```c
//! if (request->session) log(request->session);    // Every request is made with a session.
//! request->session->served++;
//! ```

use super::Case;
use crate::evidence::Reason;
use catapult_graph::{Note, Test};
use catapult_solver::Term;

pub fn never_null(case: &mut Case, defect: &[Term]) -> Option<Reason> {
    let (prover, model) = (&mut *case.prover, &case.witness.model);
    let needless = |test: &Test| match prover.graph.note(test.inst)? {
        Note::NeedlessTest { holds_if_null } if test.moment <= case.claim.end() => Some((*test, holds_if_null)),
        _ => None,
    };
    let tests: Vec<(Test, bool)> = prover.graph.tests.iter().filter_map(needless).collect();
    let finds_null = |&(test, holds_if_null): &(Test, bool)| {
        prover.runs(model, test.guard) && prover.holds(model, test.condition) == holds_if_null
    };
    if !tests.iter().any(finds_null) {
        return None;
    }
    let mut conditions = defect.to_vec();
    for (test, holds_if_null) in tests {
        let is_null = if holds_if_null { test.condition } else { prover.not(test.condition) };
        let finds_null = prover.all(&[prover.graph.control(test.guard), is_null]);
        conditions.push(prover.not(finds_null));
    }
    prover.refutes(&conditions).then_some(Reason::NeverNull)
}
