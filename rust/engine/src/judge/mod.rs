//! Judging complete paths. The aggregates in [`claims`] turn them into claims, [`weigh`] finds what speaks
//! for and against each, and the [`docket`] keeps the results. Nothing here depends on the plan.
//!
//! There is one pass for each confidence, the highest first and each with a budget of its own. So the
//! sure findings are the same whether or not the others are looked for, and cost no more.

mod brief;
mod claim;
mod claims;
mod docket;
mod doubts;
mod failures;
mod forcing;
mod latent;
pub mod protocols;
mod prover;
mod story;
mod trust;
mod unforced;
mod valid;
mod weigh;

pub use brief::Brief;
pub use docket::Judgement;

use crate::beliefs::Beliefs;
use crate::evidence::Confidence;
use crate::search::Paths;
use crate::summary::Summary;
use crate::tally::Tally;
use catapult_graph::Graph;
use catapult_solver::Term;
use docket::Docket;
use forcing::Forcing;
use prover::Prover;
use std::collections::BTreeMap;
use std::sync::Arc;
use weigh::Weigher;

pub fn judge(
    brief: &Brief,
    graph: &mut Graph,
    beliefs: Beliefs,
    complete: BTreeMap<Term, Paths>,
    tally: &mut Tally,
) -> Judgement {
    let forcing = Forcing::new(complete.keys().copied(), beliefs);
    let mut open: Vec<(Term, Paths)> = complete.into_iter().collect();
    open.iter_mut().for_each(|(_, paths)| claims::unite(graph, paths));
    let mut docket = Docket::new(Weigher::new(Prover::new(graph), forcing, brief.callers, brief.scale));
    if open.iter().any(|(_, paths)| paths.is_partial) {
        docket.judgement.cut = Some("a value in it flows to more places than the budget allows");
    }
    for pass in Confidence::ALL.into_iter().filter(|&pass| pass >= brief.scale.floor) {
        docket.start_pass(pass);
        // The callees' claims have been weighed already, so they get the budget first.
        take_up_latent(&mut docket, brief.callees, pass);
        brief.review.claim(&mut docket);
        open.retain(|(vertex, paths)| {
            docket.has_deferred = false;
            claims::make(&mut docket, brief, *vertex, paths);
            docket.has_deferred
        });
    }
    tally.solver += docket.prover().stats();
    docket.judgement
}

fn take_up_latent(docket: &mut Docket, callees: &[Arc<Summary>], pass: Confidence) {
    for index in 0..docket.prover().graph.sites.len() as u32 {
        let site = &docket.prover().graph.sites[index as usize];
        let waiting = if site.is_widened { &[][..] } else { &callees[site.handle as usize].latent };
        for waiting in waiting.iter().filter(|waiting| waiting.draft.confidence >= pass) {
            let claim = latent::take_up(docket.prover().graph, index, waiting);
            docket.decide(claim);
        }
    }
}
