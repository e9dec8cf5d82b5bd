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

/// Clang folds away the jump of a function's only exit through its clean-ups, or to its `ret`.
fn place_remaining(view: &View, hints: &mut Hints) {
    let placed: FxHashSet<_> = hints.returns.values().map(|statement| order(statement.loc)).collect();
    let statements = view.notes.of_kind(NoteKind::Return);
    let mut remaining = statements.iter().filter(|statement| !placed.contains(&order(statement.raw.loc))).peekable();
    if remaining.peek().is_none() {
        return;
    }
    let mut predecessors = vec![Vec::new(); view.code.blocks.len()];
    for (index, block) in view.code.blocks.iter().enumerate() {
        view.successors(&view.code.insts[block.insts.end - 1]).for_each(|next| predecessors[next].push(index));
    }
    let Some((ret, _)) = view.all(Opcode::Ret).next_back() else { return };
    let last_block = view.code.blocks.partition_point(|block| block.insts.end <= ret);
    let unexplained = |block: &&usize| !hints.returns.contains_key(&(view.code.blocks[**block].insts.end - 1));
    let exits: Vec<usize> = match view.block_name(last_block) {
        "return" => predecessors[last_block].iter().filter(unexplained).copied().collect(),
        _ => vec![last_block],
    };
    for exit in exits {
        let (before, previous) = start_of_clean_ups(view, exit, &predecessors);
        let jump = view.code.insts[view.code.blocks[exit].insts.end - 1].raw.loc;
        let is_meant = |statement: &&Note| statement.raw.loc == jump || previous.is_some_and(|loc| contains(statement, loc));
        let last = || remaining.clone().find(|statement| statement.raw.is_last);
        if let Some(statement) = remaining.clone().find(is_meant).or_else(last) {
            hints.returns.insert(before, ReturnStatement { loc: statement.raw.loc, value: None });
        }
    }
}

/// Goes back from the end of a block over the clean-ups of scopes, which stand at closing braces and
/// so share no place with what comes before. Also gives the place of that.
fn start_of_clean_ups(view: &View, mut block: usize, predecessors: &[Vec<usize>]) -> (usize, Option<RawLoc>) {
    let statements = view.notes.of_kind(NoteKind::Return);
    let mut before = view.code.blocks[block].insts.end - 1;
    loop {
        let previous = match predecessors[block][..] {
            _ if before > view.code.blocks[block].insts.start => before - 1,
            [only] if only < block && view.code.insts[view.code.blocks[only].insts.end - 1].opcode == Opcode::Invoke => {
                block = only;
                view.code.blocks[only].insts.end - 1
            }
            _ => return (before, None),
        };
        let inst = &view.code.insts[previous];
        let is_after_all = statements.last().is_some_and(|last| order(inst.raw.loc) > order(last.raw.end));
        if inst.opcode == Opcode::Phi || !(is_after_all || inst.raw.loc.line == 0) {
            return (before, Some(inst.raw.loc));
        }
        before = previous;
    }
}
