//! The protocols that the selected rules speak of, indexed by what triggers their events.

mod counts;

use crate::effects::states::Kind;
use crate::program::Context;
use catapult_ir::EntityId;
use catapult_spec::{CallTrigger, Implicit, MOST_STATES, Protocol, Spec, State, Trigger};
use counts::Steps;
use rustc_hash::FxHashMap;
use std::hash::{Hash, Hasher};

/// A protocol and one of its events.
pub(crate) type EventId = (u32, u8);

#[derive(Default)]
pub struct Protocols<'a> {
    pub all: &'a [Protocol],
    /// By protocol.
    watched: Vec<Watched>,
    pub(crate) calls: FxHashMap<&'a str, Vec<(EventId, &'a CallTrigger)>>,
    implicit: Vec<(Implicit, EventId)>,
    pub(crate) steps: Steps,
}

/// What the rules ask of one protocol, as bits for states and events.
#[derive(Clone, Default)]
struct Watched {
    is_used: bool,
    /// By event.
    forbidden: [u16; MOST_STATES],
    owed: u16,
    exempting: u16,
}

impl<'a> Protocols<'a> {
    pub(crate) fn new(context: &Context<'a>, spec: &'a Spec) -> Self {
        let mut watched = vec![Watched::default(); spec.protocols.len()];
        for breach in spec.rules.iter().flat_map(|rule| &rule.breaches) {
            let watched = &mut watched[breach.protocol as usize];
            let states = breach.states.iter().fold(0, |bits, state| bits | 1 << state.0);
            watched.is_used = true;
            watched.owed |= if breach.at_return { states } else { 0 };
            breach.events.iter().for_each(|&event| watched.forbidden[usize::from(event)] |= states);
            breach.unless.iter().for_each(|&event| watched.exempting |= 1 << event);
        }
        let mut protocols = Protocols { all: &spec.protocols, ..Protocols::default() };
        for (number, protocol) in (0..).zip(&spec.protocols).filter(|(number, _)| watched[*number as usize].is_used) {
            for (event, known) in (0..).zip(&protocol.events) {
                known.triggers.iter().for_each(|trigger| protocols.add((number, event), trigger));
            }
        }
        if protocols.implied_by(Implicit::CountedDown).chain(protocols.implied_by(Implicit::CountedUp)).next().is_some()
        {
            protocols.steps = counts::find(context);
        }
        Protocols { watched, ..protocols }
    }

    fn add(&mut self, event: EventId, trigger: &'a Trigger) {
        match trigger {
            Trigger::Implicit(implicit) => self.implicit.push((*implicit, event)),
            Trigger::Call(call) => {
                call.functions.iter().for_each(|name| self.calls.entry(name).or_default().push((event, call)));
            }
        }
    }

    pub(crate) fn implied_by(&self, trigger: Implicit) -> impl Iterator<Item = EventId> {
        self.implicit.iter().filter(move |known| known.0 == trigger).map(|known| known.1)
    }

    pub(crate) fn is_checked(&self, (protocol, event): EventId) -> bool {
        self.watched[protocol as usize].forbidden[usize::from(event)] != 0
    }

    pub(crate) fn forbids(&self, (protocol, event): EventId, state: State) -> bool {
        self.watched[protocol as usize].forbidden[usize::from(event)] >> state.0 & 1 != 0
    }

    /// Whether some rule forbids returning in this state, so that an event is still owed.
    pub fn is_owed(&self, protocol: u32, state: State) -> bool {
        self.watched[protocol as usize].owed >> state.0 & 1 != 0
    }

    /// Whether other functions need to know that the event happens to objects of some kind.
    pub(crate) fn is_noted(&self, (protocol, event): EventId) -> bool {
        self.watched[protocol as usize].exempting >> event & 1 != 0
            || self.all[protocol as usize].events[usize::from(event)].is_new
    }
}

impl Context<'_> {
    /// Covers what the protocols read of a function, besides its instructions.
    pub fn hash_protocol_facts(&self, function: EntityId, hasher: &mut impl Hasher) {
        let Some(known) = self.function(function) else { return };
        let unit = self.program.unit_of(function);
        known.params.iter().for_each(|param| param.declared.record.hash(hasher));
        for (index, inst) in (0..).zip(known.body.iter().flat_map(|body| &body.insts)) {
            inst.field().into_iter().for_each(|field| Kind::of_field(unit, field).hash(hasher));
            self.protocols.steps.get(&(function, index)).into_iter().for_each(|step| (index, step).hash(hasher));
        }
    }
}
