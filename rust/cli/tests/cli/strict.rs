//! Code that was not analyzed is named, no finding rests on its absence, and `--strict` fails.

use crate::project::*;
use catapult_testing::Scratch;

const STRICT: &str = "the run is strict";

/// `main` dereferences a global that only the other file sets.
fn with_a_global() -> Scratch {
    let scratch = Scratch::new();
    scratch.write("a.c", "int *shared;\nvoid set(void);\nint main(void) { set(); return *shared; }\n");
    scratch.write("b.c", "extern int *shared;\nstatic int value;\nvoid set(void) { shared = &value; }\n");
    scratch
}

#[test]
fn a_unit_that_clang_refuses_fails_a_strict_run() {
    let scratch = project();
    scratch.write("nested.c", "int outer(void) { int inner(void) { return 1; } return inner(); }");
    analyze(&scratch, "catapult check --strict main.c store.c").finds([DEFECT], 2);
    analyze(&scratch, "catapult check *.c").finds([DEFECT], 2);
    for line in [
        "catapult check --strict --exit-zero *.c",
        "CATAPULT_STRICT=1 catapult check *.c",
        "catapult build --strict -- gcc -c *.c",
        "catapult report --strict",
    ] {
        let outcome = analyze(&scratch, line).fails(STRICT).says("nested.c: error: not analyzed");
        assert_eq!(findings_in(outcome.stdout.as_bytes()), [DEFECT]);
        assert!(outcome.stdout.replace(' ', "").contains("\"executionSuccessful\":false"));
    }
    scratch.write("catapult.toml", "strict = true");
    analyze(&scratch, "catapult check *.c").fails(STRICT);

    scratch.write("nested.c", "int outer(void) { return 1; }");
    analyze(&scratch, "catapult build -- gcc -c nested.c").finds([DEFECT], 3);
    analyze(&scratch, "catapult report").finds([DEFECT], 3);
    scratch.write("nested.c", "int outer(void) { return 2; }");
    analyze(&scratch, "catapult report").fails("has changed since");
}

#[test]
fn a_strict_run_may_keep_to_a_part_that_exists() {
    let scratch = project();
    write_database(&scratch, &[("main.c", "cc -c main.c"), ("generated.c", "cc -c generated.c")]);
    analyze(&scratch, "catapult check --strict -p . main.c").finds(NONE, 1);
    analyze(&scratch, "catapult check --strict -p . main.c stor.c").fails("stor.c selects nothing");
    analyze(&scratch, "catapult check --strict -p .").fails("generated.c: error: not analyzed");
}

#[test]
fn what_is_linked_and_was_not_seen_made_is_named() {
    let unseen = "env -i PATH=/usr/bin";
    for (steps, missing) in [
        (format!("{unseen} gcc -c b.c; gcc a.o b.o"), "b.o"),
        (format!("{unseen} gcc -c b.c; gcc a.o b.o; rm b.o"), "b.o"),
        (format!("{unseen} gcc -c b.c; ar rc libb.a b.o; gcc a.o libb.a"), "b.o"),
        (format!("{unseen} gcc -c b.c; {unseen} ar rc libb.a b.o; gcc a.o -L. -lb"), "libb.a"),
        (format!("mkdir sub; cp b.c sub/a.c; {unseen} gcc -c sub/a.c -o sub/a.o; gcc a.o sub/a.o"), "sub/a.o"),
    ] {
        let scratch = with_a_global();
        let named = format!("{missing}: warning: not analyzed: it is linked into");
        analyze(&scratch, &format!("catapult build -- sh -ec 'gcc -c a.c; {steps}'")).says(&named).finds(NONE, 1);
        analyze(&scratch, "catapult report").says(&named).finds(NONE, 1);
        analyze(&scratch, "catapult build --strict -- true").fails(STRICT);
    }
}

#[test]
fn objects_that_came_from_seen_ones_are_not_missing() {
    for steps in [
        "gcc -c b.c -o b.tmp; mv b.tmp b.o; gcc a.o b.o",
        "gcc -c b.c; ld -r a.o b.o -o all.o; gcc all.o",
        "gcc -S b.c; gcc -c b.s; : >c.S; gcc -c c.S; gcc -z noexecstack a.o b.o c.o",
        "gcc -c b.c; ar rc libb.a b.o; mkdir lib; cp libb.a lib; gcc a.o -Llib -lb $(gcc -print-libgcc-file-name)",
        "gcc -c b.c; ar rc b.a b.o; mkdir x; cd x; ar x ../b.a; cd ..; ar rc c.a x/b.o; rm -r x; gcc a.o c.a",
    ] {
        analyze(&with_a_global(), &format!("catapult build --strict -- sh -ec 'gcc -c a.c; {steps}'")).finds(NONE, 2);
    }
}
