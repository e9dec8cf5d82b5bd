//! Which conditions are trusted to go both ways. The less has to be trusted, the surer a defect is.

use crate::beliefs::Belief;
use crate::evidence::Reason;

/// Every level trusts what [`Trust::Own`] does.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Trust {
    /// The function's own tests, and what the outside world decides, such as whether `malloc` fails.
    Own,
    /// The tests that lead to a callee's allocation. Only a defect that is about that allocation may use them.
    Allocation,
    /// The tests of outside failures in a callee that has no other call, and the runtime errors that any callee throws.
    Evident,
    /// The tests in callees that there is any reason to believe.
    Likely,
    /// Every condition, even on what the analysis has forgotten.
    All,
}

impl Trust {
    pub const LEVELS: [Trust; 5] = [Trust::Own, Trust::Allocation, Trust::Evident, Trust::Likely, Trust::All];

    /// The reasons that a defect can get for needing this level.
    pub fn reasons(self) -> &'static [Reason] {
        use Reason::*;
        match self {
            Trust::Own => &[],
            Trust::Allocation => &[CalleeAllocates],
            Trust::Evident => &[OnlyCallFails, RuntimeError],
            Trust::Likely => &[OnlyCall, StatusIgnored, OutOfRange, CalleeThrows, OutsideResult],
            Trust::All => &[LibraryResult, CalleeTest, LoopCount, MacroTest, UntestedState, ForgottenValue],
        }
    }

    /// Whether a callee's test is trusted at this level, short of [`Trust::All`].
    pub fn accepts(self, belief: Belief) -> bool {
        match self {
            Trust::Allocation => belief.has(Belief::ALLOCATES),
            _ => {
                self.reasons().contains(&reason_for(belief)) || self == Trust::Likely && Trust::Evident.accepts(belief)
            }
        }
    }
}

pub fn reason_for(belief: Belief) -> Reason {
    let reasons = [
        (Belief::ONLY_CALL.with(Belief::OUTSIDE), Reason::OnlyCallFails),
        (Belief::UNFORESEEABLE, Reason::RuntimeError),
        (Belief::ONLY_CALL, Reason::OnlyCall),
        (Belief::IGNORED, Reason::StatusIgnored),
        (Belief::OUT_OF_RANGE, Reason::OutOfRange),
        (Belief::THROWS, Reason::CalleeThrows),
        (Belief::OUTSIDE, Reason::OutsideResult),
    ];
    reasons.into_iter().find(|&(needed, _)| belief.has(needed)).map_or(Reason::CalleeTest, |(_, reason)| reason)
}
