//! docs/rules.md is generated here, and the specs in docs/specs.md are read.

use crate::{MANUAL, manual_blocks, read};
use catapult_spec::Rule;
use std::collections::BTreeSet;
use std::fs;

const PAGE: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../../docs/rules.md");

const INTRODUCTION: &str = "\
# Rules

<!-- Generated from rust/spec/builtin/rules by `UPDATE_SNAPSHOTS=1 cargo test -p catapult-spec`. -->

`catapult rules` lists the rules and `catapult explain RULE` prints one. One defect gives one result: that of the most
specific rule, [in the function that brings it about](reports.md#where-a-finding-stands). A rule is
[selected](settings.md#choosing-rules) by its id, by a group, or by the name of the checker of Clang's analyzer that it
corresponds to. You can also [write your own](specs.md).

| Rule | Finds | CWE | Default | Groups | Clang's names |
|---|---|---|---|---|---|
";

fn row(rule: &Rule) -> String {
    let names = |is_clangs: bool| {
        let aliases = rule.aliases.iter().filter(|alias| alias.contains('.') == is_clangs);
        aliases.map(|alias| format!("`{alias}`")).collect::<Vec<_>>().join(", ")
    };
    let default = if rule.is_default { rule.level.to_string() } else { "off".to_owned() };
    let (id, title, cwe) = (&rule.id, &rule.help.title, rule.cwe.unwrap());
    format!("| [`{id}`](#{id}) | {title} | {cwe} | {default} | {} | {} |\n", names(false), names(true))
}

fn section(rule: &Rule) -> String {
    let help = &rule.help;
    let language = if help.faulty.starts_with("// C++") { "cpp" } else { "c" };
    format!(
        "\n## {}\n\n{}\n\n{}\n\nFaulty:\n\n```{language}\n{}```\n\nFixed:\n\n```{language}\n{}```\n",
        rule.id, help.what, help.why, help.faulty, help.fixed
    )
}

#[test]
fn the_page_of_rules_is_current() {
    let library = read("");
    let mut page = INTRODUCTION.to_owned();
    page.extend(library.rules().iter().map(row).chain(library.rules().iter().map(section)));
    if std::env::var_os("UPDATE_SNAPSHOTS").is_some() {
        fs::write(PAGE, &page).unwrap();
    }
    assert!(fs::read_to_string(PAGE).unwrap() == page, "run `UPDATE_SNAPSHOTS=1 cargo test -p catapult-spec`");
}

#[test]
fn every_spec_in_the_manual_opens_and_changes_something() {
    let contents = |text: &str| {
        let library = read(text);
        (library.rules().to_vec(), library.select(&Default::default()).unwrap())
    };
    let blocks = manual_blocks("spec");
    assert!(blocks.len() > 1);
    for block in blocks {
        assert!(contents(block) != contents(""), "{block}");
    }
}

#[test]
fn the_manual_lists_every_builtin_set() {
    let table = MANUAL.split("| Built-in set |").nth(1).unwrap().split("\n\n").next().unwrap();
    let cells = table.lines().skip(2).map(|row| row.split('|').nth(1).unwrap());
    let listed: BTreeSet<&str> = cells.flat_map(|cell| cell.split('`').skip(1).step_by(2)).collect();

    let files = fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/builtin/rules")).unwrap();
    let text: String = files.map(|file| fs::read_to_string(file.unwrap().path()).unwrap()).collect();
    let defined: BTreeSet<&str> =
        text.lines().filter_map(|line| line.strip_prefix("set ")?.split(' ').next()).collect();
    assert_eq!(listed, defined);
}
