//! Decides conjunctions of conditions, trying the cheapest way first.
//!
//! The rungs: constant conjuncts; the cache; recent models; then SAT over the connectives, which picks comparisons.
//! Each independent slice of those goes on to propagation of bounds and known bits, a search on top of that,
//! bit-blasting to SAT, and Z3. Every budget counts work, and no state lives outside the `Solver`, so answers depend only
//! on the queries that it was given.

mod blast;
mod circuit;
mod clauses;
mod domain;
mod project;
mod propagate;
mod query;
mod relations;
mod search;
mod skeleton;
mod smt;
#[cfg(test)]
mod tests;
mod theory;
mod transfer;

use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use crate::{Model, Term, Terms, Var};
pub use project::project;
use propagate::Propagator;
use query::Query;
use skeleton::Skeleton;
use theory::{Outcome, Theory};

const RECENT_MODELS: usize = 3;
/// The cache is emptied when its keys hold this many conjuncts.
const CACHE_CAPACITY: usize = 1 << 20;
/// The largest queries, in nodes, that `check` and the cheap operations take.
const MAX_NODES: usize = 20_000;
const MAX_CHEAP_NODES: usize = 4_000;
/// Larger cores are not worth trying without each conjunct.
const MAX_SHRUNK_CORE: usize = 8;

#[derive(Clone, Debug)]
pub enum Verdict {
    Sat(Model),
    Unsat,
    Unknown,
}

/// Each query is counted under the highest rung that it needed, or as unknown.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct SolverStats {
    pub queries: u64,
    pub z3_calls: u64,
    pub unknown: u64,
    pub by_simplification: u64,
    pub by_recent_model: u64,
    pub by_cache: u64,
    pub by_propagation: u64,
    pub by_search: u64,
    pub by_sat: u64,
    pub by_z3: u64,
}

impl SolverStats {
    /// The queries that each rung decided, and those that none did, by the names of their counters.
    pub fn by_rung(&self) -> [(&'static str, u64); 8] {
        [
            ("solver_by_simplification", self.by_simplification),
            ("solver_by_recent_model", self.by_recent_model),
            ("solver_by_cache", self.by_cache),
            ("solver_by_propagation", self.by_propagation),
            ("solver_by_search", self.by_search),
            ("solver_by_sat", self.by_sat),
            ("solver_by_z3", self.by_z3),
            ("solver_unknown", self.unknown),
        ]
    }
}

impl std::ops::AddAssign for SolverStats {
    fn add_assign(&mut self, other: Self) {
        self.queries += other.queries;
        self.z3_calls += other.z3_calls;
        self.unknown += other.unknown;
        self.by_simplification += other.by_simplification;
        self.by_recent_model += other.by_recent_model;
        self.by_cache += other.by_cache;
        self.by_propagation += other.by_propagation;
        self.by_search += other.by_search;
        self.by_sat += other.by_sat;
        self.by_z3 += other.by_z3;
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
enum Rung {
    #[default]
    Simplification,
    RecentModel,
    Cache,
    Propagation,
    Search,
    Blasting,
    Z3,
}

/// Serves one table of terms, which may grow between queries.
#[derive(Default)]
pub struct Solver {
    /// The most recently useful comes first.
    recent_models: Vec<Model>,
    cache: FxHashMap<Box<[Term]>, Outcome>,
    cached_conjuncts: usize,
    skeleton: Skeleton,
    theory: Theory,
    stats: SolverStats,
}

impl Solver {
    /// One that gives up where it would need a long search, bit-blasting or Z3.
    pub fn quick() -> Self {
        let mut solver = Solver::default();
        solver.stay_quick();
        solver
    }

    /// Makes it [quick](Self::quick) from now on.
    pub fn stay_quick(&mut self) {
        self.skeleton.is_quick = true;
        self.theory.stay_quick();
    }

    pub fn stats(&self) -> SolverStats {
        SolverStats { z3_calls: self.theory.z3_calls, ..self.stats }
    }

    /// A measure of the work done so far, which is the same on every machine.
    pub fn steps(&self) -> u64 {
        self.skeleton.steps() + self.theory.steps
    }

    pub fn check(&mut self, terms: &Terms, conjuncts: &[Term]) -> Verdict {
        let (verdict, rung) = self.climb(terms, &normalized(terms, conjuncts));
        let stats = &mut self.stats;
        stats.queries += 1;
        *match rung {
            _ if matches!(verdict, Verdict::Unknown) => &mut stats.unknown,
            Rung::Simplification => &mut stats.by_simplification,
            Rung::RecentModel => &mut stats.by_recent_model,
            Rung::Cache => &mut stats.by_cache,
            Rung::Propagation => &mut stats.by_propagation,
            Rung::Search => &mut stats.by_search,
            Rung::Blasting => &mut stats.by_sat,
            Rung::Z3 => &mut stats.by_z3,
        } += 1;
        verdict
    }

    /// Some of the conjuncts that contradict each other, if propagation or the cache shows it.
    pub fn refute(&mut self, terms: &Terms, conjuncts: &[Term]) -> Option<Vec<Term>> {
        let key = normalized(terms, conjuncts);
        let mut core = match self.cache.get(key.as_slice()) {
            Some(Outcome::Sat(_)) => return None,
            Some(Outcome::Unsat(core)) => core.to_vec(),
            _ => propagated_core(terms, &key)?,
        };
        // Reasons are tracked by node, so a core can hold a bound that a tighter one made needless.
        if (3..=MAX_SHRUNK_CORE).contains(&core.len()) {
            for candidate in core.clone() {
                let others: Vec<Term> = core.iter().copied().filter(|&kept| kept != candidate).collect();
                if others.len() < core.len() {
                    core = propagated_core(terms, &others).unwrap_or(core);
                }
            }
        }
        let mut take = |given: &Term| core.binary_search(&terms.unmarked(*given)).map(|at| core.remove(at)).is_ok();
        Some(conjuncts.iter().copied().filter(|given| take(given)).collect())
    }

    /// The conjuncts to blame for a query that `check` found unsatisfiable.
    pub fn core(&mut self, terms: &Terms, conjuncts: &[Term]) -> Vec<Term> {
        self.refute(terms, conjuncts).unwrap_or_else(|| conjuncts.to_vec())
    }

    fn climb(&mut self, terms: &Terms, conjuncts: &[Term]) -> (Verdict, Rung) {
        match conjuncts {
            [] => return (Verdict::Sat(Model::default()), Rung::Simplification),
            [Term::FALSE] => return (Verdict::Unsat, Rung::Simplification),
            _ => {}
        }
        let mut rung = Rung::Cache;
        let outcome = match self.cache.get(conjuncts) {
            Some(outcome) => outcome.clone(),
            None => {
                // The newest conjunct is the likeliest to fail.
                let satisfies = |model: &Model| conjuncts.iter().rev().all(|&term| model.eval(terms, term) == 1);
                if let Some(position) = self.recent_models.iter().position(satisfies) {
                    self.recent_models[..=position].rotate_right(1);
                    return (Verdict::Sat(self.recent_models[0].clone()), Rung::RecentModel);
                }
                let outcome = self.solve(terms, conjuncts);
                rung = self.theory.rung;
                self.remember(conjuncts, outcome)
            }
        };
        let verdict = match outcome {
            Outcome::Sat(assigned) => {
                let model = Model::new(assigned.iter().copied());
                if rung > Rung::Cache && objects_are_apart(terms, &assigned) {
                    self.recent_models.truncate(RECENT_MODELS - 1);
                    self.recent_models.insert(0, model.clone());
                }
                Verdict::Sat(model)
            }
            Outcome::Unsat(_) => Verdict::Unsat,
            Outcome::Unknown => Verdict::Unknown,
        };
        (verdict, rung)
    }

    fn solve(&mut self, terms: &Terms, conjuncts: &[Term]) -> Outcome {
        self.theory.rung = Rung::Propagation;
        match self.skeleton.solve(terms, conjuncts, &mut self.theory) {
            // Bounds can refute all the arms of a choice at once, and other arms may be easier.
            Outcome::Unknown => Query::new(terms, conjuncts, MAX_CHEAP_NODES)
                .map_or(Outcome::Unknown, |query| self.theory.decide(&query)),
            outcome => outcome,
        }
    }

    fn remember(&mut self, conjuncts: &[Term], outcome: Outcome) -> Outcome {
        self.cached_conjuncts += conjuncts.len();
        if self.cached_conjuncts > CACHE_CAPACITY {
            self.cache.clear();
            self.cached_conjuncts = conjuncts.len();
        }
        self.cache.insert(conjuncts.into(), outcome.clone());
        outcome
    }
}

/// Sorted, without marks, repeats or truths; only `FALSE` if that is among them.
fn normalized(terms: &Terms, conjuncts: &[Term]) -> Vec<Term> {
    let mut key: Vec<Term> = conjuncts.iter().map(|&term| terms.unmarked(term)).filter(|&t| t != Term::TRUE).collect();
    key.sort_unstable();
    key.dedup();
    if key.first() == Some(&Term::FALSE) {
        key.truncate(1);
    }
    key
}

fn propagated_core(terms: &Terms, conjuncts: &[Term]) -> Option<Vec<Term>> {
    let query = Query::new(terms, conjuncts, MAX_CHEAP_NODES)?;
    Propagator::start(&query).err().map(|why| why.core(&query))
}

/// Slices are solved apart, so two can put different objects at one address. Such a model must not judge other queries.
fn objects_are_apart(terms: &Terms, assigned: &[(Var, u64)]) -> bool {
    let mut taken: Vec<_> = assigned.iter().filter(|pair| pair.1 != 0).map(|&(var, value)| (value, var)).collect();
    taken.sort_unstable();
    taken.chunk_by(|a, b| a.0 == b.0).all(|sharers| {
        let mut kinds: Vec<_> = sharers.iter().map(|sharer| terms.var_kind(sharer.1)).collect();
        kinds.retain(|&kind| kind != crate::VarKind::Plain);
        kinds.sort_unstable_by_key(|&kind| kind as u8);
        kinds.windows(2).all(|pair| !pair[0].is_apart_from(pair[1]))
    })
}
