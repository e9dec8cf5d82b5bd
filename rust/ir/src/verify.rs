//! Checks what the layers above take for granted:
//! - every index is in range, and the blocks tile the instructions;
//! - a block has its phis first and one terminator, last; each is reachable, and none jumps to the entry;
//! - a phi has one value for each predecessor, and every definition dominates its uses;
//! - the operands of arithmetic, comparisons, assignments, phis and branches have matching types;
//! - an [`Op::AfterCall`] follows a call, and the pieces of an initializer are sorted, disjoint and inside.

use crate::flow::Flow;
use crate::{BlockId, Body, Function, Inst, Op, Operand, Piece, SymbolKind, Type, Unit, Variable, bounds};

impl Unit {
    pub fn verify(&self) -> Result<(), String> {
        bounds::check(self)?;
        self.symbols.iter().try_for_each(|symbol| {
            match &symbol.kind {
                SymbolKind::Function(function @ Function { body: Some(body), .. }) => verify_body(function, body),
                SymbolKind::Variable(variable) => verify_variable(variable, self.pointer_bits),
                _ => Ok(()),
            }
            .map_err(|fault| format!("in `{}`: {fault}", symbol.name))
        })
    }
}

fn require(holds: bool, fault: &str) -> Result<(), String> {
    if holds { Ok(()) } else { Err(fault.to_owned()) }
}

fn verify_variable(variable: &Variable, pointer_bits: u32) -> Result<(), String> {
    let mut end = 0;
    for (offset, piece) in variable.initializer.iter().flat_map(|initializer| &initializer.pieces) {
        require(*offset >= end, "pieces overlap")?;
        end = offset
            + match piece {
                Piece::Bytes(bytes) => bytes.len() as u64,
                Piece::Pointer(_) => u64::from(pointer_bits / 8),
            };
    }
    require(end <= variable.bytes, "a piece lies outside")
}

fn verify_body(function: &Function, body: &Body) -> Result<(), String> {
    let mut owners = Vec::new();
    for (index, block) in body.blocks.iter().enumerate() {
        require(block.start as usize == owners.len(), "blocks leave a gap")?;
        owners.resize(block.end as usize, BlockId(index as u32));
    }
    require(owners.len() == body.insts.len(), "instructions lie outside the blocks")?;
    let verifier = Verifier { function, body, flow: Flow::of(body), owners };
    require(verifier.flow.predecessors(BlockId(0)).is_empty(), "the entry is jumped to")?;
    require(verifier.flow.dominator_preorder().len() == body.blocks.len(), "a block is unreachable")?;
    body.insts.iter().enumerate().try_for_each(|(index, inst)| {
        let outcome = verifier.check_place(index, inst).and_then(|()| verifier.check_types(inst));
        outcome.map_err(|fault| format!("%{index}: {fault}"))
    })
}

struct Verifier<'a> {
    function: &'a Function,
    body: &'a Body,
    flow: Flow,
    owners: Vec<BlockId>,
}

impl Verifier<'_> {
    fn check_place(&self, index: usize, inst: &Inst) -> Result<(), String> {
        let here = self.owners[index];
        let block = self.body.blocks[here.0 as usize];
        require(inst.op.is_terminator() == (index + 1 == block.end as usize), "a terminator is misplaced")?;
        let previous = self.body.insts[block.start as usize..index].last().map(|inst| &inst.op);
        if let Op::Phi { incoming } = &inst.op {
            require(matches!(previous, None | Some(Op::Phi { .. })), "a phi is not first")?;
            let mut predecessors = self.flow.predecessors(here).to_vec();
            predecessors.sort_unstable();
            require(
                incoming.iter().map(|(from, _)| from).eq(&predecessors),
                "a phi's blocks are not the predecessors",
            )?;
            let reaches = |&(from, value): &(BlockId, Operand)| self.is_defined(value, from, usize::MAX);
            return require(incoming.iter().all(reaches), "a phi's value does not reach it");
        }
        if let Op::AfterCall { .. } = inst.op {
            require(matches!(previous, Some(Op::Call(_))), "no call comes before")?;
        }
        let mut are_defined = true;
        inst.op.visit_operands(|operand| are_defined &= self.is_defined(operand, here, index));
        require(are_defined, "a definition does not dominate its use")
    }

    fn is_defined(&self, operand: Operand, block: BlockId, before: usize) -> bool {
        let Operand::Inst(id) = operand else { return true };
        let owner = self.owners[id.0 as usize];
        if owner == block { (id.0 as usize) < before } else { self.flow.strictly_dominates(owner, block) }
    }

    fn check_types(&self, inst: &Inst) -> Result<(), String> {
        let truth = Type::Int { bits: 1 };
        let type_of = |operand: &Operand| self.body.type_of(*operand, &self.function.params);
        let has = |operand: &Operand, ty| type_of(operand) == ty;
        let agree = match &inst.op {
            Op::Assign { value, .. } => has(value, inst.ty),
            Op::Phi { incoming } => incoming.iter().all(|(_, value)| has(value, inst.ty)),
            Op::Load { address, .. } | Op::Offset { base: address, .. } => has(address, Type::Pointer),
            Op::Store { address, .. } => has(address, Type::Pointer) && inst.ty == Type::Void,
            Op::Binary { left, right, .. } => has(left, inst.ty) && has(right, inst.ty),
            Op::Compare { left, right, .. } => has(right, type_of(left)) && inst.ty == truth,
            Op::Select { condition, then, otherwise } => {
                has(condition, truth) && has(then, inst.ty) && has(otherwise, inst.ty)
            }
            Op::Branch { condition, .. } => has(condition, truth),
            _ => true,
        };
        require(agree, "types disagree")
    }
}
