//! Where the pointers of one body come from and go to, regardless of order and conditions.

use crate::cfg::successors;
use catapult_ir::{BinaryOp, BlockId, Body, Call, Function, InstId, Op, Operand, Predicate, Type};
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

/// How many instructions are searched for a way to the function's end.
const LONGEST_SEARCH: u32 = 4000;

/// The values that are copies of each other, or point into one object.
#[derive(Default)]
pub(super) struct Pointer {
    pub params: SmallVec<[u32; 1]>,
    /// The calls whose result it may be.
    pub calls: SmallVec<[InstId; 1]>,
    pub may_be_null: bool,
    /// It may be read from memory, or be the address of a variable.
    pub has_other_source: bool,
    pub is_stored: bool,
    pub is_returned: bool,
    /// Each call that it is given to, and as which argument.
    pub passed: SmallVec<[(InstId, u32); 2]>,
}

pub(super) struct Flows<'a> {
    pub body: &'a Body,
    pub params: u32,
    /// A union-find forest over the parameters and then the instructions, flattened once it is built.
    parents: Vec<u32>,
    /// By their roots: those that may be a parameter or the result of a call.
    pub pointers: FxHashMap<u32, Pointer>,
}

impl<'a> Flows<'a> {
    /// `returned_argument` says which argument a call gives back, as `memcpy` does.
    pub fn new(function: &Function, body: &'a Body, returned_argument: impl Fn(&Call) -> Option<u32>) -> Self {
        let params = function.params.len() as u32;
        let parents = (0..params + body.insts.len() as u32).collect();
        let mut flows = Flows { body, params, parents, pointers: FxHashMap::default() };
        let mut origins = Vec::new();
        for (id, inst) in (0..).map(InstId).zip(&body.insts) {
            let mut copies = SmallVec::<[Operand; 2]>::new();
            match &inst.op {
                Op::Cast { value, .. } => copies.push(*value),
                _ if inst.ty != Type::Pointer => {}
                Op::Assign { value, .. } | Op::Offset { base: value, .. } => copies.push(*value),
                Op::Select { then, otherwise, .. } => copies.extend([*then, *otherwise]),
                Op::Phi { incoming } => copies.extend(incoming.iter().map(|arm| arm.1)),
                Op::Call(call) => match returned_argument(call).and_then(|index| call.args.get(index as usize)) {
                    Some(argument) => copies.push(argument.value),
                    None => origins.push((id, Operand::Inst(id))),
                },
                Op::Uninit => {}
                _ => origins.push((id, Operand::Unknown(Type::Pointer))),
            }
            for operand in copies {
                match flows.node(operand) {
                    Some(node) => flows.unite(node, params + id.0),
                    None => origins.push((id, operand)),
                }
            }
        }
        for node in 0..flows.parents.len() {
            flows.parents[node] = flows.parents[flows.parents[node] as usize];
        }
        flows.note_origins(function, &origins);
        (0..).map(InstId).zip(&body.insts).for_each(|(id, inst)| flows.note_uses(id, &inst.op));
        flows
    }

    fn node(&self, operand: Operand) -> Option<u32> {
        match operand {
            Operand::Param(index) => Some(index),
            Operand::Inst(id) => Some(self.params + id.0),
            _ => None,
        }
    }

    /// A parent is always the smaller, so one pass upwards flattens the forest.
    fn unite(&mut self, first: u32, second: u32) {
        let [first, second] = [first, second].map(|mut node| {
            while self.parents[node as usize] != node {
                let above = self.parents[self.parents[node as usize] as usize];
                (self.parents[node as usize], node) = (above, above);
            }
            node
        });
        self.parents[first.max(second) as usize] = first.min(second);
    }

    pub fn root(&self, operand: Operand) -> Option<u32> {
        self.parents.get(self.node(operand)? as usize).copied()
    }

    fn pointer(&mut self, operand: Operand) -> Option<&mut Pointer> {
        self.pointers.get_mut(&self.root(operand)?)
    }

    fn note_origins(&mut self, function: &Function, origins: &[(InstId, Operand)]) {
        for (index, _) in (0..).zip(&function.params).filter(|(_, param)| param.ty == Type::Pointer) {
            self.pointers.entry(self.parents[index as usize]).or_default().params.push(index);
        }
        for &(id, _) in origins.iter().filter(|origin| matches!(origin.1, Operand::Inst(_))) {
            self.pointers.entry(self.parents[(self.params + id.0) as usize]).or_default().calls.push(id);
        }
        for &(id, origin) in origins {
            match (origin, self.pointer(Operand::Inst(id))) {
                (Operand::Inst(_), _) | (_, None) => {}
                (Operand::Constant { value: 0, .. }, Some(pointer)) => pointer.may_be_null = true,
                (_, Some(pointer)) => pointer.has_other_source = true,
            }
        }
    }

    fn note_uses(&mut self, id: InstId, op: &Op) {
        let is_pointer = self.body.inst(id).ty == Type::Pointer;
        let store =
            |flows: &mut Self, value| flows.pointer(value).into_iter().for_each(|pointer| pointer.is_stored = true);
        match op {
            Op::Store { address, value, .. } if self.root(*address) != self.root(*value) => store(self, *value),
            Op::Return(Some(value)) => self.pointer(*value).into_iter().for_each(|pointer| pointer.is_returned = true),
            Op::Call(call) => {
                for (index, argument) in (0..).zip(&call.args) {
                    self.pointer(argument.value).into_iter().for_each(|pointer| pointer.passed.push((id, index)));
                }
            }
            // The distance between two pointers is neither of them.
            Op::Binary { op: BinaryOp::Sub, right: Operand::Inst(_), .. } => {}
            Op::Binary { .. } | Op::Insert { .. } | Op::Opaque { .. } => {
                op.visit_operands(|operand| store(self, operand))
            }
            Op::Assign { .. } | Op::Phi { .. } | Op::Select { .. } if !is_pointer => {
                op.visit_operands(|operand| store(self, operand))
            }
            _ => {}
        }
    }

    /// Whether the function can return from `start` on without running an instruction that `stops` it, if the tests
    /// of the pointer with this root find it null, or not. `None` if the search is too long.
    pub fn can_return(
        &self,
        start: InstId,
        (root, is_null): (u32, bool),
        stops: impl Fn(InstId) -> bool,
    ) -> Option<bool> {
        let first = self.body.block_of(start);
        let (mut pending, mut seen, mut steps) = (vec![(first, start.0)], FxHashSet::default(), 0);
        while let Some((block, from)) = pending.pop() {
            let end = self.body.blocks[block.0 as usize].end;
            steps += end - from;
            (steps <= LONGEST_SEARCH).then_some(())?;
            if (from..end).map(InstId).any(&stops) {
                continue;
            }
            let next = match self.body.terminator(block) {
                Op::Return(_) => return Some(true),
                last => self
                    .after_null_test(last, root, is_null)
                    .map_or_else(|| successors(last), |only| SmallVec::from_slice(&[only])),
            };
            pending.extend(
                next.into_iter()
                    .filter(|&next| seen.insert(next))
                    .map(|next| (next, self.body.blocks[next.0 as usize].start)),
            );
        }
        Some(false)
    }

    fn after_null_test(&self, last: &Op, root: u32, is_null: bool) -> Option<BlockId> {
        let Op::Branch { condition: Operand::Inst(test), then, otherwise } = *last else { return None };
        let Op::Compare { predicate, left, right: Operand::Constant { value: 0, ty: Type::Pointer } } =
            self.body.inst(test).op
        else {
            return None;
        };
        (self.root(left) == Some(root)).then_some(if (predicate == Predicate::Eq) == is_null {
            then
        } else {
            otherwise
        })
    }
}
