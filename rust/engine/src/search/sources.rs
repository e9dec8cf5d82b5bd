//! Where a search starts, and in which order.

use super::{Search, Source};
use crate::catalog::Catalog;
use crate::draft::SourceKind;
use crate::properties::{Digest, Properties};
use crate::reach::Reachable;
use crate::summary::Time;
use catapult_graph::{Provenance, Role, flag};
use catapult_solver::{Node, Term};
use catapult_spec::Origin;
use std::cmp::Reverse;

pub struct Start<'s> {
    pub vertex: Term,
    pub sources: Vec<Source<'s>>,
    pub port: Option<u32>,
    /// A caller may pass a source of any property through it.
    pub is_input: bool,
}

/// What a value is a source as without any event, and whether it counts as [`Origin::Any`] too.
type Nature = (Option<(Origin, SourceKind)>, bool);

/// What the properties need of a source, in the form that [`Reachable`]s have.
struct Needs<'s> {
    catalog: &'s Catalog<'s>,
    /// The `never` properties, which any sink may break, and the `must` properties, which the lack of one breaks.
    need_a_sink: Digest,
    need_no_sink: Digest,
    natural: Digest,
}

impl<'s> Needs<'s> {
    fn new(catalog: &'s Catalog) -> Self {
        let [need_a_sink, need_no_sink, natural] =
            [&catalog.never, &catalog.must, &catalog.natural].map(Properties::digest);
        Needs { catalog, need_a_sink, need_no_sink, natural }
    }

    fn of_nature(&self, (special, is_any): Nature) -> Digest {
        let origins = special.map(|special| special.0).into_iter().chain(is_any.then_some(Origin::Any));
        origins.fold(Digest::default(), |all, origin| all | self.catalog.starting_at(origin).digest())
    }
}

impl<'s> Search<'s, '_, '_> {
    pub(super) fn starts(&mut self) -> Vec<Start<'s>> {
        let ports = self.graph.ports.iter().copied().zip(0..).filter(|_| self.scope.is_summarized);
        let mut ports: Vec<(Term, u32)> = ports.collect();
        ports.sort_unstable();
        let mut ports = ports.into_iter().peekable();
        let mut starts = Vec::new();
        let paired = self.wanted.without(&self.unpaired());
        let needs = Needs::new(self.scope.catalog);
        for &vertex in &self.scope.index.vertices {
            while ports.next_if(|port| port.0 < vertex).is_some() {}
            let port = ports.next_if(|port| port.0 == vertex).map(|port| port.1);
            let mut sources = Vec::new();
            match (port, &self.reach) {
                (None, _) if !self.scope.is_judged => {}
                (None, Some(reach)) => self.add_sources_with_sinks(vertex, reach.of(vertex), &needs, &mut sources),
                _ => {
                    self.add_natural_sources(vertex, &paired, &mut sources);
                    if self.reach.as_ref().is_none_or(|reach| !reach.of(vertex).sources.is_empty()) {
                        self.add_event_sources(vertex, &self.wanted, &mut sources);
                    }
                }
            }
            if port.is_none() && !sources.is_empty() {
                self.drop_fulfilled(vertex, &mut sources);
            }
            let is_input = port.is_some_and(|port| self.graph.effects().ports[port as usize].is_input);
            if is_input || !sources.is_empty() {
                starts.push(Start { vertex, sources, port, is_input });
            }
        }
        if let Some(reach) = &self.reach {
            let moved = order_by_sinks(&reach.sinks, &mut starts);
            self.tally.count("rule_1_sources_reordered", moved);
        }
        starts
    }

    /// Rule 2, before a search starts: only the sources of the properties that can have a defect from `vertex`.
    fn add_sources_with_sinks(&self, vertex: Term, record: Reachable, needs: &Needs, sources: &mut Vec<Source<'s>>) {
        let reachable = record.sinks & (needs.need_a_sink | record.opening) | needs.need_no_sink;
        // A pair within one callee was judged there, unless it takes an event here to make the value a source.
        let natural = if record.may_pair() { reachable } else { record.sinks & needs.need_a_sink | needs.need_no_sink };
        if natural.intersects(needs.natural) && natural.intersects(needs.of_nature(self.nature(vertex))) {
            self.add_natural_sources(vertex, &self.wanted.within(natural), sources);
        }
        if reachable.intersects(record.sources) {
            self.add_event_sources(vertex, &self.wanted.within(reachable), sources);
        }
    }

    /// A value that always finds another owner needs no sink.
    fn drop_fulfilled(&self, vertex: Term, sources: &mut Vec<Source>) {
        let must = &self.scope.catalog.must;
        if sources.iter().any(|source| source.properties.intersects(must)) && self.graph.is_always_kept(vertex) {
            take_out(must, sources);
        }
    }

    /// The `never-sim` properties that have no first sink in this function, and so no pair.
    fn unpaired(&self) -> Properties {
        let catalog = self.scope.catalog;
        let mut unpaired = catalog.never_sim.and(&self.wanted);
        if let Some(reach) = &self.reach {
            return unpaired.without(&unpaired.within(reach.opening()));
        }
        for event in self.graph.events.iter().take_while(|_| self.wanted.intersects(&catalog.never_sim)) {
            let opens = self.callee_paths(event.role).map_or(&catalog.matches(event.role).sink, |paths| &paths.opens);
            if opens.intersects(&unpaired) {
                unpaired = unpaired.without(opens);
            }
        }
        unpaired
    }

    fn nature(&self, vertex: Term) -> Nature {
        let values = &self.graph.values;
        let (origin, kind) = match (values.terms.node(vertex), values.provenance(vertex)) {
            (Node::Mark { value, .. }, _) if !matches!(values.terms.node(value), Node::Const(_)) => {
                return (None, false);
            }
            (_, None) => {
                let constant = values.terms.as_signed(vertex).map(SourceKind::Constant);
                return (constant.map(|kind| (Origin::Constant, kind)), false);
            }
            (_, Some(Provenance::Uninit)) => return (Some((Origin::Uninit, SourceKind::Uninit)), false),
            (_, Some(Provenance::Local)) => (Origin::Local, SourceKind::Local),
            (_, Some(Provenance::Param(index))) if values.terms.flags(vertex) & flag::LOCAL != 0 => {
                (Origin::Local, SourceKind::Copy(self.graph.frame(0).function, index))
            }
            (_, Some(Provenance::Global(key))) => (Origin::Global, SourceKind::Global(key)),
            (_, Some(Provenance::Static)) => (Origin::Global, SourceKind::Call(None)),
            (_, Some(Provenance::Input { .. })) if self.graph.is_argv(vertex) => (Origin::Argv, SourceKind::Argv),
            _ => return (None, true),
        };
        (Some((origin, kind)), true)
    }

    fn add_natural_sources(&self, vertex: Term, wanted: &Properties, sources: &mut Vec<Source<'s>>) {
        let catalog = self.scope.catalog;
        if !wanted.intersects(&catalog.natural) {
            return;
        }
        let (special, is_any) = self.nature(vertex);
        for (origin, kind) in special.into_iter().chain(is_any.then_some((Origin::Any, SourceKind::Value))) {
            let mut properties = catalog.starting_at(origin).and(wanted);
            if let SourceKind::Constant(number) = kind {
                catalog.constraints.keep_those_allowing(number, &mut properties);
            }
            if !properties.is_empty() {
                sources.push(Source { properties, kind, event: None, time: Time::default(), inner: None });
            }
        }
    }

    fn add_event_sources(&self, vertex: Term, wanted: &Properties, sources: &mut Vec<Source<'s>>) {
        self.scope.index.events(vertex).for_each(|event| self.add_sources_of(event, wanted, sources));
        let terms = &self.graph.values.terms;
        if !sources.is_empty() && matches!(terms.node(vertex), Node::Var(var) if terms.var_kind(var).is_never_null()) {
            take_out(&self.scope.catalog.constraints.need_zero, sources);
        }
    }

    fn add_sources_of(&self, index: u32, wanted: &Properties, sources: &mut Vec<Source<'s>>) {
        let event = &self.graph.events[index as usize];
        let mut add = |properties: &Properties, kind, within, inner| {
            if !event.is_widened && properties.intersects(wanted) {
                let time = Time { moment: event.moment, within };
                sources.push(Source { properties: properties.and(wanted), kind, event: Some(index), time, inner });
            }
        };
        for path in self.callee_paths(event.role).into_iter().flat_map(|paths| &paths.sources) {
            add(&path.properties, SourceKind::Call(None), path.time, Some(path));
        }
        let kind = match event.role {
            Role::Tested => SourceKind::Tested,
            Role::TestedElsewhere => SourceKind::TestedElsewhere,
            Role::Use(_) => SourceKind::Value,
            _ => SourceKind::Call(None),
        };
        add(&self.scope.catalog.matches(event.role).source, kind, 0, None);
    }
}

fn take_out(properties: &Properties, sources: &mut Vec<Source>) {
    sources.retain_mut(|source| {
        source.properties = source.properties.without(properties);
        !source.properties.is_empty()
    });
}

/// Rule 1: the more sinks a property has, the less its search can be pruned and the more
/// contradictions it records for the others, so it goes first. Returns how many starts it moved.
fn order_by_sinks(sinks: &[(Digest, u32)], starts: &mut [Start]) -> u64 {
    let count = |source: &Source| -> u32 {
        let properties = source.properties.digest();
        sinks.iter().filter(|sinks| sinks.0.intersects(properties)).map(|sinks| sinks.1).sum()
    };
    starts.sort_by_cached_key(|start| match start.is_input {
        true => Reverse(u32::MAX),
        false => Reverse(start.sources.iter().map(count).max().unwrap_or(0)),
    });
    starts.windows(2).filter(|pair| pair[0].vertex > pair[1].vertex).count() as u64
}
