//! The aggregate `never-sim`: no run may take a value to two sinks.

use super::aggregate::{MOST_TRIES, REFUTED_ALONE, Start, Wrongs};
use super::{Claim, Judge};
use crate::draft::DraftStep;
use crate::properties::Properties;
use crate::search::Hit;
use catapult_graph::{Guard, flag};
use catapult_solver::Term;

/// How many sinks after the first of a pair are tried.
const MOST_SECONDS: usize = 32;
/// How many of those the policies may withhold. The doubt is then about the first sink, and holds for the rest.
const MOST_DOUBTS: u32 = 2;

/// The first sink of a pair.
struct First<'h> {
    hit: &'h Hit<'h>,
    guard: Guard,
    alternatives: Vec<&'h Hit<'h>>,
}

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
                && !first.inner.is_some_and(|inner| inner.is_overflow || inner.is_doomed)
            {
                let first = self.first_sink(first, &properties, hits);
                self.pairs(start, &first, &properties, hits);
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

    fn first_sink<'h>(&mut self, hit: &'h Hit<'h>, wanted: &Properties, hits: &'h [Hit<'h>]) -> First<'h> {
        let when = self.when_given_pointer(hit);
        let guard = self.guard_of_any_callee(hit, when, wanted, hits);
        First { hit, guard, alternatives: self.alternatives(hit, hits, wanted, |matches| &matches.sink) }
    }

    /// When one of `hits` happens, given that its event runs, and perhaps that it has the tracked value.
    fn when_any(&mut self, hits: &[&Hit], is_pointer_given: bool) -> Term {
        self.any(
            hits,
            |judge, hit| if is_pointer_given { judge.when_given_pointer(hit) } else { hit.when(judge.graph) },
        )
    }

    fn can_force(&mut self, first: &First, is_pointer_given: bool) -> bool {
        let when = self.when_any(&first.alternatives, is_pointer_given);
        let happens = self.all(&[self.graph.control(first.guard), when]);
        self.forcible(happens) != Term::FALSE
    }

    fn pairs(&mut self, start: &Start, first: &First, wanted: &Properties, hits: &[Hit]) {
        if !self.can_force(first, true) {
            return;
        }
        let needs_same_pointer = !self.can_force(first, false);
        let (mut claims, mut wrongs, mut patience) = (0, Wrongs::NONE, Some(self.refuted + REFUTED_ALONE));
        let doubted = self.doubted;
        let mut seconds = hits.iter().filter(|hit| hit.time > first.hit.time && hit.properties.intersects(wanted));
        while let Some(second) = seconds.next() {
            if patience.take_if(|most| self.refuted >= *most).is_some() {
                let happens = [self.graph.exact(first.guard), first.hit.when(self.graph)];
                let happens = self.all(&happens);
                if self.rules_out(start, happens, [second].into_iter().chain(seconds.clone()), wanted) {
                    return;
                }
            }
            wrongs.advance(&mut self.graph.values.terms, second.time);
            // A pair in one callee was judged there, if its source was known there.
            let is_judged =
                first.hit.event == second.event && start.source.event.is_none_or(|event| event == second.event);
            if self.graph.exclude_each_other(self.guard_of(first.hit), self.guard_of(second))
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
                let is_doubtful = first.hit.shape.is_narrowed || second.shape.is_narrowed;
                if let Some(policy) = self.dismiss_pair(first.hit, second) {
                    self.tally.count(policy, 1);
                    continue;
                }
                if is_judged || is_doubtful || needs_same_pointer && first.hit.flow != second.flow {
                    continue;
                }
                let seconds = match first.hit.event == second.event {
                    true => vec![second],
                    false => self.alternatives(second, hits, &Properties::one(property), |matches| &matches.later),
                };
                let mut claim = self.pair(start, first, (second, &seconds), property, hits);
                let is_first = self.graph.values.terms.not(wrongs.earlier);
                claim.is_first = self.all(&[claim.is_first, is_first]);
                if self.decide(claim) && seconds.len() > 1 {
                    let happens = self.any(&seconds, |judge, hit| hit.happens(judge.graph));
                    wrongs.add(&mut self.graph.values.terms, happens);
                }
                claims += 1;
                if claims == MOST_SECONDS || self.doubted - doubted == MOST_DOUBTS || self.is_spent() {
                    return;
                }
            }
        }
    }

    fn pair(
        &mut self,
        start: &Start,
        first: &First,
        (second, seconds): (&Hit, &[&Hit]),
        property: usize,
        hits: &[Hit],
    ) -> Claim {
        // Which object a pointer names does not matter when both sinks get the same pointer.
        let is_same_pointer = first.hit.flow == second.flow;
        let firsts = if first.hit.event == second.event { &[first.hit][..] } else { &first.alternatives };
        let [first_when, second_when] = [firsts, seconds].map(|hits| self.when_any(hits, is_same_pointer));
        // The path that is told has to be one of those that lead there.
        let told = [(first.hit, firsts), (second, seconds)]
            .map(|(hit, all)| if all.len() > 1 { self.when_any(&[hit], is_same_pointer) } else { Term::TRUE });
        let (constraint, clean) =
            (self.constraint(property, start.vertex, Some(second)), self.unsanitized(property, hits, second));
        let premise = self.all(&[start.when, constraint, if is_same_pointer { second.flow } else { Term::TRUE }]);
        let sink = second.sink(self.graph);
        let (mut steps, place) = (self.first_step(start), sink.trail.clone());
        steps.push((first.hit.time.moment, Some(first.guard), DraftStep::Event(first.hit.sink(self.graph))));
        steps.push((second.time.moment, Some(self.guard_of(second)), DraftStep::Sink(sink)));
        let fault = self.all(&[self.graph.control(first.guard), first_when, second_when, clean]);
        Claim {
            given: self.all(&[start.runs, self.graph.exact(first.guard), premise]),
            is_first: self.all(&told),
            premise,
            is_borrowed: self.has(start.vertex, flag::STATE | flag::HIDDEN),
            ..Claim::new(self.rule_of(property), place, steps, self.arrival(second), fault)
        }
    }
}
