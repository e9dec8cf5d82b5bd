//! Why a value that a rule follows gives no finding where it is used.

use super::conflict::{Need, conflict};
use super::traced::{Traced, Tracked};
use super::{Line, Note, Remark, callee, fate, origin};
use crate::draft::SourceKind;
use crate::properties::Properties;
use crate::search::Hit;
use crate::summary::SinkPath;
use catapult_graph::Role;
use catapult_solver::Term;

/// How many callees deep a use is looked for.
const DEEPEST_USE: u32 = 3;
/// How many of the calls that get a value are named or looked into.
const MOST_CALLS: usize = 6;

/// As in "The null from line 12".
pub fn subject(traced: &Traced, tracked: &Tracked) -> String {
    let line = tracked.inst.map(|inst| traced.site(inst).place().line);
    match (tracked.kind, line) {
        (SourceKind::Uninit, Some(line)) => format!("The unset value of the variable from line {line}"),
        (SourceKind::Uninit, None) => "An unset value".into(),
        (SourceKind::Constant(_), Some(line)) => format!("The null or zero from line {line}"),
        (SourceKind::Tested, Some(line)) => format!("The null or zero that line {line} tests for"),
        _ if tracked.properties.intersects(&traced.catalog().must) => fate::subject(traced, tracked),
        (_, Some(line)) => format!("The value from line {line}"),
        (_, None) => "The value".into(),
    }
}

/// Why a defect at `inst` that the solver does not rule out has no finding, as a clause.
pub fn why_unreported(traced: &Traced, inst: u32, property: usize) -> String {
    let (function, frame) = (traced.graph.function, traced.graph.frame(inst));
    let rule = traced.catalog().rule_index(property);
    let summary = traced.run.summaries.summary(function);
    let mut latent = summary.iter().flat_map(|summary| &summary.latent).map(|latent| &latent.draft);
    if latent.any(|draft| draft.rule == rule && draft.place.first() == Some(&frame)) {
        "all callers of this function are known, and none of them passes arguments that allow it".into()
    } else if traced.run.cut_of(function).is_some() {
        "the analysis of this function was cut short before it got there".into()
    } else if (traced.run.has_skipped_doubted)(function) {
        "it is not sure enough for `high`, and the function has more such claims than their budget allows".into()
    } else {
        "no run was found that has this defect first and uses only valid pointers on its way".into()
    }
}

/// Whether a finding passes through both of these instructions' lines.
pub fn is_reported(traced: &Traced, insts: [Option<u32>; 2]) -> bool {
    let places = insts.into_iter().flatten().map(|inst| traced.site(inst).place());
    let lines: Vec<Line> = places.map(|place| Line { file: place.file, number: place.line }).collect();
    traced.run.analysis.findings.iter().any(|finding| lines.iter().all(|line| line.is_part_of(finding)))
}

/// Of one value at one sink of a `never` rule. `None` if it is reported.
pub fn of_sink(traced: &mut Traced, tracked: &Tracked, hit: &Hit) -> Option<Remark> {
    let (event, property) = (hit.event(&traced.graph), hit.properties.iter().next()?);
    if event.moment <= tracked.moment || is_reported(traced, [tracked.inst, Some(event.inst)]) {
        return None;
    }
    let (subject, line) = (subject(traced, tracked), traced.site(event.inst).place().line);
    let rule = &traced.catalog().rule(property).id;
    let is_bad = Some(traced.constraint(property, tracked.vertex)).filter(|&is_bad| is_bad != Term::FALSE)?;
    let needs = [
        Need::Given(is_bad),
        Need::Holds(tracked.when),
        Need::Holds(hit.flow),
        Need::Holds(hit.when_given_flow(&mut traced.graph)),
        Need::Reaches(event.guard, event.moment),
    ];
    if let Some(notes) = conflict(traced, &needs) {
        return Some(Remark::new(format!("{subject} gives no {rule} on line {line}: that path is impossible."), notes));
    }
    let why = if event.is_widened {
        "only in a loop's later rounds, which are not followed exactly".into()
    } else if event.is_nonzero || is_reported(traced, [tracked.inst, None]) {
        "but it is used before on that path, and only the first use counts".into()
    } else {
        format!("but {}", why_unreported(traced, event.inst, property))
    };
    Some(Remark::new(format!("{subject} can give a {rule} on line {line}, {why}."), Vec::new()))
}

/// Of a release and a later use of one value. `None` if they are reported.
pub fn of_pair(traced: &mut Traced, vertex: Term, first: &Hit, second: &Hit) -> Option<Remark> {
    let [release, event] = [first, second].map(|hit| hit.event(&traced.graph));
    let graph = &traced.graph;
    let [opens, closes] = [first, second].map(|hit| traced.catalog().matches(hit.role(graph)));
    let property = first.properties.and(&second.properties).and(&opens.sink).and(&closes.later).iter().next()?;
    if release.moment >= event.moment || is_reported(traced, [Some(release.inst), Some(event.inst)]) {
        return None;
    }
    let mut needs = vec![Need::Given(traced.constraint(property, vertex))];
    for (hit, event) in [(first, release), (second, event)] {
        let when = hit.when_given_flow(&mut traced.graph);
        needs.extend([Need::Holds(hit.flow), Need::Holds(when), Need::Reaches(event.guard, event.moment)]);
    }
    let ([from, to], rule) =
        ([release, event].map(|event| traced.site(event.inst).place().line), &traced.catalog().rule(property).id);
    Some(match conflict(traced, &needs) {
        Some(notes) => Remark::new(
            format!("The release on line {from} gives no {rule} on line {to}: that path is impossible."),
            notes,
        ),
        None => {
            let why = match event.is_widened || release.is_widened {
                true => "only in a loop's later rounds, which are not followed exactly".into(),
                false => format!("but {}", why_unreported(traced, event.inst, property)),
            };
            Remark::new(format!("The release on line {from} can give a {rule} on line {to}, {why}."), Vec::new())
        }
    })
}

/// What callers learn of the use of their value at an event.
pub fn for_callers(traced: &mut Traced, input: Term, event: u32, wanted: &Properties) -> String {
    let (function, event) = (traced.graph.function, traced.graph.events[event as usize]);
    let (summary, frame) = (traced.run.summaries.summary(function), traced.graph.frame(event.inst));
    let Some(port) = traced.graph.ports.iter().position(|&port| port == input) else {
        return "limit: the summary has no room for this input, so callers do not learn of this use".into();
    };
    let paths = summary.iter().flat_map(|summary| summary.all_paths());
    let sinks = paths.filter(|paths| paths.port as usize == port).flat_map(|paths| &paths.sinks);
    let told: Vec<_> = sinks.filter(|path| path.properties.intersects(wanted)).collect();
    let is_this = |path: &&SinkPath| path.sink.trail.first() == Some(&frame);
    let control = traced.graph.control(event.guard);
    if !traced.run.setup.calls.callers[function.0 as usize].is_used {
        "nothing in the analyzed code calls this function"
    } else if told.iter().any(|path| path.is_uncontrolled && is_this(path)) {
        "it hangs on tests that no caller can control, so a caller that passes a bad value gets a doubted finding"
    } else if told.iter().any(is_this) {
        "callers learn of this use, and none is known to pass a bad value on a path that leads to it"
    } else if event.is_widened {
        "limit: this use is reached only in a loop's later rounds, so callers do not learn of it"
    } else if traced.graph.export(control).is_none() {
        "limit: the condition of this use is too large for the summary, so callers do not learn of it"
    } else if traced.graph.is_beyond_callers(control) {
        "callers do not learn of this use, since it hangs on tests that none of them can control"
    } else {
        "limit: the summary has room for few uses of an input, and earlier ones have taken it"
    }
    .into()
}

/// The calls that get `vertex`, and why none is known to use it in a way that `wanted` forbid.
pub fn in_callees(traced: &mut Traced, vertex: Term, wanted: &Properties, depth: u32) -> Vec<Note> {
    let mut calls: Vec<(u32, usize)> = Vec::new();
    for &step in &traced.trace.steps {
        let arguments = traced.site(step.inst).call().into_iter().flat_map(|call| call.args.iter().enumerate());
        for (position, argument) in arguments.filter(|_| step.end > vertex) {
            let has_it = || traced.value(argument.value, step).is_some_and(|value| traced.carries(value, vertex));
            if calls.len() < MOST_CALLS && !calls.contains(&(step.inst, position)) && has_it() {
                calls.push((step.inst, position));
            }
        }
    }
    let mut notes = Vec::new();
    for (inst, position) in calls {
        let call = traced.site(inst);
        let Some(site) = traced.graph.sites.iter().position(|site| site.inst == inst) else {
            if !callee::has_model(call) {
                let why = callee::why_unseen(traced.run, call);
                notes.push(traced.note(inst, format!("nothing is known of what this call requires: {why}")));
            }
            continue;
        };
        let Some(mut callee) = origin::enter(traced, site, 0).filter(|_| depth < DEEPEST_USE) else { continue };
        let inner = of_param(&mut callee, position as u32, wanted, depth + 1);
        notes.extend((!inner.is_empty()).then(|| traced.note(inst, format!("it is passed to {}", callee::name(call)))));
        notes.extend(inner);
    }
    notes
}

fn of_param(traced: &mut Traced, position: u32, wanted: &Properties, depth: u32) -> Vec<Note> {
    let Some(param) = traced.param(position) else { return Vec::new() };
    let is_use = |&event: &u32| {
        let known = traced.graph.events[event as usize];
        traced.sinks_at(event).intersects(wanted) && known.role != Role::Tested && !known.is_nonzero
    };
    match traced.events_after(param).into_iter().find(is_use) {
        Some(event) => {
            let text = for_callers(traced, param, event, wanted);
            vec![traced.note(traced.graph.events[event as usize].inst, text)]
        }
        None => in_callees(traced, param, wanted, depth),
    }
}
