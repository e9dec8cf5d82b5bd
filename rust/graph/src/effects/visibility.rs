//! Which conditions of a function its callers can have any say in.
//!
//! A caller sees the inputs, and the terms of the outcome and the writes. Any other unknown reaches
//! it as a new variable that none of its tests mentions.

use super::export::Exporter;
use crate::value::{Provenance, Values, flag};
use catapult_solver::{Node, Term};

const KNOWN: u8 = 1;
/// No caller can make sure that the condition holds, and that it fails.
const NEVER_TRUE: u8 = 2;
const NEVER_FALSE: u8 = 4;
const UNSEEN: u8 = NEVER_TRUE | NEVER_FALSE;

#[derive(Default)]
pub(crate) struct Visibility {
    by_term: Vec<u8>,
}

impl Visibility {
    /// Whether `condition` may fail whatever a caller passes and tests.
    pub fn is_beyond_callers(&mut self, values: &Values, exporter: &Exporter, condition: Term) -> bool {
        if condition <= Term::TRUE {
            return false;
        }
        if self.by_term.len() <= condition.0 as usize {
            self.by_term.resize(values.terms.len() * 9 / 8, 0);
        }
        self.of(values, exporter, condition) & NEVER_TRUE != 0
    }

    fn of(&mut self, values: &Values, exporter: &Exporter, term: Term) -> u8 {
        if self.by_term[term.0 as usize] != 0 {
            return self.by_term[term.0 as usize];
        }
        let mut of = |operand| self.of(values, exporter, operand);
        let found = match values.terms.node(term) {
            Node::Const(_) => 0,
            _ if exporter.is_too_large(values, term) => UNSEEN,
            Node::Var(_) => UNSEEN * u8::from(is_unknown(values, term)),
            Node::Not(inner) => {
                let inner = of(inner);
                (inner & NEVER_TRUE) << 1 | (inner & NEVER_FALSE) >> 1
            }
            Node::And(left, right) => {
                let [left, right] = [left, right].map(of);
                (left | right) & NEVER_TRUE | left & right & NEVER_FALSE
            }
            Node::Or(left, right) => {
                let [left, right] = [left, right].map(of);
                left & right & NEVER_TRUE | (left | right) & NEVER_FALSE
            }
            // A choice may be settled by the arm that it takes.
            Node::Ite(_, then, otherwise) => of(then) & of(otherwise) & UNSEEN,
            node => node.fold(0, |any, operand| any | of(operand)) & UNSEEN,
        };
        let found = KNOWN | if found != 0 && exporter.is_testable(term) { 0 } else { found };
        self.by_term[term.0 as usize] = found;
        found
    }
}

fn is_unknown(values: &Values, variable: Term) -> bool {
    match values.provenance(variable) {
        Some(Provenance::Param(_) | Provenance::Input { .. } | Provenance::Global(_) | Provenance::HandlerReturns) => {
            false
        }
        Some(Provenance::External | Provenance::Local) => true,
        _ => values.has(variable, flag::HIDDEN | flag::STATE),
    }
}
