//! LLVM's intrinsics: dropped, passed through, or spelled out in plain operations.

use super::arithmetic::all_ones;
use super::body::{Lowered, Translator, constant};
use super::convert_type;
use crate::bridge::{OperandKind, RawOperand, TypeKind};
use crate::opcode::number_of;
use crate::stream::CodeInst;
use catapult_ir::{BinaryOp, Op, OpaqueKind, Operand, Predicate, Type};

/// They say something to the optimizer, a debugger or a profiler, and do nothing.
const MARKERS: [&str; 15] = [
    "lifetime",
    "dbg",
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

impl Translator<'_> {
    pub fn lower_intrinsic(&mut self, name: &str, inst: &CodeInst, args: &[RawOperand]) -> Lowered {
        let ty = convert_type(inst.raw.ty);
        if MARKERS.iter().any(|marker| is(name, marker)) {
            return Lowered::Nothing;
        }
        if IDENTITIES.iter().any(|identity| is(name, identity)) {
            return Lowered::Value(self.value(&args[0]));
        }
        if let Some(function) = ["memcpy", "memmove", "memset"].into_iter().find(|function| is(name, function)) {
            return self.lower_memory(function, inst, args);
        }
        let on_integers = args.first().is_some_and(|first| first.ty.kind == TypeKind::Int);
        Lowered::Value(match name.split('.').next().unwrap_or(name) {
            // With `true` it only carries hints, such as an alignment.
            "assume" if args[0].kind == OperandKind::Constant && args[0].value == 1 => return Lowered::Nothing,
            "assume" => return Lowered::StopUnless(self.value(&args[0])),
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
            "eh" if is(name, "eh.sjlj.setjmp") => {
                return Lowered::Op(self.call(Operand::Unknown(Type::Pointer), args, true));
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
            _ if inst.raw.touches_memory => return Lowered::Op(self.unknown_call(args)),
            _ => {
                let number = number_of(name.as_bytes());
                let is_arithmetic = args.iter().all(|arg| matches!(arg.ty.kind, TypeKind::Int | TypeKind::Float));
                let kind = if is_arithmetic { OpaqueKind::Arithmetic(number) } else { OpaqueKind::Other(number) };
                return Lowered::Op(self.opaque(kind, args));
            }
        })
    }
}
