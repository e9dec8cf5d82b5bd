//! New blocks that a function puts in a container of plain pointers, at a position that is not known.
//!
//! ```cpp
//! std::vector<Mesh *> meshes;
//! for (auto &part : parts) {
//!     if (part.is_broken)
//!         throw Error();              // Loses the meshes so far.
//!     meshes.push_back(new Mesh(part));
//! }
//! ```
//!
//! Such a container frees nothing. So a block stays the function's own until some code could take it out again.

use super::{MemberCall, arguments};
use crate::calls::callees::direct_callee;
use crate::calls::invocation::Invocation;
use crate::calls::reference::returns_reference;
use crate::effects::swallower::Cause;
use crate::eval::Evaluator;
use crate::eval::ledger::Held;
use crate::memory::Class;
use crate::program::containers::MemberRole;
use crate::value::Provenance;
use crate::value::flow::leaves;
use catapult_ir::{Op, Operand, SpecialMember};
use catapult_solver::Term;
use catapult_spec::Verb;

/// How many blocks one function's containers hold in this way.
const MOST_HELD: usize = 8;

/// The container's object, if it is a local or is being constructed, and nothing else has its address.
fn private_holder(eval: &mut Evaluator, address: Term) -> Option<Term> {
    let [target] = eval.graph.targets(eval.at.guard, address)[..] else { return None };
    let object = eval.graph.memory.get(target.object);
    let is_unbuilt = eval.function.special_member == SpecialMember::Constructor && object.base == eval.params[0];
    ((object.class == Class::Local || is_unbuilt) && !is_reachable(eval, object.base)).then_some(object.base)
}

fn is_reachable(eval: &Evaluator, holder: Term) -> bool {
    let (memory, terms) = (&eval.graph.memory, &eval.graph.values.terms);
    let mut stored = memory.objects.iter().flat_map(|object| &object.stored);
    memory.find(holder).is_some_and(|id| memory.get(id).shared_since.is_some())
        || stored.any(|stored| leaves(terms, stored.value).contains(&holder))
}

/// Records that the container gets `block`. False if that is no new block, or others can reach the container.
fn hold(eval: &mut Evaluator, call: &MemberCall, block: Term, last: Option<(Term, Term)>) -> bool {
    let is_new = eval.graph.values.is_resource(block);
    if !is_new || eval.function.is_system || eval.ledger.held.len() == MOST_HELD {
        return false;
    }
    let holder = private_holder(eval, call.this.address);
    eval.ledger.held.extend(holder.map(|holder| Held { holder, container: call.this.address, block, last }));
    holder.is_some()
}

/// Stores the last element of an array that now has this size.
pub(super) fn store_last(eval: &mut Evaluator, call: &MemberCall, (place, size): (Term, Term), value: Term) {
    let is_held = eval.length(size).is_none() && hold(eval, call, value, Some((place, size)));
    let escapes = eval.graph.escapes.len();
    eval.graph.store(&mut eval.at, place, 0, value, Term::TRUE);
    if is_held {
        eval.graph.escapes.truncate(escapes);
    }
}

/// Where the last element is, if it is a block that is held.
pub(super) fn last_place(eval: &mut Evaluator, call: &MemberCall) -> Option<Term> {
    let address = call.this.address;
    let (place, size) = eval.ledger.held.iter().rfind(|held| held.container == address)?.last?;
    (call.this.size(eval) == size).then_some(place)
}

/// Takes the block out of the temporary in `map.insert({key, new Value})`.
pub(super) fn take_from_pair(eval: &mut Evaluator, call: &MemberCall) {
    let (bytes, &[(param, pair)]) = (eval.pointer_bits / 8, &call.arguments()[..]) else { return };
    let Some(operand) = call.invocation.call.args.last().map(|argument| argument.value) else { return };
    if param.declared.record != "std::pair"
        || !arguments::is_rvalue(param)
        || call.function.type_argument_bytes[1] != bytes
        || !matches!(eval.definition(operand), Some(Op::Local { .. }))
    {
        return;
    }
    let offset = i64::from(param.pointee_bytes) - i64::from(bytes);
    let block = eval.graph.load(&eval.at, pair, offset, bytes);
    if !is_destroyed_with(eval, operand, offset) && hold(eval, call, block, None) {
        let rest = eval.graph.values.hidden(eval.pointer_bits);
        eval.graph.store(&mut eval.at, pair, offset, rest, Term::TRUE);
    }
}

/// Whether the destructor of a local pair minds the pointer at `offset`, which is then a smart one.
fn is_destroyed_with(eval: &mut Evaluator, pair: Operand, offset: i64) -> bool {
    let destructor = eval.body.insts[eval.inst.0 as usize..].iter().find_map(|inst| {
        let Op::Call(call) = &inst.op else { return None };
        let callee = direct_callee(eval, call).filter(|_| call.args.first().is_some_and(|this| this.value == pair))?;
        (eval.graph.context.function(callee)?.special_member == SpecialMember::Destructor).then_some(callee)
    });
    destructor.is_some_and(|destructor| {
        eval.oracle.effects(destructor, &[]).is_none_or(|(_, effects)| {
            let is_read = |provenance| matches!(provenance, Provenance::Input { offset: read, .. } if read == offset);
            effects.values.variables().iter().any(|variable| is_read(variable.provenance))
        })
    })
}

/// Gives up the blocks that this call may take out of their containers.
pub(crate) fn note_exposed(eval: &mut Evaluator, invocation: &Invocation) {
    for position in 0..eval.ledger.held.len() {
        let Held { holder, container, block, last } = eval.ledger.held[position];
        let gives_element = invocation.declared.is_some_and(returns_reference);
        let member = invocation.callee.and_then(|callee| eval.graph.context.member(callee));
        let spares_this = member.filter(|member| member.kind.is_opaque()).is_some_and(|member| match member.role {
            _ if invocation.argument(0) != Some(container) => true,
            MemberRole::Destructor => true,
            MemberRole::Listed(Verb::Appends | Verb::Counts | Verb::IsEmpty | Verb::Reserves | Verb::Inspects) => true,
            MemberRole::Listed(Verb::Inserts) => last.is_none() && !gives_element,
            MemberRole::Listed(Verb::LendsLast) => last.is_some_and(|(_, size)| {
                eval.graph.load(&eval.at, container, (eval.pointer_bits / 8).into(), eval.pointer_bits / 8) == size
            }),
            _ => false,
        });
        let this = spares_this.then_some(invocation.hidden);
        let is_given = (invocation.arguments.iter().enumerate())
            .any(|(index, &given)| Some(index) != this && leaves(&eval.graph.values.terms, given).contains(&holder));
        if is_given || is_reachable(eval, holder) {
            eval.graph.escape(eval.at.guard, block, Term::TRUE, Cause::Kept);
        }
    }
}

/// A constructor that returns leaves the blocks in its object's containers to the destructor.
pub(crate) fn note_handed_out(eval: &mut Evaluator) {
    for position in 0..eval.ledger.held.len() {
        let Held { holder, block, .. } = eval.ledger.held[position];
        if eval.params.contains(&holder) {
            eval.graph.escape(eval.at.guard, block, Term::TRUE, Cause::Stored);
        }
    }
}
