//! GitLab's Code Quality report, the one format that its free tier shows on a merge request.

use catapult_spec::Level;
use serde_json::{Value, json};

use crate::caveats::with_caveats;
use crate::harm::severity;
use crate::{Entry, Report, full_message};

pub(crate) fn render(report: &Report) -> String {
    let mut entries: Vec<&Entry> = report.entries.iter().collect();
    entries.sort_by_key(|entry| entry.source_order);
    let issues: Value = entries.into_iter().map(|entry| issue(report, entry)).collect();
    format!("{issues:#}\n")
}

fn issue(report: &Report, entry: &Entry) -> Value {
    let finding = &entry.finding;
    let severity = match entry.level {
        Level::Note => "minor",
        _ if severity(&report.rules[&finding.rule]) >= 70 => "critical",
        _ => "major",
    };
    json!({
        "type": "issue",
        "check_name": finding.rule,
        "description": with_caveats(format!("{} [{}]", full_message(finding), finding.rule), finding),
        "categories": ["Bug Risk"],
        "severity": severity,
        "fingerprint": entry.fingerprint.to_string(),
        "location": {
            "path": report.root.locate(&finding.place.file).path(),
            "lines": { "begin": finding.place.line.max(1) },
        },
    })
}
