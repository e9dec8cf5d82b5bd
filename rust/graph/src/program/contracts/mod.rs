//! What each function does with the pointers that it is given and returns, read off the whole program before any is
//! analyzed. Contracts are coarse, but they hold in cycles of calls of any size and for functions of any length, so
//! they stand in where there is no summary, and correct a summary's guesses.

mod callers;
mod flows;
mod infer;
#[cfg(test)]
mod tests;

use catapult_spec::{Arguments, Condition, Contents, Effect, Statement, Target};
pub(super) use infer::infer;

#[derive(Clone, Debug, Default, PartialEq, Hash)]
pub struct Contract<'a> {
    /// Its result is always a block that nothing else holds, or null.
    pub allocates: Option<Allocation<'a>>,
    /// It is no allocator, but returns null if it fails to make a block of this family, as on the first use of an object.
    pub fails_with: Option<&'a str>,
    /// Its callers release its result as one of this family, so that is theirs whatever the function seems to do with it.
    pub hands_over: Option<&'a str>,
    /// As the ABI passes them.
    pub params: Vec<Handling<'a>>,
    pub never_returns: bool,
    /// Nothing that it calls can end the program.
    pub always_returns: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Hash)]
pub struct Allocation<'a> {
    pub family: &'a str,
    /// It returns null when memory runs out.
    pub can_fail: bool,
    /// It has a way to return null, for that reason or another.
    pub may_be_null: bool,
}

/// What a function does with one argument.
#[derive(Clone, Copy, Debug, Default, PartialEq, Hash)]
pub enum Handling<'a> {
    /// Neither it nor its callees keep or release the pointer.
    Borrows,
    /// It may seem to keep the pointer, but its callers go on to release it themselves.
    IsLent,
    /// It releases the pointer on every path, as one of this family.
    Releases(&'a str),
    /// It may keep or release it, or the argument is no pointer.
    #[default]
    MayKeep,
}

impl<'a> Contract<'a> {
    pub fn handling(&self, index: usize) -> Handling<'a> {
        self.params.get(index).copied().unwrap_or_default()
    }

    /// The contract as the statements of a model. `is_pointer` tells which arguments it speaks of.
    pub fn statements(&self, is_pointer: impl Fn(usize) -> bool) -> Vec<Statement> {
        let handled = self.params.iter().enumerate().filter(|param| is_pointer(param.0)).map(|(index, handling)| {
            let argument = index as u32;
            match handling {
                Handling::Borrows | Handling::IsLent => Effect::Borrows(Arguments::One(argument)),
                Handling::Releases(family) => Effect::Releases { argument, family: (*family).into() },
                Handling::MayKeep => Effect::Keeps(Arguments::One(argument)),
            }
        });
        let acquired = self.allocates.map(|Allocation { family, can_fail, .. }| Effect::Acquires {
            target: Target::Result,
            family: family.into(),
            contents: Contents::Filled,
            never_fails: !can_fail,
        });
        let effects = acquired.into_iter().chain(handled).chain(self.never_returns.then_some(Effect::Aborts));
        effects.map(|effect| Statement { when: Condition::True, effect }).collect()
    }
}
