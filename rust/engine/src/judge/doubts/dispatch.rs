//! Defects that need a call through a field to reach one function of several.
//!
//! ```c
//! link->ops->open(&stream);                  // Only the stateless kind of link makes a new stream,
//! if (!link->is_stateless && stream != link->stream)
//!     return -1;                             // so this exit loses none.
//! ```

use super::Case;
use crate::draft::DraftStep;
use crate::evidence::Reason;
use crate::judge::prover::UNKNOWN;
use catapult_graph::{Test, TestOf};
use catapult_ir::Op;

/// The doubt if the value comes from one of those functions, and a later test of the program's state leads to the end.
pub fn tied_to_callee(case: &mut Case) -> Option<Reason> {
    let (prover, first, end) = (&*case.prover, case.claim.steps.first()?, case.claim.steps.last()?.guard?);
    let (graph, DraftStep::Source(_, trail)) = (&*prover.graph, &first.step) else { return None };
    let [frame, _, ..] = trail[..] else { return None };
    let body = graph.body()?;
    let Op::Call(call) = &body.insts.get(frame.inst as usize)?.op else { return None };
    let is_own = frame == graph.frame(frame.inst);
    if !is_own || call.method.is_some() || graph.context.few_callees(graph.function, call).len() < 2 {
        return None;
    }
    let decides = |test: &Test| {
        test.moment > first.moment
            && test.of == TestOf::Value
            && prover.has(test.condition, UNKNOWN)
            && graph.depends_on(end, test)
    };
    graph.tests.iter().any(decides).then_some(Reason::MaybeCorrelated)
}
