//! The states in which a function leaves its objects: which of them it means to, and what callers are told.
//!
//! ```c
//! lock(m); if (bad) return -1; unlock(m); return 0;      // Keeps it when it fails: a defect.
//! lock(m); if (bad) { unlock(m); return -1; } return 0;  // Keeps it when it succeeds: a wrapper, if some caller unlocks.
//! ```

use super::program::{Assumption, Fact, Proviso};
use super::{Reviewer, Suspicion};
use crate::draft::DraftStep;
use crate::evidence::{Reason, Reasons};
use crate::judge::claim::ClaimStep;
use catapult_graph::states::{Departure, Move, ResultTest, Token};
use catapult_graph::{Provenance, Subject, Test, TestOf, Trail, leaves};
use catapult_ir::{Op, TypeKind};
use catapult_solver::{Node, Term};
use catapult_spec::{Breach, MOST_STATES, State};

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
    pub(super) fn review_exits(&mut self, cell: usize) {
        let last = self.prover.graph.states.cells[cell].last;
        let mut tokens = last.map(|last| self.prover.graph.tokens_in(last)).unwrap_or_default();
        tokens.retain(|&token| !self.is_balanced(cell, token));
        let is_told = self.callers.is_used && self.prover.graph.is_callers_cell(cell);
        let is_judged = (0..MOST_STATES as u8).any(|state| self.is_owed(cell, State(state)));
        tokens.retain(|_| is_told || is_judged);
        let mut departures: Vec<Departure> = Vec::new();
        let mut reviewed: Vec<Token> = Vec::new();
        for token in tokens {
            let Some(last) = last else { break };
            // Only a debt is told apart by where it comes from.
            let is_debt = self.is_owed(cell, token.state());
            let is_like =
                |other: Token| other == Token { origin: if is_debt { token.origin } else { other.origin }, ..token };
            if reviewed.iter().copied().any(is_like) {
                continue;
            }
            reviewed.push(token);
            let when = self.prover.graph.when_token(last, &is_like);
            let returns = self.any_exit(|_| true);
            if when != Term::TRUE && self.is_refuted(&[when, returns]) {
                continue;
            }
            let is_suspect = is_debt && self.review_debt(cell, token, when);
            let is_alike = |known: &&mut Departure| {
                let is_same = known.token.transfer == token.transfer;
                // Letting go of the caller's lock is the same in whichever round of a loop it happens.
                let lets_go = token.was_callers && !is_debt && known.token.state() == token.state();
                known.token.was_callers == token.was_callers && (is_same || lets_go && token.state() != State::UNKNOWN)
            };
            match departures.iter_mut().find(is_alike) {
                Some(known) => {
                    known.when = self.prover.or(known.when, when);
                    known.is_suspect |= is_suspect;
                }
                None => departures.push(Departure { token, when, tie: None, is_suspect }),
            }
        }
        let is_told = is_told && {
            for departure in departures.iter_mut().filter(|departure| departure.when != Term::TRUE) {
                let others = self.prover.not(departure.when);
                departure.tie = self.telling_test(departure.when, others);
            }
            self.prover.graph.export_cell(cell, &departures)
        };
        self.note_facts(cell, &departures, !is_told || !self.callers.has_callers);
    }

    /// Whether the path has paid all that it came to owe, and so leaves nothing for callers to know.
    fn is_balanced(&self, cell: usize, token: Token) -> bool {
        let mut states = (0..MOST_STATES as u8).map(State);
        token.state() == State::START
            || !token.was_callers
                && !self.is_owed(cell, token.state())
                && states.any(|state| self.is_owed(cell, state) && token.transfer.of(state) == state)
    }

    /// `is_last` says that no caller will note these things in our place.
    fn note_facts(&mut self, cell: usize, departures: &[Departure], is_last: bool) {
        let known = &self.prover.graph.states.cells[cell];
        let (protocol, mut facts) = (known.protocol, Vec::new());
        for event in (0..MOST_STATES as u8).filter(|event| known.noted >> event & 1 != 0) {
            let kinds =
                known.kinds.iter().copied().map(Some).chain((is_last && known.kinds.is_empty()).then_some(None));
            facts.extend(kinds.map(|kind| Fact::Happens { protocol, event, kind }));
        }
        let pays = |departure: &Departure| departure.token.was_callers && !self.is_owed(cell, departure.token.state());
        if is_last && departures.iter().any(pays) {
            facts.extend(known.kinds.iter().map(|&kind| Fact::PaidApart { protocol, kind }));
        }
        self.review.notes.facts.extend(facts);
    }

    fn any_exit(&mut self, is_wanted: impl Fn(&catapult_graph::Exit) -> bool) -> Term {
        let taken: Vec<Term> = self.prover.graph.exits.iter().filter(|it| is_wanted(it)).map(|it| it.taken).collect();
        taken.into_iter().fold(Term::FALSE, |any, taken| self.prover.or(any, taken))
    }

    /// A test of the result that holds on all the paths of `these`, and on none of `those`.
    fn telling_test(&mut self, these: Term, those: Term) -> Option<ResultTest> {
        let result = self.prover.graph.states.result.filter(|&result| self.prover.terms().width(result) <= 64)?;
        let returns = self.any_exit(|exit| !exit.is_exception);
        // A test has to come out right on one path of each, which rules most out with no query.
        let [this, that] = [these, those].map(|paths| self.prover.all(&[returns, paths]));
        let [this, that] = [self.model(this)?, self.model(that)?];
        let [code, other] = [&this, &that].map(|model| model.eval(self.prover.terms(), result));
        let tests = match self.result_kind() {
            Some(TypeKind::Pointer) => ResultTest::OF_POINTERS.to_vec(),
            _ => [&ResultTest::OF_NUMBERS[..], &[ResultTest::Is(code), ResultTest::IsNot(other)]].concat(),
        };
        tests.into_iter().find(|test| {
            let holds = test.of(&mut self.prover.graph.values, result);
            let fails = self.prover.not(holds);
            self.prover.holds(&this, holds)
                && self.prover.holds(&that, fails)
                && self.is_refuted(&[returns, these, fails])
                && self.is_refuted(&[returns, those, holds])
        })
    }

    /// A try to take a reference is there to take it. So is a branch of a procedure that never drops one.
    fn takes_at_need(&self, origin: usize) -> bool {
        let (graph, first) = (&*self.prover.graph, &self.moves()[origin]);
        first.when != Term::TRUE || graph.states.result.is_none() && graph.control(first.at.guard) != Term::TRUE
    }

    /// Whether the result may point to this object.
    fn returns(&self, base: Term) -> bool {
        self.prover.graph.states.result.is_some_and(|result| leaves(self.prover.terms(), result).contains(&base))
    }

    fn result_kind(&self) -> Option<TypeKind> {
        let graph = &*self.prover.graph;
        graph.context.function(graph.function).map(|function| function.result.kind)
    }

    /// Whether the function gives a pointer that may be valid at each `return` where it owes, and at some other says
    /// that it has none. So does a search that hands over what it has found with its lock.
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

    /// Suspects the paths that end with this token. True if they are a defect whatever the callers do.
    fn review_debt(&mut self, cell: usize, token: Token, owes: Term) -> bool {
        let Some(origin) = token.origin.filter(|_| !token.was_callers) else { return false };
        let graph = &*self.prover.graph;
        let protocol = graph.states.cells[cell].protocol;
        let is_broken = |known: &&(u32, &Breach)| {
            known.1.protocol == protocol && known.1.at_return && known.1.states.contains(&token.state())
        };
        let Some(&(rule, breach)) = self.breaches.iter().find(is_broken) else { return false };
        let first = &self.moves()[origin];
        if first.is_suspect || first.at.is_echo || graph.context.program.symbol(graph.function).name == "main" {
            // What only a loop's last pass leaves is a guess, for callers too.
            return first.at.is_echo;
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

    /// A function that does nothing after the event is there to do it, unless it has set the object up as well.
    fn may_be_no_wrapper(&self, cell: usize, origin: usize) -> bool {
        let (graph, event) = (&*self.prover.graph, self.moves()[origin].trail[0].inst);
        let body = graph.body();
        let mut later = body.into_iter().flat_map(|body| &body.insts[event as usize + 1..]);
        let works = later.any(|inst| matches!(inst.op, Op::Load { .. } | Op::Store { .. } | Op::Call(_)));
        let known = &graph.states.cells[cell];
        !known.kinds.is_empty() && (works || known.noted != 0)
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
