//! SAT over the connectives alone, which picks the comparisons that make a query true.
//!
//! Only what matters is given a truth: one side of a disjunction, and the conditions of the choices on the way from a
//! comparison to its variables. With those choices made, the comparisons mostly simplify to little. The theory checks
//! what is left of them, and each contradiction becomes a clause.

use std::convert::Infallible;

use rustc_hash::FxHashMap;

use super::clauses::{Clauses, Literal, Parts, Refuted};
use super::theory::{Outcome, Theory};
use crate::model::unassigned_value;
use crate::{Node, Term, TermSet, Terms, Var};

const MAX_ROUNDS: usize = 48;
/// The steps of propagation that one query may take, and one of a quick solver.
const MAX_STEPS: u64 = 300_000;
const MAX_QUICK_STEPS: u64 = 20_000;

#[derive(Default)]
pub struct Skeleton {
    pub is_quick: bool,
    clauses: Clauses,
    /// The terms on which the truth of the query depends, and by term its position among them, counted from 1.
    needed: Vec<Term>,
    positions: Vec<u32>,
    /// Each variable in the theory's table.
    variables: Vec<Option<Term>>,
}

enum Stop {
    Refuted(Refuted),
    GivenUp,
}

impl Skeleton {
    pub fn solve(&mut self, terms: &Terms, conjuncts: &[Term], theory: &mut Theory) -> Outcome {
        let roots: Vec<Literal> = conjuncts.iter().map(|&conjunct| Literal::of(terms, conjunct)).collect();
        let limit = self.clauses.steps + if self.is_quick { MAX_QUICK_STEPS } else { MAX_STEPS };
        self.positions.resize(terms.len(), 0);
        for _ in 0..MAX_ROUNDS {
            match self.justify_all(terms, &roots, limit).and_then(|()| self.check_comparisons(terms, theory)) {
                Ok(Some(assigned)) => return Outcome::Sat(assigned.into()),
                Ok(None) => {}
                Err(Stop::Refuted(core)) => {
                    let is_blamed = |conjunct: &Term| core.contains(&Literal::of(terms, *conjunct));
                    return Outcome::Unsat(conjuncts.iter().copied().filter(is_blamed).collect());
                }
                Err(Stop::GivenUp) => break,
            }
        }
        Outcome::Unknown
    }

    pub fn steps(&self) -> u64 {
        self.clauses.steps
    }

    fn position(&self, term: Term) -> usize {
        self.positions[term.0 as usize] as usize
    }

    fn need(&mut self, terms: &Terms, term: Term) {
        let term = if terms.width(term) == 1 { Literal::of(terms, term).atom() } else { terms.unmarked(term) };
        if self.position(term) == 0 && !matches!(terms.node(term), Node::Const(_)) {
            self.needed.push(term);
            self.positions[term.0 as usize] = self.needed.len() as u32;
        }
    }

    fn keep_needed(&mut self, count: usize) {
        self.needed.drain(count..).for_each(|term| self.positions[term.0 as usize] = 0);
    }

    fn justify_all(&mut self, terms: &Terms, roots: &[Literal], limit: u64) -> Result<(), Stop> {
        self.keep_needed(0);
        self.clauses.assume(terms, roots).map_err(Stop::Refuted)?;
        roots.iter().for_each(|root| self.need(terms, root.atom()));
        // How many terms were needed and how many justified, before each decision.
        let (mut progress, mut justified) = (Vec::new(), 0);
        while let Some(&term) = self.needed.get(justified) {
            self.clauses.steps += 1;
            let Some(guess) = self.justify(terms, term) else {
                justified += 1;
                continue;
            };
            if self.clauses.steps > limit {
                return Err(Stop::GivenUp);
            }
            progress.push((self.needed.len(), justified));
            self.clauses.decide(terms, guess).map_err(Stop::Refuted)?;
            if let Some(&(needed, done)) = progress.get(self.clauses.level()) {
                progress.truncate(self.clauses.level());
                self.keep_needed(needed);
                justified = done;
            }
        }
        Ok(())
    }

    /// Marks the operands that give the term its value as needed, or names a literal to guess first.
    fn justify(&mut self, terms: &Terms, term: Term) -> Option<Literal> {
        let guess = |literal| Some(if self.clauses.phase(literal) == Some(true) { literal } else { !literal });
        let mut parts = None;
        if terms.width(term) == 1 {
            let literal = Literal::new(term, true);
            let Some(holds) = self.clauses.truth(literal) else { return guess(literal) };
            parts = Literal::new(term, holds).parts(terms);
        }
        match (parts, terms.node(term)) {
            (Some(Parts::Either(sides)), _) => {
                let is_new = |side: &Literal| self.position(side.atom()) == 0;
                let cost = |side: &Literal| (is_new(side), terms.size(side.atom()));
                let clauses = &self.clauses;
                let with_truth = |truth| sides.into_iter().filter(move |&side| clauses.truth(side) == truth);
                let Some(side) = with_truth(Some(true)).min_by_key(cost) else {
                    // What held last time is likely to fit again.
                    let phase = |side: &Literal| clauses.phase(*side).map_or(0, |held| if held { -1 } else { 1 });
                    let rank = |side: &Literal| (phase(side), cost(side));
                    return Some(with_truth(None).min_by_key(rank).expect("propagation leaves a side"));
                };
                self.need(terms, side.atom());
            }
            (_, Node::Ite(condition, then, otherwise)) => {
                let literal = Literal::of(terms, condition);
                let Some(holds) = self.clauses.truth(literal) else { return guess(literal) };
                [condition, if holds { then } else { otherwise }].into_iter().for_each(|part| self.need(terms, part));
            }
            (_, node) => node.operands().for_each(|operand| self.need(terms, operand)),
        }
        None
    }

    fn holds(&self, terms: &Terms, condition: Term) -> bool {
        self.clauses.truth(Literal::of(terms, condition)) == Some(true)
    }

    /// Builds each needed term again with the choices in it made, and lists the comparisons with their literals.
    fn resolve(&mut self, terms: &Terms, order: &[Term], plain: &mut Terms) -> Vec<(Term, Literal)> {
        let (mut resolved, mut comparisons) = (vec![Term::FALSE; self.needed.len() + 1], Vec::new());
        self.variables.resize(terms.var_count(), None);
        for &term in order {
            let mut operand = |operand: Term| match terms.as_const(operand) {
                _ if terms.width(operand) == 1 => plain.boolean(self.holds(terms, operand)),
                Some(value) => plain.constant(terms.width(operand), value),
                None => resolved[self.position(terms.unmarked(operand))],
            };
            let value = match terms.node(term) {
                Node::Var(var) => *self.variables[var.0 as usize].get_or_insert_with(|| plain.copy_var(terms, term)),
                Node::Ite(condition, then, otherwise) => {
                    operand(if self.holds(terms, condition) { then } else { otherwise })
                }
                node => {
                    let node = node.map(operand);
                    plain.build(node, terms.width(term))
                }
            };
            resolved[self.position(term)] = value;
            if terms.width(term) == 1 {
                let holds = self.holds(terms, term);
                comparisons.push((if holds { value } else { plain.not(value) }, Literal::new(term, holds)));
            }
        }
        comparisons
    }

    /// Whether the values give each comparison its truth. They may not, since simplifying takes pointers not to wrap.
    fn agrees(&self, terms: &Terms, order: &[Term], assigned: &[(Var, u64)]) -> bool {
        let assigned: FxHashMap<Var, u64> = assigned.iter().copied().collect();
        let mut values = vec![0; self.needed.len() + 1];
        order.iter().all(|&term| {
            let width = terms.width(term);
            let operand = |operand: Term| {
                let value = match terms.as_const(operand) {
                    _ if terms.width(operand) == 1 => self.holds(terms, operand).into(),
                    constant => constant.unwrap_or_else(|| values[self.position(terms.unmarked(operand))]),
                };
                Ok::<_, Infallible>((value, terms.width(operand)))
            };
            let Ok(value) = match terms.node(term) {
                Node::Var(var) => {
                    Ok(assigned.get(&var).copied().unwrap_or_else(|| unassigned_value(var, terms.var_kind(var), width)))
                }
                node => node.evaluate(width, operand),
            };
            values[self.position(term)] = value;
            width > 1 || self.holds(terms, term) == (value == 1)
        })
    }

    /// These comparisons, and the outcomes that made the choices in them.
    fn with_choices(&self, terms: &Terms, mut literals: Vec<Literal>) -> Vec<Literal> {
        let mut pending: Vec<Term> =
            literals.iter().flat_map(|literal| terms.node(literal.atom()).operands()).collect();
        let mut seen = TermSet::default();
        while let Some(term) = pending.pop().map(|term| terms.unmarked(term)) {
            match terms.node(term) {
                Node::Const(_) => {}
                _ if !seen.insert(term) => {}
                _ if terms.width(term) == 1 => {
                    let literal = Literal::of(terms, term);
                    literals.push(if self.holds(terms, term) { literal } else { !literal });
                }
                Node::Ite(condition, then, otherwise) => {
                    pending.extend([condition, if self.holds(terms, condition) { then } else { otherwise }]);
                }
                node => pending.extend(node.operands()),
            }
        }
        literals.sort_unstable();
        literals.dedup();
        literals
    }

    /// Values for the needed variables, or `None` if clauses were added in their place.
    fn check_comparisons(&mut self, terms: &Terms, theory: &mut Theory) -> Result<Option<Vec<(Var, u64)>>, Stop> {
        let mut order = self.needed.clone();
        order.retain(|&term| !matches!(terms.node(term), Node::And(..) | Node::Or(..)));
        order.sort_unstable();
        let mut comparisons = self.resolve(terms, &order, &mut theory.terms);
        comparisons.retain(|comparison| comparison.0 != Term::TRUE);
        comparisons.sort_unstable();
        let absurd = comparisons.iter().take_while(|comparison| comparison.0 == Term::FALSE);
        let mut cores: Vec<Vec<Literal>> = absurd.map(|comparison| vec![comparison.1]).collect();
        if cores.is_empty() {
            comparisons.dedup_by_key(|comparison| comparison.0);
            let conjuncts: Vec<Term> = comparisons.iter().map(|comparison| comparison.0).collect();
            let literal = |blamed: &Term| comparisons[conjuncts.partition_point(|each| each < blamed)].1;
            match theory.solve(&conjuncts) {
                Ok(assigned) if self.agrees(terms, &order, &assigned) => return Ok(Some(assigned)),
                Ok(_) => return Err(Stop::GivenUp),
                Err(found) if found.is_empty() => return Err(Stop::GivenUp),
                Err(found) => cores.extend(found.iter().map(|core| core.iter().map(literal).collect())),
            }
        }
        let cores: Vec<_> = cores.into_iter().map(|core| self.with_choices(terms, core)).collect();
        cores.iter().for_each(|core| self.clauses.forbid(core));
        Ok(None)
    }
}
