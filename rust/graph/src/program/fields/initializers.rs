//! What a variable's initializer puts in its fields.

use super::Cell;
use super::contents::Held;
use crate::program::Context;
use catapult_ir::{EntityId, FieldId, FieldKey, FieldKind, Operand, Piece, RecordId, Unit, Variable};
use rustc_hash::FxHashMap;

/// Damaged facts may put a record inside itself.
const MOST_INNER_RECORDS: usize = 4096;

pub(super) fn address(context: &Context, of: EntityId) -> Held {
    if context.function(of).is_some() { Held::function(of) } else { Held::valid() }
}

/// The addresses in an initializer: where each lies, what it is of, and how far into that.
pub(crate) fn pointers(
    context: &Context,
    id: EntityId,
    variable: &Variable,
) -> impl Iterator<Item = (u64, (EntityId, i64))> {
    let pieces = variable.initializer.iter().flat_map(|initializer| &initializer.pieces);
    pieces.filter_map(move |(at, piece)| match *piece {
        Piece::Pointer(Operand::Address { symbol, offset }) => Some((*at, (context.resolve_in(id, symbol), offset))),
        _ => None,
    })
}

/// `record` is what the variable is, or is an array of.
pub(super) fn values(
    context: &Context,
    id: EntityId,
    variable: &Variable,
    record: Option<(&Unit, RecordId)>,
) -> Vec<(Cell, Held)> {
    let mut values = Vec::new();
    let mut counts: FxHashMap<Cell, u64> = FxHashMap::default();
    for (offset, piece) in variable.initializer.iter().flat_map(|initializer| &initializer.pieces) {
        let Piece::Pointer(pointer) = *piece else { continue };
        let cell = match record {
            Some((unit, record)) => unit.innermost_field(record, *offset).map(|it| Cell::Field(unit.field_key(it))),
            None => Some(Cell::Global(id)),
        };
        let Some(cell) = cell else { continue };
        *counts.entry(cell).or_default() += 1;
        values.push(match pointer {
            Operand::Address { symbol, .. } => (cell, address(context, context.resolve_in(id, symbol))),
            _ => (cell, Held::unknown()),
        });
    }
    // Whatever is not an address may be null.
    let mut expect = |cell, count| values.extend((counts.get(&cell) != Some(&count)).then(|| (cell, Held::null())));
    match record {
        _ if variable.initializer.is_none() => {}
        Some((unit, record)) => {
            let rows = variable.bytes / unit.record(record).bytes.max(1);
            pointer_fields(unit, record)
                .into_iter()
                .for_each(|(key, count)| expect(Cell::Field(key), rows.saturating_mul(count)));
        }
        None => {
            expect(Cell::Global(id), variable.bytes / u64::from(context.program.unit_of(id).pointer_bits / 8).max(1))
        }
    }
    values
}

/// The pointers in a record and in the records inside it, each with how often it occurs.
fn pointer_fields(unit: &Unit, record: RecordId) -> FxHashMap<FieldKey, u64> {
    let (mut counts, mut pending) = (FxHashMap::<FieldKey, u64>::default(), vec![(record, 1u64)]);
    for _ in 0..MOST_INNER_RECORDS {
        let Some((record, times)) = pending.pop() else { break };
        let first = unit.fields.partition_point(|field| field.record < record);
        for (id, field) in (first as u32..).zip(&unit.fields[first..]).take_while(|(_, field)| field.record == record) {
            let times = times.saturating_mul(field.bytes.checked_div(field.element_bytes).unwrap_or(1));
            match field.kind {
                FieldKind::Record(inner) => pending.push((inner, times)),
                FieldKind::Pointer | FieldKind::Function => {
                    let count = counts.entry(unit.field_key(FieldId(id))).or_default();
                    *count = count.saturating_add(times);
                }
                FieldKind::Integer | FieldKind::Other => {}
            }
        }
    }
    counts
}
