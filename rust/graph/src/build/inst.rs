//! The instructions other than calls and terminators.

use super::{Builder, WIDEST};
use crate::memory::Class;
use crate::{Provenance, TestKind, flag};
use catapult_ir::{BinaryOp, Index, Op, Operand, StoreKind, SymbolId, Type};
use catapult_solver::{Node, Operator, Term};
use catapult_spec::Use;

impl Builder<'_, '_> {
    /// False when the path ends here.
    pub(super) fn run_inst(&mut self) -> bool {
        let inst = &self.body.insts[self.inst as usize];
        let width = self.width(inst.ty);
        let value = match &inst.op {
            Op::Call(call) => return self.run_call(call),
            Op::Local { bytes } => self.new_local(Some(*bytes)),
            Op::DynamicLocal { count, is_array } => {
                let count = self.value(*count);
                self.emit_use(count, if *is_array { Use::ArraySize } else { Use::Argument });
                self.new_local(None)
            }
            Op::Uninit => {
                let (trail, flags) = (self.here(), flag::UNINIT | flag::HIDDEN);
                self.graph
                    .values
                    .wide(width, &mut |values, width| values.fresh(width, Provenance::Uninit, flags, trail.clone()))
            }
            Op::Assign { value, kind } => {
                let value = self.stored_value(*value, *kind, Use::Assigned);
                self.without_failed_handle(value)
            }
            Op::Load { address, is_volatile } => self.load(*address, width, *is_volatile),
            Op::Store { address, value, kind } => {
                let address = self.dereference(*address, Use::StoreAddress);
                let ty = self.type_of(*value);
                let is_whole = self.width(ty) < WIDEST;
                let is_increment = matches!(self.definition(*value), Some(&Op::Binary { op: BinaryOp::Add, left, right: Operand::Constant { value: 1, .. }, .. })
                    if matches!(self.definition(left), Some(Op::Load { .. })));
                self.increments.extend(is_increment.then_some(self.graph.memory.journal.len()));
                let value = self.stored_value(*value, *kind, Use::Stored);
                let terms = &mut self.graph.values.terms;
                let padded = terms.resize(value, terms.width(value).next_multiple_of(8), false);
                if is_whole {
                    self.graph.store(&mut self.at, address, 0, padded, Term::TRUE);
                } else {
                    self.graph.escape(self.at.guard, value, Term::TRUE);
                    let bytes = match ty {
                        Type::Int { bits } | Type::Float { bits } => Some(bits.div_ceil(8)),
                        Type::Aggregate { bytes } => Some(bytes),
                        Type::Void | Type::Pointer => None,
                    };
                    self.graph.overwrite(&mut self.at, address, bytes.map(i64::from), Term::TRUE);
                }
                return true;
            }
            Op::Copy { to, from, bytes } => {
                let bytes = self.value(*bytes);
                let from = self.dereference_bytes(*from, Use::LoadAddress, bytes);
                let to = self.dereference_bytes(*to, Use::StoreAddress, bytes);
                self.copy(to, from, bytes, Term::TRUE);
                return true;
            }
            Op::Fill { to, byte, bytes } => {
                let (byte, bytes) = (self.pinned_value(*byte), self.value(*bytes));
                let to = self.dereference_bytes(*to, Use::StoreAddress, bytes);
                let bytes = self.length(bytes);
                self.graph.fill(&mut self.at, to, byte, bytes, Term::TRUE);
                return true;
            }
            Op::Offset { base, constant, indices } => self.offset(*base, *constant, indices),
            Op::Binary { op, left, right, no_signed_wrap } => {
                let value = self.binary(*op, *left, *right, inst.author);
                self.exact_sums.extend(no_signed_wrap.then_some(value));
                value
            }
            Op::Compare { predicate, left, right } => self.compare(*predicate, *left, *right, inst.author),
            Op::Cast { value: operand, is_signed } => {
                let value = self.value(*operand);
                let cast = self.resize(value, width, *is_signed);
                if self.type_of(*operand) == Type::Pointer {
                    self.addresses.insert(cast);
                }
                cast
            }
            Op::Select { condition, then, otherwise } if self.width(self.type_of(*condition)) == 1 => {
                let condition = self.truth(*condition, inst.author);
                self.note_test(condition, inst.author, TestKind::User, None);
                let [then, otherwise] = [then, otherwise].map(|arm| self.pinned_value(*arm));
                self.graph.values.terms.ite(condition, then, otherwise)
            }
            Op::Extract { aggregate, offset } => {
                let aggregate = self.value(*aggregate);
                match self.field_position(aggregate, *offset, width) {
                    Some(low) => self.graph.values.terms.extract(aggregate, low, width),
                    None => self.graph.values.hidden(width),
                }
            }
            Op::Insert { aggregate, value, offset } => {
                let (aggregate, value) = (self.value(*aggregate), self.pinned_value(*value));
                self.insert(aggregate, value, *offset)
            }
            Op::Opaque { kind, operands } => self.opaque(*kind, operands, width),
            Op::ReturnStatement { value } => {
                if let Some(value) = value {
                    let value = self.value(*value);
                    self.emit_use(value, Use::Returned);
                }
                self.statements.push((self.at.guard, self.inst, self.moment));
                return true;
            }
            Op::LandingPad { catches } => self.landing_pad(catches, width),
            _ => self.graph.values.hidden(width),
        };
        // Malformed facts must not give one register two widths.
        let value = self.resize(value, width, false);
        self.registers[self.inst as usize] = Some(value);
        true
    }

    pub(super) fn resize(&mut self, value: Term, width: u32, is_signed: bool) -> Term {
        let values = &mut self.graph.values;
        let old = values.terms.width(value);
        if width <= old.max(64) {
            return values.terms.resize(value, width, is_signed);
        }
        let high = values.hidden(width - old);
        values.terms.concat(high, value)
    }

    fn new_local(&mut self, bytes: Option<u64>) -> Term {
        let trail = self.here();
        let address = self.graph.values.fresh(self.pointer_bits, Provenance::Local, flag::LOCAL | flag::POINTER, trail);
        self.graph.memory.create(&self.graph.values, &mut self.at.state, address);
        let object = self.graph.memory.object(&self.graph.values, address);
        self.graph.memory.get_mut(object).bytes = bytes;
        address
    }

    fn stored_value(&mut self, operand: Operand, kind: StoreKind, role: Use) -> Term {
        let value = self.pinned_value(operand);
        match kind {
            StoreKind::Scalar => self.emit_use(value, role),
            StoreKind::Capture => self.emit_use(value, Use::Captured),
            StoreKind::Transport => {}
        }
        value
    }

    /// A handle that is known to be the failure is only a number, as when it is passed on as an error code.
    fn without_failed_handle(&mut self, value: Term) -> Term {
        if !self.graph.values.is_handle(value) {
            return value;
        }
        let is_acquired = self.graph.values.is_acquired(value);
        let terms = &mut self.graph.values.terms;
        let failure = terms.constant(terms.width(value), u64::MAX);
        let is_failure = terms.eq(value, failure);
        let is_other = terms.not(is_failure);
        if [is_acquired, is_other].iter().any(|&valid| self.graph.refutes(self.at.guard, valid)) {
            failure
        } else {
            value
        }
    }

    pub(super) fn dereference(&mut self, address: Operand, role: Use) -> Term {
        let address = self.value(address);
        self.emit_use(address, role);
        self.learn_nonnull(address, Term::TRUE);
        address
    }

    /// A copy or fill of no bytes touches no memory.
    fn dereference_bytes(&mut self, address: Operand, role: Use, bytes: Term) -> Term {
        let is_empty = self.graph.values.terms.is_zero(bytes);
        let (address, when) = (self.value(address), self.graph.values.terms.not(is_empty));
        self.emit_use_when(address, role, when);
        self.learn_nonnull(address, when);
        address
    }

    /// After an access through a pointer, a test of it for null is dead code.
    pub(super) fn learn_nonnull(&mut self, address: Term, when: Term) {
        let is_null = self.graph.values.is_null(address);
        let terms = &mut self.graph.values.terms;
        let is_valid = terms.not(is_null);
        self.graph.guards.imply(terms, (self.at.guard, when, self.moment), is_valid);
    }

    pub(super) fn length(&self, bytes: Term) -> Option<i64> {
        self.graph.values.terms.as_const(bytes).and_then(|bytes| i64::try_from(bytes).ok())
    }

    pub(super) fn copy(&mut self, to: Term, from: Term, bytes: Term, when: Term) {
        let text = self.graph.context.tracks_text.then(|| self.graph.text(&self.at, from, 0));
        let bytes = self.length(bytes);
        self.graph.copy(&mut self.at, to, from, bytes, when);
        if let Some(text) = text {
            self.graph.set_text(&mut self.at, to, 0, text, when);
        }
    }

    fn load(&mut self, address: Operand, width: u32, is_volatile: bool) -> Term {
        let address = self.dereference(address, Use::LoadAddress);
        let mut value = self.graph.load(&self.at, address, 0, width.div_ceil(8));
        // Nothing else can change a local that nothing else can reach.
        let is_private = |builder: &mut Self| {
            let targets = builder.graph.targets(builder.at.guard, address);
            let mut objects = targets.iter().map(|target| builder.graph.memory.get(target.object));
            objects.all(|object| object.class == Class::Local && object.shared_since.is_none())
        };
        if is_volatile && !is_private(self) && !self.counts_owners() {
            self.graph.escape(self.at.guard, value, Term::TRUE);
            value = self.graph.values.hidden(width);
        }
        self.emit_use(value, Use::Loaded);
        value
    }

    /// Whether this is `shared_ptr`'s bookkeeping. Other threads only change its counts through copies that we would see.
    fn counts_owners(&self) -> bool {
        let name = &self.graph.context.program.symbol(self.graph.function).display;
        self.function.is_system && name.starts_with("std::_Sp_counted_base::")
    }

    fn offset(&mut self, base: Operand, constant: i64, indices: &[Index]) -> Term {
        let mut address = self.value(base);
        if self.graph.values.terms.width(address) != self.pointer_bits {
            return self.graph.values.hidden(self.pointer_bits);
        }
        for index in indices {
            let value = self.value(index.value);
            self.emit_use(value, Use::Index);
            let terms = &mut self.graph.values.terms;
            let value = terms.resize(value, self.pointer_bits, true);
            let stride = terms.constant(self.pointer_bits, index.stride);
            let delta = terms.binary(Operator::Mul, value, stride);
            address = terms.offset(address, delta);
            // An array of one element at the end of a struct usually has more.
            let extent = index.count.checked_mul(index.stride).and_then(|extent| i64::try_from(extent).ok());
            let variable_part = match terms.node(delta) {
                Node::Const(_) => continue,
                _ => delta,
            };
            match extent.filter(|_| index.count > 1) {
                Some(extent) => self.graph.extents.insert(variable_part, extent),
                None => self.graph.extents.remove(&variable_part),
            };
        }
        self.graph.advance(address, constant)
    }

    /// The lowest bit of a field at byte `offset`, if the aggregate is followed that far.
    fn field_position(&self, aggregate: Term, offset: u32, width: u32) -> Option<u32> {
        let start = offset.checked_mul(8)?;
        let rest =
            self.graph.values.terms.width(aggregate).checked_sub(start.checked_add(width.next_multiple_of(8))?)?;
        Some(if self.graph.memory.is_big_endian() { rest } else { start })
    }

    fn insert(&mut self, aggregate: Term, value: Term, offset: u32) -> Term {
        let [total, width] = [aggregate, value].map(|term| self.graph.values.terms.width(term));
        let Some(low) = self.field_position(aggregate, offset, width) else {
            self.graph.hand_over(self.at.guard, value, Term::TRUE);
            return aggregate;
        };
        let terms = &mut self.graph.values.terms;
        let mut result = value;
        if low > 0 {
            let below = terms.extract(aggregate, 0, low);
            result = terms.concat(result, below);
        }
        if low + width < total {
            let above = terms.extract(aggregate, low + width, total - low - width);
            result = terms.concat(above, result);
        }
        result
    }

    /// The selector is that of the first clause that catches the exception.
    fn landing_pad(&mut self, catches: &[Option<SymbolId>], width: u32) -> Term {
        let thrown = self.graph.load(&self.at, self.exception, 0, self.pointer_bits / 8);
        let known = self.graph.values.provenance(thrown).and_then(|provenance| match provenance {
            Provenance::Global(key) => self.graph.context.program.find(key),
            _ => None,
        });
        let program = self.graph.context.program;
        let clauses = catches.iter().map_while(|clause| clause.map(|symbol| program.resolve(self.unit, symbol)));
        let lineage = known.map(|known| self.graph.context.lineage(known)).unwrap_or_default();
        for &class in &lineage {
            self.graph.memory.address(&mut self.graph.values, class);
        }
        // Where the ancestry is not all known, a clause that might match is taken to.
        let is_foreign =
            |&class: &_| self.graph.context.variable(class).is_none_or(|variable| variable.initializer.is_none());
        let has_unknown_bases =
            lineage.iter().any(|class| is_foreign(class) && program.symbol(*class).name.starts_with("_ZTI"));
        let caught = clauses
            .clone()
            .find(|clause| known.is_none() || lineage.contains(clause) || has_unknown_bases && is_foreign(clause));
        let selector = match caught {
            Some(clause) => {
                let address = self.graph.memory.address(&mut self.graph.values, clause);
                self.graph.values.terms.resize(address, 32, false)
            }
            None => self.graph.values.terms.constant(32, 0),
        };
        let pad = self.graph.values.hidden(width);
        self.insert(pad, selector, self.pointer_bits / 8)
    }
}
