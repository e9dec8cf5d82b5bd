//! What crosses between the C++ walkers and Rust. Editing this file recompiles the C++.

#![allow(unsafe_code)]

use crate::libraries::clang_library;
use crate::run::{analyze, wants_optimized_stage};
use crate::stream::{Stream, new_stream};

pub use ffi::*;

#[cxx::bridge(namespace = "catapult")]
mod ffi {
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
    struct RawLoc {
        file: u32,
        line: u32,
        column: u32,
    }

    #[derive(Debug)]
    enum FileKind {
        Unknown,
        User,
        System,
    }

    #[derive(Debug)]
    enum TypeKind {
        Void,
        Int,
        Pointer,
        Float,
        Vector,
        Aggregate,
    }

    #[derive(Clone, Copy, Debug, PartialEq, Eq)]
    struct RawType {
        kind: TypeKind,
        /// In bytes for an aggregate, otherwise in bits.
        size: u32,
    }

    #[derive(Debug)]
    enum OperandKind {
        Unknown,
        Inst,
        Param,
        Block,
        Constant,
        /// The symbol `index`, plus `value` bytes. Its type is an integer after a constant `ptrtoint`.
        Address,
    }

    #[derive(Clone, Copy, Debug, PartialEq, Eq)]
    struct RawOperand {
        kind: OperandKind,
        is_noundef: bool,
        is_nonnull: bool,
        /// A pointer into another address space, such as `__seg_fs`, where null is an address like any other.
        is_foreign_pointer: bool,
        ty: RawType,
        index: u32,
        value: u64,
    }

    /// One LLVM instruction. Its operands are LLVM's, followed by its successors, except:
    /// - `alloca`: the count, then an unknown of the allocated type;
    /// - `getelementptr`: the base, then each variable index with its stride and its array's length;
    /// - `phi`: each value with its block;
    /// - `switch`: the value, the default, then each case with its block;
    /// - calls: the callee, then the arguments.
    #[derive(Clone, Copy, Debug)]
    struct RawInst {
        ty: RawType,
        loc: RawLoc,
        /// The predicate, atomic operation, constant byte offset or allocated size.
        number: u64,
        /// The record that an `alloca` holds, or whose field a `getelementptr` yields; otherwise 0.
        record: u32,
        /// A hash of the width of the lanes and of a shuffle's mask; 0 without vectors.
        shape: u32,
        is_volatile: bool,
        no_signed_wrap: bool,
        is_static_alloca: bool,
        returns_twice: bool,
        touches_memory: bool,
        is_sanitizer_check: bool,
        /// Written by `-ftrivial-auto-var-init`.
        is_auto_init: bool,
    }

    #[derive(Debug)]
    enum RawSymbolKind {
        Function,
        Variable,
        Alias,
    }

    #[derive(Debug)]
    enum RawLinkage {
        Private,
        Internal,
        External,
        Inline,
        Weak,
    }

    /// What the module says of a symbol.
    #[derive(Clone, Copy, Debug)]
    struct RawSymbol {
        kind: RawSymbolKind,
        linkage: RawLinkage,
        loc: RawLoc,
        is_defined: bool,
        is_constant: bool,
        is_variadic: bool,
        bytes: u64,
        aliasee: u32,
        traits: Traits,
    }

    #[derive(Clone, Copy, Debug, Default)]
    struct Traits {
        is_implicit: bool,
        never_returns: bool,
        returns_nonnull: bool,
        returns_fresh: bool,
        is_pure: bool,
    }

    #[derive(Clone, Copy, Debug)]
    struct RawParam {
        ty: RawType,
        is_noundef: bool,
        is_nonnull: bool,
        is_return_slot: bool,
        is_by_value: bool,
        is_zero_extended: bool,
        pointee_bytes: u32,
    }

    /// What the source says of a symbol.
    #[derive(Clone, Copy, Debug)]
    struct Declaration {
        loc: RawLoc,
        is_system: bool,
        has_this: bool,
        returns_scalar: bool,
        traits: Traits,
        result: RawDeclaredType,
        special_member: RawSpecialMember,
        type_argument_bytes: [u32; 2],
        /// Of a variable.
        record: u32,
    }

    #[derive(Debug)]
    enum RawSpecialMember {
        None,
        Constructor,
        CopyConstructor,
        MoveConstructor,
        CopyAssignment,
        MoveAssignment,
        Destructor,
    }

    #[derive(Debug)]
    enum RawTypeKind {
        Unknown,
        Bool,
        Enum,
        Signed,
        Unsigned,
        Size,
        Pointer,
        Reference,
        RvalueReference,
        Record,
        Callback,
    }

    #[derive(Clone, Copy, Debug)]
    struct RawDeclaredType {
        kind: RawTypeKind,
        pointee_bytes: u32,
        points_to_const: bool,
        is_nullable: bool,
        /// These three describe a callback.
        params: u8,
        pointers: u8,
        returns_void: bool,
    }

    #[derive(Debug)]
    enum AttributeKind {
        AllocSize,
        ReleasedBy,
        Format,
        NoEscape,
        LifetimeBound,
        Acquires,
        AcquiresIfTrue,
        AcquiresIfZero,
        Releases,
        Requires,
        Excludes,
    }

    /// Parameters are counted as declared, with `this`; all ones means none.
    #[derive(Clone, Copy, Debug)]
    struct RawAttribute {
        kind: AttributeKind,
        param: u32,
        second: u32,
        /// Of a lock in its owner.
        offset: u64,
        is_shared: bool,
    }

    #[derive(Clone, Copy, Debug)]
    struct RawRecord {
        bytes: u64,
        is_union: bool,
        is_system: bool,
        is_in_main_file: bool,
    }

    #[derive(Debug)]
    enum RawFieldKind {
        Integer,
        Pointer,
        Function,
        Other,
    }

    #[derive(Clone, Copy, Debug)]
    struct RawField {
        record: u32,
        offset: u64,
        bytes: u64,
        element_bytes: u64,
        /// The record that it is, or is an array of; otherwise 0.
        inner: u32,
        kind: RawFieldKind,
    }

    /// From the first token to the start of the last.
    #[derive(Clone, Copy, Debug)]
    struct RawSpan {
        begin: RawLoc,
        end: RawLoc,
    }

    #[derive(Clone, Copy, Debug)]
    struct RawScope {
        /// A variable's name, or the expression that makes a temporary.
        place: RawSpan,
        /// Of line 0 if it lives as long as the function.
        life: RawSpan,
        is_temporary: bool,
    }

    /// A shift or division of constants whose result is undefined.
    #[derive(Clone, Copy, Debug)]
    struct RawFolded {
        statement: RawSpan,
        loc: RawLoc,
        divides: bool,
        bits: u32,
        left: u64,
        right: u64,
    }

    /// A parameter as the source declares it; `this` comes first.
    #[derive(Clone, Copy, Debug)]
    struct DeclaredParam {
        declared: RawDeclaredType,
        is_pointer: bool,
        /// A struct or another type that the ABI may split, pass indirectly or leave out.
        is_compound: bool,
        /// The size of a compound; 0 if it is empty.
        bytes: u64,
        is_nonnull: bool,
        is_reference: bool,
        points_to_const: bool,
        points_to_scalar: bool,
        is_unsigned: bool,
    }

    #[derive(Debug)]
    enum OwnershipKind {
        Returns,
        Takes,
        Holds,
    }

    #[derive(Debug, Hash)]
    enum NoteKind {
        Variable,
        Parameter,
        Read,
        Write,
        /// An operand that is tested for truth, or a comparison.
        Condition,
        /// The whole condition of a loop or switch, at its keyword.
        Control,
        Return,
        /// A call of `memcpy` or its kin.
        MemoryCall,
        /// Its text is the method's key.
        VirtualCall,
        /// Its text is the callee's name or nothing, a space, and what the user wrote.
        Callee,
        /// A test in a macro. Its text is the macro's name.
        Macro,
        /// A call in a long macro. Its text is the callee's name or nothing, a space, and the line, as in `list.h:40`.
        MacroLine,
    }

    /// Something in a function's source, at the place that Clang gives its instructions.
    #[derive(Clone, Copy, Debug)]
    struct RawNote {
        kind: NoteKind,
        loc: RawLoc,
        /// Where a `return` statement ends.
        end: RawLoc,
        is_from_macro: bool,
        /// A `return` that is the last statement of its function.
        is_last: bool,
    }

    #[derive(Debug)]
    enum Severity {
        Note,
        Warning,
        Error,
    }

    #[derive(Debug)]
    struct Message {
        severity: Severity,
        /// Empty for a message about the unit as a whole.
        file: String,
        line: u32,
        column: u32,
        text: String,
    }

    #[derive(Debug, Default)]
    struct Verdict {
        messages: Vec<Message>,
        /// Module-level assembly to append.
        assembly: String,
    }

    #[derive(Clone, Copy, Debug, Default)]
    struct Target {
        pointer_bits: u32,
        is_big_endian: bool,
        is_elf: bool,
        has_frontend: bool,
        clang_major: u32,
    }

    extern "Rust" {
        /// The library for this major version of Clang, or nothing.
        fn clang_library(major: u32) -> &'static [u8];
        fn wants_optimized_stage(source: &[u8]) -> bool;
        fn analyze(stream: Box<Stream>) -> Verdict;

        type Stream;
        fn new_stream(source: &[u8], output: &[u8], target: Target) -> Box<Stream>;
        fn file(self: &mut Stream, directory: &[u8], name: &[u8], kind: FileKind) -> u32;
        /// The address of this symbol is part of a constant that was streamed as unknown.
        fn hidden_address(self: &mut Stream, symbol: u32);
        /// Gives the record's number, from 1.
        fn record(self: &mut Stream, record: &RawRecord, name: &[u8], instance: &[u8]) -> u32;
        fn field(self: &mut Stream, field: &RawField, name: &[u8], pointee: &[u8]);

        /// Starts the next symbol, which all that follows describes.
        fn symbol(self: &mut Stream, symbol: &RawSymbol, name: &[u8], demangled: &[u8]);
        fn param(self: &mut Stream, param: &RawParam);
        fn declaration(self: &mut Stream, declaration: &Declaration, display: &[u8], result_record: &[u8]);
        fn declared_param(self: &mut Stream, param: &DeclaredParam, name: &[u8], record: &[u8]);
        fn attribute(self: &mut Stream, attribute: &RawAttribute, name: &[u8]);
        fn ownership(self: &mut Stream, kind: OwnershipKind, family: &[u8], declared_param: u32);
        fn overrides(self: &mut Stream, key: &[u8], needs_thunk: bool);
        fn note(self: &mut Stream, note: &RawNote, text: &[u8]);
        fn scope(self: &mut Stream, scope: &RawScope);
        fn folded(self: &mut Stream, folded: &RawFolded);

        fn block(self: &mut Stream, name: &[u8]);
        fn inst(self: &mut Stream, opcode: &[u8], inst: &RawInst, name: &[u8], operands: &[RawOperand]);
        /// From `-g`: the variable that an `alloca` holds.
        fn debug_variable(self: &mut Stream, inst: u32, loc: RawLoc, name: &[u8]);

        /// Part of an initializer: numbers of `width` bytes each, in the host's byte order.
        fn numbers(self: &mut Stream, offset: u64, width: u32, bytes: &[u8]);
        /// Part of an initializer: one number or address, or something unknown.
        fn scalar(self: &mut Stream, offset: u64, value: &RawOperand);
    }
}
