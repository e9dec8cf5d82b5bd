//! The sizes of new blocks, and whether a number from outside can make the arithmetic for one wrap.

use super::linear::multiplier;
use super::{Block, Checker, Overrun, SizeDoubt, Spot, variables, walk};
use crate::event::Subject;
use crate::value::{Frame, through};
use catapult_solver::{Node, Operator, Term, Terms};
use catapult_spec::Use;

const LARGEST_SIZE_TERM: u32 = 200;
/// An allocator grants a block below this size.
const GRANTED_BYTES: u64 = 1 << 30;

impl Checker<'_, '_> {
    /// Notes a block that is made at `spot`, or from there at the end of `inner`.
    pub(super) fn add_block(&mut self, spot: Spot, mut block: Block, inner: &[Frame], subject: Subject) {
        block.factors = block.factors.map(|factor| self.with_lengths(factor));
        let size = self.terms().binary(Operator::Mul, block.factors[0], block.factors[1]);
        self.sizes.insert(block.base, size);
        if let Some(when) = block.when {
            let is_checked = self.check_wrap(spot, block, when, (inner, subject));
            let control = self.graph.control(spot.guard);
            block.when = (!is_checked).then(|| self.terms().and(control, when));
        }
        self.blocks.push(block);
    }

    /// True if the size depends on outside input, so that callers need not look at it again.
    fn check_wrap(&mut self, spot: Spot, block: Block, when: Term, (inner, subject): (&[Frame], Subject)) -> bool {
        let terms = &self.graph.values.terms;
        if self.outside.numbers.is_empty() || block.factors.iter().any(|&part| terms.size(part) > LARGEST_SIZE_TERM) {
            return false;
        }
        let mut choices = vec![when];
        let factors = block.factors.map(|factor| self.outside_arms(spot.guard, factor, &mut choices));
        let (when, mut operations) = (self.all(choices), Vec::new());
        let terms = &self.graph.values.terms;
        walk(terms, &factors, |term| {
            let is_growth = matches!(terms.node(term), Node::Binary(Operator::Add | Operator::Mul | Operator::Shl, ..));
            operations.extend(is_growth.then_some(term));
            // Bytes are put together by shifts and `|`, and a mask cuts on purpose.
            terms.width(term) > 1 && !matches!(terms.node(term), Node::Binary(Operator::Or | Operator::And, ..))
        });
        operations.retain(|&operation| self.is_left_to_outside(spot.guard, when, &[operation]));
        let wraps = operations.iter().fold(Term::FALSE, |any, &operation| {
            let wraps = wraps(self.terms(), operation);
            self.terms().or(any, wraps)
        });
        if wraps == Term::FALSE {
            return !operations.is_empty();
        }
        self.wraps.insert(block.base, wraps);
        let free = variables(self.terms(), &operations);
        let (input, doubt) = self.input_of(spot, when, &free);
        let (allowed, chosen) = self.part_conditions(when, &free);
        let (size, most) = (self.sizes[&block.base], self.terms().constant(64, GRANTED_BYTES));
        let is_granted = self.terms().ult(size, most);
        for (is_granted, doubt) in [(is_granted, doubt), (Term::TRUE, doubt.max(Some(SizeDoubt::WrapsToHuge)))] {
            let overrun = Overrun {
                granted: self.all([wraps, is_granted, allowed]),
                chosen,
                doubt,
                place: through(self.graph.frame(spot.inst), inner),
                subject,
                origin: Default::default(),
                input: input.clone(),
                extent: None,
            };
            self.report(spot, Use::WrappedSize, overrun);
        }
        true
    }
}

/// A condition under which a sum or a product does not fit its bits.
fn wraps(terms: &mut Terms, operation: Term) -> Term {
    let (Node::Binary(operator, left, right), width) = (terms.node(operation), terms.width(operation)) else {
        return Term::FALSE;
    };
    match (operator, multiplier(terms, operator, right)) {
        // The sum with a negative constant is a difference.
        (Operator::Add, _) if terms.as_signed(right).is_some_and(|addend| addend < 0) => Term::FALSE,
        (Operator::Add, _) => terms.ult(operation, left),
        (_, Some(factor @ 2..)) => {
            let most = terms.constant(width, (u64::MAX >> (64 - width)) / factor.cast_unsigned());
            terms.ult(most, left)
        }
        // One pair of factors is example enough, and spares the solver a multiplier.
        (Operator::Mul, None) => {
            let root = terms.constant(width, 1 << (width / 2));
            let [left, right] = [left, right].map(|side| terms.eq(side, root));
            terms.and(left, right)
        }
        _ => Term::FALSE,
    }
}
