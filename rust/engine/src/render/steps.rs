//! The steps of a finding, in words.

use super::{Renderer, Site, quoted};
use crate::draft::{DraftStep, SourceKind};
use crate::{Step, StepKind};
use catapult_graph::Role;
use catapult_ir::{Op, Operand, Type};

/// The steps of one finding so far.
#[derive(Default)]
pub struct Story {
    pub steps: Vec<Step>,
    depth: u32,
}

impl Renderer<'_> {
    fn add(&self, story: &mut Story, site: Site, below: usize, kind: StepKind, message: String) {
        story.steps.push(Step { place: site.place(), kind, message, depth: story.depth + below as u32 });
    }

    /// Adds the calls down to the last frame, perhaps with the branch that leads on in each callee, and a step there.
    fn descend(&self, story: &mut Story, sites: &[Site], kind: StepKind, message: String, shows_branches: bool) {
        let Some((&last, calls)) = sites.split_last() else { return };
        for (below, &call) in calls.iter().enumerate() {
            let callee = quoted(&self.context.program.symbol(sites[below + 1].function).display);
            self.add(story, call, below, StepKind::Call, format!("calling {callee}"));
            let branch = sites[below + 1].deciding_branch().filter(|_| shows_branches);
            if let Some((site, outcome)) = branch {
                self.add(story, site, below + 1, StepKind::Branch, site.outcome_words(outcome));
            }
        }
        self.add(story, last, calls.len(), kind, message);
    }

    pub(super) fn tell(&self, story: &mut Story, step: &DraftStep, message: &str, is_pointer: bool) {
        match step {
            DraftStep::Inputs(function, values) => story.steps.extend(self.inputs(*function, values, story.depth)),
            DraftStep::Source(kind, trail) => {
                let sites = self.sites(trail);
                let Some(&last) = sites.last() else { return };
                self.descend(
                    story,
                    &sites,
                    StepKind::Source,
                    self.source_words(*kind, last, is_pointer),
                    matches!(kind, SourceKind::Constant(_)),
                );
                if let [call, callee, ..] = sites[..] {
                    let callee = quoted(&self.context.program.symbol(callee.function).display);
                    self.add(story, call, 0, StepKind::Return, format!("the value comes back from {callee}"));
                }
            }
            DraftStep::Branch { at, outcome } => {
                for site in self.sites(&[*at]) {
                    self.add(story, site, 0, StepKind::Branch, site.outcome_words(*outcome));
                }
            }
            DraftStep::Failure(trail) => {
                let sites = self.sites(trail);
                let Some(callee) = sites.last().and_then(|&last| last.callee_name()) else { return };
                self.descend(story, &sites, StepKind::Event, format!("{callee} fails"), false);
            }
            DraftStep::Event(sink) => {
                let sites = self.sites(&sink.trail);
                let Some(&last) = sites.last() else { return };
                let value = last.operand(sink.subject).and_then(|value| last.name(value));
                let value = value.map_or("the value".into(), |name| name.to_string());
                let words = match (sink.role, last.callee_name()) {
                    (Role::Released(_), Some(callee)) => format!("{value} is released by {callee}"),
                    (Role::Released(_), None) => format!("{value} is released here"),
                    (_, Some(callee)) => format!("{value} is passed to {callee}"),
                    (_, None) => format!("{value} is used here first"),
                };
                self.descend(story, &sites, StepKind::Event, words, true);
            }
            DraftStep::Sink(sink) => {
                self.descend(story, &self.sites(&sink.trail), StepKind::Sink, message.into(), true)
            }
            DraftStep::Lost { at, is_exception } => {
                for site in self.sites(&[*at]) {
                    let function = quoted(&self.context.program.symbol(site.function).display);
                    let leaves = if *is_exception {
                        format!("an exception leaves {function}")
                    } else {
                        format!("{function} returns")
                    };
                    self.add(
                        story,
                        site,
                        0,
                        StepKind::Sink,
                        format!("{leaves}, and nothing has released it or holds it"),
                    );
                }
            }
            DraftStep::Caller(call) => {
                for site in self.sites(&[*call]) {
                    self.add(
                        story,
                        site,
                        0,
                        StepKind::Call,
                        format!("calling {}", site.callee_name().map_or("a function".into(), |name| name.to_string())),
                    );
                    story.depth += 1;
                }
            }
        }
    }

    fn inputs(&self, function: u64, values: &[(u32, i64)], depth: u32) -> Option<Step> {
        let id = self.context.program.find(function)?;
        let params = &self.context.function(id).filter(|function| !function.is_system)?.params;
        let describe = |&(index, number): &(u32, i64)| {
            let param = params.get(index as usize)?;
            let name = if param.name.is_empty() { format!("argument {}", index + 1) } else { quoted(&param.name) };
            match param.ty {
                Type::Int { bits: bits @ 1..=64 } if param.is_unsigned => {
                    Some(format!("{name} is {}", number as u64 & u64::MAX >> (64 - bits)))
                }
                Type::Int { .. } => Some(format!("{name} is {number}")),
                _ => None,
            }
        };
        let words: Vec<String> = values.iter().filter_map(describe).collect();
        let message = format!("for example, when {}", words.join(" and "));
        (!words.is_empty() && depth == 0).then(|| Step {
            place: self.place_of(id),
            kind: StepKind::Input,
            message,
            depth,
        })
    }

    fn source_words(&self, kind: SourceKind, site: Site, is_pointer: bool) -> String {
        let (name, callee) = (site.text().filter(|_| site.call().is_none()).map(quoted), site.callee_name());
        let spelled = |number: i64| if number == 0 && is_pointer { "null".into() } else { number.to_string() };
        match (kind, site.op(), name, callee) {
            (SourceKind::Constant(number), Op::Assign { .. } | Op::Store { .. }, Some(name), _) => {
                format!("{name} is set to {}", spelled(number))
            }
            (SourceKind::Constant(_), Op::Call(call), _, Some(callee))
                if !call.args.iter().any(|arg| is_null(arg.value)) =>
            {
                format!("the {} comes from this call to {callee}", if is_pointer { "null" } else { "zero" })
            }
            (SourceKind::Constant(number), Op::Call(_), _, Some(callee)) => {
                format!("{} is passed to {callee}", spelled(number))
            }
            (SourceKind::Constant(_), Op::Fill { .. }, ..) => "the memory is filled with zeros".into(),
            (SourceKind::Constant(number), ..) => format!("the value is {} here", spelled(number)),
            (SourceKind::Tested, ..) => format!("the code tests for {} here, so it expects that case", spelled(0)),
            (SourceKind::TestedElsewhere, _, _, Some(callee)) => {
                format!("{callee} can return null, and its other callers test for that")
            }
            (SourceKind::Uninit, _, _, Some(callee)) => format!("{callee} returns uninitialized memory"),
            (SourceKind::Uninit, _, name, None) => {
                format!("{} is declared without a value", name.as_deref().unwrap_or("a variable"))
            }
            (SourceKind::Local, _, name, _) => {
                format!("{} lives on the stack", name.as_deref().unwrap_or("this object"))
            }
            (SourceKind::Call(Some(0)), _, _, Some(callee)) => format!("{callee} returns {}", spelled(0)),
            (SourceKind::Call(Some(number @ -4096..4096)), _, _, Some(callee)) if !is_pointer => {
                format!("{callee} returns {number}")
            }
            (_, _, _, Some(callee)) => format!("the value comes from {callee}"),
            _ => "the value comes from here".into(),
        }
    }
}

fn is_null(operand: Operand) -> bool {
    matches!(operand, Operand::Constant { ty: Type::Pointer, value: 0 })
}
