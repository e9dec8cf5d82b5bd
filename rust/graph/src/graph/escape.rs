//! Recording who else may own a value: what escapes, and what is released.

use super::Graph;
use crate::effects::swallower::{Cause, Swallower};
use crate::memory::{Class, ObjectId};
use crate::value::Trail;
use crate::value::flow::leaves;
use crate::value::guard::Guard;
use catapult_solver::Term;

/// What an instruction lets out of sight. All that can be reached from there goes with it.
#[derive(Clone, Copy)]
pub(crate) enum Escaped {
    Value(Term),
    /// All that the object holds, but not the object.
    Contents(ObjectId),
}

pub(crate) struct EscapeRoot {
    pub what: Escaped,
    pub when: Term,
    pub swallower: Swallower,
}

impl Graph<'_> {
    pub(crate) fn under(&mut self, guard: Guard, when: Term) -> Term {
        self.values.terms.and(self.guards.control(guard), when)
    }

    /// The current instruction as one that swallows a value.
    pub(crate) fn swallower(&self, cause: Cause) -> Swallower {
        Swallower { cause, trail: Trail::from_buf([self.frame(self.inst.0)]) }
    }

    /// `when` is the whole condition, guard included.
    pub(crate) fn note_escape(&mut self, what: Escaped, when: Term, swallower: Swallower) {
        match what {
            _ if self.memory.is_sealed || when == Term::FALSE => return,
            Escaped::Value(value) if !self.may_be_owned(value) => return,
            Escaped::Value(_) => {}
            Escaped::Contents(object) => {
                let known = &mut self.memory.get_mut(object).contents_escape;
                let either = self.values.terms.or(*known, when);
                if std::mem::replace(known, either) == either && swallower.cause == Cause::Indexed {
                    return;
                }
            }
        }
        self.escapes.push(EscapeRoot { what, when, swallower });
    }

    fn may_be_owned(&self, value: Term) -> bool {
        self.values.terms.width(value) >= 32 && self.values.terms.as_const(value).is_none()
    }

    /// The value goes where we cannot follow it.
    pub(crate) fn escape(&mut self, guard: Guard, value: Term, when: Term, cause: Cause) {
        if self.may_be_owned(value) {
            let when = self.under(guard, when);
            self.note_escape(Escaped::Value(value), when, self.swallower(cause));
        }
    }

    /// What the object holds goes where we cannot follow it.
    pub(crate) fn escape_contents(&mut self, guard: Guard, object: ObjectId, when: Term, cause: Cause) {
        let when = self.under(guard, when);
        self.note_escape(Escaped::Contents(object), when, self.swallower(cause));
    }

    /// Why a value that `object` holds is out of sight, if `guess` is why its cell is. Only a local is no owner.
    pub(crate) fn cause_within(&self, object: ObjectId, guess: Cause) -> Cause {
        if self.memory.get(object).class == Class::Local { guess } else { Cause::Stored }
    }

    /// Unknown code can change what `pointer` points to.
    pub(crate) fn share(&mut self, guard: Guard, pointer: Term) {
        for leaf in leaves(&self.values.terms, pointer) {
            let id = self.memory.object(&self.values, leaf);
            let object = self.memory.get(id);
            let before = if object.shared_since.is_some() { object.shared_when } else { Term::FALSE };
            let is_local = object.class == Class::Local;
            self.memory.share(&self.values, id);
            if is_local {
                self.memory.get_mut(id).shared_when = self.values.terms.or(before, self.guards.control(guard));
            }
        }
    }

    /// Unknown code gets the pointer, and may keep it.
    pub(crate) fn hand_over(&mut self, guard: Guard, pointer: Term, when: Term, cause: Cause) {
        self.escape(guard, pointer, when, cause);
        self.share(guard, pointer);
    }

    pub(crate) fn release(&mut self, guard: Guard, value: Term, when: Term) {
        for target in self.targets_to_change(guard, value, when) {
            let condition = self.under(guard, target.when);
            let released = &mut self.memory.get_mut(target.object).released;
            *released = self.values.terms.or(*released, condition);
        }
    }
}
