//! Standard containers of pointers and `int`s, which are followed as plain arrays.
//!
//! Their real code is too large for a summary to keep track of an element. So none of it is used:
//! the common members work on a layout of our own, and the others count as unknown functions.

use super::Builder;
use super::call::{Invocation, Outcome};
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

impl Builder<'_, '_> {
    /// `None` if the callee is no member of such a container.
    pub(super) fn apply_container(&mut self, invocation: &Invocation) -> Option<Outcome> {
        let (kind, member, holds_pointers) = recognize(self.graph.context.program.symbol(invocation.callee?))?;
        let bytes = if holds_pointers { self.pointer_bits / 8 } else { 4 };
        let result = self.run_member(invocation, kind, member, bytes);
        Some(result.map_or_else(|| self.apply_unknown(invocation), Outcome::Returns))
    }

    fn run_member(&mut self, invocation: &Invocation, kind: Kind, member: &str, bytes: u32) -> Option<Option<Term>> {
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
                self.construct(*this);
                return Some(None);
            }
            (_, &[other]) if is_constructor && is_copy() => {
                self.copy_container(*this, other, bytes);
                return Some(None);
            }
            ("~vector" | "~list" | "~_List_base" | "~map", []) => {
                let storage = self.word(*this, STORAGE);
                self.graph.release(self.at.guard, storage, Term::TRUE);
                return Some(None);
            }
            ("push_back", &[element]) => {
                self.append(*this, element, bytes);
                return Some(None);
            }
            ("insert", &[position, count, element])
                if kind == Kind::Vector && self.graph.values.terms.as_const(count) == Some(1) =>
            {
                (position == self.end(*this, bytes)).then(|| self.append(*this, element, bytes))?
            }
            ("operator[]", &[key]) => {
                let index = if kind == Kind::Map { self.graph.load(&self.at, key, 0, 4) } else { key };
                self.element(*this, index, bytes)
            }
            ("front", []) => self.word(*this, STORAGE),
            ("back", []) => self.word(*this, LAST),
            ("size", []) if kind != Kind::Map => self.word(*this, COUNT),
            ("end", []) if kind == Kind::Vector => self.end(*this, bytes),
            ("begin" | "data", []) if kind == Kind::Vector => self.word(*this, STORAGE),
            _ => return None,
        };
        Some(Some(result))
    }

    fn word(&mut self, this: Term, word: i64) -> Term {
        self.graph.load(&self.at, this, word * i64::from(self.pointer_bits / 8), self.pointer_bits / 8)
    }

    fn set_word(&mut self, this: Term, word: i64, value: Term) {
        self.graph.store(&mut self.at, this, word * i64::from(self.pointer_bits / 8), value, Term::TRUE);
    }

    fn element(&mut self, this: Term, index: Term, bytes: u32) -> Term {
        let storage = self.word(this, STORAGE);
        let terms = &mut self.graph.values.terms;
        let (index, stride) =
            (terms.resize(index, self.pointer_bits, true), terms.constant(self.pointer_bits, bytes.into()));
        let delta = terms.binary(Operator::Mul, index, stride);
        terms.offset(storage, delta)
    }

    fn end(&mut self, this: Term, bytes: u32) -> Term {
        let count = self.word(this, COUNT);
        self.element(this, count, bytes)
    }

    fn construct(&mut self, this: Term) -> Term {
        let storage = self.new_resource(self.pointer_bits, Contents::Filled, true);
        let zero = self.graph.values.terms.constant(self.pointer_bits, 0);
        for (word, value) in [(STORAGE, storage), (COUNT, zero), (LAST, storage)] {
            self.set_word(this, word, value);
        }
        storage
    }

    fn append(&mut self, this: Term, element: Term, bytes: u32) -> Term {
        let (value, place, count) =
            (self.graph.load(&self.at, element, 0, bytes), self.end(this, bytes), self.word(this, COUNT));
        self.graph.store(&mut self.at, place, 0, value, Term::TRUE);
        let terms = &mut self.graph.values.terms;
        let one = terms.constant(self.pointer_bits, 1);
        let count = terms.binary(Operator::Add, count, one);
        self.set_word(this, COUNT, count);
        self.set_word(this, LAST, place);
        place
    }

    fn copy_container(&mut self, this: Term, other: Term, bytes: u32) {
        let [from, count, last] = [STORAGE, COUNT, LAST].map(|word| self.word(other, word));
        let to = self.construct(this);
        let length = COPIED_ELEMENTS * i64::from(bytes);
        let is_small = match self.graph.targets(self.at.guard, from)[..] {
            [only] => {
                let object = self.graph.memory.get(only.object);
                matches!(object.class, Class::Heap(_)) && object.cells.iter().all(|cell| (0..length).contains(&cell.0))
            }
            _ => false,
        };
        self.graph.copy(&mut self.at, to, from, is_small.then_some(length), Term::TRUE);
        let terms = &mut self.graph.values.terms;
        let distance = terms.binary(Operator::Sub, last, from);
        let last = terms.offset(to, distance);
        self.set_word(this, COUNT, count);
        self.set_word(this, LAST, last);
    }
}
