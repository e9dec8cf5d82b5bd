//! The policies that stand between a feasible path and a report. Each has a name, under which
//! `--stats` counts the claims it withholds.

use super::{Claim, Judge};
use crate::draft::SourceKind;
use crate::search::{Hit, Source};
use catapult_graph::{Provenance, Test, flag};
use catapult_solver::{Comparison, Model, Node, Term, Verdict};

/// A defect that needs memory to change behind an unseen call or a forgotten iteration, the same
/// query to give two answers, or an unseen error handler to return.
const PRESUMED_UNCHANGED: &str = "withheld_presumed_unchanged";
/// A defect that needs a test in a callee, a loop's count or a forgotten value to go one way, when
/// nothing in the function shows that it can.
const NOT_FORCED: &str = "withheld_not_forced";
/// A defect that needs two separate tests of the program's state to come out in one combination.
/// Each outcome occurs, but an invariant that we cannot see may keep them apart.
const MAYBE_CORRELATED: &str = "withheld_maybe_correlated";
/// A defect that needs a field to have none of the values that the code lists for it.
const EXHAUSTIVE_CASES: &str = "withheld_exhaustive_cases";

const SMALLEST_OUTLINED: u32 = 400;
/// A null from a function that returns nothing else, as in a build without some feature, on a path that
/// depends on the program's state.
const STUB_RESULT: &str = "withheld_stub_result";
/// A pointer from the caller that the function tests and then hands to a callee, which does not. The test is
/// taken to be needless caution; a caller that does pass null is reported.
const DEFENSIVE_TEST: &str = "withheld_defensive_test";

/// At how many places one fault is tried before it is taken to be forced at none.
const MOST_UNFORCED: u32 = 3;
const MOST_PRESUMPTIONS: usize = 16;

pub enum Ruling {
    Infeasible,
    Withheld(&'static str),
    Upheld(Evidence),
}

/// An outcome, and the function's own test that it is of, if any.
pub type Choice = (Term, Option<Test>);

pub struct Evidence {
    pub model: Model,
    /// Everything that is taken for granted.
    pub granted: Vec<Term>,
    /// What is presumed of forgotten values.
    pub presumed: Vec<Term>,
    /// The outcomes that make the fault certain.
    pub choices: Vec<Choice>,
    /// What is left for a caller to bring about, by the numbers that it passes.
    pub needs_caller: Option<Term>,
}

impl Judge<'_, '_> {
    /// The policy that dismisses a path from this source to this hit, whatever its conditions are.
    pub(super) fn dismiss(&self, source: &Source, vertex: Term, hit: &Hit, control: Term) -> Option<&'static str> {
        let values = &self.graph.values;
        match (source.kind, values.trail(vertex)) {
            (SourceKind::Constant(0), [call, _, ..]) => {
                let is_stub = self.graph.sites.iter().any(|site| site.inst == call.inst && site.has_constant_result());
                (is_stub && [control, hit.flow].iter().any(|&part| self.has(part, flag::HIDDEN | flag::STATE)))
                    .then_some(STUB_RESULT)
            }
            (SourceKind::Tested, _) if self.standing.is_used && hit.inner.is_some() => {
                let is_callers =
                    matches!(values.provenance(vertex), Some(Provenance::Param(_) | Provenance::Input { .. }));
                is_callers.then_some(DEFENSIVE_TEST)
            }
            _ => None,
        }
    }

    pub(super) fn rule_on(&mut self, claim: &Claim) -> Ruling {
        if self.is_plainly_infeasible(claim) {
            return Ruling::Infeasible;
        }
        let fault = self.forcible(claim.fault);
        if fault == Term::FALSE || self.unforced.get(&fault) >= Some(&MOST_UNFORCED) {
            return Ruling::Withheld(NOT_FORCED);
        }
        let mut ruling = self.weigh(claim, fault);
        // The first path that was found may not be the only one.
        if matches!(ruling, Ruling::Withheld(EXHAUSTIVE_CASES)) {
            let listed = self.in_listed_cases();
            let fault = self.graph.values.terms.and(fault, listed);
            ruling =
                Some(self.weigh(claim, fault)).filter(|second| matches!(second, Ruling::Upheld(_))).unwrap_or(ruling);
        }
        if matches!(ruling, Ruling::Withheld(NOT_FORCED)) {
            *self.unforced.entry(fault).or_default() += 1;
        }
        ruling
    }

    fn weigh(&mut self, claim: &Claim, fault: Term) -> Ruling {
        if let Some(ruling) = self.rule_on_outline(claim, fault) {
            return ruling;
        }
        let given = self.with_valid_pointers(claim);
        let mut presumed = Vec::new();
        let defect = [fault, claim.arrives, given, claim.is_first];
        let Some(mut model) = self.model(&defect) else { return Ruling::Infeasible };
        let presumptions = self.presumptions(&defect);
        if !presumptions.is_empty() {
            let Some((kept, under_those)) = self.presume(claim.arrives, &defect, &presumptions) else {
                return Ruling::Withheld(PRESUMED_UNCHANGED);
            };
            (presumed, model) = (kept, under_those);
        }
        // With no caller to keep invariants, a value that may have stayed as it was is enough.
        let mut granted = vec![claim.arrives, given];
        granted.extend(presumed.iter().filter(|_| !self.standing.is_used));
        presumed.push(claim.is_first);
        let Some(mut evidence) = self.force(claim, fault, granted, presumed, model) else {
            return Ruling::Withheld(NOT_FORCED);
        };
        self.sift(claim, &mut evidence);
        if !self.gets_past_own_tests(claim, &evidence) {
            return Ruling::Withheld(NOT_FORCED);
        }
        let bound = flag::HIDDEN | flag::STATE;
        if let Some(policy) = self.doubt(claim, &evidence, bound) {
            return Ruling::Withheld(policy);
        }
        // Callers may keep invariants among the arguments too, so then one of them has to break it.
        if self.standing.is_used && self.doubt(claim, &evidence, bound | flag::PARAM).is_some() {
            if !self.standing.has_callers {
                return Ruling::Withheld(MAYBE_CORRELATED);
            }
            evidence.needs_caller = Some(self.whole_defect(claim));
        }
        Ruling::Upheld(evidence)
    }

    /// A failure that the defect needs must not be one that the function looks for on the way. Where
    /// conditions were cut, a summary may wrongly let such a failure pass for a success.
    fn gets_past_own_tests(&mut self, claim: &Claim, evidence: &Evidence) -> bool {
        let failures: Vec<Term> =
            evidence.choices.iter().filter(|choice| choice.1.is_none()).map(|choice| choice.0).collect();
        if failures.is_empty() {
            return true;
        }
        let mut branches = Vec::new();
        for guard in claim.steps.iter().filter_map(|step| step.1) {
            let control = self.graph.control(guard);
            self.graph.values.terms.conjuncts(control, &mut branches);
        }
        branches.extend(evidence.choices.iter().filter(|choice| choice.1.is_some()).map(|choice| choice.0));
        let mut passed = Term::TRUE;
        for branch in branches {
            let mut is_related = false;
            self.walk(&[branch], 0, |term, _| {
                let positive =
                    |failure: &Term| *failure == term || self.graph.values.terms.node(*failure) == Node::Not(term);
                is_related |= failures.iter().any(positive);
                !is_related
            });
            if is_related && self.has(branch, flag::HIDDEN | flag::STATE) {
                passed = self.graph.values.terms.and(passed, branch);
            }
        }
        let choices = self.choices(passed, claim.end(), &evidence.model, true);
        let mut query: Vec<Term> = choices
            .into_iter()
            .map(|choice| choice.0)
            .filter(|&choice| !self.has(choice, flag::HIDDEN | flag::STATE))
            .collect();
        query.push(self.graph.values.terms.not(passed));
        matches!(self.check(&query), Verdict::Unsat)
    }

    /// The policy that doubts the defect, if values with the flags `bound` may obey unseen invariants.
    fn doubt(&mut self, claim: &Claim, evidence: &Evidence, bound: u8) -> Option<&'static str> {
        let null_test = claim
            .null_test
            .filter(|_| self.standing.is_used)
            .and_then(|(outcome, moment)| Some((outcome, *self.graph.tests.iter().find(|test| test.moment > moment)?)));
        if null_test.is_some_and(|(outcome, test)| {
            self.has(outcome, bound) && !self.is_inevitable_after(claim, evidence, (outcome, test), bound)
        }) {
            return Some(MAYBE_CORRELATED);
        }
        let tests = evidence.choices.iter().filter(|choice| self.has(choice.0, bound));
        let (outcome, test) =
            tests.filter_map(|choice| Some((choice.0, choice.1?))).max_by_key(|(_, test)| test.moment)?;
        let decisive = evidence
            .choices
            .iter()
            .filter(|choice| choice.1.is_some() && self.has(choice.0, flag::HIDDEN | flag::STATE))
            .count();
        let ends_chain = decisive > 1 && test.falls_through && test.switched.is_none() && self.standing.is_used;
        if ends_chain || self.is_unlisted_case(outcome, test, &evidence.model) {
            return Some(EXHAUSTIVE_CASES);
        }
        (!self.is_inevitable_after(claim, evidence, (outcome, test), bound)).then_some(MAYBE_CORRELATED)
    }

    /// The fault, and the branches to each of its steps.
    fn whole_defect(&mut self, claim: &Claim) -> Term {
        claim.steps.iter().filter_map(|step| step.1).fold(claim.fault, |defect, guard| {
            let control = self.graph.control(guard);
            self.graph.values.terms.and(defect, control)
        })
    }

    /// What the claim takes for granted, and that no pointer which was used on the way is null.
    fn with_valid_pointers(&mut self, claim: &Claim) -> Term {
        let mut null_tests = self.graph.composite_null_tests();
        let terms = &self.graph.values.terms;
        self.walk(&[claim.fault, claim.given, claim.is_first, claim.arrives], 0, |term, _| {
            let is_null_test =
                matches!(terms.node(term), Node::Compare(Comparison::Eq, _, right) if terms.as_const(right) == Some(0));
            null_tests.extend(is_null_test.then_some(term));
            terms.width(term) == 1
        });
        null_tests.into_iter().fold(claim.given, |given, is_null| {
            let valid = self.graph.valid_if_used(is_null, claim.end());
            self.graph.values.terms.and(given, valid)
        })
    }

    /// Where the exact conditions are large, most claims already fail on the branches alone.
    fn rule_on_outline(&mut self, claim: &Claim, fault: Term) -> Option<Ruling> {
        let terms = &self.graph.values.terms;
        if terms.size(claim.arrives).saturating_add(terms.size(claim.given)) < SMALLEST_OUTLINED {
            return None;
        }
        let mut granted = vec![claim.premise];
        granted.extend(claim.steps.iter().filter_map(|step| step.1).map(|guard| self.graph.control(guard)));
        let Some(model) = self.model(&[&[fault], &granted[..]].concat()) else { return Some(Ruling::Infeasible) };
        self.force(claim, fault, granted, Vec::new(), model).is_none().then_some(Ruling::Withheld(NOT_FORCED))
    }

    /// Whether a branch on the way to the place settles the matter without a solver.
    fn is_plainly_infeasible(&mut self, claim: &Claim) -> bool {
        let guards = claim.steps.iter().filter_map(|step| step.1);
        [claim.arrives, claim.given, claim.is_first, claim.fault].contains(&Term::FALSE)
            || guards.rev().take(1).any(|guard| {
                [claim.given, claim.is_first, claim.fault].iter().any(|&part| self.graph.refutes(guard, part))
            })
    }

    pub(super) fn has(&self, condition: Term, flags: u8) -> bool {
        self.graph.values.terms.flags(condition) & flags != 0
    }

    /// Whether this outcome of a test leads to the defect whatever other tests of bound values say.
    fn is_inevitable_after(
        &mut self,
        claim: &Claim,
        evidence: &Evidence,
        (outcome, test): (Term, Test),
        bound: u8,
    ) -> bool {
        let defect = self.whole_defect(claim);
        let mut query = vec![self.graph.values.terms.not(defect), self.graph.exact(test.guard), outcome];
        let choices = self.choices(defect, claim.end(), &evidence.model, true);
        query.extend(choices.iter().map(|choice| choice.0).filter(|&choice| !self.has(choice, bound)));
        let other_arms = choices.iter().filter(|choice| choice.1.is_some_and(|other| other.moment == test.moment));
        query.extend(other_arms.map(|choice| choice.0));
        query.extend(&evidence.presumed);
        query.push(claim.premise);
        // Calls that the path gets past are taken to succeed again.
        let calls = choices
            .iter()
            .filter(|choice| choice.1.is_some_and(|other| other.is_of_call && other.moment != test.moment));
        query.extend(calls.map(|choice| choice.0));
        matches!(self.check(&query), Verdict::Unsat)
    }

    /// That each `switch` without a default takes one of its cases.
    fn in_listed_cases(&mut self) -> Term {
        let arms: Vec<Test> =
            self.graph.tests.iter().copied().filter(|test| test.switched.is_some() && test.falls_through).collect();
        arms.chunk_by(|first, second| first.moment == second.moment).fold(Term::TRUE, |all, arms| {
            let runs = self.graph.control(arms[0].guard);
            let terms = &mut self.graph.values.terms;
            let skipped = terms.not(runs);
            let listed = arms.iter().fold(skipped, |any, arm| terms.or(any, arm.condition));
            terms.and(all, listed)
        })
    }

    /// Whether the outcome is the missing default of a `switch`, or the end of a chain of `else if`s.
    fn is_unlisted_case(&self, outcome: Term, test: Test, model: &Model) -> bool {
        let terms = &self.graph.values.terms;
        let excluded_from = |literal: Term| {
            let Node::Not(atom) = terms.node(literal) else { return None };
            let Node::Compare(Comparison::Eq, left, right) = terms.node(atom) else { return None };
            terms.as_const(right).map(|_| left).or(terms.as_const(left).map(|_| right))
        };
        let tests = self.graph.tests.iter();
        if !test.falls_through {
            return false;
        }
        if test.switched.is_some() {
            return !tests.filter(|arm| arm.moment == test.moment).any(|arm| self.holds(model, arm.condition));
        }
        let Some(value) = excluded_from(outcome) else { return false };
        let mut earlier =
            tests.filter(|other| other.moment < test.moment && self.graph.leads_to(other.guard, test.guard));
        earlier.any(|other| {
            matches!(terms.node(other.condition), Node::Compare(Comparison::Eq, left, right) if left == value || right == value)
                && other.condition != test.condition
                && !self.holds(model, other.condition)
        })
    }

    /// That each forgotten value under `roots` still is what it was.
    fn presumptions(&mut self, roots: &[Term]) -> Vec<Term> {
        let mut pairs = Vec::new();
        self.walk(roots, flag::PRESUMED, |term, pending| {
            if let Some(prior) = self.graph.values.variable(term).and_then(|variable| variable.prior) {
                pairs.push((term, prior));
                pending.push(prior);
            }
            true
        });
        pairs.sort_unstable();
        pairs.into_iter().map(|(term, prior)| self.graph.values.terms.eq(term, prior)).collect()
    }

    /// Keeps every presumption under which the place can be reached at all, and asks for the defect under those.
    fn presume(&mut self, arrives: Term, defect: &[Term], presumptions: &[Term]) -> Option<(Vec<Term>, Model)> {
        if let Some(model) = self.model(&[defect, presumptions].concat()) {
            return Some((presumptions.to_vec(), model));
        }
        let mut kept = vec![arrives];
        let mut pending: Vec<&[Term]> = vec![presumptions];
        for _ in 0..MOST_PRESUMPTIONS {
            let Some(group) = pending.pop() else {
                let model = (kept.len() <= presumptions.len()).then(|| self.model(&[defect, &kept[..]].concat()))??;
                return Some((kept.split_off(1), model));
            };
            if self.model(&[&kept[..], group].concat()).is_some() {
                kept.extend(group);
            } else if group.len() > 1 {
                let (first, second) = group.split_at(group.len() / 2);
                pending.extend([second, first]);
            }
        }
        None
    }
}
