//! Where a search starts, and in which order.

use super::{Search, Source};
use crate::PlanKind;
use crate::draft::SourceKind;
use crate::properties::Properties;
use crate::summary::Time;
use catapult_graph::{Provenance, Role, flag};
use catapult_solver::{Node, Term};
use catapult_spec::Origin;
use std::cmp::Reverse;

pub struct Start {
    pub vertex: Term,
    pub sources: Vec<Source>,
    pub port: Option<u32>,
    /// A caller may pass a source of any property through it.
    pub is_input: bool,
}

impl Search<'_, '_, '_> {
    pub(super) fn starts(&mut self) -> Vec<Start> {
        let mut ports: Vec<(Term, u32)> = self.graph.ports.iter().copied().zip(0..).collect();
        ports.sort_unstable();
        let mut starts = Vec::new();
        let unpaired = self.unpaired();
        for &vertex in &self.scope.index.vertices {
            let port = ports.binary_search_by_key(&vertex, |port| port.0).ok().map(|found| ports[found].1);
            if port.is_none() && !self.scope.is_judged {
                continue;
            }
            let wanted = self.worth_starting(vertex, port.is_some());
            let mut sources = Vec::new();
            self.add_natural_sources(vertex, &wanted.without(&unpaired), &mut sources);
            self.scope.index.events(vertex).for_each(|event| self.add_event_sources(event, &wanted, &mut sources));
            let is_input = port.is_some_and(|port| self.graph.effects().ports[port as usize].is_input);
            if is_input || !sources.is_empty() {
                starts.push(Start { vertex, sources, port, is_input });
            }
        }
        if self.scope.plan == PlanKind::Full {
            self.order_by_sinks(&mut starts);
        }
        starts
    }

    /// Rule 2, before a search starts: the properties that can have a defect from `vertex`. A port's callers may supply the rest.
    fn worth_starting(&self, vertex: Term, is_port: bool) -> Properties {
        let Some(sinks) = self.reach.as_ref().filter(|_| !is_port).map(|reach| reach.of(vertex)) else {
            return self.wanted.clone();
        };
        let catalog = self.scope.catalog;
        let mut wanted = sinks.any.without(&catalog.never_sim.without(&sinks.opening));
        wanted.add(&catalog.must);
        wanted
    }

    /// The `never-sim` properties that have no first sink in this function, and so no pair.
    fn unpaired(&self) -> Properties {
        let catalog = self.scope.catalog;
        let mut unpaired = catalog.never_sim.and(&self.wanted);
        if let Some(reach) = &self.reach {
            return unpaired.without(&reach.opening);
        }
        for event in self.graph.events.iter().take_while(|_| self.wanted.intersects(&catalog.never_sim)) {
            let opens = self.callee_paths(event.role).map_or(&catalog.matches(event.role).sink, |paths| &paths.opens);
            if opens.intersects(&unpaired) {
                unpaired = unpaired.without(opens);
            }
        }
        unpaired
    }

    fn add_natural_sources(&mut self, vertex: Term, wanted: &Properties, sources: &mut Vec<Source>) {
        if !wanted.intersects(&self.scope.catalog.natural) {
            return;
        }
        let values = &self.graph.values;
        let mut add = |origin, kind| {
            let mut properties = self.scope.catalog.starting_at(origin).and(wanted);
            if let SourceKind::Constant(number) = kind {
                self.scope.catalog.constraints.keep_those_allowing(number, &mut properties);
            }
            if !properties.is_empty() {
                sources.push(Source { properties, kind, event: None, time: Time::default(), inner: None });
            }
        };
        if let Some(number) = values.terms.as_signed(vertex) {
            let is_wrapper = matches!(values.terms.node(vertex), Node::Mark { value, .. } if !matches!(values.terms.node(value), Node::Const(_)));
            if !is_wrapper {
                add(Origin::Constant, SourceKind::Constant(number));
            }
            return;
        }
        match values.provenance(vertex) {
            None => return,
            Some(Provenance::Uninit) => return add(Origin::Uninit, SourceKind::Uninit),
            Some(Provenance::Local) => add(Origin::Local, SourceKind::Local),
            Some(Provenance::Param(index)) if values.terms.flags(vertex) & flag::LOCAL != 0 => {
                add(Origin::Local, SourceKind::Copy(self.graph.frame(0).function, index));
            }
            Some(Provenance::Global(key)) => add(Origin::Global, SourceKind::Global(key)),
            Some(_) if self.graph.is_argv(vertex) => add(Origin::Argv, SourceKind::Argv),
            Some(_) => {}
        }
        add(Origin::Any, SourceKind::Value);
    }

    fn add_event_sources(&self, index: u32, wanted: &Properties, sources: &mut Vec<Source>) {
        let event = &self.graph.events[index as usize];
        let mut add = |properties: &Properties, kind, within, inner: &dyn Fn() -> _| {
            if !event.is_echo && properties.intersects(wanted) {
                let time = Time { moment: event.moment, within };
                sources.push(Source {
                    properties: properties.and(wanted),
                    kind,
                    event: Some(index),
                    time,
                    inner: inner(),
                });
            }
        };
        for path in self.callee_paths(event.role).into_iter().flat_map(|paths| &paths.sources) {
            add(&path.properties, SourceKind::Call(None), path.time, &|| Some((path.when, path.trail.clone())));
        }
        let kind = match event.role {
            Role::Tested => SourceKind::Tested,
            Role::TestedElsewhere => SourceKind::TestedElsewhere,
            Role::Use(_) => SourceKind::Value,
            _ => SourceKind::Call(None),
        };
        add(&self.scope.catalog.matches(event.role).source, kind, 0, &|| None);
    }

    /// Rule 1: the more sinks a property has, the less its search can be pruned and the more
    /// contradictions it records for the others, so it goes first.
    fn order_by_sinks(&mut self, starts: &mut [Start]) {
        let by_role = self.reach.iter().flat_map(|reach| &reach.roles);
        let sinks: Vec<(&Properties, u32)> =
            by_role.map(|&(role, count)| (&self.scope.catalog.matches(role).hit, count)).collect();
        let mut known: Vec<(Properties, u32)> = Vec::new();
        let mut count = |properties: &Properties| match known.iter().find(|known| known.0 == *properties) {
            Some(known) => known.1,
            None => {
                let count = sinks.iter().filter(|sinks| sinks.0.intersects(properties)).map(|sinks| sinks.1).sum();
                known.push((properties.clone(), count));
                count
            }
        };
        starts.sort_by_cached_key(|start| match start.is_input {
            true => Reverse(u32::MAX),
            false => Reverse(start.sources.iter().map(|source| count(&source.properties)).max().unwrap_or(0)),
        });
        let moved = starts.windows(2).filter(|pair| pair[0].vertex > pair[1].vertex).count();
        self.tally.count("rule_1_sources_reordered", moved as u64);
    }
}
