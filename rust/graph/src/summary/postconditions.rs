//! What a function's result says of its output parameters, where the summary's conditions were cut.

use super::Summarizer;
use crate::effects::ObjectEffect;
use crate::value::{Provenance, Values, flag};
use catapult_solver::{Solver, Term, Verdict};

/// How many output parameters are looked at.
const MOST_OUTPUTS: usize = 3;

/// The ways in which C says that a call went well.
fn successes(values: &mut Values, result: Term, is_pointer: bool) -> [Term; 2] {
    let is_zero = values.is_null(result);
    let width = values.terms.width(result);
    let is_positive = if width == 1 || is_pointer {
        values.terms.not(is_zero)
    } else {
        let zero = values.terms.constant(width, 0);
        values.terms.slt(zero, result)
    };
    [is_zero, is_positive]
}

impl Summarizer<'_, '_> {
    /// Tells callers that an output is not zero after a success, if that is so and the effects have lost it.
    pub(super) fn export_postconditions(&mut self, result: Term, objects: &[(Term, ObjectEffect)]) {
        let Some(told_result) = self.graph.effects().result else { return };
        if self.graph.exporter.cut.is_empty() || self.graph.values.terms.width(result) > 64 {
            return;
        }
        let is_output = |(base, effect): &&(Term, ObjectEffect)| {
            matches!(self.graph.values.provenance(*base), Some(Provenance::Param(_)))
                && matches!(effect.writes[..], [(0, _)])
        };
        let outputs: Vec<_> = objects.iter().filter(is_output).take(MOST_OUTPUTS).collect();
        let is_pointer = self.graph.values.terms.width(result) == self.pointer_bits;
        if outputs.is_empty() {
            return;
        }
        // An allocation whose failure ends the program is not zero here.
        let (mut solver, mut survived) = (Solver::quick(), Vec::new());
        self.graph.values.terms.conjuncts(self.graph.guards.exact(self.at.guard), &mut survived);
        survived.retain(|&fact| self.graph.values.has(fact, flag::RESOURCE));
        for (base, effect) in outputs {
            let (graph, told_value) = (&mut self.graph, effect.writes[0].1);
            let told = &mut graph.exporter.effects.values;
            let (width, Some(object)) = (told.terms.width(told_value), graph.memory.find(*base)) else { continue };
            if !(32..=64).contains(&width) {
                continue;
            }
            let value = graph.memory.read(&mut graph.values, &self.at.state, object, 0, width / 8);
            let (is_zero, told_zero) = (graph.values.is_null(value), told.is_null(told_value));
            let pairs = successes(&mut graph.values, result, is_pointer).into_iter().zip(successes(
                told,
                told_result,
                is_pointer,
            ));
            for (success, told_success) in pairs {
                let broken = told.terms.and(told_success, told_zero);
                if told.has(broken, flag::HIDDEN)
                    && matches!(
                        solver.check(&graph.values.terms, &[&[success, is_zero], &survived[..]].concat()),
                        Verdict::Unsat
                    )
                {
                    let kept = told.terms.not(broken);
                    graph.exporter.effects.returns = told.terms.and(graph.exporter.effects.returns, kept);
                }
            }
        }
    }
}
