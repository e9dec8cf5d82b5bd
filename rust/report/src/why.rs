//! The answers to `--why`: what became of the findings that pass through a line, and the engine's remarks on it.

use catapult_engine::{Analysis, Answer, Finding, Line, Note, Remark};

use crate::suppression::Suppressions;
use crate::terminal::{Here, printable};
use crate::{Entry, ReportOptions};

/// How many findings are named for one line.
const MOST_FINDINGS: usize = 8;

/// The engine's answers, of which the first for each line also tells of that line's findings.
pub(crate) fn complete(
    analysis: &Analysis,
    shown: &[Entry],
    options: &ReportOptions,
    suppressions: &mut Suppressions,
) -> Vec<Answer> {
    let mut answers = analysis.answers.clone();
    answers.sort();
    answers.dedup();
    for same in answers.chunk_by_mut(|a, b| a.line == b.line) {
        let line = same[0].line.clone();
        let findings = analysis.findings.iter().filter(|finding| line.is_part_of(finding));
        let mut findings: Vec<&Finding> = findings.collect();
        findings.sort_by_key(|finding| (!line.holds(&finding.place), std::cmp::Reverse(finding.confidence)));
        let remarks =
            findings.iter().take(MOST_FINDINGS).map(|finding| what_became_of(finding, shown, options, suppressions));
        same[0].remarks.splice(0..0, remarks);
    }
    answers
}

fn what_became_of(
    finding: &Finding,
    shown: &[Entry],
    options: &ReportOptions,
    suppressions: &mut Suppressions,
) -> Remark {
    let (rule, level) = (&finding.rule, finding.confidence.name());
    let is_shown = shown.iter().any(|entry| entry.finding.place == finding.place && entry.finding.rule == *rule);
    let text = if is_shown {
        format!("This {rule} is reported.")
    } else if suppressions.cover(finding) {
        format!("This {rule} is found, but a comment, an attribute or the setting `ignore` suppresses it.")
    } else if options.assume_allocation_succeeds && finding.needs_failed_allocation {
        format!("This {rule} needs an allocation to fail, which --assume-allocation-succeeds rules out.")
    } else if finding.confidence < options.min_confidence {
        format!("This {rule} is doubted, and shows with --min-confidence {level}.")
    } else if options.baseline.is_some() {
        format!("This {rule} is found, but the baseline holds it.")
    } else {
        format!("This {rule} is reported together with its twin.")
    };
    let doubts = finding.doubts.iter().map(|doubt| format!("doubt ({}): {}", doubt.name, doubt.text));
    let notes = [finding.message.clone()].into_iter().chain(doubts);
    Remark { text, notes: notes.map(|text| Note { place: finding.place.clone(), text }).collect() }
}

/// Remarks under the heading of their line.
pub fn remarks_on(line: &Line, function: Option<&str>, remarks: &[Remark]) -> String {
    let here = Here::new();
    let function = function.map(|name| format!(" in '{}':", printable(name))).unwrap_or_default();
    let mut text = format!("{}:{}:{function}\n", here.file(&line.file), line.number);
    for remark in remarks {
        text += &format!("  {}\n", printable(&remark.text));
        text.extend(
            remark.notes.iter().map(|note| format!("    {}: {}\n", here.place(&note.place), printable(&note.text))),
        );
    }
    text
}
