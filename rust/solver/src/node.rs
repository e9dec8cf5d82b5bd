//! The shapes of terms. A condition is a term of width 1.

use serde::{Deserialize, Serialize};

/// An index into a `Terms` table. Operands always have smaller indices than their users.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Term(pub u32);

impl Term {
    pub const FALSE: Term = Term(0);
    pub const TRUE: Term = Term(1);
}

/// Variables are numbered from 0 in the order they are made.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Var(pub u32);

/// Only `Concat` and `Ite` may be wider than 64 bits, and `Extract` never stays on top of those.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Node {
    Const(u64),
    Var(Var),
    /// Equal to `value`, but a vertex of its own in the value-flow graph.
    Mark {
        label: u32,
        value: Term,
    },
    Not(Term),
    And(Term, Term),
    Or(Term, Term),
    Compare(Comparison, Term, Term),
    Ite(Term, Term, Term),
    Binary(Operator, Term, Term),
    /// An addition that remembers which side is the pointer.
    Offset {
        base: Term,
        delta: Term,
    },
    ZeroExtend(Term),
    SignExtend(Term),
    Extract {
        value: Term,
        low: u32,
    },
    Concat {
        high: Term,
        low: Term,
    },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Comparison {
    Eq,
    Ult,
    Slt,
}

/// With SMT-LIB's meaning for division by zero and long shifts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Operator {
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

/// What is known of a variable as an address. It lets comparisons fold as they are made.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum VarKind {
    Plain,
    /// Was there before the function began, so it is never a `Fresh` or `FreshOrNull` object.
    Incoming,
    /// A global or function: not null, and no other `Static` or fresh object.
    Static,
    /// A local or an allocation that cannot fail: not null, and no other object.
    Fresh,
    /// Null, or as `Fresh`.
    FreshOrNull,
}
