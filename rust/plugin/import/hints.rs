//! What the source meant by each LLVM instruction.
//!
//! The evidence is, from best to least: the frontend's notes, the names that Clang gives to values and
//! blocks, debug information, and the shape of the code. Each module here uses the best that there is.

use super::notes::Notes;
use super::{authors, returns, stores, variables};
use crate::bridge::{OperandKind, RawLoc, RawOperand};
use crate::opcode::Opcode;
use crate::stream::{Code, CodeInst, StreamedSymbol};
use catapult_ir::{Author, StoreKind};
use rustc_hash::FxHashMap;
use std::borrow::Cow;

#[derive(Clone)]
pub struct Hint<'a> {
    pub loc: RawLoc,
    pub author: Author,
    pub text: Option<Cow<'a, str>>,
    pub store_kind: StoreKind,
    /// The name of the macro that holds a test.
    pub macro_name: Option<&'a str>,
}

pub struct ReturnStatement {
    pub loc: RawLoc,
    pub value: Option<RawOperand>,
}

pub struct Hints<'a> {
    pub insts: Vec<Hint<'a>>,
    /// By the instruction that each comes before.
    pub returns: FxHashMap<usize, ReturnStatement>,
    pub result_slot: Option<usize>,
    pub dispatch_slot: Option<usize>,
    /// The names that debug information gives to parameters.
    pub param_names: Vec<(u32, &'a str)>,
    /// The keys of virtual calls.
    pub methods: FxHashMap<usize, &'a str>,
}

/// A function's code, with ways to look around in it.
pub struct View<'a> {
    pub symbol: &'a StreamedSymbol,
    pub code: &'a Code,
    pub notes: Notes<'a>,
    pub has_names: bool,
    pub has_locations: bool,
}

impl<'a> View<'a> {
    pub fn new(symbol: &'a StreamedSymbol) -> Self {
        let code = &symbol.code;
        View {
            symbol,
            code,
            notes: Notes::new(code),
            has_names: code.has_names(),
            has_locations: code.insts.iter().any(|inst| inst.raw.loc.line != 0),
        }
    }

    pub fn all(&self, opcode: Opcode) -> impl DoubleEndedIterator<Item = (usize, &'a CodeInst)> + use<'a> {
        self.code.insts.iter().enumerate().filter(move |(_, inst)| inst.opcode == opcode)
    }

    pub fn operand(&self, inst: &CodeInst, index: usize) -> Option<&'a RawOperand> {
        self.code.operands(inst).get(index)
    }

    /// The instruction that yields an operand, with its number.
    pub fn source(&self, inst: &CodeInst, index: usize) -> Option<(usize, &'a CodeInst)> {
        let operand = self.operand(inst, index).filter(|operand| operand.kind == OperandKind::Inst)?;
        Some((operand.index as usize, &self.code.insts[operand.index as usize]))
    }

    pub fn source_if(&self, inst: &CodeInst, index: usize, opcode: Opcode) -> Option<(usize, &'a CodeInst)> {
        self.source(inst, index).filter(|(_, source)| source.opcode == opcode)
    }

    /// The address from which the first operand was loaded.
    pub fn loaded_from(&self, inst: &CodeInst) -> Option<(usize, &'a CodeInst)> {
        self.source(self.source_if(inst, 0, Opcode::Load)?.1, 0)
    }

    pub fn stores_to(&self, slot: Option<usize>) -> impl Iterator<Item = (usize, &'a CodeInst)> {
        self.all(Opcode::Store).filter(move |(_, store)| self.source(store, 1).is_some_and(|(to, _)| Some(to) == slot))
    }

    /// Without the number that makes it unique.
    pub fn name(&self, inst: &CodeInst) -> &'a str {
        without_number(self.code.text(inst.name))
    }

    pub fn successors(&self, inst: &CodeInst) -> impl Iterator<Item = usize> + use<'a> {
        let blocks = self.code.operands(inst).iter().filter(|operand| operand.kind == OperandKind::Block);
        blocks.map(|block| block.index as usize)
    }

    pub fn block_of(&self, inst: usize) -> usize {
        self.code.blocks.partition_point(|block| block.insts.end <= inst)
    }

    pub fn block_name(&self, block: usize) -> &'a str {
        without_number(self.code.text(self.code.blocks[block].name))
    }

    /// Whether the frontend described this function, and names tie that to the code.
    pub fn has_source(&self) -> bool {
        self.has_names && self.symbol.declaration.is_some()
    }

    pub fn hints(&self) -> Hints<'a> {
        let hint = |inst: &CodeInst| Hint {
            loc: inst.raw.loc,
            author: if inst.raw.is_sanitizer_check { Author::Compiler } else { Author::User },
            text: None,
            store_kind: StoreKind::Scalar,
            macro_name: None,
        };
        let mut hints = Hints {
            insts: self.code.insts.iter().map(hint).collect(),
            returns: FxHashMap::default(),
            result_slot: None,
            dispatch_slot: None,
            param_names: Vec::new(),
            methods: FxHashMap::default(),
        };
        variables::identify(self, &mut hints);
        stores::classify(self, &mut hints);
        stores::spell_places(self, &mut hints);
        authors::attribute_tests(self, &mut hints);
        authors::find_virtual_calls(self, &mut hints);
        returns::find_statements(self, &mut hints);
        hints
    }
}

fn without_number(name: &str) -> &str {
    name.trim_end_matches(|character: char| character.is_ascii_digit())
}
