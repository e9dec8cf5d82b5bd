//! The words of findings. Each source in `tests/stories` has its findings, step by step, in a text file beside it.

use crate::project::analyze;
use catapult_testing::{Scratch, check_all, files_under, repository};
use serde_json::Value;
use std::fmt::Write;
use std::fs;

fn told(sarif: &Value) -> Option<String> {
    let line = |location: &Value| location["physicalLocation"]["region"]["startLine"].clone();
    let mut text = String::new();
    for result in sarif["runs"][0]["results"].as_array()? {
        let (rule, message) = (result["ruleId"].as_str()?, result["message"]["text"].as_str()?);
        writeln!(text, "{}: {message} [{rule}]", line(&result["locations"][0])).ok()?;
        for step in result["codeFlows"][0]["threadFlows"][0]["locations"].as_array()? {
            let (location, indent) = (&step["location"], "  ".repeat(step["nestingLevel"].as_u64()? as usize + 1));
            writeln!(text, "{indent}{}: {}", line(location), location["message"]["text"].as_str()?).ok()?;
        }
    }
    Some(text)
}

#[test]
fn each_source_has_the_stories_that_stand_beside_it() {
    check_all(&files_under(&repository().join("rust/cli/tests/stories"), &["c", "cpp"]), |source| {
        let outcome = analyze(&Scratch::new(), &format!("catapult check '{}'", source.display()));
        let found = serde_json::from_str(&outcome.stdout).ok().and_then(|sarif| told(&sarif)).ok_or(outcome.stderr)?;
        let snapshot = source.with_extension("txt");
        if std::env::var_os("UPDATE_SNAPSHOTS").is_some() {
            fs::write(&snapshot, &found).expect("write the snapshot");
        }
        let is_same = fs::read_to_string(&snapshot).is_ok_and(|expected| expected == found);
        is_same.then_some(()).ok_or(format!("{} (UPDATE_SNAPSHOTS=1 accepts it):\n{found}", snapshot.display()))
    });
}
