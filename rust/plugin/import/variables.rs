//! Tells which variable each stack slot holds.

use super::hints::{Hints, View};
use crate::bridge::{NoteKind, OperandKind, RawLoc, TypeKind};
use crate::opcode::Opcode;
use crate::stream::CodeInst;
use rustc_hash::FxHashMap;
use std::collections::VecDeque;

pub fn identify<'a>(view: &View<'a>, hints: &mut Hints<'a>) {
    for &(slot, loc, name) in &view.code.debug_variables {
        let hint = &mut hints.insts[slot as usize];
        (hint.loc, hint.text) = (loc, Some(view.code.text(name)).filter(|name| !name.is_empty()).map(Into::into));
    }
    hints.result_slot = find_result_slot(view, hints);
    hints.dispatch_slot = find_dispatch_slot(view, hints);
    if view.has_source() {
        match_declarations(view, hints);
    }
    for (index, store) in view.all(Opcode::Store) {
        let (Some(param), Some((slot, _))) = (stored_param(view, store), view.source_if(store, 1, Opcode::Alloca))
        else {
            continue;
        };
        if hints.insts[index].loc.line == 0 {
            hints.insts[index].loc = hints.insts[slot].loc;
        }
        if let Some(std::borrow::Cow::Borrowed(name)) = hints.insts[slot].text {
            hints.param_names.push((param, name));
        }
    }
}

/// The parameter that a store saves, perhaps widened from a `bool`.
pub fn stored_param(view: &View, store: &CodeInst) -> Option<u32> {
    let cast = view.source(store, 0).filter(|(_, source)| matches!(source.opcode, Opcode::Cast { .. }));
    let value = view.operand(cast.map_or(store, |(_, cast)| cast), 0)?;
    (value.kind == OperandKind::Param).then_some(value.index)
}

/// Clang makes the result's slot first, and removes it if one store settles the result.
fn find_result_slot(view: &View, hints: &Hints) -> Option<usize> {
    let (slot, first) = view.all(Opcode::Alloca).next()?;
    let (_, ret) = view.all(Opcode::Ret).next_back().filter(|(_, ret)| view.operand(ret, 0).is_some())?;
    let is_result = if view.has_names {
        view.code.text(first.name) == "retval"
    } else {
        let load = view.source_if(ret, 0, Opcode::Load).filter(|(_, load)| load.raw.loc == ret.raw.loc);
        let is_returned = load.and_then(|(_, load)| view.source(load, 0)).is_some_and(|(loaded, _)| loaded == slot);
        let holds_param = view.stores_to(Some(slot)).any(|(_, store)| stored_param(view, store).is_some());
        is_returned && !holds_param && hints.insts[slot].text.is_none()
    };
    is_result.then_some(slot)
}

fn find_dispatch_slot(view: &View, hints: &Hints) -> Option<usize> {
    if view.has_names {
        return view.all(Opcode::Alloca).find(|(_, slot)| view.name(slot) == "cleanup.dest.slot").map(|(slot, _)| slot);
    }
    // It is switched on by a load of no place in the source, or of the switch's own, and only set to constants.
    let switched = view.all(Opcode::Switch).find_map(|(index, switch)| {
        let (loaded, load) = view.source_if(switch, 0, Opcode::Load)?;
        let (slot, _) = view.source_if(load, 0, Opcode::Alloca)?;
        let is_unnamed = hints.insts[slot].text.is_none() && load.raw.ty.kind == TypeKind::Int;
        (is_unnamed && loaded + 1 == index && load.raw.loc == switch.raw.loc).then_some(slot)
    })?;
    let is_constant = |store| view.operand(store, 0).is_some_and(|value| value.kind == OperandKind::Constant);
    view.stores_to(Some(switched)).all(|(_, store)| is_constant(store)).then_some(switched)
}

/// Clang names a slot after its variable, adds a number if the name is taken, and makes slots in the
/// order of their declarations.
fn match_declarations<'a>(view: &View<'a>, hints: &mut Hints<'a>) {
    let mut unmatched: FxHashMap<&'a str, VecDeque<(usize, RawLoc)>> = FxHashMap::default();
    for (order, &(note, name)) in view.code.notes.iter().enumerate() {
        if note.kind == NoteKind::Variable || note.kind == NoteKind::Parameter {
            unmatched.entry(view.code.text(name)).or_default().push_back((order, note.loc));
        }
    }
    // Lifetime markers stand where a declaration starts, so calls that may be markers do not count.
    let first_uses = first_uses(view, |inst| inst.opcode == Opcode::Call && inst.raw.ty.kind == TypeKind::Void);
    for (slot, inst) in view.all(Opcode::Alloca).filter(|&(slot, _)| Some(slot) != hints.result_slot) {
        let full = view.code.text(inst.name);
        let (name, stem) = match view.name(inst).strip_suffix(".addr") {
            Some(param) => (param, param),
            None => (full, view.name(inst)),
        };
        if name == "this" {
            hints.insts[slot].text = Some(name.into());
        }
        // A temporary of Clang's may share a name, such as `tmp`, with a variable declared after its use.
        let is_in_time =
            |loc: RawLoc| first_uses.get(&slot).is_none_or(|used| used.file != loc.file || used.line >= loc.line);
        let candidates = (stem.len()..=name.len()).map(|length| &name[..length]).filter_map(|name| {
            let &(order, loc) = unmatched.get(name)?.front()?;
            is_in_time(loc).then_some((order, name, loc))
        });
        if let Some((_, name, loc)) = candidates.min_by_key(|&(order, ..)| order) {
            unmatched.get_mut(name).and_then(VecDeque::pop_front);
            (hints.insts[slot].loc, hints.insts[slot].text) = (loc, Some(name.into()));
        }
    }
}

/// Where each slot is first named.
pub fn first_uses(view: &View, is_ignored: impl Fn(&CodeInst) -> bool) -> FxHashMap<usize, RawLoc> {
    let mut uses = FxHashMap::default();
    for inst in view.code.insts.iter().filter(|inst| inst.raw.loc.line != 0 && !is_ignored(inst)) {
        for index in 0..view.code.operands(inst).len() {
            if let Some((slot, _)) = view.source_if(inst, index, Opcode::Alloca) {
                uses.entry(slot).or_insert(inst.raw.loc);
            }
        }
    }
    uses
}
