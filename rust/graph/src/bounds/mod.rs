//! Sizes: which accesses leave their objects, and which sizes of new blocks wrap.
//!
//! The evaluation only keeps a log of accesses and calls. They are checked once the graph is complete, so
//! nothing here changes what other rules see. What is found becomes an event, which the search and the judge treat
//! as any other. An access that merely cannot be proved safe makes none: see [`extreme`].

mod access;
mod calls;
mod export;
mod extreme;
mod import;
mod linear;
mod outside;
mod printed;
mod strings;
mod unset;
mod wrap;

use crate::effects::sizes::{Block, Counter, SizeDoubt};
use crate::event::{Event, Role};
use crate::graph::Graph;
use crate::graph::sizes::{Entry, Log, Overrun, Spot};
use crate::value::guard::Guard;
use catapult_solver::{Node, Term, Terms};
use catapult_spec::Use;
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

struct Checker<'g, 'a> {
    graph: &'g mut Graph<'a>,
    pointer_bits: u32,
    /// In the order they are made, and by their addresses.
    blocks: Vec<Block>,
    sizes: FxHashMap<Term, Term>,
    counters: FxHashMap<Term, Counter>,
    /// When the size of each block has wrapped, which is a defect of its own.
    wraps: FxHashMap<Term, Term>,
    /// That of the entry that is being checked.
    pass: access::Pass,
    /// The length of the memory's journal before the call that is being checked.
    journal: usize,
    strings: strings::Strings,
    copied_texts: Vec<unset::CopiedText>,
    outside: outside::Outside,
    /// What the path to the latest guard that was asked about says of numbers, and what its branches do.
    facts: (Guard, [Vec<Term>; 2]),
    /// The accesses that only a caller can check. `None` if the function has no caller.
    open: Option<export::Open>,
}

impl Graph<'_> {
    /// Adds the events of the rules about sizes, and tells callers what they can check if there are any.
    pub fn check_sizes(&mut self, has_callers: bool) {
        let Log { entries, counters, .. } = std::mem::take(&mut self.size_log);
        if entries.is_empty() {
            return;
        }
        let mut checker = Checker {
            pointer_bits: self.context.program.unit_of(self.function).pointer_bits,
            graph: self,
            blocks: Vec::new(),
            sizes: FxHashMap::default(),
            counters: counters.into_iter().map(|counter| (counter.value, counter)).collect(),
            wraps: FxHashMap::default(),
            pass: Default::default(),
            journal: 0,
            strings: Default::default(),
            copied_texts: Vec::new(),
            outside: Default::default(),
            facts: (Guard::ENTRY, Default::default()),
            open: has_callers.then(Default::default),
        };
        let rounds = access::Rounds::new(&entries);
        for (position, entry) in entries.iter().enumerate() {
            checker.pass = rounds.of(position);
            match entry {
                Entry::Access(access) => checker.check_logged(access),
                Entry::Local { spot, base, factors } => checker.add_local(*spot, *base, *factors),
                Entry::Call(call) => checker.check_call(call),
            }
        }
        checker.export();
    }
}

impl Checker<'_, '_> {
    fn terms(&mut self) -> &mut Terms {
        &mut self.graph.values.terms
    }

    fn number(&mut self, number: i64) -> Term {
        self.terms().constant(64, number.cast_unsigned())
    }

    fn all(&mut self, conditions: impl IntoIterator<Item = Term>) -> Term {
        self.terms().all(conditions)
    }

    fn conjuncts(&mut self, condition: Term) -> Vec<Term> {
        let mut conjuncts = Vec::new();
        self.terms().conjuncts(condition, &mut conjuncts);
        conjuncts.retain(|&conjunct| conjunct != Term::TRUE);
        conjuncts
    }

    fn report(&mut self, spot: Spot, kind: Use, overrun: Overrun) {
        let value = self.graph.values.hidden(self.pointer_bits);
        self.report_value(value, spot, kind, overrun);
    }

    fn report_value(&mut self, value: Term, spot: Spot, kind: Use, mut overrun: Overrun) {
        let lengths = self.measured_lengths();
        overrun.granted = self.terms().and(overrun.granted, lengths);
        let when = self.terms().and(overrun.granted, overrun.chosen);
        if when == Term::FALSE || !self.graph.context.watches(kind) {
            return;
        }
        self.graph.overruns.insert(value, overrun);
        self.graph.events.push(Event::plain(value, Role::Use(kind), when, spot.guard, spot.inst, spot.moment));
    }
}

/// The variables under some terms.
fn variables(terms: &Terms, roots: &[Term]) -> SmallVec<[Term; 4]> {
    let mut found = SmallVec::new();
    walk(terms, roots, |term| {
        found.extend(matches!(terms.node(term), Node::Var(_)).then_some(term));
        true
    });
    found
}

/// Visits each term under `roots` once, and its operands if `visit` says so.
fn walk(terms: &Terms, roots: &[Term], mut visit: impl FnMut(Term) -> bool) {
    let (mut pending, mut seen) = (SmallVec::<[Term; 16]>::from_slice(roots), FxHashSet::default());
    while let Some(term) = pending.pop() {
        let node = terms.node(term);
        if !matches!(node, Node::Const(_)) && seen.insert(term) && visit(term) {
            pending.extend(node.operands());
        }
    }
}

/// Whether one of `wanted` is under `root`.
fn mentions(terms: &Terms, root: Term, wanted: &[Term]) -> bool {
    let Some(&oldest) = wanted.iter().min() else { return false };
    fn within(terms: &Terms, term: Term, wanted: &[Term], oldest: Term) -> bool {
        term >= oldest
            && (wanted.contains(&term) || terms.node(term).operands().any(|part| within(terms, part, wanted, oldest)))
    }
    // A small term is quicker to go through as a tree.
    if terms.size(root) <= 32 {
        return within(terms, root, wanted, oldest);
    }
    let mut found = false;
    walk(terms, &[root], |term| {
        found |= wanted.contains(&term);
        !found && term > oldest
    });
    found
}

/// A pointer without the offsets that were added to it, and their sum if that is constant.
fn root_of(terms: &Terms, mut pointer: Term) -> (Term, Option<i64>) {
    let mut offset = Some(0i64);
    loop {
        pointer = terms.unmarked(pointer);
        let Node::Offset { base, delta } = terms.node(pointer) else { return (pointer, offset) };
        offset = offset.zip(terms.as_signed(delta)).and_then(|(offset, delta)| offset.checked_add(delta));
        pointer = base;
    }
}
