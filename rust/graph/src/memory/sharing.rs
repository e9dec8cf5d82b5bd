//! Which objects unknown code can reach, and when.

use super::Stored;
use super::{Class, Epoch, Memory, ObjectId, State};
use crate::value::flow::leaves;
use crate::value::{Provenance, Values, flag};
use catapult_solver::Term;

impl Memory<'_> {
    pub fn note_stored(&mut self, id: ObjectId, offset: i64, when: Term, value: Term) {
        let epochs = self.epochs.len() as u32;
        self.get_mut(id).stored.push(Stored { when, value, offset, epochs });
    }

    /// How many of the object's stores come before some call to unknown code.
    pub fn stored_before_unknown_code(&self, id: ObjectId) -> usize {
        self.get(id).stored.partition_point(|stored| (stored.epochs as usize) < self.epochs.len())
    }

    /// Lets unknown code reach the object, and all that it has held.
    pub fn share(&mut self, values: &Values, id: ObjectId) {
        self.get_mut(id).shared_when = Term::TRUE;
        if self.get(id).shared_since.is_none() {
            self.share_all(values, vec![id]);
        }
    }

    /// Lets unknown code reach all that the object has held, but not the object.
    pub fn share_contents(&mut self, values: &Values, id: ObjectId) {
        let held = self.held_by(values, id);
        self.share_all(values, held);
    }

    /// As [`Self::share_contents`], for locals only: their addresses are put in tables to be written through.
    pub fn share_locals_in(&mut self, values: &Values, id: ObjectId) {
        if self.get(id).stored.iter().any(|stored| values.has(stored.value, flag::LOCAL)) {
            let mut held = self.held_by(values, id);
            held.retain(|&object| self.get(object).class == Class::Local);
            self.share_all(values, held);
        }
    }

    fn held_by(&mut self, values: &Values, id: ObjectId) -> Vec<ObjectId> {
        let object = self.get(id);
        let mut held: Vec<ObjectId> = object.loaded.iter().filter_map(|&pointer| self.find(pointer)).collect();
        let stored: Vec<Term> = object.stored.iter().flat_map(|stored| leaves(&values.terms, stored.value)).collect();
        self.work += stored.len() as u64;
        held.extend(stored.into_iter().map(|pointer| self.object(values, pointer)));
        held
    }

    fn share_all(&mut self, values: &Values, mut pending: Vec<ObjectId>) {
        while let Some(id) = pending.pop() {
            let since = self.epochs.len() as u32;
            let object = self.get_mut(id);
            object.shared_when = Term::TRUE;
            if object.shared_since.is_some() || matches!(object.class, Class::Constant(_)) {
                continue;
            }
            object.shared_since = Some(since);
            pending.extend(self.held_by(values, id));
        }
    }

    /// Unknown code runs, and may change every shared object.
    pub fn run_unknown_code(&mut self, state: &mut State, when: Term) {
        if when == Term::FALSE {
            return;
        }
        self.epochs.push(Epoch::Call);
        if when != Term::TRUE {
            self.epochs.push(Epoch::Merge(when, self.epochs.len() as u32 - 1, state.epoch));
        }
        state.epoch = self.epochs.len() as u32 - 1;
    }

    /// The locals whose addresses were stored in a caller's object, before unknown code ran that had one of the two.
    pub fn lent_locals(&self, values: &Values, id: ObjectId) -> Vec<Term> {
        let holder = self.get(id);
        let is_lent = |local: &Term| {
            values.provenance(*local) == Some(Provenance::Local)
                && (holder.shared_since.is_some()
                    || self.find(*local).is_some_and(|id| self.get(id).shared_since.is_some()))
        };
        let stores = holder.stored.iter().filter(|stored| {
            matches!(holder.class, Class::Incoming(_))
                && values.has(stored.value, flag::LOCAL)
                && self.epochs[stored.epochs as usize..].iter().any(|epoch| matches!(epoch, Epoch::Call))
        });
        stores.flat_map(|stored| leaves(&values.terms, stored.value)).filter(is_lent).collect()
    }

    /// Grows with each call to unknown code.
    pub fn epoch_count(&self) -> usize {
        self.epochs.len()
    }
}
