//! Calls to the members of described containers, such as `std::vector`.
//!
//! A container's real code is too large for a summary to keep track of an element, so none of it is used.
//! The members work on a few words of state instead: see [`state`].

mod arguments;
mod change;
mod held;
mod lend;
mod life;
mod optional;
mod state;
mod wrappers;

pub(crate) use arguments::note_read_containers;
pub(crate) use held::{note_exposed, note_handed_out};
pub(crate) use lend::note_element;

use super::invocation::{self, CallEnd, Invocation};
use crate::eval::Evaluator;
use crate::program::containers::{MemberRole, split_member};
use crate::value::flag;
use arguments::Handling;
use catapult_ir::{Function, Param, Type};
use catapult_solver::Term;
use catapult_spec::{ContainerKind, Verb};
use lend::Position;
use state::Container;

/// One call to a member.
struct MemberCall<'i, 'a> {
    invocation: &'i Invocation<'a>,
    function: &'a Function,
    this: Container,
    is_const: bool,
}

impl<'a> MemberCall<'_, 'a> {
    /// The arguments after `this`, less allocators and other objects that hold nothing.
    fn arguments(&self) -> smallvec::SmallVec<[(&'a Param, Term); 4]> {
        let all = self.function.params.iter().zip(self.invocation.arguments.iter().copied());
        all.skip(self.invocation.hidden + 1)
            .filter(|(param, _)| !param.declared.record.ends_with("allocator"))
            .collect()
    }

    fn returns_reference(&self) -> bool {
        super::reference::returns_reference(self.function)
    }
}

/// `None` if the callee is no member that a description covers.
pub(crate) fn apply_member(eval: &mut Evaluator, invocation: &Invocation) -> Option<CallEnd> {
    let context = eval.graph.context;
    let member = context.member(invocation.callee?)?;
    let function = context.function(invocation.callee?)?;
    let (address, param) = (invocation.argument(0)?, function.params.get(invocation.hidden)?);
    if eval.graph.values.terms.width(address) != eval.pointer_bits {
        return None;
    }
    match (member.kind, member.role) {
        (ContainerKind::Optional, role) => return optional::apply(eval, invocation, function, role, address),
        (kind, MemberRole::Listed(verb)) if !kind.is_opaque() => {
            return wrappers::apply(eval, invocation, verb, address);
        }
        _ => {}
    }
    // The members of a user's container see its real fields, and so must the members that they call.
    let own_class = split_member(&context.program.symbol(eval.graph.function).display).map(|(class, _)| class);
    if own_class == Some(member.class) && !eval.function.is_system {
        return None;
    }
    let this = Container {
        address,
        kind: member.kind,
        bytes: param.pointee_bytes,
        element_bytes: function.type_argument_bytes[0],
    };
    let call = MemberCall { invocation, function, this, is_const: param.reads_only };
    let pointer = match member.role {
        MemberRole::Constructor => life::construct(eval, &call),
        MemberRole::Destructor => life::destroy(eval, &call),
        MemberRole::Listed(verb) => apply_verb(eval, &call, verb),
        MemberRole::Unlisted => change::unlisted(eval, &call),
    };
    let gives_this = matches!(member.role, MemberRole::Constructor | MemberRole::Destructor)
        || call.returns_reference() && function.result.record == member.class && pointer.is_none();
    Some(CallEnd::Returns(finish(eval, &call, if gives_this { Some(address) } else { pointer })))
}

/// Gives the first word of the result, if that is known.
fn apply_verb(eval: &mut Evaluator, call: &MemberCall, verb: Verb) -> Option<Term> {
    match verb {
        Verb::Lends => Some(lend::borrow(eval, call, Position::Any)),
        Verb::LendsAt => Some(lend::borrow(eval, call, Position::Argument)),
        Verb::LendsFirst => Some(lend::borrow(eval, call, Position::First)),
        Verb::LendsLast => {
            let last = lend::borrow(eval, call, Position::Last);
            Some(held::last_place(eval, call).unwrap_or(last))
        }
        Verb::LendsEnd => Some(lend::borrow(eval, call, Position::End)),
        Verb::Views => Some(lend::view(eval, call)),
        Verb::Counts => Some(call.this.use_contents(eval)),
        Verb::IsEmpty => {
            let size = call.this.size(eval);
            Some(eval.graph.values.terms.is_zero(size))
        }
        Verb::Appends => change::add(eval, call, Position::Last),
        Verb::Prepends => change::add(eval, call, Position::First),
        Verb::Inserts => change::insert(eval, call),
        Verb::RemovesFirst => change::remove(eval, call, Position::First),
        Verb::RemovesLast => change::remove(eval, call, Position::Last),
        Verb::Erases => change::erase(eval, call),
        Verb::Resizes => change::resize(eval, call),
        Verb::Reserves => change::reserve(eval, call),
        Verb::Invalidates => change::invalidate(eval, call),
        Verb::Clears => life::clear(eval, call),
        Verb::Assigns => life::assign(eval, call),
        Verb::Swaps => life::swap(eval, call),
        Verb::Inspects
        | Verb::NeedsValue
        | Verb::ChecksValue
        | Verb::GivesValueOr
        | Verb::TestsValue
        | Verb::Loads
        | Verb::MayBeEmpty => {
            arguments::pass(eval, call, Handling::Read);
            None
        }
    }
}

/// Makes the result from its first word. The rest, such as the `bool` that `insert` gives too, is unknown.
fn finish(eval: &mut Evaluator, call: &MemberCall, first: Option<Term>) -> Option<Term> {
    let invocation = call.invocation;
    if invocation.hidden > 0 {
        invocation::fill_return_slot(eval, invocation);
        let slot = invocation.arguments[0];
        let class = eval.graph.context.container(&call.function.result.record);
        match (class.filter(|class| class.kind.is_opaque()), first) {
            (Some(class), _) if class.kind == ContainerKind::String => {
                let bytes = call.function.result.pointee_bytes.max(call.this.bytes);
                Container { address: slot, bytes, ..call.this }.start_unknown(eval);
            }
            (None, Some(first)) if eval.graph.values.terms.width(first) == eval.pointer_bits => {
                eval.graph.store(&mut eval.at, slot, 0, first, Term::TRUE);
            }
            _ => {}
        }
    }
    if invocation.result == Type::Void {
        return None;
    }
    let width = eval.width(invocation.result);
    Some(match first {
        Some(first) => eval.resize(first, width, false),
        None => invocation::external(eval, invocation, width, flag::STATE, call.is_const),
    })
}
