//! Bytes behind the end of a string that were never set, and are written out with it:
//!
//! ```c
//! char label[16];
//! strcpy(label, "note");
//! write(fd, label, sizeof label);     // Eleven bytes of whatever the stack held.
//! ```

use super::access::{Access, Pointee};
use super::{Checker, Overrun, SizeDoubt, root_of};
use crate::graph::sizes::Call;
use crate::memory::State;
use crate::value::guard::Guard;
use crate::value::{Provenance, Trail, flag, through};
use catapult_solver::Term;
use catapult_spec::Use;

/// A string that a call has put at the start of an object.
pub(super) struct CopiedText {
    base: Term,
    length: Term,
    guard: Guard,
    /// The memory before the call, and the length of its journal afterwards.
    before: State,
    since: usize,
}

impl Checker<'_, '_> {
    pub(super) fn note_copied_text(&mut self, call: &Call, before: &State, pointer: Term, length: Term) {
        if let (base, Some(0)) = root_of(self.terms(), pointer) {
            let (guard, before, since) = (call.spot.guard, before.clone(), call.changes.end);
            self.copied_texts.push(CopiedText { base, length, guard, before, since });
        }
    }

    /// Checks an access that writes a fixed number of bytes out.
    pub(super) fn check_sent(&mut self, access: &Access, at: Pointee) -> Option<()> {
        let is_latest = |text: &&CopiedText| text.base == at.base && self.graph.leads_to(text.guard, access.spot.guard);
        let text = self.copied_texts.iter().rev().find(is_latest)?;
        let object = self.graph.memory.find(at.base)?;
        let is_private = self.graph.memory.get(object).shared_since.is_none();
        (is_private && !self.has_changed(at.base, text.since..self.journal)).then_some(())?;
        let (graph, length) = (&mut *self.graph, text.length);
        let [offset, bytes] = [at.offset, access.bytes?].map(|term| graph.values.terms.as_signed(term));
        let last = offset?.checked_add(bytes.filter(|&bytes| bytes > 0)? - 1)?;
        let byte = graph.memory.read(&mut graph.values, &text.before, object, last, 1);
        (graph.values.provenance(byte) == Some(Provenance::Uninit)).then_some(())?;

        let (length, last) = (self.with_lengths(length), self.number(last));
        let is_short = self.terms().ult(length, last);
        let origin = Trail::from(self.graph.values.trail(byte));
        // A value of its own, since other uses of the byte do not depend on the length.
        let value = self.graph.values.fresh(8, Provenance::Uninit, flag::UNINIT | flag::HIDDEN, origin.clone());
        let overrun = Overrun {
            granted: is_short,
            chosen: self.all([access.when, at.when]),
            doubt: (is_short != Term::TRUE).then_some(SizeDoubt::MaybeLongEnough),
            place: through(self.graph.frame(access.spot.inst), &access.inner),
            subject: access.subject,
            origin,
            input: Trail::new(),
            extent: None,
        };
        self.report_value(value, access.spot, Use::ReadPointee, overrun);
        Some(())
    }
}
