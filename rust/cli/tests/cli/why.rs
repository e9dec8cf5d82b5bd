//! `--why` names the cause, with its place, for each way in which a line can go without a finding.

use crate::project::{FAULTY, plain};
use catapult_testing::Scratch;

/// The answer for the line of `a.c` that ends in `// why`.
fn ask_in(scratch: &Scratch, source: &str, flags: &str) -> String {
    scratch.write("a.c", format!("#include <stdlib.h>\n{source}\n"));
    let line = 2 + source.lines().position(|line| line.ends_with("// why")).expect("a marked line");
    let outcome = plain(scratch, &format!("RUST_BACKTRACE=1 catapult check a.c --why a.c:{line} {flags}"));
    assert!(outcome.code < 2 && outcome.stdout.starts_with(&format!("a.c:{line}:")), "{}", outcome.stderr);
    assert!(!outcome.stderr.contains("panicked"), "{}", outcome.stderr);
    outcome.stdout
}

fn ask(source: &str) -> String {
    ask_in(&Scratch::new(), source, "")
}

/// Requires lines, in this order, that each hold the parts between the `…` of one pattern.
#[track_caller]
fn says(answer: &str, patterns: &[&str]) {
    let mut lines = answer.lines();
    for pattern in patterns {
        assert!(lines.any(|line| pattern.split('…').all(|part| line.contains(part))), "no `{pattern}` in:\n{answer}");
    }
}

#[test]
fn a_block_is_released_stored_or_returned() {
    let answer = ask("void f(int early) {
  char *p = malloc(4); // why
  if (early) { free(p); return; }
  free(p);
}");
    says(
        &answer,
        &["'malloc' on line 3 is released on every path", "a.c:4:…'free' releases", "a.c:5:…'free' releases"],
    );
    let answer = ask("struct box { char *text; };
char *f(struct box *box, int keep) {
  char *p = malloc(4); // why
  if (!keep) return p;
  box->text = p;
  return 0;
}");
    says(&answer, &["is not surely leaked", "a.c:5:…returned to the caller"]);
    says(&answer, &["is not surely leaked", "a.c:6:…stored in 'box->text'"]);
}

#[test]
fn a_block_is_followed_through_callees_to_the_unseen_function_that_gets_it() {
    let answer = ask("void show(char *);
static void present(char *text) { show(text); }
void f(void) {
  char *p = malloc(4); // why
  present(p);
}");
    says(&answer, &["a.c:6:…'present'", "a.c:3:…'show' has no body here and no model"]);
}

#[test]
fn a_limit_is_named_where_it_is_hit() {
    let answer = ask("void f(int index) {
  char *slots[64];
  char *p = malloc(4); // why
  slots[index] = p;
}");
    says(&answer, &["a.c:5:…limit…index that is not constant"]);
}

#[test]
fn an_unknown_result_is_followed_back_through_wrappers() {
    let answer = ask("char *lookup(int);
static char *find(int key) { return lookup(key); }
int f(void) {
  return *find(1); // why
}");
    says(
        &answer,
        &["result of 'find' is not known to be an allocation", "a.c:3:…'lookup' has no body here and no model"],
    );
}

#[test]
fn an_allocation_whose_failure_is_fatal_is_never_null() {
    let answer = ask("static char *must(void) { char *p = malloc(4); if (!p) abort(); return p; }
char *f(void) {
  char *p = must(); // why
  *p = 0;
  return p;
}");
    says(&answer, &["is taken never to be null", "a.c:2:…the program ends if this allocation fails"]);
}

#[test]
fn a_variable_is_taken_to_be_set_by_an_unseen_call() {
    let answer = ask("int fill(int *);
int f(void) {
  int value;
  fill(&value);
  return value + 1; // why
}");
    says(&answer, &["to be set", "a.c:5:…'fill' has no body here and no model"]);
}

#[test]
fn an_impossible_path_is_told_by_the_two_tests_in_conflict_and_no_other() {
    for second in ["count > 9", "count >= 5"] {
        let answer = ask(&format!(
            "int cell;
int f(int count, int other) {{
  int *p = &cell;
  if (count < 5) p = 0;
  if (other == 3) return 0;
  if ({second})
    return *p; // why
  return 1;
}}"
        ));
        says(
            &answer,
            &["that path is impossible", "a.c:5:…'count < 5' is true", &format!("a.c:7:…'{second}' is true")],
        );
        assert!(!answer.contains("other"), "{answer}");
    }
    let answer = ask("void f(char *p, int mode) {
  if (mode == 1) free(p);
  if (mode == 2)
    free(p); // why
}");
    says(&answer, &["no double-free…impossible", "a.c:3:…'mode == 1' is true", "a.c:4:…'mode == 2' is true"]);
}

#[test]
fn dead_code_is_told_by_its_tests() {
    let answer = ask("int f(int *p, int ready) {
  if (!ready) return 0;
  if (!ready)
    return *p; // why
  return 1;
}");
    says(&answer, &["No path reaches this line", "a.c:3:…ready", "a.c:4:…ready"]);
}

#[test]
fn a_doubted_finding_gives_its_reason_and_the_flag_that_shows_it() {
    let source = "struct job { int is_started, is_due; };
int clock_now;
int age(const struct job *job) {
  int *start = 0;
  if (job->is_started) start = &clock_now;
  return job->is_due ? *start : 0; // why
}";
    says(&ask(source), &["null-deref is doubted…--min-confidence medium", "doubt (maybe-correlated): It needs"]);
    says(&ask_in(&Scratch::new(), source, "--min-confidence medium"), &["This null-deref is reported."]);
}

#[test]
fn a_finding_is_off_suppressed_or_in_the_baseline() {
    let (scratch, source) = (Scratch::new(), format!("{} // why", FAULTY.trim_end()));
    says(&ask_in(&scratch, &source, "--disable null-deref"), &["The rule null-deref is off"]);
    says(&ask_in(&scratch, &source, "--sarif old.sarif"), &["is reported."]);
    says(&ask_in(&scratch, &source, "--baseline old.sarif"), &["the baseline holds it"]);
    says(&ask_in(&scratch, &format!("// catapult-ignore: null-deref\n{source}"), ""), &["suppresses it"]);
    let tainted = "void f(void) {\n  char *command = getenv(\"RUN\");\n  if (command) system(command); // why\n}";
    says(&ask_in(&scratch, tainted, ""), &["The rule command-injection is off"]);
}

#[test]
fn a_line_without_code_a_lost_unit_and_a_wrong_question() {
    let scratch = Scratch::new();
    says(
        &ask_in(&scratch, "#if 0\nint x = 1 / 0; // why\n#endif", ""),
        &["No code that was analyzed stands on this line"],
    );
    scratch.write("broken.c", "int f(void) { return }\n");
    says(&plain(&scratch, "catapult check a.c broken.c --why broken.c:1:7").stdout, &["This file was not analyzed"]);
    plain(&scratch, "catapult check a.c --why other.c:1").fails("no code that was analyzed comes from other.c");
    for wrong in ["a.c", "a.c:0", ":3", "a.c:x"] {
        plain(&scratch, &format!("catapult check a.c --why {wrong}")).fails("src/list.c:42");
    }
}

#[test]
fn the_answer_is_the_same_from_the_cache_and_for_each_unit_alone() {
    let (scratch, source) = (Scratch::new(), "void show(char *);\nvoid f(void) {\n  show(malloc(4)); // why\n}");
    let cold = ask_in(&scratch, source, "");
    for flags in ["", "--no-cache", "--per-file", "--plan none"] {
        assert_eq!(ask_in(&scratch, source, flags), cold, "{flags}");
    }
}

#[test]
fn a_choice_among_tests_is_told_as_one() {
    let answer = ask("int cell;
int f(int a, int b) {
  int *p = &cell;
  if (a == 1 || b == 1) p = 0;
  if (a == 2 && b == 2)
    return *p; // why
  return 1;
}");
    says(
        &answer,
        &["that path is impossible", "a.c:5:…it needs either that", "a.c:5:…or that", "a.c:6:…it needs that"],
    );
}

#[test]
fn memory_that_others_fill_is_taken_to_be_set() {
    let answer =
        ask("struct screen { int x, mode; };\nvoid f(struct screen *s) {\n  s->x = 0;\n  s->mode &= 4; // why\n}");
    says(&answer, &["up to the callers whether 's->mode' is set"]);
    let answer = ask("#include <stdio.h>
void f(int n) {
  char text[9];
  snprintf(text, 9, \"%d\", n);
  puts(text); // why
}");
    says(&answer, &["takes 'text' to be set", "a.c:5:…'snprintf' is taken to set it, as its model says"]);
}
