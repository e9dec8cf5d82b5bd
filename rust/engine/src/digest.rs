//! Hashes of definitions that change with their meaning, and not with their position in a file.

use catapult_graph::Context;
use catapult_ir::{EntityId, Function, InstId, Op, Operand, Piece, Symbol, SymbolId, SymbolKind};
use std::hash::{Hash, Hasher};
use xxhash_rust::xxh3::xxh3_64;

/// Gathers small writes, which are slow to hash one by one.
#[derive(Default)]
struct Buffered(Vec<u8>);

impl Hasher for Buffered {
    fn write(&mut self, bytes: &[u8]) {
        self.0.extend_from_slice(bytes);
    }

    fn finish(&self) -> u64 {
        xxh3_64(&self.0)
    }
}

pub fn of(value: &impl Hash) -> u64 {
    let mut digest = Buffered::default();
    value.hash(&mut digest);
    digest.finish()
}

/// Covers a function's declaration or a variable's contents: what others see without analyzing it.
pub fn interface(context: &Context, id: EntityId) -> u64 {
    let program = context.program;
    let (symbol, unit) = (program.symbol(id), program.unit_of(id));
    let mut digest = Buffered::default();
    (program.entity(id).may_be_written, context.is_pointed_to(id), unit.pointer_bits, unit.big_endian)
        .hash(&mut digest);
    context.contract(id).hash(&mut digest);
    context.hook_defaults(id).iter().for_each(|default| default.0.hash(&mut digest));
    context.convention(id).hash(&mut digest);
    declaration(symbol, &mut digest);
    if let SymbolKind::Variable(variable) = &symbol.kind {
        (variable.bytes, variable.initializer.as_ref().map(|data| data.rest_is_zero)).hash(&mut digest);
        for (offset, piece) in variable.initializer.iter().flat_map(|data| &data.pieces) {
            match piece {
                Piece::Bytes(bytes) => (offset, bytes).hash(&mut digest),
                Piece::Pointer(Operand::Address { symbol, offset: delta }) => {
                    (offset, delta, program.entity(context.resolve_in(id, *symbol)).key).hash(&mut digest);
                }
                Piece::Pointer(other) => (offset, other).hash(&mut digest),
            }
        }
    }
    digest.finish()
}

fn declaration(symbol: &Symbol, digest: &mut Buffered) {
    (&symbol.name, &symbol.display, symbol.linkage).hash(digest);
    let SymbolKind::Function(function) = &symbol.kind else { return };
    let Function { params, never_returns, returns_nonnull, returns_fresh, is_pure, ownership, .. } = function;
    (function.is_variadic, function.is_system, function.is_implicit, function.body.is_some()).hash(digest);
    (never_returns, returns_nonnull, returns_fresh, is_pure, ownership).hash(digest);
    (function.special_member, function.type_argument_bytes, &function.result).hash(digest);
    function.attributes.hash(digest);
    for param in params {
        param.declared.hash(digest);
        (
            param.ty,
            param.role,
            param.nonnull,
            param.reads_only,
            param.pointee_bytes,
            param.pointee_is_scalar,
            param.is_unsigned,
        )
            .hash(digest);
    }
}

/// Covers a function's body, with the symbols in it as its unit declares them.
pub fn body(context: &Context, id: EntityId) -> u64 {
    let program = context.program;
    let Some(body) = context.function(id).and_then(|function| function.body.as_ref()) else { return 0 };
    let mut digest = Buffered::default();
    body.blocks.hash(&mut digest);
    body.scope_marks.iter().for_each(|mark| (mark.before, mark.local, mark.is_end).hash(&mut digest));
    context.hash_protocol_facts(id, &mut digest);
    // Symbols are numbered within a unit, so they are numbered anew within the body.
    let mut symbols: Vec<SymbolId> = Vec::new();
    let mut numbers = rustc_hash::FxHashMap::default();
    let mut renumber = |symbol: SymbolId| {
        *numbers.entry(symbol).or_insert_with(|| {
            symbols.push(symbol);
            SymbolId(symbols.len() as u32)
        })
    };
    for (at, inst) in (0..).map(InstId).zip(&body.insts) {
        (inst.ty, inst.author, context.note(id, at)).hash(&mut digest);
        let mut has_symbols = matches!(inst.op, Op::LandingPad { .. });
        inst.op.visit_operands(|operand| has_symbols |= matches!(operand, Operand::Address { .. }));
        if let Op::Call(call) = &inst.op {
            context.all_callees(id, call).iter().for_each(|&callee| program.entity(callee).key.hash(&mut digest));
        }
        if !has_symbols {
            inst.op.hash(&mut digest);
            continue;
        }
        let mut op = inst.op.clone();
        op.rewrite_operands(|operand| match operand {
            Operand::Address { symbol, offset } => Operand::Address { symbol: renumber(symbol), offset },
            other => other,
        });
        if let Op::LandingPad { catches } = &mut op {
            catches.iter_mut().flatten().for_each(|symbol| *symbol = renumber(*symbol));
        }
        op.hash(&mut digest);
    }
    for symbol in symbols {
        let entity = context.resolve_in(id, symbol);
        program.entity(entity).key.hash(&mut digest);
        declaration(&program.unit_of(id).symbols[symbol.0 as usize], &mut digest);
        context.function(entity).map(|function| (function.body.is_some(), function.is_system)).hash(&mut digest);
        context.has_no_return(entity).hash(&mut digest);
        context.convention(entity).hash(&mut digest);
    }
    digest.finish()
}
