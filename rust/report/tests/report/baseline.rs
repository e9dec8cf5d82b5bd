//! Which findings a baseline hides, and which files are refused as one.

use std::path::Path;

use catapult_engine::{Finding, Former, Place, StepKind};
use catapult_report::{Baseline, Report, ReportOptions};

use crate::checkout::{Checkout, finding, lines, report, step};

const OLD: &str = "void f(int *p) {\n  start();\n  @use(p);\n  middle();\n  @use(p);\n  end();\n}\n";
const VERSION_1: &str = include_str!("../fixtures/baseline-v1.sarif");

/// Reports on `text` in a checkout of its own.
fn analyzed(text: impl AsRef<[u8]>, baseline: Option<&Baseline>, edit: impl Fn(Finding) -> Finding) -> Report {
    let checkout = Checkout::new();
    let places = checkout.marked("src/a.c", text);
    let findings = places.into_iter().map(|place| edit(finding("use-after-free", place)));
    report(findings.collect(), &ReportOptions { baseline, ..checkout.options() })
}

fn read(contents: impl AsRef<[u8]>) -> Result<Baseline, String> {
    let checkout = Checkout::new();
    Baseline::read(checkout.write("old.sarif", contents).as_ref()).map_err(|error| error.to_string())
}

fn new_lines(text: &str, edit: impl Fn(Finding) -> Finding) -> Vec<u32> {
    let baseline = read(analyzed(OLD, None, |finding| finding).sarif()).unwrap();
    lines(&analyzed(text, Some(&baseline), edit))
}

fn in_function(name: &str) -> impl Fn(Finding) -> Finding {
    move |old| Finding { place: Place { function: name.to_owned(), ..old.place }, ..old }
}

#[test]
fn old_findings_stay_old_through_edits_around_them() {
    for edited in [
        OLD.to_owned(),
        format!("#include <a.h>\n\nint other;\n{OLD}"),
        OLD.replace("start", "begin").replace("middle();", "a();\n  b();").replace("end", "stop"),
        OLD.replace("  @use(p);", "\t@use( p ) ; // still wrong").replace('\n', "\r\n"),
        OLD.replace("  start();", "  use(p);\n  start();"),
    ] {
        assert_eq!(new_lines(&edited, |finding| finding), [0u32; 0], "{edited}");
    }
}

/// Another optimization level may change any of these.
#[test]
fn messages_steps_and_columns_do_not_count() {
    let retold = |old: Finding| Finding {
        message: "other words".to_owned(),
        steps: Vec::new(),
        place: Place { column: 0, ..old.place },
        ..old
    };
    assert_eq!(new_lines(OLD, retold), [0u32; 0]);
}

#[test]
fn a_copy_of_a_faulty_line_is_new_wherever_it_stands() {
    let copied =
        |before: &str| new_lines(&OLD.replace(before, &format!("a();\n@use(p);\nb();\n{before}")), |same| same);
    assert_eq!(copied("  start"), [3]);
    assert_eq!(copied("  middle"), [5]);
    assert_eq!(copied("}"), [8]);
}

#[test]
fn another_rule_function_or_line_is_new() {
    assert_eq!(new_lines(OLD, |old| Finding { rule: "null-deref".to_owned(), ..old }), [3, 5]);
    assert_eq!(new_lines(OLD, in_function("g")), [3, 5]);
    assert_eq!(new_lines(&OLD.replacen("use(p)", "use(q)", 1), |same| same), [3]);
}

#[test]
fn fingerprints_are_unique_and_ignore_what_other_edits_rename() {
    let prints = |text: &[u8], function: &str| -> Vec<_> {
        let report = analyzed(text, None, in_function(function));
        report.findings().iter().map(|entry| entry.fingerprint.to_string()).collect()
    };
    let named = |function: &str| prints(OLD.as_bytes(), function);
    assert_ne!(named("f")[0], named("f")[1]);
    assert_eq!(named("Box<int>::get(int)"), named("Box<Pair<a, b>>::get(long, char)"));
    assert_eq!(named("main::$_0::operator()"), named("main::$_12::operator()"));
    assert_ne!(named("Box::operator<"), named("Box::operator<<"));
    assert_ne!(named("step1"), named("step2"));
    assert_eq!(prints(b"@use(p, \"\xe9\");", "f"), prints("@use(p, \"é\");".as_bytes(), "f"));
}

#[test]
fn another_instance_of_a_template_is_not_another_finding() {
    let checkout = Checkout::new();
    let place = checkout.marked("a.h", "@use(p);").remove(0);
    let count = |functions: [&str; 2]| {
        let findings = functions.map(|function| in_function(function)(finding("null-deref", place.clone())));
        checkout.report(findings.to_vec()).findings().len()
    };
    assert_eq!((count(["get<int>", "get<long>"]), count(["get", "put"])), (1, 2));
}

#[test]
fn version_1_opens_however_it_was_saved() {
    let windows = VERSION_1.replace('\n', "\r\n");
    let marked = format!("\u{feff}{windows}");
    let utf16 = |text: &str, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect::<Vec<u8>>();
    for saved in [
        VERSION_1.into(),
        marked.clone().into_bytes(),
        utf16(&marked, u16::to_le_bytes),
        utf16(&marked, u16::to_be_bytes),
        utf16(&windows, u16::to_le_bytes),
    ] {
        let report =
            analyzed(OLD.replace("  start", "@use(p);\nother();\nstart"), Some(&read(saved).unwrap()), |same| same);
        assert_eq!(lines(&report), [2]);
        assert!(report.summary().contains("1 new finding in no functions (2 in the baseline)"));
    }
}

#[test]
fn a_damaged_baseline_is_refused_with_the_cause() {
    for (contents, cause) in [
        (String::new(), "it is empty"),
        (VERSION_1[..VERSION_1.len() / 2].to_owned(), "it is cut off at line"),
        (VERSION_1.replacen('\n', "\n<<<<<<< HEAD\n", 1), "it is not JSON (key must be a string at line 2"),
        ("[{\"check_name\": \"a\"}]".to_owned(), "it is not a SARIF log"),
        (VERSION_1.replace("\"2.1.0\"", "\"3.0.0\""), "it is SARIF 3.0.0"),
        (VERSION_1.replace("\"Catapult\"", "\"Other\""), "it holds no run of Catapult"),
        (VERSION_1.replace("catapultFinding/v1", "catapultFinding/v2"), "a newer Catapult"),
        (VERSION_1.replace("partialFingerprints", "other"), "result 1 has no fingerprint"),
        (VERSION_1.replace(":2\"", ":x\""), "is damaged"),
    ] {
        let error = read(contents).unwrap_err();
        assert!(error.contains("old.sarif as a baseline") && error.contains(cause), "{error}");
    }
    assert!(Baseline::read(Path::new("missing.sarif")).unwrap_err().to_string().contains("No such file"));
}

/// The baseline has one finding in the callee for each calling function, and all the code around the calls has changed.
#[test]
fn each_finding_that_stood_in_a_callee_accounts_for_one_calling_function() {
    let text = "@use(p);\nx();\n@first(p);\nx();\n@again(p);\nx();\n@other(p);\nx();\n";
    let (old, new, rule) = (Checkout::new(), Checkout::new(), "use-after-free");

    let places = old.marked("src/a.c", text);
    let in_callee = |call: &Place| Finding {
        steps: vec![step(call, StepKind::Call, "calling", 0), step(&places[0], StepKind::Sink, "used", 1)],
        ..finding(rule, places[0].clone())
    };
    let baseline = read(old.report(vec![in_callee(&places[1]), in_callee(&places[3])]).sarif()).unwrap();

    let places = new.marked("src/a.c", text.replace("x()", "y()"));
    let on_call = |(call, function): (&Place, &str)| {
        let (place, end) = (places[0].clone(), places[0].clone());
        let formerly = vec![Former { rule: rule.into(), place, outermost: call.clone(), end }];
        Finding { formerly, ..finding(rule, Place { function: function.into(), ..call.clone() }) }
    };
    let findings = places[1..].iter().zip(["f", "f", "g"]).map(on_call).collect();
    assert_eq!(lines(&report(findings, &ReportOptions { baseline: Some(&baseline), ..new.options() })), [0u32; 0]);
}
