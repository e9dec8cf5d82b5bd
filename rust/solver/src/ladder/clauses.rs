//! Unit propagation and clause learning over the connectives of a table of terms.
//!
//! A connective becomes clauses only when it is first given a truth, so a query costs what it touches and not what it
//! contains. Every clause holds whatever is asked, and so serves all later queries too.

use crate::{Node, Term, Terms};

/// A condition that is no negation, or the negation of one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Literal(u32);

impl Literal {
    const TRUE: Literal = Literal::new(Term::TRUE, true);

    pub const fn new(atom: Term, holds: bool) -> Literal {
        Literal(atom.0 << 1 | holds as u32)
    }

    #[inline]
    pub fn of(terms: &Terms, condition: Term) -> Literal {
        let condition = terms.unmarked(condition);
        match terms.node(condition) {
            Node::Not(inner) => Literal::new(inner, false),
            Node::Const(value) => Literal::new(Term::TRUE, value == 1),
            _ => Literal::new(condition, true),
        }
    }

    pub fn atom(self) -> Term {
        Term(self.0 >> 1)
    }

    pub fn holds(self) -> bool {
        self.0 & 1 == 1
    }

    /// What it takes to make the literal true, if it is a connective.
    #[inline]
    pub fn parts(self, terms: &Terms) -> Option<Parts> {
        let node @ (Node::And(a, b) | Node::Or(a, b)) = terms.node(self.atom()) else { return None };
        let sides = [a, b].map(|side| Literal::of(terms, side)).map(|side| if self.holds() { side } else { !side });
        Some(if matches!(node, Node::And(..)) == self.holds() { Parts::Both(sides) } else { Parts::Either(sides) })
    }
}

impl std::ops::Not for Literal {
    type Output = Literal;

    fn not(self) -> Literal {
        Literal(self.0 ^ 1)
    }
}

pub enum Parts {
    Both([Literal; 2]),
    Either([Literal; 2]),
}

/// A position in the list of clauses, counted from 1.
type ClauseId = std::num::NonZeroU32;

/// Its first two literals are watched, and `next` continues the list of each.
struct Clause {
    literals: std::ops::Range<u32>,
    next: [Option<ClauseId>; 2],
}

#[derive(Clone, Copy, Default)]
struct Atom {
    truth: Option<bool>,
    /// The truth that it had last.
    phase: Option<bool>,
    /// Which of its two literals have their clauses.
    is_defined: [bool; 2],
    is_seen: bool,
    level: u32,
    reason: Option<ClauseId>,
    watchers: [Option<ClauseId>; 2],
}

/// Level 0 holds what follows from the assumptions, and each decision opens another.
#[derive(Default)]
pub struct Clauses {
    atoms: Vec<Atom>,
    clauses: Vec<Clause>,
    literals: Vec<Literal>,
    trail: Vec<Literal>,
    /// Where each decision stands in the trail.
    decisions: Vec<usize>,
    propagated: usize,
    /// Literals assigned and clauses visited so far.
    pub steps: u64,
}

/// Some of the assumptions, which cannot all hold.
pub type Refuted = Vec<Literal>;

impl Clauses {
    /// Forgets all truths, and starts again from these.
    pub fn assume(&mut self, terms: &Terms, assumptions: &[Literal]) -> Result<(), Refuted> {
        self.clear();
        self.atoms.resize(terms.len(), Atom::default());
        for &literal in [Literal::TRUE].iter().chain(assumptions) {
            match self.truth(literal) {
                None => self.assign(literal, None),
                Some(true) => {}
                Some(false) => return Err(vec![literal, !literal]),
            }
        }
        self.settle(terms)
    }

    /// Guesses a truth. If that leads to a conflict, something is learned and earlier guesses may be taken back.
    pub fn decide(&mut self, terms: &Terms, literal: Literal) -> Result<(), Refuted> {
        self.decisions.push(self.trail.len());
        self.assign(literal, None);
        self.settle(terms)
    }

    /// Adds that these cannot all hold. No truths are left afterwards.
    pub fn forbid(&mut self, literals: &[Literal]) {
        self.clear();
        let mut clause: Vec<Literal> = literals.iter().map(|&literal| !literal).collect();
        clause.extend((clause.len() == 1).then_some(!Literal::TRUE));
        self.add(&clause);
    }

    pub fn level(&self) -> usize {
        self.decisions.len()
    }

    #[inline]
    pub fn truth(&self, literal: Literal) -> Option<bool> {
        self.atom(literal).truth.map(|truth| truth == literal.holds())
    }

    /// Whether the literal held when it last had a truth.
    pub fn phase(&self, literal: Literal) -> Option<bool> {
        self.atom(literal).phase.map(|phase| phase == literal.holds())
    }

    #[inline]
    fn atom(&self, literal: Literal) -> &Atom {
        &self.atoms[literal.atom().0 as usize]
    }

    #[inline]
    fn atom_mut(&mut self, literal: Literal) -> &mut Atom {
        &mut self.atoms[literal.atom().0 as usize]
    }

    fn positions(&self, clause: ClauseId) -> std::ops::Range<usize> {
        let range = &self.clauses[clause.get() as usize - 1].literals;
        range.start as usize..range.end as usize
    }

    fn assign(&mut self, literal: Literal, reason: Option<ClauseId>) {
        let level = self.level() as u32;
        let atom = self.atom_mut(literal);
        (atom.truth, atom.phase) = (Some(literal.holds()), Some(literal.holds()));
        (atom.level, atom.reason) = (level, reason);
        self.trail.push(literal);
        self.steps += 1;
    }

    fn clear(&mut self) {
        self.decisions.clear();
        self.shorten_trail(0);
    }

    fn shorten_trail(&mut self, length: usize) {
        for literal in self.trail.drain(length..) {
            self.atoms[literal.atom().0 as usize].truth = None;
        }
        self.propagated = length;
    }

    fn add(&mut self, literals: &[Literal]) -> ClauseId {
        let start = self.literals.len() as u32;
        self.literals.extend(literals);
        self.clauses.push(Clause { literals: start..self.literals.len() as u32, next: [None; 2] });
        let clause = ClauseId::new(self.clauses.len() as u32).expect("one was just added");
        (0..2).for_each(|slot| self.watch(clause, slot, literals[slot]));
        clause
    }

    #[inline]
    fn watch(&mut self, clause: ClauseId, slot: usize, literal: Literal) {
        let next = self.atom_mut(literal).watchers[usize::from(literal.holds())].replace(clause);
        self.clauses[clause.get() as usize - 1].next[slot] = next;
    }

    /// Adds the clauses that say what a literal implies, just before it is first propagated.
    fn define(&mut self, terms: &Terms, literal: Literal) {
        if std::mem::replace(&mut self.atom_mut(literal).is_defined[usize::from(literal.holds())], true) {
            return;
        }
        match literal.parts(terms) {
            Some(Parts::Both(sides)) => sides.into_iter().for_each(|side| _ = self.add(&[side, !literal])),
            Some(Parts::Either(mut sides)) => {
                // The watched side has to be the one that is false last.
                sides.sort_by_key(|&side| (self.truth(side) == Some(false), !self.atom(side).level));
                self.add(&[sides[0], !literal, sides[1]]);
            }
            None => {}
        }
    }

    /// Propagates, and learns from each conflict, until there is none.
    fn settle(&mut self, terms: &Terms) -> Result<(), Refuted> {
        while let Some(&literal) = self.trail.get(self.propagated) {
            self.propagated += 1;
            self.define(terms, literal);
            match self.visit_watchers(!literal) {
                Some(conflict) if self.level() == 0 => return Err(self.blame(conflict)),
                Some(conflict) => self.learn(conflict),
                None => {}
            }
        }
        Ok(())
    }

    /// Gives a clause that has become false, if there is one.
    fn visit_watchers(&mut self, falsified: Literal) -> Option<ClauseId> {
        let (mut next, mut conflict) = (self.atom_mut(falsified).watchers[usize::from(falsified.holds())].take(), None);
        while let Some(clause) = next {
            self.steps += 1;
            let positions = self.positions(clause);
            let slot = usize::from(self.literals[positions.start] != falsified);
            let (own, other) = (positions.start + slot, self.literals[positions.start + 1 - slot]);
            next = self.clauses[clause.get() as usize - 1].next[slot];
            if conflict.is_none() && self.truth(other) != Some(true) {
                match positions.skip(2).find(|&position| self.truth(self.literals[position]) != Some(false)) {
                    Some(position) => self.literals.swap(own, position),
                    None if self.truth(other).is_none() => self.assign(other, Some(clause)),
                    None => conflict = Some(clause),
                }
            }
            self.watch(clause, slot, self.literals[own]);
        }
        conflict
    }

    /// Learns the clause of the first unique implication point, and jumps back to where it implies something.
    fn learn(&mut self, conflict: ClauseId) {
        let (level, mut learned, mut open) = (self.level() as u32, vec![!Literal::TRUE], 0);
        let (mut clause, mut end) = (conflict, self.trail.len());
        loop {
            for position in self.positions(clause) {
                let literal = self.literals[position];
                self.steps += 1;
                if self.truth(literal) == Some(false)
                    && literal != !Literal::TRUE
                    && !std::mem::replace(&mut self.atom_mut(literal).is_seen, true)
                {
                    match self.atom(literal).level == level {
                        true => open += 1,
                        false => learned.push(literal),
                    }
                }
            }
            end = self.trail[..end].iter().rposition(|&each| self.atom(each).is_seen).expect("one is open");
            let implied = self.trail[end];
            self.atom_mut(implied).is_seen = false;
            open -= 1;
            match self.atom(implied).reason {
                Some(reason) if open > 0 => clause = reason,
                _ => break learned[0] = !implied,
            }
        }
        learned.iter().for_each(|&literal| self.atom_mut(literal).is_seen = false);
        learned.extend((learned.len() == 1).then_some(!Literal::TRUE));
        let latest = (1..learned.len()).max_by_key(|&position| self.atom(learned[position]).level);
        learned.swap(1, latest.expect("there are two"));
        let level = self.atom(learned[1]).level as usize;
        self.shorten_trail(self.decisions[level]);
        self.decisions.truncate(level);
        let clause = self.add(&learned);
        self.assign(learned[0], Some(clause));
    }

    /// The assumptions that make a clause false.
    fn blame(&mut self, conflict: ClauseId) -> Refuted {
        let mut seen: Vec<Literal> = Vec::new();
        let mut pending = vec![conflict];
        while let Some(clause) = pending.pop() {
            for position in self.positions(clause) {
                let literal = self.literals[position];
                if self.truth(literal) == Some(false) && !std::mem::replace(&mut self.atom_mut(literal).is_seen, true) {
                    seen.push(!literal);
                    pending.extend(self.atom(literal).reason);
                }
            }
        }
        seen.iter().for_each(|&literal| self.atom_mut(literal).is_seen = false);
        seen.retain(|&literal| self.atom(literal).reason.is_none());
        seen
    }
}
