//! The end of a function: its exits, its result, and putting its effects together.

use super::Builder;
use crate::flow::{leaves, spread_back};
use crate::graph::Point;
use crate::{Event, Exit, Provenance, Role, Subject, Values, flag};
use catapult_ir::{Author, Op};
use catapult_solver::{Node, Term};
use catapult_spec::Use;
use rustc_hash::FxHashMap;

const MOST_RETURN_FACTS: usize = 8;
const LARGEST_RETURN_FACT: u32 = 128;

/// A condition that `fact` implies, or that it failing does, and that speaks only of what callers know.
fn as_callers_see(values: &mut Values, exported: &FxHashMap<Term, Term>, fact: Term, holds: bool) -> Term {
    match values.terms.node(fact) {
        _ if is_known_to_callers(values, exported, fact) => {
            if holds {
                fact
            } else {
                values.terms.not(fact)
            }
        }
        Node::Not(inner) => as_callers_see(values, exported, inner, !holds),
        node @ (Node::And(left, right) | Node::Or(left, right)) => {
            let [left, right] = [left, right].map(|part| as_callers_see(values, exported, part, holds));
            if matches!(node, Node::And(..)) == holds {
                values.terms.and(left, right)
            } else {
                values.terms.or(left, right)
            }
        }
        _ => Term::TRUE,
    }
}

fn is_known_to_callers(values: &Values, exported: &FxHashMap<Term, Term>, term: Term) -> bool {
    use Provenance::{Global, HandlerReturns, Input, Param};
    exported.contains_key(&term)
        || match values.provenance(term) {
            Some(provenance) => matches!(provenance, Param(_) | Input { .. } | Global(_) | HandlerReturns),
            None => values.terms.node(term).operands().all(|operand| is_known_to_callers(values, exported, operand)),
        }
}

impl Builder<'_, '_> {
    pub(super) fn summarize(&mut self) {
        let departures = std::mem::take(&mut self.departures);
        if departures.is_empty() {
            return self.export_ports(&[], false);
        }
        let points: Vec<&Point> = departures.iter().map(|departure| &departure.point).collect();
        let (end, choice) = self.graph.join(&points);
        self.at = end;
        let result = self.graph.select(&choice, departures.iter().map(|departure| departure.value));
        let result = result.map(|result| self.graph.settled(self.at.guard, result));
        let kinds = departures.iter().map(|departure| Some(self.graph.values.terms.boolean(departure.is_exception)));
        let throws = self.graph.select(&choice, kinds.collect::<Vec<_>>().into_iter()).unwrap_or(Term::FALSE);
        self.list_exits(&departures);

        result.into_iter().for_each(|result| self.graph.keep_whole_of(self.at.guard, result, Term::TRUE));
        let mut survivors = Vec::new();
        let returns = self.graph.values.terms.not(throws);
        survivors.extend(result.map(|result| (result, returns)));
        self.note_outliving_locals(result.as_slice());
        let contents = self.final_contents(result, throws, &mut survivors);

        self.graph.exporter.effects.ends_in_abort = result.is_none() && self.ends_in_abort();
        self.export_outcome(result, throws);
        let mut objects = self.export_writes(&contents);
        result.into_iter().for_each(|result| self.export_promises(result, &objects));
        self.graph.exporter.testable = Term(self.graph.effects().values.terms.len() as u32);
        self.graph.exporter.hide_untraceable_failures(&self.graph.values);
        let is_cut = result.is_some() && !self.graph.exporter.cut.is_empty();
        let escaped = self.find_escapes();
        self.export_ownership(&mut objects, &escaped);
        self.export_ports(&objects, is_cut);
        self.graph.exporter.effects.objects = objects.into_iter().map(|(_, effect)| effect).collect();

        self.graph.escaped = escaped;
        self.graph.surviving = spread_back(&mut self.graph.values.terms, &survivors).into_iter().collect();
    }

    /// Whether the last call in the source never returns, and only `return` statements before it lead out.
    fn ends_in_abort(&mut self) -> bool {
        let blocks = self.body.blocks.iter().enumerate();
        let insts = blocks.flat_map(|(block, range)| {
            self.body.insts[range.start as usize..range.end as usize].iter().map(move |inst| (inst, block))
        });
        let steps = insts.filter(|(inst, _)| matches!(inst.op, Op::Call(_) | Op::ReturnStatement { .. }));
        let last = steps.max_by_key(|(inst, _)| (inst.loc.line, inst.loc.column));
        let guards: Vec<_> = self.statements.iter().map(|statement| statement.0).collect();
        if guards.is_empty() || !last.is_some_and(|(inst, block)| inst.author == Author::User && self.is_doomed[block])
        {
            return false;
        }
        let by_statement = self.graph.either(&guards);
        self.graph.control(by_statement) == Term::TRUE
    }

    fn list_exits(&mut self, departures: &[super::Departure]) {
        let graph = &mut self.graph;
        let (mut returns, mut by_statement) = (Term::FALSE, Term::FALSE);
        for departure in departures.iter().filter(|departure| !departure.is_exception) {
            returns = graph.values.terms.or(returns, graph.guards.exact(departure.point.guard));
        }
        for &(guard, inst, moment) in &self.statements {
            let taken = graph.values.terms.and(graph.guards.exact(guard), returns);
            by_statement = graph.values.terms.or(by_statement, graph.guards.control(guard));
            graph.exits.push(Exit { taken, guard, inst, moment, is_exception: false });
        }
        let always_has_statement =
            !self.statements.is_empty() && departures.iter().any(|departure| departure.value.is_some());
        let otherwise = graph.values.terms.not(by_statement);
        for departure in departures.iter().filter(|departure| departure.is_exception || !always_has_statement) {
            let super::Departure { inst, moment, is_exception, point: Point { guard, .. }, .. } = *departure;
            let exact = graph.guards.exact(guard);
            let taken = if is_exception { exact } else { graph.values.terms.and(exact, otherwise) };
            graph.exits.push(Exit { taken, guard, inst, moment, is_exception });
        }
    }

    pub(super) fn note_outliving_locals(&mut self, values: &[Term]) {
        let is_main = self.graph.context.program.symbol(self.graph.function).name == "main";
        if is_main || !self.graph.context.watches(Use::Outlives) {
            return;
        }
        for &value in values {
            for value in self.graph.local_pieces(value) {
                for exit in self.graph.exits.iter().filter(|exit| !exit.is_exception) {
                    let Exit { taken: when, guard, inst, moment, .. } = *exit;
                    let role = Role::Use(Use::Outlives);
                    self.graph.events.push(Event {
                        value,
                        role,
                        subject: Subject::Unnamed,
                        guard,
                        when,
                        inst,
                        moment,
                        is_nonzero: true,
                        is_echo: false,
                        is_doomed: false,
                    });
                }
            }
        }
    }

    pub(super) fn export(&mut self, term: Term, budget: usize) -> Term {
        self.graph.exporter.value(&self.graph.values, term, budget)
    }

    fn export_outcome(&mut self, result: Option<Term>, throws: Term) {
        self.graph.exporter.effects.result = result.map(|result| self.export(result, 100));
        if throws != Term::FALSE {
            let thrown = self.graph.load(&self.at, self.exception, 0, self.pointer_bits / 8);
            let thrown = self
                .graph
                .values
                .provenance(thrown)
                .filter(|known| matches!(known, Provenance::Global(_)))
                .map(|_| thrown);
            let thrown = thrown.unwrap_or_else(|| self.graph.values.hidden(self.pointer_bits));
            self.graph.exporter.effects.thrown = Some(self.export(thrown, 1));
            self.graph.exporter.effects.throws = self.export(throws, 40);
        }
        // Leaving out a fact only makes callers see more paths, so keep those likely to matter to them.
        let mut facts = result.map(|result| self.used_results_are_valid(result)).unwrap_or_default();
        let values = &mut self.graph.values;
        values.terms.conjuncts(self.graph.guards.exact(self.at.guard), &mut facts);
        let exported = &self.graph.exporter.copies;
        facts.retain(|&fact| {
            values.terms.size(fact) <= LARGEST_RETURN_FACT
                && values.provenance(fact) != Some(Provenance::HandlerReturns)
        });
        facts.iter_mut().for_each(|fact| *fact = as_callers_see(values, exported, *fact, true));
        facts.retain(|&fact| fact != Term::TRUE && values.terms.size(fact) <= 64);
        facts.sort_by_key(|&fact| (!values.has(fact, flag::RESOURCE), values.terms.size(fact)));
        let mut returns = if throws == Term::TRUE { Term::FALSE } else { Term::TRUE };
        for fact in facts.into_iter().take(MOST_RETURN_FACTS) {
            let fact = self.export(fact, 40);
            returns = self.graph.exporter.effects.values.terms.and(returns, fact);
        }
        self.graph.exporter.effects.returns = returns;
    }

    /// That the unknown pointers which the function may return are not null where it has used them.
    fn used_results_are_valid(&mut self, result: Term) -> Vec<Term> {
        let mut pointers = leaves(&self.graph.values.terms, result);
        pointers.retain(|pointer| {
            matches!(self.graph.values.provenance(*pointer), Some(Provenance::External | Provenance::Hidden))
        });
        let valid_if_used = |pointer| {
            let is_null = self.graph.values.is_null(pointer);
            self.graph.valid_if_used(is_null, u32::MAX)
        };
        pointers.into_iter().take(2).map(valid_if_used).collect()
    }

    /// Exports a condition for which saying "always" is safe.
    pub(super) fn export_or_always(&mut self, condition: Term) -> Term {
        if self.graph.values.terms.size(condition) > 16 { Term::TRUE } else { self.export(condition, 16) }
    }
}
