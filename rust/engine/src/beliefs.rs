//! Which tests in callees are taken to go both ways.
//!
//! An author who writes a test believes that it can fail, but for a function with many callers that says
//! little about any one of them: `find(table, "key")` may never miss. A summary therefore lists the
//! outcomes of its tests, each with the reason to believe that a given caller can meet it.

use crate::calls::Callers;
use catapult_graph::{Graph, Provenance, Role, Test, TestKind, TestOf, flag};
use catapult_solver::{Node, Term, Terms};
use rustc_hash::{FxHashMap, FxHashSet};
use serde::{Deserialize, Serialize};
use std::cmp::Reverse;

/// How many outcomes one summary lists.
const MOST_OUTCOMES: usize = 32;
/// Larger conditions are not taken apart.
const LARGEST_CONDITION: u32 = 200;

/// The reasons to believe in an outcome, beyond that somebody wrote its test. They are bits.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Belief(u8);

impl Belief {
    pub const NONE: Belief = Belief(0);
    /// The test is of what a library or the system answered.
    pub const OUTSIDE: Belief = Belief(1);
    /// This is the callee's only call, so the test is there for it.
    pub const ONLY_CALL: Belief = Belief(2);
    /// This call ignores a status that most others test.
    pub const IGNORED: Belief = Belief(4);
    /// The outcome leads to an allocation, as when an object is made on first use or a buffer grows.
    pub const ALLOCATES: Belief = Belief(8);
    /// The outcome is that the callee throws, which its callers have to allow for.
    pub const THROWS: Belief = Belief(16);
    /// What it throws is a runtime error, and so no caller's mistake.
    pub const UNFORESEEABLE: Belief = Belief(32);
    /// The outcome is that a library call fails on a number that is out of its range.
    pub const OUT_OF_RANGE: Belief = Belief(64);

    pub const fn with(self, other: Belief) -> Belief {
        Belief(self.0 | other.0)
    }

    pub fn has(self, other: Belief) -> bool {
        self.0 & other.0 == other.0
    }

    fn only(self, kept: Belief) -> Belief {
        Belief(self.0 & kept.0)
    }
}

/// By outcome: a condition, and whether it holds.
#[derive(Default)]
pub struct Beliefs(FxHashMap<(Term, bool), Belief>);

/// An outcome in the terms of a summary.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub struct Believed {
    condition: Term,
    holds: bool,
    belief: Belief,
}

impl Beliefs {
    /// Those of a graph's callees. `of_site` gives a site's list, and what all its tests have in their favour.
    pub fn of_callees<'s>(graph: &Graph, of_site: impl Fn(usize) -> (&'s [Believed], Belief)) -> Self {
        let mut beliefs = Beliefs::default();
        for (index, site) in graph.sites.iter().enumerate() {
            let (listed, shared) = of_site(index);
            for &Believed { condition, holds, belief } in listed {
                if let Some(condition) = site.imported(condition) {
                    beliefs.add(&graph.values.terms, condition, holds, belief.with(shared));
                }
            }
        }
        beliefs.add_failures(graph);
        beliefs
    }

    /// A library call may fail on a number that is out of range, unless the program has ruled that out.
    fn add_failures(&mut self, graph: &Graph) {
        let terms = &graph.values.terms;
        let may_fail = |term| {
            graph.values.provenance(term) == Some(Provenance::Environment) && terms.flags(term) & flag::STATE != 0
        };
        let Some(first) = graph.values.variables().iter().find(|variable| may_fail(variable.term)) else { return };
        for term in (first.term.0..terms.len() as u32).map(Term) {
            if matches!(terms.node(term), Node::Compare(_, left, right) if may_fail(left) || may_fail(right)) {
                self.add(terms, term, true, Belief::OUTSIDE.with(Belief::OUT_OF_RANGE));
            }
        }
    }

    pub fn get(&self, terms: &Terms, condition: Term, holds: bool) -> Option<Belief> {
        match terms.node(condition) {
            Node::Not(inner) => self.get(terms, inner, !holds),
            _ => self.0.get(&(condition, holds)).copied(),
        }
    }

    /// Believes an outcome, and the parts of it.
    fn add(&mut self, terms: &Terms, condition: Term, holds: bool, belief: Belief) {
        if let Node::Not(inner) = terms.node(condition) {
            return self.add(terms, inner, !holds, belief);
        }
        let is_known = self.0.get(&(condition, holds)).is_some_and(|known| known.has(belief));
        // A test of a library's result needs no belief here, but the callers see that result as unknown state.
        let leads_to_block = belief.has(Belief::ALLOCATES) && terms.flags(condition) == 0 && condition > Term::TRUE;
        if is_known || terms.flags(condition) & (flag::STATE | flag::HIDDEN | flag::PARAM) == 0 && !leads_to_block {
            return;
        }
        let known = self.0.entry((condition, holds)).or_default();
        *known = known.with(belief);
        if let Node::And(left, right) | Node::Or(left, right) = terms.node(condition)
            && terms.size(condition) <= LARGEST_CONDITION
        {
            // One of the tests on the way to a `throw` says nothing of the ways on which the callee returns.
            let belief = belief.only(Belief(!Belief::THROWS.with(Belief::UNFORESEEABLE).0));
            [left, right].into_iter().for_each(|part| self.add(terms, part, holds, belief));
        }
    }

    /// What the function's callers may believe: in these outcomes of its callees, and in its own.
    pub fn export(&self, graph: &Graph, callers: Callers) -> Vec<Believed> {
        let (terms, own) = (&graph.values.terms, if callers.is_only_call { Belief::ONLY_CALL } else { Belief::NONE });
        let lasting = own.with(Belief::OUTSIDE).with(Belief::OUT_OF_RANGE).with(Belief::ALLOCATES);
        let inherit = |belief| Belief::only(belief, lasting);
        let mut all = Beliefs(self.0.iter().map(|(&outcome, &belief)| (outcome, inherit(belief))).collect());
        for test in graph.tests.iter().filter(|test| is_evidence(test)) {
            let belief = if test.of == TestOf::OtherCall && is_outside(graph, test.condition) {
                own.with(Belief::OUTSIDE)
            } else {
                own
            };
            [true, false].into_iter().for_each(|holds| all.add(terms, test.condition, holds, belief));
        }
        let mut guards = FxHashSet::default();
        for event in graph.events.iter().filter(|event| matches!(event.role, Role::Acquired(_) | Role::Port { .. })) {
            if graph.values.is_resource(event.value)
                && graph.values.is_made_at(event.value, event.inst)
                && guards.insert(event.guard)
            {
                all.add(terms, graph.control(event.guard), true, Belief::ALLOCATES);
            }
        }
        let exported = all.0.iter().filter_map(|(&(condition, holds), &belief)| {
            // Whether it is passed null is the caller's business.
            let belief = if tests_parameter(graph, condition) { Belief::NONE } else { belief };
            Some(Believed { condition: graph.exported(condition)?, holds, belief })
        });
        let mut listed: Vec<Believed> = exported.collect();
        let throws = graph.effects().throws;
        if throws > Term::TRUE && graph.context.is_users(graph.function) {
            let kind = if graph.effects().throws_runtime_error { Belief::UNFORESEEABLE } else { Belief::NONE };
            listed.push(Believed { condition: throws, holds: true, belief: Belief::THROWS.with(kind) });
        }
        listed.sort_unstable_by_key(|each| (Reverse(each.belief.0), each.condition, each.holds));
        listed.truncate(MOST_OUTCOMES);
        listed
    }
}

/// Whether the programmer, by writing this test, says that it goes both ways.
pub fn is_evidence(test: &Test) -> bool {
    test.kind == TestKind::User || test.checks_a_call()
}

fn tests_parameter(graph: &Graph, condition: Term) -> bool {
    let is_pointer_parameter = |operand| {
        matches!(graph.values.provenance(operand), Some(Provenance::Param(_)))
            && graph.values.terms.flags(operand) & flag::POINTER != 0
    };
    graph.values.terms.node(condition).operands().any(is_pointer_parameter)
}

fn is_outside(graph: &Graph, condition: Term) -> bool {
    let terms = &graph.values.terms;
    terms.size(condition) <= LARGEST_CONDITION
        && match graph.values.provenance(condition) {
            Some(provenance) => matches!(provenance, Provenance::External | Provenance::Outcome),
            None => terms.node(condition).operands().all(|operand| is_outside(graph, operand)),
        }
}
