//! Applying events, and the effects of callees, to the cells.

mod place;

use super::Evaluator;
use super::ways_out::WaysOut;
use crate::effects::states::{CellEffect, Kind};
use crate::event::Subject;
use crate::graph::states::{Check, Moment, Move, THREAD, Token, ghost_offset};
use crate::graph::{Graph, Point};
use crate::program::protocols::EventId;
use crate::value::{Frame, Provenance, Trail, through, translate};
use catapult_ir::{Attribute, Call, EntityId, Function, LockEffect, LockOwner, Op};
use catapult_solver::Term;
use catapult_spec::{CallTrigger, Condition, EventObject, Expr, Implicit, State, Transfer};
use place::{Places, kind_of_operand, places, places_and_lost};
use smallvec::SmallVec;

/// The most accesses to one object that are checked.
const MOST_ACCESSES: usize = 4;

/// A call that has just returned.
pub(crate) struct CallEvents<'c> {
    pub call: &'c Call,
    pub callee: Option<EntityId>,
    pub declared: Option<&'c Function>,
    pub arguments: &'c [Term],
    /// How many hidden arguments come before those that specs count.
    pub hidden: usize,
    pub result: Option<Term>,
    /// If the callee's summary was applied.
    pub site: Option<u32>,
    pub is_modelled: bool,
}

/// The object of an event.
#[derive(Clone, Copy)]
struct Object {
    address: Term,
    kind: Option<Kind>,
    subject: Subject,
}

/// One way in which an event or a callee changes a state.
struct Change {
    when: Term,
    transfer: Transfer,
    was_callers: bool,
    trail: Trail,
    subject: Subject,
    is_suspect: bool,
    only_counts: bool,
}

impl CallEvents<'_> {
    /// `index` counts hidden arguments too.
    fn object(&self, eval: &Evaluator, index: usize) -> Option<Object> {
        let address = *self.arguments.get(index)?;
        let kind = kind_of_operand(eval, self.call.args[index].value);
        Some(Object { address, kind, subject: Subject::Operand(index as u16 + 1) })
    }

    fn holds(&self, eval: &mut Evaluator, condition: &Condition) -> Term {
        translate::condition(&mut eval.graph.values, condition, &|expr| match expr {
            Expr::Argument(index) => self.arguments.get(self.hidden + *index as usize).copied(),
            Expr::Result => self.result,
            _ => None,
        })
    }
}

pub(crate) fn note_call(eval: &mut Evaluator, call: &CallEvents) {
    let context = eval.graph.context;
    let effects = call.site.map(|site| eval.graph.sites[site as usize].effects.clone());
    let inner = effects.as_ref().map_or(&[][..], |effects| &effects.states.cells);
    let is_system = call.callee.and_then(|callee| context.function(callee)).is_some_and(|callee| callee.is_system);
    // The user's own function of that name is better known by what its body does.
    let is_open = |protocol: u32| is_system || inner.iter().all(|cell| cell.protocol != protocol);
    let mut triggered = SmallVec::<[u32; 2]>::new();
    let symbol = call.callee.map(|callee| context.program.symbol(callee));
    let triggers = symbol.and_then(|symbol| context.protocols.calls.get(symbol.display.as_str()));
    for &(event, trigger) in triggers.into_iter().flatten().filter(|(event, _)| is_open(event.0)) {
        trigger_event(eval, call, event, trigger);
        triggered.push(event.0);
    }
    for attribute in call.declared.iter().flat_map(|declared| &declared.attributes) {
        let Attribute::Lock { effect, owner, offset, is_shared } = attribute else { continue };
        let Some((implicit, when)) = attribute_event(eval, call, *effect, *is_shared) else { continue };
        let Some(object) = lock_of(eval, call, owner, *offset) else { continue };
        for event in context.protocols.implied_by(implicit).filter(|event| is_open(event.0)) {
            if triggers.is_none() {
                happen(eval, event, object, when, false);
                triggered.push(event.0);
            }
        }
    }
    if let Some(&address) = call.arguments.first() {
        note_step(eval, Object { address, kind: None, subject: Subject::Operand(1) });
    }
    if let (Some(site), Some(effects)) = (call.site, &effects) {
        for &expected in effects.states.expected.iter().filter(|_| triggers.is_none() || !is_system) {
            let expected = eval.graph.import(site, expected);
            eval.graph.expect(expected);
        }
        for cell in inner.iter().filter(|cell| !triggered.contains(&cell.protocol)) {
            apply_callee(eval, call, site, cell);
        }
    } else if triggered.is_empty() && !call.is_modelled && !eval.graph.states.cells.is_empty() {
        note_unseen(eval, call, symbol.map_or("", |symbol| &symbol.display));
    }
}

fn trigger_event(eval: &mut Evaluator, call: &CallEvents, event: EventId, trigger: &CallTrigger) {
    let unnamed = |address| Object { address, kind: None, subject: Subject::Unnamed };
    let object = match trigger.object {
        EventObject::Argument(index) => call.object(eval, call.hidden + index as usize),
        EventObject::Result => call.result.map(unnamed),
        EventObject::Thread => Some(unnamed(eval.graph.thread())),
    };
    let Some(object) = object.filter(|object| eval.graph.values.terms.width(object.address) <= 64) else { return };
    if call.result.is_some() {
        let expected = call.holds(eval, &trigger.expects);
        eval.graph.expect(expected);
    }
    let when = call.holds(eval, &trigger.when);
    happen(eval, event, object, when, false);
}

fn attribute_event(
    eval: &mut Evaluator,
    call: &CallEvents,
    effect: LockEffect,
    is_shared: bool,
) -> Option<(Implicit, Term)> {
    let terms = &mut eval.graph.values.terms;
    let tries = if is_shared { Implicit::AcquiresShared } else { Implicit::TriesToAcquire };
    Some(match effect {
        LockEffect::Acquires if is_shared => (Implicit::AcquiresShared, Term::TRUE),
        LockEffect::Acquires => (Implicit::Acquires, Term::TRUE),
        LockEffect::AcquiresIfZero => (tries, terms.is_zero(call.result?)),
        LockEffect::AcquiresIfNonzero => {
            let fails = terms.is_zero(call.result?);
            (tries, terms.not(fails))
        }
        LockEffect::Releases => (Implicit::Releases, Term::TRUE),
        LockEffect::Requires | LockEffect::Excludes => return None,
    })
}

/// The lock that an attribute names. Those of a scoped guard are left to its body: its destructor names only itself.
fn lock_of(eval: &mut Evaluator, call: &CallEvents, owner: &LockOwner, offset: u64) -> Option<Object> {
    if call.declared?.special_member != catapult_ir::SpecialMember::None {
        return None;
    }
    let owner = match owner {
        LockOwner::Param(index) => call.object(eval, *index as usize)?,
        LockOwner::Global(name) => {
            let (program, graph) = (eval.graph.context.program, &mut eval.graph);
            let symbol = program.unit_of(graph.function).symbols.iter().position(|symbol| symbol.name == *name)?;
            let global = program.resolve(eval.unit, catapult_ir::SymbolId(symbol as u32));
            Object { address: graph.memory.address(&mut graph.values, global), kind: None, subject: Subject::Unnamed }
        }
    };
    Some(Object { address: eval.graph.advance(owner.address, offset as i64), ..owner })
}

pub(crate) fn note_store(eval: &mut Evaluator, address: Term) {
    note_step(eval, Object { address, kind: None, subject: Subject::Operand(0) });
}

/// Applies the event, if the current instruction changes a count of references.
fn note_step(eval: &mut Evaluator, count: Object) {
    let protocols = &eval.graph.context.protocols;
    let Some(&is_up) = protocols.steps.get(&(eval.graph.function, eval.inst.0)) else { return };
    for event in protocols.implied_by(if is_up { Implicit::CountedUp } else { Implicit::CountedDown }) {
        happen(eval, event, count, Term::TRUE, true);
    }
}

fn now(eval: &Evaluator) -> Moment {
    Moment { guard: eval.at.guard, time: eval.moment, is_widened: eval.iteration.is_widened }
}

fn happen(eval: &mut Evaluator, event: EventId, object: Object, when: Term, only_counts: bool) {
    let protocols = &eval.graph.context.protocols;
    let known = &protocols.all[event.0 as usize].events[usize::from(event.1)];
    let (trail, subject, transfer) = (eval.here(), object.subject, known.transfer);
    let was_callers = !known.is_new && !protocols.is_owed(event.0, transfer.of(State::START));
    for place in followed_places(eval, event.0, object.address, object.kind.as_slice()) {
        let when = eval.graph.values.terms.and(when, place.when);
        let Some(cell) = eval.graph.cell_at(event.0, place, object.kind.as_slice()) else { continue };
        if when == Term::FALSE {
            continue;
        }
        eval.graph.states.cells[cell].noted |= u16::from(protocols.is_noted(event)) << event.1;
        if protocols.is_checked(event) {
            let (at, before, via) = (now(eval), eval.graph.contents(&eval.at.state, cell), Transfer::identity());
            let trail = trail.clone();
            let check = Check { cell, event: event.1, at, when, before, via, trail, subject, is_access: false };
            eval.graph.states.checks.push(check);
        }
        if transfer != Transfer::identity() {
            let trail = trail.clone();
            change(
                eval,
                (cell, place.reading),
                [Change { when, transfer, was_callers, trail, subject, is_suspect: false, only_counts }],
            );
        }
    }
}

/// The places of an object whose state changes. If it has too many, the states of those that it may be are lost.
fn followed_places(eval: &mut Evaluator, protocol: u32, address: Term, kinds: &[Kind]) -> Places {
    let (found, lost) = places_and_lost(eval, address);
    for cell in 0..eval.graph.states.cells.len() {
        let known = &eval.graph.states.cells[cell];
        let is_alike = !lost.is_empty() && known.kinds.iter().any(|kind| kinds.contains(kind));
        if known.protocol == protocol && (is_alike || lost.contains(&known.base)) {
            let (base, trail, transfer) = (known.base, eval.here(), Transfer::to(State::UNKNOWN));
            let (when, subject) = (Term::TRUE, Subject::Unnamed);
            let loss =
                Change { when, transfer, was_callers: false, trail, subject, is_suspect: false, only_counts: false };
            change(eval, (cell, base), [loss]);
        }
    }
    found
}

/// The conditions of the changes exclude each other.
fn change(eval: &mut Evaluator, (cell, reading): (usize, Term), changes: impl IntoIterator<Item = Change>) {
    let (at, graph) = (now(eval), &mut eval.graph);
    let (protocol, protocols) = (graph.states.cells[cell].protocol, &graph.context.protocols);
    let before = graph.contents(&eval.at.state, cell);
    let held = graph.settled(at.guard, before);
    let before = if graph.has_too_many_choices(held) { graph.variable_for(Token::lost()) } else { held };
    let mut after = before;
    for Change { when, transfer, was_callers, trail, subject, is_suspect, only_counts } in changes {
        let number = graph.states.moves.len();
        // That a callee lets go of a lock for a while does not show that this is the one which is held.
        let is_suspect = is_suspect || was_callers && protocols.is_owed(protocol, transfer.of(State::START));
        graph.states.moves.push(Move {
            cell,
            at,
            when,
            before,
            transfer,
            trail,
            subject,
            is_suspect,
            only_counts,
            reading,
        });
        let moved = graph.map_tokens(before, &mut |graph, old| {
            let transfer = old.transfer.then(transfer);
            let (was, is) = (old.state(), transfer.of(State::START));
            let stays = is == was || protocols.is_owed(protocol, was) && protocols.is_owed(protocol, is);
            let origin = if stays { old.origin } else { Some(number).filter(|_| is != State::START) };
            let was_callers = if was == State::START { was_callers } else { old.was_callers };
            graph.variable_for(Token { transfer, origin, was_callers })
        });
        after = graph.values.terms.ite(when, moved, after);
    }
    if after != held {
        let holder = graph.holder();
        graph.memory.write(&graph.values, &mut eval.at.state, holder, ghost_offset(cell), after, Term::TRUE);
    }
}

fn apply_callee(eval: &mut Evaluator, call: &CallEvents, site: u32, effect: &CellEffect) {
    let mut kinds = effect.kinds.clone();
    if let Some(Provenance::Param(index)) = eval.graph.sites[site as usize].effects.values.provenance(effect.base) {
        let operand = call.call.args.get(index as usize).map(|argument| argument.value);
        // The field that holds a pointer to an owner says less of the lock than the owner's own field does.
        let is_embedded = |operand: &_| matches!(eval.definition(*operand), Some(Op::Offset { .. }));
        let operand = operand.filter(|operand| kinds.is_empty() || is_embedded(operand));
        kinds.extend(operand.and_then(|operand| kind_of_operand(eval, operand)));
    }
    let mut base = match eval.graph.sites[site as usize].effects.values.provenance(effect.base) {
        Some(THREAD) => eval.graph.thread(),
        _ => eval.graph.import(site, effect.base),
    };
    if let Some(index) = effect.index {
        let index = eval.graph.import(site, index);
        base = eval.graph.values.terms.offset(base, index);
    }
    let (address, frame) = (eval.graph.advance(base, effect.offset), eval.graph.frame(eval.inst.0));
    // A report does not go into a system header, so there the object is named by what the user passes.
    let is_system = eval.graph.context.is_system(eval.graph.sites[site as usize].callee);
    let passed = Subject::Operand(call.arguments.iter().position(|&it| it == address).unwrap_or(0) as u16 + 1);
    let told = |trail: &[Frame], subject| match is_system {
        true => (through(frame, &[]), passed),
        false => (through(frame, trail), subject),
    };
    let is_changed = !effect.departures.is_empty();
    for place in
        if is_changed { followed_places(eval, effect.protocol, address, &kinds) } else { places(eval, address) }
    {
        let Some(cell) = eval.graph.cell_at(effect.protocol, place, &kinds) else { continue };
        let (at, graph) = (now(eval), &mut eval.graph);
        graph.states.cells[cell].noted |= effect.noted;
        let import = |graph: &mut Graph, when| {
            let when = graph.import(site, when);
            Some(graph.values.terms.and(when, place.when)).filter(|&when| !graph.refutes(at.guard, when))
        };
        for known in &effect.checks {
            let Some(when) = import(graph, known.when) else { continue };
            let (trail, subject) = told(&known.trail, known.subject);
            let (event, via, before) = (known.event, known.via, graph.contents(&eval.at.state, cell));
            graph.states.checks.push(Check { cell, event, at, when, before, via, trail, subject, is_access: false });
        }
        let is_unfreed = graph.when_freed(place.base) == Term::FALSE;
        let changes = effect.departures.iter().filter_map(|known| {
            let (trail, subject) = told(&known.trail, known.subject);
            Some(Change {
                when: import(graph, known.when)?,
                transfer: known.transfer,
                was_callers: known.was_callers,
                trail,
                subject,
                is_suspect: known.is_suspect,
                only_counts: known.only_counts && is_unfreed,
            })
        });
        let changes: Vec<Change> = changes.collect();
        change(eval, (cell, place.reading), changes);
    }
}

/// Unseen code can reach an object that it is given, and a global that other units can name. Nearly every call might
/// do the latter, so only one that says so in its name counts.
fn note_unseen(eval: &mut Evaluator, call: &CallEvents, name: &str) {
    let mut given = SmallVec::<[Term; 4]>::new();
    for (index, &argument) in call.arguments.iter().enumerate() {
        let param = call.declared.and_then(|declared| declared.params.get(index));
        if eval.graph.values.terms.width(argument) <= 64 && !param.is_some_and(|param| param.reads_only) {
            let is_pointer = eval.type_of(call.call.args[index].value) == catapult_ir::Type::Pointer;
            given.extend(is_pointer.then(|| places(eval, argument)).into_iter().flatten().map(|place| place.base));
        }
    }
    let (at, graph, name) = (now(eval), &mut eval.graph, name.to_ascii_lowercase());
    for (number, cell) in graph.states.cells.iter().enumerate() {
        let is_named = name.contains(&graph.context.protocols.all[cell.protocol as usize].name);
        if given.contains(&cell.base) || is_named && !graph.is_private_global(cell.base) {
            graph.states.unseen.push((number, at));
        }
    }
}

pub(crate) fn note_access(eval: &mut Evaluator, address: Term, when: Term) {
    let protocols = &eval.graph.context.protocols;
    for event in protocols.implied_by(Implicit::Accessed).filter(|&event| protocols.is_checked(event)) {
        if eval.graph.states.cells.iter().all(|cell| cell.protocol != event.0) {
            continue;
        }
        for place in places(eval, address) {
            let (at, trail, graph) = (now(eval), eval.here(), &mut eval.graph);
            for cell in 0..graph.states.cells.len() {
                let earlier = || graph.states.checks.iter().filter(|check| check.cell == cell && check.is_access);
                let known = &graph.states.cells[cell];
                if (known.protocol, known.base) != (event.0, place.base) || earlier().count() >= MOST_ACCESSES {
                    continue;
                }
                let before = graph.contents(&eval.at.state, cell);
                // A pointer that is read anew, as the head of a list is, may well lead to another object by now.
                let is_forbidden = |token: &Token| {
                    protocols.forbids(event, token.state())
                        && token.origin.is_some_and(|origin| graph.states.moves[origin].reading == place.reading)
                };
                if graph.tokens_in(before).iter().any(is_forbidden) {
                    let (when, via) = (graph.values.terms.and(when, place.when), Transfer::identity());
                    let (event, trail) = (event.1, trail.clone());
                    let position = eval.operands.iter().position(|operand| operand.1 == address);
                    let is_call = matches!(eval.body.inst(eval.inst).op, Op::Call(_));
                    let subject = position.map(|position| Subject::Operand(position as u16 + u16::from(is_call)));
                    let subject = subject.unwrap_or_default();
                    graph.states.checks.push(Check {
                        cell,
                        event,
                        at,
                        when,
                        before,
                        via,
                        trail,
                        subject,
                        is_access: true,
                    });
                }
            }
        }
    }
}

/// Reads the cells where all the ways out have met.
pub(crate) fn close(graph: &mut Graph, ways_out: &WaysOut) {
    if graph.states.cells.is_empty() || ways_out.departures.is_empty() {
        return;
    }
    let points: Vec<&Point> = ways_out.departures.iter().map(|departure| &departure.point).collect();
    let (end, choice) = graph.join(&points);
    graph.states.result = graph.select(&choice, ways_out.departures.iter().map(|departure| departure.value));
    for cell in 0..graph.states.cells.len() {
        graph.states.cells[cell].last = Some(graph.contents(&end.state, cell));
    }
}
