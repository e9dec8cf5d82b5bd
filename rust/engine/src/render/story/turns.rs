//! The tests that take a leak's path to its way out, and past the release that the function does have.

use super::holder::is_named_like_a_release;
use super::route::Route;
use super::timeline::{Note, Timeline};
use crate::outcome::StepKind;
use crate::render::names::Name;
use crate::render::site::Site;

/// `holder` has the resource until the function ends.
pub fn add<'a>(route: Route<'a, '_>, holder: Option<&Name>, timeline: &mut Timeline<'a>) {
    let Some(source) = timeline.notes.iter().find(|note| note.kind == StepKind::Source) else { return };
    let (since, exit) = (source.position, timeline.notes[timeline.notes.len() - 1].site());
    let ways = exit.ways_here();
    let to_exit = route.edges().rev().find_map(|(position, test, next)| {
        let way = (test, test.outcome_for(next)?);
        ways.contains(&way).then_some((position, way))
    });
    let to_exit = to_exit.and_then(|(position, way)| Note::branch(position, &[], way));
    let releases = route.function.all().filter(|&site| holder.is_some_and(|holder| seems_to_release(site, holder)));
    let past_release = route.turning_from(&releases.map(|site| site.index).collect::<Vec<_>>());
    for turn in to_exit.into_iter().chain(past_release).filter(|turn| turn.position >= since) {
        timeline.insert(turn);
    }
}

fn seems_to_release(site: Site, holder: &Name) -> bool {
    let is_given =
        site.call().is_some_and(|call| call.args.iter().any(|arg| site.name(arg.value).as_ref() == Some(holder)));
    is_given && is_named_like_a_release(site)
}
