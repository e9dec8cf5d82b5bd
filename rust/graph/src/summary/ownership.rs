//! What has escaped by the end of a function, and what its callers are told of that.

use super::Summarizer;
use super::writes::MOST_OBJECTS;
use crate::effects::swallower::{Cause, Swallower};
use crate::effects::{ObjectEffect, ObjectEscape};
use crate::graph::escape::Escaped;
use crate::memory::{Class, Memory, ObjectId};
use crate::value::{Provenance, flag};
use catapult_ir::ParamRole;
use catapult_solver::Term;
use rustc_hash::FxHashMap;

/// Which of the graph's escapes stands for all those of a value, or of an object's contents.
struct Blame {
    sure: FxHashMap<Term, usize>,
    guessed: FxHashMap<Term, usize>,
    contents: FxHashMap<ObjectId, usize>,
}

impl Summarizer<'_, '_> {
    /// Finds when each vertex escapes, itself or in an object that does.
    pub(super) fn find_escapes(&mut self) {
        for lost in std::mem::take(&mut self.graph.exporter.lost) {
            self.lose(Escaped::Value(lost));
        }
        let graph = &mut *self.graph;
        let mut later = Term::FALSE;
        for call in self.calls.unknown_calls.iter_mut().rev() {
            later = graph.values.terms.or(later, call.when);
            call.when = if graph.values.terms.size(later) > 32 { Term::TRUE } else { later };
            later = call.when;
        }
        for id in graph.memory.ids() {
            let object = graph.memory.get(id);
            let (base, class) = (object.base, object.class);
            // What unknown code may overwrite, it may also have taken.
            let (exposed, when) = match object.shared_since {
                _ if matches!(class, Class::Global(_)) => (graph.memory.stored_before_unknown_code(id), Term::TRUE),
                Some(since) => {
                    let first = self.calls.unknown_calls.partition_point(|call| call.epochs <= since);
                    let call = self.calls.unknown_calls.get(first);
                    graph.inst = call.map_or(graph.inst, |call| call.inst);
                    call.map_or((0, Term::FALSE), |call| (object.stored.len(), call.when))
                }
                None => (0, Term::FALSE),
            };
            let swallower = graph.swallower(graph.cause_within(id, Cause::UnseenCall));
            for position in 0..exposed {
                let stored = graph.memory.get(id).stored[position];
                let when = graph.values.terms.and(stored.when, when);
                graph.note_escape(Escaped::Value(stored.value), when, swallower.clone());
            }
            if Memory::is_too_deep(class) {
                graph.note_escape(Escaped::Value(base), Term::TRUE, graph.swallower(Cause::DepthLimit));
            }
        }
        graph.settle_escapes();
    }

    fn blame(&self) -> Blame {
        let (graph, mut contents) = (&*self.graph, FxHashMap::default());
        for (position, root) in graph.escapes.iter().enumerate() {
            if let Escaped::Contents(object) = root.what {
                let known: &mut usize = contents.entry(object).or_insert(position);
                if root.swallower.cause < graph.escapes[*known].swallower.cause {
                    *known = position;
                }
            }
        }
        Blame { sure: graph.first_roots(false), guessed: graph.first_roots(true), contents }
    }

    /// The escapes of `base`, in the graph's terms.
    fn escapes_of(&mut self, base: Term, blame: &Blame) -> Vec<ObjectEscape> {
        let [surely, by_guess] = [false, true].map(|is_guess| self.escape_of(base, is_guess));
        let members = self.choices.merged.get(&base).map_or(&[][..], Vec::as_slice);
        let root_in = |roots: &FxHashMap<Term, usize>| {
            [base]
                .into_iter()
                .chain(members.iter().map(|member| member.base))
                .find_map(|each| roots.get(&each).copied())
        };
        let (graph, object) = (&*self.graph, self.graph.memory.find(base));
        let escape = |is_of_contents, when, root: Option<usize>| {
            let swallower = graph.escapes[root.filter(|_| when != Term::FALSE)?].swallower.clone();
            Some(ObjectEscape { is_of_contents, when, swallower })
        };
        let sure = escape(false, surely, root_in(&blame.sure));
        let mut guess = escape(false, by_guess, root_in(&blame.guessed));
        guess.take_if(|_| sure.as_ref().is_some_and(|sure| sure.when == Term::TRUE));
        if let Some(guess) = &mut guess {
            guess.is_of_contents = self.only_borrows(base, &guess.swallower);
        }
        let contents =
            object.and_then(|id| escape(true, graph.memory.get(id).contents_escape, blame.contents.get(&id).copied()));
        [sure, guess, contents].into_iter().flatten().collect()
    }

    /// A function that takes a pointer to `const` is believed not to keep it, unless it casts that away for a callee.
    fn only_borrows(&self, base: Term, swallower: &Swallower) -> bool {
        let Some(Provenance::Param(index)) = self.graph.values.provenance(base) else { return false };
        self.function.params.get(index as usize).is_some_and(|param| param.reads_only && param.role == ParamRole::Plain)
            && matches!(swallower.cause, Cause::IndirectCall | Cause::NoSummary)
    }

    pub(super) fn export_ownership(&mut self, objects: &mut Vec<(Term, ObjectEffect)>) {
        let (graph, blame) = (&*self.graph, self.blame());
        let is_output = |term| graph.exporter.copies.contains_key(&term) && self.is_output(term);
        let escaped = blame.sure.keys().chain(blame.guessed.keys()).copied();
        let mut bases: Vec<Term> = escaped.chain(graph.memory.objects.iter().map(|object| object.base)).collect();
        bases.retain(|&base| graph.values.terms.width(base) >= 32 && (graph.values.is_input(base) || is_output(base)));
        bases.sort_unstable();
        bases.dedup();
        for base in bases {
            self.export_owner(objects, base, &blame);
        }
        self.graph.exporter.effects.runs_unknown_code = self.export_or_always(self.calls.runs_unknown_code);
    }

    fn export_owner(&mut self, objects: &mut Vec<(Term, ObjectEffect)>, base: Term, blame: &Blame) {
        let mut escapes = self.escapes_of(base, blame);
        let is_live = self.graph.values.is_resource(base) && self.is_live_when_handed_out(base);
        let (graph, released) = (&*self.graph, if is_live { Term::FALSE } else { self.graph.memory.released(base) });
        let object = graph.memory.find(base).map(|id| graph.memory.get(id));
        let holder = match graph.values.provenance(base) {
            Some(Provenance::Input { base, .. }) => graph.memory.find(base),
            _ => None,
        };
        // What a shared object points to is shared anyway.
        let has_shared_holder = holder.is_some_and(|holder| graph.memory.get(holder).shared_since.is_some());
        // Wherever a pointer has gone, the unknown code that runs may find it.
        let is_lost = escapes.iter().any(|escape| !escape.is_of_contents)
            && self.calls.runs_unknown_code != Term::FALSE
            && graph.values.has(base, flag::POINTER);
        let is_shared = (is_lost || object.is_some_and(|object| object.shared_since.is_some())) && !has_shared_holder;
        let is_from_global = Memory::access_path(&graph.values, base).is_some_and(|path| path.is_global());
        if !is_shared && escapes.is_empty() && released == Term::FALSE
            || is_from_global && self.calls.runs_unknown_code == Term::TRUE
        {
            return;
        }
        if objects.len() >= MOST_OBJECTS && holder.is_some() && objects.iter().all(|known| known.0 != base) {
            let (root, swallower) = (self.root_of(base), graph.swallower(Cause::SummaryLimit));
            let effect = self.effect_among(objects, root);
            effect.escapes.retain(|escape| !escape.is_of_contents);
            effect.escapes.push(ObjectEscape { is_of_contents: true, when: Term::TRUE, swallower });
            effect.is_shared |= is_shared;
            return;
        }
        self.effect_among(objects, base);
        for escape in &mut escapes {
            let values = &self.graph.values;
            let is_obscure = values.has(escape.when, flag::HIDDEN) && values.terms.size(escape.when) > 64;
            let is_minor = holder.is_some() || escape.is_of_contents || is_obscure;
            let is_exact =
                !is_minor && !self.cases.is_result_cut && self.graph.exporter.has_room_for(values, escape.when, 32);
            let told = if is_minor { self.export_or_always(escape.when) } else { self.export(escape.when, 32) };
            // Many a function keeps its argument only if it succeeds.
            let is_argument = matches!(self.graph.values.provenance(base), Some(Provenance::Param(_)))
                && self.graph.values.has(base, flag::POINTER);
            let may_depend = is_argument
                && !is_exact
                && !escape.is_of_contents
                && escape.when != Term::TRUE
                && self.cases.result.is_some();
            escape.when = if may_depend { self.ruled_out_by_case(escape.when, told) } else { told };
        }
        // A choice does not say which of its paths release what the cell held before.
        let swallower = self.graph.swallower(Cause::Replaced);
        escapes.extend(self.choices.replaced.get(&base).map(|&when| ObjectEscape {
            is_of_contents: false,
            when,
            swallower,
        }));
        let released = self.export(released, 32);
        let effect = self.effect_among(objects, base);
        effect.escapes.append(&mut escapes);
        effect.released = released;
        effect.is_shared |= is_shared;
    }

    /// The parameter or global that an input is reached from.
    pub(super) fn root_of(&self, mut input: Term) -> Term {
        while let Some(Provenance::Input { base, .. }) = self.graph.values.provenance(input) {
            input = base;
        }
        input
    }

    fn effect_among<'o>(&mut self, objects: &'o mut Vec<(Term, ObjectEffect)>, base: Term) -> &'o mut ObjectEffect {
        let position = objects.iter().position(|known| known.0 == base).unwrap_or_else(|| {
            objects.push((base, self.effect_on(base)));
            objects.len() - 1
        });
        &mut objects[position].1
    }
}
