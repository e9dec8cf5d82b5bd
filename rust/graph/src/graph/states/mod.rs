//! The states of objects under [protocols](catapult_spec::Protocol), such as whether a lock is held.
//!
//! Each object that an event has happened to gets a ghost cell, which is merged at joins as any memory is. The cell
//! holds a choice among [`Token`]s. All the cells lie in one object that the program has no pointer to, so unknown
//! code and loops leave them as they are. A function that meets no event has no cells.

pub(crate) mod cells;
pub(crate) mod export;

use crate::effects::states::Kind;
use crate::event::Subject;
use crate::graph::Graph;
use crate::memory::{ObjectId, State as MemoryState};
use crate::value::flow::leaves;
use crate::value::guard::Guard;
use crate::value::{Provenance, Trail, flag};
use catapult_ir::Linkage;
use catapult_solver::{Node, Term};
use catapult_spec::{Implicit, State, Transfer};
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

/// The most terms in one cell. Beyond that its state is unknown.
const MOST_CHOICES: usize = 96;

/// Of the object that calls with no arguments act on. It is taken for a global that the program does not define.
pub(crate) const THREAD: Provenance = Provenance::Global(0);

/// All that a function does under the protocols.
#[derive(Default)]
pub struct States {
    pub cells: Vec<Cell>,
    pub moves: Vec<Move>,
    pub checks: Vec<Check>,
    /// The calls to code that is not seen, and that may do anything to an object.
    pub unseen: Vec<(usize, Moment)>,
    /// That the calls which are expected to succeed do.
    pub expected: Vec<Term>,
    /// What the function returns.
    pub result: Option<Term>,
    /// The variables that stand for tokens in cells. They occur in no condition.
    tokens: FxHashMap<Term, Token>,
    variables: FxHashMap<Token, Term>,
    holder: Option<ObjectId>,
    thread: Option<Term>,
}

/// One object under one protocol.
pub struct Cell {
    pub protocol: u32,
    pub base: Term,
    pub offset: i64,
    index: Option<Term>,
    pub kinds: SmallVec<[Kind; 2]>,
    /// A bit for each event that sets it up or exempts it, and that the function or a callee does to it.
    pub noted: u16,
    /// What it holds when the function ends, if that does.
    pub last: Option<Term>,
}

/// What one path has done to an object.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Token {
    /// From the state on entry to the present one.
    pub transfer: Transfer,
    /// The move that has led to the present state.
    pub origin: Option<usize>,
    /// The first move gave up what a caller had taken.
    pub was_callers: bool,
}

impl Token {
    pub(crate) fn lost() -> Token {
        Token { transfer: Transfer::to(State::UNKNOWN), origin: None, was_callers: false }
    }

    /// The state, if nothing is known of that on entry.
    pub fn state(self) -> State {
        self.transfer.of(State::START)
    }
}

/// Where in the evaluation something happens.
#[derive(Clone, Copy)]
pub struct Moment {
    pub guard: Guard,
    pub time: u32,
    pub is_widened: bool,
}

/// An event that changes a state, or one outcome of a callee that does.
pub struct Move {
    pub cell: usize,
    pub at: Moment,
    pub when: Term,
    /// What the cell held before.
    pub before: Term,
    pub transfer: Transfer,
    /// Down to the event. `subject` is of the last frame.
    pub trail: Trail,
    pub subject: Subject,
    /// The callee is reported for leaving the object so.
    pub is_suspect: bool,
    /// It changes a count, and does not free the object whatever that comes to.
    pub only_counts: bool,
    /// The pointer to the object.
    pub(crate) reading: Term,
}

/// An event that some rule forbids in some state.
pub struct Check {
    pub cell: usize,
    pub event: u8,
    pub at: Moment,
    pub when: Term,
    pub before: Term,
    /// What a callee does to the object before it comes to the event.
    pub via: Transfer,
    pub trail: Trail,
    pub subject: Subject,
    pub is_access: bool,
}

impl Graph<'_> {
    /// The tokens that a cell's contents choose among.
    pub fn tokens_in(&self, contents: Term) -> Vec<Token> {
        self.tokens_and_terms_in(contents).0
    }

    /// Whether each further event would cost too much, since it rewrites every choice.
    pub(crate) fn has_too_many_choices(&self, contents: Term) -> bool {
        self.tokens_and_terms_in(contents).1 > MOST_CHOICES
    }

    fn tokens_and_terms_in(&self, contents: Term) -> (Vec<Token>, usize) {
        let (mut pending, mut seen, mut found) = (vec![contents], FxHashSet::default(), Vec::new());
        while let Some(term) = pending.pop() {
            match self.values.terms.node(term) {
                _ if !seen.insert(term) => {}
                Node::Ite(_, then, otherwise) => pending.extend([otherwise, then]),
                _ => found.push(self.token(term)),
            }
        }
        (found, seen.len())
    }

    /// Whether the function has added to the count of an object that `pointer` may point to, before this moment.
    pub fn has_counted_up(&self, pointer: Term, moment: u32) -> bool {
        let protocols = &self.context.protocols;
        let is_up = |known: &&Move| {
            let protocol = self.states.cells[known.cell].protocol;
            protocols.implied_by(Implicit::CountedUp).any(|event| {
                let up = protocols.all[event.0 as usize].events[usize::from(event.1)].transfer;
                event.0 == protocol && up.of(State::START) == known.transfer.of(State::START)
            })
        };
        let mut ups = self.states.moves.iter().filter(|known| known.at.time <= moment).filter(is_up);
        ups.any(|known| leaves(&self.values.terms, pointer).contains(&self.states.cells[known.cell].base))
    }

    /// When the contents are a token that is wanted.
    pub fn when_token(&mut self, contents: Term, is_wanted: &dyn Fn(Token) -> bool) -> Term {
        self.map_tokens(contents, &mut |graph, token| graph.values.terms.boolean(is_wanted(token)))
    }

    pub(crate) fn map_tokens(&mut self, contents: Term, map: &mut dyn FnMut(&mut Self, Token) -> Term) -> Term {
        let (mut pending, mut mapped) = (vec![contents], FxHashMap::default());
        while let Some(&term) = pending.last() {
            let value = match self.values.terms.node(term) {
                _ if mapped.contains_key(&term) => mapped[&term],
                Node::Ite(condition, then, otherwise) => {
                    let (Some(&first), Some(&second)) = (mapped.get(&then), mapped.get(&otherwise)) else {
                        pending.extend([then, otherwise]);
                        continue;
                    };
                    let negation = self.values.terms.not(condition);
                    match [condition, negation].map(|side| self.states.expected.contains(&side)) {
                        [true, _] => first,
                        [_, true] => second,
                        _ => self.values.terms.ite(condition, first, second),
                    }
                }
                _ => map(self, self.token(term)),
            };
            mapped.insert(term, value);
            pending.pop();
        }
        mapped[&contents]
    }

    /// A value that is no token's is one that memory has lost track of.
    fn token(&self, variable: Term) -> Token {
        self.states.tokens.get(&variable).copied().unwrap_or_else(Token::lost)
    }

    pub(crate) fn variable_for(&mut self, token: Token) -> Term {
        let variable = *self.states.variables.entry(token).or_insert_with(|| self.values.hidden(8));
        self.states.tokens.insert(variable, token);
        variable
    }

    pub(crate) fn expect(&mut self, condition: Term) {
        if condition > Term::TRUE && !self.states.expected.contains(&condition) {
            self.states.expected.push(condition);
        }
    }

    /// Whether `base` is a global that only its own unit can name.
    pub fn is_private_global(&self, base: Term) -> bool {
        let program = self.context.program;
        let Some(Provenance::Global(key)) = self.values.provenance(base) else { return false };
        program.find(key).is_some_and(|global| program.symbol(global).linkage == Linkage::Internal)
    }

    pub(crate) fn thread(&mut self) -> Term {
        let bits = self.context.program.unit_of(self.function).pointer_bits;
        *self.states.thread.get_or_insert_with(|| self.values.fresh(bits, THREAD, flag::POINTER, Trail::new()))
    }

    pub(crate) fn holder(&mut self) -> ObjectId {
        *self.states.holder.get_or_insert_with(|| {
            let base = self.values.hidden(64);
            let holder = self.memory.object(&self.values, base);
            self.memory.get_mut(holder).shared_since = Some(u32::MAX);
            holder
        })
    }

    pub(crate) fn contents(&mut self, state: &MemoryState, cell: usize) -> Term {
        let holder = self.holder();
        self.memory.read(&mut self.values, state, holder, ghost_offset(cell), 1)
    }
}

pub(crate) fn ghost_offset(cell: usize) -> i64 {
    crate::memory::ghost::GHOSTS + 8 * cell as i64
}
