//! The table of reasons. A weight is the number of steps by which a reason lowers the confidence: 1 makes
//! it medium and 2 low. Evidence has a negative weight, and so outweighs a doubt.

macro_rules! reasons {
    ($($variant:ident $name:literal $weight:literal $text:literal)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
        pub enum Reason {
            $(#[doc = $text] $variant,)*
        }

        impl Reason {
            pub const ALL: &[Reason] = &[$(Reason::$variant),*];
            const ROWS: &[(&str, i32, &str)] = &[$(($name, $weight, $text)),*];
        }
    };
}

reasons! {
    CalleeAllocates "callee-allocates" 0
        "The callee's tests on the way are those that lead to an allocation."
    OnlyCallFails "only-call-fails" 0
        "The callee tests for a failure from outside, and this is its only call."
    RuntimeError "runtime-error" 0
        "The callee throws a `std::runtime_error`, which stands for what its callers cannot rule out."
    OthersTest "others-test" 0
        "Nearly all other callers test this result."
    TestedInCallee "tested-in-callee" -1
        "The callee tests this argument for null elsewhere."

    OnlyCall "only-call" 1
        "It needs a callee's test to go one way. This is its only call, but the test may be needless."
    StatusIgnored "status-ignored" 1
        "It needs a callee to fail. Most callers test its status, but this one may know better."
    OthersSkipToo "others-skip-too" 1
        "Most users of this result or field test it for null, but several do not."
    OutOfRange "out-of-range" 1
        "The library call fails only for a number that is out of range, which the program may never pass."
    CalleeThrows "callee-throws" 1
        "It needs a callee to throw. The callee has a `throw`, but this call may never reach it."
    OutsideResult "outside-result" 2
        "It needs a callee's test of a library call's result to go one way, and nothing here shows that it can."
    LibraryResult "library-result" 2
        "The library call gives null only for some arguments, and the program may never pass those."
    SetOnlyInLoop "set-only-in-loop" 1
        "The variable is unset only if a loop ends without setting it, which its data may rule out."
    CalleeTest "callee-test" 2
        "It needs a callee's test of the program's state to go one way, and nothing here shows that it can."
    LoopCount "loop-count" 2
        "It needs a loop to run a certain number of times, such as not at all."
    MacroTest "macro-test" 2
        "It needs a test inside a macro to go one way, and macros often test what cannot happen."
    UntestedState "untested-state" 2
        "It needs the program's state to have a value that no test shows to occur."
    NeedsOverflow "needs-overflow" 2
        "It needs some arithmetic to overflow, or a size to be absurd."
    ForgottenValue "forgotten-value" 2
        "It depends on a value or a condition that the analysis lost track of."
    NoCallerDoes "no-caller-does" 2
        "It needs arguments that none of the callers passes."
    FailureIsTested "failure-is-tested" 2
        "It needs a failure that a test on the way probably catches."

    HandlerMayBeFatal "handler-may-be-fatal" 1
        "It needs an error handler to return that may end the program instead."
    PresumedUnchanged "presumed-unchanged" 2
        "It needs memory to change behind an unseen call or in a loop, or one query to give two answers."
    MaybeCorrelated "maybe-correlated" 1
        "It needs two tests of the program's state to come out in a combination that may never occur."
    ExhaustiveCases "exhaustive-cases" 1
        "It needs a value that is none of the cases that the code lists for it."
    SanityCheck "sanity-check" 2
        "It needs a callee to find one of the program's own objects broken or not set up."
    FirstRound "first-round" 2
        "It needs a test to go, in a loop's first round, a way that is meant for later rounds."
    Sentinel "sentinel" 1
        "It needs a walk along links to run off their end, though the last one may be made to stop it."

    StubResult "stub-result" 2
        "The null comes from a function that returns nothing else, as for a feature that is compiled out."
    DefensiveTest "defensive-test" 2
        "Only a test shows that the pointer can be null, and that test may be needless."
    NeverNull "never-null" 2
        "It needs a pointer to be null that the program never sets to null, or an assertion about a constant table to fail."
    NullElsewhere "null-elsewhere" 1
        "Other code tests this field for null or clears it, but it may always be set when this code runs."
    ReleasedElsewhere "released-elsewhere" 1
        "Another function or another path releases this member, and may always run before the object is freed."
    TestedOtherwise "tested-otherwise" 2
        "Other callers test this result, but here a test of the program's state may make that needless."
    MayHaveExpired "may-have-expired" 1
        "It needs the object of a weak pointer to have gone, which an owner elsewhere may rule out."
    MacroInvariant "macro-invariant" 2
        "Macros both set the null and use it, as list macros do under rules of their own."
    OnlyCopied "only-copied" 2
        "The callee copies the unset value to a variable, but may not use it in this call."
    Retry "retry" 1
        "The release is repeated only while it fails, which some systems need."
    OnlyBorrowed "only-borrowed" 0
        "Code that cannot be followed was given the pointer. It is taken not to keep it, since the function's normal way out releases it afterwards."
    MaybeBorrowed "maybe-borrowed" 1
        "Code that cannot be followed was given the pointer and may keep it, though another way out releases it afterwards."
    MaybeKept "maybe-kept" 2
        "Code that cannot be followed was given the pointer, and may keep it."
    PartOfWord "part-of-word" 2
        "Both values are cut out of one word, and need not be the same part of it."
    PointersMayDiffer "pointers-may-differ" 2
        "The two pointers are the same only on paths that nothing shows to be taken."
    ChangedElsewhere "changed-elsewhere" 1
        "Code that is not seen is given the object on the way, and may unlock it or change its state."
    MaybeExempt "maybe-exempt" 1
        "It is not seen how the object is set up, which may exempt it, as for a recursive mutex."
    HasHolder "has-holder" 1
        "The object was read from memory, and the reference may be taken on behalf of what holds it."
    LentForACall "lent-for-a-call" 1
        "The address is put in the caller's object for a call that follows, and may never be read from there again."
    OtherReference "other-reference" 1
        "The function takes a reference to the object before, or drops another afterwards, so it may still hold one."
    CallerReleases "caller-releases" 2
        "A caller releases what the function leaves held, so that is probably meant."
    WrapsToHuge "wraps-to-huge" 1
        "The size wraps only to one so large that the allocation fails."
    MaybeTrusted "maybe-trusted" 1
        "The number is parsed from text that may be the program's own, or checked already."
    MaybeChecked "maybe-checked" 1
        "A test on the way may limit the number through code that is not followed."
    LooseBound "loose-bound" 1
        "A test lets the value go far past the end, but something else may keep it smaller."
    MaybeLongEnough "maybe-long-enough" 1
        "The string may always be long enough to fill the bytes that are written out."
    OverBudget "over-budget" 1
        "It was found only after a limit on the function's analysis had been reached."
}

impl Reason {
    pub fn name(self) -> &'static str {
        Self::ROWS[self as usize].0
    }

    pub(super) fn weight(self) -> i32 {
        Self::ROWS[self as usize].1
    }

    /// One plain sentence.
    pub fn text(self) -> &'static str {
        Self::ROWS[self as usize].2
    }

    pub fn is_doubt(self) -> bool {
        self.weight() > 0
    }
}
