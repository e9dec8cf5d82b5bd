//! Standard containers of pointers and `int`s, which are followed as plain arrays.
//!
//! Their real code is too large for a summary to keep track of an element. So none of it is used:
//! the common members work on a layout of our own, and the others count as unknown functions.

use super::invocation::{CallEnd, Invocation};
use super::{resource, unknown};
use crate::eval::Evaluator;
use crate::memory::Class;
use catapult_ir::Symbol;
use catapult_solver::{Operator, Term};
use catapult_spec::Contents;

/// The words of our layout: the elements' address, their number, and the address of the last.
const STORAGE: i64 = 0;
const COUNT: i64 = 1;
const LAST: i64 = 2;
/// A copy of a container follows this many elements.
const COPIED_ELEMENTS: i64 = 8;

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Vector,
    List,
    /// Its `int` keys serve as indices.
    Map,
}

/// Each kind with its class, and what precedes the element type in the linker's names of its members.
const CLASSES: [(Kind, &str, &str); 4] = [
    (Kind::Vector, "std::vector::", "6vectorI"),
    (Kind::List, "std::list::", "4listI"),
    (Kind::List, "std::_List_base::", "10_List_baseI"),
    (Kind::Map, "std::map::", "3mapIi"),
];

/// The kind, the member's name, and whether the elements are pointers.
fn recognize(symbol: &Symbol) -> Option<(Kind, &str, bool)> {
    CLASSES.iter().find_map(|&(kind, class, mangled)| {
        let member = symbol.display.strip_prefix(class).filter(|member| !member.contains("::"))?;
        let (scope, element) = symbol.name.split_once(mangled)?;
        (scope.len() <= 16 && element.starts_with(['P', 'i'])).then(|| (kind, member, element.starts_with('P')))
    })
}

/// `None` if the callee is no member of such a container.
pub(crate) fn apply_container(eval: &mut Evaluator, invocation: &Invocation) -> Option<CallEnd> {
    let (kind, member, holds_pointers) = recognize(eval.graph.context.program.symbol(invocation.callee?))?;
    let bytes = if holds_pointers { eval.pointer_bits / 8 } else { 4 };
    let result = run_member(eval, invocation, kind, member, bytes);
    Some(result.map_or_else(|| unknown::apply_unknown(eval, invocation), CallEnd::Returns))
}

fn run_member(
    eval: &mut Evaluator,
    invocation: &Invocation,
    kind: Kind,
    member: &str,
    bytes: u32,
) -> Option<Option<Term>> {
    let (this, arguments) = invocation.arguments.split_first().filter(|_| invocation.hidden == 0)?;
    let is_constructor = matches!(member, "vector" | "list" | "map");
    let is_copy = || {
        invocation
            .declared
            .and_then(|function| function.params.get(1))
            .is_some_and(|other| other.reads_only && other.pointee_bytes >= 12)
    };
    let result = match (member, arguments) {
        (_, []) if is_constructor => {
            construct(eval, *this);
            return Some(None);
        }
        (_, &[other]) if is_constructor && is_copy() => {
            copy_container(eval, *this, other, bytes);
            return Some(None);
        }
        ("~vector" | "~list" | "~_List_base" | "~map", []) => {
            let storage = word(eval, *this, STORAGE);
            eval.graph.release(eval.at.guard, storage, Term::TRUE);
            return Some(None);
        }
        ("push_back", &[element]) => {
            append(eval, *this, element, bytes);
            return Some(None);
        }
        ("insert", &[position, count, element])
            if kind == Kind::Vector && eval.graph.values.terms.as_const(count) == Some(1) =>
        {
            (position == end(eval, *this, bytes)).then(|| append(eval, *this, element, bytes))?
        }
        ("operator[]", &[key]) => {
            let index = if kind == Kind::Map { eval.graph.load(&eval.at, key, 0, 4) } else { key };
            element_at(eval, *this, index, bytes)
        }
        ("front", []) => word(eval, *this, STORAGE),
        ("back", []) => word(eval, *this, LAST),
        ("size", []) if kind != Kind::Map => word(eval, *this, COUNT),
        ("end", []) if kind == Kind::Vector => end(eval, *this, bytes),
        ("begin" | "data", []) if kind == Kind::Vector => word(eval, *this, STORAGE),
        _ => return None,
    };
    Some(Some(result))
}

fn word(eval: &mut Evaluator, this: Term, word: i64) -> Term {
    eval.graph.load(&eval.at, this, word * i64::from(eval.pointer_bits / 8), eval.pointer_bits / 8)
}

fn set_word(eval: &mut Evaluator, this: Term, word: i64, value: Term) {
    eval.graph.store(&mut eval.at, this, word * i64::from(eval.pointer_bits / 8), value, Term::TRUE);
}

fn element_at(eval: &mut Evaluator, this: Term, index: Term, bytes: u32) -> Term {
    let storage = word(eval, this, STORAGE);
    let terms = &mut eval.graph.values.terms;
    let (index, stride) =
        (terms.resize(index, eval.pointer_bits, true), terms.constant(eval.pointer_bits, bytes.into()));
    let delta = terms.binary(Operator::Mul, index, stride);
    terms.offset(storage, delta)
}

fn end(eval: &mut Evaluator, this: Term, bytes: u32) -> Term {
    let count = word(eval, this, COUNT);
    element_at(eval, this, count, bytes)
}

fn construct(eval: &mut Evaluator, this: Term) -> Term {
    let storage = resource::new_resource(eval, eval.pointer_bits, Contents::Filled, true);
    let zero = eval.graph.values.terms.constant(eval.pointer_bits, 0);
    for (word, value) in [(STORAGE, storage), (COUNT, zero), (LAST, storage)] {
        set_word(eval, this, word, value);
    }
    storage
}

fn append(eval: &mut Evaluator, this: Term, element: Term, bytes: u32) -> Term {
    let (value, place, count) =
        (eval.graph.load(&eval.at, element, 0, bytes), end(eval, this, bytes), word(eval, this, COUNT));
    eval.graph.store(&mut eval.at, place, 0, value, Term::TRUE);
    let terms = &mut eval.graph.values.terms;
    let one = terms.constant(eval.pointer_bits, 1);
    let count = terms.binary(Operator::Add, count, one);
    set_word(eval, this, COUNT, count);
    set_word(eval, this, LAST, place);
    place
}

fn copy_container(eval: &mut Evaluator, this: Term, other: Term, bytes: u32) {
    let [from, count, last] = [STORAGE, COUNT, LAST].map(|index| word(eval, other, index));
    let to = construct(eval, this);
    let length = COPIED_ELEMENTS * i64::from(bytes);
    let is_small = match eval.graph.targets(eval.at.guard, from)[..] {
        [only] => {
            let object = eval.graph.memory.get(only.object);
            matches!(object.class, Class::Heap(_)) && object.cells.iter().all(|cell| (0..length).contains(&cell.0))
        }
        _ => false,
    };
    eval.graph.copy(&mut eval.at, to, from, is_small.then_some(length), Term::TRUE);
    let terms = &mut eval.graph.values.terms;
    let distance = terms.binary(Operator::Sub, last, from);
    let last = terms.offset(to, distance);
    set_word(eval, this, COUNT, count);
    set_word(eval, this, LAST, last);
}
