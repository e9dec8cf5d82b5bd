//! Putting a callee's terms in the caller's, when they are needed.

use super::{Graph, Point};
use crate::effects::Effects;
use crate::value::{Provenance, Trail, Variable, flag, through};
use catapult_solver::{Comparison, Node, Term};

impl Graph<'_> {
    /// What a term of the callee's effects means at this call.
    pub fn import(&mut self, site: u32, term: Term) -> Term {
        if term <= Term::TRUE {
            return term;
        }
        let effects = self.sites[site as usize].effects.clone();
        self.import_from(site as usize, &effects, term)
    }

    fn import_from(&mut self, site: usize, effects: &Effects, term: Term) -> Term {
        if let Some(&Some(known)) = self.sites[site].imported.get(term.0 as usize) {
            return known;
        }
        let width = effects.values.terms.width(term);
        let imported = match effects.values.terms.node(term) {
            Node::Var(_) => self.import_variable(site, effects, effects.values.variable(term).expect("a variable")),
            Node::Mark { value, .. } => {
                let value = self.import_from(site, effects, value);
                let trail = self.trail_from(site, effects, term);
                self.values.mark(value, trail)
            }
            // Only the arm that is taken needs to be read from memory.
            Node::Ite(condition, then, otherwise) => {
                let condition = self.import_from(site, effects, condition);
                match self.guards.decide(&mut self.values.terms, self.sites[site].guard, condition) {
                    Some(holds) => self.import_from(site, effects, if holds { then } else { otherwise }),
                    None => {
                        let [then, otherwise] = [then, otherwise].map(|arm| self.import_from(site, effects, arm));
                        self.values.terms.ite(condition, then, otherwise)
                    }
                }
            }
            Node::Compare(Comparison::Eq, left, right) => {
                let [left, right] = [left, right].map(|side| self.import_from(site, effects, side));
                self.values.equal(left, right)
            }
            Node::Compare(Comparison::Ult, left, right) => {
                let [left, right] = [left, right].map(|side| self.import_from(site, effects, side));
                self.values.below(left, right)
            }
            node => {
                let node = node.map(|operand| self.import_from(site, effects, operand));
                self.values.terms.build(node, width)
            }
        };
        let memo = &mut self.sites[site].imported;
        if memo.len() <= term.0 as usize {
            memo.resize(term.0 as usize + 1, None);
        }
        memo[term.0 as usize] = Some(imported);
        imported
    }

    fn trail_from(&self, site: usize, effects: &Effects, term: Term) -> Trail {
        match effects.values.trail(term) {
            [] => Trail::new(),
            trail => through(self.frame(self.sites[site].inst), trail),
        }
    }

    fn import_variable(&mut self, site: usize, effects: &Effects, variable: &Variable) -> Term {
        let (width, flags) = (effects.values.terms.width(variable.term), effects.values.terms.flags(variable.term));
        let known = match variable.provenance {
            Provenance::Param(index) => {
                let argument = self.sites[site].arguments.get(index as usize).copied();
                argument.map(|argument| self.values.terms.resize(argument, width, false))
            }
            Provenance::Input { base, offset } => {
                let base = self.import_from(site, effects, base);
                let at = Point { guard: self.sites[site].guard, state: self.sites[site].before.clone() };
                Some(self.load(&at, base, offset, width / 8))
            }
            Provenance::Global(key) => {
                let address =
                    self.context.program.find(key).map(|entity| self.memory.address(&mut self.values, entity));
                address.map(|address| self.values.terms.resize(address, width, false))
            }
            Provenance::HandlerReturns => Some(self.values.presumed(1, variable.provenance, flags, Some(Term::FALSE))),
            provenance => Some(match self.sites[site].signature {
                Some(signature) if variable.trail.is_empty() => {
                    let path = self.memory.extend_path(signature, i64::from(variable.term.0));
                    self.memory.renew(&mut self.values, path, width, provenance, flags)
                }
                _ => {
                    let trail = self.trail_from(site, effects, variable.term);
                    let dropped = flag::PRESUMED | if variable.is_infallible { flag::RESOURCE } else { 0 };
                    self.values.fresh(width, provenance, flags & !dropped, trail)
                }
            }),
        };
        known.unwrap_or_else(|| self.values.hidden(width))
    }
}
