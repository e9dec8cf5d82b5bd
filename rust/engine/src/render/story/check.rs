//! A check of a story against the function's code, which does not trust the graph or the solver.

use super::route::Route;
use super::timeline::Note;
use crate::draft::Story;
use catapult_ir::Op;

/// Whether one run can take these steps in this order.
pub fn is_consistent(route: Route, notes: &[Note]) -> bool {
    let notes: Vec<&Note> = notes.iter().filter(|note| !is_declaration(note)).collect();
    route.edges().all(|(_, end, next)| end.successors().contains(&next))
        && notes.iter().all(|note| is_on(route, note))
        && notes.windows(2).all(|pair| may_follow(pair[0], pair[1]))
}

/// Whether the story's route has the note's instruction, and no other note excludes it.
pub fn is_in_same_run(story: &Story, note: &Note, others: &[Note]) -> bool {
    let site = note.sites[0];
    (site.frame().function != story.function || story.route.get(note.position as usize) == Some(&site.block()))
        && others.iter().all(|other| is_declaration(other) || may_follow(note, other) || may_follow(other, note))
}

/// A variable's place is made when the function starts, wherever it is declared.
pub fn is_declaration(note: &Note) -> bool {
    matches!(note.sites[..], [site] if matches!(site.op(), Op::Local { .. } | Op::Uninit))
}

/// Whether the route has the note's instruction, and goes on from a test as the note says.
fn is_on(route: Route, note: &Note) -> bool {
    let (site, position) = (note.sites[0], note.position as usize);
    let target = note.outcome.filter(|_| note.sites.len() == 1).and_then(|outcome| site.target(outcome));
    site.function != route.function.function
        || route.blocks.get(position) == Some(&site.block())
            && target.zip(route.blocks.get(position + 1)).is_none_or(|(told, &taken)| told == taken)
}

fn may_follow(first: &Note, second: &Note) -> bool {
    let level = first.shared(second);
    match (first.sites.get(level), second.sites.get(level)) {
        _ if first.position != second.position => first.position < second.position,
        (Some(&earlier), Some(&later)) if earlier.function == later.function => {
            let outcome = first.outcome.filter(|_| level + 1 == first.sites.len());
            match outcome.and_then(|outcome| earlier.target(outcome)) {
                Some(target) => earlier.reachable_from(vec![target])[later.block().0 as usize],
                None if level == 0 && earlier.block() == later.block() => earlier.index < later.index,
                None => earlier.may_precede(later),
            }
        }
        _ => true,
    }
}
