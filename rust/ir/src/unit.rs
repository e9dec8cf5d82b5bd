//! One translation unit: its files and its symbols.

use crate::{Attribute, Body, DeclaredType, Field, Operand, Record, RecordId, SpecialMember};
use serde::{Deserialize, Serialize};

/// An index into [`Unit::symbols`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
pub struct SymbolId(pub u32);

/// A place in the source. Line 0 means that there is none; columns count bytes from 1.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Loc {
    /// An index into [`Unit::files`].
    pub file: u32,
    pub line: u32,
    pub column: u32,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct SourceFile {
    /// Absolute, without `.` or `..`.
    pub path: String,
    pub is_system: bool,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Unit {
    /// The absolute path of the main source file.
    pub source: String,
    pub pointer_bits: u32,
    pub big_endian: bool,
    pub files: Vec<SourceFile>,
    pub symbols: Vec<Symbol>,
    pub records: Vec<Record>,
    /// Sorted by record and offset. Only those that the unit names, or that its variables and locals have.
    pub fields: Vec<Field>,
    /// Whether the user's functions say which fields they reach. Without the frontend they do not.
    pub names_fields: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Linkage {
    Internal,
    External,
    /// Inline functions and templates: every definition is the same.
    Inline,
    /// Weak and common symbols: a strong definition wins, and a declaration may stay null.
    Weak,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Symbol {
    /// The linker's name.
    pub name: String,
    /// The user's name, by which specs match it: qualified, with no template arguments, parameters,
    /// ABI tags or inline namespaces (`std::vector::push_back`, `operator new[]`, `count`).
    pub display: String,
    pub linkage: Linkage,
    pub loc: Loc,
    pub kind: SymbolKind,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum SymbolKind {
    Function(Function),
    Variable(Variable),
    Alias(SymbolId),
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Function {
    /// As the ABI passes them, hidden ones included.
    pub params: Vec<Param>,
    pub is_variadic: bool,
    /// Declared or defined in a system header.
    pub is_system: bool,
    /// Written by the compiler: implicit special members, thunks, initializers of globals.
    pub is_implicit: bool,
    /// `noreturn` or `analyzer_noreturn`.
    pub never_returns: bool,
    pub returns_nonnull: bool,
    /// `__attribute__((malloc))`: the result aliases nothing.
    pub returns_fresh: bool,
    /// `const` or `pure`: writes no memory.
    pub is_pure: bool,
    pub ownership: Vec<Ownership>,
    /// For a virtual method, the [`Call::method`](crate::Call::method) keys that may dispatch to it.
    pub implements: Vec<String>,
    pub body: Option<Body>,
    pub result: DeclaredType,
    pub attributes: Vec<Attribute>,
    pub special_member: SpecialMember,
    /// For a member of a class template, the sizes of the first two arguments: 4 and 8 for `map<int, long>`.
    /// 0 for one that is missing, incomplete or no type.
    pub type_argument_bytes: [u32; 2],
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Param {
    /// Empty when unknown.
    pub name: String,
    pub ty: crate::Type,
    pub role: ParamRole,
    /// Declared `nonnull`, or a reference.
    pub nonnull: bool,
    /// A pointer or reference to `const`; also `this` of a `const` method.
    pub reads_only: bool,
    /// The size of what a reference refers to, or of a [`ParamRole::ByValue`] copy; otherwise 0.
    pub pointee_bytes: u32,
    /// The pointee is a number or a pointer, not a record or `void`.
    pub pointee_is_scalar: bool,
    pub is_unsigned: bool,
    pub declared: DeclaredType,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum ParamRole {
    #[default]
    Plain,
    This,
    /// The hidden pointer to a returned struct.
    ReturnSlot,
    /// A pointer to a struct of which the callee gets a copy.
    ByValue,
}

/// Clang's `ownership_*` attributes. Indices are into [`Function::params`].
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Ownership {
    Returns { family: String },
    Takes { family: String, param: u32 },
    Holds { param: u32 },
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Variable {
    pub bytes: u64,
    pub is_constant: bool,
    /// A string or other literal, which has no name in the source.
    pub is_literal: bool,
    /// This unit stores to it, reads it as `volatile`, or lets its address go anywhere but to a load.
    pub may_be_written: bool,
    /// `None` for a declaration.
    pub initializer: Option<Initializer>,
    /// The record that it is, or is an array of.
    pub record: Option<RecordId>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Initializer {
    /// Sorted by offset, and disjoint.
    pub pieces: Vec<(u64, Piece)>,
    /// Whether bytes outside the pieces are zero. If not they are unknown: large data is left out.
    pub rest_is_zero: bool,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Piece {
    /// Numbers, in the target's byte order.
    Bytes(Vec<u8>),
    /// A pointer-sized [`Operand::Address`] or [`Operand::Unknown`].
    Pointer(Operand),
}

impl Unit {
    /// The file and line of a symbol, which tell inline definitions of one name apart.
    pub fn place_of(&self, symbol: &Symbol) -> Option<(&str, u32)> {
        let file = self.files.get(symbol.loc.file as usize).filter(|_| symbol.loc.line != 0)?;
        Some((&file.path, symbol.loc.line))
    }
}

/// Drops the entries of one of a unit's tables that are not kept, and gives the new index of each that stays.
pub fn retain<T>(items: &mut Vec<T>, is_kept: &[bool]) -> Vec<u32> {
    let mut flags = is_kept.iter();
    items.retain(|_| flags.next() == Some(&true));
    is_kept.iter().scan(0, |count, &is_kept| Some(std::mem::replace(count, *count + u32::from(is_kept)))).collect()
}
