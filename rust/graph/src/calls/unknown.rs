//! Calls with neither a model nor a summary: all that is known is a declaration, and perhaps a contract.

use super::invocation::{CallEnd, Invocation};
use super::{declared, invocation, noreturn, resource, variadic};
use crate::effects::swallower::Cause;
use crate::eval::Evaluator;
use crate::event::{Name, Role};
use crate::program::contracts::{Allocation, Handling};
use crate::value::flag;
use catapult_ir::{Op, Operand, Ownership, Param, Type};
use catapult_solver::Term;
use catapult_spec::Contents;

/// What `ownership_*` attributes mean when they name a family that no rule knows.
const DEFAULT_FAMILY: &str = "malloc";

pub(crate) fn apply_unknown(eval: &mut Evaluator, invocation: &Invocation) -> CallEnd {
    let declared = invocation.declared;
    let params = declared.map_or(&[][..], |function| &function.params);
    let ownership = declared.map_or(&[][..], |function| &function.ownership);
    let is_pure = declared.is_some_and(|function| function.is_pure);
    let fixed = if declared.is_some_and(|function| function.is_variadic) { params.len() } else { usize::MAX };
    let contract =
        invocation.callee.and_then(|callee| eval.graph.context.contract(callee)).filter(|_| ownership.is_empty());
    invocation::note_read_pointees(eval, invocation);
    invocation::fill_return_slot(eval, invocation);
    for (index, &value) in invocation.arguments.iter().enumerate().take(fixed) {
        if ownership.is_empty() && !is_pure && declared::pass_pointer(eval, invocation, index) {
            continue;
        }
        let taken = ownership.iter().find_map(|attribute| match attribute {
            Ownership::Takes { family, param } if *param as usize == index => Some(family),
            _ => None,
        });
        let is_held = ownership.contains(&Ownership::Holds { param: index as u32 });
        let handling = contract.filter(|_| !is_held).map_or(Handling::MayKeep, |contract| contract.handling(index));
        let guess = if handling == Handling::IsLent { Cause::Lent } else { invocation.cause(eval) };
        let cause = if is_held || is_replaced_by_result(eval, invocation, index) { Cause::Kept } else { guess };
        if let Handling::Releases(family) = handling {
            invocation::pass_borrowed(eval, value, Cause::Kept);
            resource::release(eval, value, eval.graph.context.family(family), Term::TRUE);
        } else if let Some(family) = taken {
            resource::release(eval, value, known_family(eval, family), Term::TRUE);
        } else if handling == Handling::Borrows
            && params.get(index).is_some_and(|param| param.ty == Type::Pointer && !param.reads_only)
        {
            invocation::pass_borrowed(eval, value, cause);
        } else if eval.type_of(invocation.call.args[index].value) == Type::Pointer {
            invocation::pass_pointer(eval, value, params.get(index).filter(|_| !is_held), is_pure, cause);
            // What only reads its argument may still return it.
            if is_pure && invocation.result == Type::Pointer {
                eval.graph.escape(eval.at.guard, value, Term::TRUE, Cause::UnseenCall);
            }
        } else if !is_pure {
            invocation::pass_number(eval, value, cause);
        }
    }
    if invocation.arguments.len() > fixed {
        variadic::pass_variadic(eval, invocation, fixed);
    }
    if !is_pure {
        eval.run_unknown_code(Term::TRUE);
    }
    if invocation.callee.is_some_and(|callee| eval.graph.context.has_no_return(callee)) {
        noreturn::note_fatal(eval);
        return CallEnd::Stops;
    }
    let ends_arm = matches!(*eval.next_op(), Op::Jump(_)) && invocation.callee.is_none();
    if (invocation.result == Type::Void || ends_arm && invocation.result != Type::Pointer)
        && !noreturn::handler_returns(eval, invocation)
    {
        return CallEnd::Stops;
    }
    if invocation.result == Type::Void {
        return CallEnd::Returns(None);
    }
    let width = eval.width(invocation.result);
    if let Some(allocation) =
        contract.and_then(|contract| contract.allocates).filter(|_| invocation.result == Type::Pointer)
    {
        return CallEnd::Returns(Some(allocate(eval, allocation)));
    }
    if let Some(family) =
        contract.and_then(|contract| contract.fails_with).filter(|_| invocation.result == Type::Pointer)
    {
        return CallEnd::Returns(Some(find_or_make(eval, family)));
    }
    let family = ownership.iter().find_map(|attribute| match attribute {
        Ownership::Returns { family } => Some(known_family(eval, family)),
        _ => None,
    });
    if let Some(object) = family.is_none().then(|| declared::construct(eval, invocation)).flatten() {
        return CallEnd::Returns(Some(object));
    }
    let reads_only = |param: &Param| param.reads_only || param.ty != Type::Pointer;
    let is_query = is_pure || params.iter().all(reads_only) && params.iter().any(|param| param.reads_only);
    CallEnd::Returns(Some(match family {
        Some(family) if width <= 64 => {
            let never_fails = declared.is_some_and(|function| function.returns_nonnull);
            let resource = resource::new_resource(eval, width, Contents::Filled, never_fails);
            eval.emit(resource, Role::Acquired(family), Term::TRUE);
            resource
        }
        // Its memory is its own, but nothing says that it can fail or must be released.
        None if declared.is_some_and(|function| function.returns_fresh) && invocation.result == Type::Pointer => {
            let result = invocation::external(eval, invocation, width, flag::STATE, false);
            eval.graph.escape(eval.at.guard, result, Term::TRUE, Cause::Kept);
            result
        }
        _ => {
            let unknown = invocation::external(eval, invocation, width, flag::STATE, is_query);
            declared::result(eval, invocation, unknown)
        }
    }))
}

/// `value = to_string(value);` gives up the old value, so the callee has taken it or given it back.
fn is_replaced_by_result(eval: &Evaluator, invocation: &Invocation, index: usize) -> bool {
    let (Operand::Inst(argument), next) =
        (invocation.call.args[index].value, &eval.body.insts[eval.inst.0 as usize + 1])
    else {
        return false;
    };
    let is_result = |value| value == Operand::Inst(eval.inst);
    matches!(next.op, Op::Assign { value, .. } | Op::Store { value, .. } if is_result(value))
        && invocation.result == Type::Pointer
        && next.text.is_some()
        && next.text == eval.body.inst(argument).text
}

fn known_family(eval: &Evaluator, family: &str) -> Name {
    let context = eval.graph.context;
    context.family(if context.is_family(family) { family } else { DEFAULT_FAMILY })
}

/// The result of a function that keeps what it makes: an object that is not known, or the null of a failed allocation.
fn find_or_make(eval: &mut Evaluator, family: &str) -> Term {
    let block = allocate(eval, Allocation { family, can_fail: true, may_be_null: true });
    eval.graph.escape(eval.at.guard, block, Term::TRUE, Cause::Kept);
    let values = &mut eval.graph.values;
    let (has_failed, object) = (values.is_null(block), values.hidden(eval.pointer_bits));
    values.terms.ite(has_failed, block, object)
}

/// The result of an allocator whose summary is not at hand.
fn allocate(eval: &mut Evaluator, Allocation { family, can_fail, may_be_null }: Allocation) -> Term {
    let block = resource::new_resource(eval, eval.pointer_bits, Contents::Filled, !can_fail);
    let values = &mut eval.graph.values;
    let is_made = if may_be_null && !can_fail { values.hidden(1) } else { Term::TRUE };
    let null = values.terms.constant(eval.pointer_bits, 0);
    let result = values.terms.ite(is_made, block, null);
    eval.emit(block, Role::Acquired(eval.graph.context.family(family)), is_made);
    result
}
