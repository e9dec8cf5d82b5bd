//! Nulls that get past a test of what a callee said about that very pointer, where its summary does not tell the answer.
//!
//! ```c
//! if (token && is_bracket(token))
//!     token = token->link;
//! if (matches(token, "%name% ("))
//!     use(token->text);           // Null only if a null token can match.
//! ```

use super::Case;
use crate::evidence::Reason;
use catapult_graph::{Site, Test, flag};
use catapult_solver::Term;

/// Only for a null that a test suggests. One that a call gives is there whatever a callee makes of it.
pub fn tied_to_answer(case: &mut Case) -> Option<Reason> {
    let (prover, claim, model) = (&*case.prover, case.claim, &case.witness.model);
    let (graph, terms) = (&*prover.graph, prover.terms());
    let (on_the_way, sink) = (claim.null_test?.moment..=claim.end(), claim.guards().next_back()?);
    let is_null = |&argument: &Term| terms.as_const(argument).is_none() && model.eval(terms, argument) == 0;
    let is_asked = |site: &&Site| {
        on_the_way.contains(&site.moment) && prover.runs(model, site.guard) && site.arguments().iter().any(is_null)
    };
    let answers: Vec<Term> = graph.sites.iter().filter(is_asked).flat_map(Site::untold).collect();
    let is_of_answer = |test: &Test| {
        graph.depends_on(sink, test) && prover.mentions(test.condition, flag::HIDDEN, |term| answers.contains(&term))
    };
    graph.tests.iter().any(is_of_answer).then_some(Reason::MaybeCorrelated)
}
