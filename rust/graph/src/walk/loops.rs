//! Loops: a few exact iterations, then one pass with what the loop changes unknown.

use super::widen::Ranges;
use super::{Arrival, OverBudget, Walker, widen};
use crate::cfg::{Item, LoopId, successors};
use crate::effects::swallower::Cause;
use crate::event::Role;
use crate::graph::{Exit, Point};
use crate::value::guard::Guard;
use catapult_ir::{BlockId, InstId, Op, Operand, Predicate};
use catapult_solver::{Operator, Term};
use std::collections::BTreeSet;

/// A loop that is known to end within this many iterations is unrolled fully…
const LONGEST_SHORT_LOOP: u32 = 16;
/// …unless that takes more instructions than this.
const LARGEST_UNROLLING: u64 = 1500;

/// How many blocks at the top of a loop are evaluated once more after its last pass.
const LONGEST_TOP: usize = 6;

/// A loop that is being evaluated.
pub(crate) struct ActiveLoop {
    pub id: LoopId,
    /// What this pass finds is too doubtful to report where an earlier pass has been.
    pub is_doubtful: bool,
    pub is_first_pass: bool,
    /// Constants say that it goes on, but not for long.
    is_short: bool,
    exits: Vec<LoopExit>,
}

struct LoopExit {
    guard: Guard,
    target: BlockId,
    /// The values that are used outside.
    values: Vec<Option<Term>>,
}

impl Walker<'_, '_> {
    pub(super) fn run_loop(&mut self, id: LoopId) -> Result<(), OverBudget> {
        let shape = &self.eval.cfg.loops[id];
        let header = shape.header;
        let first = self.gather(shape.header);
        let entry_phis = first.as_ref().map(|arrival| arrival.phis.clone()).unwrap_or_default();
        self.arrivals[header].extend(first);
        let (journal, epochs) = (self.eval.graph.memory.journal.len(), self.eval.graph.memory.epoch_count());
        self.active.push(ActiveLoop {
            id,
            is_doubtful: false,
            is_first_pass: true,
            is_short: false,
            exits: Vec::new(),
        });
        let since = self.eval.moment + 1;
        for pass in 0.. {
            if pass > 0 && self.arrivals[header].is_empty() {
                break;
            }
            let is_affordable = pass <= LONGEST_SHORT_LOOP && u64::from(pass) * shape.cost <= LARGEST_UNROLLING;
            let is_short = std::mem::take(&mut self.innermost().is_short) && is_affordable && self.active.len() <= 3;
            shape.live_out.iter().for_each(|&value| self.eval.registers[value] = None);
            self.innermost().is_first_pass = pass == 0;
            if pass >= shape.exact_passes(self.eval.cfg.detail) && !is_short {
                if pass > 1 {
                    self.note_endless(since);
                }
                self.run_last_pass(&entry_phis, pass == 0, journal, epochs)?;
                break;
            }
            self.innermost().is_doubtful = widen::has_relinked(&self.eval, journal);
            self.run_items(&shape.items)?;
        }
        let exits = self.active.pop().expect("pushed above").exits;
        if !exits.is_empty() && !shape.live_out.is_empty() {
            let guards: Vec<Guard> = exits.iter().map(|exit| exit.guard).collect();
            let (_, choice) = self.eval.graph.guards.join(&mut self.eval.graph.values.terms, &guards);
            for (position, &value) in shape.live_out.iter().enumerate() {
                self.eval.registers[value] =
                    self.eval.graph.select(&choice, exits.iter().map(|exit| exit.values[position]));
            }
        }
        Ok(())
    }

    /// A loop with no way out has no end of the function at which a leak could show, so its next round serves as one.
    /// What the loop's variables or any memory hold by then is not lost.
    fn note_endless(&mut self, since: u32) {
        let (eval, [only]) = (&mut self.eval, &self.active[..]) else { return };
        let shape = &eval.cfg.loops[only.id];
        let leaves = |&block: &BlockId| {
            eval.cfg.contains(only.id, block)
                && successors(eval.body.terminator(block))
                    .iter()
                    .any(|&next| !eval.cfg.contains(only.id, next) && !eval.is_fatal[next])
        };
        if only.exits.iter().any(|exit| !eval.is_fatal[exit.target]) || eval.cfg.order.iter().any(leaves) {
            return;
        }
        for arrival in &self.arrivals[shape.header] {
            let guard = arrival.point.guard;
            arrival.phis.iter().for_each(|&value| eval.graph.escape(guard, value, Term::TRUE, Cause::Stored));
            eval.graph
                .memory
                .ids()
                .for_each(|object| eval.graph.escape_contents(guard, object, Term::TRUE, Cause::Stored));
            let (taken, inst, moment) = (eval.graph.exact(guard), eval.inst.0, eval.moment);
            self.ways_out.endless.push(Exit { taken, guard, inst, moment, is_exception: false, since, value: None });
        }
    }

    fn innermost(&mut self) -> &mut ActiveLoop {
        self.active.last_mut().expect("inside a loop")
    }

    /// Evaluates the iteration that stands for all later ones.
    fn run_last_pass(
        &mut self,
        entry: &[Term],
        is_blind: bool,
        journal: usize,
        epochs: usize,
    ) -> Result<(), OverBudget> {
        let id = self.innermost().id;
        let shape = &self.eval.cfg.loops[id];
        let changed = if is_blind {
            widen::everything(&self.eval)
        } else {
            widen::changed_since(&self.eval, journal, shape.header)
        };
        let calls_out = is_blind || self.eval.graph.memory.epoch_count() > epochs;
        if let Some(mut arrival) = self.gather(shape.header) {
            self.eval.at = arrival.point;
            let counts = widen::counts_since(&self.eval, journal);
            widen::forget(&mut self.eval, &changed, calls_out, &counts);
            let first_phi = self.eval.body.blocks[shape.header.0 as usize].start;
            for (position, value) in arrival.phis.iter_mut().enumerate() {
                let entry = entry.get(position).copied().filter(|_| !is_blind);
                *value = widen::later_value(&mut self.eval, id, InstId(first_phi + position as u32), entry, *value);
            }
            self.arrivals[shape.header].push(Arrival { point: self.eval.at.clone(), ..arrival });
        }
        let (journal, epochs, start) =
            (self.eval.graph.memory.journal.len(), self.eval.graph.memory.epoch_count(), self.eval.moment);
        let earlier_exits = self.innermost().exits.len();
        self.innermost().is_doubtful = true;
        let events = self.eval.graph.events.len();
        self.run_items(&shape.items)?;
        if self.has_acquired_since(events) {
            self.begin_next_round(id)?;
        }

        // What only this pass changes was changed by the iterations before it too.
        let newly_changed = &widen::changed_since(&self.eval, journal, shape.header) - &changed;
        let newly_calls_out = !calls_out && self.eval.graph.memory.epoch_count() > epochs;
        let targets: Vec<BlockId> = self.innermost().exits[earlier_exits..].iter().map(|exit| exit.target).collect();
        for &target in &targets.iter().copied().collect::<BTreeSet<_>>() {
            let mut arrivals = std::mem::take(&mut self.arrivals[target]);
            for arrival in arrivals.iter_mut().filter(|arrival| arrival.moment > start) {
                self.eval.at = arrival.point.clone();
                widen::forget(&mut self.eval, &newly_changed, newly_calls_out, &Ranges::new());
                arrival.point = self.eval.at.clone();
            }
            self.arrivals[target] = arrivals;
        }

        // A path that goes round again is taken to leave in the end, so that code after the loop
        // does not seem to depend on it.
        let rounds = std::mem::take(&mut self.arrivals[shape.header]);
        let Some(&target) = targets.iter().find(|&&target| !self.eval.is_fatal[target]) else { return Ok(()) };
        let exits = &mut self.arrivals[target];
        let Some(exit) = exits.iter().find(|arrival| arrival.moment > start).cloned() else { return Ok(()) };
        for round in rounds {
            let guard = self.eval.graph.guards.phantom(&mut self.eval.graph.values.terms, round.point.guard);
            exits.push(Arrival { point: Point { guard, state: exit.point.state.clone() }, ..exit.clone() });
        }
        Ok(())
    }

    /// Whether code that no earlier pass has reached has acquired a resource since there were this many events.
    fn has_acquired_since(&self, events: usize) -> bool {
        let graph = &self.eval.graph;
        graph.events[events..].iter().any(|event| {
            !event.is_widened
                && matches!(event.role, Role::Acquired(_) | Role::Port { .. })
                && graph.values.is_resource(event.value)
                && graph.values.is_made_at(event.value, event.inst)
        })
    }

    /// Follows the paths that go round again as far as the tests at the top of the loop. Otherwise no run would
    /// leave the loop with what the last pass has acquired.
    fn begin_next_round(&mut self, id: LoopId) -> Result<(), OverBudget> {
        let shape = &self.eval.cfg.loops[id];
        let is_block = |item: &&Item| matches!(item, Item::Block(_));
        let (top, rest) = shape.items.split_at(shape.items.iter().take(LONGEST_TOP).take_while(is_block).count());
        shape.live_out.iter().for_each(|&value| self.eval.registers[value] = None);
        self.run_items(top)?;
        for item in rest {
            let block = match *item {
                Item::Block(block) => block,
                Item::Loop(inner) => self.eval.cfg.loops[inner].header,
            };
            let unfinished = std::mem::take(&mut self.arrivals[block]);
            self.arrivals[shape.header].extend(unfinished);
        }
        Ok(())
    }

    /// Whether a branch to these targets decides if the innermost loop goes on by counting or running out.
    pub(super) fn note_loop_test(&mut self, condition: Operand, holds: Term, targets: [BlockId; 2]) -> bool {
        let Some(run) = self.active.last() else { return false };
        let [then, otherwise] = targets.map(|target| self.eval.cfg.contains(run.id, target));
        if then == otherwise {
            return false;
        }
        let header = self.eval.cfg.loops[run.id].header;
        if holds == self.eval.graph.values.terms.boolean(then)
            && let Operand::Inst(id) = condition
            && let Op::Compare { predicate, left, right } = self.eval.body.inst(id).op
        {
            let [left, right] = [left, right].map(|side| self.eval.value(side));
            let terms = &mut self.eval.graph.values.terms;
            let distance = (terms.width(left) <= 64).then(|| terms.binary(Operator::Sub, left, right));
            let distance = distance.and_then(|distance| terms.as_signed(distance)).map(i64::unsigned_abs);
            // A flag that still has its value says nothing of how long the loop goes on.
            let least = u64::from(matches!(predicate, Predicate::Eq | Predicate::Ne));
            let near = least..=u64::from(LONGEST_SHORT_LOOP);
            self.innermost().is_short |= distance.is_some_and(|distance| near.contains(&distance));
        }
        self.eval.block == header || targets.contains(&header)
    }

    pub(super) fn note_loop_exit(&mut self, target: BlockId) {
        for run in self.active.iter_mut().rev() {
            if self.eval.cfg.contains(run.id, target) {
                break;
            }
            let live_out = &self.eval.cfg.loops[run.id].live_out;
            run.exits.push(LoopExit {
                guard: self.eval.at.guard,
                target,
                values: live_out.iter().map(|&value| self.eval.registers[value]).collect(),
            });
        }
    }
}
