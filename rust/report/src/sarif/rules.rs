//! The rules of a run, and the weaknesses that they look for.

use std::collections::{BTreeMap, BTreeSet};

use catapult_spec::Rule;
use serde_json::{Value, json};

use super::text::{description, markdown_code, markdown_prose};
use crate::harm::severity;
use crate::level_name;

/// Ours for the CWE, since a rule can refer to a taxonomy only by a GUID.
const CWE_GUID: &str = "f7dd1449-527f-4cbf-b976-edee753e1dda";

pub fn describe(rules: &BTreeMap<String, Rule>, run: &mut Value) {
    let weaknesses: BTreeSet<u32> = rules.values().filter_map(|rule| rule.cwe).collect();
    run["tool"]["driver"]["rules"] = rules.values().map(|rule| descriptor(rule, &weaknesses)).collect();
    if !weaknesses.is_empty() {
        let taxa = weaknesses.iter().map(|&cwe| json!({ "id": cwe.to_string(), "helpUri": cwe_page(cwe) }));
        run["tool"]["driver"]["supportedTaxonomies"] = json!([cwe_taxonomy()]);
        run["taxonomies"] = json!([cwe_taxonomy()]);
        run["taxonomies"][0]["taxa"] = taxa.collect();
    }
}

fn cwe_taxonomy() -> Value {
    json!({ "name": "CWE", "guid": CWE_GUID })
}

fn cwe_page(cwe: u32) -> String {
    format!("https://cwe.mitre.org/data/definitions/{cwe}.html")
}

fn descriptor(rule: &Rule, weaknesses: &BTreeSet<u32>) -> Value {
    let title = Some(rule.help.title.trim()).filter(|title| !title.is_empty()).unwrap_or(&rule.id);
    let what = Some(rule.help.what.trim()).filter(|what| !what.is_empty()).unwrap_or(title);
    let mut value = json!({
        "id": rule.id,
        "shortDescription": description(title),
        "fullDescription": description(what),
        "help": help(rule, what),
        "defaultConfiguration": { "level": level_name(rule.level) },
    });
    // Validators refuse a name that only repeats the id.
    let name: String = rule.id.split(['-', '_']).map(capitalized).collect();
    if !name.eq_ignore_ascii_case(&rule.id) {
        value["name"] = name.into();
    }
    let mut tags = vec!["correctness".to_owned()];
    if let Some(cwe) = rule.cwe {
        // The standard asks for the relationship, and GitHub for the tag.
        let index = weaknesses.range(..cwe).count();
        let target = json!({ "id": cwe.to_string(), "index": index, "toolComponent": cwe_taxonomy() });
        value["relationships"] = json!([{ "target": target, "kinds": ["superset"] }]);
        tags.extend(["security".to_owned(), format!("external/cwe/cwe-{cwe:03}")]);
        value["helpUri"] = cwe_page(cwe).into();
    }
    let severity = severity(rule);
    value["properties"] = json!({ "tags": tags, "security-severity": format!("{}.{}", severity / 10, severity % 10) });
    value
}

fn help(rule: &Rule, what: &str) -> Value {
    let mut text = [what, rule.help.why.trim()].join("\n\n").trim_end().to_owned();
    let mut markdown = markdown_prose(&text);
    for (heading, code) in [("Faulty", rule.help.faulty.trim_end()), ("Fixed", rule.help.fixed.trim_end())] {
        if !code.is_empty() {
            text += &format!("\n\n{heading}:\n\n{code}");
            markdown += &format!("\n\n{heading}:\n\n{}", markdown_code(code));
        }
    }
    json!({ "text": text, "markdown": markdown })
}

fn capitalized(word: &str) -> String {
    let mut characters = word.chars();
    characters.next().into_iter().flat_map(char::to_uppercase).chain(characters).collect()
}
