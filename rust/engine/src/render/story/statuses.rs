//! Steps about the statuses of calls: which call a tested one comes from, and which one is ignored.

use super::route::Route;
use super::timeline::{Note, Timeline};
use crate::outcome::StepKind;
use crate::render::site::Site;
use catapult_ir::{InstId, Op, Operand, Type};

/// How many copies of a status are looked through.
const MOST_COPIES: usize = 16;

/// Before `if (error < 0)`, the call that has set `error`, unless the steps show it already.
pub fn add_origins<'a>(route: Route<'a, '_>, timeline: &mut Timeline<'a>) {
    let tests = timeline.notes.iter().filter(|note| note.kind == StepKind::Branch && note.sites.len() == 1);
    for origin in tests.filter_map(|test| origin(route, test)).collect::<Vec<_>>() {
        if timeline.notes.iter().all(|note| note.shared(&origin) == 0) {
            timeline.insert(origin);
        }
    }
}

fn origin<'a>(route: Route<'a, '_>, test: &Note<'a>) -> Option<Note<'a>> {
    let branch = test.site();
    let Op::Branch { condition, .. } = *branch.op() else { return None };
    let Op::Compare { left, right, .. } = *branch.definition(condition)?.op() else { return None };
    let mut value = if matches!(left, Operand::Constant { .. }) { right } else { left };
    let (mut position, mut variable) = (test.position as usize, None);
    for _ in 0..MOST_COPIES {
        let site = branch.definition(value)?;
        position = route.blocks.get(..=position)?.iter().rposition(|&block| block == site.block())?;
        value = match site.op() {
            Op::Assign { value, .. } => {
                variable = variable.or(site.text());
                *value
            }
            Op::Cast { value, .. } => *value,
            Op::Phi { incoming } => {
                position = position.checked_sub(1)?;
                incoming.iter().find(|way| way.0 == route.blocks[position])?.1
            }
            Op::Call(_) if site.inst().loc.line != branch.inst().loc.line => {
                let message = format!("'{}' gets the result of {}", variable?, site.callee_name()?);
                return Some(Note::new(position as u32, &[site], StepKind::Return, message));
            }
            _ => return None,
        };
    }
    None
}

/// Whether the call gives a number that its callee chooses among several, and nothing looks at it.
pub fn is_ignored(call: Site) -> bool {
    let is_return = |site: &Site| matches!(site.op(), Op::ReturnStatement { value: Some(_) });
    let callee = call.callee().and_then(|callee| Site::entry(call.context, callee));
    matches!(call.inst().ty, Type::Int { .. })
        && !call.body.is_used(InstId(call.index))
        && callee.is_some_and(|callee| callee.all().filter(is_return).count() > 1)
}

/// On the way down to a failure, the innermost call whose status would have told of it.
pub fn ignored_above<'a>(failure: &Note<'a>) -> Option<Note<'a>> {
    let level = failure.sites.split_last()?.1.iter().rposition(|&call| is_ignored(call))?;
    let message = format!("the status that {} returns is ignored", failure.sites[level + 1].function_name());
    Some(Note::new(failure.position, &failure.sites[..=level], StepKind::Return, message))
}
