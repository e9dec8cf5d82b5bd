//! Which definition a name means in each unit.

use super::likeness::Likeness;
use super::{Site, is_defined, sites};
use crate::bounds::behind_aliases;
use crate::{Linkage, SymbolKind, Unit};
use rustc_hash::{FxHashMap, FxHashSet};

/// A linker's name, and whether it is a function's: two programs may use one name for both kinds.
type Name<'a> = (&'a str, bool);

#[derive(Default)]
struct Definitions<'a> {
    strong: Vec<Site>,
    weak: Vec<Site>,
    /// One for each place in the source; the copies that other units hold are left out.
    inline: Vec<Site>,
    /// The definition that stands for all inline ones written at a place.
    by_place: FxHashMap<(&'a str, u32), Site>,
}

pub(super) struct Chooser<'a> {
    units: &'a [Unit],
    links: &'a [Vec<u32>],
    definitions: FxHashMap<Name<'a>, Definitions<'a>>,
    /// The declaration that stands for a name wherever no definition can be chosen.
    declarations: FxHashMap<Name<'a>, Site>,
    /// The units that define `main`.
    mains: FxHashSet<u32>,
    likeness: Likeness<'a>,
}

impl<'a> Chooser<'a> {
    pub(super) fn new(units: &'a [Unit], links: &'a [Vec<u32>]) -> Self {
        let mut definitions: FxHashMap<Name, Definitions> = FxHashMap::default();
        for site in sites(units).filter(|site| site.of(units).linkage != Linkage::Internal) {
            let symbol = site.of(units);
            if !is_defined(symbol) {
                continue;
            }
            let known = definitions.entry(name(units, site)).or_default();
            match symbol.linkage {
                Linkage::Weak => known.weak.push(site),
                Linkage::Inline => {
                    known.by_place.entry(place(units, site)).or_insert_with(|| {
                        known.inline.push(site);
                        site
                    });
                }
                _ => known.strong.push(site),
            }
        }
        let mains = definitions.get(&("main", true)).into_iter().flat_map(|main| &main.strong);
        let mains = mains.map(|site| site.unit).collect();
        Self { units, links, definitions, declarations: FxHashMap::default(), mains, likeness: Likeness::new(units) }
    }

    /// The function or variable, never an alias, that the symbol at `site` stands for.
    pub(super) fn bind(&mut self, site: Site) -> Site {
        let chosen = self.choose(site);
        let target = target(self.units, chosen);
        if target == chosen || target.of(self.units).linkage == Linkage::Weak {
            // An alias keeps to the weak body beside it, even when that body's own name is overridden.
            return target;
        }
        self::target(self.units, self.choose(target))
    }

    fn choose(&mut self, site: Site) -> Site {
        if site.of(self.units).linkage == Linkage::Internal {
            return site;
        }
        let name = name(self.units, site);
        self.definition(site, name).unwrap_or_else(|| *self.declarations.entry(name).or_insert(site))
    }

    /// Always finds one for a site that is itself a definition.
    fn definition(&mut self, site: Site, name: Name<'a>) -> Option<Site> {
        let (units, links, likeness) = (self.units, self.links, &mut self.likeness);
        let known = self.definitions.get(&name)?;
        let own = Some(site.of(units)).filter(|symbol| is_defined(symbol)).map(|symbol| symbol.linkage);
        // A variable is state: builds of one source share it, so that their users see the same writes.
        let shared = |likeness: &mut Likeness, site: Site| match name {
            (_, true) => site,
            _ => known.strong.iter().copied().find(|&other| likeness.are_alike(other, site)).unwrap_or(site),
        };
        if own == Some(Linkage::External) {
            return Some(shared(likeness, site));
        }

        let mut strong = within_reach(links, site, &known.strong);
        // A definition beside a `main` is that program's stand-in for the one that the other programs share.
        let is_stand_in = |rival: &Site| self.mains.contains(&rival.unit);
        if !strong.iter().all(is_stand_in) {
            strong.retain(|rival| !is_stand_in(rival));
        }
        let only_strong = (strong.first().copied())
            .filter(|&first| strong[1..].iter().all(|&other| likeness.are_alike(first, other)))
            .map(|first| shared(likeness, first));
        if own == Some(Linkage::Inline) {
            // An inline function written elsewhere under the same name belongs to another program.
            let here = place(units, site);
            return only_strong.filter(|&strong| place(units, strong) == here).or(Some(known.by_place[&here]));
        }
        if !strong.is_empty() {
            return only_strong.or(own.map(|_| site));
        }
        if let Some(&weak) = within_reach(links, site, &known.weak).first() {
            return Some(weak);
        }
        let inline =
            if known.inline.len() > 1 { within_reach(links, site, &known.inline) } else { known.inline.clone() };
        if let [only] = inline[..] { Some(only) } else { None }
    }
}

/// The candidates linked wherever `from` is; failing those, the ones linked with it somewhere; failing
/// those, the ones not known to be apart from it.
fn within_reach(links: &[Vec<u32>], from: Site, candidates: &[Site]) -> Vec<Site> {
    let ours = &links[from.unit as usize];
    let closeness = |site: &Site| {
        let theirs = &links[site.unit as usize];
        match ours.iter().filter(|link| theirs.binary_search(link).is_ok()).count() {
            0 => (ours.is_empty() || theirs.is_empty()).then_some(0),
            shared if shared < ours.len() => Some(1),
            _ => Some(2),
        }
    };
    let closest = candidates.iter().filter_map(closeness).max();
    candidates.iter().filter(|site| closest.is_some() && closeness(site) == closest).copied().collect()
}

fn target(units: &[Unit], site: Site) -> Site {
    Site { symbol: behind_aliases(&units[site.unit as usize], site.symbol).unwrap_or(site.symbol), ..site }
}

fn name(units: &[Unit], site: Site) -> Name<'_> {
    (&site.of(units).name, matches!(target(units, site).of(units).kind, SymbolKind::Function(_)))
}

fn place(units: &[Unit], site: Site) -> (&str, u32) {
    units[site.unit as usize].place_of(site.of(units)).unwrap_or_default()
}
