//! The call graph, and the order in which functions are analyzed.

use crate::result_checks::{Checked, result_checks};
use catapult_graph::Context;
use catapult_ir::{EntityId, Linkage, Op, Operand, Program};
use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};
use petgraph::visit::DfsPostOrder;
use rayon::prelude::*;
use rustc_hash::FxHashSet;

/// A function may use the summaries of those with a lower rank, and no others. Ranks follow calls,
/// and then mere references, since an address may be called through; cycles are cut where they close.
pub struct Calls {
    pub rank: Vec<u32>,
    /// The ranks of the functions that are mutually recursive with each one.
    pub cycle: Vec<std::ops::Range<u32>>,
    /// The functions with bodies that the user's code can reach, each after those that it waits for.
    pub schedule: Vec<EntityId>,
    pub checked: Vec<Checked>,
    pub callers: Vec<Callers>,
}

/// What is known of a function's callers.
#[derive(Clone, Copy, Default, Hash)]
pub struct Callers {
    /// The program calls it or takes its address.
    pub is_used: bool,
    /// Some call in the program may reach it. A callback that only unseen code calls needs no summary.
    pub may_be_called: bool,
    /// Some caller gets its summary.
    pub has_callers: bool,
    /// It is private, and is only ever called directly, by functions that get its summary.
    pub are_all_known: bool,
    /// One instruction in the program calls it, and nothing else can.
    pub is_only_call: bool,
}

#[derive(Default)]
struct Edges {
    calls: Vec<EntityId>,
    references: Vec<EntityId>,
    /// Those of `calls` that it makes in several places.
    repeated: Vec<EntityId>,
    /// The references that calls may go through, whatever their signature.
    handed_on: Vec<EntityId>,
    /// How many arguments its calls through pointers have.
    indirect_arities: Vec<usize>,
}

fn edges_of(context: &Context, id: EntityId) -> Edges {
    let mut edges = Edges { references: context.pointers_in(id).collect(), ..Edges::default() };
    if context.is_described(id) {
        return edges;
    }
    for inst in
        context.function(id).and_then(|function| function.body.as_ref()).into_iter().flat_map(|body| &body.insts)
    {
        let (mut callee, mut is_followed) = (None, false);
        if let Op::Call(call) = &inst.op {
            callee = Some(call.callee);
            edges.calls.extend(context.installed_callee(id, call.callee));
            edges.references.extend(context.few_callees(id, call));
            edges.handed_on.extend(context.few_callees(id, call));
            is_followed = match call.callee {
                Operand::Address { symbol, .. } => {
                    let callee = context.resolve_in(id, symbol);
                    context.function(callee).is_some_and(|function| function.body.is_some())
                        || context.model(callee, call.args.len()).is_some()
                }
                _ => {
                    edges.indirect_arities.push(call.args.len());
                    true
                }
            };
        }
        inst.op.visit_operands(|operand| {
            if let Operand::Address { symbol, .. } = operand {
                let is_call = callee.take_if(|callee| *callee == operand).is_some();
                let target = context.resolve_in(id, symbol);
                if is_call { &mut edges.calls } else { &mut edges.references }.push(target);
                edges.handed_on.extend((is_followed && !is_call).then_some(target));
            }
        });
    }
    edges.calls.sort_unstable();
    edges.repeated = edges.calls.windows(2).filter(|pair| pair[0] == pair[1]).map(|pair| pair[0]).collect();
    for list in [&mut edges.calls, &mut edges.references] {
        list.sort_unstable();
        list.dedup();
    }
    edges
}

fn graph_of(count: usize, edges: impl Iterator<Item = (usize, usize)>) -> DiGraph<(), ()> {
    let mut graph = DiGraph::with_capacity(count, count);
    (0..count).for_each(|_| _ = graph.add_node(()));
    graph.extend_with_edges(edges.map(|(from, to)| (from as u32, to as u32)));
    graph
}

impl Calls {
    pub fn new(context: &Context) -> Self {
        let count = context.program.entities.len();
        let edges: Vec<Edges> = (0..count as u32).into_par_iter().map(|id| edges_of(context, EntityId(id))).collect();
        let targets = |from: usize| edges[from].calls.iter().chain(&edges[from].references).map(|to| to.0 as usize);
        let whole = graph_of(count, (0..count).flat_map(|from| targets(from).map(move |to| (from, to))));
        let mut calls = Calls {
            rank: vec![0; count],
            cycle: vec![0..0; count],
            schedule: Vec::new(),
            checked: result_checks(context),
            callers: vec![Callers::default(); count],
        };
        let mut ranked = Vec::with_capacity(count);
        for mut group in kosaraju_scc(&whole) {
            group.sort_unstable();
            for cycle in order_by_calls(&group, &edges) {
                let ranks = ranked.len() as u32..(ranked.len() + cycle.len()) as u32;
                for member in cycle {
                    (calls.rank[member], calls.cycle[member]) = (ranked.len() as u32, ranks.clone());
                    ranked.push(member);
                }
            }
        }

        let function = |id: usize| {
            let id = EntityId(id as u32);
            context.function(id).filter(|function| function.body.is_some() && !context.is_described(id))
        };
        let mut is_reached = vec![false; count];
        let mut pending: Vec<usize> =
            (0..count).filter(|&id| function(id).is_some_and(|function| !function.is_system)).collect();
        while let Some(id) = pending.pop() {
            if !std::mem::replace(&mut is_reached[id], true) {
                pending.extend(targets(id));
            }
        }
        let mut level = vec![0; count];
        let mut is_exposed = vec![false; count];
        for &id in ranked.iter().filter(|&&id| is_reached[id]) {
            level[id] =
                targets(id).filter(|&to| calls.rank[to] < calls.rank[id]).map(|to| level[to] + 1).max().unwrap_or(0);
            for to in edges[id].calls.iter().map(|to| to.0 as usize) {
                if calls.rank[to] < calls.rank[id] {
                    calls.callers[to].has_callers = true
                } else {
                    is_exposed[to] = true
                }
            }
        }
        // A table that nothing here refers to may still be used from elsewhere.
        edges.iter().flat_map(|edges| &edges.references).for_each(|to| is_exposed[to.0 as usize] = true);
        let arities: FxHashSet<usize> = edges.iter().flat_map(|edges| edges.indirect_arities.iter().copied()).collect();
        let handed_on: FxHashSet<EntityId> = edges.iter().flat_map(|edges| edges.handed_on.iter().copied()).collect();
        let mut call_counts = vec![0u32; count];
        edges
            .iter()
            .flat_map(|edges| edges.calls.iter().chain(&edges.repeated))
            .for_each(|to| call_counts[to.0 as usize] += 1);
        for (id, is_exposed) in is_exposed.into_iter().enumerate() {
            let is_private = context.program.symbol(EntityId(id as u32)).linkage == Linkage::Internal;
            let is_system = context.is_system(EntityId(id as u32));
            let callers = &mut calls.callers[id];
            callers.is_used = callers.has_callers || is_exposed;
            let fits_a_call = function(id).is_some_and(|function| arities.contains(&function.params.len()));
            callers.may_be_called =
                callers.is_used && (call_counts[id] > 0 || fits_a_call || handed_on.contains(&EntityId(id as u32)));
            callers.is_only_call = call_counts[id] == 1
                && !is_exposed
                && !is_system
                && (is_private || context.program.is_whole)
                && !is_in_header(context.program, EntityId(id as u32));
            callers.are_all_known = is_system || is_private && callers.has_callers && !is_exposed;
        }
        ranked.retain(|&id| is_reached[id] && function(id).is_some());
        ranked.sort_by_key(|&id| level[id]);
        calls.schedule = ranked.into_iter().map(|id| EntityId(id as u32)).collect();
        calls
    }
}

/// Each unit or type has a copy of its own of such a function, so one call to a copy says nothing of the others.
fn is_in_header(program: &Program, id: EntityId) -> bool {
    let (unit, loc) = (program.unit_of(id), program.symbol(id).loc);
    let file = unit.files.get(loc.file as usize).filter(|_| loc.line > 0);
    let is_source = |path: &str| path == unit.source || path.ends_with(".c");
    file.is_some_and(|file| !is_source(&file.path))
}

/// Splits entities that all refer to each other into the cycles of calls among them, callees first.
fn order_by_calls(group: &[NodeIndex], edges: &[Edges]) -> Vec<Vec<usize>> {
    if let [only] = group {
        return vec![vec![only.index()]];
    }
    let position = |id: &EntityId| group.binary_search(&NodeIndex::new(id.0 as usize)).ok();
    let inner = group
        .iter()
        .enumerate()
        .flat_map(|(from, id)| edges[id.index()].calls.iter().filter_map(position).map(move |to| (from, to)));
    let graph = graph_of(group.len(), inner);
    let mut walk = DfsPostOrder::empty(&graph);
    let in_postorder = |cycle: Vec<NodeIndex>| {
        // The walk starts, and so ends, at the least called function: calls to that one are sure to be cut.
        let callers = |member: &&NodeIndex| (graph.neighbors_directed(**member, petgraph::Incoming).count(), **member);
        walk.move_to(*cycle.iter().min_by_key(callers).expect("a member"));
        std::iter::from_fn(|| walk.next(&graph)).map(|member| group[member.index()].index()).collect()
    };
    kosaraju_scc(&graph).into_iter().map(in_postorder).collect()
}
