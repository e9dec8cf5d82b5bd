//! The operands and successors of an operation, and the type and source of an operand.

use crate::references::{self, Reference};
use crate::{BlockId, Body, Op, Operand, Param, Type};

impl Body {
    /// Chains of copies and merges are followed this far, because damaged facts may hold a cycle.
    pub const LONGEST_CHAIN: usize = 64;

    /// `params` are those of the function that has this body.
    #[inline]
    pub fn type_of(&self, operand: Operand, params: &[Param]) -> Type {
        match operand {
            Operand::Inst(id) => self.insts[id.0 as usize].ty,
            Operand::Param(index) => params[index as usize].ty,
            Operand::Constant { ty, .. } | Operand::Unknown(ty) => ty,
            Operand::Address { .. } => Type::Pointer,
        }
    }

    /// Goes back from `value` for as long as `step` picks an operand of its definition.
    pub fn follow(&self, mut value: Operand, step: impl Fn(&Op) -> Option<Operand>) -> Operand {
        for _ in 0..Self::LONGEST_CHAIN {
            let Operand::Inst(id) = value else { break };
            let Some(earlier) = step(&self.inst(id).op) else { break };
            value = earlier;
        }
        value
    }

    /// The value behind the variables that it was copied through.
    pub fn skip_assignments(&self, value: Operand) -> Operand {
        self.follow(value, |op| if let Op::Assign { value, .. } = op { Some(*value) } else { None })
    }
}

impl Op {
    pub fn is_terminator(&self) -> bool {
        matches!(
            self,
            Op::Jump(_)
                | Op::Branch { .. }
                | Op::Switch { .. }
                | Op::JumpAny(_)
                | Op::AfterCall { .. }
                | Op::Return(_)
                | Op::Resume
                | Op::Unreachable
        )
    }

    pub fn visit_operands(&self, mut visit: impl FnMut(Operand)) {
        references::of_op(self, &mut |reference| {
            if let Reference::Value(operand) = reference {
                visit(operand);
            }
        });
    }

    /// The distinct successors of a terminator, in the order of their numbers.
    pub(crate) fn distinct_successors(&self) -> Vec<BlockId> {
        let mut successors = Vec::new();
        references::of_op(self, &mut |reference| {
            if let Reference::Block(block) = reference {
                successors.push(block);
            }
        });
        successors.sort_unstable();
        successors.dedup();
        successors
    }

    pub fn rewrite_operands(&mut self, mut rewrite: impl FnMut(Operand) -> Operand) {
        let mut visit = |operand: &mut Operand| *operand = rewrite(*operand);
        match self {
            Op::Local { .. } | Op::Uninit | Op::LandingPad { .. } => {}
            Op::Jump(_) | Op::JumpAny(_) | Op::AfterCall { .. } | Op::Resume | Op::Unreachable => {}
            Op::DynamicLocal { count: value, .. }
            | Op::Assign { value, .. }
            | Op::Load { address: value, .. }
            | Op::Cast { value, .. }
            | Op::Extract { aggregate: value, .. }
            | Op::Branch { condition: value, .. }
            | Op::Switch { value, .. } => visit(value),
            Op::Store { address: first, value: second, .. }
            | Op::Binary { left: first, right: second, .. }
            | Op::Compare { left: first, right: second, .. }
            | Op::Insert { aggregate: first, value: second, .. } => [first, second].into_iter().for_each(visit),
            Op::Copy { to: first, from: second, bytes: third }
            | Op::Fill { to: first, byte: second, bytes: third }
            | Op::Select { condition: first, then: second, otherwise: third } => {
                [first, second, third].into_iter().for_each(visit);
            }
            Op::Phi { incoming } => incoming.iter_mut().map(|(_, value)| value).for_each(visit),
            Op::Offset { base, indices, .. } => {
                indices.iter_mut().map(|index| &mut index.value).chain([base]).for_each(visit);
            }
            Op::Opaque { operands, .. } => operands.iter_mut().for_each(visit),
            Op::Call(call) => call.args.iter_mut().map(|arg| &mut arg.value).chain([&mut call.callee]).for_each(visit),
            Op::ReturnStatement { value } | Op::Return(value) => value.iter_mut().for_each(visit),
        }
    }

    pub(crate) fn rewrite_blocks(&mut self, rewrite: impl Fn(BlockId) -> BlockId) {
        let visit = |block: &mut BlockId| *block = rewrite(*block);
        match self {
            Op::Phi { incoming } => incoming.iter_mut().map(|(from, _)| from).for_each(visit),
            Op::Jump(target) => visit(target),
            Op::Branch { then: first, otherwise: second, .. } | Op::AfterCall { normal: first, unwind: second } => {
                [first, second].into_iter().for_each(visit);
            }
            Op::Switch { cases, default, .. } => {
                cases.iter_mut().map(|(_, target)| target).chain([default]).for_each(visit);
            }
            Op::JumpAny(targets) => targets.iter_mut().for_each(visit),
            _ => {}
        }
    }
}
