//! What a function's declaration says beyond its machine-level signature.

use serde::{Deserialize, Serialize};

/// The source's type of a parameter or a result.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct DeclaredType {
    pub kind: TypeKind,
    /// The [`Record::name`](crate::Record::name) of what it is, points to or refers to; or empty.
    pub record: String,
    /// The size of what it points or refers to; 0 for `void` and incomplete types.
    pub pointee_bytes: u32,
    pub points_to_const: bool,
    /// `_Nullable`.
    pub is_nullable: bool,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum TypeKind {
    /// There is no declaration, or it is none of the others.
    #[default]
    Unknown,
    Bool,
    Enum,
    Signed,
    Unsigned,
    /// `size_t`.
    Size,
    Pointer,
    Reference,
    RvalueReference,
    Record,
    /// A pointer to a function. `void (*)(void *)` has 1 parameter, which is 1 pointer.
    Callback {
        params: u8,
        pointers: u8,
        returns_void: bool,
    },
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum SpecialMember {
    #[default]
    None,
    Constructor,
    CopyConstructor,
    MoveConstructor,
    CopyAssignment,
    MoveAssignment,
    Destructor,
}

/// Indices are into [`Function::params`](crate::Function::params).
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Attribute {
    /// The result points to `size`, or `size × count`, bytes.
    AllocSize { size: u32, count: Option<u32> },
    /// `malloc(function, n)`, which Clang keeps from version 21. `param` counts that function's parameters from 0.
    ReleasedBy { function: String, param: u32 },
    /// `family` is `printf`, `scanf`, `strftime` or the like.
    Format { family: String, param: u32 },
    /// `noescape`: the callee does not keep this pointer.
    NoEscape { param: u32 },
    /// `lifetimebound`: the result may point into this argument.
    LifetimeBound { param: u32 },
    /// A thread-safety attribute. The lock lies `offset` bytes into its owner.
    Lock { effect: LockEffect, owner: LockOwner, offset: u64, is_shared: bool },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum LockEffect {
    Acquires,
    AcquiresIfNonzero,
    AcquiresIfZero,
    Releases,
    Requires,
    Excludes,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum LockOwner {
    /// What this parameter points to.
    Param(u32),
    /// The variable with this linker's name, which the unit need not declare.
    Global(String),
}

impl Attribute {
    /// The parameters of its own function that it names.
    pub(crate) fn params(&self) -> impl Iterator<Item = u32> {
        let params = match *self {
            Self::AllocSize { size, count } => [Some(size), count],
            Self::Format { param, .. }
            | Self::NoEscape { param }
            | Self::LifetimeBound { param }
            | Self::Lock { owner: LockOwner::Param(param), .. } => [Some(param), None],
            Self::ReleasedBy { .. } | Self::Lock { .. } => [None, None],
        };
        params.into_iter().flatten()
    }
}
