//! What memory and variables hold in a loop's later iterations.

use crate::cfg::LoopId;
use crate::effects::swallower::Cause;
use crate::eval::Evaluator;
use crate::graph::targets::Target;
use crate::memory::ghost::GHOSTS;
use crate::memory::{Class, Content, HIGHEST, LOWEST, ObjectId};
use crate::value::arms::{Arm, arms};
use crate::value::flow::leaves;
use crate::value::{Provenance, Values, flag};
use catapult_ir::{BinaryOp, BlockId, InstId, Op, Operand, Type};
use catapult_solver::{Operator, Term};
use std::collections::BTreeSet;

/// How many instructions between a loop's pointer and its next value are followed.
const LONGEST_ADVANCE: usize = 64;
/// How many blocks, the latest ones, a variable is followed to through a loop's later rounds.
const MOST_CARRIED_BLOCKS: usize = 3;

pub(crate) type Ranges = BTreeSet<(ObjectId, i64, i64)>;

/// Whether links have been stored through pointers that were read from memory. We take those to
/// alias nothing, so after unlinking a node from a list we may still see it there.
pub(crate) fn has_relinked(eval: &Evaluator, journal: usize) -> bool {
    let memory = &eval.graph.memory;
    let is_far = |object| matches!(memory.get(object).class, Class::Incoming(1..) | Class::Unknown);
    memory.journal[journal..]
        .iter()
        .any(|&(object, low, high)| is_far(object) && high - low >= i64::from(eval.pointer_bits / 8))
}

/// Leaves out the elements that the loop's counter picked, since later rounds pick others.
pub(crate) fn changed_since(eval: &Evaluator, journal: usize, header: BlockId) -> Ranges {
    let changes = (journal..).zip(&eval.graph.memory.journal[journal..]);
    let may_recur = |(position, change): &(usize, &(ObjectId, i64, i64))| {
        change.1 < GHOSTS && eval.numbers.by_counter.get(position) != Some(&header)
    };
    changes.filter(may_recur).map(|change| *change.1).collect()
}

/// The cells that have only been added to.
pub(crate) fn counts_since(eval: &Evaluator, journal: usize) -> Ranges {
    let changes = (journal..).zip(&eval.graph.memory.journal[journal..]);
    let (increments, others): (Vec<_>, Vec<_>) =
        changes.partition(|change| eval.numbers.increments.contains(&change.0));
    let mut counts: Ranges = increments.into_iter().map(|change| *change.1).collect();
    others.into_iter().for_each(|change| _ = counts.remove(change.1));
    counts
}

pub(crate) fn everything(eval: &Evaluator) -> Ranges {
    let memory = &eval.graph.memory;
    memory.ids().filter(|&id| memory.get(id).shared_since.is_none()).map(|id| (id, LOWEST, HIGHEST)).collect()
}

pub(crate) fn forget(eval: &mut Evaluator, ranges: &Ranges, calls_out: bool, counts: &Ranges) {
    let carried = carried_blocks(eval, ranges);
    for &(object, low, high) in ranges {
        if !eval.graph.memory.exists(&eval.at.state, object) {
            continue;
        }
        let target = Target { when: Term::TRUE, object, offset: low, index: None };
        if high - low > 8 {
            eval.graph.havoc(&mut eval.at, target, (low, high), Content::Stale);
            continue;
        }
        let old = eval.graph.memory.read(&mut eval.graph.values, &eval.at.state, object, low, (high - low) as u32);
        let count = counts.contains(&(object, low, high)).then(|| later_count(eval, old)).flatten();
        let new = count.unwrap_or_else(|| forgotten(eval, old, eval.graph.cause_within(object, Cause::Loop)));
        let beside = carried.iter().find(|block| eval.graph.memory.go_together(block.0, (object, low)));
        let new = beside.map_or(new, |&(_, is_held)| still_positive(&mut eval.graph.values, old, new, is_held));
        eval.graph.memory.write(&eval.graph.values, &mut eval.at.state, object, low, new, Term::TRUE);
    }
    if calls_out {
        eval.graph.memory.run_unknown_code(&mut eval.at.state, Term::TRUE);
    }
}

/// The cells among `ranges` that hold a block of the function's, and when they do.
fn carried_blocks(eval: &mut Evaluator, ranges: &Ranges) -> Vec<((ObjectId, i64), Term)> {
    let (mut carried, bytes) = (Vec::new(), eval.pointer_bits / 8);
    for &(object, low, _) in ranges.iter().filter(|range| range.2 - range.1 == i64::from(bytes)) {
        if eval.graph.memory.exists(&eval.at.state, object) {
            let value = eval.graph.memory.read(&mut eval.graph.values, &eval.at.state, object, low, bytes);
            let (blocks, terms) = (live_blocks(eval, value), &mut eval.graph.values.terms);
            let is_held = terms.any(blocks.iter().map(|block| block.when));
            carried.extend((is_held != Term::FALSE).then_some(((object, low), is_held)));
        }
    }
    carried
}

/// The length or capacity beside a block does not go back to zero while the block is held.
fn still_positive(values: &mut Values, old: Term, new: Term, is_held: Term) -> Term {
    if leaves(&values.terms, old).iter().any(|&leaf| values.has(leaf, flag::POINTER | flag::UNINIT)) {
        return new;
    }
    let terms = &mut values.terms;
    let [was_zero, is_zero] = [old, new].map(|number| terms.is_zero(number));
    let was_positive = terms.not(was_zero);
    let is_wrong = [is_held, was_positive].into_iter().fold(is_zero, |all, part| terms.and(all, part));
    terms.ite(is_wrong, old, new)
}

/// A count goes on growing. Unlike an assumption, a term that says so gets into the summary.
fn later_count(eval: &mut Evaluator, now: Term) -> Option<Term> {
    let values = &mut eval.graph.values;
    let width = values.terms.width(now);
    values.terms.as_const(now).filter(|&count| width >= 32 && count < 1 << 16)?;
    let more = values.hidden(width - 2);
    let more = values.terms.zero_extend(more, width);
    Some(values.terms.binary(Operator::Add, more, now))
}

/// Where `old` is a block that the function holds, that block stands for the one that later rounds leave there, as
/// when each grows a buffer or adds to a list. Anything else becomes unknown.
fn forgotten(eval: &mut Evaluator, old: Term, cause: Cause) -> Term {
    let blocks = live_blocks(eval, old);
    let values = &mut eval.graph.values;
    let prior = (!values.may_be_unset(old)).then_some(old);
    let mut new = match values.terms.width(old) {
        width @ ..=64 => values.presumed(width, Provenance::Hidden, flag::HIDDEN, prior),
        width => values.hidden(width),
    };
    let mut is_block = Term::FALSE;
    for block in blocks {
        (new, is_block) = (values.terms.ite(block.when, block.base, new), values.terms.or(is_block, block.when));
    }
    let is_lost = values.terms.not(is_block);
    eval.graph.escape(eval.at.guard, old, is_lost, cause);
    new
}

fn live_blocks(eval: &mut Evaluator, value: Term) -> Vec<Arm> {
    let graph = &mut eval.graph;
    let is_candidate = graph.values.has(value, flag::POINTER)
        && leaves(&graph.values.terms, value).iter().any(|&leaf| graph.values.is_block(leaf));
    let mut blocks = is_candidate.then(|| arms(&mut graph.values.terms, value)).flatten().unwrap_or_default();
    blocks.retain(|arm| arm.offset == 0 && graph.values.is_block(arm.base));
    blocks.drain(..blocks.len().saturating_sub(MOST_CARRIED_BLOCKS));
    for block in &mut blocks {
        let released = graph.memory.released(block.base);
        let remains = graph.values.terms.not(released);
        block.when = graph.values.terms.and(block.when, remains);
    }
    blocks
}

/// What a variable of the loop holds in some later iteration, given that it went from `entry` to `now`.
pub(crate) fn later_value(eval: &mut Evaluator, id: LoopId, phi: InstId, entry: Option<Term>, now: Term) -> Term {
    let ty = eval.body.inst(phi).ty;
    if ty == Type::Pointer {
        let [before, after] = [entry.unwrap_or(now), now].map(|pointer| leaves(&eval.graph.values.terms, pointer));
        if let [base] = after[..]
            && before == after
            && entry.is_some_and(|entry| entry != now || only_advances(eval, id, phi))
            && eval.graph.values.is_null(now) == eval.graph.values.is_null(base)
            && !eval.graph.values.has(base, flag::UNINIT)
        {
            let delta = eval.graph.values.hidden(eval.pointer_bits);
            return eval.graph.values.terms.offset(now, delta);
        }
        // Later iterations may write through it to what it points to now.
        if entry.is_none() {
            eval.graph.share(eval.at.guard, now);
        }
        return forgotten(eval, now, Cause::Loop);
    }
    let terms = &mut eval.graph.values.terms;
    let is_counter = |_: &Term| matches!(ty, Type::Int { bits: 8..=64 });
    let moved = entry.filter(is_counter).map(|entry| terms.binary(Operator::Sub, now, entry));
    let step = moved.and_then(|moved| terms.as_signed(moved)).filter(|&step| step != 0);
    // A count that only some rounds add to goes on growing too.
    let is_count = entry.is_some_and(|entry| entry != now && terms.as_const(entry).is_some()) && terms.width(now) >= 32;
    let Some(step) = step.or_else(|| (is_count && moved.is_some() && only_advances(eval, id, phi)).then_some(1)) else {
        let later = forgotten(eval, now, Cause::Loop);
        // A depth that the loop only takes from does not grow.
        let is_small = eval.graph.values.terms.as_signed(now).is_some_and(|now| now >= 0);
        if is_small && eval.width(ty) >= 32 && only_moves(eval, id, phi, is_decrement) {
            let grew = eval.graph.values.terms.slt(now, later);
            let stays_below = eval.graph.values.terms.not(grew);
            let _ = eval.assume(stays_below);
        }
        return later;
    };
    let later = eval.graph.values.hidden(eval.width(ty));
    let terms = &mut eval.graph.values.terms;
    let went_back = if step > 0 { terms.slt(later, now) } else { terms.slt(now, later) };
    let goes_on = terms.not(went_back);
    let floor = terms.as_signed(now).filter(|&now| step > 0 && now >= 0);
    eval.graph.floors.extend(floor.map(|floor| (later, floor)));
    let _ = eval.assume(goes_on);
    later
}

/// Whether the loop changes this pointer only by moving it, or this number only by adding one, which its first rounds need not do.
fn only_advances(eval: &Evaluator, id: LoopId, phi: InstId) -> bool {
    only_moves(eval, id, phi, |_, op, value| (op, value) == (BinaryOp::Add, 1))
}

fn is_decrement(bits: u32, op: BinaryOp, value: u64) -> bool {
    (op, value) == (BinaryOp::Sub, 1) || op == BinaryOp::Add && value.count_ones() == bits
}

/// Whether the loop changes this variable only by offsets, and by operations with a constant that are steps.
fn only_moves(eval: &Evaluator, id: LoopId, phi: InstId, is_step: fn(u32, BinaryOp, u64) -> bool) -> bool {
    let Op::Phi { incoming } = &eval.body.inst(phi).op else {
        return false;
    };
    let is_inside = |block| eval.cfg.contains(id, block);
    let rounds = incoming.iter().filter(|(from, _)| is_inside(*from));
    let (mut pending, mut seen) = (rounds.map(|round| round.1).collect::<Vec<_>>(), BTreeSet::from([phi]));
    while let Some(operand) = pending.pop() {
        let Operand::Inst(inst) = operand else { return false };
        match &eval.body.inst(inst).op {
            _ if !seen.insert(inst) => {}
            _ if seen.len() > LONGEST_ADVANCE => return false,
            // A value from before the loop starts it anew.
            Op::Phi { incoming } if !incoming.iter().any(|arm| is_inside(arm.0)) => return false,
            // A `goto` into the loop belongs to its first round.
            Op::Phi { incoming } => pending.extend(incoming.iter().filter(|arm| is_inside(arm.0)).map(|arm| arm.1)),
            Op::Assign { value: inner, .. } | Op::Offset { base: inner, .. } => pending.push(*inner),
            &Op::Binary { op, left, right: Operand::Constant { ty, value }, .. }
                if is_step(eval.width(ty), op, value) =>
            {
                pending.push(left)
            }
            _ => return false,
        }
    }
    true
}
