//! A reason for doubt lowers a finding's confidence under its own name, and its switch undoes that.

use crate::{default_rules, program};
use catapult_engine::{Confidence, Finding, Options, analyze};
use catapult_testing::{check_all, repository};

const CASES: &[(&str, &str)] = &[
    ("presumed-unchanged", "ok_same_query_twice.c"),
    ("maybe-correlated", "ok_two_fields_may_agree.c"),
    ("maybe-correlated", "ok_error_code_goes_with_the_status.c"),
    ("maybe-correlated", "ok_null_token_does_not_match.c"),
    ("exhaustive-cases", "ok_else_if_lists_every_encoding.c"),
    ("stub-result", "ok_stub_behind_feature_flag.c"),
    ("tested-otherwise", "ok_untested_lookup_behind_flag.c"),
    ("sanity-check", "ok_callee_checks_its_own_state.c"),
    ("first-round", "ok_first_piece_joins_nothing.c"),
    ("macro-invariant", "ok_ring_list_drained_by_macros.c"),
    ("retry", "ok_close_tried_again_when_interrupted.c"),
    ("defensive-test", "ok_needless_test_before_callee.c"),
];

fn check(&(doubt, case): &(&str, &str)) -> Result<(), String> {
    let source = std::fs::read_to_string(repository().join("tests/cases/policies").join(case)).expect("read the case");
    let (program, spec) = (program(&source), default_rules());
    let findings = |min_confidence, ignored_doubts: &[String]| {
        analyze(&program, &spec, &Options { min_confidence, ignored_doubts, threads: 1, ..Options::default() }).findings
    };
    let all = findings(Confidence::Low, &[]);
    let is_doubted = |finding: &&Finding| finding.doubts.iter().any(|each| each.name == doubt);
    let doubted = all.iter().find(is_doubted).ok_or_else(|| format!("{case}: no finding has {doubt}: {all:#?}"))?;
    if doubted.confidence == Confidence::High || !findings(Confidence::High, &[]).is_empty() {
        return Err(format!("{case}: {doubt} lowers nothing"));
    }
    let every_doubt: Vec<String> = catapult_engine::doubts().iter().map(|each| each.name.to_owned()).collect();
    match findings(Confidence::High, &every_doubt).iter().any(|finding| finding.place == doubted.place) {
        true => Ok(()),
        false => Err(format!("{case}: the switches do not bring the finding back")),
    }
}

#[test]
fn each_doubt_lowers_the_confidence_unless_it_is_ignored() {
    check_all(CASES, check);
}
