//! What comes first, and what stands together.

use catapult_engine::{Confidence, Finding, StepKind};
use catapult_report::ReportOptions;

use crate::checkout::{Checkout, finding, lines, report, step};

#[test]
fn harm_and_confidence_lead_and_failed_allocations_come_last() {
    let checkout = Checkout::new();
    let places = checkout.marked("a.c", "@x;\n".repeat(5));
    let at = |line: usize, rule| finding(rule, places[line - 1].clone());
    let findings = vec![
        Finding { needs_failed_allocation: true, ..at(1, "use-after-free") },
        at(2, "mem-leak"),
        Finding { confidence: Confidence::Medium, ..at(3, "null-deref") },
        at(4, "null-deref"),
        at(5, "use-after-free"),
    ];
    let options = ReportOptions { min_confidence: Confidence::Low, ..checkout.options() };
    let all = report(findings.clone(), &options);
    assert_eq!(lines(&all), [5, 4, 3, 2, 1]);
    assert_eq!(all.terminal(false).matches("only if an allocation fails").count(), 1);
    assert!(all.summary().contains("the last finding needs an allocation to fail"));
    assert_eq!(lines(&report(findings, &ReportOptions { assume_allocation_succeeds: true, ..options })), [5, 4, 3, 2]);
}

#[test]
fn findings_with_one_cause_are_a_group_that_tells_the_shared_steps_once() {
    let checkout = Checkout::new();
    let places = checkout.marked("a.c", "@x;\n".repeat(5));
    let caused = |line: usize, cause: &str| {
        let mut finding = finding("null-deref", places[line - 1].clone());
        finding.steps.insert(0, step(&places[4], StepKind::Source, "null is returned", 1));
        Finding { cause: Some(cause.to_owned()), ..finding }
    };
    let report = checkout.report(vec![caused(1, "one idiom"), caused(2, "another"), caused(3, "one idiom")]);
    assert_eq!(lines(&report), [1, 3, 2]);
    let text = report.terminal(false);
    assert_eq!(text.matches("findings have one cause").count(), 1, "{text}");
    assert_eq!((text.matches("[null-deref]\n").count(), text.matches("null is returned").count()), (3, 2), "{text}");
    assert_eq!(report.html().matches("2 findings have one cause: one idiom").count(), 2);
}
