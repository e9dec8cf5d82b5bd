//! Units linked into one program.

use crate::{Symbol, SymbolId, Unit};

/// A function or variable of the linked program; an index into [`Program::entities`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct EntityId(pub u32);

#[derive(Clone, Debug)]
pub struct Entity {
    /// The unit of the chosen definition, or of a declaration if there is none. Never an alias.
    pub unit: u32,
    pub symbol: SymbolId,
    /// Unique in the program, and the same after edits and in any order of the units.
    pub key: u64,
    /// For a variable: some code, seen or not, may change it from its initializer.
    pub may_be_written: bool,
}

#[derive(Debug, Default)]
pub struct Program {
    pub units: Vec<Unit>,
    /// Sorted by key.
    pub entities: Vec<Entity>,
    /// Whether these units are taken to be all the code there is, apart from libraries.
    pub is_whole: bool,
    /// For each unit, the entity that each of its symbols names.
    pub(crate) bindings: Vec<Vec<EntityId>>,
}

impl Program {
    pub fn resolve(&self, unit: u32, symbol: SymbolId) -> EntityId {
        self.bindings[unit as usize][symbol.0 as usize]
    }

    pub fn entity(&self, id: EntityId) -> &Entity {
        &self.entities[id.0 as usize]
    }

    pub fn unit_of(&self, id: EntityId) -> &Unit {
        &self.units[self.entity(id).unit as usize]
    }

    pub fn symbol(&self, id: EntityId) -> &Symbol {
        &self.unit_of(id).symbols[self.entity(id).symbol.0 as usize]
    }

    pub fn find(&self, key: u64) -> Option<EntityId> {
        let index = self.entities.binary_search_by_key(&key, |entity| entity.key).ok()?;
        Some(EntityId(index as u32))
    }
}
