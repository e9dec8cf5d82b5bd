//! Putting drafts in the user's words.

mod site;
mod steps;

use crate::draft::{Draft, DraftStep, SourceKind};
use crate::outcome::{Doubt, Finding, Place};
use crate::sink::Sink;
use catapult_graph::{Context, Frame, Role, Subject};
use catapult_ir::{EntityId, Loc, Op, Operand, SymbolKind};
use catapult_spec::{Rule, Spec, Use};
use site::Site;
use std::cmp::Reverse;
use std::collections::BTreeMap;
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

    /// One result for each defect: where several rules break at one place, the most specific stands. Functions that
    /// each misuse one callee have a defect each, though all stand in that callee.
    pub fn findings(&self, drafts: &[&Draft]) -> Vec<Finding> {
        let mut by_place: BTreeMap<_, Vec<(&Rule, Finding)>> = BTreeMap::new();
        for draft in drafts {
            let Some(finding) = self.finding(draft) else { continue };
            let Place { file, line, column, function } = finding.place.clone();
            let culprit = self.sites(&draft.place).first().map(|site| self.place_of(site.function));
            let culprit = culprit.map(|place| (place.file, place.line));
            let key = (file, line, column, if line == 0 { function } else { String::new() }, culprit);
            by_place.entry(key).or_default().push((&self.spec.rules[draft.rule as usize], finding));
        }
        let mut findings = Vec::new();
        for mut rivals in by_place.into_values() {
            rivals.sort_by(|(_, a), (_, b)| {
                (&a.rule, Reverse(a.confidence), a.steps.len(), a).cmp(&(
                    &b.rule,
                    Reverse(b.confidence),
                    b.steps.len(),
                    b,
                ))
            });
            rivals.dedup_by(|next, known| next.0.id == known.0.id);
            let rules: Vec<_> = rivals.iter().map(|(rule, finding)| (*rule, finding.confidence)).collect();
            let loses = |(rule, finding): &(&Rule, Finding)| {
                rules.iter().any(|&(other, confidence)| {
                    confidence >= finding.confidence
                        && other.wins_over.contains(&rule.id)
                        && !rule.wins_over.contains(&other.id)
                })
            };
            findings.extend(rivals.into_iter().filter(|rival| !loses(rival)).map(|rival| rival.1));
        }
        findings.sort();
        findings
    }

    fn site(&self, frame: Frame) -> Option<Site<'a>> {
        let function = self.context.program.find(frame.function)?;
        let body = self.context.function(function)?.body.as_ref()?;
        Some(Site { function, body, inst: body.insts.get(frame.inst as usize)?, index: frame.inst })
    }

    /// The frames that lie in the user's own code.
    fn sites(&self, trail: &[Frame]) -> Vec<Site<'a>> {
        let is_users = |site: &Site| self.context.function(site.function).is_some_and(|function| !function.is_system);
        trail.iter().filter_map(|&frame| self.site(frame)).filter(is_users).collect()
    }

    pub fn place_of(&self, function: EntityId) -> Place {
        self.place(function, Loc::default())
    }

    fn place(&self, function: EntityId, loc: Loc) -> Place {
        let (unit, symbol) = (self.context.program.unit_of(function), self.context.program.symbol(function));
        let loc = if loc.line == 0 { symbol.loc } else { loc };
        let file = unit.files.get(loc.file as usize).filter(|_| loc.line != 0).map_or(&unit.source, |file| &file.path);
        Place { file: file.clone(), line: loc.line, column: loc.column, function: symbol.display.clone() }
    }

    fn finding(&self, draft: &Draft) -> Option<Finding> {
        let rule = &self.spec.rules[draft.rule as usize];
        let site = self.sites(&draft.place).pop()?;
        let sink =
            draft.steps.iter().rev().find_map(|step| if let DraftStep::Sink(sink) = step { Some(sink) } else { None });
        let source = draft
            .steps
            .iter()
            .find_map(|step| if let DraftStep::Source(kind, trail) = step { Some((*kind, trail)) } else { None });
        let value = sink
            .and_then(|sink| self.subject(sink))
            .or_else(|| source.and_then(|(kind, trail)| self.source_name(kind, trail)));
        let is_pointer = sink.is_none_or(|sink| !matches!(sink.role, Role::Use(kind) if is_about_numbers(kind)));
        let value = value.or_else(|| self.unnamed_subject(sink?));
        let value = value.unwrap_or_else(|| if is_pointer { "a pointer" } else { "a value" }.into());
        let origin = match source {
            Some((SourceKind::Argv, _)) => Some("the program's arguments".into()),
            Some((_, trail)) if sink.is_none() => self.sites(trail).first().and_then(|&site| self.callee(site)),
            Some((_, trail)) => self.sites(trail).last().and_then(|&site| self.callee(site)),
            None => None,
        };
        let message = rule.message.replace("{value}", &value);
        let message = message.replace("{function}", &self.callee(site).unwrap_or_else(|| "this call".into()));
        let message = message.replace("{source}", &origin.unwrap_or_else(|| "a call".into()));
        let mut story = Story::default();
        draft.steps.iter().for_each(|step| self.tell(&mut story, step, &message, is_pointer));
        story.steps.dedup();
        Some(Finding {
            place: self.place(site.function, site.inst.loc),
            rule: rule.id.clone(),
            message,
            steps: story.steps,
            confidence: draft.confidence,
            doubts: draft
                .reasons
                .doubts()
                .map(|doubt| Doubt { name: doubt.name().into(), text: doubt.text().into() })
                .collect(),
            ..Finding::default()
        })
    }

    fn source_name(&self, kind: SourceKind, trail: &[Frame]) -> Option<String> {
        match kind {
            SourceKind::Global(key) => self.global_name(self.context.program.find(key)?),
            SourceKind::Copy(key, index) => {
                Some(quoted(&self.context.function(self.context.program.find(key)?)?.params.get(index as usize)?.name))
            }
            SourceKind::Call(_) | SourceKind::Tested | SourceKind::TestedElsewhere => None,
            _ => self.sites(trail).last()?.text().map(quoted),
        }
    }

    fn callee(&self, site: Site) -> Option<String> {
        let Op::Call(call) = &site.inst.op else { return None };
        let installed = self.context.installed_callee(site.function, call.callee);
        installed.map_or_else(|| self.name(site, call.callee), |function| self.global_name(function))
    }

    fn subject(&self, sink: &Sink) -> Option<String> {
        let (site, Subject::Operand(position)) = (self.site(*sink.trail.last()?)?, sink.subject) else { return None };
        let mut operands = Vec::new();
        site.inst.op.visit_operands(|operand| operands.push(operand));
        self.name(site, *operands.get(usize::from(position))?)
    }

    /// Words for a value that the source has no name for.
    fn unnamed_subject(&self, sink: &Sink) -> Option<String> {
        match (sink.role, sink.subject, &self.site(*sink.trail.last()?)?.inst.op) {
            (Role::Use(Use::ReadPointee), ..) => Some("the memory".into()),
            (_, Subject::Operand(position @ 1..), Op::Call(_)) => Some(format!("argument {position}")),
            _ => None,
        }
    }

    fn global_name(&self, id: EntityId) -> Option<String> {
        let symbol = self.context.program.symbol(id);
        Some(if matches!(&symbol.kind, SymbolKind::Variable(variable) if variable.is_literal) {
            "a literal".into()
        } else {
            quoted(&symbol.display)
        })
    }

    fn is_scalar(&self, site: Site, global: Operand) -> bool {
        let (program, Operand::Address { symbol, .. }) = (self.context.program, global) else { return false };
        let kind = &program.symbol(program.resolve(program.entity(site.function).unit, symbol)).kind;
        matches!(kind, SymbolKind::Variable(variable) if variable.bytes <= 8)
    }

    /// What the source calls an operand, or the pointer that it is an offset from.
    fn name(&self, site: Site, mut operand: Operand) -> Option<String> {
        let program = self.context.program;
        for _ in 0..16 {
            let index = match operand {
                Operand::Param(index) => {
                    let name = &self.context.function(site.function)?.params.get(index as usize)?.name;
                    return (!name.is_empty()).then(|| quoted(name));
                }
                Operand::Address { symbol, .. } => {
                    return self.global_name(program.resolve(program.entity(site.function).unit, symbol));
                }
                Operand::Inst(id) => id.0,
                _ => return None,
            };
            let inst = &site.body.insts[index as usize];
            let defined = Site { inst, index, ..site };
            operand = match (&inst.op, defined.text()) {
                (Op::Select { .. }, _) => return None,
                (Op::Call(call), _) => {
                    let callee = self.callee(defined)?;
                    match &call.args[..] {
                        // A smart pointer or an iterator stands for what it gives.
                        [object] if callee.ends_with("::operator->'") || callee.ends_with("::operator*'") => {
                            object.value
                        }
                        _ => return Some(format!("the result of {callee}")),
                    }
                }
                (_, Some(text)) => return Some(quoted(text)),
                (Op::Load { address: global @ Operand::Address { offset, .. }, .. }, _) => {
                    let name = self.name(site, *global)?;
                    let is_whole = *offset == 0 && self.is_scalar(site, *global);
                    return Some(if is_whole { name } else { format!("a member of {name}") });
                }
                (
                    Op::Offset { base: inner, .. } | Op::Cast { value: inner, .. } | Op::Assign { value: inner, .. },
                    _,
                ) => *inner,
                _ => return None,
            };
        }
        None
    }
}

fn is_about_numbers(kind: Use) -> bool {
    use Use::*;
    matches!(
        kind,
        Divisor
            | ShiftAmount
            | ArraySize
            | Index
            | Operand
            | Branch
            | Returned
            | Assigned
            | Stored
            | Argument
            | Captured
    )
}
