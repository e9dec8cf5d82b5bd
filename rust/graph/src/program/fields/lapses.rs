//! Fields that can be null, going by how the program treats them, and the uses that forget it.
//!
//! ```c
//! void hide(struct view *v)  { v->repaint = NULL; }
//! void widen(struct view *v) { if (v->repaint) v->repaint(v); }    // And so do most others.
//! void clear(struct view *v) { v->repaint(v); }
//! ```

use super::At;
use super::records::Records;
use super::usage::{Place, Treatment, Usage, Use, place};
use super::view::View;
use crate::program::Context;
use catapult_ir::{EntityId, FieldKey, FieldKind, Inst, InstId, Op, Operand};
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::BTreeMap;

/// How many functions must test a field before those that do not are suspect.
const FEWEST_TESTERS: usize = 3;
/// How many must for each one that does not.
const USUAL_RATIO: usize = 2;
/// How far up, and through how many callers at each step, a test or a store is looked for.
const HIGHEST_CALLER: u32 = 3;
const MOST_CALLERS: usize = 16;

/// Why a field is thought to be null at one of its uses.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Evidence {
    /// Most functions that use it test it first.
    UsuallyTested,
    /// All but this one do.
    TestedByAllOthers,
    /// The function tests it, and then hands the object to one that clears it.
    ClearedByCallee,
    /// It is a callback that some function clears.
    ClearedCallback,
    /// It is such a callback, and this is the only one of several functions that calls it untested.
    OnlyUntestedCall,
}

pub(super) struct Lapse {
    pub load: At,
    pub evidence: Evidence,
    /// A function that sets the field to null.
    pub clearer: Option<EntityId>,
}

/// What all functions together do with one field.
struct Statistics<'u, 'a> {
    place: Place<'a>,
    functions: &'u FxHashMap<EntityId, Treatment>,
    /// How many only test it. A test before a store or a release says less.
    testers: usize,
    is_callback: bool,
    /// The functions that leave it null, and their callers, each with the one that does.
    clearers: BTreeMap<EntityId, EntityId>,
    /// The functions that test it or set it, and their callers.
    checkers: FxHashSet<EntityId>,
    setters: FxHashSet<EntityId>,
    /// The unguarded uses, by function. They are `true` if no other field of the record is tested on the way.
    lapses: BTreeMap<EntityId, Vec<(InstId, bool)>>,
}

impl<'u, 'a> Statistics<'u, 'a> {
    /// `None` if nothing suggests that the field is ever null.
    fn new(usage: &'u Usage<'a>, records: &Records, place: Place<'a>) -> Option<Self> {
        let functions = &usage.treatments[&place];
        let testers = functions.values().filter(|it| it.tests && !it.sets && !it.clears).count();
        let with_callers = |is_wanted: fn(&Treatment) -> bool| {
            let mut wanted: Vec<EntityId> = functions.iter().filter(|it| is_wanted(it.1)).map(|it| *it.0).collect();
            wanted.sort_unstable();
            wanted.into_iter().flat_map(|id| usage.callers(id).iter().copied().chain([id]).map(move |any| (any, id)))
        };
        let clearers: BTreeMap<_, _> = with_callers(|it| it.clears && !it.sets).collect();
        (testers >= FEWEST_TESTERS || !clearers.is_empty()).then(|| Statistics {
            place,
            functions,
            testers,
            is_callback: records.member(place.0).is_some_and(|member| member.field.kind == FieldKind::Function),
            clearers,
            checkers: with_callers(|it| it.tests).map(|it| it.0).collect(),
            setters: with_callers(|it| it.sets).map(|it| it.0).collect(),
            lapses: BTreeMap::new(),
        })
    }

    fn is_cleared_callback(&self) -> bool {
        self.is_callback && !self.clearers.is_empty()
    }

    /// Whether all ways of calling the function lead through one that tests or sets the field.
    fn is_left_to_callers(&self, usage: &Usage, function: EntityId, height: u32) -> bool {
        let takes_care = |&caller: &EntityId| {
            caller == function
                || self.functions.get(&caller).is_some_and(|it| it.tests || it.sets)
                || height > 1 && self.is_left_to_callers(usage, caller, height - 1)
        };
        let callers = usage.callers(function);
        (1..=MOST_CALLERS).contains(&callers.len()) && callers.iter().all(takes_care)
    }

    /// Whether the function's uses are worth a closer look.
    fn suspects(&self, usage: &Usage, function: EntityId, treatment: &Treatment) -> bool {
        match treatment {
            _ if treatment.sets || treatment.uses.is_empty() => false,
            Treatment { tests: true, .. } => !self.clearers.is_empty(),
            _ => {
                (self.testers >= FEWEST_TESTERS || self.is_cleared_callback())
                    && !self.is_left_to_callers(usage, function, HIGHEST_CALLER)
            }
        }
    }

    /// The uses in a function that tests the field which come after a call that clears it, with no test around them.
    fn uses_after_clearing(&self, view: &View, calls: &[(InstId, EntityId)]) -> Vec<Lapse> {
        let clearing: Vec<_> = calls.iter().filter_map(|(at, id)| Some((*at, *self.clearers.get(id)?))).collect();
        let address = |pointer| match view.load(pointer)? {
            load @ Inst { op: Op::Load { address, .. }, .. } if place(view, load) == Some(self.place) => {
                Some(view.split(*address))
            }
            _ => None,
        };
        let tests = view.null_branches.iter().filter_map(|(&pointer, branches)| Some((address(pointer)?, branches)));
        let tests: Vec<_> = tests.collect();
        let lapse = |each: &Use| {
            // What becomes of a local is followed along the function's paths.
            let own = address(Operand::Inst(each.load))?;
            (matches!(own.0, Operand::Param(_)) || view.load(own.0).is_some()).then_some(())?;
            let clears = |&&(call, _): &&(InstId, _)| view.dominates(call, each.load) && is_given(view, call, own.0);
            let &(_, clearer) = clearing.iter().rfind(clears)?;
            let is_guarded = tests.iter().flat_map(|test| test.1).any(|&branch| view.is_behind(branch, each.at));
            let lapse =
                Lapse { load: (view.id, each.load), evidence: Evidence::ClearedByCallee, clearer: Some(clearer) };
            // The address of a member of an inner record is not its object's.
            let is_tested = own.1 as u64 == self.place.0.offset && tests.iter().any(|test| test.0 == own);
            (is_tested && !is_guarded).then_some(lapse)
        };
        self.functions[&view.id].uses.iter().filter_map(lapse).collect()
    }

    /// Notes the uses in a function that does not test the field, unless a callee has seen to it before.
    fn add_lapses(&mut self, view: &View, calls: &[(InstId, EntityId)], conditions: &[(InstId, FieldKey)]) {
        // A callee that sets a callback may also be the one that has it cleared.
        let sees_to_it = |id| self.checkers.contains(id) || self.setters.contains(id) && !self.is_cleared_callback();
        let careful: Vec<InstId> = calls.iter().filter(|call| sees_to_it(&call.1)).map(|call| call.0).collect();
        let siblings: Vec<InstId> =
            conditions.iter().filter(|it| it.1.record == self.place.0.record).map(|it| it.0).collect();
        for each in &self.functions[&view.id].uses {
            if !careful.iter().any(|&call| view.dominates(call, each.load)) {
                let is_plain = !siblings.iter().any(|&branch| view.decides(branch, each.at));
                self.lapses.entry(view.id).or_default().push((each.load, is_plain));
            }
        }
    }

    fn evidence(&self, is_plain: bool) -> Option<Evidence> {
        let is_usual = self.testers >= FEWEST_TESTERS.max(USUAL_RATIO * self.lapses.len());
        match (is_plain && self.is_cleared_callback(), is_plain && is_usual && self.lapses.len() == 1) {
            (true, true) => Some(Evidence::OnlyUntestedCall),
            (true, false) => Some(Evidence::ClearedCallback),
            (false, true) if self.testers > FEWEST_TESTERS => Some(Evidence::TestedByAllOthers),
            (false, _) => is_usual.then_some(Evidence::UsuallyTested),
        }
    }
}

/// Whether a call is given the object, or the one that the pointer to it was read from.
fn is_given(view: &View, call: InstId, object: Operand) -> bool {
    let Op::Call(call) = &view.body.inst(call).op else { return false };
    let holder = view.load(object).and_then(|load| match load.op {
        Op::Load { address, .. } => Some(view.base(address)),
        _ => None,
    });
    call.args
        .iter()
        .map(|argument| view.body.skip_assignments(argument.value))
        .any(|value| value == object || Some(value) == holder)
}

/// The function's branches, each with a field that its condition is computed from.
fn conditions(view: &View) -> Vec<(InstId, FieldKey)> {
    const DEEPEST: u32 = 4;
    let mut pending: Vec<(InstId, Operand, u32)> = Vec::new();
    for (at, inst) in view.insts() {
        if let Op::Branch { condition, .. } | Op::Switch { value: condition, .. } = inst.op {
            pending.push((at, condition, DEEPEST));
        }
    }
    let mut found = Vec::new();
    while let Some((branch, value, depth)) = pending.pop() {
        match view.definition(value) {
            Some(load @ Inst { op: Op::Load { .. }, .. }) => {
                found.extend(load.field().map(|it| (branch, view.key(it))))
            }
            Some(Inst {
                op: op @ (Op::Compare { .. } | Op::Binary { .. } | Op::Cast { .. } | Op::Assign { .. }),
                ..
            }) if depth > 0 => {
                op.visit_operands(|operand| pending.push((branch, operand, depth - 1)));
            }
            _ => {}
        }
    }
    found
}

pub(super) fn find<'a>(context: &Context, usage: &Usage<'a>, records: &Records) -> Vec<Lapse> {
    let mut all: Vec<Statistics> =
        usage.treatments.keys().filter_map(|&place| Statistics::new(usage, records, place)).collect();
    let mut suspects: BTreeMap<EntityId, Vec<usize>> = BTreeMap::new();
    for (index, statistics) in all.iter().enumerate() {
        for (&id, _) in
            statistics.functions.iter().filter(|(id, treatment)| statistics.suspects(usage, **id, treatment))
        {
            suspects.entry(id).or_default().push(index);
        }
    }
    let mut found = Vec::new();
    for (view, indices) in suspects.into_iter().filter_map(|(id, indices)| Some((View::new(context, id)?, indices))) {
        let calls: Vec<_> = view.calls().filter_map(|(at, call)| Some((at, view.direct_callee(call)?))).collect();
        let conditions = conditions(&view);
        for index in indices {
            let statistics = &mut all[index];
            match statistics.functions[&view.id].tests {
                true => found.extend(statistics.uses_after_clearing(&view, &calls)),
                false => statistics.add_lapses(&view, &calls, &conditions),
            }
        }
    }
    for statistics in &all {
        let clearer = statistics.clearers.values().min().copied();
        for (&id, loads) in &statistics.lapses {
            let lapse =
                |&(load, is_plain)| Some(Lapse { load: (id, load), evidence: statistics.evidence(is_plain)?, clearer });
            found.extend(loads.iter().filter_map(lapse));
        }
    }
    found
}
