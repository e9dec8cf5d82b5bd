//! Which acquisitions have to fail for a defect to happen.

use super::claim::{Claim, Witness, outcomes};
use super::prover::Prover;
use crate::render::site::Site;
use catapult_graph::{Graph, Provenance, flag};
use catapult_solver::{Model, Term};
use catapult_spec::{Contents, Effect, Model as FunctionModel};

/// How many acquisitions on a path are tried for whether they have to fail.
const MOST_ACQUISITIONS: usize = 24;

/// The families of the models whose resource is no more than memory.
const MEMORY_FAMILIES: [&str; 4] = ["malloc", "library-object", "counted-object", "managed"];

pub struct Failures {
    /// A run with the defect, in which few acquisitions fail.
    pub model: Model,
    /// The resources whose acquisition fails in it.
    pub failed: Vec<Term>,
    /// The defect cannot happen if every allocation succeeds.
    pub needs_allocation: bool,
}

pub fn fewest(prover: &mut Prover, claim: &Claim, witness: &Witness) -> Failures {
    let mut needed = [&[claim.fault], &witness.granted[..], &witness.presumed].concat();
    needed.extend(outcomes(&witness.choices));
    let mut resources = Vec::new();
    prover.walk(&needed, flag::RESOURCE, |term, _| {
        resources.extend(prover.graph.values.variable(term).map(|_| term));
        true
    });
    // Allocations come first, so that one is only said to fail if no other failure does as well.
    resources.sort_by_cached_key(|&resource| (!is_allocation(prover.graph, resource), resource));
    let successes: Vec<Term> = resources.iter().map(|&resource| prover.graph.values.is_acquired(resource)).collect();

    let mut failures = Failures { model: witness.model.clone(), failed: Vec::new(), needs_allocation: false };
    if successes.iter().all(|&success| prover.holds(&failures.model, success)) {
        return failures;
    } else if let Some(model) = prover.model(&[&needed[..], &successes].concat()) {
        return Failures { model, ..failures };
    }
    let mut tries = 0;
    for (resource, succeeds) in resources.into_iter().zip(successes) {
        needed.push(succeeds);
        if prover.holds(&failures.model, succeeds) {
            continue;
        }
        tries += 1;
        match (tries <= MOST_ACQUISITIONS).then(|| prover.model(&needed)) {
            Some(Some(better)) => failures.model = better,
            Some(None) => {
                failures.needs_allocation |= is_allocation(prover.graph, resource) && prover.refutes(&needed);
                failures.failed.push(resource);
                needed.pop();
            }
            None => break,
        }
    }
    failures
}

/// Whether the acquisition fails only for lack of memory, as `malloc` does and `fopen` does not.
fn is_allocation(graph: &Graph, resource: Term) -> bool {
    match graph.values.provenance(resource) {
        Some(Provenance::Resource(Contents::Uninit | Contents::Zeroed)) => true,
        Some(Provenance::Resource(Contents::Filled)) => {
            let call = graph.values.trail(resource).last().and_then(|&frame| Site::of(graph.context, frame));
            call.and_then(Site::model).is_none_or(fails_only_for_memory)
        }
        _ => false,
    }
}

/// As `strdup` does. A model that also says `may-return`, as that of `realpath` does, has other ways to fail.
fn fails_only_for_memory(model: &FunctionModel) -> bool {
    model.statements.iter().all(|statement| match &statement.effect {
        Effect::Acquires { family, .. } => MEMORY_FAMILIES.contains(&family.as_str()),
        effect => !matches!(effect, Effect::MayReturn { .. }),
    })
}
