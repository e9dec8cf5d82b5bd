//! SARIF 2.1.0, in the one profile that GitHub, GitLab, reviewdog and VS Code all read.

mod location;
mod rules;
mod text;

use catapult_engine::{Confidence, Place, Step, StepKind};
use catapult_spec::Level;
use serde::Serialize;
use serde_json::{Value, json};

use crate::caveats::with_caveats;
use crate::fingerprint::{KEY, VERSION};
use crate::limits::most_severe;
use crate::{Entry, Report, cut_message, full_message, level_name};
use location::{ROOT_ID, location};
use text::message;

pub(crate) const TOOL_NAME: &str = "Catapult";
pub(crate) const SARIF_VERSION: &str = "2.1.0";
const SCHEMA: &str = "https://docs.oasis-open.org/sarif/sarif/v2.1.0/errata01/os/schemas/sarif-schema-2.1.0.json";

// The most that GitHub shows, or GitLab accepts, of each.
const MOST_STEPS: usize = 1_000;
const MOST_RELATED: usize = 100;
/// So that notifications cannot crowd out results.
const MOST_NOTIFICATIONS: usize = 2_000;

/// The log, and how many findings were left out of it.
pub(crate) fn render(report: &Report) -> (String, usize) {
    let mut results = Vec::new();
    if !report.entries.is_empty() {
        // The log with every finding left out is what results must leave room for.
        let overhead = log(report, Vec::new(), &report.entries).text(serde_json::to_string).len();
        results = most_severe(report, report.limits.bytes.saturating_sub(overhead), |entry| {
            let result = result(report, entry);
            let size = result.to_string().len() + 1;
            (result, size)
        });
    }
    let left_out = &report.entries[results.len()..];
    let mut results: Vec<_> = report.entries.iter().zip(results).collect();
    results.sort_by_key(|(entry, _)| entry.source_order);
    let log = log(report, results.into_iter().map(|(_, result)| result).collect(), left_out);
    let indented = log.text(serde_json::to_string_pretty);
    (if indented.len() <= report.limits.bytes { indented } else { log.text(serde_json::to_string) }, left_out.len())
}

/// The standard asks for the version first, so that a reader can choose how to parse the rest.
#[derive(Serialize)]
struct Log {
    version: &'static str,
    #[serde(rename = "$schema")]
    schema: &'static str,
    runs: [Value; 1],
}

impl Log {
    fn text(&self, write: fn(&Log) -> serde_json::Result<String>) -> String {
        write(self).expect("JSON values can be written") + "\n"
    }
}

fn log(report: &Report, results: Vec<Value>, left_out: &[Entry]) -> Log {
    let mut run = json!({
        "tool": { "driver": {
            "name": TOOL_NAME,
            "version": env!("CARGO_PKG_VERSION"),
            "semanticVersion": env!("CARGO_PKG_VERSION"),
        } },
        "columnKind": "utf16CodeUnits",
        // Clang ends a line at a lone carriage return too, and by default SARIF does not.
        "newlineSequences": ["\r\n", "\n", "\r"],
        "originalUriBaseIds": { ROOT_ID: { "description": { "text": "The root of the repository." } } },
        "invocations": [{
            "executionSuccessful": report.notices.iter().all(|notice| notice.level != Level::Error),
            "toolExecutionNotifications": notifications(report, left_out.len()),
        }],
    });
    rules::describe(&report.rules, &mut run);
    run["results"] = results.into();
    if !left_out.is_empty() {
        // With these the file is still a whole baseline.
        let prints = left_out.iter().map(|entry| [entry.fingerprint.to_string(), entry.fingerprint.neighbors_text()]);
        run["properties"] = json!({ "leftOut": prints.collect::<Vec<_>>() });
    }
    Log { version: SARIF_VERSION, schema: SCHEMA, runs: [run] }
}

fn result(report: &Report, entry: &Entry) -> Value {
    let finding = &entry.finding;
    // The standard forbids an empty message, which a user's rule may give.
    let message = |text: &str| message(if text.trim().is_empty() { &finding.rule } else { text });
    // GitHub refuses a result without a line, so one whose line is unknown stands on the first.
    let location = |place: &Place| match place.line {
        0 => location(report, &Place { line: 1, column: 0, ..place.clone() }),
        _ => location(report, place),
    };
    let mut result = json!({
        "ruleId": finding.rule,
        "ruleIndex": report.rules.keys().position(|id| *id == finding.rule),
        "level": level_name(entry.level),
        "rank": rank(finding.confidence),
        "message": message(&with_caveats(full_message(finding), finding)),
        "locations": [location(&finding.place)],
        "partialFingerprints": { format!("{KEY}{VERSION}"): entry.fingerprint.to_string() },
        "properties": {
            "confidence": finding.confidence.name(),
            "doubts": finding.doubts.iter().map(|doubt| &doubt.name).collect::<Vec<_>>(),
            "needsFailedAllocation": finding.needs_failed_allocation,
            "neighbors": entry.fingerprint.neighbors_text(),
        },
    });

    // A thread flow may not be empty.
    let only =
        [Step { place: finding.place.clone(), kind: StepKind::Sink, message: finding.message.clone(), depth: 0 }];
    let steps: Vec<&Step> = if finding.steps.is_empty() { &only[..] } else { &finding.steps }.iter().collect();
    let described = |step: &Step| {
        let mut location = location(if step.place.file.is_empty() { &finding.place } else { &step.place });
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

/// The standard's scale is 0 to 100. These are the percentages of real findings that each confidence aims at.
fn rank(confidence: Confidence) -> f64 {
    match confidence {
        Confidence::High => 90.0,
        Confidence::Medium => 50.0,
        Confidence::Low => 10.0,
    }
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
    // In the standard a warning says that the analysis may be incomplete, and a note that nothing is amiss.
    let cuts = report.cuts.iter().map(|cut| notification(Level::Warning, &cut_message(cut), Some(cut.place.clone())));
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
