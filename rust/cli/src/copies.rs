//! Drops the copies of inline functions and templates as units arrive, so that memory follows distinct code.
//!
//! Of the inline definitions with one name and place, the linker chooses the one whose source sorts first. Any other
//! is left as a definition with nothing in it, which binds as it did. Then whatever only those used goes too.

use crate::arguments::Run;
use catapult_ir::{Body, Initializer, Linkage, Op, Operand, Piece, Symbol, SymbolId, SymbolKind, Unit, retain};
use rayon::prelude::*;
use std::collections::HashMap;
use std::hash::Hash;
use std::sync::{Arc, Mutex};
use xxhash_rust::xxh3::Xxh3;

pub struct Copies {
    are_dropped: bool,
    /// For each inline definition, the first source that is known to have it.
    owners: Mutex<HashMap<u128, Arc<str>>>,
}

impl Copies {
    pub fn of(run: &Run) -> Self {
        if run.per_file { Copies::kept() } else { Copies::dropped() }
    }

    /// For units that are linked into one program.
    pub fn dropped() -> Self {
        Copies { are_dropped: true, owners: Mutex::default() }
    }

    /// For units that must each stand alone.
    pub fn kept() -> Self {
        Copies { are_dropped: false, owners: Mutex::default() }
    }

    /// The units that `make` gives for the items, in their order. Each is thinned as it arrives, and they are made in
    /// the order of their sources, so that few copies are ever held.
    pub fn gather<T: Sync, S: Ord, E: Send>(
        &self,
        items: &[T],
        source_of: impl Fn(&T) -> S,
        make: impl Fn(&T) -> Result<Unit, E> + Sync,
    ) -> Vec<Result<Unit, E>> {
        let mut order: Vec<usize> = (0..items.len()).collect();
        order.sort_by_cached_key(|&at| source_of(&items[at]));
        let thinned = |mut unit| {
            self.thin(&mut unit);
            unit
        };
        let mut made: Vec<_> = order.into_iter().par_bridge().map(|at| (at, make(&items[at]).map(thinned))).collect();
        made.sort_by_key(|&(at, _)| at);
        // One may have overtaken another. A second look makes the result the same for any order of arrival.
        made.into_par_iter().map(|(_, unit)| unit.map(thinned)).collect()
    }

    /// Builds of one source are treated alike, since the linker compares them.
    fn thin(&self, unit: &mut Unit) {
        if !self.are_dropped {
            return;
        }
        let source: Arc<str> = unit.source.as_str().into();
        let identities: Vec<Option<u128>> = unit.symbols.iter().map(|symbol| identity(unit, symbol)).collect();
        let mut owners = self.owners.lock().unwrap();
        let mut is_copy = |identity: u128| {
            let owner = owners.entry(identity).or_insert_with(|| source.clone());
            if source < *owner {
                *owner = source.clone();
            }
            *owner != source
        };
        let copies: Vec<bool> = identities.into_iter().map(|identity| identity.is_some_and(&mut is_copy)).collect();
        drop(owners);
        if copies.contains(&true) {
            unit.symbols.iter_mut().zip(&copies).filter(|(_, is_copy)| **is_copy).for_each(|(copy, _)| hollow(copy));
            drop_unused(unit, &copies);
        }
    }
}

/// What tells inline definitions apart, as in the linker. `None` for any other symbol.
fn identity(unit: &Unit, symbol: &Symbol) -> Option<u128> {
    let is_function = match &symbol.kind {
        _ if symbol.linkage != Linkage::Inline => return None,
        SymbolKind::Function(function) if function.body.is_some() => true,
        SymbolKind::Variable(variable) if variable.is_constant && variable.initializer.is_some() => false,
        _ => return None,
    };
    let mut hasher = Xxh3::new();
    (&symbol.name, is_function, unit.place_of(symbol)).hash(&mut hasher);
    Some(hasher.digest128())
}

fn hollow(symbol: &mut Symbol) {
    match &mut symbol.kind {
        SymbolKind::Function(function) => function.body = Some(Body::default()),
        SymbolKind::Variable(variable) => variable.initializer = Some(Initializer::default()),
        SymbolKind::Alias(_) => {}
    }
}

/// Whether a symbol matters even if nothing in its unit refers to it.
fn is_root(symbol: &Symbol) -> bool {
    let is_internal = symbol.linkage == Linkage::Internal;
    match &symbol.kind {
        SymbolKind::Function(function) => function.body.is_some() && !(is_internal && function.is_system),
        SymbolKind::Variable(variable) if is_internal && variable.is_literal => false,
        SymbolKind::Variable(variable) => variable.initializer.is_some() || variable.may_be_written,
        SymbolKind::Alias(_) => true,
    }
}

fn drop_unused(unit: &mut Unit, copies: &[bool]) {
    let mut pending: Vec<usize> = (0..copies.len()).filter(|&at| !copies[at] && is_root(&unit.symbols[at])).collect();
    let mut is_used = vec![false; copies.len()];
    while let Some(at) = pending.pop() {
        if !std::mem::replace(&mut is_used[at], true) {
            visit_references(&mut unit.symbols[at], |used| pending.push(used.0 as usize));
        }
    }
    let numbers = retain(&mut unit.symbols, &is_used);
    unit.symbols.shrink_to_fit();
    for symbol in &mut unit.symbols {
        visit_references(symbol, |used| used.0 = numbers[used.0 as usize]);
    }
}

fn visit_references(symbol: &mut Symbol, mut visit: impl FnMut(&mut SymbolId)) {
    match &mut symbol.kind {
        SymbolKind::Function(function) => {
            for inst in function.body.iter_mut().flat_map(|body| &mut body.insts) {
                if let Op::LandingPad { catches } = &mut inst.op {
                    catches.iter_mut().flatten().for_each(&mut visit);
                }
                inst.op.rewrite_operands(|mut operand| {
                    if let Operand::Address { symbol, .. } = &mut operand {
                        visit(symbol);
                    }
                    operand
                });
            }
        }
        SymbolKind::Variable(variable) => {
            for (_, piece) in variable.initializer.iter_mut().flat_map(|initializer| &mut initializer.pieces) {
                if let Piece::Pointer(Operand::Address { symbol, .. }) = piece {
                    visit(symbol);
                }
            }
        }
        SymbolKind::Alias(target) => visit(target),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use catapult_ir::{Author, Block, Function, Inst, Loc, Program, SourceFile, Type};

    /// A function on this line of a header, which returns the address of a symbol.
    fn function(name: &str, linkage: Linkage, line: u32, used: u32) -> Symbol {
        let loc = Loc { file: 0, line, column: 1 };
        let op = Op::Return(Some(Operand::Address { symbol: SymbolId(used), offset: 0 }));
        let (blocks, insts) = (vec![Block { start: 0, end: 1 }], vec![Inst::new(op, Type::Void, loc, Author::User)]);
        let function = Function { body: Some(Body { blocks, insts, ..Body::default() }), ..Function::default() };
        Symbol { name: name.into(), display: name.into(), linkage, loc, kind: SymbolKind::Function(function) }
    }

    /// Its own function uses `outer`, which stands on `line` and uses `inner`.
    fn unit(&(source, line): &(&str, u32)) -> Unit {
        let symbols = vec![
            function("inner", Linkage::Inline, 1, 0),
            function("outer", Linkage::Inline, line, 0),
            function(source, Linkage::External, 9, 1),
        ];
        let files = vec![SourceFile { path: "/shared.h".into(), is_system: false }];
        Unit { source: source.into(), files, symbols, ..Unit::default() }
    }

    const UNITS: [(&str, u32); 3] = [("a", 2), ("b", 2), ("c", 3)];

    fn gathered<S: Ord>(copies: Copies, order: impl Fn(&(&'static str, u32)) -> S) -> Vec<Unit> {
        copies.gather(&UNITS, order, |item| Ok::<_, ()>(unit(item))).into_iter().flatten().collect()
    }

    /// Each function's key, and that of the one it uses.
    fn linked(mut units: Vec<Unit>) -> Vec<(u64, u64)> {
        let program = Program::link(units.clone(), true);
        let mut uses = Vec::new();
        for entity in &program.entities {
            visit_references(&mut units[entity.unit as usize].symbols[entity.symbol.0 as usize], |used| {
                uses.push((entity.key, program.entity(program.resolve(entity.unit, *used)).key));
            });
        }
        uses
    }

    #[test]
    fn copies_go_in_any_order_and_the_program_stays_the_same() {
        let (whole, thin) = (gathered(Copies::kept(), |it| it.0), gathered(Copies::dropped(), |it| it.0));
        assert_eq!(Vec::from_iter(thin.iter().map(|unit| unit.symbols.len())), [3, 2, 3]);
        assert_eq!(gathered(Copies::dropped(), |it| std::cmp::Reverse(it.0)), thin);
        assert_eq!(linked(thin), linked(whole));
    }
}
