//! Memory as objects with byte offsets. Each object has a history of versions, and a load walks
//! back through it to a guarded choice among stores.

pub(crate) mod ghost;
mod names;
mod read;
mod sharing;
mod state;

use crate::effects::AccessPath;
use crate::program::Context;
use crate::value::{Provenance, Values, flag};
use catapult_ir::EntityId;
use catapult_solver::Term;
use catapult_spec::Contents;
use rustc_hash::{FxHashMap, FxHashSet};
use state::VersionMap;

pub(crate) use read::repeated;

/// The ends of an object whose size is not known. The upper one lies past its ghost cells.
pub(crate) const LOWEST: i64 = -(1 << 58);
pub(crate) const HIGHEST: i64 = 1 << 61;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct ObjectId(pub u32);

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Class {
    Local,
    Heap(Contents),
    Global(EntityId),
    /// A global that always has its initializer.
    Constant(EntityId),
    /// The caller's, this many pointers away from a parameter or global.
    Incoming(u32),
    Unknown,
}

impl Class {
    /// The function has made the object, and so knows all that it holds.
    pub fn is_own(self) -> bool {
        matches!(self, Class::Local | Class::Heap(_))
    }
}

pub(crate) struct Object {
    pub base: Term,
    pub class: Class,
    /// Known for locals of fixed size.
    pub bytes: Option<u64>,
    /// The first epoch in which unknown code may change it.
    pub shared_since: Option<u32>,
    /// On which paths it may. Only for a local is that ever less than all.
    pub shared_when: Term,
    /// Every `(offset, bytes)` that is written somewhere.
    pub cells: Vec<(i64, u32)>,
    /// When, and over what range, it is written in ways that the cells do not list.
    pub havocked: Option<(Term, i64, i64)>,
    pub stored: Vec<Stored>,
    /// When it is made. A cell's value does not say so, since no other path can read it.
    pub born: Term,
    pub contents_escape: Term,
    pub released: Term,

    /// Pointers that were loaded from it.
    loaded: Vec<Term>,
    path: u32,
}

/// A value that an object holds, or held when others could see it.
#[derive(Clone, Copy)]
pub(crate) struct Stored {
    pub when: Term,
    pub value: Term,
    pub offset: i64,
    /// How many epochs there were at the store.
    epochs: u32,
}

/// The memory at one point of the function.
#[derive(Clone, Default)]
pub(crate) struct State {
    versions: VersionMap,
    epoch: u32,
}

/// A node in the history of calls to unknown code. Epoch 0 is the entry.
#[derive(Clone, Copy)]
pub(crate) enum Epoch {
    Entry,
    Call,
    Merge(Term, u32, u32),
}

#[derive(Clone, Copy)]
pub(crate) enum Change {
    /// The object comes to be. Version 0 is the same, for objects that were there on entry.
    Born,
    Write {
        offset: i64,
        value: Term,
    },
    /// The bytes `low..high` get this content.
    Fill {
        low: i64,
        high: i64,
        content: Content,
    },
    Merge {
        condition: Term,
        otherwise: u32,
    },
    /// The unknown calls from epoch `since` up to `epoch` ran.
    Exposed {
        since: u32,
        epoch: u32,
    },
}

#[derive(Clone, Copy)]
pub(crate) enum Content {
    Byte(u8),
    /// These four bytes, over and over.
    Pattern([u8; 4]),
    Unknown,
    /// Unknown, but presumed to be what it was.
    Stale,
    /// Unknown, apart from this value at this offset, which is not constant.
    Indexed {
        offset: Term,
        value: Term,
    },
}

struct Version {
    previous: u32,
    change: Change,
    /// How many epochs there were when it was made.
    stamp: u32,
    /// A bit for each word that this or an earlier version changes, modulo 64.
    touched: u64,
}

pub(crate) struct Memory<'a> {
    context: &'a Context<'a>,
    pub objects: Vec<Object>,
    /// The globals among them that other globals start out pointing to.
    pub pointed_to: Vec<ObjectId>,
    by_base: FxHashMap<Term, ObjectId>,
    versions: Vec<Version>,
    epochs: Vec<Epoch>,
    reads: FxHashMap<(ObjectId, u32, i64, u32), Term>,
    epoch_reads: FxHashMap<(ObjectId, u32, u32, i64, u32), Term>,
    exposures: FxHashMap<(ObjectId, u32, u32), u32>,
    listed: FxHashSet<(ObjectId, i64, u32)>,
    addresses: FxHashMap<EntityId, Term>,
    /// Access paths, so that the same place is recognized after its pointers have been read anew.
    paths: FxHashMap<(u32, i64), u32>,
    path_of: FxHashMap<Term, u32>,
    /// The cell that each variable was read from.
    pub read_from: FxHashMap<Term, (ObjectId, i64)>,
    latest: Vec<Option<Term>>,
    /// Once the graph is built, reads no longer come in the program's order.
    pub is_sealed: bool,
    /// Inputs that the caller has fixed.
    pub bound: Vec<(AccessPath, Term)>,
    /// The cells that unknown code leaves alone, since only the maker of their object writes them.
    pub fixed: FxHashSet<(ObjectId, i64)>,
    /// Every change so far, as `(object, low, high)`.
    pub journal: Vec<(ObjectId, i64, i64)>,
    pub work: u64,
}

/// The bits of [`Version::touched`] for the bytes `low..high`.
pub(crate) fn words(low: i64, high: i64) -> u64 {
    let count = ((high - 1) >> 3) - (low >> 3) + 1;
    if count >= 64 { u64::MAX } else { ((1u64 << count.max(0)) - 1).rotate_left((low >> 3).rem_euclid(64) as u32) }
}

impl<'a> Memory<'a> {
    pub fn new(context: &'a Context<'a>) -> Self {
        Memory {
            context,
            objects: Vec::new(),
            pointed_to: Vec::new(),
            by_base: FxHashMap::default(),
            versions: vec![Version { previous: 0, change: Change::Born, stamp: 0, touched: 0 }],
            epochs: vec![Epoch::Entry],
            reads: FxHashMap::default(),
            epoch_reads: FxHashMap::default(),
            exposures: FxHashMap::default(),
            listed: FxHashSet::default(),
            addresses: FxHashMap::default(),
            paths: FxHashMap::default(),
            path_of: FxHashMap::default(),
            read_from: FxHashMap::default(),
            latest: vec![None],
            is_sealed: false,
            bound: Vec::new(),
            fixed: FxHashSet::default(),
            journal: Vec::new(),
            work: 0,
        }
    }

    pub fn get(&self, id: ObjectId) -> &Object {
        &self.objects[id.0 as usize]
    }

    pub fn get_mut(&mut self, id: ObjectId) -> &mut Object {
        &mut self.objects[id.0 as usize]
    }

    pub fn find(&self, base: Term) -> Option<ObjectId> {
        self.by_base.get(&base).copied()
    }

    /// When the function releases the object at `base`.
    pub fn released(&self, base: Term) -> Term {
        self.find(base).map_or(Term::FALSE, |id| self.get(id).released)
    }

    /// Whether it does on any path.
    pub fn is_released(&self, base: Term) -> bool {
        self.released(base) != Term::FALSE
    }

    pub fn ids(&self) -> impl Iterator<Item = ObjectId> + use<> {
        (0..self.objects.len() as u32).map(ObjectId)
    }

    /// Whether two cells are likely parts of one thing, such as a buffer and its capacity: neighbours in a struct, or
    /// two output parameters.
    pub fn go_together(&self, first: (ObjectId, i64), second: (ObjectId, i64)) -> bool {
        let is_output =
            |(id, _)| self.get(id).class == Class::Incoming(0) && matches!(self.get(id).cells[..], [(0, _)]);
        match first.0 == second.0 {
            true => (1..=16).contains(&first.1.abs_diff(second.1)),
            false => is_output(first) && is_output(second),
        }
    }

    /// The address of a global or a function.
    pub fn address(&mut self, values: &mut Values, entity: EntityId) -> Term {
        let program = self.context.program;
        *self.addresses.entry(entity).or_insert_with(|| {
            let is_defined = match self.context.function(entity) {
                Some(function) => function.body.is_some(),
                None => self.context.variable(entity).is_some_and(|variable| variable.initializer.is_some()),
            };
            let may_be_null = !is_defined && program.symbol(entity).linkage == catapult_ir::Linkage::Weak;
            let flags = flag::POINTER | if may_be_null { flag::STATE } else { 0 };
            let provenance = Provenance::Global(program.entity(entity).key);
            values.fresh(program.unit_of(entity).pointer_bits, provenance, flags, Default::default())
        })
    }

    pub fn addressed(&self) -> impl Iterator<Item = EntityId> {
        self.addresses.keys().copied()
    }

    /// The object that `base` points to.
    pub fn object(&mut self, values: &Values, base: Term) -> ObjectId {
        if let Some(id) = self.find(base) {
            return id;
        }
        let (class, shared_since) = match values.provenance(base) {
            Some(Provenance::Local) => (Class::Local, None),
            Some(Provenance::Resource(contents)) => (Class::Heap(contents), None),
            Some(Provenance::Param(_)) => (Class::Incoming(0), None),
            Some(Provenance::Input { base: holder, .. }) => {
                let holder = self.object(values, holder);
                let holder = self.get(holder);
                let depth = if let Class::Incoming(depth) = holder.class { depth } else { 0 };
                (Class::Incoming(depth + 1), holder.shared_since)
            }
            Some(Provenance::Global(key)) => match self.context.program.find(key) {
                Some(entity) if self.context.program.entity(entity).may_be_written => (Class::Global(entity), Some(1)),
                Some(entity) => (Class::Constant(entity), None),
                None => (Class::Unknown, Some(1)),
            },
            _ => (Class::Unknown, Some(1)),
        };
        let path = self.path_of(base);
        let id = ObjectId(self.objects.len() as u32);
        self.objects.push(Object {
            base,
            class,
            bytes: None,
            shared_since,
            cells: Vec::new(),
            havocked: None,
            stored: Vec::new(),
            contents_escape: Term::FALSE,
            released: Term::FALSE,
            born: Term::TRUE,
            shared_when: Term::TRUE,
            loaded: Vec::new(),
            path,
        });
        self.by_base.insert(base, id);
        if matches!(class, Class::Global(entity) if self.context.is_pointed_to(entity)) {
            self.pointed_to.push(id);
        }
        id
    }

    fn push(&mut self, previous: u32, change: Change, touched: u64) -> u32 {
        let touched = touched | self.versions[previous as usize].touched;
        self.versions.push(Version { previous, change, stamp: self.epochs.len() as u32, touched });
        self.versions.len() as u32 - 1
    }

    /// `version`, after the unknown calls that have run since it was made.
    fn at_epoch(&mut self, id: ObjectId, version: u32, epoch: u32) -> u32 {
        let Some(shared_since) = self.get(id).shared_since else { return version };
        let since = shared_since.max(self.versions[version as usize].stamp);
        if epoch < since {
            return version;
        }
        if let Some(&known) = self.exposures.get(&(id, version, epoch)) {
            return known;
        }
        let exposed = self.push(version, Change::Exposed { since, epoch }, u64::MAX);
        self.exposures.insert((id, version, epoch), exposed);
        exposed
    }

    fn current(&mut self, state: &State, id: ObjectId) -> u32 {
        self.at_epoch(id, state.versions.get(id.0), state.epoch)
    }

    pub fn create(&mut self, values: &Values, state: &mut State, base: Term) -> ObjectId {
        let id = self.object(values, base);
        let version = self.push(0, Change::Born, 0);
        state.versions.set(id.0, version);
        id
    }

    /// False for a local or a new block that no path to `state` has made.
    pub fn exists(&self, state: &State, id: ObjectId) -> bool {
        state.versions.get(id.0) != 0 || !self.get(id).class.is_own()
    }

    /// Whether the object is there, and was changed, on some path to `state`.
    pub fn is_changed(&self, state: &State, id: ObjectId) -> bool {
        self.versions[state.versions.get(id.0) as usize].touched != 0
    }

    fn change(&mut self, state: &mut State, id: ObjectId, when: Term, change: Change, (low, high): (i64, i64)) {
        if when == Term::FALSE || matches!(self.get(id).class, Class::Constant(_)) {
            return;
        }
        let previous = self.current(state, id);
        let mut version = self.push(previous, change, words(low, high));
        if when != Term::TRUE {
            version = self.push(version, Change::Merge { condition: when, otherwise: previous }, 0);
        }
        state.versions.set(id.0, version);
        self.journal.push((id, low, high));
    }

    /// `value` is a whole number of bytes, at most eight.
    pub fn write(&mut self, values: &Values, state: &mut State, id: ObjectId, offset: i64, value: Term, when: Term) {
        let bytes = values.terms.width(value) / 8;
        self.change(state, id, when, Change::Write { offset, value }, (offset, offset + i64::from(bytes)));
        if self.listed.insert((id, offset, bytes)) {
            self.get_mut(id).cells.push((offset, bytes));
        }
        let path = self.extend_path(self.get(id).path, offset);
        self.latest[path as usize] = Some(value);
        if values.variable(value).is_some() {
            self.path_of.entry(value).or_insert(path);
        }
    }

    pub fn fill(&mut self, state: &mut State, id: ObjectId, (low, high): (i64, i64), content: Content, when: Term) {
        self.change(state, id, when, Change::Fill { low, high, content }, (low, high));
    }

    pub fn merge(&mut self, condition: Term, then: &State, otherwise: &State) -> State {
        let mut epoch = then.epoch;
        if then.epoch != otherwise.epoch {
            self.epochs.push(Epoch::Merge(condition, then.epoch, otherwise.epoch));
            epoch = self.epochs.len() as u32 - 1;
        }
        let versions = then.versions.merge(&otherwise.versions, &mut |key, first, second| {
            let id = ObjectId(key);
            self.work += 1;
            // An object that was never made on one side cannot be used there.
            let is_new = self.get(id).class.is_own();
            let synced = [(first, then.epoch), (second, otherwise.epoch)]
                .map(|(version, epoch)| (version != 0 || !is_new).then(|| self.at_epoch(id, version, epoch)));
            match synced {
                [Some(first), Some(second)] => {
                    let touched = self.versions[second as usize].touched;
                    self.push(first, Change::Merge { condition, otherwise: second }, touched)
                }
                _ => first.max(second),
            }
        });
        State { versions, epoch }
    }
}
