//! Names for places, which stay the same when their pointers are read anew.

use super::Memory;
use crate::effects::{AccessPath, Root};
use crate::value::{Provenance, Values};
use catapult_solver::Term;

impl Memory<'_> {
    /// Names a value so that it keeps its name when it is read again after an unknown call.
    pub fn path_of(&mut self, value: Term) -> u32 {
        *self.path_of.entry(value).or_insert_with(|| {
            self.latest.push(None);
            self.latest.len() as u32 - 1
        })
    }

    /// The name of what lies at `step` from the value named `path`. Path 0 is no value's.
    pub fn extend_path(&mut self, path: u32, step: i64) -> u32 {
        *self.paths.entry((path, step)).or_insert_with(|| {
            self.latest.push(None);
            self.latest.len() as u32 - 1
        })
    }

    /// What `path` named last.
    pub fn latest(&mut self, path: u32) -> &mut Option<Term> {
        &mut self.latest[path as usize]
    }

    /// A new variable that is presumed to equal what `path` named last.
    pub fn renew(&mut self, values: &mut Values, path: u32, width: u32, provenance: Provenance, flags: u8) -> Term {
        let prior = self.latest[path as usize];
        let value = values.presumed(width, provenance, flags, prior);
        self.path_of.insert(value, path);
        if prior.is_none() && !self.is_sealed {
            self.latest[path as usize] = Some(value);
        }
        value
    }

    /// `value`, and the variables that were read from the same place at other times.
    pub fn readings_of(&self, values: &Values, value: Term) -> Vec<Term> {
        let path = self.path_of.get(&value);
        let others = values.variables().iter().map(|variable| variable.term);
        others.filter(|&other| other == value || path.is_some() && self.path_of.get(&other) == path).collect()
    }

    /// How a caller would find `value`, if it is an input.
    pub fn access_path(values: &Values, value: Term) -> Option<AccessPath> {
        let root = match values.provenance(value)? {
            Provenance::Param(index) => Root::Param(index),
            Provenance::Global(key) => Root::Global(key),
            Provenance::Input { base, offset } => {
                let mut path = Self::access_path(values, base)?;
                path.offsets.push(offset);
                return Some(path);
            }
            _ => return None,
        };
        Some(AccessPath { root, offsets: Default::default() })
    }
}
