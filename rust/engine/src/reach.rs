//! Which properties' sinks can be reached from a vertex, and when.

use crate::properties::Digest;
use std::cmp::Ordering;

#[derive(Clone, Copy)]
pub struct Reachable {
    /// The properties with a sink at the vertex or after it.
    pub sinks: Digest,
    /// Those for which that sink is the first of a pair.
    pub opening: Digest,
    /// Those for which an event makes the vertex a source.
    pub sources: Digest,
    /// The moments of the earliest sink that may open a pair, and of the latest that may close one.
    pub first_opening: u32,
    pub last_closing: u32,
    /// The events at that last moment that are calls, or that may open a pair themselves.
    pub closers: Closers,
}

/// No event, one by its index, or several.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Closers(pub u32);

impl Closers {
    pub const NONE: Closers = Closers(u32::MAX);
    const SEVERAL: Closers = Closers(u32::MAX - 1);

    fn with(self, other: Closers) -> Closers {
        match (self, other) {
            (Closers::NONE, one) | (one, Closers::NONE) => one,
            _ if self == other => self,
            _ => Closers::SEVERAL,
        }
    }
}

impl Default for Reachable {
    fn default() -> Self {
        let (sinks, opening, sources) = Default::default();
        Reachable { sinks, opening, sources, first_opening: u32::MAX, last_closing: 0, closers: Closers::NONE }
    }
}

impl Reachable {
    pub fn add_sinks(&mut self, other: &Reachable) {
        self.sinks = self.sinks | other.sinks;
        self.opening = self.opening | other.opening;
        self.first_opening = self.first_opening.min(other.first_opening);
        match other.last_closing.cmp(&self.last_closing) {
            Ordering::Greater => (self.last_closing, self.closers) = (other.last_closing, other.closers),
            Ordering::Equal => self.closers = self.closers.with(other.closers),
            Ordering::Less => {}
        }
    }

    /// Whether one event may open a pair and another close it.
    pub fn may_pair(&self) -> bool {
        (self.last_closing, self.closers == Closers::SEVERAL) > (self.first_opening, false)
    }
}
