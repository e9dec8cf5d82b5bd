//! A query as a small graph of its own, without marks. Inside it, a `Term` is an index into that graph.

use std::convert::Infallible;

use rustc_hash::FxHashMap;

use crate::model::unassigned_value;
use crate::word::{mask, signed};
use crate::{Comparison, Node, Term, Terms, Var, VarKind};

/// How many pairs of addresses may be told apart for a backend.
const MAX_SEPARATIONS: usize = 512;
/// How many node evaluations may go into making a backend's values small.
const TIDYING_WORK: usize = 200_000;

#[derive(Debug, PartialEq, Eq)]
pub enum Answer {
    /// Values of the variables that matter, by their place in the query.
    Sat(Vec<(Term, u64)>),
    /// Some of the conjuncts, in their order.
    Unsat(Vec<Term>),
    Unknown,
}

#[derive(Clone, Copy)]
pub struct Cell {
    pub node: Node,
    pub width: u32,
    /// The variable that this one is or is an offset from, unless it is plain.
    pub origin: Option<(Var, VarKind)>,
}

impl Cell {
    pub fn is_never_null(&self) -> bool {
        self.origin.is_some_and(|(_, kind)| kind.is_never_null())
    }
}

/// How two addresses must differ.
#[derive(PartialEq, Eq)]
pub enum Separation {
    Always,
    UnlessNull,
}

#[derive(Clone, Default)]
pub struct Query {
    /// Operands come before their users.
    pub cells: Vec<Cell>,
    /// The conjuncts as the table knows them, and where each is in `cells`.
    pub conjuncts: Vec<(Term, Term)>,
    /// Conditions that the kinds of the variables imply, spelled out for a backend.
    pub axioms: Vec<Term>,
    places: FxHashMap<Term, Term>,
}

impl Query {
    pub fn new(terms: &Terms, conjuncts: &[Term], max_nodes: usize) -> Option<Query> {
        let mut query = Query::default();
        let expected = conjuncts.iter().map(|&term| terms.size(term) as usize).sum::<usize>().min(256);
        query.places.reserve(expected);
        query.cells.reserve(expected);
        for &conjunct in conjuncts {
            let place = query.include(terms, conjunct, max_nodes)?;
            query.conjuncts.push((conjunct, place));
        }
        Some(query)
    }

    /// Copies a term of the table into the query.
    pub fn include(&mut self, terms: &Terms, term: Term, max_nodes: usize) -> Option<Term> {
        let mut term = terms.unmarked(term);
        if let Some(&place) = self.places.get(&term) {
            return Some(place);
        }
        let mut waiting = Vec::new();
        while self.cells.len() + waiting.len() < max_nodes {
            let mut missing = None;
            let node = terms.node(term).map(|operand| {
                let operand = terms.unmarked(operand);
                self.places.get(&operand).copied().unwrap_or_else(|| *missing.get_or_insert(operand))
            });
            if let Some(operand) = missing {
                waiting.push(std::mem::replace(&mut term, operand));
                continue;
            }
            let origin = match node {
                Node::Var(var) => Some((var, terms.var_kind(var))).filter(|origin| origin.1 != VarKind::Plain),
                Node::Offset { base, .. } => self.cell(base).origin,
                _ => None,
            };
            let place = self.push(Cell { node, width: terms.width(term), origin });
            self.places.insert(term, place);
            let Some(user) = waiting.pop() else { return Some(place) };
            term = user;
        }
        None
    }

    fn push(&mut self, cell: Cell) -> Term {
        self.cells.push(cell);
        Term(self.cells.len() as u32 - 1)
    }

    #[inline]
    pub fn cell(&self, place: Term) -> &Cell {
        &self.cells[place.0 as usize]
    }

    pub fn places(&self) -> impl Iterator<Item = (Term, &Cell)> {
        (0..).map(Term).zip(&self.cells)
    }

    pub fn variables(&self) -> impl Iterator<Item = Term> {
        self.places().filter(|(_, cell)| matches!(cell.node, Node::Var(_))).map(|(place, _)| place)
    }

    pub fn in_table(&self, assigned: &[(Term, u64)]) -> impl Iterator<Item = (Var, u64)> {
        assigned.iter().filter_map(|&(place, value)| match self.cell(place).node {
            Node::Var(var) => Some((var, value)),
            _ => None,
        })
    }

    /// The conjuncts in groups that share no variable.
    pub fn slices(&self) -> Vec<Vec<Term>> {
        let mut groups = petgraph::unionfind::UnionFind::<u32>::new(self.cells.len());
        for (place, cell) in self.places() {
            for operand in cell.node.operands().filter(|&operand| !matches!(self.cell(operand).node, Node::Const(_))) {
                groups.union(place.0, operand.0);
            }
        }
        let mut slices: Vec<Vec<Term>> = Vec::new();
        let mut slice_of = FxHashMap::default();
        for &(conjunct, place) in &self.conjuncts {
            let slice = *slice_of.entry(groups.find_mut(place.0)).or_insert(slices.len());
            slices.resize(slices.len().max(slice + 1), Vec::new());
            slices[slice].push(conjunct);
        }
        slices
    }

    /// The value of every node.
    fn evaluate(&self, assigned: &[(Term, u64)]) -> Vec<u64> {
        let mut values: Vec<u64> = (self.cells.iter())
            .map(|cell| cell.origin.map_or(0, |(var, kind)| unassigned_value(var, kind, cell.width)))
            .collect();
        for &(place, value) in assigned {
            values[place.0 as usize] = value;
        }
        for (place, cell) in self.cells.iter().enumerate().filter(|(_, cell)| !matches!(cell.node, Node::Var(_))) {
            let operand = |operand: Term| Ok::<_, Infallible>((values[operand.0 as usize], self.cell(operand).width));
            let Ok(value) = cell.node.evaluate(cell.width, operand);
            values[place] = value;
        }
        values
    }

    /// Whether the values satisfy the conjuncts and respect the kinds of the variables.
    pub fn is_model(&self, assigned: &[(Term, u64)]) -> bool {
        let values = self.evaluate(assigned);
        let mut addresses: Vec<(u64, Term)> = self.addresses().map(|at| (values[at.0 as usize], at)).collect();
        addresses.sort_unstable();
        let may_share = |value, a, b| match self.separation(a, b) {
            Some(separation) => separation == Separation::UnlessNull && value == 0,
            None => true,
        };
        self.conjuncts.iter().all(|(_, place)| values[place.0 as usize] == 1)
            && addresses.iter().all(|&(value, place)| value != 0 || !self.cell(place).is_never_null())
            && addresses
                .chunk_by(|a, b| a.0 == b.0)
                .all(|sharers| pairs(sharers).all(|(a, b)| may_share(a.0, a.1, b.1)))
    }

    pub fn addresses(&self) -> impl Iterator<Item = Term> {
        self.places().filter(|(_, cell)| cell.origin.is_some()).map(|(place, _)| place)
    }

    pub fn separation(&self, a: Term, b: Term) -> Option<Separation> {
        let (a, b) = (self.cell(a), self.cell(b));
        let ((var_a, kind_a), (var_b, kind_b)) = (a.origin?, b.origin?);
        if var_a == var_b || a.width != b.width || !kind_a.is_apart_from(kind_b) {
            None
        } else if kind_a.is_never_null() || kind_b.is_never_null() {
            Some(Separation::Always)
        } else {
            matches!((a.node, b.node), (Node::Var(_), Node::Var(_))).then_some(Separation::UnlessNull)
        }
    }

    /// Runs a backend that knows nothing of kinds. The many axioms that keep objects apart are added only if needed.
    pub fn solve_with(&self, backend: fn(&Query) -> Answer) -> Answer {
        let mut spelled_out = self.clone();
        for place in self.addresses().filter(|&place| self.cell(place).is_never_null()) {
            let is_null = spelled_out.is_null(place);
            spelled_out.forbid(is_null);
        }
        let mut answer = backend(&spelled_out);
        if matches!(&answer, Answer::Sat(assigned) if !self.is_model(assigned)) {
            spelled_out.separate_objects();
            answer = backend(&spelled_out);
        }
        match answer {
            Answer::Sat(assigned) if self.is_model(&assigned) => Answer::Sat(self.tidied(assigned)),
            Answer::Sat(_) => Answer::Unknown,
            _ => answer,
        }
    }

    fn condition(&mut self, node: Node) -> Term {
        self.push(Cell { node, width: 1, origin: None })
    }

    fn is_null(&mut self, place: Term) -> Term {
        let null = self.push(Cell { node: Node::Const(0), width: self.cell(place).width, origin: None });
        self.condition(Node::Compare(Comparison::Eq, place, null))
    }

    fn forbid(&mut self, condition: Term) {
        let axiom = self.condition(Node::Not(condition));
        self.axioms.push(axiom);
    }

    fn separate_objects(&mut self) {
        let addresses: Vec<Term> = self.addresses().collect();
        let separated = pairs(&addresses).filter_map(|(a, b)| Some((a, b, self.separation(a, b)?)));
        for (a, b, separation) in separated.take(MAX_SEPARATIONS).collect::<Vec<_>>() {
            let mut collision = self.condition(Node::Compare(Comparison::Eq, a, b));
            if separation == Separation::UnlessNull {
                let is_null = self.is_null(a);
                let is_object = self.condition(Node::Not(is_null));
                collision = self.condition(Node::And(collision, is_object));
            }
            self.forbid(collision);
        }
    }

    /// Swaps each value for the first smaller one that does as well, since users read them.
    fn tidied(&self, mut assigned: Vec<(Term, u64)>) -> Vec<(Term, u64)> {
        let mut trials = TIDYING_WORK / self.cells.len();
        for position in 0..assigned.len() {
            let (place, found) = assigned[position];
            let Cell { width, origin, .. } = *self.cell(place);
            let usual = origin.map_or(0, |(var, kind)| unassigned_value(var, kind, width));
            let small = [1, 2, u64::MAX].into_iter().chain([4, 8, 16, 32].map(|bits| signed(found, bits) as u64));
            let candidates = std::iter::once(usual).chain(small.filter(|_| usual == 0));
            for candidate in candidates.map(|value| value & mask(width)).take_while(|&value| value != found) {
                let Some(left) = trials.checked_sub(1) else { return assigned };
                trials = left;
                assigned[position].1 = candidate;
                if self.is_model(&assigned) {
                    break;
                }
                assigned[position].1 = found;
            }
        }
        assigned
    }
}

pub fn pairs<T: Copy>(items: &[T]) -> impl Iterator<Item = (T, T)> {
    items.iter().enumerate().flat_map(|(position, &a)| items[..position].iter().map(move |&b| (a, b)))
}
