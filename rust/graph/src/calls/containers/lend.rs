//! The members that give a pointer, a reference or an iterator.

use super::MemberCall;
use super::arguments::{self, Handling};
use super::state::{self, Container, Word};
use crate::calls::invocation::Invocation;
use crate::eval::Evaluator;
use crate::value::{Provenance, Trail, flag};
use catapult_ir::Type;
use catapult_solver::Term;
use catapult_spec::ContainerKind;

/// The values of constant keys below this lie side by side in a map's storage.
pub(super) const SMALL_KEYS: u64 = 16;
/// `end()` of a list or a map is this far from the object: the same in every function, and none of its bytes.
const END_DISTANCE: i64 = -(1 << 20);

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Position {
    Any,
    /// The first argument is its index or key.
    Argument,
    First,
    Last,
    End,
}

pub(super) fn borrow(eval: &mut Evaluator, call: &MemberCall, position: Position) -> Term {
    arguments::pass(eval, call, Handling::Read);
    // Comparing with the end is how a program asks whether a list or a map is empty.
    if call.this.is_array() || position != Position::End {
        call.this.use_contents(eval);
    }
    lend(eval, call, position)
}

pub(super) fn lend(eval: &mut Evaluator, call: &MemberCall, position: Position) -> Term {
    let this = call.this;
    let pointer = match (this.kind, position) {
        _ if this.is_array() => in_array(eval, call, position),
        (_, Position::End) => return eval.graph.advance(this.address, END_DISTANCE),
        (ContainerKind::List, Position::First) => this.storage(eval),
        (ContainerKind::List, Position::Last) => this.get(eval, Word::Last),
        (ContainerKind::Map, Position::Argument) => return by_key(eval, call),
        _ => return node(eval, call, None),
    };
    // What is put in an element that is an object goes when that object's destructor runs, which we do not see.
    let may_be_object = position != Position::End && !call.function.result.record.is_empty();
    if !call.is_const && may_be_object && this.kind != ContainerKind::String {
        state::lose_contents(eval, pointer);
    }
    pointer
}

fn in_array(eval: &mut Evaluator, call: &MemberCall, position: Position) -> Term {
    let this = call.this;
    let storage = this.storage(eval);
    this.note_loan(eval, storage, storage, None);
    let index = match (position, &call.arguments()[..]) {
        (Position::First, _) => return storage,
        (Position::Argument, &[(param, index)]) if matches!(param.ty, Type::Int { bits: ..=64 }) => index,
        (Position::Last | Position::End, _) => {
            let size = this.size(eval);
            let end = this.element(eval, storage, size);
            let back = if position == Position::Last { this.element_bytes } else { 0 };
            return eval.graph.advance(end, -i64::from(back));
        }
        _ => state::unknown(eval),
    };
    this.element(eval, storage, index)
}

/// An element of a list or a map that is none of those whose contents are followed, or is one under another name.
fn node(eval: &mut Evaluator, call: &MemberCall, key: Option<Term>) -> Term {
    let this = call.this;
    if this.kind == ContainerKind::List || has_small_keys(call) {
        this.lose_elements(eval);
        for &word in this.words().iter().filter(|word| !call.is_const && !matches!(word, Word::Size)) {
            let block = this.get(eval, word);
            eval.graph.overwrite(&mut eval.at, block, None, Term::TRUE);
        }
    }
    let (storage, size, graph) = (this.storage(eval), this.size(eval), &mut eval.graph);
    let node = match key {
        // Until the map changes, a key is presumed to give what it gave before.
        Some(key) => {
            let path = [storage, size, key].into_iter().fold(0, |path, part| {
                let step = graph.memory.path_of(part);
                graph.memory.extend_path(path, -i64::from(step))
            });
            graph.memory.renew(&mut graph.values, path, eval.pointer_bits, Provenance::External, flag::STATE)
        }
        None => graph.values.fresh(eval.pointer_bits, Provenance::External, flag::STATE, Trail::new()),
    };
    this.note_loan(eval, storage, node, key);
    node
}

/// Remembers where an element starts, if the call is an iterator's `*` or `->`.
pub(crate) fn note_element(eval: &mut Evaluator, invocation: &Invocation, result: Term) {
    let Some(callee) = invocation.callee.filter(|_| !eval.ledger.loans.is_empty()) else { return };
    let name = &eval.graph.context.program.symbol(callee).display;
    if name.ends_with("iterator::operator*") || name.ends_with("iterator::operator->") {
        let elements = &mut eval.ledger.elements;
        elements.drain(..elements.len().saturating_sub(state::MOST_LOANS - 1));
        elements.push(result);
    }
}

/// Whether it may be a map from numbers to scalars.
pub(super) fn has_small_keys(call: &MemberCall) -> bool {
    call.function.type_argument_bytes.iter().all(|bytes| (1..=8).contains(bytes))
}

fn by_key(eval: &mut Evaluator, call: &MemberCall) -> Term {
    let key = call.arguments().first().map(|&(param, pointer)| arguments::key(eval, param, pointer));
    let number = key.and_then(|key| eval.graph.values.terms.as_const(key)).filter(|&number| number < SMALL_KEYS);
    let holds_scalars = call.returns_reference() && call.function.result.record.is_empty() && has_small_keys(call);
    match number.filter(|_| holds_scalars) {
        Some(number) => {
            let storage = call.this.storage(eval);
            eval.graph.advance(storage, number as i64 * i64::from(call.function.type_argument_bytes[1]))
        }
        None => node(eval, call, key),
    }
}

/// A view that has no code of its own is libstdc++'s, which holds the size and then the pointer.
pub(super) fn view(eval: &mut Evaluator, call: &MemberCall) -> Term {
    let size = Container::use_contents(call.this, eval);
    let first = lend(eval, call, Position::First);
    if call.invocation.hidden == 0 {
        return eval.graph.memory.adjoin(&mut eval.graph.values, size, first);
    }
    size
}
