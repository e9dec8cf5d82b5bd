//! The state of the evaluation at one instruction, and what instructions other than calls and jumps do to it.

mod aggregate;
mod arithmetic;
mod bit_field;
pub(crate) mod condition;
pub(crate) mod exception;
mod fields;
pub(crate) mod inst;
pub(crate) mod ledger;
pub(crate) mod library;
pub(crate) mod lifetime;
mod overwrite;
pub(crate) mod sizes;
pub(crate) mod states;
pub(crate) mod ways_out;

use crate::cfg::Cfg;
use crate::effects::{Binding, Bound, Root};
use crate::event::{Event, Role, Subject};
use crate::graph::{Graph, Point};
use crate::memory::State;
use crate::program::Oracle;
use crate::table::Table;
use crate::value::guard::Guard;
use crate::value::{Provenance, Trail, flag};
use catapult_ir::{BlockId, Body, Function, Inst, InstId, Op, OpaqueKind, Operand, ParamRole, Type};
use catapult_solver::{Node, Term};
use catapult_spec::Use;
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

/// Values wider than this are not followed.
pub(crate) const WIDEST: u32 = 256;

/// Evaluates one function's instructions along the path that the walk is on.
pub(crate) struct Evaluator<'a, 'o> {
    pub graph: Graph<'a>,
    pub oracle: &'o mut dyn Oracle,
    pub function: &'a Function,
    pub body: &'a Body,
    pub unit: u32,
    pub pointer_bits: u32,
    pub cfg: &'o Cfg,
    /// Blocks from which every path reaches a call that does not return.
    pub is_fatal: Table<BlockId, bool>,
    pub can_return: Table<BlockId, bool>,
    pub params: Vec<Term>,
    pub registers: Table<InstId, Option<Term>>,
    pub numbers: Numbers,
    pub calls: CallLog,
    pub ledger: ledger::Ledger,
    pub lifetimes: lifetime::Lifetimes,
    pub at: Point,
    pub block: BlockId,
    pub inst: InstId,
    pub moment: u32,
    pub iteration: Iteration,
    /// The operands of the current instruction that have been evaluated.
    pub operands: Vec<(Operand, Term)>,
    /// A condition on all the events of the current call.
    pub only_when: Term,
    /// The frontend has supplied the source's spellings.
    has_spelled_branches: bool,
}

/// Where the current block stands in the loops around it.
#[derive(Clone, Copy, Default)]
pub(crate) struct Iteration {
    pub is_header: bool,
    /// One of the loops is in its first pass.
    pub is_first: bool,
    /// The block has been evaluated before, and the state is now partly guessed.
    pub is_widened: bool,
}

/// What is known of computed values beyond their terms.
#[derive(Default)]
pub(crate) struct Numbers {
    opaque_results: FxHashMap<(OpaqueKind, SmallVec<[Term; 2]>), Term>,
    /// Integers that were cast from pointers.
    pub addresses: FxHashSet<Term>,
    /// Results of signed arithmetic, which the language says does not wrap.
    exact_sums: FxHashSet<Term>,
    /// The places in the memory's journal of the writes that only add to what was there.
    pub increments: FxHashSet<usize>,
    /// Those of the writes to an element that a loop's variable picks, with the header of that loop.
    pub by_counter: FxHashMap<usize, BlockId>,
}

pub(crate) struct UnknownCall {
    /// How many epochs there are after it.
    pub epochs: u32,
    pub when: Term,
    pub inst: InstId,
}

/// What the calls so far have left for later ones, and for the summary.
pub(crate) struct CallLog {
    /// Paths on which the current call throws.
    pub thrown: Vec<Point>,
    /// A pseudo-object that holds the type of the exception in flight.
    pub exception: Term,
    pub runs_unknown_code: Term,
    pub unknown_calls: Vec<UnknownCall>,
    /// The pointers that were called through without being known.
    pub dispatch: Vec<Term>,
    /// Where each descriptor that the function did not open was closed, and when its number is still free.
    pub vacated: Vec<(Guard, Term)>,
    pub library: library::LibraryLog,
}

impl<'a, 'o> Evaluator<'a, 'o> {
    /// Stands at the entry of the graph's function, with the inputs in `bindings` fixed.
    pub fn new(mut graph: Graph<'a>, cfg: &'o Cfg, bindings: &[Binding], oracle: &'o mut dyn Oracle) -> Self {
        let program = graph.context.program;
        let function = graph.context.function(graph.function).expect("a function");
        let body = function.body.as_ref().expect("a body");
        let pointer_bits = program.unit_of(graph.function).pointer_bits;
        let calls = CallLog {
            thrown: Vec::new(),
            exception: graph.values.fresh(pointer_bits, Provenance::Local, 0, Trail::new()),
            runs_unknown_code: Term::FALSE,
            unknown_calls: Vec::new(),
            dispatch: Vec::new(),
            vacated: Vec::new(),
            library: library::LibraryLog::default(),
        };
        let mut evaluator = Evaluator {
            unit: program.entity(graph.function).unit,
            graph,
            oracle,
            function,
            body,
            pointer_bits,
            cfg,
            is_fatal: Table::filled(false, body.blocks.len()),
            can_return: Table::filled(false, body.blocks.len()),
            params: Vec::new(),
            registers: Table::filled(None, body.insts.len()),
            numbers: Numbers::default(),
            calls,
            ledger: ledger::Ledger::default(),
            lifetimes: lifetime::Lifetimes::default(),
            at: Point { guard: Guard::ENTRY, state: State::default() },
            block: BlockId(0),
            inst: InstId(0),
            moment: 0,
            iteration: Iteration::default(),
            operands: Vec::new(),
            only_when: Term::TRUE,
            has_spelled_branches: body
                .insts
                .iter()
                .any(|inst| matches!(inst.op, Op::Branch { .. }) && inst.text.is_some()),
        };
        evaluator.enter(bindings);
        evaluator
    }

    fn enter(&mut self, bindings: &[Binding]) {
        for (index, param) in (0..).zip(&self.function.params) {
            let width = self.width(param.ty);
            let flags = if param.ty == Type::Pointer { flag::STATE | flag::POINTER } else { flag::PARAM };
            let flags = flags | if param.role == ParamRole::ByValue { flag::LOCAL } else { 0 };
            let values = &mut self.graph.values;
            self.params.push(if width > 64 {
                values.hidden(width)
            } else {
                values.fresh(width, Provenance::Param(index), flags, Trail::new())
            });
        }
        // A call on null is the caller's defect, and compilers drop a test of `this`.
        if let Some(index) = self.function.params.iter().take(2).position(|param| param.role == ParamRole::This) {
            self.learn_nonnull(self.params[index], Term::TRUE);
        }
        for binding in bindings {
            let address = match binding.value {
                Bound::Param(index) => self.params[index as usize],
                Bound::Function(key) => {
                    let Some(function) = self.graph.context.program.find(key) else { continue };
                    self.graph.memory.address(&mut self.graph.values, function)
                }
            };
            match binding.path.root {
                Root::Param(index) if binding.path.offsets.is_empty() => self.params[index as usize] = address,
                _ => self.graph.memory.bound.push((binding.path.clone(), address)),
            }
        }
    }

    pub fn current(&self) -> &'a Inst {
        self.body.inst(self.inst)
    }

    /// What follows the current instruction, which is no terminator.
    pub fn next_op(&self) -> &'a Op {
        &self.body.insts[self.inst.0 as usize + 1].op
    }

    /// Whether no call follows the current instruction in its block.
    pub fn is_last_call(&self) -> bool {
        let rest = self.inst.0 as usize + 1..self.body.blocks[self.block.0 as usize].end as usize;
        !self.body.insts[rest].iter().any(|inst| matches!(inst.op, Op::Call(_)))
    }

    pub fn width(&self, ty: Type) -> u32 {
        let bits = match ty {
            Type::Void => 1,
            Type::Int { bits } | Type::Float { bits } => bits,
            Type::Pointer => self.pointer_bits,
            Type::Aggregate { bytes } => bytes.saturating_mul(8),
        };
        bits.clamp(1, WIDEST)
    }

    /// How much memory a value of this type takes up.
    pub fn bytes(&self, ty: Type) -> Option<u32> {
        match ty {
            Type::Void => None,
            Type::Int { bits } | Type::Float { bits } => Some(bits.div_ceil(8)),
            Type::Pointer => Some(self.pointer_bits / 8),
            Type::Aggregate { bytes } => Some(bytes),
        }
    }

    pub fn type_of(&self, operand: Operand) -> Type {
        self.body.type_of(operand, &self.function.params)
    }

    pub fn definition(&self, operand: Operand) -> Option<&'a Op> {
        let Operand::Inst(id) = operand else { return None };
        Some(&self.body.inst(id).op)
    }

    pub fn value(&mut self, operand: Operand) -> Term {
        let value = self.evaluate(operand);
        self.operands.push((operand, value));
        value
    }

    fn evaluate(&mut self, operand: Operand) -> Term {
        let width = self.width(self.type_of(operand));
        let graph = &mut self.graph;
        match operand {
            Operand::Inst(id) => match self.registers[id] {
                Some(value) => graph.settled(self.at.guard, value),
                None => graph.values.hidden(width),
            },
            Operand::Param(index) => self.params[index as usize],
            Operand::Constant { mut value, .. } => {
                graph.values.wide(width, &mut |values, width| values.terms.constant(width, std::mem::take(&mut value)))
            }
            Operand::Address { symbol, offset } => {
                let base = graph.memory.address(&mut graph.values, graph.context.program.resolve(self.unit, symbol));
                graph.advance(base, offset)
            }
            Operand::Unknown(_) => graph.values.hidden(width),
        }
    }

    /// As [`Self::value`], and a zero remembers that it was written here.
    pub fn pinned_value(&mut self, operand: Operand) -> Term {
        let value = self.value(operand);
        match self.graph.values.terms.node(value) {
            Node::Const(0) if value != Term::FALSE => self.graph.values.mark(value, self.here()),
            _ => value,
        }
    }

    pub fn resize(&mut self, value: Term, width: u32, is_signed: bool) -> Term {
        let values = &mut self.graph.values;
        let old = values.terms.width(value);
        if width <= old.max(64) {
            return values.terms.resize(value, width, is_signed);
        }
        let high = values.hidden(width - old);
        values.terms.concat(high, value)
    }

    pub fn length(&self, bytes: Term) -> Option<i64> {
        self.graph.values.terms.as_const(bytes).and_then(|bytes| i64::try_from(bytes).ok())
    }

    pub fn here(&self) -> Trail {
        Trail::from_buf([self.graph.frame(self.inst.0)])
    }

    pub fn emit(&mut self, value: Term, role: Role, when: Term) {
        let when = self.graph.values.terms.and(when, self.only_when);
        if when != Term::FALSE {
            let (guard, inst, moment, is_widened) =
                (self.at.guard, self.inst.0, self.moment, self.iteration.is_widened);
            let (subject, is_nonzero) = (self.subject(value), self.is_nonzero(value, role));
            let never_returns = !self.can_return[self.block];
            let event =
                Event { value, role, subject, guard, when, inst, moment, is_nonzero, is_widened, never_returns };
            self.graph.events.push(event);
            lifetime::repeat_on_ended(self, event);
        }
    }

    fn is_nonzero(&mut self, value: Term, role: Role) -> bool {
        use Use::{Argument, Assigned, Branch, Index, Loaded, Operand, Returned, Stored};
        let is_indifferent = matches!(
            role,
            Role::Tested | Role::Use(Argument | Assigned | Branch | Index | Loaded | Operand | Returned | Stored)
        );
        if is_indifferent || self.graph.values.terms.width(value) != self.pointer_bits {
            return false;
        }
        let is_null = self.graph.values.is_null(value);
        self.graph.refutes(self.at.guard, is_null)
    }

    fn subject(&self, value: Term) -> Subject {
        let Some(&(wanted, _)) = self.operands.iter().find(|known| known.1 == value) else { return Subject::Unnamed };
        let (mut position, mut subject) = (0u16, Subject::Unnamed);
        self.current().op.visit_operands(|operand| {
            if operand == wanted {
                subject = Subject::Operand(position);
            }
            position = position.saturating_add(1);
        });
        subject
    }

    pub fn emit_use(&mut self, value: Term, kind: Use) {
        self.emit_use_when(value, kind, Term::TRUE);
    }

    pub fn emit_use_when(&mut self, value: Term, kind: Use, when: Term) {
        let is_condition = matches!(
            self.graph.values.terms.node(value),
            Node::Compare(..) | Node::Not(_) | Node::And(..) | Node::Or(..)
        );
        if self.graph.context.watches(kind) && !is_condition {
            self.emit(value, Role::Use(kind), when);
        }
    }

    /// Goes on only where `condition` holds. False if that is nowhere.
    #[must_use]
    pub fn assume(&mut self, condition: Term) -> bool {
        let guard = self.graph.guards.assume(&mut self.graph.values.terms, self.at.guard, condition);
        self.at.guard = guard.unwrap_or(self.at.guard);
        guard.is_some()
    }

    pub fn dereference(&mut self, address: Operand, role: Use) -> Term {
        let address = self.value(address);
        self.emit_use(address, role);
        self.learn_nonnull(address, Term::TRUE);
        address
    }

    /// After an access through a pointer, a test of it for null is dead code.
    pub fn learn_nonnull(&mut self, address: Term, when: Term) {
        states::note_access(self, address, when);
        let is_null = self.graph.values.is_null(address);
        let terms = &mut self.graph.values.terms;
        let is_valid = terms.not(is_null);
        self.graph.guards.imply(terms, (self.at.guard, when, self.moment), is_valid);
    }

    pub fn run_unknown_code(&mut self, when: Term) {
        self.graph.memory.run_unknown_code(&mut self.at.state, when);
        let condition = self.graph.under(self.at.guard, when);
        self.calls.unknown_calls.push(UnknownCall {
            epochs: self.graph.memory.epoch_count() as u32,
            when: condition,
            inst: self.inst,
        });
        let terms = &mut self.graph.values.terms;
        let either = terms.or(self.calls.runs_unknown_code, condition);
        self.calls.runs_unknown_code = if terms.size(either) > 16 { Term::TRUE } else { either };
    }
}
