//! Small units to test with.

use catapult_ir::*;

pub fn unit(source: &str, symbols: Vec<Symbol>) -> Unit {
    let files = [source, "/one.h", "/other.h"].map(|path| SourceFile { path: path.into(), ..SourceFile::default() });
    Unit { source: source.into(), pointer_bits: 64, files: files.into(), symbols, ..Unit::default() }
}

pub fn symbol(name: &str, linkage: Linkage, kind: SymbolKind) -> Symbol {
    Symbol { name: name.into(), display: name.into(), linkage, loc: Loc { file: 0, line: 1, column: 1 }, kind }
}

pub fn declared(name: &str) -> Symbol {
    symbol(name, Linkage::External, SymbolKind::Function(Function::default()))
}

pub fn with_body(name: &str, linkage: Linkage, ops: Vec<Op>) -> Symbol {
    let inst = |op| Inst::new(op, Type::Void, Loc::default(), Author::User);
    let blocks = vec![Block { start: 0, end: ops.len() as u32 }];
    let body = Body { blocks, insts: ops.into_iter().map(inst).collect(), ..Body::default() };
    symbol(name, linkage, SymbolKind::Function(Function { body: Some(body), ..Function::default() }))
}

pub fn returning(name: &str, linkage: Linkage, value: u64) -> Symbol {
    with_body(name, linkage, vec![Op::Return(Some(Operand::Constant { ty: Type::Int { bits: 32 }, value }))])
}

/// An external function that returns the address of another symbol.
pub fn referring(name: &str, to: u32) -> Symbol {
    with_body(name, Linkage::External, vec![Op::Return(Some(Operand::Address { symbol: SymbolId(to), offset: 0 }))])
}

pub fn variable(name: &str, linkage: Linkage, is_defined: bool, may_be_written: bool) -> Symbol {
    let initializer = is_defined.then(Initializer::default);
    symbol(
        name,
        linkage,
        SymbolKind::Variable(Variable { bytes: 4, may_be_written, initializer, ..Variable::default() }),
    )
}

pub fn literal(name: &str, text: &str) -> Symbol {
    let initializer = Some(Initializer { pieces: vec![(0, Piece::Bytes(text.into()))], rest_is_zero: true });
    let variable = Variable { is_constant: true, is_literal: true, initializer, ..Variable::default() };
    symbol(name, Linkage::Internal, SymbolKind::Variable(variable))
}
