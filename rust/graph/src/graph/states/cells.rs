//! The cell of each object, and what becomes of the object.

use super::{Cell, Token};
use crate::effects::states::Kind;
use crate::graph::Graph;
use crate::memory::{Class, Memory, State};
use crate::value::Provenance;
use catapult_solver::Term;
use catapult_spec::Transfer;

/// The most objects that one function follows.
const MOST_CELLS: usize = 64;
pub(crate) const MOST_KINDS: usize = 4;
/// How many times a pointer is traced to an earlier reading of it, or an operand to its definition.
pub(crate) const LONGEST_TRACE: usize = 8;

/// An object that a pointer may name.
#[derive(Clone, Copy)]
pub(crate) struct Place {
    pub when: Term,
    pub base: Term,
    /// The pointer as it was read, which is only presumed to equal `base`.
    pub reading: Term,
    pub offset: i64,
    pub index: Option<Term>,
}

impl Graph<'_> {
    /// What the cell that `pointer` was read from held before, or on entry.
    pub(crate) fn earlier_reading(&mut self, pointer: Term, depth: usize) -> Option<Term> {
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

    pub(crate) fn cell_at(&mut self, protocol: u32, place: Place, kinds: &[Kind]) -> Option<usize> {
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
