//! Judging complete paths: the aggregates turn them into claims, and the policies decide which
//! claims are reported. Nothing here depends on the plan.

mod aggregate;
mod force;
mod latent;
mod must;
mod never;
mod never_sim;
mod policy;
mod story;

pub use policy::is_steerable;

use crate::catalog::Catalog;
use crate::draft::{Draft, DraftStep};
use crate::function::Standing;
use crate::search::Paths;
use crate::summary::{Latent, Summary};
use crate::tally::Tally;
use catapult_graph::{Graph, Guard, Trail};
use catapult_solver::{Model, Solver, Term, Verdict};
use policy::Ruling;
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::BTreeMap;
use std::sync::Arc;

/// The solver work that one function may ask for, in terms looked at.
const BASE_BUDGET: u64 = 400_000;
const BUDGET_PER_EVENT: u64 = 100;
/// By how much less a query counts if it needs no search.
const QUICK_DISCOUNT: u64 = 4;

/// That a defect can happen.
struct Claim {
    rule: u32,
    /// When the place of the defect is reached.
    arrives: Term,
    /// That the path is the one that is told, and the value has not gone wrong earlier on it.
    is_first: Term,
    /// What else is taken for granted, such as that the source runs.
    given: Term,
    /// The part of that which is about the value, not the path: that it is a valid resource.
    premise: Term,
    /// What makes it a defect. The function has to bring this about, not just allow it.
    fault: Term,
    place: Trail,
    /// With the moments at which they happen, and the guards of those in this function.
    steps: Vec<(u32, Option<Guard>, DraftStep)>,
    /// The value whose number the first step tells.
    tracked: Option<Term>,
    /// If the source is a test: its outcome, and its moment.
    null_test: Option<(Term, u32)>,
    /// The value is the caller's, not one that the function acquires.
    is_borrowed: bool,
    /// Where the function would have released it.
    releases: Vec<Guard>,
    /// Where the value comes from, if one change there or after it mends all its uses.
    cause: Option<Trail>,
    /// How many callees it has come through.
    hops: u32,
    /// The whole report, if a callee has made it and only waits to hear that it can happen.
    told: Option<Draft>,
}

impl Claim {
    /// A claim that takes nothing for granted.
    fn new(rule: u32, place: Trail, steps: Vec<(u32, Option<Guard>, DraftStep)>, arrives: Term, fault: Term) -> Self {
        Claim {
            rule,
            arrives,
            is_first: Term::TRUE,
            given: Term::TRUE,
            premise: Term::TRUE,
            fault,
            place,
            steps,
            tracked: None,
            null_test: None,
            is_borrowed: false,
            releases: Vec::new(),
            cause: None,
            hops: 0,
            told: None,
        }
    }

    fn end(&self) -> u32 {
        self.steps.iter().map(|step| step.0).max().unwrap_or(0)
    }
}

#[derive(Default)]
pub struct Judgement {
    pub drafts: Vec<Draft>,
    pub latent: Vec<Latent>,
    /// Why some claims could not be judged.
    pub cut: Option<&'static str>,
}

struct Judge<'j, 'a> {
    catalog: &'j Catalog<'j>,
    graph: &'j mut Graph<'a>,
    standing: Standing,
    solver: Solver,
    tally: &'j mut Tally,
    judgement: Judgement,
    /// The rules, with places or causes, that have a result already.
    settled: FxHashSet<(u32, Trail)>,
    anchors: force::Anchors,
    /// How often each fault has been found not to be forced.
    unforced: FxHashMap<Term, u32>,
    /// The queries that the solver has given up on. It remembers that, so only the first time is dear.
    undecided: FxHashSet<Vec<Term>>,
    /// How many claims the solver has refuted.
    refuted: u32,
    /// How many were withheld after it had been asked about them.
    doubted: u32,
    work: u64,
    budget: u64,
}

pub fn judge(
    catalog: &Catalog,
    graph: &mut Graph,
    standing: Standing,
    complete: BTreeMap<Term, Paths>,
    callees: &[Arc<Summary>],
    tally: &mut Tally,
) -> Judgement {
    let (solver, judgement, settled, unforced, undecided) = Default::default();
    let anchors = force::Anchors::new(complete.keys().copied());
    let budget = BASE_BUDGET + BUDGET_PER_EVENT * graph.events.len().min(10_000) as u64;
    let mut judge = Judge {
        catalog,
        graph,
        standing,
        solver,
        tally,
        judgement,
        settled,
        anchors,
        unforced,
        undecided,
        refuted: 0,
        doubted: 0,
        work: 0,
        budget,
    };
    // The callees' claims have passed the policies already, so they get the budget first.
    judge.take_up_latent(callees);
    for (vertex, paths) in complete {
        judge.aggregate(vertex, paths);
    }
    judge.tally.solver += judge.solver.stats();
    judge.judgement
}

impl Judge<'_, '_> {
    fn is_spent(&mut self) -> bool {
        if self.work > self.budget {
            self.judgement.cut = Some("it has more paths to check than the budget allows");
        }
        self.work > self.budget
    }

    fn check(&mut self, conditions: &[Term]) -> Verdict {
        let mut conjuncts = Vec::new();
        conditions.iter().for_each(|&condition| self.graph.values.terms.conjuncts(condition, &mut conjuncts));
        let terms = &self.graph.values.terms;
        let size: u64 = conjuncts.iter().map(|&conjunct| u64::from(terms.size(conjunct))).sum();
        let answered_at_once = |solver: &Solver| solver.stats().by_cache + solver.stats().by_propagation;
        let before = answered_at_once(&self.solver);
        let verdict = self.solver.check(terms, &conjuncts);
        let discount = if answered_at_once(&self.solver) > before { QUICK_DISCOUNT } else { 1 };
        self.work += 20 + size.min(terms.len() as u64 / 2).min(5000) / discount;
        if matches!(verdict, Verdict::Unknown) && self.undecided.insert(conjuncts) {
            self.work += BASE_BUDGET / 16;
        }
        verdict
    }

    fn model(&mut self, conditions: &[Term]) -> Option<Model> {
        match self.check(conditions) {
            Verdict::Sat(model) => Some(model),
            Verdict::Unsat | Verdict::Unknown => None,
        }
    }

    fn holds(&self, model: &Model, condition: Term) -> bool {
        model.eval(&self.graph.values.terms, condition) != 0
    }

    /// Reports the claim, passes it to the callers or drops it. True unless it is dropped.
    fn decide(&mut self, claim: Claim) -> bool {
        let keys: Vec<_> = claim.cause.iter().chain([&claim.place]).map(|trail| (claim.rule, trail.clone())).collect();
        if keys.iter().any(|key| self.settled.contains(key)) {
            return true;
        }
        if self.is_spent() {
            return false;
        }
        let work = self.work;
        let evidence = match self.rule_on(&claim) {
            Ruling::Infeasible => {
                self.refuted += u32::from(self.work > work);
                return false;
            }
            Ruling::Withheld(policy) => {
                self.doubted += u32::from(self.work > work);
                self.tally.count(policy, 1);
                return false;
            }
            Ruling::Upheld(evidence) => evidence,
        };
        let draft = self.tell(&claim, &evidence);
        match self.deferred(&claim, &evidence) {
            Some((assumed, fault)) => {
                self.judgement.latent.push(Latent { assumed, fault, hops: claim.hops + 1, draft })
            }
            None if evidence.needs_caller.is_some() && self.standing.is_used => return false,
            None => {
                self.settled.extend(keys);
                self.judgement.drafts.push(draft);
            }
        }
        true
    }
}
