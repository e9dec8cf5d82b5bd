//! What a function returns.

use super::cases::Rounding;
use super::{Inference, Outlet};
use crate::value::Provenance;
use crate::value::flow::{leaves, spread_back};
use catapult_solver::{Node, Term};
use catapult_spec::{Condition, Contents, Effect, Expr, Failure, Relation, Target};

/// A result that is one of at most this many numbers has them listed.
const MOST_NUMBERS: usize = 4;

pub(super) fn describe(inference: &mut Inference, result: Term, is_pointer: bool) {
    if let Some(expr) = inference.cases.expression(result) {
        return inference.say(Some(Condition::True), Effect::Returns(expr));
    }
    let is_null = inference.cases.values.is_null(result);
    if is_pointer {
        if !describe_resource(inference, result) {
            describe_pointer(inference, result, is_null);
        }
    } else if !describe_resource(inference, result) {
        let range = numbers(inference, result).or_else(|| inference.cases.range());
        range.into_iter().for_each(|range| inference.say(Some(Condition::True), Effect::Ensures(range)));
    }
}

/// `result == 0 or result == -1`.
fn numbers(inference: &mut Inference, result: Term) -> Option<Condition> {
    let terms = &inference.cases.values.terms;
    let (mut pending, mut numbers) = (vec![result], Vec::new());
    for _ in 0..terms.size(result).min(256) {
        let Some(term) = pending.pop() else { break };
        match terms.node(term) {
            Node::Ite(_, then, otherwise) => pending.extend([then, otherwise]),
            _ => numbers.push(terms.as_signed(term).filter(|_| terms.width(term) > 1)?),
        }
    }
    numbers.sort_unstable();
    numbers.dedup();
    let is_listed = pending.is_empty() && numbers.len() <= MOST_NUMBERS;
    let each = numbers.into_iter().map(|number| Condition::Compare(Relation::Eq, Expr::Result, Expr::Number(number)));
    each.reduce(|all, next| Condition::Or(Box::new(all), Box::new(next))).filter(|_| is_listed)
}

/// False unless the caller owns the result whenever it is no failure, at least for some arguments.
fn describe_resource(inference: &mut Inference, result: Term) -> bool {
    let Some(owned) = inference.owned(result, Outlet::Result) else { return false };
    let values = &mut inference.cases.values;
    let zero = values.terms.constant(values.terms.width(result), 0);
    let fails =
        if owned.contents == Contents::Number { values.terms.slt(result, zero) } else { values.is_null(result) };
    let succeeds = values.terms.not(fails);
    let given = values.terms.and(inference.effects.returns, succeeds);
    let Some(when) = inference.cases.by_arguments(owned.is_acquired, Rounding::Surely, given) else { return false };
    let may_fail = inference.cases.can_return_with(fails);
    // A failure that is not that of the acquisition may never happen for the caller's arguments.
    let never_fails = !may_fail || !owned.can_fail && owned.contents != Contents::Number;
    let (family, contents) = (owned.family.to_owned(), owned.contents);
    let is_always = when == Condition::True;
    inference.say(Some(when), Effect::Acquires { target: Target::Result, family, contents, never_fails });
    if !is_always {
        describe_aliases(inference, result);
    }
    if may_fail && never_fails && !describe_null(inference) {
        let last =
            inference.statements.iter_mut().rfind(|statement| matches!(statement.effect, Effect::Acquires { .. }));
        let is_valid = Condition::Compare(Relation::Ne, Expr::Result, Expr::Number(0));
        last.into_iter().for_each(|statement| statement.when = is_valid.clone());
    }
    true
}

fn describe_pointer(inference: &mut Inference, result: Term, is_null: Term) {
    let is_alias = describe_aliases(inference, result);
    let values = &inference.effects.values;
    let sources = leaves(&values.terms, result);
    let is_static =
        |&source: &Term| matches!(values.provenance(source), Some(Provenance::Global(_) | Provenance::Static));
    if !sources.is_empty() && sources.iter().all(is_static) {
        inference.say(Some(Condition::True), Effect::StaticResult);
    }
    if !inference.cases.can_return_with(is_null) {
        let is_valid = Condition::Compare(Relation::Ne, Expr::Result, Expr::Number(0));
        inference.say((!is_alias).then_some(Condition::True), Effect::Ensures(is_valid));
    } else if has_null(inference, result) {
        describe_null(inference);
    }
}

/// Whether the function itself says `NULL`, and does not just pass on a pointer that may be.
fn has_null(inference: &Inference, result: Term) -> bool {
    let terms = &inference.effects.values.terms;
    let (mut pending, mut seen) = (vec![result], rustc_hash::FxHashSet::default());
    while let Some(term) = pending.pop() {
        match terms.node(term) {
            _ if terms.as_const(term) == Some(0) => return true,
            Node::Ite(_, then, otherwise) if seen.insert(term) => pending.extend([then, otherwise]),
            _ => {}
        }
    }
    false
}

/// False if a model cannot say when the result is null.
fn describe_null(inference: &mut Inference) -> bool {
    let values = &inference.effects.values;
    let is_environment = values.variables().iter().any(|variable| variable.provenance == Provenance::Environment);
    let has_arguments = inference.function.params.len() as u32 > inference.hidden;
    let can_say = is_environment || has_arguments;
    let effect = Effect::MayReturn { failure: Failure::Value(0), depends_on: (!is_environment).then_some(0) };
    inference.say(can_say.then_some(Condition::True), effect);
    can_say
}

/// Says when the result is an argument, or points into one. True if it always is, or else is null.
fn describe_aliases(inference: &mut Inference, result: Term) -> bool {
    let reached = spread_back(&mut inference.cases.values.terms, &[(result, Term::TRUE)]);
    let mut is_always = false;
    for (vertex, flows) in reached {
        let Some(Expr::Argument(whole)) = inference.cases.expression(vertex) else { continue };
        let values = &mut inference.cases.values;
        let (is_null, is_same) = (values.is_null(result), values.terms.eq(result, vertex));
        let [is_valid, has_moved] = [is_null, is_same].map(|condition| values.terms.not(condition));
        let (given, is_inside) =
            (values.terms.and(inference.effects.returns, is_valid), values.terms.and(flows, has_moved));
        let effect = match inference.cases.is_possible(&[given, is_inside]) {
            true => Effect::PointsInto { target: Target::Result, whole },
            false => Effect::Returns(Expr::Argument(whole)),
        };
        match inference.cases.by_arguments(flows, Rounding::Surely, given) {
            Some(Condition::True) if !has_null(inference, result) => {
                is_always = true;
                inference.say(Some(Condition::True), effect);
            }
            Some(when) => {
                let is_valid = Condition::Compare(Relation::Ne, Expr::Result, Expr::Number(0));
                inference.say(Some(super::cases::both(is_valid, when)), effect);
            }
            None => inference.say(Some(Condition::True), Effect::Keeps(catapult_spec::Arguments::One(whole))),
        }
    }
    is_always
}
