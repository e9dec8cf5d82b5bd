//! The states in which a function leaves its objects, as its callers are told of them.
//!
//! ```c
//! int enter(struct pool *p) { if (p->closed) return -1; lock(p); return 0; }    // Held exactly if the result is 0.
//! ```

use super::Reviewer;
use super::program::Fact;
use catapult_graph::states::{Departure, ResultTest, Token};
use catapult_ir::TypeKind;
use catapult_solver::Term;
use catapult_spec::{MOST_STATES, State};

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

    pub(super) fn any_exit(&mut self, is_wanted: impl Fn(&catapult_graph::Exit) -> bool) -> Term {
        let taken: Vec<Term> = self.prover.graph.exits.iter().filter(|it| is_wanted(it)).map(|it| it.taken).collect();
        self.prover.graph.values.terms.any(taken)
    }

    /// A test of the result that holds on all the paths of `these`, and on none of `those`.
    pub(super) fn telling_test(&mut self, these: Term, those: Term) -> Option<ResultTest> {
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

    pub(super) fn result_kind(&self) -> Option<TypeKind> {
        let graph = &*self.prover.graph;
        graph.context.function(graph.function).map(|function| function.result.kind)
    }
}
