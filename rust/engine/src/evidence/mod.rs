//! The one place that turns a defect's reasons for doubt, and the evidence for it, into a confidence.

mod reasons;

pub use reasons::Reason;

use serde::{Deserialize, Serialize};

/// How likely a finding is to be real.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub enum Confidence {
    Low,
    /// About half are real.
    Medium,
    /// Nine in ten are real.
    #[default]
    High,
}

impl Confidence {
    /// From the highest down.
    pub const ALL: [Confidence; 3] = [Confidence::High, Confidence::Medium, Confidence::Low];

    pub fn name(self) -> &'static str {
        match self {
            Confidence::Low => "low",
            Confidence::Medium => "medium",
            Confidence::High => "high",
        }
    }

    /// The confidence that is this many steps below `High`.
    fn lowered(steps: i32) -> Confidence {
        Confidence::ALL[steps.clamp(0, 2) as usize]
    }
}

/// A reason for doubt, as users see it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct DoubtInfo {
    pub name: &'static str,
    pub text: &'static str,
    /// That of a finding with this doubt, no other, and no evidence against it.
    pub confidence: Confidence,
}

/// Every reason for doubt.
pub fn doubts() -> Vec<DoubtInfo> {
    let info = |reason: Reason| DoubtInfo {
        name: reason.name(),
        text: reason.text(),
        confidence: Confidence::lowered(reason.weight()),
    };
    Reason::ALL.iter().copied().filter(|reason| reason.is_doubt()).map(info).collect()
}

/// A set of reasons, as bits.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Reasons(u64);

const _: () = assert!(Reason::ALL.len() <= u64::BITS as usize);

impl Reasons {
    pub const NONE: Reasons = Reasons(0);

    pub fn contains(self, reason: Reason) -> bool {
        self.0 & Reasons::from(reason).0 != 0
    }

    pub fn add(&mut self, more: impl Into<Reasons>) {
        self.0 |= more.into().0;
    }

    pub fn with(mut self, more: impl Into<Reasons>) -> Reasons {
        self.add(more);
        self
    }

    pub fn iter(self) -> impl Iterator<Item = Reason> {
        let rest = std::iter::successors(Some(self.0), |bits| Some(bits & bits.wrapping_sub(1)));
        rest.take_while(|&bits| bits != 0).map(|bits| Reason::ALL[bits.trailing_zeros() as usize])
    }

    pub fn doubts(self) -> impl Iterator<Item = Reason> {
        self.iter().filter(|reason| reason.is_doubt())
    }
}

impl From<Reason> for Reasons {
    fn from(reason: Reason) -> Self {
        Reasons(1 << reason as u32)
    }
}

impl From<Option<Reason>> for Reasons {
    fn from(reason: Option<Reason>) -> Self {
        reason.map_or(Reasons::NONE, Reasons::from)
    }
}

/// The table of reasons with the user's switches applied.
#[derive(Clone, Copy, Debug, Default, Hash)]
pub struct Scale {
    ignored: Reasons,
    /// Defects below this confidence are not looked for.
    pub floor: Confidence,
}

impl Scale {
    /// Names that are no reason's are passed over.
    pub fn new(ignored: &[String], floor: Confidence) -> Self {
        let is_ignored = |reason: &&Reason| reason.is_doubt() && ignored.iter().any(|name| name == reason.name());
        let ignored = Reason::ALL.iter().filter(is_ignored).fold(Reasons::NONE, |all, &reason| all.with(reason));
        Scale { ignored, floor }
    }

    pub fn confidence(&self, reasons: Reasons) -> Confidence {
        let reasons = Reasons(reasons.0 & !self.ignored.0);
        // No evidence makes up for what the analysis has lost track of.
        let least = if reasons.contains(Reason::ForgottenValue) { 0 } else { i32::MIN };
        Confidence::lowered(reasons.iter().map(|reason| reason.weight().max(least)).sum())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn doubts_add_up() {
        let scale = Scale::default();
        let one = Reasons::from(Reason::MaybeCorrelated);
        assert_eq!(scale.confidence(Reasons::NONE), Confidence::High);
        assert_eq!(scale.confidence(one), Confidence::Medium);
        assert_eq!(scale.confidence(one.with(Reason::ExhaustiveCases)), Confidence::Low);
    }

    #[test]
    fn an_ignored_doubt_weighs_nothing() {
        for &reason in Reason::ALL.iter().filter(|reason| reason.is_doubt()) {
            let scale = Scale::new(&[reason.name().to_owned()], Confidence::High);
            assert_eq!(scale.confidence(reason.into()), Confidence::High, "{reason:?}");
            assert_eq!(Reasons::from(reason).iter().collect::<Vec<_>>(), [reason]);
        }
    }
}
