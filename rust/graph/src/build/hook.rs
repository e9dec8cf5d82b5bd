//! Allocators that call a hook if one is set, and the library's function if not.

use super::Builder;
use catapult_ir::{BlockId, Op, Operand, Predicate, Type};
use catapult_spec::Effect;

impl Builder<'_, '_> {
    /// The arm that the current branch takes without a hook, if it is such a test. A hook is taken to behave alike.
    pub(super) fn default_allocator(&self) -> Option<BlockId> {
        let Op::Branch { condition, then, otherwise } = self.body.insts[self.inst as usize].op else { return None };
        let Op::Compare { predicate, left, right: Operand::Constant { ty: Type::Pointer, value: 0 } } =
            *self.definition(condition)?
        else {
            return None;
        };
        let hook = self.global_behind(left)?;
        let unset = if predicate == Predicate::Eq { then } else { otherwise };
        let range = self.body.blocks[unset.0 as usize];
        let calls = |range: std::ops::Range<usize>| {
            self.body.insts[range]
                .iter()
                .filter_map(|inst| if let Op::Call(call) = &inst.op { Some(call) } else { None })
        };
        let first = calls(range.start as usize..range.end as usize).next()?;
        let model = self.graph.context.model(self.direct_callee(first)?, first.args.len())?;
        let allocates = model
            .statements
            .iter()
            .any(|step| matches!(step.effect, Effect::Acquires { .. } | Effect::Releases { .. }));
        let is_called = || calls(0..self.body.insts.len()).any(|call| self.global_behind(call.callee) == Some(hook));
        (allocates && !self.layout.is_join[unset.0 as usize] && is_called()).then_some(unset)
    }

    fn global_behind(&self, value: Operand) -> Option<Operand> {
        match *self.definition(value)? {
            Op::Load { address: global @ Operand::Address { .. }, .. } => Some(global),
            _ => None,
        }
    }
}
