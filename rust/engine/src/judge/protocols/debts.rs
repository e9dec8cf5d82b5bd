//! Whether a function that returns with a debt means to. A debt is a state in which a rule forbids returning, such as
//! that of a held lock, and the event that leads out of it pays the debt.
//!
//! ```c
//! lock(m); if (bad) return -1; unlock(m); return 0;      // Keeps it when it fails: a defect.
//! lock(m); if (bad) { unlock(m); return -1; } return 0;  // Keeps it when it succeeds: a wrapper, if some caller unlocks.
//! ```

use super::program::{Assumption, Proviso};
use super::{Reviewer, Suspicion};
use crate::draft::DraftStep;
use crate::evidence::{Reason, Reasons};
use crate::judge::claim::ClaimStep;
use catapult_graph::states::{Move, ResultTest, Token};
use catapult_graph::{Provenance, Subject, Test, TestOf, Trail, leaves};
use catapult_ir::{Op, TypeKind};
use catapult_solver::{Node, Term};
use catapult_spec::{Breach, State};

/// The most exits at which one debt is claimed.
const MOST_EXITS: usize = 24;

/// How a function comes to return with a debt.
#[derive(Clone, Copy, PartialEq)]
enum Manner {
    /// It pays on other paths that its callers cannot tell from this one, or that succeed where this one fails.
    Inconsistent,
    /// It never pays, or not when it succeeds.
    LikeWrapper,
    /// The object is its own, and is lost.
    Lost,
}

impl Reviewer<'_, '_, '_> {
    /// Lists, for the judge, the exits at which this debt is left. True if that is a defect whatever the callers do.
    pub(super) fn review_debt(&mut self, cell: usize, token: Token, owes: Term) -> bool {
        let Some(origin) = token.origin.filter(|_| !token.was_callers) else { return false };
        let graph = &*self.prover.graph;
        let protocol = graph.states.cells[cell].protocol;
        let is_broken = |known: &&(u32, &Breach)| {
            known.1.protocol == protocol && known.1.at_return && known.1.states.contains(&token.state())
        };
        let Some(&(rule, breach)) = self.breaches.iter().find(is_broken) else { return false };
        let first = &self.moves()[origin];
        if first.is_suspect || first.at.is_widened || graph.is_main() {
            // A loop's widened iteration runs on guessed values, so callers must not report its debts either.
            return first.at.is_widened;
        }
        let base = graph.states.cells[cell].base;
        let provenance = graph.values.provenance(base);
        let is_new = matches!(provenance, Some(Provenance::Local | Provenance::Resource(_)));
        let is_result = matches!(provenance, Some(Provenance::External | Provenance::Outcome));
        // If a new block is not kept, the rules about memory say so.
        if is_new && breach.unless_kept {
            return false;
        }
        let is_own = is_new || is_result && first.subject == Subject::Unnamed;
        let is_freed = self.prover.graph.when_freed(base);
        let [sure, guessed] = self.prover.graph.when_handed_on(cell);
        let [lives, is_unkept, is_in_sight] = [is_freed, sure, guessed].map(|condition| self.prover.not(condition));
        let owes = self.prover.all(&[owes, lives]);
        let lost = self.prover.all(&[owes, is_unkept]);
        let leaves = self.any_exit(|_| true);
        let manner = match is_own && self.is_feasible(&[lost, leaves]) {
            true => Manner::Lost,
            false => self.manner(cell, origin, if breach.unless_kept { lost } else { owes }),
        };
        let is_only_kept = breach.unless_kept && !matches!(provenance, Some(Provenance::Param(_)));
        let is_meant = is_only_kept || breach.unless_kept && self.takes_at_need(origin) || self.returns(base);
        if manner == Manner::LikeWrapper && (is_meant || !self.may_be_no_wrapper(cell, origin)) {
            return false;
        }
        if breach.unless_kept {
            let fault = self.prover.all(&[lost, is_in_sight]);
            let has_holder = is_only_kept && !is_result;
            self.suspect_exits(rule, origin, fault, has_holder.then_some(Reason::HasHolder).into());
            self.suspect_exits(
                rule,
                origin,
                lost,
                Reasons::from(Reason::MaybeBorrowed).with(has_holder.then_some(Reason::HasHolder)),
            );
        } else {
            let reasons = Reasons::from(self.pays_for_earlier_calls(origin).then_some(Reason::CallerReleases))
                .with(self.pays_under_the_same_test(origin).then_some(Reason::MaybeCorrelated));
            self.suspect_exits(rule, origin, if manner == Manner::Lost { lost } else { owes }, reasons);
        }
        if manner != Manner::Lost {
            let (graph, trail) = (&*self.prover.graph, &self.moves()[origin].trail);
            let assumption = Assumption::NotPaid {
                is_like_wrapper: manner == Manner::LikeWrapper,
                is_private: graph.is_private_global(base),
                callees: trail[1..].to_vec(),
            };
            let (place, kinds) = (Trail::from_buf([trail[0]]), graph.states.cells[cell].kinds.to_vec());
            self.review.notes.provisos.push(Proviso { rule, place, protocol, kinds, assumption });
        }
        manner == Manner::Inconsistent
    }

    fn manner(&mut self, cell: usize, origin: usize, owes: Term) -> Manner {
        let graph = &mut *self.prover.graph;
        let (known, protocols) = (&graph.states.cells[cell], &graph.context.protocols);
        let (protocol, last) = (known.protocol, known.last.unwrap_or(Term::FALSE));
        let is_paid = |token: Token| token.state() != State::UNKNOWN && !protocols.is_owed(protocol, token.state());
        let (is_paid, happens) = (graph.when_token(last, &is_paid), self.happens(origin));
        let (returns, throws) = (self.any_exit(|exit| !exit.is_exception), self.any_exit(|exit| exit.is_exception));
        let pays = self.prover.all(&[happens, is_paid, returns]);
        if !self.is_feasible(&[pays]) {
            return Manner::LikeWrapper;
        }
        let owes_on_return = self.prover.all(&[owes, returns]);
        if self.is_feasible(&[owes, throws]) {
            return Manner::Inconsistent;
        }
        match self.telling_test(owes, pays) {
            Some(test) if self.is_success(test, owes_on_return) => Manner::LikeWrapper,
            None if self.result_kind() == Some(TypeKind::Pointer) && self.owes_only_with_a_find(owes) => {
                Manner::LikeWrapper
            }
            _ => Manner::Inconsistent,
        }
    }

    /// Whether the paths that `test` picks are those on which the function succeeds.
    fn is_success(&mut self, test: ResultTest, paths: Term) -> bool {
        let (kind, graph) = (self.result_kind(), &mut *self.prover.graph);
        let Some(result) = graph.states.result else { return false };
        let terms = &mut graph.values.terms;
        match (test, kind) {
            (ResultTest::Negative | ResultTest::Error | ResultTest::Is(_) | ResultTest::IsNot(_), _) => false,
            (_, Some(TypeKind::Pointer | TypeKind::Bool)) => test != ResultTest::Zero,
            (ResultTest::Zero | ResultTest::NotNegative | ResultTest::NoError, _) => true,
            (ResultTest::NonZero, _) => {
                let one = terms.constant(terms.width(result), 1);
                let is_true = terms.eq(result, one);
                let is_other = terms.not(is_true);
                self.is_refuted(&[paths, is_other])
            }
        }
    }

    /// Whether the function returns with the debt only where it has a pointer to give, and gives null or an error on
    /// some path without the debt. A lookup that leaves what it finds locked is such a function:
    ///
    /// ```c
    /// lock(entry); if (entry->key == key) return entry; unlock(entry); return NULL;
    /// ```
    fn owes_only_with_a_find(&mut self, owes: Term) -> bool {
        let (mut has_other_failure, exits) = (false, self.prover.graph.exits.clone());
        for exit in exits.iter().filter(|exit| !exit.is_exception) {
            let Some(result) = exit.value else { return false };
            let values = &mut self.prover.graph.values;
            let valid = [ResultTest::NonZero, ResultTest::NoError].map(|test| test.of(values, result));
            let is_valid = self.prover.all(&valid);
            let [is_failure, is_paid] = [is_valid, owes].map(|condition| self.prover.not(condition));
            if self.is_feasible(&[exit.taken, owes]) && self.is_refuted(&[exit.taken, owes, is_valid]) {
                return false;
            }
            has_other_failure = has_other_failure || self.is_feasible(&[exit.taken, is_paid, is_failure]);
        }
        has_other_failure
    }

    /// Whether taking the reference looks like the function's purpose: the call can fail, as `kref_get_unless_zero`
    /// can, or it stands in a branch of a function with no result, as in `if (keep) object->references++;`.
    fn takes_at_need(&self, origin: usize) -> bool {
        let (graph, first) = (&*self.prover.graph, &self.moves()[origin]);
        first.when != Term::TRUE || graph.states.result.is_none() && graph.control(first.at.guard) != Term::TRUE
    }

    /// Whether the result may point to this object.
    fn returns(&self, base: Term) -> bool {
        self.prover.graph.states.result.is_some_and(|result| leaves(self.prover.terms(), result).contains(&base))
    }

    /// `void pool_lock(struct pool *p) { lock(&p->mutex); }` is plainly a wrapper. A function that goes on working
    /// after the event, or that has set the object up as well, may have forgotten to pay.
    fn may_be_no_wrapper(&self, cell: usize, origin: usize) -> bool {
        let (graph, event) = (&*self.prover.graph, self.moves()[origin].trail[0].inst);
        let body = graph.body();
        let mut later = body.into_iter().flat_map(|body| &body.insts[event as usize + 1..]);
        let works = later.any(|inst| matches!(inst.op, Op::Load { .. } | Op::Store { .. } | Op::Call(_)));
        let known = &graph.states.cells[cell];
        !known.kinds.is_empty() && (works || known.noted != 0)
    }

    /// `if (is_running(device)) lock(); …; if (is_running(device)) unlock();` expects one answer to both tests.
    fn pays_under_the_same_test(&self, origin: usize) -> bool {
        let (graph, first) = (&*self.prover.graph, &self.moves()[origin]);
        let Some(body) = graph.body() else { return false };
        let tests_before = |known: &Move| {
            let mut conjuncts = Vec::new();
            self.prover.walk(&[graph.control(known.at.guard)], 0, |term, _| {
                conjuncts.push(term);
                matches!(self.prover.terms().node(term), Node::And(..) | Node::Not(_))
            });
            let is_on_the_way =
                |test: &&Test| test.of != TestOf::Value && conjuncts.contains(&graph.values.positive(test.condition));
            graph.tests.iter().filter(is_on_the_way).map(|test| test.inst).collect::<Vec<u32>>()
        };
        let text = |inst: u32| body.insts[inst as usize].text.and_then(|text| body.texts.get(text as usize));
        let taken = tests_before(first);
        let is_repeat = |inst: u32| {
            !taken.contains(&inst) && text(inst).is_some() && taken.iter().any(|&it| text(it) == text(inst))
        };
        let mut payments =
            self.moves()[origin..].iter().filter(|later| later.cell == first.cell && self.settles(later));
        !taken.is_empty() && payments.any(|payment| tests_before(payment).into_iter().any(is_repeat))
    }

    /// Whether the function begins by paying for such an object, as an iterator does that holds a lock between its calls.
    fn pays_for_earlier_calls(&self, origin: usize) -> bool {
        let (graph, first) = (&*self.prover.graph, &self.moves()[origin]);
        let kinds = &graph.states.cells[first.cell].kinds;
        self.moves()[..origin].iter().any(|earlier| {
            self.settles(earlier)
                && graph.states.cells[earlier.cell].kinds.iter().any(|kind| kinds.contains(kind))
                && graph.states.cells[earlier.cell].noted == 0
                && graph.tokens_in(earlier.before).iter().all(|token| token.state() == State::START)
        })
    }

    fn suspect_exits(&mut self, rule: u32, origin: usize, fault: Term, reasons: Reasons) {
        let Move { cell, at, .. } = self.moves()[origin];
        let is_release = |known: &&Move| known.cell == cell && known.at.time > at.time && self.settles(known);
        let releases: Vec<_> = self.moves().iter().filter(is_release).map(|known| known.at.guard).collect();
        let (given, place) = (self.happens(origin), Trail::from_buf([self.moves()[origin].trail[0]]));
        let graph = &*self.prover.graph;
        let exits =
            graph.exits.iter().filter(|it| it.moment >= at.time && !graph.exclude_each_other(at.guard, it.guard));
        let exits: Vec<_> = exits.copied().collect();
        let exits: Vec<_> = exits.into_iter().filter(|exit| self.is_feasible(&[exit.taken, fault])).collect();
        for exit in exits.into_iter().take(MOST_EXITS) {
            let step = DraftStep::Lost { at: self.prover.graph.frame(exit.inst), is_exception: exit.is_exception };
            let steps = vec![self.step_of(origin), ClaimStep { moment: exit.moment, guard: Some(exit.guard), step }];
            let (place, releases) = (place.clone(), releases.clone());
            let suspicion = Suspicion { rule, place, steps, arrives: exit.taken, given, fault, reasons, releases };
            self.suspect(suspicion, origin, u32::MAX);
        }
    }
}
