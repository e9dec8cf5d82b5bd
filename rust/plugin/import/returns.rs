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

fn find_stored_results(view: &View, hints: &mut Hints) {
    // `main` starts by setting its result to 0.
    let implicit = usize::from(view.symbol.name == "main");
    for (index, store) in view.stores_to(hints.result_slot).skip(implicit) {
        hints.returns.insert(index, ReturnStatement { loc: store.raw.loc, value: view.operand(store, 0).copied() });
    }
}

/// When one store settles the result, Clang returns its value. The `ret` takes the store's place,
/// unless clean-ups lie between.
fn find_direct_results(view: &View, hints: &mut Hints) {
    let statements = view.notes.of_kind(NoteKind::Return);
    let mut predecessors = None;
    for (index, ret) in view.all(Opcode::Ret) {
        let loaded = view.loaded_from(ret);
        if loaded.is_some_and(|(slot, _)| Some(slot) == hints.result_slot) {
            continue;
        }
        let (mut before, mut loc) = (index, ret.raw.loc);
        if view.has_source() && view.has_locations {
            let exit = Exit::at(view, index, predecessors.get_or_insert_with(|| find_predecessors(view)));
            let Some(statement) = exit.choose(statements.iter()).or(statements.last()) else { continue };
            (before, loc) = (exit.clean_ups, statement.raw.loc);
        }
        hints.returns.insert(before, ReturnStatement { loc, value: view.operand(ret, 0).copied() });
    }
}

fn contains(statement: &Note, loc: RawLoc) -> bool {
    (order(statement.raw.loc)..=order(statement.raw.end)).contains(&order(loc))
}

/// The jumps to the return block, straight or through clean-ups.
fn find_exits(view: &View, hints: &mut Hints) {
    let through_clean_ups: FxHashSet<usize> = view
        .stores_to(hints.dispatch_slot)
        .filter(|(_, store)| {
            view.operand(store, 0).is_some_and(|to| to.kind == OperandKind::Constant && to.value == RETURN_DESTINATION)
        })
        .map(|(index, _)| index)
        .collect();
    for (index, jump) in view.all(Opcode::Br).filter(|(_, jump)| view.code.operands(jump).len() == 1) {
        let statements = view.notes.at(NoteKind::Return, jump.raw.loc);
        let is_exit = |target: usize| {
            let last = &view.code.insts[view.code.blocks[target].insts.end - 1];
            // All the jumps of a macro share one place.
            let may_be_return = !is_from_macro(statements) || view.block_name(view.block_of(index)) == "if.then";
            view.block_name(target) == "return" || (last.opcode == Opcode::Ret && may_be_return)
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
    let statements = view.notes.of_kind(NoteKind::Return).iter();
    let remaining: Vec<&Note> = statements.filter(|statement| !placed.contains(&order(statement.raw.loc))).collect();
    let Some((ret, _)) = view.all(Opcode::Ret).next_back().filter(|_| !remaining.is_empty()) else { return };
    let predecessors = find_predecessors(view);
    let last_block = view.block_of(ret);
    let terminator = match view.block_name(last_block) {
        "return" => {
            let jumps = predecessors[last_block].iter().map(|&block| view.code.blocks[block].insts.end - 1);
            jumps.rev().find(|jump| !hints.returns.contains_key(jump))
        }
        _ => Some(ret),
    };
    let Some(exit) = terminator.map(|terminator| Exit::at(view, terminator, &predecessors)) else { return };
    if let Some(statement) = exit.choose(remaining.into_iter()) {
        hints.returns.insert(exit.clean_ups, ReturnStatement { loc: statement.raw.loc, value: None });
    }
}

fn find_predecessors(view: &View) -> Vec<Vec<usize>> {
    let mut predecessors = vec![Vec::new(); view.code.blocks.len()];
    for (index, block) in view.code.blocks.iter().enumerate() {
        view.successors(&view.code.insts[block.insts.end - 1]).for_each(|next| predecessors[next].push(index));
    }
    predecessors
}

/// A way out of the function that bears no mark of its statement.
struct Exit {
    loc: RawLoc,
    /// The first instruction of the clean-ups before it.
    clean_ups: usize,
    /// The place of the instruction before those.
    previous: Option<RawLoc>,
}

impl Exit {
    /// The clean-ups of scopes stand at closing braces, after every statement.
    fn at(view: &View, terminator: usize, predecessors: &[Vec<usize>]) -> Self {
        let (blocks, insts) = (&view.code.blocks, &view.code.insts);
        let end = view.notes.of_kind(NoteKind::Return).last().map(|last| order(last.raw.end));
        let value = view.source(&insts[terminator], 0).map(|(value, _)| value);
        let mut exit = Exit { loc: insts[terminator].raw.loc, clean_ups: terminator, previous: None };
        let mut block = view.block_of(terminator);
        loop {
            let previous = match predecessors[block][..] {
                _ if exit.clean_ups > blocks[block].insts.start => exit.clean_ups - 1,
                [only] if only < block && insts[blocks[only].insts.end - 1].opcode == Opcode::Invoke => {
                    block = only;
                    blocks[only].insts.end - 1
                }
                _ => return exit,
            };
            let inst = &insts[previous];
            let is_late = end.is_some_and(|end| order(inst.raw.loc) > end);
            if !is_late || Some(previous) == value || matches!(inst.opcode, Opcode::Phi | Opcode::LandingPad) {
                return Exit { previous: Some(inst.raw.loc), ..exit };
            }
            exit.clean_ups = previous;
        }
    }

    fn choose<'n, 'a>(&self, statements: impl Iterator<Item = &'n Note<'a>> + Clone) -> Option<&'n Note<'a>> {
        let first = |is_meant: &dyn Fn(&Note) -> bool| statements.clone().find(|statement| is_meant(statement));
        first(&|statement| statement.raw.loc == self.loc)
            .or_else(|| first(&|statement| self.previous.is_some_and(|loc| contains(statement, loc))))
            .or_else(|| first(&|statement| statement.raw.is_last))
    }
}
