//! Pruning paths whose conditions contradict a property's constraint, with as few queries as the plan allows.

use super::{Hit, Scope};
use crate::plan::{Class, PlanKind};
use crate::properties::Properties;
use crate::tally::Tally;
use catapult_graph::{Graph, flag, translate};
use catapult_solver::{Node, Range, Solver, Term, Terms, Verdict, project};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

/// Conditions larger than this are left to the judge.
const LARGEST_CONJUNCT: u32 = 64;

/// Conditions that were found to contradict something.
struct Core {
    conjuncts: Vec<Term>,
    /// The value and the class of the constraint, with what the conditions allow of that value.
    /// `None` if they contradict each other.
    against: Option<(Term, usize, Range)>,
}

pub struct Checker<'s> {
    scope: &'s Scope<'s>,
    solver: Solver,
    /// By their first conjunct.
    cores: FxHashMap<Term, Vec<Core>>,
    value: Term,
    /// For that value: the part of each condition that speaks of it.
    slices: FxHashMap<Term, Term>,
    /// For that value: whether each class can hold with a slice.
    answers: FxHashMap<(Term, usize), bool>,
    /// Queries saved, by the number of the rule in the [plan](crate::plan).
    saved: [u64; 9],
}

impl<'s> Checker<'s> {
    pub fn new(scope: &'s Scope<'s>) -> Self {
        let (cores, slices, answers) = Default::default();
        Checker { scope, solver: Solver::default(), cores, value: Term::FALSE, slices, answers, saved: [0; 9] }
    }

    pub fn finish(self, tally: &mut Tally) {
        tally.solver += self.solver.stats();
        tally.count("rule_3_queries_saved", self.saved[3]);
        tally.count("rule_4_queries_saved", self.saved[4]);
        tally.count("rule_6_queries_saved", self.saved[6]);
        tally.count("rule_7_queries_saved", self.saved[7]);
        tally.count("rule_8_queries_saved", self.saved[8]);
    }

    pub fn plainly_allows(&mut self, terms: &Terms, conditions: [Term; 2]) -> bool {
        conditions.iter().all(|&condition| terms.size(condition) <= LARGEST_CONJUNCT)
            && matches!(self.solver.check(terms, &conditions), Verdict::Sat(_))
    }

    fn classes(&self) -> &'s [Class<'s>] {
        &self.scope.catalog.constraints.classes
    }

    /// Takes from each hit the properties whose constraint on `value` cannot hold there. Hits that
    /// no summary gets are also dropped when their path is plainly infeasible.
    pub fn prune(&mut self, graph: &mut Graph, value: Term, hits: &mut Vec<Hit>, is_private: bool) {
        hits.retain_mut(|hit| {
            hit.properties = self.possible(graph, value, hit, hit.properties.clone());
            !(hit.properties.is_empty() || is_private && self.is_plainly_infeasible(graph, hit))
        });
    }

    /// Those of `properties` whose constraint on `value` can hold at `hit`.
    pub fn possible(&mut self, graph: &mut Graph, value: Term, hit: &Hit, mut properties: Properties) -> Properties {
        let constraints = &self.scope.catalog.constraints;
        if !properties.intersects(&constraints.classified) {
            return properties;
        }
        if let Some(number) = graph.values.terms.as_signed(value) {
            constraints.keep_those_allowing(number, &mut properties);
            return properties;
        }
        if std::mem::replace(&mut self.value, value) != value {
            self.slices.clear();
            self.answers.clear();
        }
        let control = graph.control(hit.guard(graph));
        let [guard, flow] = [control, hit.flow].map(|part| self.slice(&mut graph.values.terms, part, value));
        let slice = graph.values.terms.and(guard, flow);
        if slice != Term::TRUE {
            self.prune_classes(graph, value, slice, &mut properties);
        }
        properties
    }

    fn is_plainly_infeasible(&mut self, graph: &mut Graph, hit: &Hit) -> bool {
        if hit.flow == Term::TRUE || !hit.properties.intersects(&self.scope.catalog.never) {
            return false;
        }
        let (control, terms) = (graph.control(hit.guard(graph)), &mut graph.values.terms);
        // The judge has a quicker way with flows that hang on forgotten values.
        let is_plain = terms.flags(hit.flow) & flag::HIDDEN == 0 && terms.size(control) <= 4 * LARGEST_CONJUNCT;
        is_plain && self.is_infeasible(terms, control, hit.flow)
    }

    /// The conjuncts of `condition` that mention `value`.
    fn slice(&mut self, terms: &mut Terms, condition: Term, value: Term) -> Term {
        if condition < value || !self.scope.index.may_share_variables(condition, value) {
            return Term::TRUE;
        }
        if let Some(&known) = self.slices.get(&condition) {
            return known;
        }
        let slice = match terms.node(condition) {
            Node::And(left, right) => {
                let [left, right] = [left, right].map(|part| self.slice(terms, part, value));
                terms.and(left, right)
            }
            _ if terms.size(condition) <= LARGEST_CONJUNCT && mentions(terms, condition, terms.unmarked(value)) => {
                condition
            }
            _ => Term::TRUE,
        };
        self.slices.insert(condition, slice);
        slice
    }

    fn prune_classes(&mut self, graph: &mut Graph, value: Term, slice: Term, properties: &mut Properties) {
        let classes = self.classes();
        let asked: SmallVec<[usize; 4]> =
            (0..classes.len()).filter(|&class| classes[class].members.intersects(properties)).collect();
        let open: SmallVec<[usize; 4]> =
            asked.iter().copied().filter(|&class| !self.answers.contains_key(&(slice, class))).collect();
        if !open.is_empty() {
            self.answer(graph, value, slice, &open);
        }
        for class in asked.into_iter().filter(|&class| !self.answers[&(slice, class)]) {
            *properties = properties.without(&classes[class].members);
        }
    }

    /// Finds out which of the `open` classes can hold together with `slice`.
    fn answer(&mut self, graph: &mut Graph, value: Term, slice: Term, open: &[usize]) {
        let classes = self.classes();
        let mut path = Vec::new();
        graph.values.terms.conjuncts(slice, &mut path);
        let constraint = |graph: &mut Graph, class: usize| {
            translate::condition(&mut graph.values, classes[class].condition, &|_| Some(value))
        };
        for (position, &class) in open.iter().enumerate() {
            if self.answers.contains_key(&(slice, class)) {
                continue;
            }
            if let Some(answer) =
                self.recall(&path, value, class).or_else(|| self.infer(&graph.values.terms, &path, slice, class))
            {
                self.answers.insert((slice, class), answer);
                continue;
            }
            let own = constraint(graph, class);
            let values = &classes[class].values;
            let overlaps = |&&other: &&usize| {
                let theirs = &classes[other].values;
                !self.answers.contains_key(&(slice, other))
                    && !values.is_subset(theirs)
                    && !values.intersect(theirs).is_empty()
            };
            if let Some(&other) = open[position + 1..].iter().find(overlaps) {
                let both = [&path[..], &[own, constraint(graph, other)]].concat();
                if matches!(self.solver.check(&graph.values.terms, &both), Verdict::Sat(_)) {
                    self.saved[7] += 1;
                    self.answers.extend([((slice, class), true), ((slice, other), true)]);
                    continue;
                }
            }
            let query = [&path[..], &[own]].concat();
            let can_hold = !matches!(self.solver.check(&graph.values.terms, &query), Verdict::Unsat);
            self.answers.insert((slice, class), can_hold);
            if !can_hold && self.scope.plan == PlanKind::Full {
                let terms = &graph.values.terms;
                let mut conjuncts = self.solver.core(terms, &query);
                conjuncts.retain(|conjunct| path.contains(conjunct));
                let allowed = project(terms, &conjuncts, value);
                self.record(Core { conjuncts, against: Some((value, class, allowed)) });
            }
        }
    }

    /// Rules 6 and 8: what the answers for other classes say of this one.
    fn infer(&mut self, terms: &Terms, path: &[Term], slice: Term, class: usize) -> Option<bool> {
        let classes = self.classes();
        let values = &classes[class].values;
        for (other, known) in classes.iter().enumerate() {
            let rule = match self.answers.get(&(slice, other)) {
                Some(true) if known.values.is_subset(values) => 6,
                Some(false) if known.values.union(values).is_full() && self.is_feasible(terms, path, slice) => 8,
                _ => continue,
            };
            self.saved[rule] += 1;
            return Some(true);
        }
        None
    }

    /// Whether the path is known to be feasible, as rule 8 needs: it is one plain comparison of a
    /// variable, or some class can hold on it.
    fn is_feasible(&self, terms: &Terms, path: &[Term], slice: Term) -> bool {
        let is_plain = |&literal: &Term| {
            let atom = if let Node::Not(atom) = terms.node(literal) { atom } else { literal };
            matches!(terms.node(atom), Node::Compare(..)) && terms.size(atom) <= 3
        };
        path.len() == 1 && path.iter().all(is_plain)
            || (0..self.classes().len()).any(|class| self.answers.get(&(slice, class)) == Some(&true))
    }

    fn record(&mut self, core: Core) {
        if let Some(&first) = core.conjuncts.first() {
            self.cores.entry(first).or_default().push(core);
        }
    }

    fn cores_within<'c>(&'c self, path: &'c [Term]) -> impl Iterator<Item = &'c Core> {
        let cores = path.iter().filter_map(|conjunct| self.cores.get(conjunct)).flatten();
        cores.filter(|core| core.conjuncts.iter().all(|conjunct| path.contains(conjunct)))
    }

    /// Rules 3 and 4: whether a recorded core rules the class out.
    fn recall(&mut self, path: &[Term], value: Term, class: usize) -> Option<bool> {
        let values = &self.classes()[class].values;
        let rule = self.cores_within(path).find_map(|core| match &core.against {
            Some((about, ..)) if *about != value => None,
            Some((_, other, allowed)) if *other != class => allowed.intersect(values).is_empty().then_some(4),
            _ => Some(3),
        })?;
        self.saved[rule] += 1;
        Some(false)
    }

    fn is_infeasible(&mut self, terms: &mut Terms, guard: Term, flow: Term) -> bool {
        let (mut path, mut flows) = (Vec::new(), Vec::new());
        terms.conjuncts(guard, &mut path);
        terms.conjuncts(flow, &mut flows);
        if flows.iter().any(|&conjunct| path.contains(&terms.not(conjunct))) {
            return true;
        }
        path.append(&mut flows);
        path.retain(|&conjunct| terms.size(conjunct) <= LARGEST_CONJUNCT);
        if self.cores_within(&path).any(|core| core.against.is_none()) {
            self.saved[3] += 1;
            return true;
        }
        let Some(conjuncts) = self.solver.refute(terms, &path) else { return false };
        if self.scope.plan == PlanKind::Full {
            self.record(Core { conjuncts, against: None });
        }
        true
    }
}

fn mentions(terms: &Terms, term: Term, value: Term) -> bool {
    term == value || term > value && terms.node(term).operands().any(|operand| mentions(terms, operand, value))
}
