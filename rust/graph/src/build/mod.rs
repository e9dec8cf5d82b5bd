//! Building a graph: one symbolic evaluation of a function's body.

mod arithmetic;
mod call;
mod callee;
mod container;
mod control;
mod hook;
mod inst;
mod loops;
mod model;
mod opaque;
mod ownership;
mod ports;
mod promises;
mod summarize;
mod test;
mod unset;
mod variadic;
mod writes;

use crate::effects::Root;
use crate::export::Exporter;
use crate::graph::Point;
use crate::guard::Guards;
use crate::layout::Layout;
use crate::memory::{Memory, State};
use crate::{Binding, Context, Event, Graph, Guard, Oracle, Provenance, Role, Subject, Trail, Values, flag};
use catapult_ir::{Body, EntityId, Function, Op, OpaqueKind, Operand, ParamRole, Type};
use catapult_solver::{Node, Term};
use catapult_spec::Use;
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

/// The work that any function may take, and what each of its instructions adds.
const BASE_BUDGET: u64 = 400_000;
const BUDGET_PER_INSTRUCTION: u64 = 40;
/// About what a function with calls and loops comes to.
const TERMS_PER_INSTRUCTION: usize = 4;
/// Values wider than this are not followed.
const WIDEST: u32 = 256;

/// The function needs more work than its size warrants.
#[derive(Debug)]
pub struct OverBudget;

/// A path on its way to a block.
#[derive(Clone)]
struct Arrival {
    point: Point,
    phis: SmallVec<[Term; 2]>,
    /// The moment it set out.
    moment: u32,
}

/// A path that has left the function.
struct Departure {
    point: Point,
    value: Option<Term>,
    inst: u32,
    moment: u32,
    is_exception: bool,
}

struct Builder<'a, 'o> {
    graph: Graph<'a>,
    oracle: &'o mut dyn Oracle,
    function: &'a Function,
    body: &'a Body,
    unit: u32,
    pointer_bits: u32,
    layout: &'o Layout,
    params: Vec<Term>,
    registers: Vec<Option<Term>>,
    arrivals: Vec<Vec<Arrival>>,
    /// Blocks from which every path aborts.
    is_doomed: Vec<bool>,
    was_visited: Vec<bool>,
    runs: Vec<loops::Run>,
    departures: Vec<Departure>,
    /// `(guard, instruction, moment)` of each `return` statement.
    statements: Vec<(Guard, u32, u32)>,
    /// Paths on which the current call throws.
    thrown: Vec<Point>,
    /// A pseudo-object that holds the type of the exception in flight.
    exception: Term,
    runs_unknown_code: Term,
    /// For each call to unknown code: how many epochs there are after it, and when it happens.
    unknown_calls: Vec<(u32, Term)>,
    dispatch: Vec<Term>,
    opaque_results: FxHashMap<(OpaqueKind, SmallVec<[Term; 2]>), Term>,
    /// Integers that were cast from pointers.
    addresses: FxHashSet<Term>,
    /// Results of signed arithmetic, which the language says does not wrap.
    exact_sums: FxHashSet<Term>,
    /// The places in the memory's journal of the writes that only add to what was there.
    increments: FxHashSet<usize>,
    /// Where a descriptor that the function did not open was closed, and when its number is still free.
    vacated: Option<(Guard, Term)>,
    /// The operands of the current instruction that have been evaluated.
    operands: Vec<(Operand, Term)>,
    /// A condition on all the events of the current call.
    only_when: Term,
    at: Point,
    block: u32,
    inst: u32,
    moment: u32,
    is_echo: bool,
    /// The frontend has supplied the source's spellings.
    has_spelled_branches: bool,
    budget: u64,
}

/// Builds the graph of `function`, which has a body, with some of its inputs fixed.
pub fn build<'a>(
    context: &'a Context<'a>,
    function: EntityId,
    bindings: &[Binding],
    oracle: &mut dyn Oracle,
) -> Result<Graph<'a>, OverBudget> {
    let definition = context.function(function).expect("a function");
    let body = definition.body.as_ref().expect("a body");
    let layout = Layout::new(body);
    let mut graph = Graph {
        context,
        function,
        values: Values::default(),
        events: Vec::with_capacity(body.insts.len()),
        tests: Vec::new(),
        sites: Vec::new(),
        exits: Vec::new(),
        ports: Vec::new(),
        escaped: FxHashMap::default(),
        surviving: FxHashMap::default(),
        guards: Guards::new(),
        memory: Memory::new(context),
        escapes: Vec::new(),
        extents: FxHashMap::default(),
        interiors: FxHashMap::default(),
        table_entries: Default::default(),
        macro_tests: Default::default(),
        release_results: FxHashMap::default(),
        exporter: Exporter::new(),
        visibility: Default::default(),
    };
    graph.values.terms.reserve(TERMS_PER_INSTRUCTION * body.insts.len());
    let pointer_bits = context.program.unit_of(function).pointer_bits;
    let mut builder = Builder {
        exception: graph.values.fresh(pointer_bits, Provenance::Local, 0, Trail::new()),
        graph,
        oracle,
        function: definition,
        body,
        unit: context.program.entity(function).unit,
        pointer_bits,
        layout: &layout,
        params: Vec::new(),
        registers: vec![None; body.insts.len()],
        arrivals: vec![Vec::new(); body.blocks.len()],
        is_doomed: Vec::new(),
        was_visited: vec![false; body.blocks.len()],
        runs: Vec::new(),
        departures: Vec::new(),
        statements: Vec::new(),
        thrown: Vec::new(),
        runs_unknown_code: Term::FALSE,
        unknown_calls: Vec::new(),
        dispatch: Vec::new(),
        opaque_results: FxHashMap::default(),
        addresses: FxHashSet::default(),
        exact_sums: FxHashSet::default(),
        vacated: None,
        increments: FxHashSet::default(),
        at: Point { guard: Guard::ENTRY, state: State::default() },
        operands: Vec::new(),
        only_when: Term::TRUE,
        block: 0,
        inst: 0,
        moment: 0,
        is_echo: false,
        has_spelled_branches: body.insts.iter().any(|inst| matches!(inst.op, Op::Branch { .. }) && inst.text.is_some()),
        budget: BASE_BUDGET + BUDGET_PER_INSTRUCTION * body.insts.len() as u64,
    };
    builder.enter(bindings);
    builder.run_items(&layout.items)?;
    builder.summarize();
    builder.graph.memory.is_sealed = true;
    builder.graph.guards.is_sealed = true;
    Ok(builder.graph)
}

impl Builder<'_, '_> {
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
        for binding in bindings {
            let Some(function) = self.graph.context.program.find(binding.function) else { continue };
            let address = self.graph.memory.address(&mut self.graph.values, function);
            match binding.path.root {
                Root::Param(index) if binding.path.offsets.is_empty() => self.params[index as usize] = address,
                _ => self.graph.memory.bound.push((binding.path.clone(), address)),
            }
        }
        self.find_doomed_blocks();
        self.arrivals[0].push(Arrival { point: self.at.clone(), phis: SmallVec::new(), moment: 0 });
    }

    fn check_budget(&self) -> Result<(), OverBudget> {
        let work = self.graph.values.terms.len() as u64 + self.graph.memory.work / 2 + u64::from(self.moment) / 2;
        if work > self.budget { Err(OverBudget) } else { Ok(()) }
    }

    fn width(&self, ty: Type) -> u32 {
        let bits = match ty {
            Type::Void => 1,
            Type::Int { bits } | Type::Float { bits } => bits,
            Type::Pointer => self.pointer_bits,
            Type::Aggregate { bytes } => bytes.saturating_mul(8),
        };
        bits.clamp(1, WIDEST)
    }

    fn type_of(&self, operand: Operand) -> Type {
        self.body.type_of(operand, &self.function.params)
    }

    fn value(&mut self, operand: Operand) -> Term {
        let value = self.evaluate(operand);
        self.operands.push((operand, value));
        value
    }

    fn evaluate(&mut self, operand: Operand) -> Term {
        let width = self.width(self.type_of(operand));
        let graph = &mut self.graph;
        match operand {
            Operand::Inst(id) => match self.registers[id.0 as usize] {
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
    fn pinned_value(&mut self, operand: Operand) -> Term {
        let value = self.value(operand);
        match self.graph.values.terms.node(value) {
            Node::Const(0) if value != Term::FALSE => self.graph.values.mark(value, self.here()),
            _ => value,
        }
    }

    fn here(&self) -> Trail {
        Trail::from_buf([self.graph.frame(self.inst)])
    }

    fn emit(&mut self, value: Term, role: Role, when: Term) {
        let when = self.graph.values.terms.and(when, self.only_when);
        if when != Term::FALSE {
            let (guard, inst, moment, is_echo) = (self.at.guard, self.inst, self.moment, self.is_echo);
            let (subject, is_nonzero) = (self.subject(value), self.is_nonzero(value, role));
            let is_doomed = self.is_doomed[self.block as usize];
            let event = Event { value, role, subject, guard, when, inst, moment, is_nonzero, is_echo, is_doomed };
            self.graph.events.push(event);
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
        self.body.insts[self.inst as usize].op.visit_operands(|operand| {
            if operand == wanted {
                subject = Subject::Operand(position);
            }
            position = position.saturating_add(1);
        });
        subject
    }

    fn emit_use(&mut self, value: Term, kind: Use) {
        self.emit_use_when(value, kind, Term::TRUE);
    }

    fn emit_use_when(&mut self, value: Term, kind: Use, when: Term) {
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
    fn assume(&mut self, condition: Term) -> bool {
        let guard = self.graph.guards.assume(&mut self.graph.values.terms, self.at.guard, condition);
        self.at.guard = guard.unwrap_or(self.at.guard);
        guard.is_some()
    }

    fn run_unknown_code(&mut self, when: Term) {
        self.graph.memory.run_unknown_code(&mut self.at.state, when);
        let condition = self.graph.under(self.at.guard, when);
        self.unknown_calls.push((self.graph.memory.epoch_count() as u32, condition));
        let terms = &mut self.graph.values.terms;
        let either = terms.or(self.runs_unknown_code, condition);
        self.runs_unknown_code = if terms.size(either) > 16 { Term::TRUE } else { either };
    }
}
