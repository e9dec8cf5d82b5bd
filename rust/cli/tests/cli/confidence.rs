//! The minimum confidence and the switches of the reasons for doubt, in the command line and the plugin.

use crate::project::{NONE, analyze, plain, script};
use catapult_testing::{Scratch, check_all};
use serde_json::{Value, json};

/// The program may never have a job that is due and not started.
const DOUBTFUL: &str = "struct job { int is_started, is_due; };
int clock_now;
int age(const struct job *job) {
  int *start = 0;
  if (job->is_started) start = &clock_now;
  return job->is_due ? *start : 0;
}
";
const FINDING: &str = "a.c:6 null-deref";
const DOUBT: &str = "maybe-correlated";

fn doubtful() -> Scratch {
    let scratch = Scratch::new();
    scratch.write("a.c", DOUBTFUL);
    scratch
}

#[test]
fn a_flag_a_variable_or_a_setting_lowers_the_minimum() {
    let scratch = doubtful();
    analyze(&scratch, "catapult check a.c").finds(NONE, 1).says("1 more at medium confidence");
    analyze(&scratch, "catapult check a.c --min-confidence medium").finds([FINDING], 1);
    analyze(&scratch, "CATAPULT_MIN_CONFIDENCE=low catapult check a.c").finds([FINDING], 1);
    scratch.write("catapult.toml", "min_confidence = 'medium'");
    analyze(&scratch, "catapult check a.c").finds([FINDING], 1);
    analyze(&scratch, "catapult check a.c --min-confidence high").finds(NONE, 1);
}

#[test]
fn the_plugin_says_the_confidence_and_the_doubt() {
    let scratch = doubtful();
    assert_eq!(script(&scratch, "$CLANG -c a.c"), "");
    let printed = script(&scratch, "CATAPULT_MIN_CONFIDENCE=medium $CLANG -c a.c");
    assert!(printed.contains(&format!("note: Confidence is medium. Doubt ({DOUBT}): It needs")), "{printed}");
    assert!(script(&scratch, &format!("CATAPULT_IGNORE_DOUBT={DOUBT} $CLANG -c a.c")).contains("[null-deref]"));
}

#[test]
fn an_ignored_doubt_lowers_nothing_and_an_unknown_one_is_refused() {
    let scratch = doubtful();
    analyze(&scratch, "catapult check a.c").finds(NONE, 1);
    analyze(&scratch, &format!("catapult check a.c --ignore-doubt {DOUBT}")).finds([FINDING], 1);
    let suggestion = format!("did you mean `{DOUBT}`?");
    plain(&scratch, "catapult check a.c --ignore-doubt maybe-corelated").fails(&suggestion);
    plain(&scratch, "CATAPULT_IGNORE_DOUBT=maybe catapult check a.c").fails(&suggestion);
    plain(&scratch, "catapult explain maybe-corelated").fails(&suggestion);
    assert!(plain(&scratch, &format!("catapult explain {DOUBT}")).stdout.contains("confidence to medium"));
    assert!(plain(&scratch, "catapult explain doubts").stdout.contains(DOUBT));
    scratch.write("catapult.toml", format!("ignore_doubt = '{DOUBT}'"));
    analyze(&scratch, "catapult check a.c").finds([FINDING], 1);
}

/// Each example marks its findings with a comment: the name of the one doubt, or `high`.
#[test]
fn the_manuals_examples_have_the_doubts_that_it_says() {
    let page = include_str!("../../../../docs/confidence.md");
    let examples: Vec<&str> = page.split("```c\n").skip(1).filter_map(|rest| rest.split("```").next()).collect();
    check_all(&examples, |example| {
        let marks = (1..).zip(example.lines()).filter_map(|(line, text)| Some((line, text.split_once("// ")?.1)));
        let expected: Value =
            marks.map(|(line, mark)| json!([line, Vec::from_iter((mark != "high").then_some(mark))])).collect();
        let scratch = Scratch::new();
        scratch.write("a.c", example);
        let sarif = analyze(&scratch, "catapult check a.c --min-confidence low").stdout;
        let sarif: Value = serde_json::from_str(&sarif).map_err(|error| format!("{example}{error}"))?;
        let described = |result: &Value| {
            json!([result["locations"][0]["physicalLocation"]["region"]["startLine"], result["properties"]["doubts"]])
        };
        let found: Value = sarif["runs"][0]["results"].as_array().into_iter().flatten().map(described).collect();
        if found == expected { Ok(()) } else { Err(format!("{example}expected {expected}, found {found}")) }
    });
}
