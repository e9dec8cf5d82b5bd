//! The examples of the help and of the manual, through the real analyzer.

use crate::{manual_blocks, read};
use catapult_testing::{Scratch, check_all, expected_findings, run};

/// The line and rule of each finding of `catapult check`, sorted.
fn findings(scratch: &Scratch, source: &str, flags: &[&str]) -> Vec<(u32, String)> {
    let name = if source.starts_with("// C++") { "example.cpp" } else { "example.c" };
    scratch.write(name, source);
    let mut command = scratch.catapult();
    command.args(["check", name, "--exit-zero", "--sarif", "out.sarif"]).args(flags);
    let output = run(command.args(source.contains("-fblocks").then_some(["--", "-fblocks"]).iter().flatten()));
    assert!(output.status.success(), "{source}{}", String::from_utf8_lossy(&output.stderr));

    let sarif: serde_json::Value = serde_json::from_slice(&scratch.read("out.sarif")).unwrap();
    let results = sarif["runs"][0]["results"].as_array().unwrap().iter().map(|result| {
        let line = result["locations"][0]["physicalLocation"]["region"]["startLine"].as_u64().unwrap();
        (line as u32, result["ruleId"].as_str().unwrap().to_owned())
    });
    let mut results: Vec<_> = results.collect();
    results.sort();
    results
}

fn assert_marked(file: &str, text: &str, source: &str, flags: &[&str]) {
    let scratch = Scratch::new();
    scratch.write(file, text);
    assert_eq!(findings(&scratch, source, flags), expected_findings(source));
}

#[test]
fn each_rule_flags_its_faulty_example_and_nothing_flags_its_fixed_one() {
    check_all(read("").rules(), |rule| {
        let broken_by = |source: &str| -> Vec<String> {
            findings(&Scratch::new(), source, &["--rules", "all"]).into_iter().map(|(_, id)| id).collect()
        };
        let (faulty, fixed) = (broken_by(&rule.help.faulty), broken_by(&rule.help.fixed));
        if faulty == [rule.id.as_str()] && fixed.is_empty() {
            return Ok(());
        }
        Err(format!("{}: the faulty example gives {faulty:?}, and the fixed one {fixed:?}", rule.id))
    });
}

#[test]
fn the_worked_example_gives_its_marked_findings() {
    assert_marked("txn.spec", manual_blocks("spec")[0], manual_blocks("c")[0], &["--spec", "txn.spec"]);
}

#[test]
fn the_described_container_gives_its_marked_findings() {
    let spec = manual_blocks("spec").into_iter().find(|block| block.starts_with("container ")).unwrap();
    assert_marked("util.spec", spec, manual_blocks("cpp")[0], &["--spec", "util.spec"]);
}

#[test]
fn the_example_of_a_protocol_gives_its_marked_findings() {
    let block = |language| manual_blocks(language).into_iter().find(|block| block.contains("channel_open")).unwrap();
    assert_marked("channel.spec", block("spec"), block("c"), &["--spec", "channel.spec"]);
}

#[test]
fn a_librarys_functions_can_be_added_to_the_built_in_protocols() {
    let spec = manual_blocks("spec").into_iter().find(|block| block.contains("rtos_lock")).unwrap();
    let flags = ["--spec", "rtos.spec", "--enable", "locks"];
    assert_marked("rtos.spec", spec, include_str!("../fixtures/own_locks.c"), &flags);
}

#[test]
fn the_papers_specs_find_their_defects() {
    let flags = ["--spec", "paper.spec", "--rules", "null-deref,free-glob-ptr,double-free,mem-leak"];
    assert_marked("paper.spec", manual_blocks("spec")[1], include_str!("../fixtures/paper.c"), &flags);
}

#[test]
fn the_tables_of_the_settings_describe_a_projects_functions() {
    let page = include_str!("../../../../docs/settings.md");
    let tables = page.rsplit("```toml\n").next().unwrap().split("```").next().unwrap();
    assert_marked("catapult.toml", tables, include_str!("../fixtures/own_functions.c"), &[]);
}
