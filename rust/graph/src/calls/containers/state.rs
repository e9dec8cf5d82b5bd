//! What is known of one container: its storage, its size, and for a list its last element.
//!
//! These take the place of the object's first words, which no other code reads. So calls to unknown code, loops
//! and summaries treat them as they treat any other memory. The storage is a block of its own. To invalidate is to
//! release that block and put a new one in its place, which makes every older pointer a use after a release.

use crate::effects::swallower::Cause;
use crate::eval::Evaluator;
use crate::eval::ledger::{Loan, Place};
use crate::event::{Name, Role};
use crate::memory::Class;
use crate::value::flow::leaves;
use crate::value::{Provenance, Trail, flag};
use catapult_solver::{Node, Operator, Term};
use catapult_spec::{ContainerKind, Contents, family};

/// How many of the pointers that a function has borrowed are remembered.
pub(super) const MOST_LOANS: usize = 24;

#[derive(Clone, Copy)]
pub(super) enum Word {
    /// An array's elements, or a list's first one. A map keeps there only the values of small constant keys.
    Storage,
    Size,
    Last,
}

#[derive(Clone, Copy)]
pub(super) struct Container {
    pub address: Term,
    pub kind: ContainerKind,
    /// The size of the object. Words beyond it are unknown.
    pub bytes: u32,
    /// 0 if it is not known.
    pub element_bytes: u32,
}

pub(super) fn new_block(eval: &mut Evaluator) -> Term {
    // With no trail it takes up none of the summary's ports, which are for what can leak or be null.
    let (graph, provenance) = (&mut eval.graph, Provenance::Resource(Contents::Filled));
    let block = graph.values.fresh(eval.pointer_bits, provenance, flag::POINTER, Trail::new());
    let object = graph.memory.create(&graph.values, &mut eval.at.state, block);
    graph.memory.get_mut(object).born = graph.control(eval.at.guard);
    block
}

pub(super) fn emit(eval: &mut Evaluator, value: Term, role: fn(Name) -> Role, family: &str, when: Term) {
    if eval.graph.context.is_family(family) {
        eval.emit(value, role(eval.graph.context.family(family)), when);
    }
}

/// As [`emit`], for a word of `object`. A report then names the object.
pub(super) fn emit_about(eval: &mut Evaluator, object: Term, word: Term, role: fn(Name) -> Role, family: &str) {
    let (count, named) = (eval.operands.len(), eval.operands.iter().find(|known| known.1 == object).copied());
    eval.operands.extend(named.map(|(operand, _)| (operand, word)));
    emit(eval, word, role, family, Term::TRUE);
    eval.operands.truncate(count);
}

pub(super) fn release(eval: &mut Evaluator, block: Term, when: Term) {
    eval.lifetimes.has_invalidated = true;
    emit(eval, block, Role::Released, family::STORAGE, when);
    eval.graph.release(eval.at.guard, block, when);
}

/// What the block holds can no longer be followed.
pub(super) fn lose_contents(eval: &mut Evaluator, block: Term) {
    for target in eval.graph.targets(eval.at.guard, block) {
        eval.graph.escape_contents(eval.at.guard, target.object, target.when, Cause::Kept);
        eval.graph.memory.share_locals_in(&eval.graph.values, target.object);
    }
}

pub(super) fn number(eval: &mut Evaluator, value: i64) -> Term {
    eval.graph.values.terms.constant(eval.pointer_bits, value as u64)
}

pub(super) fn plus(eval: &mut Evaluator, value: Term, more: i64) -> Term {
    let more = number(eval, more);
    eval.graph.values.terms.binary(Operator::Add, value, more)
}

pub(super) fn unknown(eval: &mut Evaluator) -> Term {
    eval.graph.values.hidden(eval.pointer_bits)
}

impl Container {
    pub fn is_array(self) -> bool {
        matches!(self.kind, ContainerKind::Array | ContainerKind::String)
    }

    fn offset(self, eval: &Evaluator, word: Word) -> Option<i64> {
        let (bytes, index) = (eval.pointer_bits / 8, word as u32);
        ((index + 1) * bytes <= self.bytes).then_some(i64::from(index * bytes))
    }

    pub fn get(self, eval: &mut Evaluator, word: Word) -> Term {
        let Some(offset) = self.offset(eval, word) else { return unknown(eval) };
        let value = eval.graph.load(&eval.at, self.address, offset, eval.pointer_bits / 8);
        // The compiler lays out a constant object as the library would, and zeroes some before their constructor runs.
        let values = &eval.graph.values;
        let is_foreign = match word {
            Word::Size => self.is_constant_data(eval),
            _ => values.terms.as_const(value).is_some(),
        };
        if is_foreign || values.may_be_unset(value) { unknown(eval) } else { value }
    }

    fn is_constant_data(self, eval: &Evaluator) -> bool {
        let (memory, leaves) = (&eval.graph.memory, leaves(&eval.graph.values.terms, self.address));
        leaves.iter().filter_map(|&leaf| memory.find(leaf)).any(|id| matches!(memory.get(id).class, Class::Constant(_)))
    }

    pub fn set(self, eval: &mut Evaluator, word: Word, value: Term) {
        if let Some(offset) = self.offset(eval, word) {
            eval.graph.store(&mut eval.at, self.address, offset, value, Term::TRUE);
        }
    }

    pub fn words(self) -> &'static [Word] {
        let all = &[Word::Storage, Word::Size, Word::Last];
        if self.kind == ContainerKind::List { all } else { &all[..2] }
    }

    /// The words that point to blocks.
    fn blocks(self) -> impl Iterator<Item = Word> {
        self.words().iter().copied().filter(|word| !matches!(word, Word::Size))
    }

    pub fn storage(self, eval: &mut Evaluator) -> Term {
        self.get(eval, Word::Storage)
    }

    pub fn size(self, eval: &mut Evaluator) -> Term {
        self.get(eval, Word::Size)
    }

    /// Gives the size, for a use that makes no sense once the contents have been moved away.
    pub fn use_contents(self, eval: &mut Evaluator) -> Term {
        let size = self.size(eval);
        if eval.graph.values.terms.as_const(size).is_none() {
            emit_about(eval, self.address, size, Role::Used, family::MOVED_FROM);
        }
        size
    }

    /// The address of an element in a block that holds them side by side.
    pub fn element(self, eval: &mut Evaluator, block: Term, index: Term) -> Term {
        let index = eval.graph.values.terms.resize(index, eval.pointer_bits, false);
        let distance = match self.element_bytes {
            0 if eval.graph.values.terms.as_const(index) != Some(0) => unknown(eval),
            bytes => {
                let stride = number(eval, bytes.into());
                eval.graph.values.terms.binary(Operator::Mul, index, stride)
            }
        };
        eval.graph.values.terms.offset(block, distance)
    }

    /// Gives it new storage, whose contents are unknown.
    pub fn start(self, eval: &mut Evaluator, size: Term) -> Term {
        let storage = new_block(eval);
        for &word in self.words() {
            let value = match word {
                Word::Storage => storage,
                Word::Size => size,
                Word::Last => new_block(eval),
            };
            self.set(eval, word, value);
        }
        storage
    }

    pub fn start_unknown(self, eval: &mut Evaluator) -> Term {
        let size = unknown(eval);
        self.start(eval, size)
    }

    /// Its contents have gone elsewhere. The size is what carries that fact, since every change replaces it.
    pub fn start_moved_from(self, eval: &mut Evaluator) {
        let size = eval.graph.values.fresh(eval.pointer_bits, Provenance::External, flag::STATE, eval.here());
        emit(eval, size, Role::Acquired, family::MOVED_FROM, Term::TRUE);
        self.start(eval, size);
        self.close_loans(eval);
    }

    pub fn lose_elements(self, eval: &mut Evaluator) {
        for word in self.blocks().filter(|_| self.kind != ContainerKind::String) {
            let block = self.get(eval, word);
            lose_contents(eval, block);
        }
    }

    /// Anything may have happened to it, but what it has lent may still be valid.
    pub fn forget(self, eval: &mut Evaluator) {
        self.lose_elements(eval);
        self.start_unknown(eval);
        self.close_loans(eval);
    }

    /// Ends all that it has lent.
    pub fn invalidate(self, eval: &mut Evaluator, when: Term) {
        let mut ended: Vec<Term> = self.blocks().map(|word| self.get(eval, word)).collect();
        for loan in self.loans(eval) {
            let is_storage = |term| leaves(&eval.graph.values.terms, ended[0]).contains(&term);
            if !ended.contains(&loan.pointer) && !is_storage(loan.pointer) {
                ended.push(loan.pointer);
            }
        }
        ended.dedup();
        ended.into_iter().for_each(|block| release(eval, block, when));
    }

    fn place(self, eval: &mut Evaluator) -> Place {
        let terms = &eval.graph.values.terms;
        let address = terms.unmarked(self.address);
        let (base, offset) = match terms.node(address) {
            Node::Offset { base, delta } => terms.as_signed(delta).map_or((address, 0), |delta| (base, delta)),
            _ => (address, 0),
        };
        (eval.graph.memory.path_of(base), offset)
    }

    pub fn note_loan(self, eval: &mut Evaluator, storage: Term, pointer: Term, key: Option<Term>) {
        let owner = self.place(eval);
        let loans = &mut eval.ledger.loans;
        if loans.iter().all(|loan| loan.pointer != pointer) {
            loans.drain(..loans.len().saturating_sub(MOST_LOANS - 1));
            loans.push(Loan { owner, storage, pointer, key });
        }
    }

    /// What was lent from its present storage. Where unknown code has run since, that may be any of its loans.
    pub fn loans(self, eval: &mut Evaluator) -> Vec<Loan> {
        if eval.ledger.loans.is_empty() {
            return Vec::new();
        }
        let (storage, place) = (self.storage(eval), self.place(eval));
        let values = &eval.graph.values;
        let blocks = leaves(&values.terms, storage);
        let is_forgotten = blocks.iter().any(|&block| values.provenance(block) == Some(Provenance::Hidden));
        let is_current = |loan: &&Loan| {
            !self.is_array() && (loan.storage == storage || blocks.contains(&loan.storage))
                || is_forgotten && loan.owner == place
        };
        eval.ledger.loans.iter().filter(is_current).copied().collect()
    }

    /// Gives a list or a map other storage. The elements that it has lent stay its own.
    pub fn renew_storage(self, eval: &mut Evaluator, block: Term) {
        let old = self.storage(eval);
        self.set(eval, Word::Storage, block);
        eval.ledger.loans.iter_mut().filter(|loan| loan.storage == old).for_each(|loan| loan.storage = block);
    }

    /// What it has lent is no longer its own.
    pub fn close_loans(self, eval: &mut Evaluator) {
        let place = self.place(eval);
        let loans = &mut eval.ledger.loans;
        loans.iter_mut().filter(|loan| loan.owner == place).for_each(|loan| loan.owner = (0, 0));
    }

    pub fn note_reserved(self, eval: &mut Evaluator, capacity: Term) {
        let place = self.place(eval);
        eval.ledger.reserved.push((place, capacity));
    }

    /// A function that reserves room is taken to reserve enough, unless constants show otherwise.
    pub fn has_room_for(self, eval: &mut Evaluator, size: Term) -> bool {
        let (place, terms) = (self.place(eval), &eval.graph.values.terms);
        let capacity = eval.ledger.reserved.iter().rfind(|reserved| reserved.0 == place);
        capacity.is_some_and(|&(_, capacity)| match [size, capacity].map(|term| terms.as_const(term)) {
            [Some(size), Some(capacity)] => size <= capacity,
            _ => true,
        })
    }
}
