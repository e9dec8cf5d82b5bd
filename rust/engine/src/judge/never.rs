//! The aggregate `never`: no path may lead from a source to a sink.

use super::aggregate::Start;
use super::{Claim, Judge};
use crate::draft::{DraftStep, SourceKind};
use crate::search::{Hit, Source};
use catapult_graph::{Role, Shape, flag};
use catapult_solver::Term;
use catapult_spec::Use;

impl Judge<'_, '_> {
    /// Whether what arrives at a sink is still what made the source one.
    fn is_intact(&self, source: &Source, role: Role, shape: Shape) -> bool {
        let is_number = matches!(role, Role::Use(Use::Divisor | Use::ShiftAmount | Use::ArraySize));
        match source.kind {
            SourceKind::Uninit => !shape.is_masked,
            SourceKind::Constant(number) if number != 0 => shape == Shape::SAME,
            _ => !is_number || shape.offset == Some(0),
        }
    }

    /// Each sink is a defect, but only the first one on a path is reported.
    pub(super) fn never(&mut self, start: &Start, hits: &[Hit]) {
        let wanted = start.source.properties.and(&self.catalog.never);
        let is_tested = start.source.kind == SourceKind::Tested;
        // When something went wrong at an earlier time, and at the current one.
        let (mut earlier, mut current, mut time) = (Term::FALSE, Term::FALSE, None);
        for hit in hits.iter().filter(|hit| hit.properties.intersects(&wanted)) {
            if time.replace(hit.time) != Some(hit.time) {
                earlier = self.graph.values.terms.or(earlier, std::mem::replace(&mut current, Term::FALSE));
            }
            let role = hit.role(self.graph);
            if earlier == Term::TRUE || self.is_spent() {
                return;
            }
            if !self.is_intact(start.source, role, hit.shape) {
                continue;
            }
            let follows = hit.time > start.source.time;
            for property in hit.properties.and(&wanted).and(&self.catalog.matches(role).sink).iter() {
                let constraint = self.constraint(property, start.vertex, Some(hit));
                let (when, control) = (hit.when(self.graph), self.graph.control(self.guard_of(hit)));
                let clean = self.unsanitized(property, hits, hit);
                let wrong = self.all(&[control, when, constraint, clean]);
                if follows || is_tested {
                    current = self.graph.values.terms.or(current, wrong);
                }
                let is_apart =
                    start.guard.is_some_and(|guard| self.graph.exclude_each_other(guard, self.guard_of(hit)));
                // A path that lies wholly in one callee was judged there.
                if wrong == Term::FALSE
                    || !follows
                    || is_apart
                    || start.source.inner.is_some() && start.source.time.moment == hit.time.moment
                {
                    continue;
                }
                let is_first = self.graph.values.terms.not(earlier);
                let sink = hit.sink(self.graph);
                let mut steps = self.first_step(start);
                let place = sink.trail.clone();
                steps.push((hit.time.moment, Some(self.guard_of(hit)), DraftStep::Sink(sink)));
                let mut given = start.runs;
                let mut fault = self.all(&[start.when, when, constraint, clean]);
                // Whoever supplies outside text also gets to steer it.
                let is_steered = matches!(role, Role::Call { text: Some(_), .. });
                // Other callers show that the null occurs, unless this one has looked at something else first.
                let is_expected =
                    start.source.kind == SourceKind::TestedElsewhere && !self.has(control, flag::STATE | flag::HIDDEN);
                if is_expected {
                    (given, fault) = (self.all(&[given, start.when, constraint]), self.all(&[when, clean]));
                } else if start.source.kind == SourceKind::TestedElsewhere {
                    continue;
                } else if is_steered {
                    (given, fault) = (self.all(&[given, fault]), Term::TRUE);
                }
                if let Some(policy) =
                    self.dismiss(start.source, start.vertex, hit, self.graph.control(self.guard_of(hit)))
                {
                    self.tally.count(policy, 1);
                    continue;
                }
                let claim = Claim {
                    rule: self.rule_of(property),
                    arrives: self.arrival(hit),
                    is_first,
                    given,
                    premise: Term::TRUE,
                    fault,
                    place,
                    steps,
                    tracked: (constraint != Term::TRUE).then_some(start.vertex),
                    null_test: is_tested.then_some((start.when, start.source.time.moment)),
                    hops: 0,
                    told: None,
                };
                self.decide(claim);
            }
        }
    }
}
