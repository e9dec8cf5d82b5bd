use crate::project::*;
use catapult_testing::Scratch;
use serde_json::json;

#[test]
fn takes_a_database_as_it_comes() {
    let scratch = project();
    scratch.write("main.c", MAIN.replace("<stdlib.h>", "HEADER"));
    scratch.write("store.c", format!("#include <needed.h>\n{STORE}int old() {{ return undeclared(); }}"));
    scratch.write("my include/needed.h", "");
    scratch.write("build/flags.rsp", "-I'../my include'\r\n@more.rsp");
    scratch.write("build/more.rsp", "-fno-var-tracking-assignments -mindirect-branch=thunk");
    scratch.write("start.S", "not C");
    let main = json!({"directory": scratch.path().join("build"), "file": "../main.c", "command":
        "/usr/bin/ccache gcc \"-DHEADER=<stdlib.h>\" -Werror -Wlogical-op -fconserve-stack -fsanitize=bounds-strict \
         --param max-inline-insns-auto=9 -mtune=intel -flto=4 -MD -MF main.d -o main.o -c ../main.c"});
    let entries = json!([
        {"directory": ".", "file": "../main.c", "command": "gcc -DEARLIER -o main.o -c ../main.c"},
        main, main,
        {"directory": ".", "file": scratch.path().join("store.c"), "arguments": ["cc", "@flags.rsp", "-c", "../store.c"]},
        {"directory": "..", "file": "start.S", "command": "gcc -c start.S"},
        {"directory": "..", "file": "deleted.c", "command": "gcc -c deleted.c"},
    ]);
    scratch.write("build/compile_commands.json", format!("\u{feff}{entries}"));
    let outcome = analyze(&scratch, "catapult check -p build").says("-fconserve-stack").says("deleted.c");
    assert!(!outcome.stderr.contains("not analyzed"), "{}", outcome.stderr);
    outcome.finds([DEFECT], 2);
    assert!(!scratch.path().join("build/main.o").exists() && !scratch.path().join("build/main.d").exists());
    analyze(&scratch, "catapult check -p build/compile_commands.json main.c").finds(NONE, 1);
}

#[test]
fn a_unit_that_does_not_compile_is_named_and_the_rest_go_on() {
    let scratch = project();
    scratch.write("broken.c", "#include <absent.h>");
    write_database(
        &scratch,
        &[("broken.c", "cc -c broken.c"), ("main.c", "cc -c main.c"), ("store.c", "cc -c store.c")],
    );
    let outcome = analyze(&scratch, "catapult check -p .").says("broken.c").says("absent.h").finds([DEFECT], 2);
    assert!(outcome.stdout.contains("absent.h"));
}

#[test]
fn targets_choose_between_definitions() {
    let scratch = project();
    scratch.write("harmless.c", HARMLESS_STORE);
    for (ours, theirs) in [("store.c", "harmless.c"), ("harmless.c", "store.c")] {
        let compile = |file, target| format!("cc -c {file} -o CMakeFiles/{target}.dir/{file}.o");
        let commands = [compile("main.c", "app"), compile(ours, "app"), compile(theirs, "tool")];
        write_database(&scratch, &[("main.c", &commands[0]), (ours, &commands[1]), (theirs, &commands[2])]);
        let outcome = analyze(&scratch, "catapult check -p .");
        _ = if ours == "store.c" { outcome.finds([DEFECT], 3) } else { outcome.finds(NONE, 3) };
    }
    analyze(&scratch, "catapult check -p . --target tool").finds(NONE, 1);
    let misspelt = analyze(&scratch, "catapult check -p . --target app --target tol main.c stor.c").finds(NONE, 1);
    assert_eq!(
        misspelt.says("--target tol selects nothing").says("stor.c selects").stderr.matches("selects").count(),
        2
    );
}

#[test]
fn a_run_that_analyzes_nothing_says_why() {
    let scratch = project();
    analyze(&scratch, "catapult check -p .").fails("CMAKE_EXPORT_COMPILE_COMMANDS");
    write_database(&scratch, &[]);
    analyze(&scratch, "catapult check -p .").analyzes_nothing("lists no C or C++ source");
    write_database(&scratch, &[("main.c", "cc @absent.rsp -c main.c")]);
    analyze(&scratch, "catapult check -p .").analyzes_nothing("absent.rsp");
    scratch.write("compile_commands.json", "[\n{");
    analyze(&scratch, "catapult check -p .").fails("line 2");
    scratch.write("compile_commands.json", "");
    analyze(&scratch, "catapult check -p .").fails("is empty");
}

#[test]
fn joins_the_fragments_that_clang_writes() {
    let scratch = project();
    script(
        &scratch,
        "mv store.c é€😀.c; for file in *.c; do clang-22 -MJ $file.json -c $file; done
         (echo [; cat *.c.json; echo ]) >compile_commands.json",
    );
    analyze(&scratch, "catapult check -p .").finds([DEFECT], 2);
}

#[test]
fn each_configuration_of_a_source_is_analyzed() {
    let scratch = Scratch::new();
    scratch.write("a.c", format!("#ifdef FIRST\n{FAULTY}#endif\nint other;"));
    let entry = |flag: &str, output: Option<&str>| json!({"directory": ".", "file": "a.c", "arguments": [format!("cc {flag} -c a.c")], "output": output});
    for entries in [
        [entry("-DFIRST", None), entry("-DSECOND", None)],
        [entry("-DFIRST -o /dev/null", Some("1.o")), entry("-DSECOND -o /dev/null", Some("2.o"))],
    ] {
        scratch.write("compile_commands.json", json!(entries).to_string());
        analyze(&scratch, "catapult check -p .").finds(["a.c:2 null-deref"], 2);
    }
}

#[test]
fn a_source_may_be_named_through_a_link() {
    let scratch = project();
    script(&scratch, "ln -s . link");
    write_database(&scratch, &[("link/main.c", "cc -c link/main.c"), ("store.c", "cc -c store.c")]);
    analyze(&scratch, "catapult check -p . main.c link/store.c").finds([DEFECT], 2);
}

#[test]
fn a_list_of_flags_serves_every_source() {
    let scratch = project();
    scratch.write("store.c", "#include <store.h>");
    scratch.write("config/my include/store.h", STORE);
    scratch.write("config/compile_flags.txt", "-I\r\nmy include\r\n\r\n");
    analyze(&scratch, "catapult check -p config main.c store.c").finds([DEFECT], 2);
    analyze(&scratch, "catapult check -p config").fails("name each source");
}

#[test]
fn finds_the_compile_in_a_shells_line() {
    let scratch = Scratch::new();
    scratch.write("sub/a.c", format!("{FAULTY}#include <needed.h>\n#ifndef X\n#error\n#endif\n"));
    scratch.write("sub/inc/needed.h", "");
    for (file, command) in [
        ("sub/a.c", "cmake -E env A=1 gcc -DX -Isub/inc -c sub/a.c"),
        ("sub/a.c", "gcc -Wp,-D,X,-MD,a.d,-I,sub/inc -mfpmath=387 -c sub/a.c"),
        ("sub/a.c", "CPATH=sub/inc gcc -DX -c sub/a.c"),
        ("sub/a.c", "cd sub && gcc -DX -Iinc -c a.c"),
        ("a.c", "cd sub; export C_INCLUDE_PATH=inc; gcc -DX -c a.c && cp a.c b.c"),
    ] {
        write_database(&scratch, &[(file, command)]);
        analyze(&scratch, "catapult check --strict -p .").finds(["a.c:1 null-deref"], 1);
    }
    write_database(&scratch, &[("sub/a.c", "runner -E compile sub/a.c")]);
    analyze(&scratch, "catapult check -p .").analyzes_nothing("no compiler was found");
}
