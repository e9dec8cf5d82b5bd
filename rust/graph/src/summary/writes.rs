//! What memory holds at the end of a function, and how much of that its callers are told.

use super::Summarizer;
use crate::effects::ObjectEffect;
use crate::memory::ghost::GHOSTS;
use crate::memory::{Class, ObjectId};
use crate::value::flow::{collect_leaves, leaves};
use crate::value::{Provenance, flag};
use catapult_ir::ParamRole;
use catapult_solver::{Node, Operator, Term, Terms};
use rustc_hash::{FxHashMap, FxHashSet};

// Limits on a summary. What does not fit is said to be unknown, and what it held to escape.
const MOST_NEW_OBJECTS: usize = 8;
pub(crate) const MOST_OBJECTS: usize = 24;
const MOST_WRITES: usize = 32;
const MOST_GLOBAL_WRITES: usize = 8;

fn is_computed(terms: &Terms, value: Term) -> bool {
    match terms.node(value) {
        _ if terms.size(value) > 64 => true,
        Node::Ite(_, then, otherwise) => is_computed(terms, then) || is_computed(terms, otherwise),
        node => matches!(node, Node::Binary(Operator::Add | Operator::Sub, ..)),
    }
}

/// Whether `value` is a choice among a few small values, however large its conditions are.
fn is_plain_choice(terms: &Terms, value: Term, depth: u32) -> bool {
    match terms.node(value) {
        Node::Ite(_, then, otherwise) => {
            depth > 0 && [then, otherwise].iter().all(|&arm| is_plain_choice(terms, arm, depth - 1))
        }
        _ => terms.size(value) <= 3,
    }
}

/// What the cells of an object hold at the exit.
pub(super) struct FinalCells {
    object: ObjectId,
    cells: Vec<(i64, Term)>,
}

impl Summarizer<'_, '_> {
    fn is_private_copy(&self, object: ObjectId) -> bool {
        matches!(self.graph.values.provenance(self.graph.memory.get(object).base), Some(Provenance::Param(index))
            if self.function.params.get(index as usize).is_some_and(|param| param.role == ParamRole::ByValue))
    }

    /// No destructor runs for an object whose constructor throws.
    fn is_under_construction(&self, object: ObjectId) -> bool {
        let mut names = self.graph.context.program.symbol(self.graph.function).display.rsplit("::");
        self.graph.values.provenance(self.graph.memory.get(object).base) == Some(Provenance::Param(0))
            && self.function.params.first().is_some_and(|param| param.role == ParamRole::This)
            && names.next() == names.next()
    }

    fn is_param(&self, value: Term) -> bool {
        matches!(self.graph.values.provenance(value), Some(Provenance::Param(_)))
    }

    fn holds_resource(&self, contents: &FinalCells) -> bool {
        let values = &self.graph.values;
        let is_resource = |&leaf: &Term| matches!(values.provenance(leaf), Some(Provenance::Resource(_)));
        contents
            .cells
            .iter()
            .any(|cell| values.has(cell.1, flag::POINTER) && leaves(&values.terms, cell.1).iter().any(is_resource))
    }

    fn read_cells(&mut self, object: ObjectId) -> FinalCells {
        let graph = &mut self.graph;
        let mut listed = graph.memory.get(object).cells.clone();
        if listed.len() > 4 * MOST_WRITES {
            graph.memory.get_mut(object).contents_escape = Term::TRUE;
            listed.truncate(4 * MOST_WRITES);
        }
        // What a new object holds matters only where there is one.
        let base = graph.memory.get(object).base;
        let is_null = graph.values.terms.is_zero(base);
        let exists = graph.values.terms.not(is_null);
        let guard = graph.guards.assume(&mut graph.values.terms, self.at.guard, exists);
        let guard = guard.filter(|_| matches!(graph.memory.get(object).class, Class::Heap(_))).unwrap_or(self.at.guard);
        let read = |(offset, bytes)| {
            let value = graph.memory.read(&mut graph.values, &self.at.state, object, offset, bytes);
            (offset, graph.settled(guard, value))
        };
        FinalCells { object, cells: listed.into_iter().map(read).collect() }
    }

    /// The contents that callers can see, with each new object after one that holds it.
    pub(super) fn final_contents(
        &mut self,
        result: Option<Term>,
        throws: Term,
        survivors: &mut Vec<(Term, Term)>,
    ) -> Vec<FinalCells> {
        let mut visible = Vec::new();
        let mut new_objects = FxHashMap::default();
        for id in self.graph.memory.ids() {
            let object = self.graph.memory.get(id);
            let (class, released) = (object.class, object.released);
            let has_text = class == Class::Unknown && object.cells.iter().any(|cell| cell.0 >= GHOSTS);
            let is_new = matches!(class, Class::Heap(_)) || has_text;
            let is_callers = matches!(class, Class::Incoming(_) | Class::Global(_)) && !self.is_private_copy(id);
            if !(is_new || is_callers && self.graph.memory.is_changed(&self.at.state, id)) {
                continue;
            }
            let contents = self.read_cells(id);
            // A block that is itself lost still counts as an owner of others, so that one leak gives one report.
            let is_unbuilt = if self.is_under_construction(id) { throws } else { Term::FALSE };
            let is_gone = self.graph.values.terms.or(released, is_unbuilt);
            let is_alive = self.graph.values.terms.not(is_gone);
            let (terms, base) = (&self.graph.values.terms, self.graph.memory.get(id).base);
            let others = contents.cells.iter().filter(|cell| is_callers || leaves(terms, cell.1)[..] != [base]);
            survivors.extend(others.map(|&(_, value)| (value, is_alive)));
            if is_callers {
                self.note_outliving_locals(&contents.cells.iter().map(|cell| cell.1).collect::<Vec<_>>());
                visible.push(contents);
            } else {
                new_objects.insert(self.graph.memory.get(id).base, contents);
            }
        }
        visible.sort_by_key(|contents| match self.graph.memory.get(contents.object).class {
            Class::Incoming(depth) => (depth, !self.holds_resource(contents)),
            _ => (u32::MAX, false),
        });
        let mut seen = FxHashSet::default();
        let mut pending: std::collections::VecDeque<Term> = result.into_iter().collect();
        pending.extend(visible.iter().flat_map(|contents| contents.cells.iter().map(|cell| cell.1)));
        while let Some(value) = pending.pop_front().filter(|_| !new_objects.is_empty()) {
            let mut found = Vec::new();
            collect_leaves(&self.graph.values.terms, value, &mut seen, &mut |leaf| {
                found.extend(new_objects.remove_entry(&leaf))
            });
            for (base, contents) in found {
                if self.graph.exporter.described.len() == MOST_NEW_OBJECTS {
                    self.graph.escapes.push((base, Term::TRUE));
                    continue;
                }
                self.graph.exporter.described.insert(base);
                pending.extend(contents.cells.iter().map(|cell| cell.1));
                visible.push(contents);
            }
        }
        visible
    }

    pub(super) fn effect_on(&mut self, base: Term) -> ObjectEffect {
        let (escapes, contents_escape, released) = (Term::FALSE, Term::FALSE, Term::FALSE);
        ObjectEffect {
            base: self.export(base, 4),
            is_shared: false,
            escapes,
            contents_escape,
            released,
            havocked: None,
            writes: Vec::new(),
        }
    }

    /// Gives up on an input: callers are told that unknown code got hold of its root.
    fn give_up_on(&mut self, mut base: Term) {
        while let Some(Provenance::Input { base: holder, .. }) = self.graph.values.provenance(base) {
            base = holder;
        }
        if let Some(object) = self.graph.memory.find(base) {
            self.graph.memory.get_mut(object).contents_escape = Term::TRUE;
            self.graph.memory.share(&self.graph.values, object);
        }
        self.calls.runs_unknown_code = Term::TRUE;
    }

    pub(super) fn export_writes(&mut self, contents: &[FinalCells]) -> Vec<(Term, ObjectEffect)> {
        let is_global = |builder: &Self, object| matches!(builder.graph.memory.get(object).class, Class::Global(_));
        let global_writes: usize =
            contents.iter().filter(|known| is_global(self, known.object)).map(|known| known.cells.len().max(1)).sum();
        let mut objects = Vec::new();
        let mut writes_left = MOST_WRITES;
        let hands_out = contents
            .iter()
            .any(|known| self.is_param(self.graph.memory.get(known.object).base) && self.holds_resource(known));
        for FinalCells { object, cells } in contents {
            let known = self.graph.memory.get(*object);
            let (base, mut havocked, is_shared) = (known.base, known.havocked, known.shared_since.is_some());
            let is_new = self.graph.exporter.described.contains(&base);
            if !is_new
                && (objects.len() >= MOST_OBJECTS / 2 || is_global(self, *object) && global_writes > MOST_GLOBAL_WRITES)
            {
                self.graph.escapes.extend(cells.iter().map(|&(_, value)| (value, Term::TRUE)));
                self.give_up_on(base);
                continue;
            }
            let mut effect = self.effect_on(base);
            let mut unlisted: Vec<(i64, u32)> = self.graph.memory.get(*object).cells[cells.len()..].to_vec();
            let mut cells = cells.clone();
            cells.sort_by_key(|&(_, value)| !self.graph.values.has(value, flag::POINTER | flag::RESOURCE));
            for (offset, value) in cells {
                let provenance = self.graph.values.provenance(value);
                let is_overwritten =
                    is_shared && self.calls.runs_unknown_code == Term::TRUE && provenance == Some(Provenance::Hidden);
                if provenance == Some(Provenance::Input { base, offset }) && havocked.is_none() || is_overwritten {
                    continue;
                }
                // The exact value of a global counter is of no use to callers, and would grow with each of them.
                let is_counter = is_global(self, *object) && is_computed(&self.graph.values.terms, value);
                if writes_left > 0 && !is_counter && (offset >= GHOSTS || self.is_worth_telling(base, value, is_new)) {
                    writes_left -= 1;
                    effect.writes.push((offset, self.export(value, 24)));
                } else if writes_left > 0 && !is_counter && hands_out && self.is_param(base) {
                    // A count has to go with the pointer beside it, whose conditions are there already.
                    writes_left -= 1;
                    effect.writes.push((offset, self.export(value, 6)));
                } else {
                    self.graph.escapes.push((value, Term::TRUE));
                    let width = self.graph.values.terms.width(value);
                    if writes_left > 0 {
                        writes_left -= 1;
                        effect.writes.push((offset, self.graph.exporter.effects.values.hidden(width)));
                    } else {
                        unlisted.push((offset, width / 8));
                    }
                }
            }
            for (offset, bytes) in unlisted.into_iter().filter(|cell| cell.0 < GHOSTS) {
                let end = offset + i64::from(bytes);
                havocked =
                    Some(havocked.map_or((Term::TRUE, offset, end), |(_, low, high)| {
                        (Term::TRUE, low.min(offset), high.max(end))
                    }));
            }
            effect.havocked = havocked.map(|(when, low, high)| (self.export_or_always(when), low, high));
            objects.push((base, effect));
        }
        objects
    }

    /// Whether callers can do more with a written value than with an unknown one.
    fn is_worth_telling(&self, base: Term, value: Term, is_new: bool) -> bool {
        let values = &self.graph.values;
        let is_near = is_new || self.is_param(base);
        let size = values.terms.size(value);
        let is_owned =
            |&leaf: &Term| matches!(values.provenance(leaf), Some(Provenance::Resource(_) | Provenance::Param(_)));
        size <= 12
            || is_near
                && (size <= 48
                    || !values.has(value, flag::HIDDEN)
                    || !is_new && is_plain_choice(&values.terms, value, 3)
                    || values.has(value, flag::POINTER | flag::RESOURCE)
                        && leaves(&values.terms, value).iter().any(is_owned))
    }
}
