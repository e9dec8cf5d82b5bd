use crate::project::*;
use catapult_testing::{Scratch, files_under};

fn stored(scratch: &Scratch, extension: &str) -> usize {
    files_under(&scratch.path().join("catapult-out"), &[extension]).len()
}

#[test]
fn each_object_has_its_own_files_and_a_new_build_replaces_them() {
    let scratch = project();
    scratch.write("sub/store.c", "int other;");
    script(
        &scratch,
        "for i in 1 2; do $CLANG -c store.c; $CLANG -c store.c -o pic.o; $CLANG -c sub/store.c -o sub.o; done",
    );
    assert_eq!((stored(&scratch, "facts"), stored(&scratch, "sarif")), (3, 3));
    script(&scratch, "rm -r catapult-out; for program in one one two; do $CLANG main.c store.c -o $program; done");
    assert_eq!(stored(&scratch, "facts"), 4);
    script(&scratch, "CATAPULT_FACTS_ONLY=1 $CLANG main.c store.c -oone");
    assert_eq!((stored(&scratch, "facts"), stored(&scratch, "sarif")), (4, 2));
    analyze(&scratch, "catapult report catapult-out").finds([DEFECT], 2);
}

#[test]
fn stale_facts_never_count() {
    let scratch = project();
    scratch.write("deleted.c", FAULTY);
    scratch.write("conftest.c", FAULTY);
    scratch.write("edited.c", "#include \"edited.h\"");
    scratch.write("edited.h", FAULTY);
    assert_eq!(script(&scratch, "CATAPULT_FAIL_ON_FINDINGS=1 $CLANG -c conftest.c"), "");
    script(&scratch, "$CLANG -c main.c store.c deleted.c edited.c; rm deleted.c; echo >edited.h");
    let before = analyze(&scratch, "catapult report").says("edited.h has changed");

    scratch.write("store.c", format!("#ifdef FREES\n{STORE}#else\n{HARMLESS_STORE}#endif"));
    script(&scratch, "$CLANG -DFREES -c store.c -o old.o; rm old.o; $CLANG -c store.c -o new.o");
    analyze(&scratch, "catapult report").finds(NONE, 2);
    script(&scratch, "rm *.c");
    analyze(&scratch, "catapult report").analyzes_nothing("no current facts");
    before.finds([DEFECT], 2);
}

#[test]
fn refuses_what_holds_no_facts() {
    let scratch = project();
    script(&scratch, "mkdir empty; cc -c main.c");
    analyze(&scratch, "catapult report empty").analyzes_nothing("no current facts in empty");
    analyze(&scratch, "catapult report main.o").analyzes_nothing("CATAPULT_EMBED=1");
    analyze(&scratch, "catapult report main.c").analyzes_nothing("catapult check");
    analyze(&scratch, "catapult report absent").fails("absent");
    analyze(&scratch, "truncate -s 1T huge.facts; catapult report huge.facts").analyzes_nothing("exceed");
}

#[test]
fn each_function_that_misuses_one_wrapper_has_a_finding_of_its_own() {
    const WRAPPER: &str = "#include <stdlib.h>\nvoid release(void *block) { free(block); }\n";
    let misuse =
        |name: &str| format!("void {name}(void *block) {{\nint {name}_local;\nrelease(block); release(block);\n}}\n");
    let scratch = Scratch::new();
    scratch.write("unit.c", format!("{WRAPPER}{}", misuse("old")));
    script(&scratch, "catapult check unit.c --exit-zero --sarif baseline.sarif");
    scratch.write("unit.c", format!("{WRAPPER}{}{}", misuse("new"), misuse("old")));
    analyze(&scratch, "catapult check unit.c").finds(["unit.c:5 double-free", "unit.c:9 double-free"], 1);
    let added = plain(&scratch, "catapult check unit.c --baseline baseline.sarif").stdout;
    assert!(
        added.matches(": warning: ").count() == 1 && added.contains("in 'new'") && !added.contains("in 'old'"),
        "{added}"
    );
}
