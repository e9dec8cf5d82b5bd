//! The `CHECK` macros of logging libraries, which end the program in the destructor of a temporary.
//!
//! ```c++
//! #define CHECK(test) (test) || LogMessage(FATAL).stream()
//! ```

use super::invocation::Invocation;
use crate::eval::Evaluator;
use crate::event::{Test, TestKind};
use catapult_ir::{Op, Operand, SpecialMember};

/// How far back the macro's test is looked for. The message may have tests of its own.
const RECENT_TESTS: usize = 16;

/// Whether a call that has run unseen code destroys a temporary that is named as fatal, or that one macro both
/// tests for and makes.
pub(crate) fn is_destroyed(eval: &Evaluator, invocation: &Invocation) -> bool {
    let is_users = |function: &catapult_ir::Function| {
        function.special_member == SpecialMember::Destructor && !function.is_implicit
    };
    let (Some(callee), Some(Operand::Inst(object))) = (
        invocation.callee.filter(|_| invocation.declared.is_some_and(is_users)),
        invocation.call.args.first().map(|argument| argument.value),
    ) else {
        return false;
    };
    let (object, name) = (eval.body.inst(object), &eval.graph.context.program.symbol(callee).display);
    if !matches!(object.op, Op::Local { .. }) || object.text.is_some() || name.starts_with("std::") {
        return false;
    }
    let here = eval.current().loc;
    let is_same_macro =
        |test: &Test| test.kind != TestKind::Compiler && eval.body.insts[test.inst as usize].loc == here;
    name.contains("Fatal") || here.line > 0 && eval.graph.tests.iter().rev().take(RECENT_TESTS).any(is_same_macro)
}
