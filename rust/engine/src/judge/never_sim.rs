//! The aggregate `never-sim`: no run may take a value to two sinks.

use super::aggregate::{MOST_TRIES, Start, Wrongs};
use super::{Claim, Judge};
use crate::draft::DraftStep;
use crate::properties::Properties;
use crate::search::Hit;
use catapult_graph::{Guard, flag};
use catapult_solver::Term;

/// How many sinks after the first of a pair are tried.
const MOST_SECONDS: usize = 32;

impl Judge<'_, '_> {
    /// A sink must not follow another, and only the first one that does is reported.
    pub(super) fn never_sim(&mut self, start: &Start, hits: &[Hit]) {
        let wanted = start.source.properties.and(&self.catalog.never_sim);
        let opened = |judge: &Self, hit: &Hit| {
            hit.properties.and(&wanted).and(&judge.catalog.matches(hit.role(judge.graph)).sink)
        };
        let firsts: Vec<(&Hit, Properties)> =
            hits.iter().map(|hit| (hit, opened(self, hit))).filter(|first| !first.1.is_empty()).collect();
        let mut tries = std::collections::BTreeMap::new();
        for (first, properties) in firsts {
            let count = tries.entry(self.graph.events[first.event as usize].inst).or_insert(0);
            *count += 1;
            if *count <= MOST_TRIES
                && first.time > start.source.time
                && !first.inner.is_some_and(|inner| inner.is_overflow)
            {
                self.pairs(start, first, &properties, hits);
            }
        }
    }

    /// When the hit happens, given that its event runs and has the tracked value, which is not null.
    fn when_given_pointer(&mut self, hit: &Hit) -> Term {
        let when = Hit { flow: Term::TRUE, ..hit.clone() }.when(self.graph);
        let (pointer, values) = (self.graph.events[hit.event as usize].value, &mut self.graph.values);
        if hit.flow == Term::TRUE || when == Term::TRUE || values.terms.width(pointer) > 64 {
            return when;
        }
        let null = values.terms.constant(values.terms.width(pointer), 0);
        let is_null = values.equal(pointer, null);
        let is_valid = values.terms.not(is_null);
        let mut conjuncts = Vec::new();
        values.terms.conjuncts(is_valid, &mut conjuncts);
        let granted = conjuncts.len();
        values.terms.conjuncts(when, &mut conjuncts);
        self.all(&conjuncts[granted..])
    }

    /// The guard of `first`, widened by the other functions that its call may reach and that do the same.
    fn guard_of_any_callee(&mut self, first: &Hit, when: Term, wanted: &Properties, hits: &[Hit]) -> Guard {
        let inst = self.graph.events[first.event as usize].inst;
        let mut guards = vec![self.guard_of(first)];
        for other in hits {
            let event = self.graph.events[other.event as usize];
            if event.inst == inst
                && other.flow == first.flow
                && other.properties.and(&self.catalog.matches(other.role(self.graph)).sink).intersects(wanted)
                && guards.iter().all(|&guard| self.graph.exclude_each_other(guard, event.guard))
                && self.when_given_pointer(other) == when
            {
                guards.push(event.guard);
            }
        }
        self.graph.either(&guards)
    }

    fn pairs(&mut self, start: &Start, first: &Hit, wanted: &Properties, hits: &[Hit]) {
        let when = self.when_given_pointer(first);
        let guard = self.guard_of_any_callee(first, when, wanted, hits);
        let (first_control, first_when) = (self.graph.control(guard), first.when(self.graph));
        let happens = self.all(&[first_control, first_when]);
        let happens_to_pointer = self.all(&[first_control, when]);
        if self.forcible(happens_to_pointer) == Term::FALSE {
            return;
        }
        let needs_same_pointer = self.forcible(happens) == Term::FALSE;
        let mut claims = 0;
        let mut wrongs = Wrongs::NONE;
        for second in hits.iter().filter(|hit| hit.time > first.time && hit.properties.intersects(wanted)) {
            wrongs.advance(&mut self.graph.values.terms, second.time);
            // A pair in one callee was judged there, if its source was known there.
            let is_judged = first.event == second.event && start.source.event.is_none_or(|event| event == first.event);
            if self.graph.exclude_each_other(self.guard_of(first), self.guard_of(second))
                || wrongs.earlier == Term::TRUE
            {
                continue;
            }
            for property in
                second.properties.and(wanted).and(&self.catalog.matches(second.role(self.graph)).later).iter()
            {
                let happens = second.happens(self.graph);
                wrongs.add(&mut self.graph.values.terms, happens);
                // Parts cut out of one word need not be the same part.
                let is_doubtful = first.shape.is_narrowed || second.shape.is_narrowed;
                if is_judged || is_doubtful || needs_same_pointer && first.flow != second.flow {
                    continue;
                }
                let [first_when, second_when] = [first, second].map(|hit| match first.flow == second.flow {
                    true => self.when_given_pointer(hit),
                    false => hit.when(self.graph),
                });
                let (constraint, clean) =
                    (self.constraint(property, start.vertex, Some(second)), self.unsanitized(property, hits, second));
                let (first_runs, is_first) = (self.graph.exact(guard), self.graph.values.terms.not(wrongs.earlier));
                // Which object a pointer names does not matter when both sinks get the same pointer.
                let is_same_pointer = first.flow == second.flow;
                let premise =
                    self.all(&[start.when, constraint, if is_same_pointer { first.flow } else { Term::TRUE }]);
                let sink = second.sink(self.graph);
                let mut steps = self.first_step(start);
                let place = sink.trail.clone();
                steps.push((first.time.moment, Some(guard), DraftStep::Event(first.sink(self.graph))));
                steps.push((second.time.moment, Some(self.guard_of(second)), DraftStep::Sink(sink)));
                let fault = self.all(&[first_control, first_when, second_when, clean]);
                let claim = Claim {
                    given: self.all(&[start.runs, first_runs, premise]),
                    is_first,
                    premise,
                    is_borrowed: self.has(start.vertex, flag::STATE | flag::HIDDEN),
                    ..Claim::new(self.rule_of(property), place, steps, self.arrival(second), fault)
                };
                self.decide(claim);
                claims += 1;
                if claims == MOST_SECONDS || self.is_spent() {
                    return;
                }
            }
        }
    }
}
