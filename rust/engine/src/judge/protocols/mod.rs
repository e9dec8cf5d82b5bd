//! Breaches of protocols, such as a lock that is taken twice. [`review`] goes through the states of one function's
//! objects: it exports them for the callers, and lists the breaches for the judge to weigh. What only the whole program
//! shows is [settled](settle) at the end.

mod debts;
mod events;
mod exits;
mod program;

pub use program::{Notes, settle};

use super::claim::{Claim, ClaimStep};
use super::docket::Docket;
use super::prover::Prover;
use crate::calls::Callers;
use crate::draft::DraftStep;
use crate::evidence::{Reason, Reasons};
use crate::sink::Sink;
use catapult_graph::states::{Moment, Move};
use catapult_graph::{Graph, Guard, Role, Shape, Subject, Trail};
use catapult_solver::{Model, Term};
use catapult_spec::{Breach, Spec, State};
use program::Fact;

/// The possible breaches in one function, and what it adds to the facts of the whole program.
#[derive(Default)]
pub struct Review {
    suspicions: Vec<Suspicion>,
    pub notes: Notes,
}

/// The parts of a claim, which is made anew for each pass.
#[derive(Clone)]
struct Suspicion {
    rule: u32,
    place: Trail,
    steps: Vec<ClaimStep>,
    arrives: Term,
    given: Term,
    fault: Term,
    reasons: Reasons,
    releases: Vec<Guard>,
}

struct Reviewer<'r, 'g, 'a> {
    prover: Prover<'g, 'a>,
    /// With the index of its rule. Empty if the function is not judged.
    breaches: Vec<(u32, &'r Breach)>,
    callers: Callers,
    /// That the calls which are expected to succeed do.
    expected: Term,
    review: Review,
}

pub fn review(spec: &Spec, graph: &mut Graph, callers: Callers, is_judged: bool) -> Review {
    if graph.states.cells.is_empty() {
        graph.export_expectations();
        return Review::default();
    }
    let rules = (0..).zip(&spec.rules).filter(|_| is_judged);
    let breaches = rules.flat_map(|(index, rule)| rule.breaches.iter().map(move |breach| (index, breach))).collect();
    let expected = graph.expectations();
    let mut prover = Prover::new(graph);
    prover.grant_budget(1);
    prover.give_up_early();
    let expected = prover.all(&expected);
    let mut reviewer = Reviewer { prover, breaches, callers, expected, review: Review::default() };
    reviewer.review_events();
    (0..reviewer.prover.graph.states.cells.len()).for_each(|cell| reviewer.review_exits(cell));
    reviewer.note_handovers();
    reviewer.prover.graph.export_expectations();
    reviewer.review
}

impl Review {
    pub(super) fn claim(&self, docket: &mut Docket) {
        for Suspicion { rule, place, steps, arrives, given, fault, reasons, releases } in self.suspicions.clone() {
            let claim = Claim::new(rule, place, steps, arrives, fault);
            docket.decide(Claim { given, reasons, releases, is_borrowed: true, ..claim });
        }
    }
}

impl Reviewer<'_, '_, '_> {
    fn moves(&self) -> &[Move] {
        &self.prover.graph.states.moves
    }

    fn is_owed(&self, cell: usize, state: State) -> bool {
        let graph = &*self.prover.graph;
        graph.context.protocols.is_owed(graph.states.cells[cell].protocol, state)
    }

    /// Whether the move can pay what is owed, as an unlock does.
    fn settles(&self, known: &Move) -> bool {
        let after = known.transfer.of(State::START);
        !self.is_owed(known.cell, after) && known.transfer != catapult_spec::Transfer::to(State::UNKNOWN)
    }

    /// When the move is made.
    fn happens(&mut self, number: usize) -> Term {
        let Move { at, when, .. } = self.moves()[number];
        self.prover.all(&[self.prover.graph.exact(at.guard), when])
    }

    fn is_feasible(&mut self, conditions: &[Term]) -> bool {
        let all = self.prover.all(conditions);
        self.model(all).is_some()
    }

    fn model(&mut self, condition: Term) -> Option<Model> {
        (condition != Term::FALSE && !self.prover.is_spent()).then(|| self.prover.model(&[condition, self.expected]))?
    }

    fn is_refuted(&mut self, conditions: &[Term]) -> bool {
        let all = self.prover.all(conditions);
        all == Term::FALSE || !self.prover.is_spent() && self.prover.refutes(&[all, self.expected])
    }

    fn sink(&self, (cell, state): (usize, State), trail: &Trail, subject: Subject) -> Sink {
        let role = Role::State { protocol: self.prover.graph.states.cells[cell].protocol, state };
        Sink { role, shape: Shape::SAME, width: 0, trail: trail.clone(), subject, is_idle_copy: false }
    }

    fn step_of(&self, origin: usize) -> ClaimStep {
        let Move { cell, at, trail, subject, transfer, .. } = &self.moves()[origin];
        let sink = self.sink((*cell, transfer.of(State::START)), trail, *subject);
        ClaimStep { moment: at.time, guard: Some(at.guard), step: DraftStep::Event(sink) }
    }

    /// Adds the suspicion for the paths on which nothing else may have changed the state since `origin`, and with a
    /// doubt for the others.
    fn suspect(&mut self, suspicion: Suspicion, origin: usize, end: u32) {
        let (aliased, unseen) = (self.aliased(origin, end), self.unseen(origin, end));
        let [is_apart, is_seen] = [aliased, unseen].map(|condition| self.prover.not(condition));
        let given = self.prover.all(&[suspicion.given, self.expected, is_apart]);
        let sure = Suspicion { given: self.prover.all(&[given, is_seen]), ..suspicion.clone() };
        self.review.suspicions.push(sure);
        if unseen != Term::FALSE {
            let reasons = suspicion.reasons.with(Reason::ChangedElsewhere);
            self.review.suspicions.push(Suspicion { given, reasons, ..suspicion });
        }
    }

    /// When the opposite is done, between `origin` and `end`, to an untouched object that may be the same one, as in
    /// `lock(&a->mutex); unlock(&b->mutex);`.
    fn aliased(&mut self, origin: usize, end: u32) -> Term {
        let first = &self.moves()[origin];
        let cells = &self.prover.graph.states.cells;
        let is_candidate = |other: &Move| {
            let (ours, theirs) = (&cells[first.cell], &cells[other.cell]);
            let is_alike = ours.kinds.iter().any(|kind| theirs.kinds.contains(kind));
            other.cell != first.cell
                && ours.protocol == theirs.protocol
                && (first.at.time..end).contains(&other.at.time)
                && self.settles(other) != self.settles(first)
                && (is_alike || ours.kinds.is_empty() || theirs.kinds.is_empty())
        };
        let others: Vec<usize> = (0..self.moves().len()).filter(|&other| is_candidate(&self.moves()[other])).collect();
        others.into_iter().fold(Term::FALSE, |any, other| {
            let Move { at, when, before, .. } = self.moves()[other];
            let is_untouched = self.prover.graph.when_token(before, &|token| token.state() == State::START);
            let here = self.prover.all(&[self.prover.graph.control(at.guard), when, is_untouched]);
            self.prover.or(any, here)
        })
    }

    /// When code that is not seen is given the object between `origin` and `end`. In `lock(m); unseen(m); unlock(m);`
    /// the function's own `unlock` shows that `unseen` does not unlock, so such a call is left out.
    fn unseen(&mut self, origin: usize, end: u32) -> Term {
        let Move { cell, at: since, .. } = self.moves()[origin];
        let is_between = |call: &&(usize, Moment)| call.0 == cell && (since.time + 1..end).contains(&call.1.time);
        let calls: Vec<Moment> = self.prover.graph.states.unseen.iter().filter(is_between).map(|call| call.1).collect();
        calls.into_iter().fold(Term::FALSE, |any, call| {
            let is_opposite = |other: &Move| {
                other.cell == cell
                    && other.at.time > call.time
                    && other.at.time != end
                    && !other.at.is_widened
                    && self.settles(other) != self.settles(&self.moves()[origin])
            };
            let later: Vec<Guard> =
                self.moves().iter().filter(|other| is_opposite(other)).map(|it| it.at.guard).collect();
            let runs = self.prover.graph.control(call.guard);
            let is_harmless = later.into_iter().any(|guard| {
                self.prover.graph.leads_to(call.guard, guard)
                    || self.is_feasible(&[runs, self.prover.graph.control(guard)])
            });
            if is_harmless { any } else { self.prover.or(any, runs) }
        })
    }

    /// Notes the callees whose debts this function pays, which shows that they leave them on purpose.
    fn note_handovers(&mut self) {
        let (graph, mut facts) = (&*self.prover.graph, Vec::new());
        for known in self.moves().iter().filter(|known| self.settles(known)) {
            for token in graph.tokens_in(known.before) {
                let (was, is) = (token.state(), known.transfer.of(token.state()));
                let is_paid = was == State::UNKNOWN || self.is_owed(known.cell, was) && !self.is_owed(known.cell, is);
                let callees =
                    token.origin.filter(|_| is_paid).into_iter().flat_map(|it| self.moves()[it].trail.iter().skip(1));
                let protocol = graph.states.cells[known.cell].protocol;
                facts.extend(callees.map(|frame| Fact::HandsOver { protocol, function: frame.function }));
            }
        }
        self.review.notes.facts.extend(facts);
    }
}
