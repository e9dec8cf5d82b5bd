//! Putting drafts in the user's words.
//!
//! A [`defect::Defect`] reads a draft's parts and words its headline, [`story`] tells its steps, and [`merge`] leaves
//! one finding for each defect.

pub(crate) mod condition;
mod control;
mod defect;
mod headline;
mod merge;
mod names;
mod place;
mod protocol;
pub(crate) mod site;
mod story;

pub use headline::Names;
pub use names::Name;

use crate::draft::{Allocation, Draft};
use crate::outcome::{Doubt, Finding, Former, Place};
use catapult_graph::Context;
use catapult_ir::{EntityId, Loc};
use catapult_spec::Spec;
use defect::Defect;
use merge::Candidate;
use story::Teller;

pub struct Renderer<'a> {
    context: &'a Context<'a>,
    spec: &'a Spec,
}

impl<'a> Renderer<'a> {
    pub fn new(context: &'a Context<'a>, spec: &'a Spec) -> Self {
        Renderer { context, spec }
    }

    /// One for each defect, sorted.
    pub fn findings(&self, drafts: &[&Draft]) -> Vec<Finding> {
        let kept = merge::merge(drafts.iter().filter_map(|draft| self.candidate(draft)).collect());
        let mut findings: Vec<Finding> = kept.into_iter().map(Candidate::finish).collect();
        findings.sort();
        findings
    }

    pub fn place_of(&self, function: EntityId) -> Place {
        site::place_in(self.context, function, Loc::default())
    }

    fn candidate(&self, draft: &Draft) -> Option<Candidate<'a>> {
        let defect = Defect::read(self.context, self.spec, draft)?;
        let teller = Teller {
            context: self.context,
            at_sink: &defect.at_sink(),
            value: &defect.value_name(0),
            is_pointer: defect.is_about_pointers(),
            is_result: defect.untested_call().is_some(),
        };
        let told = teller.tell(&draft.story);

        let mut finding = Finding {
            place: defect.innermost_place(),
            rule: defect.rule.id.clone(),
            message: defect.headline(told.holder),
            steps: told.steps,
            confidence: draft.confidence,
            doubts: draft.reasons.doubts().map(Doubt::from).collect(),
            needs_failed_allocation: draft.allocation != Allocation::Succeeds,
            cause: defect.cause(),
            formerly: Vec::new(),
        };
        let end = finding.steps.last().map_or(&finding.place, |step| &step.place).clone();
        let exits = defect.is_leak().then_some(end.line).into_iter().collect();
        let former = Former {
            rule: self.spec.rules[draft.rule as usize].id.clone(),
            outermost: finding.outermost_place().clone(),
            place: std::mem::replace(&mut finding.place, defect.place()),
            end,
        };
        // Version 0.1.0 called an untested allocation behind a wrapper `null-deref`, and its baselines say so.
        let null_rules =
            self.spec.rules.iter().filter(|rule| defect.is_wrapped() && rule.yields_failed_allocations_to(defect.rule));
        finding.formerly.extend(null_rules.map(|rule| Former { rule: rule.id.clone(), ..former.clone() }));
        finding.formerly.push(former);
        let untested = defect.untested_call().map(site::Site::frame);
        Some(Candidate { rule: defect.rule, finding, untested, exits })
    }
}
