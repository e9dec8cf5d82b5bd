//! What a function returns and throws, and what holds when it does.

use super::Summarizer;
use super::arguments::needed_of_arguments;
use crate::value::flow::leaves;
use crate::value::{Provenance, flag};
use catapult_solver::{Comparison, Node, Term};

/// Parts of the linker's names of `std::runtime_error` and of the library's classes that derive from it.
const RUNTIME_ERRORS: [&str; 4] = ["13runtime_error", "12system_error", "16filesystem_error", "8ios_base7failure"];

const LARGEST_RESULT: usize = 100;
const MOST_RETURN_FACTS: usize = 8;
/// The largest fact that is looked at, and the largest bound on it that is told.
const LARGEST_RETURN_FACT: u32 = 128;
const LARGEST_TOLD_FACT: usize = 64;

impl Summarizer<'_, '_> {
    pub(super) fn export_outcome(&mut self, result: Option<Term>, throws: Term) {
        self.graph.exporter.effects.result = result.map(|result| {
            self.result_as_choice(result, LARGEST_RESULT).unwrap_or_else(|| self.export(result, LARGEST_RESULT))
        });
        result.into_iter().for_each(|result| self.show_failures_that_decide(result));
        if throws != Term::FALSE {
            let thrown = self.graph.load(&self.at, self.calls.exception, 0, self.pointer_bits / 8);
            self.graph.exporter.effects.throws_runtime_error = self.may_be_runtime_error(thrown);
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
        self.cases.is_result_cut = !self.graph.exporter.cut.is_empty();
        // Leaving out a fact only makes callers see more paths, so keep those likely to matter to them.
        let mut facts = result.map(|result| self.used_results_are_valid(result)).unwrap_or_default();
        facts.extend(result.map(|result| self.counts_are_natural(result)).unwrap_or_default());
        let values = &mut self.graph.values;
        values.terms.conjuncts(self.graph.guards.exact(self.at.guard), &mut facts);
        let is_told_whole = facts.iter().all(|&fact| values.terms.size(fact) as usize <= LARGEST_TOLD_FACT);
        facts.retain(|&fact| {
            values.terms.size(fact) <= LARGEST_RETURN_FACT
                && values.provenance(fact) != Some(Provenance::HandlerReturns)
        });
        facts.iter_mut().for_each(|fact| *fact = self.bound(*fact, true, LARGEST_TOLD_FACT));
        facts.retain(|&fact| fact != Term::TRUE);
        let values = &self.graph.values;
        facts.sort_by_key(|&fact| (!values.has(fact, flag::RESOURCE), values.terms.size(fact)));
        let mut returns = if throws == Term::TRUE { Term::FALSE } else { Term::TRUE };
        for fact in facts.into_iter().take(MOST_RETURN_FACTS) {
            let fact = self.export(fact, 40);
            returns = self.graph.exporter.effects.values.terms.and(returns, fact);
        }
        self.graph.exporter.effects.returns = returns;
        if !is_told_whole && throws == Term::FALSE {
            self.tell_when_failure_returns();
        }
    }

    /// A function may end the program in place of failing, unless an argument says otherwise:
    ///
    /// ```c
    /// if (fd < 0 && may_be_missing) return -1;
    /// if (fd < 0) die("cannot open");
    /// ```
    fn tell_when_failure_returns(&mut self) {
        let failure = *self.all_cases().last().expect("a case");
        let (values, mut fails, mut others) = (&mut self.graph.values, Term::FALSE, Term::FALSE);
        for statement in &self.statements {
            let number = statement.value.and_then(|value| values.terms.as_signed(values.terms.unmarked(value)));
            let is_failure =
                number.is_some_and(|number| if self.graph.returns_pointer { number == 0 } else { number < 0 });
            let any = if is_failure { &mut fails } else { &mut others };
            *any = values.terms.or(*any, self.graph.guards.exact(statement.guard));
        }
        let is_procedure = failure.holds == Term::TRUE;
        let needed =
            needed_of_arguments(values, if is_procedure { self.graph.guards.exact(self.at.guard) } else { fails });
        if needed > Term::TRUE && (is_procedure || failure.is_failure && !self.may(&[failure.holds, others])) {
            let needed = self.export(needed, LARGEST_TOLD_FACT);
            let told = &mut self.graph.exporter.effects.values.terms;
            let is_lacking = told.not(needed);
            let impossible = told.and(failure.told, is_lacking);
            self.rule_out(impossible);
        }
    }

    /// After `if (!block) return -1;` callers know what the failure leads to, however much else is cut.
    fn show_failures_that_decide(&mut self, mut result: Term) {
        let (values, exporter) = (&self.graph.values, &mut self.graph.exporter);
        while let Node::Ite(test, status, rest) = values.terms.node(result)
            && let Node::Compare(Comparison::Eq, block, null) = values.terms.node(test)
            && values.is_resource(block)
            && values.terms.as_const(null) == Some(0)
            && values.terms.as_const(status).is_some()
            && !leaves(&values.terms, rest).contains(&block)
            && exporter.copies.contains_key(&result)
            && !exporter.cut.contains(&result)
        {
            exporter.decide_failure(values, block, true);
            result = rest;
        }
    }

    fn may_be_runtime_error(&mut self, type_info: Term) -> bool {
        let (graph, mut found) = (&mut *self.graph, false);
        for leaf in leaves(&graph.values.terms, type_info) {
            let Some(Provenance::Global(key)) = graph.values.provenance(leaf) else {
                // A callee that throws several types does not say which.
                found |= graph.sites.iter().any(|site| site.effects.throws_runtime_error);
                continue;
            };
            for class in graph.context.program.find(key).map(|id| graph.context.lineage(id)).unwrap_or_default() {
                // Taking its address makes the class part of what the function's digest covers.
                graph.memory.address(&mut graph.values, class);
                let name = &graph.context.program.symbol(class).name;
                found |= name.starts_with("_ZTI") && RUNTIME_ERRORS.iter().any(|known| name.contains(known));
            }
        }
        found
    }

    /// That the counters of loops which the function may return have not become negative.
    fn counts_are_natural(&mut self, result: Term) -> Vec<Term> {
        let graph = &mut *self.graph;
        let mut counters =
            if graph.floors.is_empty() { Default::default() } else { leaves(&graph.values.terms, result) };
        counters.retain(|counter| graph.floors.contains_key(counter));
        let terms = &mut graph.values.terms;
        let is_natural = |counter| {
            let zero = terms.constant(terms.width(counter), 0);
            let is_negative = terms.slt(counter, zero);
            terms.not(is_negative)
        };
        counters.into_iter().take(2).map(is_natural).collect()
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
}
