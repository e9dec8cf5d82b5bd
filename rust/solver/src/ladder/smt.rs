//! The last rung: Z3.

use std::{panic, thread};

use z3::ast::{BV, Bool};
use z3::{Params, SatResult, Tactic};

use super::query::{Answer, Cell, Query};
use crate::{Comparison, Node, Operator, Term};

/// Z3 recurses on the depth of a term, and would spend its whole limit on reading a larger query anyway.
const MAX_NODES: usize = 600;
const STACK_BYTES: usize = 8 << 20;
/// Z3's own count of its work, which unlike a timeout is the same on every machine.
const RESOURCE_LIMIT: u32 = 300_000;
/// Z3's ready-made strategy for `QF_BV` skips steps when the whole process holds much of Z3's memory, so its
/// answers would depend on what other threads are doing.
const STEPS: [&str; 8] =
    ["simplify", "propagate-values", "solve-eqs", "elim-uncnstr", "simplify", "max-bv-sharing", "bit-blast", "sat"];

pub fn accepts(query: &Query) -> bool {
    query.cells.len() <= MAX_NODES
}

/// Each query gets a thread, because the bindings keep a context for as long as its thread lives. A context that
/// served earlier queries would steer Z3 to other models, and one in a pool's thread could be freed while the
/// process exits and unloads Z3.
pub fn solve(query: &Query) -> Answer {
    thread::scope(|scope| {
        let worker = thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, || solve_in_context(query));
        worker.ok()?.join().unwrap_or_else(|cause| panic::resume_unwind(cause))
    })
    .unwrap_or(Answer::Unknown)
}

pub fn solve_in_context(query: &Query) -> Option<Answer> {
    let solver = STEPS.into_iter().map(Tactic::new).reduce(|before, next| before.and_then(&next))?.solver();
    let mut params = Params::new();
    params.set_u32("rlimit", RESOURCE_LIMIT);
    // Otherwise Z3 takes over the process's handler for Ctrl-C while it works.
    params.set_bool("ctrl_c", false);
    solver.set_params(&params);
    let mut values: Vec<BV> = Vec::with_capacity(query.cells.len());
    for cell in &query.cells {
        values.push(encode(cell, &values));
    }
    for place in query.conjuncts.iter().map(|conjunct| conjunct.1).chain(query.axioms.iter().copied()) {
        solver.assert(is_set(&values[place.0 as usize]));
    }
    match solver.check() {
        SatResult::Sat => {
            let model = solver.get_model()?;
            let value = |place: Term| Some((place, model.eval(&values[place.0 as usize], true)?.as_u64()?));
            query.variables().map(value).collect::<Option<_>>().map(Answer::Sat)
        }
        SatResult::Unsat => Some(Answer::Unsat(query.conjuncts.iter().map(|conjunct| conjunct.0).collect())),
        SatResult::Unknown => None,
    }
}

fn is_set(bit: &BV) -> Bool {
    bit.eq(BV::from_u64(1, 1))
}

fn encode(cell: &Cell, values: &[BV]) -> BV {
    let of = |place: Term| &values[place.0 as usize];
    match cell.node {
        Node::Const(value) => BV::from_u64(value, cell.width),
        Node::Var(_) => BV::new_const(values.len() as u32, cell.width),
        Node::Mark { value, .. } => of(value).clone(),
        Node::Not(a) => of(a).bvnot(),
        Node::And(a, b) => of(a).bvand(of(b)),
        Node::Or(a, b) => of(a).bvor(of(b)),
        Node::Compare(comparison, a, b) => {
            let holds = match comparison {
                Comparison::Eq => of(a).eq(of(b)),
                Comparison::Ult => of(a).bvult(of(b)),
                Comparison::Slt => of(a).bvslt(of(b)),
            };
            holds.ite(&BV::from_u64(1, 1), &BV::from_u64(0, 1))
        }
        Node::Ite(condition, a, b) => is_set(of(condition)).ite(of(a), of(b)),
        Node::Binary(operator, a, b) => binary(operator, of(a), of(b)),
        Node::Offset { base, delta } => of(base).bvadd(of(delta)),
        Node::ZeroExtend(value) => of(value).zero_ext(cell.width - of(value).get_size()),
        Node::SignExtend(value) => of(value).sign_ext(cell.width - of(value).get_size()),
        Node::Extract { value, low } => of(value).extract(low + cell.width - 1, low),
        Node::Concat { high, low } => of(high).concat(of(low)),
    }
}

fn binary(operator: Operator, a: &BV, b: &BV) -> BV {
    match operator {
        Operator::Add => a.bvadd(b),
        Operator::Sub => a.bvsub(b),
        Operator::Mul => a.bvmul(b),
        Operator::UDiv => a.bvudiv(b),
        Operator::SDiv => a.bvsdiv(b),
        Operator::URem => a.bvurem(b),
        Operator::SRem => a.bvsrem(b),
        Operator::Shl => a.bvshl(b),
        Operator::LShr => a.bvlshr(b),
        Operator::AShr => a.bvashr(b),
        Operator::And => a.bvand(b),
        Operator::Or => a.bvor(b),
        Operator::Xor => a.bvxor(b),
    }
}
