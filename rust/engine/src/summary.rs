//! What callers know of a function: its effects, and the paths that cross its boundary.
//!
//! A path from an input port to a sink is an *input summary*, and one from a source to an output
//! port an *output summary*. *Transfer summaries* hold for every property, so they are part of the
//! effects: the result and the writes, as terms over the inputs.

use crate::beliefs::Believed;
use crate::draft::Draft;
use crate::properties::Properties;
use crate::sink::Sink;
use catapult_graph::{Effects, Graph, Role, Trail};
use catapult_solver::Term;
use serde::{Deserialize, Serialize};
use std::sync::Arc;

#[derive(Serialize, Deserialize)]
pub struct Summary {
    pub effects: Arc<Effects>,
    /// For each search that found any, by its index: the paths, sorted by port.
    pub paths: Vec<(u32, Vec<PortPaths>)>,
    pub latent: Vec<Latent>,
    pub believed: Vec<Believed>,
}

impl Summary {
    pub fn paths(&self, search: u32) -> &[PortPaths] {
        self.paths.binary_search_by_key(&search, |known| known.0).map_or(&[], |found| &self.paths[found].1)
    }

    /// The paths of every search.
    pub fn all_paths(&self) -> impl Iterator<Item = &PortPaths> {
        self.paths.iter().flat_map(|(_, ports)| ports)
    }
}

/// The paths, of every search, of the callee's port that an event with this role is bound to.
pub fn callee_paths<'s>(
    graph: &Graph,
    callees: &'s [Arc<Summary>],
    role: Role,
) -> impl Iterator<Item = &'s PortPaths> + use<'s> {
    let (searches, port) = match role {
        Role::Port { site, port } => (&callees[graph.sites[site as usize].handle as usize].paths[..], port),
        _ => (&[][..], 0),
    };
    searches.iter().filter_map(move |(_, ports)| ports.get(ports.binary_search_by_key(&port, |known| known.port).ok()?))
}

#[derive(Default, Serialize, Deserialize)]
pub struct PortPaths {
    pub port: u32,
    pub sources: Vec<SourcePath>,
    pub sinks: Vec<SinkPath>,
    /// The union of the sinks' properties.
    pub reaches: Properties,
    /// Those for which some sink is the first of a pair, or a release.
    pub opens: Properties,
}

/// When something happens: the moment in this function, then in each callee on the way, 16 bits each.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Time {
    pub moment: u32,
    pub within: u64,
}

impl Time {
    /// As `within` of a caller.
    pub fn packed(self) -> u64 {
        u64::from(self.moment.min(0xffff)) << 48 | self.within >> 16
    }
}

#[derive(Serialize, Deserialize)]
pub struct SourcePath {
    pub properties: Properties,
    pub when: Term,
    pub time: u64,
    pub trail: Trail,
}

#[derive(Serialize, Deserialize)]
pub struct SinkPath {
    pub properties: Properties,
    pub when: Term,
    pub time: u64,
    pub sink: Sink,
    /// Stands for further sinks that did not fit, and so can only excuse a report.
    pub is_overflow: bool,
    /// The callee does not return after it, so it is never the first of a pair.
    pub never_returns: bool,
    /// It depends on a condition that no caller can control.
    pub is_uncontrolled: bool,
    /// The callee tests the value for zero, but not on the way here.
    pub is_tested_elsewhere: bool,
}

/// What a defect asks of a caller.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub struct Demand {
    /// What the caller must allow.
    pub assumed: Term,
    /// What the caller must bring about.
    pub fault: Term,
}

/// A defect that waits for a caller to show that it can happen.
#[derive(Serialize, Deserialize)]
pub struct Latent {
    pub demand: Demand,
    /// How many callers have passed it on.
    pub hops: u32,
    pub draft: Draft,
}

impl Latent {
    pub fn unconditional(draft: Draft) -> Self {
        Latent { demand: Demand { assumed: Term::TRUE, fault: Term::TRUE }, hops: 1, draft }
    }
}
