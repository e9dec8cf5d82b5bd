//! Saying a function's conditions in the words of a model, which knows only the arguments and the result.
//!
//! `if (!(p = malloc(n))) return -1; *out = p; return 0;` stores under a condition on `malloc`. The calls are split
//! into cases by the sign of the result and by tests of the arguments, and the solver says in which cases the
//! condition holds: here, `result == 0`.

use crate::value::{Provenance, Values};
use catapult_solver::{Comparison, Node, Operator, Solver, Term, Verdict};
use catapult_spec::{Condition, Expr, Relation};

/// How many tests of the arguments split the cases of one condition.
const MOST_TESTS: usize = 3;
/// A larger term is not printed.
const LARGEST_TERM: u32 = 12;

/// Sets of the signs of the result, as bits.
const NEGATIVE: u8 = 1;
const ZERO: u8 = 2;
const POSITIVE: u8 = 4;
const ANY_SIGN: u8 = 7;

/// A set of cases: some signs, and the outcomes of the tests in `mask`.
#[derive(Clone, Copy)]
struct Cube {
    signs: u8,
    mask: u8,
    outcomes: u8,
}

impl Cube {
    fn covers(self, case: &Cube) -> bool {
        self.signs & case.signs != 0 && (self.outcomes ^ case.outcomes) & self.mask == 0
    }
}

/// Which way a condition that the cases cannot express exactly is rounded.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Rounding {
    /// The cases in which it always holds.
    Surely,
    /// Those in which it can.
    Possibly,
}

pub(super) struct Cases {
    pub values: Values,
    solver: Solver,
    returns: Term,
    result: Option<Term>,
    is_pointer: bool,
    /// How many parameters come before those that models count.
    hidden: u32,
}

impl Cases {
    pub fn new(values: Values, returns: Term, result: Option<Term>, is_pointer: bool, hidden: u32) -> Self {
        Cases { values, solver: Solver::default(), returns, result, is_pointer, hidden }
    }

    /// What the solver cannot decide counts as possible.
    pub fn is_possible(&mut self, conditions: &[Term]) -> bool {
        let mut conjuncts = Vec::new();
        conditions.iter().for_each(|&condition| self.values.terms.conjuncts(condition, &mut conjuncts));
        !conditions.contains(&Term::FALSE)
            && !matches!(self.solver.check(&self.values.terms, &conjuncts), Verdict::Unsat)
    }

    pub fn can_return_with(&mut self, condition: Term) -> bool {
        self.is_possible(&[self.returns, condition])
    }

    /// When `condition` holds of a call that returns. `None` is never.
    pub fn on_return(&mut self, condition: Term, rounding: Rounding) -> Option<Condition> {
        let signs = self.signs();
        self.describe(condition, rounding, self.returns, &signs)
    }

    /// The same by the arguments alone, among the calls of which `given` holds.
    pub fn by_arguments(&mut self, condition: Term, rounding: Rounding, given: Term) -> Option<Condition> {
        self.describe(condition, rounding, given, &[(ANY_SIGN, Term::TRUE)])
    }

    /// What holds of the result's sign, unless that is nothing.
    pub fn range(&mut self) -> Option<Condition> {
        let signs = self.signs().into_iter().filter(|&(_, holds)| self.can_return_with(holds));
        signs.map(|(sign, _)| sign).reduce(|all, sign| all | sign).and_then(sign_test)
    }

    fn signs(&mut self) -> Vec<(u8, Term)> {
        let Some(result) = self.result else { return vec![(ANY_SIGN, Term::TRUE)] };
        let is_zero = self.values.is_null(result);
        let terms = &mut self.values.terms;
        let is_not_zero = terms.not(is_zero);
        if self.is_pointer || terms.width(result) == 1 {
            return vec![(ZERO, is_zero), (NEGATIVE | POSITIVE, is_not_zero)];
        }
        let zero = terms.constant(terms.width(result), 0);
        vec![(NEGATIVE, terms.slt(result, zero)), (ZERO, is_zero), (POSITIVE, terms.slt(zero, result))]
    }

    fn describe(
        &mut self,
        condition: Term,
        rounding: Rounding,
        given: Term,
        signs: &[(u8, Term)],
    ) -> Option<Condition> {
        if condition == Term::FALSE || condition == Term::TRUE {
            return (condition == Term::TRUE).then_some(Condition::True);
        }
        let (tests, negation) = (self.tests_in(condition), self.values.terms.not(condition));
        let (mut wanted, mut unwanted) = (Vec::new(), Vec::new());
        for (&(signs, has_sign), outcomes) in
            signs.iter().flat_map(|sign| (0..1u8 << tests.len()).map(move |bits| (sign, bits)))
        {
            let mut case = vec![given, has_sign];
            for (bit, &(test, _)) in tests.iter().enumerate() {
                case.push(if outcomes >> bit & 1 == 1 { test } else { self.values.terms.not(test) });
            }
            let [holds, fails] = [condition, negation].map(|side| self.is_possible(&[&case[..], &[side]].concat()));
            let cube = Cube { signs, mask: (1 << tests.len()) - 1, outcomes };
            if holds && (rounding == Rounding::Possibly || !fails) {
                wanted.push(cube);
            } else if fails {
                unwanted.push(cube);
            }
        }
        let alternatives = cover(&wanted, &unwanted).into_iter().map(|cube| {
            let outcomes = tests.iter().enumerate().filter(|(bit, _)| cube.mask >> bit & 1 == 1);
            let outcomes = outcomes
                .map(|(bit, (_, test))| if cube.outcomes >> bit & 1 == 1 { test.clone() } else { negated(test) });
            sign_test(cube.signs).into_iter().chain(outcomes).fold(Condition::True, both)
        });
        alternatives.reduce(|all, next| Condition::Or(Box::new(all), Box::new(next)))
    }

    /// The first tests under `condition` that speak of the arguments alone.
    fn tests_in(&self, condition: Term) -> Vec<(Term, Condition)> {
        let (mut pending, mut seen) = (vec![condition], rustc_hash::FxHashSet::default());
        let mut tests = Vec::new();
        while let Some(term) = pending.pop().filter(|_| tests.len() < MOST_TESTS) {
            if seen.insert(term) {
                match self.test(term) {
                    Some(test) => tests.push((term, test)),
                    None => pending.extend(self.values.terms.node(term).operands()),
                }
            }
        }
        tests
    }

    fn test(&self, term: Term) -> Option<Condition> {
        let compare = |relation, left: &Expr, right: &Expr| Condition::Compare(relation, left.clone(), right.clone());
        let (terms, zero) = (&self.values.terms, Expr::Number(0));
        let Node::Compare(comparison, left, right) = terms.node(term) else {
            let flag = self.expression(term).filter(|_| terms.width(term) == 1 && term > Term::TRUE)?;
            return Some(compare(Relation::Ne, &flag, &zero));
        };
        let (left, right) = (self.expression(left)?, self.expression(right)?);
        Some(match (comparison, &left, &right) {
            (Comparison::Eq, Expr::Number(_), _) => compare(Relation::Eq, &right, &left),
            (Comparison::Eq, ..) => compare(Relation::Eq, &left, &right),
            (Comparison::Slt, Expr::Number(_), _) => compare(Relation::Gt, &right, &left),
            (Comparison::Slt, ..) => compare(Relation::Lt, &left, &right),
            // Models compare with signs, and a negative number is a large unsigned one.
            (Comparison::Ult, _, Expr::Number(0..)) => {
                both(compare(Relation::Ge, &left, &zero), compare(Relation::Lt, &left, &right))
            }
            (Comparison::Ult, Expr::Number(0..), _) => Condition::Or(
                Box::new(compare(Relation::Lt, &right, &zero)),
                Box::new(compare(Relation::Gt, &right, &left)),
            ),
            (Comparison::Ult, ..) => return None,
        })
    }

    /// The term in a model's words, if it is made of arguments and numbers.
    pub fn expression(&self, term: Term) -> Option<Expr> {
        let terms = &self.values.terms;
        if terms.size(term) > LARGEST_TERM {
            return None;
        }
        let pair = |left, right| Some((Box::new(self.expression(left)?), Box::new(self.expression(right)?)));
        match terms.node(terms.unmarked(term)) {
            Node::Const(number) if terms.width(term) == 1 => Some(Expr::Number(number.cast_signed())),
            Node::Const(_) => terms.as_signed(term).map(Expr::Number),
            Node::SignExtend(inner) if terms.width(inner) > 1 => self.expression(inner),
            Node::Binary(Operator::And, left, right) => {
                pair(left, right).map(|(left, right)| Expr::BitAnd(left, right))
            }
            _ => match self.values.provenance(term)? {
                Provenance::Param(index) => index.checked_sub(self.hidden).map(Expr::Argument),
                _ => None,
            },
        }
    }
}

/// A few sets that hold all the wanted cases and no unwanted one. Cases that cannot occur may go either way.
fn cover(wanted: &[Cube], unwanted: &[Cube]) -> Vec<Cube> {
    let is_allowed = |cube: &Cube| !unwanted.iter().any(|case| cube.covers(case));
    let mut cubes: Vec<Cube> = Vec::new();
    for case in wanted {
        if cubes.iter().any(|cube| cube.covers(case)) {
            continue;
        }
        let mut cube = *case;
        for bit in 0..MOST_TESTS {
            cube = Some(Cube { mask: cube.mask & !(1 << bit), ..cube }).filter(is_allowed).unwrap_or(cube);
        }
        let others = wanted.iter().map(|other| other.signs);
        let nonzero = (cube.signs != ZERO).then_some(NEGATIVE | POSITIVE);
        for more in [ANY_SIGN].into_iter().chain(nonzero).chain(others) {
            cube = Some(Cube { signs: cube.signs | more, ..cube }).filter(is_allowed).unwrap_or(cube);
        }
        cubes.push(cube);
    }
    cubes
}

fn sign_test(signs: u8) -> Option<Condition> {
    let relation = match (signs & NEGATIVE != 0, signs & ZERO != 0, signs & POSITIVE != 0) {
        (true, false, false) => Relation::Lt,
        (false, true, false) => Relation::Eq,
        (false, false, true) => Relation::Gt,
        (true, true, false) => Relation::Le,
        (true, false, true) => Relation::Ne,
        (false, true, true) => Relation::Ge,
        _ => return None,
    };
    Some(Condition::Compare(relation, Expr::Result, Expr::Number(0)))
}

pub(super) fn both(first: Condition, second: Condition) -> Condition {
    match (first, second) {
        (Condition::True, only) | (only, Condition::True) => only,
        (first, second) if first == second => first,
        (first, second) => Condition::And(Box::new(first), Box::new(second)),
    }
}

fn negated(condition: &Condition) -> Condition {
    let Condition::Compare(relation, left, right) = condition else {
        return Condition::Not(Box::new(condition.clone()));
    };
    let opposite = match relation {
        Relation::Eq => Relation::Ne,
        Relation::Ne => Relation::Eq,
        Relation::Lt => Relation::Ge,
        Relation::Le => Relation::Gt,
        Relation::Gt => Relation::Le,
        Relation::Ge => Relation::Lt,
    };
    Condition::Compare(opposite, left.clone(), right.clone())
}
