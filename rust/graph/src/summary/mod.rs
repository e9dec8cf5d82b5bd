//! Putting together the effects of a function whose body has been evaluated.

mod arguments;
mod cases;
mod choice;
mod companions;
mod exits;
mod handover;
mod outcome;
mod ownership;
mod ports;
mod postconditions;
mod survivors;
mod writes;

use crate::effects::swallower::Cause;
use crate::eval::ways_out::{Departure, ReturnStatement, WaysOut};
use crate::eval::{CallLog, Evaluator};
use crate::graph::escape::Escaped;
use crate::graph::{Graph, Point};
use crate::program::result_type;
use crate::table::Table;
use cases::Cases;
use catapult_ir::{BlockId, Body, Function, InstId, Type};
use catapult_solver::Term;
use choice::Choices;

pub(crate) struct Summarizer<'g, 'a> {
    graph: &'g mut Graph<'a>,
    function: &'a Function,
    body: &'a Body,
    pointer_bits: u32,
    is_fatal: Table<BlockId, bool>,
    calls: CallLog,
    params: Vec<Term>,
    registers: Table<InstId, Option<Term>>,
    statements: Vec<ReturnStatement>,
    cases: Cases,
    choices: Choices,
    /// Where all the ways out have met.
    at: Point,
}

/// Gives the evaluated graph its exits and its effects.
pub(crate) fn finish<'a>(eval: Evaluator<'a, '_>, WaysOut { departures, statements, endless }: WaysOut) -> Graph<'a> {
    let wants_effects = eval.oracle.wants_effects();
    let Evaluator { mut graph, function, body, pointer_bits, is_fatal, calls, params, registers, at, .. } = eval;
    graph.exits = endless;
    let (cases, choices) = Default::default();
    Summarizer {
        graph: &mut graph,
        function,
        body,
        pointer_bits,
        is_fatal,
        calls,
        params,
        registers,
        statements,
        cases,
        choices,
        at,
    }
    .summarize(&departures, wants_effects);
    graph.memory.is_sealed = true;
    graph.guards.is_sealed = true;
    graph
}

impl Summarizer<'_, '_> {
    fn summarize(&mut self, departures: &[Departure], wants_effects: bool) {
        if departures.is_empty() {
            self.find_escapes();
            return self.export_ports(&mut [], false);
        }
        let points: Vec<&Point> = departures.iter().map(|departure| &departure.point).collect();
        let (end, choice) = self.graph.join(&points);
        self.at = end;
        let result = self.graph.select(&choice, departures.iter().map(|departure| departure.value));
        let result = result.map(|result| self.graph.settled(self.at.guard, result));
        let kinds = departures.iter().map(|departure| Some(self.graph.values.terms.boolean(departure.is_exception)));
        let throws = self.graph.select(&choice, kinds.collect::<Vec<_>>().into_iter()).unwrap_or(Term::FALSE);
        self.list_exits(departures);

        result.into_iter().for_each(|result| self.graph.keep_whole_of(self.at.guard, result, Term::TRUE));

        self.note_outliving_locals(result.as_slice());
        let contents = self.final_cells();
        self.find_survivors(result, throws, &contents);
        let contents = self.visible_cells(result, contents);

        self.graph.exporter.effects.ends_in_abort = result.is_none() && self.ends_in_abort();
        (self.cases.result, self.cases.throws) = (result, Some(throws));
        self.graph.returns_pointer = result_type(self.function) == Type::Pointer;
        if !wants_effects {
            return self.find_escapes();
        }
        self.prepare_choices(result, &contents);
        self.export_outcome(result, throws);
        let mut objects = self.export_writes(&contents);
        self.export_postconditions(&objects);
        self.graph.exporter.testable = Term(self.graph.effects().values.terms.len() as u32);
        self.graph.exporter.hide_untraceable_failures(&self.graph.values);
        let is_cut = result.is_some() && !self.graph.exporter.cut.is_empty();
        self.find_escapes();
        self.export_ownership(&mut objects);
        self.export_ports(&mut objects, is_cut);
        self.graph.exporter.effects.objects = objects.into_iter().map(|(_, effect)| effect).collect();
    }

    fn export(&mut self, term: Term, budget: usize) -> Term {
        self.graph.exporter.value(&self.graph.values, term, budget)
    }

    /// The summary has no room to say what became of `what`.
    fn lose(&mut self, what: Escaped) {
        self.graph.note_escape(what, Term::TRUE, self.graph.swallower(Cause::SummaryLimit));
    }

    /// Exports a condition for which saying "always" is safe.
    fn export_or_always(&mut self, condition: Term) -> Term {
        if self.graph.values.terms.size(condition) > 16 { Term::TRUE } else { self.export(condition, 16) }
    }
}
