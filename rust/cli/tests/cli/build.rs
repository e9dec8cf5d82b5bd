use crate::project::*;
use catapult_testing::Scratch;

#[test]
fn follows_a_build_as_it_changes() {
    let scratch = project();
    scratch.write("faulty.c", FAULTY);
    scratch.write("Makefile", MAKEFILE.replace("store.o", "store.o faulty.o"));
    let build = |flags| analyze(&scratch, &format!("catapult build -- make -s -j2 CC=/usr/bin/gcc {flags}"));
    let [first, again] = [build(""), build("")];
    let stored = analyze(&scratch, "catapult report");
    scratch.write("Makefile", MAKEFILE);
    let without_faulty = [build("-W main.o"), build("")];
    scratch.write("store.c", HARMLESS_STORE);
    build("-W store.c").finds(NONE, 2);
    for outcome in [first, again.says("earlier runs"), stored] {
        outcome.finds(["faulty.c:1 null-deref", DEFECT], 3);
    }
    for outcome in without_faulty {
        outcome.finds([DEFECT], 2);
    }
}

#[test]
fn sees_ccache_hits_and_changes_no_object() {
    let scratch = project();
    let make = "make -s CC='ccache cc' CCACHE_DIR=$PWD/ccache";
    script(&scratch, &format!("{make}; mv main.o plain.o; rm store.o"));
    let outcome = analyze(&scratch, &format!("catapult build -- {make}"));
    assert_eq!(scratch.read("main.o"), scratch.read("plain.o"));
    script(&scratch, "CCACHE_DIR=ccache ccache --print-stats | grep -q '^[a-z]*_cache_hit.[12]$'");
    outcome.finds([DEFECT], 2);
}

#[test]
fn learns_what_is_linked_with_what() {
    let scratch = project();
    scratch.write("harmless.c", HARMLESS_STORE);
    scratch.write("other.c", MAIN);
    let libraries = [
        "cc -c store.c; ar rcs libstore.a store.o",
        "cc -shared -fPIC -o libstore.so.1 store.c; ln -s libstore.so.1 libstore.so",
    ];
    for library in libraries {
        let link = "echo -o app main.c -L. -lstore >link.rsp; cc @link.rsp; rm link.rsp; cc -o tool other.c harmless.c";
        analyze(&scratch, &format!("catapult build -- sh -ec '{library}; {link}'")).finds([DEFECT], 4);
        script(&scratch, "rm -r libstore.* catapult-out");
    }
}

#[test]
fn probes_do_not_count() {
    let scratch = project();
    scratch.write("conftest.c", FAULTY);
    scratch.write("try.c", FAULTY);
    let configure = "cc --version; cc -c conftest.c; cc -c try.c; rm try.*; cc -E main.c";
    analyze(&scratch, &format!("catapult build -- sh -c '{configure}; make'")).finds([DEFECT], 2);
}

#[test]
fn a_build_that_fails_or_compiles_nothing_is_no_success() {
    let scratch = project();
    analyze(&scratch, "catapult build -- true").analyzes_nothing("compiled no C or C++");
    analyze(&scratch, "catapult build -- ./absent").fails("cannot run ./absent");
    let outcome = analyze(&scratch, "catapult build --exit-zero -- sh -c 'make -s; exit 3'").fails("the build failed");
    assert_eq!(findings_in(outcome.stdout.as_bytes()), [DEFECT]);
}

#[test]
fn a_response_file_in_a_pipe_is_left_for_the_compiler() {
    let scratch = project();
    let piped = "clang-22 @<(echo -c main.c) && echo -c store.c | clang-22 @/dev/stdin && cc main.o store.o";
    analyze(&scratch, &format!("catapult build --strict -- bash -c '{piped}'")).finds([DEFECT], 2);

    script(&scratch, "rm -r *.o catapult-out; mkfifo named");
    let named = "echo -c store.c >named & clang-22 @named && cc -c main.c && test -s store.o";
    analyze(&scratch, &format!("catapult build -- sh -c '{named}'"))
        .says("in named could not be recorded")
        .finds(NONE, 1);
}

#[test]
fn sees_a_compiler_by_its_flavor_with_its_variables() {
    let scratch = Scratch::new();
    scratch.write("a.cpp", format!("{FAULTY}#include <needed.h>\n#include <omp.h>\n"));
    scratch.write("inc/needed.h", "");
    script(&scratch, "mkdir bin; ln -s $(command -v g++) bin/g++-12-posix");
    let build = "CPATH=inc PATH=bin:$PATH g++-12-posix -c a.cpp";
    analyze(&scratch, &format!("catapult build --strict -- sh -c '{build}'")).finds(["a.cpp:1 null-deref"], 1);
}

#[test]
fn a_journal_of_the_first_version_still_counts() {
    let scratch = project();
    analyze(&scratch, "catapult build -- cc -c main.c").finds(NONE, 1);
    let name = scratch.path().join("catapult-out/commands-2").read_dir().unwrap().next().unwrap().unwrap().file_name();
    let entry = format!("catapult-out/commands-1/{}/01700000000000000000-7.command", name.display());
    let entry = scratch.write(&entry, format!("D{}\0Acc\0R-c\nstore.c\0E\0", scratch.path().display()));
    script(&scratch, "cc -c store.c");
    analyze(&scratch, "catapult build --strict -- cc main.o store.o").says("earlier runs").finds([DEFECT], 2);
    assert!(entry.exists());
    analyze(&scratch, "catapult build --strict -- cc -c store.c").finds([DEFECT], 2);
    assert!(!entry.exists());
}
