//! Following pointers: which objects an address may name.

use super::Graph;
use crate::effects::swallower::Cause;
use crate::memory::{Class, LOWEST, ObjectId};
use crate::value::flow::{leaves, pieces, untagged};
use crate::value::guard::Guard;
use crate::value::{Provenance, flag};
use catapult_solver::{Node, Operator, Term};
use smallvec::SmallVec;

/// A pointer with more targets than this is taken to point to none that we know.
const MOST_TARGETS: usize = 6;

#[derive(Clone, Copy)]
pub(crate) struct Target {
    pub when: Term,
    pub object: ObjectId,
    pub offset: i64,
    /// The part of the offset that is not constant.
    pub index: Option<Term>,
}

pub(crate) type Targets = SmallVec<[Target; 2]>;

fn moved(offset: i64, delta: i64) -> i64 {
    offset.saturating_add(delta).clamp(LOWEST / 2, -LOWEST / 2)
}

impl Graph<'_> {
    /// `choice` without the choices that the branches to `guard` have settled.
    pub(crate) fn settled(&mut self, guard: Guard, choice: Term) -> Term {
        let mut value = choice;
        while let Node::Ite(condition, then, otherwise) = self.values.terms.node(value) {
            match self.guards.decide(&mut self.values.terms, guard, condition) {
                Some(holds) => value = if holds { then } else { otherwise },
                None => break,
            }
        }
        self.trace_narrowing(choice, value);
        value
    }

    /// Null and unset pointers have no targets.
    pub(crate) fn targets(&mut self, guard: Guard, address: Term) -> Targets {
        let mut found = Targets::new();
        let mut pending: SmallVec<[_; 4]> = smallvec::smallvec![(address, Term::TRUE, 0, None::<Term>)];
        for _ in 0..8 * MOST_TARGETS {
            let Some((term, when, offset, index)) = pending.pop() else { return found };
            let term = self.settled(guard, term);
            let terms = &mut self.values.terms;
            match terms.node(term) {
                Node::Const(_) => {}
                Node::Mark { value, .. } => pending.push((value, when, offset, index)),
                Node::Offset { base, delta } => pending.push(match terms.as_signed(delta) {
                    Some(delta) => (base, when, moved(offset, delta), index),
                    None => (base, when, offset, Some(index.map_or(delta, |i| terms.binary(Operator::Add, i, delta)))),
                }),
                Node::Ite(condition, then, otherwise) => {
                    let negation = terms.not(condition);
                    pending.push((otherwise, terms.and(when, negation), offset, index));
                    pending.push((then, terms.and(when, condition), offset, index));
                }
                _ => match untagged(terms, term) {
                    Some(pointer) => pending.push((pointer, when, offset, index)),
                    None if self.values.provenance(term) == Some(Provenance::Uninit) => {}
                    None => {
                        let object = self.memory.object(&self.values, term);
                        let same =
                            |known: &&mut Target| (known.object, known.offset, known.index) == (object, offset, index);
                        match found.iter_mut().find(same) {
                            Some(known) => known.when = self.values.terms.or(known.when, when),
                            None => found.push(Target { when, object, offset, index }),
                        }
                    }
                },
            }
            if found.len() > MOST_TARGETS {
                break;
            }
        }
        if let [base] = leaves(&self.values.terms, address)[..] {
            let object = self.memory.object(&self.values, base);
            return SmallVec::from_slice(&[Target { when: Term::TRUE, object, offset: 0, index: Some(address) }]);
        }
        self.hand_over(guard, address, Term::TRUE, Cause::TargetLimit);
        let (mut base, mut offset, mut index) = (address, 0, None);
        while let Node::Offset { base: inner, delta } = self.values.terms.node(base) {
            match self.values.terms.as_signed(delta) {
                Some(delta) => offset = moved(offset, delta),
                None => index = Some(address),
            }
            base = inner;
        }
        let object = self.memory.object(&self.values, base);
        SmallVec::from_slice(&[Target { when: Term::TRUE, object, offset, index }])
    }

    /// As [`Self::targets`], under `when`. The last target stands in for a null too, as it does for a load.
    pub(crate) fn targets_to_change(&mut self, guard: Guard, address: Term, when: Term) -> Targets {
        let mut targets = self.targets(guard, address);
        let terms = &mut self.values.terms;
        if let Some((last, others)) = targets.split_last_mut() {
            let any = terms.any(others.iter().map(|other| other.when));
            last.when = terms.not(any);
        }
        targets.iter_mut().for_each(|target| target.when = terms.and(target.when, when));
        targets
    }

    /// Whether `address` can only be in locals that no other code can reach.
    pub(crate) fn is_private(&mut self, guard: Guard, address: Term) -> bool {
        let targets = self.targets(guard, address);
        let mut objects = targets.iter().map(|target| self.memory.get(target.object));
        objects.all(|object| object.class == Class::Local && object.shared_since.is_none())
    }

    pub(crate) fn advance(&mut self, address: Term, bytes: i64) -> Term {
        let terms = &mut self.values.terms;
        let delta = terms.constant(terms.width(address), bytes as u64);
        terms.offset(address, delta)
    }

    pub(crate) fn choose(
        &mut self,
        targets: &[Target],
        mut read: impl FnMut(&mut Self, Target) -> Term,
    ) -> Option<Term> {
        let mut value = None;
        for &target in targets.iter().rev() {
            let here = read(self, target);
            value = Some(value.map_or(here, |rest| self.values.terms.ite(target.when, here, rest)));
        }
        value
    }

    /// The parts of `value` that may be the address of one of this function's locals.
    pub(crate) fn local_pieces(&mut self, value: Term) -> SmallVec<[Term; 2]> {
        if !self.values.has(value, flag::LOCAL) {
            return SmallVec::new();
        }
        let mut pieces = pieces(&mut self.values.terms, value);
        pieces
            .retain(|piece| leaves(&self.values.terms, *piece).iter().any(|&leaf| self.values.has(leaf, flag::LOCAL)));
        pieces
    }
}
