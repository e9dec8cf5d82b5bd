//! The reports as other people's programs read them.

use std::path::{Path, PathBuf};
use std::process::Command;

use crate::checkout::{Checkout, parsed};

const TOOL_SOURCES: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/tools");

fn installed(name: &str) -> PathBuf {
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../target").join(name);
    assert!(path.exists(), "{name} is missing: run `make setup`");
    path
}

/// Its output, as an error if it fails.
fn run(command: &mut Command) -> Result<String, String> {
    let output = command.output().unwrap();
    let text = String::from_utf8_lossy(&[output.stdout, output.stderr].concat()).into_owned();
    if output.status.success() { Ok(text) } else { Err(text) }
}

fn python() -> Command {
    Command::new(installed("venv/bin/python"))
}

#[test]
fn the_official_schema_accepts_it() {
    let checkout = Checkout::new();
    let sample = checkout.sample().sarif();
    let logs = [
        checkout.write("sample.sarif", &sample),
        checkout.write("empty.sarif", checkout.report(Vec::new()).sarif()),
        checkout.write("spoiled.sarif", sample.replace("\"warning\"", "\"bad\"")),
    ];
    let schema = installed("report-tools/sarif-schema.json");
    let validate = |logs: &[String]| {
        run(python().args(["-m", "check_jsonschema", "--regex-variant=python", "--schemafile"]).arg(&schema).args(logs))
    };
    validate(&logs[..2]).unwrap();
    assert!(validate(&logs[2..]).unwrap_err().contains("'bad' is not one of"));
}

#[test]
fn the_multitool_finds_no_fault_by_the_standard_or_by_github() {
    let checkout = Checkout::new();
    let sample = checkout.sample().sarif();
    checkout.write("sample.sarif", &sample);
    checkout.write("empty.sarif", checkout.report(Vec::new()).sarif());
    checkout.write("spoiled.sarif", sample.replace("\"startLine\"", "\"charOffset\""));
    let mut multitool =
        Command::new(installed("report-tools/node_modules/@microsoft/sarif-multitool-linux/Sarif.Multitool"));
    multitool.current_dir(checkout.root()).env("DOTNET_SYSTEM_GLOBALIZATION_INVARIANT", "1");
    multitool.args(["validate", "sample.sarif", "empty.sarif", "spoiled.sarif", "--rule-kind", "Sarif;Ghas"]);
    let said = run(multitool.args(["--config", &format!("{TOOL_SOURCES}/multitool.xml"), "--output", "verdict.json"]));
    let verdict = std::fs::read_to_string(checkout.root().join("verdict.json")).unwrap_or_else(|_| panic!("{said:?}"));
    let verdict = parsed(verdict.trim_start_matches('\u{feff}'));

    let faults = |log: &str| -> Vec<&str> {
        let results = verdict["runs"][0]["results"].as_array().unwrap().iter();
        let results = results.filter(|result| result["locations"].to_string().contains(log));
        results.map(|result| result["ruleId"].as_str().unwrap()).collect()
    };
    assert!(faults("spoiled.sarif").contains(&"GH1003"), "{said:?}");
    assert_eq!([faults("sample.sarif"), faults("empty.sarif")].concat(), [""; 0], "{said:?}");
}

#[test]
fn sarif_tools_lists_every_finding() {
    let checkout = Checkout::new();
    let log = checkout.write("sample.sarif", checkout.sample().sarif());
    let table = checkout.root().join("table.csv");
    run(python().args(["-m", "sarif", "csv", &log, "--output"]).arg(&table)).unwrap();
    let table = std::fs::read_to_string(table).unwrap();
    assert_eq!(table.lines().filter(|row| row.starts_with("Catapult,")).count(), 5, "{table}");
    assert!(table.contains("warning,use-after-free,'job' is used after it was freed,src/queue.c,12"), "{table}");
}

#[test]
fn the_page_works_in_chromium() {
    let checkout = Checkout::new();
    let sample = checkout.write("sample.html", checkout.sample().html());
    let empty = checkout.write("empty.html", checkout.report(Vec::new()).html());
    run(python().args([format!("{TOOL_SOURCES}/browse.py"), sample, empty])).unwrap_or_else(|said| panic!("{said}"));
}
