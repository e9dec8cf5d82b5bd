//! Findings of the members that an object's end leaves unreleased. They come from the whole program, not from a path.

use crate::evidence::{Reason, Reasons};
use crate::outcome::{Doubt, Finding, Step, StepKind};
use crate::render::site::Site;
use crate::render::{Name, Names};
use crate::setup::Setup;
use catapult_graph::{Omission, Role};
use catapult_ir::{EntityId, InstId};

/// Adds them to the sorted `findings`. Of two at one place, the surer stays.
pub fn add(setup: &Setup, findings: &mut Vec<Finding>) {
    for new in setup.context.omissions().iter().filter_map(|omission| finding(setup, omission)) {
        match findings.iter_mut().find(|known| known.place == new.place && known.rule == new.rule) {
            Some(known) if known.confidence < new.confidence => {
                *known = Finding { formerly: std::mem::take(&mut known.formerly), ..new };
            }
            Some(_) => {}
            None => findings.push(new),
        }
    }
    findings.sort();
}

fn finding(setup: &Setup, omission: &Omission) -> Option<Finding> {
    let (context, catalog) = (&setup.context, &setup.catalog);
    let reasons = Reasons::from(omission.released.map(|_| Reason::ReleasedElsewhere));
    let confidence = Some(setup.scale.confidence(reasons)).filter(|&confidence| confidence >= setup.scale.floor)?;
    let leaks = catalog.matches(Role::Acquired(context.name(omission.family))).source.and(&catalog.must);
    let rule = catalog.rule(leaks.iter().next()?);

    let site = |(function, inst): (EntityId, InstId)| Some(Site::entry(context, function)?.at(inst.0));
    let step = |site: Site, kind, message| Step { place: site.place(), kind, message, depth: 0 };
    let (acquired, lost, member) = (site(omission.acquired)?, site(omission.lost)?, omission.member);
    let source = acquired.callee_name().unwrap_or_else(|| Name::Described("this call".into()));
    let mut steps = vec![step(acquired, StepKind::Source, format!("the member '{member}' gets it from {source}"))];
    if let Some(release) = omission.released.and_then(site) {
        steps.push(step(release, StepKind::Event, format!("only {} releases it, here", release.function_name())));
    }
    let loss = match lost.call() {
        Some(_) => format!("{} frees the object without releasing its member '{member}'", lost.function_name()),
        None => format!("{} returns early without releasing the member '{member}'", lost.function_name()),
    };
    let names =
        Names { value: Name::written(member), function: Some(source.clone()), source: Some(source), extent: None };
    let message = format!("{}: {loss}", names.fill(&rule.message));
    steps.push(step(lost, StepKind::Sink, loss));

    Some(Finding {
        place: acquired.place(),
        rule: rule.id.clone(),
        message,
        steps,
        confidence,
        doubts: reasons.doubts().map(Doubt::from).collect(),
        ..Finding::default()
    })
}
