//! A record of a graph's evaluation, for explaining it. Only [`build_traced`](crate::build_traced) keeps one.

use super::Graph;
use crate::value::Provenance::{Global, Input, Param};
use crate::value::flag;
use crate::value::guard::Guard;
use catapult_solver::Term;

#[derive(Default)]
pub struct Trace {
    /// In the order they ran.
    pub steps: Vec<TraceStep>,
    pub narrowings: Vec<Narrowing>,
}

/// One evaluation of one instruction.
#[derive(Clone, Copy)]
pub struct TraceStep {
    pub inst: u32,
    /// After the instruction.
    pub guard: Guard,
    pub moment: u32,
    pub result: Option<Term>,
    /// The terms below this one were made by this step or an earlier one.
    pub end: Term,
}

/// A choice among values, of which the tests on the way to an instruction leave only a part.
#[derive(Clone, Copy)]
pub struct Narrowing {
    pub inst: u32,
    pub before: Term,
    pub after: Term,
}

impl Graph<'_> {
    pub(crate) fn trace_step(&mut self, inst: u32, guard: Guard, moment: u32, result: Option<Term>) {
        if let Some(trace) = &mut self.trace {
            trace.steps.push(TraceStep { inst, guard, moment, result, end: Term(self.values.terms.len() as u32) });
        }
    }

    pub(crate) fn trace_narrowing(&mut self, before: Term, after: Term) {
        if let Some(trace) = self.trace.as_mut().filter(|_| before != after) {
            trace.narrowings.push(Narrowing { inst: self.inst.0, before, after });
        }
    }

    /// The call that brought `variable` into being, and the callee's term for it.
    pub fn imported_from(&self, variable: Term) -> Option<(usize, Term)> {
        self.sites.iter().enumerate().find_map(|(index, site)| {
            let is_made_there = |term: &Term| {
                site.imported[term.0 as usize] == Some(variable)
                    && !matches!(
                        site.effects.values.provenance(*term),
                        None | Some(Param(_) | Input { .. } | Global(_))
                    )
            };
            Some((index, (0..site.imported.len() as u32).map(Term).find(is_made_there)?))
        })
    }

    /// What a term of this function's effects stands for. An unknown stands for more than a variable if that did not fit.
    pub fn exported_as(&self, told: Term) -> Option<Term> {
        self.exporter.copies.iter().filter(|(_, copy)| **copy == told).map(|(own, _)| *own).min()
    }

    /// Whether the callee at this site may write what its summary does not tell.
    pub fn has_unknown_writes(&self, site: usize) -> bool {
        let effects = &self.sites[site].effects;
        let is_unknown = |&(_, value): &(i64, Term)| effects.values.has(value, flag::HIDDEN);
        effects
            .objects
            .iter()
            .any(|object| object.havocked.is_some() || object.is_shared || object.writes.iter().any(is_unknown))
    }

    /// Whether the function ends the program when this allocation fails.
    pub fn is_failure_fatal(&self, resource: Term) -> bool {
        self.exporter.infallible.contains(&resource)
    }
}
