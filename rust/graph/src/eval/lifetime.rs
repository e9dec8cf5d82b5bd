//! Parts of objects that end while the object stays: a local after its block, or an array's elements after an `erase`.
//!
//! ```c
//! { int fallback = 30; p = &fallback; }
//! return *p;
//! ```
//!
//! The address cannot itself count as released, since the next round of a loop uses it again. So each end gets a
//! stand-in, and every later use of a pointer to the place is repeated on the stand-in.

use super::Evaluator;
use super::ways_out::WaysOut;
use crate::event::{Event, Role, Subject};
use crate::memory::ObjectId;
use crate::value::flow::{leaves, pieces};
use crate::value::guard::Guard;
use crate::value::{Provenance, Trail, flag};
use catapult_ir::{InstId, Op, Operand};
use catapult_solver::Term;
use catapult_spec::{Contents, Use, family};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

/// How many ends of one object are remembered. A block with more ways out loses the first ones.
const MOST_ENDS: usize = 8;

#[derive(Default)]
pub(crate) struct Lifetimes {
    ends: FxHashMap<ObjectId, SmallVec<[End; 1]>>,
    has_ended_elements: bool,
    /// The function has itself changed or destroyed a container.
    pub has_invalidated: bool,
}

#[derive(Clone, Copy)]
struct End {
    /// The variable and the constant part of the first offset that has ended. `None` for the whole object.
    from: Option<(Option<Term>, i64)>,
    role: Role,
    guard: Guard,
    when: Term,
    inst: InstId,
    moment: u32,
    /// Made at the first use, which most ends never have.
    stand_in: Option<Term>,
}

fn record(eval: &mut Evaluator, object: ObjectId, end: End) {
    let ends = eval.lifetimes.ends.entry(object).or_default();
    if ends.len() == MOST_ENDS {
        ends.remove(0);
    }
    ends.push(end);
}

/// Begins and ends the scopes that do so just before the current instruction.
pub(crate) fn cross_scopes(eval: &mut Evaluator) {
    let (marks, context) = (eval.body.scope_marks_before(eval.inst), eval.graph.context);
    if marks.is_empty() || !context.is_family(family::SCOPE) {
        return;
    }
    for mark in marks {
        let Some(object) = eval.registers[mark.local].and_then(|address| eval.graph.memory.find(address)) else {
            continue;
        };
        if mark.is_end {
            let (role, guard, moment) = (Role::Acquired(context.family(family::SCOPE)), eval.at.guard, eval.moment);
            let end = End { from: None, role, guard, when: Term::TRUE, inst: mark.local, moment, stand_in: None };
            record(eval, object, end);
        } else {
            eval.lifetimes.ends.remove(&object);
        }
    }
    eval.moment += 1;
}

/// Ends the element that `first` points to, and those after it.
pub(crate) fn end_elements(eval: &mut Evaluator, first: Term) {
    if !eval.graph.context.is_family(family::STORAGE) {
        return;
    }
    eval.lifetimes.has_ended_elements = true;
    let (role, guard, inst, moment) =
        (Role::Released(eval.graph.context.family(family::STORAGE)), eval.at.guard, eval.inst, eval.moment);
    for target in eval.graph.targets_to_change(guard, first, Term::TRUE) {
        let from = Some((target.index, target.offset));
        record(eval, target.object, End { from, role, guard, when: target.when, inst, moment, stand_in: None });
    }
}

/// `return text.c_str();` gives a pointer into what the function's own destructors then release.
pub(crate) fn note_dangling_results(eval: &mut Evaluator, ways_out: &WaysOut) {
    if eval.function.is_system || !eval.lifetimes.has_invalidated {
        return;
    }
    eval.moment += 1;
    for result in ways_out.departures.iter().filter_map(|departure| departure.value) {
        for statement in &ways_out.statements {
            let result = statement.value.unwrap_or_else(|| eval.graph.settled(statement.guard, result));
            for value in pieces(&mut eval.graph.values.terms, result) {
                if leaves(&eval.graph.values.terms, value).into_iter().any(|leaf| eval.graph.memory.is_released(leaf)) {
                    let role = Role::Use(Use::Outlives);
                    let subject = if statement.value.is_some() { Subject::Operand(0) } else { Subject::Unnamed };
                    let plain = Event::plain(value, role, Term::TRUE, statement.guard, statement.inst.0, eval.moment);
                    eval.graph.events.push(Event { subject, is_nonzero: true, ..plain });
                }
            }
        }
    }
}

/// Whether the source names the local outright, which it can only do in the local's scope.
fn is_named(eval: &Evaluator, value: Term) -> bool {
    let Some(&(mut operand, _)) = eval.operands.iter().find(|known| known.1 == value) else { return false };
    // Damaged facts may hold a cycle.
    for _ in 0..8 {
        match eval.definition(operand) {
            Some(Op::Offset { base: base @ Operand::Inst(_), .. }) => operand = *base,
            definition => return matches!(definition, Some(Op::Local { .. })),
        }
    }
    false
}

/// Repeats an event that uses a pointer on the stand-ins of the ended places that it may point to.
pub(crate) fn repeat_on_ended(eval: &mut Evaluator, event: Event) {
    use Use::{Accessed, LoadAddress, Passed, StoreAddress};
    if eval.lifetimes.ends.is_empty()
        || !matches!(event.role, Role::Use(LoadAddress | StoreAddress | Accessed | Passed) | Role::Port { .. })
        || !(eval.lifetimes.has_ended_elements || eval.graph.values.has(event.value, flag::LOCAL))
        || eval.graph.values.terms.width(event.value) != eval.pointer_bits
        || is_named(eval, event.value)
    {
        return;
    }
    let leaves = leaves(&eval.graph.values.terms, event.value);
    let has_ended = |leaf: &Term| eval.graph.memory.find(*leaf).is_some_and(|id| eval.lifetimes.ends.contains_key(&id));
    // Looking for the targets of a pointer that has too many would give up on them.
    if leaves.len() > 4 || !leaves.iter().any(has_ended) {
        return;
    }
    for target in eval.graph.targets(event.guard, event.value) {
        let mut ends = eval.lifetimes.ends.remove(&target.object).unwrap_or_default();
        for end in &mut ends {
            let is_inside = end.from.is_none_or(|(index, offset)| index == target.index && offset <= target.offset);
            if is_inside && end.moment < event.moment && !eval.graph.exclude_each_other(end.guard, event.guard) {
                let value = end.stand_in.unwrap_or_else(|| new_stand_in(eval, end, event));
                end.stand_in = Some(value);
                let when = eval.graph.values.terms.and(event.when, target.when);
                eval.graph.events.push(Event { value, when, ..event });
            }
        }
        eval.lifetimes.ends.extend((!ends.is_empty()).then_some((target.object, ends)));
    }
}

fn new_stand_in(eval: &mut Evaluator, end: &End, like: Event) -> Term {
    let graph = &mut eval.graph;
    let value = graph.values.fresh(eval.pointer_bits, Provenance::Resource(Contents::Filled), 0, Trail::new());
    let (End { role, guard, when, moment, .. }, subject) = (*end, Subject::Unnamed);
    let position = graph.events.partition_point(|event| event.moment <= moment);
    graph.events.insert(position, Event { value, role, subject, guard, when, inst: end.inst.0, moment, ..like });
    value
}
