//! Findings with one cause, such as the many callers that forget to test one function's result.

use std::collections::HashMap;

use catapult_engine::Confidence;

use crate::Entry;

/// Findings of a group are equally urgent, so it does not disturb their order.
fn key(entry: &Entry) -> Option<(&str, u8, Confidence, bool)> {
    let finding = &entry.finding;
    Some((finding.cause.as_deref()?, entry.level as u8, finding.confidence, finding.needs_failed_allocation))
}

/// Moves the findings of each group up to the first of them.
pub(crate) fn gather(entries: &mut Vec<Entry>) {
    let mut firsts = HashMap::new();
    let first = |(index, entry)| key(entry).map_or(index, |key| *firsts.entry(key).or_insert(index));
    let positions: Vec<usize> = entries.iter().enumerate().map(first).collect();
    let mut placed: Vec<_> = positions.into_iter().zip(entries.drain(..)).collect();
    placed.sort_by_key(|&(position, _)| position);
    entries.extend(placed.into_iter().map(|(_, entry)| entry));
}

/// Gathered entries, group by group. Most groups have one finding.
pub(crate) fn split(entries: &[Entry]) -> impl Iterator<Item = &[Entry]> {
    entries.chunk_by(|a, b| key(a).is_some() && key(a) == key(b))
}

/// As in "14 findings have one cause: …". A finding alone has none.
pub(crate) fn title(group: &[Entry]) -> Option<String> {
    let [first, _, ..] = group else { return None };
    Some(format!("{} findings have one cause: {}", group.len(), first.finding.cause.as_ref()?))
}
