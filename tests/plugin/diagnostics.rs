//! Findings as Clang's diagnostics.

use crate::{FAULTY, findings};
use catapult_testing::{CLANG_MAJORS, Scratch, plugin, run, succeed};

fn faulty() -> Scratch {
    let scratch = Scratch::new();
    scratch.write("faulty.c", FAULTY);
    scratch
}

fn double_free() -> Vec<(u32, String)> {
    vec![(4, "double-free".to_owned())]
}

#[test]
fn a_finding_is_a_warning_with_notes_even_under_werror() {
    for major in CLANG_MAJORS {
        let printed = succeed(faulty().clang_with_plugin(major).args(["-Wall", "-Werror", "-c", "faulty.c"]));
        assert_eq!(findings(&printed), double_free(), "{printed}");
        assert!(printed.contains("faulty.c:3:3: note: ") && printed.contains("  free(text);"), "{printed}");
    }
}

#[test]
fn clangs_own_sarif_carries_findings() {
    for major in CLANG_MAJORS {
        let flags = ["-fdiagnostics-format=sarif", "-Wno-sarif-format-unstable", "-c", "faulty.c"];
        let printed = succeed(faulty().clang_with_plugin(major).args(flags));
        let mut documents = serde_json::Deserializer::from_str(&printed).into_iter::<serde_json::Value>();
        let result = &documents.next().unwrap().unwrap()["runs"][0]["results"][0];
        assert!(result["message"]["text"].as_str().unwrap().ends_with("[double-free]"), "{printed}");
        assert_eq!(result["locations"][0]["physicalLocation"]["region"]["startLine"], 4);
    }
}

#[test]
fn preprocessed_input_is_reported_at_the_original_lines() {
    let scratch = faulty();
    succeed(scratch.clang(22).args(["-E", "faulty.c", "-o", "faulty.i"]));
    assert_eq!(findings(&succeed(scratch.clang_with_plugin(22).args(["-c", "faulty.i"]))), double_free());
    std::fs::remove_file(scratch.path().join("faulty.c")).unwrap();
    let printed = succeed(scratch.clang_with_plugin(22).args(["-c", "faulty.i"]));
    assert!(
        printed.lines().any(|line| line.contains("faulty.c:4:3: ") && line.ends_with("[double-free]")),
        "{printed}"
    );
}

#[test]
fn either_flag_alone_is_enough_with_the_frontend() {
    for (major, flag) in [(22, "-fpass-plugin"), (22, "-fplugin"), (19, "-fplugin"), (16, "-fplugin")] {
        let flag = format!("{flag}={}", plugin().display());
        assert_eq!(findings(&succeed(faulty().clang(major).args([&flag, &flag, "-c", "faulty.c"]))), double_free());
    }
}

#[test]
fn without_locations_one_line_says_what_to_add() {
    let flag = format!("-fpass-plugin={}", plugin().display());
    let printed = succeed(faulty().clang(19).args([&flag, "-Werror", "-c", "faulty.c"]));
    assert!(printed.contains("in 'twice'") && printed.contains("[double-free]"), "{printed}");
    assert_eq!(printed.matches("add -fplugin=libcatapult.so").count(), 1, "{printed}");
    for locations in ["-g", "-Rpass=catapult"] {
        let printed = succeed(faulty().clang(19).args([&flag, locations, "-Werror", "-c", "faulty.c"]));
        assert_eq!(findings(&printed), double_free(), "{printed}");
        assert!(!printed.contains("catapult: "), "{printed}");
    }
}

#[test]
fn a_setting_makes_findings_fail_the_compile() {
    let pass_only = format!("-fpass-plugin={}", plugin().display());
    for major in CLANG_MAJORS {
        let scratch = faulty();
        scratch.write("catapult.toml", "fail_on_findings = true\n");
        let output = run(scratch.clang(major).args([&pass_only, "-c", "faulty.c"]));
        assert_eq!(output.status.code(), Some(1), "{}", String::from_utf8_lossy(&output.stderr));
        assert!(!scratch.path().join("faulty.o").exists());
    }
}

#[test]
fn an_output_folder_that_cannot_be_written_costs_one_warning() {
    let scratch = Scratch::new();
    scratch.write("fine.c", "int fine(void) { return 0; }\n");
    scratch.write("catapult-out", "a file in the folder's way");
    let printed = succeed(scratch.clang_with_plugin(22).args(["-Werror", "-c", "fine.c"]));
    assert_eq!(printed.matches("warning: catapult: cannot write").count(), 1, "{printed}");
    assert!(scratch.path().join("fine.o").exists());
}
