//! Rules: value-flow properties and the text that explains them.

use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
pub enum Level {
    Note,
    #[default]
    Warning,
    Error,
}

#[derive(Clone, Debug, Default, PartialEq, Hash)]
pub struct Rule {
    pub id: String,
    /// Breaking any of them breaks the rule.
    pub properties: Vec<Property>,
    /// So does any of these.
    pub breaches: Vec<crate::Breach>,
    /// `{value}` stands for the quoted variable, or words for it; `{function}` for the function called
    /// at the sink; `{source}` for the function that gave the value; `{extent}` for the bytes of an overrun.
    pub message: String,
    pub level: Level,
    pub cwe: Option<u32>,
    /// Groups and Clang checker names that select it.
    pub aliases: Vec<String>,
    pub is_default: bool,
    /// Rules that give way to this one when both break at one place.
    pub wins_over: Vec<String>,
    pub help: Help,
}

impl Rule {
    /// Whether the rule forbids using a null or a zero, so that a test of the value mends its findings.
    pub fn is_about_zero(&self) -> bool {
        let is_zero = Condition::Compare(Relation::Eq, Expr::Value, Expr::Number(0));
        let forbids_zero =
            |property: &Property| property.aggregate == Aggregate::Never && property.constraint == is_zero;
        self.breaches.is_empty() && self.properties.iter().all(forbids_zero)
    }

    /// `null-deref` wins over `unchecked-alloc`, but not where its null only says that an allocation has failed, as
    /// after `if (!block) return NULL;` in a wrapper.
    pub fn yields_failed_allocations_to(&self, other: &Rule) -> bool {
        let mut sources = other.properties.iter().flat_map(|property| &property.sources);
        self.wins_over.contains(&other.id)
            && self.is_about_zero()
            && other.is_about_zero()
            && sources.any(|source| matches!(source, Pattern::Acquired(Some(family)) if family == "malloc"))
    }
}

#[derive(Clone, Debug, Default, PartialEq, Hash)]
pub struct Help {
    pub title: String,
    pub what: String,
    pub why: String,
    pub faulty: String,
    pub fixed: String,
}

/// The quadruple `(sources; sinks; constraint; aggregate)`.
#[derive(Clone, Debug, PartialEq, Hash)]
pub struct Property {
    pub sources: Vec<Pattern>,
    pub sinks: Vec<Pattern>,
    /// For `never-sim`, written `sinks then later`: one of these must come second. When it is empty,
    /// any two sinks count.
    pub later: Vec<Pattern>,
    /// Written `sinks unless sanitizers`: a value that has passed one of these is harmless.
    pub sanitizers: Vec<Pattern>,
    pub constraint: Condition,
    pub aggregate: Aggregate,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Aggregate {
    Never,
    NeverSim,
    Must,
}

/// Picks values out of a program.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Pattern {
    /// `v = f(_)`, `f(_, v)`. With `is_text` (`f(text v)`), the characters that the value points to:
    /// after the call for a source, before it for a sink. The number of arguments is not checked.
    Call {
        function: String,
        place: CallPlace,
        is_text: bool,
    },
    /// What a model `acquires`, in this family or (`None`) in any. Sources only.
    Acquired(Option<String>),
    /// What a model `releases`.
    Released(Option<String>),
    /// What a model `uses`.
    Used(Option<String>),
    /// Sources only.
    Origin(Origin),
    Use(Use),
}

/// Arguments count from 0. `this` is one; the hidden pointer to a returned struct is not.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum CallPlace {
    Result,
    Argument(u32),
    /// `f(_, v...)`: this argument and all after it.
    ArgumentsFrom(u32),
    /// `f(text *v)`: the pointer that this argument points to.
    Pointee(u32),
    /// `f(text v[])`: each pointer of the array that this argument points to, up to a null one.
    Elements(u32),
}

/// Values by where they come from.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Origin {
    /// Every value that is not a constant.
    Any,
    /// A number or null pointer that the program wrote, zeroed memory included.
    Constant,
    /// A value that the function itself compares with zero.
    Tested,
    Uninit,
    /// The address of a local.
    Local,
    /// The address of a global, a function or a literal: `glob`.
    Global,
    /// The text of `main`'s arguments.
    Argv,
}

/// Values by what is done with them.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Use {
    /// `_ = *v`, and the object of a method call.
    LoadAddress,
    /// `v = *_`.
    Loaded,
    /// `*v = _`.
    StoreAddress,
    /// `*_ = v`, for a scalar.
    Stored,
    /// `_ = v` or `v = _`: a scalar assigned to a variable.
    Assigned,
    /// A pointer that a model `reads` or `writes` through.
    Accessed,
    /// A pointer passed to a function that has neither body nor model.
    Passed,
    /// A scalar passed to a function.
    Argument,
    /// An argument for a `nonnull` parameter or a reference.
    NonnullArgument,
    /// The data behind an argument that a function with no body only reads.
    ReadPointee,
    /// The pointer of an indirect call.
    Callee,
    Divisor,
    ShiftAmount,
    ArraySize,
    Index,
    /// An operand of arithmetic.
    Operand,
    /// The value of a branch or switch, or an operand of a comparison.
    Branch,
    Returned,
    Captured,
    /// The address of a local that is returned, or is in the caller's memory or a global at the return.
    Outlives,
    /// Stands for an access outside its object.
    Overrun,
    /// Stands for a size of a new block that outside input can make wrap.
    WrappedSize,
}

/// A condition of a property or of a model.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Condition {
    True,
    Not(Box<Condition>),
    And(Box<Condition>, Box<Condition>),
    Or(Box<Condition>, Box<Condition>),
    /// Signed, after extending both sides to 64 bits.
    Compare(Relation, Expr, Expr),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Relation {
    Eq,
    Ne,
    Lt,
    Le,
    Gt,
    Ge,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Expr {
    Number(i64),
    /// In a property: the tracked value, as it was at the source.
    Value,
    /// In a property: `offset`, the constant number of bytes that the pointer has moved since the source.
    Offset,
    /// In a property: `width`, the bits of the value at the sink.
    Width,
    /// In a model: an argument, counted as in [`CallPlace`].
    Argument(u32),
    /// In a model's `text`: the pointer that an argument points to.
    Pointee(u32),
    /// In a model: `result`.
    Result,
    /// In a model's sizes: the bytes of a pointer on the target.
    PointerBytes,
    /// In a model: `constant(n)`, which is 1 if the argument is a constant and else 0.
    IsConstant(u32),
    /// In a model: `error_code(p)`, the argument as a number, given that it is no object's address.
    ErrorCode(u32),
    /// In a model: `lacks(s, "N")`, which is 1 if the argument is a literal without that character and else 0.
    Lacks(u32, u8),
    /// In a model's sizes: `length(s)` or `wide_length(s)`, the characters of an argument before the call.
    Length(u32, crate::Characters),
    /// There too: `printed(format)`, the fewest characters that this `printf` format makes of the arguments after it.
    Printed(u32),
    Add(Box<Expr>, Box<Expr>),
    Sub(Box<Expr>, Box<Expr>),
    Mul(Box<Expr>, Box<Expr>),
    BitAnd(Box<Expr>, Box<Expr>),
}
