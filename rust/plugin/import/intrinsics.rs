//! LLVM's intrinsics: dropped, passed through, or spelled out in plain operations.

use super::body::{Lowered, TRUTH, Translator, constant};
use super::convert_type;
use crate::bridge::{NoteKind, RawOperand, TypeKind};
use crate::opcode::number_of;
use crate::stream::CodeInst;
use catapult_ir::{Argument, BinaryOp, Call, Op, OpaqueKind, Operand, Predicate, Type};

/// They say something to the optimizer, a debugger or a profiler, and do nothing.
const MARKERS: [&str; 16] = [
    "lifetime",
    "dbg",
    "assume",
    "invariant",
    "experimental.noalias",
    "fake.use",
    "donothing",
    "sideeffect",
    "prefetch",
    "var.annotation",
    "instrprof",
    "pseudoprobe",
    "stackrestore",
    "va_end",
    "debugtrap",
    "seh",
];

/// They yield their first argument.
const IDENTITIES: [&str; 9] = [
    "expect",
    "launder",
    "strip.invariant",
    "threadlocal.address",
    "ptr.annotation",
    "annotation",
    "ssa.copy",
    "arithmetic.fence",
    "preserve.static.offset",
];

/// Whether `name` is the intrinsic `family`, perhaps with more words or types after a dot.
fn is(name: &str, family: &str) -> bool {
    name.strip_prefix(family).is_some_and(|rest| rest.is_empty() || rest.starts_with('.'))
}

fn all_ones(bits: u32) -> u64 {
    u64::MAX >> 64u32.saturating_sub(bits)
}

impl Translator<'_> {
    pub fn lower_intrinsic(&mut self, name: &str, inst: &CodeInst, args: &[RawOperand]) -> Lowered {
        let ty = convert_type(inst.raw.ty);
        if MARKERS.iter().any(|marker| is(name, marker)) {
            return Lowered::Nothing;
        }
        if IDENTITIES.iter().any(|identity| is(name, identity)) {
            return Lowered::Value(self.value(&args[0]));
        }
        let on_integers = args.first().is_some_and(|first| first.ty.kind == TypeKind::Int);
        Lowered::Value(match name.split('.').next().unwrap_or(name) {
            "memcpy" | "memmove" | "memset" if !name.contains("pattern") => return self.lower_memory(name, inst, args),
            "trap" | "ubsantrap" => return Lowered::Stop,
            "stacksave" => {
                self.has_saved_stack = true;
                return Lowered::Nothing;
            }
            "is" if is(name, "is.constant") => constant(ty, 0),
            "objectsize" => constant(ty, if args[1].value == 0 { all_ones(inst.raw.ty.size) } else { 0 }),
            "eh" if is(name, "eh.typeid.for") => {
                return Lowered::Op(Op::Cast { value: self.value(&args[0]), is_signed: false });
            }
            kind @ ("smin" | "smax" | "umin" | "umax") if on_integers => {
                let less = if kind.starts_with('s') { Predicate::Slt } else { Predicate::Ult };
                let pair = self.values(args);
                if kind.ends_with("min") { self.lesser(less, pair, ty) } else { self.greater(less, pair, ty) }
            }
            "abs" if on_integers => {
                let value = self.value(&args[0]);
                let negated = self.binary(BinaryOp::Sub, constant(ty, 0), value, ty);
                let condition = self.compare(Predicate::Slt, value, constant(ty, 0));
                self.emit(Op::Select { condition, then: negated, otherwise: value }, ty)
            }
            kind if on_integers && name[kind.len()..].starts_with(".with.overflow") => {
                return Lowered::Pair(self.lower_checked(kind, args));
            }
            _ if inst.raw.touches_memory => return Lowered::Op(self.call(Operand::Unknown(Type::Pointer), args)),
            _ => {
                let number = number_of(name.as_bytes());
                let is_arithmetic = args.iter().all(|arg| matches!(arg.ty.kind, TypeKind::Int | TypeKind::Float));
                let kind = if is_arithmetic { OpaqueKind::Arithmetic(number) } else { OpaqueKind::Other(number) };
                return Lowered::Op(self.opaque(kind, args));
            }
        })
    }

    fn lower_memory(&mut self, name: &str, inst: &CodeInst, args: &[RawOperand]) -> Lowered {
        let [to, mut second, bytes] = self.values(args);
        let function = ["memcpy", "memmove"].into_iter().find(|copy| name.starts_with(copy)).unwrap_or("memset");
        if self.view.notes.at(NoteKind::MemoryCall, inst.raw.loc).is_empty() {
            return Lowered::Op(match function {
                "memset" => Op::Fill { to, byte: second, bytes },
                _ => Op::Copy { to, from: second, bytes },
            });
        }
        if function == "memset" {
            let int = Type::Int { bits: 32 };
            second = match second {
                Operand::Constant { value, .. } => constant(int, value),
                value => self.emit(Op::Cast { value, is_signed: false }, int),
            };
        }
        let callee = Operand::Address { symbol: self.symbols.library_function(function), offset: 0 };
        let args = [to, second, bytes].map(|value| Argument { value, is_scalar: true, nonnull: false }).into();
        let call = Op::Call(Box::new(Call { callee, args, method: None, returns_twice: false }));
        Lowered::Value(self.emit(call, Type::Pointer))
    }

    /// `kind` is `sadd`, `umul` or the like. Gives the result, and whether it overflowed.
    fn lower_checked(&mut self, kind: &str, args: &[RawOperand]) -> [Operand; 2] {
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
