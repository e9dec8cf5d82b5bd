//! What a call gives, or does with its arguments, that the analysis does not follow.

use super::operands::not_null;
use super::traced::Traced;
use super::{MOST_VALUES, Remark, callee, origin};
use catapult_graph::{TraceStep, leaves};
use catapult_ir::{Operand, Type};
use catapult_solver::Term;

/// What a call gives that is not followed, and what it is given that it may do anything with.
pub fn of_call(traced: &mut Traced, step: TraceStep) -> Vec<Remark> {
    let (site, mut remarks) = (traced.site(step.inst), Vec::new());
    let name = callee::name(site);
    let result = step.result.filter(|_| site.inst().ty == Type::Pointer);
    let results = result.map(|result| leaves(&traced.graph.values.terms, result)).unwrap_or_default();
    for &variable in results.iter().filter(|&&variable| origin::is_unknown(traced, variable)).take(MOST_VALUES) {
        let text = format!("The result of {name} is not known to be an allocation, or to be null.");
        remarks.push(Remark::new(text, origin::of_unknown(traced, variable, 0)));
    }
    let is_made_here = |variable: &Term| {
        origin::is_unknown(traced, *variable)
            && !results.contains(variable)
            && traced.maker(*variable).is_some_and(|maker| maker.moment == step.moment)
    };
    let must = &traced.catalog().must;
    let variables = traced.graph.values.variables().iter().map(|variable| variable.term).filter(is_made_here);
    let released = variables.filter_map(|variable| {
        Some((
            variable,
            traced.events_after(variable).into_iter().find(|&event| traced.sinks_at(event).intersects(must))?,
        ))
    });
    for (variable, event) in released.take(MOST_VALUES) {
        let line = traced.site(traced.graph.events[event as usize].inst).place().line;
        let text = format!("What {name} gives is released on line {line}, but is not known to be an allocation.");
        remarks.push(Remark::new(text, origin::of_unknown(traced, variable, 0)));
    }
    let is_pointer =
        |argument: &catapult_ir::Argument| site.body.type_of(argument.value, site.params()) == Type::Pointer;
    let is_seen = callee::has_model(site) || traced.graph.sites.iter().any(|call| call.inst == step.inst);
    if !is_seen && site.call().is_some_and(|call| call.args.iter().any(is_pointer)) {
        let text = format!("It is not known whether {name} needs, releases or fills what it is given.");
        remarks.push(Remark::new(text, vec![traced.note(step.inst, callee::why_unseen(traced.run, site))]));
        for argument in site.call().into_iter().flat_map(|call| &call.args).filter(|argument| is_pointer(argument)) {
            let (Some(name), Some(value)) = (site.name(argument.value), traced.value(argument.value, step)) else {
                continue;
            };
            let parts = leaves(&traced.graph.values.terms, value).into_iter();
            let unknown = parts.filter(|&part| origin::is_unknown(traced, part)).take(1);
            remarks.extend(unknown.map(|part| not_null(traced, &name.to_string(), part)));
        }
    }
    remarks
}

/// Of a local that a call is handed, if the callee's summary does not say all that it writes.
pub fn of_outputs(traced: &Traced, step: TraceStep) -> Option<Remark> {
    let (call, site) = (traced.site(step.inst), traced.graph.sites.iter().position(|site| site.inst == step.inst)?);
    traced.graph.has_unknown_writes(site).then_some(())?;
    let is_local = |value: &Operand| call.is_local(*value);
    let local = call.name(call.call()?.args.iter().map(|argument| argument.value).find(is_local)?)?;
    let name = callee::name(call);
    let note = traced.note(step.inst, format!("limit: the summary of {name} does not say all that it writes"));
    Some(Remark::new(format!("No allocation that {name} may leave in {local} is followed."), vec![note]))
}
