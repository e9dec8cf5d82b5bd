//! What callers are told of the states of objects under protocols.

use crate::event::Subject;
use crate::value::Trail;
use catapult_ir::{FieldId, Unit};
use catapult_solver::Term;
use catapult_spec::Transfer;
use rustc_hash::FxHasher;
use serde::{Deserialize, Serialize};
use smallvec::SmallVec;
use std::hash::{Hash, Hasher};

/// The objects in one field of a record, or in one global: what functions that share no pointer can agree on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Kind(u64);

impl Kind {
    pub(crate) fn of(name: impl Hash, offset: i64) -> Kind {
        let mut hasher = FxHasher::default();
        (name, offset).hash(&mut hasher);
        Kind(hasher.finish())
    }

    pub(crate) fn of_field(unit: &Unit, field: FieldId) -> Kind {
        let field = unit.field(field);
        match unit.record(field.record) {
            record if record.name.is_empty() => Kind::of(record.key, field.offset as i64),
            record => Kind::of(&record.name, field.offset as i64),
        }
    }
}

#[derive(Clone, Default, Serialize, Deserialize)]
pub(crate) struct StateEffects {
    pub(crate) cells: Vec<CellEffect>,
    pub(crate) expected: Vec<Term>,
}

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct CellEffect {
    pub protocol: u32,
    pub base: Term,
    pub offset: i64,
    pub index: Option<Term>,
    pub kinds: SmallVec<[Kind; 2]>,
    pub noted: u16,
    pub checks: Vec<CheckEffect>,
    /// Where none of them applies, the state stays as it was.
    pub departures: Vec<DepartureEffect>,
}

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct CheckEffect {
    pub when: Term,
    pub event: u8,
    pub via: Transfer,
    pub trail: Trail,
    pub subject: Subject,
}

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct DepartureEffect {
    pub when: Term,
    pub transfer: Transfer,
    pub was_callers: bool,
    pub trail: Trail,
    pub subject: Subject,
    pub is_suspect: bool,
    pub only_counts: bool,
}
