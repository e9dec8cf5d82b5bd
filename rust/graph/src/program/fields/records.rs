//! The program's records, merged over its units, and which of them code that is not seen can reach.

use catapult_ir::{Field, FieldKey, FieldKind, Home, Program, Record, SymbolKind};
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::BTreeMap;

pub(super) struct Member<'a> {
    pub field: &'a Field,
    /// The key of the record that it is.
    pub inner: Option<u64>,
}

pub(super) struct Layout<'a> {
    pub record: &'a Record,
    /// By offset. Only those that some unit names.
    pub members: BTreeMap<u64, Member<'a>>,
}

#[derive(Default)]
pub(super) struct Records<'a> {
    pub layouts: FxHashMap<u64, Layout<'a>>,
    by_name: FxHashMap<&'a str, Vec<u64>>,
    /// The names of the records that the user's functions and variables without a definition deal in.
    wanted_by_missing: FxHashSet<&'a str>,
    pub has_other_units: bool,
    is_whole: bool,
}

impl<'a> Records<'a> {
    pub fn new(program: &'a Program) -> Self {
        let is_whole = program.is_whole && program.units.iter().all(|unit| unit.names_fields);
        let mut records = Records { is_whole, has_other_units: program.units.len() > 1, ..Records::default() };
        for unit in &program.units {
            for record in &unit.records {
                records.layouts.entry(record.key).or_insert_with(|| {
                    records.by_name.entry(&record.name).or_default().push(record.key);
                    Layout { record, members: BTreeMap::new() }
                });
            }
            for field in &unit.fields {
                let inner = if let FieldKind::Record(inner) = field.kind { Some(unit.record(inner).key) } else { None };
                if let Some(layout) = records.layouts.get_mut(&unit.record(field.record).key) {
                    layout.members.insert(field.offset, Member { field, inner });
                }
            }
        }
        for (number, unit) in (0..).zip(&program.units) {
            for (symbol, declared) in (0..).map(catapult_ir::SymbolId).zip(&unit.symbols) {
                let id = program.resolve(number, symbol);
                let is_seen = program.unit_of(id).names_fields;
                match (&declared.kind, &program.symbol(id).kind) {
                    (SymbolKind::Function(declared), SymbolKind::Function(chosen))
                        if !declared.is_system && (chosen.body.is_none() || !is_seen) =>
                    {
                        let types = declared.params.iter().map(|param| &param.declared).chain([&declared.result]);
                        records.wanted_by_missing.extend(types.map(|ty| ty.record.as_str()));
                    }
                    (SymbolKind::Variable(declared), SymbolKind::Variable(chosen))
                        if chosen.initializer.is_none() || !is_seen =>
                    {
                        records.wanted_by_missing.extend(declared.record.map(|id| unit.record(id).name.as_str()));
                    }
                    _ => {}
                }
            }
        }
        records.wanted_by_missing.remove("");
        records.by_name.remove("");
        records
    }

    pub fn wanted_by_missing(&self) -> impl Iterator<Item = &'a str> {
        self.wanted_by_missing.iter().copied()
    }

    /// Whether all the code that deals in the records of this name is at hand, as far as can be told.
    /// A missing unit is known by what the others call in it.
    fn has_all_users(&self, name: &str) -> bool {
        (self.is_whole || self.has_other_units) && !self.wanted_by_missing.contains(name)
    }

    /// Whether every access to its fields is seen.
    pub fn is_closed(&self, record: u64) -> bool {
        self.layouts.get(&record).is_some_and(|layout| match layout.record.home {
            Home::Source => true,
            Home::Header => self.has_all_users(&layout.record.name),
            Home::SystemHeader => false,
        })
    }

    pub fn member(&self, key: FieldKey) -> Option<&Member<'a>> {
        self.layouts.get(&key.record)?.members.get(&key.offset)
    }

    pub fn named(&self, name: &str) -> &[u64] {
        self.by_name.get(name).map_or(&[], Vec::as_slice)
    }

    /// The fields of a record that are no records themselves, and those of the records inside it.
    pub fn leaves(&self, record: u64) -> Vec<FieldKey> {
        let (mut leaves, mut pending, mut seen) = (Vec::new(), vec![record], FxHashSet::default());
        while let Some(record) = pending.pop() {
            let layout = self.layouts.get(&record).filter(|_| seen.insert(record));
            for (&offset, member) in layout.into_iter().flat_map(|layout| &layout.members) {
                match member.inner {
                    Some(inner) => pending.push(inner),
                    None => leaves.push(FieldKey { record, offset }),
                }
            }
        }
        leaves
    }
}
