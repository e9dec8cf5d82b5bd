//! Replaceable functions, such as an allocator. Whatever replaces a hook's default is taken to behave like it.
//!
//! Places in globals go by their offsets, so this needs no names of fields.

use super::contents::{Flows, Held};
use super::view::View;
use super::{Cell, Fields, Slot, initializers};
use crate::program::Context;
use catapult_ir::{BlockId, Body, EntityId, InstId, Linkage, Op, Operand};
use catapult_spec::Effect;
use rustc_hash::FxHashMap;

/// A longer array of functions is one that the program fills, not a set of defaults.
const LONGEST_TABLE: u64 = 16;

/// What a function does with a table that its callers choose.
#[derive(Clone, Copy)]
enum Installer {
    /// It stores this function at this offset.
    Fills(i64, EntityId),
    /// It copies this many bytes of it to a slot.
    CopiesTo(Slot, u64),
}

/// The writes to global tables that take more than a store of their own.
#[derive(Default)]
pub(super) struct Installers {
    by_param: FxHashMap<(EntityId, u32), Vec<Installer>>,
    /// The tables that are passed for each parameter.
    passed: Vec<((EntityId, u32), Slot)>,
    direct: Vec<(Slot, Installer)>,
}

impl Installers {
    pub fn add_function(&mut self, view: &View) {
        for (_, inst) in view.insts() {
            let (table, installer) = match inst.op {
                Op::Store { address, value, .. } => {
                    let Some(function) = view.function_at(value) else { continue };
                    let (table, offset) = view.split(address);
                    (table, Installer::Fills(offset, function))
                }
                Op::Copy { to, from, bytes: Operand::Constant { value: bytes, .. } } => {
                    let Some(to) = view.slot(to) else { continue };
                    (view.body.skip_assignments(from), Installer::CopiesTo(to, bytes))
                }
                Op::Call(ref call) => {
                    let Some(callee) = view.direct_callee(call) else { continue };
                    for (index, argument) in (0..).zip(&call.args) {
                        let is_table = |slot: &Slot| view.context.variable(slot.0).is_some_and(|it| !it.is_literal);
                        self.passed.extend(view.slot(argument.value).filter(is_table).map(|it| ((callee, index), it)));
                    }
                    continue;
                }
                _ => continue,
            };
            match table {
                Operand::Param(index) => self.by_param.entry((view.id, index)).or_default().push(installer),
                _ => self.direct.extend(view.slot(table).map(|table| (table, installer))),
            }
        }
    }

    pub fn install(&self, context: &Context, flows: &mut Flows) {
        let by_callee = self.passed.iter().flat_map(|(param, table)| {
            self.by_param.get(param).into_iter().flatten().map(|&installer| (*table, installer))
        });
        for (table, installer) in by_callee.chain(self.direct.iter().copied()) {
            let mut put = |(table, start): Slot, offset: i64, value: &Held| {
                flows.put(Cell::Slot((table, start.wrapping_add(offset))), value, false);
            };
            match installer {
                Installer::Fills(offset, function) => put(table, offset, &Held::function(function)),
                Installer::CopiesTo(to, bytes) => {
                    let source = context.variable(table.0).filter(|source| table.1 == 0 && source.bytes == bytes);
                    for (offset, (target, _)) in
                        source.iter().flat_map(|it| initializers::pointers(context, table.0, it))
                    {
                        put(to, offset as i64, &initializers::address(context, target));
                    }
                }
            }
        }
    }
}

/// The places in a variable whose first function stands for all that may replace it, with that function.
///
/// In a table that also has data or empty slots, that is so only if the program itself names no replacement.
pub(super) fn defaults(
    context: &Context,
    held: &FxHashMap<Cell, Held>,
    table: EntityId,
) -> Option<Vec<(i64, EntityId)>> {
    let variable = context.variable(table).filter(|_| context.program.entity(table).may_be_written)?;
    let unit = context.program.unit_of(table);
    let words = variable.bytes / u64::from(unit.pointer_bits / 8).max(1);
    let is_one_record = variable.record.is_some_and(|record| unit.record(record).bytes == variable.bytes);
    (!context.is_replaceable(table) && (is_one_record || words <= LONGEST_TABLE)).then_some(())?;
    let pointers =
        initializers::pointers(context, table, variable).map(|(offset, (target, _))| (offset as i64, target));
    let mut defaults: Vec<_> = pointers.filter(|&(_, target)| does_work(context, target)).collect();
    if defaults.len() as u64 != words {
        let named = |offset| held.get(&Cell::Slot((table, offset))).map_or(&[][..], Held::some_functions);
        defaults.retain(|&(offset, first)| named(offset).iter().all(|&other| other == first));
    }
    (!defaults.is_empty()).then_some(defaults)
}

/// A function that calls nothing only holds the place of one that does the work.
fn does_work(context: &Context, id: EntityId) -> bool {
    let calls = |body: &Body| body.insts.iter().any(|inst| matches!(inst.op, Op::Call(_)));
    context.function(id).is_some_and(|function| function.body.as_ref().is_none_or(calls))
}

/// The function that a slot starts with, or the only one that is put there, or else the one in the table's own file.
pub(super) fn default_of(context: &Context, fields: &Fields, (table, offset): Slot) -> Option<EntityId> {
    let program = context.program;
    if let Some(&(_, first)) = fields.defaults.get(&table).into_iter().flatten().find(|default| default.0 == offset) {
        return Some(first);
    }
    // One unit alone does not know what the others put there.
    let is_seen =
        program.is_whole || fields.records.has_other_units || program.symbol(table).linkage == Linkage::Internal;
    let mut functions = fields.held.get(&Cell::Slot((table, offset))).filter(|_| is_seen)?.some_functions().to_vec();
    let initial = initializers::pointers(context, table, context.variable(table)?).find(|it| it.0 as i64 == offset);
    functions.extend(initial.map(|(_, (first, _))| first).filter(|first| !functions.contains(first)));
    functions.retain(|&function| does_work(context, function) || context.pointers_in(table).all(|it| it != function));
    if functions.len() > 1 {
        functions.retain(|&function| program.entity(function).unit == program.entity(table).unit);
    }
    functions.pop().filter(|_| functions.is_empty())
}

/// The tests in `hook ? hook(size) : malloc(size)`, each with its way to the library's function.
pub(super) fn optional_allocators(view: &View) -> impl Iterator<Item = (InstId, BlockId)> {
    let first_call = |block: BlockId| {
        view.body.insts_of(block).iter().find_map(|inst| if let Op::Call(call) = &inst.op { Some(call) } else { None })
    };
    let place = |pointer| view.load(pointer).map(|load| (view.cell(load), view.loaded_slot(load)));
    view.null_branches.iter().flat_map(|(&pointer, all)| all.iter().map(move |it| (pointer, it))).filter_map(
        move |(pointer, branch)| {
            let hook = place(pointer).filter(|&hook| hook != (None, None))?;
            let fallback = first_call(branch.if_null).filter(|_| view.flow.predecessors(branch.if_null).len() == 1)?;
            let model = view.context.model(view.direct_callee(fallback)?, fallback.args.len())?;
            let mut effects = model.statements.iter().map(|statement| &statement.effect);
            let allocates = effects.any(|effect| matches!(effect, Effect::Acquires { .. } | Effect::Releases { .. }));
            let is_called = || view.calls().any(|(_, call)| place(call.callee) == Some(hook));
            (allocates && is_called()).then(|| (view.last_of(branch.from), branch.if_null))
        },
    )
}
