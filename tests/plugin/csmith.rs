//! A few random programs. bench/csmith.py runs many.

use crate::identity::compare;
use catapult_testing::{Scratch, check_all, succeed};

#[test]
fn random_programs_compile_to_the_same_object() {
    let runs = [(1, 22, "-O2"), (2, 19, "-O2"), (3, 22, "-O0"), (4, 19, "-O0"), (5, 22, "-O1 -g"), (6, 22, "-Os")];
    check_all(&runs, |&(seed, major, level)| {
        let scratch = Scratch::new();
        succeed(scratch.command("csmith").args(["--seed", &seed.to_string(), "--max-funcs", "5", "-o", "random.c"]));
        let flags = format!("{level} -isystem /usr/include/csmith");
        compare(major, &scratch.path().join("random.c"), &flags, "early").map(drop)
    });
}
