//! Gathers all that the program puts in fields and globals: by stores, initializers and writes of whole objects.

use super::Cell;
use super::contents::{Flows, Held};
use super::initializers;
use super::objects::Objects;
use super::records::Records;
use super::view::View;
use crate::program::Context;
use catapult_ir::{Call, EntityId, FieldKey, Inst, InstId, Linkage, Op, Operand, Subject, Type, Variable};
use catapult_spec::Effect;
use rustc_hash::{FxHashMap, FxHashSet};

pub(super) struct Writes<'r, 'a> {
    context: &'r Context<'a>,
    records: &'r Records<'a>,
    pub flows: Flows,
    /// The fields that are written in an object that the writer did not make.
    changed: FxHashSet<FieldKey>,
    /// The records of such objects that are written as a whole, and the sizes of those writes.
    changed_records: FxHashSet<u64>,
    changed_sizes: FxHashSet<u64>,
    /// The records of the objects that are seen being made.
    born: FxHashSet<u64>,
    /// The fields that some store names, and the records that are given contents as a whole.
    stored: FxHashSet<FieldKey>,
    filled: FxHashSet<u64>,
    called: FxHashSet<EntityId>,
    /// The functions whose addresses are taken.
    referenced: FxHashSet<EntityId>,
}

/// An object that may start out as zeroes, and its record.
type Blank = (Operand, u64);

impl<'r, 'a> Writes<'r, 'a> {
    pub fn new(context: &'r Context<'a>, records: &'r Records<'a>) -> Self {
        let (flows, changed, changed_records, changed_sizes, born, called, referenced) = Default::default();
        let (stored, filled) = Default::default();
        Writes {
            context,
            records,
            flows,
            changed,
            changed_records,
            changed_sizes,
            born,
            stored,
            filled,
            called,
            referenced,
        }
    }

    pub fn add_function(&mut self, view: &View, objects: &Objects) {
        let mut stores: FxHashMap<(Operand, FieldKey), InstId> = FxHashMap::default();
        let mut blanks = Vec::new();
        for (at, inst) in view.insts() {
            self.note_addresses(view, inst);
            match &inst.op {
                Op::Store { address, value, .. } => {
                    let slot = view.slot(*address).filter(|_| view.type_of(*value) == Type::Pointer).map(Cell::Slot);
                    view.cell(inst).into_iter().chain(slot).for_each(|cell| self.flow(view, cell, *value, at));
                    let Some(key) = inst.field().map(|field| view.key(field)) else { continue };
                    self.stored.insert(key);
                    for origin in view.origins(view.base(*address), at) {
                        stores.entry((origin.value, key)).or_insert(at);
                        self.changed.extend((!objects.is_new(origin.value)).then_some(key));
                    }
                    // A small struct is stored whole.
                    self.records
                        .member(key)
                        .and_then(|member| member.inner)
                        .into_iter()
                        .for_each(|it| self.expose_record(it));
                }
                Op::Return(Some(value)) if view.type_of(*value) == Type::Pointer => {
                    self.flow(view, Cell::Result(view.id), *value, at);
                }
                Op::Fill { to, bytes, .. } => blanks.extend(self.overwrite(view, objects, *to, *bytes)),
                Op::Copy { to, from, bytes } => {
                    let object = self.overwrite(view, objects, *to, *bytes);
                    self.filled.extend(object.map(|(_, record)| record));
                    if let (Some((object, record)), Operand::Address { symbol, offset: 0 }) = (object, *from) {
                        self.copy_literal(view, object, record, view.entity(symbol));
                    }
                }
                Op::Call(call) => {
                    blanks.extend(self.add_call(view, objects, at, call));
                    let object = Operand::Inst(at);
                    blanks.extend(objects.record_of(object).filter(|_| objects.is_new(object)).map(|it| (object, it)));
                }
                Op::Local { .. } => self.born.extend(objects.record_of(Operand::Inst(at))),
                _ => {}
            }
        }
        self.born.extend(objects.record_of(Operand::Param(0)).filter(|_| objects.is_new(Operand::Param(0))));
        let handovers = if blanks.is_empty() { FxHashMap::default() } else { handovers(view) };
        let returns = || view.insts().filter(|(_, inst)| matches!(inst.op, Op::Return(_))).map(|(at, _)| at).collect();
        let returns: Vec<InstId> = if blanks.is_empty() { Vec::new() } else { returns() };
        for (object, record) in blanks {
            self.born.insert(record);
            self.filled.insert(record);
            let ends = handovers.get(&object).unwrap_or(&returns);
            let is_set =
                |key| stores.get(&(object, key)).is_some_and(|&at| ends.iter().all(|&end| view.dominates(at, end)));
            for key in self.records.leaves(record).into_iter().filter(|&key| !is_set(key)) {
                self.flows.put(Cell::Field(key), &Held::null(), false);
            }
        }
    }

    /// Gives what each cell can hold, and the fields that only the makers of objects write.
    pub fn finish(mut self) -> (FxHashMap<Cell, Held>, FxHashSet<FieldKey>) {
        let (context, records) = (self.context, self.records);
        for id in context.entities() {
            context.variable(id).into_iter().for_each(|variable| self.add_variable(id, variable));
        }
        self.add_unseen_callers();
        let born: FxHashSet<FieldKey> = self.born.iter().flat_map(|&record| records.leaves(record)).collect();
        for (&record, layout) in &records.layouts {
            if self.changed_records.contains(&record) || self.changed_sizes.contains(&layout.record.bytes) {
                self.changed.extend(records.leaves(record));
            }
        }
        // What nobody is seen to set is set out of sight.
        self.stored.extend(self.filled.iter().flat_map(|&record| records.leaves(record)));
        let mut fixed = FxHashSet::default();
        for (&record, layout) in &records.layouts {
            for (&offset, member) in layout.members.iter().filter(|(_, member)| member.inner.is_none()) {
                let key = FieldKey { record, offset };
                if !records.is_closed(record) {
                    self.flows.put(Cell::Field(key), &Held::unknown(), false);
                } else if !born.contains(&key) {
                    self.flows.put(Cell::Field(key), &Held::null(), false);
                } else if member.field.element_bytes == 0 && self.stored.contains(&key) && !self.changed.contains(&key)
                {
                    fixed.insert(key);
                }
            }
        }
        (self.flows.solve(), fixed)
    }

    fn add_variable(&mut self, id: EntityId, variable: &Variable) {
        let program = self.context.program;
        if variable.is_literal {
            self.referenced.extend(self.context.pointers_in(id));
            return;
        }
        let record = variable.record.map(|record| (program.unit_of(id), record));
        let key = record.map(|(unit, record)| unit.record(record).key);
        self.born.extend(key);
        self.filled.extend(key);
        self.add_values(initializers::values(self.context, id, variable, record));
        for (_, (target, offset)) in initializers::pointers(self.context, id, variable) {
            self.expose_global(target, offset);
        }
        let is_private = program.symbol(id).linkage == Linkage::Internal || variable.is_constant;
        if variable.initializer.is_none() || !(is_private || program.is_whole) {
            self.expose(Some(Cell::Global(id)));
        }
    }

    fn add_values(&mut self, values: Vec<(Cell, Held)>) {
        values.into_iter().for_each(|(cell, value)| self.flows.put(cell, &value, false));
    }

    /// Anybody may call what a library exports.
    fn add_unseen_callers(&mut self) {
        let program = self.context.program;
        let is_closed = program.is_whole && super::functions(self.context).any(|id| program.symbol(id).name == "main");
        for id in super::functions(self.context) {
            let is_private = is_closed || program.symbol(id).linkage == Linkage::Internal;
            if !is_private || self.referenced.contains(&id) || !self.called.contains(&id) {
                let count = self.context.function(id).map_or(0, |function| function.params.len() as u32);
                (0..count).for_each(|index| self.flows.put(Cell::Param(id, index), &Held::unknown(), false));
            }
        }
    }

    fn overwrite(&mut self, view: &View, objects: &Objects, to: Operand, bytes: Operand) -> Option<Blank> {
        let (object, record) = (view.base(to), objects.record_of(to));
        if !objects.is_new(object) {
            self.changed_records.extend(record);
            self.changed_sizes.extend(if let Operand::Constant { value, .. } = bytes { Some(value) } else { None });
        }
        // A global's address has no type.
        let global = view.slot(to).and_then(|(id, _)| Some((id, self.context.variable(id)?.record?)));
        let global = global.map(|(id, record)| self.context.program.unit_of(id).record(record).key);
        Some((object, record.or(global)?))
    }

    /// Clang initializes a local by copying a constant that has no declaration.
    fn copy_literal(&mut self, view: &View, object: Operand, record: u64, literal: EntityId) {
        let variable = self.context.variable(literal).filter(|variable| variable.record.is_none());
        match (variable, view.definition(object).map(|inst| inst.subject)) {
            (Some(variable), Some(Subject::Record(local))) if view.unit.record(local).key == record => {
                let unit = view.unit;
                self.add_values(initializers::values(self.context, literal, variable, Some((unit, local))));
            }
            (Some(_), _) => self.expose_record(record),
            (None, _) => {}
        }
    }

    /// Gives the object that the call fills, if any.
    fn add_call(&mut self, view: &View, objects: &Objects, at: InstId, call: &Call) -> Option<Blank> {
        if let Some(callee) = view.followed_callee(call) {
            self.called.insert(callee);
            for (index, argument) in (0..).zip(&call.args).filter(|(_, it)| view.type_of(it.value) == Type::Pointer) {
                self.flow(view, Cell::Param(callee, index), argument.value, at);
            }
            return None;
        }
        let model = self.context.model(view.direct_callee(call)?, call.args.len());
        let effects = || model.iter().flat_map(|model| &model.statements).map(|statement| &statement.effect);
        if effects().any(|effect| matches!(effect, Effect::Acquires { .. })) {
            return None;
        }
        let fills = effects().any(|effect| matches!(effect, Effect::Fills { .. }));
        let copies = effects().any(|effect| matches!(effect, Effect::Copies { .. }));
        if let [to, from, bytes, ..] | [to, from @ bytes] = call.args[..]
            && (fills || copies)
        {
            let object = self.overwrite(view, objects, to.value, bytes.value)?;
            if copies && objects.record_of(from.value) != Some(object.1) {
                self.expose_record(object.1);
            }
            return fills.then_some(object);
        }
        // `read(fd, header, sizeof *header)`
        let records = call.args.iter().filter_map(|argument| objects.record_of(argument.value));
        records.filter(|&record| objects.names_size(call, record)).for_each(|record| self.expose_record(record));
        None
    }

    fn flow(&mut self, view: &View, to: Cell, value: Operand, at: InstId) {
        if view.type_of(value) != Type::Pointer {
            return self.flows.put(to, &Held::unknown(), false);
        }
        for origin in view.origins(value, at) {
            let never_null = |call| {
                view.direct_callee(call).and_then(|it| self.context.function(it)).is_some_and(|it| it.returns_nonnull)
            };
            let from = match (origin.value, view.definition(origin.value).map(|inst| &inst.op)) {
                (Operand::Constant { value: 0, .. }, _) => Err(Held::null()),
                (Operand::Address { symbol, .. }, _) => Err(initializers::address(self.context, view.entity(symbol))),
                (Operand::Param(index), _) => Ok(Cell::Param(view.id, index)),
                (_, Some(Op::Local { .. } | Op::DynamicLocal { .. } | Op::Offset { .. })) => Err(Held::valid()),
                (_, Some(Op::Call(call))) if never_null(call) => Err(Held::valid()),
                (_, Some(Op::Uninit)) => continue,
                _ => view.source(origin.value).ok_or(Held::unknown()),
            };
            match from {
                Ok(from) => self.flows.copy(to, from, origin.is_checked),
                Err(value) => self.flows.put(to, &value, origin.is_checked),
            }
        }
    }

    /// Anything can be written to a cell whose address goes elsewhere than to a load or a store.
    fn note_addresses(&mut self, view: &View, inst: &Inst) {
        let mut direct = match &inst.op {
            Op::Load { address, .. } | Op::Store { address, .. } | Op::Offset { base: address, .. } => Some(*address),
            Op::Copy { from, .. } => Some(*from),
            Op::Call(call) => Some(call.callee),
            Op::Compare { .. } => return,
            _ => None,
        };
        inst.op.visit_operands(|operand| {
            if direct.take_if(|direct| *direct == operand).is_some() {
                return;
            }
            match (operand, view.definition(operand)) {
                (Operand::Address { symbol, offset }, _) => self.expose_global(view.entity(symbol), offset),
                (_, Some(address @ Inst { op: Op::Offset { .. }, .. })) => self.expose(view.cell(address)),
                _ => {}
            }
        });
    }

    fn expose_global(&mut self, id: EntityId, offset: i64) {
        let program = self.context.program;
        match self.context.variable(id) {
            None => _ = self.referenced.insert(id),
            Some(variable) if variable.is_constant => {}
            Some(Variable { record: None, .. }) => self.expose(Some(Cell::Global(id))),
            // The start of an element is taken for the address of the record, not of its first field.
            Some(_) => {
                let unit = program.unit_of(id);
                let field = unit.field_of_variable(program.entity(id).symbol, offset);
                self.expose(
                    field
                        .filter(|&field| unit.field(field).offset != 0)
                        .map(|field| Cell::Field(unit.field_key(field))),
                );
            }
        }
    }

    fn expose(&mut self, cell: Option<Cell>) {
        let Some(cell) = cell else { return };
        if let Cell::Field(key) = cell {
            // The fields of a record inside are named wherever they are written.
            if self.records.member(key).is_some_and(|member| member.inner.is_some()) {
                return;
            }
            self.changed.insert(key);
        }
        self.flows.put(cell, &Held::unknown(), false);
    }

    fn expose_record(&mut self, record: u64) {
        self.records.leaves(record).into_iter().for_each(|key| self.expose(Some(Cell::Field(key))));
    }
}

/// Where each pointer is returned or stored, and so leaves the function that made its object.
fn handovers(view: &View) -> FxHashMap<Operand, Vec<InstId>> {
    let mut handovers: FxHashMap<Operand, Vec<InstId>> = FxHashMap::default();
    for (at, inst) in view.insts() {
        if let Op::Store { value, .. } | Op::ReturnStatement { value: Some(value) } = inst.op {
            view.origins(value, at).iter().for_each(|origin| handovers.entry(origin.value).or_default().push(at));
        }
    }
    handovers
}
