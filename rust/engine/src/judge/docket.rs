//! What becomes of each claim: it is reported, passed to the callers, left for a later pass, or refuted.

use super::claim::{Claim, Witness};
use super::prover::Prover;
use super::weigh::{Ruling, Weigher};
use super::{latent, story};
use crate::draft::{Allocation, Draft};
use crate::evidence::{Confidence, Reason, Reasons};
use crate::summary::Latent;
use catapult_graph::Trail;
use rustc_hash::FxHashSet;

/// The most defects of each confidence that wait in one summary. Further ones are reported at once.
const MOST_LATENT: usize = 16;
/// The passes for less sure defects get these fractions of the budget.
const MEDIUM_SHARE: u64 = 4;
const LOW_SHARE: u64 = 16;

#[derive(Default)]
pub struct Judgement {
    pub drafts: Vec<Draft>,
    pub latent: Vec<Latent>,
    /// Why some claims could not be judged.
    pub cut: Option<&'static str>,
    /// The smaller budget for doubted claims was spent.
    pub has_skipped_doubted: bool,
}

pub struct Docket<'g, 'a> {
    pub weigher: Weigher<'g, 'a>,
    pub judgement: Judgement,
    /// The rules, with places or causes, that have a result already.
    settled: FxHashSet<(u32, Trail)>,
    /// The same for those that the current pass has left to the callers, or found only where an allocation fails.
    /// Other paths there may need neither.
    passed_up: Vec<(u32, Trail)>,
    /// How many latent defects the earlier passes made.
    earlier_latent: usize,
    /// How many claims the solver has refuted.
    pub refuted: u32,
    /// How many were left for a later pass after it had been asked about them.
    pub doubted: u32,
    /// Whether something was left for a later pass since this was last cleared.
    pub has_deferred: bool,
}

impl<'g, 'a> Docket<'g, 'a> {
    pub fn new(weigher: Weigher<'g, 'a>) -> Self {
        let (judgement, settled, passed_up) = Default::default();
        Docket {
            weigher,
            judgement,
            settled,
            passed_up,
            earlier_latent: 0,
            refuted: 0,
            doubted: 0,
            has_deferred: false,
        }
    }

    pub fn start_pass(&mut self, pass: Confidence) {
        self.weigher.pass = pass;
        match pass {
            Confidence::High => self.prover().grant_budget(1),
            Confidence::Medium => self.prover().grant_budget(MEDIUM_SHARE),
            Confidence::Low => self.prover().grant_budget(LOW_SHARE),
        }
        if pass < Confidence::High {
            self.prover().give_up_early();
        }
        self.settled.extend(self.passed_up.drain(..));
        self.earlier_latent = self.judgement.latent.len();
    }

    pub fn prover(&mut self) -> &mut Prover<'g, 'a> {
        &mut self.weigher.prover
    }

    pub fn is_spent(&mut self) -> bool {
        let is_spent = self.weigher.prover.is_spent();
        if is_spent && self.weigher.pass == Confidence::High {
            self.judgement.cut = Some("it has more paths to check than the budget allows");
        }
        self.judgement.has_skipped_doubted |= is_spent;
        self.has_deferred |= is_spent;
        is_spent
    }

    /// Making a claim costs too, so the passes for less sure defects make none once their budget is gone.
    pub fn is_lesser_pass_spent(&mut self) -> bool {
        self.weigher.pass < Confidence::High && self.is_spent()
    }

    /// Whether the current pass wants a claim with these reasons. If not, a later one is due.
    pub fn admits(&mut self, reasons: Reasons) -> bool {
        let admits = self.weigher.admits(reasons);
        self.has_deferred |= !admits;
        admits
    }

    /// True if the claim's defect is reported or passed to the callers, and no other path to it is wanted.
    pub fn decide(&mut self, claim: Claim) -> bool {
        let keys: Vec<_> = claim.cause.iter().chain([&claim.place]).map(|trail| (claim.rule, trail.clone())).collect();
        if keys.iter().any(|key| self.settled.contains(key)) {
            return true;
        }
        if self.is_spent() {
            return false;
        }
        let work = self.prover().work;
        let ruling = self.weigher.rule_on(&claim);
        let was_asked = u32::from(self.prover().work > work);
        match ruling {
            Ruling::Infeasible => self.refuted += was_asked,
            Ruling::Deferred => (self.doubted, self.has_deferred) = (self.doubted + was_asked, true),
            Ruling::Upheld(witness, reasons) => return self.uphold(&claim, &witness, reasons, keys),
        }
        false
    }

    fn uphold(&mut self, claim: &Claim, witness: &Witness, mut reasons: Reasons, keys: Vec<(u32, Trail)>) -> bool {
        let has_room = self.judgement.latent.len() - self.earlier_latent < MOST_LATENT;
        let demand = has_room.then(|| latent::demand(&mut self.weigher, claim, witness)).flatten();
        if demand.is_none() && witness.needs_caller.is_some() && self.weigher.callers.is_used {
            reasons.add(Reason::NoCallerDoes);
        }
        if !self.admits(reasons) {
            return false;
        }
        // An earlier pass stopped short of it. Which passes run must not change what the surer ones find.
        if self.weigher.confidence(reasons) > self.weigher.pass {
            reasons.add(Reason::OverBudget);
        }
        let draft = Draft { reasons, confidence: self.weigher.pass, ..story::tell(self.prover(), claim, witness) };
        match demand {
            Some(demand) => {
                self.passed_up.extend(keys);
                self.judgement.latent.push(Latent { demand, hops: claim.hops + 1, draft });
            }
            // Another exit may lose the resource though every allocation succeeds.
            None if claim.is_leak() && draft.allocation != Allocation::Succeeds => {
                self.passed_up.extend(keys);
                self.judgement.drafts.push(draft);
                return false;
            }
            None => {
                self.settled.extend(keys);
                self.judgement.drafts.push(draft);
            }
        }
        true
    }
}
