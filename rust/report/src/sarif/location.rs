//! A place in the source as a SARIF location: its file, its region and its function, as far as each is known.

use catapult_engine::Place;
use serde_json::{Value, json};

use crate::Report;
use crate::paths::Located;

pub const ROOT_ID: &str = "%SRCROOT%";

pub fn location(report: &Report, place: &Place) -> Value {
    let mut location = json!({});
    if !place.file.is_empty() {
        location["physicalLocation"] = physical(report, place);
    }
    if !place.function.is_empty() {
        let name = unqualified(&place.function);
        location["logicalLocations"] =
            json!([{ "name": name, "fullyQualifiedName": place.function, "kind": "function" }]);
    }
    location
}

fn physical(report: &Report, place: &Place) -> Value {
    let located = report.root.locate(&place.file);
    let mut physical = json!({ "artifactLocation": { "uri": located.uri() } });
    if matches!(located, Located::Inside(_)) {
        physical["artifactLocation"]["uriBaseId"] = ROOT_ID.into();
    }
    if place.line > 0 {
        physical["region"] = region(report, place);
    }
    physical
}

fn region(report: &Report, place: &Place) -> Value {
    let mut region = json!({ "startLine": place.line });
    if place.column == 0 {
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

/// What follows the last `::` that is neither in brackets nor in the type of a conversion operator.
fn unqualified(function: &str) -> &str {
    let mut start = 0;
    let mut depth = 0usize;
    for (at, character) in function.char_indices() {
        match character {
            _ if function[start..].starts_with("operator ") => break,
            '<' if function[start..].starts_with("operator<") => {}
            '(' | '<' => depth += 1,
            ')' | '>' => depth = depth.saturating_sub(1),
            ':' if depth == 0 && function[..at].ends_with(':') => start = at + 1,
            _ => {}
        }
    }
    &function[start..]
}
