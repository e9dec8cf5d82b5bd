//! Records what the C++ streams. A panic here would abort the compiler, so nothing here can fail:
//! all interpretation waits for [`crate::import`].

use crate::bridge::{
    Declaration, DeclaredParam, FileKind, NoteKind, OwnershipKind, RawAttribute, RawField, RawFolded, RawInst, RawLoc,
    RawNote, RawOperand, RawParam, RawRecord, RawScope, RawSymbol, Target,
};
use crate::import::{Files, InitializerBuilder, StreamedRecord};
use crate::opcode::Opcode;
use std::ops::Range;

/// Longer spellings are not shown, so they need not be kept.
const LONGEST_SPELLING: usize = 256;

pub struct Stream {
    pub source: Vec<u8>,
    pub output: Vec<u8>,
    pub target: Target,
    pub files: Files,
    pub symbols: Vec<StreamedSymbol>,
    pub records: Vec<StreamedRecord>,
    pub hidden_addresses: Vec<u32>,
}

pub struct StreamedSymbol {
    pub raw: RawSymbol,
    pub name: String,
    /// From the declaration if there is one, otherwise from the demangler.
    pub display: String,
    pub declaration: Option<Declaration>,
    pub params: Vec<RawParam>,
    /// The name of the record that the result is or points to.
    pub result_record: String,
    /// Each with its name, and that of its record.
    pub declared_params: Vec<(DeclaredParam, String, String)>,
    pub attributes: Vec<(RawAttribute, String)>,
    pub ownership: Vec<(OwnershipKind, String, u32)>,
    /// Method keys, each with whether a call through it arrives by a thunk.
    pub overrides: Vec<(String, bool)>,
    pub code: Code,
    pub initializer: InitializerBuilder,
}

/// A function's body as LLVM has it.
#[derive(Default)]
pub struct Code {
    pub blocks: Vec<CodeBlock>,
    pub insts: Vec<CodeInst>,
    pub notes: Vec<(RawNote, Span)>,
    pub scopes: Vec<RawScope>,
    pub folded: Vec<RawFolded>,
    pub debug_variables: Vec<(u32, RawLoc, Span)>,
    operands: Vec<RawOperand>,
    text: String,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Span {
    start: u32,
    end: u32,
}

pub struct CodeBlock {
    pub name: Span,
    pub insts: Range<usize>,
}

pub struct CodeInst {
    pub opcode: Opcode,
    pub raw: RawInst,
    pub name: Span,
    operands: Span,
}

impl Code {
    pub fn text(&self, span: Span) -> &str {
        &self.text[span.start as usize..span.end as usize]
    }

    pub fn has_names(&self) -> bool {
        self.blocks.first().is_some_and(|block| self.text(block.name) == "entry")
    }

    pub fn operands(&self, inst: &CodeInst) -> &[RawOperand] {
        &self.operands[inst.operands.start as usize..inst.operands.end as usize]
    }

    fn keep(&mut self, text: &[u8]) -> Span {
        let start = self.text.len() as u32;
        self.text.push_str(&String::from_utf8_lossy(text));
        Span { start, end: self.text.len() as u32 }
    }
}

fn owned(bytes: &[u8]) -> String {
    String::from_utf8_lossy(bytes).into_owned()
}

pub fn new_stream(source: &[u8], output: &[u8], target: Target) -> Box<Stream> {
    Box::new(Stream {
        source: source.into(),
        output: output.into(),
        target,
        files: Files::new(),
        symbols: Vec::new(),
        records: Vec::new(),
        hidden_addresses: Vec::new(),
    })
}

impl Stream {
    fn with_symbol(&mut self, record: impl FnOnce(&mut StreamedSymbol)) {
        if let Some(symbol) = self.symbols.last_mut() {
            record(symbol);
        }
    }

    pub fn file(&mut self, directory: &[u8], name: &[u8], kind: FileKind) -> u32 {
        self.files.add(directory, name, kind)
    }

    pub fn hidden_address(&mut self, symbol: u32) {
        self.hidden_addresses.push(symbol);
    }

    pub fn symbol(&mut self, symbol: &RawSymbol, name: &[u8], demangled: &[u8]) {
        self.symbols.push(StreamedSymbol {
            raw: *symbol,
            name: owned(name),
            display: owned(demangled),
            declaration: None,
            params: Vec::new(),
            result_record: String::new(),
            declared_params: Vec::new(),
            attributes: Vec::new(),
            ownership: Vec::new(),
            overrides: Vec::new(),
            code: Code::default(),
            initializer: InitializerBuilder::new(self.target),
        });
    }

    pub fn param(&mut self, param: &RawParam) {
        self.with_symbol(|symbol| symbol.params.push(*param));
    }

    pub fn declaration(&mut self, declaration: &Declaration, display: &[u8], result_record: &[u8]) {
        self.with_symbol(|symbol| (symbol.declaration, symbol.display) = (Some(*declaration), owned(display)));
        self.with_symbol(|symbol| symbol.result_record = owned(result_record));
    }

    pub fn declared_param(&mut self, param: &DeclaredParam, name: &[u8], record: &[u8]) {
        self.with_symbol(|symbol| symbol.declared_params.push((*param, owned(name), owned(record))));
    }

    pub fn attribute(&mut self, attribute: &RawAttribute, name: &[u8]) {
        self.with_symbol(|symbol| symbol.attributes.push((*attribute, owned(name))));
    }

    pub fn record(&mut self, record: &RawRecord, name: &[u8], instance: &[u8]) -> u32 {
        let fields = Vec::new();
        self.records.push(StreamedRecord { raw: *record, name: owned(name), instance: owned(instance), fields });
        self.records.len() as u32
    }

    pub fn field(&mut self, field: &RawField, name: &[u8], pointee: &[u8]) {
        if let Some(record) = self.records.get_mut(field.record.wrapping_sub(1) as usize) {
            record.fields.push((*field, owned(name), owned(pointee)));
        }
    }

    pub fn scope(&mut self, scope: &RawScope) {
        self.with_symbol(|symbol| symbol.code.scopes.push(*scope));
    }

    pub fn folded(&mut self, folded: &RawFolded) {
        self.with_symbol(|symbol| symbol.code.folded.push(*folded));
    }

    pub fn ownership(&mut self, kind: OwnershipKind, family: &[u8], declared_param: u32) {
        self.with_symbol(|symbol| symbol.ownership.push((kind, owned(family), declared_param)));
    }

    pub fn overrides(&mut self, key: &[u8], needs_thunk: bool) {
        self.with_symbol(|symbol| symbol.overrides.push((owned(key), needs_thunk)));
    }

    pub fn note(&mut self, note: &RawNote, text: &[u8]) {
        let is_kept = text.len() <= LONGEST_SPELLING || note.kind == NoteKind::VirtualCall;
        self.with_symbol(|StreamedSymbol { code, .. }| {
            let text = if is_kept { code.keep(text) } else { Span::default() };
            code.notes.push((*note, text));
        });
    }

    pub fn block(&mut self, name: &[u8]) {
        self.with_symbol(|StreamedSymbol { code, .. }| {
            let name = code.keep(name);
            code.blocks.push(CodeBlock { name, insts: code.insts.len()..code.insts.len() });
        });
    }

    pub fn inst(&mut self, opcode: &[u8], inst: &RawInst, name: &[u8], operands: &[RawOperand]) {
        self.with_symbol(|StreamedSymbol { code, .. }| {
            let (name, start) = (code.keep(name), code.operands.len() as u32);
            code.operands.extend_from_slice(operands);
            let operands = Span { start, end: code.operands.len() as u32 };
            code.insts.push(CodeInst { opcode: Opcode::named(opcode), raw: *inst, name, operands });
            if let Some(block) = code.blocks.last_mut() {
                block.insts.end += 1;
            }
        });
    }

    pub fn debug_variable(&mut self, inst: u32, loc: RawLoc, name: &[u8]) {
        self.with_symbol(|StreamedSymbol { code, .. }| {
            let name = code.keep(name);
            code.debug_variables.push((inst, loc, name));
        });
    }

    pub fn numbers(&mut self, offset: u64, width: u32, bytes: &[u8]) {
        self.with_symbol(|symbol| symbol.initializer.numbers(offset, width, bytes));
    }

    pub fn scalar(&mut self, offset: u64, value: &RawOperand) {
        self.with_symbol(|symbol| symbol.initializer.scalar(offset, value));
    }
}
