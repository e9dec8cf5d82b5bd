//! Whether a function brings a fault about: whether there is a way through its own tests, and
//! outcomes of what is truly free, that leave the fault no way not to happen.

use super::policy::{Choice, Evidence};
use super::{Claim, Judge};
use catapult_graph::{Graph, Test, TestKind, TestOf, flag};
use catapult_solver::{Model, Node, Term, Terms, Verdict};
use rustc_hash::{FxHashMap, FxHashSet};

/// How many paths are tried in search of one that forces the fault.
const MOST_PATHS: usize = 2;
/// Beyond this many queries, finding the needless choices costs more than it is worth.
const MOST_SIFTS: usize = 32;

/// Which terms no test of the function can settle.
#[derive(Default)]
pub struct Anchors {
    tracked: Vec<Term>,
    /// For each term so far: whether it is under some test, and whether it depends on state that is under none.
    is_tested: Vec<bool>,
    is_adrift: Vec<bool>,
    forcible: FxHashMap<(Term, bool), Term>,
}

impl Anchors {
    /// The tracked values count as tested, since their constraints speak of them.
    pub fn new(tracked: impl Iterator<Item = Term>) -> Self {
        Anchors { tracked: tracked.collect(), ..Anchors::default() }
    }

    fn update(&mut self, graph: &Graph) {
        let terms = &graph.values.terms;
        if self.is_tested.is_empty() {
            self.is_tested = vec![false; terms.len()];
            let roots = graph.tests.iter().map(|test| test.condition).chain(self.tracked.iter().copied());
            roots.for_each(|root| self.is_tested[root.0 as usize] = true);
            for term in (0..terms.len()).rev() {
                if self.is_tested[term] {
                    terms
                        .node(Term(term as u32))
                        .operands()
                        .for_each(|operand| self.is_tested[operand.0 as usize] = true);
                }
            }
        }
        for term in (self.is_adrift.len() as u32..terms.len() as u32).map(Term) {
            self.is_adrift.push(match terms.node(term) {
                Node::Var(_) => {
                    terms.flags(term) & (flag::HIDDEN | flag::STATE) != 0
                        && self.is_tested.get(term.0 as usize) != Some(&true)
                }
                // A choice may be settled by the arm that it takes.
                Node::Ite(_, then, otherwise) => [then, otherwise].iter().all(|arm| self.is_adrift[arm.0 as usize]),
                Node::Not(inner) => self.is_adrift[inner.0 as usize],
                node => node.operands().any(|operand| self.is_adrift[operand.0 as usize]),
            });
        }
    }

    /// When `condition` is `wanted` however its adrift atoms turn out.
    fn certainly(&mut self, terms: &mut Terms, condition: Term, wanted: bool) -> Term {
        if !self.is_adrift[condition.0 as usize] {
            return if wanted { condition } else { terms.not(condition) };
        }
        if let Some(&known) = self.forcible.get(&(condition, wanted)) {
            return known;
        }
        let certain = match terms.node(condition) {
            Node::Not(inner) => self.certainly(terms, inner, !wanted),
            node @ (Node::And(left, right) | Node::Or(left, right)) => {
                let [left, right] = [left, right].map(|side| self.certainly(terms, side, wanted));
                if matches!(node, Node::And(..)) == wanted { terms.and(left, right) } else { terms.or(left, right) }
            }
            _ => Term::FALSE,
        };
        self.forcible.insert((condition, wanted), certain);
        certain
    }
}

impl Judge<'_, '_> {
    /// The part of `fault` that the function's tests have any hope of forcing.
    pub(super) fn forcible(&mut self, fault: Term) -> Term {
        if fault <= Term::TRUE {
            return fault;
        }
        self.anchors.update(self.graph);
        self.anchors.certainly(&mut self.graph.values.terms, fault, true)
    }

    pub(super) fn force(
        &mut self,
        claim: &Claim,
        forcible: Term,
        granted: Vec<Term>,
        presumed: Vec<Term>,
        mut model: Model,
    ) -> Option<Evidence> {
        let averted = self.graph.values.terms.not(claim.fault);
        let has_params = self.graph.values.terms.flags(claim.fault) & flag::PARAM != 0;
        let mut tried = vec![forcible];
        for attempt in 1..=MOST_PATHS {
            let choices = self.choices(claim.fault, claim.end(), &model, true);
            if self.is_certain(averted, &granted, &choices)? {
                let own = self.choices(claim.fault, claim.end(), &model, false);
                let needs_caller = has_params && !self.is_certain(averted, &granted, &own)?;
                let choices = if needs_caller { choices } else { own };
                return Some(Evidence {
                    model,
                    granted,
                    presumed,
                    choices,
                    needs_caller: needs_caller.then_some(claim.fault),
                });
            }
            let terms = &mut self.graph.values.terms;
            let path = choices.iter().fold(Term::TRUE, |all, choice| terms.and(all, choice.0));
            tried.push(terms.not(path));
            model = (attempt < MOST_PATHS).then(|| self.model(&[&tried[..], &granted, &presumed].concat()))??;
        }
        None
    }

    fn is_certain(&mut self, averted: Term, granted: &[Term], choices: &[Choice]) -> Option<bool> {
        let query: Vec<Term> =
            [averted].iter().chain(granted).copied().chain(choices.iter().map(|choice| choice.0)).collect();
        match self.check(&query) {
            Verdict::Unsat => Some(true),
            Verdict::Sat(_) => Some(false),
            Verdict::Unknown => None,
        }
    }

    /// How the model decides the user's tests up to `end`, and the free conditions, that bear on `fault`.
    pub(super) fn choices(&mut self, fault: Term, end: u32, model: &Model, are_params_free: bool) -> Vec<Choice> {
        let terms = &self.graph.values.terms;
        let bound = flag::HIDDEN | flag::STATE | if are_params_free { 0 } else { flag::PARAM };
        let (mut variables, mut free) = (FxHashSet::default(), Vec::new());
        self.walk(&[fault], 0, |term, _| {
            let is_connective =
                matches!(terms.node(term), Node::Not(_) | Node::And(..) | Node::Or(..) | Node::Const(_));
            free.extend(
                (terms.width(term) == 1 && !is_connective && terms.flags(term) & bound == 0).then_some((term, None)),
            );
            variables.extend(matches!(terms.node(term), Node::Var(_)).then_some(term));
            true
        });
        let mut bears = FxHashMap::default();
        let tests = self.graph.tests.iter().filter(|test| test.moment <= end && is_evidence(test));
        let tests = tests.filter(|test| mentions_any(terms, test.condition, &variables, &mut bears));
        let run = tests.filter(|test| self.holds(model, self.graph.control(test.guard)));
        let mut chosen: Vec<Choice> = run.map(|test| (test.condition, Some(*test))).collect();
        self.work += (variables.len() + bears.len()) as u64 / 4;
        chosen.append(&mut free);
        for (condition, _) in &mut chosen {
            if !self.holds(model, *condition) {
                *condition = self.graph.values.terms.not(*condition);
            }
        }
        chosen
    }

    /// Drops the choices without which the fault is still certain.
    pub(super) fn sift(&mut self, claim: &Claim, evidence: &mut Evidence) {
        let averted = self.graph.values.terms.not(claim.fault);
        let choices = &mut evidence.choices;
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
            match self.is_certain(averted, &evidence.granted, &others) {
                Some(true) => *choices = others,
                Some(false) => position += stride,
                None => break,
            }
        }
    }

    /// Visits each term under `roots` that has one of `flags`, or all of them for 0, unless `visit` says to stop there.
    pub(super) fn walk(&self, roots: &[Term], flags: u8, mut visit: impl FnMut(Term, &mut Vec<Term>) -> bool) {
        let terms = &self.graph.values.terms;
        let (mut pending, mut seen) = (roots.to_vec(), FxHashSet::default());
        while let Some(term) = pending.pop() {
            if (flags == 0 || terms.flags(term) & flags != 0) && seen.insert(term) && visit(term, &mut pending) {
                pending.extend(terms.node(term).operands());
            }
        }
    }
}

/// Whether the programmer, by writing this test, says that it goes both ways. A macro tests its
/// arguments out of caution, but the result of a call because that can fail.
fn is_evidence(test: &Test) -> bool {
    test.kind == TestKind::User || test.kind == TestKind::Macro && test.of != TestOf::Value
}

fn mentions_any(terms: &Terms, term: Term, variables: &FxHashSet<Term>, known: &mut FxHashMap<Term, bool>) -> bool {
    if let Some(&answer) = known.get(&term) {
        return answer;
    }
    let answer = variables.contains(&term)
        || terms.node(term).operands().any(|operand| mentions_any(terms, operand, variables, known));
    known.insert(term, answer);
    answer
}
