//! The functions that a program puts in its global tables as it runs, such as those of a replaceable allocator.

use super::Context;
use catapult_ir::{Body, EntityId, Op, Operand, Piece};
use rustc_hash::FxHashMap;
use std::collections::BTreeSet;

/// A global, and an offset in it.
pub(crate) type Slot = (EntityId, i64);

/// What a function's callers decide.
enum Installer {
    /// It stores this function at this offset from a parameter.
    Fills { param: u32, offset: i64, function: EntityId },
    /// It copies a table of this size, which it is handed, to this slot.
    Copies { to: Slot, bytes: u64 },
}

/// The functions that may be put in each slot.
#[derive(Default)]
struct Finder(FxHashMap<Slot, BTreeSet<EntityId>>);

/// The pointer that `address` is a constant offset from.
fn split(body: &Body, mut address: Operand) -> (Operand, i64) {
    let mut offset = 0i64;
    // Damaged facts may hold a cycle.
    for _ in 0..8 {
        let Operand::Inst(id) = address else { break };
        match body.insts.get(id.0 as usize).map(|inst| &inst.op) {
            Some(Op::Offset { base, constant, indices }) if indices.is_empty() => {
                (address, offset) = (*base, offset.wrapping_add(*constant));
            }
            Some(Op::Assign { value, .. }) => address = *value,
            _ => break,
        }
    }
    (address, offset)
}

impl Context<'_> {
    fn slot(&self, function: EntityId, body: &Body, address: Operand) -> Option<Slot> {
        let (Operand::Address { symbol, offset }, further) = split(body, address) else { return None };
        Some((self.program.resolve(self.program.entity(function).unit, symbol), offset.wrapping_add(further)))
    }

    /// The function that `function` reaches by calling `callee`, if that is read from a slot with only one.
    pub fn installed_callee(&self, function: EntityId, callee: Operand) -> Option<EntityId> {
        let (body, Operand::Inst(id)) = (self.function(function)?.body.as_ref()?, callee) else { return None };
        let Op::Load { address, .. } = body.insts.get(id.0 as usize)?.op else { return None };
        self.installed.get(&self.slot(function, body, address)?).copied()
    }

    /// A function that calls nothing only holds the place of one that does the work.
    pub(crate) fn does_work(&self, id: EntityId) -> bool {
        let calls = |body: &Body| body.insts.iter().any(|inst| matches!(inst.op, Op::Call(_)));
        self.function(id).is_some_and(|function| function.body.as_ref().is_none_or(calls))
    }

    fn bodies(&self) -> impl Iterator<Item = (EntityId, &Body)> {
        let ids = (0..self.program.entities.len() as u32).map(EntityId);
        ids.filter_map(|id| Some((id, self.function(id).filter(|function| !function.is_system)?.body.as_ref()?)))
    }

    pub(crate) fn find_installed(&self) -> FxHashMap<Slot, EntityId> {
        let mut finder = Finder::default();
        let mut installers: FxHashMap<EntityId, Vec<Installer>> = FxHashMap::default();
        for (id, body) in self.bodies() {
            for inst in &body.insts {
                installers_of(self, (id, body), &inst.op, &mut finder)
                    .into_iter()
                    .for_each(|installer| installers.entry(id).or_default().push(installer));
            }
        }
        for (id, body) in self.bodies().filter(|_| !installers.is_empty()) {
            for call in
                body.insts.iter().filter_map(|inst| if let Op::Call(call) = &inst.op { Some(call) } else { None })
            {
                let callee = self.slot(id, body, call.callee).and_then(|callee| installers.get(&callee.0));
                let global = |argument: &catapult_ir::Argument| self.slot(id, body, argument.value);
                for installer in callee.into_iter().flatten() {
                    match *installer {
                        Installer::Fills { param, offset, function } => {
                            if let Some((table, start)) = call.args.get(param as usize).and_then(global) {
                                finder.add(self, (table, start.wrapping_add(offset)), function);
                            }
                        }
                        Installer::Copies { to, bytes } => {
                            call.args.iter().filter_map(global).for_each(|from| finder.copy(self, to, from, bytes));
                        }
                    }
                }
            }
        }
        let mut tables: Vec<EntityId> = finder.0.keys().map(|slot| slot.0).collect();
        tables.sort_unstable();
        tables.dedup();
        for table in tables {
            finder.copy(self, (table, 0), (table, 0), self.variable(table).map_or(0, |variable| variable.bytes));
        }
        // Among several, one from the table's own file is its default, and the others are taken to behave alike.
        let default = |(slot, mut functions): (Slot, BTreeSet<EntityId>)| {
            let is_placeholder =
                |function| !self.does_work(function) && self.pointers_in(slot.0).any(|first| first == function);
            functions.retain(|&function| !is_placeholder(function));
            if functions.len() > 1 {
                functions.retain(|&function| self.program.entity(function).unit == self.program.entity(slot.0).unit);
            }
            Some((slot, functions.pop_first().filter(|_| functions.is_empty())?))
        };
        finder.0.into_iter().filter_map(default).collect()
    }
}

/// Records what `op` installs by itself, and returns what it leaves to the callers of its function.
fn installers_of(context: &Context, (id, body): (EntityId, &Body), op: &Op, finder: &mut Finder) -> Option<Installer> {
    match *op {
        Op::Store { address, value: value @ Operand::Address { offset: 0, .. }, .. } => {
            let function = context.slot(id, body, value)?.0;
            context.function(function)?;
            if let (Operand::Param(param), offset) = split(body, address) {
                return Some(Installer::Fills { param, offset, function });
            }
            finder.add(context, context.slot(id, body, address)?, function);
            None
        }
        Op::Copy { to, from, bytes: Operand::Constant { value: bytes, .. } } => {
            let to = context.slot(id, body, to)?;
            let Some(from) = context.slot(id, body, from) else { return Some(Installer::Copies { to, bytes }) };
            finder.copy(context, to, from, bytes);
            None
        }
        _ => None,
    }
}

impl Finder {
    fn add(&mut self, context: &Context, slot: Slot, function: EntityId) {
        self.0.entry(slot).or_default().extend(context.function(function).map(|_| function));
    }

    fn copy(&mut self, context: &Context, to: Slot, (table, start): Slot, bytes: u64) {
        let variable = context.variable(table).filter(|variable| start == 0 && variable.bytes == bytes);
        for (offset, piece) in
            variable.and_then(|variable| variable.initializer.as_ref()).iter().flat_map(|data| &data.pieces)
        {
            if let Piece::Pointer(Operand::Address { symbol, offset: 0 }) = *piece {
                let function = context.program.resolve(context.program.entity(table).unit, symbol);
                self.add(context, (to.0, to.1.wrapping_add_unsigned(*offset)), function);
            }
        }
    }
}
