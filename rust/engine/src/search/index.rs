//! A graph's edges and events by vertex, for walking it forwards.

use catapult_graph::{Edge, Graph, inflows};
use catapult_solver::{Node, Term};

const END: u32 = u32::MAX;

pub struct Index {
    /// In ascending order, so each comes after those that flow into it.
    pub vertices: Vec<Term>,
    first_event: Vec<u32>,
    next_event: Vec<u32>,
    first_edge: Vec<u32>,
    /// `(target, edge, next)`.
    edges: Vec<(Term, Edge, u32)>,
    /// A bit for each variable under each term, modulo 64.
    variables: Vec<u64>,
}

impl Index {
    pub fn new(graph: &Graph) -> Self {
        let terms = &graph.values.terms;
        let mut index = Index {
            vertices: Vec::new(),
            first_event: vec![END; terms.len()],
            next_event: vec![END; graph.events.len()],
            first_edge: vec![END; terms.len()],
            edges: Vec::new(),
            variables: Vec::with_capacity(terms.len()),
        };
        for (position, event) in graph.events.iter().enumerate().rev() {
            index.next_event[position] =
                std::mem::replace(&mut index.first_event[event.value.0 as usize], position as u32);
        }
        for vertex in (0..terms.len() as u32).rev().map(Term) {
            if index.first_event[vertex.0 as usize] == END && index.first_edge[vertex.0 as usize] == END {
                continue;
            }
            index.vertices.push(vertex);
            for edge in inflows(terms, vertex) {
                let next = std::mem::replace(&mut index.first_edge[edge.from.0 as usize], index.edges.len() as u32);
                index.edges.push((vertex, edge, next));
            }
        }
        index.vertices.reverse();
        for term in (0..terms.len() as u32).map(Term) {
            index.variables.push(match terms.node(term) {
                Node::Var(var) => 1 << (var.0 % 64),
                node => node.fold(0, |bits, operand| bits | index.variables[operand.0 as usize]),
            });
        }
        index
    }

    pub fn events(&self, vertex: Term) -> impl Iterator<Item = u32> {
        let listed = |event: u32| Some(event).filter(|&event| event != END);
        let first = self.first_event.get(vertex.0 as usize).copied().and_then(listed);
        std::iter::successors(first, move |&event| listed(self.next_event[event as usize]))
    }

    pub fn outflows(&self, vertex: Term) -> impl Iterator<Item = (Term, Edge)> {
        let first = self.first_edge.get(vertex.0 as usize).and_then(|&edge| self.edges.get(edge as usize));
        std::iter::successors(first, |edge| self.edges.get(edge.2 as usize)).map(|&(target, edge, _)| (target, edge))
    }

    /// Each edge as `(from, target)`, after all those that leave its target.
    pub fn edges_backwards(&self) -> impl Iterator<Item = (Term, Term)> {
        self.edges.iter().map(|(target, edge, _)| (edge.from, *target))
    }

    /// False only if the two have no variable in common.
    pub fn may_share_variables(&self, first: Term, second: Term) -> bool {
        let [first, second] =
            [first, second].map(|term| self.variables.get(term.0 as usize).copied().unwrap_or(u64::MAX));
        first & second != 0
    }
}
