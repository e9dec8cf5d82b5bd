//! Policies that go by where a value comes from, before any query.

use super::{DEFENSIVE_TEST, Judge, MACRO_INVARIANT, RETRY, STUB_RESULT, TESTED_OTHERWISE};
use crate::draft::SourceKind;
use crate::search::{Hit, Source};
use catapult_graph::{Provenance, Role, flag};
use catapult_solver::Term;

/// Whoever supplies outside text also gets to steer it, so nothing has to force its way to such a sink.
pub fn is_steerable(sink: Role) -> bool {
    matches!(sink, Role::Call { text: Some(_), .. })
}

impl Judge<'_, '_> {
    /// The policy that dismisses a path from this source to this hit, whatever its conditions are.
    pub(in crate::judge) fn dismiss(&self, source: &Source, vertex: Term, hit: &Hit) -> Option<&'static str> {
        let (values, control) = (&self.graph.values, self.graph.control(self.guard_of(hit)));
        match (source.kind, values.trail(vertex)) {
            (SourceKind::Constant(0), [call, _, ..]) => {
                let is_stub = self.graph.sites.iter().any(|site| site.inst == call.inst && site.has_constant_result());
                (is_stub && [control, hit.flow].iter().any(|&part| self.has(part, flag::HIDDEN | flag::STATE)))
                    .then_some(STUB_RESULT)
            }
            (SourceKind::Constant(0), [_]) => self.is_between_macros(vertex, hit).then_some(MACRO_INVARIANT),
            (SourceKind::Tested, _) if self.standing.is_used && hit.inner.is_some() => {
                let is_callers =
                    matches!(values.provenance(vertex), Some(Provenance::Param(_) | Provenance::Input { .. }));
                is_callers.then_some(DEFENSIVE_TEST)
            }
            (SourceKind::TestedElsewhere, _) => {
                self.has(control, flag::HIDDEN | flag::STATE).then_some(TESTED_OTHERWISE)
            }
            _ => None,
        }
    }

    /// The same for a pair of sinks.
    pub(in crate::judge) fn dismiss_pair(&self, first: &Hit, second: &Hit) -> Option<&'static str> {
        let graph = &*self.graph;
        let [first, second] = [first, second].map(|hit| graph.events[hit.event as usize]);
        let result = graph.release_results.get(&first.moment).filter(|_| first.inst == second.inst)?;
        let mut is_tested = false;
        self.walk(&[graph.control(second.guard)], 0, |term, _| {
            is_tested |= term == *result;
            term > *result
        });
        is_tested.then_some(RETRY)
    }

    /// Whether macros' tests decide both that the constant is set and that it is used, as those of a list do.
    fn is_between_macros(&self, constant: Term, hit: &Hit) -> bool {
        let graph = &*self.graph;
        let setting = || graph.events.iter().find(|event| event.value == constant);
        graph.depends_on_macro(self.guard_of(hit))
            && setting().is_some_and(|set| set.guard != self.guard_of(hit) && graph.depends_on_macro(set.guard))
    }

    /// Splits a defect's conditions on the value and on its way to the sink into what is granted and what must be forced.
    pub(in crate::judge) fn burden(&mut self, source: &Source, sink: Role, value: Term, way: Term) -> (Term, Term) {
        let both = self.graph.values.terms.and(value, way);
        match source.kind {
            // Other callers show that the null occurs.
            SourceKind::TestedElsewhere => (value, way),
            _ if is_steerable(sink) => (both, Term::TRUE),
            _ => (Term::TRUE, both),
        }
    }
}
