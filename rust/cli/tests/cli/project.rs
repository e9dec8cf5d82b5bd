//! A small program with one defect that crosses files, and ways to run `catapult` on it.

use catapult_testing::{Scratch, run, succeed};
use serde_json::{Value, json};
use std::process::{Command, Output};

pub const STORE: &str = "#include <stdlib.h>\nvoid drop(char *text) { free(text); }\n";
pub const HARMLESS_STORE: &str = "void drop(char *text) { (void)text; }\n";
pub const MAIN: &str = "#include <stdlib.h>
void drop(char *text);
int main(void) {
  char *text = malloc(8);
  drop(text);
  free(text);
  return 0;
}
";
pub const DEFECT: &str = "main.c:6 double-free";
pub const NONE: [&str; 0] = [];
/// Has a defect of its own, on line 1.
pub const FAULTY: &str = "int faulty(void) { int *none = 0; return *none; }\n";

/// With no rule of its own for objects, Make's takes `CC` and `CFLAGS`.
pub const MAKEFILE: &str = "app: main.o store.o\n\t$(CC) -o $@ $^\n";

pub fn project() -> Scratch {
    let scratch = Scratch::new();
    scratch.write("main.c", MAIN);
    scratch.write("store.c", STORE);
    scratch.write("Makefile", MAKEFILE);
    scratch
}

/// Each entry is a file and its command.
pub fn write_database(scratch: &Scratch, commands: &[(&str, &str)]) {
    let entry =
        |&(file, command): &(&str, &str)| json!({"directory": scratch.path(), "file": file, "command": command});
    scratch.write("compile_commands.json", commands.iter().map(entry).collect::<Value>().to_string());
}

/// Runs in the scratch folder, with `catapult` on the path and `libcatapult.so` on the loader's, as once installed.
pub fn shell(scratch: &Scratch, script: &str) -> Command {
    let built = catapult_testing::cli().with_file_name("");
    let mut command = scratch.command("sh");
    command.args(["-ec", script]).env("LD_LIBRARY_PATH", &built);
    command.env("PATH", format!("{}:{}", built.display(), std::env::var("PATH").unwrap()));
    for inherited in ["MAKEFLAGS", "MAKELEVEL", "CC", "CFLAGS"] {
        command.env_remove(inherited);
    }
    command
}

/// Requires success. `$CLANG` is Clang with the plugin. Returns standard error.
pub fn script(scratch: &Scratch, script: &str) -> String {
    succeed(shell(scratch, script).env("CLANG", "clang-22 -fpass-plugin=libcatapult.so"))
}

pub struct Outcome {
    pub code: i32,
    pub stdout: String,
    pub stderr: String,
}

impl From<Output> for Outcome {
    fn from(output: Output) -> Self {
        let [stdout, stderr] = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
        Self { code: output.status.code().expect("no signal ends it"), stdout, stderr }
    }
}

/// Runs a shell's line that starts with `catapult COMMAND`, with the SARIF on standard output.
pub fn analyze(scratch: &Scratch, line: &str) -> Outcome {
    let (before, after) = line.split_once("catapult ").unwrap();
    let (action, rest) = after.split_once(' ').unwrap_or((after, ""));
    plain(scratch, &format!("{before}catapult {action} --sarif - {rest}"))
}

pub fn plain(scratch: &Scratch, line: &str) -> Outcome {
    run(&mut shell(scratch, line)).into()
}

/// Each as `FILE:LINE RULE`.
pub fn findings_in(sarif: &[u8]) -> Vec<String> {
    let sarif: Value = serde_json::from_slice(sarif).unwrap();
    let describe = |result: &Value| {
        let place = &result["locations"][0]["physicalLocation"];
        let file = place["artifactLocation"]["uri"].as_str().unwrap().rsplit('/').next().unwrap();
        format!("{file}:{} {}", place["region"]["startLine"], result["ruleId"].as_str().unwrap())
    };
    sarif["runs"][0]["results"].as_array().unwrap().iter().map(describe).collect()
}

impl Outcome {
    /// Requires these findings from this many units, and the exit code that goes with them.
    #[track_caller]
    pub fn finds<const N: usize>(self, findings: [&str; N], units: usize) -> Self {
        let this = self.says(&format!(" in {units} unit"));
        assert_eq!(findings_in(this.stdout.as_bytes()), findings, "{}", this.stderr);
        assert_eq!(this.code, i32::from(N > 0), "{}", this.stderr);
        this
    }

    #[track_caller]
    pub fn says(self, text: &str) -> Self {
        assert!(self.stderr.contains(text), "no `{text}` in:\n{}", self.stderr);
        self
    }

    #[track_caller]
    pub fn fails(self, cause: &str) -> Self {
        assert_eq!(self.code, 2, "{}", self.stderr);
        self.says(cause)
    }

    #[track_caller]
    pub fn analyzes_nothing(self, cause: &str) {
        let this = self.fails(cause).says("nothing was analyzed");
        assert!(this.stdout.is_empty() && !this.stderr.contains("no findings"), "{}", this.stderr);
    }
}
