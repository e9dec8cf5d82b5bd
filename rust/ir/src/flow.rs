//! Reachability and dominance of blocks, without recursion.

use crate::BlockId;

const UNREACHABLE: u32 = u32::MAX;

pub struct Flow {
    successors: Vec<Vec<BlockId>>,
    /// Only reachable ones, latest in reverse postorder first.
    predecessors: Vec<Vec<BlockId>>,
    dominators: Vec<BlockId>,
    preorder: Vec<BlockId>,
    /// Each block's place in `preorder`, and how many blocks it dominates.
    subtrees: Vec<(u32, u32)>,
}

impl Flow {
    pub fn of(body: &crate::Body) -> Self {
        Self::new(body.block_ids().map(|block| body.terminator(block).distinct_successors()).collect())
    }

    /// Takes each block's successors, sorted and distinct. Block 0 is the entry.
    pub fn new(successors: Vec<Vec<BlockId>>) -> Self {
        let postorder = postorder(successors.len(), |block| &successors[block.0 as usize]);
        let mut predecessors = vec![Vec::new(); successors.len()];
        for &block in &postorder {
            successors[block.0 as usize].iter().for_each(|next| predecessors[next.0 as usize].push(block));
        }
        let dominators = immediate_dominators(&postorder, &predecessors);

        let mut subtrees = vec![(UNREACHABLE, 1); successors.len()];
        let below_entry = &postorder[..postorder.len() - 1];
        for block in below_entry {
            subtrees[dominators[block.0 as usize].0 as usize].1 += subtrees[block.0 as usize].1;
        }
        let mut preorder = vec![BlockId(0); postorder.len()];
        let mut next_child = vec![1; successors.len()];
        subtrees[0].0 = 0;
        for &block in below_entry.iter().rev() {
            let (index, parent) = (block.0 as usize, dominators[block.0 as usize].0 as usize);
            let place = next_child[parent];
            next_child[parent] += subtrees[index].1;
            next_child[index] = place + 1;
            subtrees[index].0 = place;
            preorder[place as usize] = block;
        }
        Flow { successors, predecessors, dominators, preorder, subtrees }
    }

    pub fn is_reachable(&self, block: BlockId) -> bool {
        self.subtrees[block.0 as usize].0 != UNREACHABLE
    }

    pub fn successors(&self, block: BlockId) -> &[BlockId] {
        &self.successors[block.0 as usize]
    }

    pub fn predecessors(&self, block: BlockId) -> &[BlockId] {
        &self.predecessors[block.0 as usize]
    }

    pub fn dominator_preorder(&self) -> &[BlockId] {
        &self.preorder
    }

    /// Both blocks must be reachable.
    pub fn strictly_dominates(&self, above: BlockId, below: BlockId) -> bool {
        let (start, size) = self.subtrees[above.0 as usize];
        (start + 1..start + size).contains(&self.subtrees[below.0 as usize].0)
    }

    pub fn frontiers(&self) -> Vec<Vec<BlockId>> {
        let mut frontiers = vec![Vec::new(); self.successors.len()];
        for &join in &self.preorder {
            for &predecessor in self.predecessors(join) {
                let mut runner = predecessor;
                while runner != self.dominators[join.0 as usize] && frontiers[runner.0 as usize].last() != Some(&join) {
                    frontiers[runner.0 as usize].push(join);
                    runner = self.dominators[runner.0 as usize];
                }
            }
        }
        frontiers
    }
}

/// The blocks that the entry reaches. Successors are visited last to first, so that the reverse follows the source.
pub fn postorder<'s>(count: usize, successors: impl Fn(BlockId) -> &'s [BlockId]) -> Vec<BlockId> {
    let mut order = Vec::with_capacity(count);
    let mut is_seen = vec![false; count];
    is_seen[0] = true;
    let mut path = vec![(BlockId(0), successors(BlockId(0)).iter())];
    while let Some((block, rest)) = path.last_mut() {
        match rest.rfind(|next| !is_seen[next.0 as usize]) {
            Some(&next) => {
                is_seen[next.0 as usize] = true;
                path.push((next, successors(next).iter()));
            }
            None => {
                order.push(*block);
                path.pop();
            }
        }
    }
    order
}

/// Cooper, Harvey and Kennedy's iteration. Meeting the deepest predecessors first keeps a join of
/// thousands of early exits linear.
fn immediate_dominators(postorder: &[BlockId], predecessors: &[Vec<BlockId>]) -> Vec<BlockId> {
    let unset = BlockId(UNREACHABLE);
    let mut ranks = vec![0; predecessors.len()];
    postorder.iter().enumerate().for_each(|(rank, block)| ranks[block.0 as usize] = rank);
    let mut dominators = vec![unset; predecessors.len()];
    dominators[0] = BlockId(0);
    let mut has_changed = true;
    while std::mem::take(&mut has_changed) {
        for block in postorder.iter().rev().skip(1) {
            let known =
                predecessors[block.0 as usize].iter().copied().filter(|from| dominators[from.0 as usize] != unset);
            let common = known.reduce(|mut first, mut second| {
                while first != second {
                    let is_first_lower = ranks[first.0 as usize] < ranks[second.0 as usize];
                    let lower = if is_first_lower { &mut first } else { &mut second };
                    *lower = dominators[lower.0 as usize];
                }
                first
            });
            let common = common.expect("a predecessor comes earlier in reverse postorder");
            has_changed |= std::mem::replace(&mut dominators[block.0 as usize], common) != common;
        }
    }
    dominators
}
