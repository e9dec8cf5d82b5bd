//! Protocols: state machines over an object, and the breaches of them that rules forbid.

use crate::declarations::Declarations;
use crate::syntax::{BreachText, Placed, ProtocolText};
use crate::{Condition, Error};
use serde::{Deserialize, Serialize};
use std::fmt;

/// The most states, and the most events, of one protocol.
pub const MOST_STATES: usize = 16;

/// An index into [`Protocol::states`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct State(pub u8);

impl State {
    /// That of an object to which the function has done nothing yet.
    pub const START: State = State(0);
    /// That of an object which is no longer followed. Only an event that makes it anew leads out of it.
    pub const UNKNOWN: State = State(1);
}

/// The state that follows each state. Those of several events compose into one, so it also sums up a function.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Transfer([State; MOST_STATES]);

impl Transfer {
    pub fn identity() -> Transfer {
        Transfer(std::array::from_fn(|state| State(state as u8)))
    }

    pub fn to(state: State) -> Transfer {
        Transfer([state; MOST_STATES])
    }

    pub fn of(self, state: State) -> State {
        self.0[usize::from(state.0)]
    }

    pub fn then(self, next: Transfer) -> Transfer {
        Transfer(self.0.map(|state| next.of(state)))
    }
}

#[derive(Clone, Debug, PartialEq, Hash)]
pub struct Protocol {
    pub name: String,
    pub states: Vec<String>,
    pub events: Vec<ProtocolEvent>,
}

#[derive(Clone, Debug, PartialEq, Hash)]
pub struct ProtocolEvent {
    pub name: String,
    pub transfer: Transfer,
    /// Written `new -> STATE`: it sets the object up, whatever it was before.
    pub is_new: bool,
    pub triggers: Vec<Trigger>,
}

/// What makes an event happen to an object.
#[derive(Clone, Debug, PartialEq, Hash)]
pub enum Trigger {
    Call(CallTrigger),
    Implicit(Implicit),
}

#[derive(Clone, Debug, PartialEq, Hash)]
pub struct CallTrigger {
    pub functions: Vec<String>,
    pub object: EventObject,
    /// `when`: the event happens only then.
    pub when: Condition,
    /// `expects`: the paths on which the call fails this are not looked at.
    pub expects: Condition,
}

/// What a call's event happens to.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum EventObject {
    Argument(u32),
    Result,
    /// Written `f()`: the protocol's one object that no pointer names.
    Thread,
}

/// The triggers that name no function.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Implicit {
    /// A load or store through a pointer to the object.
    Accessed,
    /// One is added to, or taken from, a field that the program uses as a count of references.
    CountedUp,
    CountedDown,
    /// A call to a function with one of Clang's thread-safety attributes.
    Acquires,
    AcquiresShared,
    TriesToAcquire,
    Releases,
}

/// `(PROTOCOL: EVENTS while STATES unless EXCUSES)`.
#[derive(Clone, Debug, PartialEq, Hash)]
pub struct Breach {
    /// An index into [`Spec::protocols`](crate::Spec::protocols).
    pub protocol: u32,
    /// Indices into [`Protocol::events`].
    pub events: Vec<u8>,
    /// The event `return`: the function leaves the object in one of the states.
    pub at_return: bool,
    pub states: Vec<State>,
    /// An object to which the program ever does one of these events is exempt.
    pub unless: Vec<u8>,
    /// `unless kept`: so is one that the function returns, stores or hands on.
    pub unless_kept: bool,
    written: String,
}

impl fmt::Display for Breach {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str(&self.written)
    }
}

/// Adds a declaration to the protocols so far.
pub(crate) fn declare(declarations: &mut Declarations, text: ProtocolText) -> Result<(), Error> {
    let known = declarations.protocols.iter().position(|protocol| protocol.name == text.name.value);
    let mut protocol = match known {
        Some(index) if text.extends => declarations.protocols[index].clone(),
        Some(_) => {
            let error = declarations.error(text.name.span, format!("`{}` is defined twice", text.name.value));
            return Err(error.with_help("to add to it, write `+=`"));
        }
        None if text.extends => {
            let names = declarations.protocols.iter().map(|protocol| &protocol.name);
            return Err(declarations.unknown("protocol", &text.name, names));
        }
        None => Protocol { name: text.name.value, states: vec!["start".into(), "unknown".into()], events: Vec::new() },
    };
    for event in text.events {
        let index = protocol.events.iter().position(|known| known.name == event.name.value).unwrap_or_else(|| {
            let (name, transfer) = (event.name.value, Transfer::identity());
            protocol.events.push(ProtocolEvent { name, transfer, is_new: false, triggers: Vec::new() });
            protocol.events.len() - 1
        });
        // The first transition that fits a state counts, so it is applied last.
        let fits = event.transitions.iter().rev().try_for_each(|(from, to)| protocol.add_transition(index, from, to));
        if fits.is_none() || index >= MOST_STATES {
            let message = format!("a protocol has at most {MOST_STATES} events, and as many states");
            return Err(declarations.error(event.name.span, message));
        }
        protocol.events[index].triggers.extend(event.triggers);
    }
    match known {
        Some(index) => declarations.protocols[index] = protocol,
        None => declarations.protocols.push(protocol),
    }
    Ok(())
}

impl Protocol {
    fn state(&mut self, name: &str) -> Option<State> {
        let index = self.states.iter().position(|known| known == name).unwrap_or_else(|| {
            self.states.push(name.to_owned());
            self.states.len() - 1
        });
        (index < MOST_STATES).then_some(State(index as u8))
    }

    fn add_transition(&mut self, event: usize, from: &str, to: &str) -> Option<()> {
        let to = self.state(to)?;
        if matches!(from, "new" | "any") {
            let event = &mut self.events[event];
            (event.transfer, event.is_new) = (Transfer::to(to), from == "new");
            event.transfer.0[usize::from(State::UNKNOWN.0)] = if event.is_new { to } else { State::UNKNOWN };
        } else {
            let from = self.state(from)?;
            self.events[event].transfer.0[usize::from(from.0)] = to;
        }
        Some(())
    }
}

/// Looks up the names in a breach.
pub(crate) fn resolve(declarations: &Declarations, text: &BreachText) -> Result<Breach, Error> {
    let protocols = declarations.protocols.iter().map(|protocol| &protocol.name);
    let index = (protocols.clone().position(|name| *name == text.protocol.value))
        .ok_or_else(|| declarations.unknown("protocol", &text.protocol, protocols))?;
    let protocol = &declarations.protocols[index];
    let events: Vec<&String> = protocol.events.iter().map(|event| &event.name).collect();
    let states: Vec<&String> = protocol.states.iter().collect();
    let find = |what: &str, names: &[Placed<String>], known: &[&String], own_word: &str| {
        let find_one = |name: &Placed<String>| {
            let position = known.iter().position(|known| **known == name.value);
            position.map(|index| index as u8).ok_or_else(|| declarations.unknown(what, name, known.iter().copied()))
        };
        names.iter().filter(|name| name.value != own_word).map(find_one).collect::<Result<Vec<u8>, Error>>()
    };
    if let Some(name) = text.states.iter().find(|name| matches!(name.value.as_str(), "start" | "unknown")) {
        let message = format!("nothing is known of an object in the state `{}`", name.value);
        return Err(declarations.error(name.span, message).with_help("name a state that an event leads to"));
    }
    let [events_text, states_text, unless_text] = [&text.events, &text.states, &text.unless]
        .map(|names| names.iter().map(|name| name.value.as_str()).collect::<Vec<_>>().join(", "));
    let unless_text = if text.unless.is_empty() { unless_text } else { format!(" unless {unless_text}") };
    Ok(Breach {
        protocol: index as u32,
        events: find("event", &text.events, &events, "return")?,
        at_return: text.events.iter().any(|name| name.value == "return"),
        states: find("state", &text.states, &states, "")?.into_iter().map(State).collect(),
        unless: find("event", &text.unless, &events, "kept")?,
        unless_kept: text.unless.iter().any(|name| name.value == "kept"),
        written: format!("({}: {events_text} while {states_text}{unless_text})", protocol.name),
    })
}
