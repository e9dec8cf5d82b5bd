//! Members that own a resource, and the ways in which an object's end leaves one unreleased.
//!
//! ```c
//! void open_window(struct window *w)  { w->input = malloc(n); w->output = malloc(n); }
//! void close_window(struct window *w) { free(w->input); free(w); }
//! ```
//!
//! No one path shows this leak, since the two functions are called from different places.

use super::objects::Objects;
use super::view::View;
use super::{At, functions};
use crate::program::Context;
use crate::program::contracts::Handling;
use catapult_ir::{BlockId, Call, EntityId, FieldKey, Inst, InstId, Op, Operand, Type};
use catapult_spec::{Arguments, Condition, Effect, Expr, Target};
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::BTreeMap;

/// How many calls below a destructor, or below its callers, a member may be taken care of.
const DEEPEST_HELPER: u32 = 4;

/// A resource that a member holds, and that is not released when it should be.
#[derive(Clone, Debug)]
pub struct Omission<'a> {
    pub family: &'a str,
    pub member: &'a str,
    /// The call that yields it.
    pub acquired: At,
    /// The call that frees the object, or the `return` that skips the release.
    pub lost: At,
    /// Where it is released when all goes well, if anywhere.
    pub released: Option<At>,
}

/// What the program does with the resources in one field.
#[derive(Default)]
struct Member<'a> {
    /// The calls whose resource is put there and nowhere else, each with its family.
    acquired: Vec<(At, &'a str)>,
    released: Vec<At>,
    /// For a release, a `return` that skips it after the resource was used.
    skipped: Vec<(At, At)>,
    /// What it holds is copied to some place that may take it over.
    is_shared: bool,
}

#[derive(Default)]
struct Owners<'a> {
    members: BTreeMap<FieldKey, Member<'a>>,
    /// The calls that free an object of each record, other than one that their function has just made.
    destructors: FxHashMap<u64, Vec<At>>,
    /// The functions that release several members of each record, and so do a destructor's work too.
    teardowns: FxHashMap<u64, Vec<EntityId>>,
    /// The functions that read each field or take its address.
    readers: FxHashMap<FieldKey, FxHashSet<EntityId>>,
    /// The records that are copied as a whole.
    copied: FxHashSet<u64>,
    callers: FxHashMap<EntityId, Vec<EntityId>>,
    callees: FxHashMap<EntityId, Vec<EntityId>>,
}

/// What a call does with one argument.
#[derive(Clone, Copy, PartialEq)]
enum Fate<'a> {
    Borrowed,
    MaybeKept,
    Released,
    /// What it points to gets a resource of this family, or has its resource released.
    Filled(&'a str),
    Emptied,
}

fn callee(view: &View, call: &Call) -> Option<EntityId> {
    view.direct_callee(call).or_else(|| view.context.installed_callee(view.id, call.callee))
}

/// The family of the resource that a call returns.
fn acquires<'a>(view: &View<'a>, call: &Call) -> Option<&'a str> {
    let callee = callee(view, call)?;
    let Some(model) = view.context.model(callee, call.args.len()) else {
        return Some(view.context.contract(callee)?.allocates?.family);
    };
    model.statements.iter().find_map(|statement| match &statement.effect {
        Effect::Acquires { target: Target::Result, family, .. } if statement.when == Condition::True => Some(&**family),
        _ => None,
    })
}

/// The object of which a call makes a shallow copy, as `g_memdup` does. `realloc` only moves one.
fn duplicated(view: &View, call: &Call) -> Option<Operand> {
    let model = view.context.model(callee(view, call)?, call.args.len())?;
    let mut effects = model.statements.iter().map(|statement| &statement.effect);
    effects.clone().all(|effect| !matches!(effect, Effect::Releases { .. })).then_some(())?;
    effects.find_map(|effect| match effect {
        Effect::Copies { from, to: Expr::Result, .. } => Some(call.args.get(*from as usize)?.value),
        _ => None,
    })
}

fn fate<'a>(view: &View<'a>, call: &Call, index: u32) -> Fate<'a> {
    let (context, Some(callee)) = (view.context, callee(view, call)) else { return Fate::MaybeKept };
    let Some(model) = context.model(callee, call.args.len()) else {
        let param = context.function(callee).and_then(|function| function.params.get(index as usize));
        return match context.handling(callee, index as usize) {
            Handling::Releases(_) => Fate::Released,
            Handling::MayKeep if !param.is_some_and(|param| param.reads_only) => Fate::MaybeKept,
            _ => Fate::Borrowed,
        };
    };
    let mut fates = model.statements.iter().filter_map(|statement| match &statement.effect {
        Effect::Releases { argument, .. } if *argument == index => Some(Fate::Released),
        Effect::ReleasesElement { argument, .. } if *argument == index => Some(Fate::Emptied),
        Effect::Acquires { target: Target::Element { argument, .. }, family, .. } if *argument == index => {
            Some(Fate::Filled(family))
        }
        Effect::Keeps(Arguments::From(first)) if *first <= index => Some(Fate::MaybeKept),
        Effect::Keeps(Arguments::One(argument)) | Effect::Wraps { argument, .. } | Effect::Starts { argument, .. } => {
            (*argument == index).then_some(Fate::MaybeKept)
        }
        _ => None,
    });
    fates.next().unwrap_or(Fate::Borrowed)
}

/// The field that an instruction of this kind reaches.
fn field_of(view: &View, value: Operand, is_wanted: fn(&Op) -> bool) -> Option<FieldKey> {
    Some(view.key(view.definition(view.body.skip_assignments(value)).filter(|inst| is_wanted(&inst.op))?.field()?))
}

fn loaded_from(view: &View, value: Operand) -> Option<FieldKey> {
    field_of(view, value, |op| matches!(op, Op::Load { .. }))
}

fn address_of(view: &View, value: Operand) -> Option<FieldKey> {
    field_of(view, value, |op| matches!(op, Op::Offset { .. }))
}

/// What one function does with values and members.
#[derive(Default)]
struct Seen {
    /// The fields that each value is stored in. `None` is any other place that may keep it.
    homes: BTreeMap<InstId, Vec<Option<FieldKey>>>,
    releases: Vec<(FieldKey, InstId)>,
    /// The calls that are given what a member holds.
    uses: Vec<(FieldKey, InstId)>,
}

impl Seen {
    fn add_home(&mut self, view: &View, value: Operand, at: InstId, home: Option<FieldKey>) {
        for origin in view.origins(value, at) {
            if let Operand::Inst(origin) = origin.value {
                self.homes.entry(origin).or_default().push(home);
            }
        }
    }
}

impl<'a> Owners<'a> {
    fn add_function(&mut self, view: &View<'a>, objects: &Objects) {
        let mut seen = Seen::default();
        for (at, inst) in view.insts() {
            match &inst.op {
                Op::Store { value, .. } => seen.add_home(view, *value, at, inst.field().map(|field| view.key(field))),
                Op::Return(Some(value)) => seen.add_home(view, *value, at, None),
                Op::Copy { from, .. } => self.copied.extend(objects.record_of(*from)),
                Op::Call(call) => self.add_call(view, objects, (at, call), &mut seen),
                _ => {}
            }
            // A member that is only overwritten is not taken care of.
            let reads = |operand| !matches!(inst.op, Op::Store { address, .. } if address == operand);
            let mut read: Vec<FieldKey> = loaded_from(view, Operand::Inst(at)).into_iter().collect();
            inst.op.visit_operands(|operand| read.extend(address_of(view, operand).filter(|_| reads(operand))));
            read.into_iter().for_each(|key| _ = self.readers.entry(key).or_default().insert(view.id));
        }
        for (&value, homes) in &seen.homes {
            match (&view.body.inst(value).op, homes[0]) {
                (Op::Call(call), Some(key)) if homes.iter().all(|&home| home == Some(key)) => {
                    let acquired = acquires(view, call).map(|family| ((view.id, value), family));
                    acquired.into_iter().for_each(|it| self.member(key).acquired.push(it));
                }
                _ => {
                    let key = loaded_from(view, Operand::Inst(value)).filter(|&key| homes != &[Some(key)]);
                    key.into_iter().for_each(|key| self.member(key).is_shared = true);
                }
            }
        }
        let refilled: FxHashSet<FieldKey> = seen.homes.values().flatten().flatten().copied().collect();
        let mut released: Vec<FieldKey> = seen.releases.iter().map(|release| release.0).collect();
        released.retain(|key| !refilled.contains(key));
        released.sort_unstable();
        released.dedup();
        for members in released.chunk_by(|one, other| one.record == other.record).filter(|all| all.len() > 1) {
            self.teardowns.entry(members[0].record).or_default().push(view.id);
        }
        for &(key, release) in &seen.releases {
            let member = self.member(key);
            member.released.push((view.id, release));
            let exit = skipping_return(view, &seen, key, release);
            member.skipped.extend(exit.map(|exit| ((view.id, release), (view.id, exit))));
        }
    }

    fn member(&mut self, key: FieldKey) -> &mut Member<'a> {
        self.members.entry(key).or_default()
    }

    fn add_call(&mut self, view: &View<'a>, objects: &Objects, (at, call): (InstId, &Call), seen: &mut Seen) {
        self.copied.extend(duplicated(view, call).and_then(|object| objects.record_of(object)));
        let direct = view.direct_callee(call);
        let model = direct.and_then(|callee| view.context.model(callee, call.args.len()));
        for statement in model.iter().flat_map(|model| &model.statements) {
            if let Effect::Copies { from, .. } = statement.effect {
                self.copied.extend(call.args.get(from as usize).and_then(|from| objects.record_of(from.value)));
            }
        }
        direct.into_iter().for_each(|callee| self.callers.entry(callee).or_default().push(view.id));
        self.callees.entry(view.id).or_default().extend(direct.iter().chain(view.context.all_callees(view.id, call)));
        for (index, value) in (0..).zip(call.args.iter().map(|argument| argument.value)) {
            let (held, inner) = (loaded_from(view, value), address_of(view, value));
            match fate(view, call, index) {
                Fate::Released => {
                    let origins = view.origins(value, at);
                    seen.releases.extend(origins.iter().filter_map(|it| Some((loaded_from(view, it.value)?, at))));
                    let is_made_here = origins.iter().any(|origin| objects.is_new(origin.value));
                    let record = objects.record_of(value).filter(|_| !is_made_here && inner.is_none());
                    record.into_iter().for_each(|it| self.destructors.entry(it).or_default().push((view.id, at)));
                    continue;
                }
                Fate::Emptied => {
                    seen.releases.extend(inner.map(|key| (key, at)));
                    continue;
                }
                Fate::Filled(family) => {
                    inner.into_iter().for_each(|key| self.member(key).acquired.push(((view.id, at), family)));
                }
                Fate::MaybeKept => {
                    seen.add_home(view, value, at, None);
                    inner.into_iter().for_each(|key| self.member(key).is_shared = true);
                }
                Fate::Borrowed => {}
            }
            seen.uses.extend(held.or(inner).map(|key| (key, at)));
        }
    }

    /// Whether the function, or one that it calls, reads the field.
    fn reaches(&self, function: EntityId, key: FieldKey) -> bool {
        let Some(readers) = self.readers.get(&key) else { return false };
        let (mut seen, mut level) = (FxHashSet::from_iter([function]), vec![function]);
        for _ in 0..DEEPEST_HELPER {
            let callees = level.iter().filter_map(|id| self.callees.get(id)).flatten();
            level = callees.copied().filter(|&callee| seen.insert(callee)).collect();
        }
        !seen.is_disjoint(readers)
    }

    /// Where the member's resource is lost, and where it is released otherwise.
    fn loss(&self, key: FieldKey, member: &Member) -> Option<(At, Option<At>)> {
        let is_filler = |function| member.acquired.iter().any(|&((filler, _), _)| filler == function);
        let released: Vec<At> = member.released.iter().copied().filter(|release| !is_filler(release.0)).collect();
        if let ([only], [(_, exit), ..]) = (&released[..], &member.skipped[..])
            && exit.0 == only.0
        {
            return Some((*exit, Some(*only)));
        }
        // What only its maker releases is a temporary, and is followed along that function's paths.
        let is_temporary = released.is_empty() && !member.released.is_empty();
        if is_temporary || released.is_empty() && member.is_shared || self.copied.contains(&key.record) {
            return None;
        }
        let destructors = self.destructors.get(&key.record)?;
        let callers = |id| self.callers.get(&id).into_iter().flatten().copied();
        let teardowns = self.teardowns.get(&key.record).into_iter().flatten().copied();
        let mut involved = destructors.iter().flat_map(|&(id, _)| callers(id).chain([id])).chain(teardowns);
        (!involved.any(|id| self.reaches(id, key))).then(|| (destructors[0], released.first().copied()))
    }
}

/// A `return` on the failure of a call that was given the member, from which the release is not reached.
fn skipping_return(view: &View, seen: &Seen, key: FieldKey, release: InstId) -> Option<InstId> {
    let is_release = |block| seen.releases.iter().any(|&(other, at)| other == key && view.body.block_of(at) == block);
    let uses = seen.uses.iter().filter(|&&(other, at)| other == key && at < release);
    uses.into_iter().find_map(|&(_, call)| {
        let branch = view.last_of(view.body.block_of(call));
        let Op::Branch { condition, .. } = view.body.inst(branch).op else { return None };
        view.is_computed_from(condition, call).then_some(())?;
        let mut arms = view.insts().take(release.0 as usize).skip(branch.0 as usize);
        let is_exit = |&(at, inst): &(InstId, &Inst)| {
            matches!(inst.op, Op::ReturnStatement { value: Some(value) } if view.type_of(value) != Type::Void)
                && view.decides(branch, at)
                && !is_release(view.body.block_of(at))
        };
        let (exit, _) = arms.find(is_exit)?;
        let leads_to = |block: BlockId, at| view.block_dominates(block, view.body.block_of(at));
        let mut ways = view.flow.successors(view.body.block_of(branch)).iter();
        ways.any(|&way| leads_to(way, exit) && !leads_to(way, release)).then_some(exit)
    })
}

impl<'a> Context<'a> {
    /// The resources that members still hold when their objects are freed, or when their release is skipped.
    pub fn omissions(&'a self) -> Vec<Omission<'a>> {
        let (records, mut owners) = (&self.fields.records, Owners::default());
        if !records.layouts.keys().any(|&record| records.is_closed(record)) {
            return Vec::new();
        }
        for view in functions(self).filter_map(|id| View::new(self, id)) {
            owners.add_function(&view, &Objects::new(&view, records));
        }
        let owning = owners.members.iter().filter(|(key, it)| !it.acquired.is_empty() && records.is_closed(key.record));
        let omissions = owning.filter_map(|(&key, member)| {
            let ((lost, released), &(acquired, family)) = (owners.loss(key, member)?, member.acquired.last()?);
            Some(Omission { family, member: &records.member(key)?.field.name, acquired, lost, released })
        });
        omissions.collect()
    }
}
