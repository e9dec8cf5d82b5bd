//! One function's graph, built again with a trace, and the questions that all explanations ask of it.

use super::{Finished, Note};
use crate::catalog::Catalog;
use crate::draft::SourceKind;
use crate::function::Analyzer;
use crate::properties::Properties;
use crate::render::site::Site;
use crate::search::{Hit, Index};
use crate::setup::Round;
use crate::summary::{Summary, Time, callee_paths};
use catapult_graph::{Graph, Provenance, Role, Shape, Trace, TraceStep, inflows, leaves};
use catapult_ir::{EntityId, Operand};
use catapult_solver::{Model, Node, Solver, Term, Verdict};
use catapult_spec::Origin;
use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

pub struct Traced<'r> {
    pub run: Finished<'r>,
    pub graph: Graph<'r>,
    pub trace: Trace,
    /// By the handles of the graph's sites.
    pub callees: Arc<[Arc<Summary>]>,
    index: Index,
    solver: Solver,
}

/// A value that some properties follow.
#[derive(Clone)]
pub struct Tracked {
    pub vertex: Term,
    pub kind: SourceKind,
    pub properties: Properties,
    /// Where it becomes a source, if anywhere.
    pub inst: Option<u32>,
    pub moment: u32,
    /// When it does.
    pub when: Term,
}

impl<'r> Traced<'r> {
    /// `None` if the function has no graph.
    pub fn new(run: Finished<'r>, function: EntityId) -> Option<Self> {
        run.summaries.summary(function)?;
        let mut analyzer = Analyzer::new(run.setup, run.summaries, function);
        analyzer.is_traced = true;
        let (mut graph, callees) = analyzer.graph(function, &[], Round::Second).ok()?;
        let (trace, index) = (*graph.trace.take()?, Index::new(&graph));
        Some(Traced { run, graph, trace, callees: callees.into(), index, solver: Solver::quick() })
    }

    pub fn catalog(&self) -> &'r Catalog<'r> {
        &self.run.setup.catalog
    }

    pub fn site(&self, inst: u32) -> Site<'r> {
        Site::of(&self.run.setup.context, self.graph.frame(inst)).expect("an instruction of this function")
    }

    pub fn note(&self, inst: u32, text: impl Into<String>) -> Note {
        Note { place: self.site(inst).place(), text: text.into() }
    }

    pub fn steps_of(&self, inst: u32) -> impl DoubleEndedIterator<Item = TraceStep> {
        self.trace.steps.iter().copied().filter(move |step| step.inst == inst)
    }

    /// The step that made a term, unless it was there before or came after the evaluation.
    pub fn maker(&self, term: Term) -> Option<TraceStep> {
        self.trace.steps.get(self.trace.steps.partition_point(|step| step.end <= term)).copied()
    }

    /// What an operand was when `step` ran. Constants and addresses have no terms of their own.
    pub fn value(&self, operand: Operand, step: TraceStep) -> Option<Term> {
        match operand {
            Operand::Inst(id) => self.steps_of(id.0).rfind(|earlier| earlier.moment <= step.moment)?.result,
            Operand::Param(index) => self.param(index),
            _ => None,
        }
    }

    pub fn param(&self, index: u32) -> Option<Term> {
        let mut variables = self.graph.values.variables().iter();
        variables.find(|variable| variable.provenance == Provenance::Param(index)).map(|param| param.term)
    }

    pub fn carries(&self, value: Term, variable: Term) -> bool {
        leaves(&self.graph.values.terms, value).contains(&variable)
    }

    /// Each vertex that flows into `value`, itself included, with when it does.
    pub fn ways_into(&mut self, value: Term) -> BTreeMap<Term, Term> {
        let terms = &mut self.graph.values.terms;
        let (mut pending, mut found) = (BTreeMap::from([(value, Term::TRUE)]), BTreeMap::new());
        while let Some((vertex, when)) = pending.pop_last() {
            found.insert(vertex, when);
            for edge in inflows(terms, vertex) {
                let literal = edge.literal(terms);
                let (when, known) = (terms.and(when, literal), pending.entry(edge.from).or_insert(Term::FALSE));
                *known = terms.or(*known, when);
            }
        }
        found
    }

    /// The events that `vertex` flows to, in order.
    pub fn events_after(&self, vertex: Term) -> Vec<u32> {
        let (mut pending, mut events) = (BTreeSet::from([vertex]), Vec::new());
        while let Some(vertex) = pending.pop_first() {
            events.extend(self.index.events(vertex));
            pending.extend(self.index.outflows(vertex).map(|(target, _)| target));
        }
        events.sort_unstable();
        events
    }

    /// The properties that have a sink at an event, or in the callee that it leads into.
    pub fn sinks_at(&self, event: u32) -> Properties {
        let role = self.graph.events[event as usize].role;
        let mut properties = self.catalog().matches(role).hit.clone();
        callee_paths(&self.graph, &self.callees, role).for_each(|paths| properties.add(&paths.reaches));
        properties
    }

    /// The sinks of `wanted` at an event, for a value that flows there when `flow` holds.
    pub fn hits<'s>(&self, callees: &'s [Arc<Summary>], event: u32, flow: Term, wanted: &Properties) -> Vec<Hit<'s>> {
        let (role, moment) = (self.graph.events[event as usize].role, self.graph.events[event as usize].moment);
        let inner = callee_paths(&self.graph, callees, role).flat_map(|paths| &paths.sinks);
        let sinks = inner.map(|path| (&path.properties, Some(path))).chain([(&self.catalog().matches(role).hit, None)]);
        let hits = sinks.map(|(properties, inner)| {
            let time = Time { moment, within: inner.map_or(0, |inner| inner.time) };
            Hit { properties: properties.and(wanted), event, time, flow, shape: Shape::SAME, inner }
        });
        hits.filter(|hit| !hit.properties.is_empty()).collect()
    }

    /// The sinks of `wanted` that `vertex` flows to, in order.
    pub fn hits_after<'s>(&mut self, callees: &'s [Arc<Summary>], vertex: Term, wanted: &Properties) -> Vec<Hit<'s>> {
        let mut hits = Vec::new();
        for event in self.events_after(vertex) {
            if self.sinks_at(event).intersects(wanted) {
                let flow = self.ways_into(self.graph.events[event as usize].value)[&vertex];
                hits.extend(self.hits(callees, event, flow, wanted));
            }
        }
        hits
    }

    /// The value that an event makes a source, if it does.
    pub fn tracked_at(&mut self, event: u32) -> Option<Tracked> {
        let (event, callees) = (self.graph.events[event as usize], self.callees.clone());
        let mut properties = self.catalog().matches(event.role).source.clone();
        let mut inner = if properties.is_empty() { Term::FALSE } else { Term::TRUE };
        let paths: Vec<_> = callee_paths(&self.graph, &callees, event.role).flat_map(|paths| &paths.sources).collect();
        for path in paths {
            let Role::Port { site, .. } = event.role else { continue };
            properties.add(&path.properties);
            let when = self.graph.import(site, path.when);
            inner = self.graph.values.terms.or(inner, when);
        }
        (!properties.is_empty() && !event.is_widened).then_some(())?;
        let is_test = matches!(event.role, Role::Tested | Role::TestedElsewhere);
        let kind = if is_test { SourceKind::Tested } else { SourceKind::Call(None) };
        let when = self.all(&[self.graph.control(event.guard), event.when, inner]);
        Some(Tracked { vertex: event.value, kind, properties, inst: Some(event.inst), moment: event.moment, when })
    }

    /// The values that must be released, in the order they are acquired.
    pub fn resources(&mut self) -> Vec<Tracked> {
        let must = &self.catalog().must;
        let sources = (0..self.graph.events.len() as u32).filter_map(|event| self.tracked_at(event));
        sources.filter(|tracked| tracked.properties.intersects(must)).collect()
    }

    /// When the function is left by this statement, or at all.
    pub fn leaves_by(&mut self, statement: Option<u32>) -> Term {
        let exits = self.graph.exits.iter().filter(|exit| statement.is_none_or(|inst| exit.inst == inst));
        self.graph.values.terms.any(exits.map(|exit| exit.taken))
    }

    /// All the ways in which `vertex` is a source, but that of being any value at all.
    pub fn tracked(&mut self, vertex: Term) -> Vec<Tracked> {
        let events: Vec<u32> = self.index.events(vertex).collect();
        let mut all: Vec<Tracked> = events.into_iter().filter_map(|event| self.tracked_at(event)).collect();
        let (values, catalog) = (&self.graph.values, self.catalog());
        let (origin, kind) = match (values.terms.as_signed(vertex), values.provenance(vertex)) {
            (Some(0), _) if matches!(values.terms.node(vertex), Node::Mark { .. }) => {
                (Origin::Constant, SourceKind::Constant(0))
            }
            (_, Some(Provenance::Uninit)) => (Origin::Uninit, SourceKind::Uninit),
            _ => return all,
        };
        let mut properties = catalog.starting_at(origin).clone();
        if kind == SourceKind::Constant(0) {
            catalog.constraints.keep_those_allowing(0, &mut properties);
        }
        let inst = values.trail(vertex).first().map(|frame| frame.inst);
        all.push(Tracked { vertex, kind, properties, inst, moment: 0, when: Term::TRUE });
        all
    }

    /// What a property asks of a value.
    pub fn constraint(&mut self, property: usize, vertex: Term) -> Term {
        let width = self.graph.values.terms.width(vertex);
        self.catalog().constraint(&mut self.graph, property, vertex, 0, width)
    }

    pub fn all(&mut self, conditions: &[Term]) -> Term {
        self.graph.values.terms.all(conditions.iter().copied())
    }

    pub fn check(&mut self, conditions: &[Term]) -> Verdict {
        let mut conjuncts = Vec::new();
        conditions.iter().for_each(|&condition| self.graph.values.terms.conjuncts(condition, &mut conjuncts));
        self.solver.check(&self.graph.values.terms, &conjuncts)
    }

    pub fn refutes(&mut self, conditions: &[Term]) -> bool {
        matches!(self.check(conditions), Verdict::Unsat)
    }

    pub fn holds(&self, model: &Model, condition: Term) -> bool {
        model.eval(&self.graph.values.terms, condition) != 0
    }
}
