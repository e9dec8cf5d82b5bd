//! Tells the source's assignments from the compiler's moves, and spells the places of loads and stores.

use super::hints::{Hints, View};
use super::notes::tidy;
use super::variables::stored_param;
use crate::bridge::{NoteKind, RawType, TypeKind};
use crate::opcode::Opcode;
use crate::stream::CodeInst;
use catapult_ir::{Author, BinaryOp, StoreKind};

pub fn is_scalar(ty: RawType) -> bool {
    matches!(ty.kind, TypeKind::Int | TypeKind::Pointer | TypeKind::Float)
}

/// Whether an `alloca` holds one scalar.
pub fn holds_scalar(view: &View, slot: &CodeInst) -> bool {
    view.operand(slot, 1).is_some_and(|held| is_scalar(held.ty))
}

pub fn classify(view: &View, hints: &mut Hints) {
    let is_implicit = view.symbol.declaration.map_or(view.symbol.raw.traits, |declared| declared.traits).is_implicit;
    for (index, store) in view.all(Opcode::Store) {
        let address = view.source(store, 1).map_or("", |(_, address)| view.name(address));
        hints.insts[index].store_kind = if let Some(masking) = bit_field_masking(view, store) {
            masking.into_iter().for_each(|inst| hints.insts[inst].author = Author::Compiler);
            StoreKind::Transport
        } else if address == "block.captured" {
            StoreKind::Capture
        } else if is_implicit || address.contains("coerce") || is_transport(view, hints, store) {
            StoreKind::Transport
        } else {
            StoreKind::Scalar
        };
    }
}

/// The load, `and` and `or` that keep the neighbours of a bit-field.
fn bit_field_masking(view: &View, store: &CodeInst) -> Option<[usize; 3]> {
    let (set, or) = view.source_if(store, 0, Opcode::Binary(BinaryOp::Or))?;
    let (cleared, and) = view.source_if(or, 0, Opcode::Binary(BinaryOp::And))?;
    let (loaded, load) = view.source_if(and, 0, Opcode::Load)?;
    let is_bit_field = if view.has_names {
        view.name(or) == "bf.set"
    } else {
        view.operand(load, 0) == view.operand(store, 1) && load.raw.loc == store.raw.loc
    };
    is_bit_field.then_some([loaded, cleared, set])
}

fn is_transport(view: &View, hints: &Hints, store: &CodeInst) -> bool {
    let value = view.source(store, 0).map(|(_, value)| value);
    let is_piece = value.is_some_and(|value| value.opcode == Opcode::ExtractValue && view.name(value) != "asmresult");
    // `int x = x;` is written to quiet the compiler's warning, and uses nothing.
    let is_to_itself = view.source_if(store, 1, Opcode::Alloca).is_some()
        && view
            .source_if(store, 0, Opcode::Load)
            .is_some_and(|(_, load)| view.operand(load, 0) == view.operand(store, 1));
    if is_piece
        || is_to_itself
        || stored_param(view, store).is_some()
        || view.operand(store, 0).is_some_and(|value| !is_scalar(value.ty))
    {
        return true;
    }
    let Some((slot, alloca)) = view.source_if(store, 1, Opcode::Alloca) else { return false };
    let is_temporary = view.has_source() && hints.insts[slot].text.is_none();
    let is_returned_struct = !holds_scalar(view, alloca) && value.is_some_and(|value| value.opcode.is_call());
    is_temporary || is_returned_struct || Some(slot) == hints.result_slot
}

pub fn spell_places<'a>(view: &View<'a>, hints: &mut Hints<'a>) {
    for (opcode, kind, address) in [(Opcode::Load, NoteKind::Read, 0), (Opcode::Store, NoteKind::Write, 1)] {
        let mut sites = Vec::new();
        for (index, inst) in view.all(opcode) {
            match view.source_if(inst, address, Opcode::Alloca) {
                Some((slot, alloca)) if holds_scalar(view, alloca) => {
                    hints.insts[index].text = hints.insts[slot].text.clone();
                }
                _ if hints.insts[index].author == Author::Compiler => {}
                // Clang 22 places the load of a callee at its call, and only the field's address at the field.
                _ if view.notes.at(kind, inst.raw.loc).is_empty() && opcode == Opcode::Load => {
                    let field =
                        view.source_if(inst, address, Opcode::GetElementPtr).filter(|(_, gep)| gep.raw.record != 0);
                    let is_called = |(_, gep): &(usize, &CodeInst)| {
                        view.notes.at(NoteKind::Callee, inst.raw.loc).len() == 1
                            && view.notes.at(kind, gep.raw.loc).len() == 1
                    };
                    sites.extend(field.filter(is_called).map(|(_, gep)| (gep.raw.loc, index)));
                }
                _ => sites.push((inst.raw.loc, index)),
            }
        }
        view.notes.pair(kind, sites, |index, text| hints.insts[index].text = tidy(text));
    }
}
