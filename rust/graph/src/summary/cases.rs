//! The cases of a function: it throws, or its result is null or not, or negative, zero or positive, or
//! one of a few codes.
//!
//! A condition that is too large for the summary becomes an unknown, and so would lose its tie to the result:
//!
//! ```c
//! if (list_push(list, item) < 0)   // did it keep `item`?
//! ```
//!
//! So such a condition is told once for each case, and approximated only in those where it can go both ways.

use super::Summarizer;
use super::arguments::needed_of_arguments;
use crate::program::result_type;
use crate::value::arms::arms;
use crate::value::{Provenance, Values, flag};
use catapult_ir::Type;
use catapult_solver::{Node, Solver, Term, Verdict};
use rustc_hash::FxHashMap;
use std::collections::BTreeSet;

/// The most questions that one summary puts to the solver. After those, anything is taken to be possible.
const MOST_QUERIES: u32 = 96;
/// A result that is always one of at most this many positive constants, zero or negative has a case for each.
const MOST_CODES: usize = 6;
/// The largest condition that is told as it is, and the largest bound on one that is not.
const LARGEST_DETAIL: usize = 24;

#[derive(Clone, Copy)]
pub(super) struct Case {
    /// In the graph's terms, and in those of the effects.
    pub holds: Term,
    pub told: Term,
    /// It is plainly how the function says that it failed.
    pub is_failure: bool,
}

#[derive(Default)]
pub(super) struct Cases {
    pub result: Option<Term>,
    pub throws: Option<Term>,
    /// The told result has lost some of its conditions.
    pub is_result_cut: bool,
    list: Option<Vec<Case>>,
    solver: Option<Solver>,
    /// That the allocations whose failure ends the program have succeeded.
    survived: Vec<Term>,
    queries: u32,
    bounds: FxHashMap<(Term, bool, usize), Term>,
}

/// The cases of a result, with the usual sign of failure last.
pub(super) fn classes(values: &mut Values, result: Term, is_pointer: bool) -> Vec<Term> {
    let (is_zero, width) = (values.is_null(result), values.terms.width(result));
    if is_pointer || width == 1 {
        return vec![values.terms.not(is_zero), is_zero];
    }
    let zero = values.terms.constant(width, 0);
    vec![is_zero, values.terms.slt(zero, result), values.terms.slt(result, zero)]
}

/// Gives each of the `codes` a case of its own, before the other positive numbers.
fn split_positive(values: &mut Values, result: Term, codes: &[i64], classes: &mut Vec<Term>) {
    for &code in codes {
        let code = values.terms.constant(values.terms.width(result), code as u64);
        let (is_code, rest) = (values.terms.eq(result, code), classes.len() - 2);
        let is_other = values.terms.not(is_code);
        classes[rest] = values.terms.and(classes[rest], is_other);
        classes.insert(rest, is_code);
    }
}

impl Summarizer<'_, '_> {
    /// Tells callers that a condition in the terms of the effects does not hold when the function returns.
    pub(super) fn rule_out(&mut self, told: Term) {
        let effects = &mut self.graph.exporter.effects;
        let is_other = effects.values.terms.not(told);
        effects.returns = effects.values.terms.and(effects.returns, is_other);
    }

    /// False only if the conditions surely cannot hold together at the function's end.
    pub(super) fn may(&mut self, conditions: &[Term]) -> bool {
        self.ask(conditions) != Some(false)
    }

    /// Whether they can, if the solver finds out.
    pub(super) fn ask(&mut self, conditions: &[Term]) -> Option<bool> {
        let (cases, values) = (&mut self.cases, &mut self.graph.values);
        match values.terms.all(conditions.iter().copied()) {
            all @ (Term::FALSE | Term::TRUE) => return Some(all == Term::TRUE),
            _ if cases.queries == MOST_QUERIES => return None,
            _ => cases.queries += 1,
        }
        let solver = cases.solver.get_or_insert_with(|| {
            values.terms.conjuncts(self.graph.guards.exact(self.at.guard), &mut cases.survived);
            cases.survived.retain(|&fact| values.has(fact, flag::RESOURCE) && values.terms.size(fact) <= 128);
            Solver::quick()
        });
        let mut query = cases.survived.clone();
        conditions.iter().for_each(|&condition| values.terms.conjuncts(condition, &mut query));
        match solver.check(&values.terms, &query) {
            Verdict::Sat(_) => Some(true),
            Verdict::Unsat => Some(false),
            Verdict::Unknown => None,
        }
    }

    /// The cases that can occur; there is at least one. Callers are told that the others do not.
    pub(super) fn cases(&mut self) -> Vec<Case> {
        if let Some(list) = &self.cases.list {
            return list.clone();
        }
        let mut list = Vec::new();
        for case in self.all_cases() {
            if self.may(&[case.holds]) {
                list.push(case);
            } else {
                self.rule_out(case.told);
            }
        }
        list.extend(list.is_empty().then_some(Case { holds: Term::TRUE, told: Term::TRUE, is_failure: false }));
        self.cases.list.insert(list).clone()
    }

    pub(super) fn all_cases(&mut self) -> Vec<Case> {
        let (ty, throws) = (result_type(self.function), self.cases.throws.unwrap_or(Term::FALSE));
        let (values, effects) = (&mut self.graph.values, &mut self.graph.exporter.effects);
        let mut cases = vec![Case { holds: Term::TRUE, told: Term::TRUE, is_failure: false }];
        if let (Some(result), Some(told), Type::Pointer | Type::Int { bits: ..=64 }) =
            (self.cases.result, effects.result, ty)
        {
            let is_pointer = ty == Type::Pointer;
            let (mut own, mut seen) =
                (classes(values, result, is_pointer), classes(&mut effects.values, told, is_pointer));
            let arms = (own.len() == 3).then(|| arms(&mut values.terms, result)).flatten().unwrap_or_default();
            let constants: BTreeSet<Option<i64>> = arms.iter().map(|arm| values.terms.as_signed(arm.base)).collect();
            let codes: Vec<i64> = constants.iter().flatten().copied().filter(|&code| code > 0).collect();
            if !constants.contains(&None) && (2..=MOST_CODES).contains(&codes.len()) {
                split_positive(values, result, &codes, &mut own);
                split_positive(&mut effects.values, told, &codes, &mut seen);
            }
            cases = own.into_iter().zip(seen).map(|(holds, told)| Case { holds, told, is_failure: false }).collect();
            // Without a negative constant, nothing says whether 0 is the success or the failure.
            let has_error_code = constants.iter().flatten().any(|&code| code < 0);
            cases.last_mut().expect("a case").is_failure = is_pointer || has_error_code;
        }
        if throws != Term::FALSE {
            let (returns, told_returns) = (values.terms.not(throws), effects.values.terms.not(effects.throws));
            for case in &mut cases {
                case.holds = values.terms.and(case.holds, returns);
                case.told = effects.values.terms.and(case.told, told_returns);
            }
            cases.push(Case { holds: throws, told: effects.throws, is_failure: true });
        }
        cases
    }

    /// A term of the effects that is `of(case)` in each case.
    pub(super) fn by_case(&mut self, mut of: impl FnMut(&mut Self, Case) -> Term) -> Term {
        let mut told = None;
        for case in self.cases().into_iter().rev() {
            let here = of(self, case);
            told = Some(told.map_or(here, |rest| self.graph.exporter.effects.values.terms.ite(case.told, here, rest)));
        }
        told.expect("a case")
    }

    /// `approximated`, which is what callers would be told of `condition`, but false in the cases where that cannot hold.
    pub(super) fn ruled_out_by_case(&mut self, condition: Term, approximated: Term) -> Term {
        self.by_case(
            |summarizer, case| if summarizer.may(&[case.holds, condition]) { approximated } else { Term::FALSE },
        )
    }

    /// `condition` in the terms of the effects: as it is if it fits, and otherwise an unknown between its bounds.
    pub(super) fn approximated(&mut self, condition: Term) -> Term {
        if self.graph.exporter.has_room_for(&self.graph.values, condition, LARGEST_DETAIL) {
            return self.export(condition, LARGEST_DETAIL);
        }
        let [if_true, if_false] = [true, false].map(|holds| {
            let bound = self.bound(condition, holds, LARGEST_DETAIL);
            self.export(bound, LARGEST_DETAIL)
        });
        let needed = needed_of_arguments(&mut self.graph.values, condition);
        let needed = self.export(needed, 2 * LARGEST_DETAIL);
        self.graph.exporter.cut.push(condition);
        let told = &mut self.graph.exporter.effects.values;
        let (unknown, is_sure) = (told.hidden(1), told.terms.not(if_false));
        let either = told.terms.or(is_sure, unknown);
        let allowed = told.terms.and(needed, if_true);
        told.terms.and(allowed, either)
    }

    /// A condition no larger than `room` that `fact` implies, or that its failing does, and that speaks only of what callers know.
    pub(super) fn bound(&mut self, fact: Term, holds: bool, room: usize) -> Term {
        if let Some(&known) = self.cases.bounds.get(&(fact, holds, room)) {
            return known;
        }
        let is_small = |values: &Values, term| values.terms.size(term) as usize <= room;
        let bound = match self.graph.values.terms.node(fact) {
            _ if is_small(&self.graph.values, fact) && self.is_known_to_callers(fact) => {
                if holds {
                    fact
                } else {
                    self.graph.values.terms.not(fact)
                }
            }
            Node::Not(inner) => self.bound(inner, !holds, room),
            node @ (Node::And(left, right) | Node::Or(left, right)) => {
                let [left, right] = [left, right].map(|part| self.bound(part, holds, room));
                let (values, needs_both) = (&mut self.graph.values, matches!(node, Node::And(..)) == holds);
                let whole = if needs_both { values.terms.and(left, right) } else { values.terms.or(left, right) };
                // The earlier part is the more likely to test an argument.
                let fallback = if needs_both { left.min(right) } else { Term::TRUE };
                if is_small(values, whole) { whole } else { fallback }
            }
            _ => Term::TRUE,
        };
        self.cases.bounds.insert((fact, holds, room), bound);
        bound
    }

    fn is_known_to_callers(&self, term: Term) -> bool {
        let values = &self.graph.values;
        self.graph.exporter.copies.contains_key(&term)
            || match values.provenance(term) {
                Some(provenance) => {
                    matches!(
                        provenance,
                        Provenance::Param(_)
                            | Provenance::Input { .. }
                            | Provenance::Global(_)
                            | Provenance::HandlerReturns
                    )
                }
                None => values.terms.node(term).operands().all(|operand| self.is_known_to_callers(operand)),
            }
    }
}
