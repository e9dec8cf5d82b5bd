//! Turns the streamed module into a [`Unit`].

mod arithmetic;
mod atomics;
mod authors;
mod body;
mod calls;
mod declared;
mod files;
mod hints;
mod initializer;
mod intrinsics;
mod names;
mod notes;
mod records;
mod returns;
mod signature;
mod spans;
mod stores;
mod variables;
mod writes;

pub use files::Files;
pub use initializer::InitializerBuilder;
pub use records::StreamedRecord;

use crate::bridge::{RawLinkage, RawLoc, RawSymbolKind, RawType, TypeKind};
use crate::stream::{Stream, StreamedSymbol};
use catapult_ir::{Function, Linkage, Loc, Param, SourceFile, Symbol, SymbolId, SymbolKind, Type, Unit, Variable};
use rustc_hash::FxHashMap;
use std::panic::{AssertUnwindSafe, catch_unwind};

pub struct Imported {
    pub unit: Unit,
    /// The functions whose translation panicked, and which are left as declarations.
    pub lost: Vec<String>,
}

fn convert_type(ty: RawType) -> Type {
    match ty.kind {
        TypeKind::Int => Type::Int { bits: ty.size },
        TypeKind::Pointer => Type::Pointer,
        TypeKind::Float | TypeKind::Vector => Type::Float { bits: ty.size },
        TypeKind::Aggregate => Type::Aggregate { bytes: ty.size },
        _ => Type::Void,
    }
}

fn convert_loc(RawLoc { file, line, column }: RawLoc) -> Loc {
    Loc { file, line, column }
}

/// The unit's symbols while bodies are translated. LLVM's intrinsics are not among them.
struct Symbols {
    list: Vec<Symbol>,
    /// What each streamed symbol became.
    streamed: Vec<Streamed>,
    library_functions: FxHashMap<&'static str, SymbolId>,
    /// The streamed symbols whose addresses went into values that the facts hold as unknown.
    hidden_addresses: Vec<u32>,
    pointer_bits: u32,
}

enum Streamed {
    Symbol(SymbolId),
    /// Its name after `llvm.`.
    Intrinsic(String),
}

impl Symbols {
    fn id(&self, streamed: u32) -> Option<SymbolId> {
        match self.streamed[streamed as usize] {
            Streamed::Symbol(id) => Some(id),
            Streamed::Intrinsic(_) => None,
        }
    }

    /// `memcpy`, `memmove` or `memset`, which the module need not declare when it has only intrinsics.
    fn library_function(&mut self, name: &'static str) -> SymbolId {
        *self.library_functions.entry(name).or_insert_with(|| {
            let declared = self.list.iter().position(|symbol| symbol.name == name);
            SymbolId(declared.unwrap_or_else(|| {
                self.list.push(declare_memory_function(name, self.pointer_bits));
                self.list.len() - 1
            }) as u32)
        })
    }
}

fn declare_memory_function(name: &str, pointer_bits: u32) -> Symbol {
    let pointer = |reads_only| Param { ty: Type::Pointer, nonnull: true, reads_only, ..Param::default() };
    let number = |bits, is_unsigned| Param { ty: Type::Int { bits }, is_unsigned, ..Param::default() };
    let second = if name == "memset" { number(32, false) } else { pointer(true) };
    let params = vec![pointer(false), second, number(pointer_bits, true)];
    Symbol {
        name: name.to_owned(),
        display: name.to_owned(),
        linkage: Linkage::External,
        loc: Loc::default(),
        kind: SymbolKind::Function(Function { params, is_system: true, ..Function::default() }),
    }
}

pub fn import(stream: Stream) -> Imported {
    let Stream { source, target, files, symbols: mut streamed, records, hidden_addresses, .. } = stream;
    // The optimizer, whose output has no names, turns a field's address into a plain offset.
    let names_fields =
        target.has_frontend && streamed.iter().all(|symbol| symbol.code.blocks.is_empty() || symbol.code.has_names());
    let mut symbols = Symbols {
        list: Vec::new(),
        streamed: number_symbols(&streamed),
        library_functions: FxHashMap::default(),
        hidden_addresses,
        pointer_bits: target.pointer_bits,
    };
    for (index, symbol) in streamed.iter_mut().enumerate() {
        if symbols.id(index as u32).is_some() {
            let initializer = std::mem::replace(&mut symbol.initializer, InitializerBuilder::new(target));
            let declared = declare(symbol, initializer, &symbols, &files.list, target.has_frontend);
            symbols.list.push(declared);
        }
    }
    assign_methods(&streamed, &mut symbols);

    let mut lost = Vec::new();
    for (index, symbol) in streamed.into_iter().enumerate() {
        let Some(id) = symbols.id(index as u32).filter(|_| !symbol.code.blocks.is_empty()) else { continue };
        let translated = catch_unwind(AssertUnwindSafe(|| body::translate(&symbol, id, &mut symbols)));
        match (translated, &mut symbols.list[id.0 as usize]) {
            (Ok(body), Symbol { kind: SymbolKind::Function(function), .. }) => function.body = Some(body),
            (_, symbol) => lost.push(symbol.display.clone()),
        }
    }
    let mut is_exposed = vec![!lost.is_empty(); symbols.list.len()];
    for id in symbols.hidden_addresses.iter().filter_map(|&streamed| symbols.id(streamed)) {
        is_exposed[id.0 as usize] = true;
    }
    let (records, fields) = records::convert(records);
    let mut unit = Unit {
        source: files.absolute(&[], &source),
        pointer_bits: target.pointer_bits,
        big_endian: target.is_big_endian,
        files: files.list,
        symbols: symbols.list,
        records,
        fields,
        names_fields: names_fields && lost.is_empty(),
    };
    records::name_fields(&mut unit);
    records::drop_unused(&mut unit);
    writes::mark_written(&mut unit, is_exposed);
    Imported { unit, lost }
}

fn number_symbols(streamed: &[StreamedSymbol]) -> Vec<Streamed> {
    let mut count = 0;
    let number = |symbol: &StreamedSymbol| match symbol.name.strip_prefix("llvm.") {
        Some(name) if symbol.raw.kind == RawSymbolKind::Function => Streamed::Intrinsic(name.to_owned()),
        _ => {
            count += 1;
            Streamed::Symbol(SymbolId(count - 1))
        }
    };
    streamed.iter().map(number).collect()
}

fn declare(
    symbol: &StreamedSymbol,
    initializer: InitializerBuilder,
    symbols: &Symbols,
    files: &[SourceFile],
    has_frontend: bool,
) -> Symbol {
    let raw = &symbol.raw;
    // A leading byte 1 tells LLVM to leave an `asm` label as it is.
    let name = symbol.name.trim_start_matches('\u{1}');
    let name = if raw.is_defined { name } else { name.trim_end_matches(".inline") };
    let display = match symbol.declaration {
        _ if symbol.display.is_empty() => name.to_owned(),
        Some(_) => symbol.display.clone(),
        None => names::plain_name(&symbol.display),
    };
    let loc = symbol.declaration.map_or(raw.loc, |declaration| declaration.loc);
    let kind = match (raw.kind, symbols.streamed.get(raw.aliasee as usize)) {
        (RawSymbolKind::Function, _) => {
            let is_system = match symbol.declaration {
                Some(declaration) => declaration.is_system,
                None if loc.line != 0 => files[loc.file as usize].is_system,
                None => names::is_reserved(&display),
            };
            let mut function = signature::function(symbol, is_system, symbols.pointer_bits);
            function.is_implicit |= raw.is_defined && has_frontend && symbol.declaration.is_none();
            SymbolKind::Function(function)
        }
        (RawSymbolKind::Alias, Some(Streamed::Symbol(target))) => SymbolKind::Alias(*target),
        _ => SymbolKind::Variable(Variable {
            bytes: raw.bytes,
            is_constant: raw.is_constant,
            is_literal: raw.linkage == RawLinkage::Private && symbol.declaration.is_none()
                || name.starts_with(".compoundliteral"),
            may_be_written: false,
            record: symbol.declaration.and_then(|declaration| records::record_id(declaration.record)),
            initializer: raw.is_defined.then(|| initializer.finish(|streamed| symbols.id(streamed))),
        }),
    };
    let linkage = match raw.linkage {
        RawLinkage::Private | RawLinkage::Internal => Linkage::Internal,
        RawLinkage::Inline => Linkage::Inline,
        RawLinkage::Weak => Linkage::Weak,
        _ => Linkage::External,
    };
    Symbol { name: name.to_owned(), display, linkage, loc: convert_loc(loc), kind }
}

/// A call through a secondary base arrives at a thunk, which adjusts `this`; so the thunk implements that key.
fn assign_methods(streamed: &[StreamedSymbol], symbols: &mut Symbols) {
    let mut thunks: FxHashMap<String, Vec<u32>> = FxHashMap::default();
    for (index, symbol) in streamed.iter().enumerate() {
        if let Some(target) = names::thunk_target(&symbol.name) {
            thunks.entry(target).or_default().push(index as u32);
        }
    }
    for (index, symbol) in streamed.iter().enumerate() {
        for (key, needs_thunk) in &symbol.overrides {
            let itself = vec![index as u32];
            for &implementer in thunks.get(&symbol.name).filter(|_| *needs_thunk).unwrap_or(&itself) {
                let Some(mut id) = symbols.id(implementer) else { continue };
                if let SymbolKind::Alias(target) = symbols.list[id.0 as usize].kind {
                    id = target;
                }
                if let SymbolKind::Function(function) = &mut symbols.list[id.0 as usize].kind
                    && !function.implements.contains(key)
                {
                    function.implements.push(key.clone());
                }
            }
        }
    }
}
