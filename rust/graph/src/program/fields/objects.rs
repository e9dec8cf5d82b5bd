//! Which record a pointer leads to, and where objects are made or written as a whole.

use super::records::Records;
use super::view::View;
use catapult_ir::{BinaryOp, Call, FieldKind, Op, Operand, SpecialMember, Subject};
use rustc_hash::FxHashMap;

/// The records that one function's pointers lead to.
pub(super) struct Objects<'v, 'a> {
    view: &'v View<'a>,
    records: &'v Records<'a>,
    /// From the fields that are reached through each.
    reached: FxHashMap<Operand, u64>,
}

impl<'v, 'a> Objects<'v, 'a> {
    pub fn new(view: &'v View<'a>, records: &'v Records<'a>) -> Self {
        let mut reached = FxHashMap::default();
        for (at, inst) in view.insts() {
            if let (Op::Offset { base, .. }, Some(field)) = (&inst.op, inst.field())
                && view.definition(*base).is_none_or(|outer| outer.field() != Some(field))
            {
                for origin in view.origins(*base, at) {
                    reached.entry(origin.value).or_insert(view.key(field).record);
                }
            }
        }
        Objects { view, records, reached }
    }

    pub fn record_of(&self, pointer: Operand) -> Option<u64> {
        let (view, pointer) = (self.view, self.view.body.skip_assignments(pointer));
        let by_name = |name: &str| if let [only] = self.records.named(name) { Some(*only) } else { None };
        let declared = match (pointer, view.definition(pointer).map(|inst| (&inst.op, inst.subject))) {
            (Operand::Param(index), _) => by_name(&view.function.params.get(index as usize)?.declared.record),
            (_, Some((_, Subject::Record(record)))) => Some(view.unit.record(record).key),
            (_, Some((Op::Load { .. }, Subject::Field(field)))) => by_name(&view.unit.field(field).pointee),
            (_, Some((_, Subject::Field(field)))) => match view.unit.field(field).kind {
                FieldKind::Record(inner) => Some(view.unit.record(inner).key),
                _ => None,
            },
            _ => None,
        };
        self.reached.get(&pointer).copied().or(declared)
    }

    /// Whether the function itself makes the object: a local, a block of a record's size, or `this` in a constructor.
    pub fn is_new(&self, object: Operand) -> bool {
        match self.view.definition(object).map(|inst| &inst.op) {
            Some(Op::Local { .. }) => true,
            Some(Op::Call(call)) => self.record_of(object).is_some_and(|record| self.names_size(call, record)),
            _ => {
                use SpecialMember::{Constructor, CopyConstructor, MoveConstructor};
                object == Operand::Param(0)
                    && matches!(self.view.function.special_member, Constructor | CopyConstructor | MoveConstructor)
            }
        }
    }

    /// Whether an argument is the record's size, or a sum or a product with it.
    pub fn names_size(&self, call: &Call, record: u64) -> bool {
        let bytes = self.records.layouts.get(&record).map(|layout| layout.record.bytes);
        call.args.iter().any(|argument| bytes.is_some_and(|bytes| self.has_term(argument.value, bytes, 3)))
    }

    fn has_term(&self, size: Operand, bytes: u64, depth: u32) -> bool {
        let size = self.view.body.skip_assignments(size);
        match self.view.definition(size).map(|inst| &inst.op) {
            Some(&Op::Binary { op: BinaryOp::Add | BinaryOp::Mul, left, right, .. }) if depth > 0 => {
                [left, right].into_iter().any(|side| self.has_term(side, bytes, depth - 1))
            }
            Some(&Op::Cast { value, .. }) if depth > 0 => self.has_term(value, bytes, depth - 1),
            _ => matches!(size, Operand::Constant { value, .. } if value == bytes),
        }
    }
}
