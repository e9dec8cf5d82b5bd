//! The HTML report: a fixed page and script, and the findings as JSON that the script draws as text nodes.

use std::collections::{BTreeMap, BTreeSet};

use catapult_engine::Place;
use serde_json::{Value, json};

use crate::harm::Harm;
use crate::source::Source;
use crate::tokens::Kind;
use crate::{Entry, Report, caveats, cut_message, full_message, groups, level_name, summary};

const PAGE: &str = include_str!("../assets/report.html");
const STYLE: &str = include_str!("../assets/report.css");
const SCRIPT: &str = include_str!("../assets/report.js");

/// How many lines the page carries on each side of a step.
const CONTEXT: u32 = 40;

pub(crate) fn render(report: &Report) -> String {
    let mut page = Page { report, files: BTreeMap::new() };
    let mut findings = Vec::new();
    for group in groups::split(&report.entries) {
        let title = groups::title(group);
        findings.extend(group.iter().map(|entry| page.finding(entry, title.as_deref())));
    }
    let data = json!({
        "totals": summary::totals(report),
        "remarks": summary::remarks(report),
        "findings": findings,
        "files": page.excerpts(),
        "rules": rules(report),
        "notices": notices(report),
    });
    // Without `<`, nothing in the data can end its script element or open a comment.
    let data = data.to_string().replace('<', "\\u003c");
    PAGE.replacen("/*style*/", STYLE, 1).replacen("/*script*/", SCRIPT, 1).replacen("/*data*/", &data, 1)
}

struct Page<'a> {
    report: &'a Report,
    /// By the name shown: the file to read, and the lines that have steps.
    files: BTreeMap<String, (&'a str, BTreeSet<u32>)>,
}

impl<'a> Page<'a> {
    fn finding(&mut self, entry: &'a Entry, group: Option<&str>) -> Value {
        let finding = &entry.finding;
        let steps = finding
            .steps
            .iter()
            .map(|step| json!({ "place": self.place(&step.place), "message": step.message, "depth": step.depth }));
        let steps: Vec<Value> = steps.collect();
        json!({
            "id": entry.fingerprint.to_string(),
            "rule": finding.rule,
            "level": level_name(entry.level),
            "group": group,
            "harm": Harm::of(&self.report.rules[&finding.rule]).name(),
            "confidence": finding.confidence.name(),
            "allocation": if finding.needs_failed_allocation { "an allocation fails" } else { "no allocation fails" },
            "caveats": caveats(finding),
            "message": full_message(finding),
            "place": self.place(&finding.place),
            "steps": steps,
        })
    }

    fn place(&mut self, place: &'a Place) -> Value {
        let name = self.report.root.locate(&place.file).path().to_owned();
        let mut value = json!({ "file": name, "line": place.line, "function": place.function });
        if let Some(source) = self.report.sources.at(place) {
            let columns = source.utf16_columns(place);
            value["columns"] = json!([columns.start, columns.end]);
            self.files.entry(name).or_insert_with(|| (&place.file, BTreeSet::new())).1.insert(place.line);
        }
        value
    }

    fn excerpts(&self) -> Value {
        let excerpt = |(name, (file, marked)): (&String, &(&str, BTreeSet<u32>))| {
            let source = self.report.sources.get(file)?;
            let near = |line: &u32| line.saturating_sub(CONTEXT).max(1)..=(line + CONTEXT).min(source.line_count());
            let lines: BTreeSet<u32> = marked.iter().flat_map(near).collect();
            let lines = lines.into_iter().map(|line| (line.to_string(), json!(pieces(&source, line))));
            Some((name.clone(), Value::Object(lines.collect())))
        };
        Value::Object(self.files.iter().filter_map(excerpt).collect())
    }
}

/// A line as pieces of text, each led by a letter for its color: `c`omment, `s`tring, `n`umber, `d`irective,
/// or `p`lain. The page cannot tell them itself, since an excerpt may start inside a comment.
fn pieces(source: &Source, line: u32) -> Vec<String> {
    let range = source.line_range(line);
    let tokens = &source.tokens()[source.tokens().partition_point(|token| token.range.end <= range.start)..];
    let mut pieces = Vec::new();
    let mut done = range.start;
    let mut push = |color: char, end: usize| {
        if done < end {
            pieces.push(format!("{color}{}", source.text(done..end)));
            done = end;
        }
    };
    for token in tokens.iter().take_while(|token| token.range.start < range.end) {
        let color = match token.kind {
            Kind::Comment => 'c',
            Kind::Text => 's',
            Kind::Number => 'n',
            _ if token.directive.is_some() => 'd',
            _ => continue,
        };
        push('p', token.range.start);
        push(color, token.range.end.min(range.end));
    }
    push('p', range.end);
    pieces
}

fn rules(report: &Report) -> Value {
    let rules = report.rules.iter().map(|(id, rule)| {
        let help = &rule.help;
        let text = json!({
            "title": help.title, "what": help.what, "why": help.why,
            "faulty": help.faulty, "fixed": help.fixed, "cwe": rule.cwe,
        });
        (id.clone(), text)
    });
    Value::Object(rules.collect())
}

fn notices(report: &Report) -> Vec<String> {
    let about = |file: &str, text: &str| format!("{}: {text}", report.root.locate(file).path());
    let notices = (report.notices.iter())
        .map(|notice| notice.file.as_ref().map_or(notice.message.clone(), |file| about(file, &notice.message)));
    notices.chain(report.cuts.iter().map(|cut| about(&cut.place.file, &cut_message(cut)))).collect()
}
