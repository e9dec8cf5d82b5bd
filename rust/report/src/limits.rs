//! How much a review tool accepts, and what to keep when there is more.

use crate::{Entry, Report};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Limits {
    pub results: usize,
    pub bytes: usize,
}

impl Limits {
    pub const NONE: Limits = Limits { results: usize::MAX, bytes: usize::MAX };
}

/// GitLab's, which are tighter than GitHub's.
impl Default for Limits {
    fn default() -> Limits {
        Limits { results: 5_000, bytes: 10_000_000 }
    }
}

/// Renders findings from the first, which matters most, for as long as they fit in `bytes`.
pub(crate) fn most_severe<T>(report: &Report, mut bytes: usize, render: impl Fn(&Entry) -> (T, usize)) -> Vec<T> {
    let fitting = |(rendered, size)| {
        bytes = bytes.checked_sub(size)?;
        Some(rendered)
    };
    report.entries.iter().take(report.limits.results).map(render).map_while(fitting).collect()
}
