//! The lines that close a run.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use catapult_engine::{Confidence, Traffic};

use crate::selection::LeftOut;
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
    lines.extend(remarks(report).iter().map(|remark| format!("catapult: {remark}")));
    lines.extend(report.starved.iter().map(|(rule, Traffic { released, followed })| {
        format!(
            "catapult: {rule} had little to follow: of {released} results that are released, {followed} are known \
             to be acquired; --blind-spots looks for the allocator"
        )
    }));
    lines.join("\n") + "\n"
}

/// What comes last in the list, and what is not in it.
pub(crate) fn remarks(report: &Report) -> Vec<String> {
    let mut remarks = Vec::new();
    let failing = report.entries.iter().filter(|entry| entry.finding.needs_failed_allocation).count();
    if 0 < failing && failing < report.entries.len() {
        let last = if failing == 1 { "the last finding needs".into() } else { format!("the last {failing} need") };
        remarks.push(format!("{last} an allocation to fail; --assume-allocation-succeeds leaves those out"));
    }
    let [medium, low] = [Confidence::Medium, Confidence::Low]
        .map(|level| report.left_out.below.iter().filter(|&&confidence| confidence == level).count());
    let counts = match (medium, low) {
        (0, 0) => return remarks,
        (_, 0) => format!("{medium} more at medium confidence"),
        (0, _) => format!("{low} more at low confidence"),
        _ => format!("{} more below high confidence ({medium} medium, {low} low)", medium + low),
    };
    let lowest = if low > 0 { Confidence::Low } else { Confidence::Medium };
    remarks.push(format!("{counts}; --min-confidence {} shows those too", lowest.name()));
    remarks
}

/// As in "2 new findings in 3 units, 40 functions (5 in the baseline)".
pub(crate) fn totals(report: &Report) -> String {
    let LeftOut { suppressed, in_baseline, .. } = &report.left_out;
    let noun = if *in_baseline > 0 { "new finding" } else { "finding" };
    let mut text = counted(report.entries.len(), noun) + " in ";
    if report.units > 0 {
        text += &format!("{}, ", counted(report.units, "unit"));
    }
    text += &counted(report.functions as usize, "function");

    let mut cut: Vec<_> = report.cuts.iter().map(|cut| (&cut.place.file, &cut.place.function)).collect();
    cut.sort();
    cut.dedup();
    let asides = [(*in_baseline, "in the baseline"), (*suppressed, "suppressed"), (cut.len(), "cut short")];
    let asides: Vec<String> =
        asides.iter().filter(|(count, _)| *count > 0).map(|(count, what)| format!("{count} {what}")).collect();
    if !asides.is_empty() {
        text += &format!(" ({})", asides.join(", "));
    }
    text
}

pub(crate) fn counted(count: usize, noun: &str) -> String {
    match count {
        0 => format!("no {noun}s"),
        1 => format!("1 {noun}"),
        _ => format!("{count} {noun}s"),
    }
}
