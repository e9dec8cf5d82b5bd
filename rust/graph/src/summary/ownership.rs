//! What has escaped by the end of a function, and what its callers are told of that.

use super::Summarizer;
use super::writes::MOST_OBJECTS;
use crate::effects::ObjectEffect;
use crate::memory::{Class, Memory, ObjectId};
use crate::value::flow::spread_back;
use crate::value::{Provenance, Values, flag};
use catapult_solver::Term;
use rustc_hash::FxHashMap;

pub(crate) fn is_input(values: &Values, term: Term) -> bool {
    matches!(values.provenance(term), Some(Provenance::Param(_) | Provenance::Input { .. }))
}

impl Summarizer<'_, '_> {
    /// When each vertex escapes, itself or in an object that does.
    pub(super) fn find_escapes(&mut self) -> FxHashMap<Term, Term> {
        let graph = &mut self.graph;
        let mut starts = std::mem::take(&mut graph.escapes);
        for lost in std::mem::take(&mut graph.exporter.lost) {
            starts.push((lost, Term::TRUE));
        }
        let mut exposed: Vec<(ObjectId, Term)> = Vec::new();
        let mut later = Term::FALSE;
        for (_, condition) in self.calls.unknown_calls.iter_mut().rev() {
            later = graph.values.terms.or(later, *condition);
            *condition = if graph.values.terms.size(later) > 32 { Term::TRUE } else { later };
            later = *condition;
        }
        for id in graph.memory.ids() {
            let object = graph.memory.get(id);
            // What unknown code may overwrite, it may also have taken.
            if let Some(since) = object.shared_since.filter(|_| !matches!(object.class, Class::Global(_))) {
                let first = self.calls.unknown_calls.partition_point(|call| call.0 <= since);
                exposed.extend(self.calls.unknown_calls.get(first).map(|call| (id, call.1)));
            }
            exposed.extend((object.contents_escape != Term::FALSE).then_some((id, object.contents_escape)));
            if matches!(object.class, Class::Global(_)) {
                let seen_by_unknown_code = &object.stored[..graph.memory.stored_before_unknown_code(id)];
                starts.extend(seen_by_unknown_code.iter().map(|&(condition, value)| (value, condition)));
            }
            if Memory::is_too_deep(object.class) {
                starts.push((object.base, Term::TRUE));
            }
        }
        let mut escaped = FxHashMap::default();
        for round in 0..6 {
            let terms = &mut graph.values.terms;
            for (id, when) in exposed.drain(..) {
                // Deep or circular structures settle quickly once the conditions are dropped.
                let stored = graph.memory.get(id).stored.iter();
                starts.extend(stored.map(|&(condition, value)| {
                    (value, if round < 3 { terms.and(condition, when) } else { Term::TRUE })
                }));
            }
            for (vertex, condition) in spread_back(terms, &std::mem::take(&mut starts)) {
                let known = escaped.entry(vertex).or_insert(Term::FALSE);
                let either = terms.or(*known, condition);
                if std::mem::replace(known, either) != either {
                    exposed.extend(graph.memory.find(vertex).map(|id| (id, condition)));
                }
            }
        }
        escaped
    }

    pub(super) fn export_ownership(
        &mut self,
        objects: &mut Vec<(Term, ObjectEffect)>,
        escaped: &FxHashMap<Term, Term>,
    ) {
        let (values, copies) = (&self.graph.values, &self.graph.exporter.copies);
        let is_output = |term| copies.contains_key(&term) && self.is_output(term);
        let mut bases: Vec<Term> =
            escaped.keys().copied().chain(self.graph.memory.objects.iter().map(|object| object.base)).collect();
        bases.retain(|&base| values.terms.width(base) >= 32 && (is_input(values, base) || is_output(base)));
        bases.sort_unstable();
        bases.dedup();
        for base in bases {
            let object = self.graph.memory.find(base).map(|id| self.graph.memory.get(id));
            let escapes = escaped.get(&base).copied().unwrap_or(Term::FALSE);
            let (contents_escape, released) =
                object.map_or((Term::FALSE, Term::FALSE), |object| (object.contents_escape, object.released));
            // What a shared object points to is shared anyway.
            let holder = match self.graph.values.provenance(base) {
                Some(Provenance::Input { base, .. }) => self.graph.memory.find(base),
                _ => None,
            };
            let has_shared_holder = holder.is_some_and(|holder| self.graph.memory.get(holder).shared_since.is_some());
            // Wherever a pointer has gone, the unknown code that runs may find it.
            let is_lost = escapes != Term::FALSE
                && self.calls.runs_unknown_code != Term::FALSE
                && self.graph.values.has(base, flag::POINTER);
            let is_shared =
                (is_lost || object.is_some_and(|object| object.shared_since.is_some())) && !has_shared_holder;
            let is_from_global = Memory::access_path(&self.graph.values, base).is_some_and(|path| path.is_global());
            if !is_shared && [escapes, contents_escape, released] == [Term::FALSE; 3]
                || is_from_global && self.calls.runs_unknown_code == Term::TRUE
            {
                continue;
            }
            let position = match objects.iter().position(|known| known.0 == base) {
                Some(position) => position,
                None if objects.len() >= MOST_OBJECTS && holder.is_some() => {
                    let root = std::iter::successors(Some(base), |&term| match self.graph.values.provenance(term) {
                        Some(Provenance::Input { base, .. }) => Some(base),
                        _ => None,
                    });
                    let root = root.last().unwrap_or(base);
                    let position = self.position_of(objects, root);
                    objects[position].1.contents_escape = Term::TRUE;
                    objects[position].1.is_shared |= is_shared;
                    continue;
                }
                None => self.position_of(objects, base),
            };
            let is_obscure = self.graph.values.has(escapes, flag::HIDDEN) && self.graph.values.terms.size(escapes) > 64;
            let escapes =
                if holder.is_some() || is_obscure { self.export_or_always(escapes) } else { self.export(escapes, 32) };
            let released = self.export(released, 32);
            let contents_escape = self.export_or_always(contents_escape);
            let effect = &mut objects[position].1;
            (effect.escapes, effect.contents_escape, effect.released) = (escapes, contents_escape, released);
            effect.is_shared |= is_shared;
        }
        self.graph.exporter.effects.runs_unknown_code = self.export_or_always(self.calls.runs_unknown_code);
    }

    fn position_of(&mut self, objects: &mut Vec<(Term, ObjectEffect)>, base: Term) -> usize {
        objects.iter().position(|known| known.0 == base).unwrap_or_else(|| {
            objects.push((base, self.effect_on(base)));
            objects.len() - 1
        })
    }
}
