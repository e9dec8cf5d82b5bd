//! Whether somebody who decides only some variables can force a condition, whatever the others are.
//!
//! The judge asks it of a function's own tests, and the search of the function's callers.

use catapult_solver::{Node, Term, Terms};

const KNOWN: u8 = 1;
/// Nobody can make sure that the condition holds, or that it fails.
const NEVER_TRUE: u8 = 2;
const NEVER_FALSE: u8 = 4;
/// Some part of it is out of control.
const IN_PART: u8 = 8;
const UNCONTROLLED: u8 = NEVER_TRUE | NEVER_FALSE | IN_PART;

/// Says of a term whether it is under control as a whole. `None` leaves that to its operands.
pub trait Decider: Fn(Term) -> Option<bool> {}

impl<F: Fn(Term) -> Option<bool>> Decider for F {}

/// Remembers its answers, so it serves one decider.
#[derive(Default)]
pub struct Control {
    by_term: Vec<u8>,
}

impl Control {
    /// Whether the condition may fail whatever is decided.
    pub fn cannot_force(&mut self, terms: &Terms, condition: Term, decider: &impl Decider) -> bool {
        self.of(terms, condition, decider) & NEVER_TRUE != 0
    }

    /// Whether the decisions can settle every part of the term.
    pub fn is_complete(&mut self, terms: &Terms, term: Term, decider: &impl Decider) -> bool {
        self.of(terms, term, decider) & IN_PART == 0
    }

    fn of(&mut self, terms: &Terms, term: Term, decider: &impl Decider) -> u8 {
        match self.by_term.get(term.0 as usize) {
            None => self.by_term.resize(terms.len() * 9 / 8 + 1, 0),
            Some(0) => {}
            Some(&known) => return known,
        }
        let mut of = |operand| self.of(terms, operand, decider);
        let found = match (decider(term), terms.node(term)) {
            (Some(true), _) | (_, Node::Const(_)) => 0,
            (Some(false), _) => UNCONTROLLED,
            (None, Node::Not(inner)) => {
                let inner = of(inner);
                (inner & NEVER_TRUE) << 1 | (inner & NEVER_FALSE) >> 1 | inner & IN_PART
            }
            (None, node @ (Node::And(left, right) | Node::Or(left, right))) => {
                let [left, right] = [left, right].map(of);
                let needs_both = if matches!(node, Node::And(..)) { NEVER_TRUE } else { NEVER_FALSE };
                (left | right) & (needs_both | IN_PART) | left & right
            }
            // A choice may be settled by the arm that it takes.
            (None, Node::Ite(_, then, otherwise)) => of(then) & of(otherwise),
            (None, node) => node.fold(0, |any, operand| any | of(operand)),
        };
        self.by_term[term.0 as usize] = KNOWN | found;
        KNOWN | found
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use catapult_solver::VarKind;

    #[test]
    fn one_decided_side_forces_a_disjunction_but_no_conjunction() {
        let terms = &mut Terms::default();
        let [decided, unknown] = [(); 2].map(|()| terms.var(1, VarKind::Plain, 0));
        let (either, both) = (terms.or(decided, unknown), terms.and(decided, unknown));
        let [neither, not_both] = [either, both].map(|condition| terms.not(condition));
        let (mut control, decider) = (Control::default(), |term| (term == unknown).then_some(false));
        let forcible = [either, both, neither, not_both].map(|each| !control.cannot_force(terms, each, &decider));
        assert_eq!(forcible, [true, false, false, true]);
        assert!(control.is_complete(terms, decided, &decider) && !control.is_complete(terms, either, &decider));
    }
}
