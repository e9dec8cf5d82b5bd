//! The members of optionals: a value, and after it a flag. They keep their layout, and most of their code. A member
//! that has none, as after `extern template`, does what its verb says.

use super::state;
use crate::calls::invocation::{CallEnd, Invocation};
use crate::calls::known;
use crate::effects::swallower::Cause;
use crate::eval::Evaluator;
use crate::event::Role;
use crate::program::containers::MemberRole;
use catapult_ir::{Author, Function, Op, Param, Type};
use catapult_solver::Term;
use catapult_spec::{Verb, family};

#[derive(Clone, Copy)]
struct Optional {
    address: Term,
    value_bytes: u32,
}

/// `None` if the member's own code has to do it all, or if it is unknown code.
pub(super) fn apply(
    eval: &mut Evaluator,
    invocation: &Invocation,
    function: &Function,
    role: MemberRole,
    address: Term,
) -> Option<CallEnd> {
    let this = Optional { address, value_bytes: Some(function.type_argument_bytes[0]).filter(|&bytes| bytes > 0)? };
    let has_result = invocation.result != Type::Void && eval.width(invocation.result) <= 64;
    let result = match role {
        MemberRole::Listed(Verb::NeedsValue) if has_result => {
            this.note_needed(eval);
            return Some(this.give_value(eval));
        }
        MemberRole::Listed(Verb::ChecksValue) if has_result => {
            // The exception is a way to test, unless the call can do nothing else and nobody here expects it.
            if this.has_value(eval) == Term::FALSE && !is_in_try(eval) {
                this.note_needed(eval);
            }
            return function.body.is_none().then(|| this.give_value(eval));
        }
        MemberRole::Listed(Verb::TestsValue) if has_result => this.test(eval),
        MemberRole::Listed(Verb::Clears) => {
            let end = known::apply_callee(eval, invocation).unwrap_or(CallEnd::Returns(None));
            // The library clears the flag only if it is set, which would leave it a choice.
            this.set_flag(eval, false);
            return Some(end);
        }
        _ if function.body.is_some() => return None,
        _ => apply_without_code(eval, invocation, function, role, this)?,
    };
    Some(CallEnd::Returns(Some(result)))
}

fn apply_without_code(
    eval: &mut Evaluator,
    invocation: &Invocation,
    function: &Function,
    role: MemberRole,
    this: Optional,
) -> Option<Term> {
    let all = function.params.iter().zip(invocation.arguments.iter().copied());
    let arguments: Vec<(&Param, Term)> = all.skip(invocation.hidden + 1).collect();
    match (role, &arguments[..]) {
        // A tag that is passed by value leaves no argument.
        (_, _) if eval.graph.context.program.symbol(invocation.callee?).name.contains("in_place") => return None,
        (MemberRole::Constructor | MemberRole::Listed(Verb::Assigns), []) => this.set_flag(eval, false),
        (MemberRole::Constructor | MemberRole::Listed(Verb::Assigns), &[(param, from)]) if param.nonnull => {
            this.assign(eval, &function.params[invocation.hidden], param, from)?;
        }
        (MemberRole::Listed(Verb::Inserts), []) => {
            eval.graph.overwrite(&mut eval.at, this.address, Some(this.value_bytes.into()), Term::TRUE);
            this.set_flag(eval, true);
        }
        (MemberRole::Listed(Verb::Lends), []) => {
            let (has_value, zero) = (this.has_value(eval), state::number(eval, 0));
            let null = eval.graph.values.mark(zero, eval.here());
            return Some(eval.graph.values.terms.ite(has_value, this.address, null));
        }
        (MemberRole::Listed(Verb::GivesValueOr), &[(param, other)])
            if param.pointee_is_scalar && param.pointee_bytes == this.value_bytes && invocation.hidden == 0 =>
        {
            let [own, other] = [this.address, other].map(|from| eval.graph.load(&eval.at, from, 0, this.value_bytes));
            let has_value = this.has_value(eval);
            return Some(eval.graph.values.terms.ite(has_value, own, other));
        }
        _ => return None,
    }
    Some(this.address)
}

/// Whether a handler of this function may catch what the current call throws.
fn is_in_try(eval: &Evaluator) -> bool {
    let Op::AfterCall { unwind, .. } = *eval.body.terminator(eval.block) else { return false };
    eval.body.insts_of(unwind).iter().any(|inst| matches!(&inst.op, Op::LandingPad { catches } if !catches.is_empty()))
}

impl Optional {
    fn flag(self, eval: &mut Evaluator) -> Term {
        eval.graph.load(&eval.at, self.address, self.value_bytes.into(), 1)
    }

    fn set_flag(self, eval: &mut Evaluator, has_value: bool) {
        let flag = eval.graph.values.terms.constant(8, has_value.into());
        let flag = if has_value { flag } else { eval.graph.values.mark(flag, eval.here()) };
        eval.graph.store(&mut eval.at, self.address, self.value_bytes.into(), flag, Term::TRUE);
    }

    fn has_value(self, eval: &mut Evaluator) -> Term {
        let flag = self.flag(eval);
        let is_empty = eval.graph.values.terms.is_zero(flag);
        eval.graph.values.terms.not(is_empty)
    }

    fn note_needed(self, eval: &mut Evaluator) {
        let flag = self.flag(eval);
        state::emit_about(eval, self.address, flag, Role::Used, family::OPTIONAL);
    }

    /// What is read from an empty one is no further defect.
    fn give_value(self, eval: &mut Evaluator) -> CallEnd {
        let has_value = self.has_value(eval);
        if eval.assume(has_value) { CallEnd::Returns(Some(self.address)) } else { CallEnd::Stops }
    }

    fn test(self, eval: &mut Evaluator) -> Term {
        let flag = self.flag(eval);
        let is_empty = eval.graph.values.terms.is_zero(flag);
        if !eval.function.is_system && eval.current().author == Author::User {
            eval.emit(flag, Role::Tested, is_empty);
        }
        eval.graph.values.terms.not(is_empty)
    }

    /// From the tag for no value, another of its type, or a value. `None` for a conversion.
    fn assign(self, eval: &mut Evaluator, own: &Param, param: &Param, from: Term) -> Option<()> {
        let name = param.declared.record.rsplit("::").next()?.to_lowercase();
        if ["nullopt_t", "none_t", "none"].contains(&name.as_str()) {
            self.set_flag(eval, false);
            return Some(());
        }
        let is_optional = param.declared.record == own.declared.record;
        (param.pointee_bytes == if is_optional { own.pointee_bytes } else { self.value_bytes }).then_some(())?;
        eval.graph.copy(&mut eval.at, self.address, from, Some(self.value_bytes.into()), Term::TRUE);
        if is_optional {
            let flag = Optional { address: from, ..self }.flag(eval);
            eval.graph.store(&mut eval.at, self.address, self.value_bytes.into(), flag, Term::TRUE);
        } else {
            self.set_flag(eval, true);
        }
        // An object's own copy constructor may count or take what it holds.
        for target in eval.graph.targets(eval.at.guard, from).into_iter().filter(|_| !param.pointee_is_scalar) {
            eval.graph.escape_contents(eval.at.guard, target.object, target.when, Cause::Kept);
        }
        Some(())
    }
}
