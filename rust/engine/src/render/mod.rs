//! Putting drafts in the user's words.

mod headline;
mod merge;
mod names;
mod place;
mod site;
mod steps;

use crate::draft::{Draft, DraftStep, SourceKind};
use crate::outcome::{Doubt, Finding, Former, Place};
use catapult_graph::{Context, Frame};
use catapult_ir::{EntityId, InstId, Loc, Operand};
use catapult_spec::{Aggregate, Condition, Expr, Relation, Rule, Spec};
use headline::Names;
use merge::Candidate;
use names::Name;
use site::Site;
use steps::Story;

pub struct Renderer<'a> {
    context: &'a Context<'a>,
    spec: &'a Spec,
}

fn quoted(name: &str) -> String {
    format!("'{name}'")
}

impl<'a> Renderer<'a> {
    pub fn new(context: &'a Context<'a>, spec: &'a Spec) -> Self {
        Renderer { context, spec }
    }

    /// One for each defect, sorted.
    pub fn findings(&self, drafts: &[&Draft]) -> Vec<Finding> {
        merge::merge(drafts.iter().filter_map(|draft| self.candidate(draft)).collect())
    }

    fn sites(&self, trail: &[Frame]) -> Vec<Site<'a>> {
        site::user_sites(self.context, trail)
    }

    pub fn place_of(&self, function: EntityId) -> Place {
        site::place_in(self.context, function, Loc::default())
    }

    fn candidate(&self, draft: &Draft) -> Option<Candidate<'a>> {
        let rule = &self.spec.rules[draft.rule as usize];
        let sites = self.sites(&draft.place);
        let last = *sites.last()?;
        let sink =
            draft.steps.iter().rev().find_map(|step| if let DraftStep::Sink(sink) = step { Some(sink) } else { None });
        let source = draft
            .steps
            .iter()
            .find_map(|step| if let DraftStep::Source(kind, trail) = step { Some((*kind, trail)) } else { None });
        let origin = source.map(|(_, trail)| self.sites(trail)).unwrap_or_default();
        let accesses = names::accesses(&sites, sink.and_then(|sink| last.operand(sink.subject)));
        let is_null = is_about_zero(rule) && matches!(source, Some((SourceKind::Constant(0), _)));
        let level = place::culprit(&sites, &accesses, is_null);

        let names = |level: usize| Names {
            value: headline::value_name(&sites[level..], &accesses[level..])
                .or_else(|| headline::source_name(source?.0, origin.last().copied(), last))
                .unwrap_or_else(|| headline::unnamed(sink.map(|sink| (sink, last)))),
            function: last.callee_name(),
            source: match source {
                Some((SourceKind::Argv, _)) => Some(Name::Described("the program's arguments".into())),
                _ if sink.is_none() || is_about_zero(rule) => origin.first().and_then(|site| site.callee_name()),
                _ => origin.last().and_then(|site| site.callee_name()),
            },
        };
        let mut message = names(level).fill(&rule.message);
        if let [call, callee, ..] = sites[level..] {
            let callee = call.callee_name().unwrap_or_else(|| callee.function_name());
            message = format!("in this call to {callee}, {message}");
        }
        let (mut story, at_sink) = (Story::default(), names(sites.len() - 1).fill(&rule.message));
        let is_pointer = sink.is_none_or(headline::is_about_pointers);
        draft.steps.iter().for_each(|step| self.tell(&mut story, step, &at_sink, is_pointer));
        story.steps.dedup();
        let doubts = draft.reasons.doubts().map(|doubt| Doubt { name: doubt.name().into(), text: doubt.text().into() });
        let mut finding = Finding {
            place: last.place(),
            rule: rule.id.clone(),
            message,
            steps: story.steps,
            confidence: draft.confidence,
            doubts: doubts.collect(),
            ..Finding::default()
        };
        finding.formerly.push(Former {
            rule: rule.id.clone(),
            outermost: finding.outermost_place().clone(),
            end: finding.steps.last().map_or(&finding.place, |step| &step.place).clone(),
            place: std::mem::replace(&mut finding.place, sites[level].place()),
        });

        let is_result = |call: &&Site| {
            let value = accesses[0].as_ref().filter(|access| access.is_direct() && call.function == sites[0].function);
            value.is_some_and(|value| call.roots(value.operand).contains(&Operand::Inst(InstId(call.index))))
        };
        let untested = origin.first().filter(|call| is_about_zero(rule) && call.call().is_some()).filter(is_result);
        Some(Candidate { rule, finding, untested: untested.map(|call| call.frame()) })
    }
}

/// Whether the rule forbids using a null or a zero, so that a test mends a breach.
fn is_about_zero(rule: &Rule) -> bool {
    let is_zero = Condition::Compare(Relation::Eq, Expr::Value, Expr::Number(0));
    rule.properties.iter().all(|property| property.aggregate == Aggregate::Never && property.constraint == is_zero)
}
