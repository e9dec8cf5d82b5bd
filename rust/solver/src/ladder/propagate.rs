//! Narrows the domain of every node from its neighbours, up and down the query, remembering why.

use std::collections::VecDeque;

use super::domain::{Domain, Reading};
use super::query::Query;
use super::transfer;
use crate::{Comparison, Node, Term};

/// Bounds that push each other, as in `x < y ∧ y < x`, would creep for ever. A node wakes others only this often a run.
const MAX_WAKES: u8 = 12;

/// The conjuncts and decisions that a fact rests on. Conjuncts 64 apart share a bit, and the deepest decisions do too.
#[derive(Clone, Copy, Default)]
pub struct Reason {
    conjuncts: u64,
    decisions: u128,
}

impl std::ops::BitOr for Reason {
    type Output = Reason;

    fn bitor(self, other: Reason) -> Reason {
        Reason { conjuncts: self.conjuncts | other.conjuncts, decisions: self.decisions | other.decisions }
    }
}

impl Reason {
    const SHARED_LEVEL: usize = 127;

    pub fn decision(level: usize) -> Reason {
        Reason { conjuncts: 0, decisions: 1 << level.min(Self::SHARED_LEVEL) }
    }

    pub fn rests_on(self, level: usize) -> bool {
        self.decisions & Reason::decision(level).decisions != 0
    }

    /// The reason once every choice at `level`, the deepest that it rests on, has been tried.
    pub fn beyond(self, level: usize) -> Reason {
        if level > Self::SHARED_LEVEL { self } else { Reason { decisions: self.decisions & !(1 << level), ..self } }
    }

    pub fn core(self, query: &Query) -> Vec<Term> {
        let blamed =
            query.conjuncts.iter().enumerate().filter(|(position, _)| self.conjuncts >> (position % 64) & 1 == 1);
        blamed.map(|(_, conjunct)| conjunct.0).collect()
    }
}

/// The error is the reason for a contradiction.
pub type Consistent = Result<(), Reason>;

pub struct Propagator<'q> {
    pub query: &'q Query,
    states: Vec<State>,
    /// The users of node `n` are `users[first_user[n]..first_user[n + 1]]`.
    first_user: Vec<u32>,
    users: Vec<Term>,
    queue: VecDeque<Term>,
    /// What each narrowing replaced.
    trail: Vec<(Term, Domain, Reason)>,
    run: u32,
    /// Nodes revised so far.
    pub steps: usize,
}

struct State {
    domain: Domain,
    reason: Reason,
    is_queued: bool,
    /// How often the node has woken others, and in which run.
    wakes: (u8, u32),
}

impl<'q> Propagator<'q> {
    /// Draws every conclusion from the conjuncts that needs no guess.
    pub fn start(query: &'q Query) -> Result<Self, Reason> {
        let mut propagator = Propagator::new(query);
        for (position, &(_, place)) in query.conjuncts.iter().enumerate() {
            propagator.set(place, true, Reason { conjuncts: 1 << (position % 64), decisions: 0 })?;
        }
        for place in query.addresses().filter(|&place| query.cell(place).is_never_null()) {
            propagator.narrow(place, propagator.domain(place).without(0), Reason::default())?;
        }
        propagator.propagate()?;
        propagator.check_relations()?;
        Ok(propagator)
    }

    fn new(query: &'q Query) -> Self {
        let count = query.cells.len();
        let mut first_user = vec![0; count + 1];
        for operand in query.cells.iter().flat_map(|cell| cell.node.operands()) {
            first_user[operand.0 as usize] += 1;
        }
        for place in 0..count {
            first_user[place + 1] += first_user[place];
        }
        let mut users = vec![Term(0); first_user[count] as usize];
        for place in (0..count as u32).rev().map(Term) {
            for operand in query.cell(place).node.operands() {
                first_user[operand.0 as usize] -= 1;
                users[first_user[operand.0 as usize] as usize] = place;
            }
        }
        let mut queue = VecDeque::with_capacity(count);
        let states = query.places().map(|(place, cell)| {
            let (domain, is_queued) = match cell.node {
                Node::Const(value) => (Domain::exactly(value, cell.width), false),
                Node::Var(_) | Node::Not(_) | Node::And(..) | Node::Or(..) => (Domain::full(cell.width), false),
                _ => (Domain::full(cell.width), true),
            };
            queue.extend(is_queued.then_some(place));
            State { domain, reason: Reason::default(), is_queued, wakes: (0, 0) }
        });
        let states = states.collect();
        Propagator { query, states, first_user, users, queue, trail: Vec::with_capacity(count), run: 0, steps: 0 }
    }

    #[inline]
    pub fn domain(&self, place: Term) -> Domain {
        self.states[place.0 as usize].domain
    }

    #[inline]
    pub fn reason(&self, place: Term) -> Reason {
        self.states[place.0 as usize].reason
    }

    #[inline]
    pub fn truth(&self, place: Term) -> Option<bool> {
        self.states[place.0 as usize].domain.value().map(|value| value == 1)
    }

    pub fn checkpoint(&self) -> usize {
        self.trail.len()
    }

    pub fn undo_to(&mut self, checkpoint: usize) {
        for place in self.queue.drain(..) {
            self.states[place.0 as usize].is_queued = false;
        }
        for (place, domain, reason) in self.trail.drain(checkpoint..).rev() {
            let state = &mut self.states[place.0 as usize];
            (state.domain, state.reason) = (domain, reason);
        }
    }

    pub fn assume(&mut self, place: Term, domain: Domain, why: Reason) -> Consistent {
        self.run += 1;
        self.narrow(place, domain, why)?;
        self.propagate()
    }

    fn propagate(&mut self) -> Consistent {
        while let Some(place) = self.queue.pop_front() {
            self.states[place.0 as usize].is_queued = false;
            self.steps += 1;
            self.revise(place)?;
        }
        Ok(())
    }

    fn set(&mut self, place: Term, holds: bool, why: Reason) -> Consistent {
        match self.truth(place) {
            None => self.replace(place, Domain::exactly(holds.into(), 1), why),
            Some(known) if known != holds => return Err(why | self.reason(place)),
            Some(_) => {}
        }
        Ok(())
    }

    #[inline]
    fn narrow(&mut self, place: Term, bound: Domain, why: Reason) -> Consistent {
        let (old, both) = (self.domain(place), why | self.reason(place));
        let new = old.meet(&bound).ok_or(both)?;
        if new != old {
            self.replace(place, new, if new == bound { why } else { both });
        }
        Ok(())
    }

    fn replace(&mut self, place: Term, domain: Domain, why: Reason) {
        let index = place.0 as usize;
        let state = &mut self.states[index];
        self.trail.push((place, state.domain, state.reason));
        (state.domain, state.reason) = (domain, why);
        let wakes = if state.wakes.1 == self.run { state.wakes.0 } else { 0 };
        if wakes >= MAX_WAKES && domain.value().is_none() {
            return;
        }
        state.wakes = (wakes + 1, self.run);
        let users = &self.users[self.first_user[index] as usize..self.first_user[index + 1] as usize];
        for &woken in users.iter().chain([&place]) {
            if !std::mem::replace(&mut self.states[woken.0 as usize].is_queued, true) {
                self.queue.push_back(woken);
            }
        }
    }

    fn revise(&mut self, place: Term) -> Consistent {
        match self.query.cell(place).node {
            Node::Const(_) | Node::Var(_) | Node::Mark { .. } => Ok(()),
            Node::Not(inner) => match (self.truth(place), self.truth(inner)) {
                (Some(holds), _) => self.set(inner, !holds, self.reason(place)),
                (_, Some(holds)) => self.set(place, !holds, self.reason(inner)),
                _ => Ok(()),
            },
            Node::And(a, b) => self.revise_connective(place, a, b, false),
            Node::Or(a, b) => self.revise_connective(place, a, b, true),
            Node::Compare(Comparison::Eq, a, b) => self.revise_equality(place, a, b),
            Node::Compare(Comparison::Ult, a, b) => self.revise_order(place, a, b, Reading::Unsigned),
            Node::Compare(Comparison::Slt, a, b) => self.revise_order(place, a, b, Reading::Signed),
            Node::Ite(condition, then, otherwise) => self.revise_choice(place, condition, then, otherwise),
            node => self.revise_arithmetic(place, node),
        }
    }

    /// One operand with the `decisive` truth gives the connective that truth.
    fn revise_connective(&mut self, place: Term, a: Term, b: Term, decisive: bool) -> Consistent {
        let [whole, first, second] = [place, a, b].map(|node| self.truth(node).map(|holds| holds == decisive));
        match (whole, first, second) {
            (_, Some(true), _) => self.set(place, decisive, self.reason(a)),
            (_, _, Some(true)) => self.set(place, decisive, self.reason(b)),
            (_, Some(false), Some(false)) => self.set(place, !decisive, self.reason(a) | self.reason(b)),
            (Some(false), ..) => [a, b].into_iter().try_for_each(|side| self.set(side, !decisive, self.reason(place))),
            (Some(true), Some(false), _) => self.set(b, decisive, self.reason(place) | self.reason(a)),
            (Some(true), _, Some(false)) => self.set(a, decisive, self.reason(place) | self.reason(b)),
            _ => Ok(()),
        }
    }

    fn equate(&mut self, a: Term, b: Term, why: Reason) -> Consistent {
        self.narrow(a, self.domain(b), why | self.reason(b))?;
        self.narrow(b, self.domain(a), why | self.reason(a))
    }

    fn revise_equality(&mut self, place: Term, a: Term, b: Term) -> Consistent {
        let (left, right) = (self.domain(a), self.domain(b));
        let operands = self.reason(a) | self.reason(b);
        match (self.truth(place), left.value(), right.value()) {
            (_, Some(left), Some(right)) => self.set(place, left == right, operands),
            (Some(true), ..) => self.equate(a, b, self.reason(place)),
            (Some(false), _, Some(value)) => self.narrow(a, left.without(value), operands | self.reason(place)),
            (Some(false), Some(value), _) => self.narrow(b, right.without(value), operands | self.reason(place)),
            (None, ..) if a == b => self.set(place, true, Reason::default()),
            (None, ..) if right.meet(&left).is_none() => self.set(place, false, operands),
            _ => Ok(()),
        }
    }

    fn revise_order(&mut self, place: Term, a: Term, b: Term, reading: Reading) -> Consistent {
        let Some(holds) = self.truth(place) else {
            let (left, right) = (self.domain(a).bounds(reading), self.domain(b).bounds(reading));
            let is_settled = left.1 < right.0 || left.0 >= right.1;
            return if is_settled {
                self.set(place, left.1 < right.0, self.reason(a) | self.reason(b))
            } else {
                Ok(())
            };
        };
        let (lesser, greater, gap) = if holds { (a, b, 1) } else { (b, a, 0) };
        let any = Domain::full(self.domain(a).width);
        let at_most = any.within(reading, (i128::MIN, self.domain(greater).bounds(reading).1 - gap));
        self.narrow(lesser, at_most, self.reason(place) | self.reason(greater))?;
        let at_least = any.within(reading, (self.domain(lesser).bounds(reading).0 + gap, i128::MAX));
        self.narrow(greater, at_least, self.reason(place) | self.reason(lesser))
    }

    fn revise_choice(&mut self, place: Term, condition: Term, then: Term, otherwise: Term) -> Consistent {
        if let Some(holds) = self.truth(condition) {
            return self.equate(place, if holds { then } else { otherwise }, self.reason(condition));
        }
        for (arm, holds) in [(then, true), (otherwise, false)] {
            if self.domain(arm).meet(&self.domain(place)).is_none() {
                return self.set(condition, !holds, self.reason(place) | self.reason(arm));
            }
        }
        let either = self.domain(then).join(&self.domain(otherwise));
        self.narrow(place, either, self.reason(then) | self.reason(otherwise))
    }

    fn revise_arithmetic(&mut self, place: Term, node: Node) -> Consistent {
        let operands = node.operands().fold(Reason::default(), |all, operand| all | self.reason(operand));
        let computed = transfer::forward(node, self.domain(place).width, |operand| self.domain(operand));
        self.narrow(place, computed, operands)?;
        let bounds = transfer::backward(node, &self.domain(place), |operand| self.domain(operand));
        let why = operands | self.reason(place);
        bounds.into_iter().flatten().try_for_each(|(operand, bound)| self.narrow(operand, bound, why))
    }
}
