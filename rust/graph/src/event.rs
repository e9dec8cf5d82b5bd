//! What a function does to its values.

use crate::value::guard::Guard;
use catapult_solver::Term;
use catapult_spec::{CallPlace, Use};
use serde::{Deserialize, Serialize};

/// A function or a family of resources that some rule names.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Name(pub(crate) u32);

/// The part that a value plays in an instruction. Patterns of properties match roles.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Role {
    Use(Use),
    /// The result or one argument of a call, or the text it points to: `after` the call or before it.
    Call {
        function: Name,
        place: CallPlace,
        text: Option<Side>,
    },
    Acquired(Name),
    Released(Name),
    Used(Name),
    /// The user compares it with zero; the event's `when` is that it is.
    Tested,
    /// A result that most other callers test for null, or a field that other code tests or clears; `when` is that it
    /// is null.
    TestedElsewhere,
    /// It is left in this state of a protocol. No pattern matches it.
    State {
        protocol: u32,
        state: catapult_spec::State,
    },
    /// Bound to a port of the callee at this site.
    Port {
        site: u32,
        port: u32,
    },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Side {
    Before,
    After,
}

impl Side {
    /// When a pattern looks at the text of this place.
    pub fn of(place: CallPlace, is_source: bool) -> Side {
        if is_source || place == CallPlace::Result { Side::After } else { Side::Before }
    }
}

/// The operand that an event is about, so that a report can name it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Subject {
    #[default]
    Unnamed,
    /// Its position among the instruction's operands.
    Operand(u16),
}

#[derive(Clone, Copy, Debug)]
pub struct Event {
    pub value: Term,
    pub role: Role,
    pub subject: Subject,
    pub guard: Guard,
    /// A further condition, from a model or a callee.
    pub when: Term,
    pub inst: u32,
    /// Grows with each instruction run, and within a call once its callee has returned.
    pub moment: u32,
    /// A test or an access on the way has shown that the value is not zero.
    pub is_nonzero: bool,
    /// Repeats an earlier event, in a loop's widened iteration, whose state is partly guessed.
    pub is_widened: bool,
    /// No path from here returns.
    pub never_returns: bool,
}

impl Event {
    /// An event that names no operand, and of which nothing more is known.
    pub(crate) fn plain(value: Term, role: Role, when: Term, guard: Guard, inst: u32, moment: u32) -> Event {
        let subject = Subject::Unnamed;
        Event {
            value,
            role,
            subject,
            guard,
            when,
            inst,
            moment,
            is_nonzero: false,
            is_widened: false,
            never_returns: false,
        }
    }
}

/// A branch as it was run.
#[derive(Clone, Copy, Debug)]
pub struct Test {
    pub condition: Term,
    pub guard: Guard,
    pub inst: u32,
    pub moment: u32,
    pub kind: TestKind,
    pub of: TestOf,
    /// It compares with a variable of a loop that still has its starting constant, or tables decide it in a loop.
    pub is_first_round: bool,
    /// It has no `else` or `default`.
    pub falls_through: bool,
    /// It begins an `if (this || …)`, so that one of its outcomes leads straight into the first arm.
    pub is_in_disjunction: bool,
    /// It is of a variable that the innermost loop changes, at the loop's head.
    pub is_of_cursor: bool,
    /// For an arm of a `switch`, the value switched on.
    pub switched: Option<Term>,
}

/// What a test looks at.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TestOf {
    Value,
    /// What a function that changes nothing has just returned.
    Query,
    /// The number that a function with effects has just returned.
    Status,
    OtherCall,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TestKind {
    User,
    /// The user's test of whether a loop goes on.
    Loop,
    Macro,
    Compiler,
}

impl Test {
    /// A macro tests its arguments out of caution, also by way of a query as a checked cast does. It tests the
    /// result of any other call because that can fail.
    pub fn checks_a_call(&self) -> bool {
        self.kind == TestKind::Macro && matches!(self.of, TestOf::Status | TestOf::OtherCall)
    }
}
