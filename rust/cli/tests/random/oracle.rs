//! Learns the defects of programs by running them.

use std::collections::BTreeSet;
use std::process::Command;

use crate::program::{PRELUDE, Program};

pub const RULES: [&str; 5] = ["null-deref", "use-after-free", "double-free", "free-non-heap", "mem-leak"];

/// The rules that each program breaks, or `None` where that depends on going on after an unrelated defect.
pub fn broken_rules(programs: &[Program]) -> Vec<Option<BTreeSet<&'static str>>> {
    let folder = tempfile::tempdir().unwrap();
    let definitions: String = programs.iter().map(|program| program.instrumented.as_str()).collect();
    let calls: String = programs.iter().map(|program| format!("judge({});\n", program.name)).collect();
    let source = format!("{}{PRELUDE}{definitions}int main(void) {{\n{calls}}}\n", include_str!("oracle.c"));
    std::fs::write(folder.path().join("all.c"), source).unwrap();
    assert!(Command::new("cc").args(["-w", "all.c", "-o", "all"]).current_dir(&folder).status().unwrap().success());

    let output = Command::new(folder.path().join("all")).output().unwrap();
    assert!(output.status.success(), "{output:?}");
    let verdict = |line: &str| {
        let (certain, disputed) = line.split_once(' ').unwrap();
        let (certain, disputed) = (certain.parse::<u32>().unwrap(), disputed.parse::<u32>().unwrap());
        let broken = RULES.into_iter().enumerate().filter(|(bit, _)| certain >> bit & 1 == 1);
        (disputed & !certain == 0).then(|| broken.map(|(_, rule)| rule).collect())
    };
    String::from_utf8(output.stdout).unwrap().lines().map(verdict).collect()
}
