//! The terminal's output, the summary, and Code Quality.

use catapult_engine::{Finding, Place};
use serde_json::json;

use crate::checkout::{Checkout, finding, parsed};

fn without_root(text: &str, checkout: &Checkout) -> String {
    text.replace(&format!("{}/", checkout.root().display()), "")
}

#[test]
fn the_path_is_numbered_on_the_source() {
    let checkout = Checkout::new();
    let report = checkout.sample();
    let text = without_root(&(report.terminal(false) + &report.summary()), &checkout);
    assert_eq!(text, include_str!("../fixtures/sample.txt"), "\n{text}");
}

#[test]
fn color_is_the_only_escape_sequence() {
    let report = Checkout::new().sample();
    let colored = report.terminal(true);
    let mut pieces = colored.split("\x1b[");
    let start = pieces.next().unwrap();
    let rest = pieces.map(|piece| piece.trim_start_matches(|c: char| c.is_ascii_digit() || c == ';').strip_prefix('m'));
    assert_eq!(start.to_owned() + &rest.collect::<Option<String>>().unwrap(), report.terminal(false));
    assert_ne!(colored, report.terminal(false));
}

#[test]
fn a_source_that_changed_or_vanished_loses_no_finding() {
    let checkout = Checkout::new();
    let file = checkout.write("a.c", b"\xef\xbb\xbfa \xe9\x1b \"\xf0\x9f\x98\x80\" /* x\n\ny */\r\n\\");
    let files = [file.clone(), format!("{file}.gone"), checkout.write("empty.c", ""), String::new()];
    let mut findings: Vec<Finding> = Vec::new();
    for (file, line) in files.iter().flat_map(|file| (0..6).map(move |line| (file, line))) {
        let place = |column| Place { file: file.clone(), line, column, function: String::new() };
        findings.extend((0..24).map(|column| finding("unknown-rule", place(column))));
    }
    let report = checkout.report(findings.clone());
    assert_eq!(report.terminal(false).matches("it goes wrong here").count(), findings.len());
    assert_eq!(report.sarif().matches("\"ruleId\"").count(), findings.len());
    assert_eq!(report.html().matches("it goes wrong here").count(), findings.len());
}

#[test]
fn code_quality_has_what_gitlab_requires() {
    let report = Checkout::new().sample();
    let issues = parsed(&report.code_quality());
    let expected = json!({
        "type": "issue",
        "check_name": "use-after-free",
        "description": "'job' is used after it was freed [use-after-free]",
        "categories": ["Bug Risk"],
        "severity": "critical",
        "fingerprint": report.findings()[0].fingerprint.to_string(),
        "location": { "path": "src/queue.c", "lines": { "begin": 12 } },
    });
    assert_eq!(issues[2], expected);
    assert_eq!(issues[1]["location"]["lines"]["begin"], 1);
    assert_eq!([&issues[3]["severity"], &issues[4]["severity"]], ["major", "minor"]);
    assert_eq!(Checkout::new().report(Vec::new()).code_quality(), "[]\n");
}
