//! Guesses on top of propagation: first just the conditions that the conjuncts need, then a small value for each variable.
//!
//! A contradiction jumps back to the last guess that it rests on. Nothing is learned, so the budget is small.

use super::domain::{Domain, Reading};
use super::propagate::{Consistent, Propagator, Reason};
use super::query::Answer;
use crate::model::own_address;
use crate::word::signed;
use crate::{Node, Operator, Term, VarKind};

const MAX_CONFLICTS: u32 = 200;
/// Values tried in a row for one node, unless it has only `FEW_VALUES` left. The last is an extreme, to make sums wrap.
const ATTEMPTS: usize = 3;
const FEW_VALUES: i128 = 32;
/// Revisions allowed: so many, and so many more for each node.
const STEPS: (usize, usize) = (4_000, 100);

struct Decision {
    place: Term,
    /// With the choices already tried, these cover every value.
    untried: [Option<Domain>; 2],
    /// Why the choices already tried failed.
    failures: Reason,
    checkpoint: usize,
    progress: Progress,
}

/// How far the search has come through the nodes that matter.
#[derive(Clone, Copy, Default)]
struct Progress {
    needed: usize,
    justified: usize,
    /// Counts through the needed nodes once for each `Turn`.
    valued: usize,
}

/// Objects get their addresses first, and masked parts their bits before the variables that they are parts of.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Turn {
    Objects,
    Parts,
    Variables,
}

struct Search<'q> {
    propagator: Propagator<'q>,
    /// The nodes on which the truth of the conjuncts depends, given the guesses so far.
    needed: Vec<Term>,
    is_needed: Vec<bool>,
    progress: Progress,
    decisions: Vec<Decision>,
    /// Since relations were last checked.
    has_new_guess: bool,
    /// Some values were passed over, so running out of guesses proves nothing.
    has_skipped: bool,
}

pub fn solve(propagator: Propagator) -> Answer {
    let query = propagator.query;
    let is_needed = vec![false; query.cells.len()];
    let mut search = Search {
        propagator,
        needed: Vec::new(),
        is_needed,
        progress: Progress::default(),
        decisions: Vec::new(),
        has_new_guess: false,
        has_skipped: false,
    };
    query.conjuncts.iter().for_each(|conjunct| search.need(conjunct.1));
    let mut conflicts = 0;
    let mut state = Ok(());
    while conflicts < MAX_CONFLICTS && search.propagator.steps < STEPS.0 + STEPS.1 * query.cells.len() {
        state = match state {
            Ok(()) => match search.advance() {
                Some(state) => state,
                None => return search.model(),
            },
            Err(why) => {
                conflicts += 1;
                match search.retreat(why) {
                    Ok(state) => state,
                    Err(_) if search.has_skipped => break,
                    Err(why) => return Answer::Unsat(why.core(query)),
                }
            }
        };
    }
    Answer::Unknown
}

impl Search<'_> {
    fn need(&mut self, place: Term) {
        if !std::mem::replace(&mut self.is_needed[place.0 as usize], true) {
            self.needed.push(place);
        }
    }

    /// Makes the next guess, if one is left to make.
    fn advance(&mut self) -> Option<Consistent> {
        while let Some(&place) = self.needed.get(self.progress.justified) {
            if let Some((condition, holds)) = self.justify(place) {
                let [first, second] = [holds, !holds].map(|truth| Domain::exactly(truth.into(), 1));
                return Some(self.decide(condition, first, [Some(second), None]));
            }
            self.progress.justified += 1;
        }
        let count = self.needed.len();
        while let Some(&turn) = [Turn::Objects, Turn::Parts, Turn::Variables].get(self.progress.valued / count.max(1)) {
            let position = self.progress.valued % count.max(1);
            let place = *self.needed.get(position)?;
            // Conditions and the addresses of objects are the guesses that can bring relations into conflict.
            if position == 0
                && turn != Turn::Variables
                && std::mem::take(&mut self.has_new_guess)
                && let Err(why) = self.propagator.check_relations()
            {
                return Some(Err(why));
            }
            if let Some(value) = self.value_to_try(place, turn) {
                return Some(self.try_value(place, value));
            }
            self.progress.valued += 1;
        }
        None
    }

    /// Marks the operands that give the node its value as needed, or names a condition to guess first.
    fn justify(&mut self, place: Term) -> Option<(Term, bool)> {
        let cell = self.propagator.query.cell(place);
        let truth = |condition| self.propagator.truth(condition);
        match cell.node {
            _ if cell.width == 1 && truth(place).is_none() => return Some((place, false)),
            node @ (Node::And(a, b) | Node::Or(a, b)) if truth(place) == Some(matches!(node, Node::Or(..))) => {
                let decisive = truth(place);
                match [a, b].into_iter().find(|&side| truth(side) == decisive) {
                    Some(side) => self.need(side),
                    None => return Some((if truth(a).is_none() { a } else { b }, decisive == Some(true))),
                }
            }
            Node::Ite(condition, then, otherwise) => match truth(condition) {
                Some(holds) => {
                    [condition, if holds { then } else { otherwise }].into_iter().for_each(|it| self.need(it))
                }
                None => return Some((condition, true)),
            },
            node => node.operands().for_each(|operand| self.need(operand)),
        }
        None
    }

    fn value_to_try(&self, place: Term, turn: Turn) -> Option<u64> {
        let (cell, domain) = (self.propagator.query.cell(place), self.propagator.domain(place));
        if domain.value().is_some() {
            return None;
        }
        match (turn, cell.node, cell.origin) {
            (Turn::Objects, Node::Var(var), Some((_, kind))) if kind != VarKind::Incoming => {
                let address = own_address(var, cell.width);
                Some(domain.meet(&Domain::exactly(address, cell.width)).map_or(domain.smallest(), |_| address))
            }
            (Turn::Parts, Node::Binary(Operator::And, ..) | Node::Extract { .. }, _) => {
                Some(domain.smallest()).filter(|&value| value != 0)
            }
            (Turn::Variables, Node::Var(_), _) => Some(domain.smallest()),
            _ => None,
        }
    }

    /// The other choices are the values above and below, where the search comes back to this node.
    fn try_value(&mut self, place: Term, preferred: u64) -> Consistent {
        let domain = self.propagator.domain(place);
        let (least, greatest) = domain.bounds(Reading::Signed);
        let attempts = self.decisions.iter().rev().take_while(|decision| decision.place == place);
        let number = match attempts.clone().count() + 1 {
            attempt if attempt < ATTEMPTS || greatest - least < FEW_VALUES => signed(preferred, domain.width).into(),
            ATTEMPTS if greatest > -least => greatest,
            ATTEMPTS => least,
            _ => {
                self.has_skipped = true;
                return Err(attempts.fold(self.propagator.reason(place), |all, attempt| all | attempt.failures));
            }
        };
        let between = |bounds| Domain::full(domain.width).within(Reading::Signed, bounds);
        let sides = [(number + 1, i128::MAX), (i128::MIN, number - 1)];
        self.decide(place, between((number, number)), sides.map(|side| Some(between(side))))
    }

    fn decide(&mut self, place: Term, first: Domain, untried: [Option<Domain>; 2]) -> Consistent {
        let progress = Progress { needed: self.needed.len(), ..self.progress };
        let (checkpoint, level) = (self.propagator.checkpoint(), self.decisions.len());
        self.decisions.push(Decision { place, untried, failures: Reason::default(), checkpoint, progress });
        self.guess(place, first, level)
    }

    fn guess(&mut self, place: Term, domain: Domain, level: usize) -> Consistent {
        self.has_new_guess = true;
        self.propagator.assume(place, domain, Reason::decision(level))
    }

    /// Takes the next choice of the last decision that the contradiction rests on. Fails if there is none.
    fn retreat(&mut self, mut why: Reason) -> Result<Consistent, Reason> {
        while let Some(mut decision) = self.decisions.pop() {
            let level = self.decisions.len();
            if !why.rests_on(level) {
                continue;
            }
            why = (why | decision.failures).beyond(level);
            let Some(choice) = decision.untried.iter_mut().find_map(Option::take) else { continue };
            self.propagator.undo_to(decision.checkpoint);
            self.progress = decision.progress;
            for place in self.needed.drain(self.progress.needed..) {
                self.is_needed[place.0 as usize] = false;
            }
            let place = decision.place;
            self.decisions.push(Decision { failures: why, ..decision });
            return Ok(self.guess(place, choice, level));
        }
        Err(why)
    }

    /// Propagation may have stopped early, so only evaluation makes the values a model.
    fn model(&self) -> Answer {
        let query = self.propagator.query;
        let needed = query.variables().filter(|place| self.is_needed[place.0 as usize]);
        let assigned: Vec<_> = needed.map(|place| (place, self.propagator.domain(place).smallest())).collect();
        if query.is_model(&assigned) { Answer::Sat(assigned) } else { Answer::Unknown }
    }
}
