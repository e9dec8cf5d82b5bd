//! Building a graph: one symbolic evaluation of a function's body, and then its summary.

use crate::cfg::{Cfg, Detail};
use crate::effects::Binding;
use crate::eval::{Evaluator, states};
use crate::graph::Graph;
use crate::program::{Context, Oracle};
use crate::walk::OverBudget;
use crate::{summary, walk};
use catapult_ir::EntityId;

/// Builds the graph of `function`, which has a body, with some of its inputs fixed.
pub fn build<'a>(
    context: &'a Context<'a>,
    function: EntityId,
    bindings: &[Binding],
    oracle: &mut dyn Oracle,
) -> Result<Graph<'a>, OverBudget> {
    evaluate(context, function, bindings, oracle, false)
}

/// As [`build`], and the graph keeps a [`Trace`](crate::Trace).
pub fn build_traced<'a>(
    context: &'a Context<'a>,
    function: EntityId,
    bindings: &[Binding],
    oracle: &mut dyn Oracle,
) -> Result<Graph<'a>, OverBudget> {
    evaluate(context, function, bindings, oracle, true)
}

fn evaluate<'a>(
    context: &'a Context<'a>,
    function: EntityId,
    bindings: &[Binding],
    oracle: &mut dyn Oracle,
    is_traced: bool,
) -> Result<Graph<'a>, OverBudget> {
    let body = context.function(function).and_then(|function| function.body.as_ref()).expect("a body");
    let mut attempt = |detail| {
        let cfg = Cfg::new(body, detail);
        let mut graph = Graph::new(context, function, body.insts.len());
        graph.is_coarse = detail == Detail::Coarse;
        graph.trace = is_traced.then(Box::default);
        let (mut evaluated, ways_out) = walk::walk(Evaluator::new(graph, &cfg, bindings, oracle))?;
        states::close(&mut evaluated.graph, &ways_out);
        Ok(summary::finish(evaluated, ways_out))
    };
    attempt(Detail::Full).or_else(|OverBudget| attempt(Detail::Coarse))
}
