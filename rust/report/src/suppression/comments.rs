//! `catapult-ignore:` and clang-tidy's `NOLINT` family.

use super::Mark;
use crate::source::Source;
use crate::tokens::Kind;

const IGNORE: &str = "catapult-ignore:";
const NOLINT: &str = "NOLINT";
const ANALYZER_PREFIX: &str = "clang-analyzer-";

pub(super) fn marks(source: &Source) -> Vec<Mark> {
    let mut marks = Vec::new();
    let mut mark = |first: u32, last: u32, rules: Vec<String>| {
        if last <= source.line_count() {
            marks.push(Mark { bytes: source.line_range(first).start..=source.line_range(last).end, rules });
        }
    };
    let mut open_regions: Vec<(u32, Vec<String>)> = Vec::new();
    let tokens = source.tokens();
    for (index, comment) in tokens.iter().enumerate().filter(|(_, token)| token.kind == Kind::Comment) {
        let (first, last) = (source.line_of(comment.range.start), source.line_of(comment.range.end - 1));
        for line in first..=last {
            let range = source.line_range(line);
            let text = source.text(range.start.max(comment.range.start)..range.end.min(comment.range.end));

            for rest in text.split(IGNORE).skip(1) {
                // After code it speaks of that line alone; otherwise of the next code.
                let follows_code = source.code_on(first).any(|token| token.range.start < comment.range.start);
                let next = || tokens[index..].iter().find(|token| token.kind != Kind::Comment);
                let target =
                    if follows_code { Some(first) } else { next().map(|next| source.line_of(next.range.start)) };
                if let Some(target) = target {
                    mark(target, target, listed_rules(rest));
                }
            }

            for (suffix, rules) in text.split(NOLINT).skip(1).filter_map(analyzer_checks) {
                match suffix {
                    "" => mark(line, line, rules),
                    "NEXTLINE" => mark(line + 1, line + 1, rules),
                    "BEGIN" => open_regions.push((line, rules)),
                    "END" => {
                        if let Some(open) = open_regions.iter().rposition(|(_, begun)| *begun == rules) {
                            mark(open_regions.remove(open).0, line, rules);
                        }
                    }
                    _ => {}
                }
            }
        }
    }
    marks
}

/// Names joined by commas. The first space after a name starts the reason.
fn listed_rules(text: &str) -> Vec<String> {
    let mut rest = text.strip_suffix("*/").unwrap_or(text);
    let mut rules = Vec::new();
    loop {
        rest = rest.trim_start();
        let end = rest.find(|c: char| !c.is_alphanumeric() && !"-_.*".contains(c)).unwrap_or(rest.len());
        rules.push(rest[..end].trim_end_matches('.').to_owned());
        match rest[end..].trim_start().strip_prefix(',') {
            Some(more) => rest = more,
            None => return rules,
        }
    }
}

/// What follows `NOLINT`: its suffix, and the analyzer's checks in its list. One without such a name was
/// written for some other check.
fn analyzer_checks(text: &str) -> Option<(&str, Vec<String>)> {
    let (suffix, list) = text.split_once(')')?.0.split_once('(')?;
    let check = |name: &str| {
        let (sign, name) = name.strip_prefix('-').map_or(("", name), |name| ("-", name));
        let name = if name == "clang-analyzer*" { "*" } else { name.strip_prefix(ANALYZER_PREFIX)? };
        Some(format!("{sign}{name}"))
    };
    Some((suffix, list.split(',').map(str::trim).filter_map(check).collect()))
}
