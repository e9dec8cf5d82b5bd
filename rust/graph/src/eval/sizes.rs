//! What the evaluation notes for the checks of sizes: accesses, calls, and the counters of loops.

use super::Evaluator;
use crate::cfg::{Item, LoopId, successors};
use crate::effects::sizes::Counter;
use crate::graph::sizes::{Access, Array, Arrays, Call, Entry, ModelCall, Round, Spot};
use crate::memory::State;
use crate::value::Provenance;
use crate::value::guard::Guard;
use catapult_ir::{BinaryOp, InstId, Op, Operand, Type};
use catapult_solver::{Node, Operator, Term, Terms};
use catapult_spec::{Model, Use};
use smallvec::SmallVec;

/// An array of at most this many elements at the end of a struct stands for a longer one.
const LONGEST_PLACEHOLDER: u64 = 8;
/// How many instructions are followed back from a pointer to its array, or from a counter to its last value.
const LONGEST_CHAIN: usize = 32;

fn is_wanted(eval: &Evaluator) -> bool {
    let context = eval.graph.context;
    !eval.function.is_system && (context.watches(Use::Overrun) || context.watches(Use::WrappedSize))
}

/// Notes the model that stands for the current call.
pub(crate) fn note_model<'a>(
    eval: &mut Evaluator<'a, '_>,
    model: &'a Model,
    hidden: usize,
    result: Term,
    before: &State,
) {
    if is_wanted(eval) {
        let call = ModelCall { model, hidden: hidden as u32, result, before: before.clone() };
        eval.graph.size_log.model = Some(Box::new(call));
    }
}

/// Notes the start of a block, whose phis have their values. `around` is the innermost loop.
pub(crate) fn note_block(eval: &mut Evaluator, around: Option<(LoopId, bool)>) {
    let Some((id, is_first_pass)) = around.filter(|_| eval.iteration.is_header && is_wanted(eval)) else { return };
    let start = eval.at.guard;
    let round = match eval.graph.size_log.rounds.get(&eval.block) {
        Some(&round) => Round { entry: if is_first_pass { start } else { round.entry }, start, ..round },
        None => Round { entry: start, start, has_one_exit: count_exits(eval, id, id) == 1 },
    };
    eval.graph.size_log.rounds.insert(eval.block, round);
    let block = eval.body.blocks[eval.block.0 as usize];
    for phi in (block.start..block.end).map(InstId) {
        let (Op::Phi { .. }, Some(value)) = (&eval.body.inst(phi).op, eval.registers[phi]) else { break };
        let earlier = eval.graph.size_log.phis.insert(phi, value).filter(|_| !is_first_pass);
        let counter = earlier.and_then(|earlier| counter(eval, id, phi, [earlier, value], round));
        eval.graph.size_log.counters.extend(counter);
    }
}

/// Notes the instruction that has just been evaluated under `guard`, at `moment`.
pub(crate) fn note_inst(eval: &mut Evaluator, (guard, moment): (Guard, u32), around: Option<LoopId>) {
    if !is_wanted(eval) {
        return;
    }
    let (inst, spot) = (eval.current(), Spot { guard, inst: eval.inst.0, moment });
    let round = |eval: &Evaluator| eval.graph.size_log.rounds.get(&eval.cfg.loops[around?].header).copied();
    let access = |eval: &mut Evaluator, (address, operand): (Operand, u16), bytes: Option<Term>, loaded| {
        let (Some(pointer), Some(bytes)) = (evaluated(eval, address), bytes) else { return };
        let (arrays, round) = (arrays_around(eval, address), round(eval));
        eval.graph.size_log.entries.push(Entry::Access(Access {
            spot,
            pointer,
            operand,
            bytes,
            loaded,
            arrays,
            round,
        }));
    };
    match &inst.op {
        Op::Load { address, .. } => {
            let bytes = bytes_of(eval, inst.ty);
            access(eval, (*address, 0), bytes, eval.registers[eval.inst]);
        }
        Op::Store { address, value, .. } => {
            let bytes = bytes_of(eval, eval.type_of(*value));
            access(eval, (*address, 0), bytes, None);
        }
        Op::Copy { to, from, bytes } => {
            access(eval, (*from, 1), evaluated(eval, *bytes), None);
            access(eval, (*to, 0), evaluated(eval, *bytes), None);
        }
        Op::Fill { to, bytes, .. } => access(eval, (*to, 0), evaluated(eval, *bytes), None),
        Op::Offset { .. } => note_array(eval),
        Op::DynamicLocal { count, is_array } => note_local(eval, spot, *count, *is_array),
        Op::Call(call) => {
            let arguments = call.args.iter().map_while(|argument| evaluated(eval, argument.value)).collect();
            let arrays = (0..).zip(&call.args).map(|(index, argument)| (index, arrays_around(eval, argument.value)));
            let arrays = arrays.filter(|(_, arrays)| !arrays.is_empty()).collect();
            let (round, (journal, terms), now) = (round(eval), eval.graph.size_log.before, lengths(eval));
            let (changes, made, model) = (journal..now.0, Term(terms)..Term(now.1), eval.graph.size_log.model.take());
            eval.graph.size_log.entries.push(Entry::Call(Call {
                spot,
                arguments,
                arrays,
                model,
                changes,
                made,
                round,
            }));
        }
        _ => {}
    }
    eval.graph.size_log.before = lengths(eval);
}

fn lengths(eval: &Evaluator) -> (usize, u32) {
    (eval.graph.memory.journal.len(), eval.graph.values.terms.len() as u32)
}

fn evaluated(eval: &Evaluator, operand: Operand) -> Option<Term> {
    eval.operands.iter().find(|known| known.0 == operand).map(|known| known.1)
}

fn bytes_of(eval: &mut Evaluator, ty: Type) -> Option<Term> {
    let bytes = eval.bytes(ty)?;
    Some(eval.graph.values.terms.constant(64, bytes.into()))
}

/// The facts do not give the size of an array's elements, but its subscripts do.
fn note_local(eval: &mut Evaluator, spot: Spot, count: Operand, is_array: bool) {
    let is_this = |base| base == Operand::Inst(eval.inst);
    let stride = eval.body.insts.iter().filter(|_| is_array).find_map(|inst| match &inst.op {
        Op::Offset { base, indices, .. } if is_this(*base) => Some(indices.first()?.stride),
        _ => None,
    });
    let stride = if is_array { stride } else { Some(1) };
    let (Some(base), Some(count), Some(stride)) = (eval.registers[eval.inst], evaluated(eval, count), stride) else {
        return;
    };
    let terms = &mut eval.graph.values.terms;
    let factors = [terms.resize(count, 64, false), terms.constant(64, stride)];
    eval.graph.size_log.entries.push(Entry::Local { spot, base, factors });
}

/// Notes the array that the current `Offset` has a subscript of, or is the address of as a field.
fn note_array(eval: &mut Evaluator) {
    let inst = eval.current();
    let (Op::Offset { base, indices, .. }, Some(address)) = (&inst.op, eval.registers[eval.inst]) else { return };
    let unit = &eval.graph.context.program.units[eval.unit as usize];
    let field = inst.field().map(|field| unit.field(field)).filter(|field| field.element_bytes > 0);
    let base_field = if let Operand::Inst(id) = base { eval.body.inst(*id).field() } else { None };
    let (index, stride, count) = match (&indices[..], field) {
        ([index], _) if index.count > 0 => (evaluated(eval, index.value), index.stride, index.count),
        ([], Some(field)) if base_field != inst.field() && matches!(base, Operand::Inst(_) | Operand::Param(_)) => {
            (None, field.element_bytes, field.bytes / field.element_bytes)
        }
        _ => return,
    };
    // An array that is no known field may be in a union or a library's struct, and end it.
    let is_last = field.is_none_or(|field| field.is_last);
    if count <= if is_last { LONGEST_PLACEHOLDER } else { 1 } {
        return;
    }
    let terms = &mut eval.graph.values.terms;
    let index = index.map_or(Term::FALSE, |index| terms.resize(index, 64, true));
    let (index, factor) = (terms.resize(index, 64, false), terms.constant(64, stride));
    let offset = terms.binary(Operator::Mul, index, factor);
    let rest =
        field.filter(|field| field.offset > 0).and_then(|it| unit.record(it.record).bytes.checked_sub(it.offset));
    let array = Array { address, offset, bytes: stride.saturating_mul(count), is_last, rest };
    eval.graph.size_log.arrays.insert(eval.inst, array);
}

fn arrays_around(eval: &Evaluator, mut pointer: Operand) -> Arrays {
    let (mut arrays, known) = (Arrays::new(), &eval.graph.size_log.arrays);
    let mut latest = None;
    for _ in 0..if known.is_empty() { 0 } else { LONGEST_CHAIN } {
        let Operand::Inst(id) = pointer else { break };
        let inst = eval.body.inst(id);
        pointer = match inst.op {
            Op::Assign { value, .. } => value,
            // A step back may lead from a member to the struct around it.
            Op::Offset { base, constant: 0.., .. } => base,
            _ => break,
        };
        // After a loop, the register holds a choice among its rounds.
        let array = known.get(&id).filter(|array| eval.registers[id] == Some(array.address));
        if let Some(&array) = array.filter(|array| latest != Some((inst.field(), array.bytes))) {
            latest = Some((inst.field(), array.bytes));
            arrays.push(array);
        }
    }
    arrays
}

fn count_exits(eval: &Evaluator, outer: LoopId, inner: LoopId) -> usize {
    let exits = |item: &Item| match *item {
        Item::Loop(id) => count_exits(eval, outer, id),
        Item::Block(block) => match eval.body.terminator(block) {
            Op::AfterCall { .. } => 0,
            jump => successors(jump).iter().filter(|&&target| !eval.cfg.contains(outer, target)).count(),
        },
    };
    eval.cfg.loops[inner].items.iter().map(exits).sum()
}

fn counter(eval: &mut Evaluator, id: LoopId, phi: InstId, [earlier, now]: [Term; 2], round: Round) -> Option<Counter> {
    let values = &eval.graph.values;
    let is_new = |term| term > earlier && values.provenance(term) == Some(Provenance::Hidden);
    let is_pointer = eval.body.inst(phi).ty == Type::Pointer;
    let value = if is_pointer { newest_addend(&values.terms, now) } else { now };
    (is_new(value) && (value != now) == is_pointer).then_some(())?;
    let (step, is_steady) = step_of(eval, id, phi)?;
    let earlier = if is_pointer { eval.graph.values.terms.constant(eval.pointer_bits, 0) } else { earlier };
    Some(Counter { value, earlier, step, runs_out: is_steady && round.has_one_exit })
}

/// A pointer that a loop moves is what it was, plus a new unknown.
fn newest_addend(terms: &Terms, sum: Term) -> Term {
    match terms.node(sum) {
        Node::Offset { base: left, delta: right } | Node::Binary(Operator::Add, left, right)
            if terms.size(sum) as usize <= LONGEST_CHAIN =>
        {
            newest_addend(terms, left).max(newest_addend(terms, right))
        }
        Node::Var(_) => sum,
        _ => Term::FALSE,
    }
}

/// The greatest common divisor of the constants that a round adds, if they all have one sign, and whether every round
/// adds the same.
fn step_of(eval: &Evaluator, id: LoopId, phi: InstId) -> Option<(i64, bool)> {
    let Op::Phi { incoming } = &eval.body.inst(phi).op else { return None };
    let rounds = incoming.iter().filter(|(from, _)| eval.cfg.contains(id, *from));
    let mut pending: SmallVec<[(Operand, i64); 4]> = rounds.map(|round| (round.1, 0)).collect();
    let mut steps = SmallVec::<[i64; 4]>::new();
    for _ in 0..LONGEST_CHAIN {
        let Some((operand, added)) = pending.pop() else {
            let sign = steps.iter().find(|&&step| step != 0)?.signum();
            let divisor = steps.iter().fold(0, |divisor, step| common_divisor(divisor, step.abs()));
            let is_steady = steps.iter().all(|&step| step == steps[0]);
            return steps.iter().all(|step| step.signum() != -sign).then_some((divisor * sign, is_steady));
        };
        let number = |ty, value: u64| {
            let unused = 64 - eval.width(ty).min(64);
            i32::try_from((value << unused).cast_signed() >> unused).ok().map(i64::from)
        };
        match eval.definition(operand)? {
            _ if operand == Operand::Inst(phi) => steps.push(added),
            Op::Phi { incoming } => pending.extend(incoming.iter().map(|arm| (arm.1, added))),
            Op::Assign { value, .. } | Op::Cast { value, .. } => pending.push((*value, added)),
            Op::Offset { base, constant, indices } if indices.is_empty() => {
                pending.push((*base, added + i64::from(i32::try_from(*constant).ok()?)));
            }
            &Op::Binary {
                op: op @ (BinaryOp::Add | BinaryOp::Sub),
                left,
                right: Operand::Constant { ty, value },
                ..
            } => {
                pending.push((left, added + number(ty, value)? * if op == BinaryOp::Add { 1 } else { -1 }));
            }
            _ => return None,
        }
    }
    None
}

fn common_divisor(first: i64, second: i64) -> i64 {
    if second == 0 { first } else { common_divisor(second, first % second) }
}
