//! Sets of signed 64-bit numbers.

use std::fmt;

/// Closed intervals in ascending order, with a gap between each two.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Range(Vec<(i64, i64)>);

impl Range {
    pub fn empty() -> Range {
        Range(Vec::new())
    }

    pub fn full() -> Range {
        Range::of(i64::MIN, i64::MAX)
    }

    /// Both ends are included. It is empty if they are the wrong way round.
    pub fn of(low: i64, high: i64) -> Range {
        if low <= high { Range(vec![(low, high)]) } else { Range::empty() }
    }

    pub fn union(&self, other: &Range) -> Range {
        let mut intervals = [self.0.as_slice(), other.0.as_slice()].concat();
        intervals.sort_unstable();
        intervals.dedup_by(|next, kept| {
            let touches = next.0 <= kept.1.saturating_add(1);
            if touches {
                kept.1 = kept.1.max(next.1);
            }
            touches
        });
        Range(intervals)
    }

    pub fn complement(&self) -> Range {
        let mut gaps = Vec::new();
        let mut start = Some(i64::MIN);
        for &(low, high) in &self.0 {
            gaps.extend(start.zip(low.checked_sub(1)));
            start = high.checked_add(1);
        }
        gaps.extend(start.map(|start| (start, i64::MAX)));
        Range(gaps)
    }

    pub fn intersect(&self, other: &Range) -> Range {
        self.complement().union(&other.complement()).complement()
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn is_full(&self) -> bool {
        self.0 == [(i64::MIN, i64::MAX)]
    }

    pub fn contains(&self, value: i64) -> bool {
        self.0.iter().any(|&(low, high)| (low..=high).contains(&value))
    }

    pub fn is_subset(&self, other: &Range) -> bool {
        self.0.iter().all(|inner| other.0.iter().any(|outer| outer.0 <= inner.0 && inner.1 <= outer.1))
    }
}

impl fmt::Display for Range {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let text = |&interval: &(i64, i64)| match interval {
            (low, high) if low == high => low.to_string(),
            (i64::MIN, i64::MAX) => "..".to_string(),
            (i64::MIN, high) => format!("..={high}"),
            (low, i64::MAX) => format!("{low}.."),
            (low, high) => format!("{low}..={high}"),
        };
        write!(f, "{{{}}}", self.0.iter().map(text).collect::<Vec<_>>().join(", "))
    }
}
