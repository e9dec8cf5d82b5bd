//! What one function cannot know of a breach: whether its lock is recursive, or whether anything else releases it.
//! Each function leaves notes, and they are put together once all are analyzed.

use crate::draft::Draft;
use crate::evidence::{Reason, Reasons, Scale};
use catapult_graph::states::Kind;
use catapult_graph::{Context, Frame, Trail};
use rustc_hash::{FxHashMap, FxHashSet};
use serde::{Deserialize, Serialize};
use std::borrow::Cow;

#[derive(Default, Serialize, Deserialize)]
pub struct Notes {
    pub(super) facts: Vec<Fact>,
    pub(super) provisos: Vec<Proviso>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub(super) enum Fact {
    /// A caller releases what the function with this key leaves held.
    HandsOver { protocol: u32, function: u64 },
    /// Some function releases an object of this kind that it has not taken itself, as a public `unlock` does.
    PaidApart { protocol: u32, kind: Kind },
    /// The event happens to an object of this kind, or to one of no known kind.
    Happens { protocol: u32, event: u8, kind: Option<Kind> },
}

/// What the drafts of one rule at one place take for granted.
#[derive(Serialize, Deserialize)]
pub(super) struct Proviso {
    pub rule: u32,
    pub place: Trail,
    pub protocol: u32,
    pub kinds: Vec<Kind>,
    pub assumption: Assumption,
}

#[derive(Serialize, Deserialize)]
pub(super) enum Assumption {
    /// None of these events happens to the object. The flags say what the function itself sees of that.
    NotExempt { events: Vec<u8>, is_plain: Option<bool>, is_exempt: bool },
    /// No other function pays the debt, and none of the `callees` that it comes from is at fault for it.
    NotPaid { is_like_wrapper: bool, is_private: bool, callees: Vec<Frame> },
}

/// The drafts, with the doubts that the notes raise, and without those that they refute.
pub fn settle<'d>(context: &Context, scale: Scale, notes: &[&Notes], drafts: Vec<&'d Draft>) -> Vec<Cow<'d, Draft>> {
    let all = AllNotes { context, facts: notes.iter().flat_map(|notes| &notes.facts).copied().collect() };
    let provisos = || notes.iter().flat_map(|notes| &notes.provisos);
    let mut verdicts: FxHashMap<(u32, &[Frame]), Option<Reasons>> = FxHashMap::default();
    for proviso in provisos() {
        let verdict = verdicts.entry((proviso.rule, &proviso.place)).or_insert(Some(Reasons::NONE));
        *verdict = verdict.zip(all.doubt(proviso)).map(|(known, more)| known.with(more));
    }
    let stands = |rule, frame: &Frame| verdicts.get(&(rule, std::slice::from_ref(frame))) == Some(&Some(Reasons::NONE));
    let is_inherited = |proviso: &&Proviso| match &proviso.assumption {
        Assumption::NotPaid { callees, .. } => callees.iter().any(|frame| stands(proviso.rule, frame)),
        Assumption::NotExempt { .. } => false,
    };
    let inherited: Vec<&Proviso> = provisos().filter(is_inherited).collect();
    verdicts.extend(inherited.into_iter().map(|proviso| ((proviso.rule, &proviso.place[..]), None)));
    let settled = drafts.into_iter().filter_map(|draft| match verdicts.get(&(draft.rule, &draft.place[..])) {
        None | Some(&Some(Reasons::NONE)) => Some(Cow::Borrowed(draft)),
        Some(verdict) => {
            let reasons = draft.reasons.with((*verdict)?);
            let confidence = scale.confidence(reasons).min(draft.confidence);
            (confidence >= scale.floor).then(|| Cow::Owned(Draft { reasons, confidence, ..draft.clone() }))
        }
    });
    settled.collect()
}

struct AllNotes<'c, 'a> {
    context: &'c Context<'a>,
    facts: FxHashSet<Fact>,
}

impl AllNotes<'_, '_> {
    /// `None` if the program shows that there is no defect.
    fn doubt(&self, proviso: &Proviso) -> Option<Reasons> {
        let (protocol, is_whole) = (proviso.protocol, self.context.program.is_whole);
        let happens_to = |event: u8, kind| self.facts.contains(&Fact::Happens { protocol, event, kind });
        let happens = |event: u8| proviso.kinds.iter().any(|&kind| happens_to(event, Some(kind)));
        match &proviso.assumption {
            Assumption::NotExempt { events, is_exempt, .. } if *is_exempt || events.iter().copied().any(happens) => {
                None
            }
            Assumption::NotExempt { events, is_plain, .. } => {
                let all = self.context.protocols.all[protocol as usize].events.len() as u8;
                let is_ever_exempt = |fact: &Fact| {
                    matches!(*fact, Fact::Happens { protocol: its, event, kind }
                        if its == protocol && events.contains(&event) && (kind.is_none() || proviso.kinds.is_empty()))
                };
                let is_plain = is_plain
                    .unwrap_or_else(|| (0..all).any(happens) || is_whole && !self.facts.iter().any(is_ever_exempt));
                Some((!is_plain).then_some(Reason::MaybeExempt).into())
            }
            &Assumption::NotPaid { is_like_wrapper, is_private, .. } => {
                let hands_over =
                    self.facts.contains(&Fact::HandsOver { protocol, function: proviso.place[0].function });
                let is_paid_apart =
                    proviso.kinds.iter().any(|&kind| self.facts.contains(&Fact::PaidApart { protocol, kind }));
                match is_like_wrapper {
                    true => (!hands_over && !is_paid_apart && (is_whole || is_private)).then_some(Reasons::NONE),
                    false if hands_over => Some(Reason::CallerReleases.into()),
                    false => Some(Reasons::NONE),
                }
            }
        }
    }
}
