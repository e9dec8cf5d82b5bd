//! The policies that stand between a feasible path and a report. Each has a name, under which
//! `--stats` counts the claims it withholds.

use super::{Claim, Judge};
use catapult_graph::{Test, TestKind, flag};
use catapult_solver::{Model, Node, Term, Verdict};
use rustc_hash::FxHashSet;

/// A defect that needs memory to change behind an unseen call or a forgotten iteration, the same
/// query to give two answers, or an unseen error handler to return.
const PRESUMED_UNCHANGED: &str = "withheld_presumed_unchanged";
/// A defect that needs a test in a callee, a loop's count or a forgotten value to go one way, when
/// nothing in the function shows that it can.
const NOT_FORCED: &str = "withheld_not_forced";

/// How many paths are tried in search of one that forces the fault.
const MOST_PATHS: usize = 4;
const MOST_PRESUMPTIONS: usize = 24;

pub enum Ruling {
    Infeasible,
    Withheld(&'static str),
    Upheld(Evidence),
}

pub struct Evidence {
    pub model: Model,
    /// Everything that is taken for granted.
    pub granted: Vec<Term>,
    /// The outcomes that make the fault certain, with the function's own tests among them.
    pub choices: Vec<(Term, Option<Test>)>,
    /// Some of those are a callee's tests of this function's parameters.
    pub needs_caller: bool,
}

impl Judge<'_, '_> {
    pub(super) fn rule_on(&mut self, claim: &Claim) -> Ruling {
        let mut granted = vec![claim.arrives, claim.given];
        let Some(mut model) = self.model(&[claim.fault, claim.arrives, claim.given]) else { return Ruling::Infeasible };
        let presumptions = self.presumptions(&[claim.fault, claim.arrives, claim.given]);
        if !presumptions.is_empty() {
            match self.presume(claim, &presumptions) {
                Some((kept, presumed)) => {
                    granted.extend(kept);
                    model = presumed;
                }
                None => return Ruling::Withheld(PRESUMED_UNCHANGED),
            }
        }
        for needs_caller in [false, true] {
            if needs_caller && self.graph.values.terms.flags(claim.fault) & self.callers_flags() == 0 {
                break;
            }
            if let Some((model, choices)) = self.force(claim, &granted, model.clone(), needs_caller) {
                return Ruling::Upheld(Evidence { model, granted, choices, needs_caller });
            }
        }
        Ruling::Withheld(NOT_FORCED)
    }

    /// The classes of variables that a caller is free to choose.
    fn callers_flags(&self) -> u8 {
        flag::PARAM
    }

    /// Visits each term under `roots` that has one of `flags`, or all of them for 0, until `visit` says no.
    pub(super) fn walk(&self, roots: &[Term], flags: u8, mut visit: impl FnMut(Term, &mut Vec<Term>) -> bool) {
        let terms = &self.graph.values.terms;
        let (mut pending, mut seen) = (roots.to_vec(), FxHashSet::default());
        while let Some(term) = pending.pop() {
            if (flags == 0 || terms.flags(term) & flags != 0) && seen.insert(term) && visit(term, &mut pending) {
                pending.extend(terms.node(term).operands());
            }
        }
    }

    /// That each forgotten value under `roots` still is what it was.
    fn presumptions(&mut self, roots: &[Term]) -> Vec<Term> {
        let mut pairs = Vec::new();
        self.walk(roots, flag::PRESUMED, |term, pending| {
            if let Some(prior) = self.graph.values.variable(term).and_then(|variable| variable.prior) {
                pairs.push((term, prior));
                pending.push(prior);
            }
            true
        });
        pairs.sort_unstable();
        pairs.into_iter().map(|(term, prior)| self.graph.values.terms.eq(term, prior)).collect()
    }

    /// Keeps every presumption under which the place can be reached at all, and asks for the defect under those.
    fn presume(&mut self, claim: &Claim, presumptions: &[Term]) -> Option<(Vec<Term>, Model)> {
        let defect = [claim.fault, claim.arrives, claim.given];
        if let Some(model) = self.model(&[&defect, presumptions].concat()) {
            return Some((presumptions.to_vec(), model));
        }
        let mut kept = vec![claim.arrives];
        let mut pending: Vec<&[Term]> = vec![presumptions];
        for _ in 0..MOST_PRESUMPTIONS {
            let Some(group) = pending.pop() else {
                let model =
                    (kept.len() <= presumptions.len()).then(|| self.model(&[&defect, &kept[..]].concat()))??;
                return Some((kept, model));
            };
            if self.model(&[&kept[..], group].concat()).is_some() {
                kept.extend(group);
            } else if group.len() > 1 {
                let (first, second) = group.split_at(group.len() / 2);
                pending.extend([second, first]);
            }
        }
        None
    }

    /// Looks for a way through the function's own tests, and for outcomes of what is truly free,
    /// that leave the fault no way not to happen.
    fn force(
        &mut self,
        claim: &Claim,
        granted: &[Term],
        mut model: Model,
        trusts_caller: bool,
    ) -> Option<(Model, Vec<(Term, Option<Test>)>)> {
        let averted = self.graph.values.terms.not(claim.fault);
        let mut tried = vec![claim.fault];
        for _ in 0..MOST_PATHS {
            let choices = self.choices(claim, &model, trusts_caller);
            let literals: Vec<Term> = choices.iter().map(|choice| choice.0).collect();
            match self.check(&[&[averted], granted, &literals].concat()) {
                Verdict::Unsat => return Some((model, choices)),
                Verdict::Unknown => return None,
                Verdict::Sat(_) => {}
            }
            let terms = &mut self.graph.values.terms;
            let path = literals.into_iter().fold(Term::TRUE, |all, literal| terms.and(all, literal));
            tried.push(terms.not(path));
            model = self.model(&[&tried, granted].concat())?;
        }
        None
    }

    /// How the model decides the tests and the free conditions that bear on the fault.
    fn choices(&mut self, claim: &Claim, model: &Model, trusts_caller: bool) -> Vec<(Term, Option<Test>)> {
        let terms = &self.graph.values.terms;
        let bound = (flag::HIDDEN | flag::STATE | flag::PARAM) & !if trusts_caller { self.callers_flags() } else { 0 };
        let (mut variables, mut free) = (FxHashSet::default(), Vec::new());
        self.walk(&[claim.fault], 0, |term, _| {
            let is_atom = terms.width(term) == 1
                && !matches!(terms.node(term), Node::Not(_) | Node::And(..) | Node::Or(..) | Node::Const(_));
            free.extend((is_atom && terms.flags(term) & bound == 0).then_some((term, None)));
            variables.extend(matches!(terms.node(term), Node::Var(_)).then_some(term));
            true
        });
        let end = claim.steps.iter().map(|step| step.0).max().unwrap_or(0);
        let mut bears = rustc_hash::FxHashMap::default();
        let tests = self.graph.tests.iter().filter(|test| test.moment <= end && is_evidence(test));
        let tests = tests.filter(|test| mentions_any(terms, test.condition, &variables, &mut bears));
        let mut chosen: Vec<_> = tests
            .filter(|test| self.holds(model, self.graph.control(test.guard)))
            .map(|test| (test.condition, Some(*test)))
            .collect();
        self.work += (variables.len() + bears.len()) as u64;
        chosen.append(&mut free);
        for (condition, _) in &mut chosen {
            if !self.holds(model, *condition) {
                *condition = self.graph.values.terms.not(*condition);
            }
        }
        chosen
    }
}

/// Whether the programmer, by writing this test, says that it goes both ways.
fn is_evidence(test: &Test) -> bool {
    test.kind == TestKind::User
}

fn mentions_any(
    terms: &catapult_solver::Terms,
    term: Term,
    variables: &FxHashSet<Term>,
    known: &mut rustc_hash::FxHashMap<Term, bool>,
) -> bool {
    if let Some(&answer) = known.get(&term) {
        return answer;
    }
    let answer = variables.contains(&term)
        || terms.node(term).operands().any(|operand| mentions_any(terms, operand, variables, known));
    known.insert(term, answer);
    answer
}
