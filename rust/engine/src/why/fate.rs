//! What becomes of a resource that must be released.

use super::traced::{Traced, Tracked};
use super::{Note, Remark, callee, origin, uses};
use crate::evidence::Confidence;
use crate::render::site::{Site, user_sites};
use crate::search::Hit;
use catapult_graph::{Cause, Escape, Swallower};
use catapult_ir::Op;
use catapult_solver::{Model, Term, Verdict};

/// How many places are named for one resource.
const MOST_PLACES: usize = 8;

/// The runs in which a resource is acquired, and nothing releases it before the function is left.
pub fn unreleased(traced: &mut Traced, resource: &Tracked, property: usize, releases: &[Hit]) -> Vec<Term> {
    let mut conditions = vec![resource.when, traced.constraint(property, resource.vertex)];
    for release in releases {
        let happens = release.happens(&mut traced.graph);
        conditions.push(traced.graph.values.terms.not(happens));
    }
    conditions
}

/// With `exit`, only of the runs that leave by that statement; `None` if those all release it.
pub fn explain(traced: &mut Traced, resource: &Tracked, exit: Option<u32>) -> Option<Remark> {
    let must = resource.properties.and(&traced.catalog().must);
    let (property, inst) = (must.iter().next()?, resource.inst?);
    let (subject, rule) = (subject(traced, resource), &traced.catalog().rule(property).id);
    let place = traced.site(inst).place();
    let findings =
        traced.run.analysis.findings.iter().filter(|finding| finding.place == place && finding.rule == *rule);
    let confidence = findings.map(|finding| finding.confidence).max();
    if confidence == Some(Confidence::High) && exit.is_none() {
        return None;
    }
    let callees = traced.callees.clone();
    let mut releases = traced.hits_after(&callees, resource.vertex, &must);
    releases.retain(|release| release.time.moment >= resource.moment);
    let leaves = traced.leaves_by(exit);
    let paths = if exit.is_some() { "every path that leaves here" } else { "every path" };

    let is_sure = |release: &&Hit| !release.inner.is_some_and(|inner| inner.is_overflow);
    let sure: Vec<Hit> = releases.iter().filter(is_sure).cloned().collect();
    let [acquired, open, mut lost] =
        [&[], &sure[..], &releases].map(|hits| [unreleased(traced, resource, property, hits), vec![leaves]].concat());
    if traced.refutes(&acquired) {
        let text = format!("{subject} cannot leak: no path on which it is acquired leaves the function.");
        return exit.is_none().then(|| Remark::new(text, Vec::new()));
    }
    if traced.refutes(&open) {
        let notes = sure.iter().take(MOST_PLACES).map(|release| release_note(traced, release)).collect();
        return exit.is_none().then(|| Remark::new(format!("{subject} is released on {paths}."), notes));
    }
    let mut notes = Vec::new();
    for release in releases.iter().filter(|release| !is_sure(release)) {
        let happens = release.happens(&mut traced.graph);
        if !traced.refutes(&[&open[..], &[happens]].concat()) {
            notes.push(release_note(traced, release));
        }
    }
    let escapes = traced.graph.escapes_of(resource.vertex);
    for _ in 0..MOST_PLACES {
        let model = match traced.check(&lost) {
            Verdict::Sat(model) => model,
            Verdict::Unsat => break,
            Verdict::Unknown => {
                notes.push(traced.note(inst, "the conditions of its other paths are too hard to tell apart"));
                break;
            }
        };
        let Some((when, owner)) = owner(traced, resource, &escapes, &model) else {
            let why = match (confidence, exit) {
                (Some(_), None) => return None,
                (Some(_), Some(_)) => "the leak has one finding, which shows one way out".into(),
                (None, _) => uses::why_unreported(traced, inst, property),
            };
            let exit = traced.graph.exits.iter().find(|exit| traced.holds(&model, exit.taken));
            let notes = Vec::from_iter(exit.map(|exit| traced.note(exit.inst, "the function is left here")));
            return Some(Remark::new(format!("{subject} can be lost, but {why}."), notes));
        };
        notes.extend(owner);
        lost.push(traced.graph.values.terms.not(when));
    }
    let or_released = if sure.is_empty() { "" } else { "is released or " };
    Some(Remark::new(
        format!("{subject} is not surely leaked: on {paths} it {or_released}may have another owner."),
        notes,
    ))
}

/// As in "The memory from 'strdup' on line 12".
pub fn subject(traced: &Traced, resource: &Tracked) -> String {
    let noun = if traced.graph.values.is_handle(resource.vertex) { "descriptor" } else { "resource" };
    let must = resource.properties.and(&traced.catalog().must);
    let is_memory = must.iter().any(|property| traced.catalog().rule(property).answers_to("memory"));
    let noun = if is_memory { "memory" } else { noun };
    let Some(call) = resource.inst.map(|inst| traced.site(inst)) else { return format!("The {noun}") };
    format!("The {noun} from {} on line {}", callee::name(call), call.place().line)
}

fn release_note(traced: &Traced, release: &Hit) -> Note {
    let inst = release.event(&traced.graph).inst;
    let name = callee::name(traced.site(inst));
    if release.inner.is_some_and(|inner| inner.is_overflow) {
        return traced.note(inst, format!("{name} is taken to release it always: its summary has no room to say when"));
    }
    traced.note(inst, format!("{name} releases it"))
}

/// Who has the resource in the run of `model`, and in which other runs.
fn owner(traced: &mut Traced, resource: &Tracked, escapes: &[Escape], model: &Model) -> Option<(Term, Vec<Note>)> {
    let survives = traced.graph.survives(resource.vertex);
    if traced.holds(model, survives) {
        let (when, note) = holder(traced, resource, model)?;
        return Some((traced.all(&[survives, when]), vec![note]));
    }
    // What is known to keep it comes before what is only assumed to.
    let escapes = escapes.iter().filter(|escape| traced.holds(model, escape.when));
    let escape = escapes.min_by_key(|escape| escape.swallower.cause.is_guess())?;
    let mut notes = swallower_notes(traced, &escape.swallower);
    notes.extend(overstated(traced, resource, escape));
    Some((escape.when, notes))
}

/// Says so if a callee's summary has it keep the resource on every path, and its body only on some.
fn overstated(traced: &mut Traced, resource: &Tracked, escape: &Escape) -> Option<Note> {
    let inst = escape.swallower.trail.first()?.inst;
    let site = traced.graph.sites.iter().position(|site| site.inst == inst)?;
    let (step, call) = (traced.steps_of(inst).next()?, traced.site(inst));
    let has_it = |operand| traced.value(operand, step).is_some_and(|value| traced.carries(value, resource.vertex));
    let position = call.call()?.args.iter().position(|argument| has_it(argument.value))?;
    let (runs, stays) = (traced.graph.control(step.guard), traced.graph.values.terms.not(escape.when));
    let is_acquired = traced.graph.values.is_acquired(resource.vertex);
    traced.refutes(&[runs, resource.when, is_acquired, stays]).then_some(())?;

    let mut callee = origin::enter(traced, site, 0)?;
    let param = callee.param(position as u32)?;
    let (kept, is_given) = (callee.graph.kept(param), callee.graph.values.is_acquired(param));
    let spared = [callee.graph.values.terms.not(kept), is_given, callee.leaves_by(None)];
    let Verdict::Sat(model) = callee.check(&spared) else { return None };
    let exit = callee.graph.exits.iter().find(|exit| callee.holds(&model, exit.taken))?;
    let name = callee::name(call);
    Some(callee.note(
        exit.inst,
        format!("limit: {name} can return here without keeping it, but its summary has no room to say when"),
    ))
}

/// The latest statement of the run that passes on a resource which is still held at the exit, and when it runs.
fn holder(traced: &Traced, resource: &Tracked, model: &Model) -> Option<(Term, Note)> {
    let steps = traced.trace.steps.iter().rev().take_while(|step| step.moment > resource.moment);
    let mut passed = None;
    for &step in steps.filter(|step| traced.holds(model, traced.graph.control(step.guard))) {
        let (site, runs) = (traced.site(step.inst), traced.graph.control(step.guard));
        let has_it = |operand| traced.value(operand, step).is_some_and(|value| traced.carries(value, resource.vertex));
        let is_summarized = || traced.graph.sites.iter().any(|call| call.inst == step.inst);
        let text = match *site.op() {
            Op::ReturnStatement { value: Some(value) } if has_it(value) => "it is returned to the caller".into(),
            Op::Store { value, .. } if has_it(value) => match site.text() {
                Some(place) => format!("it is stored in '{place}', where it stays"),
                None => "it is stored in memory, where it stays".into(),
            },
            Op::Call(ref call) if call.args.iter().any(|argument| has_it(argument.value)) && is_summarized() => {
                let text = format!("it is passed to {}, and is then held in memory that lasts", callee::name(site));
                passed = Some((runs, traced.note(step.inst, text)));
                continue;
            }
            _ => continue,
        };
        return Some((runs, traced.note(step.inst, text)));
    }
    let text = "this call leaves it in memory that outlives the function, or in a block that answers for it";
    passed.or(Some((Term::TRUE, traced.note(resource.inst?, text))))
}

/// The calls that lead to where a value went out of sight, and what happened there.
fn swallower_notes(traced: &Traced, swallower: &Swallower) -> Vec<Note> {
    let sites = user_sites(&traced.run.setup.context, &swallower.trail);
    let Some((&last, calls)) = sites.split_last() else { return Vec::new() };
    let call =
        |call: &Site| Note { place: call.place(), text: format!("it comes into the hands of {}", callee::name(*call)) };
    let is_in_library = sites.len() < swallower.trail.len();
    let (name, function) = (callee::name(last), last.function_name());
    let text = match swallower.cause {
        _ if is_in_library => format!("{name}, from a system header, may keep it"),
        Cause::Kept => format!("{name} keeps it, as its model or its attributes say"),
        Cause::Stored if last.op().is_terminator() => {
            "limit: it is in memory that this loop changes, and its later rounds are not followed".into()
        }
        Cause::Stored if last.call().is_some() => format!("it is in memory that others can reach when {name} runs"),
        Cause::Stored => "it is stored in memory that other code can reach".into(),
        Cause::UnseenCall | Cause::IndirectCall | Cause::NoSummary if last.call().is_some() => {
            let defined = last.direct_callee().filter(|&id| Site::entry(last.context, id).is_some());
            match defined.is_some_and(|id| traced.run.summaries.summary(id).is_some()) {
                true if swallower.cause == Cause::UnseenCall => format!("{name} runs unseen code, which can reach it"),
                _ if callee::has_model(last) => format!("{name} runs unseen code, which can reach it"),
                _ => format!("it is handed to code that may keep it: {}", callee::why_unseen(traced.run, last)),
            }
        }
        Cause::UnseenCall | Cause::IndirectCall | Cause::NoSummary => "it is put where unseen code can reach it".into(),
        Cause::Lent => format!("{name} may keep it, though other callers go on to release what they pass"),
        Cause::HandedOver => format!("{name} may keep it, though other callers go on to release what they get"),
        Cause::Replaced => format!("limit: the summary of {function} does not say when it releases what it replaces"),
        Cause::SummaryLimit => format!("limit: the summary of {function} has no room to say where it puts it"),
        Cause::Loop => {
            "limit: this loop changes the variable that holds it, and its later rounds are not followed".into()
        }
        Cause::Indexed => "limit: it is in an array that is used here at an index that is not constant".into(),
        Cause::Encoded => "limit: it goes into a calculation, or a value too wide to follow".into(),
        Cause::TargetLimit => "limit: it is one of more objects than one pointer is followed to".into(),
        Cause::DepthLimit => format!("limit: it lies too many pointers away from the parameters of {function}"),
    };
    let is_of_function =
        matches!(swallower.cause, Cause::Replaced | Cause::SummaryLimit | Cause::DepthLimit) && !is_in_library;
    let place = if is_of_function { traced.run.place_of(last.function) } else { last.place() };
    calls.iter().map(call).chain([Note { place, text }]).collect()
}
