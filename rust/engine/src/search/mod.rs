//! The search for paths from sources to sinks within one function, carrying the set of properties
//! that are still alive. Paths that share both ends are merged, never listed.

mod constraints;
mod export;
mod index;
mod quota;
mod reach;
mod sources;
mod traverse;

pub use index::Index;

use crate::catalog::Catalog;
use crate::draft::SourceKind;
use crate::plan::PlanKind;
use crate::properties::Properties;
use crate::sink::Sink;
use crate::summary::{PortPaths, SinkPath, SourcePath, Summary, Time};
use crate::tally::Tally;
use catapult_graph::{Event, Graph, Guard, Role, Shape, Subject, Trail, through};
use catapult_solver::Term;
use constraints::Checker;
use reach::Reach;
use std::collections::btree_map::{BTreeMap, Entry};
use std::sync::Arc;

/// Where paths start.
#[derive(Clone)]
pub struct Source<'s> {
    pub properties: Properties,
    pub kind: SourceKind,
    /// The event that makes it a source, unless the value is one by its nature.
    pub event: Option<u32>,
    pub time: Time,
    /// If it lies in the event's callee: the path from there.
    pub inner: Option<&'s SourcePath>,
}

/// Where paths from one vertex end.
#[derive(Clone)]
pub struct Hit<'s> {
    pub properties: Properties,
    pub event: u32,
    pub time: Time,
    /// When the value flows to the event.
    pub flow: Term,
    pub shape: Shape,
    /// The rest of the way, if it goes on in a callee.
    pub inner: Option<&'s SinkPath>,
}

/// The complete paths from one vertex.
#[derive(Default)]
pub struct Paths<'s> {
    pub sources: Vec<Source<'s>>,
    pub hits: Vec<Hit<'s>>,
    /// The value goes further than it was followed.
    pub is_partial: bool,
}

impl Hit<'_> {
    pub fn event(&self, graph: &Graph) -> Event {
        graph.events[self.event as usize]
    }

    pub fn guard(&self, graph: &Graph) -> Guard {
        self.event(graph).guard
    }

    pub fn role(&self, graph: &Graph) -> Role {
        self.inner.map_or(self.event(graph).role, |inner| inner.sink.role)
    }

    /// When the value reaches the sink, given that the event's code runs.
    pub fn when(&self, graph: &mut Graph) -> Term {
        let event = self.event(graph);
        let here = graph.values.terms.and(self.flow, event.when);
        let (Some(inner), Role::Port { site, .. }) = (self.inner, event.role) else { return here };
        let there = graph.import(site, inner.when);
        graph.values.terms.and(here, there)
    }

    /// The same, given also that the value has flowed to the event.
    pub fn when_given_flow(&self, graph: &mut Graph) -> Term {
        Hit { flow: Term::TRUE, ..self.clone() }.when(graph)
    }

    /// When the value reaches the sink, unless the program aborts first.
    pub fn happens(&self, graph: &mut Graph) -> Term {
        let when = self.when(graph);
        let control = graph.control(self.guard(graph));
        graph.values.terms.and(control, when)
    }

    pub fn sink(&self, graph: &Graph) -> Sink {
        let event = self.event(graph);
        let is_users =
            graph.context.function(graph.function).is_some_and(|function| !function.is_system && !function.is_implicit);
        let inner = self.inner.map(|inner| &inner.sink);
        let inner_trail = inner.map_or(&[][..], |sink| &sink.trail);
        let is_idle_copy = || graph.body().is_some_and(|body| crate::sink::is_idle_copy(body, event.inst));
        Sink {
            role: self.role(graph),
            shape: self.shape,
            width: inner.map_or(graph.values.terms.width(event.value), |sink| sink.width),
            trail: if is_users { through(graph.frame(event.inst), inner_trail) } else { inner_trail.into() },
            subject: match inner {
                Some(sink) if !sink.trail.is_empty() => sink.subject,
                _ if is_users => event.subject,
                _ => Subject::Unnamed,
            },
            is_idle_copy: inner.map_or_else(is_idle_copy, |sink| sink.is_idle_copy),
        }
    }
}

impl Source<'_> {
    /// When the value is a source, given that the event's code runs.
    pub fn when(&self, graph: &mut Graph) -> Term {
        let Some(event) = self.event.map(|event| graph.events[event as usize]) else { return Term::TRUE };
        let (Some(inner), Role::Port { site, .. }) = (self.inner, event.role) else { return event.when };
        let there = graph.import(site, inner.when);
        graph.values.terms.and(event.when, there)
    }

    pub fn trail(&self, graph: &Graph, vertex: Term) -> Trail {
        match self.event.map(|event| graph.frame(graph.events[event as usize].inst)) {
            Some(frame) => through(frame, self.inner.map_or(&[], |inner| &inner.trail)),
            None => graph.values.trail(vertex).into(),
        }
    }
}

/// What all the searches of one function share.
pub struct Scope<'s> {
    pub catalog: &'s Catalog<'s>,
    pub plan: PlanKind,
    pub index: &'s Index,
    /// By the handles of the graph's sites.
    pub callees: &'s [Arc<Summary>],
    /// Whether paths that start and end here are wanted, or only those for the summary.
    pub is_judged: bool,
    /// Whether anything can ask for the summary.
    pub is_summarized: bool,
}

pub struct Found<'s> {
    pub complete: BTreeMap<Term, Paths<'s>>,
    pub exported: Vec<(u32, Vec<PortPaths>)>,
}

impl<'s> Found<'s> {
    fn add(&mut self, vertex: Term, mut paths: Paths<'s>) {
        match self.complete.entry(vertex) {
            Entry::Vacant(entry) => _ = entry.insert(paths),
            Entry::Occupied(entry) => {
                let known = entry.into_mut();
                known.sources.append(&mut paths.sources);
                known.hits.append(&mut paths.hits);
                known.is_partial |= paths.is_partial;
            }
        }
    }
}

pub fn search<'s>(scope: &'s Scope<'s>, graph: &mut Graph, tally: &mut Tally) -> Found<'s> {
    let mut found = Found { complete: BTreeMap::new(), exported: Vec::new() };
    let count = if scope.plan == PlanKind::None { scope.catalog.properties.len() } else { 1 };
    for id in 0..count {
        let wanted = if scope.plan == PlanKind::None { Properties::one(id) } else { scope.catalog.all.clone() };
        let checker = Checker::new(scope);
        let callees = graph.sites.iter().map(|site| scope.callees[site.handle as usize].paths(id as u32)).collect();
        let mut search = Search { scope, graph, id: id as u32, callees, wanted, checker, reach: None, tally };
        search.run(&mut found);
        search.checker.finish(tally);
    }
    found
}

/// One search, for some properties.
struct Search<'s, 'g, 'a> {
    scope: &'s Scope<'s>,
    graph: &'g mut Graph<'a>,
    id: u32,
    /// For each site: what the same search found in its callee, sorted by port.
    callees: Vec<&'s [PortPaths]>,
    wanted: Properties,
    checker: Checker<'s>,
    reach: Option<Reach>,
    tally: &'g mut Tally,
}

impl<'s> Search<'s, '_, '_> {
    fn run(&mut self, found: &mut Found<'s>) {
        self.reach = (self.scope.plan == PlanKind::Full).then(|| self.record_reach());
        let mut exported = Vec::new();
        let (mut shared, mut pruned, mut hits) = (0, 0, Vec::new());
        for start in self.starts() {
            let mut alive = if start.is_input { self.wanted.clone() } else { Properties::default() };
            start.sources.iter().for_each(|source| alive.add(&source.properties));
            shared += u64::from(alive.iter().nth(1).is_some());
            let mut paths = Paths { sources: start.sources, hits, is_partial: false };
            pruned += self.traverse(start.vertex, start.port.is_some(), alive, &mut paths);
            paths.hits.sort_by_key(|hit| (hit.time, hit.event));
            exported.extend(start.port.and_then(|port| self.export(port, start.vertex, &paths)));
            if self.scope.is_judged && !paths.sources.is_empty() {
                self.drop_lone_hits(&mut paths);
                self.checker.prune(self.graph, start.vertex, &mut paths.hits, start.port.is_none());
                let must = &self.scope.catalog.must;
                if !paths.hits.is_empty() || paths.sources.iter().any(|source| source.properties.intersects(must)) {
                    let hits = paths.hits.drain(..).collect();
                    found.add(start.vertex, Paths { sources: paths.sources, hits, is_partial: paths.is_partial });
                }
            }
            // One buffer serves all starts, since few of them keep their hits.
            hits = paths.hits;
            hits.clear();
        }
        self.tally.count("rule_5_traversals_shared", shared);
        self.tally.count("rule_2_vertices_pruned", pruned);
        if !exported.is_empty() {
            exported.sort_by_key(|paths: &PortPaths| paths.port);
            found.exported.push((self.id, exported));
        }
    }

    /// The paths of the callee that an event leads into.
    fn callee_paths(&self, role: Role) -> Option<&'s PortPaths> {
        let Role::Port { site, port } = role else { return None };
        let ports = self.callees[site as usize];
        ports
            .get(port as usize)
            .filter(|paths| paths.port == port)
            .or_else(|| Some(&ports[ports.binary_search_by_key(&port, |known| known.port).ok()?]))
    }

    /// Keeps the hits that can be part of a defect here: those of a source, and of a pair if two are needed.
    fn drop_lone_hits(&self, paths: &mut Paths) {
        let catalog = self.scope.catalog;
        let mut started = Properties::default();
        paths.sources.iter().for_each(|source| started.add(&source.properties));
        if started.intersects(&catalog.never_sim) {
            let (mut opened, mut paired) = (Properties::default(), Properties::default());
            let mut unopened = started.and(&catalog.plain_pairs);
            for hit in &mut paths.hits {
                let matches = catalog.matches(hit.role(self.graph));
                if opened.intersects(&hit.properties) {
                    paired.add(&opened.and(&hit.properties).and(&matches.later));
                }
                if matches.sink.intersects(&catalog.never_sim) {
                    opened.add(&hit.properties.and(&matches.sink).and(&catalog.never_sim));
                    unopened = unopened.without(&opened);
                }
                hit.properties = hit.properties.without(&unopened);
            }
            started = started.without(&catalog.never_sim.without(&paired));
        }
        paths.hits.retain_mut(|hit| {
            hit.properties = hit.properties.and(&started);
            !hit.properties.is_empty()
        });
    }
}
