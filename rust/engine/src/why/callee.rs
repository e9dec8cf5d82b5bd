//! What the analysis knew of the function that a call reaches.

use super::Finished;
use crate::render::site::Site;
use crate::setup::{Round, Supply};

/// The callee as the source spells it.
pub fn name(call: Site) -> String {
    call.callee_name().map_or_else(|| "this call".into(), |name| name.to_string())
}

pub fn has_model(call: Site) -> bool {
    let arguments = call.call().map_or(0, |call| call.args.len());
    call.direct_callee().is_some_and(|callee| call.context.model(callee, arguments).is_some())
}

/// Why a call that has neither a summary nor a model has none, as a clause.
pub fn why_unseen(run: Finished, call: Site) -> String {
    let (name, setup) = (name(call), run.setup);
    let Some(callee) = call.direct_callee() else {
        return format!("{name} is called through a pointer, and it is not known to which function");
    };
    if setup.context.function(callee).is_none_or(|function| function.body.is_none()) {
        format!("{name} has no body here and no model")
    } else if setup.context.is_replaceable(callee) {
        format!("{name} is weak, so that another unit may replace it")
    } else if setup.supply(callee, call.function, Round::Second) != Supply::Finished {
        let members = setup.calls.cycle[callee.0 as usize].len();
        format!("{name} has no summary yet at this call, which closes a cycle of calls among {members} functions")
    } else if let Some(reason) = run.cut_of(callee) {
        format!("the analysis of {name} was cut short: {reason}")
    } else {
        format!("{name} has no summary at this call")
    }
}
