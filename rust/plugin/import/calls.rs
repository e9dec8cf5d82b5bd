//! Calls, and the copies and fills that LLVM writes as calls.

use super::Streamed;
use super::body::{Lowered, Translator, constant};
use crate::bridge::{NoteKind, OperandKind, RawOperand, TypeKind};
use crate::stream::CodeInst;
use catapult_ir::{Argument, Call, Op, Operand, StoreKind, Type};

/// In bytes. A longer one is an unknown call, after which less is known of other memory.
const LONGEST_VOLATILE_COPY: u64 = 256;

impl Translator<'_> {
    pub fn lower_call(&mut self, inst: &CodeInst, raw: &[RawOperand]) -> Lowered {
        let args = &raw[1..raw.len() - self.view.successors(inst).count()];
        if raw[0].kind == OperandKind::Address
            && let Streamed::Intrinsic(name) = &self.symbols.streamed[raw[0].index as usize]
        {
            return self.lower_intrinsic(&name.clone(), inst, args);
        }
        let callee = self.value(&raw[0]);
        // Both of its returns start from the state at the call, so it is like any call with two outcomes.
        let is_vfork =
            matches!(callee, Operand::Address { symbol, .. } if self.symbols.list[symbol.0 as usize].name == "vfork");
        Lowered::Op(self.call(callee, args, inst.raw.returns_twice && !is_vfork))
    }

    /// Stands for anything that touches memory in a way that is not interpreted.
    pub fn unknown_call(&mut self, args: &[RawOperand]) -> Op {
        self.call(Operand::Unknown(Type::Pointer), args, false)
    }

    pub fn call(&mut self, callee: Operand, args: &[RawOperand], returns_twice: bool) -> Op {
        let argument = |raw: &RawOperand| Argument {
            value: self.value(raw),
            is_scalar: raw.is_noundef && raw.ty.kind != TypeKind::Vector,
            nonnull: raw.is_nonnull,
        };
        let args = args.iter().map(argument).collect();
        Op::Call(Box::new(Call { callee, args, method: self.method(), returns_twice }))
    }

    /// `function` is `memcpy`, `memmove` or `memset`.
    pub fn lower_memory(&mut self, function: &'static str, inst: &CodeInst, args: &[RawOperand]) -> Lowered {
        let is_fill = function == "memset";
        let to = self.address(&args[0]);
        let mut second = if is_fill { self.value(&args[1]) } else { self.address(&args[1]) };
        let bytes = self.value(&args[2]);
        if self.view.notes.at(NoteKind::MemoryCall, inst.raw.loc).is_empty() {
            if is_fill {
                return Lowered::Op(Op::Fill { to, byte: second, bytes });
            }
            let is_volatile = args.get(3).is_some_and(|flag| flag.value != 0);
            return match bytes {
                _ if !is_volatile => Lowered::Op(Op::Copy { to, from: second, bytes }),
                Operand::Constant { value: bytes @ ..=LONGEST_VOLATILE_COPY, .. } => {
                    self.copy_volatile(to, second, bytes as u32)
                }
                _ => Lowered::Op(self.unknown_call(&args[..2])),
            };
        }
        if is_fill {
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

    /// Word by word. LLVM does not say which side is volatile, so the source is taken to be.
    fn copy_volatile(&mut self, to: Operand, from: Operand, bytes: u32) -> Lowered {
        let word = self.symbols.pointer_bits / 8;
        for start in (0..bytes).step_by(word as usize) {
            let [to, from] = [to, from].map(|base| {
                self.emit(Op::Offset { base, constant: start.into(), indices: Box::default() }, Type::Pointer)
            });
            let ty = Type::Aggregate { bytes: word.min(bytes - start) };
            let value = self.emit(Op::Load { address: from, is_volatile: true }, ty);
            self.emit(Op::Store { address: to, value, kind: StoreKind::Transport }, ty);
        }
        Lowered::Nothing
    }
}
