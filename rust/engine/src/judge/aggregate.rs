//! What the aggregates share in turning the paths of one value into claims.

use super::Judge;
use crate::catalog::Matches;
use crate::draft::{DraftStep, SourceKind};
use crate::properties::Properties;
use crate::search::{Hit, Paths, Source};
use crate::summary::Time;
use catapult_graph::{Frame, Guard, Role, translate};
use catapult_solver::{Term, Terms, Verdict};
use catapult_spec::Expr;

/// How many tests of one value are tried as its source, and how many first sinks of a pair.
pub(super) const MOST_TRIES: usize = 8;

/// After how many refuted claims about one value the rest are tried together.
pub(super) const REFUTED_ALONE: u32 = 2;

/// One source of one value.
pub(super) struct Start<'p> {
    pub vertex: Term,
    pub source: &'p Source<'p>,
    /// When its code runs, and when it then is a source.
    pub runs: Term,
    pub when: Term,
    pub guard: Option<Guard>,
}

/// When a value has gone wrong already, for hits that are taken in the order of their times.
pub(super) struct Wrongs {
    /// At an earlier time than that of the current hit.
    pub earlier: Term,
    current: Term,
    time: Option<Time>,
}

impl Wrongs {
    pub const NONE: Wrongs = Wrongs { earlier: Term::FALSE, current: Term::FALSE, time: None };

    pub fn advance(&mut self, terms: &mut Terms, time: Time) {
        if self.time.replace(time) != Some(time) {
            self.earlier = terms.or(self.earlier, std::mem::replace(&mut self.current, Term::FALSE));
        }
    }

    pub fn add(&mut self, terms: &mut Terms, when: Term) {
        self.current = terms.or(self.current, when);
    }
}

impl Judge<'_, '_> {
    pub(super) fn aggregate(&mut self, vertex: Term, mut paths: Paths) {
        if paths.is_partial {
            self.judgement.cut = Some("a value in it flows to more places than the budget allows");
        }
        self.unite(&mut paths);
        // Where the function has its own test of the value, other callers have nothing to add.
        if paths.sources.iter().any(|source| source.kind == SourceKind::Tested) {
            paths.sources.retain(|source| source.kind != SourceKind::TestedElsewhere);
        }
        let mut tests = 0;
        for source in &paths.sources {
            tests += usize::from(source.kind == SourceKind::Tested);
            if source.kind == SourceKind::Tested && tests > MOST_TRIES {
                continue;
            }
            let guard = source.event.map(|event| self.graph.events[event as usize].guard);
            let runs = guard.map_or(Term::TRUE, |guard| self.graph.exact(guard));
            let start = Start { vertex, source, runs, when: source.when(self.graph), guard };
            self.never(&start, &paths.hits);
            self.never_sim(&start, &paths.hits);
            for property in source.properties.and(&self.catalog.must).iter().filter(|_| !paths.is_partial) {
                self.must(&start, property, &paths.hits);
            }
        }
    }

    /// Puts together what separate searches found of one source or one hit, in one order for all plans.
    fn unite(&self, paths: &mut Paths) {
        let kind = |source: &Source| (source.time, source.event, source.kind == SourceKind::Value);
        fn inner<'s>(source: &Source<'s>) -> Option<(Term, &'s [Frame])> {
            source.inner.map(|inner| (inner.when, &inner.trail[..]))
        }
        paths.sources.sort_by_key(kind);
        paths.sources.dedup_by(|next, known| {
            let is_same = kind(next) == kind(known) && inner(next) == inner(known);
            is_same.then(|| known.properties.add(&next.properties)).is_some()
        });
        let graph = &*self.graph;
        let key = |hit: &Hit| {
            let inner = hit
                .inner
                .map(|inner| (inner.sink.trail.clone(), inner.is_overflow, graph.context.show(inner.sink.role)));
            (
                hit.time,
                hit.event,
                hit.shape.offset,
                hit.shape.is_narrowed,
                hit.shape.is_masked,
                inner,
                hit.inner.map(|inner| inner.when),
            )
        };
        paths.hits.sort_by_cached_key(key);
        paths.hits.dedup_by(|next, known| {
            let [first, second] = [&*next, &*known]
                .map(|hit| (hit.time, hit.event, hit.flow, hit.inner.map(|inner| (inner.when, &inner.sink))));
            (first == second && next.shape == known.shape).then(|| known.properties.add(&next.properties)).is_some()
        });
    }

    pub(super) fn constraint(&mut self, property: usize, value: Term, hit: Option<&Hit>) -> Term {
        let offset = hit.map_or(Some(0), |hit| hit.shape.offset).unwrap_or(0);
        let width = hit.map_or(self.graph.values.terms.width(value), |hit| hit.sink(self.graph).width);
        let [offset, width] =
            [i64::from(offset), i64::from(width)].map(|number| self.graph.values.terms.constant(64, number as u64));
        translate::condition(
            &mut self.graph.values,
            &self.catalog.properties[property].1.constraint,
            &|name| match name {
                Expr::Offset => Some(offset),
                Expr::Width => Some(width),
                _ => Some(value),
            },
        )
    }

    /// When the hit's code runs, and the callee that it lies in, if any, does not abort first.
    pub(super) fn arrival(&mut self, hit: &Hit) -> Term {
        let event = self.graph.events[hit.event as usize];
        let runs = self.graph.exact(event.guard);
        match event.role {
            Role::Port { site, .. } if self.graph.sites[site as usize].completes != Term::FALSE => {
                self.graph.values.terms.and(runs, self.graph.sites[site as usize].completes)
            }
            _ => runs,
        }
    }

    pub(super) fn guard_of(&self, hit: &Hit) -> Guard {
        self.graph.events[hit.event as usize].guard
    }

    pub(super) fn rule_of(&self, property: usize) -> u32 {
        self.catalog.properties[property].0 as u32
    }

    /// The hits in the same call as `hit`, itself included, that are a `part` of one of `properties`. A callee
    /// that has one in each of its branches has one whichever it takes.
    pub(super) fn alternatives<'h, 's>(
        &self,
        hit: &'h Hit<'s>,
        hits: &'h [Hit<'s>],
        properties: &Properties,
        part: fn(&Matches) -> &Properties,
    ) -> Vec<&'h Hit<'s>> {
        if hit.inner.is_none() {
            return vec![hit];
        }
        let start = hits.partition_point(|other| other.time.moment < hit.time.moment);
        let same_moment = hits[start..].iter().take_while(|other| other.time.moment == hit.time.moment);
        let is_alternative = |other: &&Hit| {
            (other.event, other.flow, other.shape.is_narrowed, other.shape.is_masked)
                == (hit.event, hit.flow, hit.shape.is_narrowed, hit.shape.is_masked)
                && other.inner.is_some_and(|inner| !inner.is_overflow)
                && other.properties.and(properties).intersects(part(self.catalog.matches(other.role(self.graph))))
        };
        same_moment.filter(|other| std::ptr::eq(*other, hit) || is_alternative(other)).collect()
    }

    pub(super) fn any(&mut self, hits: &[&Hit], when: impl Fn(&mut Self, &Hit) -> Term) -> Term {
        hits.iter().fold(Term::FALSE, |any, hit| {
            let when = when(self, hit);
            self.graph.values.terms.or(any, when)
        })
    }

    /// Whether no run gets past `given` to any of `hits` with a value that one of `wanted` is about. After
    /// a few refutations this is asked once, since one reason usually rules out all the rest.
    pub(super) fn rules_out<'h>(
        &mut self,
        start: &Start,
        given: Term,
        hits: impl Iterator<Item = &'h Hit<'h>>,
        wanted: &Properties,
    ) -> bool {
        let mut any = Term::FALSE;
        for hit in hits {
            for property in hit.properties.and(wanted).iter() {
                let parts =
                    [self.arrival(hit), hit.when(self.graph), self.constraint(property, start.vertex, Some(hit))];
                let wrong = self.all(&parts);
                any = self.graph.values.terms.or(any, wrong);
            }
        }
        matches!(self.check(&[start.runs, start.when, given, any]), Verdict::Unsat)
    }

    /// When none of `hits` happens.
    pub(super) fn none_of<'h>(&mut self, hits: impl Iterator<Item = &'h Hit<'h>>) -> Term {
        let mut any = Term::FALSE;
        for hit in hits {
            let happens = hit.happens(self.graph);
            any = self.graph.values.terms.or(any, happens);
        }
        self.graph.values.terms.not(any)
    }

    pub(super) fn unsanitized(&mut self, property: usize, hits: &[Hit], sink: &Hit) -> Term {
        if self.catalog.properties[property].1.sanitizers.is_empty() {
            return Term::TRUE;
        }
        let cleans = |hit: &&Hit| {
            hit.time < sink.time && self.catalog.matches(hit.role(self.graph)).sanitizer.contains(property)
        };
        let cleaning: Vec<&Hit> = hits.iter().filter(cleans).collect();
        self.none_of(cleaning.into_iter())
    }

    pub(super) fn all(&mut self, conditions: &[Term]) -> Term {
        conditions.iter().fold(Term::TRUE, |all, &condition| self.graph.values.terms.and(all, condition))
    }

    pub(super) fn first_step(&self, start: &Start) -> Vec<(u32, Option<Guard>, DraftStep)> {
        let (source, trail) = (start.source, start.source.trail(self.graph, start.vertex));
        if source.kind == SourceKind::Value && source.event.is_none() {
            return Vec::new();
        }
        vec![(source.time.moment, start.guard, DraftStep::Source(source.kind, trail))]
    }
}
