//! Defects that happen only if some arithmetic overflows.
//!
//! ```c
//! if (room - used < count + 1) grow();
//! memcpy(data, text, count);    // `data` stays null only if `count + 1` wraps.
//! ```

use super::Case;
use crate::evidence::Reason;
use catapult_graph::flag;
use catapult_solver::{Node, Operator, Term, Terms};

/// How many operations of one defect are looked at.
const MOST_OPERATIONS: usize = 48;

pub fn needs_overflow(case: &mut Case, defect: &[Term]) -> Option<Reason> {
    let (prover, mut operations) = (&mut *case.prover, Vec::new());
    let terms = prover.terms();
    let roots = [&[case.claim.fault][..], &case.claim.branches(prover)].concat();
    prover.walk(&roots, flag::STATE | flag::HIDDEN | flag::PARAM, |term, _| {
        let is_arithmetic = matches!(terms.node(term), Node::Binary(Operator::Add | Operator::Sub | Operator::Mul, ..));
        operations.extend((is_arithmetic && terms.width(term) >= 32).then_some(term));
        operations.len() < MOST_OPERATIONS
    });
    let terms = &mut prover.graph.values.terms;
    let exact: Vec<Term> = operations.into_iter().map(|operation| is_exact(terms, operation)).collect();
    let overflows = exact.iter().any(|&fact| !prover.holds(&case.witness.model, fact));
    (overflows && prover.model(&[defect, &exact].concat()).is_none()).then_some(Reason::NeedsOverflow)
}

/// That the operands are small enough, as signed numbers, for the result to fit.
fn is_exact(terms: &mut Terms, operation: Term) -> Term {
    let Node::Binary(operator, left, right) = terms.node(operation) else { return Term::TRUE };
    let width = terms.width(operation);
    let largest = (1u64 << (width - 2)) - 1;
    let bound = |terms: &Terms, other: Term| match (operator, terms.as_signed(other)) {
        (Operator::Mul, Some(factor)) => largest / factor.unsigned_abs().max(1),
        (Operator::Mul, None) => largest >> (width / 2 - 1),
        _ => largest,
    };
    [(left, right), (right, left)].into_iter().fold(Term::TRUE, |all, (operand, other)| {
        if terms.as_const(operand).is_some() {
            return all;
        }
        let bound = bound(terms, other);
        let [low, high] = [bound.wrapping_neg(), bound].map(|number| terms.constant(width, number));
        let [is_above, is_below] = [terms.slt(low, operand), terms.slt(operand, high)];
        let fits = terms.and(is_above, is_below);
        terms.and(all, fits)
    })
}
