//! Defects that happen only if some arithmetic overflows.
//!
//! ```c
//! if (room - used < count + 1) grow();
//! memcpy(data, text, count);    // `data` stays null only if `count + 1` wraps.
//! ```

use super::Case;
use crate::evidence::Reason;
use crate::judge::prover::UNKNOWN;
use catapult_graph::flag;
use catapult_solver::{Node, Operator, Term, Terms};

/// How many operations of one defect are looked at.
const MOST_OPERATIONS: usize = 48;
/// The widths of results that cannot be negative, such as that of `strlen`.
const LENGTH_BITS: std::ops::Range<u32> = 33..64;

pub fn needs_overflow(case: &mut Case, defect: &[Term]) -> Option<Reason> {
    let (prover, mut operations) = (&mut *case.prover, Vec::new());
    let terms = prover.terms();
    let roots = [&[case.claim.fault][..], &case.claim.branches(prover)].concat();
    prover.walk(&roots, UNKNOWN | flag::PARAM, |term, _| {
        let is_arithmetic = match terms.node(term) {
            Node::Binary(operator, ..) => matches!(operator, Operator::Add | Operator::Sub | Operator::Mul),
            Node::Extract { value, low: 0 } => LENGTH_BITS.contains(&terms.width(value)),
            _ => false,
        };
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
    let width = terms.width(operation);
    let largest = (1u64 << (width - 2)) - 1;
    let (operator, left, right) = match terms.node(operation) {
        Node::Binary(operator, left, right) => (operator, left, right),
        Node::Extract { value, .. } => {
            let limit = terms.constant(terms.width(value), largest);
            return terms.ult(value, limit);
        }
        _ => return Term::TRUE,
    };
    // Sums of this width are of sizes, and a negative one has wrapped.
    let is_size = operator == Operator::Add && width == 64;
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
        let [low, high] =
            [if is_size { 2 } else { bound }.wrapping_neg(), bound].map(|number| terms.constant(width, number));
        let [is_above, is_below] = [terms.slt(low, operand), terms.slt(operand, high)];
        let fits = terms.and(is_above, is_below);
        terms.and(all, fits)
    })
}
