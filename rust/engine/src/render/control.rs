//! How control gets from one instruction of a function to another.

use super::site::Site;
use crate::draft::Outcome;
use catapult_ir::{BlockId, InstId, Op};

/// A test, and the way that it goes.
pub type Way<'a> = (Site<'a>, Outcome);

impl<'a> Site<'a> {
    pub fn block(self) -> BlockId {
        self.body.block_of(InstId(self.index))
    }

    pub fn terminator(self, block: BlockId) -> Site<'a> {
        self.at(self.body.blocks[block.0 as usize].end - 1)
    }

    pub fn successors(self) -> Vec<BlockId> {
        catapult_graph::successors(self.op()).into_vec()
    }

    /// Where this terminator goes with that outcome.
    pub fn target(self, outcome: Outcome) -> Option<BlockId> {
        match (self.op(), outcome) {
            (Op::Branch { then, otherwise, .. }, Outcome::Holds(holds)) => Some(if holds { *then } else { *otherwise }),
            (Op::Switch { cases, default, .. }, Outcome::Case(number)) => {
                let mut cases = cases.iter().filter(|case| Some(self.case_number(case.0)) == number);
                Some(cases.next().map_or(*default, |case| case.1))
            }
            _ => None,
        }
    }

    /// The outcome by which this terminator goes to `target`, if it is a test.
    pub fn outcome_for(self, target: BlockId) -> Option<Outcome> {
        match self.op() {
            Op::Branch { then, .. } => Some(Outcome::Holds(*then == target)),
            Op::Switch { default, .. } if *default == target => Some(Outcome::Case(None)),
            Op::Switch { cases, .. } => {
                cases.iter().find(|case| case.1 == target).map(|case| Outcome::Case(Some(self.case_number(case.0))))
            }
            _ => None,
        }
    }

    /// The facts hold a case's bits, and -1 is not to be told as 4294967295.
    fn case_number(self, bits: u64) -> i64 {
        let Op::Switch { value, .. } = *self.op() else { return bits as i64 };
        super::condition::signed(self.body.type_of(value, self.params()), bits)
    }

    /// For each block, whether it is one of `starts` or can run after one.
    pub fn reachable_from(self, mut starts: Vec<BlockId>) -> Vec<bool> {
        let mut is_reached = vec![false; self.body.blocks.len()];
        while let Some(block) = starts.pop() {
            if !std::mem::replace(&mut is_reached[block.0 as usize], true) {
                starts.extend(self.terminator(block).successors());
            }
        }
        is_reached
    }

    /// For each block, whether it is one of `ends` or can run before one.
    pub fn leading_to(self, mut ends: Vec<BlockId>) -> Vec<bool> {
        let (predecessors, mut leads) = (self.predecessors(), vec![false; self.body.blocks.len()]);
        while let Some(block) = ends.pop() {
            if !std::mem::replace(&mut leads[block.0 as usize], true) {
                ends.extend(&predecessors[block.0 as usize]);
            }
        }
        leads
    }

    fn predecessors(self) -> Vec<Vec<BlockId>> {
        let mut predecessors = vec![Vec::new(); self.body.blocks.len()];
        for block in (0..self.body.blocks.len() as u32).map(BlockId) {
            for next in self.terminator(block).successors() {
                let known: &mut Vec<BlockId> = &mut predecessors[next.0 as usize];
                known.extend((known.last() != Some(&block)).then_some(block));
            }
        }
        predecessors
    }

    /// Whether `later`, in the same function, can run after this.
    pub fn may_precede(self, later: Site) -> bool {
        let (block, other) = (self.block(), later.block());
        block == other && self.index < later.index
            || self.reachable_from(self.terminator(block).successors())[other.0 as usize]
    }

    /// The tests that decide whether control gets here, each with the way that it has to go. There are several after
    /// `if (a || b)`, or at a label.
    pub fn ways_here(self) -> Vec<Way<'a>> {
        let (here, predecessors) = (self.block(), self.predecessors());
        let blocks = || (0..self.body.blocks.len() as u32).map(BlockId);
        // The blocks from which the function can return without coming here. Exceptions and aborts do not count.
        let mut may_miss = vec![false; self.body.blocks.len()];
        let mut pending: Vec<BlockId> =
            blocks().filter(|&block| matches!(self.terminator(block).op(), Op::Return(_))).collect();
        while let Some(block) = pending.pop() {
            if block != here && !std::mem::replace(&mut may_miss[block.0 as usize], true) {
                pending.extend(&predecessors[block.0 as usize]);
            }
        }
        let leads_here = self.leading_to(vec![here]);
        let tests = blocks().filter(|block| may_miss[block.0 as usize]).map(|block| self.terminator(block));
        let ways = |test: Site<'a>| {
            let mut sure = test.successors();
            sure.retain(|next| leads_here[next.0 as usize] && !may_miss[next.0 as usize]);
            sure.dedup();
            sure.into_iter().filter_map(move |next| Some((test, test.outcome_for(next)?)))
        };
        tests.flat_map(ways).collect()
    }
}
