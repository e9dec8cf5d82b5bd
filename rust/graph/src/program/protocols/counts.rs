//! Finding a program's own counts of references.
//!
//! ```c
//! void node_put(struct node *node) { if (--node->references == 0) node_free(node); }
//! ```
//!
//! A field is a count if some function takes one from it, compares it with 0 or 1, and frees its owner, and if it is
//! no subscript. Each `++` and `--` of that field is then an event, and summaries make get and put functions of those that do them.

use crate::effects::states::Kind;
use crate::program::Context;
use catapult_ir::{BinaryOp, Body, EntityId, InstId, Op, Operand, Type};
use catapult_spec::Effect;
use rustc_hash::{FxHashMap, FxHashSet};

/// The instructions that change a count, and whether they add to it.
pub(crate) type Steps = FxHashMap<(EntityId, u32), bool>;

/// The most instructions of a helper such as `atomic_increment(int *)`.
const LARGEST_HELPER: usize = 24;
/// How many calls deep a release is looked for.
const DEEPEST_RELEASE: u32 = 3;
const LONGEST_CHAIN: usize = 12;

#[derive(Clone, Copy)]
struct Code<'c, 'a> {
    context: &'c Context<'a>,
    id: EntityId,
    body: &'a Body,
}

pub(crate) fn find(context: &Context) -> Steps {
    let functions = || context.entities().filter(|&id| context.is_users(id)).filter_map(|id| Code::of(context, id));
    let (mut steps, mut counts) = (Vec::new(), FxHashSet::default());
    for code in functions() {
        for inst in 0..code.body.insts.len() as u32 {
            let Some((address, is_up)) = code.step(inst).or_else(|| code.helper_step(inst)) else { continue };
            let Some(kind) = code.field(InstId(inst), address) else { continue };
            steps.push((kind, (code.id, inst), is_up));
            if !is_up && !counts.contains(&kind) && code.is_put(inst, address, kind) {
                counts.insert(kind);
            }
        }
    }
    if !counts.is_empty() {
        functions().flat_map(Code::subscripts).for_each(|length| _ = counts.remove(&length));
    }
    steps.into_iter().filter(|step| counts.contains(&step.0)).map(|(_, inst, is_up)| (inst, is_up)).collect()
}

impl<'c, 'a> Code<'c, 'a> {
    fn of(context: &'c Context<'a>, id: EntityId) -> Option<Self> {
        Some(Code { context, id, body: context.function(id)?.body.as_ref()? })
    }

    fn op(self, operand: Operand) -> Option<&'a Op> {
        if let Operand::Inst(id) = operand { Some(&self.body.inst(id).op) } else { None }
    }

    /// The operand, and those that it is a copy of or an offset from.
    fn origins(self, operand: Operand) -> impl Iterator<Item = Operand> {
        let inner = move |&operand: &Operand| match self.op(operand)? {
            Op::Assign { value: inner, .. } | Op::Cast { value: inner, .. } | Op::Offset { base: inner, .. } => {
                Some(*inner)
            }
            _ => None,
        };
        std::iter::successors(Some(operand), inner).take(LONGEST_CHAIN)
    }

    fn root(self, operand: Operand) -> Operand {
        self.origins(operand).last().unwrap_or(operand)
    }

    /// The address that this store adds one to or takes one from.
    fn step(self, inst: u32) -> Option<(Operand, bool)> {
        let Op::Store { address, value, .. } = self.body.insts[inst as usize].op else { return None };
        let &Op::Binary { op: op @ (BinaryOp::Add | BinaryOp::Sub), left, right, .. } = self.op(self.root(value))?
        else {
            return None;
        };
        let Operand::Constant { ty: Type::Int { bits: bits @ 8..=64 }, value } = self.root(right) else { return None };
        let &Op::Load { address: read, .. } = self.op(self.root(left))? else { return None };
        let is_unit = value == 1 || value == u64::MAX >> (64 - bits);
        (is_unit && self.root(read) == self.root(address)).then_some((address, (value == 1) == (op == BinaryOp::Add)))
    }

    /// The same for a call to a function that does only that, to what its one argument points to.
    fn helper_step(self, inst: u32) -> Option<(Operand, bool)> {
        let Op::Call(call) = &self.body.insts[inst as usize].op else { return None };
        let [argument] = call.args[..] else { return None };
        matches!(self.op(argument.value)?, Op::Offset { .. }).then_some(())?;
        let helper = Code::of(self.context, self.context.callee(self.id, call.callee)?)?;
        let insts = &helper.body.insts;
        (insts.len() <= LARGEST_HELPER && !insts.iter().any(|inst| matches!(inst.op, Op::Call(_)))).then_some(())?;
        let (address, is_up) = (0..insts.len() as u32).find_map(|inst| helper.step(inst))?;
        let is_moved = |operand| matches!(helper.op(operand), Some(Op::Offset { constant: 1.., .. }));
        (helper.root(address) == Operand::Param(0) && !helper.origins(address).any(is_moved))
            .then_some((argument.value, is_up))
    }

    fn field(self, access: InstId, address: Operand) -> Option<Kind> {
        let named = |operand| if let Operand::Inst(id) = operand { self.body.inst(id).field() } else { None };
        let field = named(Operand::Inst(access)).or_else(|| self.origins(address).find_map(named))?;
        Some(Kind::of_field(self.context.program.unit_of(self.id), field))
    }

    /// The fields that serve as subscripts. They count elements, and not references.
    fn subscripts(self) -> impl Iterator<Item = Kind> {
        let offsets = self.body.insts.iter().filter_map(|inst| match &inst.op {
            Op::Offset { indices, .. } => Some(indices),
            _ => None,
        });
        offsets.flatten().filter_map(move |index| {
            let root = match self.op(self.root(index.value))? {
                &Op::Binary { left, right: Operand::Constant { .. }, .. } => self.root(left),
                _ => self.root(index.value),
            };
            let (Operand::Inst(load), &Op::Load { address, .. }) = (root, self.op(root)?) else { return None };
            self.field(load, address)
        })
    }

    fn is_put(self, inst: u32, address: Operand, kind: Kind) -> bool {
        let is_count = |operand| {
            let changed = match self.op(self.root(operand)) {
                Some(&Op::Binary { left, .. }) => self.root(left),
                _ => self.root(operand),
            };
            match (changed, self.op(changed)) {
                (Operand::Inst(load), Some(&Op::Load { address, .. })) => self.field(load, address) == Some(kind),
                _ => changed == Operand::Inst(InstId(inst)),
            }
        };
        let is_last = |operand| matches!(operand, Operand::Constant { value: 0 | 1, .. });
        let is_tested = self.body.insts.iter().any(|inst| match inst.op {
            Op::Compare { left, right, .. } => is_last(right) && is_count(left) || is_last(left) && is_count(right),
            _ => false,
        });
        is_tested && self.frees(self.root(address), 0)
    }

    fn frees(self, object: Operand, depth: u32) -> bool {
        let mut calls =
            self.body.insts.iter().filter_map(|inst| if let Op::Call(call) = &inst.op { Some(call) } else { None });
        calls.any(|call| {
            let is_whole = |operand| !matches!(self.op(operand), Some(Op::Offset { .. })) && self.root(operand) == object;
            let Some(index) = call.args.iter().position(|argument| is_whole(argument.value)) else { return false };
            let Some(callee) = self.context.callee(self.id, call.callee) else {
                // An allocator's hook, or a destructor in a table.
                return call.args.len() == 1 && self.body.insts.len() <= LARGEST_HELPER && depth > 0;
            };
            match (self.context.model(callee, call.args.len()), Code::of(self.context, callee)) {
                (Some(model), _) => model.statements.iter().any(
                    |statement| matches!(statement.effect, Effect::Releases { argument, .. } if argument as usize == index),
                ),
                (None, Some(code)) => depth < DEEPEST_RELEASE && code.frees(Operand::Param(index as u32), depth + 1),
                (None, None) => false,
            }
        })
    }
}
