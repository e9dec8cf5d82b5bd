//! The engine on programs that real Clang compiled. Run `make` first.

mod addresses;
mod cache;
mod cuts;
mod doubts;
mod fields;
mod layers;
mod plans;

use catapult_engine::{Analysis, Options, PlanKind, analyze};
use catapult_ir::{Program, Unit, facts};
use catapult_spec::{Layer, Library, Selection, Spec};
use catapult_testing::{Scratch, files_under, succeed};
use std::path::Path;

fn program(source: &str) -> Program {
    let scratch = Scratch::new();
    Program::link(vec![unit(&scratch, &scratch.write("unit.c", source), &[])], true)
}

fn unit(scratch: &Scratch, source: &Path, flags: &[String]) -> Unit {
    succeed(scratch.clang_with_plugin(22).env("CATAPULT_FACTS_ONLY", "1").args(flags).arg("-c").arg(source));
    let bytes = scratch.read(&files_under(scratch.path(), &[facts::EXTENSION])[0]);
    facts::records(&bytes).expect("valid facts")[0].unit().expect("a valid unit")
}

fn default_rules() -> Spec {
    Library::builtin().select(&Selection::default()).expect("the default rules")
}

/// Only these rules, each given as its id and its property.
fn own_rules(rules: &[(&str, &str)]) -> Spec {
    let text: String = rules.iter().map(|(id, property)| format!("prop {id} := {property}\n")).collect();
    let mut library = Library::builtin();
    library.add("own.spec", text.as_bytes()).expect("a valid spec");
    let only = Some(rules.iter().map(|rule| rule.0.to_owned()).collect());
    library.select(&Selection { layers: vec![Layer { only, ..Layer::default() }] }).expect("known rules")
}

fn analyze_with(program: &Program, spec: &Spec, plan: PlanKind) -> Analysis {
    analyze(program, spec, &Options { plan, threads: 1, ..Options::default() })
}

fn counter(analysis: &Analysis, name: &str) -> u64 {
    analysis.stats.counters.get(name).copied().unwrap_or(0)
}

/// As `expected_findings` gives them.
fn findings(analysis: &Analysis) -> Vec<(u32, String)> {
    analysis.findings.iter().map(|finding| (finding.place.line, finding.rule.clone())).collect()
}
