//! SAT over the connectives alone. The comparisons that it picks are checked by the cheaper rungs, and each
//! contradiction among them becomes a clause.

use batsat::{Lit, SolverInterface, lbool};

use super::circuit::{Circuit, ConflictsLeft};
use super::propagate::Propagator;
use super::query::{Answer, Query};
use super::search;
use crate::{Node, Term};

const MAX_ROUNDS: usize = 24;
const MAX_CONFLICTS: u32 = 2_000;

/// `harder` gets the comparisons that those rungs cannot decide. They are far fewer than the whole query's.
pub fn solve(query: &Query, harder: &mut dyn FnMut(&Query) -> Answer) -> Answer {
    let mut circuit = Circuit::new();
    let mut truths: Vec<Lit> = Vec::with_capacity(query.cells.len());
    for cell in &query.cells {
        let truth = |place: Term| truths[place.0 as usize];
        truths.push(match cell.node {
            _ if cell.width > 1 => circuit.constant(false),
            Node::Const(value) => circuit.constant(value == 1),
            Node::Not(a) => !truth(a),
            Node::And(a, b) => circuit.and(truth(a), truth(b)),
            Node::Or(a, b) => !circuit.and(!truth(a), !truth(b)),
            _ => circuit.input(false),
        });
    }
    let truth = |place: Term| truths[place.0 as usize];
    let assumptions: Vec<Lit> = query.conjuncts.iter().map(|conjunct| truth(conjunct.1)).collect();
    *circuit.solver.cb_mut() = ConflictsLeft(MAX_CONFLICTS);
    for _ in 0..MAX_ROUNDS {
        let result = circuit.solver.solve_limited(&assumptions);
        if result == lbool::FALSE {
            let is_blamed = |conjunct: &&(Term, Term)| circuit.solver.unsat_core_contains_var(truth(conjunct.1).var());
            return Answer::Unsat(query.conjuncts.iter().filter(is_blamed).map(|conjunct| conjunct.0).collect());
        }
        if result != lbool::TRUE {
            break;
        }
        let holds = |place: Term| circuit.solver.value_lit(truth(place)) == lbool::TRUE;
        let (part, places) = query.part(&needed_atoms(query, &holds));
        let core = match Propagator::start(&part)
            .map(search::solve)
            .map(|answer| if answer == Answer::Unknown { harder(&part) } else { answer })
        {
            Ok(Answer::Sat(assigned)) => {
                return Answer::Sat(
                    assigned.into_iter().map(|(place, value)| (places[place.0 as usize], value)).collect(),
                );
            }
            Ok(Answer::Unknown) => break,
            Ok(Answer::Unsat(core)) => core,
            Err(why) => why.core(&part),
        };
        let clause: Vec<Lit> =
            core.into_iter().map(|atom| if holds(atom) { !truth(atom) } else { truth(atom) }).collect();
        circuit.require(&clause);
    }
    Answer::Unknown
}

/// The atoms whose truth makes the conjuncts hold.
fn needed_atoms(query: &Query, holds: &dyn Fn(Term) -> bool) -> Vec<(Term, bool)> {
    let mut is_needed = vec![false; query.cells.len()];
    query.conjuncts.iter().for_each(|conjunct| is_needed[conjunct.1.0 as usize] = true);
    let mut atoms = Vec::new();
    for place in (0..query.cells.len() as u32).rev().map(Term) {
        if !is_needed[place.0 as usize] {
            continue;
        }
        match query.cell(place).node {
            Node::Const(_) => {}
            node @ (Node::And(a, b) | Node::Or(a, b)) if holds(place) == matches!(node, Node::Or(..)) => {
                let decisive = if holds(a) == holds(place) { a } else { b };
                is_needed[decisive.0 as usize] = true;
            }
            node @ (Node::Not(_) | Node::And(..) | Node::Or(..)) => {
                node.operands().for_each(|operand| is_needed[operand.0 as usize] = true);
            }
            _ => atoms.push((place, holds(place))),
        }
    }
    atoms
}
