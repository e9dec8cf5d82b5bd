//! What memory holds at the end of a function, and how much of that its callers are told.

use super::Summarizer;
use crate::effects::ObjectEffect;
use crate::graph::escape::Escaped;
use crate::memory::ghost::GHOSTS;
use crate::memory::{Class, ObjectId};
use crate::value::arms::arms;
use crate::value::flow::{collect_leaves, leaves};
use crate::value::{Provenance, flag};
use catapult_ir::ParamRole;
use catapult_solver::{Node, Operator, Term, TermSet, Terms};
use rustc_hash::FxHashMap;

// Limits on a summary. What does not fit is said to be unknown, and what it held to escape.
const MOST_NEW_OBJECTS: usize = 8;
pub(crate) const MOST_OBJECTS: usize = 24;
const MOST_WRITES: usize = 32;
const MOST_GLOBAL_WRITES: usize = 8;
const LARGEST_WRITE: usize = 24;
/// A library's exact bookkeeping, such as the counts of a `shared_ptr`, decides when its users' objects end.
const LARGEST_LIBRARY_WRITE: u32 = 96;
/// An object of which a function writes no more cells than this is taken to be one of its outputs.
const MOST_OUTPUT_CELLS: usize = 3;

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
    pub object: ObjectId,
    /// The function has made it. Otherwise it is the callers'.
    pub is_new: bool,
    pub cells: Vec<(i64, Term)>,
}

impl Summarizer<'_, '_> {
    fn is_private_copy(&self, object: ObjectId) -> bool {
        matches!(self.graph.values.provenance(self.graph.memory.get(object).base), Some(Provenance::Param(index))
            if self.function.params.get(index as usize).is_some_and(|param| param.role == ParamRole::ByValue))
    }

    /// Whoever clears the address of a local on some paths does not mean to leave it on the others.
    fn is_local_or_cleared(&mut self, value: Term) -> bool {
        let values = &mut self.graph.values;
        let arms = values.has(value, flag::LOCAL).then(|| arms(&mut values.terms, value)).flatten();
        arms.into_iter().flatten().any(|arm| values.terms.as_const(values.terms.unmarked(arm.base)) == Some(0))
    }

    fn is_param(&self, value: Term) -> bool {
        matches!(self.graph.values.provenance(value), Some(Provenance::Param(_)))
    }

    fn holds_resource(&self, contents: &FinalCells) -> bool {
        let values = &self.graph.values;
        let is_resource = |&leaf: &Term| values.is_resource(leaf);
        contents
            .cells
            .iter()
            .any(|cell| values.has(cell.1, flag::POINTER) && leaves(&values.terms, cell.1).iter().any(is_resource))
    }

    fn read_cells(&mut self, object: ObjectId, is_new: bool) -> FinalCells {
        let mut listed = self.graph.memory.get(object).cells.clone();
        if listed.len() > 4 * MOST_WRITES {
            self.lose(Escaped::Contents(object));
            listed.truncate(4 * MOST_WRITES);
        }
        let graph = &mut self.graph;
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
        FinalCells { object, is_new, cells: listed.into_iter().map(read).collect() }
    }

    /// The contents of the new objects, and of those of the callers that were changed.
    pub(super) fn final_cells(&mut self) -> Vec<FinalCells> {
        let mut all = Vec::new();
        for id in self.graph.memory.ids() {
            let object = self.graph.memory.get(id);
            let has_text = object.class == Class::Unknown && object.cells.iter().any(|cell| cell.0 >= GHOSTS);
            let is_new = matches!(object.class, Class::Heap(_)) || has_text;
            let is_callers = matches!(object.class, Class::Incoming(_) | Class::Global(_)) && !self.is_private_copy(id);
            if is_new || is_callers && self.graph.memory.is_changed(&self.at.state, id) {
                all.push(self.read_cells(id, is_new));
            }
        }
        all
    }

    /// The contents that callers can see, with each new object after one that holds it.
    pub(super) fn visible_cells(&mut self, result: Option<Term>, all: Vec<FinalCells>) -> Vec<FinalCells> {
        let (new, mut visible): (Vec<_>, Vec<_>) = all.into_iter().partition(|contents| contents.is_new);
        let mut new_objects: FxHashMap<_, _> =
            new.into_iter().map(|contents| (self.graph.memory.get(contents.object).base, contents)).collect();
        for contents in &visible {
            self.note_outliving_locals(&contents.cells.iter().map(|cell| cell.1).collect::<Vec<_>>());
            let lent = self.graph.memory.lent_locals(&self.graph.values, contents.object);
            if !lent.is_empty() && !contents.cells.iter().any(|cell| self.is_local_or_cleared(cell.1)) {
                self.graph.lent_locals.extend(lent);
            }
        }
        visible.sort_by_key(|contents| match self.graph.memory.get(contents.object).class {
            Class::Incoming(depth) => (depth, !self.holds_resource(contents)),
            _ => (u32::MAX, false),
        });
        let mut seen = TermSet::default();
        let mut pending: std::collections::VecDeque<Term> = result.into_iter().collect();
        pending.extend(visible.iter().flat_map(|contents| contents.cells.iter().map(|cell| cell.1)));
        while let Some(value) = pending.pop_front().filter(|_| !new_objects.is_empty()) {
            let mut found = Vec::new();
            collect_leaves(&self.graph.values.terms, value, &mut seen, &mut |leaf| {
                found.extend(new_objects.remove_entry(&leaf))
            });
            for (base, contents) in found {
                if self.graph.exporter.described.len() == MOST_NEW_OBJECTS {
                    self.lose(Escaped::Value(base));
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
        ObjectEffect {
            base: self.export(base, 4),
            is_shared: false,
            exists: Term::TRUE,
            escapes: Vec::new(),
            released: Term::FALSE,
            havocked: None,
            writes: Vec::new(),
        }
    }

    /// Gives up on an input: callers are told that unknown code got hold of its root.
    fn give_up_on(&mut self, base: Term) {
        if let Some(object) = self.graph.memory.find(self.root_of(base)) {
            self.lose(Escaped::Contents(object));
            self.graph.memory.share(&self.graph.values, object);
        }
        self.calls.runs_unknown_code = Term::TRUE;
    }

    pub(super) fn export_writes(&mut self, contents: &[FinalCells]) -> Vec<(Term, ObjectEffect)> {
        let is_global =
            |summarizer: &Self, object| matches!(summarizer.graph.memory.get(object).class, Class::Global(_));
        let global_writes: usize =
            contents.iter().filter(|known| is_global(self, known.object)).map(|known| known.cells.len().max(1)).sum();
        let mut objects = Vec::new();
        let mut writes_left = MOST_WRITES;
        let hands_out = contents
            .iter()
            .any(|known| self.is_param(self.graph.memory.get(known.object).base) && self.holds_resource(known));
        for FinalCells { object, cells, .. } in contents {
            let known = self.graph.memory.get(*object);
            let (base, mut havocked, is_shared) = (known.base, known.havocked, known.shared_since.is_some());
            let is_new = self.graph.exporter.described.contains(&base);
            if self.choices.undescribed.contains(&base) {
                continue;
            }
            let is_output = self.is_param(base) && cells.len() <= MOST_OUTPUT_CELLS && self.cases.result.is_some();
            if !is_new
                && (objects.len() >= MOST_OBJECTS / 2 || is_global(self, *object) && global_writes > MOST_GLOBAL_WRITES)
            {
                cells.iter().for_each(|&(_, value)| self.lose(Escaped::Value(value)));
                self.give_up_on(base);
                continue;
            }
            let mut effect = self.effect_on(base);
            let mut unlisted: Vec<(i64, u32)> = self.graph.memory.get(*object).cells[cells.len()..].to_vec();
            let mut cells = cells.clone();
            cells.sort_by_key(|&(_, value)| !self.graph.values.has(value, flag::POINTER | flag::RESOURCE));
            for &(offset, value) in &cells {
                let provenance = self.graph.values.provenance(value);
                let is_overwritten =
                    is_shared && self.calls.runs_unknown_code == Term::TRUE && provenance == Some(Provenance::Hidden);
                if provenance == Some(Provenance::Input { base, offset }) && havocked.is_none() || is_overwritten {
                    continue;
                }
                // The exact value of a global counter is of no use to callers, and would grow with each of them.
                let is_counter = is_global(self, *object) && is_computed(&self.graph.values.terms, value);
                let may_choose = writes_left > 0 && !is_counter && offset < GHOSTS;
                let is_bookkeeping = self.function.is_system
                    && !self.graph.values.has(value, flag::POINTER)
                    && self.graph.values.terms.size(value)
                        <= if self.graph.values.has(value, flag::HIDDEN) {
                            LARGEST_WRITE as u32
                        } else {
                            LARGEST_LIBRARY_WRITE
                        };
                if may_choose && is_bookkeeping {
                    writes_left -= 1;
                    effect.writes.push((offset, self.export(value, LARGEST_LIBRARY_WRITE as usize)));
                } else if let Some(told) =
                    may_choose.then(|| self.cell_as_choice((base, offset), value, is_output, LARGEST_WRITE)).flatten()
                {
                    writes_left -= 1;
                    effect.writes.push((offset, told));
                } else if writes_left > 0
                    && !is_counter
                    && (offset >= GHOSTS || self.is_worth_telling(base, value, is_new))
                {
                    writes_left -= 1;
                    effect.writes.push((offset, self.export(value, LARGEST_WRITE)));
                } else if writes_left > 0 && !is_counter && hands_out && self.is_param(base) {
                    // A count has to go with the pointer beside it, whose conditions are there already.
                    writes_left -= 1;
                    effect.writes.push((offset, self.export(value, 6)));
                } else {
                    self.lose(Escaped::Value(value));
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
        self.tie_companions(contents, &mut objects);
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
