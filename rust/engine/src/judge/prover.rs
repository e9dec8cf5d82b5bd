//! Asking the solver about one function's graph, within a budget.

use catapult_graph::{Graph, Guard, Test, flag};
use catapult_solver::{Comparison, Model, Node, Solver, SolverStats, Term, TermSet, Terms, Verdict};
use rustc_hash::FxHashSet;

/// The flags of the values that only a trusted test can settle: the program's state, and what was forgotten.
pub const UNKNOWN: u8 = flag::STATE | flag::HIDDEN;

/// The solver work that one function may ask for.
const BASE_BUDGET: u64 = 400_000;
const BUDGET_PER_EVENT: u64 = 100;
const MOST_PAID_EVENTS: usize = 10_000;
/// What any query costs. Its size adds to that, for the work that goes into making it, and so do the solver's steps.
const QUERY_COST: u64 = 20;
const LARGEST_SIZE: u64 = 5000;
const TERMS_PER_UNIT: u64 = 16;
const STEPS_PER_UNIT: u64 = 4;
const UNDECIDED_COST: u64 = BASE_BUDGET / 16;

pub struct Prover<'g, 'a> {
    pub graph: &'g mut Graph<'a>,
    solver: Solver,
    /// The queries that the solver has given up on. It remembers that, so only the first time is dear.
    undecided: FxHashSet<Vec<Term>>,
    pub work: u64,
    limit: u64,
}

impl<'g, 'a> Prover<'g, 'a> {
    pub fn new(graph: &'g mut Graph<'a>) -> Self {
        Prover { graph, solver: Solver::default(), undecided: FxHashSet::default(), work: 0, limit: 0 }
    }

    /// Allows the function's budget, divided by `share`, from now on.
    pub fn grant_budget(&mut self, share: u64) {
        let budget = BASE_BUDGET + BUDGET_PER_EVENT * self.graph.events.len().min(MOST_PAID_EVENTS) as u64;
        self.limit = self.work + budget / share;
    }

    /// Leaves the hardest queries undecided from now on.
    pub fn give_up_early(&mut self) {
        self.solver.stay_quick();
    }

    pub fn is_spent(&self) -> bool {
        self.work > self.limit
    }

    pub fn stats(&self) -> SolverStats {
        self.solver.stats()
    }

    pub fn check(&mut self, conditions: &[Term]) -> Verdict {
        let conjuncts = self.conjuncts(conditions);
        let terms = &self.graph.values.terms;
        let size: u64 = conjuncts.iter().map(|&conjunct| u64::from(terms.size(conjunct))).sum();
        let before = self.solver.steps();
        let verdict = self.solver.check(terms, &conjuncts);
        self.work +=
            QUERY_COST + size.min(LARGEST_SIZE) / TERMS_PER_UNIT + (self.solver.steps() - before) / STEPS_PER_UNIT;
        if matches!(verdict, Verdict::Unknown) && self.undecided.insert(conjuncts) {
            self.work += UNDECIDED_COST;
        }
        verdict
    }

    pub fn model(&mut self, conditions: &[Term]) -> Option<Model> {
        match self.check(conditions) {
            Verdict::Sat(model) => Some(model),
            Verdict::Unsat | Verdict::Unknown => None,
        }
    }

    /// Whether the conditions are proved not to hold together.
    pub fn refutes(&mut self, conditions: &[Term]) -> bool {
        matches!(self.check(conditions), Verdict::Unsat)
    }

    pub fn terms(&self) -> &Terms {
        &self.graph.values.terms
    }

    pub fn holds(&self, model: &Model, condition: Term) -> bool {
        model.eval(self.terms(), condition) != 0
    }

    /// Whether the model's path gets to the code under `guard`.
    pub fn runs(&self, model: &Model, guard: Guard) -> bool {
        self.holds(model, self.graph.control(guard))
    }

    /// The condition or its negation, whichever holds in the model.
    pub fn outcome(&mut self, model: &Model, condition: Term) -> Term {
        if self.holds(model, condition) { condition } else { self.not(condition) }
    }

    /// That the test goes the way that it does not go in the model.
    pub fn other_outcome(&mut self, model: &Model, test: &Test) -> Term {
        let outcome = self.outcome(model, test.condition);
        self.not(outcome)
    }

    /// Whether the outcome is that an allocation which can fail does.
    pub fn is_failed_allocation(&self, outcome: Term) -> bool {
        matches!(self.terms().node(outcome), Node::Compare(Comparison::Eq, block, null)
            if self.terms().as_const(null) == Some(0) && self.has(block, flag::RESOURCE) && self.graph.values.variable(block).is_some())
    }

    pub fn has(&self, term: Term, flags: u8) -> bool {
        self.terms().flags(term) & flags != 0
    }

    pub fn not(&mut self, condition: Term) -> Term {
        self.graph.values.terms.not(condition)
    }

    pub fn or(&mut self, first: Term, second: Term) -> Term {
        self.graph.values.terms.or(first, second)
    }

    pub fn all(&mut self, conditions: &[Term]) -> Term {
        self.graph.values.terms.all(conditions.iter().copied())
    }

    pub fn conjuncts(&mut self, conditions: &[Term]) -> Vec<Term> {
        let mut conjuncts = Vec::new();
        conditions.iter().for_each(|&condition| self.graph.values.terms.conjuncts(condition, &mut conjuncts));
        conjuncts
    }

    /// Whether `is_wanted` holds of one of the terms that [`Prover::walk`] visits under `root`.
    pub fn mentions(&self, root: Term, flags: u8, is_wanted: impl Fn(Term) -> bool) -> bool {
        let mut found = false;
        self.walk(&[root], flags, |term, _| {
            found = found || is_wanted(term);
            !found
        });
        found
    }

    /// Visits each term under `roots` that has one of `flags`, or all of them for 0, unless `visit` says to stop there.
    pub fn walk(&self, roots: &[Term], flags: u8, mut visit: impl FnMut(Term, &mut Vec<Term>) -> bool) {
        let terms = self.terms();
        let (mut pending, mut seen) = (roots.to_vec(), TermSet::default());
        while let Some(term) = pending.pop() {
            if (flags == 0 || terms.flags(term) & flags != 0) && seen.insert(term) && visit(term, &mut pending) {
                terms.node(term).fold((), |(), operand| pending.push(operand));
            }
        }
    }
}
