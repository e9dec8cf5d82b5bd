//! What all graphs of a program share: the models, the names that the rules ask about, and what the passes over the
//! whole program have learnt.

pub(crate) mod containers;
pub(crate) mod contracts;
pub(crate) mod conventions;
pub(crate) mod fields;
mod models;
pub(crate) mod protocols;

use crate::effects::{Binding, Effects};
use crate::event::{Name, Side};
use catapult_ir::{EntityId, Function, Linkage, Op, Operand, ParamRole, Program, SymbolId, SymbolKind, Type, Variable};
use catapult_spec::{CallPlace, Model, Pattern, Spec, Use};
use contracts::{Contract, Handling};
use fields::{Fields, initializers};
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;

/// Supplies the effects of callees.
pub trait Oracle {
    /// The effects of `callee` when its inputs are as in `bindings`, with a handle of the oracle's own.
    /// `None` if there is no summary: the callee has no body, may be replaced, was cut short, or closes a cycle that
    /// is not unrolled.
    fn effects(&mut self, callee: EntityId, bindings: &[Binding]) -> Option<(u32, Arc<Effects>)>;

    /// Whether most callers test the function's result, and some do not.
    fn is_usually_tested(&self, callee: EntityId) -> bool;

    /// Whether anything can ask for the effects of the function that is being built.
    fn wants_effects(&self) -> bool;
}

/// The type of what the function's body returns.
pub(crate) fn result_type(function: &Function) -> Type {
    let Some(body) = &function.body else { return Type::Void };
    let returned = body.insts.iter().rev().find_map(|inst| if let Op::Return(value) = inst.op { value } else { None });
    returned.map_or(Type::Void, |value| body.type_of(value, &function.params))
}

/// Whether the first parameter is the address at which the function builds its result.
pub(crate) fn has_return_slot(function: &Function) -> bool {
    function.params.first().is_some_and(|param| param.role == ParamRole::ReturnSlot)
}

pub struct Context<'a> {
    pub program: &'a Program,
    pub protocols: protocols::Protocols<'a>,
    pub failed_passes: u64,
    pub(crate) tracks_text: bool,
    /// A bit for each [`Use`] that some rule looks at.
    uses: u32,
    names: FxHashMap<&'a str, Name>,
    spellings: Vec<&'a str>,
    families: Vec<Name>,
    /// For each name, the places of its calls that some rule looks at, and whether at their text.
    places: Vec<Vec<(CallPlace, Option<Side>)>>,
    models: FxHashMap<&'a str, Vec<(usize, &'a Model)>>,
    containers: &'a [catapult_spec::Container],
    fields: Fields<'a>,
    conventions: FxHashMap<EntityId, conventions::Convention>,
    /// The variables whose address is in the initializer of another.
    pointed_to: FxHashSet<EntityId>,
    contracts: FxHashMap<EntityId, Contract<'a>>,
}

impl<'a> Context<'a> {
    pub fn new(program: &'a Program, spec: &'a Spec) -> Self {
        let mut context = Context {
            program,
            protocols: Default::default(),
            failed_passes: 0,
            tracks_text: false,
            uses: 0,
            names: FxHashMap::default(),
            spellings: Vec::new(),
            families: Vec::new(),
            places: Vec::new(),
            models: FxHashMap::default(),
            containers: &spec.containers,
            fields: Fields::default(),
            conventions: FxHashMap::default(),
            pointed_to: FxHashSet::default(),
            contracts: FxHashMap::default(),
        };
        let pointers = context.entities().flat_map(|id| context.pointers_in(id));
        context.pointed_to = pointers.filter(|&id| program.entity(id).may_be_written).collect();
        context.intern("");
        for property in spec.rules.iter().flat_map(|rule| &rule.properties) {
            property.sources.iter().for_each(|pattern| context.register(pattern, true));
            let others = [&property.sinks, &property.later, &property.sanitizers];
            others.into_iter().flatten().for_each(|pattern| context.register(pattern, false));
        }
        for (position, model) in spec.models.iter().enumerate() {
            context.models.entry(&model.function).or_default().push((position, model));
        }
        context.fields = context.learn(Fields::new);
        context.conventions = context.learn(Context::find_conventions);
        context.contracts = context.learn(contracts::infer);
        context.protocols = context.learn(|context| protocols::Protocols::new(context, spec));
        context
    }

    /// Runs a pass over the whole program. A panic in it costs what it would have learnt, and not the analysis.
    fn learn<T: Default>(&mut self, pass: impl FnOnce(&Self) -> T) -> T {
        let learnt = catch_unwind(AssertUnwindSafe(|| pass(self)));
        self.failed_passes += u64::from(learnt.is_err());
        learnt.unwrap_or_default()
    }

    /// What was inferred of a function from its body, or from how it is used.
    pub fn contract(&self, id: EntityId) -> Option<&Contract<'a>> {
        self.contracts.get(&id)
    }

    pub(crate) fn hands_over(&self, callee: EntityId) -> bool {
        self.contract(callee).is_some_and(|contract| contract.hands_over.is_some())
    }

    pub(crate) fn handling(&self, callee: EntityId, index: usize) -> Handling<'a> {
        self.contract(callee).map_or(Handling::MayKeep, |contract| contract.handling(index))
    }

    fn intern(&mut self, name: &'a str) -> Name {
        *self.names.entry(name).or_insert_with(|| {
            self.spellings.push(name);
            self.places.push(Vec::new());
            Name(self.spellings.len() as u32 - 1)
        })
    }

    fn register(&mut self, pattern: &'a Pattern, is_source: bool) {
        match pattern {
            Pattern::Call { function, place, is_text } => {
                let name = self.intern(function);
                self.places[name.0 as usize].push((*place, is_text.then(|| Side::of(*place, is_source))));
                self.places[name.0 as usize].dedup();
                self.tracks_text |= is_text;
            }
            Pattern::Acquired(Some(family)) | Pattern::Released(Some(family)) | Pattern::Used(Some(family)) => {
                let name = self.intern(family);
                if !self.families.contains(&name) {
                    self.families.push(name);
                }
            }
            Pattern::Use(kind) => self.uses |= 1 << *kind as u32,
            _ => {}
        }
    }

    /// Names that no rule mentions all share one value.
    pub fn name(&self, spelling: &str) -> Name {
        self.names.get(spelling).copied().unwrap_or(Name(0))
    }

    /// Every name that a family of resources can have.
    pub fn families(&self) -> impl Iterator<Item = Name> {
        [Name(0)].into_iter().chain(self.families.iter().copied())
    }

    pub fn spelling(&self, name: Name) -> &'a str {
        self.spellings[name.0 as usize]
    }

    pub(crate) fn watches(&self, kind: Use) -> bool {
        self.uses & 1 << kind as u32 != 0
    }

    /// As [`Self::name`], for a family, which may be spelled like a function.
    pub(crate) fn family(&self, spelling: &str) -> Name {
        if self.is_family(spelling) { self.name(spelling) } else { Name(0) }
    }

    pub(crate) fn is_family(&self, spelling: &str) -> bool {
        self.names.get(spelling).is_some_and(|name| self.families.contains(name))
    }

    pub(crate) fn entities(&self) -> impl Iterator<Item = EntityId> + use<> {
        (0..self.program.entities.len() as u32).map(EntityId)
    }

    /// What `symbol` names in the body or the initializer of `user`.
    pub fn resolve_in(&self, user: EntityId, symbol: SymbolId) -> EntityId {
        self.program.resolve(self.program.entity(user).unit, symbol)
    }

    /// What a call in `caller` leads to, also through a pointer that only ever holds one function.
    pub fn callee(&self, caller: EntityId, operand: Operand) -> Option<EntityId> {
        match operand {
            Operand::Address { symbol, .. } => Some(self.resolve_in(caller, symbol)),
            pointer => self.installed_callee(caller, pointer),
        }
    }

    pub fn function(&self, id: EntityId) -> Option<&'a Function> {
        match &self.program.symbol(id).kind {
            SymbolKind::Function(function) => Some(function),
            _ => None,
        }
    }

    /// Whether this is a function of the program's own, as against a variable or a system header's function.
    pub fn is_users(&self, id: EntityId) -> bool {
        self.function(id).is_some_and(|function| !function.is_system)
    }

    /// Whether this is a function from a system header.
    pub fn is_system(&self, id: EntityId) -> bool {
        self.function(id).is_some_and(|function| function.is_system)
    }

    pub(crate) fn variable(&self, id: EntityId) -> Option<&'a Variable> {
        match &self.program.symbol(id).kind {
            SymbolKind::Variable(variable) => Some(variable),
            _ => None,
        }
    }

    fn spellings_of(&self, id: EntityId) -> impl Iterator<Item = &'a str> + use<'a> {
        let symbol = self.program.symbol(id);
        [symbol.name.as_str()].into_iter().chain((symbol.display != symbol.name).then_some(symbol.display.as_str()))
    }

    /// The places of a call to `callee` that some rule looks at.
    pub(crate) fn watched(&self, callee: EntityId) -> SmallVec<[(Name, CallPlace, Option<Side>); 2]> {
        let mut watched = SmallVec::new();
        for name in self.spellings_of(callee).filter_map(|spelling| self.names.get(spelling)) {
            for &(place, text) in &self.places[name.0 as usize] {
                if !watched.contains(&(*name, place, text)) {
                    watched.push((*name, place, text));
                }
            }
        }
        watched
    }

    /// The `type_info` of a class, and those that it refers to: its bases.
    pub(crate) fn lineage(&self, class: EntityId) -> Vec<EntityId> {
        let mut seen = vec![class];
        let mut next = 0;
        while let Some(&class) = seen.get(next).filter(|_| next < 64) {
            next += 1;
            seen.extend(self.pointers_in(class));
        }
        seen
    }

    /// Whether the function's body has no way back, which is known even where its summary is not.
    pub fn has_no_return(&self, id: EntityId) -> bool {
        self.contract(id).is_some_and(|contract| contract.never_returns)
    }

    /// Whether a pointer that is read from some global may lead to this variable.
    pub fn is_pointed_to(&self, id: EntityId) -> bool {
        self.pointed_to.contains(&id)
    }

    /// Whether the linker may yet put another definition in the place of this one.
    pub fn is_replaceable(&self, id: EntityId) -> bool {
        !self.program.is_whole && self.program.symbol(id).linkage == Linkage::Weak
    }

    /// What the initializer of a variable points to.
    pub fn pointers_in(&self, id: EntityId) -> impl Iterator<Item = EntityId> {
        let pointers =
            self.variable(id).into_iter().flat_map(move |variable| initializers::pointers(self, id, variable));
        pointers.map(|(_, (target, _))| target)
    }
}
