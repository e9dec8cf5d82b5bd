//! The minimum confidence, and how each form shows a doubt.

use catapult_engine::{Confidence, Doubt, Finding};
use catapult_report::{Baseline, Report, ReportOptions};
use serde_json::json;

use crate::checkout::{Checkout, finding, lines, parsed, report};

const SENTENCE: &str = "The two tests may never come out this way together.";

fn doubted(confidence: Confidence, finding: Finding) -> Finding {
    Finding { confidence, doubts: vec![Doubt { name: "maybe-correlated".into(), text: SENTENCE.into() }], ..finding }
}

/// Three equal lines, which only their confidences tell apart: low, high and medium.
fn twins(checkout: &Checkout) -> Vec<Finding> {
    let places = checkout.marked("a.c", "a();\n@use(p);\na();\n@use(p);\na();\n@use(p);\na();\n");
    let [low, high, medium] = [0, 1, 2].map(|index| finding("null-deref", places[index].clone()));
    let mut low = doubted(Confidence::Low, low);
    low.doubts.push(Doubt { name: "first-round".into(), text: "A loop may see to it.".into() });
    vec![low, high, doubted(Confidence::Medium, medium)]
}

fn at_least(checkout: &Checkout, min_confidence: Confidence, baseline: Option<&Baseline>) -> Report {
    report(twins(checkout), &ReportOptions { min_confidence, baseline, ..checkout.options() })
}

#[test]
fn the_summary_counts_what_lies_below_the_minimum() {
    let checkout = Checkout::new();
    let [high, medium, low] = Confidence::ALL.map(|minimum| at_least(&checkout, minimum, None));
    assert_eq!([lines(&high), lines(&medium), lines(&low)], [vec![4], vec![4, 6], vec![4, 6, 2]]);
    assert!(high.summary().contains("2 more below high confidence (1 medium, 1 low); --min-confidence low"));
    assert!(medium.summary().contains("1 more at low confidence"));
    assert!(!low.summary().contains("more"));
}

#[test]
fn a_fingerprint_depends_on_neither_the_confidence_nor_the_minimum() {
    let checkout = Checkout::new();
    let print_on = |line: u32, report: Report| {
        report.findings().iter().find(|entry| entry.finding.place.line == line).unwrap().fingerprint
    };
    let all = || at_least(&checkout, Confidence::Low, None);
    let sure = twins(&checkout).into_iter().filter(|finding| finding.confidence == Confidence::High);
    assert_eq!(print_on(4, all()), print_on(4, checkout.report(sure.collect())));
    assert_eq!(print_on(6, all()), print_on(6, at_least(&checkout, Confidence::Medium, None)));
    let raised = twins(&checkout).into_iter().map(|finding| Finding { confidence: Confidence::High, ..finding });
    assert_eq!(print_on(2, all()), print_on(2, checkout.report(raised.collect())));
}

#[test]
fn showing_more_makes_no_known_finding_new() {
    let checkout = Checkout::new();
    let baseline = |minimum| {
        Baseline::read(checkout.write("old.sarif", at_least(&checkout, minimum, None).sarif()).as_ref()).unwrap()
    };
    assert_eq!(lines(&at_least(&checkout, Confidence::Low, Some(&baseline(Confidence::High)))), [6, 2]);
    let fewer = at_least(&checkout, Confidence::High, Some(&baseline(Confidence::Low)));
    assert!(fewer.findings().is_empty() && !fewer.summary().contains("more"), "{}", fewer.summary());
}

#[test]
fn every_form_says_the_confidence_and_the_doubt() {
    let report = at_least(&Checkout::new(), Confidence::Medium, None);
    for form in [report.terminal(false), report.html(), report.sarif(), report.code_quality()] {
        assert!(form.contains("Confidence is medium.") && form.contains(SENTENCE), "{form}");
    }
    let results = parsed(&report.sarif())["runs"][0]["results"].take();
    let shown = |index: usize| {
        let (result, properties) = (&results[index], &results[index]["properties"]);
        json!([result["rank"], properties["confidence"], properties["doubts"]])
    };
    assert_eq!([shown(0), shown(1)], [json!([90.0, "high", []]), json!([50.0, "medium", ["maybe-correlated"]])]);
}
