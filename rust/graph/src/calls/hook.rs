//! Allocators that call a hook if one is set, and the library's function if not.

use super::callees;
use crate::eval::Evaluator;
use catapult_ir::{BlockId, Op, Operand, Predicate, Type};
use catapult_spec::Effect;

/// The arm that the current branch takes without a hook, if it is such a test. A hook is taken to behave alike.
pub(crate) fn default_allocator(eval: &Evaluator) -> Option<BlockId> {
    let Op::Branch { condition, then, otherwise } = eval.current().op else { return None };
    let Op::Compare { predicate, left, right: Operand::Constant { ty: Type::Pointer, value: 0 } } =
        *eval.definition(condition)?
    else {
        return None;
    };
    let hook = global_behind(eval, left)?;
    let unset = if predicate == Predicate::Eq { then } else { otherwise };
    let range = eval.body.blocks[unset.0 as usize];
    let calls = |range: std::ops::Range<usize>| {
        eval.body.insts[range].iter().filter_map(|inst| if let Op::Call(call) = &inst.op { Some(call) } else { None })
    };
    let first = calls(range.start as usize..range.end as usize).next()?;
    let model = eval.graph.context.model(callees::direct_callee(eval, first)?, first.args.len())?;
    let allocates =
        model.statements.iter().any(|step| matches!(step.effect, Effect::Acquires { .. } | Effect::Releases { .. }));
    let is_called = || calls(0..eval.body.insts.len()).any(|call| global_behind(eval, call.callee) == Some(hook));
    (allocates && !eval.cfg.is_join[unset] && is_called()).then_some(unset)
}

fn global_behind(eval: &Evaluator, value: Operand) -> Option<Operand> {
    match *eval.definition(value)? {
        Op::Load { address: global @ Operand::Address { .. }, .. } => Some(global),
        _ => None,
    }
}
