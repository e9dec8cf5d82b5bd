//! What a call does, in terms of the callee's own inputs. It holds for every property.

pub(crate) mod export;
pub(crate) mod sizes;
pub(crate) mod states;
pub(crate) mod swallower;

use crate::value::Values;
use catapult_solver::Term;
use serde::{Deserialize, Serialize};
use smallvec::SmallVec;
use swallower::Swallower;

#[derive(Clone, Serialize, Deserialize)]
pub struct Effects {
    pub values: Values,
    /// Holds whenever the function returns.
    pub returns: Term,
    /// It is a procedure whose last statement ends the program, so to return is the exception.
    pub(crate) ends_in_abort: bool,
    pub throws: Term,
    /// The `type_info` of what it throws.
    pub(crate) thrown: Option<Term>,
    /// Some of its exceptions are a `std::runtime_error`, which stands for what a caller cannot foresee.
    pub throws_runtime_error: bool,
    pub result: Option<Term>,
    /// When it runs code that we cannot see.
    pub(crate) runs_unknown_code: Term,
    pub(crate) objects: Vec<ObjectEffect>,
    /// The values through which paths enter and leave the function.
    pub ports: Vec<Port>,
    pub(crate) states: states::StateEffects,
    /// Inputs that are not null if it returns, each under a condition.
    pub(crate) dereferenced: Vec<(Term, Term)>,
    /// Inputs that it calls through. A caller that knows one of them can ask for sharper effects.
    pub(crate) dispatch: Vec<(Term, AccessPath)>,
    pub(crate) sizes: sizes::Sizes,
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Port {
    pub value: Term,
    /// When the caller has the value. An input always counts.
    pub is_held: Term,
    pub is_input: bool,
    /// The cases in which callers may take `is_held` for granted. In the others it may hang on conditions that were cut.
    pub is_believed: Term,
    /// What the caller has to bring about even so, by the pointers that it passes.
    pub needs: Term,
    /// It is an output that the function has never released where callers get it.
    pub is_live: bool,
}

/// What happens to one value of the caller's, or to a new one, and to the memory behind it.
#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct ObjectEffect {
    pub base: Term,
    /// Unknown code can reach it from now on.
    pub is_shared: bool,
    /// For a new object: when the function makes it and hands it out.
    pub exists: Term,
    /// The ways in which it, or what it holds, goes out of sight.
    pub escapes: Vec<ObjectEscape>,
    pub released: Term,
    /// When the bytes in this range become unknown. The writes come after.
    pub havocked: Option<(Term, i64, i64)>,
    pub writes: Vec<(i64, Term)>,
}

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct ObjectEscape {
    pub is_of_contents: bool,
    pub when: Term,
    pub swallower: Swallower,
}

/// A parameter or a global, and the offsets of the pointers to follow from it.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub(crate) struct AccessPath {
    pub(crate) root: Root,
    pub(crate) offsets: SmallVec<[i64; 3]>,
}

impl AccessPath {
    pub(crate) fn is_global(&self) -> bool {
        matches!(self.root, Root::Global(_))
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub(crate) enum Root {
    Param(u32),
    Global(u64),
}

/// An input that a caller has fixed.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Binding {
    pub(crate) path: AccessPath,
    pub(crate) value: Bound,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub(crate) enum Bound {
    /// The function with this key.
    Function(u64),
    /// The same pointer as this earlier parameter.
    Param(u32),
}
