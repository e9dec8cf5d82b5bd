//! Turning the paths of one value into claims, with a module for each aggregate.

mod borrowed;
mod flow;
mod must;
mod never;
mod never_sim;
mod overrun;

use super::brief::Brief;
use super::docket::Docket;
use crate::draft::SourceKind;
use crate::search::{Hit, Paths, Source};
use catapult_graph::{Frame, Graph};
use catapult_solver::Term;
use flow::{Flow, MOST_TRIES};

pub fn make(docket: &mut Docket, brief: &Brief, vertex: Term, paths: &Paths) {
    let mut tests = 0;
    for source in &paths.sources {
        tests += usize::from(source.kind == SourceKind::Tested);
        if source.kind == SourceKind::Tested && tests > MOST_TRIES {
            continue;
        }
        let flow = Flow::new(docket.prover().graph, brief, vertex, source, &paths.hits);
        never::claim(docket, &flow);
        never_sim::claim(docket, &flow);
        for property in source.properties.and(&brief.catalog.must).iter().filter(|_| !paths.is_partial) {
            must::claim(docket, &flow, property);
        }
    }
}

/// Puts together what separate searches found of one source or one hit, in one order for all plans.
pub fn unite(graph: &Graph, paths: &mut Paths) {
    let kind = |source: &Source| (source.time, source.event, source.kind == SourceKind::Value);
    fn inner<'s>(source: &Source<'s>) -> Option<(Term, &'s [Frame])> {
        source.inner.map(|inner| (inner.when, &inner.trail[..]))
    }
    paths.sources.sort_by_key(kind);
    paths.sources.dedup_by(|next, known| {
        let is_same = kind(next) == kind(known) && inner(next) == inner(known);
        is_same.then(|| known.properties.add(&next.properties)).is_some()
    });
    // Where the function has its own test of the value, other callers have nothing to add.
    if paths.sources.iter().any(|source| source.kind == SourceKind::Tested) {
        paths.sources.retain(|source| source.kind != SourceKind::TestedElsewhere);
    }
    let key = |hit: &Hit| {
        let inner =
            hit.inner.map(|inner| (inner.sink.trail.clone(), inner.is_overflow, graph.context.show(inner.sink.role)));
        let shape = (hit.shape.offset, hit.shape.is_narrowed, hit.shape.is_masked);
        (hit.time, hit.event, shape, inner, hit.inner.map(|inner| inner.when))
    };
    paths.hits.sort_by_cached_key(key);
    paths.hits.dedup_by(|next, known| {
        let [first, second] = [&*next, &*known]
            .map(|hit| (hit.time, hit.event, hit.flow, hit.inner.map(|inner| (inner.when, &inner.sink))));
        (first == second && next.shape == known.shape).then(|| known.properties.add(&next.properties)).is_some()
    });
}
