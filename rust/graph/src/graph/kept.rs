//! Whether a value has another owner when the function ends. That is either known, or assumed because the value
//! went out of sight; the judge can tell the two apart, and ask what each assumption rests on.

use super::Graph;
use super::escape::{EscapeRoot, Escaped};
use crate::effects::swallower::Swallower;
use crate::event::{Event, Role};
use crate::memory::ObjectId;
use crate::value::Provenance;
use crate::value::flow::{Wanted, collect_leaves, reached_by, spread_back_to};
use catapult_solver::{Term, TermSet};
use rustc_hash::{FxHashMap, FxHashSet};

/// How many objects deep the conditions of an escape are followed, and how deep the escape itself.
const EXACT_DEPTH: usize = 3;
const DEEPEST_ESCAPE: usize = 6;

pub(crate) type Conditions = FxHashMap<Term, Term>;

/// For each vertex, when it has found another owner.
#[derive(Default)]
pub(crate) struct Owners {
    pub escaped: Conditions,
    pub guessed: Conditions,
    /// It is still in the result or in live memory at the exit.
    pub surviving: Conditions,
}

/// One way in which a value goes out of sight.
#[derive(Clone, Debug)]
pub struct Escape {
    pub when: Term,
    pub swallower: Swallower,
}

pub(crate) fn lookup(conditions: &Conditions, vertex: Term) -> Term {
    conditions.get(&vertex).copied().unwrap_or(Term::FALSE)
}

impl Graph<'_> {
    /// When someone else may own `vertex` at the exit.
    pub fn kept(&mut self, vertex: Term) -> Term {
        let surely = self.surely_kept(vertex);
        self.values.terms.or(surely, lookup(&self.owners.guessed, vertex))
    }

    /// The part of [`kept`](Self::kept) that rests on no [guess](crate::Cause::is_guess).
    pub fn surely_kept(&mut self, vertex: Term) -> Term {
        self.values.terms.or(lookup(&self.owners.escaped, vertex), self.survives(vertex))
    }

    /// Whether [`surely_kept`](Self::surely_kept) is plainly true.
    pub fn is_always_kept(&self, vertex: Term) -> bool {
        lookup(&self.owners.escaped, vertex) == Term::TRUE || self.survives(vertex) == Term::TRUE
    }

    /// When `vertex` is in the result or in live memory at the exit.
    pub fn survives(&self, vertex: Term) -> Term {
        lookup(&self.owners.surviving, vertex)
    }

    /// Each way in which a variable goes out of sight, itself or in an object that does, in the order of the code.
    pub fn escapes_of(&mut self, variable: Term) -> Vec<Escape> {
        let carriers = self.carriers_of(variable);
        let carriers = reached_by(&self.values.terms, carriers);
        let wanted = |vertex| if carriers.contains(vertex) { Wanted::Exact } else { Wanted::Nothing };
        let mut found: Vec<Escape> = Vec::new();
        for position in 0..self.escapes.len() {
            let EscapeRoot { what, when, .. } = self.escapes[position];
            let carries = match what {
                Escaped::Value(value) => carriers.contains(value),
                Escaped::Contents(object) => carriers.contains(self.memory.get(object).base),
            };
            let when =
                if carries { lookup(&self.reached_from(&[(what, when)], wanted), variable) } else { Term::FALSE };
            let swallower = &self.escapes[position].swallower;
            match found.iter_mut().find(|known| when != Term::FALSE && known.swallower == *swallower) {
                Some(known) => known.when = self.values.terms.or(known.when, when),
                None => found.extend((when != Term::FALSE).then(|| Escape { when, swallower: swallower.clone() })),
            }
        }
        found
    }

    /// `variable`, and the objects from which it can be reached.
    fn carriers_of(&self, variable: Term) -> FxHashSet<Term> {
        let mut held = Vec::new();
        for object in self.memory.objects.iter().filter(|object| !object.stored.is_empty()) {
            let mut seen = TermSet::default();
            for stored in &object.stored {
                collect_leaves(&self.values.terms, stored.value, &mut seen, &mut |leaf| held.push((object.base, leaf)));
            }
        }
        let mut carriers = FxHashSet::from_iter([variable]);
        for _ in 0..DEEPEST_ESCAPE {
            for (holder, leaf) in &held {
                if carriers.contains(leaf) {
                    carriers.insert(*holder);
                }
            }
        }
        carriers
    }

    /// Finds when each vertex escapes. Callers are told little of the others, so only the function's own resources,
    /// locals and parameters need exact conditions.
    pub(crate) fn settle_escapes(&mut self) {
        let is_own =
            |provenance| matches!(provenance, Provenance::Resource(_) | Provenance::Local | Provenance::Param(_));
        let own = self.values.variables().iter().filter(|variable| is_own(variable.provenance));
        let may_be_source = |event: &&Event| match event.role {
            Role::Port { site, port } => !self.sites[site as usize].effects.ports[port as usize].is_input,
            role => matches!(role, Role::Acquired(_) | Role::Call { .. }),
        };
        let sources = self.events.iter().filter(may_be_source).map(|event| event.value);
        let own = reached_by(&self.values.terms, own.map(|variable| variable.term).chain(sources));
        let wanted = |vertex| if own.contains(vertex) { Wanted::Exact } else { Wanted::Rough };
        [self.owners.escaped, self.owners.guessed] = [false, true].map(|is_guess| {
            let roots = self.escapes.iter().filter(|root| root.swallower.cause.is_guess() == is_guess);
            self.reached_from(&roots.map(|root| (root.what, root.when)).collect::<Vec<_>>(), wanted)
        });
    }

    fn reached_from(&mut self, roots: &[(Escaped, Term)], wanted: impl Fn(Term) -> Wanted) -> Conditions {
        let (mut starts, mut holders) = (Vec::new(), Vec::<(ObjectId, Term)>::new());
        for &(what, when) in roots {
            match what {
                Escaped::Value(value) => starts.push((value, when)),
                Escaped::Contents(object) => holders.push((object, when)),
            }
        }
        let (terms, mut reached) = (&mut self.values.terms, Conditions::default());
        for depth in 0..DEEPEST_ESCAPE {
            holders.retain(|&(object, _)| !self.memory.get(object).stored.is_empty());
            holders.sort_unstable();
            for same in std::mem::take(&mut holders).chunk_by(|first, second| first.0 == second.0) {
                let when = terms.any(same.iter().map(|holder| holder.1));
                // Deep or circular structures settle quickly once the holders' conditions are dropped.
                let stored = self.memory.get(same[0].0).stored.iter();
                starts.extend(stored.filter(|stored| wanted(stored.value) != Wanted::Nothing).map(|stored| {
                    (stored.value, if depth < EXACT_DEPTH { terms.and(stored.when, when) } else { stored.when })
                }));
            }
            for (vertex, condition) in spread_back_to(terms, &std::mem::take(&mut starts), &wanted) {
                let known = reached.entry(vertex).or_insert(Term::FALSE);
                let either = terms.or(*known, condition);
                if std::mem::replace(known, either) != either {
                    holders.extend(self.memory.find(vertex).map(|object| (object, condition)));
                }
            }
        }
        reached
    }

    /// For each variable that escapes by a guess, or by no guess, the position of the first root of the least cause.
    pub(crate) fn first_roots(&self, guesses: bool) -> FxHashMap<Term, usize> {
        let cause = |position: &usize| self.escapes[*position].swallower.cause;
        let mut order: Vec<usize> = (0..self.escapes.len()).filter(|root| cause(root).is_guess() == guesses).collect();
        order.sort_by_key(cause);
        let (mut first, mut seen, mut opened) = (FxHashMap::default(), TermSet::default(), FxHashSet::default());
        for position in order {
            let mut pending = vec![self.escapes[position].what];
            while let Some(what) = pending.pop() {
                match what {
                    Escaped::Value(value) => collect_leaves(&self.values.terms, value, &mut seen, &mut |leaf| {
                        first.insert(leaf, position);
                        pending.extend(self.memory.find(leaf).map(Escaped::Contents));
                    }),
                    Escaped::Contents(object) if opened.insert(object) => {
                        pending.extend(self.memory.get(object).stored.iter().map(|each| Escaped::Value(each.value)));
                    }
                    Escaped::Contents(_) => {}
                }
            }
        }
        first
    }
}
