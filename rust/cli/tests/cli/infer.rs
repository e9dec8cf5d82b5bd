//! `catapult infer`, and the spec that it writes in place of a library's source.

use crate::project::*;
use crate::recipes::recipe;
use catapult_testing::{Scratch, expected_findings, repository};

const LIBRARY: &str = include_str!("infer/store.c");
const HEADER: &str = include_str!("infer/store.h");
const USER: &str = include_str!("infer/user.c");

fn library_and_user() -> Scratch {
    let scratch = Scratch::new();
    for (name, text) in [("store.c", LIBRARY), ("store.h", HEADER), ("user.c", USER)] {
        scratch.write(name, text);
    }
    scratch
}

fn sorted(mut findings: Vec<String>) -> Vec<String> {
    findings.sort();
    findings
}

fn found(scratch: &Scratch, line: &str) -> Vec<String> {
    sorted(findings_in(analyze(scratch, line).stdout.as_bytes()))
}

#[test]
fn the_spec_gives_a_user_the_findings_that_the_source_does() {
    let scratch = library_and_user();
    script(&scratch, "catapult infer store.c -o store.spec");
    let marked = sorted(expected_findings(USER).iter().map(|(line, rule)| format!("user.c:{line} {rule}")).collect());
    assert_eq!(found(&scratch, "catapult check user.c store.c"), marked);
    assert_eq!(found(&scratch, "catapult check user.c --spec store.spec"), marked);
    assert!(found(&scratch, "catapult check user.c").len() < marked.len() / 2);
}

#[test]
fn the_spec_is_the_same_from_facts_as_from_sources() {
    let scratch = library_and_user();
    script(&scratch, "$CLANG -O2 -c store.c");
    let expected = include_str!("infer/store.spec");
    assert_eq!(plain(&scratch, "catapult infer catapult-out -o -").stdout, expected);
    assert_eq!(plain(&scratch, "catapult infer store.c -o -").stdout, expected);
}

#[test]
fn a_library_that_does_not_compile_gets_no_spec() {
    let scratch = library_and_user();
    scratch.write("broken.c", "int broken(");
    plain(&scratch, "catapult infer store.c broken.c -o store.spec").fails("broken.c");
    assert!(!scratch.path().join("store.spec").exists());
    plain(&scratch, "catapult infer store.c -o missing/store.spec/").fails("cannot write");
}

#[test]
fn cmake_checks_each_library_by_the_specs_of_those_that_it_links_with() {
    let scratch = project();
    scratch.write("base.c", "#include <stdlib.h>\nvoid release(char *text) { free(text); }\n");
    let store = "void release(char *);\nvoid drop(char *text) { release(text); }\nvoid twice(char *text) { release(text); release(text); }\n";
    scratch.write("store.c", store);
    let targets = "cmake_minimum_required(VERSION 3.20)
        project(app C)
        add_library(base base.c)
        add_library(store store.c)
        add_executable(app main.c)\n";
    let links = "target_link_libraries(store PRIVATE base)\ntarget_link_libraries(app store)\n";
    scratch.write("CMakeLists.txt", format!("{targets}{}{links}", recipe("Library by library", "cmake")));
    let report = "cmake --build build --target catapult-report";
    let package = repository().join("cmake");
    script(&scratch, &format!("CC=gcc cmake -B build -G Ninja -DCatapult_DIR='{}'\n{report}", package.display()));
    assert_eq!(findings_in(&scratch.read("build/catapult.sarif")), [DEFECT]);
    assert_eq!(findings_in(&scratch.read("build/catapult-out/libraries/store.sarif")), ["store.c:3 double-free"]);

    scratch.write("base.c", "void release(char *text) { (void)text; }\n");
    script(&scratch, report);
    assert_eq!(findings_in(&scratch.read("build/catapult.sarif")), NONE);
}
