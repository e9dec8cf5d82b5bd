//! Whether a function forces a fault, or merely allows it.
//!
//! ```c
//! char *p = NULL;
//! if (wanted) p = buffer;
//! *p = 0;                     // Forced: the author's own test says that `wanted` can be false.
//!
//! *find(table, "key") = 0;    // Allowed: `find` can return null, but perhaps never for this key.
//! ```
//!
//! A fault is forced if some outcomes of the conditions that are trusted to go both ways make it certain,
//! whatever all other conditions do.

use super::claim::{Choice, Claim, Witness, outcomes};
use super::prover::{Prover, UNKNOWN};
use super::trust::Trust;
use crate::beliefs::{Beliefs, is_evidence};
use catapult_graph::{Control, Graph, Test, flag};
use catapult_solver::{Model, Node, Term, TermSet, Terms, Verdict};
use rustc_hash::{FxHashMap, FxHashSet};

/// How many paths are tried in search of one that forces the fault.
const MOST_PATHS: usize = 2;
/// Beyond this many queries, finding the needless choices costs more than it is worth.
const MOST_SIFTS: usize = 32;

/// Which terms the function's tests have no control over.
#[derive(Default)]
pub struct Forcing {
    tracked: Vec<Term>,
    /// By term: whether it stands in some test.
    is_tested: Vec<bool>,
    control: Control,
    pub beliefs: Beliefs,
    /// The outcomes that a callee does not throw. Whoever calls a function believes that it can return.
    returning: FxHashSet<(Term, bool)>,
    forcible: FxHashMap<(Term, bool, Trust), Term>,
    believed: FxHashMap<(Term, Trust), bool>,
}

impl Forcing {
    /// The tracked values count as tested, since their constraints speak of them.
    pub fn new(tracked: impl Iterator<Item = Term>, beliefs: Beliefs) -> Self {
        Forcing { tracked: tracked.collect(), beliefs, ..Forcing::default() }
    }

    fn read_tests(&mut self, graph: &Graph) {
        let terms = &graph.values.terms;
        let throws = graph.sites.iter().filter_map(|site| site.throws());
        self.returning.extend(throws.map(|throws| match terms.node(throws) {
            Node::Not(returns) => (returns, true),
            _ => (throws, false),
        }));
        self.is_tested = vec![false; terms.len()];
        let roots = graph.tests.iter().map(|test| test.condition).chain(self.tracked.iter().copied());
        roots.for_each(|root| self.is_tested[root.0 as usize] = true);
        for term in (0..terms.len() as u32).rev().map(Term) {
            if self.is_tested[term.0 as usize] {
                terms.node(term).operands().for_each(|operand| self.is_tested[operand.0 as usize] = true);
            }
        }
    }

    /// Whether the term depends on no unknown that stands in no test.
    fn is_controlled(&mut self, terms: &Terms, term: Term) -> bool {
        let is_tested = |term: Term| self.is_tested.get(term.0 as usize) == Some(&true);
        let decider = |term| match terms.node(term) {
            _ if terms.flags(term) & UNKNOWN == 0 => Some(true),
            Node::Var(_) => Some(is_tested(term)),
            _ => None,
        };
        self.control.is_complete(terms, term, &decider)
    }

    fn accepts(&self, terms: &Terms, condition: Term, holds: bool, trust: Trust) -> bool {
        trust != Trust::Own && self.beliefs.get(terms, condition, holds).is_some_and(|belief| trust.accepts(belief))
    }

    fn trusts(&self, terms: &Terms, condition: Term, holds: bool, trust: Trust) -> bool {
        self.returning.contains(&(condition, holds)) || self.accepts(terms, condition, holds, trust)
    }

    /// Whether the outcome is no more than that a call returns.
    pub fn is_return(&self, terms: &Terms, outcome: Term) -> bool {
        match terms.node(outcome) {
            Node::Not(throws) => self.returning.contains(&(throws, false)),
            _ => self.returning.contains(&(outcome, true)),
        }
    }

    /// Whether `fault` has a callee's test that is trusted at this level.
    pub fn has_beliefs(&mut self, prover: &Prover, fault: Term, trust: Trust) -> bool {
        if let Some(&known) = self.believed.get(&(fault, trust)) {
            return known;
        }
        let terms = prover.terms();
        let found = prover.mentions(fault, UNKNOWN, |term| {
            terms.width(term) == 1 && [true, false].into_iter().any(|holds| self.accepts(terms, term, holds, trust))
        });
        self.believed.insert((fault, trust), found);
        found
    }

    /// The part of `fault` that trusted conditions have any chance of forcing.
    pub fn forcible(&mut self, prover: &mut Prover, fault: Term, trust: Trust) -> Term {
        if fault <= Term::TRUE || trust == Trust::All {
            return fault;
        }
        if self.is_tested.is_empty() {
            self.read_tests(prover.graph);
        }
        self.certainly(&mut prover.graph.values.terms, fault, true, trust)
    }

    /// When `condition` is `wanted` however its uncontrolled atoms turn out.
    fn certainly(&mut self, terms: &mut Terms, condition: Term, wanted: bool, trust: Trust) -> Term {
        if self.is_controlled(terms, condition) || self.trusts(terms, condition, wanted, trust) {
            return if wanted { condition } else { terms.not(condition) };
        }
        if let Some(&known) = self.forcible.get(&(condition, wanted, trust)) {
            return known;
        }
        let certain = match terms.node(condition) {
            Node::Not(inner) => self.certainly(terms, inner, !wanted, trust),
            node @ (Node::And(left, right) | Node::Or(left, right)) => {
                let [left, right] = [left, right].map(|side| self.certainly(terms, side, wanted, trust));
                if matches!(node, Node::And(..)) == wanted { terms.and(left, right) } else { terms.or(left, right) }
            }
            _ => Term::FALSE,
        };
        self.forcible.insert((condition, wanted, trust), certain);
        certain
    }

    /// Looks for trusted outcomes that make the claim's fault certain, beginning with those of `witness`.
    pub fn force(&mut self, prover: &mut Prover, claim: &Claim, mut witness: Witness, trust: Trust) -> Option<Witness> {
        let averted = prover.not(claim.fault);
        let mut tried = vec![self.forcible(prover, claim.fault, trust)];
        for attempt in 1..=MOST_PATHS {
            let choices = self.choices(prover, claim.fault, claim.end(), &witness.model, trust, Params::Free);
            if is_certain(prover, averted, &witness.granted, &choices)? {
                let own = self.choices(prover, claim.fault, claim.end(), &witness.model, trust, Params::Callers);
                let needs_caller =
                    prover.has(claim.fault, flag::PARAM) && !is_certain(prover, averted, &witness.granted, &own)?;
                witness.choices = if needs_caller { choices } else { own };
                witness.needs_caller = needs_caller.then_some(claim.fault);
                return Some(witness);
            }
            let path = prover.all(&outcomes(&choices).collect::<Vec<_>>());
            tried.push(prover.not(path));
            let query = [&tried[..], &witness.granted, &witness.presumed].concat();
            witness.model = (attempt < MOST_PATHS).then(|| prover.model(&query))??;
        }
        None
    }

    /// How the model decides the trusted conditions, up to the moment `end`, that bear on `fault`.
    pub fn choices(
        &self,
        prover: &mut Prover,
        fault: Term,
        end: u32,
        model: &Model,
        trust: Trust,
        params: Params,
    ) -> Vec<Choice> {
        let terms = prover.terms();
        let (mut bears, mut atoms) = (Bearing::default(), Vec::new());
        prover.walk(&[fault], 0, |term, _| {
            let is_connective =
                matches!(terms.node(term), Node::Not(_) | Node::And(..) | Node::Or(..) | Node::Const(_));
            let is_believed = |holds| self.trusts(terms, term, holds, trust) && prover.holds(model, term) == holds;
            let is_trusted = || !is_connective && !prover.has(term, UNKNOWN) || is_believed(true) || is_believed(false);
            let is_ours = params == Params::Free || !prover.has(term, flag::PARAM);
            atoms.extend((terms.width(term) == 1 && is_ours && is_trusted()).then_some(term));
            if matches!(terms.node(term), Node::Var(_)) {
                bears.add(term);
            }
            true
        });
        let tests = prover.graph.tests.iter().filter(|test| test.moment <= end && is_evidence(test));
        let tests = tests.filter(|test| bears.on(terms, test.condition));
        let tests: Vec<Test> = tests.filter(|test| prover.runs(model, test.guard)).copied().collect();
        prover.work += bears.looked_at / 4;
        let tests = tests.into_iter().map(|test| (test.condition, Some(test)));
        let conditions = tests.chain(atoms.into_iter().map(|atom| (atom, None)));
        conditions.map(|(condition, test)| Choice { outcome: prover.outcome(model, condition), test }).collect()
    }
}

/// Who decides the numbers that the function is passed.
#[derive(Clone, Copy, PartialEq)]
pub enum Params {
    Free,
    Callers,
}

/// `None` if the solver cannot tell.
fn is_certain(prover: &mut Prover, averted: Term, granted: &[Term], choices: &[Choice]) -> Option<bool> {
    let query: Vec<Term> = [averted].iter().chain(granted).copied().chain(outcomes(choices)).collect();
    match prover.check(&query) {
        Verdict::Unsat => Some(true),
        Verdict::Sat(_) => Some(false),
        Verdict::Unknown => None,
    }
}

/// Drops the choices without which the fault is still certain, the earlier ones first.
pub fn sift(prover: &mut Prover, claim: &Claim, witness: &mut Witness) {
    let averted = prover.not(claim.fault);
    let choices = &mut witness.choices;
    let (mut position, mut stride) = (0, choices.len());
    for _ in 0..MOST_SIFTS {
        if position >= choices.len() {
            if stride <= 1 {
                break;
            }
            (position, stride) = (0, (stride.min(choices.len()) / 3).max(1));
        }
        let doubted = position..(position + stride).min(choices.len());
        let others = [&choices[..doubted.start], &choices[doubted.end..]].concat();
        match is_certain(prover, averted, &witness.granted, &others) {
            Some(true) => *choices = others,
            Some(false) => position += stride,
            None => break,
        }
    }
}

/// Which terms mention any of some variables.
#[derive(Default)]
struct Bearing {
    known: TermSet,
    mentioning: TermSet,
    looked_at: u64,
}

impl Bearing {
    fn add(&mut self, variable: Term) {
        self.mentioning.insert(variable);
        self.looked_at += 1;
    }

    fn on(&mut self, terms: &Terms, term: Term) -> bool {
        if self.known.insert(term) {
            self.looked_at += 1;
            if terms.node(term).operands().any(|operand| self.on(terms, operand)) {
                self.mentioning.insert(term);
            }
        }
        self.mentioning.contains(term)
    }
}
