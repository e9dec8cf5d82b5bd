//! Taking up what the summaries of callees say of sizes.

use super::access::{Access, Bounds, Pointee};
use super::export::{LARGEST_TERM, Open};
use super::strings::Before;
use super::{Block, Checker, Spot, root_of};
use crate::effects::sizes::{Counter, Incoming, Input, OpenAccess, Sizes, Target, Text};
use crate::event::Subject;
use crate::graph::sizes::Call;
use crate::value::{Provenance, Values, flag, through};
use catapult_solver::Term;

impl Checker<'_, '_> {
    pub(super) fn check_sites(&mut self, call: &Call) {
        let first = self.graph.sites.partition_point(|site| site.moment < call.spot.moment);
        for site in first..self.graph.sites.len() {
            if self.graph.sites[site].inst != call.spot.inst || self.graph.sites[site].moment > call.spot.moment + 1 {
                break;
            }
            self.check_site(call, site as u32);
        }
    }

    fn check_site(&mut self, call: &Call, site: u32) {
        let effects = self.graph.sites[site as usize].effects.clone();
        let (sizes, spot) = (&effects.sizes, Spot { guard: self.graph.sites[site as usize].guard, ..call.spot });
        for variable in
            effects.values.variables().iter().filter(|_| !self.outside.buffers.is_empty()).collect::<Vec<_>>()
        {
            let imported = |term| self.graph.sites[site as usize].imported(term);
            if let Provenance::Input { base, offset } = variable.provenance
                && let (Some(base), Some(value)) = (imported(base), imported(variable.term))
                && offset < crate::memory::ghost::DATA_END
            {
                let pointer = self.graph.advance(base, offset);
                self.note_load(pointer, value);
            }
        }
        let (frame, mut is_prepared) = (self.graph.frame(spot.inst), false);
        for access in &sizes.accesses {
            if self.is_of_interest(call, site, &effects.values, access) {
                self.prepare(call, site, sizes, &mut is_prepared);
                self.check_callees(call, site, &effects.values, access);
            }
        }
        for (block, trail) in sizes.blocks.iter().chain(&sizes.requests) {
            let base = match block.base {
                Term::FALSE => {
                    Some(self.graph.values.fresh(self.pointer_bits, Provenance::Hidden, 0, through(frame, trail)))
                }
                base => self.graph.sites[site as usize].imported(base),
            };
            let Some(base) = base else { continue };
            self.prepare(call, site, sizes, &mut is_prepared);
            let factors = block.factors.map(|factor| self.graph.import(site, factor));
            let when = block.when.map(|when| self.graph.import(site, when));
            let completes =
                if block.base == Term::FALSE { Term::TRUE } else { self.graph.sites[site as usize].completes };
            let when = when.map(|when| self.graph.values.terms.and(when, completes));
            self.add_block(spot, Block { base, factors, when }, trail, Subject::Unnamed);
        }
        let from_here = |input: &Input| Input { trail: through(frame, &input.trail), ..input.clone() };
        for (number, input) in &sizes.numbers {
            let number = self.graph.sites[site as usize].imported(*number);
            self.outside.numbers.extend(number.map(|number| (number, from_here(input))));
        }
        for (pointer, bytes, input) in &sizes.buffers {
            let pointer = self.graph.import(site, *pointer);
            self.receive(pointer, *bytes, from_here(input), call.made.start);
        }
    }

    /// Most accesses go through pointers to objects that the caller knows no more of.
    fn is_of_interest(&mut self, call: &Call, site: u32, theirs: &Values, access: &OpenAccess) -> bool {
        let Target::Pointer(pointer) = access.target else { return true };
        if matches!(theirs.provenance(pointer), Some(Provenance::Param(index)) if !call.arrays_of(index).is_empty()) {
            return true;
        }
        let pointer = self.graph.import(site, pointer);
        let base = root_of(self.terms(), pointer).0;
        let has_room = self.open.as_ref().is_some_and(Open::has_room);
        let is_plain = self.graph.values.terms.size(self.graph.control(call.spot.guard)) <= LARGEST_TERM;
        match self.graph.values.variable(base) {
            Some(_) => self.size_of(base).is_some() || has_room && is_plain && self.is_input(base),
            None => self.graph.values.has(base, flag::POINTER),
        }
    }

    /// Gives the callee's counters and lengths their meanings here.
    fn prepare(&mut self, call: &Call, site: u32, sizes: &Sizes, is_prepared: &mut bool) {
        if std::mem::replace(is_prepared, true) {
            return;
        }
        for counter in &sizes.counters {
            let [value, earlier] = [counter.value, counter.earlier].map(|term| self.graph.import(site, term));
            self.counters.insert(value, Counter { value, earlier, ..*counter });
        }
        for &Incoming { string, length } in &sizes.strings {
            let [pointer, length] = [string.pointer, length].map(|term| self.graph.import(site, term));
            let state = self.graph.sites[site as usize].before.clone();
            let before = Before { spot: call.spot, state: &state, journal: call.changes.start };
            self.measure(before, Text { pointer, ..string }, length);
        }
    }

    fn check_callees(&mut self, call: &Call, site: u32, theirs: &Values, open: &OpenAccess) {
        let when = self.graph.import(site, open.when);
        if when == Term::FALSE {
            return;
        }
        let (offset, bytes) =
            (self.graph.import(site, open.offset), open.bytes.map(|bytes| self.graph.import(site, bytes)));
        let spot = Spot { guard: self.graph.sites[site as usize].guard, ..call.spot };
        let (inner, subject) = (open.trail.clone(), open.subject);
        let mut access = Access { spot, pointer: Term::FALSE, bytes, when, inner, subject, purpose: open.purpose };
        match open.target {
            Target::Pointer(pointer) => {
                let base = self.graph.import(site, pointer);
                access.pointer = self.terms().offset(base, offset);
                let arrays = match theirs.provenance(pointer) {
                    Some(Provenance::Param(index)) => call.arrays_of(index),
                    _ => &[],
                };
                self.check(&access, arrays);
            }
            Target::Sized(size) => {
                let (size, at) =
                    (self.graph.import(site, size), Pointee { base: Term::FALSE, offset, when: Term::TRUE });
                self.check_within(&access, Bounds { at, size, may_be_longer: false });
            }
        }
    }
}
