//! Choosing the paths through a port that go into the summary.
//!
//! Each property has limits of its own, so it gets the same paths alone as beside others.

use super::{Paths, Search};
use crate::properties::Properties;
use crate::summary::{PortPaths, SinkPath, SourcePath};
use catapult_solver::Term;
use smallvec::SmallVec;

/// How many sinks of one port are kept for a property: of those that are defects by themselves,
/// and of those that release the value.
const MOST_USES: usize = 2;
const MOST_RELEASES: usize = 4;
const MOST_SOURCES: usize = 4;

/// Counts up to a limit for each property.
#[derive(Default)]
struct Counter<const LIMIT: usize> {
    /// The properties with more than 0, 1, … so far.
    above: SmallVec<[Properties; 3]>,
    full: Properties,
}

impl<const LIMIT: usize> Counter<LIMIT> {
    fn count(&mut self, properties: &Properties, is_last: bool) {
        if properties.is_empty() {
            return;
        }
        self.above.resize(LIMIT - 1, Properties::default());
        let mut carried = properties.clone();
        for level in self.above.iter_mut().filter(|_| !is_last) {
            let next = carried.and(level);
            level.add(&carried);
            carried = next;
        }
        self.full.add(&carried);
    }

    fn reset(&mut self, properties: &Properties) {
        if properties.is_empty() {
            return;
        }
        self.above.iter_mut().chain([&mut self.full]).for_each(|level| *level = level.without(properties));
    }
}

impl Search<'_, '_, '_> {
    pub(super) fn export(&mut self, port: u32, vertex: Term, paths: &Paths) -> Option<PortPaths> {
        let mut exported = PortPaths { port, ..PortPaths::default() };
        self.export_sources(vertex, paths, &mut exported);
        let catalog = self.scope.catalog;
        let (mut uses, mut releases) = (Counter::<MOST_USES>::default(), Counter::<MOST_RELEASES>::default());
        let mut overflowed = Properties::default();
        for hit in &paths.hits {
            if hit.properties.without(&uses.full).is_empty() && !hit.properties.intersects(&catalog.never_sim) {
                continue;
            }
            let matches = catalog.matches(hit.role(self.graph));
            let releasing = hit.properties.and(&matches.sink).without(&catalog.never);
            let using = hit.properties.without(&releasing).without(&uses.full);
            let mut properties = releasing.without(&releases.full);
            let mut unlisted = releasing.and(&releases.full).and(&catalog.must).without(&overflowed);
            properties.add(&using);
            if properties.is_empty() && unlisted.is_empty() {
                continue;
            }
            let happens = hit.happens(self.graph);
            if happens == Term::FALSE {
                continue;
            }
            // What is released and not handed out is no concern of the caller's, and a summary might confuse the two.
            let is_output = !self.graph.effects().ports[port as usize].is_input;
            if is_output
                && releasing.intersects(&catalog.never_sim)
                && !self.checker.plainly_allows(&self.graph.values.terms, [happens, self.graph.survives(vertex)])
            {
                properties = properties.without(&releasing.and(&catalog.never_sim));
            }
            let is_overflow = hit.inner.is_some_and(|inner| inner.is_overflow);
            let path = |graph: &_, properties, when, is_overflow| SinkPath {
                properties,
                when,
                time: hit.time.packed(),
                sink: hit.sink(graph),
                is_overflow,
            };
            match self.graph.export(happens).filter(|_| !properties.is_empty()) {
                Some(when) => {
                    uses.count(&using, when == Term::TRUE);
                    releases.count(&releasing.and(&properties), false);
                    uses.reset(&releasing.and(&properties));
                    exported.opens.add(&releasing);
                    exported.reaches.add(&properties);
                    exported.sinks.push(path(self.graph, properties, when, is_overflow));
                }
                None => {
                    // Later paths have longer conditions still.
                    uses.count(&using, false);
                    unlisted = releasing.and(&catalog.must).without(&overflowed);
                }
            }
            if !unlisted.is_empty() {
                overflowed.add(&unlisted);
                exported.reaches.add(&unlisted);
                exported.sinks.push(path(self.graph, unlisted, Term::TRUE, true));
            }
        }
        (!exported.sinks.is_empty() || !exported.sources.is_empty()).then_some(exported)
    }

    fn export_sources(&mut self, vertex: Term, paths: &Paths, exported: &mut PortPaths) {
        let mut counter = Counter::<MOST_SOURCES>::default();
        // A callee's test says nothing about what its callers pass.
        for source in paths.sources.iter().filter(|source| !source.kind.is_test()) {
            let Some(event) = source.event.map(|event| self.graph.events[event as usize]) else { continue };
            let properties = source.properties.without(&counter.full);
            // Whoever holds a value that is made by its source knows that the source ran.
            let is_born_there = self.graph.values.trail(vertex).first().is_some_and(|frame| frame.inst == event.inst);
            let when = if is_born_there {
                Some(Term::TRUE)
            } else {
                let (control, when) = (self.graph.control(event.guard), source.when(self.graph));
                let when = self.graph.values.terms.and(control, when);
                self.graph.export(when)
            };
            if let Some(when) = when.filter(|_| !properties.is_empty()) {
                counter.count(&properties, when == Term::TRUE);
                exported.sources.push(SourcePath {
                    properties,
                    when,
                    time: source.time.packed(),
                    trail: source.trail(self.graph, vertex),
                });
            }
        }
    }
}
