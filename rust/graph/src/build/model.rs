//! Calls to modelled functions.

use super::Builder;
use super::call::{Invocation, Outcome};
use crate::graph::Point;
use crate::{Name, Provenance, Role, flag, translate};
use catapult_ir::Type;
use catapult_solver::Term;
use catapult_spec::{Arguments, Condition, Contents, Effect, Expr, Model, Relation, Statement, Target, Use};
use smallvec::SmallVec;

/// One application of a model.
struct Application<'i, 'a> {
    invocation: &'i Invocation<'a>,
    result: Term,
    /// Texts are read as they were before any statement.
    before: Point,
    /// The model says itself which bytes it writes.
    has_written: bool,
}

impl Builder<'_, '_> {
    pub(super) fn apply_model(&mut self, invocation: &Invocation, model: &Model) -> Outcome {
        self.note_read_pointees(invocation);
        self.fill_return_slot(invocation);
        let is_pure = model.statements.iter().any(|statement| statement.effect == Effect::Pure);
        let width = self.width(invocation.result);
        // The outside world decides whether a system call fails; a pure function only reflects our data.
        let is_formatter = model
            .statements
            .iter()
            .any(|statement| matches!(statement.effect, Effect::Formats(_) | Effect::Text { .. }));
        let flags = if is_pure || is_formatter || width > 64 { flag::STATE } else { 0 };
        // A result that cannot be negative is made so, which keeps the fact out of every later guard.
        let is_natural = (2..=64).contains(&width) && model.statements.iter().any(ensures_natural);
        // Nor does any length come near the end of the address space.
        let spare_bits = if is_natural { 1 + width / 64 } else { 0 };
        let mut result = self.external(invocation, width - spare_bits, flags, is_pure);
        if is_natural {
            result = self.graph.values.terms.zero_extend(result, width);
        }
        for statement in model.statements.iter().filter(|_| invocation.result == Type::Pointer) {
            if let Effect::Text { to: Expr::Result, from } = &statement.effect {
                let whole = self.pointers(invocation, from[0]).pop();
                self.graph.interiors.extend(whole.map(|whole| (result, whole)));
            }
        }
        let has_written = model.statements.iter().any(|statement| matches!(statement.effect, Effect::Writes { .. }));
        let mut application = Application { invocation, result, before: self.at.clone(), has_written };
        let mut resource = None;
        for statement in model.statements.iter().filter(|_| invocation.result != Type::Void && width <= 64) {
            let when = self.condition(&application, &statement.when);
            let value = match &statement.effect {
                Effect::Returns(expr) => {
                    let value = self.expression(&application, expr);
                    self.graph.values.terms.resize(value, width, true)
                }
                Effect::Acquires { target: Target::Result, contents, never_fails, .. } => {
                    let never_fails =
                        *never_fails || invocation.declared.is_some_and(|function| function.returns_nonnull);
                    *resource.get_or_insert_with(|| self.new_resource(width, *contents, never_fails))
                }
                _ => continue,
            };
            application.result = self.graph.values.terms.ite(when, value, application.result);
        }
        let releases = |statement: &Statement| matches!(statement.effect, Effect::Releases { .. });
        if matches!(invocation.result, Type::Int { .. }) && model.statements.iter().any(releases) {
            self.graph.release_results.insert(self.moment, result);
        }
        for statement in &model.statements {
            let when = self.condition(&application, &statement.when);
            if when != Term::FALSE
                && !ensures_natural(statement)
                && !self.apply_effect(&application, &statement.effect, when, resource)
            {
                return Outcome::Stops;
            }
        }
        Outcome::Returns(Some(application.result))
    }

    /// The length that a call to a function like `memcpy` or `memset` is given.
    pub(super) fn bytes_moved(&self, invocation: &Invocation, model: &Model) -> Option<Term> {
        model.statements.iter().find_map(|statement| match statement.effect {
            Effect::Copies { bytes: Some(Expr::Argument(index)), .. }
            | Effect::Fills { bytes: Expr::Argument(index), .. } => invocation.argument(index),
            _ => None,
        })
    }

    pub(super) fn new_resource(&mut self, width: u32, contents: Contents, never_fails: bool) -> Term {
        let is_number = contents == Contents::Number;
        let flags = if never_fails { 0 } else { flag::RESOURCE } | if is_number { 0 } else { flag::POINTER };
        let resource = self.graph.values.fresh(width, Provenance::Resource(contents), flags, self.here());
        if is_number {
            let terms = &mut self.graph.values.terms;
            let lowest = terms.constant(width, if never_fails { 0 } else { u64::MAX });
            let is_below = terms.slt(resource, lowest);
            let is_valid = terms.not(is_below);
            let _ = self.assume(is_valid);
            // It gets the lowest free number, and so is held by whoever knows the one that was closed.
            if let Some((guard, is_free)) = self.vacated.take()
                && self.graph.leads_to(guard, self.at.guard)
            {
                self.graph.escape(self.at.guard, resource, is_free);
                let is_taken = self.graph.values.is_acquired(resource);
                let terms = &mut self.graph.values.terms;
                let has_failed = terms.not(is_taken);
                self.vacated = (is_free == Term::TRUE).then_some((guard, has_failed));
            }
        } else {
            self.graph.memory.create(&self.graph.values, &mut self.at.state, resource);
        }
        resource
    }

    pub(super) fn release(&mut self, value: Term, family: Name, when: Term) {
        self.emit(value, Role::Released(family), when);
        let values = &self.graph.values;
        let is_standard = values.terms.as_const(value).is_some_and(|number| number <= 2);
        if values.terms.width(value) < self.pointer_bits && (is_standard || values.terms.flags(value) == flag::PARAM) {
            self.vacated = Some((self.at.guard, Term::TRUE));
        }
        self.graph.release(self.at.guard, value, when);
    }

    fn condition(&mut self, application: &Application, condition: &Condition) -> Term {
        translate::condition(&mut self.graph.values, condition, &|expr| application.lookup(expr))
    }

    fn expression(&mut self, application: &Application, expr: &Expr) -> Term {
        translate::expression(&mut self.graph.values, expr, &|expr| application.lookup(expr))
    }

    /// The pointers among some arguments.
    fn pointers(&mut self, invocation: &Invocation, arguments: Arguments) -> SmallVec<[Term; 2]> {
        let range = match arguments {
            Arguments::Pointee(index) => return self.pointees(invocation, index, 1),
            Arguments::One(index) => index..(index + 1).min(invocation.count()),
            Arguments::From(first) => first..invocation.count(),
        };
        let is_pointer = |index: &u32| {
            self.type_of(invocation.call.args[invocation.hidden + *index as usize].value) == Type::Pointer
        };
        range.filter(is_pointer).filter_map(|index| invocation.argument(index)).collect()
    }

    fn access(&mut self, pointer: Term, when: Term) {
        self.emit_use_when(pointer, Use::Accessed, when);
        let when = self.graph.values.terms.and(when, self.only_when);
        self.learn_nonnull(pointer, when);
    }

    fn clear_text(&mut self, pointer: Term, when: Term) {
        if self.graph.context.tracks_text {
            let plain = self.graph.values.terms.constant(64, 0);
            self.graph.set_text(&mut self.at, pointer, 0, plain, when);
        }
    }

    /// False when the path ends.
    fn apply_effect(&mut self, application: &Application, effect: &Effect, when: Term, resource: Option<Term>) -> bool {
        let (invocation, guard, context) = (application.invocation, self.at.guard, self.graph.context);
        let pointer = |builder: &mut Self, index: u32| builder.pointers(invocation, Arguments::One(index)).pop();
        match effect {
            Effect::Returns(_) | Effect::Pure => {}
            Effect::Ensures(condition) => {
                let holds = self.condition(application, condition);
                let skipped = self.graph.values.terms.not(when);
                let holds = self.graph.values.terms.or(skipped, holds);
                return self.assume(holds);
            }
            Effect::Throws(type_info) if !self.function.is_system => {
                let type_info = type_info.and_then(|index| pointer(self, index));
                return self.throw(when, type_info);
            }
            // The standard library throws on broken preconditions and exhausted memory, which we take not to happen.
            Effect::Aborts | Effect::Throws(_) => {
                let survives = self.graph.values.terms.not(when);
                return self.assume(survives);
            }
            Effect::Acquires { target: Target::Result, family, .. } => {
                resource
                    .into_iter()
                    .for_each(|resource| self.emit(resource, Role::Acquired(context.family(family)), when));
            }
            Effect::Acquires { target: Target::Element { argument, index }, family, contents, never_fails } => {
                let Some(array) = pointer(self, *argument) else { return true };
                let width = if *contents == Contents::Number { 32 } else { self.pointer_bits };
                let resource = self.new_resource(width, *contents, *never_fails);
                self.access(array, when);
                self.emit(resource, Role::Acquired(context.family(family)), when);
                self.graph.store(&mut self.at, array, i64::from(index * width / 8), resource, when);
            }
            Effect::Releases { argument, family } => {
                invocation
                    .argument(*argument)
                    .into_iter()
                    .for_each(|value| self.release(value, context.family(family), when));
            }
            Effect::Uses { argument, family } => {
                invocation
                    .argument(*argument)
                    .into_iter()
                    .for_each(|value| self.emit(value, Role::Used(context.family(family)), when));
                pointer(self, *argument).into_iter().for_each(|handle| self.learn_nonnull(handle, when));
            }
            Effect::Keeps(Arguments::Pointee(index)) => {
                for pointer in self.pointees(invocation, *index, 1) {
                    self.graph.hand_over(guard, pointer, when);
                }
            }
            Effect::Keeps(arguments) => {
                let (Arguments::One(first) | Arguments::From(first) | Arguments::Pointee(first)) = *arguments;
                let end = if matches!(arguments, Arguments::One(_)) { first + 1 } else { invocation.count() };
                (first..end)
                    .filter_map(|index| invocation.argument(index))
                    .for_each(|value| self.graph.escape(guard, value, when));
                let pointers = self.pointers(invocation, *arguments);
                pointers.iter().for_each(|&pointer| self.graph.share(pointer));
                if !pointers.is_empty() {
                    self.run_unknown_code(when);
                }
            }
            Effect::Reads(arguments) => {
                self.pointers(invocation, *arguments).into_iter().for_each(|pointer| self.access(pointer, when))
            }
            Effect::Writes { to, bytes } => {
                let bytes = bytes
                    .as_ref()
                    .map(|bytes| self.expression(application, bytes))
                    .and_then(|bytes| self.length(bytes));
                for pointer in self.pointers(invocation, *to) {
                    self.access(pointer, when);
                    self.graph.overwrite(&mut self.at, pointer, bytes, when);
                    self.clear_text(pointer, when);
                }
            }
            Effect::Copies { to, from, bytes } => {
                let (Some(to), Some(from)) = (application.lookup(to), pointer(self, *from)) else { return true };
                let length = match bytes {
                    Some(bytes) => {
                        self.access(to, when);
                        self.access(from, when);
                        self.expression(application, bytes)
                    }
                    None if self.graph.values.terms.as_const(from).is_some() => return true,
                    None => self.graph.values.hidden(64),
                };
                self.copy(to, from, length, when);
            }
            Effect::Fills { to, byte, bytes } => {
                let Some(to) = pointer(self, *to) else { return true };
                let (byte, bytes) = (self.expression(application, byte), self.expression(application, bytes));
                let bytes = self.length(bytes);
                self.access(to, when);
                self.graph.fill(&mut self.at, to, byte, bytes, when);
                self.clear_text(to, when);
            }
            Effect::Text { to, from } => {
                let is_argument = matches!(to, Expr::Argument(_));
                let to = match *to {
                    Expr::Pointee(index) => self.pointees(invocation, index, 1).pop(),
                    _ => application.lookup(to),
                };
                let Some(to) = to else { return true };
                if is_argument && !application.has_written {
                    self.graph.overwrite(&mut self.at, to, None, when);
                }
                if !context.tracks_text {
                    return true;
                }
                let mut text = self.graph.values.terms.constant(64, 0);
                for pointer in
                    from.iter().flat_map(|&arguments| self.pointers(invocation, arguments)).collect::<Vec<_>>()
                {
                    let part = self.graph.text(&application.before, pointer, 0);
                    text = self.graph.mix_texts(text, part);
                }
                self.graph.set_text(&mut self.at, to, 0, text, when);
            }
            Effect::Formats(index) => self.print(invocation, *index, when),
            Effect::CallsBack => self.run_unknown_code(when),
        }
        true
    }

    fn print(&mut self, invocation: &Invocation, index: u32, when: Term) {
        let Some(format) = self.pointers(invocation, Arguments::One(index)).pop() else { return };
        self.access(format, when);
        for (index, conversion) in (index + 1..).zip(self.conversions(format).unwrap_or_default()) {
            match (conversion, self.pointers(invocation, Arguments::One(index)).pop()) {
                // A null string is printed as "(null)" by the common libraries, so it is no access.
                (b's' | b'S', Some(string)) => self.emit_use_when(string, Use::Passed, when),
                (b'n', Some(count)) => self.graph.overwrite(&mut self.at, count, None, when),
                _ => {}
            }
        }
    }
}

fn ensures_natural(statement: &Statement) -> bool {
    statement.when == Condition::True
        && statement.effect == Effect::Ensures(Condition::Compare(Relation::Ge, Expr::Result, Expr::Number(0)))
}

impl Application<'_, '_> {
    fn lookup(&self, expr: &Expr) -> Option<Term> {
        match expr {
            Expr::Argument(index) => self.invocation.argument(*index),
            Expr::Result => Some(self.result),
            _ => None,
        }
    }
}
