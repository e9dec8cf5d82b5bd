//! What the program's callers believe about results: a null that all but one of them test for is real.

use catapult_graph::Context;
use catapult_ir::{Body, EntityId, Op, Operand, Type};
use rayon::prelude::*;

/// How many callers must test a result before the one that does not is suspect.
const FEWEST_TESTS: u32 = 3;

#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Treatment {
    /// Returned, stored or ignored.
    PassedOn,
    Used,
    Tested,
}

/// How a function treats the pointer that each of its direct calls returns.
fn treatments(context: &Context, caller: EntityId) -> Vec<(EntityId, Treatment)> {
    let Some(body) =
        context.function(caller).filter(|function| !function.is_system).and_then(|function| function.body.as_ref())
    else {
        return Vec::new();
    };
    let mut treatments = vec![Treatment::PassedOn; body.insts.len()];
    let mut calls = Vec::new();
    for (position, inst) in body.insts.iter().enumerate().rev() {
        let own = treatments[position];
        let mut treat = |operand: Operand, treatment| {
            if let Operand::Inst(id) = operand
                && let Some(known) = treatments.get_mut(id.0 as usize).filter(|known| **known < treatment)
            {
                *known = treatment;
            }
        };
        match &inst.op {
            Op::Compare { left, right: Operand::Constant { ty: Type::Pointer, .. }, .. } => {
                treat(*left, Treatment::Tested)
            }
            Op::Assign { value, .. } | Op::Cast { value, .. } => treat(*value, own),
            // The test may be for the null that the variable gets on another path.
            Op::Phi { incoming } if own == Treatment::Tested && incoming.iter().any(|way| is_null(body, way.1)) => {}
            Op::Phi { incoming } => incoming.iter().for_each(|&(_, value)| treat(value, own)),
            Op::Load { address, .. } | Op::Store { address, .. } | Op::Offset { base: address, .. } => {
                treat(*address, Treatment::Used)
            }
            Op::Call(call) => {
                call.args.iter().for_each(|argument| treat(argument.value, Treatment::Used));
                if let (Operand::Address { symbol, .. }, Type::Pointer) = (call.callee, inst.ty) {
                    calls.push((context.program.resolve(context.program.entity(caller).unit, symbol), own));
                }
            }
            _ => {}
        }
    }
    calls
}

fn is_null(body: &Body, value: Operand) -> bool {
    let Operand::Inst(id) = value else { return matches!(value, Operand::Constant { .. }) };
    matches!(
        body.insts.get(id.0 as usize).map(|inst| &inst.op),
        Some(Op::Assign { value: Operand::Constant { .. }, .. })
    )
}

pub fn usually_tested(context: &Context) -> Vec<bool> {
    let count = context.program.entities.len();
    let calls: Vec<_> =
        (0..count as u32).into_par_iter().flat_map_iter(|id| treatments(context, EntityId(id))).collect();
    let (mut tested, mut used) = (vec![0; count], vec![0; count]);
    for (callee, treatment) in calls {
        tested[callee.0 as usize] += u32::from(treatment == Treatment::Tested);
        used[callee.0 as usize] += u32::from(treatment == Treatment::Used);
    }
    tested.into_iter().zip(used).map(|(tested, used): (u32, u32)| tested >= FEWEST_TESTS && used == 1).collect()
}
