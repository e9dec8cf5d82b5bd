//! Undoes the detours through empty clean-ups.
//!
//! To leave a scope Clang stores a number, jumps to the scope's clean-up, and switches on the number.
//! Optimized builds do so for every scope with a variable, only to end its lifetime. With those markers
//! gone the clean-up is empty, and jumping straight on gives the control flow of an unoptimized build.

use super::Draft;
use crate::{BlockId, InstId, Op, Operand};
use rustc_hash::FxHashMap;

/// Bounds the walk, which may enter an empty endless loop.
const LONGEST_DETOUR: usize = 256;

pub(super) fn thread_jumps(draft: &mut Draft) {
    let slots: Vec<InstId> = draft.slots.iter().filter(|slot| slot.is_dispatch).map(|slot| slot.local).collect();
    for slot in slots {
        let mut detours = Detours { draft, slot: Operand::Inst(slot), known: FxHashMap::default() };
        let shortcuts: Vec<_> = draft.blocks.iter().filter_map(|block| detours.shortcut(block)).collect();
        for (terminator, target) in shortcuts {
            let inst = &mut draft.insts[terminator.0 as usize];
            (inst.op, inst.text) = (Op::Jump(target), None);
        }
    }
}

struct Detours<'a> {
    draft: &'a Draft,
    slot: Operand,
    /// Many exits share one clean-up and one number.
    known: FxHashMap<(InstId, u64), BlockId>,
}

impl Detours<'_> {
    /// The terminator of a block that sets the number, and where it can go instead.
    fn shortcut(&mut self, block: &[InstId]) -> Option<(InstId, BlockId)> {
        let (&terminator, rest) = block.split_last()?;
        let Op::Store { value: Operand::Constant { value: number, .. }, .. } =
            *rest.iter().rev().map(|&id| self.draft.op(id)).find(|op| self.is_store(op))?
        else {
            return None;
        };

        let (mut last, mut shortcut) = (terminator, None);
        for _ in 0..LONGEST_DETOUR {
            let Some(next) = self.follow(last, number) else { break };
            let insts = &self.draft.blocks[next.0 as usize];
            if matches!(self.draft.op(insts[0]), Op::Phi { .. }) {
                break;
            }
            if matches!(self.draft.op(last), Op::Switch { .. }) {
                shortcut = Some(next);
            }
            match insts[..] {
                [only] => last = only,
                [load, switch] if self.is_load(load) && self.switches_on(switch) == Some(load) => last = switch,
                _ => break,
            }
        }
        Some((terminator, shortcut?))
    }

    fn follow(&mut self, terminator: InstId, number: u64) -> Option<BlockId> {
        match self.draft.op(terminator) {
            Op::Jump(target) => Some(*target),
            Op::Switch { cases, default, .. } if self.is_load(self.switches_on(terminator)?) => {
                let choose = || cases.iter().find(|case| case.0 == number).map_or(*default, |case| case.1);
                Some(*self.known.entry((terminator, number)).or_insert_with(choose))
            }
            _ => None,
        }
    }

    fn switches_on(&self, id: InstId) -> Option<InstId> {
        match self.draft.op(id) {
            Op::Switch { value: Operand::Inst(value), .. } => Some(*value),
            _ => None,
        }
    }

    fn is_load(&self, id: InstId) -> bool {
        matches!(self.draft.op(id), Op::Load { address, .. } if *address == self.slot)
    }

    fn is_store(&self, op: &Op) -> bool {
        matches!(op, Op::Store { address, .. } if *address == self.slot)
    }
}
