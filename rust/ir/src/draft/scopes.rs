//! Finds where control enters and leaves the scopes of locals.
//!
//! Only optimized builds have lifetime markers. So a scope is a stretch of source, and control leaves it
//! where a step inside that stretch is followed by a step outside.

use crate::{Body, InstId, Loc, Op, Operand, ScopeMark};
use rustc_hash::{FxHashMap, FxHashSet};

/// A function that needs more visits than this for each of its instructions gets no marks.
const VISITS_PER_INST: usize = 256;

/// The stretch of source in which an [`Op::Local`] lives.
#[derive(Clone, Copy, Debug)]
pub struct Scope {
    pub local: InstId,
    pub begin: Loc,
    pub end: Loc,
}

/// The instructions that can use a pointer and stand in the function's own text, and which follows which.
struct Steps {
    by_place: Vec<((u32, u32), u32)>,
    next: Vec<Vec<u32>>,
    /// `None` is the function's entry.
    previous: Vec<Vec<Option<u32>>>,
}

fn place(loc: Loc) -> (u32, u32) {
    (loc.line, loc.column)
}

impl Steps {
    fn find(body: &Body, start: Loc, budget: &mut usize) -> Option<Self> {
        // A default member initializer stands in its class, above the function that runs it.
        let is_step = |&index: &u32| {
            let inst = &body.insts[index as usize];
            let uses_memory = matches!(inst.op, Op::Load { .. } | Op::Store { .. } | Op::Copy { .. } | Op::Fill { .. });
            (uses_memory || matches!(inst.op, Op::Call(_) | Op::ReturnStatement { .. }))
                && inst.loc.file == start.file
                && inst.loc.line >= start.line.max(1)
        };
        let in_block: Vec<Vec<u32>> =
            body.blocks.iter().map(|block| (block.start..block.end).filter(is_step).collect()).collect();
        let successors = |block: usize| body.insts[body.blocks[block].end as usize - 1].op.distinct_successors();
        let count = body.insts.len();
        let mut steps =
            Steps { by_place: Vec::new(), next: vec![Vec::new(); count], previous: vec![Vec::new(); count] };
        let mut exits = vec![(None, vec![crate::BlockId(0)])];
        for (block, own) in in_block.iter().enumerate() {
            own.windows(2).for_each(|pair| steps.link(Some(pair[0]), pair[1]));
            exits.extend(own.last().map(|&last| (Some(last), successors(block))));
            steps.by_place.extend(own.iter().map(|&index| (place(body.insts[index as usize].loc), index)));
        }
        for (from, mut pending) in exits {
            let mut seen = FxHashSet::default();
            while let Some(block) = pending.pop() {
                *budget = budget.checked_sub(1)?;
                match in_block[block.0 as usize].first() {
                    _ if !seen.insert(block) => {}
                    Some(&first) => steps.link(from, first),
                    None => pending.extend(successors(block.0 as usize)),
                }
            }
        }
        steps.by_place.sort_unstable();
        Some(steps)
    }

    fn link(&mut self, from: Option<u32>, to: u32) {
        self.previous[to as usize].push(from);
        if let Some(from) = from {
            self.next[from as usize].push(to);
        }
    }

    fn within(&self, scope: &Scope) -> impl Iterator<Item = u32> {
        let first = self.by_place.partition_point(|&(at, _)| at < place(scope.begin));
        self.by_place[first..].iter().take_while(|&&(at, _)| at <= place(scope.end)).map(|&(_, index)| index)
    }
}

/// For each local, the instructions that name it or a part of it. They are in its scope wherever they stand.
fn direct_users(body: &Body) -> FxHashMap<InstId, Vec<u32>> {
    let mut roots: Vec<Option<InstId>> = vec![None; body.insts.len()];
    let mut users: FxHashMap<InstId, Vec<u32>> = FxHashMap::default();
    for (index, inst) in (0..).zip(&body.insts) {
        let root = |operand| if let Operand::Inst(id) = operand { roots[id.0 as usize] } else { None };
        inst.op.visit_operands(|operand| {
            root(operand).into_iter().for_each(|local| users.entry(local).or_default().push(index))
        });
        roots[index as usize] = match inst.op {
            Op::Local { .. } => Some(InstId(index)),
            Op::Offset { base, .. } => root(base),
            _ => None,
        };
    }
    users
}

/// `start` is where the function is declared.
pub(super) fn marks(body: &Body, scopes: &[Scope], start: Loc) -> Option<Vec<ScopeMark>> {
    let mut budget = body.insts.len() * VISITS_PER_INST;
    let (steps, users) = (Steps::find(body, start, &mut budget)?, direct_users(body));
    let mut marks = Vec::new();
    for scope in scopes.iter().filter(|scope| scope.begin.file == start.file && scope.end.file == start.file) {
        let direct = users.get(&scope.local).into_iter().flatten().copied();
        let inside: FxHashSet<u32> = steps.within(scope).chain(direct).collect();
        budget = budget.checked_sub(inside.len())?;
        let mark = |before, is_end| {
            let loc = if is_end { scope.end } else { scope.begin };
            ScopeMark { before: InstId(before), local: scope.local, is_end, loc }
        };
        let count = marks.len();
        let after = inside.iter().flat_map(|&step| &steps.next[step as usize]);
        marks.extend(after.filter(|next| !inside.contains(next)).map(|&next| mark(next, true)));
        if marks.len() > count {
            let is_outside = |from: &Option<u32>| from.is_none_or(|from| !inside.contains(&from));
            let entries = inside.iter().filter(|&&step| steps.previous[step as usize].iter().any(is_outside));
            marks.extend(entries.map(|&step| mark(step, false)));
        }
    }
    marks.sort_unstable_by_key(|mark| (mark.before, mark.local));
    marks.dedup();
    Some(marks)
}
