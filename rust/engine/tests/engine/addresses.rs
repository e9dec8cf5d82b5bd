//! A bug stays a bug when a table holds the address of its function.

use crate::{findings, unit};
use catapult_engine::{Options, analyze};
use catapult_ir::{Initializer, Linkage, Operand, Piece, Program, Symbol, SymbolId, SymbolKind, Unit, Variable};
use catapult_spec::{Layer, Library, Selection};
use catapult_testing::{Scratch, check_all, flags_of, repository, single_file_cases};

/// The cases whose findings still change. One that no longer does must leave this list.
const KNOWN_TO_DIFFER: &[&str] = &[];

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
    let found = |unit: Unit| {
        findings(&analyze(&Program::link(vec![unit], false), &spec, &Options { threads: 1, ..Options::default() }))
    };
    let root = repository().join("tests/cases");
    assert!(KNOWN_TO_DIFFER.iter().all(|name| cases.contains(&root.join(name))), "a listed case is gone");
    check_all(&cases, |case| {
        let name = case.strip_prefix(&root).expect("a case").to_string_lossy();
        let unit = unit(&Scratch::new(), case, &flags_of(case));
        let (plain, taken) = (found(unit.clone()), found(with_addresses_taken(unit)));
        match (plain == taken, KNOWN_TO_DIFFER.contains(&&*name)) {
            (true, true) => Err(format!("{name}: its findings no longer differ, so take it off the list")),
            (false, false) => Err(format!("{name}: {plain:?} became {taken:?}")),
            _ => Ok(()),
        }
    });
}
