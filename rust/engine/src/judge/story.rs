//! The steps of a report: the path, the branches that matter on it, and the values that take it.

use super::policy::Evidence;
use super::{Claim, Judge};
use crate::draft::{Draft, DraftStep, Outcome, SourceKind};
use catapult_graph::{Provenance, Test, TestKind, flag};
use catapult_solver::{Model, Term};

impl Judge<'_, '_> {
    pub(super) fn tell(&mut self, claim: &Claim, evidence: &Evidence) -> Draft {
        if let Some(draft) = &claim.told {
            return draft.clone();
        }
        let model = &evidence.model;
        let mut tests: Vec<Test> = evidence.choices.iter().filter_map(|choice| choice.1).collect();
        tests.extend(self.tests_leading_to_steps(claim, model));
        tests.sort_by_key(|test| (test.moment, !self.holds(model, test.condition)));
        tests.dedup_by_key(|test| test.moment);

        let mut steps: Vec<(u32, DraftStep)> =
            claim.steps.iter().map(|(moment, _, step)| (*moment, step.clone())).collect();
        if let (Some(tracked), Some((_, DraftStep::Source(SourceKind::Call(number), _)))) =
            (claim.tracked, steps.first_mut())
        {
            *number = Some(self.signed_value(model, tracked));
        }
        for test in &tests {
            let outcome = match test.switched {
                Some(value) => {
                    let arms = self.graph.tests.iter().filter(|arm| arm.moment == test.moment);
                    Outcome::Case(
                        arms.clone()
                            .any(|arm| self.holds(model, arm.condition))
                            .then(|| self.signed_value(model, value)),
                    )
                }
                None => Outcome::Holds(self.holds(model, test.condition)),
            };
            steps.push((test.moment, DraftStep::Branch { at: self.graph.frame(test.inst), outcome }));
        }
        steps.sort_by_key(|step| step.0);

        let conditions: Vec<Term> =
            tests.iter().map(|test| test.condition).chain(evidence.choices.iter().map(|choice| choice.0)).collect();
        let mut inputs = Vec::new();
        self.walk(&conditions, flag::PARAM, |term, _| {
            if let Some(Provenance::Param(index)) = self.graph.values.provenance(term) {
                inputs.push((index, self.signed_value(model, term)));
            }
            true
        });
        inputs.sort_unstable();
        let inputs = (!inputs.is_empty()).then(|| DraftStep::Inputs(self.graph.frame(0).function, inputs));
        Draft {
            rule: claim.rule,
            place: claim.place.clone(),
            steps: inputs.into_iter().chain(steps.into_iter().map(|step| step.1)).collect(),
        }
    }

    fn signed_value(&self, model: &Model, term: Term) -> i64 {
        let terms = &self.graph.values.terms;
        let unused = if terms.width(term) == 1 { 0 } else { 64 - terms.width(term).min(64) };
        (model.eval(terms, term) << unused) as i64 >> unused
    }

    /// For each step, the nearest test of the user's that decides whether it is reached.
    fn tests_leading_to_steps(&mut self, claim: &Claim, model: &Model) -> Vec<Test> {
        let mut found = Vec::new();
        for (moment, guard, step) in &claim.steps {
            let Some(guard) = *guard else { continue };
            let is_written = |test: &&Test| test.kind != TestKind::Compiler;
            let graph = &*self.graph;
            if !matches!(step, DraftStep::Source(..)) {
                let decides = |test: &&Test| {
                    test.moment < *moment
                        && graph.control(test.guard) != graph.control(guard)
                        && graph.leads_to(test.guard, guard)
                };
                let mut before = graph.tests.iter().rev().filter(is_written).filter(decides);
                found.extend(before.find(|test| test.switched.is_none() || self.holds(model, test.condition)));
            }
        }
        found
    }
}
