//! The steps of a finding: those that the judge chose, and those that the reader needs to follow them.

mod check;
mod deciding;
mod holder;
mod loss;
mod route;
mod statuses;
mod timeline;
mod turns;
mod words;
mod wrappers;

use super::names::Name;
use super::protocol;
use super::site::{Site, place_in, user_sites};
use crate::draft::{DraftStep, SourceKind, Story};
use crate::outcome::{Step, StepKind};
use catapult_graph::Context;
use catapult_ir::Loc;
use route::Route;
use timeline::{Note, Timeline};

pub use loss::Holder;
pub use words::may_fail;

/// Shows a fault of ours, so the reader should not trust the steps.
const INCONSISTENT: &str = "the following steps may not fit one run of this function";

/// What the steps say of the defect as a whole.
pub struct Teller<'a, 't> {
    pub context: &'a Context<'a>,
    /// The words of the last step.
    pub at_sink: &'t str,
    /// What the function that brings the defect about calls the value.
    pub value: &'t Name,
    pub is_pointer: bool,
    /// The value is the result of the call that it comes from.
    pub is_result: bool,
}

pub struct Told {
    pub steps: Vec<Step>,
    /// For a leak.
    pub holder: Option<Holder>,
}

impl<'a> Teller<'a, '_> {
    pub fn tell(&self, outermost: &Story) -> Told {
        let mut told = Told { steps: self.inputs(outermost).into_iter().collect(), holder: None };
        let mut depth = 0;
        for story in outermost.with_callees() {
            let mut timeline = self.chosen_steps(story);
            let entry = self.context.program.find(story.function).and_then(|id| Site::entry(self.context, id));
            if let Some(function) = entry.filter(|entry| entry.is_users() && !story.route.is_empty()) {
                let route = Route { function, blocks: &story.route };
                told.holder = self.add_deciding_steps(story, route, &mut timeline).or(told.holder);
                if !check::is_consistent(route, &timeline.notes) {
                    let place = place_in(self.context, function.function, Loc::default());
                    told.steps.push(Step { place, kind: StepKind::Input, message: INCONSISTENT.into(), depth });
                }
                loss::leave_at_throw(route, &mut timeline, told.holder.as_mut());
            }
            timeline.write(depth, &mut told.steps);
            depth += u32::from(!timeline.notes.is_empty());
        }
        told.steps.dedup();
        told
    }

    fn inputs(&self, story: &Story) -> Option<Step> {
        let id = self.context.program.find(story.function)?;
        let message = words::inputs(self.context.function(id).filter(|function| !function.is_system)?, &story.inputs)?;
        Some(Step { place: place_in(self.context, id, Loc::default()), kind: StepKind::Input, message, depth: 0 })
    }

    fn chosen_steps(&self, story: &Story) -> Timeline<'a> {
        let notes = |is_main: bool| {
            let is_wanted =
                move |step: &DraftStep| is_main != matches!(step, DraftStep::Branch { .. } | DraftStep::Failure(_));
            let steps = story.steps.iter().filter(move |(_, step)| is_wanted(step));
            steps.filter_map(|(position, step)| Some((self.note(story, *position, step)?, step)))
        };
        let mut timeline = Timeline { notes: notes(true).map(|(note, _)| note).collect() };
        for (note, step) in notes(false) {
            // The model also has values for the acquisitions that its run does not make.
            let is_made = || check::is_in_same_run(story, &note, &timeline.notes);
            if !matches!(step, DraftStep::Failure(_)) || is_made() {
                timeline.insert(note);
            }
        }
        for (note, step) in notes(true) {
            // Which way a wrapper takes to its allocation is of no interest.
            if !matches!(step, DraftStep::Source(kind, _) if !matches!(kind, SourceKind::Constant(_))) {
                timeline.explain(&note);
            }
            let is_told = note.sites.len() == 2 && words::is_return(note.site());
            if let (DraftStep::Source(..), [call, callee, ..], true) =
                (step, &note.sites[..], self.is_result && !is_told)
            {
                let callee = call.callee_name().unwrap_or_else(|| callee.function_name());
                let message = format!("{callee} returns {}", if self.is_pointer { "null" } else { "0" });
                timeline.insert(Note::new(note.position, &[*call], StepKind::Return, message));
            }
        }
        let is_leak = story.steps.iter().any(|(_, step)| matches!(step, DraftStep::Lost { .. }));
        for (note, step) in notes(true).chain(notes(false)).filter(|_| !is_leak) {
            if matches!(step, DraftStep::Failure(_) | DraftStep::Source(SourceKind::Call(Some(0)), _)) {
                statuses::ignored_above(&note).into_iter().for_each(|ignored| timeline.insert(ignored));
            }
        }
        timeline
    }

    fn note(&self, story: &Story, position: u32, step: &DraftStep) -> Option<Note<'a>> {
        let sites = user_sites(self.context, step.trail());
        let &last = sites.last()?;
        let (kind, message) = match step {
            DraftStep::Branch { outcome, .. } => return Note::branch(position, &[], (last, *outcome)),
            DraftStep::Source(kind, _) => {
                let is_callees_constant = matches!(kind, SourceKind::Constant(_)) && sites.len() > 1;
                let why = is_callees_constant.then(|| words::one_way(last)).flatten().unwrap_or_default();
                (StepKind::Source, words::source(*kind, last, self.is_pointer) + &why)
            }
            DraftStep::Failure(_) => (StepKind::Event, format!("{} fails", last.callee_name()?)),
            DraftStep::Event(sink) if protocol::origin(story).is_some() => {
                (StepKind::Event, protocol::event(sink, last))
            }
            DraftStep::Event(sink) => (StepKind::Event, words::event(sink, last)),
            DraftStep::Sink(_) => (StepKind::Sink, self.at_sink.to_owned()),
            DraftStep::Lost { is_exception, .. } if protocol::origin(story).is_some() => {
                (StepKind::Sink, protocol::exit(protocol::origin(story)?, last, *is_exception))
            }
            // The words depend on what holds the resource, and are chosen when that is known.
            DraftStep::Lost { .. } => (StepKind::Sink, String::new()),
            DraftStep::Caller(_) => {
                let callee = story.callee.as_ref().and_then(|callee| self.context.program.find(callee.function));
                (StepKind::Call, words::call(last, callee.and_then(|callee| Site::entry(self.context, callee))))
            }
        };
        Some(Note::new(position, &sites, kind, message))
    }

    /// Gives the holder of a leaked resource.
    fn add_deciding_steps(&self, story: &Story, route: Route<'a, '_>, timeline: &mut Timeline<'a>) -> Option<Holder> {
        for throw in route.throws() {
            timeline.insert(throw.clone());
            timeline.explain(&throw);
        }
        let source = story.steps.iter().find_map(|(_, step)| match step {
            DraftStep::Source(kind, _) => Some(*kind),
            _ => None,
        });
        deciding::steps(route, timeline, source, self.value).into_iter().for_each(|step| timeline.insert(step));
        let acquirer = timeline.notes.iter().find(|note| note.kind == StepKind::Source);
        let noun = acquirer.and_then(|note| words::resource(note.site())).unwrap_or("resource");
        wrappers::fold(timeline);
        let is_exception = story.steps.iter().find_map(|(_, step)| match step {
            DraftStep::Lost { is_exception, .. } if protocol::origin(story).is_none() => Some(*is_exception),
            _ => None,
        });
        let holder = is_exception.and_then(|is_exception| loss::tell(story, route, noun, is_exception, timeline));
        let exit_line = timeline.notes.last().map(|exit| exit.site().inst().loc.line);
        match &holder {
            Some(holder) if Some(holder.until) == exit_line => turns::add(route, holder.variable.as_ref(), timeline),
            _ => {}
        }
        statuses::add_origins(route, timeline);
        place_declaration(timeline);
        holder
    }
}

/// Moves a variable's declaration behind the steps on earlier lines.
fn place_declaration(timeline: &mut Timeline) {
    let Some(index) = timeline.notes.iter().position(check::is_declaration) else { return };
    let line = |note: &Note| note.sites[0].inst().loc.line;
    let (declared, rest) = (line(&timeline.notes[index]), &timeline.notes[index + 1..]);
    let earlier = rest.iter().take(rest.len().saturating_sub(1)).take_while(|note| line(note) < declared).count();
    timeline.notes[index..=index + earlier].rotate_left(1);
}
