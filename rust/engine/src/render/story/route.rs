//! The blocks that one run of a function goes through.

use super::timeline::Note;
use crate::outcome::StepKind;
use crate::render::site::Site;
use catapult_ir::{BlockId, Op};

/// How many calls deep the `throw` behind a call is looked for.
const DEEPEST_THROW: usize = 3;

#[derive(Clone, Copy)]
pub struct Route<'a, 'd> {
    /// Any instruction of the function.
    pub function: Site<'a>,
    pub blocks: &'d [BlockId],
}

impl<'a> Route<'a, '_> {
    /// The instructions that run after the call or instruction of `first` and before that of `last`, with their positions.
    pub fn between(self, first: Option<&Note>, last: &Note) -> Vec<(u32, Site<'a>)> {
        let time = |note: &Note| (note.position, note.sites[0].index);
        let all = (0..).zip(self.blocks).flat_map(|(position, block)| {
            let block = self.function.body.blocks[block.0 as usize];
            (block.start..block.end).map(move |index| (position, index))
        });
        all.filter(|&now| first.is_none_or(|first| time(first) < now) && now < time(last))
            .map(|(position, index)| (position, self.function.at(index)))
            .collect()
    }

    /// Each terminator on the route, and the block that it goes to.
    pub fn edges(self) -> impl DoubleEndedIterator<Item = (u32, Site<'a>, BlockId)> {
        let pairs = self.blocks.windows(2).enumerate();
        pairs.map(move |(position, pair)| (position as u32, self.function.terminator(pair[0]), pair[1]))
    }

    /// The test after which none of these instructions can run any more, though one could before.
    pub fn turning_from(self, insts: &[u32]) -> Option<Note<'a>> {
        let leads = self.function.leading_to(insts.iter().map(|&inst| self.function.at(inst).block()).collect());
        let (position, test, next) = self.edges().rfind(|&(_, test, next)| {
            !leads[next.0 as usize] && test.successors().iter().any(|other| leads[other.0 as usize])
        })?;
        Note::branch(position, &[], (test, test.outcome_for(next)?))
    }

    /// The calls on the route that end in an exception.
    pub fn throws(self) -> Vec<Note<'a>> {
        let throwing = self.edges().filter_map(|(position, end, next)| {
            let start = end.body.blocks[end.block().0 as usize].start;
            let call = (start..end.index).rev().map(|index| end.at(index)).find(|site| site.call().is_some())?;
            matches!(*end.op(), Op::AfterCall { unwind, .. } if unwind == next).then(|| throw(position, call))
        });
        throwing.collect()
    }
}

/// That this call ends in an exception: at the `throw` itself, if only one can be meant.
pub fn throw(position: u32, call: Site) -> Note {
    let (sites, message) = match &throw_statements(call, DEEPEST_THROW)[..] {
        [only] => (only.clone(), "an exception is thrown here".into()),
        _ => {
            let callee = call.callee_name().map_or("this call".into(), |name| name.to_string());
            (vec![call], format!("{callee} throws an exception"))
        }
    };
    Note::new(position, &sites, StepKind::Event, message)
}

/// The ways from a call to a `throw` in the user's code. Two are enough to know that there are several.
fn throw_statements(call: Site, depth: usize) -> Vec<Vec<Site>> {
    let Some(callee) = call.direct_callee() else { return Vec::new() };
    if matches!(call.context.program.symbol(callee).name.as_str(), "__cxa_throw" | "__cxa_rethrow") {
        return vec![vec![call]];
    }
    let entry = Site::entry(call.context, callee).filter(|entry| depth > 0 && entry.is_users());
    let inner = entry.into_iter().flat_map(Site::all).flat_map(|site| throw_statements(site, depth - 1));
    inner.take(2).map(|sites| [&[call], &sites[..]].concat()).collect()
}
