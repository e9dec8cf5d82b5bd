//! The instructions other than calls and terminators.

use super::{Builder, WIDEST};
use crate::flow::untagged;
use crate::memory::Class;
use crate::{Provenance, Role, TestKind, flag};
use catapult_ir::{Author, BinaryOp, Index, Op, OpaqueKind, Operand, Predicate, StoreKind, SymbolId, Type};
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
            Op::Assign { value, kind } => self.stored_value(*value, *kind, Use::Assigned),
            Op::Load { address, is_volatile } => self.load(*address, width, *is_volatile),
            Op::Store { address, value, kind } => {
                let address = self.dereference(*address, Use::StoreAddress);
                let is_whole = self.width(self.type_of(*value)) < WIDEST;
                let value = self.stored_value(*value, *kind, Use::Stored);
                let terms = &mut self.graph.values.terms;
                let padded = terms.resize(value, terms.width(value).next_multiple_of(8), false);
                if is_whole {
                    self.graph.store(&mut self.at, address, 0, padded, Term::TRUE);
                } else {
                    self.graph.escape(self.at.guard, value, Term::TRUE);
                    self.graph.overwrite(&mut self.at, address, None, Term::TRUE);
                }
                return true;
            }
            Op::Copy { to, from, bytes } => {
                let (from, to) = (self.dereference(*from, Use::LoadAddress), self.dereference(*to, Use::StoreAddress));
                let bytes = self.value(*bytes);
                self.copy(to, from, bytes, Term::TRUE);
                return true;
            }
            Op::Fill { to, byte, bytes } => {
                let (to, byte, bytes) =
                    (self.dereference(*to, Use::StoreAddress), self.pinned_value(*byte), self.value(*bytes));
                let bytes = self.length(bytes);
                self.graph.fill(&mut self.at, to, byte, bytes, Term::TRUE);
                return true;
            }
            Op::Offset { base, constant, indices } => self.offset(*base, *constant, indices),
            Op::Binary { op, left, right, .. } => self.binary(*op, *left, *right, inst.author),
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

    pub(super) fn dereference(&mut self, address: Operand, role: Use) -> Term {
        let address = self.value(address);
        self.emit_use(address, role);
        self.learn_nonnull(address, Term::TRUE);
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
        if is_volatile && !is_private(self) {
            self.graph.escape(self.at.guard, value, Term::TRUE);
            value = self.graph.values.hidden(width);
        }
        self.emit_use(value, Use::Loaded);
        value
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

    fn definition(&self, operand: Operand) -> Option<&Op> {
        let Operand::Inst(id) = operand else { return None };
        Some(&self.body.insts[id.0 as usize].op)
    }

    /// Whether this is a step in reading or writing a bit-field, which may handle unset bits.
    fn moves_bit_field(&self, op: BinaryOp, left: Operand, right: Operand) -> bool {
        let is_masked =
            |op: Option<&Op>| matches!(op, Some(Op::Binary { op: BinaryOp::And, right: Operand::Constant { .. }, .. }));
        let is_word = matches!(
            self.definition(left),
            Some(Op::Load { .. } | Op::Binary { op: BinaryOp::Shl | BinaryOp::LShr, .. })
        );
        match op {
            BinaryOp::Or => is_masked(self.definition(left)),
            BinaryOp::And | BinaryOp::Shl | BinaryOp::LShr | BinaryOp::AShr => {
                is_word && matches!(right, Operand::Constant { .. })
            }
            _ => false,
        }
    }

    fn binary(&mut self, op: BinaryOp, left_operand: Operand, right_operand: Operand, author: Author) -> Term {
        let (left, right) = (self.value(left_operand), self.value(right_operand));
        let operator = operator(op);
        match op {
            BinaryOp::UDiv | BinaryOp::SDiv | BinaryOp::URem | BinaryOp::SRem => self.emit_use(right, Use::Divisor),
            BinaryOp::Shl | BinaryOp::LShr | BinaryOp::AShr => self.emit_use(right, Use::ShiftAmount),
            _ => {}
        }
        let moves_bit_field = self.moves_bit_field(op, left_operand, right_operand);
        if author != Author::Compiler {
            if !moves_bit_field {
                self.emit_use(left, Use::Operand);
            }
            if !matches!(right_operand, Operand::Constant { .. }) {
                self.emit_use(right, Use::Operand);
            }
        }
        let width = self.graph.values.terms.width(left);
        if width > 64 {
            return self.opaque(OpaqueKind::Other(u32::MAX - op as u32), &[left_operand, right_operand], width);
        }
        let is_merged = matches!(self.body.insts[self.inst as usize + 1].op, Op::Binary { op: BinaryOp::Or, left: Operand::Inst(id), .. } if id.0 == self.inst);
        let is_field = |mask: u64| op != BinaryOp::And || mask & mask.wrapping_add(1) == 0 && !is_merged;
        if moves_bit_field
            && !matches!(op, BinaryOp::Or | BinaryOp::Shl)
            && self.graph.values.terms.as_const(right).is_some_and(is_field)
        {
            return self.take_field(operator, left, right, 4);
        }
        let [left_is_address, right_is_address] = [left, right].map(|side| self.addresses.contains(&side));
        let terms = &mut self.graph.values.terms;
        let result = match (op, left_is_address, right_is_address) {
            (_, false, false) | (BinaryOp::Sub, _, true) => return terms.binary(operator, left, right),
            (BinaryOp::Add, true, false) => terms.offset(left, right),
            (BinaryOp::Add, false, true) => terms.offset(right, left),
            (BinaryOp::Sub, true, false) => {
                let zero = terms.constant(width, 0);
                let delta = terms.binary(Operator::Sub, zero, right);
                terms.offset(left, delta)
            }
            _ => terms.binary(operator, left, right),
        };
        let is_tag_test = op == BinaryOp::And && terms.as_const(right).is_some_and(|mask| mask < 4096);
        if !matches!(terms.node(result), Node::Binary(..)) || untagged(terms, result).is_some() {
            self.addresses.insert(result);
        } else if !is_tag_test {
            // A pointer that is encoded in some other way may well be decoded again.
            self.graph.hand_over(self.at.guard, if left_is_address { left } else { right }, Term::TRUE);
        }
        result
    }

    fn compare(&mut self, predicate: Predicate, left_operand: Operand, right_operand: Operand, author: Author) -> Term {
        let (left, right) = (self.value(left_operand), self.value(right_operand));
        if self.graph.values.terms.width(left) > 64 {
            return self.opaque(OpaqueKind::Comparison(u32::MAX - predicate as u32), &[left_operand, right_operand], 1);
        }
        for (operand, value) in [(left_operand, left), (right_operand, right)] {
            if author != Author::Compiler && !matches!(operand, Operand::Constant { .. }) {
                self.emit_use(value, Use::Branch);
            }
        }
        let values = &mut self.graph.values;
        let (atom, is_negated) = match predicate {
            Predicate::Eq => (values.equal(left, right), false),
            Predicate::Ne => (values.equal(left, right), true),
            Predicate::Ult => (values.terms.ult(left, right), false),
            Predicate::Slt => (values.terms.slt(left, right), false),
            Predicate::Ule => (values.terms.ult(right, left), true),
            Predicate::Sle => (values.terms.slt(right, left), true),
        };
        let terms = &mut values.terms;
        let result = if is_negated { terms.not(atom) } else { atom };
        let is_open = self.graph.guards.decide(terms, self.at.guard, atom).is_none();
        // A test in the argument of a macro, such as an assertion, has no spelling of its own.
        let last = &self.body.insts[self.body.blocks[self.block as usize].end as usize - 1];
        let is_in_macro = matches!(last.op, Op::Branch { .. }) && last.text.is_none() && self.has_spelled_branches;
        // A walk along links stops at the last one, which says nothing of how many there are.
        let is_loop_head = self.runs.last().is_some_and(|run| self.layout.loops[run.id as usize].header == self.block);
        let ends_walk = is_loop_head && matches!(self.definition(left_operand), Some(Op::Load { .. }));
        if author == Author::User
            && !is_in_macro
            && !ends_walk
            && is_open
            && matches!(predicate, Predicate::Eq | Predicate::Ne)
        {
            self.note_tested([left_operand, right_operand], [left, right], atom);
        }
        result
    }

    fn note_tested(&mut self, [left_operand, right_operand]: [Operand; 2], [left, right]: [Term; 2], are_equal: Term) {
        let is_zero = |operand| matches!(operand, Operand::Constant { value: 0, .. });
        if is_zero(left_operand) || is_zero(right_operand) {
            let mut value = if is_zero(right_operand) { left } else { right };
            while let Node::ZeroExtend(inner) | Node::SignExtend(inner) = self.graph.values.terms.node(value) {
                value = inner;
            }
            if self.graph.values.terms.width(value) > 1 {
                self.emit(value, Role::Tested, are_equal);
            }
        } else if self.type_of(left_operand) != Type::Pointer {
            for (minuend, subtrahend) in [(left, right), (right, left)] {
                let difference = self.graph.values.terms.binary(Operator::Sub, minuend, subtrahend);
                if matches!(self.graph.values.terms.node(difference), Node::Binary(..)) {
                    self.emit(difference, Role::Tested, are_equal);
                }
            }
        }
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

    fn opaque(&mut self, kind: OpaqueKind, operands: &[Operand], width: u32) -> Term {
        let values: smallvec::SmallVec<[Term; 2]> = operands.iter().map(|&operand| self.value(operand)).collect();
        for (&operand, &value) in operands.iter().zip(&values) {
            match kind {
                OpaqueKind::Arithmetic(_) | OpaqueKind::Conversion(_) => self.emit_use(value, Use::Operand),
                OpaqueKind::Comparison(_) => self.emit_use(value, Use::Branch),
                OpaqueKind::Other(_) if self.type_of(operand) == Type::Pointer => {
                    self.graph.hand_over(self.at.guard, value, Term::TRUE);
                }
                OpaqueKind::Other(_) => self.graph.escape(self.at.guard, value, Term::TRUE),
            }
        }
        let graph = &mut self.graph;
        let known = *self.opaque_results.entry((kind, values)).or_insert_with(|| graph.values.hidden(width));
        if graph.values.terms.width(known) == width { known } else { graph.values.hidden(width) }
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

fn operator(op: BinaryOp) -> Operator {
    match op {
        BinaryOp::Add => Operator::Add,
        BinaryOp::Sub => Operator::Sub,
        BinaryOp::Mul => Operator::Mul,
        BinaryOp::UDiv => Operator::UDiv,
        BinaryOp::SDiv => Operator::SDiv,
        BinaryOp::URem => Operator::URem,
        BinaryOp::SRem => Operator::SRem,
        BinaryOp::Shl => Operator::Shl,
        BinaryOp::LShr => Operator::LShr,
        BinaryOp::AShr => Operator::AShr,
        BinaryOp::And => Operator::And,
        BinaryOp::Or => Operator::Or,
        BinaryOp::Xor => Operator::Xor,
    }
}
