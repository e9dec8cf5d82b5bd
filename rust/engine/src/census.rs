//! How much each rule that looks for leaks has to follow. A program that releases much and seems to acquire
//! next to nothing has an allocator that the analysis does not understand.

use crate::catalog::Catalog;
use crate::outcome::Traffic;
use crate::properties::Properties;
use crate::summary::{Summary, callee_paths};
use catapult_graph::{Graph, Role};
use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

/// By the index of the rule.
pub fn take(catalog: &Catalog, graph: &Graph, callees: &[Arc<Summary>]) -> BTreeMap<u32, Traffic> {
    let mut calls = BTreeSet::new();
    let is_call = |role| matches!(role, Role::Port { .. } | Role::Acquired(_) | Role::Released(_));
    for event in graph.events.iter().filter(|event| is_call(event.role)) {
        let mut count = |properties: &Properties, is_release: bool| {
            let rules = properties.and(&catalog.must);
            calls.extend(rules.iter().map(|property| (catalog.properties[property].0 as u32, is_release, event.inst)));
        };
        // Any release ends any resource, but it speaks only for the rules of its own family.
        let own_rules = |role| if let Role::Released(family) = role { Some(Role::Acquired(family)) } else { None };
        count(&catalog.matches(event.role).source, false);
        own_rules(event.role).into_iter().for_each(|role| count(&catalog.matches(role).source, true));
        for paths in callee_paths(graph, callees, event.role) {
            paths.sources.iter().for_each(|source| count(&source.properties, false));
            let families = paths.sinks.iter().filter_map(|path| own_rules(path.sink.role));
            families.for_each(|role| count(&catalog.matches(role).source, true));
        }
    }
    let mut census: BTreeMap<u32, Traffic> = BTreeMap::new();
    for (rule, is_release, _) in calls {
        *census.entry(rule).or_default() +=
            Traffic { acquisitions: u32::from(!is_release), releases: is_release.into() };
    }
    census
}
