//! What a condition that is too large for the summary needs of the arguments. A function that takes a mode often
//! allocates in some modes only, and a caller that passes another must not think that it gets a block:
//!
//! ```c
//! expand(state, EXPAND_RESET);   // returns nothing in this mode
//! ```

use crate::value::{Provenance, Values};
use catapult_solver::{Comparison, Node, Term, Terms};
use std::collections::{BTreeMap, BTreeSet};

/// How many connectives of a condition, and how many tests of arguments in it, are looked at.
const MOST_PARTS: usize = 1000;
const MOST_TESTS: usize = 24;
const LARGEST_TEST: u32 = 8;

fn is_connective(terms: &Terms, term: Term) -> bool {
    terms.width(term) == 1 && matches!(terms.node(term), Node::Not(_) | Node::And(..) | Node::Or(..) | Node::Ite(..))
}

fn is_of_arguments(values: &Values, term: Term) -> bool {
    match values.provenance(term) {
        Some(provenance) => matches!(provenance, Provenance::Param(_)),
        None => values.terms.node(term).operands().all(|operand| is_of_arguments(values, operand)),
    }
}

/// Tests that compare one value with different constants have that value as their subject. At most one holds.
fn subject(terms: &Terms, test: Term) -> Term {
    match terms.node(test) {
        Node::Compare(Comparison::Eq, value, constant) if matches!(terms.node(constant), Node::Const(_)) => value,
        _ => test,
    }
}

/// Whether the last of the `connectives`, which come after their operands, is false once the `known` tests are settled.
fn is_refuted(terms: &Terms, connectives: &BTreeSet<Term>, mut known: BTreeMap<Term, bool>) -> bool {
    for &term in connectives {
        let of = |operand| known.get(&operand).copied();
        let value = match terms.node(term) {
            Node::Not(inner) => of(inner).map(|holds| !holds),
            Node::Ite(condition, then, otherwise) => match of(condition) {
                Some(holds) => of(if holds { then } else { otherwise }),
                None => of(then).filter(|_| of(then) == of(otherwise)),
            },
            node @ (Node::And(left, right) | Node::Or(left, right)) => {
                let decisive = Some(matches!(node, Node::Or(..)));
                if of(left) == decisive || of(right) == decisive { decisive } else { of(left).and(of(right)) }
            }
            _ => None,
        };
        known.extend(value.map(|value| (term, value)));
    }
    connectives.last().is_some_and(|whole| known.get(whole) == Some(&false))
}

/// A condition on the arguments alone that `condition` implies.
pub(super) fn needed_of_arguments(values: &mut Values, condition: Term) -> Term {
    let (mut pending, mut connectives, mut tests) = (vec![condition], BTreeSet::new(), BTreeSet::new());
    while let Some(term) = pending.pop() {
        if !is_connective(&values.terms, term) {
            let is_test = term > Term::TRUE && values.terms.size(term) <= LARGEST_TEST && is_of_arguments(values, term);
            tests.extend(is_test.then_some(term));
        } else if connectives.len() < MOST_PARTS && connectives.insert(term) {
            pending.extend(values.terms.node(term).operands());
        }
    }
    let terms = &mut values.terms;
    let mut by_subject = BTreeMap::<Term, Vec<Term>>::new();
    tests.into_iter().take(MOST_TESTS).for_each(|test| by_subject.entry(subject(terms, test)).or_default().push(test));
    let mut needed = Term::TRUE;
    for rivals in by_subject.into_values() {
        let refutes = |winner: Option<Term>| {
            is_refuted(terms, &connectives, rivals.iter().map(|&test| (test, Some(test) == winner)).collect())
        };
        // Either the values that are allowed can be listed, or those that are not.
        let needs_one = refutes(None);
        let listed: Vec<Term> = rivals.iter().copied().filter(|&test| refutes(Some(test)) != needs_one).collect();
        let any = terms.any(listed);
        let clause = if needs_one { any } else { terms.not(any) };
        needed = terms.and(needed, clause);
    }
    needed
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::value::{Trail, flag};

    /// `mode == 1`, `mode == 2` and `mode == 3`, and two conditions that callers know nothing of.
    fn atoms(values: &mut Values) -> ([Term; 3], [Term; 2]) {
        let mode = values.fresh(32, Provenance::Param(0), flag::PARAM, Trail::new());
        let modes = [1, 2, 3].map(|number| {
            let number = values.terms.constant(32, number);
            values.terms.eq(mode, number)
        });
        (modes, [values.hidden(1), values.hidden(1)])
    }

    #[test]
    fn lists_the_modes_that_allow_it() {
        let values = &mut Values::default();
        let ([one, two, _], [first, second]) = atoms(values);
        let [left, right] = [values.terms.and(one, first), values.terms.and(two, second)];
        let condition = values.terms.or(left, right);
        assert_eq!(needed_of_arguments(values, condition), values.terms.or(one, two));
    }

    #[test]
    fn lists_the_modes_that_rule_it_out() {
        let values = &mut Values::default();
        let ([one, _, three], [first, second]) = atoms(values);
        let not_three = values.terms.not(three);
        let [left, right] = [values.terms.and(one, first), values.terms.and(not_three, second)];
        let condition = values.terms.or(left, right);
        assert_eq!(needed_of_arguments(values, condition), not_three);
    }

    #[test]
    fn needs_nothing_where_an_unknown_is_enough() {
        let values = &mut Values::default();
        let ([one, ..], [first, _]) = atoms(values);
        let condition = values.terms.or(one, first);
        assert_eq!(needed_of_arguments(values, condition), Term::TRUE);
    }
}
