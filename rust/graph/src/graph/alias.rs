//! Distinct pointers are taken to name distinct objects. These are the stores for which that is known to mislead.

use super::targets::Target;
use super::{Graph, Point};
use crate::effects::swallower::Cause;
use crate::memory::{Class, Memory, Object, ObjectId};
use crate::value::flag;
use crate::value::flow::leaves;
use crate::value::guard::Guard;
use catapult_solver::{Node, Term};

impl Graph<'_> {
    /// Forgets what a store of `value` at `address`, which has these targets, may also overwrite.
    pub(crate) fn forget_aliases(
        &mut self,
        at: &mut Point,
        targets: &[Target],
        (address, value): (Term, Term),
        when: Term,
    ) {
        // The address may be that of any of more objects than are followed.
        if let [only] = targets
            && matches!(self.values.terms.node(self.memory.get(only.object).base), Node::Ite(..))
            && self.values.has(address, flag::LOCAL)
        {
            self.memory.run_unknown_code(&mut at.state, when);
        }
        if self.values.has(value, flag::POINTER | flag::STATE | flag::HIDDEN) {
            if targets.iter().any(|target| self.is_behind_global(target.object)) {
                self.forget_nulls_pointed_to(at, self.values.terms.width(value) / 8, when);
            }
            targets.iter().for_each(|target| self.forget_link_to_unlinked(at, target, value));
        }
    }

    /// Whoever is left with a pointer into a string may be its owner.
    pub(crate) fn keep_whole_of(&mut self, guard: Guard, value: Term, when: Term) {
        if !self.interiors.is_empty() {
            for leaf in leaves(&self.values.terms, value) {
                self.interiors
                    .get(&leaf)
                    .copied()
                    .into_iter()
                    .for_each(|whole| self.escape(guard, whole, when, Cause::Stored));
            }
        }
    }

    /// `*node->back = node->next` unlinks a node, and so overwrites the link that the node was found by.
    fn forget_link_to_unlinked(&mut self, at: &mut Point, target: &Target, value: Term) {
        let holder = |pointer| self.memory.read_from.get(&pointer).copied();
        let Some((node, _)) = holder(self.memory.get(target.object).base) else { return };
        let pointer = self.memory.get(node).base;
        let bytes = self.values.terms.width(pointer) / 8;
        // A callee that unlinks a node and then frees it may have lost track of the link that it stored.
        let is_lost = self.memory.get(node).released != Term::FALSE && self.values.has(value, flag::HIDDEN);
        let is_from_node = |&next: &Term| holder(next).is_some_and(|cell| cell.0 == node);
        let is_own_link = self.values.terms.width(value) == 8 * bytes
            && (is_lost || leaves(&self.values.terms, value).iter().any(is_from_node));
        if let Some((object, offset)) = holder(pointer).filter(|_| is_own_link)
            && self.memory.read(&mut self.values, &at.state, object, offset, bytes) == pointer
        {
            let next = self.values.hidden(8 * bytes);
            self.memory.read_from.insert(next, (object, offset));
            self.write(at, Target { object, offset, index: None, ..*target }, next);
        }
    }

    fn is_behind_global(&self, object: ObjectId) -> bool {
        match self.memory.get(object) {
            Object { class: Class::Unknown, .. } => true,
            Object { class: Class::Incoming(1..), base, .. } => {
                Memory::access_path(&self.values, *base).is_some_and(|path| path.is_global())
            }
            _ => false,
        }
    }

    /// A store through a global pointer may fill a global that it starts out pointing to, as a list's tail does its head.
    fn forget_nulls_pointed_to(&mut self, at: &mut Point, bytes: u32, when: Term) {
        for object in self.memory.pointed_to.clone() {
            for (offset, _) in self.memory.get(object).cells.clone().into_iter().filter(|cell| cell.1 == bytes) {
                let old = self.memory.read(&mut self.values, &at.state, object, offset, bytes);
                if self.values.terms.as_const(old) == Some(0) {
                    let unknown = self.values.hidden(bytes * 8);
                    self.write(at, Target { when, object, offset, index: None }, unknown);
                }
            }
        }
    }
}
