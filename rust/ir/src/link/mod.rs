//! The linker: makes one [`Program`] of units, by the rules of the system's linker.

mod choice;
mod likeness;

use crate::{Entity, EntityId, Linkage, Program, Symbol, SymbolId, SymbolKind, Unit};
use choice::Chooser;
use rustc_hash::{FxHashMap, FxHashSet};
use serde::Serialize;
use xxhash_rust::xxh3::xxh3_64;

/// A symbol of one unit.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
struct Site {
    unit: u32,
    symbol: SymbolId,
}

impl Site {
    fn of(self, units: &[Unit]) -> &Symbol {
        &units[self.unit as usize].symbols[self.symbol.0 as usize]
    }
}

fn sites(units: &[Unit]) -> impl Iterator<Item = Site> {
    (0..).zip(units).flat_map(|(unit, facts)| {
        (0..facts.symbols.len() as u32).map(move |symbol| Site { unit, symbol: SymbolId(symbol) })
    })
}

fn is_defined(symbol: &Symbol) -> bool {
    match &symbol.kind {
        SymbolKind::Function(function) => function.body.is_some(),
        SymbolKind::Variable(variable) => variable.initializer.is_some(),
        SymbolKind::Alias(_) => true,
    }
}

/// The same on every machine and in every release, unlike `std::hash`.
fn stable_hash(value: &impl Serialize) -> u64 {
    xxh3_64(&postcard::to_stdvec(value).expect("facts hold nothing that postcard cannot encode"))
}

impl Program {
    /// Links units of which it is not known what programs they form. Their order does not matter.
    pub fn link(units: Vec<Unit>, is_whole: bool) -> Self {
        Self::link_members(units.into_iter().map(|unit| (unit, Vec::new())).collect(), is_whole)
    }

    /// Links units, each with the numbers of the executables and libraries it is known to be part of.
    /// A unit does not bind to a definition that is only ever linked elsewhere.
    pub fn link_members(members: Vec<(Unit, Vec<u32>)>, is_whole: bool) -> Self {
        let (units, links) = in_canonical_order(members);
        let mut chooser = Chooser::new(&units, &links);
        let mut bindings = vec![Vec::new(); units.len()];
        let mut numbers = FxHashMap::default();
        let mut chosen = Vec::new();
        for site in sites(&units) {
            let target = chooser.bind(site);
            let number = *numbers.entry(target).or_insert_with(|| {
                chosen.push(target);
                chosen.len() as u32 - 1
            });
            bindings[site.unit as usize].push(EntityId(number));
        }

        let written = Written::find(&units);
        let mut entities: Vec<_> = (chosen.iter().zip(keys(&units, &chosen)).enumerate())
            .map(|(number, (&site, key))| {
                let may_be_written = written.includes(&units, site, is_whole);
                (number, Entity { unit: site.unit, symbol: site.symbol, key, may_be_written })
            })
            .collect();
        entities.sort_unstable_by_key(|(_, entity)| entity.key);
        let mut renumbered = vec![EntityId(0); entities.len()];
        for (id, (number, _)) in (0..).zip(&entities) {
            renumbered[*number] = EntityId(id);
        }
        bindings.iter_mut().flatten().for_each(|id| *id = renumbered[id.0 as usize]);
        Self { units, entities: entities.into_iter().map(|(_, entity)| entity).collect(), is_whole, bindings }
    }
}

/// Sorts the units by source and then by content, and keeps one of each that are identical.
fn in_canonical_order(mut members: Vec<(Unit, Vec<u32>)>) -> (Vec<Unit>, Vec<Vec<u32>>) {
    members.sort_by(|(left, _), (right, _)| left.source.cmp(&right.source));
    for builds in members.chunk_by_mut(|(left, _), (right, _)| left.source == right.source) {
        if builds.iter().any(|(unit, _)| !std::ptr::eq(unit, &builds[0].0) && *unit != builds[0].0) {
            builds.sort_by_cached_key(|(unit, _)| stable_hash(unit));
        }
    }
    members.dedup_by(|(unit, links), (kept, kept_links)| {
        let is_same = unit == kept;
        if is_same {
            kept_links.append(links);
        }
        is_same
    });
    for (_, links) in &mut members {
        links.sort_unstable();
        links.dedup();
    }
    members.into_iter().unzip()
}

/// A key holds the name, and the source only where the name does not tell entities apart.
fn keys(units: &[Unit], chosen: &[Site]) -> Vec<u64> {
    let mut namesakes: FxHashMap<&str, u32> = FxHashMap::default();
    for symbol in chosen.iter().map(|site| site.of(units)).filter(|symbol| symbol.linkage != Linkage::Internal) {
        *namesakes.entry(&symbol.name).or_default() += 1;
    }
    let mut repeats: FxHashMap<u64, u64> = FxHashMap::default();
    let mut taken = FxHashSet::default();
    let key_of = |site: &Site| {
        let (symbol, source) = (site.of(units), &units[site.unit as usize].source);
        let base = match (symbol.linkage, likeness::literal_bytes(symbol)) {
            // The compiler numbers literals in order, so an edit renames those after it.
            (Linkage::Internal, Some(literal)) => stable_hash(&(0u8, source, literal)),
            (Linkage::Internal, None) => stable_hash(&(1u8, source, &symbol.name)),
            _ if namesakes[symbol.name.as_str()] > 1 && is_defined(symbol) => stable_hash(&(2u8, source, &symbol.name)),
            _ => xxh3_64(symbol.name.as_bytes()),
        };
        let mut key = base;
        while !taken.insert(key) {
            let repeat = repeats.entry(base).or_default();
            *repeat += 1;
            key = stable_hash(&(base, *repeat));
        }
        key
    };
    chosen.iter().map(key_of).collect()
}

/// The variables that code in the units may change.
struct Written<'a> {
    /// Going by name, a write also counts when the linker cannot tell which definition it reaches.
    names: FxHashSet<&'a str>,
}

impl<'a> Written<'a> {
    fn find(units: &'a [Unit]) -> Self {
        let is_written = |symbol: &&Symbol| {
            matches!(&symbol.kind, SymbolKind::Variable(variable) if variable.may_be_written)
                && symbol.linkage != Linkage::Internal
        };
        let symbols = units.iter().flat_map(|unit| &unit.symbols);
        Self { names: symbols.filter(is_written).map(|symbol| symbol.name.as_str()).collect() }
    }

    fn includes(&self, units: &[Unit], site: Site, is_whole: bool) -> bool {
        let symbol = site.of(units);
        match &symbol.kind {
            SymbolKind::Variable(variable) if !variable.is_constant => {
                let by_others = || !is_whole || !is_defined(symbol) || self.names.contains(symbol.name.as_str());
                variable.may_be_written || (symbol.linkage != Linkage::Internal && by_others())
            }
            _ => false,
        }
    }
}
