//! Numbers from outside the program: read into memory, or returned by a function that parses them. Since values are
//! terms, whatever is computed from them alone is from outside too.

use super::{Checker, SizeDoubt, Spot, mentions, root_of, variables, walk};
use crate::effects::sizes::Input;
use crate::value::guard::Guard;
use crate::value::{Provenance, Trail, flag};
use catapult_solver::{Node, Term};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use std::ops::Range;

const LARGEST_NUMBER: u32 = 200;

#[derive(Default)]
pub(super) struct Outside {
    pub numbers: FxHashMap<Term, Input>,
    pub buffers: Vec<Buffer>,
    looks: Vec<Look>,
}

/// Memory that was filled from outside.
pub(super) struct Buffer {
    pub base: Term,
    pub range: Range<i64>,
    pub input: Input,
    /// The first term that can have been read from it.
    since: Term,
    /// Nothing limits the length of the string in it.
    is_endless: bool,
}

/// A call or a look-up in a table, whose result may depend on `arguments` in ways that its terms do not show.
struct Look {
    arguments: SmallVec<[Term; 4]>,
    results: Range<Term>,
}

impl Checker<'_, '_> {
    /// Notes that what `pointer` points to has come from outside: `bytes` of it, or all the rest.
    pub(super) fn receive(&mut self, pointer: Term, bytes: Option<i64>, input: Input, since: Term) {
        let (base, offset) = root_of(self.terms(), pointer);
        let bases = crate::value::flow::leaves(self.terms(), base);
        for &base in bases.iter().filter(|_| bases.len() == 1) {
            // At an unknown place in a struct, it is some array that is filled.
            let Some(start) = offset.or(self.sizes.contains_key(&base).then_some(0)) else { continue };
            let range = start..bytes.map_or(i64::MAX, |bytes| start.saturating_add(bytes));
            let is_endless = self.graph.values.provenance(base) == Some(Provenance::Static);
            let input = Input { buffer: Some(base), ..input.clone() };
            self.outside.buffers.push(Buffer { base, range, input, since, is_endless });
        }
    }

    /// Notes that the program has put something of its own there.
    pub(super) fn overwrite(&mut self, pointer: Term) {
        while let Some(position) = self.buffer_at(pointer) {
            self.outside.buffers.remove(position);
        }
    }

    pub(super) fn buffer_at(&self, pointer: Term) -> Option<usize> {
        let terms = &self.graph.values.terms;
        let (mut base, offset) = (!self.outside.buffers.is_empty()).then(|| root_of(terms, pointer))?;
        if let [only] = crate::value::flow::leaves(terms, base)[..] {
            base = only;
        }
        let is_inside = |range: &Range<i64>| offset.map_or(range.start == 0, |offset| range.contains(&offset));
        self.outside.buffers.iter().rposition(|buffer| buffer.base == base && is_inside(&buffer.range))
    }

    /// Where the text at `pointer` has come from, if from outside.
    pub(super) fn input_at(&self, pointer: Term) -> Option<Input> {
        let argument = || self.is_argument(pointer).then(|| Input { trail: Trail::new(), doubt: None, buffer: None });
        self.buffer_at(pointer).map(|position| self.outside.buffers[position].input.clone()).or_else(argument)
    }

    fn is_argument(&self, pointer: Term) -> bool {
        self.graph.is_program_argument(self.graph.values.terms.unmarked(pointer))
    }

    pub(super) fn note_load(&mut self, pointer: Term, value: Term) {
        if self.outside.buffers.is_empty() && self.outside.numbers.is_empty() {
            return;
        }
        let values = &self.graph.values;
        if !values.has(value, flag::HIDDEN) || values.terms.size(value) > 8 {
            return;
        }
        if values.variable(value).is_some() && root_of(&values.terms, pointer).1.is_none() {
            self.note_look(&[pointer], value..Term(value.0 + 1));
        }
        let Some(position) = self.buffer_at(pointer) else { return };
        let (values, buffer) = (&self.graph.values, &self.outside.buffers[position]);
        for part in variables(&values.terms, &[value]) {
            let is_new = part >= buffer.since && !values.has(part, flag::PRESUMED | flag::UNINIT);
            if is_new && values.provenance(part) == Some(Provenance::Hidden) && !self.counters.contains_key(&part) {
                self.outside.numbers.entry(part).or_insert_with(|| buffer.input.clone());
            }
        }
    }

    /// The user chooses the length of an argument of the program, or of a variable of its environment.
    pub(super) fn note_length(&mut self, pointer: Term, length: Term) {
        let is_endless = |position: usize| self.outside.buffers[position].is_endless;
        if self.is_argument(pointer) || self.buffer_at(pointer).is_some_and(is_endless) {
            self.outside.numbers.extend(self.input_at(pointer).map(|input| (length, input)));
        }
    }

    pub(super) fn note_look(&mut self, arguments: &[Term], results: Range<Term>) {
        if !self.outside.buffers.is_empty() || !self.outside.numbers.is_empty() {
            self.outside.looks.push(Look { arguments: arguments.into(), results });
        }
    }

    /// `number` as it is on a path where outside input gets into it. Adds the conditions of that path to `choices`.
    pub(super) fn outside_arms(&mut self, guard: Guard, number: Term, choices: &mut Vec<Term>) -> Term {
        let terms = &self.graph.values.terms;
        let (node, width) = (terms.node(number), terms.width(number));
        let is_own = |variable: &Term| !self.outside.numbers.contains_key(variable);
        if width == 1 || !variables(terms, &[number]).iter().any(is_own) {
            return number;
        }
        let Node::Ite(condition, then, otherwise) = node else {
            let chosen = node.map(|operand| self.outside_arms(guard, operand, choices));
            return if chosen == node { number } else { self.terms().build(chosen, width) };
        };
        for (taken, arm) in [(condition, then), (self.terms().not(condition), otherwise)] {
            if self.has_outside_arm(arm) && !self.graph.refutes(guard, taken) {
                choices.push(taken);
                return self.outside_arms(guard, arm, choices);
            }
        }
        number
    }

    /// Whether outside input is in the value, and not only in a condition that chooses it.
    fn has_outside_arm(&self, number: Term) -> bool {
        let (terms, mut found) = (&self.graph.values.terms, false);
        walk(terms, &[number], |term| {
            found |= self.outside.numbers.contains_key(&term);
            terms.width(term) > 1
        });
        found
    }

    /// Whether `parts` are all from outside, and no test on the way compares them with anything that is not.
    pub(super) fn is_left_to_outside(&mut self, guard: Guard, when: Term, parts: &[Term]) -> bool {
        let (terms, numbers) = (&self.graph.values.terms, &self.outside.numbers);
        if numbers.is_empty() || parts.iter().any(|&part| terms.size(part) > LARGEST_NUMBER) {
            return false;
        }
        let free = variables(terms, parts);
        if free.is_empty() || !free.iter().all(|variable| numbers.contains_key(variable)) {
            return false;
        }
        let oldest = free.iter().copied().min().unwrap_or(Term::FALSE);
        let mut tests = Vec::new();
        walk(terms, &[self.graph.exact(guard), when], |term| {
            let is_test = matches!(terms.node(term), Node::Compare(..));
            tests.extend((is_test && term > oldest).then_some(term));
            !is_test && term > oldest
        });
        tests.into_iter().all(|test| {
            let test = self.with_lengths(test);
            let terms = &self.graph.values.terms;
            let is_free =
                |variable: &Term| self.outside.numbers.contains_key(variable) || self.counters.contains_key(variable);
            !mentions(terms, test, &free) || variables(terms, &[test]).iter().all(is_free)
        })
    }

    /// Where the `free` variables come from, and the worst doubt that they can be anything at `spot`.
    pub(super) fn input_of(&self, spot: Spot, when: Term, free: &[Term]) -> (Trail, Option<SizeDoubt>) {
        let (values, numbers) = (&self.graph.values, &self.outside.numbers);
        let inputs: SmallVec<[&Input; 2]> = free.iter().filter_map(|variable| numbers.get(variable)).collect();
        let Some(first) = inputs.first() else { return (Trail::new(), None) };
        let watched: Vec<Term> = free.iter().copied().chain(inputs.iter().filter_map(|input| input.buffer)).collect();
        let mut tested = variables(&values.terms, &[self.graph.exact(spot.guard), when]);
        tested.retain(|variable| !numbers.contains_key(variable) && !values.has(*variable, flag::POINTER));
        let is_check = |look: &Look| {
            tested.iter().any(|variable| look.results.contains(variable))
                && look.arguments.iter().any(|&argument| mentions(&values.terms, argument, &watched))
        };
        let checked = self.outside.looks.iter().any(is_check).then_some(SizeDoubt::MaybeChecked);
        (first.trail.clone(), inputs.iter().map(|input| input.doubt).max().flatten().max(checked))
    }
}
