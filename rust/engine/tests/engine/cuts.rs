//! A panic or an exhausted budget costs one function's findings, and is counted and said.

use crate::{analyze_with, default_rules, findings, program};
use catapult_engine::{Analysis, Cut, PlanKind};
use catapult_ir::{InstId, Op, Operand, SymbolKind};
use catapult_testing::{Scratch, expected_findings, run, succeed};

/// Defects beside `victim` and in a caller of it.
const OTHERS: &str = "#include <stdlib.h>
void victim(unsigned *state);
void beside(char *block) { free(block); free(block); } // expect: double-free
void caller(unsigned *state) { victim(state); free(state); *state = 0; } // expect: use-after-free
";

/// Few instructions, but each reads many values from one of several places. A coarser try does not help.
fn oversized() -> String {
    let copies = "out = *from; turn();\n".repeat(4000);
    format!(
        "{OTHERS}struct page {{ long words[20]; }} a, b, c, d, e, f, out;
        void turn(void);
        void victim(unsigned *state) {{
            struct page *from = state[0] ? &a : state[1] ? &b : state[2] ? &c : state[3] ? &d : state[4] ? &e : &f;
            {copies}
        }}"
    )
}

/// Each instruction is a call that writes many values, in a loop that only the first try unrolls.
fn oversized_in_detail() -> String {
    let writes: String = (0..30).map(|cell| format!("state[{cell}] = (key + {}) ^ key; ", 2 * cell + 3)).collect();
    let loops = "for (int i = 0; i < 16; i++) mix(state, next());\n".repeat(1000);
    format!(
        "{OTHERS}unsigned next(void);
        static void mix(unsigned *state, unsigned key) {{ {writes} }}
        void victim(unsigned *state) {{ {loops} }}"
    )
}

fn only_cut(analysis: &Analysis) -> &Cut {
    assert_eq!(findings(analysis), expected_findings(OTHERS));
    assert_eq!((analysis.cuts.len(), analysis.stats.functions_cut), (1, 1), "{:?}", analysis.cuts);
    assert_eq!(analysis.cuts[0].place.function, "victim");
    &analysis.cuts[0]
}

#[test]
fn a_panic_costs_only_its_function() {
    let mut program = program(&format!("{OTHERS}void victim(unsigned *state) {{ *state = 1; }}"));
    let victim = program.units[0].symbols.iter_mut().find(|symbol| symbol.name == "victim").unwrap();
    let SymbolKind::Function(function) = &mut victim.kind else { panic!("not a function") };
    for inst in &mut function.body.as_mut().unwrap().insts {
        if let Op::Store { value, .. } = &mut inst.op {
            *value = Operand::Inst(InstId(1_000_000));
        }
    }
    let analysis = analyze_with(&program, &default_rules(), PlanKind::Full);
    let cut = only_cut(&analysis);
    assert!(cut.is_panic && cut.reason.contains("internal error"), "{cut:?}");
    assert!(analysis.stats.counters["passes_failed"] > 0);
}

#[test]
fn an_exhausted_budget_costs_only_its_function() {
    let analysis = analyze_with(&program(&oversized()), &default_rules(), PlanKind::Full);
    let cut = only_cut(&analysis);
    assert!(!cut.is_panic && cut.reason.contains("budget"), "{cut:?}");
}

#[test]
fn a_function_over_its_budget_gets_a_coarser_try() {
    let analysis = analyze_with(&program(&oversized_in_detail()), &default_rules(), PlanKind::Full);
    assert_eq!(findings(&analysis), expected_findings(OTHERS));
    assert_eq!((analysis.stats.counters["functions_coarse"], analysis.stats.functions_cut), (1, 0));
}

#[test]
fn a_spent_judge_costs_only_its_function() {
    // Each use takes several queries before it is doubted.
    let uses: String = (0..3000)
        .map(|n| format!("{{ int *p = 0; if (state[{n}] > 1) p = &sum; if (state[{n} + 1] > 2) *p += 1; }}\n"))
        .collect();
    let source = format!("{OTHERS}int sum;\nvoid victim(unsigned *state) {{ {uses} }}");
    let analysis = analyze_with(&program(&source), &default_rules(), PlanKind::Full);
    let cut = only_cut(&analysis);
    assert!(!cut.is_panic && cut.reason.contains("more paths to check"), "{cut:?}");
}

#[test]
fn the_plugin_the_summary_and_the_sarif_name_a_cut() {
    const SAID: &str = "the analysis of 'victim' was cut short";
    let scratch = Scratch::new();
    scratch.write("unit.c", oversized());
    let printed = succeed(scratch.clang_with_plugin(22).args(["-Werror", "-c", "unit.c"]));
    assert!(printed.contains(SAID) && printed.contains("[double-free]"), "{printed}");
    let output = run(scratch.catapult().args(["report", "--sarif", "-"]));
    let [sarif, summary] = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
    assert!(summary.contains(SAID) && summary.contains("(1 cut short)"), "{summary}");
    assert!(sarif.contains(SAID));
}
