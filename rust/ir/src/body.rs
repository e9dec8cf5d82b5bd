//! Function bodies. Locals whose address is never taken are already SSA values.

use crate::{FieldId, Loc, RecordId, SymbolId};
use serde::{Deserialize, Serialize};

/// An index into [`Body::insts`], and the value of that instruction.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
pub struct InstId(pub u32);

/// An index into [`Body::blocks`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
pub struct BlockId(pub u32);

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Body {
    /// The entry block is first, and nothing jumps to it.
    pub blocks: Vec<Block>,
    pub insts: Vec<Inst>,
    /// The source's spellings, which [`Inst::text`] indexes.
    pub texts: Vec<String>,
    /// Sorted by [`ScopeMark::before`]. Only for the user's locals that stay in memory and end before the function does.
    pub scope_marks: Vec<ScopeMark>,
}

/// A local or a temporary comes to life, or dies, just before an instruction runs.
/// An end may also be reached on paths where the local never began.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct ScopeMark {
    /// A load, store, copy, fill, call or `return` statement.
    pub before: InstId,
    /// An [`Op::Local`].
    pub local: InstId,
    pub is_end: bool,
    /// The first or last token of the scope.
    pub loc: Loc,
}

/// The instructions `start..end`: phis first, and exactly one terminator, last.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Block {
    pub start: u32,
    pub end: u32,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Type {
    #[default]
    Void,
    Int {
        bits: u32,
    },
    Pointer,
    /// A floating-point number or a vector.
    Float {
        bits: u32,
    },
    /// A struct or array held in registers, laid out as in memory.
    Aggregate {
        bytes: u32,
    },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Operand {
    Inst(InstId),
    Param(u32),
    /// The bits of a number or null pointer. Types wider than 64 bits are zero-extended.
    Constant {
        ty: Type,
        value: u64,
    },
    Address {
        symbol: SymbolId,
        offset: i64,
    },
    /// `undef`, `poison`, or a constant that the other variants cannot hold.
    Unknown(Type),
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Inst {
    pub op: Op,
    pub ty: Type,
    pub loc: Loc,
    pub author: Author,
    /// How the source spells it: the variable of a `Local`, `Uninit`, `Assign` or `Phi`, the place
    /// of a `Load` or `Store` (`s->next`), the condition of a `Branch`, `Select` or `Switch`.
    pub text: Option<u32>,
    pub subject: Subject,
}

/// What an instruction is about in the source.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Subject {
    #[default]
    None,
    /// An `Offset` yields the address of this field, or a `Load` or `Store` reaches it. In an array, of an element.
    Field(FieldId),
    /// A `Local` is this record, or an array of it.
    Record(RecordId),
    /// An index into [`Body::texts`]. For a `Call`, what the user wrote if that is not the callee's name: a macro
    /// (`xmalloc`) or a pointer (`s->ops->read`). For a test or a `return` in a macro, the macro's name.
    Written(u32),
    /// A `Call` on a line of a long macro. Both index [`Body::texts`]: the macro that the user wrote here, and the
    /// line of the call, as in `list.h:40`.
    InMacro { name: u32, line: u32 },
}

impl Inst {
    pub fn new(op: Op, ty: Type, loc: Loc, author: Author) -> Self {
        Inst { op, ty, loc, author, text: None, subject: Subject::None }
    }

    pub fn field(&self) -> Option<FieldId> {
        if let Subject::Field(field) = self.subject { Some(field) } else { None }
    }
}

impl Body {
    pub fn inst(&self, id: InstId) -> &Inst {
        &self.insts[id.0 as usize]
    }

    pub fn block_ids(&self) -> impl Iterator<Item = BlockId> + use<> {
        (0..self.blocks.len() as u32).map(BlockId)
    }

    pub fn insts_of(&self, block: BlockId) -> &[Inst] {
        let Block { start, end } = self.blocks[block.0 as usize];
        &self.insts[start as usize..end as usize]
    }

    pub fn terminator(&self, block: BlockId) -> &Op {
        &self.insts[self.blocks[block.0 as usize].end as usize - 1].op
    }

    /// Whether any instruction takes this one's result.
    pub fn is_used(&self, id: InstId) -> bool {
        let mut is_used = false;
        self.insts.iter().for_each(|inst| inst.op.visit_operands(|operand| is_used |= operand == Operand::Inst(id)));
        is_used
    }

    pub fn block_of(&self, inst: InstId) -> BlockId {
        BlockId(self.blocks.partition_point(|block| block.start <= inst.0).saturating_sub(1) as u32)
    }

    /// The text of [`Subject::Written`], or the name of [`Subject::InMacro`].
    pub fn written(&self, inst: &Inst) -> Option<&str> {
        let (Subject::Written(text) | Subject::InMacro { name: text, .. }) = inst.subject else { return None };
        Some(&self.texts[text as usize])
    }

    /// The line of [`Subject::InMacro`].
    pub fn line_in_macro(&self, inst: &Inst) -> Option<&str> {
        if let Subject::InMacro { line, .. } = inst.subject { Some(&self.texts[line as usize]) } else { None }
    }

    /// The marks that take effect before this instruction.
    pub fn scope_marks_before(&self, inst: InstId) -> &[ScopeMark] {
        let rest = &self.scope_marks[self.scope_marks.partition_point(|mark| mark.before < inst)..];
        &rest[..rest.partition_point(|mark| mark.before == inst)]
    }
}

/// Who wrote an instruction. Only a test by the user is evidence that both outcomes occur.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Author {
    #[default]
    User,
    Macro,
    /// The null tests of `delete`, `new` and casts, clean-up and exception dispatch, sanitizer checks.
    Compiler,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Op {
    /// The address of a local that stays in memory.
    Local {
        bytes: u64,
    },
    /// The address of a variable-length array, or of a block from `alloca`.
    DynamicLocal {
        count: Operand,
        is_array: bool,
    },
    /// What a promoted variable holds before it is assigned; located at its declaration.
    Uninit,
    /// An assignment to a promoted variable. Its value is `value`.
    Assign {
        value: Operand,
        kind: StoreKind,
    },
    Phi {
        incoming: Box<[(BlockId, Operand)]>,
    },
    /// `is_volatile` also covers atomic loads of what another thread may have written.
    Load {
        address: Operand,
        is_volatile: bool,
    },
    Store {
        address: Operand,
        value: Operand,
        kind: StoreKind,
    },
    /// A copy that the compiler made, as for a struct. The source's `memcpy` is a [`Op::Call`].
    Copy {
        to: Operand,
        from: Operand,
        bytes: Operand,
    },
    /// A fill that the compiler made. The source's `memset` is a [`Op::Call`].
    Fill {
        to: Operand,
        byte: Operand,
        bytes: Operand,
    },
    /// `base + constant + Σ index × stride`.
    Offset {
        base: Operand,
        constant: i64,
        indices: Box<[Index]>,
    },
    Binary {
        op: BinaryOp,
        left: Operand,
        right: Operand,
        no_signed_wrap: bool,
    },
    Compare {
        predicate: Predicate,
        left: Operand,
        right: Operand,
    },
    /// The same bits in another type: cut, or extended as `is_signed` says.
    Cast {
        value: Operand,
        is_signed: bool,
    },
    Select {
        condition: Operand,
        then: Operand,
        otherwise: Operand,
    },
    Extract {
        aggregate: Operand,
        offset: u32,
    },
    Insert {
        aggregate: Operand,
        value: Operand,
        offset: u32,
    },
    /// A function of its operands that is not interpreted, and touches no memory.
    Opaque {
        kind: OpaqueKind,
        operands: Box<[Operand]>,
    },
    Call(Box<Call>),
    /// The source's `return` statement runs here. Clean-ups and the one [`Op::Return`] follow.
    /// `value` is there for scalars only.
    ReturnStatement {
        value: Option<Operand>,
    },
    /// Yields `{exception, selector}`. The selector of a caught type is its `type_info`'s address,
    /// cut to 32 bits. `None` catches everything.
    LandingPad {
        catches: Box<[Option<SymbolId>]>,
    },

    Jump(BlockId),
    Branch {
        condition: Operand,
        then: BlockId,
        otherwise: BlockId,
    },
    Switch {
        value: Operand,
        cases: Box<[(u64, BlockId)]>,
        default: BlockId,
    },
    /// Any one of the targets: computed `goto` and `asm goto`.
    JumpAny(Box<[BlockId]>),
    /// Follows a call: `unwind` if it threw, otherwise `normal`.
    AfterCall {
        normal: BlockId,
        unwind: BlockId,
    },
    Return(Option<Operand>),
    /// Lets the exception in flight leave the function.
    Resume,
    Unreachable,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum StoreKind {
    /// The source assigns or initializes a scalar.
    Scalar,
    /// The compiler moves bits that may be unset: a parameter to its slot, a struct to or from
    /// registers, the storage unit of a bit-field, the result to its slot.
    Transport,
    /// A block (`-fblocks`) captures a variable by value.
    Capture,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Index {
    /// Signed.
    pub value: Operand,
    pub stride: u64,
    /// The length of the array, or 0 when it is not known.
    pub count: u64,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum BinaryOp {
    Add,
    Sub,
    Mul,
    UDiv,
    SDiv,
    URem,
    SRem,
    Shl,
    LShr,
    AShr,
    And,
    Or,
    Xor,
}

/// Greater-than is less-than with the operands swapped.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Predicate {
    Eq,
    Ne,
    Ult,
    Ule,
    Slt,
    Sle,
}

/// The number tells operations apart: equal kinds on equal operands give equal results.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum OpaqueKind {
    /// Scalar arithmetic, such as on floating-point numbers.
    Arithmetic(u32),
    /// A floating-point comparison.
    Comparison(u32),
    /// A conversion to or from floating point.
    Conversion(u32),
    /// Vector operations and the rest, whose operands may be partly unset.
    Other(u32),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Call {
    /// [`Operand::Unknown`] for inline assembly, `va_arg` and intrinsics that touch memory.
    pub callee: Operand,
    pub args: Vec<Argument>,
    /// For a virtual call, a key of the method that is the same in every unit.
    pub method: Option<String>,
    /// `setjmp` and its kin, which give 0 at first.
    pub returns_twice: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Argument {
    pub value: Operand,
    /// A scalar that must be set (`noundef`), not a piece of a struct.
    pub is_scalar: bool,
    /// The call site says so: a reference, or `nonnull`.
    pub nonnull: bool,
}
