//! The members that add and remove elements.

use super::arguments::{self, Handling};
use super::lend::{self, Position};
use super::state::{self, Word};
use super::{MemberCall, held, life};
use crate::eval::{Evaluator, lifetime};
use crate::value::flow::leaves;
use catapult_ir::Type;
use catapult_solver::{Node, Operator, Term};
use catapult_spec::{ContainerKind, Use};

fn has_result(call: &MemberCall) -> bool {
    call.invocation.result != Type::Void || call.invocation.hidden > 0
}

/// Lends an element if the member gives one, and not a count or the container itself.
fn lend_result(eval: &mut Evaluator, call: &MemberCall, position: Position) -> Option<Term> {
    let is_container = call.this.kind == ContainerKind::String && call.returns_reference();
    let is_number = matches!(call.invocation.result, Type::Int { .. }) && call.function.result.record.is_empty();
    (has_result(call) && !is_container && !is_number).then(|| lend::lend(eval, call, position))
}

/// Moves the first `kept` elements of an array to a new block. The old one is released `when` it has to grow.
fn relocate(eval: &mut Evaluator, call: &MemberCall, kept: Term, when: Term) -> Term {
    let (this, block) = (call.this, state::new_block(eval));
    let old = this.storage(eval);
    life::copy_elements(eval, call, (block, old), kept);
    if eval.graph.context.tracks_text && this.kind == ContainerKind::String {
        let text = eval.graph.text(&eval.at, old, 0);
        eval.graph.set_text(&mut eval.at, block, 0, text, Term::TRUE);
    }
    if when != Term::FALSE {
        this.invalidate(eval, when);
    }
    this.set(eval, Word::Storage, block);
    block
}

/// Gives an array its new size, and returns its storage.
fn grow(eval: &mut Evaluator, call: &MemberCall, kept: Term, size: Term) -> Term {
    let this = call.this;
    let storage =
        if this.has_room_for(eval, size) { this.storage(eval) } else { relocate(eval, call, kept, Term::TRUE) };
    this.set(eval, Word::Size, size);
    storage
}

/// The value of a `push_back` to a container of scalars. `emplace_back` may convert its argument, or wrap it.
fn pushed_scalar(eval: &mut Evaluator, call: &MemberCall) -> Option<Term> {
    let [(param, address)] = call.arguments()[..] else { return None };
    let is_exact = !has_result(call)
        && param.pointee_bytes == call.this.element_bytes
        && !eval.graph.context.program.symbol(call.invocation.callee?).display.contains("emplace");
    let value = arguments::scalar(eval, param, address).filter(|_| is_exact)?;
    eval.emit_use(address, Use::Accessed);
    Some(value)
}

pub(super) fn add(eval: &mut Evaluator, call: &MemberCall, end: Position) -> Option<Term> {
    let this = call.this;
    if this.kind == ContainerKind::Map || this.is_array() && end == Position::First {
        return insert(eval, call);
    }
    let value = pushed_scalar(eval, call);
    if value.is_none() {
        arguments::pass(eval, call, Handling::Stored);
    }
    let before = this.size(eval);
    let size = state::plus(eval, before, 1);
    let store = |eval: &mut Evaluator, address| {
        value.into_iter().for_each(|value| eval.graph.store(&mut eval.at, address, 0, value, Term::TRUE));
    };
    if this.is_array() {
        let storage = grow(eval, call, before, size);
        let place = this.element(eval, storage, before);
        value.into_iter().for_each(|value| held::store_last(eval, call, (place, size), value));
        return lend_result(eval, call, end);
    }
    let (node, first) = (state::new_block(eval), this.storage(eval));
    store(eval, node);
    let count = eval.length(before);
    if count == Some(0) || end == Position::Last {
        if count.is_none() {
            let last = this.get(eval, Word::Last);
            state::lose_contents(eval, last);
        }
        this.set(eval, Word::Last, node);
    }
    match (count, end) {
        (Some(0), _) => this.renew_storage(eval, node),
        (_, Position::First) => {
            this.lose_elements(eval);
            this.renew_storage(eval, node);
        }
        // The first node also holds the values of the others, so that they are lost with the list.
        (Some(_), _) => {
            let place = this.element(eval, first, before);
            store(eval, place);
        }
        (None, _) => state::lose_contents(eval, node),
    }
    this.set(eval, Word::Size, size);
    let storage = this.storage(eval);
    this.note_loan(eval, storage, node, None);
    lend_result(eval, call, end)
}

pub(super) fn insert(eval: &mut Evaluator, call: &MemberCall) -> Option<Term> {
    let (this, text) = (call.this, arguments::text(eval, call));
    if let Some(value) = scalar_at_end(eval, call) {
        let before = this.size(eval);
        let size = state::plus(eval, before, 1);
        let storage = grow(eval, call, before, size);
        let place = this.element(eval, storage, before);
        eval.graph.store(&mut eval.at, place, 0, value, Term::TRUE);
        return Some(place);
    }
    // A map's `operator[]` takes a key, and makes the value itself.
    let is_subscript = this.kind == ContainerKind::Map && call.returns_reference();
    let handling = if this.kind == ContainerKind::Map { Handling::MaybeStored } else { Handling::Stored };
    let is_key_only = is_subscript && call.arguments().iter().all(|(param, _)| !arguments::is_rvalue(param));
    let size = size_after_insert(eval, call);
    if this.kind == ContainerKind::Map {
        held::take_from_pair(eval, call);
    }
    let lent = is_subscript.then(|| lend::lend(eval, call, Position::Argument));
    arguments::pass(eval, call, if is_key_only && !holds_pointers(eval, call) { Handling::Read } else { handling });
    if this.is_array() {
        let kept = state::unknown(eval);
        let storage = if this.kind == ContainerKind::String {
            grow(eval, call, kept, size)
        } else {
            let when = if this.has_room_for(eval, size) { Term::FALSE } else { Term::TRUE };
            relocate(eval, call, kept, when)
        };
        if let Some(added) = text {
            let before = eval.graph.text(&eval.at, storage, 0);
            let text = eval.graph.mix_texts(before, added);
            eval.graph.set_text(&mut eval.at, storage, 0, text, Term::TRUE);
        }
    } else if this.kind == ContainerKind::List {
        forget_ends(eval, call);
    }
    this.set(eval, Word::Size, size);
    lent.or_else(|| lend_result(eval, call, Position::Any))
}

/// It is known not to be zero if there is one element to add, or a literal.
fn size_after_insert(eval: &mut Evaluator, call: &MemberCall) -> Term {
    let least = match (call.this.kind, &call.arguments()[..]) {
        (ContainerKind::String, &[(param, text)]) if arguments::is_c_string(param) => {
            arguments::literal_length(eval, text).unwrap_or(0)
        }
        (ContainerKind::String, &[(param, _)]) => matches!(param.ty, Type::Int { bits: ..=32 }).into(),
        // Those that insert a range give no result.
        (ContainerKind::Map, _) => has_result(call).into(),
        _ => 0,
    };
    if least == 0 {
        return state::unknown(eval);
    }
    let others = eval.graph.values.hidden(eval.pointer_bits - 2);
    let others = eval.graph.values.terms.zero_extend(others, eval.pointer_bits);
    state::plus(eval, others, least)
}

/// Whether a map's keys may own something.
fn holds_pointers(eval: &Evaluator, call: &MemberCall) -> bool {
    call.arguments().iter().any(|&(param, key)| arguments::container(eval, param, key).is_none())
}

/// The value of `insert(end(), value)` or `insert(end(), 1, value)` in an array of scalars.
fn scalar_at_end(eval: &mut Evaluator, call: &MemberCall) -> Option<Term> {
    let this = call.this;
    let (position, (param, address)) = match call.arguments()[..] {
        [(_, position), (_, count), value] if eval.length(count) == Some(1) => (position, value),
        _ => return None,
    };
    let (storage, size) = (this.storage(eval), this.size(eval));
    let is_exact = this.kind == ContainerKind::Array
        && param.pointee_bytes == this.element_bytes
        && position == this.element(eval, storage, size);
    arguments::scalar(eval, param, address).filter(|_| is_exact)
}

/// Other elements are now a list's first and last, or the values of a map's small keys are unknown.
fn forget_ends(eval: &mut Evaluator, call: &MemberCall) {
    let this = call.this;
    if this.kind == ContainerKind::Map && !lend::has_small_keys(call) {
        return;
    }
    this.lose_elements(eval);
    let first = state::new_block(eval);
    this.renew_storage(eval, first);
    if this.kind == ContainerKind::List {
        let last = state::new_block(eval);
        this.set(eval, Word::Last, last);
    }
}

pub(super) fn remove(eval: &mut Evaluator, call: &MemberCall, end: Position) -> Option<Term> {
    let this = call.this;
    let before = this.size(eval);
    let size = state::plus(eval, before, -1);
    match (this.kind, end) {
        (ContainerKind::String, _) => {}
        (ContainerKind::Array, _) => {
            let storage = this.storage(eval);
            let (past, kept) = match end {
                Position::Last => (this.element(eval, storage, before), size),
                _ => (eval.graph.advance(storage, this.element_bytes.into()), state::unknown(eval)),
            };
            let removed = eval.graph.advance(past, -i64::from(this.element_bytes));
            lifetime::end_elements(eval, removed);
            relocate(eval, call, kept, Term::FALSE);
            state::lose_contents(eval, storage);
        }
        (kind, _) => {
            if kind == ContainerKind::List {
                let removed = this.get(eval, if end == Position::First { Word::Storage } else { Word::Last });
                state::release(eval, removed, Term::TRUE);
            }
            forget_ends(eval, call);
        }
    }
    this.set(eval, Word::Size, size);
    None
}

pub(super) fn erase(eval: &mut Evaluator, call: &MemberCall) -> Option<Term> {
    let (this, given) = (call.this, call.arguments());
    arguments::pass(eval, call, Handling::Read);
    let (position, key) = match given[..] {
        [(param, value)] => (arguments::iterator(eval, param, value), Some((param, value))),
        _ => (None, None),
    };
    let before = this.size(eval);
    let size = if position.is_some() { state::plus(eval, before, -1) } else { state::unknown(eval) };
    match (position, key) {
        _ if this.kind == ContainerKind::String => {}
        _ if this.is_array() => {
            position.into_iter().for_each(|first| lifetime::end_elements(eval, first));
            let kept = state::unknown(eval);
            relocate(eval, call, kept, Term::FALSE);
        }
        (Some(node), _) => state::release(eval, node, Term::TRUE),
        (None, Some((param, argument))) if this.kind == ContainerKind::Map => {
            let (key, holders) = (arguments::key(eval, param, argument), leaves(&eval.graph.values.terms, argument));
            for loan in this.loans(eval) {
                // The key may be the element's own, as in `erase(entry->first)`.
                let is_own = holders[..] == [loan.pointer] && eval.ledger.elements.contains(&argument);
                if loan.key == Some(key) || is_own {
                    state::release(eval, loan.pointer, Term::TRUE);
                }
            }
        }
        _ => {}
    }
    if !this.is_array() {
        forget_ends(eval, call);
    }
    this.set(eval, Word::Size, size);
    lend_result(eval, call, Position::Any)
}

pub(super) fn resize(eval: &mut Evaluator, call: &MemberCall) -> Option<Term> {
    let this = call.this;
    let Some(size) = first_size(eval, call).filter(|_| this.is_array()) else { return unlisted(eval, call) };
    arguments::pass(eval, call, Handling::Stored);
    let before = this.size(eval);
    let terms = &mut eval.graph.values.terms;
    let added = terms.binary(Operator::Sub, size, before);
    let is_sum =
        matches!(terms.node(size), Node::Binary(Operator::Add, left, right) if left == before || right == before);
    let grows = match terms.as_signed(added) {
        Some(added) => terms.boolean(added > 0),
        None if is_sum => Term::TRUE,
        None => terms.ult(before, size),
    };
    let when = if this.has_room_for(eval, size) { Term::FALSE } else { grows };
    let kept = if grows == Term::TRUE { before } else { state::unknown(eval) };
    relocate(eval, call, kept, when);
    this.set(eval, Word::Size, size);
    None
}

fn first_size(eval: &mut Evaluator, call: &MemberCall) -> Option<Term> {
    let &(_, size) = call.arguments().first().filter(|(param, _)| matches!(param.ty, Type::Int { bits: ..=64 }))?;
    Some(eval.resize(size, eval.pointer_bits, false))
}

pub(super) fn reserve(eval: &mut Evaluator, call: &MemberCall) -> Option<Term> {
    let this = call.this;
    let capacity = first_size(eval, call).filter(|_| this.is_array())?;
    let size = this.size(eval);
    if !matches!((eval.length(capacity), eval.length(size)), (Some(capacity), Some(size)) if capacity <= size) {
        relocate(eval, call, size, Term::TRUE);
    }
    this.note_reserved(eval, capacity);
    None
}

pub(super) fn invalidate(eval: &mut Evaluator, call: &MemberCall) -> Option<Term> {
    arguments::pass(eval, call, Handling::Unknown);
    call.this.invalidate(eval, Term::TRUE);
    call.this.forget(eval);
    None
}

/// A `const` member only reads. Any other may do anything, but is not taken to end what was lent.
pub(super) fn unlisted(eval: &mut Evaluator, call: &MemberCall) -> Option<Term> {
    arguments::pass(eval, call, if call.is_const { Handling::Read } else { Handling::Unknown });
    if !call.is_const {
        call.this.forget(eval);
        return None;
    }
    call.this.use_contents(eval);
    if call.invocation.result == Type::Pointer || call.invocation.hidden > 0 {
        call.this.lose_elements(eval);
    }
    None
}
