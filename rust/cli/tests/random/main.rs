//! The analyzer on random programs. `CATAPULT_TEST_ROUNDS` sets how many batches each test tries.

mod conditions;
mod oracle;
mod program;
mod specs;

use std::collections::BTreeSet;
use std::ops::Range;
use std::process::Command;

use program::{Kind, PRELUDE, Program};

fn batches(size: u64) -> impl Iterator<Item = Range<u64>> {
    let rounds = std::env::var("CATAPULT_TEST_ROUNDS").map_or(2, |rounds| rounds.parse().expect("a whole number"));
    (0..rounds).map(move |round| round * size..(round + 1) * size)
}

#[derive(Debug, PartialEq, Eq, PartialOrd, Ord)]
struct Finding {
    /// Counted from the first line of its program.
    line: usize,
    column: Option<u64>,
    rule: String,
}

/// Analyzes the programs as one file, and gives each its findings.
fn analyze(programs: &[Program], spec: &str, flags: &[&str]) -> Vec<BTreeSet<Finding>> {
    let mut source = format!("#include <stdlib.h>\n{PRELUDE}{}", specs::declarations());
    let mut lines_before = Vec::new();
    for program in programs {
        lines_before.push(source.lines().count());
        source += &program.plain();
    }
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("all.c"), source).unwrap();
    std::fs::write(folder.path().join("all.spec"), spec).unwrap();
    let mut check = Command::new(env!("CARGO_BIN_EXE_catapult"));
    check.args(["check", "all.c", "--spec", "all.spec", "--sarif", "-", "--no-cache", "--exit-zero"]).args(flags);
    let output = check.current_dir(&folder).output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));

    let sarif: serde_json::Value = serde_json::from_slice(&output.stdout).unwrap();
    let run = &sarif["runs"][0];
    assert_eq!(run["invocations"][0]["toolExecutionNotifications"], serde_json::json!([]), "something was left out");
    let mut findings: Vec<_> = programs.iter().map(|_| BTreeSet::new()).collect();
    for result in run["results"].as_array().unwrap() {
        let region = &result["locations"][0]["physicalLocation"]["region"];
        let line = region["startLine"].as_u64().unwrap() as usize;
        let program = lines_before.partition_point(|&before| before < line) - 1;
        let (column, rule) = (region["startColumn"].as_u64(), result["ruleId"].as_str().unwrap().to_owned());
        findings[program].insert(Finding { line: line - lines_before[program], column, rule });
    }
    findings
}

/// Fails with the shortest few of the programs that have a complaint.
fn assert_no_complaints(mut complaints: Vec<(&Program, String)>) {
    complaints.sort_by_key(|(program, _)| program.instrumented.len());
    let show = |(program, complaint): &(&Program, String)| {
        let listing: String = (1..).zip(program.plain().lines()).map(|(n, line)| format!("{n:3} {line}\n")).collect();
        format!("\n{}: {complaint}\n{listing}", program.name)
    };
    let shown: String = complaints.iter().take(3).map(show).collect();
    assert!(complaints.is_empty(), "{} programs went wrong, among them:\n{shown}", complaints.len());
}

#[test]
fn findings_are_exactly_the_defects_that_running_every_input_shows() {
    let mut unbroken = oracle::RULES.to_vec();
    for seeds in batches(200) {
        let programs: Vec<_> = seeds.map(|seed| Program::generate(seed, Kind::Closed)).collect();
        let truths = oracle::broken_rules(&programs);
        let known: Vec<_> = truths.iter().flatten().collect();
        let clean = known.iter().filter(|broken| broken.is_empty()).count();
        assert!(clean > 50 && known.len() - clean > 50, "{clean} of {} are clean", known.len());
        unbroken.retain(|rule| !known.iter().any(|broken| broken.contains(rule)));

        let findings = analyze(&programs, "", &[]);
        let complaints = programs.iter().zip(&truths).zip(&findings).filter_map(|((program, truth), found)| {
            let (truth, reported) = (truth.as_ref()?, found.iter().map(|finding| finding.rule.as_str()).collect());
            (*truth != reported).then(|| (program, format!("it breaks {truth:?}, but the findings are {found:?}")))
        });
        assert_no_complaints(complaints.collect());
    }
    assert!(unbroken.is_empty(), "no program breaks {unbroken:?}");
}

#[test]
fn every_plan_gives_the_same_findings() {
    for seeds in batches(40) {
        let spec = specs::generate(&mut fastrand::Rng::with_seed(seeds.start), 16);
        let programs: Vec<_> = seeds.map(|seed| Program::generate(seed, Kind::Open)).collect();
        let naive = analyze(&programs, &spec, &["--plan", "none"]);
        let broken: BTreeSet<_> = naive.iter().flatten().map(|finding| &finding.rule).collect();
        assert!(
            broken.iter().filter(|rule| rule.starts_with(specs::ID_PREFIX)).count() > 3,
            "only {broken:?} of\n{spec}"
        );

        for plan in ["traversal", "full"] {
            let planned = analyze(&programs, &spec, &["--plan", plan]);
            let differing = programs.iter().zip(naive.iter().zip(&planned)).filter(|(_, both)| both.0 != both.1);
            let complaints = differing.map(|(program, (naive, planned))| {
                let (lost, added) = (naive.difference(planned), planned.difference(naive));
                let (lost, added) = (lost.collect::<Vec<_>>(), added.collect::<Vec<_>>());
                (program, format!("`{plan}` loses {lost:?} and adds {added:?} with\n{spec}"))
            });
            assert_no_complaints(complaints.collect());
        }
    }
}
