//! Turns a query into a circuit for a SAT solver.

use batsat::{Lit, SolverInterface, lbool};

use super::circuit::{Bits, Circuit, ConflictsLeft};
use super::query::{Answer, Cell, Query};
use crate::model::own_address;
use crate::{Comparison, Node, Operator, Term, VarKind};

const MAX_GATES: usize = 60_000;
/// A conflict costs more in a larger circuit, so gates times conflicts is held to this, within bounds.
const WORK: usize = 20_000_000;
const CONFLICTS: (usize, usize) = (500, 5_000);

pub fn solve(query: &Query) -> Answer {
    let mut circuit = Circuit::new();
    let mut values: Vec<Bits> = Vec::with_capacity(query.cells.len());
    for cell in &query.cells {
        values.push(encode(&mut circuit, cell, &values));
        if circuit.gate_count() > MAX_GATES {
            return Answer::Unknown;
        }
    }
    let truth = |place: Term| values[place.0 as usize][0];
    for &axiom in &query.axioms {
        circuit.require(&[truth(axiom)]);
    }
    let assumptions: Vec<Lit> = query.conjuncts.iter().map(|conjunct| truth(conjunct.1)).collect();
    let conflicts = (WORK / circuit.gate_count().max(1)).clamp(CONFLICTS.0, CONFLICTS.1);
    let solver = &mut circuit.solver;
    *solver.cb_mut() = ConflictsLeft(conflicts as u32);
    let result = solver.solve_limited(&assumptions);
    if result == lbool::TRUE {
        let number = |bits: &Bits| {
            bits.iter().rev().fold(0, |high, &bit| high << 1 | u64::from(solver.value_lit(bit) == lbool::TRUE))
        };
        Answer::Sat(query.variables().map(|place| (place, number(&values[place.0 as usize]))).collect())
    } else if result == lbool::FALSE {
        let blamed = query.conjuncts.iter().filter(|conjunct| solver.unsat_core_contains_var(truth(conjunct.1).var()));
        Answer::Unsat(blamed.map(|conjunct| conjunct.0).collect())
    } else {
        Answer::Unknown
    }
}

fn encode(circuit: &mut Circuit, cell: &Cell, values: &[Bits]) -> Bits {
    let bits = |place: Term| values[place.0 as usize].as_slice();
    let width = cell.width as usize;
    let padded = |value: &[Lit], fill| value.iter().copied().chain(std::iter::repeat(fill)).take(width).collect();
    match cell.node {
        Node::Const(value) => (0..width).map(|bit| circuit.constant(value >> bit & 1 == 1)).collect(),
        Node::Var(var) => {
            let is_object = cell.origin.is_some_and(|(_, kind)| kind != VarKind::Incoming);
            let preferred = if is_object { own_address(var, cell.width) } else { 0 };
            (0..width).map(|bit| circuit.input(preferred >> bit & 1 == 1)).collect()
        }
        Node::Mark { value, .. } => bits(value).to_vec(),
        Node::Not(a) => vec![!bits(a)[0]],
        Node::And(a, b) => binary(circuit, Operator::And, bits(a), bits(b)),
        Node::Or(a, b) => binary(circuit, Operator::Or, bits(a), bits(b)),
        Node::Compare(Comparison::Eq, a, b) => vec![circuit.equal(bits(a), bits(b))],
        Node::Compare(Comparison::Ult, a, b) => vec![circuit.less(bits(a), bits(b))],
        Node::Compare(Comparison::Slt, a, b) => {
            let biased = |value: &[Lit]| [&value[..value.len() - 1], &[!sign(value)]].concat();
            vec![circuit.less(&biased(bits(a)), &biased(bits(b)))]
        }
        Node::Ite(condition, a, b) => circuit.choose_bits(bits(condition)[0], bits(a), bits(b)),
        Node::Binary(operator, a, b) => binary(circuit, operator, bits(a), bits(b)),
        Node::Offset { base, delta } => circuit.add(bits(base), bits(delta)),
        Node::ZeroExtend(value) => padded(bits(value), circuit.constant(false)),
        Node::SignExtend(value) => padded(bits(value), sign(bits(value))),
        Node::Extract { value, low } => bits(value)[low as usize..][..width].to_vec(),
        Node::Concat { high, low } => [bits(low), bits(high)].concat(),
    }
}

fn sign(value: &[Lit]) -> Lit {
    value[value.len() - 1]
}

fn binary(circuit: &mut Circuit, operator: Operator, a: &[Lit], b: &[Lit]) -> Bits {
    let zero = circuit.constant(false);
    let reversed = |value: &[Lit]| value.iter().rev().copied().collect::<Bits>();
    match operator {
        Operator::Add => circuit.add(a, b),
        Operator::Sub => circuit.subtract(a, b).0,
        Operator::Mul => circuit.multiply(a, b),
        Operator::UDiv => circuit.divide(a, b).0,
        Operator::URem => circuit.divide(a, b).1,
        Operator::SDiv | Operator::SRem => {
            let [dividend, divisor] = [a, b].map(|value| circuit.negate_if(sign(value), value));
            let (quotient, remainder) = circuit.divide(&dividend, &divisor);
            if operator == Operator::SRem {
                return circuit.negate_if(sign(a), &remainder);
            }
            let is_negative = circuit.xor(sign(a), sign(b));
            circuit.negate_if(is_negative, &quotient)
        }
        Operator::Shl => reversed(&circuit.shift_down(&reversed(a), b, zero)),
        Operator::LShr => circuit.shift_down(a, b, zero),
        Operator::AShr => circuit.shift_down(a, b, sign(a)),
        Operator::And => circuit.bitwise(a, b, Circuit::and),
        Operator::Or => circuit.bitwise(a, b, Circuit::or),
        Operator::Xor => circuit.bitwise(a, b, Circuit::xor),
    }
}
