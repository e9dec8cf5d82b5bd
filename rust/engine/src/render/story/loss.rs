//! The steps of a leak.

use super::holder::{self, Fate};
use super::route::{self, Route};
use super::timeline::{Note, Timeline};
use crate::draft::Story;
use crate::outcome::StepKind;
use crate::render::names::Name;
use crate::render::site::Site;
use catapult_ir::Op;

/// An acquisition that lies more calls deep than this is told without the wrappers around it.
const DEEPEST_ACQUISITION: usize = 3;

/// What has a leaked resource.
pub struct Holder {
    pub variable: Option<Name>,
    /// The line on which it is lost.
    pub until: u32,
}

/// Says what holds the resource, what takes it away, and which test turns the path from its release.
pub fn tell<'a>(
    story: &Story,
    route: Route<'a, '_>,
    noun: &str,
    is_exception: bool,
    timeline: &mut Timeline<'a>,
) -> Option<Holder> {
    let exit = timeline.notes.last()?.clone();
    let source = timeline.notes.iter().position(|note| note.kind == StepKind::Source);
    let source = source.map(|index| (index, timeline.notes[index].clone()));
    let fate = source.as_ref().map(|(_, source)| holder::follow(route, source, &exit)).unwrap_or_default();

    let leaves = exit.site().leaving(is_exception);
    timeline.notes.last_mut()?.message = match fate.holder.as_ref().filter(|_| fate.loss.is_none()) {
        Some(holder) => format!("{leaves} without releasing {holder}"),
        None => format!("{leaves}, and the {noun} was never released"),
    };
    if is_exception && exit.site().call().is_some() {
        let throw = route::throw(exit.position, exit.site());
        let last = timeline.notes.len() - 1;
        timeline.notes.insert(last, throw.clone());
        timeline.explain(&throw);
    }

    let holder =
        Holder { variable: fate.holder.clone(), until: fate.loss.as_ref().unwrap_or(&exit).site().inst().loc.line };
    let Some((index, source)) = source else { return Some(holder) };
    if let Some(holder) = failed_realloc(timeline, &source, &fate) {
        return Some(holder);
    }
    if source.sites.len() > DEEPEST_ACQUISITION
        && let (Some(wrapper), Some(acquirer)) = (source.sites[1].callee_name(), source.site().callee_name())
    {
        let message = format!(
            "{wrapper} gives the {noun}, which comes from {acquirer} {} calls further down",
            source.sites.len() - 2
        );
        timeline.notes[index] = Note::new(source.position, &source.sites[..2], StepKind::Source, message);
    }
    let kept = match &fate.holder {
        Some(holder) => Some(format!("{holder} gets the {noun}")),
        None => fate.is_unstored.then(|| format!("no variable keeps the {noun}")),
    };
    match (kept, source.sites.len(), &fate.holder) {
        (None, ..) => {}
        (Some(_), 1, Some(holder)) => timeline.notes[index].message += &format!(" for {holder}"),
        (Some(_), 1, None) => timeline.notes[index].message += ", and no variable keeps it",
        (Some(kept), ..) => timeline.insert(Note::new(source.position, &source.sites[..1], StepKind::Return, kept)),
    }
    let may_release = |(_, site): &(u32, Site)| story.releases.contains(&site.index);
    let end = fate.loss.as_ref().unwrap_or(&exit);
    let missed = route.between(Some(&source), end).into_iter().rfind(may_release).filter(|_| !fate.is_unstored);
    if let Some((position, call)) = missed.or(fate.seeming_release).filter(|&(_, call)| call != end.site())
        && let Some(callee) = call.callee_name()
    {
        let message = format!("{callee} does not release the {noun} on this path");
        timeline.insert(Note::new(position, &[call], StepKind::Event, message));
    }
    // Once nothing holds it, the way to the exit does not matter.
    if let Some(lost) = fate.loss.as_ref().or(fate.is_unstored.then_some(&source)) {
        timeline.notes.retain(|note| note.kind != StepKind::Branch || note.position < lost.position);
        fate.loss.into_iter().for_each(|loss| timeline.insert(loss));
        return Some(holder);
    }
    let turn = route.turning_from(&story.releases).filter(|turn| turn.position >= source.position);
    turn.into_iter().for_each(|turn| timeline.insert(turn));
    Some(holder)
}

/// The clean-ups of all calls share one way out, which has the line of the first. The call that throws stands in for it.
pub fn leave_at_throw<'a>(route: Route<'a, '_>, timeline: &mut Timeline<'a>, holder: Option<&mut Holder>) {
    let Some(exit) = timeline.notes.last_mut().filter(|exit| *exit.site().op() == Op::Resume) else { return };
    let Some(call) = route.throws().last().map(|throw| throw.sites[0]) else { return };
    if let Some(holder) = holder.filter(|holder| holder.until == exit.site().inst().loc.line) {
        holder.until = call.inst().loc.line;
    }
    exit.sites = vec![call];
}

/// In `list->items = realloc(list->items, size);` the call that fails is also the source, and stands for the old block.
fn failed_realloc<'a>(timeline: &mut Timeline<'a>, source: &Note<'a>, fate: &Fate<'a>) -> Option<Holder> {
    let is_same_call = |note: &Note| note.position == source.position && note.sites == source.sites;
    timeline.notes.iter().find(|note| note.kind == StepKind::Event && is_same_call(note))?;
    let (callee, variable, (position, store)) = (source.site().callee_name()?, fate.holder.as_ref()?, fate.assignment?);

    timeline.notes.retain(|note| !is_same_call(note) && (note.kind != StepKind::Branch || note.position < position));
    timeline.insert(Note { message: format!("{callee} fails, and the old block stays allocated"), ..source.clone() });
    let overwrite = format!("{variable} is overwritten with null, and the old block is lost");
    timeline.insert(Note::new(position, &[store], StepKind::Event, overwrite));
    let exit = timeline.notes.last_mut()?;
    exit.message = format!("{} returns, and the old block was never released", exit.site().function_name());
    Some(Holder {
        variable: Some(Name::Described(format!("the old value of {variable}"))),
        until: store.inst().loc.line,
    })
}
