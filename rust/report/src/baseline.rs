//! An earlier run's SARIF file, read for the findings that are already known.

use std::cmp::Reverse;
use std::collections::{BTreeMap, HashMap, HashSet};
use std::fmt;
use std::path::{Path, PathBuf};

use catapult_spec::Source;
use serde::Deserialize;

use crate::Entry;
use crate::fingerprint::{Fingerprint, KEY, VERSION, unnumbered};
use crate::paths::Root;
use crate::sarif::{SARIF_VERSION, TOOL_NAME};
use crate::source::Sources;

const LARGEST_FILE: u64 = 1 << 30;

#[derive(Clone, Debug, Default)]
pub struct Baseline {
    known: Vec<Fingerprint>,
}

#[derive(Debug)]
pub struct BaselineError {
    path: PathBuf,
    reason: String,
}

impl fmt::Display for BaselineError {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        write!(formatter, "cannot use {} as a baseline: {}", self.path.display(), self.reason)
    }
}

impl std::error::Error for BaselineError {}

impl Baseline {
    pub fn read(path: &Path) -> Result<Baseline, BaselineError> {
        let known = contents(path).and_then(|bytes| fingerprints(Source::decode("", &bytes).text()));
        known.map(|known| Baseline { known }).map_err(|reason| BaselineError { path: path.to_owned(), reason })
    }

    /// Which of `current` are known. Each known finding accounts for one, so that a copy of a faulty line is
    /// new. Among equal lines, those that kept their neighbors are taken to be the old ones, and then those
    /// of higher confidence, since the baseline may have been written without the others.
    pub(crate) fn recognize(&self, current: &[Entry], root: &Root, sources: &Sources) -> Vec<bool> {
        let mut claims = Vec::new();
        for (index, Entry { finding, .. }) in current.iter().enumerate() {
            let print = unnumbered(&finding.rule, &finding.place, finding.outermost_place(), root, sources);
            claims.push(Claim { index, print, caller: None });
            claims.extend(finding.formerly.iter().map(|former| Claim {
                index,
                print: unnumbered(&former.rule, &former.place, &former.outermost, root, sources),
                caller: (former.place != finding.place).then_some((&finding.place.file, &finding.place.function)),
            }));
        }
        // The best claim comes last.
        claims.sort_by_key(|claim| {
            (current[claim.index].finding.confidence, claim.caller.is_none(), Reverse(claim.index))
        });

        let mut is_old = vec![false; current.len()];
        let mut old_callers = HashSet::new();
        let mut unclaimed: Vec<&Fingerprint> = self.known.iter().collect();
        for [before, after] in [[true, true], [true, false], [false, true], [false, false]] {
            let key = |print: &Fingerprint| {
                (print.identity, before.then_some(print.neighbors[0]), after.then_some(print.neighbors[1]))
            };
            let mut waiting: HashMap<_, Vec<&Claim>> = HashMap::new();
            claims.iter().for_each(|claim| waiting.entry(key(&claim.print)).or_default().push(claim));
            unclaimed.retain(|known| {
                let Some(rivals) = waiting.get_mut(&key(known)) else { return true };
                let is_open = |claim: &&Claim| {
                    // With no neighbors to go by, a second call in one function must not take what another function needs.
                    let is_covered = |caller| !before && !after && old_callers.contains(&(known.identity, caller));
                    !is_old[claim.index] && !claim.caller.is_some_and(is_covered)
                };
                let Some(claim) = std::iter::from_fn(|| rivals.pop()).find(is_open) else { return true };
                is_old[claim.index] = true;
                old_callers.extend(claim.caller.map(|caller| (known.identity, caller)));
                false
            });
        }
        // A finding that stood in a callee accounted for all such calls in one function.
        for claim in &claims {
            is_old[claim.index] |=
                claim.caller.is_some_and(|caller| old_callers.contains(&(claim.print.identity, caller)));
        }
        is_old
    }
}

/// A fingerprint under which a baseline may hold the finding at `index`.
struct Claim<'a> {
    index: usize,
    print: Fingerprint,
    /// If the fingerprint is of a place where the finding stood formerly: the file and function where it is now.
    caller: Option<(&'a String, &'a String)>,
}

fn contents(path: &Path) -> Result<Vec<u8>, String> {
    use std::io::Read;
    let too_large = || "it is larger than 1 GiB".to_owned();
    let file = std::fs::File::open(path).map_err(|error| error.to_string())?;
    if file.metadata().is_ok_and(|metadata| metadata.len() > LARGEST_FILE) {
        return Err(too_large());
    }
    let mut bytes = Vec::new();
    let length = file.take(LARGEST_FILE + 1).read_to_end(&mut bytes).map_err(|error| error.to_string())?;
    if length as u64 > LARGEST_FILE { Err(too_large()) } else { Ok(bytes) }
}

#[derive(Deserialize)]
struct Log {
    version: String,
    runs: Vec<StoredRun>,
}

#[derive(Deserialize)]
struct StoredRun {
    tool: Tool,
    results: Option<Vec<Stored>>,
    #[serde(default)]
    properties: RunProperties,
}

#[derive(Deserialize)]
struct Tool {
    driver: Driver,
}

#[derive(Deserialize)]
struct Driver {
    name: String,
}

#[derive(Default, Deserialize)]
#[serde(default, rename_all = "camelCase")]
struct RunProperties {
    /// Findings that a size limit kept out of `results`, as pairs of fingerprint and neighbors.
    left_out: Vec<(String, String)>,
}

#[derive(Default, Deserialize)]
#[serde(default, rename_all = "camelCase")]
struct Stored {
    partial_fingerprints: BTreeMap<String, String>,
    baseline_state: String,
    properties: StoredProperties,
}

#[derive(Default, Deserialize)]
#[serde(default)]
struct StoredProperties {
    neighbors: String,
}

fn fingerprints(text: &str) -> Result<Vec<Fingerprint>, String> {
    if text.trim().is_empty() {
        return Err("it is empty".to_owned());
    }
    let log: Log = serde_json::from_str(text).map_err(|error| match error.classify() {
        serde_json::error::Category::Eof => format!("it is cut off at line {}", error.line()),
        serde_json::error::Category::Data => format!("it is not a SARIF log ({error})"),
        _ => format!("it is not JSON ({error})"),
    })?;
    if log.version != SARIF_VERSION {
        return Err(format!("it is SARIF {}, and only {SARIF_VERSION} is understood", log.version));
    }
    let ours: Vec<&StoredRun> =
        log.runs.iter().filter(|run| run.tool.driver.name.eq_ignore_ascii_case(TOOL_NAME)).collect();
    if ours.is_empty() {
        return Err("it holds no run of Catapult; write one with --sarif".to_owned());
    }
    let mut known = Vec::new();
    for run in ours {
        let results = run.results.as_ref().ok_or("its run has no list of results")?;
        for (index, result) in results.iter().enumerate().filter(|(_, result)| result.baseline_state != "absent") {
            let text = result.fingerprint().map_err(|reason| format!("result {} {reason}", index + 1))?;
            known.push(parse(text, &result.properties.neighbors)?);
        }
        for (text, neighbors) in &run.properties.left_out {
            known.push(parse(text, neighbors)?);
        }
    }
    Ok(known)
}

fn parse(text: &str, neighbors: &str) -> Result<Fingerprint, String> {
    Fingerprint::parse(text, neighbors).ok_or_else(|| format!("the fingerprint {text:?} is damaged"))
}

impl Stored {
    fn fingerprint(&self) -> Result<&str, &'static str> {
        match self.partial_fingerprints.get(&format!("{KEY}{VERSION}")) {
            Some(text) => Ok(text),
            None if self.partial_fingerprints.keys().any(|key| key.starts_with(KEY)) => {
                Err("has the fingerprint of a newer Catapult; upgrade, or write the baseline again")
            }
            None => Err("has no fingerprint of Catapult's"),
        }
    }
}
