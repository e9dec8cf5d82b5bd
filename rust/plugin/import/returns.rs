//! Finds where the source's `return` statements run. Clang gives a function one `ret`.

use super::hints::{Hints, ReturnStatement, View};
use super::notes::{Note, is_from_macro, order};
use super::stores::{holds_scalar, is_scalar};
use crate::bridge::{NoteKind, OperandKind, RawLoc};
use crate::opcode::Opcode;
use crate::stream::CodeInst;
use rustc_hash::FxHashSet;

/// What Clang stores in the dispatch slot to leave by the return block.
const RETURN_DESTINATION: u64 = 1;

pub fn find_statements(view: &View, hints: &mut Hints) {
    let returns_value = |ret: &CodeInst| view.operand(ret, 0).is_some_and(|value| is_scalar(value.ty));
    let returns_scalar = view.all(Opcode::Ret).any(|(_, ret)| returns_value(ret))
        && match view.symbol.declaration {
            Some(declaration) => declaration.returns_scalar,
            None => !view.all(Opcode::Ret).any(|(_, ret)| returns_struct(view, ret)),
        };
    if returns_scalar {
        find_stored_results(view, hints);
        find_direct_results(view, hints);
    } else {
        find_exits(view, hints);
        place_remaining(view, hints);
    }
}

/// A struct in registers is loaded from its slot at the `ret` itself.
fn returns_struct(view: &View, ret: &CodeInst) -> bool {
    let Some((_, load)) = view.source_if(ret, 0, Opcode::Load) else { return false };
    let address = view.source(load, 0).and_then(|(_, address)| match address.opcode {
        Opcode::GetElementPtr => view.source_if(address, 0, Opcode::Alloca),
        _ => view.source_if(load, 0, Opcode::Alloca),
    });
    load.raw.loc == ret.raw.loc && address.is_some_and(|(_, slot)| !holds_scalar(view, slot))
}

fn stores_to<'a>(view: &View<'a>, slot: Option<usize>) -> impl Iterator<Item = (usize, &'a CodeInst)> {
    view.all(Opcode::Store).filter(move |(_, store)| view.source(store, 1).is_some_and(|(to, _)| Some(to) == slot))
}

fn find_stored_results(view: &View, hints: &mut Hints) {
    // `main` starts by setting its result to 0.
    let implicit = usize::from(view.symbol.name == "main");
    for (index, store) in stores_to(view, hints.result_slot).skip(implicit) {
        hints.returns.insert(index, ReturnStatement { loc: store.raw.loc, value: view.operand(store, 0).copied() });
    }
}

/// When one store settles the result, Clang returns its value with the store's place.
fn find_direct_results(view: &View, hints: &mut Hints) {
    for (index, ret) in view.all(Opcode::Ret) {
        let loaded = view.source_if(ret, 0, Opcode::Load).and_then(|(_, load)| view.source(load, 0));
        if loaded.is_some_and(|(slot, _)| Some(slot) == hints.result_slot) {
            continue;
        }
        let statement = view.notes.at(NoteKind::Return, ret.raw.loc).first();
        if statement.is_none() && view.has_source() && view.notes.of_kind(NoteKind::Return).is_empty() {
            continue;
        }
        let is_clean_up = |earlier: usize| {
            let inst = &view.code.insts[earlier];
            inst.opcode == Opcode::Call
                && view.source(ret, 0).is_none_or(|(value, _)| value != earlier)
                && statement.is_some_and(|statement| !contains(statement, inst.raw.loc))
        };
        let clean_ups = (0..index).rev().take_while(|&earlier| is_clean_up(earlier)).count();
        hints
            .returns
            .insert(index - clean_ups, ReturnStatement { loc: ret.raw.loc, value: view.operand(ret, 0).copied() });
    }
}

fn contains(statement: &Note, loc: RawLoc) -> bool {
    (order(statement.raw.loc)..=order(statement.raw.end)).contains(&order(loc))
}

/// The jumps to the return block, straight or through clean-ups.
fn find_exits(view: &View, hints: &mut Hints) {
    let through_clean_ups: FxHashSet<usize> = stores_to(view, hints.dispatch_slot)
        .filter(|(_, store)| {
            view.operand(store, 0).is_some_and(|to| to.kind == OperandKind::Constant && to.value == RETURN_DESTINATION)
        })
        .map(|(index, _)| index)
        .collect();
    for (index, jump) in view.all(Opcode::Br).filter(|(_, jump)| view.code.operands(jump).len() == 1) {
        let statements = view.notes.at(NoteKind::Return, jump.raw.loc);
        let is_exit = |target: usize| {
            let last = &view.code.insts[view.code.blocks[target].insts.end - 1];
            view.block_name(target) == "return" || (last.opcode == Opcode::Ret && !is_from_macro(statements))
        };
        let is_dispatched = index > 0 && through_clean_ups.contains(&(index - 1));
        if !statements.is_empty() && (is_dispatched || view.successors(jump).all(is_exit)) {
            hints.returns.insert(index, ReturnStatement { loc: jump.raw.loc, value: None });
        }
    }
}

/// A statement whose jump Clang folded away runs after the last of its own instructions.
fn place_remaining(view: &View, hints: &mut Hints) {
    let placed: FxHashSet<_> = hints.returns.values().map(|statement| order(statement.loc)).collect();
    let statements = view.notes.of_kind(NoteKind::Return);
    let Some(statement) = statements.last().filter(|last| !placed.contains(&order(last.raw.loc))) else { return };
    let Some(before) = end_of(view, statement) else { return };
    hints.returns.insert(before, ReturnStatement { loc: statement.raw.loc, value: None });
}

/// Goes back from the `ret`, along blocks with one predecessor, to the statement's last instruction.
fn end_of(view: &View, statement: &Note) -> Option<usize> {
    let mut predecessors = vec![Vec::new(); view.code.blocks.len()];
    for (index, block) in view.code.blocks.iter().enumerate() {
        view.successors(&view.code.insts[block.insts.end - 1]).for_each(|next| predecessors[next].push(index));
    }
    let (ret, last) = view.all(Opcode::Ret).next_back()?;
    let mut block = view.code.blocks.partition_point(|block| block.insts.end <= ret);
    let mut before = ret;
    for _ in 0..view.code.blocks.len() {
        let insts = &view.code.blocks[block].insts;
        for index in (insts.start..insts.end - 1).rev() {
            let inst = &view.code.insts[index];
            if inst.opcode == Opcode::Phi || (inst.raw.loc.line != 0 && order(inst.raw.loc) <= order(statement.raw.end))
            {
                let is_reached = last.raw.loc == statement.raw.loc || contains(statement, inst.raw.loc);
                return is_reached.then_some(before);
            }
            before = index;
        }
        let [only] = predecessors[block][..] else { break };
        let terminator = view.code.blocks[only].insts.end - 1;
        if contains(statement, view.code.insts[terminator].raw.loc) {
            return Some(before);
        }
        if view.code.insts[terminator].opcode != Opcode::Invoke {
            break;
        }
        (block, before) = (only, terminator);
    }
    (last.raw.loc == statement.raw.loc).then_some(before)
}
