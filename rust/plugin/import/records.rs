//! Gives the streamed records their keys, ties accesses to fields, and drops what the unit does not use.

use crate::bridge::{RawField, RawFieldKind, RawRecord};
use catapult_ir::{
    Body, Field, FieldId, FieldKind, Function, Home, Op, Operand, Record, RecordId, Subject, SymbolKind, Unit, facts,
    retain,
};

pub struct StreamedRecord {
    pub raw: RawRecord,
    pub name: String,
    /// The mangled name of a template's instance.
    pub instance: String,
    /// Each with its name, and that of the record it points to.
    pub fields: Vec<(RawField, String, String)>,
}

/// The stream counts records from 1, and 0 is none.
pub fn record_id(streamed: u32) -> Option<RecordId> {
    streamed.checked_sub(1).map(RecordId)
}

pub fn convert(streamed: Vec<StreamedRecord>) -> (Vec<Record>, Vec<Field>) {
    let (mut records, mut fields) = (Vec::new(), Vec::new());
    for (id, StreamedRecord { raw, name, instance, fields: mut members }) in (0..).map(RecordId).zip(streamed) {
        members.sort_by_key(|(field, ..)| field.offset);
        // Files may each have a `struct state` of their own.
        let mut layout = [name.as_bytes(), instance.as_bytes(), &raw.bytes.to_le_bytes()].concat();
        for (field, name, pointee) in &members {
            [name.as_bytes(), pointee.as_bytes(), &field.offset.to_le_bytes()]
                .iter()
                .for_each(|&part| layout.extend(part));
        }
        let RawRecord { bytes, is_union, is_system, is_in_main_file } = raw;
        let home = match (is_system, is_in_main_file) {
            (true, _) => Home::SystemHeader,
            (_, true) => Home::Source,
            _ => Home::Header,
        };
        records.push(Record { key: facts::content_hash(&layout), name, bytes, is_union, home });
        let count = if is_union { 0 } else { members.len() };
        for (index, (raw, name, pointee)) in members.into_iter().take(count).enumerate() {
            let kind = match (record_id(raw.inner), raw.kind) {
                (Some(inner), _) => FieldKind::Record(inner),
                (_, RawFieldKind::Integer) => FieldKind::Integer,
                (_, RawFieldKind::Pointer) => FieldKind::Pointer,
                (_, RawFieldKind::Function) => FieldKind::Function,
                _ => FieldKind::Other,
            };
            let RawField { offset, bytes, element_bytes, .. } = raw;
            let is_last = index + 1 == count;
            fields.push(Field { record: id, name, offset, bytes, element_bytes, is_last, kind, pointee });
        }
    }
    (records, fields)
}

fn body_of(kind: &mut SymbolKind) -> Option<&mut Body> {
    if let SymbolKind::Function(Function { body, .. }) = kind { body.as_mut() } else { None }
}

/// Until now, an [`Op::Offset`] to a field has the field's record for its subject.
pub fn name_fields(unit: &mut Unit) {
    for index in 0..unit.symbols.len() {
        let Some(mut insts) = body_of(&mut unit.symbols[index].kind).map(|body| std::mem::take(&mut body.insts)) else {
            continue;
        };
        for current in 0..insts.len() {
            let field_at = |address| match address {
                Operand::Inst(id)
                    if (id.0 as usize) < current && matches!(insts[id.0 as usize].op, Op::Offset { .. }) =>
                {
                    insts[id.0 as usize].field()
                }
                Operand::Address { symbol, offset } => unit.field_of_variable(symbol, offset),
                _ => None,
            };
            let field = match (&insts[current].op, insts[current].subject) {
                (Op::Offset { constant, .. }, Subject::Record(record)) => {
                    let wanted = (record, *constant as u64);
                    let after = unit.fields.partition_point(|field| (field.record, field.offset) <= wanted);
                    let last = after.checked_sub(1).map(|index| FieldId(index as u32));
                    last.filter(|&id| (unit.field(id).record, unit.field(id).offset) == wanted)
                }
                (Op::Offset { base, indices, .. }, _) => field_at(*base).filter(|&id| {
                    let (array, is_own) = (unit.field(id), matches!(base, Operand::Inst(_)));
                    array.element_bytes != 0 && indices.iter().all(|index| is_own || index.stride < array.bytes)
                }),
                (Op::Load { address, .. } | Op::Store { address, .. }, _) => field_at(*address),
                _ => continue,
            };
            insts[current].subject = field.map_or(Subject::None, Subject::Field);
        }
        if let Some(body) = body_of(&mut unit.symbols[index].kind) {
            body.insts = insts;
        }
    }
}

/// Keeps the fields that instructions name, and all those of variables and of locals.
pub fn drop_unused(unit: &mut Unit) {
    let mut is_named = vec![false; unit.fields.len()];
    let mut whole = Vec::new();
    for symbol in &mut unit.symbols {
        if let SymbolKind::Variable(variable) = &symbol.kind {
            whole.extend(variable.record);
        }
        for inst in body_of(&mut symbol.kind).iter().flat_map(|body| &body.insts) {
            match inst.subject {
                Subject::Field(field) => is_named[field.0 as usize] = true,
                Subject::Record(record) => whole.push(record),
                _ => {}
            }
        }
    }
    let mut is_kept = vec![false; unit.records.len()];
    while let Some(record) = whole.pop() {
        if std::mem::replace(&mut is_kept[record.0 as usize], true) {
            continue;
        }
        let first = unit.fields.partition_point(|field| field.record < record);
        for (field, is_named) in unit.fields[first..].iter().zip(&mut is_named[first..]) {
            if field.record != record {
                break;
            }
            *is_named = true;
            whole.extend(if let FieldKind::Record(inner) = field.kind { Some(inner) } else { None });
        }
    }
    for (field, _) in unit.fields.iter().zip(&is_named).filter(|(_, is_named)| **is_named) {
        is_kept[field.record.0 as usize] = true;
        if let FieldKind::Record(inner) = field.kind {
            is_kept[inner.0 as usize] = true;
        }
    }

    let (records, fields) = (retain(&mut unit.records, &is_kept), retain(&mut unit.fields, &is_named));
    let renumber = |record: &mut RecordId| record.0 = records[record.0 as usize];
    for field in &mut unit.fields {
        renumber(&mut field.record);
        if let FieldKind::Record(inner) = &mut field.kind {
            renumber(inner);
        }
    }
    for symbol in &mut unit.symbols {
        if let SymbolKind::Variable(variable) = &mut symbol.kind {
            variable.record.iter_mut().for_each(renumber);
        }
        for inst in body_of(&mut symbol.kind).into_iter().flat_map(|body| &mut body.insts) {
            match &mut inst.subject {
                Subject::Field(field) => field.0 = fields[field.0 as usize],
                Subject::Record(record) => renumber(record),
                _ => {}
            }
        }
    }
}
