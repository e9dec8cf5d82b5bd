//! Events that happen in a state that forbids them, as a second lock does.

use super::program::{Assumption, Proviso};
use super::{Reviewer, Suspicion};
use crate::draft::DraftStep;
use crate::evidence::Reason;
use crate::judge::claim::ClaimStep;
use catapult_graph::Provenance;
use catapult_graph::states::{Check, Move, Token};
use catapult_solver::Term;
use catapult_spec::{Breach, State};

impl Reviewer<'_, '_, '_> {
    pub(super) fn review_events(&mut self) {
        for number in 0..self.prover.graph.states.checks.len() {
            let Check { cell, event, at, .. } = self.prover.graph.states.checks[number];
            let protocol = self.prover.graph.states.cells[cell].protocol;
            for index in 0..self.breaches.len() {
                let (rule, breach) = self.breaches[index];
                if breach.protocol == protocol && breach.events.contains(&event) && !at.is_widened {
                    self.review_event(number, rule, breach);
                }
            }
        }
    }

    /// After `put(item); item->size = 0; put(item);` the second `put` shows that the function has another reference.
    /// That does not go for a parameter that it always drops, of which it was given only one.
    fn is_put_again(&self, origin: usize) -> bool {
        let (graph, first) = (&*self.prover.graph, &self.moves()[origin]);
        let is_param =
            matches!(graph.values.provenance(graph.states.cells[first.cell].base), Some(Provenance::Param(_)));
        let is_repeat = |later: &Move| {
            (later.cell, later.transfer) == (first.cell, first.transfer)
                && later.at.time > first.at.time
                && !graph.exclude_each_other(first.at.guard, later.at.guard)
        };
        !(is_param && first.when == Term::TRUE) && self.moves()[origin..].iter().any(is_repeat)
    }

    fn review_event(&mut self, number: usize, rule: u32, breach: &Breach) {
        let check = &self.prover.graph.states.checks[number];
        let Check { cell, at, when, before, via, is_access, .. } = *check;
        let (place, sink) = (check.trail.clone(), self.sink((cell, State::UNKNOWN), &check.trail, check.subject));
        let is_forbidden = |token: Token| breach.states.contains(&via.of(token.state()));
        let tokens = self.prover.graph.tokens_in(before).into_iter().filter(|&token| is_forbidden(token));
        let mut origins: Vec<usize> = tokens.filter_map(|token| token.origin).collect();
        origins.sort_unstable();
        origins.dedup();
        for origin in origins {
            let first = &self.moves()[origin];
            if first.is_suspect || first.at.is_widened || first.only_counts && is_access {
                continue;
            }
            let is_so =
                self.prover.graph.when_token(before, &|token| token.origin == Some(origin) && is_forbidden(token));
            // A second `lock(m)` is wrong even if it fails, so nothing has to show that the call succeeds.
            let (granted, needed) =
                if place.len() == 1 && !is_access { (when, Term::TRUE) } else { (Term::TRUE, when) };
            let fault = self.prover.all(&[needed, is_so]);
            if fault == Term::FALSE {
                continue;
            }
            let last = ClaimStep { moment: at.time, guard: Some(at.guard), step: DraftStep::Sink(sink.clone()) };
            let suspicion = Suspicion {
                rule,
                place: place.clone(),
                steps: vec![self.step_of(origin), last],
                arrives: self.prover.graph.exact(at.guard),
                given: self.prover.all(&[self.prover.graph.exact(self.moves()[origin].at.guard), granted]),
                fault,
                reasons: (is_access && self.is_put_again(origin)).then_some(Reason::OtherReference).into(),
                releases: Vec::new(),
            };
            self.suspect(suspicion, origin, at.time);
            if !breach.unless.is_empty() {
                let (graph, events) = (&*self.prover.graph, breach.unless.clone());
                let known = &graph.states.cells[cell];
                let is_plain = graph.starts_as_zeros(cell).or((known.noted != 0).then_some(true));
                let is_exempt = events.iter().any(|event| known.noted >> event & 1 != 0);
                let (protocol, kinds, place) = (known.protocol, known.kinds.to_vec(), place.clone());
                let assumption = Assumption::NotExempt { events, is_plain, is_exempt };
                self.review.notes.provisos.push(Proviso { rule, place, protocol, kinds, assumption });
            }
        }
    }
}
