//! What a function does with its arguments, and with the memory behind them.

use super::cases::{Rounding, both};
use super::{Inference, Outlet};
use crate::effects::ObjectEffect;
use crate::event::{Name, Role};
use crate::memory::Memory;
use crate::value::Provenance;
use catapult_ir::Type;
use catapult_solver::Term;
use catapult_spec::{Arguments, Condition, Contents, Effect, Expr, Relation, Target, Use};

/// A write that ends beyond this many bytes is taken to have no known end.
const LONGEST_WRITE: i64 = 1 << 16;

fn parameter(inference: &Inference, argument: u32) -> Option<Term> {
    let wanted = Provenance::Param(argument + inference.hidden);
    inference
        .effects
        .values
        .variables()
        .iter()
        .find(|variable| variable.provenance == wanted)
        .map(|variable| variable.term)
}

fn is_pointer(inference: &Inference, argument: u32) -> bool {
    inference.function.params[(argument + inference.hidden) as usize].ty == Type::Pointer
}

/// When one of the value's fates is `wanted`.
fn when(inference: &mut Inference, value: Term, wanted: impl Fn(Role) -> bool) -> Term {
    let fates = inference.fates.iter().filter(|fate| fate.value == value && wanted(fate.role));
    inference.any(fates.map(|fate| fate.when))
}

fn family<'a>(inference: &Inference<'_, 'a>, value: Term, of: fn(Role) -> Option<Name>) -> Option<&'a str> {
    let mut names = inference.fates.iter().filter(|fate| fate.value == value).filter_map(|fate| of(fate.role));
    names.next().map(|name| inference.context.spelling(name)).filter(|family| !family.is_empty())
}

/// What needs the argument to be valid, whether or not the call returns.
pub(super) fn describe_uses(inference: &mut Inference, argument: u32) {
    let Some(value) = parameter(inference, argument) else { return };
    let is_access =
        |role| matches!(role, Role::Use(Use::LoadAddress | Use::StoreAddress | Use::Accessed | Use::NonnullArgument));
    let accessed = when(inference, value, is_access);
    let reads = inference.cases.by_arguments(accessed, Rounding::Surely, Term::TRUE);
    inference.say(reads, Effect::Reads(Arguments::One(argument)));
    if let Some(family) = family(inference, value, |role| if let Role::Used(name) = role { Some(name) } else { None }) {
        let used = when(inference, value, |role| matches!(role, Role::Used(_)));
        let uses = inference.cases.by_arguments(used, Rounding::Surely, Term::TRUE);
        inference.say(uses, Effect::Uses { argument, family: family.to_owned() });
    }
}

pub(super) fn describe_changes(inference: &mut Inference, argument: u32) {
    let Some(value) = parameter(inference, argument) else { return };
    let whole = Arguments::One(argument);
    if is_pointer(inference, argument) {
        let is_passed = when(inference, value, |role| role == Role::Use(Use::Passed)) != Term::FALSE;
        let is_read = inference.has_said(|effect| *effect == Effect::Reads(whole));
        if !describe_memory(inference, argument, value) || is_passed && !is_read {
            inference.say(Some(Condition::True), Effect::Borrows(whole));
        }
        describe_outputs(inference, argument, value);
    }
    describe_ownership(inference, value, whole, None);
}

/// Says when the value is released, and when it may be kept.
fn describe_ownership(inference: &mut Inference, value: Term, place: Arguments, home: Option<Outlet>) {
    let released = inference.object(value).map_or(Term::FALSE, |object| object.released);
    let family = family(inference, value, |role| if let Role::Released(name) = role { Some(name) } else { None });
    let terms = &mut inference.cases.values.terms;
    // `if (p) free(p)` releases as `free(p)` does.
    let is_null =
        if terms.width(value) == inference.pointer_bytes as u32 * 8 { terms.is_zero(value) } else { Term::FALSE };
    let settled = if released == Term::FALSE { released } else { terms.or(released, is_null) };
    let [surely, possibly] = [Rounding::Surely, Rounding::Possibly].map(|way| inference.cases.on_return(settled, way));
    let mut kept = inference.is_retained(value, home);
    match family.filter(|_| surely == possibly).map(str::to_owned) {
        Some(family) => inference.say(
            surely,
            match place {
                Arguments::Element { argument, index } => Effect::ReleasesElement { argument, index, family },
                Arguments::Pointee(argument) => Effect::ReleasesElement { argument, index: 0, family },
                Arguments::One(argument) | Arguments::From(argument) => Effect::Releases { argument, family },
            },
        ),
        None => kept = inference.any([kept, released]),
    }
    if inference.cases.values.terms.width(value) >= 32 && !inference.has_said(|effect| *effect == Effect::Keeps(place))
    {
        let keeps =
            inference.cases.on_return(kept, Rounding::Possibly).filter(|_| may_be_resource(inference, value, place));
        inference.say(keeps, Effect::Keeps(place));
    }
}

/// Of numbers, only an `int` can be a descriptor.
fn may_be_resource(inference: &Inference, value: Term, place: Arguments) -> bool {
    let Arguments::One(argument) = place else { return true };
    let is_unsigned = inference.function.params[(argument + inference.hidden) as usize].is_unsigned;
    is_pointer(inference, argument) || inference.effects.values.terms.width(value) == 32 && !is_unsigned
}

fn is_changed(object: &ObjectEffect) -> bool {
    !object.writes.is_empty()
        || object.havocked.is_some()
        || object.is_shared
        || object.escapes.iter().any(|escape| escape.is_of_contents)
}

/// Says which bytes behind the argument are written, and what becomes of the pointers there. False if a model cannot.
fn describe_memory(inference: &mut Inference, argument: u32, base: Term) -> bool {
    let effects = inference.effects;
    let root = Memory::access_path(&effects.values, base).map(|path| path.root);
    let path = |object: &ObjectEffect| {
        Memory::access_path(&effects.values, object.base).filter(|path| Some(path.root) == root)
    };
    let inner: Vec<_> = effects
        .objects
        .iter()
        .filter_map(|object| Some((object, path(object)?.offsets)))
        .filter(|(_, offsets)| !offsets.is_empty())
        .collect();
    let object = effects.objects.iter().find(|object| object.base == base);
    let is_member =
        |offsets: &[i64]| matches!(*offsets, [offset] if offset >= 0 && offset % inference.pointer_bytes == 0);
    if inner.iter().any(|(object, offsets)| !is_member(offsets) || is_changed(object) && object.released == Term::FALSE)
        || object.is_some_and(|object| object.is_shared || object.escapes.iter().any(|escape| escape.is_of_contents))
        || !inner.is_empty() && object.is_some_and(|object| object.released != Term::FALSE)
    {
        return false;
    }
    let Some(writes) = object.map_or(Some(None), |object| written_range(inference, object)) else { return false };
    // The members come first: afterwards they are overwritten.
    let members = effects.values.variables().iter().filter_map(|variable| match variable.provenance {
        Provenance::Input { base: holder, offset } if holder == base => Some((variable.term, offset)),
        _ => None,
    });
    for (member, offset) in members {
        let is_pointer = i64::from(effects.values.terms.width(member)) == 8 * inference.pointer_bytes;
        if let Some(index) = index_of(offset, inference.pointer_bytes).filter(|_| is_pointer) {
            let place = if index == 0 { Arguments::Pointee(argument) } else { Arguments::Element { argument, index } };
            describe_ownership(inference, member, place, Some(Outlet::Cell { base, offset }));
        }
    }
    if let Some((when, bytes)) = writes {
        let when = Some(if_valid(inference, argument, when));
        inference.say(when, Effect::Writes { to: Arguments::One(argument), bytes: Some(Expr::Number(bytes)) });
    }
    true
}

/// When the object is written and how far. The outer `None` is that a model cannot say.
fn written_range(inference: &mut Inference, object: &ObjectEffect) -> Option<Option<(Condition, i64)>> {
    let (mut changes, mut end) = (Vec::new(), 0);
    for &(offset, value) in &object.writes {
        let cell = Provenance::Input { base: object.base, offset };
        let old = inference.effects.values.variables().iter().find(|variable| variable.provenance == cell);
        let stays = old.map_or(Term::FALSE, |old| inference.flows(old.term, value));
        // A pointer that moves along its buffer must not be lost.
        let moves = old
            .map(|old| inference.cases.values.terms.eq(old.term, value))
            .map(|same| inference.cases.values.terms.not(same));
        if offset < 0 || moves.is_some_and(|moves| inference.cases.is_possible(&[stays, moves])) {
            return None;
        }
        changes.push(inference.cases.values.terms.not(stays));
        end = end.max(offset + i64::from(inference.effects.values.terms.width(value) / 8));
    }
    if let Some((when, low, high)) = object.havocked {
        changes.push(when);
        end = if low < 0 { i64::MAX } else { end.max(high) };
    }
    let changed = inference.any(changes);
    let [surely, possibly] = [Rounding::Surely, Rounding::Possibly].map(|way| inference.cases.on_return(changed, way));
    (surely == possibly && end <= LONGEST_WRITE).then(|| surely.map(|when| (when, end)))
}

/// A write needs a valid pointer, and one that is not known to be used may be null.
fn if_valid(inference: &Inference, argument: u32, when: Condition) -> Condition {
    let read = Effect::Reads(Arguments::One(argument));
    let is_read =
        inference.statements.iter().any(|statement| statement.effect == read && statement.when == Condition::True);
    let is_valid = Condition::Compare(Relation::Ne, Expr::Argument(argument), Expr::Number(0));
    let is_said = matches!(&when, Condition::And(_, last) if **last == is_valid);
    if is_read || is_said { when } else { both(when, is_valid) }
}

fn index_of(offset: i64, bytes: i64) -> Option<u32> {
    u32::try_from(offset / bytes).ok().filter(|_| (0..LONGEST_WRITE).contains(&offset) && offset % bytes == 0)
}

/// The new resources and the nulls that are left behind the argument.
fn describe_outputs(inference: &mut Inference, argument: u32, base: Term) {
    let effects = inference.effects;
    let objects = effects.objects.iter().filter(|object| object.base == base && object.released == Term::FALSE);
    for &(offset, value) in objects.flat_map(|object| &object.writes) {
        let bytes = i64::from(effects.values.terms.width(value) / 8).max(1);
        let Some(index) = index_of(offset, bytes) else { continue };
        let owned = inference.owned(value, Outlet::Cell { base, offset });
        let was_released = inference.has_said(|effect| matches!(*effect, Effect::ReleasesElement { argument: a, index: i, .. } if (a, i) == (argument, index)));
        if bytes == inference.pointer_bytes
            && (was_released || owned.as_ref().is_some_and(|owned| owned.contents != Contents::Number))
        {
            let is_null = inference.cases.values.is_null(value);
            let when =
                inference.cases.on_return(is_null, Rounding::Surely).map(|when| if_valid(inference, argument, when));
            inference.say(when, Effect::Stores { value: Expr::Number(0), argument, index });
        }
        let Some(owned) =
            owned.filter(|owned| bytes == if owned.contents == Contents::Number { 4 } else { inference.pointer_bytes })
        else {
            continue;
        };
        let sure = inference.cases.on_return(owned.is_acquired, Rounding::Surely);
        let never_fails = sure.is_some();
        let when = sure.or_else(|| inference.cases.on_return(owned.is_there, Rounding::Surely));
        let (target, family) = (Target::Element { argument, index }, owned.family.to_owned());
        let when = when.map(|when| if_valid(inference, argument, when));
        inference.say(when, Effect::Acquires { target, family, contents: owned.contents, never_fails });
    }
}

/// Effects do not follow variadic arguments, so only the name of the last parameter tells what they are for.
pub(super) fn describe_variadic(inference: &mut Inference, arity: u32) {
    let Some(last) = inference.function.params.last().filter(|_| inference.function.is_variadic && arity > 0) else {
        return;
    };
    let is_format = last.reads_only && ["fmt", "format"].iter().any(|word| last.name.to_lowercase().contains(word));
    let is_valid = Condition::Compare(Relation::Ne, Expr::Argument(arity - 1), Expr::Number(0));
    match is_format {
        true => inference.say(Some(is_valid), Effect::Formats(arity - 1)),
        false => inference.say(Some(Condition::True), Effect::Keeps(Arguments::From(arity))),
    }
}
