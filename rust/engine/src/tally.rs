//! Counting the work of an analysis.

use crate::outcome::Stats;
use catapult_solver::SolverStats;
use std::collections::BTreeMap;
use std::time::Duration;

#[derive(Default)]
pub struct Tally {
    pub graph: Duration,
    pub search: Duration,
    pub judge: Duration,
    pub vertices_visited: u64,
    pub solver: SolverStats,
    counters: BTreeMap<&'static str, u64>,
}

impl Tally {
    pub fn count(&mut self, name: &'static str, amount: u64) {
        if amount > 0 {
            *self.counters.entry(name).or_default() += amount;
        }
    }

    pub fn add_to(&self, stats: &mut Stats) {
        stats.graph_seconds += self.graph.as_secs_f64();
        stats.search_seconds += self.search.as_secs_f64();
        stats.judge_seconds += self.judge.as_secs_f64();
        stats.vertices_visited += self.vertices_visited;
        stats.solver_queries += self.solver.queries;
        stats.z3_calls += self.solver.z3_calls;
        for (name, amount) in self.counters.iter().map(|(&name, &amount)| (name, amount)).chain(self.solver.by_rung()) {
            match stats.counters.get_mut(name) {
                Some(known) => *known += amount,
                None => drop(stats.counters.insert(name.into(), amount)),
            }
        }
    }
}
