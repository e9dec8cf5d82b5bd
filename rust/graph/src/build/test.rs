//! What a branch tests, which decides how far the judge believes that it goes both ways.

use super::Builder;
use crate::export::LARGEST_TEST;
use crate::{Test, TestKind, TestOf, flag};
use catapult_ir::{Author, BinaryOp, Op, Operand, Type};
use catapult_solver::Term;

impl Builder<'_, '_> {
    pub(super) fn note_test(&mut self, condition: Term, author: Author, kind: TestKind, switched: Option<Term>) {
        if condition <= Term::TRUE || self.tests_constants() {
            return;
        }
        let kind = match author {
            Author::Macro if kind != TestKind::Loop => TestKind::Macro,
            Author::Compiler => TestKind::Compiler,
            _ => kind,
        };
        let (of, positive) = (self.tested(), self.graph.values.positive(condition));
        if kind == TestKind::Macro
            && of == TestOf::Value
            && self.graph.values.has(condition, flag::STATE | flag::HIDDEN)
        {
            self.graph.macro_tests.insert(positive);
        }
        self.graph.tests.push(Test {
            condition,
            guard: self.at.guard,
            inst: self.inst,
            moment: self.moment,
            kind,
            switched,
            of,
            is_first_round: kind != TestKind::Loop && self.is_first_round(),
            falls_through: self.falls_through(),
        });
        if self.graph.values.terms.size(condition) > LARGEST_TEST && kind != TestKind::Compiler {
            self.graph.exporter.large_tests.insert(positive);
        }
    }

    /// Whether the current terminator's last way out goes straight on to where the others end up.
    fn falls_through(&self) -> bool {
        match &self.body.insts[self.inst as usize].op {
            Op::Branch { otherwise: target, .. } | Op::Switch { default: target, .. } => {
                self.layout.is_join[target.0 as usize]
            }
            _ => false,
        }
    }

    /// The instructions that only pass `operand` on, and then the one that makes it.
    fn origins(&self, operand: Operand) -> impl Iterator<Item = (u32, &Op)> {
        let defined = |operand| match operand {
            Operand::Inst(id) => Some((id.0, &self.body.insts[id.0 as usize].op)),
            _ => None,
        };
        let origins = std::iter::successors(defined(operand), move |(_, op)| match **op {
            Op::Compare { left: Operand::Constant { .. }, right: inner, .. }
            | Op::Compare { left: inner, .. }
            | Op::Cast { value: inner, .. }
            | Op::Assign { value: inner, .. }
            | Op::Binary { op: BinaryOp::Xor, left: inner, .. } => defined(inner),
            _ => None,
        });
        // Damaged facts may hold a cycle.
        origins.take(32)
    }

    fn condition_origins(&self) -> impl Iterator<Item = (u32, &Op)> {
        self.operands.first().into_iter().flat_map(|known| self.origins(known.0))
    }

    fn is_constant(&self, operand: Operand) -> bool {
        match operand {
            Operand::Inst(id) => {
                self.registers[id.0 as usize].is_some_and(|value| self.graph.values.terms.as_const(value).is_some())
            }
            _ => matches!(operand, Operand::Constant { .. }),
        }
    }

    fn tested(&self) -> TestOf {
        let start = self.body.blocks[self.block as usize].start;
        let Some((call, Op::Call(_))) = self.condition_origins().last().filter(|origin| origin.0 >= start) else {
            return TestOf::Value;
        };
        match self.graph.sites.iter().rev().take(4).find(|site| site.inst == call) {
            Some(site) if site.signature.is_some() => TestOf::Query,
            Some(_) if matches!(self.body.insts[call as usize].ty, Type::Int { .. }) => TestOf::Status,
            _ => TestOf::OtherCall,
        }
    }

    /// Whether it tests an operation that we do not interpret, but whose operands leave it only one result.
    fn tests_constants(&self) -> bool {
        matches!(self.condition_origins().last(), Some((_, Op::Opaque { operands, .. }))
            if !operands.is_empty() && operands.iter().all(|&operand| self.is_constant(operand)))
    }

    fn is_first_round(&self) -> bool {
        let is_starting_value = |operand| {
            self.is_constant(operand)
                && match self.origins(operand).last() {
                    Some((_, Op::Load { address: Operand::Inst(id), .. })) => {
                        self.registers[id.0 as usize].is_some_and(|address| self.graph.values.has(address, flag::LOCAL))
                            && !matches!(&self.body.insts[id.0 as usize].op, Op::Offset { indices, .. } if !indices.is_empty())
                    }
                    origin => matches!(origin, Some((_, Op::Phi { .. }))),
                }
        };
        self.runs.iter().any(|run| run.is_first_pass)
            && self.condition_origins().any(|(_, op)| match *op {
                Op::Compare { left, right, .. } => is_starting_value(left) || is_starting_value(right),
                _ => false,
            })
    }
}
