//! The conditions of specs as terms.

use super::Values;
use catapult_solver::{Operator, Term};
use catapult_spec::{Condition, Expr, Relation};

/// Gives the term of a name such as `v` or `result`. A name without one is unknown.
pub type Lookup<'a> = &'a dyn Fn(&Expr) -> Option<Term>;

pub fn condition(values: &mut Values, condition: &Condition, lookup: Lookup) -> Term {
    match condition {
        Condition::True => Term::TRUE,
        Condition::Not(inner) => {
            let inner = self::condition(values, inner, lookup);
            values.terms.not(inner)
        }
        Condition::And(left, right) | Condition::Or(left, right) => {
            let [left, right] = [left, right].map(|side| self::condition(values, side, lookup));
            if matches!(condition, Condition::And(..)) {
                values.terms.and(left, right)
            } else {
                values.terms.or(left, right)
            }
        }
        Condition::Compare(relation, left, right) => {
            let [left, right] = [left, right].map(|side| expression(values, side, lookup));
            let (atom, is_negated) = match relation {
                Relation::Eq => (values.equal(left, right), false),
                Relation::Ne => (values.equal(left, right), true),
                Relation::Lt => (values.terms.slt(left, right), false),
                Relation::Ge => (values.terms.slt(left, right), true),
                Relation::Gt => (values.terms.slt(right, left), false),
                Relation::Le => (values.terms.slt(right, left), true),
            };
            if is_negated { values.terms.not(atom) } else { atom }
        }
    }
}

/// A term of 64 bits.
pub fn expression(values: &mut Values, expr: &Expr, lookup: Lookup) -> Term {
    let (operator, left, right) = match expr {
        Expr::Number(number) => return values.terms.constant(64, *number as u64),
        Expr::Add(left, right) => (Operator::Add, left, right),
        Expr::Sub(left, right) => (Operator::Sub, left, right),
        Expr::Mul(left, right) => (Operator::Mul, left, right),
        Expr::BitAnd(left, right) => (Operator::And, left, right),
        name => {
            return match lookup(name) {
                Some(value) => values.terms.resize(value, 64, values.terms.width(value) > 1),
                None => values.hidden(64),
            };
        }
    };
    let [left, right] = [left, right].map(|side| expression(values, side, lookup));
    values.terms.binary(operator, left, right)
}
