//! Arithmetic and comparisons.

use super::{Evaluator, bit_field};
use crate::effects::swallower::Cause;
use crate::event::Role;
use crate::value::flow::untagged;
use catapult_ir::{Author, BinaryOp, Op, OpaqueKind, Operand, Predicate, StoreKind, Type};
use catapult_solver::{Node, Operator, Term, Terms};
use catapult_spec::Use;

fn operator(op: BinaryOp) -> Operator {
    match op {
        BinaryOp::Add => Operator::Add,
        BinaryOp::Sub => Operator::Sub,
        BinaryOp::Mul => Operator::Mul,
        BinaryOp::UDiv => Operator::UDiv,
        BinaryOp::SDiv => Operator::SDiv,
        BinaryOp::URem => Operator::URem,
        BinaryOp::SRem => Operator::SRem,
        BinaryOp::Shl => Operator::Shl,
        BinaryOp::LShr => Operator::LShr,
        BinaryOp::AShr => Operator::AShr,
        BinaryOp::And => Operator::And,
        BinaryOp::Or => Operator::Or,
        BinaryOp::Xor => Operator::Xor,
    }
}

/// Whether this is a step in reading or writing a bit-field, which may handle unset bits.
fn moves_bit_field(eval: &Evaluator, op: BinaryOp, left: Operand, right: Operand) -> bool {
    let is_masked =
        |op: Option<&Op>| matches!(op, Some(Op::Binary { op: BinaryOp::And, right: Operand::Constant { .. }, .. }));
    let is_word =
        matches!(eval.definition(left), Some(Op::Load { .. } | Op::Binary { op: BinaryOp::Shl | BinaryOp::LShr, .. }));
    match op {
        BinaryOp::Or => is_masked(eval.definition(left)),
        BinaryOp::And | BinaryOp::Shl | BinaryOp::LShr | BinaryOp::AShr => {
            is_word && matches!(right, Operand::Constant { .. })
        }
        _ => false,
    }
}

/// Whether the source itself masks a word, as in `flags & RAW`. A bit-field is read by a mask of the lowest bits, and
/// written by one that the compiler's own store follows.
fn picks_flags(eval: &Evaluator, op: BinaryOp, mask: Operand) -> bool {
    let (BinaryOp::And, Operand::Constant { value: mask, .. }) = (op, mask) else { return false };
    let mut rest = eval.body.insts[eval.inst.0 as usize..].iter().take(3);
    mask & mask.wrapping_add(1) != 0
        && !rest.any(|inst| matches!(inst.op, Op::Store { kind: StoreKind::Transport, .. }))
}

pub(crate) fn binary(
    eval: &mut Evaluator,
    op: BinaryOp,
    left_operand: Operand,
    right_operand: Operand,
    author: Author,
) -> Term {
    let (left, right) = (eval.value(left_operand), eval.value(right_operand));
    let operator = operator(op);
    match op {
        BinaryOp::UDiv | BinaryOp::SDiv | BinaryOp::URem | BinaryOp::SRem => eval.emit_use(right, Use::Divisor),
        BinaryOp::Shl | BinaryOp::LShr | BinaryOp::AShr => eval.emit_use(right, Use::ShiftAmount),
        _ => {}
    }
    let moves_bit_field =
        moves_bit_field(eval, op, left_operand, right_operand) && !picks_flags(eval, op, right_operand);
    if author != Author::Compiler {
        if !moves_bit_field {
            eval.emit_use(left, Use::Operand);
        }
        if !matches!(right_operand, Operand::Constant { .. }) {
            eval.emit_use(right, Use::Operand);
        }
    }
    let width = eval.graph.values.terms.width(left);
    if width > 64 {
        return opaque(eval, OpaqueKind::Other(u32::MAX - op as u32), &[left_operand, right_operand], width);
    }
    let is_merged =
        matches!(*eval.next_op(), Op::Binary { op: BinaryOp::Or, left: Operand::Inst(id), .. } if id == eval.inst);
    let is_field = |mask: u64| op != BinaryOp::And || mask & mask.wrapping_add(1) == 0 && !is_merged;
    if moves_bit_field
        && !matches!(op, BinaryOp::Or | BinaryOp::Shl)
        && eval.graph.values.terms.as_const(right).is_some_and(is_field)
    {
        return bit_field::take_field(eval, operator, left, right, 4);
    }
    let [left_is_address, right_is_address] = [left, right].map(|side| eval.numbers.addresses.contains(&side));
    let terms = &mut eval.graph.values.terms;
    let result = match (op, left_is_address, right_is_address) {
        (_, false, false) | (BinaryOp::Sub, _, true) => return terms.binary(operator, left, right),
        (BinaryOp::Add, true, false) => terms.offset(left, right),
        (BinaryOp::Add, false, true) => terms.offset(right, left),
        (BinaryOp::Sub, true, false) => {
            let zero = terms.constant(width, 0);
            let delta = terms.binary(Operator::Sub, zero, right);
            terms.offset(left, delta)
        }
        _ => terms.binary(operator, left, right),
    };
    let is_tag_test = op == BinaryOp::And && terms.as_const(right).is_some_and(|mask| mask < 4096);
    if !matches!(terms.node(result), Node::Binary(..)) || untagged(terms, result).is_some() {
        eval.numbers.addresses.insert(result);
    } else if !is_tag_test {
        // A pointer that is encoded in some other way may well be decoded again.
        eval.graph.hand_over(eval.at.guard, if left_is_address { left } else { right }, Term::TRUE, Cause::Encoded);
    }
    result
}

pub(crate) fn compare(
    eval: &mut Evaluator,
    predicate: Predicate,
    left_operand: Operand,
    right_operand: Operand,
    author: Author,
) -> Term {
    let (left, right) = (eval.value(left_operand), eval.value(right_operand));
    if eval.graph.values.terms.width(left) > 64 {
        return opaque(eval, OpaqueKind::Comparison(u32::MAX - predicate as u32), &[left_operand, right_operand], 1);
    }
    for (operand, value) in [(left_operand, left), (right_operand, right)] {
        if author != Author::Compiler && !matches!(operand, Operand::Constant { .. }) {
            eval.emit_use(value, Use::Branch);
        }
    }
    let (left, right) = match predicate {
        Predicate::Slt | Predicate::Sle => without_wrap(eval, left, right)
            .or_else(|| without_wrap(eval, right, left).map(|sides| (sides.1, sides.0)))
            .unwrap_or((left, right)),
        _ => (left, right),
    };
    let values = &mut eval.graph.values;
    let (atom, is_negated) = match predicate {
        Predicate::Eq => (values.equal(left, right), false),
        Predicate::Ne => (values.equal(left, right), true),
        Predicate::Ult => (values.below(left, right), false),
        Predicate::Slt => (values.terms.slt(left, right), false),
        Predicate::Ule => (values.below(right, left), true),
        Predicate::Sle => (values.terms.slt(right, left), true),
    };
    let terms = &mut values.terms;
    let result = if is_negated { terms.not(atom) } else { atom };
    let is_open = eval.graph.guards.decide(terms, eval.at.guard, atom).is_none();
    // A test in the argument of a macro, such as an assertion, has no spelling of its own.
    let last = eval.body.insts_of(eval.block).last().expect("a terminator");
    let is_in_macro = matches!(last.op, Op::Branch { .. }) && last.text.is_none() && eval.has_spelled_branches;
    // A walk along links stops at the last one, which says nothing of how many there are.
    let ends_walk = eval.iteration.is_header && matches!(eval.definition(left_operand), Some(Op::Load { .. }));
    // Nobody means to ask whether a member's address is null; a macro does so with whatever it is given.
    let is_of_member = matches!(eval.definition(left_operand), Some(Op::Offset { .. }));
    if author == Author::User
        && !is_in_macro
        && !is_of_member
        && !ends_walk
        && is_open
        && matches!(predicate, Predicate::Eq | Predicate::Ne)
    {
        note_tested(eval, [left_operand, right_operand], [left, right], atom);
    }
    result
}

/// The sides of `x + c < bound` as `x < bound - c`, so that no path needs a signed sum to wrap.
fn without_wrap(eval: &mut Evaluator, sum: Term, bound: Term) -> Option<(Term, Term)> {
    let terms = &mut eval.graph.values.terms;
    let Node::Binary(Operator::Add, value, addend) = terms.node(sum) else { return None };
    let moved = terms.as_signed(bound)?.checked_sub(terms.as_signed(addend)?)?;
    let bound = terms.constant(terms.width(sum), moved as u64);
    (eval.numbers.exact_sums.contains(&sum) && terms.as_signed(bound) == Some(moved)).then_some((value, bound))
}

fn note_tested(
    eval: &mut Evaluator,
    [left_operand, right_operand]: [Operand; 2],
    [left, right]: [Term; 2],
    are_equal: Term,
) {
    let is_zero = |operand| matches!(operand, Operand::Constant { value: 0, .. });
    if is_zero(left_operand) || is_zero(right_operand) {
        let mut value = if is_zero(right_operand) { left } else { right };
        while let Node::ZeroExtend(inner) | Node::SignExtend(inner) = eval.graph.values.terms.node(value) {
            value = inner;
        }
        if eval.graph.values.terms.width(value) > 1 {
            eval.emit(value, Role::Tested, are_equal);
        }
    } else if eval.type_of(left_operand) != Type::Pointer {
        for (minuend, subtrahend) in [(left, right), (right, left)] {
            let difference = eval.graph.values.terms.binary(Operator::Sub, minuend, subtrahend);
            if matches!(eval.graph.values.terms.node(difference), Node::Binary(..)) {
                eval.emit(difference, Role::Tested, are_equal);
            }
        }
    }
}

pub(crate) fn opaque(eval: &mut Evaluator, kind: OpaqueKind, operands: &[Operand], width: u32) -> Term {
    let values: smallvec::SmallVec<[Term; 2]> = operands.iter().map(|&operand| eval.value(operand)).collect();
    for (&operand, &value) in operands.iter().zip(&values) {
        match kind {
            OpaqueKind::Arithmetic(_) | OpaqueKind::Conversion(_) => eval.emit_use(value, Use::Operand),
            OpaqueKind::Comparison(_) => eval.emit_use(value, Use::Branch),
            OpaqueKind::Other(_) if eval.type_of(operand) == Type::Pointer => {
                eval.graph.hand_over(eval.at.guard, value, Term::TRUE, Cause::Encoded);
            }
            OpaqueKind::Other(_) => eval.graph.escape(eval.at.guard, value, Term::TRUE, Cause::Encoded),
        }
    }
    if let (OpaqueKind::Comparison(predicate), &[left, right], 1) = (kind, &values[..], width)
        && matches!(eval.type_of(operands[0]), Type::Float { bits: 32 | 64 })
        && let Some(result) = compare_float(&mut eval.graph.values.terms, predicate, left, right)
    {
        return result;
    }
    let graph = &mut eval.graph;
    let known = *eval.numbers.opaque_results.entry((kind, values)).or_insert_with(|| graph.values.hidden(width));
    if graph.values.terms.width(known) == width { known } else { graph.values.hidden(width) }
}

/// A comparison with a constant, as one of bit patterns. The other side is taken not to be a NaN.
fn compare_float(terms: &mut Terms, predicate: u32, value: Term, constant: Term) -> Option<Term> {
    // The low bits of LLVM's predicate say which of these outcomes make it true.
    const EQUAL: u32 = 1;
    const GREATER: u32 = 2;
    const LESS: u32 = 4;
    let (wanted, width) = (predicate & (EQUAL | GREATER | LESS), terms.width(value));
    let (bits, sign) = (terms.as_const(constant)?, 1 << (width - 1));
    if predicate > 15 || wanted == 0 || wanted == EQUAL | GREATER | LESS {
        return None;
    }
    let [zero, minus_zero] = [0, sign].map(|bits| terms.constant(width, bits));
    let (is_less, is_greater) = match (bits & !sign, bits & sign) {
        (0, _) => (terms.ult(minus_zero, value), terms.slt(zero, value)),
        (_, 0) => (terms.slt(value, constant), terms.slt(constant, value)),
        _ => (terms.ult(constant, value), terms.ult(value, constant)),
    };
    let differs = terms.or(is_less, is_greater);
    let (atom, is_negated) = match wanted {
        LESS => (is_less, false),
        GREATER => (is_greater, false),
        EQUAL => (differs, true),
        _ if wanted == EQUAL | GREATER => (is_less, true),
        _ if wanted == EQUAL | LESS => (is_greater, true),
        _ => (differs, false),
    };
    Some(if is_negated { terms.not(atom) } else { atom })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn floats_compare_as_the_processor_compares_them() {
        let numbers = [f64::NEG_INFINITY, -2.5, -1.0, -0.0, 0.0, 1e-300, 1.0, 2.5, f64::INFINITY];
        let terms = &mut Terms::default();
        for (left, right) in numbers.into_iter().flat_map(|left| numbers.map(|right| (left, right))) {
            let expected = [left == right, left > right, left >= right, left < right, left <= right, left != right];
            let [first, second] = [left, right].map(|number| terms.constant(64, number.to_bits()));
            for (predicate, holds) in (1..).zip(expected) {
                let result = compare_float(terms, predicate, first, second).and_then(|term| terms.as_const(term));
                assert_eq!(result, Some(u64::from(holds)), "{left} {predicate} {right}");
            }
        }
    }
}
