//! One call to one callee: its arguments, and what its declaration says of them.

use crate::effects::swallower::Cause;
use crate::eval::Evaluator;
use crate::value::{Provenance, Trail, flag};
use catapult_ir::{Call, EntityId, Function, Op, Operand, Param, ParamRole, Type};
use catapult_solver::{Node, Term};
use catapult_spec::Use;
use smallvec::SmallVec;

/// An unknown offset into a string has this many bits, so it is never negative.
const OFFSET_BITS: u32 = 30;
/// How many instructions after a call a test of its result is looked for.
const FARTHEST_TEST: usize = 16;

/// How many choices among a call's arguments are taken apart to find the calls that it repeats.
const DEEPEST_CHOICE: u32 = 3;

/// A call to one function, or to one that we do not know.
pub(crate) struct Invocation<'a> {
    pub call: &'a Call,
    pub callee: Option<EntityId>,
    /// What the caller's own declaration says, which may be more than the definition does.
    pub declared: Option<&'a Function>,
    pub arguments: Vec<Term>,
    /// How many hidden arguments come before those that specs count.
    pub hidden: usize,
    pub result: Type,
}

impl Invocation<'_> {
    /// An argument, counted as specs do.
    pub fn argument(&self, index: u32) -> Option<Term> {
        self.arguments.get(self.hidden + index as usize).copied()
    }

    /// Why an argument that the callee may keep is out of sight.
    pub fn cause(&self, eval: &Evaluator) -> Cause {
        match self.callee.and_then(|callee| eval.graph.context.function(callee)) {
            Some(function) if function.body.is_some() => Cause::NoSummary,
            Some(_) => Cause::UnseenCall,
            None => Cause::IndirectCall,
        }
    }

    pub fn count(&self) -> u32 {
        (self.arguments.len() - self.hidden) as u32
    }
}

/// How a call ends on the path that it was made on.
pub(crate) enum CallEnd {
    Returns(Option<Term>),
    Stops,
}

/// The first pointers in the array that an argument points to, up to one that is null or not set.
pub(crate) fn pointees(eval: &mut Evaluator, invocation: &Invocation, index: u32, most: u32) -> SmallVec<[Term; 2]> {
    let bytes = eval.pointer_bits / 8;
    let array = invocation.argument(index).filter(|&array| eval.graph.values.terms.width(array) == 8 * bytes);
    let element = |position| {
        let pointer = eval.graph.load(&eval.at, array?, i64::from(position * bytes), bytes);
        let values = &eval.graph.values;
        let is_end = values.terms.as_const(pointer).is_some() || values.provenance(pointer) == Some(Provenance::Uninit);
        (!is_end).then_some(pointer)
    };
    (0..most).map_while(element).collect()
}

/// Names a call by its callee and arguments, so that a repeat is presumed to give the same.
pub(crate) fn signature(eval: &mut Evaluator, invocation: &Invocation) -> Option<u32> {
    Some(name_call(eval, invocation.callee?, &invocation.arguments, DEEPEST_CHOICE))
}

/// A call with a choice of arguments repeats the earlier calls with each of them, as after the rounds of a loop.
fn name_call(eval: &mut Evaluator, callee: EntityId, arguments: &[Term], depth: u32) -> u32 {
    let mut path = eval.graph.memory.extend_path(0, i64::from(callee.0));
    for &argument in arguments {
        let step = eval.graph.memory.path_of(eval.graph.values.terms.unmarked(argument));
        path = eval.graph.memory.extend_path(path, i64::from(step));
    }
    let choice =
        arguments.iter().enumerate().find_map(|(index, &argument)| match eval.graph.values.terms.node(argument) {
            Node::Ite(condition, then, otherwise) => Some((index, condition, [then, otherwise])),
            _ => None,
        });
    if let Some((index, condition, arms)) = choice.filter(|_| depth > 0 && eval.graph.memory.latest(path).is_none()) {
        let mut result_with = |arm| {
            let mut arguments = SmallVec::<[Term; 4]>::from_slice(arguments);
            arguments[index] = arm;
            let path = name_call(eval, callee, &arguments, depth - 1);
            *eval.graph.memory.latest(path)
        };
        if let Some(then) = result_with(arms[0])
            && let Some(otherwise) = result_with(arms[1])
            && eval.graph.values.terms.width(then) == eval.graph.values.terms.width(otherwise)
        {
            *eval.graph.memory.latest(path) = Some(eval.graph.values.terms.ite(condition, then, otherwise));
        }
    }
    path
}

/// The unknown result of a call. That of a `query` is presumed to be what an equal call gave.
pub(crate) fn external(eval: &mut Evaluator, invocation: &Invocation, width: u32, flags: u8, is_query: bool) -> Term {
    let provenance = if flags == 0 { Provenance::Outcome } else { Provenance::External };
    match is_query.then(|| signature(eval, invocation)).flatten().filter(|_| width <= 64) {
        Some(path) => eval.graph.memory.renew(&mut eval.graph.values, path, width, provenance, flags),
        None => {
            eval.graph.values.wide(width, &mut |values, width| values.fresh(width, provenance, flags, Trail::new()))
        }
    }
}

/// A struct that is returned through a hidden pointer is set, though we do not know to what.
pub(crate) fn fill_return_slot(eval: &mut Evaluator, invocation: &Invocation) {
    if let Some(param) =
        invocation.declared.and_then(|function| function.params.first()).filter(|_| invocation.hidden > 0)
    {
        let bytes = (param.pointee_bytes > 0).then_some(i64::from(param.pointee_bytes));
        eval.graph.overwrite(&mut eval.at, invocation.arguments[0], bytes, Term::TRUE);
    }
}

pub(crate) fn note_read_pointees(eval: &mut Evaluator, invocation: &Invocation) {
    let params = invocation.declared.map_or(&[][..], |function| &function.params);
    for (param, &pointer) in params.iter().zip(&invocation.arguments) {
        let is_read = param.reads_only && param.pointee_is_scalar && param.role == ParamRole::Plain;
        // With a length beside it, the call may read nothing at all.
        let has_length =
            || params.iter().any(|other| other.is_unsigned && other.ty == Type::Int { bits: eval.pointer_bits });
        if is_read
            && eval.graph.context.watches(Use::ReadPointee)
            && !has_length()
            && eval.graph.values.terms.width(pointer) == eval.pointer_bits
        {
            let data = eval.graph.load(&eval.at, pointer, 0, param.pointee_bytes.clamp(1, 8));
            eval.emit_use(data, Use::ReadPointee);
        }
    }
}

pub(crate) fn pass_number(eval: &mut Evaluator, value: Term, cause: Cause) {
    if eval.numbers.addresses.contains(&value) || eval.graph.values.has(value, flag::POINTER) {
        eval.graph.share(eval.at.guard, value);
    }
    eval.graph.escape(eval.at.guard, value, Term::TRUE, cause);
}

pub(crate) fn pass_pointer(eval: &mut Evaluator, pointer: Term, param: Option<&Param>, is_pure: bool, cause: Cause) {
    let guard = eval.at.guard;
    eval.emit_use(pointer, Use::Passed);
    match param {
        _ if is_pure || param.is_some_and(|param| param.role == ParamRole::ReturnSlot) => {}
        // The pointers in constant data are not constant themselves.
        Some(param) if param.role == ParamRole::ByValue || param.reads_only && param.role == ParamRole::Plain => {
            for target in eval.graph.targets(guard, pointer) {
                eval.graph.escape_contents(guard, target.object, target.when, cause);
                eval.graph.memory.share_contents(&eval.graph.values, target.object);
            }
        }
        _ => eval.graph.hand_over(guard, pointer, Term::TRUE, cause),
    }
}

/// The callee may change the object and take what it holds, but does not keep the pointer.
pub(crate) fn pass_borrowed(eval: &mut Evaluator, pointer: Term, cause: Cause) {
    let guard = eval.at.guard;
    eval.emit_use(pointer, Use::Passed);
    for target in eval.graph.targets(guard, pointer) {
        eval.graph.escape_contents(guard, target.object, target.when, cause);
    }
    eval.graph.share(guard, pointer);
}

/// A pointer at an unknown offset from `whole`. Calls with one [`signature`] are presumed to give the same.
pub(crate) fn somewhere_in(eval: &mut Evaluator, whole: Term, call: Option<u32>) -> Term {
    let graph = &mut eval.graph;
    let offset = match call {
        Some(call) => {
            let path = graph.memory.extend_path(call, -1);
            graph.memory.renew(&mut graph.values, path, OFFSET_BITS, Provenance::External, flag::STATE)
        }
        None => graph.values.fresh(OFFSET_BITS, Provenance::External, flag::STATE, Trail::new()),
    };
    let offset = graph.values.terms.resize(offset, eval.pointer_bits, false);
    graph.values.terms.offset(whole, offset)
}

/// Whether the rest of the block compares the call's result with zero.
pub(crate) fn is_tested_for_zero(eval: &Evaluator) -> bool {
    let copied = |op: &Op| if let Op::Assign { value, .. } | Op::Cast { value, .. } = op { Some(*value) } else { None };
    let is_result = |operand| eval.body.follow(operand, copied) == Operand::Inst(eval.inst);
    let rest = &eval.body.insts[eval.inst.0 as usize..eval.body.blocks[eval.block.0 as usize].end as usize];
    rest.iter().take(FARTHEST_TEST).any(|inst| match inst.op {
        Op::Compare { left: other, right: Operand::Constant { value: 0, .. }, .. }
        | Op::Compare { left: Operand::Constant { value: 0, .. }, right: other, .. } => is_result(other),
        _ => false,
    })
}
