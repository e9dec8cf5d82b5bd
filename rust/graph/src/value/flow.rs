//! The edges of the value-flow graph, read off the terms.

use catapult_solver::{Node, Operator, Term, TermSet, Terms};
use serde::{Deserialize, Serialize};
use smallvec::SmallVec;
use std::collections::BTreeMap;

/// How a value was changed on its way without ceasing to be that value.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Shape {
    /// The bytes by which a pointer moved, when that is constant.
    pub offset: Option<i32>,
    /// Some of its bits were cut off.
    pub is_narrowed: bool,
    /// Its low bits were set or cleared, as for a tagged pointer.
    pub is_masked: bool,
}

impl Shape {
    pub const SAME: Shape = Shape { offset: Some(0), is_narrowed: false, is_masked: false };

    pub fn then(self, next: Shape) -> Shape {
        Shape {
            offset: self.offset.zip(next.offset).and_then(|(first, second)| first.checked_add(second)),
            is_narrowed: self.is_narrowed || next.is_narrowed,
            is_masked: self.is_masked || next.is_masked,
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Edge {
    pub from: Term,
    /// The edge is taken when `condition` has the value `when`.
    pub condition: Term,
    pub when: bool,
    pub shape: Shape,
}

impl Edge {
    pub fn literal(&self, terms: &mut Terms) -> Term {
        if self.when { self.condition } else { terms.not(self.condition) }
    }
}

/// The edges that lead into `term`.
pub fn inflows(terms: &Terms, term: Term) -> SmallVec<[Edge; 2]> {
    let always = |from, shape| Edge { from, condition: Term::TRUE, when: true, shape };
    let edge = match terms.node(term) {
        Node::Ite(condition, then, otherwise) => {
            let arm = |from, when| Edge { from, condition, when, shape: Shape::SAME };
            return SmallVec::from_buf([arm(then, true), arm(otherwise, false)]);
        }
        // A marked constant is a source in its own right.
        Node::Mark { value, .. } if !matches!(terms.node(value), Node::Const(_)) => always(value, Shape::SAME),
        Node::ZeroExtend(value) | Node::SignExtend(value) => always(value, Shape::SAME),
        Node::Extract { value, .. } => always(value, Shape { is_narrowed: true, ..Shape::SAME }),
        Node::Offset { base, delta } => {
            let offset = terms.as_signed(delta).and_then(|delta| i32::try_from(delta).ok());
            always(base, Shape { offset, ..Shape::SAME })
        }
        Node::Binary(..) => match untagged(terms, term) {
            Some(pointer) => always(pointer, Shape { offset: None, is_narrowed: false, is_masked: true }),
            None => return SmallVec::new(),
        },
        _ => return SmallVec::new(),
    };
    SmallVec::from_iter([edge])
}

/// The pointer under `p | tag` or `p & ~alignment`.
pub(crate) fn untagged(terms: &Terms, term: Term) -> Option<Term> {
    let Node::Binary(operator, left, right) = terms.node(term) else { return None };
    let (pointer, mask) = match terms.as_signed(right) {
        Some(mask) => (left, mask),
        None => (right, terms.as_signed(left)?),
    };
    let is_tag = match operator {
        Operator::And => (-64..0).contains(&mask),
        Operator::Or => (0..64).contains(&mask),
        _ => false,
    };
    (is_tag && terms.width(term) >= 32).then_some(pointer)
}

/// The values side by side in a struct that is held in registers.
pub(crate) fn pieces(terms: &mut Terms, value: Term) -> SmallVec<[Term; 2]> {
    let width = terms.width(value);
    let words = (0..width).step_by(64).map(|low| terms.extract(value, low, (width - low).min(64)));
    let mut pending: SmallVec<[Term; 2]> = words.collect();
    let mut pieces = SmallVec::new();
    while let Some(piece) = pending.pop() {
        match terms.node(piece) {
            Node::Concat { high, low } => pending.extend([high, low]),
            Node::Ite(_, then, otherwise)
                if terms.width(piece) == 64
                    && [then, otherwise].iter().any(|&arm| matches!(terms.node(arm), Node::Concat { .. })) =>
            {
                pieces.extend([piece, terms.extract(piece, 0, 32), terms.extract(piece, 32, 32)]);
            }
            _ => pieces.push(piece),
        }
    }
    pieces
}

/// The variables that may flow into `value`.
pub fn leaves(terms: &Terms, value: Term) -> SmallVec<[Term; 4]> {
    let mut found = SmallVec::new();
    match terms.node(value) {
        Node::Var(_) => found.push(value),
        Node::Const(_) => {}
        Node::Offset { base, .. } => return leaves(terms, base),
        _ => collect_leaves(terms, value, &mut TermSet::default(), &mut |leaf| found.push(leaf)),
    }
    found
}

pub(crate) fn collect_leaves(terms: &Terms, value: Term, seen: &mut TermSet, found: &mut dyn FnMut(Term)) {
    let mut pending: SmallVec<[Term; 8]> = SmallVec::from_iter([value]);
    while let Some(term) = pending.pop() {
        if !seen.insert(term) {
            continue;
        }
        match terms.node(term) {
            Node::Var(_) => found(term),
            _ => pending.extend(sources(terms, term).into_iter().flatten()),
        }
    }
}

/// What flows into `term`, whole or as a part of it.
#[inline]
fn sources(terms: &Terms, term: Term) -> [Option<Term>; 2] {
    match terms.node(term) {
        Node::Concat { high: first, low: second } | Node::Ite(_, first, second) => [Some(first), Some(second)],
        Node::Const(_) | Node::Var(_) | Node::Not(_) | Node::And(..) | Node::Or(..) | Node::Compare(..) => [None; 2],
        _ => [inflows(terms, term).first().map(|edge| edge.from), None],
    }
}

/// These vertices, and all that they flow into.
pub(crate) fn reached_by(terms: &Terms, starts: impl IntoIterator<Item = Term>) -> TermSet {
    let (mut reached, mut oldest) = (TermSet::default(), terms.len() as u32);
    for start in starts {
        reached.insert(start);
        oldest = oldest.min(start.0);
    }
    for term in (oldest..terms.len() as u32).map(Term) {
        if sources(terms, term).into_iter().flatten().any(|source| reached.contains(source)) {
            reached.insert(term);
        }
    }
    reached
}

/// How much is wanted of the condition under which a vertex flows on.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Wanted {
    Exact,
    /// One that is larger than [`LARGEST_ROUGH_CONDITION`] may be taken to hold.
    Rough,
    Nothing,
}

const LARGEST_ROUGH_CONDITION: u32 = 16;

/// Every vertex that flows into one of `starts`, users first, with the condition under which it does.
pub(crate) fn spread_back(terms: &mut Terms, starts: &[(Term, Term)]) -> Vec<(Term, Term)> {
    spread_back_to(terms, starts, |_| Wanted::Exact)
}

/// The same, without the work that goes into what is not wanted.
pub(crate) fn spread_back_to(
    terms: &mut Terms,
    starts: &[(Term, Term)],
    wanted: impl Fn(Term) -> Wanted,
) -> Vec<(Term, Term)> {
    let mut pending = BTreeMap::new();
    let add = |pending: &mut BTreeMap<Term, Term>, terms: &mut Terms, vertex, conditions: [Term; 2]| {
        let is_large = |terms: &Terms, condition| terms.size(condition) > LARGEST_ROUGH_CONDITION;
        let is_rough = match wanted(vertex) {
            Wanted::Nothing => return,
            wanted => wanted == Wanted::Rough,
        };
        let known = pending.entry(vertex).or_insert(Term::FALSE);
        if *known != Term::TRUE {
            let is_cut = is_rough && conditions.iter().any(|&condition| is_large(terms, condition));
            let condition = if is_cut { Term::TRUE } else { terms.and(conditions[0], conditions[1]) };
            let either = terms.or(*known, condition);
            *known = if is_rough && is_large(terms, either) { Term::TRUE } else { either };
        }
    };
    for &(value, condition) in starts {
        add(&mut pending, terms, value, [condition, Term::TRUE]);
    }
    let mut reached = Vec::new();
    while let Some((vertex, condition)) = pending.pop_last() {
        reached.push((vertex, condition));
        if let Node::Concat { high, low } = terms.node(vertex) {
            [high, low].into_iter().for_each(|part| add(&mut pending, terms, part, [condition, Term::TRUE]));
        }
        for edge in inflows(terms, vertex) {
            if terms.as_const(edge.from).is_none() {
                let literal = edge.literal(terms);
                add(&mut pending, terms, edge.from, [condition, literal]);
            }
        }
    }
    reached
}
