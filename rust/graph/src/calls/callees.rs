//! Which functions a call may reach.

use crate::eval::Evaluator;
use crate::value::Provenance;
use catapult_ir::{Call, EntityId, Op, Operand};
use catapult_solver::Term;
use catapult_spec::Use;
use smallvec::SmallVec;

pub(crate) fn direct_callee(eval: &Evaluator, call: &Call) -> Option<EntityId> {
    let Operand::Address { symbol, offset: 0 } = call.callee else { return None };
    Some(eval.graph.context.program.resolve(eval.unit, symbol)).filter(|&id| eval.graph.context.function(id).is_some())
}

/// The function at this address, if it is one.
pub(crate) fn function_at(eval: &Evaluator, address: Term) -> Option<EntityId> {
    let Provenance::Global(key) = eval.graph.values.provenance(address)? else { return None };
    eval.graph.context.program.find(key).filter(|&id| eval.graph.context.function(id).is_some())
}

/// The variable that the call goes through, if it is a library's and has a model, as `xmlFree` has.
fn modelled_hook(eval: &Evaluator, call: &Call) -> Option<EntityId> {
    let Op::Load { address: Operand::Address { symbol, offset: 0 }, .. } = *eval.definition(call.callee)? else {
        return None;
    };
    let context = eval.graph.context;
    let variable = context.program.resolve(eval.unit, symbol);
    (!context.library_models(variable).is_empty() && context.model(variable, call.args.len()).is_some())
        .then_some(variable)
}

/// The possible callees with their conditions, which cover every case. `None` is any unknown one.
pub(crate) fn possible(eval: &mut Evaluator, call: &Call) -> SmallVec<[(Term, Option<EntityId>); 1]> {
    if matches!(call.callee, Operand::Address { .. } | Operand::Unknown(_)) {
        return SmallVec::from_buf([(Term::TRUE, direct_callee(eval, call))]);
    }
    if let Some(hook) = modelled_hook(eval, call) {
        return SmallVec::from_buf([(Term::TRUE, Some(hook))]);
    }
    let pointer = eval.dereference(call.callee, Use::Callee);
    let mut callees = SmallVec::<[(Term, Option<EntityId>); 1]>::new();
    let mut rest = Term::TRUE;
    let mut has_unknown = false;
    let targets = eval.graph.targets(eval.at.guard, pointer);
    for target in &targets {
        let base = eval.graph.memory.get(target.object).base;
        match function_at(eval, base) {
            Some(callee) => callees.push((target.when, Some(callee))),
            None => {
                eval.calls.dispatch.extend((targets.len() == 1).then_some(base));
                has_unknown = true;
            }
        }
    }
    let stored = eval.graph.context.few_callees(eval.graph.function, call);
    if callees.is_empty() && !stored.is_empty() {
        has_unknown = false;
        let mut left = Term::TRUE;
        for &callee in stored {
            let chosen = eval.graph.values.hidden(1);
            let terms = &mut eval.graph.values.terms;
            callees.push((terms.and(left, chosen), Some(callee)));
            let passed = terms.not(chosen);
            left = terms.and(left, passed);
        }
    }
    let last = if has_unknown { None } else { callees.pop().and_then(|callee| callee.1) };
    for &(condition, _) in &callees {
        let other = eval.graph.values.terms.not(condition);
        rest = eval.graph.values.terms.and(rest, other);
    }
    callees.push((rest, last));
    callees
}
