//! Why a feasible fault is not forced: the conditions that it needs, and that nothing shows to occur.

use super::claim::Claim;
use super::prover::{Prover, UNKNOWN};

use crate::beliefs::{Beliefs, is_evidence};
use crate::draft::{DraftStep, SourceKind};
use crate::evidence::Reason;
use catapult_graph::{Provenance, Test, TestKind, flag};
use catapult_ir::Op;
use catapult_solver::{Comparison, Model, Node, Term};
use rustc_hash::FxHashMap;

/// From the least doubtful up.
const ORDER: [Reason; 6] = [
    Reason::LibraryResult,
    Reason::LoopCount,
    Reason::MacroTest,
    Reason::CalleeTest,
    Reason::UntestedState,
    Reason::ForgottenValue,
];

/// A position in [`ORDER`], or `None` for what is trusted.
type Rank = Option<usize>;

struct Blame<'b, 'g, 'a> {
    prover: &'b Prover<'g, 'a>,
    beliefs: &'b Beliefs,
    model: &'b Model,
    tests: FxHashMap<Term, &'b Test>,
    is_library_null: bool,
    known: FxHashMap<Term, Rank>,
}

/// Whether the source is the null that a model gives one of this function's own calls.
fn is_library_null(prover: &Prover, claim: &Claim) -> bool {
    let Some(DraftStep::Source(SourceKind::Constant(0), trail)) = claim.steps.first().map(|step| &step.step) else {
        return false;
    };
    let body = prover.graph.body();
    matches!(trail[..], [frame] if body.is_some_and(|body| matches!(body.insts[frame.inst as usize].op, Op::Call(_))))
}

/// The most doubtful of the conditions that make the fault hold in this model. It needs no query.
pub fn cause(prover: &Prover, beliefs: &Beliefs, claim: &Claim, model: &Model) -> Reason {
    let tests = prover.graph.tests.iter().filter(|test| test.moment <= claim.end());
    let tests = tests.map(|test| (prover.graph.values.positive(test.condition), test)).collect();
    let is_library_null = is_library_null(prover, claim);
    let rank = Blame { prover, beliefs, model, tests, is_library_null, known: FxHashMap::default() }.of(claim.fault);
    match rank.map(|rank| ORDER[rank]) {
        Some(Reason::LoopCount) if claim.source() == Some(SourceKind::Uninit) => Reason::SetOnlyInLoop,
        reason => reason.unwrap_or(Reason::UntestedState),
    }
}

impl Blame<'_, '_, '_> {
    fn of(&mut self, condition: Term) -> Rank {
        if !self.prover.has(condition, UNKNOWN) {
            return None;
        }
        if let Some(&known) = self.known.get(&condition) {
            return known;
        }
        let rank = self.of_new(condition);
        self.known.insert(condition, rank);
        rank
    }

    fn of_new(&mut self, condition: Term) -> Rank {
        let (prover, model) = (self.prover, self.model);
        let rank = |reason| ORDER.iter().position(|&each| each == reason);
        match self.tests.get(&condition) {
            Some(test) if is_evidence(test) => return None,
            Some(test) if test.kind == TestKind::Loop => return rank(Reason::LoopCount),
            Some(_) => return rank(Reason::MacroTest),
            None => {}
        }
        let holds = prover.holds(model, condition);
        match prover.terms().node(condition) {
            Node::Not(inner) => self.of(inner),
            node @ (Node::And(left, right) | Node::Or(left, right)) => {
                let needs_both = matches!(node, Node::And(..)) == holds;
                let deciding =
                    [left, right].into_iter().filter(|&side| needs_both || prover.holds(model, side) == holds);
                let ranks = deciding.map(|side| self.of(side));
                if needs_both { ranks.max() } else { ranks.min() }.flatten()
            }
            Node::Compare(Comparison::Eq, result, _)
                if self.is_library_null && prover.graph.values.provenance(result) == Some(Provenance::External) =>
            {
                rank(Reason::LibraryResult)
            }
            _ => rank(match self.beliefs.get(prover.terms(), condition, holds) {
                Some(_) => Reason::CalleeTest,
                None if prover.has(condition, flag::HIDDEN) => Reason::ForgottenValue,
                None => Reason::UntestedState,
            }),
        }
    }
}
