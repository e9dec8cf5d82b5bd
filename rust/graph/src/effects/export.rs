//! Copying terms into a function's effects. What is too large becomes an unknown of its own, so
//! a summary has a bounded size however deep the calls under it go.

use super::Effects;
use crate::value::flow::inflows;
use crate::value::{Provenance, Trail, Values, flag};
use catapult_solver::{Node, Term};
use catapult_spec::Contents;
use rustc_hash::{FxHashMap, FxHashSet};
use std::cmp::Reverse;
use std::collections::BinaryHeap;

/// The largest comparison or calculation that is copied.
const LARGEST_ATOM: u32 = 24;
/// The largest condition of one branch that is copied.
pub(crate) const LARGEST_TEST: u32 = 48;
/// The most new terms for the condition of one path.
const LARGEST_CONDITION: usize = 48;

/// The most terms of the effects, not counting variables, constants and plain tests.
const MOST_TERMS: usize = 240;
const MOST_INHERITED_ZEROS: usize = 3;
const UNCOPIED: Term = Term(u32::MAX);
const IN_EFFECTS: u32 = u32::MAX;
/// Room for the effects and the paths of most functions.
const USUAL_TERMS: usize = 256;

#[derive(Clone, Copy)]
struct Copied {
    copy: Term,
    /// The number of the last condition whose size took this term in, or [`IN_EFFECTS`].
    counted: u32,
}

pub(crate) struct Exporter {
    pub effects: Effects,
    /// The copies that the effects themselves are made of.
    pub copies: FxHashMap<Term, Term>,
    /// By term: those, and the copies made since for paths. The latter never decide what else is
    /// copied, so a path's condition is the same whichever properties are checked.
    slots: Vec<Copied>,
    conditions: FxHashMap<Term, Option<Term>>,
    pub large_tests: FxHashSet<Term>,
    /// The new objects whose contents the effects describe.
    pub described: FxHashSet<Term>,
    /// The allocations whose failure ends the program.
    pub infallible: FxHashSet<Term>,
    /// Those whose failure is known to be what the function returns.
    fallible: FxHashSet<Term>,
    /// Values that were replaced by unknowns.
    pub lost: Vec<Term>,
    /// The same, and the conditions that were.
    pub cut: Vec<Term>,
    /// The end of the terms for the outcome and the writes, which are all that a caller can test.
    pub testable: Term,
    inherited_zeros: usize,
    /// How many more terms the effects may have.
    allowance: usize,
}

/// Whether the term is copied whatever the budget: a variable, a constant, or a plain test that callers can decide.
fn is_free(values: &Values, term: Term) -> bool {
    match values.terms.node(term) {
        Node::Not(test) => values.terms.size(test) == 3 && is_free(values, test),
        Node::Compare(_, left, right) => [(left, right), (right, left)].into_iter().any(|(tested, bound)| {
            values.terms.as_const(bound).is_some()
                && matches!(
                    values.provenance(tested),
                    Some(Provenance::Param(_) | Provenance::Input { .. } | Provenance::Resource(_))
                )
        }),
        node => matches!(node, Node::Var(_)) || values.terms.as_const(term).is_some(),
    }
}

impl Exporter {
    pub fn new() -> Self {
        let mut effects = Effects {
            values: Values::default(),
            returns: Term::FALSE,
            ends_in_abort: false,
            throws: Term::FALSE,
            thrown: None,
            throws_runtime_error: false,
            result: None,
            runs_unknown_code: Term::FALSE,
            objects: Vec::new(),
            ports: Vec::new(),
            states: Default::default(),
            dispatch: Vec::new(),
            sizes: Default::default(),
            dereferenced: Vec::new(),
        };
        effects.values.terms.reserve(USUAL_TERMS);
        Exporter {
            effects,
            copies: [(Term::FALSE, Term::FALSE), (Term::TRUE, Term::TRUE)].into_iter().collect(),
            slots: Vec::new(),
            conditions: FxHashMap::default(),
            large_tests: FxHashSet::default(),
            described: FxHashSet::default(),
            infallible: FxHashSet::default(),
            fallible: FxHashSet::default(),
            lost: Vec::new(),
            cut: Vec::new(),
            testable: Term::FALSE,
            inherited_zeros: 0,
            allowance: MOST_TERMS,
        }
    }

    #[inline]
    pub fn is_too_large(&self, values: &Values, term: Term) -> bool {
        match values.terms.node(term) {
            Node::Compare(..) | Node::Binary(..) => values.terms.size(term) > LARGEST_ATOM,
            _ => values.terms.size(term) >= LARGEST_TEST && self.large_tests.contains(&term),
        }
    }

    /// Copies up to `budget` new terms of `root`: first those that carry values, then the simplest conditions.
    pub fn value(&mut self, values: &Values, root: Term, budget: usize) -> Term {
        let mut left = budget.min(self.allowance.max(4));
        let mut pending = BinaryHeap::from([(true, Reverse(0), root)]);
        let mut chosen = FxHashMap::default();
        while let Some((carries_value, _, term)) = pending.pop() {
            if self.copies.contains_key(&term) || chosen.contains_key(&term) {
                continue;
            }
            let node = values.terms.node(term);
            let is_leaf = is_free(values, term);
            let is_kept = is_leaf || left > 0 && !self.is_too_large(values, term) || values.terms.width(term) > 64;
            chosen.insert(term, is_kept);
            if !is_kept {
                self.lost.extend(carries_value.then_some(term));
                self.cut.push(term);
                continue;
            }
            if !is_leaf {
                left = left.saturating_sub(1);
                self.allowance = self.allowance.saturating_sub(1);
            }
            let edges = inflows(&values.terms, term);
            let flows = |operand| matches!(node, Node::Concat { .. }) || edges.iter().any(|edge| edge.from == operand);
            pending.extend(
                node.operands()
                    .map(|operand| (carries_value && flows(operand), Reverse(values.terms.size(operand)), operand)),
            );
        }
        let mut chosen: Vec<_> = chosen.into_iter().collect();
        chosen.sort_unstable();
        for (term, is_kept) in chosen {
            self.copy(values, term, is_kept, false);
        }
        self.copies[&root]
    }

    /// Whether [`Self::value`] would copy all of `root`.
    pub fn has_room_for(&self, values: &Values, root: Term, budget: usize) -> bool {
        let (mut left, mut pending, mut seen) = (budget.min(self.allowance.max(4)), vec![root], FxHashSet::default());
        while let Some(term) = pending.pop() {
            let node = values.terms.node(term);
            if is_free(values, term) || self.copies.contains_key(&term) || !seen.insert(term) {
                continue;
            }
            if left == 0 || self.is_too_large(values, term) {
                return false;
            }
            left -= 1;
            pending.extend(node.operands());
        }
        true
    }

    /// Says whether callers see an allocation fail, whatever conditions are cut.
    pub fn decide_failure(&mut self, values: &Values, resource: Term, can_fail: bool) {
        if can_fail {
            self.fallible.insert(resource);
        } else if let Some(&copy) = self.copies.get(&resource).filter(|_| values.has(resource, flag::POINTER)) {
            self.effects.values.make_infallible(copy);
        }
    }

    /// A caller cannot tell what a failed allocation leads to if a test of it was cut, so it never sees one fail.
    pub fn hide_untraceable_failures(&mut self, values: &Values) {
        let (mut pending, mut seen) = (self.cut.clone(), self.fallible.clone());
        while let Some(term) = pending.pop() {
            if values.has(term, flag::RESOURCE) && seen.insert(term) {
                pending.extend(values.terms.node(term).operands());
                if let Some(&copy) = self
                    .copies
                    .get(&term)
                    .filter(|_| values.has(term, flag::POINTER) && values.variable(term).is_some())
                {
                    self.effects.values.make_infallible(copy);
                }
            }
        }
    }

    pub fn condition(&mut self, values: &Values, root: Term) -> Option<Term> {
        if values.terms.size(root) as usize <= LARGEST_CONDITION {
            return Some(self.copy_later(values, root));
        }
        if let Some(&known) = self.conditions.get(&root) {
            return known;
        }
        self.make_room(values, root);
        let mut room = LARGEST_CONDITION;
        let copy = self.fits(values, root, &mut room).then(|| self.copy_later(values, root));
        self.conditions.insert(root, copy);
        copy
    }

    /// Whether there is room for the terms under `term` that the effects lack.
    fn fits(&mut self, values: &Values, term: Term, room: &mut usize) -> bool {
        let (slot, number) = (&mut self.slots[term.0 as usize], self.conditions.len() as u32 + 1);
        if slot.counted >= number {
            return true;
        }
        slot.counted = number;
        let Some(left) = room.checked_sub(1) else { return false };
        *room = left;
        self.is_too_large(values, term)
            || values.terms.node(term).fold(true, |fits, operand| fits && self.fits(values, operand, room))
    }

    fn make_room(&mut self, values: &Values, term: Term) {
        if self.slots.len() <= term.0 as usize {
            self.slots.resize(values.terms.len() * 9 / 8, Copied { copy: UNCOPIED, counted: 0 });
        }
    }

    /// Copies a condition that is known to fit.
    fn copy_later(&mut self, values: &Values, term: Term) -> Term {
        if let Some(known) = self.find(term) {
            return known;
        }
        let is_kept = !self.is_too_large(values, term);
        if is_kept {
            values.terms.node(term).fold((), |(), operand| _ = self.copy_later(values, operand));
        }
        self.copy(values, term, is_kept, true)
    }

    /// Whether a caller has a say in the term, if its operands do not matter for that. A caller sees the inputs, and
    /// the terms of the outcome and the writes. Any other unknown reaches it as a variable that none of its tests mentions.
    pub fn is_up_to_callers(&self, values: &Values, term: Term) -> Option<bool> {
        match values.provenance(term) {
            _ if self.is_testable(term) => Some(true),
            None => self.is_too_large(values, term).then_some(false),
            Some(
                Provenance::Param(_) | Provenance::Input { .. } | Provenance::Global(_) | Provenance::HandlerReturns,
            ) => Some(true),
            Some(Provenance::External | Provenance::Local) => Some(false),
            Some(_) => Some(!values.has(term, flag::HIDDEN | flag::STATE)),
        }
    }

    fn is_testable(&self, term: Term) -> bool {
        self.slots.get(term.0 as usize).is_some_and(|slot| slot.counted == IN_EFFECTS && slot.copy < self.testable)
    }

    fn find(&self, term: Term) -> Option<Term> {
        if term <= Term::TRUE {
            return Some(term);
        }
        self.slots.get(term.0 as usize).map(|slot| slot.copy).filter(|&copy| copy != UNCOPIED)
    }

    /// Copies one term whose operands have been copied, or makes an unknown for it.
    fn copy(&mut self, values: &Values, term: Term, is_kept: bool, is_later: bool) -> Term {
        if let Some(known) = self.find(term) {
            return known;
        }
        let width = values.terms.width(term);
        let operand = |operand| self.find(operand).expect("operands are copied first");
        let copy = match values.terms.node(term) {
            _ if !is_kept => self.effects.values.hidden(width),
            Node::Var(_) => self.copy_variable(values, term, is_later),
            // Each zero that remembers its place is a source of its own in every caller.
            Node::Mark { value, .. }
                if values.terms.as_const(value).is_some()
                    && values.trail(term).len() > 1
                    && self.inherited_zeros == MOST_INHERITED_ZEROS =>
            {
                operand(value)
            }
            Node::Mark { value, .. } => {
                let value = operand(value);
                self.inherited_zeros +=
                    usize::from(values.terms.as_const(term).is_some() && values.trail(term).len() > 1);
                self.effects.values.mark(value, values.trail(term).into())
            }
            node => {
                let node = node.map(operand);
                let terms = &mut self.effects.values.terms;
                if is_later { terms.build_simplified(node, width) } else { terms.build(node, width) }
            }
        };
        self.make_room(values, term);
        self.slots[term.0 as usize].copy = copy;
        if !is_later {
            self.copies.insert(term, copy);
            self.slots[term.0 as usize].counted = IN_EFFECTS;
        }
        copy
    }

    fn copy_variable(&mut self, values: &Values, term: Term, is_later: bool) -> Term {
        let variable = values.variable(term).expect("a variable");
        let width = values.terms.width(term);
        let provenance = match variable.provenance {
            Provenance::Local => return self.effects.values.hidden(width),
            Provenance::Input { base, offset } => {
                Provenance::Input { base: self.copy(values, base, true, is_later), offset }
            }
            Provenance::Resource(Contents::Uninit | Contents::Zeroed) if !self.described.contains(&term) => {
                Provenance::Resource(Contents::Filled)
            }
            // A caller answers for the failures of its callee's library calls, but not for those further down.
            Provenance::Outcome => Provenance::External,
            provenance => provenance,
        };
        let trail = if is_later { Trail::new() } else { variable.trail.clone() };
        let is_infallible = self.infallible.contains(&term) && values.has(term, flag::POINTER);
        let dropped = flag::PRESUMED | if is_infallible { flag::RESOURCE } else { 0 };
        let added = if variable.provenance == Provenance::External { flag::STATE } else { 0 };
        self.effects.values.fresh(width, provenance, values.terms.flags(term) & !dropped | added, trail)
    }
}
