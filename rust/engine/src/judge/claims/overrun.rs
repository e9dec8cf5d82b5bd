//! Claims about sizes. The graph has found the values that make the defect, and says why they occur.

use crate::draft::{DraftStep, SourceKind};
use crate::evidence::Reason;
use crate::judge::claim::{Claim, ClaimStep};
use crate::judge::prover::Prover;
use catapult_graph::SizeDoubt;
use catapult_solver::Term;

/// Completes the claim that `vertex` reaches its sink, if it stands for an overrun.
pub fn complete(prover: &mut Prover, vertex: Term, mut claim: Claim) -> Claim {
    let Some(overrun) = prover.graph.overruns.get(&vertex).cloned() else { return claim };
    for step in &mut claim.steps {
        if let DraftStep::Sink(sink) = &mut step.step {
            (sink.trail, sink.subject) = (overrun.place.clone(), overrun.subject);
        }
    }
    if !overrun.input.is_empty() {
        let step = DraftStep::Source(SourceKind::Call(None), overrun.input);
        claim.steps.insert(0, ClaimStep { moment: 0, guard: None, step });
    }
    Claim {
        // The values are at their limits only by the time the place is reached, whatever is presumed of them before.
        arrives: prover.all(&[claim.arrives, overrun.granted]),
        premise: overrun.granted,
        fault: overrun.chosen,
        place: overrun.place,
        extent: overrun.extent,
        cause: Some(overrun.origin).filter(|origin| !origin.is_empty()),
        reasons: claim.reasons.with(overrun.doubt.map(reason)),
        ..claim
    }
}

fn reason(doubt: SizeDoubt) -> Reason {
    match doubt {
        SizeDoubt::WrapsToHuge => Reason::WrapsToHuge,
        SizeDoubt::MaybeTrusted => Reason::MaybeTrusted,
        SizeDoubt::MaybeChecked => Reason::MaybeChecked,
        SizeDoubt::LooseBound => Reason::LooseBound,
        SizeDoubt::MaybeLongEnough => Reason::MaybeLongEnough,
        SizeDoubt::LoopRound => Reason::LoopCount,
    }
}
