//! How many paths of one port a summary has room for.
//!
//! Each property has limits of its own, so it gets the same paths alone as beside others.

use super::Hit;
use crate::plan::Constraints;
use crate::properties::Properties;
use catapult_graph::{Graph, Guard};
use catapult_solver::Term;
use smallvec::SmallVec;

/// How many sinks of one port are kept for a property: of those that are defects by themselves,
/// and of those that release the value.
const MOST_USES: usize = 2;
pub const MOST_RELEASES: usize = 4;
pub const MOST_SOURCES: usize = 4;

/// Counts up to a limit for each property.
#[derive(Default)]
pub struct Counter<const LIMIT: usize> {
    /// The properties with more than 0, 1, … so far.
    above: SmallVec<[Properties; 3]>,
    pub full: Properties,
}

impl<const LIMIT: usize> Counter<LIMIT> {
    pub fn count(&mut self, properties: &Properties) {
        let mut carried = properties.clone();
        for level in &mut self.above {
            let next = carried.and(level);
            level.add(&carried);
            carried = next;
        }
        match self.above.len() < LIMIT - 1 {
            _ if carried.is_empty() => {}
            true => self.above.push(carried),
            false => self.full.add(&carried),
        }
    }

    pub fn reset(&mut self, properties: &Properties) {
        self.above.iter_mut().chain([&mut self.full]).for_each(|level| *level = level.without(properties));
    }
}

/// The uses that were chosen since each property's last release.
#[derive(Default)]
pub struct Uses {
    counter: Counter<MOST_USES>,
    /// With whether each always happens under its guard.
    chosen: SmallVec<[(Properties, Guard, bool); 4]>,
}

impl Uses {
    /// Those of `properties` for which `hit` may be the first use, and which have room for it.
    /// There is always room for a sure use after the branch that holds an earlier one.
    pub fn admit(&self, graph: &Graph, hit: &Hit, mut properties: Properties) -> Properties {
        let event = &graph.events[hit.event as usize];
        let is_sure = [hit.flow, event.when, hit.inner.map_or(Term::TRUE, |inner| inner.when)] == [Term::TRUE; 3];
        let mut crowded = properties.and(&self.counter.full);
        if !is_sure && crowded == properties {
            return Properties::default();
        }
        for (served, guard, was_sure) in self.chosen.iter().rev() {
            if *was_sure && served.intersects(&properties) && graph.leads_to(*guard, event.guard) {
                properties = properties.without(served);
            } else if is_sure && served.intersects(&crowded) && graph.leads_to(event.guard, *guard) {
                crowded = crowded.without(served);
            }
        }
        properties.without(&crowded)
    }

    pub fn count(&mut self, properties: Properties, guard: Guard, is_sure: bool, constraints: &Constraints) {
        self.counter.count(&properties);
        // Such a constraint may fail at one sink and hold at the next, so no use stands for another.
        let properties = properties.without(&constraints.of_the_sink);
        self.chosen.extend((!properties.is_empty()).then_some((properties, guard, is_sure)));
    }

    pub fn reset(&mut self, properties: &Properties) {
        if !properties.is_empty() {
            self.counter.reset(properties);
            self.chosen.iter_mut().for_each(|chosen| chosen.0 = chosen.0.without(properties));
        }
    }
}
