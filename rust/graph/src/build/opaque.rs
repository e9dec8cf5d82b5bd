//! Calls to functions of which only the declaration is known.

use super::Builder;
use super::call::{Invocation, Outcome};
use crate::layout::terminator;
use crate::{Provenance, Role, Test, Trail, flag};
use catapult_ir::{Op, Operand, Ownership, Param, ParamRole, Type};
use catapult_solver::{Node, Term};
use catapult_spec::{Contents, Use};

/// What `ownership_*` attributes mean when they name a family that no rule knows.
const DEFAULT_FAMILY: &str = "malloc";
/// How far back the test that leads to a block is looked for.
const RECENT_TESTS: usize = 32;

impl Builder<'_, '_> {
    pub(super) fn apply_unknown(&mut self, invocation: &Invocation) -> Outcome {
        let declared = invocation.declared;
        let params = declared.map_or(&[][..], |function| &function.params);
        let ownership = declared.map_or(&[][..], |function| &function.ownership);
        let is_pure = declared.is_some_and(|function| function.is_pure);
        let fixed = if declared.is_some_and(|function| function.is_variadic) { params.len() } else { usize::MAX };
        self.note_read_pointees(invocation);
        self.fill_return_slot(invocation);
        for (index, &value) in invocation.arguments.iter().enumerate().take(fixed) {
            let taken = ownership.iter().find_map(|attribute| match attribute {
                Ownership::Takes { family, param } if *param as usize == index => Some(family),
                _ => None,
            });
            let is_held = ownership.contains(&Ownership::Holds { param: index as u32 });
            if let Some(family) = taken {
                self.release(value, self.family(family), Term::TRUE);
            } else if self.type_of(invocation.call.args[index].value) == Type::Pointer {
                self.pass_pointer(value, params.get(index).filter(|_| !is_held), is_pure);
                // What only reads its argument may still return it.
                if is_pure && invocation.result == Type::Pointer {
                    self.graph.escape(self.at.guard, value, Term::TRUE);
                }
            } else if !is_pure {
                self.pass_number(value);
            }
        }
        if invocation.arguments.len() > fixed {
            self.pass_variadic(invocation, fixed);
        }
        if !is_pure {
            self.run_unknown_code(Term::TRUE);
        }
        if invocation.callee.is_some_and(|callee| self.graph.context.has_no_return(callee)) {
            self.note_fatal();
            return Outcome::Stops;
        }
        let ends_arm = matches!(self.body.insts[self.inst as usize + 1].op, Op::Jump(_)) && invocation.callee.is_none();
        if (invocation.result == Type::Void || ends_arm && invocation.result != Type::Pointer)
            && !self.handler_returns(invocation)
        {
            return Outcome::Stops;
        }
        if invocation.result == Type::Void {
            return Outcome::Returns(None);
        }
        let width = self.width(invocation.result);
        let family = ownership.iter().find_map(|attribute| match attribute {
            Ownership::Returns { family } => Some(self.family(family)),
            _ => None,
        });
        let reads_only = |param: &Param| param.reads_only || param.ty != Type::Pointer;
        let is_query = is_pure || params.iter().all(reads_only) && params.iter().any(|param| param.reads_only);
        Outcome::Returns(Some(match family {
            Some(family) if width <= 64 => {
                let never_fails = declared.is_some_and(|function| function.returns_nonnull);
                let resource = self.new_resource(width, Contents::Filled, never_fails);
                self.emit(resource, Role::Acquired(family), Term::TRUE);
                resource
            }
            // Its memory is its own, but nothing says that it can fail or must be released.
            None if declared.is_some_and(|function| function.returns_fresh) && invocation.result == Type::Pointer => {
                let result = self.external(invocation, width, flag::STATE, false);
                self.graph.escape(self.at.guard, result, Term::TRUE);
                result
            }
            _ => self.external(invocation, width, flag::STATE, is_query),
        }))
    }

    fn family(&self, family: &str) -> crate::Name {
        let context = self.graph.context;
        context.family(if context.is_family(family) { family } else { DEFAULT_FAMILY })
    }

    /// The unknown result of a call. That of a `query` is presumed to be what an equal call gave.
    pub(super) fn external(&mut self, invocation: &Invocation, width: u32, flags: u8, is_query: bool) -> Term {
        let provenance = if flags == 0 { Provenance::Outcome } else { Provenance::External };
        match is_query.then(|| self.signature(invocation)).flatten().filter(|_| width <= 64) {
            Some(path) => self.graph.memory.renew(&mut self.graph.values, path, width, provenance, flags),
            None => {
                self.graph.values.wide(width, &mut |values, width| values.fresh(width, provenance, flags, Trail::new()))
            }
        }
    }

    pub(super) fn pass_number(&mut self, value: Term) {
        if self.addresses.contains(&value) || self.graph.values.has(value, flag::POINTER) {
            self.graph.share(value);
        }
        self.graph.escape(self.at.guard, value, Term::TRUE);
    }

    pub(super) fn pass_pointer(&mut self, pointer: Term, param: Option<&Param>, is_pure: bool) {
        let guard = self.at.guard;
        self.emit_use(pointer, Use::Passed);
        match param {
            _ if is_pure || param.is_some_and(|param| param.role == ParamRole::ReturnSlot) => {}
            // The pointers in constant data are not constant themselves.
            Some(param) if param.role == ParamRole::ByValue || param.reads_only && param.role == ParamRole::Plain => {
                for target in self.graph.targets(guard, pointer) {
                    self.graph.lend(guard, target.object, target.when);
                    self.graph.memory.share_contents(&self.graph.values, target.object);
                }
            }
            _ => self.graph.hand_over(guard, pointer, Term::TRUE),
        }
    }

    /// A struct that is returned through a hidden pointer is set, though we do not know to what.
    pub(super) fn fill_return_slot(&mut self, invocation: &Invocation) {
        if let Some(param) =
            invocation.declared.and_then(|function| function.params.first()).filter(|_| invocation.hidden > 0)
        {
            let bytes = (param.pointee_bytes > 0).then_some(i64::from(param.pointee_bytes));
            self.graph.overwrite(&mut self.at, invocation.arguments[0], bytes, Term::TRUE);
        }
    }

    pub(super) fn note_read_pointees(&mut self, invocation: &Invocation) {
        let params = invocation.declared.map_or(&[][..], |function| &function.params);
        for (param, &pointer) in params.iter().zip(&invocation.arguments) {
            let is_read = param.reads_only && param.pointee_is_scalar && param.role == ParamRole::Plain;
            // With a length beside it, the call may read nothing at all.
            let has_length =
                || params.iter().any(|other| other.is_unsigned && other.ty == Type::Int { bits: self.pointer_bits });
            if is_read
                && self.graph.context.watches(Use::ReadPointee)
                && !has_length()
                && self.graph.values.terms.width(pointer) == self.pointer_bits
            {
                let data = self.graph.load(&self.at, pointer, 0, param.pointee_bytes.clamp(1, 8));
                self.emit_use(data, Use::ReadPointee);
            }
        }
    }

    /// A procedure that we cannot see, called on the failure of a test, may be a fatal handler that
    /// lacks `noreturn`. False if the path ends.
    fn handler_returns(&mut self, invocation: &Invocation) -> bool {
        let is_indirect = matches!(invocation.call.callee, Operand::Inst(_) | Operand::Param(_));
        if is_indirect && invocation.result == Type::Void && self.is_lone_call_of_check() {
            return self.doubt_return();
        }
        let values = &self.graph.values;
        let Some(test) = self.graph.guards.last_tests(self.at.guard).next() else { return true };
        let has_body = invocation
            .callee
            .and_then(|callee| self.graph.context.function(callee))
            .is_some_and(|function| function.body.is_some());
        let is_null_test = matches!(values.terms.node(test), Node::Compare(catapult_solver::Comparison::Eq, left, right)
            if [left, right].iter().any(|&side| values.terms.as_const(side) == Some(0)));
        let may_be_fatal = values.has(test, flag::RESOURCE) || (is_indirect || has_body) && is_null_test;
        !may_be_fatal || self.doubt_return()
    }

    /// Whether the current call is all that an `if` without `else`, or a `default`, does.
    fn is_lone_call_of_check(&self) -> bool {
        let range = self.body.blocks[self.block as usize];
        let insts = &self.body.insts[range.start as usize..range.end as usize];
        let Op::Jump(after) = terminator(self.body, self.block) else { return false };
        let is_check = |test: &Test| match self.body.insts[test.inst as usize].op {
            Op::Branch { then, otherwise, .. } => {
                [[then.0, otherwise.0], [otherwise.0, then.0]].contains(&[self.block, after.0])
            }
            Op::Switch { default, .. } => default.0 == self.block,
            _ => false,
        };
        insts.iter().filter(|inst| matches!(inst.op, Op::Call(_))).count() == 1
            && self.graph.tests.iter().rev().take(RECENT_TESTS).any(is_check)
    }

    /// Marks the paths that need the current call to return, unless all do. False if the path ends.
    pub(super) fn doubt_return(&mut self) -> bool {
        if self.graph.control(self.at.guard) == Term::TRUE {
            return true;
        }
        let returns = self.graph.values.presumed(1, Provenance::HandlerReturns, flag::HIDDEN, Some(Term::FALSE));
        self.assume(returns)
    }
}
