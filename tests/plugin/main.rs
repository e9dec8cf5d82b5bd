//! Tests of libcatapult.so in real compilers. Run `make` first.

mod cases;
mod csmith;
mod diagnostics;
mod hosts;
mod identity;
mod libraries;
mod translation;

use catapult_ir::{Unit, facts};
use catapult_testing::{Scratch, files_under, flags_of, repository};
use std::path::PathBuf;

/// A double free on line 4, which needs no header.
const FAULTY: &str = "void free(void *);\nvoid twice(char *text) {\n  free(text);\n  free(text);\n}\n";

fn inputs(folder: &str) -> Vec<PathBuf> {
    files_under(&repository().join("tests/plugin").join(folder), &["c", "cpp"])
}

fn decode(bytes: &[u8]) -> Vec<Unit> {
    facts::records(bytes).expect("whole facts").iter().map(|record| record.unit().expect("a whole unit")).collect()
}

/// What the plugin wrote, verified.
fn units(scratch: &Scratch) -> Result<Vec<Unit>, String> {
    let files = files_under(&scratch.path().join("catapult-out"), &[facts::EXTENSION]);
    let units: Vec<Unit> = files.iter().flat_map(|file| decode(&scratch.read(file))).collect();
    units.iter().try_for_each(Unit::verify)?;
    Ok(units)
}

fn only_unit(scratch: &Scratch) -> Unit {
    let mut units = units(scratch).expect("valid facts");
    assert_eq!(units.len(), 1, "the number of units");
    units.remove(0)
}

/// The line and rule of each finding that Clang printed.
fn findings(printed: &str) -> Vec<(u32, String)> {
    let finding = |line: &str| {
        let (place, message) = line.split_once(": warning: ")?;
        let rule = message.strip_suffix(']')?.rsplit_once(" [")?.1;
        Some((place.rsplit(':').nth(1)?.parse().ok()?, rule.to_owned())).filter(|_| !rule.starts_with("-W"))
    };
    printed.lines().filter_map(finding).collect()
}
