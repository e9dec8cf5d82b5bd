//! Defects that need something of the caller: passing them up, and taking them up.
//!
//! ```c
//! static void reset(int *p, int keep) { if (!keep) free(p); *p = 0; }    // Waits for a caller that passes 0.
//! ```

use super::claim::{Choice, Claim, ClaimStep, Witness, outcomes};
use super::forcing::Params;
use super::prover::Prover;
use super::trust::Trust;
use super::weigh::Weigher;
use crate::draft::DraftStep;
use crate::summary::{Demand, Latent};
use catapult_graph::{Graph, Provenance, flag};
use catapult_solver::{Comparison, Node, Term};

/// A defect is passed up through at most this many callers.
const MOST_HOPS: u32 = 4;

/// What the defect asks of a caller, if the verdict is the callers'.
pub fn demand(weigher: &mut Weigher, claim: &Claim, witness: &Witness) -> Option<Demand> {
    let Weigher { prover, forcing, callers, .. } = weigher;
    let may_wait = if witness.needs_caller.is_some() { callers.has_callers } else { callers.are_all_known };
    if !may_wait || claim.hops >= MOST_HOPS {
        return None;
    }
    let mut conditions = vec![claim.arrives, claim.given, claim.is_first];
    match witness.needs_caller {
        Some(fault) => {
            // Our own tests stand as chosen, unless they are what the caller has to decide.
            let own = forcing.choices(prover, fault, claim.end(), &witness.model, Trust::Own, Params::Callers);
            let is_ours = |choice: &&Choice| {
                choice.test.is_some() && (fault == claim.fault || !prover.has(choice.outcome, flag::PARAM))
            };
            conditions.extend(outcomes(own.iter().filter(is_ours)));
        }
        None => conditions.push(claim.fault),
    }
    let (mut assumed, mut fault) = (Term::TRUE, witness.needs_caller.unwrap_or(Term::TRUE));
    for conjunct in prover.conjuncts(&conditions) {
        let is_wanted = match witness.needs_caller {
            Some(fault) => fault == claim.fault || !prover.has(conjunct, flag::PARAM),
            None => speaks_of_inputs(prover, conjunct),
        };
        // A caller that has to supply the numbers has to supply the null that goes with them too.
        if witness.needs_caller.is_some() && is_null_param(prover, conjunct) {
            fault = prover.all(&[fault, conjunct]);
            continue;
        }
        let both = prover.all(&[assumed, conjunct]);
        if is_wanted && prover.graph.export(both).is_some() {
            assumed = both;
        }
    }
    if assumed == Term::TRUE && fault == Term::TRUE {
        return None;
    }
    Some(Demand { assumed: prover.graph.export(assumed)?, fault: prover.graph.export(fault)? })
}

fn is_null_param(prover: &Prover, condition: Term) -> bool {
    let values = &prover.graph.values;
    matches!(values.terms.node(condition), Node::Compare(Comparison::Eq, param, null)
        if values.terms.as_const(null) == Some(0) && prover.has(param, flag::POINTER) && matches!(values.provenance(param), Some(Provenance::Param(_))))
}

fn speaks_of_inputs(prover: &Prover, condition: Term) -> bool {
    prover.mentions(condition, flag::PARAM | flag::STATE, |term| prover.graph.values.is_input(term))
}

/// The claim that the call at this site brings about a defect that waits in its callee.
pub fn take_up(graph: &mut Graph, index: u32, latent: &Latent) -> Claim {
    let site = &graph.sites[index as usize];
    let (guard, moment, call) = (site.guard, site.moment, graph.frame(site.inst));
    let Latent { demand, hops, draft } = latent;
    let [given, fault] = [demand.assumed, demand.fault].map(|term| graph.import(index, term));
    let mut steps = vec![ClaimStep { moment, guard: Some(guard), step: DraftStep::Caller(call) }];
    steps.extend(draft.story.all_steps().map(|step| ClaimStep { moment, guard: None, step: step.clone() }));
    Claim {
        given,
        premise: given,
        hops: *hops,
        reasons: draft.reasons,
        in_callee: Some(draft.clone()),
        fault_is_callees: demand.fault == Term::TRUE,
        ..Claim::new(draft.rule, draft.place.clone(), steps, graph.exact(guard), fault)
    }
}
