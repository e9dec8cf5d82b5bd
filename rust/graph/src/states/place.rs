//! Which object an event is about.

use super::{Cell, Token};
use crate::eval::Evaluator;
use crate::graph::Graph;
use crate::memory::{Class, Memory, State};
use crate::value::Provenance;
use catapult_ir::{FieldId, Op, Operand, Unit};
use catapult_solver::Term;
use catapult_spec::Transfer;
use rustc_hash::FxHasher;
use serde::{Deserialize, Serialize};
use smallvec::SmallVec;
use std::hash::{Hash, Hasher};

/// The most objects that one function follows.
const MOST_CELLS: usize = 64;
const MOST_KINDS: usize = 4;
/// How many times a pointer is traced to an earlier reading of it, or an operand to its definition.
const LONGEST_TRACE: usize = 8;

/// The objects in one field of a record, or in one global: what functions that share no pointer can agree on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Kind(u64);

impl Kind {
    fn of(name: impl Hash, offset: i64) -> Kind {
        let mut hasher = FxHasher::default();
        (name, offset).hash(&mut hasher);
        Kind(hasher.finish())
    }

    pub(super) fn of_field(unit: &Unit, field: FieldId) -> Kind {
        let field = unit.field(field);
        match unit.record(field.record) {
            record if record.name.is_empty() => Kind::of(record.key, field.offset as i64),
            record => Kind::of(&record.name, field.offset as i64),
        }
    }
}

/// An object that a pointer may name.
#[derive(Clone, Copy)]
pub(super) struct Place {
    pub when: Term,
    pub base: Term,
    /// The pointer as it was read, which is only presumed to equal `base`.
    pub reading: Term,
    offset: i64,
    index: Option<Term>,
}

/// The places of `address`. A pointer that was read again after an unknown call is presumed not to have changed.
pub(super) fn places(eval: &mut Evaluator, address: Term) -> SmallVec<[Place; 2]> {
    let mut found = SmallVec::<[Place; 2]>::new();
    let mut pending = vec![(Place { when: Term::TRUE, base: address, reading: address, offset: 0, index: None }, 0)];
    while let Some((outer, depth)) = pending.pop() {
        let graph = &mut eval.graph;
        // Finding the targets of a pointer that has too many would let it escape.
        if crate::value::flow::leaves(&graph.values.terms, outer.base).len() > MOST_KINDS {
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
    found
}

/// The field that the current instruction's operand is the address of, or was loaded from.
pub(super) fn kind_of_operand(eval: &Evaluator, mut operand: Operand) -> Option<Kind> {
    let unit = eval.graph.context.program.unit_of(eval.graph.function);
    for _ in 0..LONGEST_TRACE {
        let Operand::Inst(id) = operand else { break };
        let inst = &eval.body.insts[id.0 as usize];
        match (inst.field(), &inst.op) {
            (Some(field), _) => return Some(Kind::of_field(unit, field)),
            (_, Op::Assign { value: inner, .. } | Op::Cast { value: inner, .. } | Op::Offset { base: inner, .. }) => {
                operand = *inner;
            }
            _ => break,
        }
    }
    None
}

impl Graph<'_> {
    /// What the cell that `pointer` was read from held before, or on entry.
    fn earlier_reading(&mut self, pointer: Term, depth: usize) -> Option<Term> {
        let variable = self.values.variable(pointer)?;
        if variable.prior.is_some() || variable.provenance != Provenance::Hidden || depth > LONGEST_TRACE {
            return variable.prior;
        }
        let &(holder, offset) = self.memory.read_from.get(&pointer)?;
        let base = self.memory.get(holder).base;
        let holder = self.earlier_reading(base, depth + 1).map_or(Some(holder), |base| self.memory.find(base))?;
        let class = self.memory.get(holder).class;
        let is_input = matches!(class, Class::Global(_) | Class::Incoming(_)) && !Memory::is_too_deep(class);
        let bytes = self.values.terms.width(pointer) / 8;
        let initial = is_input.then(|| self.memory.read(&mut self.values, &State::default(), holder, offset, bytes))?;
        self.memory.object(&self.values, initial);
        (initial != pointer).then_some(initial)
    }

    /// When the object of a cell is surely stored, returned or given away, and when unseen code may have kept it.
    /// The calls that are its events keep nothing.
    pub fn when_handed_on(&mut self, cell: usize) -> [Term; 2] {
        let base = self.states.cells[cell].base;
        let calls: Vec<_> = self.states.moves.iter().filter(|it| it.cell == cell).map(|it| it.trail[0]).collect();
        let [mut sure, mut guessed] = [Term::FALSE; 2];
        for reading in self.memory.readings_of(&self.values, base) {
            let kept = self.surely_kept(reading);
            sure = self.values.terms.or(sure, kept);
            for escape in self.escapes_of(reading).into_iter().filter(|escape| escape.swallower.cause.is_guess()) {
                if !escape.swallower.trail.first().is_some_and(|call| calls.contains(call)) {
                    guessed = self.values.terms.or(guessed, escape.when);
                }
            }
        }
        [sure, guessed]
    }

    /// The kind that the place itself shows: a global, a global pointer's target, or a member of a parameter.
    fn kind_of_place(&self, place: Place) -> Option<Kind> {
        match self.values.provenance(place.base)? {
            Provenance::Global(key) => Some(Kind::of(key, if place.index.is_some() { 0 } else { place.offset })),
            Provenance::Input { base, offset } => match self.values.provenance(base)? {
                Provenance::Global(key) => Some(Kind::of((key, offset), place.offset)),
                _ => None,
            },
            Provenance::Param(index) => {
                let declared = &self.context.function(self.function)?.params.get(index as usize)?.declared;
                // A pointer to the lock itself may be to any lock.
                (place.offset != 0 && !declared.record.is_empty()).then(|| Kind::of(&declared.record, place.offset))
            }
            _ => None,
        }
    }

    pub(super) fn cell_at(&mut self, protocol: u32, place: Place, kinds: &[Kind]) -> Option<usize> {
        let Place { base, offset, index, .. } = place;
        let is_it =
            |cell: &Cell| (cell.protocol, cell.base, cell.offset, cell.index) == (protocol, base, offset, index);
        let number = match self.states.cells.iter().position(is_it) {
            Some(number) => number,
            None if self.states.cells.len() == MOST_CELLS => return None,
            None => {
                let kinds = self.kind_of_place(place).into_iter().collect();
                self.states.cells.push(Cell { protocol, base, offset, index, kinds, noted: 0, last: None });
                let initial = self.contents(&State::default(), self.states.cells.len() - 1);
                let untouched = Token { transfer: Transfer::identity(), origin: None, was_callers: false };
                self.states.tokens.insert(initial, untouched);
                self.states.cells.len() - 1
            }
        };
        let known = &mut self.states.cells[number].kinds;
        for kind in kinds {
            if known.len() < MOST_KINDS && !known.contains(kind) {
                known.push(*kind);
            }
        }
        Some(number)
    }
}
