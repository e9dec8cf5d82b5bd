//! The aggregate `never`: no path may lead from a source to a sink.

use super::aggregate::{REFUTED_ALONE, Start, Wrongs};
use super::{Claim, Judge};
use crate::draft::{DraftStep, SourceKind};
use crate::properties::Properties;
use crate::search::{Hit, Source};
use catapult_graph::{Role, Shape};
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
        let (mut wrongs, mut patience) = (Wrongs::NONE, Some(self.refuted + REFUTED_ALONE));
        for (position, hit) in hits.iter().enumerate().filter(|hit| hit.1.properties.intersects(&wanted)) {
            if patience.take_if(|most| self.refuted >= *most).is_some()
                && self.rules_out(start, Term::TRUE, hits[position..].iter(), &wanted)
            {
                return;
            }
            wrongs.advance(&mut self.graph.values.terms, hit.time);
            let role = hit.role(self.graph);
            if wrongs.earlier == Term::TRUE || self.is_spent() {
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
                    wrongs.add(&mut self.graph.values.terms, wrong);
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
                if let Some(policy) = self.dismiss(start.source, start.vertex, hit) {
                    self.tally.count(policy, 1);
                    continue;
                }
                let others = self.other_sinks(start, (hit, hits), property, constraint);
                let mut claim = self.reaches(start, hit, &others, property, [constraint, clean]);
                let is_first = self.graph.values.terms.not(wrongs.earlier);
                claim.is_first = self.all(&[claim.is_first, is_first]);
                if self.decide(claim) && others.len() > 1 {
                    let happens = self.any(&others, |judge, other| other.happens(judge.graph));
                    let wrong = self.all(&[happens, constraint, clean]);
                    wrongs.add(&mut self.graph.values.terms, wrong);
                }
            }
        }
    }

    /// `hit`, and those in other branches of its callee that are wrong for the same values.
    fn other_sinks<'h, 's>(
        &mut self,
        start: &Start,
        (hit, hits): (&'h Hit<'s>, &'h [Hit<'s>]),
        property: usize,
        constraint: Term,
    ) -> Vec<&'h Hit<'s>> {
        let mut others = self.alternatives(hit, hits, &Properties::one(property), |matches| &matches.sink);
        others.retain(|other| {
            self.is_intact(start.source, other.role(self.graph), other.shape)
                && (other.shape == hit.shape || self.constraint(property, start.vertex, Some(other)) == constraint)
        });
        others
    }

    /// The claim that the value reaches one of `sinks`, told by the path to `hit`.
    fn reaches(
        &mut self,
        start: &Start,
        hit: &Hit,
        sinks: &[&Hit],
        property: usize,
        [constraint, clean]: [Term; 2],
    ) -> Claim {
        let own = hit.when(self.graph);
        let (mut value, mut way) =
            (self.all(&[start.when, constraint]), self.any(sinks, |judge, sink| sink.when(judge.graph)));
        let mut told = if way == own { Term::TRUE } else { own };
        // A wrapper may have other reasons to return null, but none of them saves a failure from being one.
        if start.source.inner.is_some() && self.catalog.constraints.need_zero.contains(property) {
            let (pointer, values) = (self.graph.events[hit.event as usize].value, &mut self.graph.values);
            let null = values.terms.constant(values.terms.width(start.vertex), 0);
            if values.terms.width(pointer) == values.terms.width(null) {
                let is_null = values.equal(pointer, null);
                let is_used = self.any(sinks, |judge, sink| Hit { flow: Term::TRUE, ..sink.clone() }.when(judge.graph));
                (value, way, told) = (constraint, self.all(&[is_null, is_used]), self.all(&[start.when, own]));
            }
        }
        let way = self.all(&[way, clean]);
        let (granted, fault) = self.burden(start.source, hit.role(self.graph), value, way);
        let sink = hit.sink(self.graph);
        let (mut steps, place) = (self.first_step(start), sink.trail.clone());
        steps.push((hit.time.moment, Some(self.guard_of(hit)), DraftStep::Sink(sink)));
        let origin = start.source.trail(self.graph, start.vertex);
        let is_null_result =
            self.catalog.constraints.need_zero.contains(property) && (origin.len() > 1 || start.source.event.is_some());
        let has_one_cause = start.source.kind == SourceKind::Uninit || is_null_result && !start.source.kind.is_test();
        Claim {
            cause: (has_one_cause && !origin.is_empty()).then_some(origin),
            is_first: told,
            given: self.all(&[start.runs, granted]),
            tracked: (constraint != Term::TRUE).then_some(start.vertex),
            null_test: (start.source.kind == SourceKind::Tested).then_some((start.when, start.source.time.moment)),
            ..Claim::new(self.rule_of(property), place, steps, self.arrival(hit), fault)
        }
    }
}
