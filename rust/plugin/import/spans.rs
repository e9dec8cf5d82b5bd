//! Ties the frontend's stretches of source to instructions: the scopes of locals, and folded operations.

use super::body::{Translator, constant};
use super::hints::{Hints, View};
use super::notes::order;
use super::{Symbols, convert_loc, variables};
use crate::bridge::{OperandKind, RawLoc, RawScope, RawSpan};
use crate::opcode::Opcode;
use crate::stream::CodeInst;
use catapult_ir::{Author, BinaryOp, Inst, InstId, Op, Scope, Type};

fn contains(span: RawSpan, loc: RawLoc) -> bool {
    (order(span.begin)..=order(span.end)).contains(&order(loc))
}

/// The scopes of the locals that end before their function does.
pub fn scopes(view: &View, hints: &Hints, symbols: &Symbols) -> Vec<Scope> {
    let has_columns = view.code.insts.iter().any(|inst| inst.raw.loc.column != 0);
    if !view.has_source() || !has_columns || view.code.scopes.iter().all(|scope| scope.life.begin.line == 0) {
        return Vec::new();
    }
    let (mut temporaries, mut variables): (Vec<&RawScope>, Vec<_>) =
        view.code.scopes.iter().partition(|scope| scope.is_temporary);
    temporaries.sort_by_key(|scope| order(scope.place.begin));
    variables.sort_by_key(|scope| order(scope.place.begin));
    let is_intrinsic = |inst: &CodeInst| {
        let callee =
            view.operand(inst, 0).filter(|callee| inst.opcode == Opcode::Call && callee.kind == OperandKind::Address);
        callee.is_some_and(|callee| symbols.id(callee.index).is_none())
    };
    let first_uses = if temporaries.is_empty() { <_>::default() } else { variables::first_uses(view, is_intrinsic) };

    let scope_of = |(slot, inst): (usize, _)| {
        let (candidates, loc) = match view.name(inst) {
            _ if hints.insts[slot].text.is_some() => (&variables, hints.insts[slot].loc),
            "ref.tmp" => (&temporaries, *first_uses.get(&slot)?),
            _ => return None,
        };
        let begun = &candidates[..candidates.partition_point(|scope| order(scope.place.begin) <= order(loc))];
        let nearest = begun.last()?.place.begin;
        // Where one place has several, as in a macro, the longest life is taken for all.
        let lives = begun.iter().rev().take_while(|scope| scope.place.begin == nearest);
        let lives = lives.filter(|scope| contains(scope.place, loc)).map(|scope| scope.life);
        let life =
            lives.max_by_key(|life| (life.begin.line == 0, order(life.end), std::cmp::Reverse(order(life.begin))))?;
        let scope = Scope { local: InstId(slot as u32), begin: convert_loc(life.begin), end: convert_loc(life.end) };
        (life.begin.line != 0).then_some(scope)
    };
    view.all(Opcode::Alloca).filter_map(scope_of).collect()
}

impl Translator<'_> {
    /// Puts back the shift or division that Clang folded into the poison value used at `loc`.
    pub fn unfold(&mut self, loc: RawLoc) {
        let Some(index) = self.folded.iter().rposition(|folded| contains(folded.statement, loc)) else { return };
        let folded = self.folded.remove(index);
        let ty = Type::Int { bits: folded.bits };
        let op = Op::Binary {
            op: if folded.divides { BinaryOp::UDiv } else { BinaryOp::Shl },
            left: constant(ty, folded.left),
            right: constant(ty, folded.right),
            no_signed_wrap: false,
        };
        self.draft.push(self.block, Inst::new(op, ty, convert_loc(folded.loc), Author::User));
    }
}
