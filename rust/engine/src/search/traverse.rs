//! Following one value forwards to the sinks that it reaches.

use super::{Hit, Paths, Search};
use crate::properties::Properties;
use crate::reach::Reachable;
use crate::summary::{SinkPath, Time};
use catapult_graph::{Event, Guard, Role, Shape};
use catapult_solver::Term;
use smallvec::{SmallVec, smallvec};
use std::collections::BTreeMap;

/// A value that flows to more vertices than this is followed no further.
const WIDEST_FLOW: usize = 4000;
/// The ways in which one value may have been changed on reaching a vertex.
const MOST_SHAPES: usize = 3;
/// How many [`Stop`]s are remembered at a time.
const MOST_STOPS: usize = 6;

/// How the value arrives at a vertex, and when.
type Ways = SmallVec<[(Shape, Term); 1]>;

/// The properties that a traversal serves: `all` from the moment `since` on, and `early` before it.
struct Alive<'s> {
    all: Properties,
    early: Properties,
    since: u32,
    /// Those at the start, and then those at the current vertex. `None` if they concern none of `all`.
    stops: Option<SmallVec<[Stop<'s>; MOST_STOPS]>>,
}

/// A use that is a defect for every value of these properties, so that none after it is the first.
struct Stop<'s> {
    properties: &'s Properties,
    guard: Guard,
    moment: u32,
}

impl<'s> Search<'s, '_, '_> {
    /// Follows `start` in topological order. Returns how many vertices it did not need to enter.
    pub(super) fn traverse(&mut self, start: Term, is_port: bool, all: Properties, paths: &mut Paths<'s>) -> u64 {
        let (index, mut alive) = (self.scope.index, self.alive(start, is_port, all));
        let (digests, since) = ([&alive.early, &alive.all].map(Properties::digest), alive.since);
        let reaches_sinks =
            |record: Reachable| record.sinks.intersects(digests[usize::from(record.last_closing >= since)]);
        let mut pending: BTreeMap<Term, Ways> = BTreeMap::new();
        let mut next: Option<(Term, Ways)> = Some((start, smallvec![(Shape::SAME, Term::TRUE)]));
        let (mut visited, mut pruned, mut stops_at_start) = (0, 0, None);
        while let Some((vertex, ways)) = next.take().or_else(|| pending.pop_first()) {
            if visited == WIDEST_FLOW {
                paths.is_partial = true;
                break;
            }
            visited += 1;
            index.events(vertex).for_each(|event| self.add_hits(event, &ways, &mut alive, &mut paths.hits));
            if let Some(stops) = &mut alive.stops {
                stops.truncate(*stops_at_start.get_or_insert(stops.len().min(MOST_STOPS - 2)));
            }
            for (target, edge) in index.outflows(vertex) {
                if self.reach.as_ref().is_some_and(|reach| !reaches_sinks(reach.of(target))) {
                    pruned += 1;
                    continue;
                }
                let terms = &mut self.graph.values.terms;
                let literal = edge.literal(terms);
                for &(shape, flow) in &ways {
                    let (mut shape, flow) = (shape.then(edge.shape), terms.and(flow, literal));
                    if flow == Term::FALSE {
                        continue;
                    }
                    let known = pending.entry(target).or_default();
                    if known.len() >= MOST_SHAPES && known.iter().all(|way| way.0 != shape) {
                        shape.offset = None;
                    }
                    match known.iter_mut().find(|way| way.0 == shape) {
                        Some(way) => way.1 = terms.or(way.1, flow),
                        None => known.push((shape, flow)),
                    }
                }
            }
        }
        self.tally.vertices_visited += visited as u64;
        pruned
    }

    /// Rule 2 in time: a pair cannot end before the earliest sink that may open it, unless a port's caller opens it.
    fn alive(&self, start: Term, is_port: bool, all: Properties) -> Alive<'s> {
        let catalog = self.scope.catalog;
        let (early, since) = match self.reach.as_ref().filter(|_| !is_port) {
            Some(reach) => (all.without(&catalog.plain_pairs), reach.of(start).first_opening),
            None => (Properties::default(), 0),
        };
        Alive { stops: all.intersects(&catalog.stoppable).then(SmallVec::new), all, early, since }
    }

    /// Those of `properties` that can go wrong, or be excused, at this event.
    fn concerned(&self, event: &Event, properties: &Properties, stops: &[Stop]) -> Properties {
        let catalog = self.scope.catalog;
        // A loop's widened iteration runs on guessed values, so it can excuse a report but not cause one.
        let mut concerned = if event.is_widened { properties.and(&catalog.must) } else { properties.clone() };
        if event.is_nonzero {
            concerned = concerned.without(&catalog.constraints.need_zero);
        }
        // A callee runs after all that its call does itself.
        let moment = event.moment + u32::from(matches!(event.role, Role::Port { .. }));
        for stop in stops.iter().rev() {
            if stop.moment < moment
                && stop.properties.intersects(&concerned)
                && self.graph.leads_to(stop.guard, event.guard)
            {
                concerned = concerned.without(stop.properties);
            }
        }
        concerned
    }

    fn add_hits(&self, index: u32, ways: &[(Shape, Term)], alive: &mut Alive<'s>, hits: &mut Vec<Hit<'s>>) {
        let event = &self.graph.events[index as usize];
        let properties = if event.moment < alive.since { &alive.early } else { &alive.all };
        if properties.is_empty() {
            return;
        }
        let (callee, matches) = (self.callee_paths(event.role), self.scope.catalog.matches(event.role));
        let served = callee.map_or(&matches.hit, |paths| &paths.reaches);
        if served.intersects(properties) {
            let concerned = self.concerned(event, &served.and(properties), alive.stops.as_deref().unwrap_or_default());
            let mut add = |properties: Properties, inner: Option<&'s SinkPath>| {
                for &(shape, flow) in ways.iter().filter(|_| !properties.is_empty()) {
                    let shape = inner.map_or(shape, |inner| shape.then(inner.sink.shape));
                    let time = Time { moment: event.moment, within: inner.map_or(0, |inner| inner.time) };
                    hits.push(Hit { properties: properties.clone(), event: index, time, flow, shape, inner });
                }
            };
            match callee {
                _ if concerned.is_empty() => {}
                Some(paths) => paths.sinks.iter().for_each(|sink| add(sink.properties.and(&concerned), Some(sink))),
                None => add(concerned, None),
            }
        }
        if let Some(stops) = &mut alive.stops
            && !matches.stops.is_empty()
            && event.when == Term::TRUE
            && !event.is_widened
            && stops.last().is_none_or(|last| !self.graph.leads_to(last.guard, event.guard))
        {
            stops.truncate(MOST_STOPS - 1);
            stops.push(Stop { properties: &matches.stops, guard: event.guard, moment: event.moment });
        }
    }
}
