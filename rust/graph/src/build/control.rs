//! Blocks and their terminators: splitting paths and joining them again.

use super::call::Ending;
use super::{Arrival, Builder, Departure, OverBudget};
use crate::graph::Point;
use crate::layout::{Item, successors, terminator};
use crate::{Effects, Provenance, Role, TestKind, flag, leaves};
use catapult_ir::{Author, BlockId, Op, Operand};
use catapult_solver::{Comparison, Node, Term};
use catapult_spec::Use;
use rustc_hash::FxHashSet;
use smallvec::SmallVec;
use std::collections::BTreeMap;

/// How many parts of a test that ends the program are searched for failed allocations.
const LARGEST_FATAL_TEST: usize = 2000;

impl Builder<'_, '_> {
    pub(super) fn run_items(&mut self, items: &[Item]) -> Result<(), OverBudget> {
        items.iter().try_for_each(|item| match *item {
            Item::Block(block) => self.run_block(block),
            Item::Loop(id) => self.run_loop(id),
        })
    }

    pub(super) fn find_doomed_blocks(&mut self) {
        self.is_doomed = vec![false; self.body.blocks.len()];
        for &block in self.layout.order.iter().rev() {
            let range = self.body.blocks[block as usize];
            let last = terminator(self.body, block);
            let next = successors(last);
            let ends_nowhere =
                !matches!(last, Op::Return(_) | Op::Resume) && next.iter().all(|&next| self.is_doomed[next as usize]);
            let insts = &self.body.insts[range.start as usize..range.end as usize];
            let calls = insts.iter().filter_map(|inst| if let Op::Call(call) = &inst.op { Some(call) } else { None });
            let ending = calls.map(|call| self.ending(call)).find(|&ending| ending != Ending::Returns);
            self.is_doomed[block as usize] = ending.map_or(ends_nowhere, |ending| ending == Ending::Aborts);
        }
    }

    /// Joins the paths that have arrived at `block` into one.
    pub(super) fn gather(&mut self, block: u32) -> Option<Arrival> {
        let mut arrivals = std::mem::take(&mut self.arrivals[block as usize]);
        if arrivals.len() <= 1 {
            return arrivals.pop();
        }
        let points: SmallVec<[&Point; 4]> = arrivals.iter().map(|arrival| &arrival.point).collect();
        let (point, choice) = self.graph.join(&points);
        let count = arrivals.iter().map(|arrival| arrival.phis.len()).min().unwrap_or(0);
        let phis = (0..count)
            .filter_map(|phi| self.graph.select(&choice, arrivals.iter().map(|arrival| Some(arrival.phis[phi]))))
            .collect();
        Some(Arrival { point, phis, moment: self.moment })
    }

    fn run_block(&mut self, block: u32) -> Result<(), OverBudget> {
        let Some(arrival) = self.gather(block) else { return Ok(()) };
        let range = self.body.blocks[block as usize];
        let was_visited = std::mem::replace(&mut self.was_visited[block as usize], true);
        self.is_echo = was_visited && self.runs.iter().any(|run| run.is_doubtful);
        self.at = arrival.point;
        self.block = block;
        for (inst, &value) in (range.start as usize..).zip(&arrival.phis) {
            self.registers[inst] = Some(value);
        }
        for inst in range.start + arrival.phis.len() as u32..range.end {
            self.inst = inst;
            self.moment += 1;
            self.operands.clear();
            self.check_budget()?;
            if inst + 1 == range.end {
                self.run_terminator();
            } else if !self.run_inst() {
                break;
            }
        }
        Ok(())
    }

    fn run_terminator(&mut self) {
        let inst = &self.body.insts[self.inst as usize];
        match &inst.op {
            Op::Jump(target) | Op::AfterCall { normal: target, .. } => self.go_to(target.0),
            Op::Branch { condition, then, otherwise } => {
                if let Some(target) = self.default_allocator() {
                    return self.go_to(target.0);
                }
                let holds = self.truth(*condition, inst.author);
                let fails = self.graph.values.terms.not(holds);
                let leaves_loop = self.note_loop_test(*condition, holds, [then.0, otherwise.0]);
                self.note_test(holds, inst.author, if leaves_loop { TestKind::Loop } else { TestKind::User }, None);
                self.branch(&[(holds, then.0), (fails, otherwise.0)]);
            }
            Op::Switch { value, cases, default } => self.switch(*value, cases, default.0, inst.author),
            Op::JumpAny(targets) => {
                let cases: Vec<_> = (0..).zip(targets.iter().copied()).collect();
                if let Some((default, cases)) = cases.split_last() {
                    self.switch(
                        Operand::Unknown(catapult_ir::Type::Int { bits: 32 }),
                        cases,
                        default.1.0,
                        Author::Compiler,
                    );
                }
            }
            Op::Return(value) => {
                let value = value.map(|value| self.pinned_value(value));
                self.depart(self.at.clone(), value, false);
            }
            Op::Resume => self.depart(self.at.clone(), None, true),
            _ => {}
        }
    }

    pub(super) fn depart(&mut self, point: Point, value: Option<Term>, is_exception: bool) {
        self.departures.push(Departure { point, value, inst: self.inst, moment: self.moment, is_exception });
    }

    /// The value of a condition that is about to be acted on.
    pub(super) fn truth(&mut self, condition: Operand, author: Author) -> Term {
        let value = self.value(condition);
        if author != Author::Compiler {
            self.emit_use(value, Use::Branch);
        }
        let is_false = self.graph.values.is_null(value);
        self.graph.values.terms.not(is_false)
    }

    fn switch(&mut self, value: Operand, cases: &[(u64, BlockId)], default: u32, author: Author) {
        let mut value = self.value(value);
        if author != Author::Compiler {
            self.emit_use(value, Use::Branch);
        }
        if author == Author::User && cases.iter().any(|case| case.0 == 0) {
            let is_zero = self.graph.values.is_null(value);
            self.emit(value, Role::Tested, is_zero);
        }
        if self.graph.values.terms.width(value) > 64 {
            value = self.graph.values.hidden(64);
        }
        let terms = &mut self.graph.values.terms;
        let mut conditions = BTreeMap::new();
        let mut no_case = Term::TRUE;
        for &(number, target) in cases.iter().filter(|case| case.1.0 != default) {
            let number = terms.constant(terms.width(value), number);
            let matches = terms.eq(value, number);
            let known = conditions.entry(target.0).or_insert(Term::FALSE);
            *known = terms.or(*known, matches);
            let differs = terms.not(matches);
            no_case = terms.and(no_case, differs);
        }
        let mut arms: Vec<_> = conditions.into_iter().map(|(target, condition)| (condition, target)).collect();
        let first_test = self.graph.tests.len();
        for &(condition, _) in &arms {
            self.note_test(condition, author, TestKind::User, Some(value));
        }
        // Only the tables of a generated parser know which of its actions can come first.
        if !self.runs.is_empty() && self.graph.comes_from_table(value) {
            self.graph.tests[first_test..].iter_mut().for_each(|test| test.is_first_round = true);
        }
        arms.push((no_case, default));
        self.branch(&arms);
    }

    /// Takes every arm that can be taken. Those that can only abort are left out of the others' control.
    fn branch(&mut self, arms: &[(Term, u32)]) {
        let start = self.at.guard;
        let (guards, terms) = (&mut self.graph.guards, &mut self.graph.values.terms);
        let mut open: SmallVec<[(Term, u32); 2]> = SmallVec::new();
        for &(condition, target) in arms {
            match guards.decide(terms, start, condition) {
                Some(true) => return self.go_to(target),
                Some(false) => {}
                None => open.push((condition, target)),
            }
        }
        if open.iter().any(|&(_, target)| !self.is_doomed[target as usize]) {
            for (condition, target) in open.clone() {
                if self.is_doomed[target as usize] {
                    let survives = self.graph.values.terms.not(condition);
                    let rest = self.at.guard;
                    self.at.guard =
                        self.graph.guards.fork(&mut self.graph.values.terms, start, &[condition, survives])[0];
                    self.note_fatal();
                    self.go_to(target);
                    self.at.guard = rest;
                    if !self.assume(survives) {
                        return;
                    }
                }
            }
            let count = open.len();
            open.retain(|&mut (_, target)| !self.is_doomed[target as usize]);
            // The last arm takes over their cases, so that the arms still cover all.
            if open.len() < count
                && let Some((last, others)) = open.split_last_mut()
            {
                let terms = &mut self.graph.values.terms;
                let any = others.iter().fold(Term::FALSE, |any, arm| terms.or(any, arm.0));
                last.0 = terms.not(any);
            }
        }
        if let [(_, target)] = open[..] {
            return self.go_to(target);
        }
        let conditions: SmallVec<[Term; 2]> = open.iter().map(|arm| arm.0).collect();
        let guards = self.graph.guards.fork(&mut self.graph.values.terms, self.at.guard, &conditions);
        for (guard, (_, target)) in guards.into_iter().zip(open) {
            self.at.guard = guard;
            self.go_to(target);
        }
    }

    /// The program ends here. An allocation whose failure leads here is one that callers never see fail.
    pub(super) fn note_fatal(&mut self) {
        let values = &self.graph.values;
        let mut pending: Vec<(Term, bool)> =
            self.graph.guards.last_tests(self.at.guard).take(2).map(|test| (test, true)).collect();
        let mut seen = FxHashSet::default();
        while let Some((condition, holds)) = pending.pop().filter(|_| seen.len() < LARGEST_FATAL_TEST) {
            match values.terms.node(condition) {
                _ if !values.has(condition, flag::RESOURCE) || !seen.insert((condition, holds)) => {}
                Node::Not(inner) => pending.push((inner, !holds)),
                Node::And(left, right) | Node::Or(left, right) => pending.extend([(left, holds), (right, holds)]),
                Node::Compare(Comparison::Eq, left, right) if holds => {
                    self.graph.exporter.infallible.extend([left, right])
                }
                _ => {}
            }
        }
    }

    /// The same for an allocation that is given to a callee which does not return if it is null.
    pub(super) fn note_fatal_nulls(&mut self, site: u32, effects: &Effects) {
        if effects.returns <= Term::TRUE || effects.throws != Term::FALSE {
            return;
        }
        let (told, mut pending) = (&effects.values, vec![effects.returns]);
        while let Some(fact) = pending.pop() {
            match told.terms.node(fact) {
                Node::And(left, right) => pending.extend([left, right]),
                Node::Not(test) => {
                    if let Node::Compare(Comparison::Eq, pointer, null) = told.terms.node(test)
                        && told.terms.as_const(null) == Some(0)
                        && matches!(told.provenance(pointer), Some(Provenance::Param(_)))
                    {
                        let argument = self.graph.import(site, pointer);
                        if self.graph.values.has(argument, flag::RESOURCE) {
                            self.graph.exporter.infallible.extend(leaves(&self.graph.values.terms, argument));
                        }
                    }
                }
                _ => {}
            }
        }
    }

    pub(super) fn go_to(&mut self, target: u32) {
        let operands = self.layout.phi_operands(self.block, target);
        let phis = operands.iter().map(|&operand| self.pinned_value(operand)).collect();
        self.note_loop_exit(target);
        self.arrivals[target as usize].push(Arrival { point: self.at.clone(), phis, moment: self.moment });
    }
}
