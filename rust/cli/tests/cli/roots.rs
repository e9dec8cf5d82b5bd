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

#[test]
fn a_baseline_written_with_the_dependency_as_root_still_matches() {
    let scratch = with_a_dependency(&["src/a.c"]);
    scratch.write(".git/HEAD", "");
    // As the first release chose.
    let from_dependency = format!("cd {DEPENDENCY}; catapult check */*.c $OLDPWD/src/a.c");
    let old = analyze(&scratch, &from_dependency);
    scratch.write("old.sarif", &old.stdout);
    assert!(matches!(&paths(old)[..], [inside, outside] if inside == "one/d.c" && outside.starts_with("file:///")));
    analyze(&scratch, "catapult check -p build --baseline old.sarif").says("2 in the baseline").finds(NONE, 3);

    scratch.write("lib/b.c", FAULTY.replace("faulty", "added"));
    scratch.write("tool/c.c", "int c;");
    list(&scratch, &["src/a.c", "lib/b.c", "tool/c.c"]);
    analyze(&scratch, "catapult check -p build --baseline old.sarif").finds(["b.c:1 null-deref"], 5);
}
