//! Each policy withholds a claim under its own name. tests/cases/policies has the defects that each lets through.

use crate::{analyze_with, counter, default_rules, program};
use catapult_engine::PlanKind;
use catapult_testing::repository;

fn assert_withholds(policy: &str, case: &str) {
    let source = std::fs::read_to_string(repository().join("tests/cases/policies").join(case)).expect("read the case");
    let analysis = analyze_with(&program(&source), &default_rules(), PlanKind::Full);
    assert_eq!(analysis.findings, []);
    assert!(counter(&analysis, policy) > 0, "{:?}", analysis.stats.counters);
}

#[test]
fn presumed_unchanged() {
    assert_withholds("withheld_presumed_unchanged", "ok_same_query_twice.c");
}

#[test]
fn not_forced() {
    assert_withholds("withheld_not_forced", "ok_lookup_of_known_key.c");
}

#[test]
fn maybe_correlated() {
    assert_withholds("withheld_maybe_correlated", "ok_two_fields_may_agree.c");
}

#[test]
fn exhaustive_cases() {
    assert_withholds("withheld_exhaustive_cases", "ok_else_if_lists_every_encoding.c");
}

#[test]
fn stub_result() {
    assert_withholds("withheld_stub_result", "ok_stub_behind_feature_flag.c");
}

#[test]
fn tested_otherwise() {
    assert_withholds("withheld_tested_otherwise", "ok_untested_lookup_behind_flag.c");
}

#[test]
fn sanity_check() {
    assert_withholds("withheld_sanity_check", "ok_callee_checks_its_own_state.c");
}

#[test]
fn first_round() {
    assert_withholds("withheld_first_round", "ok_first_piece_joins_nothing.c");
}

#[test]
fn macro_invariant() {
    assert_withholds("withheld_macro_invariant", "ok_ring_list_drained_by_macros.c");
}

#[test]
fn retry() {
    assert_withholds("withheld_retry", "ok_close_tried_again_when_interrupted.c");
}

#[test]
fn defensive_test() {
    assert_withholds("withheld_defensive_test", "ok_needless_test_before_callee.c");
}
