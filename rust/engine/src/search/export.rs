//! Choosing the paths through a port that go into the summary.

use super::quota::{Counter, MOST_RELEASES, MOST_SOURCES, Uses};
use super::{Hit, Paths, Search};
use crate::catalog::is_attacker_controlled;
use crate::draft::SourceKind;
use crate::properties::Properties;
use crate::summary::{PortPaths, SinkPath, SourcePath};
use catapult_graph::{Graph, Provenance, Role};
use catapult_solver::Term;
use smallvec::SmallVec;

/// A larger condition may lose parts when it is exported.
const LARGEST_UNCUT_CONDITION: u32 = 24;

/// The choice of the sinks of one port, as far as it has got.
#[derive(Default)]
struct Selection<'h> {
    paths: PortPaths,
    uses: Uses,
    releases: Counter<MOST_RELEASES>,
    overflowed: Properties,
    /// The function compares the port's value with zero.
    is_tested: bool,
    /// The `never-sim` properties of each release, and when it happens.
    openings: SmallVec<[(Properties, Term); 4]>,
    /// The latest use for each property, if no caller can bring it about.
    unforcible: SmallVec<[(Properties, &'h Hit<'h>); 4]>,
}

impl Selection<'_> {
    fn add(&mut self, graph: &Graph, hit: &Hit, properties: Properties, when: Term, is_overflow: bool) {
        self.paths.reaches.add(&properties);
        let (time, sink) = (hit.time.packed(), hit.sink(graph));
        let never_returns = hit.event(graph).never_returns || hit.inner.is_some_and(|inner| inner.never_returns);
        let is_uncontrolled = hit.inner.is_some_and(|inner| inner.is_uncontrolled);
        let is_tested_elsewhere = self.is_tested;
        self.paths.sinks.push(SinkPath {
            properties,
            when,
            time,
            sink,
            is_overflow,
            never_returns,
            is_uncontrolled,
            is_tested_elsewhere,
        });
    }
}

/// Whether the effects speak of this condition or of its negation.
fn is_told(graph: &Graph, test: Term) -> bool {
    [test, graph.values.positive(test)].into_iter().any(|test| graph.exported(test).is_some())
}

impl Search<'_, '_, '_> {
    pub(super) fn export(&mut self, port: u32, vertex: Term, paths: &Paths) -> Option<PortPaths> {
        let mut selection = Selection { paths: PortPaths { port, ..PortPaths::default() }, ..Selection::default() };
        selection.is_tested = matches!(self.graph.values.provenance(vertex), Some(Provenance::Param(_)))
            && paths.sources.iter().any(|source| source.kind == SourceKind::Tested);
        self.export_sources(vertex, paths, &mut selection.paths);
        for (position, hit) in paths.hits.iter().enumerate() {
            self.export_hit(vertex, hit, &paths.hits[position + 1..], &mut selection);
        }
        self.export_uncontrolled(&mut selection);
        self.drop_unforcible_openings(&mut selection);
        Some(selection.paths).filter(|paths| !paths.sinks.is_empty() || !paths.sources.is_empty())
    }

    fn export_hit<'h>(&mut self, vertex: Term, hit: &'h Hit<'h>, later: &[Hit], selection: &mut Selection<'h>) {
        let (catalog, role) = (self.scope.catalog, hit.role(self.graph));
        let matches = catalog.matches(role);
        let releasing = hit.properties.and(&matches.sink).without(&catalog.never);
        let mut wanted = selection.uses.admit(self.graph, hit, hit.properties.without(&releasing));
        // A constructor may free its block only where it fails. Callers never get that block, so they are not told.
        if !self.graph.effects().ports[selection.paths.port as usize].is_live {
            wanted.add(&releasing);
        }
        let possible = self.checker.possible(self.graph, vertex, hit, wanted);
        if possible.is_empty() {
            return;
        }
        let (releasing, mut using) = (possible.and(&releasing), possible.without(&releasing));
        if !using.is_empty() && !is_attacker_controlled(role) && self.is_unforcible(hit) {
            let alone = using.without(&matches.sanitizer);
            let alone = alone.without(&self.complete_branches(hit, &alone, selection));
            using = using.without(&alone);
            selection.unforcible.extend((!alone.is_empty()).then_some((alone, hit)));
        }
        let mut properties = releasing.without(&selection.releases.full);
        let mut unlisted = releasing.and(&selection.releases.full).and(&catalog.must).without(&selection.overflowed);
        properties.add(&using);
        if properties.is_empty() && unlisted.is_empty() {
            return;
        }
        let (guard, when) = (hit.guard(self.graph), hit.when(self.graph));
        let (control, is_sure) = (self.graph.control(guard), when == Term::TRUE);
        let happens = self.graph.values.terms.and(control, when);
        if happens == Term::FALSE {
            return;
        }
        // What is released and not handed out is no concern of the caller's, and a summary might confuse the two.
        let is_output = !self.graph.effects().ports[selection.paths.port as usize].is_input;
        if is_output
            && releasing.intersects(&catalog.never_sim)
            && !self.checker.plainly_allows(&self.graph.values.terms, [happens, self.graph.survives(vertex)])
        {
            properties = properties.without(&releasing.and(&catalog.never_sim));
        }
        match self.graph.export(happens).filter(|_| !properties.is_empty()) {
            Some(mut when) => {
                let released = releasing.and(&properties);
                // Parts of a large condition become unknowns, and its simple tests may be among them.
                if !released.is_empty() && self.graph.values.terms.size(happens) > LARGEST_UNCUT_CONDITION {
                    let needed = self.needed_by_all(control, std::iter::empty());
                    when = self.graph.both_exported(needed, when);
                }
                selection.uses.count(using, guard, is_sure, &catalog.constraints);
                selection.releases.count(&released);
                selection.uses.reset(&released);
                selection.paths.opens.add(&releasing);
                selection.openings.extend(released.intersects(&catalog.never_sim).then_some((released, happens)));
                selection.add(self.graph, hit, properties, when, hit.inner.is_some_and(|inner| inner.is_overflow));
            }
            None => {
                // Later paths have longer conditions still.
                selection.uses.count(using, guard, is_sure, &catalog.constraints);
                unlisted = releasing.and(&catalog.must).without(&selection.overflowed);
            }
        }
        if !unlisted.is_empty() {
            selection.overflowed.add(&unlisted);
            let when = self.needed_by_all(control, later.iter().filter(|later| later.properties.intersects(&unlisted)));
            selection.add(self.graph, hit, unlisted, when, true);
        }
    }

    /// The simple tests that lead both to `control` and to all of `others`. Releases that do not fit in the summary
    /// are taken to happen just then, so that an early return does not seem to release too.
    fn needed_by_all<'h>(&mut self, control: Term, others: impl Iterator<Item = &'h Hit<'h>>) -> Term {
        let (graph, mut tests, mut theirs) = (&mut *self.graph, Vec::new(), Vec::new());
        graph.values.terms.conjuncts(control, &mut tests);
        tests.retain(|&test| graph.values.is_simple_test(test) && is_told(graph, test));
        for other in others {
            if tests.is_empty() {
                break;
            }
            theirs.clear();
            graph.values.terms.conjuncts(graph.control(other.guard(graph)), &mut theirs);
            tests.retain(|test| theirs.contains(test));
        }
        let all = graph.values.terms.all(tests);
        graph.export(all).unwrap_or(Term::TRUE)
    }

    /// A release that no caller can bring about may excuse a leak, but is never part of a pair.
    fn drop_unforcible_openings(&mut self, selection: &mut Selection) {
        let (catalog, paths) = (self.scope.catalog, &mut selection.paths);
        let mut open = paths.opens.and(&catalog.plain_pairs);
        for (properties, happens) in &selection.openings {
            if properties.intersects(&open) && !self.graph.is_beyond_callers(*happens) {
                open = open.without(properties);
            }
        }
        let is_unforcible = |&property: &usize| {
            let openings = selection.openings.iter().filter(|opening| opening.0.contains(property));
            let any = self.graph.values.terms.any(openings.map(|opening| opening.1));
            any == Term::FALSE || self.graph.is_beyond_callers(any)
        };
        let unforcible: Properties = open.iter().filter(is_unforcible).collect();
        if unforcible.is_empty() {
            return;
        }
        paths.opens = paths.opens.without(&unforcible);
        paths.reaches = Properties::default();
        paths.sinks.retain_mut(|path| {
            path.properties = path.properties.without(&unforcible.and(&catalog.matches(path.sink.role).sink));
            paths.reaches.add(&path.properties);
            !path.properties.is_empty()
        });
    }

    /// A property that has no other use gets one that no caller can force. Callers report it with a doubt.
    fn export_uncontrolled(&mut self, selection: &mut Selection) {
        for (waiting, hit) in std::mem::take(&mut selection.unforcible) {
            let properties = waiting.without(&selection.paths.reaches).and(&self.scope.catalog.never);
            if !properties.is_empty() {
                let happens = hit.happens(self.graph);
                let when =
                    self.graph.export(happens).unwrap_or_else(|| self.needed_by_all(happens, std::iter::empty()));
                if when == Term::FALSE {
                    continue;
                }
                selection.add(self.graph, hit, properties, when, false);
                selection.paths.sinks.last_mut().expect("just added").is_uncontrolled = true;
            }
        }
    }

    /// Whether the judge of every caller would find that nothing forces the value to reach this sink.
    fn is_unforcible(&mut self, hit: &Hit) -> bool {
        let control = self.graph.control(hit.guard(self.graph));
        if hit.inner.is_some_and(|inner| inner.is_uncontrolled)
            || self.graph.is_beyond_callers(control)
            || self.graph.is_beyond_callers(hit.flow)
        {
            return true;
        }
        let when = hit.when(self.graph);
        self.graph.is_beyond_callers(when)
    }

    /// Uses in both arms of a test happen whichever way it goes. Exports the earlier uses that `hit`
    /// completes in that way, and returns the properties that they serve.
    fn complete_branches(&mut self, hit: &Hit, properties: &Properties, selection: &mut Selection) -> Properties {
        let mut completed = Properties::default();
        for position in 0..selection.unforcible.len() {
            let (waiting, earlier) = &mut selection.unforcible[position];
            if !waiting.intersects(properties) {
                continue;
            }
            let (shared, earlier) = (waiting.and(properties), *earlier);
            *waiting = waiting.without(properties);
            if let Some(when) = self.other_arm(earlier, hit).and_then(|happens| self.graph.export(happens)) {
                completed.add(&shared);
                selection.add(self.graph, earlier, shared, when, false);
            }
        }
        selection.unforcible.retain(|(waiting, _)| !waiting.is_empty());
        completed
    }

    /// When `earlier` happens, if a caller can force that it or `later` does.
    fn other_arm(&mut self, earlier: &Hit, later: &Hit) -> Option<Term> {
        let graph = &mut *self.graph;
        let [first, second] = [earlier, later].map(|hit| hit.guard(graph));
        if earlier.event != later.event && !graph.exclude_each_other(first, second) {
            return None;
        }
        let is_forcible = |graph: &mut Graph, first, second| {
            let either = graph.values.terms.or(first, second);
            !graph.is_beyond_callers(either)
        };
        is_forcible(graph, graph.control(first), graph.control(second)).then_some(())?;
        let [first, second] = [earlier, later].map(|hit| hit.happens(graph));
        is_forcible(graph, first, second).then_some(first)
    }

    fn export_sources(&mut self, vertex: Term, paths: &Paths, exported: &mut PortPaths) {
        let mut counter = Counter::<MOST_SOURCES>::default();
        // A callee's test says nothing about what its callers pass.
        for source in paths.sources.iter().filter(|source| !source.kind.is_test()) {
            let Some(event) = source.event.map(|event| self.graph.events[event as usize]) else { continue };
            // A block of the caller's that the function took over, and so answers for itself.
            if matches!(event.role, Role::Acquired(_)) && self.graph.effects().ports[exported.port as usize].is_input {
                continue;
            }
            let properties = source.properties.without(&counter.full);
            // Whoever holds a value that is made by its source knows that the source ran.
            let is_born_there = self.graph.values.is_made_at(vertex, event.inst);
            let when = if is_born_there {
                Some(Term::TRUE)
            } else {
                let (control, when) = (self.graph.control(event.guard), source.when(self.graph));
                let when = self.graph.values.terms.and(control, when);
                self.graph.export(when)
            };
            if let Some(when) = when.filter(|_| !properties.is_empty()) {
                if when == Term::TRUE {
                    counter.full.add(&properties)
                } else {
                    counter.count(&properties)
                }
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
