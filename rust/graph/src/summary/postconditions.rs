//! What each case of a function says of its output parameters, where the summary has lost that.
//!
//! ```c
//! text = read_text(file, &length);
//! if (length < 0)     // only where there is no text
//!     return length;
//! ```

use super::Summarizer;
use super::cases::classes;
use crate::effects::ObjectEffect;
use crate::value::flow::leaves;
use crate::value::{Provenance, flag};
use catapult_solver::Term;

/// How many output parameters are looked at.
const MOST_OUTPUTS: usize = 3;

impl Summarizer<'_, '_> {
    pub(super) fn export_postconditions(&mut self, objects: &[(Term, ObjectEffect)]) {
        if self.cases.result.is_none() {
            return;
        }
        let graph = &*self.graph;
        let output = |(base, effect): &(Term, ObjectEffect)| match (graph.values.provenance(*base), &effect.writes[..])
        {
            (Some(Provenance::Param(_)), &[(0, told)]) => Some((graph.memory.find(*base)?, told)),
            _ => None,
        };
        for (object, told) in objects.iter().filter_map(output).take(MOST_OUTPUTS).collect::<Vec<_>>() {
            let graph = &mut *self.graph;
            let width @ 32..=64 = graph.effects().values.terms.width(told) else { continue };
            let value = graph.memory.read(&mut graph.values, &self.at.state, object, 0, width / 8);
            self.rule_out_signs(value, told);
        }
    }

    /// Beside a pointer, an output may be the status, so each sign matters. Beside a status, it matters whether a
    /// success can leave the output zero.
    fn rule_out_signs(&mut self, value: Term, told: Term) {
        let (is_status, graph) = (self.graph.returns_pointer, &mut *self.graph);
        let signs = classes(&mut graph.values, value, false).into_iter();
        let signs = signs.zip(classes(&mut graph.exporter.effects.values, told, false));
        let is_pointer = leaves(&graph.values.terms, value).iter().any(|&leaf| graph.values.has(leaf, flag::POINTER));
        let count = if is_status && !is_pointer { usize::MAX } else { 1 };
        for (sign, told_sign) in signs.take(count) {
            for case in self.cases().into_iter().filter(|case| is_status || !case.is_failure) {
                let told = &mut self.graph.exporter.effects.values;
                let both = told.terms.and(case.told, told_sign);
                if told.has(both, flag::HIDDEN) && !self.may(&[case.holds, sign]) {
                    self.rule_out(both);
                }
            }
        }
    }
}
