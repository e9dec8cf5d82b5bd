//! Leaving out the way through `xmalloc` and its kin, which the reader knows as allocators.

use super::timeline::{Note, Timeline};
use super::{holder, words};
use crate::outcome::StepKind;
use crate::render::site::Site;
use catapult_ir::{Operand, Type};

/// Tells each acquisition, or its failure, at the outermost of the plain wrappers around it.
pub fn fold(timeline: &mut Timeline) {
    for index in 0..timeline.notes.len() {
        let note = &timeline.notes[index];
        let is_returned = words::resource(note.site()).is_some() && holder::output(note.site()).is_none();
        let acquirer = note.site().callee_name().filter(|_| is_returned);
        let Some(rest) = acquirer.and_then(|name| note.message.strip_prefix(&name.to_string())) else { continue };
        let is_entered_by_other = |level: usize| {
            let mut others = timeline.notes.iter().enumerate().filter(|&(other, _)| other != index);
            others.any(|(_, other)| other.sites.len() > level && other.shared(note) >= level)
        };
        let is_hidden = |&level: &usize| is_wrapped(note.sites[level]) && !is_entered_by_other(level);
        let Some(kept) = (1..note.sites.len()).rev().take_while(is_hidden).last() else { continue };
        if let Some(wrapper) = note.sites[kept - 1].callee_name() {
            timeline.notes[index] =
                Note::new(note.position, &note.sites[..kept], note.kind, format!("{wrapper}{rest}"));
        }
    }
    timeline.notes.dedup_by(|later, first| later.kind == StepKind::Return && later.sites == first.sites);
}

/// Whether the function passes on its own parameters in this call, and returns the result.
fn is_wrapped(call: Site) -> bool {
    let roots = || call.call().into_iter().flat_map(|call| &call.args).flat_map(|arg| call.roots(arg.value));
    let is_computed = |root: Operand| call.body.type_of(root, call.params()) != Type::Pointer;
    let is_param = |root: Operand| matches!(root, Operand::Param(_));
    roots().any(is_param) && roots().all(|root| is_param(root) || is_computed(root)) && call.returns(call.result())
}
