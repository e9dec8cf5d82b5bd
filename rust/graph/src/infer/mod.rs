//! A function's effects as a model, which can stand in for its body when its callers are analyzed.
//!
//! A model says less than effects do. What it cannot say exactly is rounded towards silence: a release that
//! depends on the library's own state becomes `keeps`, and a write that does becomes `borrows`.

mod arguments;
mod cases;
mod result;

use crate::effects::{Effects, ObjectEffect};
use crate::event::Role;
use crate::program::{Context, has_return_slot, result_type};
use crate::value::flow::spread_back;
use crate::value::{Provenance, flag};
use cases::{Cases, Rounding};
use catapult_ir::{EntityId, Function, Linkage, ParamRole, Type};
use catapult_solver::Term;
use catapult_spec::{Arguments, Condition, Contents, Effect, Model, Statement};

/// Something that happens to a value of the effects: an input is used or released, or an output is acquired.
#[derive(Clone, Copy)]
pub struct Fate {
    pub value: Term,
    pub role: Role,
    pub when: Term,
}

/// Where a new resource goes.
#[derive(Clone, Copy, PartialEq)]
enum Outlet {
    Result,
    Cell { base: Term, offset: i64 },
}

/// The resources of one family that the caller may come to own through one outlet.
struct Owned<'a> {
    family: &'a str,
    contents: Contents,
    /// When the outlet has one of them, or its failure.
    is_there: Term,
    is_acquired: Term,
    can_fail: bool,
}

struct Inference<'i, 'a> {
    context: &'i Context<'a>,
    function: &'a Function,
    effects: &'i Effects,
    fates: &'i [Fate],
    pointer_bytes: i64,
    /// How many parameters come before those that models count.
    hidden: u32,
    cases: Cases,
    statements: Vec<Statement>,
}

/// `None` if `id` is no function.
pub fn infer(context: &Context, id: EntityId, effects: &Effects, fates: &[Fate]) -> Option<Model> {
    let function = context.function(id)?;
    let hidden = u32::from(has_return_slot(function));
    let result_type = result_type(function);
    let result = effects.result.filter(|_| matches!(result_type, Type::Pointer | Type::Int { bits: ..=64 }));
    let cases = Cases::new(effects.values.clone(), effects.returns, result, result_type == Type::Pointer, hidden);
    let pointer_bytes = i64::from(context.program.unit_of(id).pointer_bits / 8);
    let mut inference =
        Inference { context, function, effects, fates, pointer_bytes, hidden, cases, statements: Vec::new() };
    let arity = function.params.len() as u32 - hidden;
    (0..arity).for_each(|argument| arguments::describe_uses(&mut inference, argument));
    if inference.describe_endings() {
        result.into_iter().for_each(|result| result::describe(&mut inference, result, result_type == Type::Pointer));
        (0..arity).for_each(|argument| arguments::describe_changes(&mut inference, argument));
        arguments::describe_variadic(&mut inference, arity);
        inference.describe_side_effects(result);
    }
    let function = context.program.symbol(id).name.clone();
    let is_variadic = inference.function.is_variadic;
    Some(Model { function, arity, is_variadic, is_builtin: false, statements: inference.statements })
}

/// The model of a function that is too large for a summary, from its contract.
pub fn infer_coarsely(context: &Context, id: EntityId) -> Option<Model> {
    let function = context.function(id)?;
    if function.params.iter().any(|param| param.role == ParamRole::ReturnSlot) {
        return None;
    }
    let (arity, is_variadic) = (function.params.len() as u32, function.is_variadic);
    let mut statements = context.contract(id)?.statements(|index| function.params[index].ty == Type::Pointer);
    let rest = is_variadic.then_some(Effect::Keeps(Arguments::From(arity))).into_iter().chain([Effect::CallsBack]);
    statements.extend(rest.map(|effect| Statement { when: Condition::True, effect }));
    Some(Model { function: context.program.symbol(id).name.clone(), arity, is_variadic, is_builtin: false, statements })
}

impl<'a> Inference<'_, 'a> {
    fn say(&mut self, when: Option<Condition>, effect: Effect) {
        self.statements.extend(when.map(|when| Statement { when, effect }));
    }

    fn has_said(&self, wanted: impl Fn(&Effect) -> bool) -> bool {
        self.statements.iter().any(|statement| wanted(&statement.effect))
    }

    /// False if the function never returns.
    fn describe_endings(&mut self) -> bool {
        let (returns, throws) = (self.effects.returns, self.effects.throws);
        let terms = &mut self.cases.values.terms;
        let goes_on = terms.or(returns, throws);
        let aborts = terms.not(goes_on);
        for (ends, effect) in [(aborts, Effect::Aborts), (throws, Effect::Throws(None))] {
            let when = self.cases.by_arguments(ends, Rounding::Surely, Term::TRUE);
            self.say(when, effect);
        }
        returns != Term::FALSE
    }

    fn describe_side_effects(&mut self, result: Option<Term>) {
        let changes = |object: &&ObjectEffect| !object.writes.is_empty() || object.havocked.is_some();
        let is_public = |object: &ObjectEffect| match self.effects.values.provenance(object.base) {
            Some(Provenance::Global(key)) => self
                .context
                .program
                .find(key)
                .is_some_and(|id| self.context.program.symbol(id).linkage != Linkage::Internal),
            _ => false,
        };
        if self.effects.runs_unknown_code != Term::FALSE || self.effects.objects.iter().filter(changes).any(is_public) {
            self.say(Some(Condition::True), Effect::CallsBack);
        } else if result.is_some_and(|result| self.effects.values.has(result, flag::STATE | flag::PARAM))
            && self.effects.objects.iter().find(changes).is_none()
            && !self.has_said(|effect| {
                !matches!(
                    effect,
                    Effect::Reads(_)
                        | Effect::Borrows(_)
                        | Effect::Ensures(_)
                        | Effect::Aborts
                        | Effect::PointsInto { .. }
                        | Effect::MayReturn { .. }
                )
            })
        {
            self.say(Some(Condition::True), Effect::Pure);
        }
    }

    fn object(&self, base: Term) -> Option<&ObjectEffect> {
        self.effects.objects.iter().find(|object| object.base == base)
    }

    /// When `value` is `source`, or a pointer into it.
    fn flows(&mut self, source: Term, value: Term) -> Term {
        let reached = spread_back(&mut self.cases.values.terms, &[(value, Term::TRUE)]);
        reached.into_iter().find(|(vertex, _)| *vertex == source).map_or(Term::FALSE, |(_, when)| when)
    }

    fn any(&mut self, conditions: impl IntoIterator<Item = Term>) -> Term {
        self.cases.values.terms.any(conditions)
    }

    /// When `value` has escaped, or is left in memory other than its own and `outlet`.
    fn is_retained(&mut self, value: Term, outlet: Option<Outlet>) -> Term {
        let escapes = self.object(value).into_iter().flat_map(|object| &object.escapes);
        let mut ways: Vec<Term> = escapes.filter(|escape| !escape.is_of_contents).map(|escape| escape.when).collect();
        let effects = self.effects;
        for object in effects.objects.iter().filter(|object| object.base != value) {
            for &(offset, written) in &object.writes {
                if outlet != Some(Outlet::Cell { base: object.base, offset }) {
                    let is_there = self.flows(value, written);
                    ways.push(self.cases.values.terms.and(is_there, object.exists));
                }
            }
        }
        self.any(ways)
    }

    /// The resources that `value`, which goes out by `outlet`, hands to the caller.
    fn owned(&mut self, value: Term, outlet: Outlet) -> Option<Owned<'a>> {
        let mut all: Option<Owned> = None;
        for fate in self.fates {
            let (Role::Acquired(family), Some(variable)) = (fate.role, self.effects.values.variable(fate.value)) else {
                continue;
            };
            let (Provenance::Resource(mut contents), family) = (variable.provenance, self.context.spelling(family))
            else {
                continue;
            };
            let (flows, is_retained) = (self.flows(fate.value, value), self.is_retained(fate.value, Some(outlet)));
            if flows == Term::FALSE || all.as_ref().is_some_and(|owned| owned.family != family) {
                continue;
            }
            let object = self.object(fate.value);
            if object.is_some_and(|object| !object.writes.is_empty() || object.havocked.is_some() || object.is_shared) {
                contents = Contents::Filled;
            }
            let released = object.map_or(Term::FALSE, |object| object.released);
            let can_fail = self.effects.values.has(fate.value, flag::RESOURCE) && !variable.is_infallible;
            let is_valid = self.cases.values.is_acquired(fate.value);
            let terms = &mut self.cases.values.terms;
            let is_gone = terms.or(is_retained, released);
            let is_ours = terms.not(is_gone);
            let is_there = terms.and(flows, is_ours);
            let is_acquired = terms.and(is_there, is_valid);
            all = Some(match all {
                None => Owned { family, contents, is_there, is_acquired, can_fail },
                Some(other) => Owned {
                    family,
                    contents: if contents == other.contents { contents } else { Contents::Filled },
                    is_there: terms.or(other.is_there, is_there),
                    is_acquired: terms.or(other.is_acquired, is_acquired),
                    can_fail: can_fail || other.can_fail,
                },
            });
        }
        all
    }
}
