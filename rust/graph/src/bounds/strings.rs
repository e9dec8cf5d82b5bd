//! The lengths of strings: counted where their characters are known, and otherwise as a call has measured or left them.

use super::{Checker, Spot, root_of};
use crate::effects::sizes::{Incoming, Text};
use crate::memory::ghost::DATA_END;
use crate::memory::{Class, ObjectId, State};
use crate::value::Provenance;
use crate::value::guard::Guard;
use catapult_solver::{Node, Term};
use rustc_hash::FxHashMap;

const LONGEST_STRING: i64 = 1024;
/// How many branches may decide what a string is.
const MOST_CHOICES: usize = 2;
/// How many of the latest lengths, and of the changes to memory since one, are searched.
const MOST_LENGTHS: usize = 32;
const MOST_CHANGES: usize = 512;
const LARGEST_REWRITE: u32 = 200;
/// No length comes near the end of the address space.
const LENGTH_BITS: u32 = 62;

#[derive(Default)]
pub(super) struct Strings {
    known: Vec<Known>,
    /// Variables that are lengths, with the terms that they equal.
    equals: Vec<(Term, Term)>,
    rewritten: FxHashMap<Term, Term>,
    pub incoming: Vec<Incoming>,
}

struct Known {
    string: Text,
    length: Term,
    guard: Guard,
    /// The length of the memory's journal at the time.
    since: usize,
}

/// The memory before a call.
#[derive(Clone, Copy)]
pub(super) struct Before<'s> {
    pub spot: Spot,
    pub state: &'s State,
    pub journal: usize,
}

impl Checker<'_, '_> {
    /// The number of characters before the terminator, as a term of 64 bits.
    pub(super) fn length_of(&mut self, before: Before, string: Text) -> Term {
        self.known_length(before, string, 0).unwrap_or_else(|| {
            let length = self.graph.values.hidden(LENGTH_BITS);
            self.name_length(before, string, length)
        })
    }

    /// Notes that `variable` is the length of the string.
    pub(super) fn measure(&mut self, before: Before, string: Text, variable: Term) {
        match self.known_length(before, string, 0) {
            Some(length) => {
                let (width, length) = (self.terms().width(variable), self.with_lengths(length));
                let length = self.terms().resize(length, width, false);
                if length != variable {
                    self.strings.equals.push((variable, length));
                    self.strings.rewritten.clear();
                }
            }
            None => _ = self.name_length(before, string, variable),
        }
    }

    pub(super) fn set_length(&mut self, guard: Guard, since: usize, string: Text, length: Term) {
        let string = Text { pointer: self.terms().unmarked(string.pointer), ..string };
        self.strings.known.push(Known { string, length, guard, since });
    }

    fn name_length(&mut self, before: Before, string: Text, variable: Term) -> Term {
        let length = self.terms().resize(variable, 64, false);
        self.set_length(before.spot.guard, before.journal, string, length);
        let base = root_of(self.terms(), string.pointer).0;
        if self.graph.values.is_input(base) && !self.has_changed(base, 0..before.journal) {
            self.strings.incoming.push(Incoming { string, length: variable });
        }
        self.note_length(string.pointer, variable);
        length
    }

    pub(super) fn has_changed(&self, base: Term, changes: std::ops::Range<usize>) -> bool {
        let (memory, object) = (&self.graph.memory, self.graph.memory.find(base));
        let changes = memory.journal.get(changes).unwrap_or_default();
        changes.len() > MOST_CHANGES || changes.iter().any(|&(id, low, _)| Some(id) == object && low < DATA_END)
    }

    fn known_length(&mut self, before: Before, string: Text, depth: usize) -> Option<Term> {
        let guard = before.spot.guard;
        let pointer = self.terms().unmarked(string.pointer);
        let (string, (base, offset)) = (Text { pointer, ..string }, root_of(self.terms(), pointer));
        let mut latest = self.strings.known.iter().rev().take(MOST_LENGTHS);
        if let Some(known) = latest.find(|known| known.string == string && self.graph.leads_to(known.guard, guard)) {
            let bases = crate::value::flow::leaves(&self.graph.values.terms, base);
            if !bases.iter().any(|&base| self.has_changed(base, known.since..before.journal)) {
                return Some(known.length);
            }
        }
        if let Node::Ite(condition, then, otherwise) = self.terms().node(pointer) {
            (depth < MOST_CHOICES).then_some(())?;
            let [then, otherwise] =
                [then, otherwise].map(|pointer| self.known_length(before, Text { pointer, ..string }, depth + 1));
            return match self.graph.guards.decide(&mut self.graph.values.terms, guard, condition) {
                Some(holds) => {
                    if holds {
                        then
                    } else {
                        otherwise
                    }
                }
                None => Some(self.terms().ite(condition, then?, otherwise?)),
            };
        }
        let object = match self.graph.values.provenance(base)? {
            Provenance::Global(_) => self.graph.memory.object(&self.graph.values, base),
            _ => self.graph.memory.find(base)?,
        };
        let is_own = matches!(self.graph.memory.get(object).class, Class::Local | Class::Heap(_) | Class::Constant(_));
        is_own.then(|| self.count(before, (object, offset?), string.characters.bytes(), &mut Vec::new()))?
    }

    /// Counts the characters at a place, given how some branches went.
    fn count(
        &mut self,
        before: Before,
        place: (ObjectId, i64),
        bytes: u32,
        taken: &mut Vec<(Term, bool)>,
    ) -> Option<Term> {
        for length in 0..LONGEST_STRING {
            let (graph, offset) = (&mut *self.graph, place.1.checked_add(length * i64::from(bytes))?);
            let mut character = graph.memory.read(&mut graph.values, before.state, place.0, offset, bytes);
            while let Node::Ite(condition, then, otherwise) = self.terms().node(character) {
                let decided = self.graph.guards.decide(&mut self.graph.values.terms, before.spot.guard, condition);
                let Some(holds) = decided.or(taken.iter().find(|arm| arm.0 == condition).map(|arm| arm.1)) else {
                    (taken.len() < MOST_CHOICES).then_some(())?;
                    let [then, otherwise] = [true, false].map(|holds| {
                        taken.push((condition, holds));
                        let length = self.count(before, place, bytes, taken);
                        taken.pop();
                        length
                    });
                    return Some(self.terms().ite(condition, then?, otherwise?));
                };
                character = if holds { then } else { otherwise };
            }
            if self.terms().as_const(character)? == 0 {
                return Some(self.number(length));
            }
        }
        None
    }

    /// `term` with the known lengths in the place of the calls that measured them.
    pub(super) fn with_lengths(&mut self, term: Term) -> Term {
        let is_concerned = self.strings.equals.iter().any(|known| known.0 <= term);
        if !is_concerned || self.terms().size(term) > LARGEST_REWRITE {
            return term;
        }
        if let Some(&known) = self.strings.rewritten.get(&term) {
            return known;
        }
        let rewritten = match self.terms().node(term) {
            Node::Var(_) => self.strings.equals.iter().find(|known| known.0 == term).map_or(term, |known| known.1),
            node => match node.map(|operand| self.with_lengths(operand)) {
                same if same == node => term,
                node => {
                    let width = self.terms().width(term);
                    self.terms().build(node, width)
                }
            },
        };
        self.strings.rewritten.insert(term, rewritten);
        rewritten
    }

    /// That each call which measured a known length gave it.
    pub(super) fn measured_lengths(&mut self) -> Term {
        let terms = &mut self.graph.values.terms;
        self.strings.equals.iter().fold(Term::TRUE, |all, &(variable, length)| {
            let is_same = terms.eq(variable, length);
            terms.and(all, is_same)
        })
    }
}
