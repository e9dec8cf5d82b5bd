//! Telling callers of the states: which events they must allow, and where each object is left.

use super::Token;
use crate::effects::states::{CellEffect, CheckEffect, DepartureEffect};
use crate::graph::Graph;
use crate::memory::Memory;
use crate::value::{Provenance, Values};
use catapult_ir::Piece;
use catapult_solver::Term;
use catapult_spec::{MOST_STATES, State, Transfer};

// Limits on a summary.
const MOST_CELLS: usize = 12;
const MOST_CHECKS: usize = 3;
const MOST_EXPECTED: usize = 4;
/// How many bytes of a global's initializer are taken to be the object's.
const OBJECT_BYTES: u64 = 40;

/// The paths that leave an object with one transfer.
pub struct Departure {
    pub token: Token,
    pub when: Term,
    /// A test of the result that holds exactly then.
    pub tie: Option<ResultTest>,
    pub is_suspect: bool,
}

#[derive(Clone, Copy, PartialEq)]
pub enum ResultTest {
    Zero,
    NonZero,
    Negative,
    NotNegative,
    /// Of a pointer: one of the last addresses, which stand for error codes.
    Error,
    NoError,
    Is(u64),
    IsNot(u64),
}

const LARGEST_ERROR_CODE: u64 = 4095;

impl ResultTest {
    pub const OF_POINTERS: [ResultTest; 4] = [Self::Zero, Self::NonZero, Self::Error, Self::NoError];
    pub const OF_NUMBERS: [ResultTest; 4] = [Self::Zero, Self::NonZero, Self::Negative, Self::NotNegative];

    pub fn of(self, values: &mut Values, result: Term) -> Term {
        let width = values.terms.width(result);
        let number = match self {
            Self::Is(code) | Self::IsNot(code) => code,
            Self::Error | Self::NoError => !LARGEST_ERROR_CODE,
            _ => 0,
        };
        let number = values.terms.constant(width, number);
        let atom = match self {
            Self::Negative | Self::NotNegative => values.terms.slt(result, number),
            Self::Error | Self::NoError => values.terms.ult(number, result),
            _ => values.equal(result, number),
        };
        if matches!(self, Self::Zero | Self::Negative | Self::Error | Self::Is(_)) {
            atom
        } else {
            values.terms.not(atom)
        }
    }
}

impl Graph<'_> {
    /// Whether callers can name the object of a cell.
    pub fn is_callers_cell(&self, cell: usize) -> bool {
        let cell = &self.states.cells[cell];
        Memory::access_path(&self.values, cell.base).is_some()
            || self.values.provenance(cell.base) != Some(Provenance::Local) && self.exported(cell.base).is_some()
    }

    /// For a global that this program defines, whether the object starts as all zeros.
    pub fn starts_as_zeros(&self, cell: usize) -> Option<bool> {
        let cell = &self.states.cells[cell];
        let Provenance::Global(key) = self.values.provenance(cell.base)? else { return None };
        let initializer = self.context.variable(self.context.program.find(key)?)?.initializer.as_ref()?;
        let range = cell.offset as u64..(cell.offset as u64).saturating_add(OBJECT_BYTES);
        Some(initializer.pieces.iter().all(|(start, piece)| match piece {
            Piece::Bytes(bytes) => (*start..).zip(bytes).all(|(at, &byte)| byte == 0 || !range.contains(&at)),
            Piece::Pointer(_) => true,
        }))
    }

    /// When the function frees the object.
    pub fn when_freed(&self, base: Term) -> Term {
        self.memory.released(base)
    }

    /// Tells callers of one cell. False if the summary has no room for it.
    pub fn export_cell(&mut self, number: usize, departures: &[Departure]) -> bool {
        let checks = self.export_checks(number);
        let cell = &self.states.cells[number];
        let (protocol, offset, noted, kinds) = (cell.protocol, cell.offset, cell.noted, cell.kinds.clone());
        if checks.is_empty() && departures.is_empty() && noted == 0 {
            return true;
        }
        let has_room = self.effects().states.cells.len() < if departures.is_empty() { 1 } else { 2 } * MOST_CELLS;
        let (base, index) = (cell.base, cell.index);
        let Some(base) = self.export(base).filter(|_| has_room) else { return false };
        let Some(index) = index.map_or(Some(None), |index| self.export(index).map(Some)) else { return false };
        let told: Option<Vec<_>> = departures.iter().map(|departure| self.export_departure(departure)).collect();
        let is_exact = told.is_some();
        let departures = told.unwrap_or_else(|| {
            let origin = departures.iter().find_map(|departure| departure.token.origin);
            let token = Token { transfer: Transfer::to(State::UNKNOWN), origin, was_callers: false };
            let lost = Departure { token, when: Term::TRUE, tie: None, is_suspect: false };
            self.export_departure(&lost).into_iter().collect()
        });
        self.exporter.effects.states.cells.push(CellEffect {
            protocol,
            base,
            offset,
            index,
            kinds,
            noted,
            checks,
            departures,
        });
        is_exact
    }

    fn export_departure(&mut self, departure: &Departure) -> Option<DepartureEffect> {
        let effects = &mut self.exporter.effects;
        let when = match departure.tie.zip(effects.result) {
            Some((test, result)) => test.of(&mut effects.values, result),
            None => self.export(departure.when)?,
        };
        let Token { transfer, was_callers, origin } = departure.token;
        let origin = origin.map(|origin| &self.states.moves[origin]);
        Some(DepartureEffect {
            when,
            transfer,
            was_callers,
            trail: origin.map(|origin| origin.trail.clone()).unwrap_or_default(),
            subject: origin.map(|origin| origin.subject).unwrap_or_default(),
            is_suspect: departure.is_suspect || origin.is_some_and(|origin| origin.is_suspect),
            only_counts: origin.is_some_and(|origin| origin.only_counts),
        })
    }

    /// The events that are allowed or not by the state in which the caller has the object.
    fn export_checks(&mut self, cell: usize) -> Vec<CheckEffect> {
        let (protocols, protocol) = (&self.context.protocols, self.states.cells[cell].protocol);
        let mut told: Vec<CheckEffect> = Vec::new();
        for number in 0..self.states.checks.len() {
            let check = &self.states.checks[number];
            if check.cell != cell || check.at.is_widened || check.is_access || told.len() == MOST_CHECKS {
                continue;
            }
            let (event, guard, when, before, via) = (check.event, check.at.guard, check.when, check.before, check.via);
            let states = (0..MOST_STATES as u8).map(State).skip(2);
            let forbidden = |via: Transfer| {
                states.clone().filter(move |&state| protocols.forbids((protocol, event), via.of(state)))
            };
            // Only the first event on a path tells: what goes wrong later has gone wrong there.
            let is_first = |token: Token| token.transfer == Transfer::identity();
            let is_known = |known: &CheckEffect| known.when == Term::TRUE && known.event == event;
            if forbidden(via).next().is_none() || told.iter().any(is_known) {
                continue;
            }
            let (is_first, reached) = (self.when_token(before, &is_first), self.under(guard, when));
            let when = self.values.terms.and(is_first, reached);
            if let Some(when) = self.export(when).filter(|&when| when != Term::FALSE) {
                let check = &self.states.checks[number];
                told.push(CheckEffect { when, event, via, trail: check.trail.clone(), subject: check.subject });
            }
        }
        told
    }

    /// That the calls which are expected to succeed do, and that a parameter which holds an object is not null.
    pub fn expectations(&mut self) -> Vec<Term> {
        let mut expected = self.states.expected.clone();
        for cell in &self.states.cells {
            if matches!(self.values.provenance(cell.base), Some(Provenance::Param(_))) {
                let is_null = self.values.is_null(cell.base);
                expected.push(self.values.terms.not(is_null));
            }
        }
        expected
    }

    /// Tells callers what is expected of the results that they can see.
    pub fn export_expectations(&mut self) {
        let is_seen = |graph: &Self, condition: Term| {
            let mut pending = vec![condition];
            while let Some(term) = pending.pop() {
                if graph.values.variable(term).is_some() && graph.exported(term).is_some() {
                    return true;
                }
                pending.extend(graph.values.terms.node(term).operands());
            }
            false
        };
        let small = self.states.expected.iter().copied().filter(|&condition| self.values.terms.size(condition) < 16);
        let seen: Vec<Term> = small.filter(|&condition| is_seen(self, condition)).take(MOST_EXPECTED).collect();
        self.exporter.effects.states.expected = seen.into_iter().filter_map(|each| self.export(each)).collect();
    }
}
