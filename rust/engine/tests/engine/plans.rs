//! Each rule of the plan saves work, under the plans that have it, and changes no finding.

use crate::{analyze_with, counter, default_rules, findings, own_rules, program};
use catapult_engine::{Analysis, PlanKind};
use catapult_spec::Spec;
use catapult_testing::{Scratch, expected_findings, run};

/// The running example of the paper: `b` and `d` lead to a `free`, and only `c` to a dereference.
const RUNNING_EXAMPLE: &str = "#include <stdlib.h>
char empty_str[1];
void example(int is_empty, int mode, char *first, char *second)
{
    char *p = malloc(1);
    char *a = is_empty ? empty_str : p;
    char *b = mode == 1 ? a : first;
    char *c = a;
    char *d = mode == 2 ? a : second;
    if (mode == 0)
        *c = 1; // expect: null-deref
    free(b); // expect: free-glob-ptr
    free(d); // expect: free-glob-ptr
}
";

/// The analyses under `none`, `traversal` and `full`, which must all give the marked findings.
fn under_each_plan(source: &str, spec: &Spec) -> [Analysis; 3] {
    let program = program(source);
    let analyses = [PlanKind::None, PlanKind::Traversal, PlanKind::Full].map(|plan| analyze_with(&program, spec, plan));
    assert_eq!(findings(&analyses[0]), expected_findings(source));
    assert!(analyses.iter().all(|analysis| analysis.findings == analyses[0].findings && analysis.cuts.is_empty()));
    analyses
}

fn running_example() -> [Analysis; 3] {
    let spec = own_rules(&[
        ("null-deref", "(v = malloc(_); _ = *v, *v = _; v = 0; never)"),
        ("free-glob-ptr", "(glob; free(v); true; never)"),
    ]);
    under_each_plan(RUNNING_EXAMPLE, &spec)
}

/// Runs `statement` for values above 5, under rules that differ only in their constraints.
fn above_five(statement: &str, constraints: &[(&str, &str)]) -> [Analysis; 3] {
    let properties: Vec<String> =
        constraints.iter().map(|(_, constraint)| format!("(v = source(); sink(v); {constraint}; never)")).collect();
    let rules: Vec<_> = constraints.iter().zip(&properties).map(|(rule, property)| (rule.0, &**property)).collect();
    let head = "int source(void);\nvoid sink(int);\nvoid run(void) {\nint v = source();\nif (v > 5) {";
    under_each_plan(&format!("{head}\n{statement}\n}}\n}}\n"), &own_rules(&rules))
}

fn counts(analyses: &[Analysis; 3], name: &str) -> [u64; 3] {
    analyses.each_ref().map(|analysis| counter(analysis, name))
}

/// Checks the counter under each plan, and that the queries really fell by as many.
fn assert_saves(analyses: &[Analysis; 3], name: &str, saved: [u64; 3]) {
    assert_eq!(counts(analyses, name), saved);
    let queries = analyses.each_ref().map(|analysis| analysis.stats.solver_queries);
    assert_eq!(queries.map(|asked| queries[0] - asked), saved);
}

#[test]
fn the_running_example_has_no_source_to_share_but_vertices_to_skip() {
    let [none, traversal, full] = running_example().map(|analysis| analysis.stats.vertices_visited);
    assert!(none == traversal && traversal > full, "{none}, {traversal}, {full}");
}

#[test]
fn rule_1_starts_with_the_property_that_has_more_sinks() {
    assert!(matches!(counts(&running_example(), "rule_1_sources_reordered"), [0, 0, (1..)]));
}

#[test]
fn rule_2_skips_vertices_that_reach_no_sink() {
    assert_eq!(counts(&running_example(), "rule_2_vertices_pruned"), [0, 0, 2]);
}

#[test]
fn rule_2_skips_uses_that_come_before_every_release() {
    let source = "int *make(void);
void drop(int *);
int run(int is_own, int *other) {
    int *own = make();
    int first = *(is_own ? own : other);
    drop(own);
    return first + *own; // expect: late
}
";
    let spec = own_rules(&[("late", "(v = make(); drop(v) then _ = *v; true; never-sim)")]);
    assert_eq!(counts(&under_each_plan(source, &spec), "rule_2_vertices_pruned"), [0, 0, 1]);
}

#[test]
fn rule_2_starts_no_search_for_a_pair_from_a_value_with_one_sink() {
    let source = "void drop(int *);\nvoid run(int *block) { drop(block); }\n";
    let spec = own_rules(&[("twice", "(any; drop(v) then drop(v); true; never-sim)")]);
    assert_eq!(under_each_plan(source, &spec).map(|analysis| analysis.stats.vertices_visited), [1, 1, 0]);
}

#[test]
fn rule_3_prunes_a_second_path_with_the_core_of_the_first() {
    let analyses = above_five("sink(v); if (v != 9) sink(v);", &[("zero", "v == 0")]);
    assert_saves(&analyses, "rule_3_queries_saved", [0, 0, 1]);
}

#[test]
fn rule_4_prunes_another_constraint_with_what_the_core_allows() {
    let analyses = above_five("sink(v);", &[("zero", "v == 0"), ("negative", "v < 0")]);
    assert_saves(&analyses, "rule_4_queries_saved", [0, 0, 1]);
}

#[test]
fn rule_5_searches_once_from_a_source_of_two_properties() {
    let analyses = above_five("sink(v);", &[("zero", "v == 0"), ("one", "v == 1")]);
    assert_eq!(counts(&analyses, "rule_5_traversals_shared"), [0, 1, 1]);
    let [none, traversal, _] = analyses.map(|analysis| analysis.stats.vertices_visited);
    assert_eq!(none, 2 * traversal);
}

#[test]
fn rule_6_infers_the_weaker_constraint_from_the_stronger() {
    let analyses = above_five("sink(v); // expect: positive", &[("positive", "v > 0"), ("seven", "v == 7")]);
    assert_saves(&analyses, "rule_6_queries_saved", [0, 1, 1]);
}

#[test]
fn rule_7_settles_overlapping_constraints_with_one_query() {
    let analyses = above_five("sink(v); // expect: positive", &[("small", "v < 100"), ("positive", "v > 0")]);
    assert_saves(&analyses, "rule_7_queries_saved", [0, 1, 1]);
}

#[test]
fn rule_8_infers_a_constraint_from_the_failure_of_its_complement() {
    let analyses = above_five("sink(v); // expect: nonzero", &[("zero", "v == 0"), ("nonzero", "v != 0")]);
    assert_saves(&analyses, "rule_8_queries_saved", [0, 1, 1]);
}

#[test]
fn rule_8_infers_nothing_from_constraints_that_merely_conflict() {
    let analyses = above_five("sink(v);", &[("zero", "v == 0"), ("negative", "v < 0")]);
    assert_eq!(counts(&analyses, "rule_8_queries_saved"), [0; 3]);
}

#[test]
fn each_plan_names_the_rules_that_it_uses() {
    let named = |text: &str| (1..=8).filter(|rule| text.contains(&format!("rule {rule}:"))).collect::<Vec<_>>();
    let described = |plan| named(&catapult_engine::describe_plan(&default_rules(), plan));
    assert!(described(PlanKind::None).is_empty());
    assert_eq!(described(PlanKind::Traversal), [5, 6, 7, 8]);
    let printed = run(Scratch::new().catapult().arg("plan")).stdout;
    assert_eq!(named(&String::from_utf8_lossy(&printed)), [1, 2, 3, 4, 5, 6, 7, 8]);
}
