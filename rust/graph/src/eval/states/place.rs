//! Which object an event is about.

use crate::effects::states::Kind;
use crate::eval::Evaluator;
use crate::graph::Graph;
use crate::graph::states::cells::{LONGEST_TRACE, MOST_KINDS, Place};
use catapult_ir::{Op, Operand};
use catapult_solver::{Node, Term};
use smallvec::SmallVec;

/// How many terms are looked at to see that a pointer has only been read again.
const MOST_READINGS: usize = 96;

pub(super) type Places = SmallVec<[Place; 2]>;

pub(super) fn places(eval: &mut Evaluator, address: Term) -> Places {
    places_and_lost(eval, address).0
}

/// The places of `address`, and the objects that it may be in besides, where those are too many to follow. A pointer
/// that was read again after an unknown call is presumed not to have changed.
pub(super) fn places_and_lost(eval: &mut Evaluator, address: Term) -> (Places, Vec<Term>) {
    let (mut found, mut lost) = (Places::new(), Vec::new());
    let mut pending = vec![(Place { when: Term::TRUE, base: address, reading: address, offset: 0, index: None }, 0)];
    while let Some((outer, depth)) = pending.pop() {
        let graph = &mut eval.graph;
        // Finding the targets of a pointer that has too many would let it escape.
        let bases = crate::value::flow::leaves(&graph.values.terms, outer.base);
        if bases.len() > MOST_KINDS {
            match same_reading(graph, outer.base).filter(|_| depth < LONGEST_TRACE) {
                Some(base) => pending.push((Place { base, ..outer }, depth + 1)),
                None => lost.extend(bases.into_iter().flat_map(|base| [base, first_reading(graph, base)])),
            }
            continue;
        }
        for target in graph.targets(eval.at.guard, outer.base) {
            let base = graph.memory.get(target.object).base;
            let when = graph.values.terms.and(outer.when, target.when);
            let (offset, index) = (outer.offset.saturating_add(target.offset), outer.index.or(target.index));
            let reading = if depth == 0 { base } else { outer.reading };
            let is_same = |known: &&mut Place| (known.base, known.offset, known.index) == (base, offset, index);
            match (graph.earlier_reading(base, 0).filter(|_| depth < LONGEST_TRACE), found.iter_mut().find(is_same)) {
                (Some(base), _) => pending.push((Place { when, base, reading, offset, index }, depth + 1)),
                (None, Some(known)) => known.when = graph.values.terms.or(known.when, when),
                (None, None) => found.push(Place { when, base, reading, offset, index }),
            }
        }
    }
    if let [only] = &mut found[..] {
        only.when = Term::TRUE;
    }
    (found, lost)
}

fn first_reading(graph: &mut Graph, pointer: Term) -> Term {
    (0..MOST_READINGS)
        .try_fold(pointer, |later, _| graph.earlier_reading(later, 0).ok_or(later))
        .unwrap_or_else(|first| first)
}

/// The one address that all the choices are presumed to be, as when `port->lock` is read after many calls.
fn same_reading(graph: &mut Graph, address: Term) -> Option<Term> {
    let (mut pending, mut seen, mut same) = (vec![(address, 0i64)], Vec::new(), None);
    while let Some((term, offset)) = pending.pop() {
        if seen.contains(&(term, offset)) {
            continue;
        }
        (seen.len() < MOST_READINGS).then(|| seen.push((term, offset)))?;
        match graph.values.terms.node(term) {
            Node::Ite(_, then, otherwise) => pending.extend([(then, offset), (otherwise, offset)]),
            Node::Offset { base, delta } => {
                pending.push((base, offset.checked_add(graph.values.terms.as_signed(delta)?)?))
            }
            Node::Var(_) => match graph.earlier_reading(term, 0) {
                Some(earlier) => pending.push((earlier, offset)),
                None => (*same.get_or_insert((term, offset)) == (term, offset)).then_some(())?,
            },
            _ => return None,
        }
    }
    same.map(|(base, offset)| graph.advance(base, offset))
}

/// The field that the current instruction's operand is the address of, or was loaded from.
pub(crate) fn kind_of_operand(eval: &Evaluator, mut operand: Operand) -> Option<Kind> {
    let unit = eval.graph.context.program.unit_of(eval.graph.function);
    for _ in 0..LONGEST_TRACE {
        let Operand::Inst(id) = operand else { break };
        let inst = eval.body.inst(id);
        // The unnamed member of a lock's own type is in every such lock.
        match (inst.field().filter(|&field| !unit.field(field).name.is_empty()), &inst.op) {
            (Some(field), _) => return Some(Kind::of_field(unit, field)),
            (_, Op::Assign { value: inner, .. } | Op::Cast { value: inner, .. } | Op::Offset { base: inner, .. }) => {
                operand = *inner;
            }
            _ => break,
        }
    }
    None
}
