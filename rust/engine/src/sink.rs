//! The end of a path.

use catapult_graph::{Role, Shape, Subject, Trail};
use catapult_ir::{Body, InstId, Op, Operand};
use serde::{Deserialize, Serialize};

/// Where a path ends, and how the value gets there.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Sink {
    pub role: Role,
    pub shape: Shape,
    /// The bits of the value there.
    pub width: u32,
    /// The frames in the user's own code; `subject` is of the last.
    pub trail: Trail,
    pub subject: Subject,
    /// The value is put in a variable that is used only under later tests, if at all.
    pub is_idle_copy: bool,
}

/// How many blocks that follow each other without a test are searched for a use.
const LONGEST_RUN: usize = 4;

/// Whether the instruction assigns a variable that nothing uses before the next test.
pub fn is_idle_copy(body: &Body, inst: u32) -> bool {
    if !matches!(body.insts[inst as usize].op, Op::Assign { .. }) {
        return false;
    }
    let run = std::iter::successors(Some(body.block_of(InstId(inst))), |&block| match *body.terminator(block) {
        Op::Jump(next) | Op::AfterCall { normal: next, .. } => Some(next),
        _ => None,
    });
    let mut is_used = false;
    for later in run.take(LONGEST_RUN).flat_map(|block| body.insts_of(block)) {
        later.op.visit_operands(|operand| is_used |= operand == Operand::Inst(InstId(inst)));
    }
    !is_used
}
