//! The policies that stand between a feasible path and a report. Each has a name, under which
//! `--stats` counts the claims it withholds.

mod cases;
mod correlated;
mod failures;
mod presumed;
mod sources;

pub use sources::is_steerable;

use super::{Claim, Judge};
use crate::draft::{DraftStep, SourceKind};
use catapult_graph::{Test, flag, leaves};
use catapult_solver::{Comparison, Model, Node, Term};

/// A defect that needs memory to change behind an unseen call or a forgotten iteration, the same
/// query to give two answers, or an error handler that may be fatal to return.
const PRESUMED_UNCHANGED: &str = "withheld_presumed_unchanged";
/// A defect that needs a test in a callee, a loop's count or a forgotten value to go one way, when
/// nothing in the function shows that it can.
const NOT_FORCED: &str = "withheld_not_forced";
/// A defect that needs two separate tests of the program's state to come out in one combination.
/// Each outcome occurs, but an invariant that we cannot see may keep them apart.
const MAYBE_CORRELATED: &str = "withheld_maybe_correlated";
/// A defect that needs a field to have none of the values that the code lists for it.
const EXHAUSTIVE_CASES: &str = "withheld_exhaustive_cases";
/// A null from a function that returns nothing else, as in a build without some feature, on a path that
/// depends on the program's state.
const STUB_RESULT: &str = "withheld_stub_result";
/// A pointer from the caller that the function tests and then hands to a callee, which does not. The test is
/// taken to be needless caution; a caller that does pass null is reported.
const DEFENSIVE_TEST: &str = "withheld_defensive_test";
/// A result that other callers test for null, where this one has looked at the program's state first.
const TESTED_OTHERWISE: &str = "withheld_tested_otherwise";
/// A defect that needs a callee to fail one of its checks that the program's own objects are sound.
const SANITY_CHECK: &str = "withheld_sanity_check";
/// A starting value that is used only if a test goes, in a loop's first round, the way that it is there for in later ones.
const FIRST_ROUND: &str = "withheld_first_round";
/// A null that one macro sets and another uses, each under its own test of the program's state.
const MACRO_INVARIANT: &str = "withheld_macro_invariant";
/// A release that a loop repeats only while it fails, as for `close` on systems where an interruption undoes it.
const RETRY: &str = "withheld_retry";

/// At how many places one fault is tried before it is taken to be forced at none.
const MOST_UNFORCED: u32 = 3;
const SMALLEST_OUTLINED: u32 = 400;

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
            let Some((kept, under_those)) = self.presume(claim, &defect, &presumptions) else {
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
        if let Some(policy) = self.doubt(claim, &evidence, bound).or_else(|| self.unlikely(claim, &defect, &evidence)) {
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

    /// The fault, and the branches to each of its steps.
    fn whole_defect(&mut self, claim: &Claim) -> Term {
        claim.steps.iter().filter_map(|step| step.1).fold(claim.fault, |defect, guard| {
            let control = self.graph.control(guard);
            self.graph.values.terms.and(defect, control)
        })
    }

    /// What the claim takes for granted, that no pointer which was used on the way is null, and that handles are in range.
    fn with_valid_pointers(&mut self, claim: &Claim) -> Term {
        let mut null_tests = self.graph.composite_null_tests();
        let (terms, mut handles) = (&self.graph.values.terms, Vec::new());
        self.walk(&[claim.fault, claim.given, claim.is_first, claim.arrives], 0, |term, _| {
            let is_null_test =
                matches!(terms.node(term), Node::Compare(Comparison::Eq, _, right) if terms.as_const(right) == Some(0));
            null_tests.extend(is_null_test.then_some(term));
            if let Node::Compare(Comparison::Slt, left, _) = terms.node(term)
                && self.has(left, flag::RESOURCE)
            {
                handles.extend(leaves(terms, left).into_iter().filter(|&leaf| self.graph.values.is_handle(leaf)));
            }
            terms.width(term) == 1
        });
        // Memory that is not there is not unset either.
        let is_unset = matches!(claim.steps.first(), Some((_, _, DraftStep::Source(SourceKind::Uninit, _))));
        let ranges: Vec<Term> =
            handles.into_iter().map(|handle| self.graph.values.is_handle_or_failure(handle)).collect();
        let given = self.all(&[&[claim.given], &ranges[..]].concat());
        null_tests.into_iter().fold(given, |given, is_null| {
            let valid = self.graph.valid_if_used(is_null, claim.end() + u32::from(is_unset));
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
}
