//! What the SARIF log holds, and how it keeps to the limits of its readers.

use catapult_engine::{Analysis, Finding, Place, StepKind};
use catapult_report::{Baseline, Limits, Notice, Report, ReportOptions, repository_root};
use catapult_spec::{Help, Level, Rule};
use serde_json::{Value, json};

use crate::checkout::{Checkout, finding, parsed, report, rules, step};

fn run(report: &Report) -> Value {
    parsed(&report.sarif())["runs"][0].take()
}

fn physical(report: &Report) -> Value {
    run(report)["results"][0]["locations"][0]["physicalLocation"].take()
}

fn notifications(run: &Value) -> Vec<&str> {
    let all = run["invocations"][0]["toolExecutionNotifications"].as_array().unwrap();
    all.iter().map(|notification| notification["message"]["text"].as_str().unwrap()).collect()
}

#[test]
fn no_findings_give_one_small_run() {
    let report = Checkout::new().report(Vec::new());
    assert_eq!(run(&report)["results"], json!([]));
    assert!(report.sarif().len() < 1000);
}

#[test]
fn a_result_carries_its_path_and_its_rule() {
    let run = run(&Checkout::new().sample());
    let result = &run["results"][2];
    let rule = &run["tool"]["driver"]["rules"][result["ruleIndex"].as_u64().unwrap() as usize];
    assert_eq!((&result["ruleId"], &rule["id"]), (&json!("use-after-free"), &json!("use-after-free")));
    assert_eq!(rule["properties"]["security-severity"], "7.5");
    assert_eq!(rule["properties"]["tags"], json!(["correctness", "security", "external/cwe/cwe-416"]));
    assert_eq!(result["locations"][0]["logicalLocations"][0]["fullyQualifiedName"], "run");

    let column = |list: &Value, pointer: &str| -> Value {
        list.as_array().unwrap().iter().map(|item| item.pointer(pointer).unwrap().clone()).collect()
    };
    let flow = &result["codeFlows"][0]["threadFlows"][0]["locations"];
    assert_eq!(column(flow, "/nestingLevel"), json!([0, 0, 1, 1, 0]));
    assert_eq!(column(flow, "/location/physicalLocation/region/startLine"), json!([10, 11, 4, 5, 12]));
    assert_eq!(
        column(&result["relatedLocations"], "/message/text"),
        json!(["'job' is allocated", "'job' is freed", "'job' is read"])
    );
}

#[test]
fn the_version_comes_first() {
    assert!(Checkout::new().sample().sarif().starts_with("{\n  \"version\": \"2.1.0\",\n"));
}

#[test]
fn each_rule_refers_to_its_weakness_in_the_taxonomy() {
    let run = run(&Checkout::new().sample());
    let taxonomy = &run["taxonomies"][0];
    let weakness = |rule: &Value| {
        let target = &rule["relationships"][0]["target"];
        assert_eq!(target["toolComponent"]["guid"].as_str().unwrap(), taxonomy["guid"]);
        taxonomy["taxa"][target["index"].as_u64().unwrap() as usize]["id"].clone()
    };
    let weaknesses: Value = run["tool"]["driver"]["rules"].as_array().unwrap().iter().map(weakness).collect();
    assert_eq!(weaknesses, json!(["401", "476", "690", "416"]));
}

#[test]
fn a_users_rule_gives_no_html_and_no_empty_text() {
    let checkout = Checkout::new();
    let place = checkout.marked("a.c", "@x").remove(0);
    let (what, faulty) = ("Of <stdio.h>, as in `a<b>`.".to_owned(), "// ```".to_owned());
    let rule = Rule { id: "own".into(), help: Help { what, faulty, ..Help::default() }, ..Rule::default() };
    let findings = vec![Finding { message: String::new(), steps: Vec::new(), ..finding("own", place) }];
    let run = run(&Report::new(&Analysis { findings, ..Analysis::default() }, &[rule], &checkout.options()));
    let markdown = &run["tool"]["driver"]["rules"][0]["help"]["markdown"];
    assert_eq!(markdown, "Of &lt;stdio.h>, as in `a<b>`.\n\nFaulty:\n\n````cpp\n// ```\n````");
    assert!(!run.to_string().contains(r#""text":"""#), "{run}");
}

#[test]
fn a_function_has_its_own_name_beside_the_qualified_one() {
    let checkout = Checkout::new();
    let place = checkout.marked("a.c", "@x").remove(0);
    for (scope, name) in [
        ("", "main"),
        ("net::Box<std::string>::", "get(std::size_t)"),
        ("(anonymous namespace)::Box::", "operator<<"),
        ("Box::", "operator std::string"),
        ("Box::operator<::", "lambda"),
    ] {
        let place = Place { function: format!("{scope}{name}"), ..place.clone() };
        let run = run(&checkout.report(vec![finding("mem-leak", place)]));
        assert_eq!(run["results"][0]["locations"][0]["logicalLocations"][0]["name"], name);
    }
}

#[test]
fn a_reader_that_follows_the_log_counts_lines_as_clang_does() {
    let checkout = Checkout::new();
    let text = "a;\r\nb;\rc;\nfree(p);";
    let place = Place { file: checkout.write("a.c", text), line: 4, column: 1, function: "f".into() };
    let run = run(&checkout.report(vec![finding("mem-leak", place)]));
    let endings = run["newlineSequences"].as_array().unwrap().iter().map(|ending| ending.as_str().unwrap());
    let lines = endings.fold(text.to_owned(), |text, ending| text.replace(ending, "|"));
    assert_eq!(lines.split('|').nth(3), Some("free(p);"));
    assert_eq!(run["results"][0]["locations"][0]["physicalLocation"]["region"]["endColumn"], 5);
}

#[test]
fn equal_findings_give_equal_bytes_in_any_checkout() {
    let (one, other) = (Checkout::new().sample(), Checkout::new().sample());
    assert_eq!(one.sarif(), other.sarif());
    assert_eq!(one.html(), other.html());
    assert_eq!(one.code_quality(), other.code_quality());
}

#[test]
fn columns_count_utf16_units() {
    let cases: [(&[u8], u32); 6] = [
        (b"\t\t@free(p);", 3),
        ("/* é€ */ @free(p);".as_bytes(), 10),
        ("/* 😀 */ @free(p);".as_bytes(), 10),
        (b"/* \xe9\xe8 */ @free(p);", 10),
        (b"\xef\xbb\xbf @free(p);", 2),
        (b"a;\r\nb;\r\n @free(p);\r\n", 2),
    ];
    for (text, column) in cases {
        let checkout = Checkout::new();
        let place = checkout.marked("a.c", text).remove(0);
        let expected = json!({ "startLine": place.line, "startColumn": column, "endColumn": column + 4 });
        assert_eq!(physical(&checkout.report(vec![finding("mem-leak", place)]))["region"], expected);
    }
}

#[test]
fn uris_are_encoded_and_relative_without_links() {
    let checkout = Checkout::new();
    let place = checkout.marked("real/my lib/é#1%:.c", "@x").remove(0);
    std::os::unix::fs::symlink("real", checkout.root().join("link")).unwrap();
    let linked = Place { file: place.file.replace("/real/", "/link/"), ..place.clone() };
    let uri = |place: &Place, root: &str| {
        let options = ReportOptions { root: checkout.root().join(root), ..ReportOptions::default() };
        physical(&report(vec![finding("mem-leak", place.clone())], &options))["artifactLocation"]["uri"].take()
    };
    let encoded = "my%20lib/%C3%A9%231%25%3A.c";
    assert_eq!(uri(&linked, ""), format!("real/{encoded}"));
    assert_eq!(uri(&place, "link"), encoded);
    let outside = uri(&place, "rea");
    assert!(outside.as_str().is_some_and(|uri| uri.starts_with("file:///") && uri.ends_with(encoded)), "{outside}");
}

#[test]
fn the_root_of_a_submodule_is_its_parent_project() {
    let checkout = Checkout::new();
    let root = checkout.root().canonicalize().unwrap();
    for name in [".git", "vendor/lib/.git", "clone/.git"] {
        checkout.write(name, "");
    }
    checkout.write(".gitmodules", "[submodule \"lib\"]\n\tpath = vendor/lib\n");
    assert_eq!(repository_root(&root.join("vendor/lib/src/a.c")), Some(root.clone()));
    assert_eq!(repository_root(&root.join("clone/a.c")), Some(root.join("clone")));
}

#[test]
fn a_finding_with_no_line_names_its_function() {
    let result = &run(&Checkout::new().sample())["results"][1];
    assert_eq!(result["message"]["text"], "it goes wrong (in 'bare')");
    assert_eq!(result["locations"][0]["physicalLocation"]["region"], json!({ "startLine": 1 }));
}

#[test]
fn code_in_a_message_is_not_a_placeholder_or_a_link() {
    let message = run(&Checkout::new().sample())["results"][0]["message"]["text"].take();
    assert!(message.as_str().unwrap().contains(r"{{0}} a\[0\](1)"), "{message}");
}

#[test]
fn cuts_and_failed_units_are_notifications() {
    let checkout = Checkout::new();
    let sample = run(&checkout.sample());
    let [failed, cut] = notifications(&sample)[..] else { panic!("{sample}") };
    assert!(failed.starts_with("src/broken.c does not compile"));
    assert_eq!(cut, "the analysis of 'run' was cut short: too many paths");
    assert_eq!(sample["invocations"][0]["executionSuccessful"], true);
    let all = &sample["invocations"][0]["toolExecutionNotifications"];
    assert_eq!(all[0]["locations"][0]["physicalLocation"].get("region"), None);
    assert_eq!(all[1]["level"], "warning");

    let notices = vec![Notice { level: Level::Error, file: None, message: "the disk is full".to_owned() }];
    let failed = Report::new(&Analysis::default(), &rules(), &ReportOptions { notices, ..checkout.options() });
    assert_eq!(run(&failed)["invocations"][0]["executionSuccessful"], false);
}

#[test]
fn long_messages_and_paths_are_shortened() {
    let checkout = Checkout::new();
    let place = checkout.marked("a.c", "@x").remove(0);
    let steps = (0..3000).map(|number| step(&place, StepKind::Event, &number.to_string(), 0)).collect();
    let long = Finding { message: "{😀".repeat(2000), steps, ..finding("mem-leak", place) };
    let result = &run(&checkout.report(vec![long]))["results"][0];
    assert!(result["message"]["text"].as_str().unwrap().encode_utf16().count() < 2048);
    let flow = result["codeFlows"][0]["threadFlows"][0]["locations"].as_array().unwrap();
    assert_eq!((flow.len(), &flow[999]["location"]["message"]["text"]), (1000, &json!("2999")));
    assert_eq!(result["relatedLocations"].as_array().unwrap().len(), 100);
}

#[test]
fn near_a_limit_the_most_severe_stay_and_the_file_is_still_a_whole_baseline() {
    let checkout = Checkout::new();
    let places = checkout.marked("a.c", "@x;\n".repeat(90));
    let kinds = ["unchecked-alloc", "mem-leak", "use-after-free"].into_iter().cycle();
    let findings: Vec<Finding> = kinds.zip(places).map(|(rule, place)| finding(rule, place)).collect();
    for limits in [Limits { results: 40, ..Limits::NONE }, Limits { bytes: 50_000, ..Limits::NONE }] {
        let limited = report(findings.clone(), &ReportOptions { limits, ..checkout.options() });
        let run = run(&limited);
        let results = run["results"].as_array().unwrap();
        let count = |rule: &str| results.iter().filter(|result| result["ruleId"] == rule).count();
        assert!(results.len() <= limits.results && limited.sarif().len() <= limits.bytes);
        assert_eq!((count("use-after-free"), count("mem-leak") > 0, count("unchecked-alloc")), (30, true, 0));
        assert_eq!(limited.left_out_of_sarif(), 90 - results.len());
        assert!(notifications(&run)[0].starts_with(&format!("the {} least severe of 90", 90 - results.len())));

        let baseline = Baseline::read(checkout.write("old.sarif", limited.sarif()).as_ref()).unwrap();
        let again = report(findings.clone(), &ReportOptions { baseline: Some(&baseline), ..checkout.options() });
        assert!(again.findings().is_empty());
    }
}
