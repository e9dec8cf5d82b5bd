//! What a compile that failed says about the cause.

use std::collections::BTreeSet;
use std::process::ExitStatus;

/// How Clang's driver begins the errors by which it refuses the first thing in quotes.
const REFUSALS: &[&str] = &[
    "unknown argument",
    "unsupported option",
    "unsupported argument",
    "invalid argument",
    "invalid value",
    "invalid integral value",
    "unknown target CPU",
    "unknown target ABI",
    "invalid arch name",
    "unknown FP unit",
    "the clang compiler does not support",
];

/// How Clang tells that the machine, and not the code, is at fault.
const MISHAPS: &[&str] =
    &["IO failure on output stream", "No space left on device", "unable to execute command: Killed"];

/// Why a compile failed.
pub enum Failure {
    /// Its code or its command is to blame.
    Refused(String),
    /// Another run may succeed, as after a full disk or a kill for want of memory.
    Lost(String),
}

impl Failure {
    pub fn of_compile(status: ExitStatus, messages: &str) -> Self {
        let error = messages.lines().find(|line| line.contains("error: "));
        let cause = error.map_or(status.to_string(), str::to_owned);
        if status.code().is_none() || MISHAPS.iter().any(|mishap| cause.contains(mishap)) {
            Self::Lost(format!("its compile did not finish: {cause}"))
        } else {
            Self::Refused(format!("it does not compile: {cause}"))
        }
    }
}

/// Drops the flags that the driver's errors name, and says whether there were any. Those that Clang does not know
/// at all are added to `unknown`; the other refusals depend on the unit's language or target.
pub fn drop_refused(flags: &mut Vec<Vec<String>>, messages: &str, unknown: &mut BTreeSet<Vec<String>>) -> bool {
    let before = flags.len();
    for (origin, error) in messages.lines().filter_map(|line| line.split_once("error: ")) {
        let is_in_source = origin.matches(':').count() > 1;
        if !is_in_source && error.starts_with("unknown target triple") {
            // The one before it stands in for it.
            let targets: Vec<_> = (0..flags.len()).filter(|&at| flags[at][0].starts_with("--target=")).collect();
            if let [_, last] = targets[..] {
                flags.remove(last);
            }
        }
        let quoted = error.split('\'').nth(1).filter(|_| REFUSALS.iter().any(|start| error.starts_with(start)));
        let Some(quoted) = quoted.filter(|_| !is_in_source) else { continue };
        let names = |flag: &mut Vec<String>| {
            let (whole, is_macro) = (flag.join(" "), flag[0].starts_with("-D"));
            let (option, value) = whole.split_at(whole.find('=').map_or(0, |at| at + 1));
            whole == quoted || (!is_macro && (option == quoted || value.split(',').any(|part| part == quoted)))
        };
        let refused: Vec<_> = flags.extract_if(.., names).collect();
        if error.starts_with(REFUSALS[0]) {
            unknown.extend(refused);
        }
    }
    flags.len() < before
}
