//! Atomic updates as one thread sees them, so that reference counts can be followed.

use super::arithmetic::all_ones;
use super::body::{Lowered, Translator, constant};
use super::convert_type;
use crate::bridge::RawOperand;
use crate::stream::CodeInst;
use catapult_ir::{BinaryOp, Op, OpaqueKind, Predicate, StoreKind, Type};

impl Translator<'_> {
    pub fn lower_atomic_update(&mut self, inst: &CodeInst, raw: &[RawOperand]) -> Lowered {
        let ty = convert_type(inst.raw.ty);
        let (address, operand) = (self.address(&raw[0]), self.value(&raw[1]));
        let old = self.emit(Op::Load { address, is_volatile: false }, ty);
        // The numbers of LLVM's `AtomicRMWInst::BinOp`.
        let value = match (inst.raw.number, ty) {
            (0, _) => operand,
            (1, _) => self.binary(BinaryOp::Add, old, operand, ty),
            (2, _) => self.binary(BinaryOp::Sub, old, operand, ty),
            (3, _) => self.binary(BinaryOp::And, old, operand, ty),
            (4, Type::Int { bits: bits @ ..=64 }) => {
                let both = self.binary(BinaryOp::And, old, operand, ty);
                self.binary(BinaryOp::Xor, both, constant(ty, all_ones(bits)), ty)
            }
            (5, _) => self.binary(BinaryOp::Or, old, operand, ty),
            (6, _) => self.binary(BinaryOp::Xor, old, operand, ty),
            (7, _) => self.greater(Predicate::Slt, [old, operand], ty),
            (8, _) => self.lesser(Predicate::Slt, [old, operand], ty),
            (9, _) => self.greater(Predicate::Ult, [old, operand], ty),
            (10, _) => self.lesser(Predicate::Ult, [old, operand], ty),
            (other, _) => {
                self.emit(Op::Opaque { kind: OpaqueKind::Other(other as u32), operands: [old, operand].into() }, ty)
            }
        };
        self.emit(Op::Store { address, value, kind: StoreKind::Transport }, ty);
        Lowered::Value(old)
    }

    /// A `weak` one is taken never to fail without cause.
    pub fn lower_compare_exchange(&mut self, raw: &[RawOperand]) -> Lowered {
        let ty = convert_type(raw[1].ty);
        let (address, [expected, new]) = (self.address(&raw[0]), self.values(&raw[1..]));
        let old = self.emit(Op::Load { address, is_volatile: false }, ty);
        let matches = self.compare(Predicate::Eq, old, expected);
        let value = self.emit(Op::Select { condition: matches, then: new, otherwise: old }, ty);
        self.emit(Op::Store { address, value, kind: StoreKind::Transport }, ty);
        Lowered::Pair([old, matches])
    }
}
