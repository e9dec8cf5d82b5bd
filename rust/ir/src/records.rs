//! Structs, unions and classes, and their fields.

use crate::{SymbolId, SymbolKind, Unit};
use serde::{Deserialize, Serialize};

/// An index into [`Unit::records`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
pub struct RecordId(pub u32);

/// An index into [`Unit::fields`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
pub struct FieldId(pub u32);

/// The same for one field in every unit.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
pub struct FieldKey {
    /// A [`Record::key`].
    pub record: u64,
    pub offset: u64,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Record {
    /// A hash of its name, template arguments and layout: the same in every unit.
    pub key: u64,
    /// The qualified tag, or else the `typedef` that names it, or else empty.
    pub name: String,
    pub bytes: u64,
    pub is_union: bool,
    pub home: Home,
}

/// Where a record is defined, which tells who can reach its fields.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub enum Home {
    /// Any of the program's units.
    #[default]
    Header,
    /// A library too.
    SystemHeader,
    /// Only the unit whose main file this is.
    Source,
}

/// A member or a base class. Bit-fields and the members of a union are left out.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Field {
    pub record: RecordId,
    /// Empty for a base class or an anonymous member.
    pub name: String,
    pub offset: u64,
    /// 0 for a flexible array.
    pub bytes: u64,
    /// 0 unless it is an array.
    pub element_bytes: u64,
    /// The last of its record. An array there may be longer than it is declared.
    pub is_last: bool,
    /// Of the field, or of its elements.
    pub kind: FieldKind,
    /// The [`Record::name`] of what it points to, or empty.
    pub pointee: String,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum FieldKind {
    Integer,
    /// A pointer or reference to data.
    Pointer,
    Function,
    Record(RecordId),
    Other,
}

impl Unit {
    pub fn record(&self, id: RecordId) -> &Record {
        &self.records[id.0 as usize]
    }

    pub fn field(&self, id: FieldId) -> &Field {
        &self.fields[id.0 as usize]
    }

    pub fn field_key(&self, id: FieldId) -> FieldKey {
        let field = self.field(id);
        FieldKey { record: self.record(field.record).key, offset: field.offset }
    }

    /// The innermost field at `offset` in a variable that is a record or an array of them.
    pub fn field_of_variable(&self, symbol: SymbolId, offset: i64) -> Option<FieldId> {
        let SymbolKind::Variable(variable) = &self.symbols[symbol.0 as usize].kind else { return None };
        self.innermost_field(variable.record?, u64::try_from(offset).ok()?)
    }

    /// The innermost field at `offset` in an array of this record.
    pub fn innermost_field(&self, mut record: RecordId, mut offset: u64) -> Option<FieldId> {
        /// Damaged facts may put a record inside itself.
        const DEEPEST: usize = 64;
        for _ in 0..DEEPEST {
            offset = offset.checked_rem(self.record(record).bytes)?;
            let after = self.fields.partition_point(|field| (field.record, field.offset) <= (record, offset));
            let id = FieldId(after.checked_sub(1)? as u32);
            let field = Some(self.field(id)).filter(|field| field.record == record)?;
            offset = offset.checked_sub(field.offset).filter(|&inside| inside < field.bytes)?;
            match field.kind {
                FieldKind::Record(inner) if !self.record(inner).is_union => record = inner,
                _ => return Some(id),
            }
        }
        None
    }
}
