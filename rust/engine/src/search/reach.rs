//! Rule 2 of the [plan](crate::plan): whose sinks each vertex can reach, whatever the conditions on the way. One pass
//! records that for all properties, and their searches then keep out of the rest of the graph.

use super::Search;
use crate::properties::Digest;
use crate::reach::{Closers, Reachable};
use catapult_graph::Role;
use catapult_solver::Term;

pub struct Reach {
    /// For each term that is a vertex, its place in `records`.
    places: Vec<u32>,
    records: Vec<Reachable>,
    /// How many of the function's own sinks serve each set of properties.
    pub sinks: Vec<(Digest, u32)>,
}

impl Reach {
    /// The properties that have the first sink of a pair anywhere.
    pub fn opening(&self) -> Digest {
        self.records.iter().fold(Digest::default(), |all, record| all | record.opening)
    }

    pub fn of(&self, vertex: Term) -> Reachable {
        self.records[self.places[vertex.0 as usize] as usize]
    }
}

impl Search<'_, '_, '_> {
    pub(super) fn record_reach(&self) -> Reach {
        let (index, catalog) = (self.scope.index, self.scope.catalog);
        let mut places = vec![0; index.vertices.last().map_or(0, |last| last.0 as usize + 1)];
        (0..).zip(&index.vertices).for_each(|(place, vertex)| places[vertex.0 as usize] = place);
        let mut records = vec![Reachable::default(); index.vertices.len()];
        let (must, nonzero) = (catalog.must.digest(), catalog.all.without(&catalog.constraints.need_zero).digest());
        let pairs = catalog.never_sim.digest();
        let (mut by_use, mut sinks) = (vec![(Digest::default(), 0); catalog.count_uses()], Vec::new());
        for (position, event) in (0..).zip(&self.graph.events) {
            let mut here = match self.callee_paths(event.role) {
                Some(paths) => Reachable {
                    sinks: paths.reaches.digest(),
                    opening: paths.opens.digest(),
                    sources: paths.sources.iter().fold(Digest::default(), |all, path| all | path.properties.digest()),
                    ..Reachable::default()
                },
                None => catalog.matches(event.role).record,
            };
            match event.role {
                _ if here.sinks.is_empty() => {}
                Role::Port { .. } => {}
                Role::Use(kind) => by_use[kind as usize] = (here.sinks, by_use[kind as usize].1 + 1),
                _ => count(&mut sinks, here.sinks),
            }
            here.sinks = if event.is_widened { here.sinks & must } else { here.sinks };
            here.sinks = if event.is_nonzero { here.sinks & nonzero } else { here.sinks };
            let opens = here.opening.intersects(pairs);
            here.first_opening = if opens { event.moment } else { u32::MAX };
            if here.sinks.intersects(pairs) {
                here.last_closing = event.moment;
                let is_inside = opens || matches!(event.role, Role::Port { .. });
                here.closers = if is_inside { Closers(position) } else { Closers::NONE };
            }
            let record = &mut records[places[event.value.0 as usize] as usize];
            record.add_sinks(&here);
            record.sources = record.sources | here.sources;
        }
        for (from, target) in index.edges_backwards() {
            let after = records[places[target.0 as usize] as usize];
            records[places[from.0 as usize] as usize].add_sinks(&after);
        }
        sinks.extend(by_use.into_iter().filter(|sinks| sinks.1 > 0));
        Reach { places, records, sinks }
    }
}

fn count(counts: &mut Vec<(Digest, u32)>, properties: Digest) {
    match counts.iter_mut().find(|known| known.0 == properties) {
        Some(known) => known.1 += 1,
        None => counts.push((properties, 1)),
    }
}
