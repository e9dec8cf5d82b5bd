//! Terminators: which ways a path goes on.

use super::Walker;
use crate::calls::noreturn;
use crate::eval::condition;
use crate::event::{Role, TestKind};
use crate::program::fields::Note;
use catapult_ir::{Author, BlockId, Op, Operand};
use catapult_solver::Term;
use catapult_spec::Use;
use smallvec::SmallVec;
use std::collections::BTreeMap;

impl Walker<'_, '_> {
    pub(super) fn run_terminator(&mut self) {
        let inst = self.eval.current();
        match &inst.op {
            Op::Jump(target) | Op::AfterCall { normal: target, .. } => self.go_to(*target),
            Op::Branch { condition, then, otherwise } => {
                if let Some(Note::Unhooked(target)) = self.eval.graph.note(self.eval.inst.0) {
                    return self.go_to(target);
                }
                let holds = condition::truth(&mut self.eval, *condition, inst.author);
                let fails = self.eval.graph.values.terms.not(holds);
                let leaves_loop = self.note_loop_test(*condition, holds, [*then, *otherwise]);
                condition::note_test(
                    &mut self.eval,
                    holds,
                    inst.author,
                    if leaves_loop { TestKind::Loop } else { TestKind::User },
                    None,
                );
                self.branch(&[(holds, *then), (fails, *otherwise)]);
            }
            Op::Switch { value, cases, default } => self.switch(*value, cases, *default, inst.author),
            Op::JumpAny(targets) => {
                let cases: Vec<_> = (0..).zip(targets.iter().copied()).collect();
                if let Some((default, cases)) = cases.split_last() {
                    self.switch(
                        Operand::Unknown(catapult_ir::Type::Int { bits: 32 }),
                        cases,
                        default.1,
                        Author::Compiler,
                    );
                }
            }
            Op::Return(value) => {
                let value = value.map(|value| self.eval.pinned_value(value));
                self.depart(self.eval.at.clone(), value, false);
            }
            Op::Resume => self.depart(self.eval.at.clone(), None, true),
            _ => {}
        }
    }

    fn switch(&mut self, value: Operand, cases: &[(u64, BlockId)], default: BlockId, author: Author) {
        let mut value = self.eval.value(value);
        if author != Author::Compiler {
            self.eval.emit_use(value, Use::Branch);
        }
        if author == Author::User && cases.iter().any(|case| case.0 == 0) {
            let is_zero = self.eval.graph.values.is_null(value);
            self.eval.emit(value, Role::Tested, is_zero);
        }
        if self.eval.graph.values.terms.width(value) > 64 {
            value = self.eval.graph.values.hidden(64);
        }
        let terms = &mut self.eval.graph.values.terms;
        let mut conditions = BTreeMap::new();
        let mut no_case = Term::TRUE;
        for &(number, target) in cases.iter().filter(|case| case.1 != default) {
            let number = terms.constant(terms.width(value), number);
            let matches = terms.eq(value, number);
            let known = conditions.entry(target).or_insert(Term::FALSE);
            *known = terms.or(*known, matches);
            let differs = terms.not(matches);
            no_case = terms.and(no_case, differs);
        }
        let mut arms: Vec<_> = conditions.into_iter().map(|(target, condition)| (condition, target)).collect();
        let first_test = self.eval.graph.tests.len();
        for &(condition, _) in &arms {
            condition::note_test(&mut self.eval, condition, author, TestKind::User, Some(value));
        }
        // Only the tables of a generated parser know which of its actions can come first.
        if !self.active.is_empty() && self.eval.graph.comes_from_table(value) {
            self.eval.graph.tests[first_test..].iter_mut().for_each(|test| test.is_first_round = true);
        }
        arms.push((no_case, default));
        self.branch(&arms);
    }

    /// Takes every arm that can be taken. Those that can only abort are left out of the others' control.
    fn branch(&mut self, arms: &[(Term, BlockId)]) {
        let start = self.eval.at.guard;
        let (guards, terms) = (&mut self.eval.graph.guards, &mut self.eval.graph.values.terms);
        let mut open: SmallVec<[(Term, BlockId); 2]> = SmallVec::new();
        for &(condition, target) in arms {
            match guards.decide(terms, start, condition) {
                Some(true) => return self.go_to(target),
                Some(false) => {}
                None => open.push((condition, target)),
            }
        }
        if open.iter().any(|&(_, target)| !self.eval.is_fatal[target]) {
            for (condition, target) in open.clone() {
                if self.eval.is_fatal[target] {
                    let survives = self.eval.graph.values.terms.not(condition);
                    let rest = self.eval.at.guard;
                    self.eval.at.guard =
                        self.eval.graph.guards.fork(&mut self.eval.graph.values.terms, start, &[condition, survives])
                            [0];
                    noreturn::note_fatal(&mut self.eval);
                    self.go_to(target);
                    self.eval.at.guard = rest;
                    if !self.eval.assume(survives) {
                        return;
                    }
                }
            }
            let count = open.len();
            open.retain(|&mut (_, target)| !self.eval.is_fatal[target]);
            // The last arm takes over their cases, so that the arms still cover all.
            if open.len() < count
                && let Some((last, others)) = open.split_last_mut()
            {
                let terms = &mut self.eval.graph.values.terms;
                let any = terms.any(others.iter().map(|arm| arm.0));
                last.0 = terms.not(any);
            }
        }
        if let [(_, target)] = open[..] {
            return self.go_to(target);
        }
        let conditions: SmallVec<[Term; 2]> = open.iter().map(|arm| arm.0).collect();
        let guards = self.eval.graph.guards.fork(&mut self.eval.graph.values.terms, self.eval.at.guard, &conditions);
        for (guard, (_, target)) in guards.into_iter().zip(open) {
            self.eval.at.guard = guard;
            self.go_to(target);
        }
    }
}
