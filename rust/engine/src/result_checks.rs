//! Statistics on what callers do with each function's result: a failure that most of them test for is real.

use catapult_graph::Context;
use catapult_ir::{Body, EntityId, Inst, Op, Operand, Type};
use rayon::prelude::*;
use smallvec::SmallVec;

/// How many callers must test a result before those that do not are suspect.
const FEWEST_TESTS: u32 = 3;
/// For each call that does not test it: how many must, for it to be usual and for it to be the rule.
const USUAL_RATIO: u32 = 2;
const RULE_RATIO: u32 = 8;

/// How many of a function's callers test its result.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Checked {
    /// Too few do, all do, or a constant argument tells which do: no call is suspect.
    #[default]
    Seldom,
    Usually,
    /// All but one, or nearly all.
    AsARule,
}

#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Treatment {
    Ignored,
    /// Returned or stored.
    PassedOn,
    Used,
    Tested,
}

struct Call {
    callee: EntityId,
    is_tested: bool,
    /// The positions and values of the arguments that are constant numbers.
    constants: SmallVec<[(u32, u64); 2]>,
}

/// How the function treats the value of each of its instructions.
fn treatments(body: &Body) -> Vec<Treatment> {
    let mut treatments = vec![Treatment::Ignored; body.insts.len()];
    for (position, inst) in body.insts.iter().enumerate().rev() {
        let own = treatments[position];
        let mut treat = |operand: Operand, treatment| {
            if let Operand::Inst(id) = operand
                && let Some(known) = treatments.get_mut(id.0 as usize).filter(|known| **known < treatment)
            {
                *known = treatment;
            }
        };
        inst.op.visit_operands(|operand| treat(operand, Treatment::PassedOn));
        match &inst.op {
            Op::Compare { left: value, right: Operand::Constant { .. }, .. }
            | Op::Compare { left: Operand::Constant { .. }, right: value, .. }
            | Op::Branch { condition: value, .. }
            | Op::Switch { value, .. } => treat(*value, Treatment::Tested),
            Op::Assign { value, .. } | Op::Cast { value, .. } => treat(*value, own),
            // The test may be for the null that the variable gets on another path.
            Op::Phi { incoming } if own == Treatment::Tested && incoming.iter().any(|way| is_null(body, way.1)) => {}
            Op::Phi { incoming } => incoming.iter().for_each(|&(_, value)| treat(value, own)),
            Op::Load { address, .. } | Op::Store { address, .. } | Op::Offset { base: address, .. } => {
                treat(*address, Treatment::Used)
            }
            Op::Call(call) => {
                treat(call.callee, Treatment::Used);
                call.args.iter().for_each(|argument| treat(argument.value, Treatment::Used));
            }
            _ => {}
        }
    }
    treatments
}

fn direct_calls(context: &Context, caller: EntityId) -> Vec<Call> {
    let function = context.function(caller).filter(|function| !function.is_system);
    let Some(body) = function.and_then(|function| function.body.as_ref()) else { return Vec::new() };
    let calls = body.insts.iter().zip(treatments(body)).filter_map(|(inst, treatment)| {
        let Op::Call(call) = &inst.op else { return None };
        let Operand::Address { symbol, .. } = call.callee else { return None };
        // To use a pointer, or to ignore a status, is to trust that the call went well.
        let is_tested = match (treatment, inst.ty) {
            (Treatment::Tested, _) => true,
            (Treatment::Used, Type::Pointer) | (Treatment::Ignored, Type::Int { .. }) => false,
            _ => return None,
        };
        let constants = (0..).zip(&call.args).filter_map(|(position, argument)| match argument.value {
            Operand::Constant { ty: Type::Int { .. }, value } => Some((position, value)),
            _ => None,
        });
        let callee = context.resolve_in(caller, symbol);
        Some(Call { callee, is_tested, constants: constants.collect() })
    });
    calls.collect()
}

/// The calls in this body whose status nothing looks at.
pub fn ignored_statuses(body: &Body) -> impl Iterator<Item = u32> {
    let is_ignored = |(inst, treatment): (&Inst, Treatment)| {
        treatment == Treatment::Ignored && matches!((&inst.op, inst.ty), (Op::Call(_), Type::Int { .. }))
    };
    (0..).zip(body.insts.iter().zip(treatments(body))).filter(move |each| is_ignored(each.1)).map(|each| each.0)
}

fn is_null(body: &Body, value: Operand) -> bool {
    let Operand::Inst(id) = value else { return matches!(value, Operand::Constant { .. }) };
    matches!(
        body.insts.get(id.0 as usize).map(|inst| &inst.op),
        Some(Op::Assign { value: Operand::Constant { .. }, .. })
    )
}

/// Whether a constant key tells the careful calls from the others, as in `get(shape, LABEL)` and `get(shape, SIDES)`.
fn is_keyed(tested: &[&Call], untested: &[&Call]) -> bool {
    let key = |call: &Call, position| call.constants.iter().find(|each| each.0 == position).map(|each| each.1);
    tested[0].constants.iter().any(|&(position, _)| {
        let keys: Option<Vec<u64>> = tested.iter().map(|call| key(call, position)).collect();
        keys.is_some_and(|keys| untested.iter().all(|call| key(call, position).is_some_and(|own| !keys.contains(&own))))
    })
}

fn checked(calls: &[Call]) -> Checked {
    let (tested, untested): (Vec<&Call>, Vec<&Call>) = calls.iter().partition(|call| call.is_tested);
    let [tests, lapses] = [tested.len() as u32, untested.len() as u32];
    if tests < FEWEST_TESTS || lapses == 0 || tests < USUAL_RATIO * lapses || is_keyed(&tested, &untested) {
        Checked::Seldom
    } else if lapses == 1 || tests >= RULE_RATIO * lapses {
        Checked::AsARule
    } else {
        Checked::Usually
    }
}

/// By entity.
pub fn result_checks(context: &Context) -> Vec<Checked> {
    let count = context.program.entities.len();
    let mut calls: Vec<Call> =
        (0..count as u32).into_par_iter().flat_map_iter(|id| direct_calls(context, EntityId(id))).collect();
    calls.sort_by_key(|call| call.callee);
    let mut checks = vec![Checked::Seldom; count];
    for calls in calls.chunk_by(|first, second| first.callee == second.callee) {
        checks[calls[0].callee.0 as usize] = checked(calls);
    }
    checks
}
