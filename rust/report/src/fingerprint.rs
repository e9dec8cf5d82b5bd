//! What makes a finding the same finding in another run.
//!
//! Stored baselines hold these hashes. A change to what goes into one needs a new key, and the old key
//! must go on being computed.

use std::collections::HashMap;
use std::fmt;

use catapult_engine::{Finding, Place};
use xxhash_rust::xxh3::Xxh3;

use crate::paths::{Located, Root};
use crate::source::{Source, Sources};

/// The key in SARIF's `partialFingerprints`, without its version.
pub(crate) const KEY: &str = "catapultFinding/v";
pub(crate) const VERSION: u32 = 1;

/// Prints as `identity:occurrence`, which is unique in a run.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Fingerprint {
    /// Of the rule, the file, the function and the code on the line.
    pub(crate) identity: u64,
    /// Counts the findings of one identity from 1.
    pub(crate) occurrence: u32,
    /// Of the code before and after the line, or the call that leads there. It only picks among findings of one identity.
    pub(crate) neighbors: [u32; 2],
}

impl fmt::Display for Fingerprint {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        write!(formatter, "{:016x}:{}", self.identity, self.occurrence)
    }
}

impl Fingerprint {
    pub(crate) fn neighbors_text(&self) -> String {
        format!("{:08x}:{:08x}", self.neighbors[0], self.neighbors[1])
    }

    pub(crate) fn parse(text: &str, neighbors: &str) -> Option<Fingerprint> {
        let (identity, occurrence) = text.split_once(':').filter(|(identity, _)| identity.len() == 16)?;
        let (before, after) = neighbors.split_once(':').unwrap_or_default();
        Some(Fingerprint {
            identity: u64::from_str_radix(identity, 16).ok()?,
            occurrence: occurrence.parse().ok()?,
            neighbors: [before, after].map(|hash| u32::from_str_radix(hash, 16).unwrap_or(0)),
        })
    }
}

/// `findings` are in the order of the source.
///
/// Of findings with one identity, those with fewer doubts are counted first. So the numbers are the same in a run that
/// does not look for doubtful findings, as the plugin's does not.
pub(crate) fn assign(findings: &[&Finding], root: &Root, sources: &Sources) -> Vec<Fingerprint> {
    let print =
        |finding: &&Finding| unnumbered(&finding.rule, &finding.place, finding.outermost_place(), root, sources);
    let mut prints: Vec<Fingerprint> = findings.iter().map(print).collect();
    let mut order: Vec<usize> = (0..findings.len()).collect();
    order.sort_by_key(|&index| findings[index].doubts.len());
    let mut seen: HashMap<u64, u32> = HashMap::new();
    for index in order {
        let occurrence = seen.entry(prints[index].identity).or_default();
        *occurrence += 1;
        prints[index].occurrence = *occurrence;
    }
    prints
}

/// `outermost` is as [`Finding::outermost_place`] gives it.
pub(crate) fn unnumbered(rule: &str, place: &Place, outermost: &Place, root: &Root, sources: &Sources) -> Fingerprint {
    let located = root.locate(&place.file);
    let file = match &located {
        Located::Inside(path) => path,
        // Its folder differs from machine to machine.
        Located::Outside(path) => path.rsplit('/').next().unwrap_or(path),
    };
    let code = sources.at(place).map(|source| code(&source, place.line)).unwrap_or_default();
    Fingerprint {
        identity: hash([rule.as_bytes(), file.as_bytes(), plain_name(&place.function).as_bytes(), &code]),
        occurrence: 0,
        neighbors: sources.at(outermost).map(|source| neighbors(&source, outermost)).unwrap_or_default(),
    }
}

pub(crate) fn same_function(a: &Finding, b: &Finding) -> bool {
    plain_name(&a.place.function) == plain_name(&b.place.function)
}

fn hash<'a>(parts: impl IntoIterator<Item = &'a [u8]>) -> u64 {
    let mut hasher = Xxh3::new();
    for part in parts {
        hasher.update(part);
        hasher.update(&[0]);
    }
    hasher.digest()
}

/// A line without its spacing and comments, and the same in Latin-1 as in UTF-8.
fn code(source: &Source, line: u32) -> Vec<u8> {
    let end = source.line_range(line).end;
    source
        .code_on(line)
        .flat_map(|token| source.text(token.range.start..token.range.end.min(end)).into_bytes())
        .collect()
}

fn neighbors(source: &Source, place: &Place) -> [u32; 2] {
    // A line of braces says nothing about where it is.
    let telling = |line: u32| Some(code(source, line)).filter(|code| code.iter().any(u8::is_ascii_alphanumeric));
    let before = (1..place.line).rev().find_map(telling);
    let after = (place.line + 1..=source.line_count()).find_map(telling);
    [before, after].map(|code| hash(code.as_deref()) as u32)
}

/// Without parameters, template arguments or the numbers of lambdas, all of which edits elsewhere change.
fn plain_name(function: &str) -> String {
    let mut name = String::new();
    let mut depth = 0usize;
    for character in function.chars() {
        match character {
            '<' if name.ends_with("operator") || name.ends_with("operator<") => name.push(character),
            '(' | '<' => depth += 1,
            ')' | '>' if depth > 0 => depth -= 1,
            _ if depth > 0 => {}
            '0'..='9' if ["$_", "'lambda", "lambda#", "_block_invoke_"].iter().any(|mark| name.ends_with(mark)) => {}
            _ => name.push(character),
        }
    }
    name
}
