use crate::units::*;
use catapult_ir::Linkage::{External, Inline, Internal, Weak};
use catapult_ir::*;
use proptest::prelude::*;

/// What `name` means in the first unit of `source`.
fn entity(program: &Program, source: &str, name: &str) -> EntityId {
    let unit = program.units.iter().position(|unit| unit.source == source).unwrap();
    let symbol = program.units[unit].symbols.iter().position(|symbol| symbol.name == name).unwrap();
    program.resolve(unit as u32, SymbolId(symbol as u32))
}

/// The source of the body that `name` has in `source`.
fn body_of<'a>(program: &'a Program, source: &str, name: &str) -> Option<&'a str> {
    let id = entity(program, source, name);
    matches!(&program.symbol(id).kind, SymbolKind::Function(Function { body: Some(_), .. }))
        .then(|| program.unit_of(id).source.as_str())
}

/// Units `/a`, `/b`, … of one symbol each.
fn units_of(symbols: impl IntoIterator<Item = Symbol>) -> Vec<Unit> {
    ('a'..).zip(symbols).map(|(letter, symbol)| unit(&format!("/{letter}"), vec![symbol])).collect()
}

fn bodies_of_f(program: &Program) -> Vec<Option<&str>> {
    program.units.iter().map(|unit| body_of(program, &unit.source, "f")).collect()
}

fn in_header(file: u32, mut symbol: Symbol) -> Symbol {
    symbol.loc.file = file;
    symbol
}

#[test]
fn statics_stay_apart_and_hidden() {
    let program =
        Program::link(units_of([returning("f", Internal, 1), returning("f", Internal, 1), declared("f")]), true);
    assert_eq!(bodies_of_f(&program), [Some("/a"), Some("/b"), None]);
}

#[test]
fn weak_definitions_merge_and_yield_to_a_strong_one() {
    let mut symbols = vec![returning("f", Weak, 1), returning("f", Weak, 2), declared("f")];
    assert_eq!(bodies_of_f(&Program::link(units_of(symbols.clone()), true)), [Some("/a"); 3]);
    symbols.push(returning("f", External, 3));
    assert_eq!(bodies_of_f(&Program::link(units_of(symbols), true)), [Some("/d"); 4]);
}

#[test]
fn inline_functions_merge_when_written_at_one_place() {
    let inline = |header| in_header(header, returning("f", Inline, header.into()));
    let program = Program::link(units_of([inline(1), inline(1), inline(2)]), true);
    assert_eq!(bodies_of_f(&program), [Some("/a"), Some("/a"), Some("/c")]);
    let program = Program::link(units_of([inline(1), in_header(1, returning("f", External, 1)), inline(2)]), true);
    assert_eq!(bodies_of_f(&program), [Some("/b"), Some("/b"), Some("/c")]);
}

#[test]
fn rival_definitions_are_chosen_only_on_evidence() {
    let units = units_of([returning("f", External, 1), returning("f", External, 2), declared("f"), declared("f")]);
    assert_eq!(bodies_of_f(&Program::link(units.clone(), true)), [Some("/a"), Some("/b"), None, None]);
    let links = [vec![1], vec![2], vec![2], vec![1, 2]];
    let program = Program::link_members(units.into_iter().zip(links).collect(), true);
    assert_eq!(bodies_of_f(&program), [Some("/a"), Some("/b"), Some("/b"), None]);
}

#[test]
fn a_rival_beside_main_serves_only_its_own_unit() {
    let tool = unit("/a", vec![returning("f", External, 1), returning("main", External, 0)]);
    let units = vec![tool, unit("/b", vec![returning("f", External, 2)]), unit("/c", vec![declared("f")])];
    assert_eq!(bodies_of_f(&Program::link(units, true)), [Some("/a"), Some("/b"), Some("/b")]);
}

#[test]
fn a_definition_in_another_program_is_not_used() {
    let units = units_of([returning("f", External, 1), declared("f"), declared("f")]);
    let program = Program::link_members(units.into_iter().zip([vec![1], vec![2], vec![]]).collect(), true);
    assert_eq!(bodies_of_f(&program), [Some("/a"), None, Some("/a")]);
}

#[test]
fn two_builds_of_a_source_serve_where_they_agree() {
    let build = |padding: Vec<Symbol>, value| {
        let at = padding.len() as u32;
        let symbols = [literal(&format!(".str.{at}"), "text"), returning("helper", Internal, value)];
        unit(
            "/lib",
            padding.into_iter().chain(symbols).chain([referring("same", at), referring("varies", at + 1)]).collect(),
        )
    };
    let user = unit("/user", vec![declared("same"), declared("varies")]);
    let program = Program::link(vec![build(vec![], 1), build(vec![declared("extra")], 2), user], true);
    assert_eq!(body_of(&program, "/user", "same"), Some("/lib"));
    assert_eq!(body_of(&program, "/user", "varies"), None);
}

#[test]
fn identical_units_count_once() {
    let units = units_of([returning("f", External, 1), declared("f")]);
    assert_eq!(bodies_of_f(&Program::link([units.clone(), units].concat(), true)), [Some("/a"); 2]);
}

#[test]
fn aliases_lead_to_their_target() {
    let alias = |name, target| symbol(name, External, SymbolKind::Alias(SymbolId(target)));
    let library = unit("/a", vec![alias("f", 1), alias("g", 2), returning("real", Internal, 1)]);
    let program = Program::link(vec![library, unit("/b", vec![declared("f")])], true);
    assert_eq!(program.symbol(entity(&program, "/b", "f")).name, "real");
    assert_eq!(program.entities.len(), 1);
}

#[test]
fn knows_which_variables_keep_their_initializer() {
    let is_written = |symbols: &[Symbol], is_whole| {
        let program = Program::link(units_of(symbols.to_vec()), is_whole);
        program.entity(entity(&program, "/a", "v")).may_be_written
    };
    let defined = |linkage, written| variable("v", linkage, true, written);
    let outside = |written| variable("v", External, false, written);
    assert!(!is_written(&[literal("v", "x")], false));
    assert!(!is_written(&[defined(Internal, false), outside(true)], false));
    assert!(is_written(&[defined(Internal, true)], true));
    assert!(!is_written(&[defined(External, false), outside(false)], true));
    assert!(is_written(&[defined(External, false), outside(false)], false));
    assert!(is_written(&[defined(External, false), outside(true)], true));
    assert!(is_written(&[outside(false)], true));
}

#[test]
fn keys_survive_edits() {
    let before = vec![returning("f", External, 1), returning("g", Internal, 1), literal(".str", "text")];
    let after = vec![
        literal(".str", "new"),
        returning("g", Internal, 2),
        returning("f", External, 2),
        literal(".str.1", "text"),
    ];
    let keys = |symbols, names: [&str; 3]| {
        let program = Program::link(vec![unit("/a", symbols)], true);
        names.map(|name| program.entity(entity(&program, "/a", name)).key)
    };
    assert_eq!(keys(before, ["f", "g", ".str"]), keys(after, ["f", "g", ".str.1"]));
}

fn any_unit() -> impl Strategy<Value = Unit> {
    let linkage = prop::sample::select(vec![Internal, External, Inline, Weak]);
    let choices = prop::collection::vec((linkage, 0..5u64, 0..3u32), 0..5);
    (0..3, choices).prop_map(|(source, choices)| {
        let symbols = choices.into_iter().enumerate().map(|(index, (linkage, kind, header))| {
            let name = &format!("s{index}");
            match kind {
                0 => declared(name),
                1 if index > 0 => symbol(name, linkage, SymbolKind::Alias(SymbolId(index as u32 - 1))),
                2 => variable(name, linkage, true, header == 0),
                value => in_header(header, returning(name, linkage, value)),
            }
        });
        unit(&format!("/{source}"), symbols.collect())
    })
}

proptest! {
    #![proptest_config(crate::facts::seeded())]

    #[test]
    fn the_order_of_units_does_not_matter(
        (units, shuffled) in prop::collection::vec(any_unit(), 0..6)
            .prop_flat_map(|units| (Just(units.clone()), Just(units).prop_shuffle()))
    ) {
        let program = Program::link(units, true);
        prop_assert_eq!(format!("{program:?}"), format!("{:?}", Program::link(shuffled, true)));
        prop_assert!(program.entities.is_sorted_by(|left, right| left.key < right.key));
        for id in (0..program.entities.len() as u32).map(EntityId) {
            prop_assert!(!matches!(program.symbol(id).kind, SymbolKind::Alias(_)));
        }
    }
}
