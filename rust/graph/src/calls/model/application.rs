//! What the statements of one model share: the call, and the meaning of `arg N` and `result`.

use crate::calls::invocation;
use crate::calls::invocation::Invocation;
use crate::eval::Evaluator;
use crate::graph::Point;
use crate::value::translate;
use catapult_ir::Type;
use catapult_solver::Term;
use catapult_spec::{Arguments, Condition, Expr, Use};
use smallvec::SmallVec;

/// One application of a model.
pub(crate) struct Application<'i, 'a> {
    pub invocation: &'i Invocation<'a>,
    pub result: Term,
    /// Texts are read as they were before any statement.
    pub before: Point,
    /// The model says itself which bytes it writes.
    pub has_written: bool,
}

impl Application<'_, '_> {
    pub fn lookup(&self, expr: &Expr) -> Option<Term> {
        match expr {
            Expr::Argument(index) => self.invocation.argument(*index),
            Expr::Result => Some(self.result),
            _ => None,
        }
    }
}

pub(crate) fn condition(eval: &mut Evaluator, application: &Application, condition: &Condition) -> Term {
    translate::condition(&mut eval.graph.values, condition, &|expr| application.lookup(expr))
}

pub(crate) fn expression(eval: &mut Evaluator, application: &Application, expr: &Expr) -> Term {
    translate::expression(&mut eval.graph.values, expr, &|expr| application.lookup(expr))
}

/// The pointers among some arguments.
pub(crate) fn pointers(eval: &mut Evaluator, invocation: &Invocation, arguments: Arguments) -> SmallVec<[Term; 2]> {
    let range = match arguments {
        Arguments::Pointee(index) => return invocation::pointees(eval, invocation, index, 1),
        Arguments::One(index) => index..(index + 1).min(invocation.count()),
        Arguments::From(first) => first..invocation.count(),
    };
    let is_pointer =
        |index: &u32| eval.type_of(invocation.call.args[invocation.hidden + *index as usize].value) == Type::Pointer;
    range.filter(is_pointer).filter_map(|index| invocation.argument(index)).collect()
}

pub(crate) fn access(eval: &mut Evaluator, pointer: Term, when: Term) {
    eval.emit_use_when(pointer, Use::Accessed, when);
    let when = eval.graph.values.terms.and(when, eval.only_when);
    eval.learn_nonnull(pointer, when);
}

pub(crate) fn pointer(eval: &mut Evaluator, invocation: &Invocation, index: u32) -> Option<Term> {
    pointers(eval, invocation, Arguments::One(index)).pop()
}
