//! Who else may own a value: what escapes, and what is released.

use super::Graph;
use crate::memory::ObjectId;
use crate::value::flow::leaves;
use crate::value::guard::Guard;
use catapult_solver::Term;

impl Graph<'_> {
    pub(crate) fn under(&mut self, guard: Guard, when: Term) -> Term {
        self.values.terms.and(self.guards.control(guard), when)
    }

    /// The value goes where we cannot follow it.
    pub(crate) fn escape(&mut self, guard: Guard, value: Term, when: Term) {
        if self.values.terms.width(value) >= 32 && self.values.terms.as_const(value).is_none() {
            let condition = self.under(guard, when);
            self.escapes.push((value, condition));
        }
    }

    /// Unknown code can change what `pointer` points to.
    pub(crate) fn share(&mut self, pointer: Term) {
        for leaf in leaves(&self.values.terms, pointer) {
            let object = self.memory.object(&self.values, leaf);
            self.memory.share(&self.values, object);
        }
    }

    /// Unknown code gets the pointer, and may keep it.
    pub(crate) fn hand_over(&mut self, guard: Guard, pointer: Term, when: Term) {
        self.escape(guard, pointer, when);
        self.share(pointer);
    }

    /// What the object holds goes where we cannot follow it.
    pub(crate) fn escape_contents(&mut self, guard: Guard, object: ObjectId, when: Term) {
        let condition = self.under(guard, when);
        let contents_escape = &mut self.memory.get_mut(object).contents_escape;
        *contents_escape = self.values.terms.or(*contents_escape, condition);
    }

    pub(crate) fn release(&mut self, guard: Guard, value: Term, when: Term) {
        for target in self.targets_to_change(guard, value, when) {
            let condition = self.under(guard, target.when);
            let released = &mut self.memory.get_mut(target.object).released;
            *released = self.values.terms.or(*released, condition);
        }
    }
}
