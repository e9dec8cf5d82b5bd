//! SARIF 2.1.0, in the one profile that GitHub, GitLab, reviewdog and VS Code all read.

use catapult_engine::{Place, Step, StepKind};
use catapult_spec::{Level, Rule};
use serde_json::{Value, json};

use crate::fingerprint::{KEY, VERSION};
use crate::limits::{most_severe, severity};
use crate::paths::Located;
use crate::{Entry, Report, cut_message, full_message, level_name};

pub(crate) const TOOL_NAME: &str = "Catapult";
const SCHEMA: &str = "https://docs.oasis-open.org/sarif/sarif/v2.1.0/errata01/os/schemas/sarif-schema-2.1.0.json";
const ROOT_ID: &str = "%SRCROOT%";

// The most that GitHub shows, or GitLab accepts, of each.
const LONGEST_MESSAGE: usize = 2_000;
const LONGEST_DESCRIPTION: usize = 1_000;
const MOST_STEPS: usize = 1_000;
const MOST_RELATED: usize = 100;
/// So that notifications cannot crowd out results.
const MOST_NOTIFICATIONS: usize = 2_000;

/// The log, and how many findings were left out of it.
pub(crate) fn render(report: &Report) -> (String, usize) {
    let mut results = Vec::new();
    let mut left_out = Vec::new();
    if !report.entries.is_empty() {
        // The log with every finding left out is what results must leave room for.
        let overhead = log(report, Vec::new(), &report.entries.iter().collect::<Vec<_>>()).to_string().len() + 1;
        let rendered = most_severe(report, report.limits.bytes.saturating_sub(overhead), |entry| {
            let result = result(report, entry);
            let size = result.to_string().len() + 1;
            (result, size)
        });
        for (entry, result) in report.entries.iter().zip(rendered) {
            match result {
                Some(result) => results.push(result),
                None => left_out.push(entry),
            }
        }
    }
    let log = log(report, results, &left_out);
    let indented = format!("{log:#}\n");
    (if indented.len() <= report.limits.bytes { indented } else { format!("{log}\n") }, left_out.len())
}

fn log(report: &Report, results: Vec<Value>, left_out: &[&Entry]) -> Value {
    let mut run = json!({
        "tool": { "driver": {
            "name": TOOL_NAME,
            "version": env!("CARGO_PKG_VERSION"),
            "semanticVersion": env!("CARGO_PKG_VERSION"),
            "rules": report.rules.values().map(rule).collect::<Vec<_>>(),
        } },
        "columnKind": "utf16CodeUnits",
        "originalUriBaseIds": { ROOT_ID: { "description": { "text": "The root of the repository." } } },
        "invocations": [{
            "executionSuccessful": report.notices.iter().all(|notice| notice.level != Level::Error),
            "toolExecutionNotifications": notifications(report, left_out.len()),
        }],
    });
    run["results"] = results.into();
    if !left_out.is_empty() {
        // With these the file is still a whole baseline.
        let prints = left_out.iter().map(|entry| [entry.fingerprint.to_string(), entry.fingerprint.neighbors_text()]);
        run["properties"] = json!({ "leftOut": prints.collect::<Vec<_>>() });
    }
    let mut log = json!({ "$schema": SCHEMA, "version": "2.1.0" });
    log["runs"] = vec![run].into();
    log
}

fn rule(rule: &Rule) -> Value {
    let help = &rule.help;
    let title = if help.title.is_empty() { &rule.id } else { &help.title };
    let what = if help.what.is_empty() { title } else { &help.what };
    let mut text = [what.trim(), help.why.trim()].join("\n\n").trim_end().to_owned();
    let mut markdown = text.clone();
    for (heading, code) in [("Faulty", &help.faulty), ("Fixed", &help.fixed)] {
        if !code.is_empty() {
            text += &format!("\n\n{heading}:\n\n{}", code.trim_end());
            markdown += &format!("\n\n{heading}:\n\n```cpp\n{}\n```", code.trim_end());
        }
    }
    let mut tags = vec!["correctness".to_owned()];
    let name: String = rule.id.split(['-', '_']).map(capitalized).collect();
    let mut value = json!({
        "id": rule.id,
        "shortDescription": { "text": shortened(title, LONGEST_DESCRIPTION) },
        "fullDescription": { "text": shortened(what, LONGEST_DESCRIPTION) },
        "help": { "text": text, "markdown": markdown },
        "defaultConfiguration": { "level": level_name(rule.level) },
    });
    // The standard forbids a name that only repeats the id.
    if !name.eq_ignore_ascii_case(&rule.id) {
        value["name"] = name.into();
    }
    if let Some(cwe) = rule.cwe {
        tags.extend(["security".to_owned(), format!("external/cwe/cwe-{cwe:03}")]);
        value["helpUri"] = format!("https://cwe.mitre.org/data/definitions/{cwe}.html").into();
    }
    let severity = severity(rule);
    value["properties"] = json!({ "tags": tags, "security-severity": format!("{}.{}", severity / 10, severity % 10) });
    value
}

fn capitalized(word: &str) -> String {
    let mut characters = word.chars();
    characters.next().into_iter().flat_map(char::to_uppercase).chain(characters).collect()
}

fn result(report: &Report, entry: &Entry) -> Value {
    let finding = &entry.finding;
    let mut result = json!({
        "ruleId": finding.rule,
        "ruleIndex": report.rules.keys().position(|id| *id == finding.rule),
        "level": level_name(entry.level),
        "message": message(&full_message(finding)),
        "locations": [location(report, &finding.place)],
        "partialFingerprints": { format!("{KEY}{VERSION}"): entry.fingerprint.to_string() },
        "properties": { "neighbors": entry.fingerprint.neighbors_text() },
    });

    // A thread flow may not be empty.
    let only =
        [Step { place: finding.place.clone(), kind: StepKind::Sink, message: finding.message.clone(), depth: 0 }];
    let steps: Vec<&Step> = if finding.steps.is_empty() { &only[..] } else { &finding.steps }.iter().collect();
    let described = |step: &Step| {
        let mut location = location(report, if step.place.file.is_empty() { &finding.place } else { &step.place });
        location["message"] = message(&step.message);
        location
    };
    let flow = both_ends(&steps, MOST_STEPS).map(|step| {
        json!({
            "location": described(step),
            "nestingLevel": step.depth,
            "kinds": kinds(step.kind),
            "importance": if is_key(step) { "essential" } else { "important" },
        })
    });
    result["codeFlows"] = json!([{ "threadFlows": [{ "locations": flow.collect::<Vec<_>>() }] }]);

    let key_steps: Vec<&Step> = steps.iter().copied().filter(|step| is_key(step)).collect();
    let related = both_ends(&key_steps, MOST_RELATED).zip(1..).map(|(step, id)| {
        let mut location = described(step);
        location["id"] = json!(id);
        location
    });
    result["relatedLocations"] = related.collect();
    result
}

/// A path's start and end say the most, so its middle gives way.
fn both_ends<'a>(steps: &[&'a Step], most: usize) -> impl Iterator<Item = &'a Step> {
    let middle = most / 2..most / 2 + steps.len().saturating_sub(most);
    steps.iter().enumerate().filter(move |(index, _)| !middle.contains(index)).map(|(_, step)| *step)
}

fn is_key(step: &Step) -> bool {
    !matches!(step.kind, StepKind::Branch | StepKind::Call | StepKind::Return)
}

fn kinds(kind: StepKind) -> &'static [&'static str] {
    match kind {
        StepKind::Input | StepKind::Source => &["value"],
        StepKind::Branch => &["branch"],
        StepKind::Call => &["call", "function"],
        StepKind::Return => &["return", "function"],
        StepKind::Event => &["caution"],
        StepKind::Sink => &["danger"],
    }
}

fn location(report: &Report, place: &Place) -> Value {
    let mut location = json!({});
    if !place.file.is_empty() {
        location["physicalLocation"] = physical(report, &place.file, region(report, place));
    }
    if !place.function.is_empty() {
        location["logicalLocations"] = json!([{ "fullyQualifiedName": place.function, "kind": "function" }]);
    }
    location
}

fn physical(report: &Report, file: &str, region: Value) -> Value {
    let located = report.root.locate(file);
    let mut artifact = json!({ "uri": located.uri() });
    if matches!(located, Located::Inside(_)) {
        artifact["uriBaseId"] = ROOT_ID.into();
    }
    json!({ "artifactLocation": artifact, "region": region })
}

/// GitHub refuses a result without a line, so one whose line is unknown stands on the first.
fn region(report: &Report, place: &Place) -> Value {
    let mut region = json!({ "startLine": place.line.max(1) });
    if place.line == 0 || place.column == 0 {
        return region;
    }
    match report.sources.at(place) {
        Some(source) => {
            let columns = source.utf16_columns(place);
            region["startColumn"] = (columns.start + 1).into();
            region["endColumn"] = (columns.end + 1).into();
        }
        None => region["startColumn"] = place.column.into(),
    }
    region
}

fn notifications(report: &Report, left_out: usize) -> Vec<Value> {
    let notification = |level: Level, text: &str, place: Option<Place>| {
        let mut notification = json!({ "level": level_name(level), "message": message(text) });
        if let Some(place) = place {
            // Without its column, the source need not be read.
            notification["locations"] = json!([location(report, &Place { column: 0, ..place })]);
        }
        notification
    };
    let notices = report.notices.iter().map(|notice| {
        let place = notice.file.clone().map(|file| Place { file, ..Place::default() });
        notification(notice.level, &notice.message, place)
    });
    let cuts = report.cuts.iter().map(|cut| {
        let level = if cut.is_panic { Level::Warning } else { Level::Note };
        notification(level, &cut_message(cut), Some(cut.place.clone()))
    });
    let mut all: Vec<Value> = notices.chain(cuts).take(MOST_NOTIFICATIONS).collect();
    let unlisted = report.notices.len() + report.cuts.len() - all.len();
    if unlisted > 0 {
        all.push(notification(Level::Warning, &format!("{unlisted} more notifications are not listed"), None));
    }
    if left_out > 0 {
        let text = format!(
            "the {left_out} least severe of {} findings are left out, to stay within what review tools accept",
            report.entries.len()
        );
        all.push(notification(Level::Warning, &text, None));
    }
    all
}

/// In a SARIF message `{0}` is a placeholder and `[a](b)` a link, and C has both spellings.
fn message(text: &str) -> Value {
    let has_link = text.contains("](");
    let mut escaped = String::new();
    let mut length = 0;
    for character in text.chars() {
        if length >= LONGEST_MESSAGE {
            escaped.push('…');
            break;
        }
        let escape = match character {
            '{' | '}' => Some(character),
            '[' | ']' if has_link => Some('\\'),
            _ => None,
        };
        escaped.extend(escape.into_iter().chain([character]));
        length += character.len_utf16() + usize::from(escape.is_some());
    }
    json!({ "text": escaped })
}

fn shortened(text: &str, longest: usize) -> String {
    match text.char_indices().nth(longest) {
        Some((end, _)) => format!("{}…", &text[..end]),
        None => text.to_owned(),
    }
}
