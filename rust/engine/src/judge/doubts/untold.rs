//! Unset and null outputs of a call, behind a test of something else that the call gives and its summary does not tell.
//!
//! ```c
//! if (open_checked(path, &status, &error) < 0 && error == WRONG_OWNER)
//!     report(status.owner);       // Unset only if that error can come without the status.
//! ```

use super::Case;
use crate::draft::SourceKind;
use crate::evidence::Reason;
use crate::judge::prover::Prover;
use catapult_graph::{Site, Test, flag};
use catapult_solver::{Model, Node, Term};

/// How many tests, the latest first, are looked at.
const MOST_TESTS: usize = 3;

pub fn tied_to_untold(case: &mut Case) -> Option<Reason> {
    let (prover, claim, model) = (&mut *case.prover, case.claim, &case.witness.model);
    claim.source().filter(|kind| matches!(kind, SourceKind::Uninit | SourceKind::Constant(0)))?;
    let (graph, sink) = (&*prover.graph, claim.guards().next_back()?);
    let leads_there = |test: &&Test| prover.has(test.condition, flag::HIDDEN) && graph.depends_on(sink, test);
    let with_untold = |test: &Test| {
        let site = graph.sites.iter().rfind(|site| site.moment <= test.moment && prover.runs(model, site.guard))?;
        let untold: Vec<Term> = site.untold().collect();
        let is_tested = prover.mentions(test.condition, flag::HIDDEN, |term| untold.contains(&term));
        (is_tested && decides(prover, site, claim.fault)).then_some((*test, untold))
    };
    let tests: Vec<_> = graph.tests.iter().rev().filter(leads_there).take(MOST_TESTS).filter_map(with_untold).collect();
    let is_loose = |(test, untold): &(Test, Vec<Term>)| {
        let mut query = told_outcomes(prover, model, test.condition, untold);
        query.push(prover.other_outcome(model, test));
        query.extend([claim.fault, claim.given]);
        prover.model(&query).is_some()
    };
    tests.iter().any(is_loose).then_some(Reason::MaybeCorrelated)
}

/// Whether the fault depends on how the call goes.
fn decides(prover: &Prover, site: &Site, fault: Term) -> bool {
    let made: Vec<Term> = site.made().collect();
    prover.mentions(fault, 0, |term| made.contains(&term))
}

/// How the model decides the comparisons in `condition` that have none of the `untold` in them.
fn told_outcomes(prover: &mut Prover, model: &Model, condition: Term, untold: &[Term]) -> Vec<Term> {
    let mut atoms = Vec::new();
    prover.walk(&[condition], 0, |term, _| {
        let is_atom = matches!(prover.terms().node(term), Node::Compare(..));
        let is_told = is_atom && !prover.mentions(term, flag::HIDDEN, |part| untold.contains(&part));
        atoms.extend(is_told.then_some(term));
        !is_told
    });
    atoms.into_iter().map(|atom| prover.outcome(model, atom)).collect()
}
