//! The graph of one function.

mod access;
mod alias;
pub(crate) mod escape;
mod floors;
mod import;
pub(crate) mod kept;
mod outputs;
mod print;
mod ranges;
pub(crate) mod sizes;
pub(crate) mod states;
pub(crate) mod targets;
mod text;
pub(crate) mod trace;

use crate::effects::Effects;
use crate::effects::export::Exporter;
use crate::event::{Event, Role, Test};
use crate::memory::ghost::GHOSTS;
use crate::memory::{Memory, State};
use crate::program::Context;
use crate::program::fields::Note;
use crate::value::control::Control;
use crate::value::guard::{Choice, Guard, Guards};
use crate::value::{Frame, Provenance, Values, flag};
use catapult_ir::{BlockId, EntityId, InstId};
use catapult_solver::Term;
use escape::EscapeRoot;
use kept::Owners;
use rustc_hash::{FxHashMap, FxHashSet};
use std::sync::Arc;

/// About what a function with calls and loops comes to.
const TERMS_PER_INSTRUCTION: usize = 4;

pub struct Graph<'a> {
    pub context: &'a Context<'a>,
    pub function: EntityId,
    pub values: Values,
    /// In the order they happen.
    pub events: Vec<Event>,
    pub tests: Vec<Test>,
    pub sites: Vec<Site>,
    /// The `return` statements, and the other ways out.
    pub exits: Vec<Exit>,
    pub states: states::States,
    /// Our own terms for [`Effects::ports`].
    pub ports: Vec<Term>,
    /// By its moment, the result of each call to a modelled function that releases something.
    pub release_results: FxHashMap<u32, Term>,
    /// What each event of the rules about sizes stands for, by its value.
    pub overruns: FxHashMap<Term, sizes::Overrun>,
    /// The locals whose addresses were put in a caller's object that unknown code then had.
    pub lent_locals: Vec<Term>,
    pub(crate) size_log: sizes::Log<'a>,
    pub trace: Option<Box<trace::Trace>>,
    pub(crate) owners: Owners,
    /// The least value of each counter of a loop in its later rounds.
    pub(crate) floors: FxHashMap<Term, i64>,
    /// It was over its budget, and was built again with less detail.
    pub is_coarse: bool,
    pub returns_pointer: bool,
    /// The instruction that is being evaluated.
    pub(crate) inst: InstId,
    pub(crate) guards: Guards,
    pub(crate) memory: Memory<'a>,
    pub(crate) escapes: Vec<EscapeRoot>,
    /// For an offset that is not constant, the size of the array that it stays in.
    pub(crate) extents: FxHashMap<Term, i64>,
    /// For the result of a search such as `strchr`, the string that it may point into.
    pub(crate) interiors: FxHashMap<Term, Term>,
    /// What was read from constant tables at places that are not constant.
    pub(crate) table_entries: FxHashSet<Term>,
    /// The conditions on the program's state that macros test, without their negations.
    pub(crate) macro_tests: FxHashSet<Term>,
    pub(crate) exporter: Exporter,
    /// What the callers can force.
    by_callers: Control,
}

/// A call whose callee has known effects.
pub struct Site {
    pub callee: EntityId,
    /// The [`Oracle`](crate::Oracle)'s handle.
    pub handle: u32,
    pub inst: u32,
    pub moment: u32,
    pub guard: Guard,
    pub is_widened: bool,
    /// When the callee neither aborts nor hangs.
    pub completes: Term,
    pub(crate) effects: Arc<Effects>,
    pub(crate) arguments: Vec<Term>,
    pub(crate) before: State,
    /// Names the callee and its arguments, if equal calls are presumed to give equal results.
    pub(crate) signature: Option<u32>,
    /// Our term for each of the callee's that has been needed so far.
    pub(crate) imported: Vec<Option<Term>>,
}

#[derive(Clone, Copy, Debug)]
pub struct Exit {
    /// Exactly when the function leaves this way.
    pub taken: Term,
    /// Where it begins to leave.
    pub guard: Guard,
    pub inst: u32,
    pub moment: u32,
    pub is_exception: bool,
    /// Only what is made from this moment on can be lost here. It is not 0 for the next round of an endless loop.
    pub since: u32,
    /// What its `return` statement gives, if that is a scalar.
    pub value: Option<Term>,
}

/// Where evaluation stands.
#[derive(Clone)]
pub(crate) struct Point {
    pub guard: Guard,
    pub state: State,
}

impl Site {
    /// Our term for one of the callee's, if it has been needed already.
    pub fn imported(&self, term: Term) -> Option<Term> {
        self.imported.get(term.0 as usize).copied().flatten()
    }

    pub fn arguments(&self) -> &[Term] {
        &self.arguments
    }

    /// The unknowns that stand for what the callee's summary does not tell.
    pub fn untold(&self) -> impl Iterator<Item = Term> {
        let variables = self.effects.values.variables().iter();
        variables
            .filter(|variable| variable.provenance == Provenance::Hidden)
            .filter_map(|variable| self.imported(variable.term))
    }

    /// Our terms for what the call itself brings forth, as opposed to its inputs.
    pub fn made(&self) -> impl Iterator<Item = Term> {
        let values = &self.effects.values;
        let own = values.variables().iter().filter(|variable| !values.is_input(variable.term));
        own.filter_map(|variable| self.imported(variable.term))
    }

    /// When the call throws, unless that is never or always.
    pub fn throws(&self) -> Option<Term> {
        self.imported(self.effects.throws).filter(|&throws| throws > Term::TRUE)
    }

    /// Whether what it throws stands for something that its callers cannot rule out.
    pub fn throws_runtime_error(&self) -> bool {
        self.effects.throws_runtime_error
    }

    pub fn has_constant_result(&self) -> bool {
        self.effects.result.is_some_and(|result| self.effects.values.terms.as_const(result).is_some())
    }
}

impl<'a> Graph<'a> {
    /// What the whole program says of one of the function's instructions.
    pub fn note(&self, inst: u32) -> Option<Note> {
        self.context.note(self.function, InstId(inst))
    }

    pub fn body(&self) -> Option<&'a catapult_ir::Body> {
        self.context.function(self.function)?.body.as_ref()
    }

    pub(crate) fn new(context: &'a Context<'a>, function: EntityId, instructions: usize) -> Self {
        let mut values = Values::default();
        values.terms.reserve(TERMS_PER_INSTRUCTION * instructions);
        Graph {
            context,
            function,
            values,
            events: Vec::with_capacity(instructions),
            tests: Vec::new(),
            sites: Vec::new(),
            exits: Vec::new(),
            states: Default::default(),
            lent_locals: Vec::new(),
            ports: Vec::new(),
            overruns: FxHashMap::default(),
            size_log: Default::default(),
            trace: None,
            owners: Owners::default(),
            floors: FxHashMap::default(),
            is_coarse: false,
            returns_pointer: false,
            inst: InstId(0),
            guards: Guards::new(),
            memory: Memory::new(context),
            escapes: Vec::new(),
            extents: FxHashMap::default(),
            interiors: FxHashMap::default(),
            table_entries: FxHashSet::default(),
            macro_tests: FxHashSet::default(),
            release_results: FxHashMap::default(),
            exporter: Exporter::new(),
            by_callers: Control::default(),
        }
    }

    /// Exactly when the code under `guard` runs.
    pub fn exact(&self, guard: Guard) -> Term {
        self.guards.exact(guard)
    }

    /// When the code under `guard` runs, given that the program does not abort first.
    pub fn control(&self, guard: Guard) -> Term {
        self.guards.control(guard)
    }

    /// The blocks that one run enters, each with the moment before its first instruction.
    pub fn route(&self, holds: impl Fn(Term) -> bool) -> impl Iterator<Item = (BlockId, u32)> {
        let visits = self.guards.visits.iter().filter(move |&&(_, guard, _)| holds(self.exact(guard)));
        visits.map(|&(block, _, moment)| (block, moment))
    }

    /// Whether the code under `later` runs only after that under `earlier` has.
    pub fn leads_to(&self, earlier: Guard, later: Guard) -> bool {
        self.guards.leads_to(earlier, later)
    }

    /// Whether the branches to `guard` show outright that `condition` is false.
    pub fn refutes(&mut self, guard: Guard, condition: Term) -> bool {
        self.guards.decide(&mut self.values.terms, guard, condition) == Some(false)
    }

    /// That the pointer of this null test is valid on the paths that have used it before `moment`.
    pub fn valid_if_used(&mut self, is_null: Term, moment: u32) -> Term {
        let terms = &mut self.values.terms;
        let is_valid = terms.not(is_null);
        let is_used = self.guards.implies(terms, is_valid, moment);
        let is_unused = terms.not(is_used);
        terms.or(is_unused, is_valid)
    }

    /// The null tests of the used pointers that are a choice among several, or plainly null.
    pub fn composite_null_tests(&mut self) -> Vec<Term> {
        self.guards.composite.iter().take(24).map(|&fact| self.values.terms.not(fact)).collect()
    }

    /// The conjunction of two conditions that are in the terms of the effects.
    pub fn both_exported(&mut self, first: Term, second: Term) -> Term {
        self.exporter.effects.values.terms.and(first, second)
    }

    pub fn exclude_each_other(&self, first: Guard, second: Guard) -> bool {
        self.guards.exclude_each_other(first, second)
    }

    /// Whether the code under `guard` stands in either arm of `test`.
    pub fn depends_on(&self, guard: Guard, test: &Test) -> bool {
        let tested = self.values.positive(test.condition);
        self.guards.last_tests(guard).any(|arm| self.values.positive(arm) == tested)
    }

    /// Whether the code under `guard` stands in an arm of a macro's test of the program's state.
    pub fn depends_on_macro(&self, guard: Guard) -> bool {
        self.guards.last_tests(guard).take(1).any(|arm| self.macro_tests.contains(&self.values.positive(arm)))
    }

    /// The guard of code that runs whenever that under any of `guards` does.
    pub fn either(&mut self, guards: &[Guard]) -> Guard {
        self.guards.join(&mut self.values.terms, guards).0
    }

    /// The globals and functions whose addresses, and so whose definitions, the graph has used.
    pub fn entities(&self) -> impl Iterator<Item = EntityId> {
        self.memory.addressed()
    }

    /// For an event that may hand over a resource: its [`is_believed`](crate::Port::is_believed) and
    /// [`needs`](crate::Port::needs).
    pub fn handover(&mut self, event: &Event) -> [Term; 2] {
        let Role::Port { site, port } = event.role else {
            // A contract leaves it to one unknown whether a block is made.
            let is_plain = self.values.variable(event.when).is_some()
                || !self.values.has(event.when, flag::STATE | flag::HIDDEN | flag::PARAM);
            return [self.values.terms.boolean(is_plain), Term::TRUE];
        };
        let port = self.sites[site as usize].effects.ports[port as usize];
        [port.is_believed, port.needs].map(|term| self.import(site, term))
    }

    pub fn frame(&self, inst: u32) -> Frame {
        Frame { function: self.context.program.entity(self.function).key, inst }
    }

    /// Whether `vertex` is the text of one of the program's arguments.
    pub fn is_argv(&self, vertex: Term) -> bool {
        let input = |term| match self.values.provenance(term) {
            Some(Provenance::Input { base, offset }) => Some((base, offset)),
            _ => None,
        };
        let array = input(vertex).filter(|&(_, offset)| offset >= GHOSTS).and_then(|(base, _)| input(base));
        array.is_some_and(|(array, _)| self.values.provenance(array) == Some(Provenance::Param(1))) && self.is_main()
    }

    /// Whether `pointer` is one of the strings that follow the program's name in `argv`.
    pub(crate) fn is_program_argument(&self, pointer: Term) -> bool {
        matches!(self.values.provenance(pointer), Some(Provenance::Input { base, offset: 1.. })
            if self.values.provenance(base) == Some(Provenance::Param(1)))
            && self.is_main()
    }

    pub fn is_main(&self) -> bool {
        self.context.program.symbol(self.function).name == "main"
    }

    /// `condition` in the terms of this function's effects, unless it is too large for a summary.
    pub fn export(&mut self, condition: Term) -> Option<Term> {
        self.exporter.condition(&self.values, condition)
    }

    /// The term of the effects for one of ours, if they have one.
    pub fn exported(&self, term: Term) -> Option<Term> {
        self.exporter.copies.get(&term).copied()
    }

    /// Whether `condition` hangs on something that the effects do not show, so that no caller can bring it about.
    pub fn is_beyond_callers(&mut self, condition: Term) -> bool {
        let is_up_to_callers = |term| self.exporter.is_up_to_callers(&self.values, term);
        condition > Term::TRUE && self.by_callers.cannot_force(&self.values.terms, condition, &is_up_to_callers)
    }

    pub fn effects(&self) -> &Effects {
        &self.exporter.effects
    }

    pub fn into_effects(self) -> Effects {
        let mut effects = self.exporter.effects;
        effects.values.terms.shrink();
        effects
    }

    /// Joins paths, and chooses among what each of them carries.
    pub(crate) fn join(&mut self, points: &[&Point]) -> (Point, Choice) {
        let guards: smallvec::SmallVec<[Guard; 4]> = points.iter().map(|point| point.guard).collect();
        let (guard, choice) = self.guards.join(&mut self.values.terms, &guards);
        let states = points.iter().map(|point| point.state.clone());
        let state = choice.select(states, |condition, then, otherwise| self.memory.merge(condition, then, otherwise));
        (Point { guard, state }, choice)
    }

    /// One value for a join. A path that has none must not be the one that uses it.
    pub(crate) fn select(&mut self, choice: &Choice, values: impl Iterator<Item = Option<Term>>) -> Option<Term> {
        choice.select(values, |condition, then, otherwise| match (*then, *otherwise) {
            (Some(then), Some(otherwise)) => Some(self.values.terms.ite(condition, then, otherwise)),
            (then, otherwise) => then.or(otherwise),
        })
    }
}
