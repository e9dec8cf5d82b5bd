//! Promotes slots to SSA values: phis at iterated dominance frontiers, then one walk of the dominator tree.
//!
//! Unlike an optimizer it folds nothing. Each store stays as an [`Op::Assign`] with its place, and
//! what was never stored is an [`Op::Uninit`].

use super::{Draft, Slot, resolve};
use crate::flow::Flow;
use crate::{Author, BlockId, Inst, InstId, Loc, Op, Operand, Type};

const ENTRY: BlockId = BlockId(0);

/// The promotable slots, and the index among them of each instruction that is one.
struct Variables {
    slots: Vec<Slot>,
    of_local: Vec<Option<u32>>,
}

impl Variables {
    fn at(&self, address: Operand) -> Option<usize> {
        let Operand::Inst(id) = address else { return None };
        self.of_local.get(id.0 as usize).copied()?.map(|index| index as usize)
    }

    fn index(slots: Vec<Slot>, insts: usize) -> Self {
        let mut of_local = vec![None; insts];
        for (index, slot) in slots.iter().enumerate() {
            of_local[slot.local.0 as usize] = Some(index as u32);
        }
        Variables { slots, of_local }
    }

    fn promotable(draft: &mut Draft) -> Self {
        let all = Variables::index(std::mem::take(&mut draft.slots), draft.insts.len());
        let mut escapes = vec![false; all.slots.len()];
        let mut escape = |operand| all.at(operand).into_iter().for_each(|variable| escapes[variable] = true);
        for id in draft.blocks.iter().flatten() {
            let inst = &draft.insts[id.0 as usize];
            let is_whole = |address| all.at(address).is_some_and(|variable| all.slots[variable].ty == inst.ty);
            match inst.op {
                Op::Load { address, is_volatile: false } if is_whole(address) => {}
                Op::Store { address, value, .. } if is_whole(address) => escape(value),
                _ => inst.op.visit_operands(&mut escape),
            }
        }
        let kept = all.slots.iter().zip(escapes).filter(|(_, escapes)| !escapes).map(|(slot, _)| *slot);
        Variables::index(kept.collect(), draft.insts.len())
    }
}

struct NewPhi {
    id: InstId,
    variable: usize,
    incoming: Vec<(BlockId, Operand)>,
}

pub(super) fn promote_slots(draft: &mut Draft, flow: &Flow) {
    let variables = Variables::promotable(draft);
    let mut phis = place_phis(draft, flow, &variables);
    rename(draft, flow, &variables, &mut phis);
    for (block, phis) in draft.blocks.iter_mut().zip(phis) {
        block.splice(0..0, phis.iter().map(|phi| phi.id));
        for mut phi in phis {
            phi.incoming.sort_by_key(|&(from, _)| from);
            draft.insts[phi.id.0 as usize].op = Op::Phi { incoming: phi.incoming.into() };
        }
    }
}

/// The blocks that store a variable, and those that load it before any store of their own.
#[derive(Clone, Default)]
struct Accesses {
    writers: Vec<BlockId>,
    readers: Vec<BlockId>,
}

fn find_accesses(draft: &Draft, variables: &Variables) -> Vec<Accesses> {
    let mut accesses = vec![Accesses::default(); variables.slots.len()];
    for (index, block) in draft.blocks.iter().enumerate() {
        let here = BlockId(index as u32);
        for op in block.iter().map(|&id| draft.op(id)) {
            let (Op::Load { address, .. } | Op::Store { address, .. }) = *op else { continue };
            let Some(variable) = variables.at(address) else { continue };
            let Accesses { writers, readers } = &mut accesses[variable];
            if writers.last() != Some(&here) {
                if matches!(op, Op::Store { .. }) { writers } else { readers }.push(here);
            }
        }
    }
    accesses
}

fn place_phis(draft: &mut Draft, flow: &Flow, variables: &Variables) -> Vec<Vec<NewPhi>> {
    let mut phis: Vec<Vec<NewPhi>> = draft.blocks.iter().map(|_| Vec::new()).collect();
    let mut frontiers = None;
    for (variable, Accesses { writers: mut pending, readers }) in
        find_accesses(draft, variables).into_iter().enumerate()
    {
        if readers.is_empty() || pending.iter().all(|&block| block == ENTRY) {
            continue;
        }
        // A store that dominates every load bounds where the variable is live, at no cost. That keeps a
        // block's own variables from getting a phi at every later join.
        let scope = Some(pending[0]).filter(|&first| readers.iter().all(|&at| flow.strictly_dominates(first, at)));
        let frontiers = frontiers.get_or_insert_with(|| flow.frontiers());
        let slot = variables.slots[variable];
        let text = draft.insts[slot.local.0 as usize].text;
        while let Some(block) = pending.pop() {
            for &join in &frontiers[block.0 as usize] {
                let there = &mut phis[join.0 as usize];
                let is_new = there.last().is_none_or(|phi| phi.variable != variable);
                if is_new && scope.is_none_or(|scope| flow.strictly_dominates(scope, join)) {
                    let op = Op::Phi { incoming: Box::default() };
                    let id = draft.allocate(Inst { text, ..Inst::new(op, slot.ty, Loc::default(), Author::User) });
                    there.push(NewPhi { id, variable, incoming: Vec::new() });
                    pending.push(join);
                }
            }
        }
    }
    phis
}

fn rename(draft: &mut Draft, flow: &Flow, variables: &Variables, phis: &mut [Vec<NewPhi>]) {
    let mut current: Vec<Operand> = Vec::with_capacity(variables.slots.len());
    for slot in &variables.slots {
        let local = &mut draft.insts[slot.local.0 as usize];
        (local.op, local.ty) = (Op::Uninit, slot.ty);
        current.push(if slot.is_dispatch { Operand::Unknown(slot.ty) } else { Operand::Inst(slot.local) });
    }
    let mut overwritten: Vec<(usize, Operand)> = Vec::new();
    // The dominators of the block in hand, each with the length of `overwritten` before it.
    let mut open: Vec<(BlockId, usize)> = Vec::new();
    for &block in flow.dominator_preorder() {
        while let Some((_, length)) = open.pop_if(|&mut (above, _)| !flow.strictly_dominates(above, block)) {
            overwritten.drain(length..).rev().for_each(|(variable, value)| current[variable] = value);
        }
        open.push((block, overwritten.len()));
        for phi in &phis[block.0 as usize] {
            overwritten.push((phi.variable, std::mem::replace(&mut current[phi.variable], Operand::Inst(phi.id))));
        }
        let Draft { blocks, insts, forwarded, .. } = draft;
        blocks[block.0 as usize].retain(|&id| match insts[id.0 as usize].op {
            Op::Load { address, .. } => {
                forwarded[id.0 as usize] = variables.at(address).map(|variable| current[variable]);
                forwarded[id.0 as usize].is_none()
            }
            Op::Store { address, value, kind } => {
                let Some(variable) = variables.at(address) else {
                    insts[id.0 as usize].ty = Type::Void;
                    return true;
                };
                let slot = variables.slots[variable];
                let text = insts[slot.local.0 as usize].text;
                let store = &mut insts[id.0 as usize];
                (store.op, store.text) = (Op::Assign { value, kind }, text);
                let new = if slot.is_dispatch { resolve(forwarded, value) } else { Operand::Inst(id) };
                overwritten.push((variable, std::mem::replace(&mut current[variable], new)));
                !slot.is_dispatch
            }
            _ => true,
        });
        for successor in flow.successors(block) {
            for phi in &mut phis[successor.0 as usize] {
                phi.incoming.push((block, current[phi.variable]));
            }
        }
    }
}

/// Drops the phis and the uninitialized values that nothing else comes to use.
pub(super) fn drop_unused(draft: &mut Draft) {
    let is_optional = |op: &Op| matches!(op, Op::Phi { .. } | Op::Uninit);
    let mut pending: Vec<InstId> =
        draft.blocks.iter().flatten().copied().filter(|&id| !is_optional(draft.op(id))).collect();
    let mut is_used = vec![false; draft.insts.len()];
    pending.iter().for_each(|id| is_used[id.0 as usize] = true);
    while let Some(id) = pending.pop() {
        draft.op(id).visit_operands(|operand| {
            if let Operand::Inst(used) = operand
                && !std::mem::replace(&mut is_used[used.0 as usize], true)
            {
                pending.push(used);
            }
        });
    }
    draft.blocks.iter_mut().for_each(|block| block.retain(|id| is_used[id.0 as usize]));
}
