//! Finds the variables that a unit may change.

use catapult_ir::{Body, Function, Op, Operand, Piece, SymbolId, SymbolKind, Unit, Variable};

/// `is_written` starts with the symbols that may be written in ways that the facts do not show.
pub fn mark_written(unit: &mut Unit, mut is_written: Vec<bool>) {
    let mut mark = |symbol: SymbolId| is_written[symbol.0 as usize] = true;
    for symbol in &unit.symbols {
        match &symbol.kind {
            SymbolKind::Function(Function { body: Some(body), .. }) => visit_writes(body, &mut mark),
            SymbolKind::Variable(Variable { initializer: Some(initializer), .. }) => {
                for (_, piece) in &initializer.pieces {
                    if let Piece::Pointer(Operand::Address { symbol, .. }) = piece {
                        mark(*symbol);
                    }
                }
            }
            SymbolKind::Alias(target) => mark(*target),
            _ => {}
        }
    }
    for (symbol, is_written) in unit.symbols.iter_mut().zip(is_written) {
        if let SymbolKind::Variable(variable) = &mut symbol.kind {
            variable.may_be_written = is_written;
        }
    }
}

fn visit_writes(body: &Body, mark: &mut impl FnMut(SymbolId)) {
    // The variable that each `Offset` points into.
    let mut roots: Vec<Option<SymbolId>> = vec![None; body.insts.len()];
    let root = |roots: &[Option<SymbolId>], operand| match operand {
        Operand::Address { symbol, .. } => Some(symbol),
        Operand::Inst(id) => roots[id.0 as usize],
        _ => None,
    };
    for (index, inst) in body.insts.iter().enumerate() {
        if let Op::Offset { base, .. } = inst.op {
            roots[index] = root(&roots, base);
        }
    }
    for (index, inst) in body.insts.iter().enumerate() {
        let mut escape = |operand| root(&roots, operand).into_iter().for_each(&mut *mark);
        match inst.op {
            Op::Load { is_volatile: false, .. } => {}
            Op::Offset { .. } if roots[index].is_some() => {}
            Op::Copy { to, .. } => escape(to),
            _ => inst.op.visit_operands(escape),
        }
    }
}
