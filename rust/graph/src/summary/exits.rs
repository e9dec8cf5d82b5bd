//! The ways out of a function.

use super::Summarizer;
use crate::eval::ways_out::{Departure, ReturnStatement};
use crate::event::{Event, Role};
use crate::graph::{Exit, Point};
use catapult_ir::{Author, Op};
use catapult_solver::Term;
use catapult_spec::Use;

impl Summarizer<'_, '_> {
    /// Whether the last call in the source never returns, and only `return` statements before it lead out.
    pub(super) fn ends_in_abort(&mut self) -> bool {
        let body = self.body;
        let insts = body.block_ids().flat_map(|block| body.insts_of(block).iter().map(move |inst| (inst, block)));
        let steps = insts.filter(|(inst, _)| matches!(inst.op, Op::Call(_) | Op::ReturnStatement { .. }));
        let last = steps.max_by_key(|(inst, _)| (inst.loc.line, inst.loc.column));
        let guards: Vec<_> = self.statements.iter().map(|statement| statement.guard).collect();
        if guards.is_empty() || !last.is_some_and(|(inst, block)| inst.author == Author::User && self.is_fatal[block]) {
            return false;
        }
        let by_statement = self.graph.either(&guards);
        self.graph.control(by_statement) == Term::TRUE
    }

    pub(super) fn list_exits(&mut self, departures: &[Departure]) {
        let graph = &mut self.graph;
        let (mut returns, mut by_statement) = (Term::FALSE, Term::FALSE);
        for departure in departures.iter().filter(|departure| !departure.is_exception) {
            returns = graph.values.terms.or(returns, graph.guards.exact(departure.point.guard));
        }
        for &ReturnStatement { guard, inst, moment, value } in &self.statements {
            let taken = graph.values.terms.and(graph.guards.exact(guard), returns);
            by_statement = graph.values.terms.or(by_statement, graph.guards.control(guard));
            graph.exits.push(Exit { taken, guard, inst: inst.0, moment, is_exception: false, since: 0, value });
        }
        // A function that falls off its end gives an unset result.
        let has_result = |departure: &Departure| departure.value.is_some_and(|value| !graph.values.may_be_unset(value));
        let always_has_statement = !self.statements.is_empty() && departures.iter().any(has_result);
        let otherwise = graph.values.terms.not(by_statement);
        for departure in departures.iter().filter(|departure| departure.is_exception || !always_has_statement) {
            let Departure { inst, moment, is_exception, point: Point { guard, .. }, .. } = *departure;
            let exact = graph.guards.exact(guard);
            let taken = if is_exception { exact } else { graph.values.terms.and(exact, otherwise) };
            graph.exits.push(Exit { taken, guard, inst: inst.0, moment, is_exception, since: 0, value: None });
        }
    }

    pub(super) fn note_outliving_locals(&mut self, values: &[Term]) {
        if self.graph.is_main() || !self.graph.context.watches(Use::Outlives) {
            return;
        }
        for &value in values {
            for value in self.graph.local_pieces(value) {
                for exit in self.graph.exits.iter().filter(|exit| !exit.is_exception && exit.since == 0) {
                    let Exit { taken: when, guard, inst, moment, .. } = *exit;
                    let plain = Event::plain(value, Role::Use(Use::Outlives), when, guard, inst, moment);
                    self.graph.events.push(Event { is_nonzero: true, ..plain });
                }
            }
        }
    }
}
