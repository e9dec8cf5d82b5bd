//! LLVM's instructions, known by name: their numbers change between versions.

use catapult_ir::{BinaryOp, OpaqueKind};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Opcode {
    Alloca,
    Load,
    Store,
    GetElementPtr,
    Binary(BinaryOp),
    ICmp,
    FCmp,
    Cast {
        is_signed: bool,
    },
    Freeze,
    Select,
    Phi,
    ExtractValue,
    InsertValue,
    AtomicRmw,
    CmpXchg,
    Fence,
    Call,
    Invoke,
    CallBr,
    LandingPad,
    Br,
    Switch,
    Ret,
    Resume,
    Unreachable,
    /// Any other terminator.
    JumpAny,
    Opaque(OpaqueKind),
}

/// A number for an operation's name that is the same in every run (FNV-1a).
pub fn number_of(name: &[u8]) -> u32 {
    name.iter().fold(0x811c_9dc5, |hash, &byte| (hash ^ u32::from(byte)).wrapping_mul(0x0100_0193))
}

impl Opcode {
    pub fn named(name: &[u8]) -> Self {
        match name {
            b"load" => Self::Load,
            b"store" => Self::Store,
            b"alloca" => Self::Alloca,
            b"getelementptr" => Self::GetElementPtr,
            b"add" => Self::Binary(BinaryOp::Add),
            b"sub" => Self::Binary(BinaryOp::Sub),
            b"mul" => Self::Binary(BinaryOp::Mul),
            b"udiv" => Self::Binary(BinaryOp::UDiv),
            b"sdiv" => Self::Binary(BinaryOp::SDiv),
            b"urem" => Self::Binary(BinaryOp::URem),
            b"srem" => Self::Binary(BinaryOp::SRem),
            b"shl" => Self::Binary(BinaryOp::Shl),
            b"lshr" => Self::Binary(BinaryOp::LShr),
            b"ashr" => Self::Binary(BinaryOp::AShr),
            b"and" => Self::Binary(BinaryOp::And),
            b"or" => Self::Binary(BinaryOp::Or),
            b"xor" => Self::Binary(BinaryOp::Xor),
            b"icmp" => Self::ICmp,
            b"fcmp" => Self::FCmp,
            b"sext" => Self::Cast { is_signed: true },
            b"zext" | b"trunc" | b"ptrtoint" | b"ptrtoaddr" | b"inttoptr" | b"bitcast" | b"addrspacecast" => {
                Self::Cast { is_signed: false }
            }
            b"freeze" => Self::Freeze,
            b"select" => Self::Select,
            b"phi" => Self::Phi,
            b"extractvalue" => Self::ExtractValue,
            b"insertvalue" => Self::InsertValue,
            b"atomicrmw" => Self::AtomicRmw,
            b"cmpxchg" => Self::CmpXchg,
            b"fence" => Self::Fence,
            b"call" => Self::Call,
            b"invoke" => Self::Invoke,
            b"callbr" => Self::CallBr,
            b"landingpad" => Self::LandingPad,
            b"br" => Self::Br,
            b"switch" => Self::Switch,
            b"ret" => Self::Ret,
            b"resume" => Self::Resume,
            b"unreachable" => Self::Unreachable,
            b"indirectbr" | b"catchswitch" | b"catchret" | b"cleanupret" => Self::JumpAny,
            b"fneg" | b"fadd" | b"fsub" | b"fmul" | b"fdiv" | b"frem" => {
                Self::Opaque(OpaqueKind::Arithmetic(number_of(name)))
            }
            b"fptrunc" | b"fpext" | b"fptoui" | b"fptosi" | b"uitofp" | b"sitofp" => {
                Self::Opaque(OpaqueKind::Conversion(number_of(name)))
            }
            _ => Self::Opaque(OpaqueKind::Other(number_of(name))),
        }
    }

    pub fn is_call(self) -> bool {
        matches!(self, Self::Call | Self::Invoke | Self::CallBr)
    }
}
