//! A bug stays a bug when a table holds the address of its function.

use crate::unit;
use catapult_engine::{Confidence, Options, analyze};
use catapult_ir::{Initializer, Linkage, Operand, Piece, Program, Symbol, SymbolId, SymbolKind, Unit, Variable};
use catapult_spec::{Layer, Library, Selection};
use catapult_testing::{Scratch, check_all, flags_of, single_file_cases};
use std::sync::atomic::{AtomicUsize, Ordering};

/// An address gives a function unknown callers, which is a reason for doubt in fewer than one case in this many.
const CASES_PER_DOUBTED: usize = 10;

/// As with `void *const table[] = {first, second, …};`, which could not name overloads and methods.
fn with_addresses_taken(mut unit: Unit) -> Unit {
    let is_users = |symbol: &Symbol| match &symbol.kind {
        SymbolKind::Function(function) => function.body.is_some() && !function.is_system && !function.is_implicit,
        _ => false,
    };
    let functions = (0..).zip(&unit.symbols).filter(|(_, symbol)| is_users(symbol));
    let pointers = functions.map(|(id, _)| Piece::Pointer(Operand::Address { symbol: SymbolId(id), offset: 0 }));
    let slot_bytes = u64::from(unit.pointer_bits / 8);
    let pieces: Vec<(u64, Piece)> = (0..).map(|slot| slot * slot_bytes).zip(pointers).collect();
    let table = Variable {
        bytes: pieces.len() as u64 * slot_bytes,
        is_constant: true,
        initializer: Some(Initializer { pieces, rest_is_zero: true }),
        ..Variable::default()
    };
    let (name, kind) = (String::from("table_of_all_functions"), SymbolKind::Variable(table));
    unit.symbols.push(Symbol {
        display: name.clone(),
        name,
        linkage: Linkage::External,
        loc: Default::default(),
        kind,
    });
    unit
}

#[test]
fn each_bug_is_found_with_its_functions_addresses_taken() {
    let mut cases = single_file_cases(&["c", "cpp"]);
    cases.retain(|case| case.file_name().is_some_and(|name| name.as_encoded_bytes().starts_with(b"bug_")));
    let layers = vec![Layer { enable: vec!["taint".into()], ..Layer::default() }];
    let spec = Library::builtin().select(&Selection { layers }).expect("known rules");
    let found = |unit: Unit, min_confidence| {
        let options = Options { threads: 1, min_confidence, ..Options::default() };
        analyze(&Program::link(vec![unit], false), &spec, &options).findings
    };
    let doubted = AtomicUsize::new(0);
    check_all(&cases, |case| {
        let unit = unit(&Scratch::new(), case, &flags_of(case));
        let taken = found(with_addresses_taken(unit.clone()), Confidence::Low);
        let mut least = Confidence::High;
        for bug in found(unit, Confidence::High) {
            let same = taken.iter().filter(|other| (other.place.line, &other.rule) == (bug.place.line, &bug.rule));
            let lost = || format!("{}:{}: the {} is lost", case.display(), bug.place.line, bug.rule);
            least = least.min(same.map(|other| other.confidence).max().ok_or_else(lost)?);
        }
        doubted.fetch_add(usize::from(least < Confidence::High), Ordering::Relaxed);
        Ok(())
    });
    let doubted = doubted.into_inner();
    assert!(doubted * CASES_PER_DOUBTED < cases.len(), "{doubted} of {} cases are doubted", cases.len());
}
