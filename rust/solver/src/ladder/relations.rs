//! Contradictions among equalities and orders of variables, which domains cannot see.

use petgraph::graph::DiGraph;
use petgraph::unionfind::UnionFind;
use rustc_hash::FxHashMap;

use super::domain::Domain;
use super::propagate::{Consistent, Propagator, Reason};
use super::query::{Separation, pairs};
use crate::{Comparison, Node, Term};

/// Nodes known to be equal, and for each class all the reasons that made it.
struct Classes {
    sets: UnionFind<u32>,
    reasons: FxHashMap<u32, Reason>,
}

impl Classes {
    fn of(&self, place: Term) -> u32 {
        self.sets.find(place.0)
    }

    fn reason(&self, place: Term) -> Reason {
        self.reasons.get(&self.of(place)).copied().unwrap_or_default()
    }

    fn merge(&mut self, a: Term, b: Term, why: Reason) -> bool {
        let why = why | self.reason(a) | self.reason(b);
        let is_new = self.sets.union(a.0, b.0);
        if is_new {
            self.reasons.insert(self.of(a), why);
        }
        is_new
    }
}

/// A comparison of two nodes that are not constants, whose truth is known.
#[derive(Clone, Copy)]
struct Relation {
    comparison: Comparison,
    a: Term,
    b: Term,
    holds: bool,
    why: Reason,
}

impl Relation {
    fn needs_difference(&self) -> bool {
        self.holds != (self.comparison == Comparison::Eq)
    }
}

impl Propagator<'_> {
    pub fn check_relations(&mut self) -> Consistent {
        let mut equal = Vec::new();
        let mut others = Vec::new();
        for (place, cell) in self.query.places() {
            match cell.node {
                Node::Compare(comparison, a, b) if !matches!(self.query.cell(b).node, Node::Const(_)) => {
                    match (comparison, self.truth(place), self.reason(place)) {
                        (Comparison::Eq, Some(true), why) => equal.push((a, b, why)),
                        (_, Some(holds), why) => others.push(Relation { comparison, a, b, holds, why }),
                        (_, None, _) => {}
                    }
                }
                Node::Ite(condition, then, otherwise) => {
                    let chosen = self.truth(condition).map(|holds| if holds { then } else { otherwise });
                    equal.extend(chosen.map(|arm| (place, arm, self.reason(condition))));
                }
                _ => {}
            }
        }
        if equal.is_empty() && others.len() < 2 {
            return Ok(());
        }
        let mut classes = Classes { sets: UnionFind::new(self.query.cells.len()), reasons: FxHashMap::default() };
        for &(a, b, why) in &equal {
            classes.merge(a, b, why);
        }
        if !equal.is_empty() {
            self.merge_congruent(&mut classes)?;
            self.check_objects(&classes)?;
        }
        for relation in &others {
            if relation.needs_difference() && classes.of(relation.a) == classes.of(relation.b) {
                return Err(relation.why | classes.reason(relation.a));
            }
        }
        [Comparison::Ult, Comparison::Slt].into_iter().try_for_each(|order| check_order(order, &others, &classes))
    }

    /// The same operation on equal operands gives equal values. One pass from the leaves finds most such.
    fn merge_congruent(&self, classes: &mut Classes) -> Consistent {
        let mut first_seen = FxHashMap::default();
        for (place, cell) in self.query.places() {
            if matches!(cell.node, Node::Const(_) | Node::Var(_) | Node::Not(_) | Node::And(..) | Node::Or(..)) {
                continue;
            }
            let shape = (cell.node.map(|operand| Term(classes.of(operand))), cell.width);
            let twin = *first_seen.entry(shape).or_insert(place);
            let why = || cell.node.operands().fold(Reason::default(), |all, operand| all | classes.reason(operand));
            if twin != place
                && classes.merge(twin, place, why())
                && self.domain(twin).meet(&self.domain(place)).is_none()
            {
                return Err(classes.reason(place) | self.reason(twin) | self.reason(place));
            }
        }
        Ok(())
    }

    fn check_objects(&mut self, classes: &Classes) -> Consistent {
        let mut addresses: Vec<(u32, Term)> = self.query.addresses().map(|place| (classes.of(place), place)).collect();
        addresses.sort_unstable();
        for ((_, a), (_, b)) in addresses.chunk_by(|a, b| a.0 == b.0).flat_map(pairs) {
            match self.query.separation(a, b) {
                Some(Separation::Always) => return Err(classes.reason(a)),
                Some(Separation::UnlessNull) => {
                    self.assume(a, Domain::exactly(0, self.domain(a).width), classes.reason(a))?;
                }
                None => {}
            }
        }
        Ok(())
    }
}

/// Everything on a cycle of `<` and `<=` is equal, so no step of it can be strict and no two of its nodes differ.
fn check_order(order: Comparison, relations: &[Relation], classes: &Classes) -> Consistent {
    let steps: Vec<&Relation> = relations.iter().filter(|relation| relation.comparison == order).collect();
    if steps.len() < 2 {
        return Ok(());
    }
    let mut graph = DiGraph::<u32, ()>::new();
    let mut vertices = FxHashMap::default();
    for step in &steps {
        let ends = if step.holds { [step.a, step.b] } else { [step.b, step.a] };
        let [from, to] =
            ends.map(|end| *vertices.entry(classes.of(end)).or_insert_with_key(|&class| graph.add_node(class)));
        graph.add_edge(from, to, ());
    }
    for cycle in petgraph::algo::kosaraju_scc(&graph).into_iter().filter(|component| component.len() > 1) {
        let is_on_cycle = |end| cycle.iter().any(|&vertex| graph[vertex] == classes.of(end));
        let is_inside = |relation: &Relation| is_on_cycle(relation.a) && is_on_cycle(relation.b);
        let mut strict = relations.iter().filter(|it| it.needs_difference() && is_inside(it));
        if let Some(strict) = strict.next() {
            let inside = steps.iter().filter(|step| is_inside(step));
            return Err(inside.fold(strict.why, |all, step| all | step.why | classes.reason(step.a)));
        }
    }
    Ok(())
}
