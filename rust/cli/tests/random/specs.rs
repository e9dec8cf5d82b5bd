//! Random properties over the functions that open programs call.

use fastrand::Rng;

use crate::program::EXTERNALS;

pub const ID_PREFIX: &str = "random-";

pub fn declarations() -> String {
    (0..EXTERNALS).map(|n| format!("int source{n}(void); void sink{n}(int); void keep{n}(int *);\n")).collect()
}

/// Few sources and sinks, so that properties share them and the plans have work to save.
pub fn generate(rng: &mut Rng, count: usize) -> String {
    let property = |number| {
        let (source, sinks, constraint) = if rng.bool() { on_integers(rng) } else { on_pointers(rng) };
        let count = rng.usize(1..=2);
        let sinks = rng.choose_multiple(sinks, count).join(", ");
        let aggregate = rng.choice(["never", "never", "never-sim", "must"]).unwrap();
        format!("prop {ID_PREFIX}{number} := ({source}; {sinks}; {constraint}; {aggregate})\n")
    };
    (0..count).map(property).collect()
}

fn on_integers(rng: &mut Rng) -> (String, Vec<String>, String) {
    let relation = rng.choice(["=", "!=", "<", ">"]).unwrap();
    let constraint = if rng.u8(..5) == 0 { "true".into() } else { format!("v {relation} {}", rng.u8(..4) * 3) };
    let sinks = (0..EXTERNALS).map(|n| format!("sink{n}(v)")).collect();
    (format!("v = source{}()", rng.usize(..EXTERNALS)), sinks, constraint)
}

fn on_pointers(rng: &mut Rng) -> (String, Vec<String>, String) {
    let source = rng.choice(["v = malloc(_)", "v = calloc(_, _)", "v = malloc(_), v = calloc(_, _)"]).unwrap();
    let sinks = ["free(v)", "*v = _", "_ = *v", "keep0(v)", "keep1(v)"].map(String::from);
    (source.into(), sinks.into(), rng.choice(["true", "v = 0", "v != 0"]).unwrap().into())
}
