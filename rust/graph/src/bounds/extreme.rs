//! How far the program's own constants and tests let an access go.
//!
//! ```c
//! char name[16];
//! if (length <= 16) name[length] = 0;      // The test says that `length` can be 16.
//! for (i = 0; i < 32; i++) name[i] = 0;    // The counter gets to 31.
//! name[getc(file)] = 0;                    // The file decides.
//! name[s->length] = 0;                     // Nothing says that it is too large.
//! ```
//!
//! The excess of an access over its object is a sum. Each part of it is replaced by the limit that a test on the way
//! sets, or by each arm if it is a choice, until a constant is left or only numbers from outside.

use super::linear::{Inequality, Linear};
use super::{Checker, mentions};
use crate::value::Provenance;
use crate::value::guard::Guard;
use catapult_solver::{Node, Term};
use smallvec::SmallVec;

/// How many sums are looked at for one side of one access, and how many tests are combined.
const MOST_STEPS: u32 = 24;
const MOST_LIMITS: usize = 3;
/// Larger conditions are not searched for limits.
const LARGEST_FACT: u32 = 96;
const LARGEST_ALTERNATIVES: u32 = 16;

/// A way for the excess to be positive.
#[derive(Clone, Default)]
pub(super) struct Extreme {
    /// What is left of it: a constant, or a sum of numbers from outside.
    pub excess: Linear,
    /// That each value is at the limit which its test sets.
    pub limits: SmallVec<[Term; MOST_LIMITS]>,
    /// The values that were taken to their limits.
    pub limited: SmallVec<[Term; MOST_LIMITS]>,
    /// The conditions of the arms that were taken.
    pub choices: SmallVec<[Term; 2]>,
    /// Some limit is one that the value need not get near.
    pub is_loose: bool,
    used: SmallVec<[Term; MOST_LIMITS]>,
}

#[derive(Clone, Copy)]
struct Fact {
    term: Term,
    /// It is not just one of two alternatives.
    is_sure: bool,
    /// A branch on the way says so, and not only a model or a callee's assertion.
    is_tested: bool,
}

enum Reach {
    Inside,
    Unknown,
    Outside(Box<Extreme>),
}

pub(super) struct Search {
    guard: Guard,
    /// What holds besides the path to `guard`.
    when: Term,
    steps: u32,
}

impl Checker<'_, '_> {
    pub(super) fn extreme(&mut self, guard: Guard, when: Term, excess: Linear) -> Option<Extreme> {
        match self.reach(&mut Search { guard, when, steps: 0 }, Extreme { excess, ..Extreme::default() }) {
            Reach::Outside(extreme) => Some(*extreme),
            Reach::Inside | Reach::Unknown => None,
        }
    }

    fn reach(&mut self, search: &mut Search, so_far: Extreme) -> Reach {
        search.steps += 1;
        let Some(&(part, factor)) = so_far.excess.parts.last() else {
            return if so_far.excess.constant > 0 { Reach::Outside(Box::new(so_far)) } else { Reach::Inside };
        };
        if search.steps > MOST_STEPS {
            return Reach::Unknown;
        }
        let parts: SmallVec<[Term; 3]> = so_far.excess.parts.iter().map(|part| part.0).collect();
        if self.is_left_to_outside(search.guard, search.when, &parts) {
            return Reach::Outside(Box::new(so_far));
        }
        match self.reach_limits(search, &so_far, part, factor) {
            Reach::Unknown => self.reach_arms(search, &so_far),
            decided => decided,
        }
    }

    /// Tries each test that limits `part`. One that keeps the access inside settles the matter.
    fn reach_limits(&mut self, search: &mut Search, so_far: &Extreme, part: Term, factor: i64) -> Reach {
        let mut best = Reach::Unknown;
        let facts = if so_far.used.len() < MOST_LIMITS { self.facts_about(search, so_far, part) } else { Vec::new() };
        for Fact { term: fact, is_sure, is_tested } in facts {
            for inequality in Inequality::of(&self.graph.values.terms, fact) {
                let Some(next) = self.at_limit(so_far, (part, factor), fact, inequality) else { continue };
                match (self.reach(search, next), &best) {
                    (Reach::Inside, _) if is_sure => return Reach::Inside,
                    (Reach::Outside(_), _) if !(self.gets_to_limits(part) || factor > 0 && is_tested) => {}
                    (Reach::Outside(new), Reach::Outside(known)) if known.rank() <= new.rank() => {}
                    (outside @ Reach::Outside(_), _) => best = outside,
                    _ => {}
                }
            }
        }
        best
    }

    /// A test that a size is positive does not say that it is ever 1, nor does a callee's assertion say that its
    /// result is ever just below the limit. But a counter gets to its limit, and a system call reads all or nothing.
    fn gets_to_limits(&self, part: Term) -> bool {
        self.counters.contains_key(&part) || self.graph.values.provenance(part) == Some(Provenance::Outcome)
    }

    fn at_limit(
        &mut self,
        so_far: &Extreme,
        (part, factor): (Term, i64),
        fact: Term,
        inequality: Inequality,
    ) -> Option<Extreme> {
        let (terms, counter) = (&mut self.graph.values.terms, self.counters.get(&part));
        let mut room = inequality.room(terms)?;
        let own = room.factor_of(part);
        let is_ahead = counter.is_some_and(|counter| counter.step.signum() == factor.signum());
        if own.signum() != -factor.signum() || factor.checked_rem(own)? != 0 || inequality.is_difference && !is_ahead {
            return None;
        }
        // A counter with a longer step stops short of its limit.
        let slack = match counter.filter(|counter| counter.step.abs() > 1) {
            Some(counter) => {
                let distance = room.with(terms, part, counter.earlier)?.as_constant()?;
                distance.checked_rem_euclid(own.checked_mul(counter.step)?)?
            }
            None => 0,
        };
        room.constant = room.constant.checked_sub(slack)?;
        let mut next = Extreme { excess: so_far.excess.plus(&room, (factor / own).checked_neg()?)?, ..so_far.clone() };
        next.limits.push(inequality.is_tight(terms, slack));
        next.limited.push(part);
        next.used.push(fact);
        next.is_loose |= !counter.is_some_and(|counter| counter.runs_out || !is_ahead);
        Some(next)
    }

    /// Tries both arms of the newest choice in the sum.
    fn reach_arms(&mut self, search: &mut Search, so_far: &Extreme) -> Reach {
        let terms = &self.graph.values.terms;
        let choice = so_far.excess.parts.iter().rev().find_map(|&(part, _)| match terms.node(part) {
            Node::Ite(condition, then, otherwise) => Some((part, condition, then, otherwise)),
            _ => None,
        });
        let Some((part, condition, then, otherwise)) = choice else { return Reach::Unknown };
        let mut result = Reach::Inside;
        for (taken, arm) in [(condition, then), (self.terms().not(condition), otherwise)] {
            let other = self.terms().not(taken);
            if so_far.choices.contains(&other) || self.needs_wrap(taken) || self.graph.refutes(search.guard, taken) {
                continue;
            }
            let Some(excess) = so_far.excess.with(&self.graph.values.terms, part, arm) else { return Reach::Unknown };
            let mut next = Extreme { excess, ..so_far.clone() };
            next.choices.push(taken);
            match self.reach(search, next) {
                Reach::Inside => {}
                Reach::Unknown => result = Reach::Unknown,
                outside => return outside,
            }
        }
        result
    }

    /// The conditions on the way that speak of `part`, the latest first.
    fn facts_about(&mut self, search: &Search, so_far: &Extreme, part: Term) -> Vec<Fact> {
        if self.facts.0 != search.guard {
            let paths = [self.graph.exact(search.guard), self.graph.control(search.guard)];
            self.facts = (search.guard, paths.map(|path| self.small_facts(path)));
        }
        let more = self.all(so_far.choices.iter().copied().chain([search.when]));
        let more = self.small_facts(more);
        let (terms, [known, branches]) = (&self.graph.values.terms, &self.facts.1);
        let mut found = Vec::new();
        for &term in more.iter().chain(known).filter(|&&fact| mentions(terms, fact, &[part])) {
            let is_tested = more.contains(&term) || branches.contains(&term);
            match terms.node(term) {
                Node::Or(left, right) if terms.size(term) <= LARGEST_ALTERNATIVES => {
                    found.extend([left, right].map(|term| Fact { term, is_sure: false, is_tested }));
                }
                _ => found.push(Fact { term, is_sure: true, is_tested }),
            }
        }
        found.retain(|fact| !so_far.used.contains(&fact.term));
        found.sort_by_key(|fact| std::cmp::Reverse(fact.term));
        found
    }

    /// Whether only a sum that wraps can make the condition hold, as `n - 1 >= n` does.
    fn needs_wrap(&self, condition: Term) -> bool {
        let terms = &self.graph.values.terms;
        let is_false = |inequality: &Inequality| {
            !inequality.is_difference
                && inequality.room(terms).and_then(|room| room.as_constant()).is_some_and(|room| room < 0)
        };
        Inequality::of(terms, condition).iter().any(is_false)
    }

    fn small_facts(&mut self, condition: Term) -> Vec<Term> {
        let mut facts = self.conjuncts(condition);
        facts.retain(|&fact| self.graph.values.terms.size(fact) <= LARGEST_FACT);
        facts.into_iter().map(|fact| self.with_lengths(fact)).collect()
    }
}

impl Extreme {
    /// The tightest limit is the one that counts.
    fn rank(&self) -> (usize, i64) {
        (self.excess.parts.len(), self.excess.constant)
    }
}
