use crate::project::*;
use catapult_testing::{Scratch, files_under};
use std::fs;

/// The sources that a run compiles, which a Clang that keeps a log tells; and the run's outcome.
fn logged(scratch: &Scratch, flags: &str) -> (String, Outcome) {
    scratch.write("compiled", "");
    let outcome = analyze(scratch, &format!("CATAPULT_CLANG=./clang catapult check -j1 main.c store.c {flags}"));
    (String::from_utf8(scratch.read("compiled")).unwrap().trim().replace('\n', " "), outcome)
}

fn project_with_header() -> Scratch {
    let scratch = project();
    scratch.write("store.c", "#include \"the store.h\"\n");
    scratch.write("the store.h", HARMLESS_STORE);
    scratch.write(
        "clang",
        "#!/bin/sh\nfor last; do :; done\ncase $last in *.c) echo $last >>compiled; esac\nexec clang-22 \"$@\"\n",
    );
    script(&scratch, "chmod +x clang");
    scratch
}

#[test]
fn after_an_edit_only_what_changed_is_compiled_and_the_result_is_a_cold_runs() {
    let scratch = project_with_header();
    assert_eq!(logged(&scratch, "").0, "main.c store.c");
    script(&scratch, "touch main.c");
    let (compiled, outcome) = logged(&scratch, "--stats stats.json");
    assert_eq!(compiled, "");

    scratch.write("the store.h", STORE);
    let (compiled, warm) = logged(&scratch, "");
    assert_eq!(compiled, "store.c");
    let (compiled, cold) = logged(&scratch, "--no-cache");
    assert_eq!(compiled, "main.c store.c");
    assert_eq!(logged(&scratch, "-- -DOTHER").0, "main.c store.c");
    outcome.finds(NONE, 2);
    assert_eq!(warm.stdout, cold.finds([DEFECT], 2).stdout);
    let stats: serde_json::Value = serde_json::from_slice(&scratch.read("stats.json")).unwrap();
    assert_eq!(stats["functions_from_cache"], 2);
}

#[test]
fn a_damaged_cache_is_rebuilt() {
    let scratch = project_with_header();
    scratch.write("the store.h", STORE);
    let cold = logged(&scratch, "--cache kept").1;
    let damages: [fn(&mut Vec<u8>); 3] =
        [Vec::clear, |bytes| bytes.truncate(bytes.len() / 2), |bytes| *bytes.iter_mut().nth_back(9).unwrap() ^= 1];
    for damage in damages {
        for file in files_under(&scratch.path().join("kept"), &["unit", "summaries"]) {
            let mut bytes = fs::read(&file).unwrap();
            damage(&mut bytes);
            fs::write(file, bytes).unwrap();
        }
        let (compiled, rebuilt) = logged(&scratch, "--cache kept");
        assert_eq!((&*compiled, &rebuilt.stdout), ("main.c store.c", &cold.stdout));
    }
    assert_eq!(logged(&scratch, "--cache kept").0, "");
    cold.finds([DEFECT], 2);
}

#[test]
fn the_cache_outlasts_a_second_clang_and_a_move_to_another_machine() {
    let scratch = project_with_header();
    write_database(&scratch, &[("main.c", "gcc -c main.c"), ("store.c", "gcc -include omp.h -c store.c")]);
    let install = |tools: &str| {
        let clang = "$(command -v clang-22)";
        script(&scratch, &format!("mkdir {tools}; sed \"s,exec clang-22,exec {clang},\" clang >{tools}/clang-22"));
        script(&scratch, &format!("chmod +x {tools}/*; cp {:?} {tools}", catapult_testing::plugin()));
    };
    let compiled = |tools: &str| {
        scratch.write("compiled", "");
        let variables = format!("PATH=$PWD/{tools}:$PATH CATAPULT_PLUGIN={tools}/libcatapult.so");
        analyze(&scratch, &format!("{variables} catapult check -j1 -p .")).finds(NONE, 2);
        String::from_utf8(scratch.read("compiled")).unwrap()
    };
    install("tools");
    assert_eq!(compiled("tools"), "main.c\nstore.c\n");
    script(&scratch, "cp clang tools/clang-20");
    assert_eq!(compiled("tools"), "");

    // Other dates and inodes for all that the run reads, and another place for the tools.
    install("elsewhere");
    script(&scratch, "for f in *.[ch] catapult-out; do cp -r \"$f\" copy; rm -r \"$f\"; mv copy \"$f\"; done");
    script(&scratch, "find catapult-out elsewhere -exec touch -d 2001-01-01 {} +");
    assert_eq!(compiled("elsewhere"), "");

    // A plugin that differs in something else than how it makes facts.
    script(&scratch, "echo rebuilt >>elsewhere/libcatapult.so");
    assert_eq!(compiled("elsewhere"), "");

    script(&scratch, "echo '# another build' >>elsewhere/clang-22");
    assert_eq!(compiled("elsewhere"), "main.c\nstore.c\n");
}
