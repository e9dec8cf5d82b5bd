//! The models of the Linux kernel, which apply by the folder of the header.

use crate::project::*;
use catapult_testing::{Scratch, expected_findings};

const FAULTY: &str = include_str!("kernel/faulty.c");
const RIGHT: &str = include_str!("kernel/right.c");

fn found(folder: &str) -> Vec<String> {
    let scratch = Scratch::new();
    scratch.write(&format!("{folder}/kernel.h"), include_str!("kernel/include/linux/kernel.h"));
    scratch.write("faulty.c", FAULTY.replace("include/linux", folder));
    scratch.write("right.c", RIGHT.replace("include/linux", folder));
    let mut found =
        findings_in(analyze(&scratch, "catapult check faulty.c right.c --enable locks,bounds").stdout.as_bytes());
    found.sort();
    found
}

#[test]
fn the_kernel_needs_no_settings() {
    let mut marked: Vec<_> =
        expected_findings(FAULTY).iter().map(|(line, rule)| format!("faulty.c:{line} {rule}")).collect();
    marked.sort();
    assert_eq!(found("include/linux"), marked);
}

#[test]
fn another_programs_functions_of_those_names_have_no_model() {
    assert!(!found("include/toy").iter().any(|finding| finding.ends_with("free")));
}
