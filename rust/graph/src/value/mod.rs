//! Terms together with what their variables and marks stand for.

pub(crate) mod arms;
pub(crate) mod control;
pub(crate) mod flow;
pub(crate) mod guard;
pub mod translate;

use catapult_solver::{Node, Operator, Term, Terms, VarKind};
use catapult_spec::Contents;
use flow::{leaves, untagged};
use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};
use smallvec::SmallVec;

/// An instruction, named so that it survives edits to other functions.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Frame {
    /// The function's entity key.
    pub function: u64,
    pub inst: u32,
}

/// The calls that lead to an instruction, outermost first, and then the instruction.
pub type Trail = SmallVec<[Frame; 1]>;

const LONGEST_TRAIL: usize = 12;
const PAGE_BYTES: u64 = 4096;
const LARGEST_SENTINEL_CHOICE: u32 = 256;

/// `inner` as seen from the caller. A long trail loses its middle.
pub fn through(call: Frame, inner: &[Frame]) -> Trail {
    if inner.is_empty() {
        return Trail::from_buf([call]);
    }
    let mut trail = Trail::from_vec([&[call], inner].concat());
    if trail.len() > LONGEST_TRAIL {
        trail.remove(LONGEST_TRAIL / 2);
    }
    trail
}

/// Classes of variables. A term carries the flags of all the variables under it.
pub mod flag {
    /// Something the analysis forgot or never saw.
    pub const HIDDEN: u8 = 1;
    /// Data that may obey invariants we do not know: memory, pointers from the caller, unmodelled results.
    pub const STATE: u8 = 2;
    /// A number that the caller passes.
    pub const PARAM: u8 = 4;
    pub const UNINIT: u8 = 8;
    pub const POINTER: u8 = 16;
    /// The result of acquiring a resource, which may fail.
    pub const RESOURCE: u8 = 32;
    /// The address of a local.
    pub const LOCAL: u8 = 64;
    /// Has a presumed value: see [`Variable::prior`](super::Variable::prior).
    pub const PRESUMED: u8 = 128;
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Provenance {
    Param(u32),
    /// What the memory at `base + offset` held on entry.
    Input {
        base: Term,
        offset: i64,
    },
    /// The address of the global or function with this key.
    Global(u64),
    Local,
    Resource(Contents),
    Uninit,
    /// What a library call of this function's own gave, when the outside world decides that.
    Outcome,
    /// Whether a call that `may-return` a failure does, when the environment or outside input decides. Unlike an
    /// [`Outcome`](Self::Outcome), it goes both ways for callers too.
    Environment,
    /// The address of memory that a library keeps, such as the result of `getenv`.
    Static,
    /// What some other function with no body gave.
    External,
    /// Whether an error handler that we cannot see returns.
    HandlerReturns,
    Hidden,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Variable {
    pub term: Term,
    pub provenance: Provenance,
    /// Where it was made, for those that a report may start from.
    pub trail: Trail,
    /// In a summary: a resource whose failure callers do not get to see.
    pub is_infallible: bool,
    /// What it probably still equals: the value before an unseen call or a forgotten iteration.
    #[serde(skip)]
    pub prior: Option<Term>,
}

#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Values {
    pub terms: Terms,
    vars: Vec<Variable>,
    marks: Vec<Trail>,
    #[serde(skip)]
    null_tests: FxHashMap<Term, Term>,
}

impl Values {
    pub fn variable(&self, term: Term) -> Option<&Variable> {
        match self.terms.node(term) {
            Node::Var(var) => Some(&self.vars[var.0 as usize]),
            _ => None,
        }
    }

    pub fn variables(&self) -> &[Variable] {
        &self.vars
    }

    pub fn provenance(&self, term: Term) -> Option<Provenance> {
        self.variable(term).map(|variable| variable.provenance)
    }

    /// Where a variable or a marked value was made; empty for other terms.
    pub fn trail(&self, term: Term) -> &[Frame] {
        match self.terms.node(term) {
            Node::Var(var) => &self.vars[var.0 as usize].trail,
            Node::Mark { label, .. } => &self.marks[label as usize],
            _ => &[],
        }
    }

    pub(crate) fn fresh(&mut self, width: u32, provenance: Provenance, flags: u8, trail: Trail) -> Term {
        let kind = match provenance {
            Provenance::Param(_) | Provenance::Input { .. } if flags & flag::HIDDEN == 0 => VarKind::Incoming,
            Provenance::Global(_) if flags & flag::STATE == 0 => VarKind::Static,
            Provenance::Static => VarKind::Static,
            Provenance::Local => VarKind::Fresh,
            Provenance::Resource(Contents::Number) => VarKind::Plain,
            Provenance::Resource(_) if flags & flag::RESOURCE != 0 => VarKind::FreshOrNull,
            Provenance::Resource(_) => VarKind::Fresh,
            _ => VarKind::Plain,
        };
        let term = self.terms.var(width, kind, flags);
        self.vars.push(Variable { term, provenance, trail, is_infallible: false, prior: None });
        term
    }

    /// A new variable that is presumed to equal `prior`, if that is given and of its width.
    pub(crate) fn presumed(&mut self, width: u32, provenance: Provenance, flags: u8, prior: Option<Term>) -> Term {
        let prior = prior.filter(|&prior| self.terms.width(prior) == width);
        let flags = if prior.is_some() { flags | flag::PRESUMED } else { flags & !flag::PRESUMED };
        let term = self.fresh(width, provenance, flags, Trail::new());
        self.vars.last_mut().expect("just made").prior = prior;
        term
    }

    pub(crate) fn make_infallible(&mut self, resource: Term) {
        if let Node::Var(var) = self.terms.node(resource) {
            self.vars[var.0 as usize].is_infallible = true;
        }
    }

    pub(crate) fn set_contents(&mut self, resource: Term, contents: Contents) {
        if let Node::Var(var) = self.terms.node(resource) {
            self.vars[var.0 as usize].provenance = Provenance::Resource(contents);
        }
    }

    /// An unknown value of any width.
    pub(crate) fn hidden(&mut self, width: u32) -> Term {
        self.wide(width, &mut |values, width| values.presumed(width, Provenance::Hidden, flag::HIDDEN, None))
    }

    /// Puts a value of any width together from parts that variables can hold.
    pub(crate) fn wide(&mut self, width: u32, part: &mut dyn FnMut(&mut Self, u32) -> Term) -> Term {
        if width <= 64 {
            return part(self, width);
        }
        let low = part(self, 64);
        let high = self.wide(width - 64, part);
        self.terms.concat(high, low)
    }

    pub(crate) fn mark(&mut self, value: Term, trail: Trail) -> Term {
        self.marks.push(trail);
        self.terms.mark(self.marks.len() as u32 - 1, value)
    }

    /// `left == right`, where a pointer moved by some offset is null only if it was before.
    pub fn equal(&mut self, mut left: Term, mut right: Term) -> Term {
        // The selectors of exceptions are addresses cut short, and differ as the addresses do.
        let address = |term| match self.terms.node(term) {
            Node::Extract { value, low: 0 } if matches!(self.provenance(value), Some(Provenance::Global(_))) => {
                Some(value)
            }
            _ => None,
        };
        match [left, right].map(address) {
            [Some(first), Some(second)] => (left, right) = (first, second),
            [Some(_), _] | [_, Some(_)] if [left, right].iter().any(|&side| self.terms.as_const(side) == Some(0)) => {
                return Term::FALSE;
            }
            _ => {}
        }
        for (pointer, number) in [(left, right), (right, left)] {
            if self.terms.as_signed(number).is_some_and(|number| (1..PAGE_BYTES).contains(&number.unsigned_abs())) {
                return self.test_object(pointer, Term::FALSE, &|terms, value| terms.eq(value, number));
            }
        }
        match [left, right].map(|side| self.terms.as_const(side) == Some(0)) {
            [_, true] => self.is_null(left),
            [true, _] => self.is_null(right),
            _ => self.terms.eq(left, right),
        }
    }

    /// A `test` of `value` against a number in the pages around null, which programs use for "no end", "failed" and
    /// error codes. No object lies there, so for one the answer is `of_object`.
    fn test_object(&mut self, value: Term, of_object: Term, test: &dyn Fn(&mut Terms, Term) -> Term) -> Term {
        let is_pointer = self.has(value, flag::POINTER);
        match (self.terms.node(value), self.provenance(value)) {
            (_, Some(Provenance::Resource(_) | Provenance::Local | Provenance::Static)) if is_pointer => of_object,
            (_, Some(Provenance::Global(_))) => of_object,
            (Node::Ite(condition, then, otherwise), _) if is_pointer && self.holds_object(value) => {
                let [then, otherwise] = [then, otherwise].map(|arm| self.test_object(arm, of_object, test));
                self.terms.ite(condition, then, otherwise)
            }
            _ => test(&mut self.terms, value),
        }
    }

    /// Whether `choice` is small, and one of the things that it chooses among is a new object.
    fn holds_object(&self, choice: Term) -> bool {
        self.terms.size(choice) <= LARGEST_SENTINEL_CHOICE
            && leaves(&self.terms, choice).iter().any(|&leaf| self.is_block(leaf))
    }

    /// Whether it is a constant in the page below null, which stands for an error.
    pub fn is_error(&self, term: Term) -> bool {
        self.terms.as_signed(term).is_some_and(|number| (-(PAGE_BYTES as i64)..0).contains(&number))
    }

    /// `left < right`, unsigned.
    pub(crate) fn below(&mut self, left: Term, right: Term) -> Term {
        if self.terms.as_signed(right) == Some(-1) {
            let is_last = self.equal(left, right);
            self.terms.not(is_last)
        } else if self.is_error(right) {
            self.test_object(left, Term::TRUE, &|terms, value| terms.ult(value, right))
        } else if self.is_error(left) {
            self.test_object(right, Term::FALSE, &|terms, value| terms.ult(left, value))
        } else {
            self.terms.ult(left, right)
        }
    }

    pub(crate) fn is_null(&mut self, value: Term) -> Term {
        let value = self.terms.unmarked(value);
        match self.terms.node(value) {
            Node::Offset { base, .. } => self.is_null(base),
            Node::Ite(condition, then, otherwise) if self.terms.size(value) < 1 << 16 => {
                if let Some(&known) = self.null_tests.get(&value) {
                    return known;
                }
                let [then, otherwise] = [then, otherwise].map(|arm| self.is_null(arm));
                let test = self.terms.ite(condition, then, otherwise);
                self.null_tests.insert(value, test);
                test
            }
            _ => {
                let pointer = self.aligned_block(value).unwrap_or(value);
                self.terms.is_zero(pointer)
            }
        }
    }

    /// The allocation whose address was rounded to give `value`.
    fn aligned_block(&self, value: Term) -> Option<Term> {
        let mut block = untagged(&self.terms, value).filter(|_| self.has(value, flag::POINTER))?;
        while let Node::Offset { base, .. } = self.terms.node(block) {
            block = base;
        }
        let is_rounded = matches!(self.terms.node(value), Node::Binary(Operator::And, ..));
        (is_rounded && self.is_resource(block)).then_some(block)
    }

    pub fn positive(&self, condition: Term) -> Term {
        if let Node::Not(inner) = self.terms.node(condition) { inner } else { condition }
    }

    /// Whether it is a parameter, or what memory held on entry.
    pub fn is_input(&self, term: Term) -> bool {
        matches!(self.provenance(term), Some(Provenance::Param(_) | Provenance::Input { .. }))
    }

    /// Whether its trail begins at an instruction with this index.
    pub fn is_made_at(&self, term: Term, inst: u32) -> bool {
        self.trail(term).first().is_some_and(|frame| frame.inst == inst)
    }

    pub fn is_resource(&self, term: Term) -> bool {
        matches!(self.provenance(term), Some(Provenance::Resource(_)))
    }

    /// Whether it is a resource that is a pointer.
    pub fn is_block(&self, term: Term) -> bool {
        self.is_resource(term) && self.has(term, flag::POINTER)
    }

    /// Whether it is a resource that is a number, such as a descriptor.
    pub fn is_handle(&self, term: Term) -> bool {
        self.provenance(term) == Some(Provenance::Resource(Contents::Number))
    }

    /// That a handle is not below -1, which a summary may have left out.
    pub fn is_handle_or_failure(&mut self, handle: Term) -> Term {
        let failure = self.terms.constant(self.terms.width(handle), u64::MAX);
        let is_below = self.terms.slt(handle, failure);
        self.terms.not(is_below)
    }

    /// That the address of a resource is not one that stands for an error, as `MAP_FAILED` does.
    pub fn is_no_error_pointer(&mut self, address: Term) -> Term {
        let zero = self.terms.constant(self.terms.width(address), 0);
        let is_negative = self.terms.slt(address, zero);
        self.terms.not(is_negative)
    }

    /// That the acquisition of this resource succeeded.
    pub fn is_acquired(&mut self, resource: Term) -> Term {
        let zero = self.terms.constant(self.terms.width(resource), 0);
        let has_failed = match self.provenance(resource) {
            Some(Provenance::Resource(Contents::Number)) => self.terms.slt(resource, zero),
            _ => self.terms.eq(resource, zero),
        };
        self.terms.not(has_failed)
    }

    /// Whether `term` may be an unset value itself, rather than only depend on one.
    pub(crate) fn may_be_unset(&self, term: Term) -> bool {
        self.has(term, flag::UNINIT) && leaves(&self.terms, term).iter().any(|&leaf| self.has(leaf, flag::UNINIT))
    }

    /// Whether the condition is no larger than `block != 0`.
    pub fn is_simple_test(&self, condition: Term) -> bool {
        self.terms.size(condition) <= 4
    }

    pub(crate) fn has(&self, term: Term, flags: u8) -> bool {
        self.terms.flags(term) & flags != 0
    }
}
