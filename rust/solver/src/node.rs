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

impl VarKind {
    pub fn is_never_null(self) -> bool {
        matches!(self, VarKind::Static | VarKind::Fresh)
    }

    /// Whether two variables of these kinds can be equal only by both being null.
    pub(crate) fn is_apart_from(self, other: VarKind) -> bool {
        use VarKind::*;
        !matches!((self, other), (Plain, _) | (_, Plain) | (Incoming, Incoming | Static) | (Static, Incoming))
    }
}

impl Operator {
    pub(crate) fn commutes(self) -> bool {
        matches!(self, Operator::Add | Operator::Mul | Operator::And | Operator::Or | Operator::Xor)
    }
}

impl Node {
    /// In the order of their declaration.
    #[inline]
    pub fn operands(self) -> impl Iterator<Item = Term> {
        let mut operands = [Term::FALSE; 3];
        let mut count = 0;
        self.map(|operand| {
            operands[count] = operand;
            count += 1;
            operand
        });
        operands.into_iter().take(count)
    }

    /// Folds the operands, more quickly than their iterator does.
    #[inline]
    pub fn fold<T: Copy>(self, mut all: T, mut f: impl FnMut(T, Term) -> T) -> T {
        self.map(|operand| {
            all = f(all, operand);
            operand
        });
        all
    }

    /// The same shape over other operands.
    #[inline]
    pub fn map(self, mut f: impl FnMut(Term) -> Term) -> Node {
        match self {
            Node::Const(_) | Node::Var(_) => self,
            Node::Mark { label, value } => Node::Mark { label, value: f(value) },
            Node::Not(a) => Node::Not(f(a)),
            Node::And(a, b) => Node::And(f(a), f(b)),
            Node::Or(a, b) => Node::Or(f(a), f(b)),
            Node::Compare(comparison, a, b) => Node::Compare(comparison, f(a), f(b)),
            Node::Ite(condition, a, b) => Node::Ite(f(condition), f(a), f(b)),
            Node::Binary(operator, a, b) => Node::Binary(operator, f(a), f(b)),
            Node::Offset { base, delta } => Node::Offset { base: f(base), delta: f(delta) },
            Node::ZeroExtend(a) => Node::ZeroExtend(f(a)),
            Node::SignExtend(a) => Node::SignExtend(f(a)),
            Node::Extract { value, low } => Node::Extract { value: f(value), low },
            Node::Concat { high, low } => Node::Concat { high: f(high), low: f(low) },
        }
    }
}
