//! Lower bounds on indices. In a loop's later rounds `a[i]` lies past the elements of the first rounds, so those
//! stay known.

use super::Graph;
use catapult_solver::{Node, Operator, Term};

/// A larger offset is not worked out.
const LARGEST_INDEX: u32 = 24;

impl Graph<'_> {
    /// The least that `index` can be, if it is made of counters that have gone up from known values.
    pub(crate) fn floor(&self, index: Term) -> Option<i64> {
        let terms = &self.values.terms;
        match terms.node(index) {
            _ if self.floors.is_empty() || terms.size(index) > LARGEST_INDEX => None,
            Node::Var(_) => self.floors.get(&index).copied(),
            Node::Const(_) => terms.as_signed(index),
            Node::SignExtend(inner) | Node::ZeroExtend(inner) => self.floor(inner),
            Node::Binary(Operator::Add, left, right) => self.floor(left)?.checked_add(self.floor(right)?),
            Node::Binary(Operator::Mul, left, right) => {
                self.floor(left)?.checked_mul(terms.as_signed(right).filter(|&factor| factor > 0)?)
            }
            Node::Binary(Operator::Shl, left, right) => {
                self.floor(left)?.checked_mul(1 << terms.as_const(right).filter(|&bits| bits < 32)?)
            }
            _ => None,
        }
        .filter(|floor| floor.unsigned_abs() < 1 << 32)
    }
}
