//! Throwing and catching.

use super::{Evaluator, aggregate};
use crate::graph::Point;
use crate::value::Provenance;
use catapult_ir::SymbolId;
use catapult_solver::Term;

/// Leaves by an exception of this type when `condition` holds. False if it always does.
#[must_use]
pub(crate) fn throw(eval: &mut Evaluator, condition: Term, type_info: Option<Term>) -> bool {
    let (guards, terms) = (&mut eval.graph.guards, &mut eval.graph.values.terms);
    let (throwing, going_on) = match guards.decide(terms, eval.at.guard, condition) {
        Some(false) => return true,
        Some(true) => (eval.at.guard, None),
        None => {
            let arms = [condition, terms.not(condition)];
            let guards = guards.fork(terms, eval.at.guard, &arms);
            (guards[0], Some(guards[1]))
        }
    };
    let mut point = Point { guard: throwing, state: eval.at.state.clone() };
    if let Some(type_info) = type_info {
        eval.graph.store(&mut point, eval.calls.exception, 0, type_info, Term::TRUE);
    }
    eval.calls.thrown.push(point);
    eval.at.guard = going_on.unwrap_or(eval.at.guard);
    going_on.is_some()
}

/// The selector is that of the first clause that catches the exception.
pub(crate) fn landing_pad(eval: &mut Evaluator, catches: &[Option<SymbolId>], width: u32) -> Term {
    let thrown = eval.graph.load(&eval.at, eval.calls.exception, 0, eval.pointer_bits / 8);
    let known = eval.graph.values.provenance(thrown).and_then(|provenance| match provenance {
        Provenance::Global(key) => eval.graph.context.program.find(key),
        _ => None,
    });
    let program = eval.graph.context.program;
    let clauses = catches.iter().map_while(|clause| clause.map(|symbol| program.resolve(eval.unit, symbol)));
    let lineage = known.map(|known| eval.graph.context.lineage(known)).unwrap_or_default();
    for &class in &lineage {
        eval.graph.memory.address(&mut eval.graph.values, class);
    }
    // Where the ancestry is not all known, a clause that might match is taken to.
    let is_foreign =
        |&class: &_| eval.graph.context.variable(class).is_none_or(|variable| variable.initializer.is_none());
    let has_unknown_bases =
        lineage.iter().any(|class| is_foreign(class) && program.symbol(*class).name.starts_with("_ZTI"));
    let caught = clauses
        .clone()
        .find(|clause| known.is_none() || lineage.contains(clause) || has_unknown_bases && is_foreign(clause));
    let selector = match caught {
        Some(clause) => {
            let address = eval.graph.memory.address(&mut eval.graph.values, clause);
            eval.graph.values.terms.resize(address, 32, false)
        }
        None => eval.graph.values.terms.constant(32, 0),
    };
    let pad = eval.graph.values.hidden(width);
    aggregate::insert(eval, pad, selector, eval.pointer_bits / 8)
}
