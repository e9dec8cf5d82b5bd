//! What the statements of one model share: the call, and the meaning of `arg N` and `result`.

use crate::calls::invocation;
use crate::calls::invocation::Invocation;
use crate::eval::Evaluator;
use crate::graph::Point;
use crate::value::arms::arms;
use crate::value::flow::leaves;
use crate::value::{Provenance, Values, translate};
use catapult_ir::Type;
use catapult_solver::Term;
use catapult_spec::{Arguments, Condition, Effect, Expr, Model, Use};
use smallvec::SmallVec;
use std::ops::Range;

/// One application of a model.
pub(crate) struct Application<'i, 'a> {
    pub invocation: &'i Invocation<'a>,
    pub result: Term,
    /// Texts are read as they were before any statement.
    pub before: Point,
    /// The model says itself which bytes it writes.
    pub has_written: bool,
    pub is_pure: bool,
    pointer_bytes: Term,
    /// A bit for each argument that is a constant.
    constants: u128,
}

impl<'i, 'a> Application<'i, 'a> {
    /// The result is yet to be set.
    pub fn new(eval: &mut Evaluator, invocation: &'i Invocation<'a>, model: &Model) -> Self {
        let effects = || model.statements.iter().map(|statement| &statement.effect);
        let terms = &mut eval.graph.values.terms;
        let arguments = invocation.arguments[invocation.hidden..].iter().zip(0..u128::BITS);
        Application {
            invocation,
            result: Term::FALSE,
            before: eval.at.clone(),
            has_written: effects().any(|effect| matches!(effect, Effect::Writes { .. })),
            is_pure: effects().any(|effect| *effect == Effect::Pure),
            constants: arguments.map(|(&value, index)| u128::from(terms.as_const(value).is_some()) << index).sum(),
            pointer_bytes: terms.constant(64, u64::from(eval.pointer_bits / 8)),
        }
    }

    pub fn lookup(&self, expr: &Expr) -> Option<Term> {
        match expr {
            Expr::Argument(index) | Expr::ErrorCode(index) => self.invocation.argument(*index),
            Expr::Result => Some(self.result),
            Expr::PointerBytes => Some(self.pointer_bytes),
            Expr::IsConstant(index) => {
                Some(if self.constants.unbounded_shr(*index) & 1 == 1 { Term::TRUE } else { Term::FALSE })
            }
            _ => None,
        }
    }
}

pub(crate) fn condition(eval: &mut Evaluator, application: &Application, condition: &Condition) -> Term {
    let mut lacks = Vec::new();
    read_literals(eval, application, condition, &mut lacks);
    let known = |expr: &Expr| lacks.iter().find(|known| known.0 == expr).map(|known| known.1);
    translate::condition(&mut eval.graph.values, condition, &|expr| known(expr).or_else(|| application.lookup(expr)))
}

/// Gives each `lacks(…)` that is a side of a comparison its value.
fn read_literals<'c>(
    eval: &mut Evaluator,
    application: &Application,
    condition: &'c Condition,
    found: &mut Vec<(&'c Expr, Term)>,
) {
    match condition {
        Condition::True => {}
        Condition::Not(inner) => read_literals(eval, application, inner, found),
        Condition::And(left, right) | Condition::Or(left, right) => {
            [left, right].into_iter().for_each(|side| read_literals(eval, application, side, found));
        }
        Condition::Compare(_, left, right) => {
            for side in [left, right] {
                let &Expr::Lacks(index, letter) = side else { continue };
                let text = application.invocation.argument(index).and_then(|text| super::input::literal(eval, text));
                found.push((side, eval.graph.values.terms.boolean(text.is_some_and(|text| !text.contains(&letter)))));
            }
        }
    }
}

pub(crate) fn expression(eval: &mut Evaluator, application: &Application, expr: &Expr) -> Term {
    let value = translate::expression(&mut eval.graph.values, expr, &|expr| application.lookup(expr));
    if matches!(expr, Expr::ErrorCode(_)) { without_addresses(&mut eval.graph.values, value) } else { value }
}

/// The choices of `value` that are not in a new block or a local. An error code so keeps no object alive.
fn without_addresses(values: &mut Values, value: Term) -> Term {
    let is_own =
        |values: &Values, term| matches!(values.provenance(term), Some(Provenance::Resource(_) | Provenance::Local));
    let has_address = |values: &Values, term| leaves(&values.terms, term).iter().any(|&leaf| is_own(values, leaf));
    if !has_address(values, value) {
        return value;
    }
    // An address is no error code, but may be compared with one.
    let mut code = values.terms.constant(64, 1);
    for arm in arms(&mut values.terms, value).unwrap_or_default() {
        if !has_address(values, arm.base) {
            let offset = values.terms.constant(64, arm.offset.cast_unsigned());
            let number = values.terms.offset(arm.base, offset);
            code = values.terms.ite(arm.when, number, code);
        }
    }
    code
}

/// An argument, what one points to, or the result.
pub(crate) fn place(eval: &mut Evaluator, application: &Application, place: &Expr) -> Option<Term> {
    match *place {
        Expr::Pointee(index) => invocation::pointees(eval, application.invocation, index, 1).pop(),
        _ => application.lookup(place),
    }
}

/// The numbers of the arguments, unless what is meant lies behind one.
pub(crate) fn indices(invocation: &Invocation, arguments: Arguments) -> Option<Range<u32>> {
    match arguments {
        Arguments::One(index) => Some(index..(index + 1).min(invocation.count())),
        Arguments::From(first) => Some(first..invocation.count()),
        Arguments::Pointee(_) | Arguments::Element { .. } => None,
    }
}

/// The pointer `argument[index]`, unless it is a constant or not set.
pub(crate) fn element(eval: &mut Evaluator, invocation: &Invocation, argument: u32, index: u32) -> SmallVec<[Term; 2]> {
    let bytes = eval.pointer_bits / 8;
    let array = pointer(eval, invocation, argument);
    let value = array.map(|array| eval.graph.load(&eval.at, array, i64::from(index) * i64::from(bytes), bytes));
    let values = &eval.graph.values;
    let is_set =
        |&value: &Term| values.terms.as_const(value).is_none() && values.provenance(value) != Some(Provenance::Uninit);
    value.filter(is_set).into_iter().collect()
}

/// The pointers among some arguments.
pub(crate) fn pointers(eval: &mut Evaluator, invocation: &Invocation, arguments: Arguments) -> SmallVec<[Term; 2]> {
    let range = match arguments {
        Arguments::Pointee(index) => return invocation::pointees(eval, invocation, index, 1),
        Arguments::Element { argument, index } => return element(eval, invocation, argument, index),
        _ => indices(invocation, arguments).unwrap_or_default(),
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
