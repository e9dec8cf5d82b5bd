//! Inferring contracts. Every function starts as one that only borrows and allocates nothing, and learns otherwise
//! from its callees until nothing changes. So the order and the names of the functions do not matter.

use super::flows::{Flows, Pointer};
use super::{Allocation, Contract, Handling};
use crate::program::Context;
use catapult_ir::{Call, EntityId, InstId, Op, Operand, Ownership, Type};
use catapult_spec::{Arguments, Condition, Contents, Effect, Expr, Model, Target};
use rustc_hash::FxHashMap;
use std::collections::BTreeSet;

/// What a callee does with one argument. As inference goes on, each part only ever changes from its default.
#[derive(Clone, Copy, Default, PartialEq)]
pub(super) struct Use<'a> {
    pub may_keep: bool,
    pub may_release: bool,
    pub releases: Option<&'a str>,
}

const KEEPS: Use = Use { may_keep: true, may_release: false, releases: None };

#[derive(Clone, Default, PartialEq)]
struct Learnt<'a> {
    params: Vec<Use<'a>>,
    allocates: Option<Allocation<'a>>,
    never_returns: bool,
    may_stop: bool,
}

pub(super) struct Inference<'c, 'a> {
    pub context: &'c Context<'a>,
    pub flows: FxHashMap<EntityId, Flows<'a>>,
    learnt: FxHashMap<EntityId, Learnt<'a>>,
}

/// One function's calls, as far as their callees are known.
#[derive(Clone, Copy)]
pub(super) struct Caller<'i, 'a> {
    pub inference: &'i Inference<'i, 'a>,
    id: EntityId,
    pub flows: &'i Flows<'a>,
}

pub(in crate::program) fn infer<'a>(context: &Context<'a>) -> FxHashMap<EntityId, Contract<'a>> {
    let mut inference = Inference { context, flows: FxHashMap::default(), learnt: FxHashMap::default() };
    let mut callers: FxHashMap<EntityId, Vec<EntityId>> = FxHashMap::default();
    for id in context.entities() {
        let Some(function) = context.function(id).filter(|function| !function.is_system) else { continue };
        let Some(body) = function.body.as_ref().filter(|_| !context.is_replaceable(id)) else { continue };
        let model = |call: &Call| context.model(callee_of(context, id, call)?, call.args.len());
        inference.flows.insert(id, Flows::new(function, body, |call| returned_argument(model(call)?)));
        // Only pointers are followed, and a number may be a descriptor that the function keeps.
        let params = function.params.iter().map(|param| if param.ty == Type::Pointer { Use::default() } else { KEEPS });
        inference.learnt.insert(id, Learnt { params: params.collect(), ..Learnt::default() });
        for inst in &body.insts {
            let Op::Call(call) = &inst.op else { continue };
            callee_of(context, id, call).into_iter().for_each(|callee| callers.entry(callee).or_default().push(id));
        }
    }
    // A function that learns of one more callee that never returns may unlearn the rest, so that is settled first.
    let steps: [fn(Caller<'_, 'a>, &mut Learnt<'a>); 4] = [
        |caller, learnt| learnt.never_returns = caller.never_returns(),
        |caller, learnt| learnt.may_stop = learnt.never_returns || caller.may_stop(),
        |caller, learnt| caller.learn_params(learnt),
        |caller, learnt| learnt.allocates = caller.allocation(learnt.allocates),
    ];
    for step in steps {
        let mut pending: BTreeSet<EntityId> = inference.flows.keys().copied().collect();
        while let Some(id) = pending.pop_first() {
            let mut learnt = inference.learnt[&id].clone();
            step(inference.caller(id), &mut learnt);
            if inference.learnt[&id] != learnt {
                inference.learnt.insert(id, learnt);
                pending.extend(callers.get(&id).into_iter().flatten());
            }
        }
    }
    inference.contracts()
}

fn callee_of(context: &Context, caller: EntityId, call: &Call) -> Option<EntityId> {
    match call.callee {
        Operand::Address { symbol, offset: 0 } => Some(context.resolve_in(caller, symbol)),
        pointer => context.installed_callee(caller, pointer),
    }
}

fn returned_argument(model: &Model) -> Option<u32> {
    model.statements.iter().find_map(|statement| match statement.effect {
        Effect::Returns(Expr::Argument(index)) | Effect::PointsInto { target: Target::Result, whole: index } => {
            Some(index)
        }
        _ => None,
    })
}

fn use_by_model(model: &Model, index: u32) -> Use<'_> {
    let mut found = Use::default();
    for statement in &model.statements {
        match &statement.effect {
            Effect::Releases { argument, family } if *argument == index => {
                found.may_release = true;
                found.releases = (statement.when == Condition::True).then_some(family);
            }
            Effect::Keeps(Arguments::From(first)) => found.may_keep |= index >= *first,
            Effect::Keeps(Arguments::One(argument))
            | Effect::Stores { value: Expr::Argument(argument), .. }
            | Effect::Starts { argument, .. } => found.may_keep |= *argument == index,
            _ => {}
        }
    }
    found
}

impl<'a> Inference<'_, 'a> {
    pub fn caller(&self, id: EntityId) -> Caller<'_, 'a> {
        Caller { inference: self, id, flows: &self.flows[&id] }
    }

    fn contracts(&self) -> FxHashMap<EntityId, Contract<'a>> {
        let handling = |found: &Use<'a>| match *found {
            Use { may_keep: false, releases: Some(family), .. } => Handling::Releases(family),
            Use { may_keep: false, may_release: false, .. } => Handling::Borrows,
            _ => Handling::MayKeep,
        };
        let contract = |id, Learnt { params, allocates, never_returns, may_stop }: &Learnt<'a>| Contract {
            allocates: *allocates,
            fails_with: allocates.is_none().then(|| self.caller(id).failing_family()).flatten(),
            hands_over: None,
            params: params.iter().map(handling).collect(),
            never_returns: *never_returns,
            always_returns: !may_stop,
        };
        let mut contracts: FxHashMap<_, _> =
            self.learnt.iter().map(|(&id, learnt)| (id, contract(id, learnt))).collect();
        self.add_evidence_of_callers(&mut contracts);
        contracts
    }
}

impl<'i, 'a> Caller<'i, 'a> {
    pub fn call(self, inst: InstId) -> Option<(&'a Call, EntityId)> {
        let Op::Call(call) = &self.flows.body.inst(inst).op else { return None };
        Some((call, callee_of(self.inference.context, self.id, call)?))
    }

    pub fn use_at(self, (inst, index): (InstId, u32)) -> Use<'a> {
        let (context, Some((call, callee))) = (self.inference.context, self.call(inst)) else { return KEEPS };
        let Some(function) = context.function(callee) else { return KEEPS };
        if let Some(model) = context.model(callee, call.args.len()) {
            return use_by_model(model, index);
        }
        let taken = function
            .ownership
            .iter()
            .any(|attribute| matches!(attribute, Ownership::Takes { param, .. } if *param == index));
        // What follows a format is taken to be printed.
        let is_read =
            function.params.get(index as usize).or(function.params.last()).is_some_and(|param| param.reads_only);
        match self.inference.learnt.get(&callee).and_then(|learnt| learnt.params.get(index as usize)) {
            _ if !function.ownership.is_empty() => Use { may_keep: !taken, may_release: taken, releases: None },
            Some(&found) => found,
            None => Use { may_keep: !is_read, ..Use::default() },
        }
    }

    fn is_fatal(self, inst: InstId) -> bool {
        let never_returns = |callee| {
            self.inference.learnt.get(&callee).is_some_and(|learnt| learnt.never_returns)
                || self.inference.context.function(callee).is_some_and(|function| function.never_returns)
        };
        self.call(inst).is_some_and(|(_, callee)| never_returns(callee))
    }

    fn never_returns(self) -> bool {
        let may_throw = self.flows.body.insts.iter().any(|inst| inst.op == Op::Resume);
        !may_throw && self.flows.can_return(InstId(0), (u32::MAX, false), |inst| self.is_fatal(inst)) == Some(false)
    }

    /// Whether any of its calls may end the program, as a procedure that cannot be seen may.
    fn may_stop(self) -> bool {
        let Inference { context, learnt, .. } = self.inference;
        (0..).map(InstId).zip(&self.flows.body.insts).any(|(id, inst)| match self.call(id) {
            Some((call, callee)) => match learnt.get(&callee) {
                Some(known) => known.may_stop,
                None => self.is_fatal(id) || inst.ty == Type::Void && context.model(callee, call.args.len()).is_none(),
            },
            None => matches!(inst.op, Op::Call(_) | Op::Unreachable),
        })
    }

    /// Whether every path from `start` to the end, on which the pointer is not null, makes one of these calls.
    pub fn always_calls(self, start: InstId, root: u32, calls: &[InstId]) -> bool {
        self.flows.can_return(start, (root, false), |inst| calls.contains(&inst) || self.is_fatal(inst)) == Some(false)
    }

    fn learn_params(self, learnt: &mut Learnt<'a>) {
        for (&root, pointer) in self.flows.pointers.iter().filter(|(_, pointer)| !pointer.params.is_empty()) {
            let mut found = Use { may_keep: pointer.is_stored || pointer.is_returned, ..Use::default() };
            let mut releases = Vec::new();
            for &(inst, index) in &pointer.passed {
                let here = self.use_at((inst, index));
                (found.may_keep, found.may_release) =
                    (found.may_keep || here.may_keep, found.may_release || here.may_release);
                let is_whole = |(call, _): (&Call, _)| {
                    self.flows.body.skip_assignments(call.args[index as usize].value)
                        == Operand::Param(pointer.params[0])
                };
                if here.releases.is_some() && self.call(inst).is_some_and(is_whole) {
                    found.releases = found.releases.or(here.releases);
                    releases.push(inst);
                }
            }
            found.releases =
                found.releases.filter(|_| pointer.params.len() == 1 && self.always_calls(InstId(0), root, &releases));
            for &index in &pointer.params {
                let known = &mut learnt.params[index as usize];
                *known = Use { releases: known.releases.or(found.releases), ..found };
            }
        }
    }

    fn allocation_at(self, inst: InstId) -> Option<Allocation<'a>> {
        let (call, callee) = self.call(inst)?;
        let Some(model) = self.inference.context.model(callee, call.args.len()) else {
            return self.inference.learnt.get(&callee)?.allocates;
        };
        let returns_other = model.statements.iter().any(|statement| matches!(statement.effect, Effect::Returns(_)));
        model.statements.iter().find_map(|statement| match &statement.effect {
            Effect::Acquires { target: Target::Result, family, contents, never_fails }
                if *contents != Contents::Number && statement.when == Condition::True && !returns_other =>
            {
                Some(Allocation { family, can_fail: !never_fails, may_be_null: !never_fails })
            }
            _ => None,
        })
    }

    /// The allocations that a pointer may be, if it can be nothing else but null.
    pub fn allocations(self, pointer: &Pointer) -> Option<Vec<Allocation<'a>>> {
        let is_plain = pointer.params.is_empty() && !pointer.has_other_source && !pointer.is_stored;
        is_plain.then(|| pointer.calls.iter().map(|&inst| self.allocation_at(inst)).collect())?
    }

    /// The pointer that the function returns, and its root.
    fn result(self) -> Option<(u32, &'i Pointer)> {
        let returns =
            self.flows.body.insts.iter().filter_map(|inst| if let Op::Return(value) = inst.op { value } else { None });
        let [result] = returns.collect::<Vec<_>>()[..] else { return None };
        let root = self.flows.root(result)?;
        Some((root, self.flows.pointers.get(&root)?))
    }

    /// Whether the function can return after this call has given null for its result.
    fn returns_failure(self, call: InstId) -> bool {
        let Some((root, pointer)) = self.result() else { return false };
        // A callee that is given the null may be the one that ends the program.
        let stops = |inst| self.is_fatal(inst) || pointer.passed.iter().any(|passed| passed.0 == inst);
        self.flows.can_return(InstId(call.0 + 1), (root, true), stops) == Some(true)
    }

    /// A function that takes arguments may allocate only for some, so nothing is said of it.
    fn failing_family(self) -> Option<&'a str> {
        let (_, pointer) = self.result().filter(|_| self.flows.params == 0)?;
        let last = *pointer.calls.last()?;
        let made = self.allocation_at(last).filter(|made| made.can_fail)?;
        self.returns_failure(last).then_some(made.family)
    }

    fn allocation(self, known: Option<Allocation<'a>>) -> Option<Allocation<'a>> {
        let (_, pointer) = self.result()?;
        let made = self.allocations(pointer)?;
        let family = made.first()?.family;
        if made.iter().any(|other| other.family != family)
            || pointer.passed.iter().any(|&passed| self.use_at(passed).may_keep)
        {
            return None;
        }
        let (mut can_fail, mut may_be_null) =
            known.map_or((false, pointer.may_be_null), |known| (known.can_fail, known.may_be_null));
        for (_, source) in
            pointer.calls.iter().zip(&made).filter(|&(&inst, source)| source.may_be_null && self.returns_failure(inst))
        {
            (can_fail, may_be_null) = (can_fail || source.can_fail, true);
        }
        Some(Allocation { family, can_fail, may_be_null })
    }
}
