//! Rule 2: whose sinks each vertex can reach, whatever the conditions on the way. One pass records
//! that for all properties, and their searches then keep out of the rest of the graph.

use super::Search;
use crate::properties::Properties;
use catapult_graph::Role;
use catapult_solver::Term;

#[derive(Clone, Default)]
pub struct Sinks {
    pub any: Properties,
    /// Those for which one is the first of a pair.
    pub opening: Properties,
}

pub struct Reach {
    /// For each term that is a vertex, its place in `sinks`.
    places: Vec<u32>,
    sinks: Vec<Sinks>,
    /// The properties that have the first sink of a pair anywhere.
    pub opening: Properties,
    /// How many of the function's own sinks have each role.
    pub roles: Vec<(Role, u32)>,
}

impl Reach {
    pub fn of(&self, vertex: Term) -> &Sinks {
        &self.sinks[self.places.get(vertex.0 as usize).copied().unwrap_or(0) as usize]
    }
}

impl Search<'_, '_, '_> {
    pub(super) fn record_reach(&self) -> Reach {
        let (index, catalog) = (self.scope.index, self.scope.catalog);
        let count = index.vertices.last().map_or(0, |last| last.0 as usize + 1);
        let mut reach = Reach {
            places: vec![0; count],
            sinks: vec![Sinks::default()],
            opening: Properties::default(),
            roles: Vec::new(),
        };
        for &vertex in index.vertices.iter().rev() {
            let mut sinks = Sinks::default();
            for event in index.events(vertex).map(|event| &self.graph.events[event as usize]) {
                let (any, opening) = match self.callee_paths(event.role) {
                    Some(paths) => (&paths.reaches, &paths.opens),
                    None => (&catalog.matches(event.role).hit, &catalog.matches(event.role).sink),
                };
                if any.is_empty() {
                    continue;
                }
                sinks.any.add(&self.concerned(event, any));
                sinks.opening.add(opening);
                if !matches!(event.role, Role::Port { .. }) {
                    match reach.roles.iter_mut().find(|known| known.0 == event.role) {
                        Some(known) => known.1 += 1,
                        None => reach.roles.push((event.role, 1)),
                    }
                }
            }
            reach.opening.add(&sinks.opening);
            for (target, _) in index.outflows(vertex) {
                sinks.any.add(&reach.of(target).any);
                sinks.opening.add(&reach.of(target).opening);
            }
            if !sinks.any.is_empty() {
                reach.places[vertex.0 as usize] = reach.sinks.len() as u32;
                reach.sinks.push(sinks);
            }
        }
        reach
    }
}
