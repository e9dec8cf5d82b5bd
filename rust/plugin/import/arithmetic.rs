//! Comparisons, and the steps in which intrinsics and atomic updates are spelled out.

use super::body::{Translator, constant};
use super::convert_type;
use crate::bridge::RawOperand;
use crate::opcode::number_of;
use catapult_ir::{BinaryOp, Op, OpaqueKind, Operand, Predicate, Type};

const TRUTH: Type = Type::Int { bits: 1 };

pub fn all_ones(bits: u32) -> u64 {
    u64::MAX >> 64u32.saturating_sub(bits)
}

/// From LLVM's `CmpInst::Predicate`, whose numbers its C interface fixes.
pub fn comparison(predicate: u64, [first, second]: [Operand; 2]) -> Op {
    let (predicate, left, right) = match predicate {
        32 => (Predicate::Eq, first, second),
        33 => (Predicate::Ne, first, second),
        34 => (Predicate::Ult, second, first),
        35 => (Predicate::Ule, second, first),
        36 => (Predicate::Ult, first, second),
        37 => (Predicate::Ule, first, second),
        38 => (Predicate::Slt, second, first),
        39 => (Predicate::Sle, second, first),
        40 => (Predicate::Slt, first, second),
        41 => (Predicate::Sle, first, second),
        other => panic!("{other} is no predicate of icmp"),
    };
    Op::Compare { predicate, left, right }
}

impl Translator<'_> {
    /// `kind` is `sadd`, `umul` or the like. Gives the result, and whether it overflowed.
    pub fn lower_checked(&mut self, kind: &str, args: &[RawOperand]) -> [Operand; 2] {
        let (ty, bits) = (convert_type(args[0].ty), args[0].ty.size);
        let [left, right] = self.values(args);
        let op = match &kind[1..] {
            "add" => BinaryOp::Add,
            "sub" => BinaryOp::Sub,
            _ => BinaryOp::Mul,
        };
        let result = self.binary(op, left, right, ty);
        let is_signed = kind.starts_with('s');
        let overflowed = match (op, is_signed, left, right) {
            (BinaryOp::Add, false, ..) => self.compare(Predicate::Ult, result, left),
            (BinaryOp::Sub, false, ..) => self.compare(Predicate::Ult, left, right),
            (BinaryOp::Add | BinaryOp::Sub, true, ..) => {
                // The result moves away from `left` in the direction that the sign of `right` gives.
                let fell = self.compare(Predicate::Slt, result, left);
                let [low, high] = if op == BinaryOp::Add { [right, constant(ty, 0)] } else { [constant(ty, 0), right] };
                let should_fall = self.compare(Predicate::Slt, low, high);
                self.binary(BinaryOp::Xor, fell, should_fall, TRUTH)
            }
            (_, false, Operand::Constant { value: factor @ 1.., .. }, other)
            | (_, false, other, Operand::Constant { value: factor @ 1.., .. })
                if bits <= 64 =>
            {
                self.compare(Predicate::Ult, constant(ty, all_ones(bits) / factor), other)
            }
            _ if bits <= 32 => {
                let wide = Type::Int { bits: 2 * bits };
                let [left, right, narrow] =
                    [left, right, result].map(|value| self.emit(Op::Cast { value, is_signed }, wide));
                let exact = self.binary(BinaryOp::Mul, left, right, wide);
                self.compare(Predicate::Ne, exact, narrow)
            }
            _ => {
                let kind = OpaqueKind::Arithmetic(number_of(kind.as_bytes()));
                self.emit(Op::Opaque { kind, operands: [left, right].into() }, TRUTH)
            }
        };
        [result, overflowed]
    }

    pub fn binary(&mut self, op: BinaryOp, left: Operand, right: Operand, ty: Type) -> Operand {
        self.emit(Op::Binary { op, left, right, no_signed_wrap: false }, ty)
    }

    pub fn compare(&mut self, predicate: Predicate, left: Operand, right: Operand) -> Operand {
        self.emit(Op::Compare { predicate, left, right }, TRUTH)
    }

    pub fn lesser(&mut self, less: Predicate, [first, second]: [Operand; 2], ty: Type) -> Operand {
        let condition = self.compare(less, first, second);
        self.emit(Op::Select { condition, then: first, otherwise: second }, ty)
    }

    pub fn greater(&mut self, less: Predicate, [first, second]: [Operand; 2], ty: Type) -> Operand {
        let condition = self.compare(less, first, second);
        self.emit(Op::Select { condition, then: second, otherwise: first }, ty)
    }
}
