//! Seeded random tests: damaged specs never panic, and printed properties parse back.

use crate::{VERSION_1, read, rule, try_read};
use catapult_spec::{CallPlace, Condition, Expr, Pattern, Property, Relation, Selection};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::RngSeed;

fn expr() -> impl Strategy<Value = Expr> {
    let leaf = prop_oneof![any::<i64>().prop_map(Expr::Number), select(vec![Expr::Value, Expr::Offset, Expr::Width])];
    leaf.prop_recursive(2, 4, 2, |inner| {
        let joins: Vec<fn(_, _) -> Expr> = vec![Expr::Add, Expr::Sub, Expr::Mul, Expr::BitAnd];
        (select(joins), inner.clone(), inner).prop_map(|(join, a, b)| join(Box::new(a), Box::new(b)))
    })
}

fn condition() -> impl Strategy<Value = Condition> {
    use Relation::{Eq, Ge, Gt, Le, Lt, Ne};
    let compare = (select(vec![Eq, Ne, Lt, Le, Gt, Ge]), expr(), expr());
    let leaf =
        prop_oneof![Just(Condition::True), compare.prop_map(|(relation, a, b)| Condition::Compare(relation, a, b))];
    leaf.prop_recursive(2, 4, 2, |inner| {
        let joins: Vec<fn(_, _) -> Condition> = vec![Condition::And, Condition::Or, |a, _| Condition::Not(a)];
        (select(joins), inner.clone(), inner).prop_map(|(join, a, b)| join(Box::new(a), Box::new(b)))
    })
}

fn call() -> impl Strategy<Value = Pattern> {
    let names = select(vec!["f", "a::b", "operator[]", "K::~K", "text", "then", "é", "1 \"\\", "operator", "_"]);
    let place = prop_oneof![
        Just(CallPlace::Result),
        (0..4u32).prop_map(CallPlace::Argument),
        (0..4u32).prop_map(CallPlace::ArgumentsFrom),
        (0..4u32).prop_map(CallPlace::Pointee),
        (0..4u32).prop_map(CallPlace::Elements)
    ];
    (names, place, any::<bool>()).prop_map(|(name, place, is_text)| Pattern::Call {
        function: name.into(),
        place,
        is_text: is_text || matches!(place, CallPlace::Pointee(_) | CallPlace::Elements(_)),
    })
}

fn reparsed(property: &Property) -> Property {
    rule(&read(format!("prop p := {property}")), "p").properties.remove(0)
}

#[test]
fn every_builtin_property_prints_as_text_that_parses_back() {
    let library = read(VERSION_1);
    for property in library.rules().iter().flat_map(|rule| &rule.properties) {
        assert_eq!(&reparsed(property), property);
    }
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn random_properties_parse_back(source in call(), sink in call(), constraint in condition()) {
        let aggregate = catapult_spec::Aggregate::Never;
        let property =
            Property { sources: vec![source], sinks: vec![sink], later: vec![], sanitizers: vec![], constraint, aggregate };
        prop_assert_eq!(reparsed(&property), property);
    }

    #[test]
    fn a_damaged_spec_opens_or_is_refused_at_a_line(edits in vec((any::<Index>(), 0..12usize, vec(any::<u8>(), 0..3)), 1..3)) {
        let mut bytes = VERSION_1.as_bytes().to_vec();
        for (index, removed, inserted) in edits {
            let start = index.index(bytes.len());
            bytes.splice(start..bytes.len().min(start + removed), inserted);
        }
        match try_read(bytes) {
            Ok(library) => prop_assert!(library.select(&Selection::default()).is_ok()),
            Err(error) => prop_assert!(error.to_string().contains("--> user.spec:"), "{}", error),
        }
    }
}
