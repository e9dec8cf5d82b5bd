//! Choosing the values through which paths enter and leave a function.

use super::Summarizer;
use super::handover::null_inputs;
use crate::effects::{ObjectEffect, Port};
use crate::event::Role;
use crate::graph::kept::Conditions;
use crate::memory::Memory;
use crate::program::has_return_slot;
use crate::value::flow::{collect_leaves, leaves, spread_back};
use crate::value::{Provenance, flag};
use catapult_solver::{Node, Term, TermSet, Terms};
use rustc_hash::{FxHashMap, FxHashSet};

const MOST_INPUT_PORTS: usize = 14;
const MOST_OUTPUT_PORTS: usize = 8;
const MOST_DISPATCHES: usize = 4;
const MOST_DEREFERENCES: usize = 4;

impl Summarizer<'_, '_> {
    /// Whether a path may start at `term` here and go on in the caller.
    pub(super) fn is_output(&self, term: Term) -> bool {
        let values = &self.graph.values;
        let can_be_source = match values.terms.node(term) {
            Node::Mark { .. } => true,
            _ => matches!(
                values.provenance(term),
                Some(Provenance::Resource(_) | Provenance::External | Provenance::Static)
            ),
        };
        let is_made_here =
            matches!(values.provenance(term), Some(Provenance::Outcome | Provenance::External | Provenance::Hidden));
        can_be_source && !values.trail(term).is_empty() && values.terms.as_const(term).is_none()
            || is_made_here && self.graph.memory.is_released(term)
    }

    pub(super) fn export_ports(&mut self, objects: &mut [(Term, ObjectEffect)], is_cut: bool) {
        let graph = &self.graph;
        let mut inputs = Vec::new();
        let mut seen = TermSet::default();
        for event in graph.events.iter().filter(|event| !matches!(event.role, Role::Tested | Role::TestedElsewhere)) {
            collect_leaves(&graph.values.terms, event.value, &mut seen, &mut |leaf| inputs.push(leaf));
        }
        let rank = |input: Term| {
            let path = Memory::access_path(&graph.values, input)
                .filter(|path| !(path.is_global() && path.offsets.is_empty()))?;
            let is_released = graph.memory.is_released(input);
            Some((!path.offsets.is_empty(), !is_released, path.is_global(), path.offsets.len(), input))
        };
        let mut inputs: Vec<_> = inputs.into_iter().filter_map(rank).collect();
        inputs.sort_unstable();
        let wanted = |(position, rank): &(usize, (bool, bool, bool, usize, Term))| {
            !rank.0 || !rank.1 && *position < 3 * MOST_INPUT_PORTS || *position < MOST_INPUT_PORTS
        };
        for (_, (.., input)) in inputs.into_iter().enumerate().filter(wanted) {
            let value = self.export(input, 1);
            self.graph.ports.push(input);
            self.graph.exporter.effects.ports.push(Port {
                value,
                is_held: Term::TRUE,
                is_input: true,
                is_believed: Term::TRUE,
                needs: Term::TRUE,
                is_live: false,
            });
            self.export_dereference(input, value);
        }
        self.export_outputs(objects, is_cut);

        let mut dispatch = std::mem::take(&mut self.calls.dispatch);
        dispatch.sort_unstable();
        dispatch.dedup();
        let paths = dispatch
            .into_iter()
            .filter_map(|pointer| Some((pointer, Memory::access_path(&self.graph.values, pointer)?)));
        for (pointer, path) in paths.take(MOST_DISPATCHES).collect::<Vec<_>>() {
            let pointer = self.export(pointer, 1);
            self.graph.exporter.effects.dispatch.push((pointer, path));
        }
    }

    fn export_dereference(&mut self, input: Term, exported: Term) {
        let graph = &mut self.graph;
        if graph.memory.find(input).is_none() || graph.exporter.effects.dereferenced.len() == MOST_DEREFERENCES {
            return;
        }
        let is_null = graph.values.is_null(input);
        let is_valid = graph.values.terms.not(is_null);
        let when = graph.guards.implies(&mut graph.values.terms, is_valid, u32::MAX);
        let is_useful =
            when != Term::FALSE && graph.values.terms.size(when) <= 16 && !graph.values.has(when, flag::HIDDEN);
        if is_useful && !graph.values.terms.node(when).operands().chain([when]).any(|part| part == is_valid) {
            let when = self.export(when, 16);
            self.graph.exporter.effects.dereferenced.push((exported, when));
        }
    }

    /// The conditions come from the exported terms, so they agree with them whatever was left out.
    fn export_outputs(&mut self, objects: &mut [(Term, ObjectEffect)], is_cut: bool) {
        let copies = &self.graph.exporter.copies;
        let mut outputs: Vec<(Term, Term)> =
            copies.iter().map(|(&own, &copy)| (own, copy)).filter(|pair| self.is_output(pair.0)).collect();
        if outputs.is_empty() {
            return;
        }
        outputs.sort_unstable();

        let slot = has_return_slot(self.function).then(|| self.params[0]);
        let is_unbuilt = |base: &Term| {
            slot == Some(*base) || self.graph.memory.find(*base).is_some_and(|id| self.is_under_construction(id))
        };
        let unbuilt = objects.iter().map(|object| object.0).find(is_unbuilt);
        let exporter = &mut self.graph.exporter;
        let (effects, described) = (&mut exporter.effects, &exporter.described);
        let terms = &mut effects.values.terms;
        let mut held = FxHashMap::default();
        let spread = |terms: &mut Terms, held: &mut FxHashMap<Term, Term>, starts: Vec<(Term, Term)>| {
            for (vertex, condition) in spread_back(terms, &starts) {
                let known = held.entry(vertex).or_insert(Term::FALSE);
                *known = terms.or(*known, condition);
            }
        };
        let returns = terms.not(effects.throws);
        spread(terms, &mut held, effects.result.map(|result| (result, returns)).into_iter().collect());
        let mut returned: FxHashSet<Term> = held.keys().copied().collect();
        for (base, object) in objects {
            if returned.contains(&object.base) {
                returned.extend(object.writes.iter().flat_map(|&(_, value)| leaves(terms, value)));
            }
            // A function that throws leaves no object that it was building, and so nothing that the object held.
            let mut is_held = if unbuilt == Some(*base) { returns } else { Term::TRUE };
            if described.contains(base) {
                let (is_null, is_reachable) =
                    (terms.is_zero(object.base), held.get(&object.base).copied().unwrap_or(Term::FALSE));
                let is_gone = terms.or(is_null, object.released);
                let is_alive = terms.not(is_gone);
                is_held = terms.and(is_reachable, is_alive);
                let is_made = terms.not(is_null);
                object.exists = terms.and(is_reachable, is_made);
            }
            spread(terms, &mut held, object.writes.iter().map(|&(_, value)| (value, is_held)).collect());
        }
        let results = effects.result.map(|result| leaves(terms, result)).unwrap_or_default();
        let may_return_input = results.iter().any(|&leaf| effects.values.is_input(leaf))
            && !self.graph.context.hands_over(self.graph.function);
        let outputs = outputs.into_iter().filter_map(|(own, value)| Some((own, value, *held.get(&value)?)));
        let inherited = self.inherited_beliefs();
        for (own, value, is_held) in outputs.take(MOST_OUTPUT_PORTS) {
            let is_resource = self.graph.values.is_resource(own);
            let is_plain = !is_cut && !inherited.contains_key(&own) && !self.choices.merged.contains_key(&own);
            let is_believed = match returned.contains(&value) {
                true => self.graph.values.terms.boolean(!may_return_input),
                false if is_plain || !is_resource => self.graph.values.terms.boolean(is_plain),
                false => self.believed_cases(own, &inherited),
            };
            let is_live = is_resource && self.is_live_when_handed_out(own);
            self.graph.ports.push(own);
            let effects = &mut self.graph.exporter.effects;
            let needs = null_inputs(&mut effects.values, is_held);
            effects.ports.push(Port { value, is_held, is_input: false, is_believed, needs, is_live });
        }
    }

    /// When each resource from a callee is believed to have been handed over, for those where that is not always.
    fn inherited_beliefs(&mut self) -> Conditions {
        let mut beliefs = Conditions::default();
        for position in 0..self.graph.events.len() {
            let event = self.graph.events[position];
            let Role::Port { site, port } = event.role else { continue };
            if !self.graph.sites[site as usize].effects.ports[port as usize].is_input
                && self.graph.values.is_resource(event.value)
            {
                let [is_believed, _] = self.graph.handover(&event);
                beliefs.extend((is_believed != Term::TRUE).then_some((event.value, is_believed)));
            }
        }
        beliefs
    }
}
