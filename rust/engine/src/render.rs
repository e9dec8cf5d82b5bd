//! Putting drafts in the user's words.

use crate::draft::{Draft, DraftStep, Outcome, SourceKind};
use crate::summary::Sink;
use crate::{Finding, Place, Step, StepKind};
use catapult_graph::{Context, Frame, Role, Subject};
use catapult_ir::{Body, EntityId, Inst, Loc, Op, Operand, Predicate, SymbolKind, Type};
use catapult_spec::{Rule, Spec, Use};
use std::collections::BTreeMap;

pub struct Renderer<'a> {
    context: &'a Context<'a>,
    spec: &'a Spec,
}

/// An instruction with its surroundings.
#[derive(Clone, Copy)]
struct Site<'a> {
    function: EntityId,
    body: &'a Body,
    inst: &'a Inst,
}

/// The steps of one finding so far.
#[derive(Default)]
struct Story {
    steps: Vec<Step>,
    depth: u32,
}

fn quoted(name: &str) -> String {
    format!("'{name}'")
}

impl<'a> Renderer<'a> {
    pub fn new(context: &'a Context<'a>, spec: &'a Spec) -> Self {
        Renderer { context, spec }
    }

    /// One result for each defect: where several rules break at one place, the most specific stands.
    pub fn findings(&self, drafts: &[&Draft]) -> Vec<Finding> {
        let mut by_place: BTreeMap<_, Vec<(&Rule, Finding)>> = BTreeMap::new();
        for draft in drafts {
            let Some(finding) = self.finding(draft) else { continue };
            let Place { file, line, column, function } = finding.place.clone();
            let key = (file, line, column, if line == 0 { function } else { String::new() });
            by_place.entry(key).or_default().push((&self.spec.rules[draft.rule as usize], finding));
        }
        let mut findings = Vec::new();
        for mut rivals in by_place.into_values() {
            rivals.sort_by(|(_, a), (_, b)| (&a.rule, a.steps.len(), a).cmp(&(&b.rule, b.steps.len(), b)));
            rivals.dedup_by(|next, known| next.0.id == known.0.id);
            let rules: Vec<&Rule> = rivals.iter().map(|rival| rival.0).collect();
            let loses = |rule: &Rule| {
                rules.iter().any(|other| other.wins_over.contains(&rule.id) && !rule.wins_over.contains(&other.id))
            };
            findings.extend(rivals.into_iter().filter(|rival| !loses(rival.0)).map(|rival| rival.1));
        }
        findings.sort();
        findings
    }

    fn site(&self, frame: Frame) -> Option<Site<'a>> {
        let function = self.context.program.find(frame.function)?;
        let body = self.context.function(function)?.body.as_ref()?;
        Some(Site { function, body, inst: body.insts.get(frame.inst as usize)? })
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
        })
    }

    fn add(&self, story: &mut Story, site: Site, below: usize, kind: StepKind, message: String) {
        story.steps.push(Step {
            place: self.place(site.function, site.inst.loc),
            kind,
            message,
            depth: story.depth + below as u32,
        });
    }

    /// Adds the calls down to the last frame, and a step there.
    fn descend(&self, story: &mut Story, sites: &[Site], kind: StepKind, message: String) {
        let Some((&last, calls)) = sites.split_last() else { return };
        for (below, &call) in calls.iter().enumerate() {
            let callee = quoted(&self.context.program.symbol(sites[below + 1].function).display);
            self.add(story, call, below, StepKind::Call, format!("calling {callee}"));
        }
        self.add(story, last, calls.len(), kind, message);
    }

    fn tell(&self, story: &mut Story, step: &DraftStep, message: &str, is_pointer: bool) {
        match step {
            DraftStep::Inputs(function, values) => story.steps.extend(self.inputs(*function, values, story.depth)),
            DraftStep::Source(kind, trail) => {
                let sites = self.sites(trail);
                let Some(&last) = sites.last() else { return };
                self.descend(story, &sites, StepKind::Source, self.source_words(*kind, last, is_pointer));
                if let [call, callee, ..] = sites[..] {
                    let callee = quoted(&self.context.program.symbol(callee.function).display);
                    self.add(story, call, 0, StepKind::Return, format!("the value comes back from {callee}"));
                }
            }
            DraftStep::Branch { at, outcome } => {
                for site in self.sites(&[*at]) {
                    let condition = site.text().map(quoted);
                    let words = match (outcome, condition) {
                        (Outcome::Holds(holds), Some(condition)) => format!("{condition} is {}", site.truth(*holds)),
                        (Outcome::Holds(holds), None) => format!("this condition is {holds}"),
                        (Outcome::Case(Some(number)), condition) => {
                            format!("{} is {number}", condition.as_deref().unwrap_or("the value of this switch"))
                        }
                        (Outcome::Case(None), _) => "this switch takes its default".into(),
                    };
                    self.add(story, site, 0, StepKind::Branch, words);
                }
            }
            DraftStep::Event(sink) => {
                let sites = self.sites(&sink.trail);
                let Some(&last) = sites.last() else { return };
                let value = self.subject(sink).unwrap_or_else(|| "the value".into());
                let words = match (sink.role, self.callee(last)) {
                    (Role::Released(_), Some(callee)) => format!("{value} is released by {callee}"),
                    (_, Some(callee)) => format!("{value} is passed to {callee}"),
                    (_, None) => format!("{value} is used here first"),
                };
                self.descend(story, &sites, StepKind::Event, words);
            }
            DraftStep::Sink(sink) => self.descend(story, &self.sites(&sink.trail), StepKind::Sink, message.into()),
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
                        format!("calling {}", self.callee(site).unwrap_or_else(|| "a function".into())),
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

    fn source_name(&self, kind: SourceKind, trail: &[Frame]) -> Option<String> {
        match kind {
            SourceKind::Global(key) => self.global_name(self.context.program.find(key)?),
            SourceKind::Call(_) | SourceKind::Tested | SourceKind::TestedElsewhere => None,
            _ => self.sites(trail).last()?.text().map(quoted),
        }
    }

    fn source_words(&self, kind: SourceKind, site: Site, is_pointer: bool) -> String {
        let (name, callee) = (site.text().map(quoted), self.callee(site));
        let spelled = |number: i64| if number == 0 && is_pointer { "null".into() } else { number.to_string() };
        match (kind, &site.inst.op, name, callee) {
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

    fn callee(&self, site: Site) -> Option<String> {
        let Op::Call(call) = &site.inst.op else { return None };
        self.name(site, call.callee)
    }

    fn subject(&self, sink: &Sink) -> Option<String> {
        let (site, Subject::Operand(position)) = (self.site(*sink.trail.last()?)?, sink.subject) else { return None };
        let mut operands = Vec::new();
        site.inst.op.visit_operands(|operand| operands.push(operand));
        self.name(site, *operands.get(usize::from(position))?)
    }

    fn global_name(&self, id: EntityId) -> Option<String> {
        let symbol = self.context.program.symbol(id);
        Some(if matches!(&symbol.kind, SymbolKind::Variable(variable) if variable.is_literal) {
            "a literal".into()
        } else {
            quoted(&symbol.display)
        })
    }

    /// What the source calls an operand, or the pointer that it is an offset from.
    fn name(&self, site: Site, mut operand: Operand) -> Option<String> {
        let program = self.context.program;
        for _ in 0..16 {
            let inst = match operand {
                Operand::Param(index) => {
                    let name = &self.context.function(site.function)?.params.get(index as usize)?.name;
                    return (!name.is_empty()).then(|| quoted(name));
                }
                Operand::Address { symbol, .. } => {
                    return self.global_name(program.resolve(program.entity(site.function).unit, symbol));
                }
                Operand::Inst(id) => &site.body.insts[id.0 as usize],
                _ => return None,
            };
            let defined = Site { inst, ..site };
            operand = match (&inst.op, defined.text()) {
                (Op::Select { .. }, _) => return None,
                (Op::Call(_), _) => return Some(format!("the result of {}", self.callee(defined)?)),
                (_, Some(text)) => return Some(quoted(text)),
                (Op::Load { address: global @ Operand::Address { offset: 0, .. }, .. }, _) => *global,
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

impl<'a> Site<'a> {
    /// How a branch's condition comes out, in words that suit a bare pointer or number too.
    fn truth(self, holds: bool) -> &'static str {
        let is_bare = self.text().is_some_and(|text| !text.replace("->", "").contains(['=', '<', '>', '!', '&', '|']));
        let zero = match self.inst.op {
            Op::Branch { condition: Operand::Inst(id), .. } if is_bare => match self.body.insts[id.0 as usize].op {
                Op::Compare { predicate: Predicate::Ne, right: Operand::Constant { ty, value: 0 }, .. } => Some(ty),
                _ => None,
            },
            _ => None,
        };
        match (zero, holds) {
            (Some(Type::Pointer), true) => "not null",
            (Some(Type::Pointer), false) => "null",
            (Some(_), true) => "not 0",
            (Some(_), false) => "0",
            (None, true) => "true",
            (None, false) => "false",
        }
    }

    fn text(self) -> Option<&'a str> {
        self.body.texts.get(self.inst.text? as usize).map(String::as_str)
    }
}

fn is_null(operand: Operand) -> bool {
    matches!(operand, Operand::Constant { ty: Type::Pointer, value: 0 })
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
