//! What holds on every run that gets as far as a defect.

use super::claim::Claim;
use super::prover::Prover;
use crate::draft::SourceKind;
use catapult_graph::{flag, leaves};
use catapult_solver::{Comparison, Node, Term};

/// What the claim takes for granted, that no pointer which was used on the way is null, and that resources are in range.
pub fn with_valid_pointers(prover: &mut Prover, claim: &Claim) -> Term {
    let mut null_tests = prover.graph.composite_null_tests();
    let (terms, mut handles, mut addresses) = (prover.terms(), Vec::new(), Vec::new());
    prover.walk(&[claim.fault, claim.given, claim.is_first, claim.arrives], 0, |term, _| {
        match terms.node(term) {
            Node::Compare(Comparison::Eq, _, right) if terms.as_const(right) == Some(0) => null_tests.push(term),
            Node::Compare(Comparison::Slt, left, _) if prover.has(left, flag::RESOURCE) => {
                handles.extend(leaves(terms, left).into_iter().filter(|&leaf| prover.graph.values.is_handle(leaf)));
            }
            // The graph decides such a test by itself only for a small choice of pointers.
            Node::Compare(Comparison::Eq | Comparison::Ult, left, right) if prover.graph.values.is_error(right) => {
                addresses.extend(leaves(terms, left).into_iter().filter(|&leaf| prover.graph.values.is_block(leaf)));
            }
            _ => {}
        }
        terms.width(term) == 1
    });
    // Reading unset memory needs a valid pointer too, so the last use counts as well.
    let end = claim.end() + u32::from(claim.source() == Some(SourceKind::Uninit));
    let mut facts = vec![claim.given];
    facts.extend(handles.into_iter().map(|handle| prover.graph.values.is_handle_or_failure(handle)));
    facts.extend(addresses.into_iter().map(|address| prover.graph.values.is_no_error_pointer(address)));
    let given = prover.all(&facts);
    null_tests.into_iter().fold(given, |given, is_null| {
        let valid = prover.graph.valid_if_used(is_null, end);
        prover.all(&[given, valid])
    })
}
