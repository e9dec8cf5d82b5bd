//! Whether two definitions are the same code, as when one source is built for a static and a shared library.

use super::{Site, is_defined};
use crate::references::{self, Reference};
use crate::{Inst, Op, Operand, Piece, Symbol, SymbolId, SymbolKind, Unit};
use rustc_hash::{FxHashMap, FxHashSet};
use std::mem::discriminant;

pub(super) struct Likeness<'a> {
    units: &'a [Unit],
    /// For two units, the symbols of the first that behave as their namesakes in the second.
    alike: FxHashMap<(u32, u32), FxHashSet<SymbolId>>,
}

impl<'a> Likeness<'a> {
    pub(super) fn new(units: &'a [Unit]) -> Self {
        Self { units, alike: FxHashMap::default() }
    }

    /// The sites must have the same name.
    pub(super) fn are_alike(&mut self, left: Site, right: Site) -> bool {
        let (ours, theirs) = (&self.units[left.unit as usize], &self.units[right.unit as usize]);
        if left == right || ours.source != theirs.source {
            return left == right;
        }
        self.alike.entry((left.unit, right.unit)).or_insert_with(|| alike_symbols(ours, theirs)).contains(&left.symbol)
    }
}

/// The contents of a literal that holds no pointer.
pub(super) fn literal_bytes(symbol: &Symbol) -> Option<(u64, &[(u64, Piece)])> {
    let SymbolKind::Variable(variable) = &symbol.kind else { return None };
    let pieces = &variable.initializer.as_ref().filter(|_| variable.is_literal)?.pieces;
    pieces.iter().all(|(_, piece)| matches!(piece, Piece::Bytes(_))).then_some((variable.bytes, pieces))
}

/// A symbol differs if its own text does, or if anything that it reaches in the unit does.
fn alike_symbols(ours: &Unit, theirs: &Unit) -> FxHashSet<SymbolId> {
    let namesakes: FxHashMap<&str, &Symbol> = theirs.symbols.iter().map(|symbol| (&*symbol.name, symbol)).collect();
    let mut alike = FxHashSet::default();
    let mut users = vec![Vec::new(); ours.symbols.len()];
    let mut differing = Vec::new();
    for (id, symbol) in (0..).map(SymbolId).zip(&ours.symbols) {
        let used = used_symbols(symbol);
        used.iter().for_each(|used| users[used.0 as usize].push(id));
        let is_same = |other: &&Symbol| {
            let same_use = |(left, right): (&SymbolId, SymbolId)| {
                let (left, right) = (&ours.symbols[left.0 as usize], &theirs.symbols[right.0 as usize]);
                literal_bytes(left) == literal_bytes(right)
                    && (literal_bytes(left).is_some() || left.name == right.name)
            };
            same_shape(symbol, other) && used.iter().zip(used_symbols(other)).all(same_use)
        };
        if literal_bytes(symbol).is_some() || namesakes.get(&*symbol.name).is_some_and(is_same) {
            alike.insert(id);
        } else {
            differing.push(id);
        }
    }
    while let Some(id) = differing.pop() {
        differing.extend(users[id.0 as usize].iter().filter(|user| alike.remove(user)));
    }
    alike
}

fn used_symbols(symbol: &Symbol) -> Vec<SymbolId> {
    let mut used = Vec::new();
    references::of_symbol(symbol, &mut |reference| {
        if let Reference::Value(Operand::Address { symbol, .. }) = reference {
            used.push(symbol);
        }
    });
    used
}

/// Equal but for the numbers of symbols and files, which each unit gives out its own way.
fn same_shape(left: &Symbol, right: &Symbol) -> bool {
    if !is_defined(left) || !is_defined(right) {
        return is_defined(left) == is_defined(right);
    }
    match (&left.kind, &right.kind) {
        (SymbolKind::Function(left), SymbolKind::Function(right)) => {
            left.body.iter().zip(&right.body).all(|(left, right)| {
                left.blocks == right.blocks && left.insts.iter().map(inst_shape).eq(right.insts.iter().map(inst_shape))
            })
        }
        (SymbolKind::Variable(left), SymbolKind::Variable(right)) => {
            let shape = |(offset, piece): &(u64, Piece)| match piece {
                Piece::Pointer(value) => (*offset, Piece::Pointer(operand_shape(*value))),
                Piece::Bytes(_) => (*offset, piece.clone()),
            };
            left.bytes == right.bytes
                && (left.initializer.iter().zip(&right.initializer))
                    .all(|(left, right)| left.pieces.iter().map(shape).eq(right.pieces.iter().map(shape)))
        }
        (left, right) => discriminant(left) == discriminant(right),
    }
}

fn operand_shape(operand: Operand) -> Operand {
    match operand {
        Operand::Address { offset, .. } => Operand::Address { symbol: SymbolId(0), offset },
        other => other,
    }
}

fn inst_shape(inst: &Inst) -> (crate::Type, Op) {
    let mut op = inst.op.clone();
    op.rewrite_operands(operand_shape);
    if let Op::LandingPad { catches } = &mut op {
        catches.iter_mut().flatten().for_each(|caught| *caught = SymbolId(0));
    }
    (inst.ty, op)
}
