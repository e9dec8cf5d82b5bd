//! Loops: a few exact iterations, then one pass with what the loop changes unknown.

use super::{Arrival, Builder, OverBudget};
use crate::access::Target;
use crate::graph::Point;
use crate::memory::{Class, Content, HIGHEST, LOWEST, ObjectId, TEXT};
use crate::{Guard, Provenance, flag, leaves};
use catapult_ir::{Op, Operand, Type};
use catapult_solver::{Operator, Term};
use std::collections::BTreeSet;

/// A loop that is known to end within this many iterations is unrolled fully…
const LONGEST_SHORT_LOOP: u32 = 16;
/// …unless that takes more instructions than this.
const LARGEST_UNROLLING: u64 = 1500;
/// How many instructions between a loop's pointer and its next value are followed.
const LONGEST_ADVANCE: usize = 64;

/// A loop that is being evaluated.
pub(super) struct Run {
    pub id: u32,
    /// What this pass finds is too doubtful to report where an earlier pass has been.
    pub is_doubtful: bool,
    pub is_first_pass: bool,
    /// Constants say that it goes on, but not for long.
    is_short: bool,
    /// For each way out so far: its guard, its target, and the values that are used outside.
    exits: Vec<(Guard, u32, Vec<Option<Term>>)>,
}

type Ranges = BTreeSet<(ObjectId, i64, i64)>;

impl Builder<'_, '_> {
    pub(super) fn run_loop(&mut self, id: u32) -> Result<(), OverBudget> {
        let shape = &self.layout.loops[id as usize];
        let header = shape.header as usize;
        let first = self.gather(shape.header);
        let entry_phis = first.as_ref().map(|arrival| arrival.phis.clone()).unwrap_or_default();
        self.arrivals[header].extend(first);
        let (journal, epochs) = (self.graph.memory.journal.len(), self.graph.memory.epoch_count());
        self.runs.push(Run { id, is_doubtful: false, is_first_pass: true, is_short: false, exits: Vec::new() });
        for pass in 0.. {
            if pass > 0 && self.arrivals[header].is_empty() {
                break;
            }
            let is_affordable = pass <= LONGEST_SHORT_LOOP && u64::from(pass) * shape.cost <= LARGEST_UNROLLING;
            let is_short = std::mem::take(&mut self.run().is_short) && is_affordable && self.runs.len() <= 3;
            shape.live_out.iter().for_each(|&value| self.registers[value as usize] = None);
            self.run().is_first_pass = pass == 0;
            if pass >= shape.exact_passes() && !is_short {
                self.run_last_pass(&entry_phis, pass == 0, journal, epochs)?;
                break;
            }
            self.run().is_doubtful = self.has_relinked(journal);
            self.run_items(&shape.items)?;
        }
        let exits = self.runs.pop().expect("pushed above").exits;
        if !exits.is_empty() && !shape.live_out.is_empty() {
            let guards: Vec<Guard> = exits.iter().map(|exit| exit.0).collect();
            let (_, choice) = self.graph.guards.join(&mut self.graph.values.terms, &guards);
            for (position, &value) in shape.live_out.iter().enumerate() {
                self.registers[value as usize] = self.graph.select(&choice, exits.iter().map(|exit| exit.2[position]));
            }
        }
        Ok(())
    }

    fn run(&mut self) -> &mut Run {
        self.runs.last_mut().expect("inside a loop")
    }

    /// Evaluates the iteration that stands for all later ones.
    fn run_last_pass(
        &mut self,
        entry: &[Term],
        is_blind: bool,
        journal: usize,
        epochs: usize,
    ) -> Result<(), OverBudget> {
        let id = self.run().id;
        let shape = &self.layout.loops[id as usize];
        let changed = if is_blind { self.everything() } else { self.changed_since(journal) };
        let calls_out = is_blind || self.graph.memory.epoch_count() > epochs;
        if let Some(mut arrival) = self.gather(shape.header) {
            self.at = arrival.point;
            self.forget(&changed, calls_out, &self.counts_since(journal));
            let first_phi = self.body.blocks[shape.header as usize].start as usize;
            for (position, value) in arrival.phis.iter_mut().enumerate() {
                let entry = entry.get(position).copied().filter(|_| !is_blind);
                *value = self.later_value((first_phi + position) as u32, entry, *value);
            }
            self.arrivals[shape.header as usize].push(Arrival { point: self.at.clone(), ..arrival });
        }
        let (journal, epochs, start) = (self.graph.memory.journal.len(), self.graph.memory.epoch_count(), self.moment);
        let earlier_exits = self.run().exits.len();
        self.run().is_doubtful = true;
        self.run_items(&shape.items)?;

        // What only this pass changes was changed by the iterations before it too.
        let newly_changed = &self.changed_since(journal) - &changed;
        let newly_calls_out = !calls_out && self.graph.memory.epoch_count() > epochs;
        let targets: Vec<u32> = self.run().exits[earlier_exits..].iter().map(|exit| exit.1).collect();
        for &target in &targets.iter().copied().collect::<BTreeSet<_>>() {
            let mut arrivals = std::mem::take(&mut self.arrivals[target as usize]);
            for arrival in arrivals.iter_mut().filter(|arrival| arrival.moment > start) {
                self.at = arrival.point.clone();
                self.forget(&newly_changed, newly_calls_out, &Ranges::new());
                arrival.point = self.at.clone();
            }
            self.arrivals[target as usize] = arrivals;
        }

        // A path that goes round again is taken to leave in the end, so that code after the loop
        // does not seem to depend on it.
        let rounds = std::mem::take(&mut self.arrivals[shape.header as usize]);
        let Some(&target) = targets.iter().find(|&&target| !self.is_doomed[target as usize]) else { return Ok(()) };
        let exits = &mut self.arrivals[target as usize];
        let Some(exit) = exits.iter().find(|arrival| arrival.moment > start).cloned() else { return Ok(()) };
        for round in rounds {
            let guard = self.graph.guards.phantom(&mut self.graph.values.terms, round.point.guard);
            exits.push(Arrival { point: Point { guard, state: exit.point.state.clone() }, ..exit.clone() });
        }
        Ok(())
    }

    /// Whether links have been stored through pointers that were read from memory. We take those to
    /// alias nothing, so after unlinking a node from a list we may still see it there.
    fn has_relinked(&self, journal: usize) -> bool {
        let memory = &self.graph.memory;
        let is_far = |object| matches!(memory.get(object).class, Class::Incoming(1..) | Class::Unknown);
        memory.journal[journal..]
            .iter()
            .any(|&(object, low, high)| is_far(object) && high - low >= i64::from(self.pointer_bits / 8))
    }

    fn changed_since(&self, journal: usize) -> Ranges {
        self.graph.memory.journal[journal..].iter().copied().filter(|&(_, low, _)| low < TEXT).collect()
    }

    /// The cells that have only been added to.
    fn counts_since(&self, journal: usize) -> Ranges {
        let changes = (journal..).zip(&self.graph.memory.journal[journal..]);
        let (increments, others): (Vec<_>, Vec<_>) = changes.partition(|change| self.increments.contains(&change.0));
        let mut counts: Ranges = increments.into_iter().map(|change| *change.1).collect();
        others.into_iter().for_each(|change| _ = counts.remove(change.1));
        counts
    }

    fn everything(&self) -> Ranges {
        let memory = &self.graph.memory;
        memory.ids().filter(|&id| memory.get(id).shared_since.is_none()).map(|id| (id, LOWEST, HIGHEST)).collect()
    }

    fn forget(&mut self, ranges: &Ranges, calls_out: bool, counts: &Ranges) {
        for &(object, low, high) in ranges {
            if !self.graph.memory.exists(&self.at.state, object) {
                continue;
            }
            let target = Target { when: Term::TRUE, object, offset: low, index: None };
            if high - low > 8 {
                self.graph.blur(&mut self.at, target, (low, high), Content::Stale);
                continue;
            }
            let old = self.graph.memory.read(&mut self.graph.values, &self.at.state, object, low, (high - low) as u32);
            let count = counts.contains(&(object, low, high)).then(|| self.later_count(old)).flatten();
            let new = count.unwrap_or_else(|| self.forgotten(old));
            self.graph.memory.write(&self.graph.values, &mut self.at.state, object, low, new, Term::TRUE);
        }
        if calls_out {
            self.graph.memory.run_unknown_code(&mut self.at.state, Term::TRUE);
        }
    }

    /// A count goes on growing. Unlike an assumption, a term that says so gets into the summary.
    fn later_count(&mut self, now: Term) -> Option<Term> {
        let values = &mut self.graph.values;
        let width = values.terms.width(now);
        values.terms.as_const(now).filter(|&count| width >= 32 && count < 1 << 16)?;
        let more = values.hidden(width - 2);
        let more = values.terms.zero_extend(more, width);
        Some(values.terms.binary(Operator::Add, more, now))
    }

    fn forgotten(&mut self, old: Term) -> Term {
        self.graph.escape(self.at.guard, old, Term::TRUE);
        let values = &mut self.graph.values;
        let prior = (!values.may_be_unset(old)).then_some(old);
        match values.terms.width(old) {
            width @ ..=64 => values.presumed(width, Provenance::Hidden, flag::HIDDEN, prior),
            width => values.hidden(width),
        }
    }

    /// What a variable of the loop holds in some later iteration, given that it went from `entry` to `now`.
    fn later_value(&mut self, phi: u32, entry: Option<Term>, now: Term) -> Term {
        let ty = self.body.insts[phi as usize].ty;
        if ty == Type::Pointer {
            let [before, after] = [entry.unwrap_or(now), now].map(|pointer| leaves(&self.graph.values.terms, pointer));
            if let [base] = after[..]
                && before == after
                && entry.is_some_and(|entry| entry != now || self.only_advances(phi))
                && self.graph.values.is_null(now) == self.graph.values.is_null(base)
                && !self.graph.values.has(base, flag::UNINIT)
            {
                let delta = self.graph.values.hidden(self.pointer_bits);
                return self.graph.values.terms.offset(now, delta);
            }
            // Later iterations may write through it to what it points to now.
            if entry.is_none() {
                self.graph.share(now);
            }
            return self.forgotten(now);
        }
        let terms = &mut self.graph.values.terms;
        let is_counter = |_: &Term| matches!(ty, Type::Int { bits: 8..=64 });
        let moved = entry.filter(is_counter).map(|entry| terms.binary(Operator::Sub, now, entry));
        let Some(step) = moved.and_then(|moved| terms.as_signed(moved)).filter(|&step| step != 0) else {
            return self.forgotten(now);
        };
        let later = self.graph.values.hidden(self.width(ty));
        let terms = &mut self.graph.values.terms;
        let went_back = if step > 0 { terms.slt(later, now) } else { terms.slt(now, later) };
        let goes_on = terms.not(went_back);
        let _ = self.assume(goes_on);
        later
    }

    /// Whether the innermost loop changes this pointer only by moving it, which its first rounds need not do.
    fn only_advances(&self, phi: u32) -> bool {
        let (Some(run), Op::Phi { incoming }) = (self.runs.last(), &self.body.insts[phi as usize].op) else {
            return false;
        };
        let rounds = incoming.iter().filter(|(from, _)| self.layout.contains(run.id, from.0));
        let (mut pending, mut seen) = (rounds.map(|round| round.1).collect::<Vec<_>>(), BTreeSet::from([phi]));
        while let Some(operand) = pending.pop() {
            let Operand::Inst(id) = operand else { return false };
            match &self.body.insts[id.0 as usize].op {
                _ if !seen.insert(id.0) => {}
                _ if seen.len() > LONGEST_ADVANCE => return false,
                Op::Phi { incoming } => pending.extend(incoming.iter().map(|arm| arm.1)),
                Op::Assign { value: inner, .. } | Op::Offset { base: inner, .. } => pending.push(*inner),
                _ => return false,
            }
        }
        true
    }

    /// Whether a branch to these targets decides if the innermost loop goes on by counting or running out.
    pub(super) fn note_loop_test(&mut self, condition: Operand, holds: Term, targets: [u32; 2]) -> bool {
        let Some(run) = self.runs.last() else { return false };
        let [then, otherwise] = targets.map(|target| self.layout.contains(run.id, target));
        if then == otherwise {
            return false;
        }
        let header = self.layout.loops[run.id as usize].header;
        if holds == self.graph.values.terms.boolean(then)
            && let Operand::Inst(id) = condition
            && let Op::Compare { left, right, .. } = self.body.insts[id.0 as usize].op
        {
            let [left, right] = [left, right].map(|side| self.value(side));
            let terms = &mut self.graph.values.terms;
            let distance = (terms.width(left) <= 64).then(|| terms.binary(Operator::Sub, left, right));
            let distance = distance.and_then(|distance| terms.as_signed(distance)).map(i64::unsigned_abs);
            self.run().is_short |= distance.is_some_and(|distance| distance <= u64::from(LONGEST_SHORT_LOOP));
        }
        self.block == header || targets.contains(&header)
    }

    pub(super) fn note_loop_exit(&mut self, target: u32) {
        for run in self.runs.iter_mut().rev() {
            if self.layout.contains(run.id, target) {
                break;
            }
            let live_out = &self.layout.loops[run.id as usize].live_out;
            run.exits.push((
                self.at.guard,
                target,
                live_out.iter().map(|&value| self.registers[value as usize]).collect(),
            ));
        }
    }
}
