//! Finding the reasons for doubt that apply to a feasible defect. [`crate::evidence`] says what each weighs.

mod asked;
mod cases;
mod correlated;
mod dispatch;
mod failures;
mod needless;
mod outputs;
mod overflow;
mod presumed;
mod sources;
mod status;
mod unlikely;
mod untold;

pub use asked::tied_to_answer;
pub use cases::in_listed_cases;
pub use correlated::correlation;
pub use dispatch::tied_to_callee;
pub use failures::failure_is_tested;
pub use needless::never_null;
pub use outputs::tied_to_output;
pub use overflow::needs_overflow;
pub use presumed::presume;
pub use sources::{of_flow, of_pair};
pub use status::tied_to_status;
pub use unlikely::{carried_null, first_round, of_exit, precondition, sanity_check, sentinel};
pub use untold::tied_to_untold;

use super::claim::{Choice, Claim, Witness};
use super::forcing::{Forcing, Params};
use super::prover::Prover;
use super::trust::Trust;
use crate::calls::Callers;
use crate::draft::DraftStep;
use catapult_solver::Term;

/// A claim with its witness, and the means to question them.
pub struct Case<'c, 'g, 'a> {
    pub prover: &'c mut Prover<'g, 'a>,
    pub forcing: &'c mut Forcing,
    pub callers: Callers,
    pub claim: &'c Claim,
    pub witness: &'c Witness,
    pub trust: Trust,
}

impl Case<'_, '_, '_> {
    /// For the leak of what a callee hands out, the site of that call.
    fn acquiring_site(&self) -> Option<usize> {
        let first = self.claim.steps.first().filter(|_| self.claim.is_leak())?;
        let DraftStep::Source(_, trail) = &first.step else { return None };
        let call = trail.first()?;
        self.prover.graph.sites.iter().rposition(|site| site.inst == call.inst && site.moment <= first.moment)
    }

    /// How the witness decides the function's own tests, and the free conditions, that bear on `condition`.
    fn choices(&mut self, condition: Term) -> Vec<Choice> {
        self.forcing.choices(self.prover, condition, self.claim.end(), &self.witness.model, Trust::Own, Params::Free)
    }
}
