//! What is presumed of values that the analysis does not know.

use super::{Claim, Evidence, FIRST_ROUND, Judge, SANITY_CHECK};
use crate::draft::{DraftStep, SourceKind};
use catapult_graph::{Provenance, Test, TestOf, flag};
use catapult_solver::{Comparison, Model, Node, Operator, Term, Verdict};

const MOST_PRESUMPTIONS: usize = 16;
/// How many of the checks behind one call's status are looked at.
const MOST_CHECKS: usize = 4;
/// How many tests of a loop's first round, the latest first, are tried the other way.
const MOST_FIRST_ROUNDS: usize = 4;
/// A field that has to equal a larger constant is taken to be a magic number.
const LARGEST_PLAIN_NUMBER: u64 = 1 << 20;

impl Judge<'_, '_> {
    /// That each forgotten value under `roots` still is what it was.
    pub(super) fn presumptions(&mut self, roots: &[Term]) -> Vec<Term> {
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

    /// Those about the fault itself, and about conditions such as whether a handler returns.
    fn nearest_presumptions(&mut self, claim: &Claim, presumptions: &[Term]) -> Vec<Term> {
        let own = self.presumptions(&[claim.fault, claim.is_first, claim.premise]);
        let terms = &self.graph.values.terms;
        let is_of_condition = |presumption| !matches!(terms.node(presumption), Node::Compare(..));
        presumptions.iter().copied().filter(|&each| own.contains(&each) || is_of_condition(each)).collect()
    }

    /// Keeps every presumption under which the place can be reached at all, and asks for the defect under those.
    pub(super) fn presume(
        &mut self,
        claim: &Claim,
        defect: &[Term],
        presumptions: &[Term],
    ) -> Option<(Vec<Term>, Model)> {
        match self.check(&[defect, presumptions].concat()) {
            Verdict::Sat(model) => return Some((presumptions.to_vec(), model)),
            Verdict::Unsat => {}
            Verdict::Unknown => {
                let nearest = self.nearest_presumptions(claim, presumptions);
                return (nearest.len() < presumptions.len()).then(|| self.presume(claim, defect, &nearest))?;
            }
        }
        let mut kept = vec![claim.arrives];
        let mut pending: Vec<&[Term]> = vec![presumptions];
        for _ in 0..MOST_PRESUMPTIONS {
            let Some(group) = pending.pop() else {
                let model = (kept.len() <= presumptions.len()).then(|| self.model(&[defect, &kept[..]].concat()))??;
                return Some((kept.split_off(1), model));
            };
            match self.check(&[&kept[..], group].concat()) {
                Verdict::Sat(_) => kept.extend(group),
                Verdict::Unsat if group.len() > 1 => {
                    let (first, second) = group.split_at(group.len() / 2);
                    pending.extend([second, first]);
                }
                Verdict::Unsat => {}
                Verdict::Unknown => return None,
            }
        }
        None
    }

    /// The policy under which the defect needs a test to go a way that it is not there for.
    pub(super) fn unlikely(&mut self, claim: &Claim, defect: &[Term], evidence: &Evidence) -> Option<&'static str> {
        let is_run =
            |test: &&Test| test.moment <= claim.end() && self.holds(&evidence.model, self.graph.control(test.guard));
        let tests: Vec<Test> = self
            .graph
            .tests
            .iter()
            .filter(|test| test.is_first_round || test.of == TestOf::Status)
            .filter(is_run)
            .copied()
            .collect();
        let mut sound = Vec::new();
        for test in tests.iter().filter(|test| test.of == TestOf::Status) {
            let other = self.other_outcome(test, &evidence.model);
            // A null that the callee mends, as by making the object on first use, is no failure.
            for passes in self.soundness(test.condition).into_iter().take(MOST_CHECKS) {
                let fails = self.graph.values.terms.not(passes);
                sound.extend(matches!(self.check(&[fails, other]), Verdict::Unsat).then_some(passes));
            }
        }
        if sound.iter().any(|&fact| !self.holds(&evidence.model, fact))
            && matches!(self.check(&[defect, &sound].concat()), Verdict::Unsat)
        {
            return Some(SANITY_CHECK);
        }
        let is_starting_value =
            matches!(claim.steps.first()?.2, DraftStep::Source(SourceKind::Constant(_) | SourceKind::Uninit, _));
        for test in tests.iter().rev().filter(|test| test.is_first_round && is_starting_value).take(MOST_FIRST_ROUNDS) {
            let other = self.other_outcome(test, &evidence.model);
            if self.model(&[defect, &[other]].concat()).is_none() {
                return Some(FIRST_ROUND);
            }
        }
        None
    }

    pub(super) fn other_outcome(&mut self, test: &Test, model: &Model) -> Term {
        if self.holds(model, test.condition) { self.graph.values.terms.not(test.condition) } else { test.condition }
    }

    /// That the checks in this condition pass: a pointer in the program's state is not null, an object has the
    /// class or magic number that it is checked for, and a reference count was positive before it was raised.
    fn soundness(&mut self, condition: Term) -> Vec<Term> {
        let (graph, mut checks) = (&*self.graph, Vec::new());
        let (values, terms) = (&graph.values, &graph.values.terms);
        let is_state = |term| {
            !self.has(term, flag::PARAM)
                && matches!(
                    values.provenance(term),
                    Some(Provenance::Param(_) | Provenance::Input { .. } | Provenance::Hidden)
                )
        };
        let pointer_bits = graph.context.program.unit_of(graph.function).pointer_bits;
        let is_global = |term| matches!(values.provenance(term), Some(Provenance::Global(_)));
        let is_magic = |term| terms.as_signed(term).is_some_and(|number| number.unsigned_abs() > LARGEST_PLAIN_NUMBER);
        let is_raised = |term| {
            matches!(terms.node(term), Node::Binary(Operator::Add, count, one)
            if is_state(count) && terms.as_const(one) == Some(1))
        };
        self.walk(&[condition], flag::STATE | flag::HIDDEN, |term, _| {
            checks.extend(match terms.node(term) {
                Node::Compare(Comparison::Eq, left, right) if terms.as_const(right) == Some(0) => {
                    (is_state(left) && terms.width(left) == pointer_bits).then_some((term, false))
                }
                Node::Compare(Comparison::Eq, left, right) => {
                    let is_class = |term| is_global(term) || is_magic(term);
                    (is_state(left) && is_class(right) || is_class(left) && is_state(right)).then_some((term, true))
                }
                Node::Compare(Comparison::Slt, left, right) if is_raised(left) && terms.as_const(right) == Some(2) => {
                    Some((term, false))
                }
                Node::Compare(Comparison::Slt, left, right) if is_raised(right) && terms.as_const(left) == Some(1) => {
                    Some((term, true))
                }
                _ => None,
            });
            true
        });
        checks
            .into_iter()
            .map(|(check, holds)| if holds { check } else { self.graph.values.terms.not(check) })
            .collect()
    }
}
