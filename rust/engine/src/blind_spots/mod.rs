//! Where the analysis loses track of resources, over the whole program.
//!
//! Each function's graph is built once more from the finished summaries, so the result is the same whichever of
//! those came from the cache.

mod allocators;
mod swallowers;

use crate::outcome::{BlindSpot, BlindSpotKind, Place};
use crate::why::Finished;
use crate::why::traced::Traced;
use catapult_ir::EntityId;
use rayon::prelude::*;
use std::collections::BTreeMap;

/// In no particular order.
pub fn find(run: Finished) -> Vec<BlindSpot> {
    let context = &run.setup.context;
    let survey = |&function: &EntityId| {
        context.is_users(function).then_some(())?;
        let mut traced = Traced::new(run, function)?;
        Some((swallowers::survey(&mut traced), (function, allocators::survey(&mut traced))))
    };
    let (swallowed, surveys): (Vec<_>, BTreeMap<_, _>) = run.setup.calls.schedule.par_iter().filter_map(survey).unzip();
    let mut spots = allocators::blame(&surveys);
    for (function, call) in swallowed.into_iter().flatten() {
        spots.entry((function, BlindSpotKind::Swallower)).or_default().push(call);
    }
    let spot = |((function, kind), mut calls): ((EntityId, BlindSpotKind), Vec<Place>)| {
        calls.sort();
        calls.dedup();
        BlindSpot { function: context.program.symbol(function).display.clone(), kind, calls }
    };
    spots.into_iter().map(spot).collect()
}
