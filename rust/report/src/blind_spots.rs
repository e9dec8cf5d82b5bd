//! The list of `--blind-spots`, with the settings that mend each.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use catapult_engine::{BlindSpot, BlindSpotKind, Release};

use crate::summary::counted;
use crate::terminal::{Here, printable};
use crate::{Notice, Report, cut_message};

const MOST_SPOTS: usize = 20;
/// The family that `[[allocator]]` stands for unless it is told otherwise.
const DEFAULT_FAMILY: &str = "malloc";

/// Worst first. Analyses of single units each have their own entry for a function.
pub(crate) fn ranked(spots: &[BlindSpot]) -> Vec<BlindSpot> {
    let mut merged: BTreeMap<(&str, bool), BlindSpot> = BTreeMap::new();
    let mut spots: Vec<&BlindSpot> = spots.iter().collect();
    spots.sort_by_key(|&spot| (Reverse(spot.calls.len()), spot));
    for spot in spots {
        let key = (spot.function.as_str(), spot.kind == BlindSpotKind::Swallower);
        let known = merged.entry(key).or_insert_with(|| BlindSpot { calls: Vec::new(), ..spot.clone() });
        known.calls.extend_from_slice(&spot.calls);
        known.calls.sort();
        known.calls.dedup();
    }
    // A function has one model, so a second entry would undo the first.
    let is_shadowed = |&(name, is_swallower): &(&str, bool)| is_swallower && merged.contains_key(&(name, false));
    let mut spots: Vec<BlindSpot> = merged.iter().filter(|(key, _)| !is_shadowed(key)).map(|it| it.1.clone()).collect();
    spots.sort_by_key(|spot| Reverse(spot.calls.len()));
    spots
}

/// All of it is valid TOML, so that any part can be pasted into `catapult.toml`.
pub(crate) fn render(report: &Report) -> String {
    let here = Here::new();
    let mut entries: Vec<String> = Vec::new();
    for notice in &report.notices {
        if let (Some(file), Some(reason)) = (&notice.file, notice.message.strip_prefix(Notice::NOT_ANALYZED)) {
            let reason = reason.lines().next().unwrap_or_default();
            entries.push(comment(&format!(
                "{} was not analyzed: {reason}\nIts functions count as unseen. No setting mends that: make it compile, \
                 or build it again.",
                here.file(file)
            )));
        }
    }
    entries.extend(report.blind_spots.iter().take(MOST_SPOTS).map(|spot| describe(spot, &here)));
    if let Some(more @ 1..) = report.blind_spots.len().checked_sub(MOST_SPOTS) {
        entries.push(comment(&format!("{} hide fewer resources each.", counted(more, "more function"))));
    }
    if !report.cuts.is_empty() {
        let cuts: String =
            report.cuts.iter().map(|cut| format!("{}: {}\n", here.place(&cut.place), cut_message(cut))).collect();
        let advice = "Splitting a function brings its findings back. If it is listed above, a model helps its callers.";
        entries.push(comment(&(cuts + advice)));
    }
    if entries.is_empty() {
        entries.push(comment("No blind spots were found."));
    }
    entries.join("\n")
}

fn comment(text: &str) -> String {
    text.lines().map(|line| format!("# {}\n", printable(line))).collect()
}

fn describe(spot: &BlindSpot, here: &Here) -> String {
    let (name, calls) = (&spot.function, counted(spot.calls.len(), "call"));
    let example = spot.calls.first().map(|call| here.place(call)).unwrap_or_default();
    let quoted = |name: &str| serde_json::Value::from(name).to_string();
    let (text, settings) = match &spot.kind {
        BlindSpotKind::Allocator(release) => (
            format!(
                "'{name}' is likely an allocator, but is not followed as one.\nWhat it gives is released after {calls} \
                 to it or its wrappers, as at {example}."
            ),
            format!("[[allocator]]\nallocate = {}\n", quoted(name))
                + &match release {
                    Release::Family(family) if family == DEFAULT_FAMILY => String::new(),
                    Release::Family(family) => format!("family = {}\n", quoted(family)),
                    Release::Function(function, 1) => format!("release = {}\n", quoted(function)),
                    Release::Function(function, position) => {
                        format!("release = {}\nrelease_argument = {position}\n", quoted(function))
                    }
                },
        ),
        BlindSpotKind::Swallower => (
            format!(
                "'{name}' is not seen into, and is taken to keep the resources of {calls}, as at {example}.\nIf it does \
                 keep or free them, write [[takes_ownership]] in place of [[borrows]]."
            ),
            format!("[[borrows]]\nfunction = {}\n", quoted(name)),
        ),
    };
    comment(&text) + &settings
}
