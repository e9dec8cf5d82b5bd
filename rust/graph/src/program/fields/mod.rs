//! What the whole program does with each field of each record, and with each global.
//!
//! All objects of one type share their answers, and the order of statements is ignored, so the pass is about as
//! cheap as reading the program once. A record whose users are not all at hand may hold anything.

mod contents;
mod hooks;
pub(super) mod initializers;
mod lapses;
mod objects;
mod owners;
mod records;
mod usage;
mod view;
mod writes;

use super::Context;
use catapult_ir::{Author, BlockId, Call, EntityId, FieldKey, InstId, Op, Operand};
use contents::Held;
pub use lapses::Evidence;
pub use owners::Omission;
use records::Records;
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;
use view::View;
use writes::Writes;

/// Beyond this many possible callees, a call through a pointer is treated as unknown.
const MOST_CALLEES: usize = 4;

/// An instruction of a function.
pub type At = (EntityId, InstId);

/// A global, and an offset in it.
type Slot = (EntityId, i64);

/// A place whose values are gathered over the whole program.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
enum Cell {
    Field(FieldKey),
    /// A variable that is no record.
    Global(EntityId),
    /// Has only what is seen to be put in this very place, which is enough to tell a hook's default.
    Slot(Slot),
    Param(EntityId, u32),
    Result(EntityId),
}

/// What the whole program says of one instruction. With the callees, it is all that a function's analysis is told.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Note {
    /// A load or store of a field that only the maker of its object writes.
    Fixed,
    /// A branch on whether a pointer is null that never is, or an assertion about a constant table.
    NeedlessTest { holds_if_null: bool },
    /// A branch on whether an allocator's hook is set, and the way that it takes without one.
    Unhooked(BlockId),
    /// A load of a field that can be null, for a use that nothing guards.
    MayBeNull(Evidence),
}

#[derive(Default)]
pub(super) struct Fields<'a> {
    records: Records<'a>,
    held: FxHashMap<Cell, Held>,
    fixed: FxHashSet<FieldKey>,
    notes: FxHashMap<At, Note>,
    /// For some loads that may yield null, a function that stores the null.
    clearers: FxHashMap<At, EntityId>,
    /// By the instruction that yields the pointer.
    callees: FxHashMap<At, SmallVec<[EntityId; 2]>>,
    /// The function that each slot of a hook table starts with, which stands for whatever may replace it.
    defaults: FxHashMap<EntityId, Vec<(i64, EntityId)>>,
    /// The functions that implement each virtual method, unless a unit that is missing may have another.
    overrides: FxHashMap<&'a str, Vec<EntityId>>,
}

/// The user's functions with bodies.
fn functions(context: &Context) -> impl Iterator<Item = EntityId> {
    context.entities().filter(|&id| context.function(id).is_some_and(|it| it.body.is_some() && !it.is_system))
}

/// What is asked about one function, and can be answered only when all have been read.
#[derive(Default)]
struct Questions {
    /// The pointers that are called.
    calls: Vec<(At, Option<Cell>, Option<Slot>, usize)>,
    /// The branches on whether a pointer is null, each with the cells that it must not be null in to be needless.
    tests: Vec<(At, Note, SmallVec<[Cell; 2]>)>,
}

impl Questions {
    fn add_function(&mut self, view: &View) {
        for (at, inst) in view.insts() {
            match &inst.op {
                Op::Call(call) => {
                    let (Operand::Inst(pointer), Some(load)) = (call.callee, view.load(call.callee)) else { continue };
                    self.calls.push(((view.id, pointer), view.cell(load), view.loaded_slot(load), call.args.len()));
                }
                Op::Branch { condition, .. } => {
                    let Some((pointer, holds_if_null)) = view.null_test(*condition) else { continue };
                    // Whoever asserts an entry of a constant table has kept its blank rows away by other means.
                    let cells = match inst.author == Author::Macro && view.is_constant_entry(pointer) {
                        true => Some(SmallVec::new()),
                        false => view.origins(pointer, at).iter().map(|origin| view.source(origin.value)).collect(),
                    };
                    self.tests.extend(cells.map(|cells| ((view.id, at), Note::NeedlessTest { holds_if_null }, cells)));
                }
                _ => {}
            }
        }
    }
}

impl<'a> Fields<'a> {
    pub fn new(context: &Context<'a>) -> Self {
        let records = Records::new(context.program);
        let (mut writes, mut questions) = (Writes::new(context, &records), Questions::default());
        let (mut installers, mut notes) = (hooks::Installers::default(), FxHashMap::default());
        let mut usage = usage::Usage::default();
        for view in functions(context).filter_map(|id| View::new(context, id)) {
            let objects = objects::Objects::new(&view, &records);
            writes.add_function(&view, &objects);
            usage.add_function(&view, &objects);
            installers.add_function(&view);
            questions.add_function(&view);
            notes.extend(hooks::optional_allocators(&view).map(|(at, way)| ((view.id, at), Note::Unhooked(way))));
        }
        usage.finish();
        let lapses = lapses::find(context, &usage, &records);
        notes.extend(lapses.iter().map(|lapse| (lapse.load, Note::MayBeNull(lapse.evidence))));
        let clearers = lapses.iter().filter_map(|lapse| Some((lapse.load, lapse.clearer?))).collect();
        installers.install(context, &mut writes.flows);
        let (held, fixed) = writes.finish();
        let defaults = context.entities().filter_map(|id| Some((id, hooks::defaults(context, &held, id)?))).collect();
        let overrides = find_overrides(context, &records);
        let mut fields =
            Fields { records, held, fixed, notes, clearers, callees: FxHashMap::default(), defaults, overrides };
        for (at, note, cells) in questions.tests {
            if cells.iter().all(|&cell| fields.is_never_null(cell)) {
                fields.notes.entry(at).or_insert(note);
            }
        }
        for (at, cell, slot, arguments) in questions.calls {
            let default = slot.and_then(|slot| hooks::default_of(context, &fields, slot));
            let all = || cell.and_then(|cell| fields.held.get(&cell)?.functions());
            let callees: SmallVec<_> =
                default.map_or_else(|| all().unwrap_or_default().into(), |only| smallvec::smallvec![only]);
            let fits = |&id: &EntityId| context.function(id).is_some_and(|callee| callee.params.len() <= arguments);
            if callees.iter().all(fits) && !callees.is_empty() {
                fields.callees.insert(at, callees);
            }
        }
        fields
    }

    fn is_never_null(&self, cell: Cell) -> bool {
        self.held.get(&cell).is_some_and(Held::is_never_null)
    }
}

fn find_overrides<'a>(context: &Context<'a>, records: &Records) -> FxHashMap<&'a str, Vec<EntityId>> {
    let mut overrides: FxHashMap<&str, Vec<EntityId>> = FxHashMap::default();
    for id in context.entities() {
        for method in context.function(id).into_iter().flat_map(|function| &function.implements) {
            overrides.entry(method).or_default().push(id);
        }
    }
    let is_seen = |method: &str| {
        let classes = records.wanted_by_missing().filter_map(|name| name.rsplit("::").next());
        // The key is the mangled name of the method, which has that of its class after its length.
        records.has_other_units && !classes.into_iter().any(|class| method.contains(&format!("{}{class}", class.len())))
    };
    let has_body = |&id: &EntityId| context.function(id).is_some_and(|function| function.body.is_some());
    overrides.retain(|method, all| context.program.is_whole || all.iter().all(has_body) && is_seen(method));
    overrides
}

impl Context<'_> {
    pub fn note(&self, function: EntityId, inst: InstId) -> Option<Note> {
        let is_fixed = || {
            let field = self.function(function)?.body.as_ref()?.insts.get(inst.0 as usize)?.field()?;
            self.fields.fixed.contains(&self.program.unit_of(function).field_key(field)).then_some(Note::Fixed)
        };
        self.fields.notes.get(&(function, inst)).copied().or_else(is_fixed)
    }

    /// A function that stores the null that this load may yield. Only reports use it, so no digest covers it.
    pub fn clearer(&self, function: EntityId, load: InstId) -> Option<EntityId> {
        self.fields.clearers.get(&(function, load)).copied()
    }

    /// The slots of a global whose first function stands for whatever may replace it, each with that function.
    pub fn hook_defaults(&self, table: EntityId) -> &[(i64, EntityId)] {
        self.fields.defaults.get(&table).map_or(&[], Vec::as_slice)
    }

    /// All the functions that a virtual call, or one through a field or a global, can reach. Empty if that is not known.
    pub fn all_callees(&self, function: EntityId, call: &Call) -> &[EntityId] {
        match &call.method {
            Some(method) => self.overrides(method),
            None => self.callees_through(function, call.callee),
        }
    }

    /// The functions that implement a virtual method, if all are known.
    pub fn overrides(&self, method: &str) -> &[EntityId] {
        self.fields.overrides.get(method).map_or(&[], Vec::as_slice)
    }

    /// As [`Self::all_callees`], if they are few enough to follow each.
    pub fn few_callees(&self, function: EntityId, call: &Call) -> &[EntityId] {
        Some(self.all_callees(function, call)).filter(|all| all.len() <= MOST_CALLEES).unwrap_or_default()
    }

    /// The function that `function` reaches by calling `pointer`, if there is only one.
    pub fn installed_callee(&self, function: EntityId, pointer: Operand) -> Option<EntityId> {
        if let [only] = self.callees_through(function, pointer) { Some(*only) } else { None }
    }

    fn callees_through(&self, function: EntityId, pointer: Operand) -> &[EntityId] {
        let Operand::Inst(pointer) = pointer else { return &[] };
        self.fields.callees.get(&(function, pointer)).map_or(&[], SmallVec::as_slice)
    }
}
