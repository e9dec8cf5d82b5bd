//! Which functions are members of described containers.

use super::Context;
use crate::value::Frame;
use catapult_ir::{EntityId, Op, Operand, ParamRole};
use catapult_spec::{Container, ContainerKind, Verb};

/// A member function whose class says what it does.
#[derive(Clone, Copy)]
pub(crate) struct Member<'a> {
    pub class: &'a str,
    pub kind: ContainerKind,
    pub role: MemberRole,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum MemberRole {
    Constructor,
    Destructor,
    Listed(Verb),
    Unlisted,
}

/// `std::map::find` gives `std::map` and `find`. The type of a conversion may have scopes of its own.
pub(crate) fn split_member(display: &str) -> Option<(&str, &str)> {
    let end = display.find("::operator ").or_else(|| display.rfind("::"))?;
    Some((&display[..end], &display[end + 2..]))
}

impl<'a> Context<'a> {
    /// The user's descriptions win over the built-in ones.
    pub(crate) fn container(&self, class: &str) -> Option<&'a Container> {
        let names = |container: &&Container| container.classes.iter().any(|name| name == class);
        let is_library = ["std::", "folly::"].iter().any(|scope| class.starts_with(scope));
        let standard = || is_library.then(|| Container::standard().iter().find(names)).flatten();
        self.containers.iter().rfind(names).or_else(standard)
    }

    pub(crate) fn member(&self, id: EntityId) -> Option<Member<'a>> {
        let function = self.function(id)?;
        function.params.iter().take(2).find(|param| param.role == ParamRole::This)?;
        let (class, name) = split_member(&self.program.symbol(id).display)?;
        let container = self.container(class)?;
        let is_bare_optional = container.kind == ContainerKind::Optional && function.body.is_none();
        let role = match container.verb(name) {
            // Its own code is needed to lay out the view, if there is any.
            Some(Verb::Views) if function.body.is_some() && function.is_system => return None,
            Some(verb) => MemberRole::Listed(verb),
            None if !container.kind.is_opaque() && !is_bare_optional => return None,
            None if name.starts_with('~') => MemberRole::Destructor,
            None if class.rsplit("::").next() == Some(name) => MemberRole::Constructor,
            None => MemberRole::Unlisted,
        };
        Some(Member { class, kind: container.kind, role })
    }

    fn member_called_at(&self, frame: Frame) -> Option<Member<'a>> {
        let caller = self.program.find(frame.function)?;
        let Op::Call(call) = &self.function(caller)?.body.as_ref()?.insts.get(frame.inst as usize)?.op else {
            return None;
        };
        let Operand::Address { symbol, .. } = call.callee else { return None };
        self.member(self.resolve_in(caller, symbol))
    }

    /// Whether the instruction calls a member of a string, a sequence or a map.
    pub fn calls_container(&self, frame: Frame) -> bool {
        self.member_called_at(frame).is_some_and(|member| member.kind.is_opaque())
    }

    /// Whether the instruction calls a member such as `weak_ptr::lock`.
    pub fn locks_weak_pointer(&self, frame: Frame) -> bool {
        self.member_called_at(frame).is_some_and(|member| member.role == MemberRole::Listed(Verb::MayBeEmpty))
    }

    /// Whether this is library code that no call ever reaches, since a description stands in for it.
    pub fn is_described(&self, id: EntityId) -> bool {
        self.is_system(id) && self.member(id).is_some_and(|member| member.kind.is_opaque())
    }
}
