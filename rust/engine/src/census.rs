//! How much each rule that looks for leaks has to follow. A program that releases many results of calls, few of
//! which are known to be resources, has an allocator that the analysis does not understand.

use crate::catalog::Catalog;
use crate::outcome::Traffic;
use crate::render::site::Site;
use crate::summary::{Summary, callee_paths};
use catapult_graph::{Graph, Role, leaves};
use std::collections::BTreeMap;
use std::sync::Arc;

/// By the index of the rule.
pub fn take(catalog: &Catalog, graph: &Graph, callees: &[Arc<Summary>]) -> BTreeMap<u32, Traffic> {
    let mut releases: BTreeMap<(u32, u32), bool> = BTreeMap::new();
    for event in graph.events.iter().filter(|event| matches!(event.role, Role::Port { .. } | Role::Released(_))) {
        let inner = callee_paths(graph, callees, event.role).flat_map(|paths| &paths.sinks).map(|path| path.sink.role);
        let family = [event.role].into_iter().chain(inner).find_map(|role| match role {
            Role::Released(family) => Some(family),
            _ => None,
        });
        let Some(family) = family else { continue };
        let Some(call) = Site::of(graph.context, graph.frame(event.inst)) else { continue };
        let mut roots = call.operand(event.subject).into_iter().flat_map(|operand| call.roots(operand));
        if !roots.any(|root| call.definition(root).is_some_and(|source| source.call().is_some())) {
            continue;
        }
        let mut parts = leaves(&graph.values.terms, event.value).into_iter();
        let is_followed = parts.any(|part| graph.values.is_resource(part));
        // Any release ends any resource, but it speaks only for the rules of its own family.
        for property in catalog.matches(Role::Acquired(family)).source.and(&catalog.must).iter() {
            *releases.entry((catalog.rule_index(property), event.inst)).or_default() |= is_followed;
        }
    }
    let mut census: BTreeMap<u32, Traffic> = BTreeMap::new();
    for ((rule, _), is_followed) in releases {
        *census.entry(rule).or_default() += Traffic { released: 1, followed: is_followed.into() };
    }
    census
}
