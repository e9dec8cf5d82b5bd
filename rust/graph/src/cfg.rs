//! The order in which a body's blocks are evaluated: topological, with each loop as one item.

use crate::table::{Id, Table};
use catapult_ir::{BlockId, Body, InstId, Op, Operand};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

#[derive(Clone, Copy)]
pub(crate) enum Item {
    Block(BlockId),
    Loop(LoopId),
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct LoopId(u32);

impl Id for LoopId {
    fn position(self) -> usize {
        self.0 as usize
    }
}

type Edges = Table<BlockId, SmallVec<[BlockId; 2]>>;

pub(crate) struct Loop {
    pub header: BlockId,
    pub parent: Option<LoopId>,
    pub depth: u32,
    pub items: Vec<Item>,
    /// Values that are made inside and used outside.
    pub live_out: Vec<InstId>,
    /// The instructions of one pass, with inner loops unrolled.
    pub cost: u64,
}

/// How closely a body is followed.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Detail {
    Full,
    /// For a second try at a function that is over its budget.
    Coarse,
}

impl Loop {
    /// How many iterations are followed exactly before the rest are summed up in one pass.
    pub fn exact_passes(&self, detail: Detail) -> u32 {
        match self.cost {
            _ if detail == Detail::Coarse => 0,
            0..=400 => 2,
            401..=3000 => 1,
            _ => 0,
        }
    }
}

pub(crate) struct Cfg {
    pub detail: Detail,
    pub items: Vec<Item>,
    pub loops: Table<LoopId, Loop>,
    /// Reachable blocks in reverse postorder.
    pub order: Vec<BlockId>,
    /// Whether more than one edge leads to each block.
    pub is_join: Table<BlockId, bool>,
    innermost: Table<BlockId, Option<LoopId>>,
    /// The operands that each edge gives to the phis of its target.
    phi_operands: FxHashMap<(BlockId, BlockId), SmallVec<[Operand; 2]>>,
}

/// The blocks that a terminator can lead to.
pub fn successors(op: &Op) -> SmallVec<[BlockId; 2]> {
    match op {
        Op::Jump(target) => SmallVec::from_slice(&[*target]),
        Op::Branch { then, otherwise, .. } => SmallVec::from_buf([*then, *otherwise]),
        Op::AfterCall { normal, unwind } => SmallVec::from_buf([*normal, *unwind]),
        Op::Switch { cases, default, .. } => cases.iter().map(|case| case.1).chain([*default]).collect(),
        Op::JumpAny(targets) => SmallVec::from_slice(targets),
        _ => SmallVec::new(),
    }
}

impl Cfg {
    pub fn new(body: &Body, detail: Detail) -> Cfg {
        let edges: Edges = body.block_ids().map(|block| successors(body.terminator(block))).collect();
        let mut cfg = Cfg {
            detail,
            items: Vec::new(),
            loops: Table::from_iter([]),
            order: reverse_postorder(&edges),
            is_join: Table::from_iter([]),
            innermost: Table::filled(None, edges.len()),
            phi_operands: FxHashMap::default(),
        };
        cfg.find_loops(&edges);
        cfg.place_blocks(body);
        cfg.index_phis(body);
        if cfg.loops.len() > 0 {
            cfg.find_live_out(body);
        }
        cfg
    }

    pub fn contains(&self, outer: LoopId, block: BlockId) -> bool {
        let depth = self.loops[outer].depth;
        self.enclosing(block).find(|&inner| self.loops[inner].depth <= depth) == Some(outer)
    }

    /// The header of the innermost loop around a block.
    pub fn header_around(&self, block: BlockId) -> Option<BlockId> {
        self.innermost[block].map(|id| self.loops[id].header)
    }

    pub fn phi_operands(&self, from: BlockId, to: BlockId) -> &[Operand] {
        self.phi_operands.get(&(from, to)).map_or(&[], |operands| operands)
    }

    fn enclosing(&self, block: BlockId) -> impl Iterator<Item = LoopId> {
        std::iter::successors(self.innermost[block], |&inner| self.loops[inner].parent)
    }

    /// A loop is what reaches a retreating edge without coming before its target. That also covers
    /// irreducible loops, whose side entries become part of them.
    fn find_loops(&mut self, edges: &Edges) {
        let mut rank = Table::filled(0, edges.len());
        let mut predecessors = Edges::filled(SmallVec::new(), edges.len());
        for (position, &block) in self.order.iter().enumerate() {
            rank[block] = position;
            for &target in &edges[block] {
                predecessors[target].push(block);
            }
        }
        self.is_join = (0..edges.len() as u32).map(|block| predecessors[BlockId(block)].len() > 1).collect();
        for &header in self.order.iter().rev() {
            let is_late = |block: &BlockId| rank[*block] >= rank[header];
            let mut pending: Vec<BlockId> = predecessors[header].iter().copied().filter(is_late).collect();
            if pending.is_empty() {
                continue;
            }
            let id = LoopId(self.loops.len() as u32);
            self.loops.push(Loop { header, parent: None, depth: 0, items: Vec::new(), live_out: Vec::new(), cost: 0 });
            self.innermost[header] = Some(id);
            let mut entries = SmallVec::<[BlockId; 2]>::new();
            while let Some(block) = pending.pop() {
                let representative = match self.enclosing(block).last() {
                    Some(known) if known == id => continue,
                    Some(inner) => {
                        self.loops[inner].parent = Some(id);
                        self.loops[inner].header
                    }
                    None => {
                        self.innermost[block] = Some(id);
                        block
                    }
                };
                for &source in &predecessors[representative] {
                    if is_late(&source) { pending.push(source) } else { entries.push(source) }
                }
            }
            predecessors[header].extend(entries);
        }
        for id in (0..self.loops.len() as u32).map(LoopId).rev() {
            self.loops[id].depth = self.loops[id].parent.map_or(0, |parent| self.loops[parent].depth + 1);
        }
    }

    fn place_blocks(&mut self, body: &Body) {
        for &block in &self.order {
            let Some(id) = self.innermost[block] else {
                self.items.push(Item::Block(block));
                continue;
            };
            let inner = &mut self.loops[id];
            inner.items.push(Item::Block(block));
            inner.cost += body.insts_of(block).len() as u64;
            match inner.parent {
                _ if inner.header != block => {}
                Some(parent) => self.loops[parent].items.push(Item::Loop(id)),
                None => self.items.push(Item::Loop(id)),
            }
        }
        for id in (0..self.loops.len() as u32).map(LoopId) {
            let inner = &self.loops[id];
            let cost = inner.cost * u64::from(inner.exact_passes(self.detail) + 1);
            if let Some(parent) = inner.parent {
                self.loops[parent].cost += cost;
            }
        }
    }

    fn index_phis(&mut self, body: &Body) {
        for &block in &self.order {
            for (position, inst) in body.insts_of(block).iter().enumerate() {
                let Op::Phi { incoming } = &inst.op else { break };
                for &(from, operand) in incoming {
                    let operands = self.phi_operands.entry((from, block)).or_default();
                    operands.resize(position, Operand::Unknown(inst.ty));
                    operands.push(operand);
                }
            }
        }
    }

    fn find_live_out(&mut self, body: &Body) {
        let mut block_of = vec![BlockId(0); body.insts.len()];
        for (block, range) in body.block_ids().zip(&body.blocks) {
            block_of[range.start as usize..range.end as usize].fill(block);
        }
        let mut found = Vec::new();
        let mut note = |operand: Operand, user: BlockId| {
            let Operand::Inst(value) = operand else { return };
            let left = self.enclosing(block_of[value.0 as usize]).take_while(|&id| !self.contains(id, user));
            found.extend(left.map(|id| (id, value)));
        };
        for (inst, &block) in body.insts.iter().zip(&block_of) {
            match &inst.op {
                Op::Phi { incoming } => incoming.iter().for_each(|&(from, operand)| note(operand, from)),
                op => op.visit_operands(|operand| note(operand, block)),
            }
        }
        found.sort_unstable();
        found.dedup();
        for (id, value) in found {
            self.loops[id].live_out.push(value);
        }
    }
}

fn reverse_postorder(edges: &Edges) -> Vec<BlockId> {
    let mut order = catapult_ir::postorder(edges.len(), |block| &edges[block]);
    order.reverse();
    order
}
