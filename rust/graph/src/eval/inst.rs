//! The instructions other than calls and terminators.

use super::{Evaluator, WIDEST, aggregate, arithmetic, condition, exception, fields, overwrite, states};
use crate::effects::swallower::Cause;
use crate::event::TestKind;
use crate::value::flow::leaves;
use crate::value::{Provenance, Values, flag};
use catapult_ir::{BinaryOp, BlockId, Index, Op, Operand, StoreKind, Type};
use catapult_solver::{Node, Operator, Term};
use catapult_spec::Use;

/// How many instructions are followed back from a subscript to the table that it comes from.
const LONGEST_SUBSCRIPT: usize = 8;
/// The largest choice among error codes and descriptors that is taken apart.
const LARGEST_STATUS: u32 = 400;

pub(crate) fn run_inst(eval: &mut Evaluator) {
    let inst = eval.current();
    let width = eval.width(inst.ty);
    let value = match &inst.op {
        Op::Local { bytes } => new_local(eval, Some(*bytes)),
        Op::DynamicLocal { count, is_array } => {
            let count = eval.value(*count);
            eval.emit_use(count, if *is_array { Use::ArraySize } else { Use::Argument });
            new_local(eval, None)
        }
        Op::Uninit => {
            let (trail, flags) = (eval.here(), flag::UNINIT | flag::HIDDEN);
            eval.graph
                .values
                .wide(width, &mut |values, width| values.fresh(width, Provenance::Uninit, flags, trail.clone()))
        }
        Op::Assign { value, .. } if is_self_initialization(eval, *value) => eval.graph.values.hidden(width),
        Op::Assign { value, kind } => {
            let value = stored_value(eval, *value, *kind, Use::Assigned);
            without_failed_handle(eval, value)
        }
        Op::Load { address, is_volatile } => load(eval, *address, width, *is_volatile),
        Op::Store { address, value, kind } => return store(eval, *address, *value, *kind),
        Op::Copy { to, from, bytes } => {
            let bytes = eval.value(*bytes);
            let from = dereference_bytes(eval, *from, Use::LoadAddress, bytes);
            let to = dereference_bytes(eval, *to, Use::StoreAddress, bytes);
            copy(eval, to, from, bytes, Term::TRUE);
            return;
        }
        Op::Fill { to, byte, bytes } => {
            let (byte, bytes) = (eval.pinned_value(*byte), eval.value(*bytes));
            let to = dereference_bytes(eval, *to, Use::StoreAddress, bytes);
            let bytes = eval.length(bytes);
            eval.graph.fill(&mut eval.at, to, byte, bytes, Term::TRUE);
            return;
        }
        Op::Offset { base, constant, indices } => offset(eval, *base, *constant, indices),
        Op::Binary { op, left, right, no_signed_wrap } => {
            let value = arithmetic::binary(eval, *op, *left, *right, inst.author);
            eval.numbers.exact_sums.extend(no_signed_wrap.then_some(value));
            value
        }
        Op::Compare { predicate, left, right } => arithmetic::compare(eval, *predicate, *left, *right, inst.author),
        Op::Cast { value: operand, is_signed } => {
            let value = eval.value(*operand);
            let cast = eval.resize(value, width, *is_signed);
            if eval.type_of(*operand) == Type::Pointer {
                eval.numbers.addresses.insert(cast);
            } else if inst.ty == Type::Pointer {
                keep_encoded(eval, *operand, &[BinaryOp::Add, BinaryOp::Shl, BinaryOp::Or]);
            }
            cast
        }
        Op::Select { condition, then, otherwise } if eval.width(eval.type_of(*condition)) == 1 => {
            let condition = condition::truth(eval, *condition, inst.author);
            condition::note_test(eval, condition, inst.author, TestKind::User, None);
            let [then, otherwise] = [then, otherwise].map(|arm| eval.pinned_value(*arm));
            eval.graph.values.terms.ite(condition, then, otherwise)
        }
        Op::Extract { aggregate, offset } => {
            let aggregate = eval.value(*aggregate);
            match aggregate::field_position(eval, aggregate, *offset, width) {
                Some(low) => eval.graph.values.terms.extract(aggregate, low, width),
                None => eval.graph.values.hidden(width),
            }
        }
        Op::Insert { aggregate, value, offset } => {
            let (aggregate, value) = (eval.value(*aggregate), eval.pinned_value(*value));
            aggregate::insert(eval, aggregate, value, *offset)
        }
        Op::Opaque { kind, operands } => arithmetic::opaque(eval, *kind, operands, width),
        Op::LandingPad { catches } => exception::landing_pad(eval, catches, width),
        _ => eval.graph.values.hidden(width),
    };
    // Malformed facts must not give one register two widths.
    let value = eval.resize(value, width, false);
    eval.registers[eval.inst] = Some(value);
}

fn store(eval: &mut Evaluator, address: Operand, value: Operand, kind: StoreKind) {
    let header = counting_loop(eval, address);
    let address = eval.dereference(address, Use::StoreAddress);
    overwrite::note_failed_resize(eval, address, value);
    let journal = eval.graph.memory.journal.len();
    states::note_store(eval, address);
    let ty = eval.type_of(value);
    fields::before_access(eval, address, ty);
    let is_whole = eval.width(ty) < WIDEST;
    let is_increment = matches!(eval.definition(value), Some(&Op::Binary { op: BinaryOp::Add, left, right: Operand::Constant { value: 1, .. }, .. })
                if matches!(eval.definition(left), Some(Op::Load { .. })));
    eval.numbers.increments.extend(is_increment.then_some(eval.graph.memory.journal.len()));
    keep_encoded(eval, value, &[BinaryOp::SDiv, BinaryOp::UDiv, BinaryOp::LShr, BinaryOp::AShr]);
    let value = stored_value(eval, value, kind, Use::Stored);
    let terms = &mut eval.graph.values.terms;
    let padded = terms.resize(value, terms.width(value).next_multiple_of(8), false);
    if is_whole {
        eval.graph.store(&mut eval.at, address, 0, padded, Term::TRUE);
        // With an unknown counter the store stands for all later rounds, however few elements are left for them.
        let is_one_cell = header.is_some()
            && eval.graph.memory.journal.len() == journal + 1
            && eval.graph.targets(eval.at.guard, address).iter().all(|target| target.index.is_none());
        eval.numbers.by_counter.extend(header.filter(|_| is_one_cell).map(|header| (journal, header)));
    } else {
        eval.graph.escape(eval.at.guard, value, Term::TRUE, Cause::Encoded);
        let bytes = eval.bytes(ty);
        eval.graph.overwrite(&mut eval.at, address, bytes.map(i64::from), Term::TRUE);
    }
}

/// The header of the loop whose variable is an index in `address`, as in `rows[i]` or `rows[i].name`.
fn counting_loop(eval: &Evaluator, address: Operand) -> Option<BlockId> {
    let header = eval.cfg.header_around(eval.block)?;
    let phis = eval.body.blocks[header.0 as usize];
    let is_counter = |operand| {
        let inner = |&operand: &Operand| {
            if let Op::Cast { value, .. } = eval.definition(operand)? { Some(*value) } else { None }
        };
        let last = std::iter::successors(Some(operand), inner).take(3).last();
        matches!(last, Some(phi @ Operand::Inst(id)) if (phis.start..phis.end).contains(&id.0) && matches!(eval.definition(phi), Some(Op::Phi { .. })))
    };
    let base = |op: &&Op| if let Op::Offset { base, .. } = op { eval.definition(*base) } else { None };
    let mut steps = std::iter::successors(eval.definition(address), base).take(3);
    steps
        .any(|op| matches!(op, Op::Offset { indices, .. } if indices.iter().any(|index| is_counter(index.value))))
        .then_some(header)
}

fn new_local(eval: &mut Evaluator, bytes: Option<u64>) -> Term {
    let trail = eval.here();
    let address = eval.graph.values.fresh(eval.pointer_bits, Provenance::Local, flag::LOCAL | flag::POINTER, trail);
    let object = eval.graph.memory.create(&eval.graph.values, &mut eval.at.state, address);
    eval.graph.memory.get_mut(object).bytes = bytes;
    address
}

fn stored_value(eval: &mut Evaluator, operand: Operand, kind: StoreKind, role: Use) -> Term {
    let value = eval.pinned_value(operand);
    match kind {
        StoreKind::Scalar => eval.emit_use(value, role),
        StoreKind::Capture => eval.emit_use(value, Use::Captured),
        StoreKind::Transport => {}
    }
    value
}

/// `int x = x;` is how authors tell a compiler that they know better.
fn is_self_initialization(eval: &Evaluator, value: Operand) -> bool {
    let Operand::Inst(id) = value else { return false };
    let source = eval.body.inst(id);
    source.op == Op::Uninit && source.text.is_some() && source.text == eval.current().text
}

/// A descriptor that is stored in digits, as in `box->high = fd / 65536`, or boxed, as in `(void *)(fd + 1L)`, may well be
/// taken out again.
fn keep_encoded(eval: &mut Evaluator, stored: Operand, encodings: &[BinaryOp]) {
    let uncast = |operand| match eval.definition(operand) {
        Some(&Op::Cast { value, .. }) => value,
        _ => operand,
    };
    let Some(&Op::Binary { op, left, right: Operand::Constant { .. }, .. }) = eval.definition(uncast(stored)) else {
        return;
    };
    if encodings.contains(&op) {
        let whole = eval.value(uncast(left));
        let values = &eval.graph.values;
        if values.terms.width(whole) == 32
            && (values.has(whole, flag::PARAM | flag::RESOURCE)
                || leaves(&values.terms, whole).iter().any(|&leaf| values.is_handle(leaf)))
        {
            eval.graph.escape(eval.at.guard, whole, Term::TRUE, Cause::Encoded);
        }
    }
}

/// A handle that is known to be the failure is only a number, as when it is passed on as an error code.
fn without_failed_handle(eval: &mut Evaluator, value: Term) -> Term {
    if !eval.graph.values.is_handle(value) {
        return without_handles_if_negative(eval, value);
    }
    let is_acquired = eval.graph.values.is_acquired(value);
    let terms = &mut eval.graph.values.terms;
    let failure = terms.constant(terms.width(value), u64::MAX);
    let is_failure = terms.eq(value, failure);
    let is_other = terms.not(is_failure);
    if [is_acquired, is_other].iter().any(|&valid| eval.graph.refutes(eval.at.guard, valid)) { failure } else { value }
}

/// The same for `fd = open_or_errno(); if (fd < 0) return fd;`, where the handle is one of several values.
fn without_handles_if_negative(eval: &mut Evaluator, value: Term) -> Term {
    let values = &mut eval.graph.values;
    let is_choice = values.has(value, flag::RESOURCE) && matches!(values.terms.node(value), Node::Ite(..));
    if !is_choice || values.has(value, flag::POINTER) || values.terms.size(value) > LARGEST_STATUS {
        return value;
    }
    let zero = values.terms.constant(values.terms.width(value), 0);
    let is_negative = values.terms.slt(value, zero);
    let is_other = values.terms.not(is_negative);
    if eval.graph.refutes(eval.at.guard, is_other) { replace_handles(&mut eval.graph.values, value) } else { value }
}

fn replace_handles(values: &mut Values, value: Term) -> Term {
    match values.terms.node(value) {
        Node::Ite(condition, then, otherwise) => {
            let [then, otherwise] = [then, otherwise].map(|arm| replace_handles(values, arm));
            values.terms.ite(condition, then, otherwise)
        }
        _ if values.is_handle(value) => values.terms.constant(values.terms.width(value), u64::MAX),
        _ => value,
    }
}

/// A copy or fill of no bytes touches no memory.
fn dereference_bytes(eval: &mut Evaluator, address: Operand, role: Use, bytes: Term) -> Term {
    let is_empty = eval.graph.values.terms.is_zero(bytes);
    let (address, when) = (eval.value(address), eval.graph.values.terms.not(is_empty));
    eval.emit_use_when(address, role, when);
    eval.learn_nonnull(address, when);
    address
}

pub(crate) fn copy(eval: &mut Evaluator, to: Term, from: Term, bytes: Term, when: Term) {
    let text = eval.graph.context.tracks_text.then(|| eval.graph.text(&eval.at, from, 0));
    let bytes = eval.length(bytes);
    eval.graph.copy(&mut eval.at, to, from, bytes, when);
    if let Some(text) = text {
        eval.graph.set_text(&mut eval.at, to, 0, text, when);
    }
}

fn load(eval: &mut Evaluator, address: Operand, width: u32, is_volatile: bool) -> Term {
    let (operand, address) = (address, eval.dereference(address, Use::LoadAddress));
    fields::before_access(eval, address, eval.current().ty);
    let mut value = eval.graph.load(&eval.at, address, 0, width.div_ceil(8));
    if eval.graph.values.has(value, flag::UNINIT) && is_indexed_by_table(eval, operand) {
        value = eval.graph.values.hidden(width.next_multiple_of(8));
    }
    if is_volatile && !eval.graph.is_private(eval.at.guard, address) && !counts_owners(eval) {
        eval.graph.escape(eval.at.guard, value, Term::TRUE, Cause::Encoded);
        value = eval.graph.values.hidden(width);
    }
    eval.emit_use(value, Use::Loaded);
    fields::after_load(eval, value);
    value
}

/// A generated parser looks at its stack before its tables have said that something is there: `stack[1 - lengths[rule]]`.
fn is_indexed_by_table(eval: &Evaluator, address: Operand) -> bool {
    let Some(Op::Offset { indices, .. }) = eval.definition(address) else { return false };
    let inner = |op: &&Op| match **op {
        Op::Assign { value, .. } | Op::Cast { value, .. } => eval.definition(value),
        Op::Binary { left: Operand::Constant { .. }, right, .. } => eval.definition(right),
        _ => None,
    };
    let is_table = |base| {
        let Operand::Address { symbol, .. } = base else { return false };
        let context = eval.graph.context;
        context.variable(context.program.resolve(eval.unit, symbol)).is_some_and(|variable| variable.is_constant)
    };
    indices.iter().any(|index| {
        let chain = std::iter::successors(eval.definition(index.value), inner).take(LONGEST_SUBSCRIPT);
        let mut is_subtracted = false;
        let last = chain.inspect(|op| is_subtracted |= matches!(op, Op::Binary { op: BinaryOp::Sub, .. })).last();
        let Some(&Op::Load { address, .. }) = last.filter(|_| is_subtracted) else { return false };
        matches!(eval.definition(address), Some(&Op::Offset { base, .. }) if is_table(base))
    })
}

/// Whether this is `shared_ptr`'s bookkeeping. Other threads only change its counts through copies that we would see.
fn counts_owners(eval: &Evaluator) -> bool {
    let name = &eval.graph.context.program.symbol(eval.graph.function).display;
    eval.function.is_system
        && ["std::_Sp_counted_base::", "std::__shared_count::"].iter().any(|class| name.starts_with(class))
}

fn offset(eval: &mut Evaluator, base: Operand, constant: i64, indices: &[Index]) -> Term {
    let mut address = eval.value(base);
    if eval.graph.values.terms.width(address) != eval.pointer_bits {
        return eval.graph.values.hidden(eval.pointer_bits);
    }
    for index in indices {
        let value = eval.value(index.value);
        eval.emit_use(value, Use::Index);
        let terms = &mut eval.graph.values.terms;
        let value = terms.resize(value, eval.pointer_bits, true);
        // `cursor += grown - old;` moves a pointer to the block that `realloc` has put in the place of its own.
        if let (Node::Binary(Operator::Sub, grown, old), 1) = (terms.node(value), index.stride)
            && terms.flags(grown) & flag::POINTER != 0
            && leaves(terms, old) == leaves(terms, address)
            && leaves(terms, old) != leaves(terms, grown)
        {
            let distance = terms.binary(Operator::Sub, address, old);
            address = terms.offset(grown, distance);
            continue;
        }
        let stride = terms.constant(eval.pointer_bits, index.stride);
        let delta = terms.binary(Operator::Mul, value, stride);
        address = terms.offset(address, delta);
        // An array of one element at the end of a struct usually has more.
        let extent = index.count.checked_mul(index.stride).and_then(|extent| i64::try_from(extent).ok());
        if matches!(terms.node(delta), Node::Const(_)) {
            continue;
        }
        match extent.filter(|_| index.count > 1) {
            Some(extent) => eval.graph.extents.insert(delta, extent),
            None => eval.graph.extents.remove(&delta),
        };
    }
    eval.graph.advance(address, constant)
}
