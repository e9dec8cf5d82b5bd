//! Weighing one claim: whether it is feasible, and all that speaks for and against it.

use super::claim::{Choice, Claim, Witness};
use super::doubts::{self, Case};
use super::forcing::{self, Forcing};
use super::prover::{Prover, UNKNOWN};
use super::trust::{Trust, reason_for};
use super::unforced;
use super::valid::with_valid_pointers;
use crate::calls::Callers;
use crate::draft::SourceKind;
use crate::evidence::{Confidence, Reason, Reasons, Scale};
use catapult_graph::flag;
use catapult_solver::Term;
use rustc_hash::FxHashMap;
use std::cmp::Reverse;

/// At how many places one fault is tried before it is taken to be forced at none.
const MOST_UNFORCED: u32 = 3;
/// Conditions of this size are first tried by their branches alone.
const SMALLEST_OUTLINED: u32 = 400;

type Check<'c> = dyn Fn(&mut Case) -> Option<Reason> + 'c;

pub enum Ruling {
    Infeasible,
    /// It is less sure than the current pass asks for, if it is feasible at all.
    Deferred,
    Upheld(Witness, Reasons),
}

/// Why the weighing of a claim at one level of trust stopped.
#[derive(Clone, Copy, PartialEq)]
enum Stop {
    Infeasible,
    NotForced,
    /// This reason took it below the pass.
    Doubted(Reason),
}

pub struct Weigher<'g, 'a> {
    pub prover: Prover<'g, 'a>,
    pub forcing: Forcing,
    pub callers: Callers,
    scale: Scale,
    /// The confidence that the current pass asks for.
    pub pass: Confidence,
    /// How often each fault has been found not to be forced.
    unforced: FxHashMap<(Term, Trust), u32>,
    /// How earlier attempts ended, so that a later pass does not repeat them. They go by their conditions and by
    /// their last moment, which decides the pointers that have been used on the way.
    stops: FxHashMap<(Trust, [Term; 4], u32), Stop>,
}

impl<'g, 'a> Weigher<'g, 'a> {
    pub fn new(prover: Prover<'g, 'a>, forcing: Forcing, callers: Callers, scale: Scale) -> Self {
        Weigher {
            prover,
            forcing,
            callers,
            scale,
            pass: Confidence::High,
            unforced: FxHashMap::default(),
            stops: FxHashMap::default(),
        }
    }

    pub fn confidence(&self, reasons: Reasons) -> Confidence {
        self.scale.confidence(reasons)
    }

    /// Whether a defect with these reasons is sure enough for the current pass.
    pub fn admits(&self, reasons: Reasons) -> bool {
        self.confidence(reasons) >= self.pass
    }

    /// The most that a defect with these reasons can be trusted with in the current pass.
    pub fn most_trust(&self, reasons: Reasons) -> Trust {
        let is_admitted = |trust: &Trust| trust.reasons().iter().any(|&reason| self.admits(reasons.with(reason)));
        Trust::LEVELS.into_iter().rfind(is_admitted).unwrap_or(Trust::Own)
    }

    pub fn forcible(&mut self, fault: Term, trust: Trust) -> Term {
        self.forcing.forcible(&mut self.prover, fault, trust)
    }

    pub fn rule_on(&mut self, claim: &Claim) -> Ruling {
        if is_plainly_infeasible(&mut self.prover, claim) {
            return Ruling::Infeasible;
        }
        if !self.admits(claim.reasons) {
            return Ruling::Deferred;
        }
        for trust in Trust::LEVELS {
            let Some(fault) = self.worth_trying(claim, trust) else { continue };
            let attempt = (trust, [fault, claim.arrives, claim.given, claim.is_first], claim.end());
            let stop = match self.stops.get(&attempt) {
                Some(&Stop::Doubted(doubt)) if self.admits(claim.reasons.with(doubt)) => None,
                known => known.copied(),
            };
            let stop = match stop.map_or_else(|| self.weigh_any_path(claim, fault, trust), Err) {
                Ok((witness, reasons)) => return Ruling::Upheld(witness, reasons),
                Err(stop) => stop,
            };
            let is_new = self.stops.insert(attempt, stop).is_none();
            match stop {
                Stop::Infeasible if fault == claim.fault => return Ruling::Infeasible,
                Stop::Infeasible => {}
                Stop::NotForced => *self.unforced.entry((fault, trust)).or_default() += u32::from(is_new),
                Stop::Doubted(_) => break,
            }
        }
        Ruling::Deferred
    }

    /// The part of the fault that this level may force, if the current pass has a use for that.
    fn worth_trying(&mut self, claim: &Claim, trust: Trust) -> Option<Term> {
        let is_admitted = |&reason: &Reason| self.admits(claim.reasons.with(reason));
        let is_due = match trust {
            Trust::Own => true,
            Trust::Allocation if claim.is_leak() || !self.prover.has(claim.fault, flag::RESOURCE) => false,
            Trust::All if claim.source() == Some(SourceKind::Uninit) && is_admitted(&Reason::SetOnlyInLoop) => true,
            _ => trust.reasons().iter().any(is_admitted),
        };
        let fault = Some(is_due.then(|| self.forcible(claim.fault, trust))?).filter(|&fault| fault != Term::FALSE)?;
        let adds_nothing =
            !matches!(trust, Trust::Own | Trust::All) && !self.forcing.has_beliefs(&self.prover, fault, trust);
        (!adds_nothing && self.unforced.get(&(fault, trust)) < Some(&MOST_UNFORCED)).then_some(fault)
    }

    /// The first path that the solver finds may miss every case of a `switch`, though others do not.
    fn weigh_any_path(&mut self, claim: &Claim, fault: Term, trust: Trust) -> Result<(Witness, Reasons), Stop> {
        let first = self.weigh(claim, fault, trust);
        if !matches!(first, Err(Stop::Doubted(Reason::ExhaustiveCases))) {
            return first;
        }
        let listed = doubts::in_listed_cases(&mut self.prover);
        let fault = self.prover.all(&[fault, listed]);
        self.weigh(claim, fault, trust).or(first)
    }

    fn note(&self, reasons: &mut Reasons, doubt: Option<Reason>) -> Result<(), Stop> {
        reasons.add(doubt);
        doubt.filter(|_| !self.admits(*reasons)).map_or(Ok(()), |doubt| Err(Stop::Doubted(doubt)))
    }

    fn weigh(&mut self, claim: &Claim, fault: Term, trust: Trust) -> Result<(Witness, Reasons), Stop> {
        self.weigh_outline(claim, fault, trust)?;
        let mut reasons = claim.reasons;
        let given = with_valid_pointers(&mut self.prover, claim);
        let defect = [fault, claim.arrives, given, claim.is_first];
        let model = self.prover.model(&defect).ok_or(Stop::Infeasible)?;
        if trust == Trust::All {
            self.note(&mut reasons, Some(unforced::cause(&self.prover, &self.forcing.beliefs, claim, &model)))?;
        }
        let (mut presumed, model) = match self.confidence(reasons) {
            Confidence::Low => (Vec::new(), model),
            _ => match doubts::presume(&mut self.prover, claim, &defect, model) {
                Ok(under_presumptions) => under_presumptions,
                Err((doubt, model)) => {
                    self.note(&mut reasons, Some(doubt))?;
                    (Vec::new(), model)
                }
            },
        };
        // In a function that nothing calls, such as `main`, the presumptions need not be forced: they are granted.
        let mut granted = vec![claim.arrives, given];
        granted.extend(presumed.iter().filter(|_| !self.callers.is_used));
        presumed.push(claim.is_first);
        let witness = Witness { model, granted, presumed, choices: Vec::new(), needs_caller: None };
        let mut witness = self.force(claim, witness, trust, &mut reasons)?;
        // Further doubts cannot lower it, and finding them costs queries.
        if self.confidence(reasons) > Confidence::Low {
            self.doubt(claim, &defect, &mut witness, trust, &mut reasons)?;
        }
        Ok((witness, reasons))
    }

    /// Finds the outcomes that force the fault, and adds the reason of the least trusted one.
    fn force(&mut self, claim: &Claim, witness: Witness, trust: Trust, reasons: &mut Reasons) -> Result<Witness, Stop> {
        if trust == Trust::All {
            return Ok(witness);
        }
        let mut witness = self.forcing.force(&mut self.prover, claim, witness, trust).ok_or(Stop::NotForced)?;
        let reason = |prover: &Prover, choice: &Choice| {
            let is_callees = choice.test.is_none()
                && prover.has(choice.outcome, UNKNOWN)
                && !self.forcing.is_return(prover.terms(), choice.outcome);
            let belief = is_callees.then(|| self.forcing.beliefs.get(prover.terms(), choice.outcome, true))??;
            Some(if trust == Trust::Allocation { Reason::CalleeAllocates } else { reason_for(belief) })
        };
        // The most doubtful go first, and so are the first to be sifted out.
        witness.choices.sort_by_cached_key(|choice| Reverse(reason(&self.prover, choice)));
        // Arriving where an exception leads takes the throw for granted, so sifting drops that choice.
        let mut believed = witness.choices.iter().filter_map(|choice| reason(&self.prover, choice));
        let throws = believed.find(|reason| matches!(reason, Reason::CalleeThrows | Reason::RuntimeError));
        forcing::sift(&mut self.prover, claim, &mut witness);
        let worst = witness.choices.first().and_then(|choice| reason(&self.prover, choice)).or(throws);
        let has_failure = || witness.choices.iter().any(|choice| self.prover.is_failed_allocation(choice.outcome));
        if worst == Some(Reason::CalleeAllocates) && !claim.is_stale && !has_failure() {
            return Err(Stop::NotForced);
        }
        self.note(reasons, worst)?;
        Ok(witness)
    }

    fn doubt(
        &mut self,
        claim: &Claim,
        defect: &[Term],
        witness: &mut Witness,
        trust: Trust,
        reasons: &mut Reasons,
    ) -> Result<(), Stop> {
        let checks: &[&Check<'_>] = &[
            &|case| doubts::never_null(case, defect),
            &doubts::failure_is_tested,
            &|case| doubts::correlation(case, UNKNOWN),
            &|case| doubts::sanity_check(case, defect),
            &|case| doubts::first_round(case, defect),
            &doubts::carried_null,
            &doubts::precondition,
            &doubts::sentinel,
            &doubts::tied_to_answer,
            &doubts::tied_to_callee,
            &doubts::tied_to_output,
            &doubts::tied_to_status,
            &doubts::tied_to_untold,
            &|case| doubts::needs_overflow(case, defect),
        ];
        for check in checks {
            let doubt = check(&mut self.case(claim, witness, trust));
            self.note(reasons, doubt)?;
        }
        // In `if (size) p = data; if (count) *p = 0;` the arguments may always agree, so a caller has to show
        // otherwise.
        let is_doubted = reasons.contains(Reason::MaybeCorrelated) || reasons.contains(Reason::ExhaustiveCases);
        if self.callers.is_used
            && !is_doubted
            && doubts::correlation(&mut self.case(claim, witness, trust), UNKNOWN | flag::PARAM).is_some()
        {
            match self.callers.has_callers {
                true => witness.needs_caller = Some(claim.whole_defect(&mut self.prover)),
                false => self.note(reasons, Some(Reason::MaybeCorrelated))?,
            }
        }
        Ok(())
    }

    fn case<'c>(&'c mut self, claim: &'c Claim, witness: &'c Witness, trust: Trust) -> Case<'c, 'g, 'a> {
        Case { prover: &mut self.prover, forcing: &mut self.forcing, callers: self.callers, claim, witness, trust }
    }

    /// Where the exact conditions are large, most claims already fail on the branches alone.
    fn weigh_outline(&mut self, claim: &Claim, fault: Term, trust: Trust) -> Result<(), Stop> {
        let terms = self.prover.terms();
        if terms.size(claim.arrives).saturating_add(terms.size(claim.given)) < SMALLEST_OUTLINED {
            return Ok(());
        }
        let granted = [vec![claim.premise], claim.branches(&self.prover)].concat();
        let model = self.prover.model(&[&[fault], &granted[..]].concat()).ok_or(Stop::Infeasible)?;
        let witness = Witness { model, granted, presumed: Vec::new(), choices: Vec::new(), needs_caller: None };
        let is_forced = trust == Trust::All || self.forcing.force(&mut self.prover, claim, witness, trust).is_some();
        if is_forced { Ok(()) } else { Err(Stop::NotForced) }
    }
}

/// Whether a branch on the way to the place settles the matter without a solver.
fn is_plainly_infeasible(prover: &mut Prover, claim: &Claim) -> bool {
    let parts = [claim.given, claim.is_first, claim.fault];
    claim.arrives == Term::FALSE
        || parts.contains(&Term::FALSE)
        || claim.guards().next_back().is_some_and(|guard| parts.iter().any(|&part| prover.graph.refutes(guard, part)))
}
