//! Each single-file program in tests/cases gives exactly the findings that it marks.

use crate::{findings, flags_of, units};
use catapult_testing::{
    CLANG_MAJORS, Found, OLDEST_CLANG, Scratch, check_all, check_marks, repository, run, single_file_cases,
};
use std::path::{Path, PathBuf};

fn compile(case: &Path, major: u32, flags: &[&str], min_confidence: &str) -> Result<Vec<Found>, String> {
    let scratch = Scratch::new();
    let mut clang = scratch.clang_with_plugin(major);
    let is_in = |group: &&str| case.parent().is_some_and(|folder| folder.ends_with(group));
    if let Some(group) = ["taint", "bounds", "locks"].into_iter().find(is_in) {
        clang.env("CATAPULT_ENABLE", group);
    }
    clang.env("CATAPULT_MIN_CONFIDENCE", min_confidence);
    let output = run(clang.args(flags).args(flags_of(case)).arg("-c").arg(case));
    let printed = String::from_utf8_lossy(&output.stderr);
    if !output.status.success() || printed.contains("catapult: ") {
        return Err(printed.into_owned());
    }
    units(&scratch)?;
    Ok(findings(&printed))
}

fn check(case: &Path, major: u32, flags: &[&str]) -> Result<(), String> {
    let source = std::fs::read_to_string(case).expect("read the case");
    check_marks(&source, |min_confidence| compile(case, major, flags, min_confidence)).map_err(|fault| {
        let name = case.strip_prefix(repository()).unwrap_or(case).display();
        format!("{name} (Clang {major} {}): {fault}", flags.join(" "))
    })
}

fn check_everywhere(cases: &[PathBuf]) {
    let ways = CLANG_MAJORS.into_iter().flat_map(|major| ["-O0", "-O2"].map(|level| (major, level)));
    let ways = ways.filter(|&way| way != (OLDEST_CLANG, "-O0"));
    let runs: Vec<_> = ways.flat_map(|way| cases.iter().map(move |case| (case, way))).collect();
    check_all(&runs, |&(case, (major, level))| check(case, major, &[level]));
}

#[test]
fn c() {
    check_everywhere(&single_file_cases(&["c"]));
}

#[test]
fn cxx() {
    check_everywhere(&single_file_cases(&["cpp"]));
}

#[test]
fn cxx_with_libcxx() {
    check_all(&single_file_cases(&["cpp"]), |case| check(case, 22, &["-O2", "-stdlib=libc++"]));
}

#[test]
fn the_demo() {
    check_everywhere(&[repository().join("examples/inventory.c")]);
}
