//! Builds a [`Body`] from code whose variables still live in memory slots.

mod dispatch;
mod promote;
mod scopes;

pub use scopes::Scope;

use crate::flow::Flow;
use crate::{Author, Block, BlockId, Body, Inst, InstId, Loc, Op, Operand, Type};
use rustc_hash::FxHashMap;

/// A [`Op::Local`] that holds one scalar. It becomes SSA values if it is only loaded and stored whole.
#[derive(Clone, Copy, Debug)]
pub struct Slot {
    pub local: InstId,
    pub ty: Type,
    /// The compiler's note of where to go after a clean-up. It leaves no [`Op::Assign`] behind.
    pub is_dispatch: bool,
}

/// In a draft, the type of an [`Op::Store`] is that of its value.
#[derive(Debug, Default)]
pub struct Draft {
    insts: Vec<Inst>,
    /// What stands for an instruction that is in no block.
    forwarded: Vec<Option<Operand>>,
    blocks: Vec<Vec<InstId>>,
    /// Where each block that was split goes on.
    continuations: FxHashMap<BlockId, BlockId>,
    slots: Vec<Slot>,
    texts: Vec<String>,
    text_numbers: FxHashMap<String, u32>,
}

fn placeholder() -> Inst {
    Inst::new(Op::Unreachable, Type::Void, Loc::default(), Author::Compiler)
}

impl Draft {
    /// The first `reserved` instruction ids may be used before they are [set](Self::set).
    pub fn new(blocks: usize, reserved: usize) -> Self {
        Draft {
            insts: vec![placeholder(); reserved],
            forwarded: vec![None; reserved],
            blocks: vec![Vec::new(); blocks],
            ..Draft::default()
        }
    }

    /// Gives a reserved id its instruction, at the end of a block.
    pub fn set(&mut self, block: BlockId, id: InstId, inst: Inst) {
        self.insts[id.0 as usize] = inst;
        self.blocks[block.0 as usize].push(id);
    }

    pub fn push(&mut self, block: BlockId, inst: Inst) -> InstId {
        let id = self.allocate(inst);
        self.blocks[block.0 as usize].push(id);
        id
    }

    /// Splits a block at a condition that must hold, and gives the part that follows.
    /// Phis may go on naming the block by its first part.
    pub fn stop_unless(&mut self, block: BlockId, condition: Operand, loc: Loc) -> BlockId {
        let [then, otherwise] = [0, 1].map(|offset| BlockId(self.blocks.len() as u32 + offset));
        self.blocks.extend([Vec::new(), Vec::new()]);
        self.push(block, Inst { op: Op::Branch { condition, then, otherwise }, loc, ..placeholder() });
        self.push(otherwise, Inst { op: Op::Unreachable, loc, ..placeholder() });
        self.continuations.insert(block, then);
        then
    }

    /// Makes every use of a reserved id a use of `value`.
    pub fn forward(&mut self, id: InstId, value: Operand) {
        self.forwarded[id.0 as usize] = Some(value);
    }

    pub fn add_slot(&mut self, slot: Slot) {
        self.slots.push(slot);
    }

    pub fn text(&mut self, text: &str) -> u32 {
        if let Some(&number) = self.text_numbers.get(text) {
            return number;
        }
        let number = self.texts.len() as u32;
        self.texts.push(text.to_owned());
        self.text_numbers.insert(text.to_owned(), number);
        number
    }

    /// Promotes the slots, leaves out unreachable blocks, and numbers what remains in order.
    /// `start` is where the function is declared.
    pub fn finish(mut self, scopes: Vec<Scope>, start: Loc) -> Body {
        self.name_last_parts();
        dispatch::thread_jumps(&mut self);
        let flow = Flow::new(self.blocks.iter().map(|block| self.terminator(block).distinct_successors()).collect());
        self.drop_unreachable(&flow);
        self.apply_forwards();
        promote::promote_slots(&mut self, &flow);
        self.apply_forwards();
        promote::drop_unused(&mut self);
        self.compact(scopes, start)
    }

    fn allocate(&mut self, inst: Inst) -> InstId {
        self.insts.push(inst);
        self.forwarded.push(None);
        InstId(self.insts.len() as u32 - 1)
    }

    fn op(&self, id: InstId) -> &Op {
        &self.insts[id.0 as usize].op
    }

    fn terminator(&self, block: &[InstId]) -> &Op {
        self.op(*block.last().expect("a block ends in a terminator"))
    }

    fn name_last_parts(&mut self) {
        for inst in self.insts.iter_mut().filter(|inst| matches!(inst.op, Op::Phi { .. })) {
            inst.op.rewrite_blocks(|mut block| {
                while let Some(&next) = self.continuations.get(&block) {
                    block = next;
                }
                block
            });
        }
    }

    fn drop_unreachable(&mut self, flow: &Flow) {
        for (index, block) in self.blocks.iter_mut().enumerate() {
            let here = BlockId(index as u32);
            if !flow.is_reachable(here) {
                block.clear();
            }
            for id in block {
                let Op::Phi { incoming } = &mut self.insts[id.0 as usize].op else { break };
                let mut kept = std::mem::take(incoming).into_vec();
                kept.retain(|&(from, _)| flow.is_reachable(from) && flow.successors(from).binary_search(&here).is_ok());
                kept.sort_by_key(|&(from, _)| from);
                kept.dedup_by_key(|&mut (from, _)| from);
                *incoming = kept.into();
            }
        }
    }

    fn apply_forwards(&mut self) {
        for id in self.blocks.iter().flatten() {
            self.insts[id.0 as usize].op.rewrite_operands(|operand| resolve(&self.forwarded, operand));
        }
    }

    fn compact(mut self, mut scopes: Vec<Scope>, start: Loc) -> Body {
        let mut inst_numbers = vec![None; self.insts.len()];
        for (number, id) in self.blocks.iter().flatten().enumerate() {
            inst_numbers[id.0 as usize] = Some(InstId(number as u32));
        }
        let mut blocks: Vec<Block> = Vec::new();
        let mut block_numbers = Vec::with_capacity(self.blocks.len());
        for block in &self.blocks {
            block_numbers.push(BlockId(blocks.len() as u32));
            if !block.is_empty() {
                let start = blocks.last().map_or(0, |last| last.end);
                blocks.push(Block { start, end: start + block.len() as u32 });
            }
        }
        let mut insts = Vec::with_capacity(blocks.last().map_or(0, |last| last.end as usize));
        for id in self.blocks.iter().flatten() {
            let mut inst = std::mem::replace(&mut self.insts[id.0 as usize], placeholder());
            inst.op.rewrite_blocks(|block| block_numbers[block.0 as usize]);
            inst.op.rewrite_operands(|operand| match operand {
                Operand::Inst(used) => match inst_numbers[used.0 as usize] {
                    Some(number) => Operand::Inst(number),
                    None => Operand::Unknown(self.insts[used.0 as usize].ty),
                },
                other => other,
            });
            insts.push(inst);
        }
        scopes.retain_mut(|scope| {
            let number = inst_numbers[scope.local.0 as usize];
            number.inspect(|&id| scope.local = id).is_some_and(|id| matches!(insts[id.0 as usize].op, Op::Local { .. }))
        });
        let mut body = Body { blocks, insts, texts: self.texts, scope_marks: Vec::new() };
        if !scopes.is_empty() {
            body.scope_marks = scopes::marks(&body, &scopes, start).unwrap_or_default();
        }
        body
    }
}

/// Ends, because in reachable code a value is defined before it is passed on.
fn resolve(forwarded: &[Option<Operand>], mut operand: Operand) -> Operand {
    while let Operand::Inst(id) = operand
        && let Some(next) = forwarded[id.0 as usize]
    {
        operand = next;
    }
    operand
}
