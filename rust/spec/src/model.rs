//! Models: what a function does, said in place of its body.
//!
//! A modelled function does only what its statements say. By default it returns an unknown value,
//! and neither touches nor keeps what its arguments point to.

use crate::{Condition, Expr};

#[derive(Clone, Debug, PartialEq, Hash)]
pub struct Model {
    /// The user's name of the function (`std::vector::push_back`) or the linker's.
    pub function: String,
    /// A call fits when it has this many arguments, or with `is_variadic` at least this many.
    pub arity: u32,
    pub is_variadic: bool,
    /// A built-in model gives way to a body in the user's own code; a user's model does not.
    pub is_builtin: bool,
    pub statements: Vec<Statement>,
}

#[derive(Clone, Debug, PartialEq, Hash)]
pub struct Statement {
    /// `when CONDITION:`, or `True`.
    pub when: Condition,
    pub effect: Effect,
}

/// Numbers are arguments, counted as in [`CallPlace`](crate::CallPlace).
#[derive(Clone, Debug, PartialEq, Hash)]
pub enum Effect {
    /// The result is this. Where no `returns` applies, it is unknown.
    Returns(Expr),
    /// Holds whenever the call returns.
    Ensures(Condition),
    /// The result depends only on the arguments and what they point to.
    Pure,
    /// Never returns.
    Aborts,
    /// Throws; the argument, if any, is the `type_info`.
    Throws(Option<u32>),
    /// Makes a resource: memory, or a handle such as a descriptor or a stream.
    Acquires {
        target: Target,
        family: String,
        contents: Contents,
        never_fails: bool,
    },
    Releases {
        argument: u32,
        family: String,
    },
    /// Needs the handle to be open.
    Uses {
        argument: u32,
        family: String,
    },
    /// May hold on to the value, release it later, and change what it points to: takes ownership.
    Keeps(Arguments),
    /// Reads through the pointer, so it must be valid.
    Reads(Arguments),
    /// Writes unknown data through the pointer: `bytes` of it, or up to the end of the object.
    Writes {
        to: Arguments,
        bytes: Option<Expr>,
    },
    /// As `memmove`, text included. With no `bytes`, all of the block moves, as in `realloc`, and
    /// neither pointer counts as accessed.
    Copies {
        to: Expr,
        from: u32,
        bytes: Option<Expr>,
    },
    /// As `memset`.
    Fills {
        to: u32,
        byte: Expr,
        bytes: Expr,
    },
    /// The text at `to` (an argument, what one points to, or the result) is now made of the text at each of `from`.
    Text {
        to: Expr,
        from: Vec<Arguments>,
    },
    /// The argument is a `printf` format, and those after it are read as it says.
    Formats(u32),
    /// May run any of the program's code, as `qsort` does.
    CallsBack,
    /// The call can fail, and then gives `failure` in place of its result. The environment decides that, or else
    /// what the argument `depends_on` points to.
    MayReturn {
        failure: Failure,
        depends_on: Option<u32>,
    },
    /// The pointer is somewhere in what the argument points to, or lives as long as that handle does.
    PointsInto {
        target: Target,
        whole: u32,
    },
    /// The result is memory that the library keeps, as that of `getenv` is.
    StaticResult,
    /// May read and change all that the pointer leads to, as an unknown function may, but does not keep the pointer.
    Borrows(Arguments),
    /// What `to` (an argument, what one points to, or the result) points to now comes from outside the program.
    Receives(Expr),
    /// Sets the pointer `argument[index]`.
    Stores {
        value: Expr,
        argument: u32,
        index: u32,
    },
    /// Releases the pointer `argument[index]`, such as the state inside a `z_stream`.
    ReleasesElement {
        argument: u32,
        index: u32,
        family: String,
    },
    /// The result takes over the argument, and releases it when it is released itself, as for `fdopen`.
    Wraps {
        argument: u32,
        family: String,
    },
    /// Starts a thread that calls one argument with another.
    Starts {
        function: u32,
        argument: u32,
    },
    /// Closes every descriptor from this argument's number on.
    ClosesFrom(u32),
    /// The result is the length of this string of bytes.
    Measures(u32),
    /// The bytes at this argument leave the program, so the first must be set.
    Sends(u32),
    /// As `wmemset`.
    FillsWide {
        to: u32,
        character: Expr,
        bytes: Expr,
    },
    /// One of the statements that only the rules about bounds read.
    Size(crate::Size),
}

/// What a call returns when it fails.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Failure {
    /// Null, or a marker such as `MAP_FAILED`.
    Value(i64),
    /// A negated error number as a pointer, from -4095 to -1.
    ErrorPointer,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Arguments {
    One(u32),
    /// This argument and all after it: the `...` of a variadic model.
    From(u32),
    /// `*p`: the pointer that this argument points to.
    Pointee(u32),
    /// `p[3]`: a later pointer of the array or struct that this argument points to.
    Element {
        argument: u32,
        index: u32,
    },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Target {
    Result,
    /// `argument[index]`, an array of pointers, or of `int`s when the contents are `Number`.
    Element {
        argument: u32,
        index: u32,
    },
}

/// What a new resource is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, serde::Serialize, serde::Deserialize)]
pub enum Contents {
    /// Memory that is not set. Failure is null.
    Uninit,
    Zeroed,
    /// Memory, or an opaque object, whose contents are set but unknown.
    Filled,
    /// An integer handle. Failure is -1, and success is not negative.
    Number,
}

impl Contents {
    /// What `acquires` means if it names nothing but the family.
    pub(crate) fn default_for(family: &str) -> Contents {
        if family == "fd" { Contents::Number } else { Contents::Filled }
    }
}
