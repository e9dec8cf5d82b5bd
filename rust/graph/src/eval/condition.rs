//! What a branch tests, which decides how far the judge believes that it goes both ways.

use super::Evaluator;
use crate::effects::export::LARGEST_TEST;
use crate::event::{Test, TestKind, TestOf};
use crate::value::flag;
use catapult_ir::{Author, BinaryOp, BlockId, Op, Operand, Predicate, Type};
use catapult_solver::Term;
use catapult_spec::{Effect, Use};

const LONGEST_DISJUNCTION: usize = 4;

/// The value of a condition that is about to be acted on.
pub(crate) fn truth(eval: &mut Evaluator, condition: Operand, author: Author) -> Term {
    let value = eval.value(condition);
    if author != Author::Compiler {
        eval.emit_use(value, Use::Branch);
    }
    let is_false = eval.graph.values.is_null(value);
    eval.graph.values.terms.not(is_false)
}

pub(crate) fn note_test(eval: &mut Evaluator, condition: Term, author: Author, kind: TestKind, switched: Option<Term>) {
    if condition <= Term::TRUE || tests_constants(eval) {
        return;
    }
    let kind = match author {
        Author::Macro if kind != TestKind::Loop => TestKind::Macro,
        Author::Compiler => TestKind::Compiler,
        _ => kind,
    };
    let switched = switched.or_else(|| case_range_subject(eval).map(|value| eval.value(value)));
    let (of, positive) = (tested(eval), eval.graph.values.positive(condition));
    if kind == TestKind::Macro
        && matches!(of, TestOf::Value | TestOf::Query)
        && eval.graph.values.has(condition, flag::STATE | flag::HIDDEN)
    {
        eval.graph.macro_tests.insert(positive);
    }
    eval.graph.tests.push(Test {
        condition,
        guard: eval.at.guard,
        inst: eval.inst.0,
        moment: eval.moment,
        kind,
        switched,
        of,
        is_first_round: kind != TestKind::Loop && is_first_round(eval),
        falls_through: falls_through(eval),
        is_in_disjunction: is_in_disjunction(eval),
        is_of_cursor: eval.iteration.is_header && matches!(condition_origins(eval).last(), Some((_, Op::Phi { .. }))),
    });
    if eval.graph.values.terms.size(condition) > LARGEST_TEST && kind != TestKind::Compiler {
        eval.graph.exporter.large_tests.insert(positive);
    }
}

/// The value switched on, if the current block is Clang's test for a wide `case LOW ... HIGH:`.
fn case_range_subject(eval: &Evaluator) -> Option<Operand> {
    let [difference, test, branch] = eval.body.insts_of(eval.block) else { return None };
    match (&difference.op, &test.op) {
        (
            &Op::Binary { op: BinaryOp::Sub, left, right: Operand::Constant { .. }, no_signed_wrap: false },
            Op::Compare { predicate: Predicate::Ule, right: Operand::Constant { .. }, .. },
        ) if branch.text.is_none() && matches!(branch.op, Op::Branch { .. }) => Some(left),
        _ => None,
    }
}

/// Whether the current terminator's last way out goes straight on to where the others end up.
fn falls_through(eval: &Evaluator) -> bool {
    match &eval.current().op {
        Op::Branch { otherwise: target, .. } | Op::Switch { default: target, .. } => {
            leads_straight_to_join(eval, *target)
        }
        _ => false,
    }
}

/// `default: break;` does as little as no `default` at all.
fn leads_straight_to_join(eval: &Evaluator, block: BlockId) -> bool {
    let is_default = matches!(eval.current().op, Op::Switch { .. });
    eval.cfg.is_join[block]
        || is_default
            && matches!(eval.body.insts_of(block), [only] if matches!(only.op, Op::Jump(next) if eval.cfg.is_join[next]))
}

/// Blocks are in the order of the source, so the first arm of an `if` comes before the second.
fn is_in_disjunction(eval: &Evaluator) -> bool {
    let ways = |block| match *eval.body.terminator(block) {
        Op::Branch { then, otherwise, .. } => Some([then.min(otherwise), then.max(otherwise)]),
        _ => None,
    };
    let Some([rest, arm]) = ways(eval.block) else { return false };
    let later_tests = std::iter::successors(ways(rest), |&[next, shared]| ways(next).filter(|_| shared == arm));
    later_tests.take(LONGEST_DISJUNCTION).any(|[first, _]| first == arm)
}

/// The instructions that only pass `operand` on, and then the one that makes it.
fn origins<'a>(eval: &Evaluator<'a, '_>, operand: Operand) -> impl Iterator<Item = (u32, &'a Op)> {
    let defined = |operand| match operand {
        Operand::Inst(id) => Some((id.0, &eval.body.inst(id).op)),
        _ => None,
    };
    let origins = std::iter::successors(defined(operand), move |(_, op)| match **op {
        Op::Compare { left: Operand::Constant { .. }, right: inner, .. }
        | Op::Compare { left: inner, .. }
        | Op::Cast { value: inner, .. }
        | Op::Assign { value: inner, .. }
        | Op::Binary { op: BinaryOp::Xor, left: inner, .. } => defined(inner),
        _ => None,
    });
    // Damaged facts may hold a cycle.
    origins.take(32)
}

fn condition_origins<'a>(eval: &Evaluator<'a, '_>) -> impl Iterator<Item = (u32, &'a Op)> {
    eval.operands.first().into_iter().flat_map(|known| origins(eval, known.0))
}

fn is_constant(eval: &Evaluator, operand: Operand) -> bool {
    match operand {
        Operand::Inst(id) => eval.registers[id].is_some_and(|value| eval.graph.values.terms.as_const(value).is_some()),
        _ => matches!(operand, Operand::Constant { .. }),
    }
}

fn tested(eval: &Evaluator) -> TestOf {
    let start = eval.body.blocks[eval.block.0 as usize].start;
    let Some((call, Op::Call(_))) = condition_origins(eval).last().filter(|origin| origin.0 >= start) else {
        return TestOf::Value;
    };
    match eval.graph.sites.iter().rev().take(4).find(|site| site.inst == call) {
        Some(site) if site.signature.is_some() => TestOf::Query,
        Some(_) if matches!(eval.body.insts[call as usize].ty, Type::Int { .. }) => TestOf::Status,
        None if is_pure(eval, &eval.body.insts[call as usize].op) => TestOf::Query,
        _ => TestOf::OtherCall,
    }
}

fn is_pure(eval: &Evaluator, op: &Op) -> bool {
    let Op::Call(call) = op else { return false };
    let (context, Operand::Address { symbol, .. }) = (eval.graph.context, call.callee) else { return false };
    let callee = context.program.resolve(eval.unit, symbol);
    match context.model(callee, call.args.len()) {
        Some(model) => model.statements.iter().any(|statement| statement.effect == Effect::Pure),
        None => context.function(callee).is_some_and(|function| function.is_pure),
    }
}

/// Whether it tests an operation that we do not interpret, but whose operands leave it only one result.
fn tests_constants(eval: &Evaluator) -> bool {
    matches!(condition_origins(eval).last(), Some((_, Op::Opaque { operands, .. }))
        if !operands.is_empty() && operands.iter().all(|&operand| is_constant(eval, operand)))
}

fn is_first_round(eval: &Evaluator) -> bool {
    let is_starting_value = |operand| {
        is_constant(eval, operand)
            && match origins(eval, operand).last() {
                Some((_, Op::Load { address: Operand::Inst(id), .. })) => {
                    eval.registers[*id].is_some_and(|address| eval.graph.values.has(address, flag::LOCAL))
                        && !matches!(&eval.body.inst(*id).op, Op::Offset { indices, .. } if !indices.is_empty())
                }
                origin => matches!(origin, Some((_, Op::Phi { .. }))),
            }
    };
    eval.iteration.is_first
        && condition_origins(eval).any(|(_, op)| match *op {
            Op::Compare { left, right, .. } => is_starting_value(left) || is_starting_value(right),
            _ => false,
        })
}
