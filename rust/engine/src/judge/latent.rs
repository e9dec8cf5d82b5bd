//! Defects that need something of the caller: passing them up, and taking them up.

use super::policy::{Choice, Evidence};
use super::{Claim, Judge};
use crate::draft::DraftStep;
use crate::summary::Summary;
use catapult_graph::{Provenance, flag};
use catapult_solver::{Comparison, Node, Term};
use std::sync::Arc;

/// A defect is passed up through at most this many callers.
const MOST_HOPS: u32 = 4;
/// The most defects that wait in one summary. Further ones are reported at once, or dropped if they need a caller.
const MOST_LATENT: usize = 16;

impl Judge<'_, '_> {
    /// What a caller must allow and what it must bring about, if the verdict is the callers'.
    pub(super) fn deferred(&mut self, claim: &Claim, evidence: &Evidence) -> Option<(Term, Term)> {
        let may_wait =
            if evidence.needs_caller.is_some() { self.standing.has_callers } else { self.standing.knows_all_callers };
        if !may_wait || claim.hops >= MOST_HOPS || self.judgement.latent.len() >= MOST_LATENT {
            return None;
        }
        let mut conditions = vec![claim.arrives, claim.given, claim.is_first];
        match evidence.needs_caller {
            Some(fault) => {
                // Our own tests stand as chosen, unless they are what the caller has to decide.
                let own = self.choices(fault, claim.end(), &evidence.model, false);
                let is_ours =
                    |choice: &&Choice| choice.1.is_some() && (fault == claim.fault || !self.has(choice.0, flag::PARAM));
                conditions.extend(own.iter().filter(is_ours).map(|choice| choice.0));
            }
            None => conditions.push(claim.fault),
        }
        let mut fault = evidence.needs_caller.unwrap_or(Term::TRUE);
        let mut conjuncts = Vec::new();
        conditions.into_iter().for_each(|condition| self.graph.values.terms.conjuncts(condition, &mut conjuncts));
        let mut assumed = Term::TRUE;
        for conjunct in conjuncts {
            let is_wanted = match evidence.needs_caller {
                Some(fault) => fault == claim.fault || !self.has(conjunct, flag::PARAM),
                None => self.speaks_of_inputs(conjunct),
            };
            // A caller that has to supply the numbers has to supply the null that goes with them too.
            if evidence.needs_caller.is_some() && self.is_null_param(conjunct) {
                fault = self.graph.values.terms.and(fault, conjunct);
                continue;
            }
            let both = self.graph.values.terms.and(assumed, conjunct);
            if is_wanted && self.graph.export(both).is_some() {
                assumed = both;
            }
        }
        if assumed == Term::TRUE && fault == Term::TRUE {
            return None;
        }
        Some((self.graph.export(assumed)?, self.graph.export(fault)?))
    }

    fn is_null_param(&self, condition: Term) -> bool {
        let values = &self.graph.values;
        matches!(values.terms.node(condition), Node::Compare(Comparison::Eq, param, null)
            if values.terms.as_const(null) == Some(0) && self.has(param, flag::POINTER) && matches!(values.provenance(param), Some(Provenance::Param(_))))
    }

    fn speaks_of_inputs(&self, condition: Term) -> bool {
        let mut found = false;
        self.walk(&[condition], flag::PARAM | flag::STATE, |term, _| {
            found |=
                matches!(self.graph.values.provenance(term), Some(Provenance::Param(_) | Provenance::Input { .. }));
            !found
        });
        found
    }

    pub(super) fn take_up_latent(&mut self, callees: &[Arc<Summary>]) {
        for index in 0..self.graph.sites.len() as u32 {
            let site = &self.graph.sites[index as usize];
            let (handle, guard, moment, call) = (site.handle, site.guard, site.moment, self.graph.frame(site.inst));
            let waiting = if site.is_echo { &[][..] } else { &callees[handle as usize].latent };
            for latent in waiting {
                let [given, fault] = [latent.assumed, latent.fault].map(|term| self.graph.import(index, term));
                let mut steps = vec![(moment, Some(guard), DraftStep::Caller(call))];
                steps.extend(latent.draft.steps.iter().map(|step| (moment, None, step.clone())));
                let (rule, place, hops) = (latent.draft.rule, latent.draft.place.clone(), latent.hops);
                let (arrives, told) =
                    (self.graph.exact(guard), (latent.fault == Term::TRUE).then(|| latent.draft.clone()));
                self.decide(Claim {
                    given,
                    premise: given,
                    hops,
                    told,
                    ..Claim::new(rule, place, steps, arrives, fault)
                });
            }
        }
    }
}
