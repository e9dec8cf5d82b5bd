//! Telling callers of sizes: the accesses that only they can check, and the blocks and the outside input that they get.

use super::access::{Access, Bounds, Pointee};

use super::{Block, Checker, SizeDoubt, Spot, mentions, variables};
use crate::effects::sizes::{Counter, Incoming, Input, OpenAccess, Sizes, Target, Text};
use crate::event::Subject;

use crate::value::{Provenance, Trail, flag, through};
use catapult_solver::Term;

/// The most accesses in one summary, and how many are considered for it.
const MOST_ACCESSES: usize = 6;
const MOST_CANDIDATES: usize = 24;
const MOST_BLOCKS: usize = 4;
const DEEPEST_ACCESS: usize = 6;
/// The exporter puts an unknown in the place of a larger term.
pub(super) const LARGEST_TERM: u32 = 24;
const LARGEST_CONDITION: u32 = 48;

/// The candidates for a summary, in the function's own terms.
#[derive(Default)]
pub(super) struct Open {
    varying: Vec<(Spot, OpenAccess)>,
    /// For each pointer, the farthest access at a constant place that always happens.
    fixed: Vec<(i64, Spot, OpenAccess)>,
}

impl Open {
    pub fn has_room(&self) -> bool {
        self.varying.len() < MOST_CANDIDATES
    }
}

impl Checker<'_, '_> {
    pub(super) fn is_input(&self, variable: Term) -> bool {
        match self.graph.values.provenance(variable) {
            Some(Provenance::Param(_)) => true,
            Some(Provenance::Input { .. }) => !self.graph.values.has(variable, flag::HIDDEN),
            _ => self.strings.incoming.iter().any(|string| string.length == variable),
        }
    }

    /// Keeps an access for the callers, if they decide whether it is inside.
    pub(super) fn leave_open(&mut self, access: &Access, at: Pointee, bounds: Option<Bounds>) {
        let is_repeated =
            self.pass.has_later && access.inner.is_empty() && access.bytes.is_some_and(|bytes| self.is_fixed(bytes));
        if self.open.is_none() || is_repeated || access.inner.len() >= DEEPEST_ACCESS {
            return;
        }
        let target = match bounds {
            Some(bounds) if !bounds.may_be_longer => Target::Sized(bounds.size),
            None if self.is_input(at.base) => Target::Pointer(at.base),
            _ => return,
        };
        let (spot, terms) = (access.spot, &self.graph.values.terms);
        let end = terms.as_signed(at.offset).zip(access.bytes.map_or(Some(0), |bytes| terms.as_signed(bytes)));
        let is_sure = [self.graph.control(spot.guard), access.when, at.when] == [Term::TRUE; 3];
        let is_call = matches!(access.subject, Subject::Operand(1..));
        let new = |checker: &mut Self| {
            let (when, trail) = (checker.terms().and(access.when, at.when), checker.graph.frame(spot.inst));
            let trail = through(trail, &access.inner);
            OpenAccess {
                target,
                offset: at.offset,
                bytes: access.bytes,
                when,
                trail,
                subject: access.subject,
                purpose: access.purpose,
            }
        };
        let Some(mut open) = self.open.take() else { return };
        match (end, target) {
            (Some(_), Target::Sized(size)) if self.is_fixed(size) => {}
            (Some((offset, bytes)), _) if is_sure && !is_call => {
                let end = offset.saturating_add(bytes);
                match open.fixed.iter().position(|known| known.2.target == target) {
                    Some(position) if open.fixed[position].0 < end => open.fixed[position] = (end, spot, new(self)),
                    None if open.fixed.len() < MOST_ACCESSES => open.fixed.push((end, spot, new(self))),
                    _ => {}
                }
            }
            (Some(_), _) if !is_call || access.bytes.is_none() && !is_sure => {}
            _ if open.has_room() => open.varying.push((spot, new(self))),
            _ => {}
        }
        self.open = Some(open);
    }

    fn is_fixed(&self, term: Term) -> bool {
        self.graph.values.terms.as_const(term).is_some()
    }

    pub(super) fn export(&mut self) {
        let Some(Open { mut varying, fixed }) = self.open.take() else { return };
        let mut sizes = Sizes::default();
        varying.sort_by_key(|(_, access)| access.bytes.is_none());
        let unsized_from = varying.partition_point(|(_, access)| access.bytes.is_some());
        let reads = varying.split_off(unsized_from);
        let mut used = Vec::new();
        for (spot, access) in varying.into_iter().chain(fixed.into_iter().map(|known| (known.1, known.2))).chain(reads)
        {
            if sizes.accesses.len() < MOST_ACCESSES
                && let Some(access) = self.export_access(spot, access, &mut used)
            {
                let key = |access: &OpenAccess| (access.target, access.offset, access.bytes, access.when);
                let is_new = sizes.accesses.iter().all(|known| key(known) != key(&access));
                sizes.accesses.extend(is_new.then_some(access));
            }
        }
        for block in std::mem::take(&mut self.blocks) {
            let base = self.handed_out(block.base);
            let told = if base.is_some() { &mut sizes.blocks } else { &mut sizes.requests };
            if told.len() < MOST_BLOCKS && (base.is_some() || self.is_left_to_callers(block)) {
                told.extend(self.export_block(block, base.unwrap_or(Term::FALSE), &mut used));
            }
        }
        used.sort_unstable();
        used.dedup();
        for variable in used {
            sizes.counters.extend(self.export_counter(variable));
            sizes.strings.extend(self.export_string(variable));
        }
        self.export_input(&mut sizes);
        self.graph.exporter.effects.sizes = sizes;
    }

    /// Whether a caller can tell what the terms are. Adds their variables to `used`.
    fn is_told(&mut self, terms: &[Term], used: &mut Vec<Term>) -> bool {
        if terms.iter().any(|&term| self.graph.values.terms.size(term) > LARGEST_TERM) {
            return false;
        }
        let variables = variables(self.terms(), terms);
        used.extend(&variables);
        variables.iter().all(|&variable| self.is_input(variable) || self.counters.contains_key(&variable))
    }

    fn export_access(&mut self, spot: Spot, access: OpenAccess, used: &mut Vec<Term>) -> Option<OpenAccess> {
        let (Target::Pointer(target) | Target::Sized(target)) = access.target;
        let parts = [target, access.offset, access.bytes.unwrap_or(Term::FALSE)].map(|term| self.with_lengths(term));
        let first = used.len();
        self.is_told(&parts, used).then_some(())?;
        let own = used[first..].to_vec();
        let when = self.path_about(spot, access.when, &own)?;
        let all = variables(self.terms(), &[when]);
        // What is about no input has been checked here.
        let is_limited_by_input =
            own.iter().any(|own| self.counters.contains_key(own)) && all.iter().any(|&it| self.is_input(it));
        (is_limited_by_input || own.iter().any(|&variable| self.is_input(variable))).then_some(())?;
        used.extend(all);
        let [target, offset, bytes, when] = [parts[0], parts[1], parts[2], when].map(|term| self.graph.export(term));
        let target = match access.target {
            Target::Pointer(_) => Target::Pointer(target?),
            Target::Sized(_) => Target::Sized(target?),
        };
        Some(OpenAccess { target, offset: offset?, bytes: access.bytes.and(bytes), when: when?, ..access })
    }

    /// The branches to `spot`, and what else is known there of some variables. `None` if a summary has no room for it.
    fn path_about(&mut self, spot: Spot, when: Term, about: &[Term]) -> Option<Term> {
        let control = self.graph.control(spot.guard);
        (self.terms().size(control) <= LARGEST_CONDITION).then_some(())?;
        let mut known = if about.is_empty() { Vec::new() } else { self.conjuncts(self.graph.exact(spot.guard)) };
        known = known.into_iter().map(|fact| self.with_lengths(fact)).collect();
        known.retain(|&fact| mentions(self.terms(), fact, about));
        known.extend([control, when].map(|condition| self.with_lengths(condition)));
        let all = self.all(known);
        let mut known = self.conjuncts(all);
        known.sort_unstable();
        known.dedup();
        let is_whole = known.iter().all(|&fact| self.graph.values.terms.size(fact) <= LARGEST_TERM);
        is_whole.then(|| self.all(known))
    }

    /// What callers know a block as, if they get it.
    fn handed_out(&self, base: Term) -> Option<Term> {
        let base = self.graph.exported(base)?;
        self.graph.effects().values.is_resource(base).then_some(base)
    }

    /// Whether the size of a block has yet to be checked, and depends on the function's inputs.
    fn is_left_to_callers(&self, block: Block) -> bool {
        let terms = &self.graph.values.terms;
        block.when.is_some_and(|when| block.factors.iter().chain([&when]).all(|&it| terms.size(it) <= LARGEST_TERM))
            && variables(terms, &block.factors).iter().any(|&variable| self.is_input(variable))
    }

    fn export_block(&mut self, block: Block, base: Term, used: &mut Vec<Term>) -> Option<(Block, Trail)> {
        self.is_told(&block.factors, used).then_some(())?;
        let [count, size] = block.factors.map(|factor| self.graph.export(factor));
        let when = block.when.filter(|&when| self.graph.values.terms.size(when) <= LARGEST_TERM);
        let when = when.and_then(|when| self.graph.export(when));
        Some((Block { base, factors: [count?, size?], when }, self.graph.values.trail(block.base).into()))
    }

    fn export_counter(&mut self, variable: Term) -> Option<Counter> {
        let counter = *self.counters.get(&variable)?;
        Some(Counter { value: self.graph.export(variable)?, earlier: self.graph.export(counter.earlier)?, ..counter })
    }

    fn export_string(&mut self, variable: Term) -> Option<Incoming> {
        let Incoming { string, length } = *self.strings.incoming.iter().find(|string| string.length == variable)?;
        let string = Text { pointer: self.graph.export(string.pointer)?, ..string };
        Some(Incoming { string, length: self.graph.export(length)? })
    }

    fn export_input(&mut self, sizes: &mut Sizes) {
        let graph = &*self.graph;
        let mut numbers: Vec<_> =
            self.outside.numbers.iter().filter(|number| graph.exported(*number.0).is_some()).collect();
        numbers.sort_unstable_by_key(|number| number.0);
        for (&number, input) in numbers {
            // The summary may have lost what a test did with it.
            let is_cut = graph.exporter.cut.iter().any(|&cut| mentions(&graph.values.terms, cut, &[number]));
            let doubt = input.doubt.max(is_cut.then_some(SizeDoubt::MaybeChecked));
            let input = Input { doubt, buffer: None, trail: input.trail.clone() };
            sizes.numbers.extend(graph.exported(number).map(|number| (number, input)));
        }
        for buffer in std::mem::take(&mut self.outside.buffers) {
            let is_read = self.outside.numbers.values().any(|number| number.buffer == Some(buffer.base));
            if matches!(self.graph.values.provenance(buffer.base), Some(Provenance::Param(_))) && !is_read {
                let pointer = self.graph.advance(buffer.base, buffer.range.start);
                let bytes = (buffer.range.end < i64::MAX).then(|| buffer.range.end - buffer.range.start);
                let input = Input { buffer: None, ..buffer.input };
                sizes.buffers.extend(self.graph.export(pointer).map(|pointer| (pointer, bytes, input)));
            }
        }
    }
}
