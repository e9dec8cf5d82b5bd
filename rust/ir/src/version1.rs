//! The types of format version 1 that have since grown, and their migration. What is new stays unknown.

use crate::{
    Author, Block, Initializer, Linkage, Loc, Op, Ownership, ParamRole, SourceFile, Subject, SymbolId, SymbolKind, Type,
};
use serde::Deserialize;

#[derive(Deserialize)]
pub(crate) struct Unit {
    source: String,
    pointer_bits: u32,
    big_endian: bool,
    files: Vec<SourceFile>,
    symbols: Vec<Symbol>,
}

#[derive(Deserialize)]
struct Symbol {
    name: String,
    display: String,
    linkage: Linkage,
    loc: Loc,
    kind: Kind,
}

#[derive(Deserialize)]
enum Kind {
    Function(Function),
    Variable { bytes: u64, is_constant: bool, is_literal: bool, may_be_written: bool, initializer: Option<Initializer> },
    Alias(SymbolId),
}

#[derive(Deserialize)]
struct Function {
    params: Vec<Param>,
    is_variadic: bool,
    is_system: bool,
    is_implicit: bool,
    never_returns: bool,
    returns_nonnull: bool,
    returns_fresh: bool,
    is_pure: bool,
    ownership: Vec<Ownership>,
    implements: Vec<String>,
    body: Option<Body>,
}

#[derive(Deserialize)]
struct Param {
    name: String,
    ty: Type,
    role: ParamRole,
    nonnull: bool,
    reads_only: bool,
    pointee_bytes: u32,
    pointee_is_scalar: bool,
    is_unsigned: bool,
}

#[derive(Deserialize)]
struct Body {
    blocks: Vec<Block>,
    insts: Vec<(Op, Type, Loc, Author, Option<u32>)>,
    texts: Vec<String>,
}

impl Unit {
    pub(crate) fn migrate(self) -> crate::Unit {
        let Self { source, pointer_bits, big_endian, files, symbols } = self;
        let symbols = symbols.into_iter().map(Symbol::migrate).collect();
        crate::Unit { source, pointer_bits, big_endian, files, symbols, ..crate::Unit::default() }
    }
}

impl Symbol {
    fn migrate(self) -> crate::Symbol {
        let kind = match self.kind {
            Kind::Function(function) => SymbolKind::Function(function.migrate()),
            Kind::Variable { bytes, is_constant, is_literal, may_be_written, initializer } => {
                let record = None;
                SymbolKind::Variable(crate::Variable {
                    bytes,
                    is_constant,
                    is_literal,
                    may_be_written,
                    initializer,
                    record,
                })
            }
            Kind::Alias(target) => SymbolKind::Alias(target),
        };
        crate::Symbol { name: self.name, display: self.display, linkage: self.linkage, loc: self.loc, kind }
    }
}

impl Function {
    fn migrate(self) -> crate::Function {
        crate::Function {
            params: self.params.into_iter().map(Param::migrate).collect(),
            is_variadic: self.is_variadic,
            is_system: self.is_system,
            is_implicit: self.is_implicit,
            never_returns: self.never_returns,
            returns_nonnull: self.returns_nonnull,
            returns_fresh: self.returns_fresh,
            is_pure: self.is_pure,
            ownership: self.ownership,
            implements: self.implements,
            body: self.body.map(Body::migrate),
            ..crate::Function::default()
        }
    }
}

impl Param {
    fn migrate(self) -> crate::Param {
        crate::Param {
            name: self.name,
            ty: self.ty,
            role: self.role,
            nonnull: self.nonnull,
            reads_only: self.reads_only,
            pointee_bytes: self.pointee_bytes,
            pointee_is_scalar: self.pointee_is_scalar,
            is_unsigned: self.is_unsigned,
            ..crate::Param::default()
        }
    }
}

impl Body {
    fn migrate(self) -> crate::Body {
        let inst = |(op, ty, loc, author, text)| crate::Inst { op, ty, loc, author, text, subject: Subject::None };
        let insts = self.insts.into_iter().map(inst).collect();
        crate::Body { blocks: self.blocks, insts, texts: self.texts, scope_marks: Vec::new() }
    }
}
