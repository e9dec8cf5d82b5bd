//! Findings whose place or rule differs from what version 0.1.0 reported, and what users wrote for that version.

use crate::project::{NONE, analyze, plain};
use catapult_testing::Scratch;

const SOURCE: &str = include_str!("../fixtures/moved.c");
/// What version 0.1.0 wrote for the source, without its indentation.
const BASELINE: &str = include_str!("../fixtures/moved-0.1.0.sarif");

const DOUBLE_FREE: &str = "moved.c:23 double-free";
const NULLS: [&str; 2] = ["moved.c:29 null-deref", "moved.c:30 null-deref"];
const UNTESTED: [&str; 2] = ["moved.c:36 unchecked-alloc", "moved.c:43 unchecked-alloc"];
const LEAK: &str = "moved.c:49 mem-leak";

fn project(source: &str) -> Scratch {
    let scratch = Scratch::new();
    scratch.write("moved.c", source);
    scratch.write("old.sarif", BASELINE);
    scratch
}

#[test]
fn a_finding_stands_on_the_call_and_an_untested_wrapper_is_an_untested_allocation() {
    let scratch = project(SOURCE);
    let all = [DOUBLE_FREE, NULLS[0], NULLS[1], UNTESTED[0], UNTESTED[1], LEAK];
    analyze(&scratch, "catapult check moved.c").finds(all, 1).says("the last 2 need an allocation to fail");
    analyze(&scratch, "catapult check moved.c --rules unchecked-alloc").finds(UNTESTED, 1);
    analyze(&scratch, "catapult check moved.c --rules null-deref").finds(NULLS, 1);
    let printed = plain(&scratch, "catapult check moved.c").stdout;
    assert!(printed.contains("2 findings have one cause: 'item_new' can fail"), "{printed}");
}

/// The leak has one exit that needs an allocation to fail, and one that does not.
#[test]
fn assuming_that_allocations_succeed_leaves_what_can_happen_all_the_same() {
    let (scratch, rest) = (project(SOURCE), [DOUBLE_FREE, NULLS[0], NULLS[1], LEAK]);
    analyze(&scratch, "catapult check moved.c --assume-allocation-succeeds").finds(rest, 1);
    scratch.write("catapult.toml", "assume_allocation_succeeds = true");
    analyze(&scratch, "catapult check moved.c").finds(rest, 1);

    let other_orders = "#include <stdlib.h>\nint f(int is_early) { char *first = malloc(8), *second = malloc(8);
        if (second) { free(second); if (is_early) return 1; } else return -1;\nfree(first); return 0; }
        int g(int is_early) { char *first = malloc(8), *second = malloc(8);
        if (is_early) { free(second); return 1; } if (!second) return -1;\nfree(second); free(first); return 0; }";
    scratch.write("exits.c", other_orders);
    analyze(&scratch, "catapult check exits.c").finds(["exits.c:2 mem-leak", "exits.c:5 mem-leak"], 1);

    let resolves = "#include <stdlib.h>\nchar first(void) { char *p = realpath(\"a\", 0), c = *p; free(p); return c; }";
    scratch.write("path.c", resolves);
    analyze(&scratch, "catapult check path.c").finds(["path.c:2 unchecked-alloc"], 1);
}

#[test]
fn the_old_baseline_hides_what_it_hid_and_no_more() {
    analyze(&project(SOURCE), "catapult check moved.c --baseline old.sarif").finds(NONE, 1);
    let added = "void again(struct item *other) {\nitem_free(other);\nitem_free(other);\n}\nvoid frees_twice";
    let scratch = project(&SOURCE.replace("void frees_twice", added));
    analyze(&scratch, "catapult check moved.c --baseline old.sarif").finds(["moved.c:22 double-free"], 1);
}

#[test]
fn comments_for_the_old_places_and_rules_still_suppress() {
    let marks = [(7, "double-free"), (8, "null-deref"), (9, "null-deref"), (36, "null-deref"), (54, "mem-leak")];
    let marked = (1..).zip(SOURCE.lines()).map(|(number, line)| match marks.iter().find(|mark| mark.0 == number) {
        Some((_, rule)) => format!("{line} // catapult-ignore: {rule}\n"),
        None => format!("{line}\n"),
    });
    analyze(&project(&marked.collect::<String>()), "catapult check moved.c").finds(NONE, 1).says("6 suppressed");
}
