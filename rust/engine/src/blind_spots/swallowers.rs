//! The unseen functions that alone keep a resource from being reported as leaked.

use crate::outcome::Place;
use crate::render::site::Site;
use crate::why::traced::{Traced, Tracked};
use crate::why::{callee, fate};
use catapult_graph::{Cause, Escape};
use catapult_ir::EntityId;

/// Each such function, with the call that acquires the resource.
pub fn survey(traced: &mut Traced) -> Vec<(EntityId, Place)> {
    let mut found = Vec::new();
    for resource in traced.resources() {
        let place = resource.inst.map(|inst| traced.site(inst).place()).unwrap_or_default();
        found.extend(swallowers_of(traced, &resource).into_iter().map(|function| (function, place.clone())));
    }
    found
}

fn swallowers_of(traced: &mut Traced, resource: &Tracked) -> Vec<EntityId> {
    if traced.graph.is_always_kept(resource.vertex) {
        return Vec::new();
    }
    let escapes = traced.graph.escapes_of(resource.vertex);
    let mut suspects: Vec<_> =
        escapes.iter().filter_map(|escape| Some((unseen(traced, escape)?, escape.when))).collect();
    let (must, callees) = (resource.properties.and(&traced.catalog().must), traced.callees.clone());
    let Some(property) = must.iter().next().filter(|_| !suspects.is_empty()) else { return Vec::new() };
    let releases = traced.hits_after(&callees, resource.vertex, &must);
    let mut lost = fate::unreleased(traced, resource, property, &releases);
    let kept = traced.graph.surely_kept(resource.vertex);
    lost.extend([traced.graph.values.terms.not(kept), traced.leaves_by(None)]);
    suspects.retain(|&(_, when)| !traced.refutes(&[&lost[..], &[when]].concat()));
    suspects.into_iter().map(|(function, _)| function).collect()
}

/// The function behind an escape, if a model of it would tell more.
fn unseen(traced: &Traced, escape: &Escape) -> Option<EntityId> {
    let call = Site::of(&traced.run.setup.context, *escape.swallower.trail.last()?)?;
    let function = call.direct_callee().filter(|_| call.is_users() && !callee::has_model(call))?;
    match escape.swallower.cause {
        Cause::NoSummary => Some(function),
        Cause::UnseenCall => call.context.function(function)?.body.is_none().then_some(function),
        _ => None,
    }
}
