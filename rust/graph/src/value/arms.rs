//! A value as a flat list of what it may be, in place of a tree of choices.

use catapult_solver::{Node, Term, Terms};
use std::collections::BTreeMap;

/// A value with more choices than this is not taken apart.
const MOST_CHOICES: usize = 400;

/// `base + offset`, where `base` is no choice.
#[derive(Clone, Copy)]
pub(crate) struct Arm {
    pub base: Term,
    pub offset: i64,
    /// When the value is this.
    pub when: Term,
}

/// The oldest first. Their conditions exclude each other and cover every case.
pub(crate) fn arms(terms: &mut Terms, value: Term) -> Option<Vec<Arm>> {
    let (mut pending, mut found) = (BTreeMap::from([((value, 0i64), Term::TRUE)]), Vec::new());
    for _ in 0..MOST_CHOICES {
        let Some(((base, offset), when)) = pending.pop_last() else {
            found.reverse();
            return Some(found);
        };
        let mut add = |terms: &mut Terms, key, when| {
            if when != Term::FALSE {
                let known = pending.entry(key).or_insert(Term::FALSE);
                *known = terms.or(*known, when);
            }
        };
        match terms.node(base) {
            Node::Ite(condition, then, otherwise) => {
                for (arm, literal) in [(then, condition), (otherwise, terms.not(condition))] {
                    let when = terms.and(when, literal);
                    add(terms, (arm, offset), when);
                }
            }
            Node::Offset { base, delta } if terms.as_const(delta).is_some() => {
                add(terms, (base, offset.wrapping_add(terms.as_signed(delta)?)), when);
            }
            _ => found.push(Arm { base, offset, when }),
        }
    }
    None
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::value::Values;

    #[test]
    fn a_value_in_two_branches_is_one_arm() {
        let mut values = Values::default();
        let [first, second, block, other] = [1, 1, 64, 64].map(|width| values.hidden(width));
        let terms = &mut values.terms;
        let (inner, header) = (terms.ite(second, other, block), terms.constant(64, 16));
        let choice = terms.ite(first, block, inner);
        let moved = terms.offset(choice, header);
        let found = arms(terms, moved).unwrap();
        assert_eq!(found.iter().map(|arm| (arm.base, arm.offset)).collect::<Vec<_>>(), [(block, 16), (other, 16)]);
        let not_first = terms.not(first);
        assert_eq!(found[1].when, terms.and(not_first, second));
    }
}
