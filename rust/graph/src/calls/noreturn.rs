//! Calls that end the program, or may.

use super::callees;
use super::invocation::Invocation;
use crate::cfg::successors;
use crate::effects::Effects;
use crate::eval::Evaluator;
use crate::event::Test;
use crate::value::flow::leaves;
use crate::value::{Provenance, Values, flag};
use catapult_ir::{Call, Op, Operand, Type};
use catapult_solver::{Comparison, Node, Term};
use catapult_spec::Effect;
use rustc_hash::FxHashSet;

/// How far back the test that leads to a block is looked for.
const RECENT_TESTS: usize = 32;
/// How many parts of a test that ends the program are searched for failed allocations.
const LARGEST_FATAL_TEST: usize = 2000;

/// How a call ends on every path, beyond what `noreturn` has told the compiler.
#[derive(Clone, Copy, PartialEq)]
enum Ending {
    Returns,
    MayThrow,
    Aborts,
}

fn ending(eval: &mut Evaluator, call: &Call) -> Ending {
    let Some(callee) = callees::direct_callee(eval, call) else { return Ending::Returns };
    if let Some(model) = eval.graph.context.model(callee, call.args.len()) {
        let throws = model.statements.iter().any(|step| matches!(step.effect, Effect::Throws(_)));
        return if throws && !eval.function.is_system { Ending::MayThrow } else { Ending::Returns };
    }
    match eval.oracle.effects(callee, &[]) {
        Some((_, effects)) if effects.throws != Term::FALSE => Ending::MayThrow,
        Some((_, effects)) if effects.returns == Term::FALSE => Ending::Aborts,
        None if eval.graph.context.has_no_return(callee) => Ending::Aborts,
        _ => Ending::Returns,
    }
}

/// Finds the blocks that end the program, and those from which the function can return. An endless loop is neither.
pub(crate) fn find_fatal_blocks(eval: &mut Evaluator) {
    for &block in eval.cfg.order.iter().rev() {
        let last = eval.body.terminator(block);
        let next = successors(last);
        let ends_nowhere = !matches!(last, Op::Return(_) | Op::Resume) && next.iter().all(|&next| eval.is_fatal[next]);
        let calls = eval
            .body
            .insts_of(block)
            .iter()
            .filter_map(|inst| if let Op::Call(call) = &inst.op { Some(call) } else { None });
        let ending = calls.map(|call| ending(eval, call)).find(|&ending| ending != Ending::Returns);
        eval.is_fatal[block] = ending.map_or(ends_nowhere, |ending| ending == Ending::Aborts);
        // The caller may catch what is thrown here, and go on.
        eval.can_return[block] = ending == Some(Ending::MayThrow) && matches!(last, Op::Unreachable);
    }
    let mut has_changed = true;
    while std::mem::take(&mut has_changed) {
        for &block in eval.cfg.order.iter().rev() {
            let last = eval.body.terminator(block);
            let leaves = matches!(last, Op::Return(_) | Op::Resume)
                || successors(last).iter().any(|&next| eval.can_return[next]);
            if leaves && !eval.is_fatal[block] && !eval.can_return[block] {
                (eval.can_return[block], has_changed) = (true, true);
            }
        }
    }
}

/// The program ends here. An allocation whose failure leads here is one that callers never see fail.
pub(crate) fn note_fatal(eval: &mut Evaluator) {
    let values = &eval.graph.values;
    let mut pending: Vec<(Term, bool)> =
        eval.graph.guards.last_tests(eval.at.guard).take(2).map(|test| (test, true)).collect();
    let mut seen = FxHashSet::default();
    while let Some((condition, holds)) = pending.pop().filter(|_| seen.len() < LARGEST_FATAL_TEST) {
        match values.terms.node(condition) {
            _ if !values.has(condition, flag::RESOURCE) || !seen.insert((condition, holds)) => {}
            Node::Not(inner) => pending.push((inner, !holds)),
            Node::And(left, right) | Node::Or(left, right) => pending.extend([(left, holds), (right, holds)]),
            Node::Compare(Comparison::Eq, left, right) if holds => eval.graph.exporter.infallible.extend([left, right]),
            _ => {}
        }
    }
}

/// The same for an allocation that is given to a callee which does not return if it is null.
pub(crate) fn note_fatal_nulls(eval: &mut Evaluator, site: u32, effects: &Effects) {
    if effects.returns <= Term::TRUE || effects.throws != Term::FALSE {
        return;
    }
    let (told, mut pending) = (&effects.values, vec![effects.returns]);
    while let Some(fact) = pending.pop() {
        match told.terms.node(fact) {
            Node::And(left, right) => pending.extend([left, right]),
            Node::Not(test) => {
                if let Node::Compare(Comparison::Eq, pointer, null) = told.terms.node(test)
                    && told.terms.as_const(null) == Some(0)
                    && matches!(told.provenance(pointer), Some(Provenance::Param(_)))
                {
                    let argument = eval.graph.import(site, pointer);
                    if eval.graph.values.has(argument, flag::RESOURCE) {
                        eval.graph.exporter.infallible.extend(leaves(&eval.graph.values.terms, argument));
                    }
                }
            }
            _ => {}
        }
    }
}

/// A procedure that we cannot see, called on the failure of a test, may be a fatal handler that
/// lacks `noreturn`. False if the path ends.
pub(crate) fn handler_returns(eval: &mut Evaluator, invocation: &Invocation) -> bool {
    let contract = invocation.callee.and_then(|callee| eval.graph.context.contract(callee));
    if contract.is_some_and(|contract| contract.always_returns) {
        return true;
    }
    let is_indirect = matches!(invocation.call.callee, Operand::Inst(_) | Operand::Param(_));
    if is_indirect && invocation.result == Type::Void && is_lone_call_of_check(eval) {
        return doubt_return(eval);
    }
    // Whoever writes a call after it expects it to return.
    if !eval.is_last_call() {
        return true;
    }
    let values = &eval.graph.values;
    // The child's branch after `fork` has tests of its own before it calls its main function.
    let own_arm = is_indirect.then(|| test_of_arm(eval)).flatten().filter(|&test| finds_zero(values, test));
    let Some(test) = own_arm.or_else(|| eval.graph.guards.last_tests(eval.at.guard).next()) else { return true };
    let has_body = invocation
        .callee
        .and_then(|callee| eval.graph.context.function(callee))
        .is_some_and(|function| function.body.is_some());
    let is_success = matches!(values.terms.node(test), Node::Not(failure)
        if matches!(values.terms.node(failure), Node::Compare(_, tested, _) if values.variable(tested).is_some()));
    let may_be_fatal =
        values.has(test, flag::RESOURCE) && !is_success || (is_indirect || has_body) && finds_zero(values, test);
    !may_be_fatal || doubt_return(eval)
}

fn finds_zero(values: &Values, test: Term) -> bool {
    matches!(values.terms.node(test), Node::Compare(Comparison::Eq, left, right)
        if [left, right].iter().any(|&side| values.terms.as_const(side) == Some(0)))
}

/// The condition of the `if` without `else` whose arm the current block ends.
fn test_of_arm(eval: &Evaluator) -> Option<Term> {
    let Op::Jump(after) = *eval.body.terminator(eval.block) else { return None };
    let skips_arm = |test: &&Test| matches!(eval.body.insts[test.inst as usize].op, Op::Branch { otherwise, .. } if otherwise == after);
    eval.graph.tests.iter().rev().take(RECENT_TESTS).find(skips_arm).map(|test| test.condition)
}

/// Whether the current call is all that an `if` without `else`, or a `default`, does.
fn is_lone_call_of_check(eval: &Evaluator) -> bool {
    let Op::Jump(after) = eval.body.terminator(eval.block) else { return false };
    let is_check = |test: &Test| match eval.body.insts[test.inst as usize].op {
        Op::Branch { then, otherwise, .. } => [[then, otherwise], [otherwise, then]].contains(&[eval.block, *after]),
        Op::Switch { default, .. } => default == eval.block,
        _ => false,
    };
    eval.body.insts_of(eval.block).iter().filter(|inst| matches!(inst.op, Op::Call(_))).count() == 1
        && eval.graph.tests.iter().rev().take(RECENT_TESTS).any(is_check)
}

/// Marks the paths that need the current call to return, unless all do. False if the path ends.
pub(crate) fn doubt_return(eval: &mut Evaluator) -> bool {
    if eval.graph.control(eval.at.guard) == Term::TRUE {
        return true;
    }
    let returns = eval.graph.values.presumed(1, Provenance::HandlerReturns, flag::HIDDEN, Some(Term::FALSE));
    eval.assume(returns)
}
