//! The functions whose results the program releases, though the analysis does not take them for resources.

use crate::outcome::{BlindSpotKind, Place, Release};
use crate::render::site::Site;
use crate::why::traced::Traced;
use crate::why::{callee, origin};
use catapult_graph::{Cause, Role, leaves};
use catapult_ir::{EntityId, Op, Operand, Type};
use catapult_solver::Term;
use std::collections::BTreeMap;

/// Parts of a name that suggest what a function is for, where its body does not show it.
const ALLOCATING_WORD: &str = "alloc";
const RELEASING_WORDS: [&str; 4] = ["free", "release", "destroy", "dealloc"];
/// Through how many wrappers the blame is passed on.
const DEEPEST_WRAPPER: usize = 8;

/// What one function does with results that are not followed.
#[derive(Default)]
pub struct Survey {
    /// The callee, how its result is released, and the call.
    released: Vec<(EntityId, Release, Place)>,
    /// The callees whose results it returns.
    returned: Vec<EntityId>,
    /// It may return a resource that it has acquired, or its name says so. A lookup does neither.
    may_allocate: bool,
}

pub fn survey(traced: &mut Traced) -> Survey {
    let entry = traced.site(0);
    let mut survey = Survey { may_allocate: is_named(entry, entry.function, &[ALLOCATING_WORD]), ..Survey::default() };
    for (call, operand, release) in releases(traced) {
        for (callee, source) in unfollowed(traced, call, operand) {
            let is_likely = matches!(release, Release::Family(_)) || is_named(source, callee, &[ALLOCATING_WORD]);
            survey.released.extend(is_likely.then(|| (callee, release.clone(), source.place())));
        }
    }
    for (index, inst) in (0..).zip(&entry.body.insts) {
        if let Op::Return(Some(value)) = inst.op {
            let values = &traced.graph.values;
            let results = traced.steps_of(index).filter_map(|step| traced.value(value, step));
            let mut parts = results.flat_map(|result| leaves(&values.terms, result));
            survey.may_allocate |= parts.any(|part| values.is_resource(part));
            drop(parts);
            survey.returned.extend(unfollowed(traced, entry, value).into_iter().map(|(callee, _)| callee));
        }
    }
    survey
}

fn is_named(site: Site, function: EntityId, words: &[&str]) -> bool {
    let name = site.context.program.symbol(function).display.to_lowercase();
    words.iter().any(|word| name.contains(word))
}

/// Each call that releases an operand, or is named as if it did.
fn releases<'r>(traced: &Traced<'r>) -> Vec<(Site<'r>, Operand, Release)> {
    let (graph, must, mut found) = (&traced.graph, &traced.catalog().must, Vec::new());
    for (index, event) in (0..).zip(&graph.events).filter(|(index, _)| traced.sinks_at(*index).intersects(must)) {
        let (call, hits) = (traced.site(event.inst), traced.hits(&traced.callees, index, Term::TRUE, must));
        if let (Some(operand), Some(Role::Released(family))) =
            (call.operand(event.subject), hits.first().map(|hit| hit.role(graph)))
        {
            found.push((call, operand, Release::Family(graph.context.spelling(family).into())));
        }
    }
    let entry = traced.site(0);
    for call in entry.all() {
        let Some(function) = call.direct_callee().filter(|&id| is_named(call, id, &RELEASING_WORDS)) else { continue };
        let arguments = call.call().into_iter().flat_map(|call| &call.args);
        let pointers =
            (1..).zip(arguments).filter(|(_, it)| call.body.type_of(it.value, call.params()) == Type::Pointer);
        // A pool or a context comes before the block.
        if let Some((position, block)) = pointers.last()
            && !callee::has_model(call)
            && found.iter().all(|known| known.0.index != call.index)
        {
            let name = graph.context.program.symbol(function).display.clone();
            found.push((call, block.value, Release::Function(name, position)));
        }
    }
    found
}

/// The calls that an operand may be the result of, and that yield no resource which is followed.
fn unfollowed<'r>(traced: &mut Traced<'r>, at: Site<'r>, operand: Operand) -> Vec<(EntityId, Site<'r>)> {
    let calls = at.roots(operand).into_iter().filter_map(|root| at.definition(root));
    let calls = calls.filter(|call| call.inst().ty == Type::Pointer && !callee::has_model(*call));
    let mut found: Vec<_> = calls.filter_map(|call| Some((call.direct_callee()?, call))).collect();
    found.retain(|&(callee, call)| {
        let result = traced.steps_of(call.index).next().and_then(|step| step.result);
        let parts = result.map(|result| leaves(&traced.graph.values.terms, result)).unwrap_or_default();
        let is_new = |part: &Term| {
            traced.graph.values.is_resource(*part) && traced.graph.values.trail(*part).first() == Some(&call.frame())
        };
        let resources: Vec<Term> = parts.iter().copied().filter(is_new).collect();
        if !resources.is_empty() {
            return resources.into_iter().all(|resource| is_lost_in(traced, resource, call));
        }
        let is_from_call = |&part: &Term| traced.maker(part).is_some_and(|step| step.inst == call.index);
        parts.iter().any(|part| origin::is_unknown(traced, *part) && is_from_call(part))
            || result.is_some() && is_named(call, callee, &[ALLOCATING_WORD])
    });
    found
}

/// Whether a resource is out of sight before the call that yields it has returned.
fn is_lost_in(traced: &mut Traced, resource: Term, call: Site) -> bool {
    let escapes = traced.graph.escapes_of(resource);
    escapes.iter().map(|escape| &escape.swallower).any(|swallower| {
        swallower.trail.first() == Some(&call.frame()) && !matches!(swallower.cause, Cause::Kept | Cause::Stored)
    })
}

/// The calls that each likely allocator answers for. A wrapper is followed once the function under it is.
pub fn blame(surveys: &BTreeMap<EntityId, Survey>) -> BTreeMap<(EntityId, BlindSpotKind), Vec<Place>> {
    let wrapped = |wrapper: &EntityId| {
        let (first, others) = surveys.get(wrapper)?.returned.split_first()?;
        others.iter().all(|other| other == first).then_some(*first)
    };
    let mut by_allocator: BTreeMap<EntityId, Vec<(&Release, &Place)>> = BTreeMap::new();
    for (callee, release, call) in surveys.values().flat_map(|survey| &survey.released) {
        let chain = std::iter::successors(Some(*callee), wrapped).take(DEEPEST_WRAPPER);
        if let Some(innermost) = chain.filter(|id| surveys.get(id).is_none_or(|survey| survey.may_allocate)).last() {
            by_allocator.entry(innermost).or_default().push((release, call));
        }
    }
    let spot = |(allocator, mut calls): (EntityId, Vec<(&Release, &Place)>)| {
        calls.sort();
        let commonest = calls.chunk_by(|a, b| a.0 == b.0).max_by_key(|same| same.len())?[0].0.clone();
        Some(((allocator, BlindSpotKind::Allocator(commonest)), calls.iter().map(|call| call.1.clone()).collect()))
    };
    by_allocator.into_iter().filter_map(spot).collect()
}
