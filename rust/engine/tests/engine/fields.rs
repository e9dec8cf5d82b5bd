//! What the pass over fields tells a function: when units are missing, from old facts, and through the cache.

use crate::{default_rules, findings, program, unit};
use catapult_engine::{Confidence, Options, analyze};
use catapult_ir::{Program, Subject, SymbolKind, Unit, facts};
use catapult_testing::{Scratch, expected_findings, repository};

const DEVICE: &str = "#include <stdlib.h>
struct device { void (*discard)(void *); };
";
const PROBE: &str = "#include \"device.h\"
int probe(struct device *device, int *status) {
    device->discard(status);
    return *status;
}
";
const PLAIN: &str = "#include \"device.h\"
void make_plain(struct device *device) { device->discard = free; }
";

fn units(sources: &[&str]) -> Vec<Unit> {
    let compile = |source: &&str| {
        let scratch = Scratch::new();
        scratch.write("device.h", DEVICE);
        unit(&scratch, &scratch.write("unit.c", source), &[])
    };
    sources.iter().map(compile).collect()
}

fn found(program: &Program) -> Vec<(u32, String)> {
    findings(&analyze(program, &default_rules(), &Options { threads: 1, ..Options::default() }))
}

fn case(path: &str) -> String {
    std::fs::read_to_string(repository().join("tests/cases").join(path)).expect("read the case")
}

#[test]
fn a_missing_unit_hides_only_the_records_that_it_deals_in() {
    let with_missing = |caller: &str| found(&Program::link(units(&[PROBE, PLAIN, caller]), false));
    assert_eq!(with_missing("int missing(int); int run(void) { return missing(1); }"), [(4, "use-after-free".into())]);
    let maker = "#include \"device.h\"\nvoid missing(struct device *); void run(struct device *d) { missing(d); }";
    assert_eq!(with_missing(maker), []);
}

#[test]
fn one_unit_does_not_know_what_others_put_in_a_shared_record() {
    assert_eq!(found(&Program::link(units(&[&format!("{PROBE}{}", PLAIN.split_once('\n').unwrap().1)]), false)), []);
}

#[test]
fn facts_of_version_1_give_their_findings() {
    let bytes = std::fs::read(repository().join("rust/ir/tests/fixtures/version-1.facts")).unwrap();
    let unit = facts::records(&bytes).expect("valid facts")[0].unit().expect("a valid unit");
    assert!(found(&Program::link(vec![unit], true)).contains(&(32, "uninit-return".into())));
}

/// Takes away what facts of version 1 do not say.
fn without_fields(mut unit: Unit) -> Unit {
    for symbol in &mut unit.symbols {
        match &mut symbol.kind {
            SymbolKind::Function(function) => {
                let insts = function.body.iter_mut().flat_map(|body| &mut body.insts);
                insts.for_each(|inst| inst.subject = Subject::None);
            }
            SymbolKind::Variable(variable) => variable.record = None,
            SymbolKind::Alias(_) => {}
        }
    }
    Unit { records: Vec::new(), fields: Vec::new(), names_fields: false, ..unit }
}

#[test]
fn hooks_need_no_names_of_fields() {
    for name in ["ownership/bug_hook_table_with_empty_slot.c", "policies/bug_optional_allocator_hook_leak.c"] {
        let source = case(name);
        let old = units(&[&source]).into_iter().map(without_fields).collect();
        assert_eq!(found(&Program::link(old, true)), expected_findings(&source), "{name}");
    }
}

#[test]
fn an_edit_to_another_function_outdates_what_rests_on_it() {
    for (name, before, after) in [
        ("false/ok_needless_owner_test.c", "s ? s : &guest", "s ? &guest : 0"),
        (
            "ownership/bug_freed_through_ops_field.c",
            "device->ops = &plain;",
            "((struct ops *)device)->discard = getenv(\"\");",
        ),
        ("ownership/bug_callback_field_cleared_elsewhere.c", "repaint = NULL", "repaint = paint_all"),
        ("fields/ok_member_renewed_by_unseen_call.c", "*data) { job->data = data; }", "*data) {}"),
    ] {
        let (scratch, source) = (Scratch::new(), case(name));
        let (path, spec) = (scratch.path().join("summaries"), default_rules());
        let options = Options { threads: 1, cache: Some(&path), ..Options::default() };
        let edited =
            program(&format!("#pragma clang diagnostic ignored \"-Weverything\"\n{}", source.replace(before, after)));
        let first = findings(&analyze(&program(&format!("\n{source}")), &spec, &options));
        let warm = findings(&analyze(&edited, &spec, &options));
        assert_eq!(warm, found(&edited), "{name}");
        assert_ne!(warm, first, "{name}");
    }
}

#[test]
fn a_needless_test_lowers_a_finding_and_does_not_erase_it() {
    let options = Options { threads: 1, min_confidence: Confidence::Low, ..Options::default() };
    let analysis = analyze(&program(&case("false/ok_needless_owner_test.c")), &default_rules(), &options);
    let doubts: Vec<&str> = analysis.findings.iter().flat_map(|it| &it.doubts).map(|doubt| &*doubt.name).collect();
    assert_eq!(doubts, ["never-null"]);
}
