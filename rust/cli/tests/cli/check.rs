use crate::project::*;
use catapult_testing::{CLANG_MAJORS, Scratch, check_all, expected_findings, files_under, repository, run};
use std::fs;
use std::path::{Path, PathBuf};

fn cross_cases() -> Vec<PathBuf> {
    fs::read_dir(repository().join("tests/cases/cross")).unwrap().map(|entry| entry.unwrap().path()).collect()
}

fn marked_in(case: &Path) -> Vec<String> {
    let marked = |file: PathBuf| {
        let name = file.file_name().unwrap().display().to_string();
        let marks = expected_findings(&fs::read_to_string(file).unwrap());
        marks.into_iter().map(move |(line, rule)| format!("{name}:{line} {rule}"))
    };
    files_under(case, &["c", "cpp", "h"]).into_iter().flat_map(marked).collect()
}

#[test]
fn programs_of_several_files_give_exactly_their_marked_findings() {
    let mut cases = cross_cases();
    cases.push(repository().join("tests/cases/locks/bug_never_unlocked"));
    let runs: Vec<_> = cases.iter().flat_map(|case| [(case, 19, "-O0"), (case, 22, "-O2")]).collect();
    check_all(&runs, |&(case, major, level)| {
        let scratch = Scratch::new();
        let mut command = scratch.catapult();
        command.env("CATAPULT_CLANG", format!("clang-{major}")).args(["check", "--enable=locks", "--sarif", "-"]);
        let outcome = Outcome::from(run(command.args(files_under(case, &["c", "cpp"])).args(["--", level])));
        let marked = marked_in(case);
        let found = if outcome.code == 2 { vec![outcome.stderr] } else { findings_in(outcome.stdout.as_bytes()) };
        let is_right = found == marked && outcome.code == i32::from(!marked.is_empty());
        is_right.then_some(()).ok_or(format!("{} on {major} {level}: {found:?}, not {marked:?}", case.display()))
    });
}

#[test]
fn the_sarif_is_the_same_for_any_threads_and_order() {
    let scratch = Scratch::new();
    let mut files: Vec<_> = cross_cases().iter().flat_map(|case| files_under(case, &["c"])).collect();
    let sarif = |jobs, files: &[PathBuf]| {
        run(scratch.catapult().args(["check", "--no-cache", "--sarif", "-", jobs]).args(files)).stdout
    };
    let first = sarif("-j1", &files);
    assert!(findings_in(&first).len() > 3);
    files.reverse();
    files.rotate_left(7);
    assert!(first == sarif("-j8", &files));
}

#[test]
fn per_file_sees_no_further_than_a_unit() {
    let scratch = project();
    scratch.write("faulty.c", FAULTY);
    analyze(&scratch, "catapult check *.c").finds(["faulty.c:1 null-deref", DEFECT], 3);
    analyze(&scratch, "catapult check --per-file *.c").finds(["faulty.c:1 null-deref"], 3);
}

#[test]
fn a_finding_in_a_header_is_reported_once() {
    let scratch = Scratch::new();
    scratch.write("faulty.h", format!("static {FAULTY}"));
    for name in ["one", "two"] {
        scratch.write(&format!("{name}.c"), format!("#include \"faulty.h\"\nint {name}(void) {{ return faulty(); }}"));
    }
    for mode in ["", "--per-file"] {
        analyze(&scratch, &format!("catapult check {mode} one.c two.c")).finds(["faulty.h:1 null-deref"], 2);
    }
}

#[test]
fn reads_bitcode_and_its_text() {
    let scratch = project();
    script(&scratch, "clang-22 -g -c -emit-llvm main.c; clang-22 -g -S -emit-llvm store.c");
    analyze(&scratch, "catapult check main.bc store.ll").finds([DEFECT], 2);
}

#[test]
fn each_level_keeps_its_macros() {
    let scratch = Scratch::new();
    let names = ["__OPTIMIZE__", "__OPTIMIZE_SIZE__", "__NO_INLINE__", "__FAST_MATH__"];
    scratch.write("a.c", names.map(|name| format!("#ifdef {name}\nvoid has{name}(void) {{}}\n#endif\n")).concat());
    let defined = |line: String| {
        let text = plain(&scratch, &line).stdout;
        names.map(|name| text.contains(&format!("has{name}")))
    };
    for level in ["-O0", "-O2", "-Oz", "-Ofast", "-O2 -fno-inline"] {
        let expected = defined(format!("clang-22 -E a.c {level}"));
        assert!(expected.contains(&true));
        assert_eq!(defined(format!("catapult dump a.c -- {level}")), expected, "{level}");
    }
}

#[test]
fn flags_choose_rules_outputs_and_the_exit_code() {
    let scratch = project();
    let outcome =
        plain(&scratch, "catapult check *.c --exit-zero --sarif a.sarif --html a.html --code-quality q --stats s");
    assert_eq!(outcome.code, 0);
    assert!(outcome.stdout.contains("double-free") && !outcome.stderr.contains(['\r', '\x1b']));
    for file in ["a.sarif", "a.html", "q"] {
        assert!(String::from_utf8(scratch.read(file)).unwrap().contains("double-free"), "{file}");
    }
    assert_eq!(serde_json::from_slice::<serde_json::Value>(&scratch.read("s")).unwrap()["functions"], 2);
    analyze(&scratch, "catapult check *.c --baseline a.sarif").finds(NONE, 2);
    analyze(&scratch, "catapult check *.c --rules null-deref,mem-leak").finds(NONE, 2);
    analyze(&scratch, "catapult check *.c --rules double-fre").fails("double-free");

    scratch.write("catapult.toml", "disable = ['double-free']");
    analyze(&scratch, "cd /; CATAPULT_CACHE=0 catapult check $OLDPWD/*.c").finds(NONE, 2);
    analyze(&scratch, "catapult check *.c --enable double-free --plan none").finds([DEFECT], 2);
}

#[test]
fn says_why_it_cannot_start() {
    let scratch = project();
    scratch.write("broken.c", "int x = ;");
    analyze(&scratch, "catapult check broken.c").analyzes_nothing("expected expression");
    analyze(&scratch, "catapult check main.c absent.c").fails("absent.c");
    analyze(&scratch, "catapult check Makefile").fails("-x c");
    analyze(&scratch, "CATAPULT_PLUGIN=absent.so catapult check main.c").fails("absent.so");
    analyze(&scratch, "CATAPULT_CLANG=clang-14 catapult check main.c").fails(&CLANG_MAJORS[1].to_string());
}

#[test]
fn a_descriptor_that_is_passed_on_only_as_an_error_is_not_in_the_summary() {
    let scratch = Scratch::new();
    let source = "#include <errno.h>\n#include <fcntl.h>\n
        static int open_or_error(void) { int fd = open(\"lock\", O_RDWR); return fd < 0 ? -errno : fd; }
        int lock(int *held) { int fd = open_or_error(); if (fd < 0) return fd; *held = fd; return 0; }";
    scratch.write("lock.c", source);
    let summary = plain(&scratch, "catapult dump lock.c --view summary --function lock").stdout;
    let result = summary.lines().find(|line| line.trim_start().starts_with("result")).expect("a result");
    assert!(result.ends_with(": -1) : 0@0)"), "{result}");
}

#[test]
fn describes_itself() {
    let scratch = project();
    let printed = |line| {
        let outcome = plain(&scratch, line);
        assert_eq!(outcome.code, 0, "{line}: {}", outcome.stderr);
        outcome.stdout.split_whitespace().collect::<Vec<_>>().join(" ")
    };
    assert!(printed("catapult rules").contains("command-injection off"));
    assert!(printed("catapult rules --enable taint").contains("command-injection on"));
    assert!(printed("catapult explain core.DivideByZero").contains("Faulty:"));
    assert!(printed("catapult plan --rules double-free").contains("double-free"));
    assert!(!printed("catapult dump main.c store.c --function drop").contains("malloc"));
    assert!(printed("catapult dump store.c --view summary").contains("double-free"));
    assert!(printed("catapult dump store.c --view graph").starts_with("drop:"));
    assert!(printed("catapult dump store.c --view dot").starts_with("digraph"));
    assert!(printed("catapult man").contains("per\\-file"));
    assert!(printed("catapult completions bash").contains("--per-file"));
    plain(&scratch, "catapult explain mem-leek").fails("mem-leak");
}

#[test]
fn shows_progress_on_a_terminal() {
    let outcome =
        plain(&project(), "TERM=xterm script -qec 'stty cols 80 rows 24; catapult check main.c store.c' /dev/null");
    assert!(outcome.stdout.contains("Compiling ["), "{}", outcome.stdout);
}

#[test]
fn many_units_are_each_analyzed_alone() {
    let scratch = Scratch::new();
    scratch.write("a.c", FAULTY);
    script(&scratch, "$CLANG -c a.c");
    let facts = scratch.read(&files_under(&scratch.path().join("catapult-out"), &["facts"])[0]);
    (0..600).for_each(|number| _ = scratch.write(&format!("many/{number}.facts"), &facts));
    analyze(&scratch, "catapult report many --per-file --no-cache -j2").finds(["a.c:1 null-deref"], 600);
}
