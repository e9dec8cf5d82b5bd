//! Which unknown values a call has left beside its result.

use super::Graph;
use crate::memory::Class;
use crate::program::has_return_slot;
use catapult_solver::Term;

impl Graph<'_> {
    /// Whether the call returns an object, and `variable` is something that its summary could not tell.
    pub fn is_of_returned_object(&self, site: usize, variable: Term) -> bool {
        self.context.function(self.sites[site].callee).is_some_and(has_return_slot)
            && self.sites[site].untold().any(|untold| untold == variable)
    }

    /// Whether `variable` is an unknown pointer in a local whose address the call was given.
    pub fn is_output_of(&self, site: usize, variable: Term) -> bool {
        let Some(&(object, 0)) = self.memory.read_from.get(&variable) else { return false };
        let object = self.memory.get(object);
        object.class == Class::Local
            && object.bytes == Some(u64::from(self.values.terms.width(object.base) / 8))
            && self.sites[site].arguments.contains(&object.base)
    }
}
