//! Everything by which an instruction or a symbol points at something else.

use crate::{BlockId, Op, Operand, Piece, Symbol, SymbolId, SymbolKind};

pub(crate) enum Reference {
    Value(Operand),
    Block(BlockId),
}

pub(crate) fn address_of(symbol: SymbolId) -> Operand {
    Operand::Address { symbol, offset: 0 }
}

pub(crate) fn of_op(op: &Op, visit: &mut impl FnMut(Reference)) {
    use Reference::{Block, Value};
    match op {
        Op::Local { .. } | Op::Uninit | Op::Resume | Op::Unreachable => {}
        Op::DynamicLocal { count: value, .. }
        | Op::Assign { value, .. }
        | Op::Load { address: value, .. }
        | Op::Cast { value, .. }
        | Op::Extract { aggregate: value, .. } => visit(Value(*value)),
        Op::Store { address: first, value: second, .. }
        | Op::Binary { left: first, right: second, .. }
        | Op::Compare { left: first, right: second, .. }
        | Op::Insert { aggregate: first, value: second, .. } => {
            [*first, *second].map(Value).into_iter().for_each(visit)
        }
        Op::Copy { to: first, from: second, bytes: third }
        | Op::Fill { to: first, byte: second, bytes: third }
        | Op::Select { condition: first, then: second, otherwise: third } => {
            [*first, *second, *third].map(Value).into_iter().for_each(visit);
        }
        Op::Phi { incoming } => incoming.iter().flat_map(|&(from, value)| [Block(from), Value(value)]).for_each(visit),
        Op::Offset { base, indices, .. } => {
            visit(Value(*base));
            indices.iter().for_each(|index| visit(Value(index.value)));
        }
        Op::Opaque { operands, .. } => operands.iter().copied().map(Value).for_each(visit),
        Op::Call(call) => {
            visit(Value(call.callee));
            call.args.iter().for_each(|argument| visit(Value(argument.value)));
        }
        Op::ReturnStatement { value } | Op::Return(value) => value.map(Value).into_iter().for_each(visit),
        Op::LandingPad { catches } => catches.iter().flatten().for_each(|&caught| visit(Value(address_of(caught)))),
        Op::Jump(target) => visit(Block(*target)),
        Op::Branch { condition, then, otherwise } => {
            [Value(*condition), Block(*then), Block(*otherwise)].into_iter().for_each(visit);
        }
        Op::Switch { value, cases, default } => {
            visit(Value(*value));
            visit(Block(*default));
            cases.iter().for_each(|&(_, target)| visit(Block(target)));
        }
        Op::JumpAny(targets) => targets.iter().copied().map(Block).for_each(visit),
        Op::AfterCall { normal, unwind } => [*normal, *unwind].map(Block).into_iter().for_each(visit),
    }
}

pub(crate) fn of_symbol(symbol: &Symbol, visit: &mut impl FnMut(Reference)) {
    match &symbol.kind {
        SymbolKind::Function(function) => {
            function.body.iter().flat_map(|body| &body.insts).for_each(|inst| of_op(&inst.op, visit));
        }
        SymbolKind::Variable(variable) => {
            for (_, piece) in variable.initializer.iter().flat_map(|initializer| &initializer.pieces) {
                if let Piece::Pointer(value) = piece {
                    visit(Reference::Value(*value));
                }
            }
        }
        SymbolKind::Alias(target) => visit(Reference::Value(address_of(*target))),
    }
}
