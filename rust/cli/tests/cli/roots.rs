//! Which checkout is the project's, when it has fetched another with more folders.

use crate::project::*;
use catapult_testing::Scratch;
use serde_json::{Value, json};

const DEPENDENCY: &str = "build/_deps/dep-src";

fn with_a_dependency(sources: &[&str]) -> Scratch {
    let scratch = Scratch::new();
    scratch.write(&format!("{DEPENDENCY}/.git/HEAD"), "");
    scratch.write(&format!("{DEPENDENCY}/one/d.c"), FAULTY.replace("faulty", "theirs"));
    scratch.write(&format!("{DEPENDENCY}/two/e.c"), "int e;");
    scratch.write("src/a.c", FAULTY);
    list(&scratch, sources);
    scratch
}

fn list(scratch: &Scratch, sources: &[&str]) {
    let theirs = ["one/d.c", "two/e.c"].map(|file| format!("{DEPENDENCY}/{file}"));
    let files = sources.iter().copied().chain(theirs.iter().map(String::as_str));
    let entry = |file| json!({"directory": scratch.path(), "file": file, "arguments": ["cc", "-c", file]});
    scratch.write("build/compile_commands.json", files.map(entry).collect::<Value>().to_string());
}

fn paths(outcome: Outcome) -> Vec<String> {
    let sarif: Value = serde_json::from_str(&outcome.stdout).unwrap();
    let path =
        |result: &Value| result["locations"][0]["physicalLocation"]["artifactLocation"]["uri"].as_str().unwrap().into();
    sarif["runs"][0]["results"].as_array().unwrap().iter().map(path).collect()
}

#[test]
fn a_fetched_checkout_is_not_the_root() {
    let scratch = with_a_dependency(&["src/a.c"]);
    let expected = [format!("{DEPENDENCY}/one/d.c"), "src/a.c".into()];
    assert_eq!(paths(analyze(&scratch, "catapult check -p build")), expected);
    scratch.write(".git/HEAD", "");
    scratch.write("catapult.toml", "");
    scratch.write(&format!("{DEPENDENCY}/catapult.toml"), "disable = 'null-deref'");
    for line in [
        "catapult check -p build",
        "cd /; CATAPULT_CACHE=0 catapult check -p $OLDPWD/build",
        "cd src; catapult check a.c ../build/_deps/*/*/*.c",
    ] {
        assert_eq!(paths(analyze(&scratch, line)), expected, "{line}");
    }
}
