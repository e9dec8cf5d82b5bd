//! The order in which a body's blocks are evaluated: topological, with each loop as one item.

use catapult_ir::{BlockId, Body, Op, Operand};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

#[derive(Clone, Copy)]
pub(crate) enum Item {
    Block(u32),
    Loop(u32),
}

#[derive(Default)]
pub(crate) struct Loop {
    pub header: u32,
    pub parent: Option<u32>,
    pub depth: u32,
    pub items: Vec<Item>,
    /// Values that are made inside and used outside.
    pub live_out: Vec<u32>,
    /// The instructions of one pass, with inner loops unrolled.
    pub cost: u64,
}

impl Loop {
    /// How many iterations are followed exactly before the rest are summed up in one pass.
    pub fn exact_passes(&self) -> u32 {
        match self.cost {
            0..=400 => 2,
            401..=3000 => 1,
            _ => 0,
        }
    }
}

pub(crate) struct Layout {
    pub items: Vec<Item>,
    pub loops: Vec<Loop>,
    /// Reachable blocks in reverse postorder.
    pub order: Vec<u32>,
    /// Whether more than one edge leads to each block.
    pub is_join: Vec<bool>,
    innermost: Vec<Option<u32>>,
    /// The operands that each edge gives to the phis of its target.
    phi_operands: FxHashMap<(u32, u32), SmallVec<[Operand; 2]>>,
}

pub(crate) fn terminator(body: &Body, block: u32) -> &Op {
    &body.insts[body.blocks[block as usize].end as usize - 1].op
}

pub(crate) fn successors(op: &Op) -> SmallVec<[u32; 2]> {
    let targets: SmallVec<[BlockId; 2]> = match op {
        Op::Jump(target) => SmallVec::from_slice(&[*target]),
        Op::Branch { then, otherwise, .. } => SmallVec::from_buf([*then, *otherwise]),
        Op::AfterCall { normal, unwind } => SmallVec::from_buf([*normal, *unwind]),
        Op::Switch { cases, default, .. } => cases.iter().map(|case| case.1).chain([*default]).collect(),
        Op::JumpAny(targets) => SmallVec::from_slice(targets),
        _ => SmallVec::new(),
    };
    targets.iter().map(|target| target.0).collect()
}

impl Layout {
    pub fn new(body: &Body) -> Layout {
        let edges: Vec<_> = (0..body.blocks.len() as u32).map(|block| successors(terminator(body, block))).collect();
        let mut layout = Layout {
            items: Vec::new(),
            loops: Vec::new(),
            order: reverse_postorder(&edges),
            is_join: Vec::new(),
            innermost: vec![None; edges.len()],
            phi_operands: FxHashMap::default(),
        };
        layout.find_loops(&edges);
        layout.place_blocks(body);
        layout.index_phis(body);
        if !layout.loops.is_empty() {
            layout.find_live_out(body);
        }
        layout
    }

    pub fn contains(&self, outer: u32, block: u32) -> bool {
        let depth = self.loops[outer as usize].depth;
        self.enclosing(block).find(|&inner| self.loops[inner as usize].depth <= depth) == Some(outer)
    }

    pub fn phi_operands(&self, from: u32, to: u32) -> &[Operand] {
        self.phi_operands.get(&(from, to)).map_or(&[], |operands| operands)
    }

    fn enclosing(&self, block: u32) -> impl Iterator<Item = u32> {
        std::iter::successors(self.innermost[block as usize], |&inner| self.loops[inner as usize].parent)
    }

    /// A loop is what reaches a retreating edge without coming before its target. That also covers
    /// irreducible loops, whose side entries become part of them.
    fn find_loops(&mut self, edges: &[SmallVec<[u32; 2]>]) {
        let mut rank = vec![0; edges.len()];
        let mut predecessors = vec![SmallVec::<[u32; 2]>::new(); edges.len()];
        for (position, &block) in self.order.iter().enumerate() {
            rank[block as usize] = position;
            for &target in &edges[block as usize] {
                predecessors[target as usize].push(block);
            }
        }
        self.is_join = predecessors.iter().map(|sources| sources.len() > 1).collect();
        for &header in self.order.iter().rev() {
            let is_late = |block: &u32| rank[*block as usize] >= rank[header as usize];
            let mut pending: Vec<u32> = predecessors[header as usize].iter().copied().filter(is_late).collect();
            if pending.is_empty() {
                continue;
            }
            let id = self.loops.len() as u32;
            self.loops.push(Loop { header, ..Loop::default() });
            self.innermost[header as usize] = Some(id);
            let mut entries = SmallVec::<[u32; 2]>::new();
            while let Some(block) = pending.pop() {
                let outermost =
                    std::iter::successors(self.innermost[block as usize], |&inner| self.loops[inner as usize].parent);
                let representative = match outermost.last() {
                    Some(known) if known == id => continue,
                    Some(inner) => {
                        self.loops[inner as usize].parent = Some(id);
                        self.loops[inner as usize].header
                    }
                    None => {
                        self.innermost[block as usize] = Some(id);
                        block
                    }
                };
                for &source in &predecessors[representative as usize] {
                    if is_late(&source) { pending.push(source) } else { entries.push(source) }
                }
            }
            predecessors[header as usize].extend(entries);
        }
        for id in (0..self.loops.len()).rev() {
            self.loops[id].depth = self.loops[id].parent.map_or(0, |parent| self.loops[parent as usize].depth + 1);
        }
    }

    fn place_blocks(&mut self, body: &Body) {
        for &block in &self.order {
            let Some(id) = self.innermost[block as usize] else {
                self.items.push(Item::Block(block));
                continue;
            };
            let range = body.blocks[block as usize];
            let inner = &mut self.loops[id as usize];
            inner.items.push(Item::Block(block));
            inner.cost += u64::from(range.end - range.start);
            match inner.parent {
                _ if inner.header != block => {}
                Some(parent) => self.loops[parent as usize].items.push(Item::Loop(id)),
                None => self.items.push(Item::Loop(id)),
            }
        }
        for id in 0..self.loops.len() {
            let inner = &self.loops[id];
            let cost = inner.cost * u64::from(inner.exact_passes() + 1);
            if let Some(parent) = inner.parent {
                self.loops[parent as usize].cost += cost;
            }
        }
    }

    fn index_phis(&mut self, body: &Body) {
        for &block in &self.order {
            let range = body.blocks[block as usize];
            for (position, inst) in body.insts[range.start as usize..].iter().enumerate() {
                let Op::Phi { incoming } = &inst.op else { break };
                for &(from, operand) in incoming {
                    let operands = self.phi_operands.entry((from.0, block)).or_default();
                    operands.resize(position, Operand::Unknown(inst.ty));
                    operands.push(operand);
                }
            }
        }
    }

    fn find_live_out(&mut self, body: &Body) {
        let mut block_of = vec![0; body.insts.len()];
        for (block, range) in (0..).zip(&body.blocks) {
            block_of[range.start as usize..range.end as usize].fill(block);
        }
        let mut found = Vec::new();
        let mut note = |operand: Operand, user: u32| {
            let Operand::Inst(value) = operand else { return };
            let left = self.enclosing(block_of[value.0 as usize]).take_while(|&id| !self.contains(id, user));
            found.extend(left.map(|id| (id, value.0)));
        };
        for (inst, &block) in body.insts.iter().zip(&block_of) {
            match &inst.op {
                Op::Phi { incoming } => incoming.iter().for_each(|&(from, operand)| note(operand, from.0)),
                op => op.visit_operands(|operand| note(operand, block)),
            }
        }
        found.sort_unstable();
        found.dedup();
        for (id, value) in found {
            self.loops[id as usize].live_out.push(value);
        }
    }
}

fn reverse_postorder(edges: &[SmallVec<[u32; 2]>]) -> Vec<u32> {
    let mut seen = vec![false; edges.len()];
    let mut order = Vec::with_capacity(edges.len());
    let mut stack = vec![(0, edges[0].len())];
    seen[0] = true;
    // Successors are visited last to first, so that the result follows the source.
    while let Some((block, left)) = stack.last_mut() {
        if *left == 0 {
            order.push(*block);
            stack.pop();
            continue;
        }
        *left -= 1;
        let next = edges[*block as usize][*left];
        if !std::mem::replace(&mut seen[next as usize], true) {
            stack.push((next, edges[next as usize].len()));
        }
    }
    order.reverse();
    order
}
