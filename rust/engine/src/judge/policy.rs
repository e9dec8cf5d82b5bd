//! The policies that stand between a feasible path and a report. Each has a name, under which
//! `--stats` counts the claims it withholds.

use super::{Claim, Judge};
use catapult_graph::{Test, flag};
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
    /// The outcomes that make the fault certain.
    pub choices: Vec<Choice>,
    /// Some of those are a callee's tests of this function's parameters.
    pub needs_caller: bool,
}

impl Judge<'_, '_> {
    pub(super) fn rule_on(&mut self, claim: &Claim) -> Ruling {
        if self.is_plainly_infeasible(claim) {
            return Ruling::Infeasible;
        }
        let fault = self.forcible(claim.fault);
        if fault == Term::FALSE {
            return Ruling::Withheld(NOT_FORCED);
        }
        let mut granted = vec![claim.arrives, claim.given];
        let defect = [fault, claim.arrives, claim.given];
        let Some(mut model) = self.model(&defect) else { return Ruling::Infeasible };
        let presumptions = self.presumptions(&defect);
        if !presumptions.is_empty() {
            let Some((kept, presumed)) = self.presume(claim.arrives, &defect, &presumptions) else {
                return Ruling::Withheld(PRESUMED_UNCHANGED);
            };
            granted.extend(kept);
            model = presumed;
        }
        let Some(mut evidence) = self.force(claim, fault, granted, model) else { return Ruling::Withheld(NOT_FORCED) };
        self.sift(claim, &mut evidence);
        let state_tests = evidence.choices.iter().filter(|choice| self.is_of_state(choice.0));
        let Some((outcome, Some(test))) = state_tests.max_by_key(|choice| choice.1.map(|test| test.moment)).copied() else {
            return Ruling::Upheld(evidence);
        };
        if self.is_unlisted_case(outcome, test, &evidence.model) {
            Ruling::Withheld(EXHAUSTIVE_CASES)
        } else if !self.is_inevitable_after(claim, &evidence, outcome, test) {
            Ruling::Withheld(MAYBE_CORRELATED)
        } else {
            Ruling::Upheld(evidence)
        }
    }

    /// Whether a branch on the way to the place settles the matter without a solver.
    fn is_plainly_infeasible(&mut self, claim: &Claim) -> bool {
        let guards = claim.steps.iter().filter_map(|step| step.1);
        [claim.arrives, claim.given, claim.fault].contains(&Term::FALSE)
            || guards.rev().take(1).any(|guard| [claim.given, claim.fault].iter().any(|&part| self.graph.refutes(guard, part)))
    }

    fn is_of_state(&self, condition: Term) -> bool {
        self.graph.values.terms.flags(condition) & (flag::HIDDEN | flag::STATE) != 0
    }

    /// Whether this outcome of a test leads to the defect whatever other tests of the state say.
    fn is_inevitable_after(&mut self, claim: &Claim, evidence: &Evidence, outcome: Term, test: Test) -> bool {
        let mut defect = claim.fault;
        for guard in claim.steps.iter().filter_map(|step| step.1) {
            let control = self.graph.control(guard);
            defect = self.graph.values.terms.and(defect, control);
        }
        let mut query = vec![self.graph.values.terms.not(defect), self.graph.exact(test.guard), outcome];
        let choices = self.choices(defect, claim.end(), &evidence.model, true);
        query.extend(choices.iter().map(|choice| choice.0).filter(|&choice| !self.is_of_state(choice)));
        query.extend(&evidence.granted[2..]);
        query.push(claim.premise);
        // Calls that the path gets past are taken to succeed again.
        let calls = choices.iter().filter(|choice| choice.1.is_some_and(|other| other.is_of_call && other.moment != test.moment));
        query.extend(calls.map(|choice| choice.0));
        matches!(self.check(&query), Verdict::Unsat)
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
        if test.switched.is_some() {
            return !tests.filter(|arm| arm.moment == test.moment).any(|arm| self.holds(model, arm.condition));
        }
        let Some(value) = excluded_from(outcome) else { return false };
        let mut earlier = tests.filter(|other| other.moment < test.moment && self.graph.leads_to(other.guard, test.guard));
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
