//! The lines that close a run.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use crate::terminal::{Here, printable};
use crate::{Report, cut_message, level_name};

const MOST_CUTS_NAMED: usize = 10;

pub(crate) fn render(report: &Report) -> String {
    let here = Here::new();
    let mut lines = Vec::new();
    for notice in &report.notices {
        let file = notice.file.as_ref().map(|file| format!("{}: ", here.file(file))).unwrap_or_default();
        let message: Vec<String> = notice.message.lines().map(printable).collect();
        lines.push(format!("{file}{}: {}", level_name(notice.level), message.join("\n")));
    }

    let mut cuts: Vec<_> = report.cuts.iter().collect();
    cuts.sort_by_key(|cut| !cut.is_panic);
    for cut in cuts.iter().take(MOST_CUTS_NAMED) {
        lines.push(format!("{}: note: {}", here.place(&cut.place), printable(&cut_message(cut))));
    }
    if cuts.len() > MOST_CUTS_NAMED {
        lines.push(format!("note: {} more were cut short; --sarif lists them", cuts.len() - MOST_CUTS_NAMED));
    }

    lines.push(format!("catapult: {}", totals(report)));
    let mut by_rule: BTreeMap<&str, usize> = BTreeMap::new();
    for entry in &report.entries {
        *by_rule.entry(&entry.finding.rule).or_default() += 1;
    }
    let mut by_rule: Vec<_> = by_rule.into_iter().collect();
    by_rule.sort_by_key(|&(_, count)| Reverse(count));
    lines.extend(by_rule.iter().map(|(rule, count)| format!("{count:>7}  {rule}")));
    lines.join("\n") + "\n"
}

/// As in "2 new findings in 3 units, 40 functions (5 in the baseline)".
pub(crate) fn totals(report: &Report) -> String {
    let noun = if report.in_baseline > 0 { "new finding" } else { "finding" };
    let mut text = counted(report.entries.len(), noun) + " in ";
    if report.units > 0 {
        text += &format!("{}, ", counted(report.units, "unit"));
    }
    text += &counted(report.functions as usize, "function");

    let mut cut: Vec<_> = report.cuts.iter().map(|cut| (&cut.place.file, &cut.place.function)).collect();
    cut.sort();
    cut.dedup();
    let asides = [(report.in_baseline, "in the baseline"), (report.suppressed, "suppressed"), (cut.len(), "cut short")];
    let asides: Vec<String> =
        asides.iter().filter(|(count, _)| *count > 0).map(|(count, what)| format!("{count} {what}")).collect();
    if !asides.is_empty() {
        text += &format!(" ({})", asides.join(", "));
    }
    text
}

fn counted(count: usize, noun: &str) -> String {
    match count {
        0 => format!("no {noun}s"),
        1 => format!("1 {noun}"),
        _ => format!("{count} {noun}s"),
    }
}
