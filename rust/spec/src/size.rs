//! The statements of models about sizes. Only the rules about bounds read them.

use crate::{Arguments, Expr};
use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, PartialEq, Hash)]
pub enum Size {
    /// `sizes result (n bytes)`: the block that the call acquires is this large.
    Block(Expr),
    /// `spans p (n bytes)`: the call may read or write this much there.
    Spans { argument: u32, bytes: Expr },
    /// `measures wide s`: the result is the length of this wide string.
    MeasuresWide(u32),
    /// `ends s at n`: afterwards, the string at an argument or the result has this length.
    Ends { place: Expr, characters: Characters, length: Expr },
    /// `inputs result`, `inputs ... from s`: the result (`None`), or the numbers that arguments point to, can be
    /// anything. If they are parsed from a text, then only as far as that comes from outside.
    Inputs { to: Option<Arguments>, text: Option<u32> },
}

/// What a string is made of.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Characters {
    Narrow,
    Wide,
}

impl Characters {
    /// `wchar_t` has 4 bytes on every Unix.
    pub fn bytes(self) -> u32 {
        if self == Characters::Wide { 4 } else { 1 }
    }

    /// The word before a string's name.
    pub(crate) fn prefix(self) -> &'static str {
        if self == Characters::Wide { "wide " } else { "" }
    }
}
