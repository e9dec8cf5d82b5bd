//! `--blind-spots` lists what hides resources, and pasting what it prints mends that.

use crate::project::{NONE, analyze, plain};
use catapult_testing::Scratch;

const STARVED: &str = "mem-leak had little to follow";

/// Many right uses of an allocator, and on line 2 one that leaks.
fn users(declarations: &str, allocate: &str, release: &str) -> Scratch {
    let mut source =
        format!("{declarations}\nvoid leaky(int early) {{ char *p = {allocate}; if (early) return; {release}; }}\n");
    source.extend((0..24).map(|number| format!("void user{number}(void) {{ char *p = {allocate}; {release}; }}\n")));
    let scratch = Scratch::new();
    scratch.write("a.c", source);
    scratch
}

/// Writes the whole list to `catapult.toml`, and returns it.
fn paste(scratch: &Scratch) -> String {
    let list = plain(scratch, "catapult check a.c --blind-spots").stdout;
    scratch.write("catapult.toml", &list);
    list
}

#[test]
fn an_allocator_out_of_reach_is_found_under_its_wrapper() {
    let declarations = "void free(void *); char *obtain(int); static char *text_of(int n) { return obtain(n + 1); }";
    let scratch = users(declarations, "text_of(4)", "free(p)");
    analyze(&scratch, "catapult check a.c").finds(NONE, 1).says(STARVED).says("of 25 results that are released, 0 are");
    analyze(&scratch, "catapult check a.c").says(STARVED);
    let list = paste(&scratch);
    assert!(list.starts_with("# 'obtain' is likely an allocator") && list.contains("after 25 calls"), "{list}");
    let mended = analyze(&scratch, "catapult check a.c").finds(["a.c:2 mem-leak"], 1);
    assert!(!mended.stderr.contains(STARVED), "{}", mended.stderr);
    assert_eq!(paste(&scratch), "# No blind spots were found.\n");
}

#[test]
fn a_pool_that_never_calls_free_is_found_by_its_names() {
    let declarations = "static char space[999], *next = space; static char *carve_alloc(int n) { return next += n; } \
                        static void give_release(int *count, char *block) { ++*count; *block = 0; } int count;";
    let scratch = users(declarations, "carve_alloc(4)", "give_release(&count, p)");
    analyze(&scratch, "catapult check a.c").finds(NONE, 1);
    let list = paste(&scratch);
    assert!(list.contains("release = \"give_release\"\nrelease_argument = 2\n"), "{list}");
    analyze(&scratch, "catapult check a.c").finds(["a.c:2 mem-leak"], 1);
}

const SWALLOWED: &str = "#include <stdlib.h>
void rare(char *), common(char *), harmless(char *);
void first(void) { rare(malloc(1)); }
void second(void) { common(malloc(1)); }
void third(void) { common(malloc(1)); }
void fourth(void) { char *p = malloc(1); harmless(p); free(p); }
";

#[test]
fn swallowers_come_worst_first_and_either_setting_mends_them() {
    let scratch = Scratch::new();
    scratch.write("a.c", SWALLOWED);
    analyze(&scratch, "catapult check a.c").finds(NONE, 1);
    let list = paste(&scratch);
    let named: Vec<&str> = list.lines().filter_map(|line| line.strip_prefix("function = ")).collect();
    assert_eq!(named, ["\"common\"", "\"rare\""]);
    analyze(&scratch, "catapult check a.c").finds(["a.c:3 mem-leak", "a.c:4 mem-leak", "a.c:5 mem-leak"], 1);
    scratch.write("catapult.toml", list.replace("\n[[borrows]]", "\n[[takes_ownership]]"));
    analyze(&scratch, "catapult check a.c").finds(NONE, 1);
    assert_eq!(paste(&scratch), "# No blind spots were found.\n");
}

#[test]
fn the_list_is_the_same_for_any_cache_and_names_lost_units() {
    let scratch = Scratch::new();
    scratch.write("a.c", SWALLOWED);
    scratch.write("broken.c", "int f(void) { return }\n");
    let list = |flags: &str| plain(&scratch, &format!("catapult check a.c broken.c --blind-spots {flags}")).stdout;
    let uncached = list("--no-cache");
    assert!(uncached.starts_with("# broken.c was not analyzed") && uncached.contains("'common'"), "{uncached}");
    plain(&scratch, "catapult check a.c broken.c");
    assert_eq!([list(""), list("-j1"), list("--per-file")], [(); 3].map(|()| uncached.clone()));
}
