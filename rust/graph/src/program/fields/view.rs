//! One function's body, with cheap answers to where a value comes from and whether it has been tested.

use super::{Cell, Slot};
use crate::program::Context;
use catapult_ir::{
    BinaryOp, BlockId, Body, Call, EntityId, FieldId, FieldKey, Flow, Function, Inst, InstId, Op, Operand, Predicate,
    SymbolId, Type, Unit,
};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

/// A value that is no copy or merge of others.
#[derive(Clone, Copy)]
pub(super) struct Origin {
    pub value: Operand,
    /// A test or an access on the way has shown that it is not null.
    pub is_checked: bool,
}

/// A branch on whether a pointer is null.
#[derive(Clone, Copy)]
pub(super) struct NullBranch {
    pub from: BlockId,
    pub if_valid: BlockId,
    pub if_null: BlockId,
}

pub(super) struct View<'a> {
    pub id: EntityId,
    pub function: &'a Function,
    pub body: &'a Body,
    pub unit: &'a Unit,
    pub flow: Flow,
    pub context: &'a Context<'a>,
    /// By the pointer that each tests.
    pub null_branches: FxHashMap<Operand, SmallVec<[NullBranch; 1]>>,
    /// The first few instructions that access memory, or call, through each pointer.
    pub accesses: FxHashMap<Operand, SmallVec<[InstId; 4]>>,
}

impl<'a> View<'a> {
    pub fn new(context: &'a Context<'a>, id: EntityId) -> Option<Self> {
        let function = context.function(id)?;
        let (body, unit) = (function.body.as_ref()?, context.program.unit_of(id));
        let (null_branches, accesses) = Default::default();
        let mut view = View { id, function, body, unit, flow: Flow::of(body), context, null_branches, accesses };
        for (at, inst) in view.insts() {
            let pointer = match &inst.op {
                Op::Branch { condition, then, otherwise } => {
                    if let Some((pointer, is_null)) = view.null_test(*condition) {
                        let (if_null, if_valid) = if is_null { (*then, *otherwise) } else { (*otherwise, *then) };
                        let branch = NullBranch { from: view.body.block_of(at), if_valid, if_null };
                        view.null_branches.entry(pointer).or_default().push(branch);
                    }
                    continue;
                }
                Op::Load { address, .. } | Op::Store { address, .. } => view.base(*address),
                Op::Call(call) if matches!(call.callee, Operand::Inst(_)) => view.body.skip_assignments(call.callee),
                _ => continue,
            };
            let known = view.accesses.entry(pointer).or_default();
            known.extend((known.len() < known.inline_size()).then_some(at));
        }
        Some(view)
    }

    pub fn insts(&self) -> impl Iterator<Item = (InstId, &'a Inst)> + use<'a> {
        (0..).map(InstId).zip(&self.body.insts)
    }

    pub fn calls(&self) -> impl Iterator<Item = (InstId, &'a Call)> + use<'a> {
        self.insts().filter_map(|(at, inst)| if let Op::Call(call) = &inst.op { Some((at, &**call)) } else { None })
    }

    pub fn definition(&self, value: Operand) -> Option<&'a Inst> {
        if let Operand::Inst(id) = value { self.body.insts.get(id.0 as usize) } else { None }
    }

    pub fn entity(&self, symbol: SymbolId) -> EntityId {
        self.context.resolve_in(self.id, symbol)
    }

    pub fn direct_callee(&self, call: &Call) -> Option<EntityId> {
        self.function_at(call.callee)
    }

    pub fn function_at(&self, address: Operand) -> Option<EntityId> {
        let Operand::Address { symbol, offset: 0 } = address else { return None };
        Some(self.entity(symbol)).filter(|&id| self.context.function(id).is_some())
    }

    pub fn key(&self, field: FieldId) -> FieldKey {
        self.unit.field_key(field)
    }

    pub fn type_of(&self, value: Operand) -> Type {
        self.body.type_of(value, &self.function.params)
    }

    pub fn last_of(&self, block: BlockId) -> InstId {
        InstId(self.body.blocks[block.0 as usize].end - 1)
    }

    /// The pointer that an address is computed from.
    pub fn base(&self, address: Operand) -> Operand {
        self.body.follow(address, |op| match op {
            Op::Assign { value, .. } | Op::Offset { base: value, .. } => Some(*value),
            _ => None,
        })
    }

    /// The pointer that an address is a constant offset from, and that offset.
    pub fn split(&self, mut address: Operand) -> (Operand, i64) {
        let mut offset = 0i64;
        for _ in 0..Body::LONGEST_CHAIN {
            address = self.body.skip_assignments(address);
            match self.definition(address).map(|inst| &inst.op) {
                Some(Op::Offset { base, constant, indices }) if indices.is_empty() => {
                    (address, offset) = (*base, offset.wrapping_add(*constant));
                }
                _ => break,
            }
        }
        (address, offset)
    }

    pub fn slot(&self, address: Operand) -> Option<Slot> {
        let (Operand::Address { symbol, offset }, further) = self.split(address) else { return None };
        Some((self.entity(symbol), offset.wrapping_add(further)))
    }

    pub fn loaded_slot(&self, load: &Inst) -> Option<Slot> {
        if let Op::Load { address, .. } = load.op { self.slot(address) } else { None }
    }

    /// The load that a value comes from.
    pub fn load(&self, value: Operand) -> Option<&'a Inst> {
        self.definition(self.body.skip_assignments(value)).filter(|inst| matches!(inst.op, Op::Load { .. }))
    }

    /// Whether a value is read from a global that nothing writes.
    pub fn is_constant_entry(&self, value: Operand) -> bool {
        let Some(&Op::Load { address, .. }) = self.load(value).map(|load| &load.op) else { return false };
        let Operand::Address { symbol, .. } = self.base(address) else { return false };
        !self.context.program.entity(self.entity(symbol)).may_be_written
    }

    /// The cell that a value is read from, or the result that it is.
    pub fn source(&self, value: Operand) -> Option<Cell> {
        let inst = self.definition(value)?;
        match &inst.op {
            Op::Load { is_volatile: false, .. } => self.cell(inst),
            Op::Call(call) => self.followed_callee(call).map(Cell::Result),
            _ => None,
        }
    }

    /// The callee, if it is the user's and its body is what counts.
    pub fn followed_callee(&self, call: &Call) -> Option<EntityId> {
        let (context, callee) = (self.context, self.direct_callee(call)?);
        let has_body = context.function(callee).is_some_and(|function| function.body.is_some() && !function.is_system);
        (has_body && !context.is_replaceable(callee) && context.model(callee, call.args.len()).is_none())
            .then_some(callee)
    }

    /// The field or global that a load or store reaches, or that an address is of.
    pub fn cell(&self, inst: &Inst) -> Option<Cell> {
        let (Op::Load { address, .. } | Op::Store { address, .. } | Op::Offset { base: address, .. }) = inst.op else {
            return None;
        };
        if let Some(field) = inst.field() {
            return Some(Cell::Field(self.key(field)));
        }
        let Operand::Address { symbol, .. } = self.base(address) else { return None };
        let global = self.entity(symbol);
        let (variable, unit) = (self.context.variable(global)?, self.context.program.unit_of(global));
        // Facts that name no fields do not tell a record from an array.
        let is_one_word = variable.bytes <= u64::from(unit.pointer_bits / 8);
        (variable.record.is_none() && (unit.names_fields || is_one_word)).then_some(Cell::Global(global))
    }

    pub fn compared_with_null(&self, inst: &Inst) -> Option<Operand> {
        let Op::Compare { predicate: Predicate::Eq | Predicate::Ne, left, right } = inst.op else { return None };
        let null = Operand::Constant { ty: Type::Pointer, value: 0 };
        if right == null { Some(left) } else { (left == null).then_some(right) }
    }

    /// The pointer that a condition compares with null, and whether the condition is that it is null.
    pub fn null_test(&self, mut condition: Operand) -> Option<(Operand, bool)> {
        let mut is_negated = false;
        for _ in 0..Body::LONGEST_CHAIN {
            condition = match self.definition(condition)?.op {
                Op::Compare { predicate: predicate @ (Predicate::Eq | Predicate::Ne), left, right } => {
                    let is_zero = |side| matches!(side, Operand::Constant { value: 0, .. });
                    let tested = if is_zero(right) { left } else { is_zero(left).then_some(right)? };
                    is_negated ^= predicate == Predicate::Eq;
                    if self.type_of(tested) == Type::Pointer {
                        return Some((self.body.skip_assignments(tested), is_negated));
                    }
                    tested
                }
                Op::Binary { op: BinaryOp::Xor, left, right: Operand::Constant { value: 1, .. }, .. } => {
                    is_negated ^= true;
                    left
                }
                Op::Cast { value, .. } | Op::Assign { value, .. } => value,
                _ => return None,
            };
        }
        None
    }

    pub fn block_dominates(&self, above: BlockId, below: BlockId) -> bool {
        above == below || self.flow.strictly_dominates(above, below)
    }

    pub fn dominates(&self, above: InstId, below: InstId) -> bool {
        let [first, second] = [above, below].map(|inst| self.body.block_of(inst));
        if first == second { above < below } else { self.flow.strictly_dominates(first, second) }
    }

    /// Whether only the branch's way for a valid pointer leads to this instruction.
    pub fn is_behind(&self, branch: NullBranch, at: InstId) -> bool {
        self.flow.predecessors(branch.if_valid).len() == 1
            && self.block_dominates(branch.if_valid, self.body.block_of(at))
    }

    /// Whether only some of the ways out of the branch lead straight to this instruction.
    pub fn decides(&self, branch: InstId, at: InstId) -> bool {
        let mut ways = self.flow.successors(self.body.block_of(branch)).iter();
        ways.any(|&way| self.flow.predecessors(way).len() == 1 && self.block_dominates(way, self.body.block_of(at)))
    }

    /// Whether a condition is about the value of this instruction.
    pub fn is_computed_from(&self, condition: Operand, source: InstId) -> bool {
        let tested = self.body.follow(condition, |op| match *op {
            Op::Compare { left: Operand::Constant { .. }, right: value, .. }
            | Op::Compare { left: value, .. }
            | Op::Cast { value, .. }
            | Op::Assign { value, .. } => Some(value),
            _ => None,
        });
        tested == Operand::Inst(source)
    }

    /// `towards` is the block that control goes to from `at`, if that matters.
    fn is_checked(&self, pointer: Operand, at: InstId, towards: Option<BlockId>) -> bool {
        let is_on_edge =
            |branch: &NullBranch| Some(branch.if_valid) == towards && branch.from == self.body.block_of(at);
        let mut branches = self.null_branches.get(&pointer).into_iter().flatten().take(Body::LONGEST_CHAIN);
        branches.any(|branch| is_on_edge(branch) || self.is_behind(*branch, at))
            || self.accesses.get(&pointer).into_iter().flatten().any(|&access| self.dominates(access, at))
    }

    /// What `value` may be where `at` uses it.
    pub fn origins(&self, value: Operand, at: InstId) -> SmallVec<[Origin; 2]> {
        let is_pointer = self.type_of(value) == Type::Pointer;
        let mut origins = SmallVec::new();
        let mut pending: SmallVec<[_; 4]> = SmallVec::from_slice(&[(value, at, None, false)]);
        let mut merges = SmallVec::<[(Operand, bool); 4]>::new();
        while let Some((value, at, towards, is_checked)) = pending.pop() {
            let value = self.body.skip_assignments(value);
            let is_checked = is_checked || is_pointer && self.is_checked(value, at, towards);
            match (value, self.definition(value).map(|inst| &inst.op)) {
                _ if merges.contains(&(value, is_checked)) => continue,
                (Operand::Inst(phi), Some(Op::Phi { incoming })) if merges.len() < Body::LONGEST_CHAIN => {
                    let here = Some(self.body.block_of(phi));
                    pending.extend(incoming.iter().map(|&(from, value)| (value, self.last_of(from), here, is_checked)));
                }
                (_, Some(&Op::Select { then, otherwise, .. })) if merges.len() < Body::LONGEST_CHAIN => {
                    pending.extend([then, otherwise].map(|arm| (arm, at, towards, is_checked)));
                }
                _ => {
                    origins.push(Origin { value, is_checked });
                    continue;
                }
            }
            merges.push((value, is_checked));
        }
        origins
    }
}
