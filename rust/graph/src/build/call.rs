//! Calls: finding the callees, and what all calls have in common.

use super::Builder;
use crate::graph::Point;
use crate::layout::terminator;
use crate::{Provenance, Role, Side, flag};
use catapult_ir::{Call, EntityId, Function, Op, Operand, ParamRole, Type};
use catapult_solver::Term;
use catapult_spec::{CallPlace, Effect, Use};
use smallvec::SmallVec;

/// How many strings of an array such as `argv` are followed.
const MOST_ELEMENTS: u32 = 8;

/// A call to one function, or to one that we do not know.
pub(super) struct Invocation<'a> {
    pub call: &'a Call,
    pub callee: Option<EntityId>,
    /// What the caller's own declaration says, which may be more than the definition does.
    pub declared: Option<&'a Function>,
    pub arguments: Vec<Term>,
    /// How many hidden arguments come before those that specs count.
    pub hidden: usize,
    pub result: Type,
}

impl Invocation<'_> {
    /// An argument, counted as specs do.
    pub fn argument(&self, index: u32) -> Option<Term> {
        self.arguments.get(self.hidden + index as usize).copied()
    }

    pub fn count(&self) -> u32 {
        (self.arguments.len() - self.hidden) as u32
    }
}

/// How a call ends on the path that it was made on.
pub(super) enum Outcome {
    Returns(Option<Term>),
    Stops,
}

/// How a call ends on every path, beyond what `noreturn` has told the compiler.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Ending {
    Returns,
    MayThrow,
    Aborts,
}

fn hidden_arguments(function: Option<&Function>) -> usize {
    usize::from(
        function.and_then(|function| function.params.first()).is_some_and(|param| param.role == ParamRole::ReturnSlot),
    )
}

impl<'a> Builder<'a, '_> {
    pub(super) fn run_call(&mut self, call: &'a Call) -> bool {
        let arguments: Vec<Term> = call.args.iter().map(|argument| self.pinned_value(argument.value)).collect();
        let callees = self.callees(call);
        let conditions: SmallVec<[Term; 2]> = callees.iter().map(|callee| callee.0).collect();
        let start = self.at.clone();
        let guards = match callees.len() {
            1 => SmallVec::from_slice(&[start.guard]),
            _ => self.graph.guards.fork(&mut self.graph.values.terms, start.guard, &conditions),
        };
        let mut returned: SmallVec<[(Point, Option<Term>); 1]> = SmallVec::new();
        for (guard, (_, callee)) in guards.into_iter().zip(callees) {
            self.at = Point { guard, state: start.state.clone() };
            if let Outcome::Returns(value) = self.invoke(call, callee, arguments.clone()) {
                returned.push((self.at.clone(), value));
            }
        }
        self.propagate_exceptions();
        if returned.is_empty() {
            return false;
        }
        let points: SmallVec<[&Point; 2]> = returned.iter().map(|path| &path.0).collect();
        let (point, choice) = self.graph.join(&points);
        self.at = point;
        self.registers[self.inst as usize] = self.graph.select(&choice, returned.iter().map(|path| path.1));
        true
    }

    fn propagate_exceptions(&mut self) {
        if self.thrown.is_empty() {
            return;
        }
        let rest = &self.body.insts[self.inst as usize + 1..self.body.blocks[self.block as usize].end as usize];
        let is_last_call = !rest.iter().any(|inst| matches!(inst.op, Op::Call(_)));
        for point in std::mem::take(&mut self.thrown) {
            match terminator(self.body, self.block) {
                Op::AfterCall { unwind, .. } if is_last_call => {
                    self.at = point;
                    self.go_to(unwind.0);
                }
                _ => self.depart(point, None, true),
            }
        }
    }

    pub(super) fn direct_callee(&self, call: &Call) -> Option<EntityId> {
        let Operand::Address { symbol, offset: 0 } = call.callee else { return None };
        Some(self.graph.context.program.resolve(self.unit, symbol))
            .filter(|&id| self.graph.context.function(id).is_some())
    }

    pub(super) fn ending(&mut self, call: &Call) -> Ending {
        let Some(callee) = self.direct_callee(call) else { return Ending::Returns };
        if let Some(model) = self.graph.context.model(callee, call.args.len()) {
            let throws = model.statements.iter().any(|step| matches!(step.effect, Effect::Throws(_)));
            return if throws && !self.function.is_system { Ending::MayThrow } else { Ending::Returns };
        }
        match self.oracle.effects(callee, &[]) {
            Some((_, effects)) if effects.throws != Term::FALSE => Ending::MayThrow,
            Some((_, effects)) if effects.returns == Term::FALSE => Ending::Aborts,
            None if self.graph.context.has_no_return(callee) => Ending::Aborts,
            _ => Ending::Returns,
        }
    }

    /// The function at this address, if it is one.
    pub(super) fn function_at(&self, address: Term) -> Option<EntityId> {
        let Provenance::Global(key) = self.graph.values.provenance(address)? else { return None };
        self.graph.context.program.find(key).filter(|&id| self.graph.context.function(id).is_some())
    }

    /// The possible callees with their conditions, which cover every case. `None` is any unknown one.
    fn callees(&mut self, call: &Call) -> SmallVec<[(Term, Option<EntityId>); 1]> {
        if matches!(call.callee, Operand::Address { .. } | Operand::Unknown(_)) {
            return SmallVec::from_buf([(Term::TRUE, self.direct_callee(call))]);
        }
        let pointer = self.dereference(call.callee, Use::Callee);
        let mut callees = SmallVec::<[(Term, Option<EntityId>); 1]>::new();
        let mut rest = Term::TRUE;
        let mut has_unknown = false;
        let targets = self.graph.targets(self.at.guard, pointer);
        for target in &targets {
            let base = self.graph.memory.get(target.object).base;
            match self.function_at(base) {
                Some(callee) => callees.push((target.when, Some(callee))),
                None => {
                    self.dispatch.extend((targets.len() == 1).then_some(base));
                    has_unknown = true;
                }
            }
        }
        let installed = self.graph.context.installed_callee(self.graph.function, call.callee);
        if callees.is_empty() && installed.is_some() {
            return SmallVec::from_buf([(Term::TRUE, installed)]);
        }
        let overrides = call.method.as_ref().map_or(&[][..], |method| self.graph.context.overrides(method));
        if callees.is_empty() && !overrides.is_empty() {
            has_unknown = false;
            let mut left = Term::TRUE;
            for &callee in overrides {
                let chosen = self.graph.values.hidden(1);
                let terms = &mut self.graph.values.terms;
                callees.push((terms.and(left, chosen), Some(callee)));
                let passed = terms.not(chosen);
                left = terms.and(left, passed);
            }
        }
        let last = if has_unknown { None } else { callees.pop().and_then(|callee| callee.1) };
        for &(condition, _) in &callees {
            let other = self.graph.values.terms.not(condition);
            rest = self.graph.values.terms.and(rest, other);
        }
        callees.push((rest, last));
        callees
    }

    fn invoke(&mut self, call: &'a Call, callee: Option<EntityId>, arguments: Vec<Term>) -> Outcome {
        let context = self.graph.context;
        let own_declaration = match call.callee {
            Operand::Address { symbol, .. } => {
                match &context.program.units[self.unit as usize].symbols[symbol.0 as usize].kind {
                    catapult_ir::SymbolKind::Function(function) => Some(function),
                    _ => None,
                }
            }
            _ => None,
        };
        let declared = own_declaration.or(callee.and_then(|callee| context.function(callee)));
        let hidden = hidden_arguments(declared).min(arguments.len());
        let result = self.body.insts[self.inst as usize].ty;
        let invocation = Invocation { call, callee, declared, arguments, hidden, result };
        let model = callee.and_then(|callee| context.model(callee, invocation.count() as usize));
        // Copying or filling nothing through a null pointer is harmless in practice.
        if let Some(length) = model.and_then(|model| self.bytes_moved(&invocation, model)) {
            let is_empty = self.graph.values.terms.is_zero(length);
            let moves = self.graph.values.terms.not(is_empty);
            self.only_when = if self.function.is_system || is_empty == Term::TRUE { moves } else { Term::TRUE };
        }
        self.note_arguments(&invocation);
        let watched = callee.map(|callee| context.watched(callee)).unwrap_or_default();
        for &(function, place, text) in watched.iter().filter(|watch| watch.2 != Some(Side::After)) {
            for value in self.values_at(&invocation, place, None) {
                let value = if text.is_some() { self.graph.text(&self.at, value, 0) } else { value };
                self.emit(value, Role::Call { function, place, text }, Term::TRUE);
            }
        }

        let has_attributes = declared.is_some_and(|function| !function.ownership.is_empty());
        let outcome = match model {
            Some(model) => self.apply_model(&invocation, model),
            None if has_attributes => self.apply_unknown(&invocation),
            None => self
                .apply_container(&invocation)
                .or_else(|| self.apply_callee(&invocation))
                .unwrap_or_else(|| self.apply_unknown(&invocation)),
        };
        self.only_when = Term::TRUE;
        self.start_list(&invocation);
        let Outcome::Returns(value) = outcome else { return outcome };
        if declared.is_some_and(|function| function.never_returns) {
            return Outcome::Stops;
        }
        let width = self.width(result);
        let mut value = value.filter(|_| result != Type::Void).map(|value| self.resize(value, width, false));
        if call.returns_twice {
            // The second return would need the state at the jump, so only the first is followed.
            value = value.map(|_| self.graph.values.terms.constant(width.min(64), 0));
        }
        if let Some(pointer) = value.filter(|_| declared.is_some_and(|function| function.returns_nonnull)) {
            let is_null = self.graph.values.terms.is_zero(pointer);
            let is_valid = self.graph.values.terms.not(is_null);
            if !self.assume(is_valid) {
                return Outcome::Stops;
            }
        }
        if width <= 64 && watched.iter().any(|watch| watch.1 == CallPlace::Result && watch.2.is_none()) {
            value = value.map(|value| self.graph.values.mark(value, self.here()));
        }
        self.moment += 1;
        for (function, place, text) in watched {
            if text == Some(Side::After) || place == CallPlace::Result {
                for mut value in self.values_at(&invocation, place, value) {
                    if text.is_some() {
                        let pointer = value;
                        value = self.graph.values.fresh(64, Provenance::External, flag::STATE, self.here());
                        self.graph.set_text(&mut self.at, pointer, 0, value, Term::TRUE);
                    }
                    self.emit(value, Role::Call { function, place, text }, Term::TRUE);
                }
            }
        }
        Outcome::Returns(value)
    }

    fn values_at(&mut self, invocation: &Invocation, place: CallPlace, result: Option<Term>) -> SmallVec<[Term; 2]> {
        match place {
            CallPlace::Result => result.into_iter().collect(),
            CallPlace::Argument(index) => invocation.argument(index).into_iter().collect(),
            CallPlace::Pointee(index) => self.pointees(invocation, index, 1),
            CallPlace::Elements(index) => self.pointees(invocation, index, MOST_ELEMENTS),
            CallPlace::ArgumentsFrom(first) => {
                (first..invocation.count()).filter_map(|index| invocation.argument(index)).collect()
            }
        }
    }

    /// The first pointers in the array that an argument points to, up to one that is null or not set.
    pub(super) fn pointees(&mut self, invocation: &Invocation, index: u32, most: u32) -> SmallVec<[Term; 2]> {
        let bytes = self.pointer_bits / 8;
        let array = invocation.argument(index).filter(|&array| self.graph.values.terms.width(array) == 8 * bytes);
        let element = |position| {
            let pointer = self.graph.load(&self.at, array?, i64::from(position * bytes), bytes);
            let values = &self.graph.values;
            let is_end =
                values.terms.as_const(pointer).is_some() || values.provenance(pointer) == Some(Provenance::Uninit);
            (!is_end).then_some(pointer)
        };
        (0..most).map_while(element).collect()
    }

    fn note_arguments(&mut self, invocation: &Invocation) {
        for (index, (argument, &value)) in invocation.call.args.iter().zip(&invocation.arguments).enumerate() {
            let param = invocation.declared.and_then(|function| function.params.get(index));
            if argument.is_scalar {
                self.emit_use(value, Use::Argument);
            }
            let is_virtual_receiver = invocation.call.method.is_some() && index == 0;
            match param.map_or(ParamRole::Plain, |param| param.role) {
                ParamRole::This | ParamRole::ByValue => self.emit_use(value, Use::LoadAddress),
                ParamRole::Plain
                    if !is_virtual_receiver && (argument.nonnull || param.is_some_and(|param| param.nonnull)) =>
                {
                    self.emit_use(value, Use::NonnullArgument);
                }
                _ => {}
            }
        }
    }

    /// Leaves by an exception of this type when `condition` holds. False if it always does.
    #[must_use]
    pub(super) fn throw(&mut self, condition: Term, type_info: Option<Term>) -> bool {
        let (guards, terms) = (&mut self.graph.guards, &mut self.graph.values.terms);
        let (throwing, going_on) = match guards.decide(terms, self.at.guard, condition) {
            Some(false) => return true,
            Some(true) => (self.at.guard, None),
            None => {
                let arms = [condition, terms.not(condition)];
                let guards = guards.fork(terms, self.at.guard, &arms);
                (guards[0], Some(guards[1]))
            }
        };
        let mut point = Point { guard: throwing, state: self.at.state.clone() };
        if let Some(type_info) = type_info {
            self.graph.store(&mut point, self.exception, 0, type_info, Term::TRUE);
        }
        self.thrown.push(point);
        self.at.guard = going_on.unwrap_or(self.at.guard);
        going_on.is_some()
    }

    /// Names a call by its callee and arguments, so that a repeat is presumed to give the same.
    pub(super) fn signature(&mut self, invocation: &Invocation) -> Option<u32> {
        let mut path = self.graph.memory.extend_path(0, i64::from(invocation.callee?.0));
        for &argument in &invocation.arguments {
            let step = self.graph.memory.path_of(self.graph.values.terms.unmarked(argument));
            path = self.graph.memory.extend_path(path, i64::from(step));
        }
        Some(path)
    }
}
