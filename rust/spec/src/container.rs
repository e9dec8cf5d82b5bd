//! Containers: classes that own storage and lend pointers into it, described member by member.

use crate::{Source, syntax};
use std::sync::OnceLock;

const STANDARD: &str = include_str!("../builtin/containers.spec");

/// The families under which rules see what happens to containers and locals.
pub mod family {
    /// `released`: memory of a container that was destroyed or changed.
    pub const STORAGE: &str = "container-storage";
    /// `acquired`: the state of a container that was moved from. `used`: a use that needs a container's contents.
    pub const MOVED_FROM: &str = "moved-from";
    /// `used`: the flag that says whether an optional has a value, where it must have one.
    pub const OPTIONAL: &str = "optional-value";
    /// `acquired`: what is left of a local or a temporary whose block or expression has ended.
    pub const SCOPE: &str = "ended-scope";
}

#[derive(Clone, Debug, PartialEq, Hash)]
pub struct Container {
    /// Qualified, and without template arguments. Base classes that have members of their own are listed too.
    pub classes: Vec<String>,
    pub kind: ContainerKind,
    pub members: Vec<(String, Verb)>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum ContainerKind {
    /// The elements lie side by side, and move when it grows.
    Array,
    /// An array of characters.
    String,
    /// The elements stay where they are, and are added and removed at the ends.
    List,
    /// The elements stay where they are, and are found by key.
    Map,
    /// A value, and after it a flag that says whether it is there.
    Optional,
    Atomic,
    /// A smart pointer, which is null once it has been moved from.
    Pointer,
}

impl ContainerKind {
    /// Whether none of the class's own code is used. The other kinds keep the members that they do not list.
    pub fn is_opaque(self) -> bool {
        matches!(self, Self::Array | Self::String | Self::List | Self::Map)
    }
}

/// What a member does. Constructors and destructors need no verb.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Verb {
    /// Returns a pointer, reference or iterator to some element.
    Lends,
    /// The same, for the index or key that it is given.
    LendsAt,
    LendsFirst,
    LendsLast,
    /// Returns the place after the last element.
    LendsEnd,
    /// Returns a `string_view` of all the elements.
    Views,
    Counts,
    IsEmpty,
    /// Adds one element at the end.
    Appends,
    Prepends,
    /// Adds any number of elements anywhere.
    Inserts,
    RemovesFirst,
    RemovesLast,
    /// Removes what an iterator or a key names.
    Erases,
    Clears,
    Assigns,
    Resizes,
    Reserves,
    Swaps,
    /// Changes it in any way, and ends all that it has lent.
    Invalidates,
    /// Neither changes it nor needs its contents.
    Inspects,
    NeedsValue,
    /// Gives an optional's value, and throws if there is none.
    ChecksValue,
    /// Gives an optional's value, or else its argument.
    GivesValueOr,
    TestsValue,
    /// Reads an atomic.
    Loads,
    /// Returns a smart pointer that is null if the object has gone.
    MayBeEmpty,
}

impl Verb {
    pub(crate) fn suits(self, kind: ContainerKind) -> bool {
        match self {
            Verb::NeedsValue | Verb::ChecksValue | Verb::GivesValueOr | Verb::TestsValue => {
                kind == ContainerKind::Optional
            }
            Verb::Loads => kind == ContainerKind::Atomic,
            Verb::MayBeEmpty => kind == ContainerKind::Pointer,
            Verb::Clears | Verb::Assigns | Verb::Inserts | Verb::Lends => {
                kind.is_opaque() || kind == ContainerKind::Optional
            }
            _ => kind.is_opaque(),
        }
    }
}

impl Container {
    /// `operator T` in a spec stands for every conversion that is not listed by its own name.
    pub fn verb(&self, member: &str) -> Option<Verb> {
        let find = |member: &str| self.members.iter().rfind(|(name, _)| name == member).map(|(_, verb)| *verb);
        find(member).or_else(|| member.starts_with("operator ").then(|| find("operator T")).flatten())
    }

    /// Those of the C++ library. They are parsed at the first call, which no C program makes.
    pub fn standard() -> &'static [Container] {
        static PARSED: OnceLock<Vec<Container>> = OnceLock::new();
        PARSED.get_or_init(|| {
            let document =
                syntax::parse(&Source::builtin("builtin/containers.spec", STANDARD), 0, syntax::Models::Builtin);
            document.unwrap_or_else(|error| panic!("a built-in spec has a mistake: {error}")).containers
        })
    }
}
