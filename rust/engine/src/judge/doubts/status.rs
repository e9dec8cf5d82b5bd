//! Callees that tell of a failure in an object, which their summaries do not tie to what they hand out.
//!
//! ```cpp
//! Status status = read_block(file, &block);
//! if (!status.ok())
//!     return status;      // Loses nothing, since there is a block only if all went well.
//! ```

use super::Case;
use crate::evidence::Reason;
use catapult_graph::{Test, TestKind, flag};
use catapult_solver::{Comparison, Node};

/// The doubt if the last test before a leak is of such an object: one that the call returns, or an error that it sets.
pub fn tied_to_status(case: &mut Case) -> Option<Reason> {
    let (prover, model, first) = (&*case.prover, &case.witness.model, case.claim.steps.first()?);
    let (graph, site) = (&*prover.graph, case.acquiring_site()?);
    let is_run = |test: &&Test| {
        test.kind == TestKind::User
            && (first.moment..=case.claim.end()).contains(&test.moment)
            && prover.runs(model, test.guard)
    };
    let condition = graph.values.positive(graph.tests.iter().rfind(is_run)?.condition);
    let is_error_set = |term| {
        matches!(prover.terms().node(term), Node::Compare(Comparison::Eq, error, null)
            if prover.terms().as_const(null) == Some(0) && !prover.holds(model, term) && graph.is_output_of(site, error))
    };
    let is_status = |term| graph.is_of_returned_object(site, term) || is_error_set(term);
    prover.mentions(condition, flag::HIDDEN, is_status).then_some(Reason::MaybeCorrelated)
}
