//! One source of one value with the sinks that it reaches: what all aggregates start from.

use crate::catalog::{Catalog, Matches};
use crate::draft::{DraftStep, SourceKind};
use crate::judge::brief::Brief;
use crate::judge::claim::ClaimStep;
use crate::judge::prover::Prover;
use crate::properties::Properties;
use crate::search::{Hit, Source};
use crate::summary::Time;
use catapult_graph::{Graph, Guard, Role};
use catapult_solver::Term;

/// How many tests of one value are tried as its source, and how many first sinks of a pair.
pub const MOST_TRIES: usize = 8;

/// After how many refuted claims about one value the rest are tried together.
pub const REFUTED_ALONE: u32 = 2;

pub struct Flow<'f> {
    pub brief: &'f Brief<'f>,
    pub catalog: &'f Catalog<'f>,
    pub vertex: Term,
    pub source: &'f Source<'f>,
    /// When the source's code runs, and when it then is a source.
    pub runs: Term,
    pub when: Term,
    pub guard: Option<Guard>,
    /// In the order of their times.
    pub hits: &'f [Hit<'f>],
}

impl<'f> Flow<'f> {
    pub fn new(graph: &mut Graph, brief: &'f Brief, vertex: Term, source: &'f Source, hits: &'f [Hit]) -> Self {
        let guard = source.event.map(|event| graph.events[event as usize].guard);
        let runs = guard.map_or(Term::TRUE, |guard| graph.exact(guard));
        Flow { brief, catalog: brief.catalog, vertex, source, runs, when: source.when(graph), guard, hits }
    }

    pub fn matches(&self, graph: &Graph, hit: &Hit) -> &'f Matches {
        self.catalog.matches(hit.role(graph))
    }

    /// What the property asks of the value, at this hit if it has one.
    pub fn constraint(&self, graph: &mut Graph, property: usize, hit: Option<&Hit>) -> Term {
        let offset = hit.map_or(Some(0), |hit| hit.shape.offset).unwrap_or(0);
        let width = hit.map_or(graph.values.terms.width(self.vertex), |hit| hit.sink(graph).width);
        self.catalog.constraint(graph, property, self.vertex, offset.into(), width)
    }

    /// The hits in the same call as `hit`, itself included, that are a `part` of one of `properties`. They are claimed
    /// together, since a callee with `if (c) *p = 0; else *p = 1;` uses `p` whatever `c` is.
    pub fn alternatives(
        &self,
        graph: &Graph,
        hit: &'f Hit<'f>,
        properties: &Properties,
        part: fn(&Matches) -> &Properties,
    ) -> Vec<&'f Hit<'f>> {
        if hit.inner.is_none() {
            return vec![hit];
        }
        let start = self.hits.partition_point(|other| other.time.moment < hit.time.moment);
        let same_moment = self.hits[start..].iter().take_while(|other| other.time.moment == hit.time.moment);
        let is_alternative = |other: &&Hit| {
            (other.event, other.flow, other.shape.is_narrowed, other.shape.is_masked)
                == (hit.event, hit.flow, hit.shape.is_narrowed, hit.shape.is_masked)
                && other.inner.is_some_and(|inner| !inner.is_overflow)
                && other.properties.and(properties).intersects(part(self.matches(graph, other)))
        };
        same_moment.filter(|other| std::ptr::eq(*other, hit) || is_alternative(other)).collect()
    }

    /// Whether no run gets past `given` to any of `hits` with a value that one of `wanted` is about. After
    /// a few refutations this is asked once, since one reason usually rules out all the rest.
    pub fn rules_out(
        &self,
        prover: &mut Prover,
        given: Term,
        hits: impl Iterator<Item = &'f Hit<'f>>,
        wanted: &Properties,
    ) -> bool {
        let mut any = Term::FALSE;
        for hit in hits {
            for property in hit.properties.and(wanted).iter() {
                let graph = &mut *prover.graph;
                let parts = [arrival(graph, hit), hit.when(graph), self.constraint(graph, property, Some(hit))];
                let wrong = prover.all(&parts);
                any = prover.or(any, wrong);
            }
        }
        prover.refutes(&[self.runs, self.when, given, any])
    }

    pub fn unsanitized(&self, graph: &mut Graph, property: usize, sink: &Hit) -> Term {
        if self.catalog.properties[property].1.sanitizers.is_empty() {
            return Term::TRUE;
        }
        let cleans = |hit: &&Hit| hit.time < sink.time && self.matches(graph, hit).sanitizer.contains(property);
        let cleaning: Vec<&Hit> = self.hits.iter().filter(cleans).collect();
        none_of(graph, &cleaning)
    }

    /// The steps of a claim so far: the source, unless it is any value at all.
    pub fn first_steps(&self, graph: &Graph) -> Vec<ClaimStep> {
        let source = self.source;
        if source.kind == SourceKind::Value && source.event.is_none() {
            return Vec::new();
        }
        let step = DraftStep::Source(source.kind, source.trail(graph, self.vertex));
        vec![ClaimStep { moment: source.time.moment, guard: self.guard, step }]
    }
}

/// When the hit's code runs, and the callee that it lies in, if any, does not abort first.
pub fn arrival(graph: &mut Graph, hit: &Hit) -> Term {
    let event = hit.event(graph);
    let runs = graph.exact(event.guard);
    match event.role {
        Role::Port { site, .. } if graph.sites[site as usize].completes != Term::FALSE => {
            graph.values.terms.and(runs, graph.sites[site as usize].completes)
        }
        _ => runs,
    }
}

pub fn any_of(graph: &mut Graph, hits: &[&Hit], when: impl Fn(&mut Graph, &Hit) -> Term) -> Term {
    hits.iter().fold(Term::FALSE, |any, hit| {
        let when = when(graph, hit);
        graph.values.terms.or(any, when)
    })
}

/// When none of `hits` happens.
pub fn none_of(graph: &mut Graph, hits: &[&Hit]) -> Term {
    let any = any_of(graph, hits, |graph, hit| hit.happens(graph));
    graph.values.terms.not(any)
}

/// When a value has gone wrong already, for hits that are taken in the order of their times.
pub struct Wrongs {
    /// At an earlier time than that of the current hit.
    pub earlier: Term,
    current: Term,
    time: Option<Time>,
}

impl Wrongs {
    pub const NONE: Wrongs = Wrongs { earlier: Term::FALSE, current: Term::FALSE, time: None };

    pub fn advance(&mut self, prover: &mut Prover, time: Time) {
        if self.time.replace(time) != Some(time) {
            self.earlier = prover.or(self.earlier, std::mem::replace(&mut self.current, Term::FALSE));
        }
    }

    pub fn add(&mut self, prover: &mut Prover, when: Term) {
        self.current = prover.or(self.current, when);
    }

    /// `is_first`, and that nothing has gone wrong earlier.
    pub fn and_none_earlier(&self, prover: &mut Prover, is_first: Term) -> Term {
        let is_intact = prover.not(self.earlier);
        prover.all(&[is_first, is_intact])
    }
}
