//! What each function does with each field that holds a pointer: whether it tests, sets, clears or relies on it.

use super::objects::Objects;
use super::view::View;
use catapult_ir::{Author, Call, EntityId, FieldKey, FieldKind, Inst, InstId, Op, Operand, Type};
use catapult_spec::{Arguments, Effect};
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

/// A field, and for a union the name of one of its members.
pub(super) type Place<'a> = (FieldKey, &'a str);

type Param = (EntityId, u32);

/// An instruction that needs a pointer, which was read from a field, to be valid.
#[derive(Clone, Copy)]
pub(super) struct Use {
    pub load: InstId,
    pub at: InstId,
    /// It only does if this parameter, which the pointer is passed for, has to be valid.
    param: Option<Param>,
}

/// What one function does with one field.
#[derive(Default)]
pub(super) struct Treatment {
    pub tests: bool,
    /// It stores something other than null there, or hands out the address.
    pub sets: bool,
    /// It stores null there, in an object that it did not make.
    pub clears: bool,
    /// Of values that it does not test.
    pub uses: Vec<Use>,
}

#[derive(Default)]
pub(super) struct Usage<'a> {
    pub treatments: FxHashMap<Place<'a>, FxHashMap<EntityId, Treatment>>,
    /// The direct ones, each once.
    callers: FxHashMap<EntityId, Vec<EntityId>>,
    /// The parameters that are used and never tested.
    trusted: FxHashSet<Param>,
    /// For each parameter, the untested ones that are passed for it.
    passed_for: FxHashMap<Param, Vec<Param>>,
}

pub(super) fn place<'a>(view: &View<'a>, inst: &Inst) -> Option<Place<'a>> {
    let id = inst.field()?;
    let field = view.unit.field(id);
    let member = match field.kind {
        _ if field.element_bytes != 0 => return None,
        // The end of a list is null, and code knows in many ways that it is not there.
        FieldKind::Pointer if field.pointee == view.unit.record(field.record).name => return None,
        FieldKind::Pointer | FieldKind::Function => "",
        FieldKind::Record(inner) if view.unit.record(inner).is_union => {
            view.body.texts[inst.text? as usize].rsplit_once('.')?.1
        }
        _ => return None,
    };
    Some((view.key(id), member))
}

/// Whether the callee is declared or modelled to need this argument.
fn needs_argument(view: &View, call: &Call, index: u32) -> bool {
    let model = view.direct_callee(call).and_then(|callee| view.context.model(callee, call.args.len()));
    let mut effects = model.iter().flat_map(|model| &model.statements).map(|statement| &statement.effect);
    call.args[index as usize].nonnull || effects.any(|effect| *effect == Effect::Reads(Arguments::One(index)))
}

/// The pointers that an instruction needs to be valid, some only if a parameter of its callee does.
fn needed(view: &View, inst: &Inst) -> SmallVec<[(Operand, Option<Param>); 2]> {
    match &inst.op {
        Op::Load { address, .. } | Op::Store { address, .. } => smallvec::smallvec![(view.base(*address), None)],
        Op::Call(call) => {
            let pointers = (0..).zip(&call.args).filter(|(_, argument)| view.type_of(argument.value) == Type::Pointer);
            let arguments = pointers.filter_map(|(index, argument)| match view.followed_callee(call) {
                Some(callee) => Some((view.base(argument.value), Some((callee, index)))),
                None => needs_argument(view, call, index).then(|| (view.base(argument.value), None)),
            });
            arguments.chain([(view.body.skip_assignments(call.callee), None)]).collect()
        }
        _ => SmallVec::new(),
    }
}

impl<'a> Usage<'a> {
    pub fn add_function(&mut self, view: &View<'a>, objects: &Objects) {
        let mut tested = FxHashSet::default();
        for (at, inst) in view.insts() {
            match &inst.op {
                Op::Compare { .. } => {
                    let Some(pointer) = view.compared_with_null(inst) else { continue };
                    tested.extend(view.origins(pointer, at).iter().map(|origin| origin.value));
                    if let Some(treatment) = view.load(pointer).and_then(|load| self.treatment(view, load)) {
                        treatment.tests |= inst.author == Author::User;
                    }
                }
                Op::Store { address, value, .. } if view.type_of(*value) == Type::Pointer => {
                    let Some(treatment) = self.treatment(view, inst) else { continue };
                    let is_null = matches!(view.body.skip_assignments(*value), Operand::Constant { value: 0, .. });
                    treatment.sets |= !is_null;
                    treatment.clears |= is_null && !objects.is_new(view.base(*address));
                }
                Op::Call(call) => self.add_call(view, call),
                _ => {}
            }
        }
        for (at, inst) in view.insts() {
            for (pointer, param) in needed(view, inst).into_iter().filter(|(pointer, _)| !tested.contains(pointer)) {
                match (pointer, param) {
                    (Operand::Param(index), None) => _ = self.trusted.insert((view.id, index)),
                    (Operand::Param(index), Some(param)) => {
                        self.passed_for.entry(param).or_default().push((view.id, index));
                    }
                    (Operand::Inst(load), _) => {
                        let treatment = view.load(pointer).and_then(|load| self.treatment(view, load));
                        treatment.into_iter().for_each(|treatment| treatment.uses.push(Use { load, at, param }));
                    }
                    _ => {}
                }
            }
        }
    }

    fn add_call(&mut self, view: &View<'a>, call: &Call) {
        if let Some(callee) = view.followed_callee(call) {
            let callers = self.callers.entry(callee).or_default();
            callers.extend((callers.last() != Some(&view.id)).then_some(view.id));
        }
        let arguments = call.args.iter().filter_map(|argument| view.definition(argument.value));
        for address in arguments.filter(|argument| matches!(argument.op, Op::Offset { .. })) {
            self.treatment(view, address).into_iter().for_each(|treatment| treatment.sets = true);
        }
    }

    fn treatment(&mut self, view: &View<'a>, access: &Inst) -> Option<&mut Treatment> {
        Some(self.treatments.entry(place(view, access)?).or_default().entry(view.id).or_default())
    }

    /// Once all functions are added, drops the uses that only pass a pointer to a callee that takes null.
    pub fn finish(&mut self) {
        let mut pending: Vec<Param> = self.trusted.iter().copied().collect();
        while let Some(param) = pending.pop() {
            let outer = self.passed_for.get(&param).into_iter().flatten();
            pending.extend(outer.filter(|&&outer| self.trusted.insert(outer)));
        }
        for treatment in self.treatments.values_mut().flat_map(FxHashMap::values_mut) {
            treatment.uses.retain(|each| each.param.is_none_or(|param| self.trusted.contains(&param)));
        }
    }

    pub fn callers(&self, function: EntityId) -> &[EntityId] {
        self.callers.get(&function).map_or(&[], Vec::as_slice)
    }
}
