//! Translates a function's instructions.

use super::arithmetic::comparison;
use super::hints::{Hints, View};
use super::notes::tidy;
use super::{Symbols, convert_loc, convert_type, records, spans};
use crate::bridge::{NoteKind, OperandKind, RawFolded, RawOperand, RawType, TypeKind};
use crate::opcode::{Opcode, number_of};
use crate::stream::{CodeInst, StreamedSymbol};
use catapult_ir::{
    Author, BlockId, Body, Draft, Index, Inst, InstId, Op, OpaqueKind, Operand, Slot, Subject, SymbolId, SymbolKind,
    Type,
};
use rustc_hash::{FxHashMap, FxHashSet};

pub struct Translator<'a> {
    pub view: &'a View<'a>,
    pub symbols: &'a mut Symbols,
    hints: Hints<'a>,
    pub draft: Draft,
    pub block: BlockId,
    /// The instruction in hand, whose id in the draft is the same.
    current: usize,
    /// The two parts of each `{value, flag}` that was lowered.
    pairs: FxHashMap<usize, [Operand; 2]>,
    volatile_slots: FxHashSet<usize>,
    pub has_saved_stack: bool,
    /// The folded operations that are not yet put back.
    pub folded: Vec<RawFolded>,
}

/// What an LLVM instruction became.
pub enum Lowered {
    Op(Op),
    Value(Operand),
    Pair([Operand; 2]),
    Nothing,
    /// Control goes no further.
    Stop,
    /// Control goes on only where this holds.
    StopUnless(Operand),
}

pub fn translate(symbol: &StreamedSymbol, id: SymbolId, symbols: &mut Symbols) -> Body {
    let view = View::new(symbol);
    let hints = view.hints();
    if let SymbolKind::Function(function) = &mut symbols.list[id.0 as usize].kind {
        for &(param, name) in hints.param_names.iter().filter(|_| symbol.declaration.is_none()) {
            name.clone_into(&mut function.params[param as usize].name);
        }
    }
    let volatile_stores = view.all(Opcode::Store).filter(|(_, store)| store.raw.is_volatile);
    let mut translator = Translator {
        view: &view,
        symbols,
        hints,
        draft: Draft::new(view.code.blocks.len(), view.code.insts.len()),
        block: BlockId(0),
        current: 0,
        pairs: FxHashMap::default(),
        volatile_slots: volatile_stores.filter_map(|(_, store)| Some(view.source(store, 1)?.0)).collect(),
        has_saved_stack: false,
        folded: view.code.folded.clone(),
    };
    for (index, block) in view.code.blocks.iter().enumerate() {
        translator.block = BlockId(index as u32);
        for current in block.insts.clone() {
            translator.current = current;
            if !translator.translate_current() {
                break;
            }
        }
    }
    let start = translator.symbols.list[id.0 as usize].loc;
    let scopes = spans::scopes(&view, &translator.hints, translator.symbols);
    translator.draft.finish(scopes, start)
}

pub fn constant(ty: Type, value: u64) -> Operand {
    Operand::Constant { ty, value }
}

impl Translator<'_> {
    /// Returns whether control goes on.
    fn translate_current(&mut self) -> bool {
        let inst = &self.view.code.insts[self.current];
        let is_poison = |raw: &RawOperand| raw.kind == OperandKind::Unknown && raw.ty.kind == TypeKind::Int;
        // A phi or a select may never choose it.
        if !self.folded.is_empty()
            && !matches!(inst.opcode, Opcode::Phi | Opcode::Select | Opcode::Alloca)
            && self.view.code.operands(inst).iter().any(is_poison)
        {
            self.unfold(self.hints.returns.get(&self.current).map_or(inst.raw.loc, |statement| statement.loc));
        }
        if let Some(statement) = self.hints.returns.remove(&self.current) {
            if statement.value.as_ref().is_some_and(is_poison) {
                self.unfold(statement.loc);
            }
            let op = Op::ReturnStatement { value: statement.value.map(|value| self.value(&value)) };
            let loc = convert_loc(statement.loc);
            let subject =
                self.written(self.view.notes.at(NoteKind::Return, statement.loc).last().map(|note| note.text));
            self.draft.push(self.block, Inst { subject, ..Inst::new(op, Type::Void, loc, Author::User) });
        }
        let (id, ty) = (InstId(self.current as u32), convert_type(inst.raw.ty));
        let mut may_throw = false;
        match self.lower(inst) {
            Lowered::Op(op) => {
                may_throw = matches!(op, Op::Call(_));
                let ty = match op {
                    Op::Store { .. } => convert_type(self.view.code.operands(inst)[0].ty),
                    _ if op.is_terminator() => Type::Void,
                    _ => ty,
                };
                let subject = self.subject(inst, &op);
                let hint = &self.hints.insts[self.current];
                let text = hint.text.as_ref().map(|text| self.draft.text(text));
                let (loc, author) = (convert_loc(hint.loc), hint.author);
                self.draft.set(self.block, id, Inst { op, ty, loc, author, text, subject });
            }
            Lowered::Value(value) => self.draft.forward(id, value),
            Lowered::Pair(parts) => {
                self.pairs.insert(self.current, parts);
                self.draft.forward(id, Operand::Unknown(ty));
            }
            Lowered::Nothing => self.draft.forward(id, Operand::Unknown(ty)),
            Lowered::Stop => {
                self.emit(Op::Unreachable, Type::Void);
                return false;
            }
            Lowered::StopUnless(condition) => {
                self.block = self.draft.stop_unless(self.block, condition, convert_loc(inst.raw.loc));
            }
        }
        if matches!(inst.opcode, Opcode::Invoke | Opcode::CallBr) {
            let terminator = match self.successors(inst)[..] {
                [normal, unwind] if inst.opcode == Opcode::Invoke && may_throw => Op::AfterCall { normal, unwind },
                [normal, _] if inst.opcode == Opcode::Invoke => Op::Jump(normal),
                ref targets => Op::JumpAny(targets.into()),
            };
            self.emit(terminator, Type::Void);
        }
        true
    }

    fn subject(&mut self, inst: &CodeInst, op: &Op) -> Subject {
        let written = match op {
            Op::Local { .. } | Op::Offset { .. } => {
                return records::record_id(inst.raw.record).map_or(Subject::None, Subject::Record);
            }
            Op::Call(call) => {
                let callee = match call.callee {
                    Operand::Address { symbol, .. } => &self.symbols.list[symbol.0 as usize].display,
                    _ => "",
                };
                let name = callee.rsplit(':').next();
                let texts = |kind| {
                    let notes = self.view.notes.at(kind, inst.raw.loc).iter();
                    notes.filter_map(|note| note.text.split_once(' ')).filter(|it| Some(it.0) == name).map(|it| it.1)
                };
                let (written, mut lines) = (texts(NoteKind::Callee).next(), texts(NoteKind::MacroLine));
                // Several calls of one function in one macro cannot be told apart.
                let line = lines.next().filter(|&first| lines.all(|line| line == first));
                if let Some((name, line)) = written.and_then(tidy).zip(line) {
                    return Subject::InMacro { name: self.draft.text(&name), line: self.draft.text(line) };
                }
                written
            }
            _ => self.hints.insts[self.current].macro_name,
        };
        self.written(written)
    }

    fn written(&mut self, text: Option<&str>) -> Subject {
        text.and_then(tidy).map_or(Subject::None, |text| Subject::Written(self.draft.text(&text)))
    }

    /// Adds a step of the instruction in hand.
    pub fn emit(&mut self, op: Op, ty: Type) -> Operand {
        let is_test = matches!(op, Op::Compare { .. } | Op::Select { .. });
        let hint = &self.hints.insts[self.current];
        let author = if is_test { Author::Compiler } else { hint.author };
        Operand::Inst(self.draft.push(self.block, Inst::new(op, ty, convert_loc(hint.loc), author)))
    }

    /// Adds a cast only for an address that was made an integer.
    pub fn value(&mut self, raw: &RawOperand) -> Operand {
        let ty = convert_type(raw.ty);
        match raw.kind {
            OperandKind::Inst => Operand::Inst(InstId(raw.index)),
            OperandKind::Param => Operand::Param(raw.index),
            OperandKind::Constant => constant(ty, raw.value),
            OperandKind::Address => match self.symbols.id(raw.index) {
                Some(symbol) if ty == Type::Pointer => Operand::Address { symbol, offset: raw.value as i64 },
                // Nothing may come before a phi.
                Some(symbol) if self.view.code.insts[self.current].opcode != Opcode::Phi => {
                    let value = Operand::Address { symbol, offset: raw.value as i64 };
                    self.emit(Op::Cast { value, is_signed: false }, ty)
                }
                _ => {
                    self.symbols.hidden_addresses.push(raw.index);
                    Operand::Unknown(ty)
                }
            },
            _ => Operand::Unknown(ty),
        }
    }

    pub fn values<const N: usize>(&mut self, raw: &[RawOperand]) -> [Operand; N] {
        std::array::from_fn(|index| self.value(&raw[index]))
    }

    /// A pointer that is accessed through. What lies in other address spaces is not followed.
    pub fn address(&mut self, raw: &RawOperand) -> Operand {
        if !raw.is_foreign_pointer && raw.ty.kind == TypeKind::Pointer {
            return self.value(raw);
        }
        let op = self.opaque(OpaqueKind::Other(number_of(b"address")), &[*raw]);
        self.emit(op, Type::Pointer)
    }

    /// The key of the virtual call in hand, if it is one.
    pub fn method(&self) -> Option<String> {
        self.hints.methods.get(&self.current).map(|&key| key.to_owned())
    }

    pub fn opaque(&mut self, mut kind: OpaqueKind, raw: &[RawOperand]) -> Op {
        use OpaqueKind::{Arithmetic, Comparison, Conversion, Other};
        let shape = self.view.code.insts[self.current].raw.shape;
        if shape != 0 {
            let (Arithmetic(number) | Comparison(number) | Conversion(number) | Other(number)) = kind;
            kind = Other(number_of(&[number, shape].map(u32::to_le_bytes).concat()));
        }
        Op::Opaque { kind, operands: raw.iter().map(|operand| self.value(operand)).collect() }
    }

    fn successors(&self, inst: &CodeInst) -> Vec<BlockId> {
        self.view.successors(inst).map(|block| BlockId(block as u32)).collect()
    }

    fn lower(&mut self, inst: &CodeInst) -> Lowered {
        let raw = self.view.code.operands(inst);
        if inst.raw.is_auto_init && matches!(inst.opcode, Opcode::Store | Opcode::Call) {
            return Lowered::Nothing;
        }
        let is_vector = |ty: RawType| ty.kind == TypeKind::Vector;
        Lowered::Op(match inst.opcode {
            Opcode::Binary(_) | Opcode::ICmp | Opcode::Cast { .. } | Opcode::GetElementPtr | Opcode::Select
                if is_vector(raw[0].ty) || (is_vector(inst.raw.ty) && inst.opcode != Opcode::Select) =>
            {
                let number = number_of(format!("{:?} {}", inst.opcode, inst.raw.number).as_bytes());
                self.opaque(OpaqueKind::Other(number), raw)
            }
            Opcode::GetElementPtr if inst.raw.ty.kind != TypeKind::Pointer => {
                self.opaque(OpaqueKind::Other(number_of(&inst.raw.number.to_le_bytes())), raw)
            }
            Opcode::Alloca => self.lower_alloca(inst, raw),
            Opcode::Load => Op::Load { address: self.address(&raw[0]), is_volatile: inst.raw.is_volatile },
            Opcode::Store => {
                let (value, address) = (self.value(&raw[0]), self.address(&raw[1]));
                Op::Store { address, value, kind: self.hints.insts[self.current].store_kind }
            }
            Opcode::GetElementPtr => {
                let index = |terms: &[RawOperand]| Index {
                    value: self.value(&terms[0]),
                    stride: terms[1].value,
                    count: terms[2].value,
                };
                let indices = raw[1..].chunks(3).map(index).collect();
                Op::Offset { base: self.value(&raw[0]), constant: inst.raw.number as i64, indices }
            }
            Opcode::Binary(op) => {
                let [left, right] = self.values(raw);
                Op::Binary { op, left, right, no_signed_wrap: inst.raw.no_signed_wrap }
            }
            Opcode::ICmp => comparison(inst.raw.number, self.values(raw)),
            Opcode::FCmp => self.opaque(OpaqueKind::Comparison(inst.raw.number as u32), raw),
            Opcode::Cast { is_signed } => Op::Cast { value: self.value(&raw[0]), is_signed },
            // Each use of an unknown is another value, and all the uses of a frozen one must agree.
            Opcode::Freeze if raw[0].kind == OperandKind::Unknown => {
                Op::Cast { value: self.value(&raw[0]), is_signed: false }
            }
            Opcode::Freeze => return Lowered::Value(self.value(&raw[0])),
            Opcode::Select => {
                let [condition, then, otherwise] = self.values(raw);
                Op::Select { condition, then, otherwise }
            }
            Opcode::Phi => {
                Op::Phi { incoming: raw.chunks(2).map(|pair| (BlockId(pair[1].index), self.value(&pair[0]))).collect() }
            }
            Opcode::ExtractValue => match self.view.source(inst, 0).and_then(|(pair, _)| self.pairs.get(&pair)) {
                Some(parts) => return Lowered::Value(parts[usize::from(inst.raw.number != 0)]),
                None => Op::Extract { aggregate: self.value(&raw[0]), offset: inst.raw.number as u32 },
            },
            Opcode::InsertValue => {
                let [aggregate, value] = self.values(raw);
                Op::Insert { aggregate, value, offset: inst.raw.number as u32 }
            }
            Opcode::AtomicRmw => return self.lower_atomic_update(inst, raw),
            Opcode::CmpXchg => return self.lower_compare_exchange(raw),
            Opcode::Fence => return Lowered::Nothing,
            Opcode::Call | Opcode::Invoke | Opcode::CallBr => return self.lower_call(inst, raw),
            Opcode::LandingPad => {
                // An array is a filter: the exceptions that `throw(…)` allows.
                let clauses = raw.iter().filter(|clause| clause.ty.kind == TypeKind::Pointer);
                let caught = |clause: &RawOperand| {
                    (clause.kind == OperandKind::Address).then(|| self.symbols.id(clause.index)).flatten()
                };
                Op::LandingPad { catches: clauses.map(caught).collect() }
            }
            Opcode::Br => self.lower_branch(inst, raw),
            Opcode::Switch if raw[2..].iter().step_by(2).all(|case| case.kind == OperandKind::Constant) => Op::Switch {
                value: self.value(&raw[0]),
                cases: raw[2..].chunks(2).map(|case| (case[0].value, BlockId(case[1].index))).collect(),
                default: BlockId(raw[1].index),
            },
            Opcode::Switch | Opcode::JumpAny => match self.successors(inst) {
                targets if targets.is_empty() => Op::Resume,
                targets => Op::JumpAny(targets.into()),
            },
            Opcode::Ret => Op::Return(raw.first().map(|value| self.value(value))),
            Opcode::Resume => Op::Resume,
            Opcode::Unreachable => Op::Unreachable,
            Opcode::Opaque(_) if inst.raw.touches_memory => self.unknown_call(raw),
            Opcode::Opaque(kind) => self.opaque(kind, raw),
        })
    }

    fn lower_alloca(&mut self, inst: &CodeInst, raw: &[RawOperand]) -> Op {
        let (count, held) = (raw[0], raw[1].ty);
        if !inst.raw.is_static_alloca || (self.view.has_names && self.view.name(inst) == "vla") {
            let is_array = if self.view.has_names { self.view.name(inst) == "vla" } else { self.has_saved_stack };
            return Op::DynamicLocal { count: self.value(&count), is_array };
        }
        if count.value == 1 && held.kind != TypeKind::Aggregate && !self.volatile_slots.contains(&self.current) {
            let is_dispatch = Some(self.current) == self.hints.dispatch_slot;
            self.draft.add_slot(Slot { local: InstId(self.current as u32), ty: convert_type(held), is_dispatch });
        }
        Op::Local { bytes: inst.raw.number.saturating_mul(count.value) }
    }

    fn lower_branch(&mut self, inst: &CodeInst, raw: &[RawOperand]) -> Op {
        let [condition, then, otherwise] = raw else { return Op::Jump(BlockId(raw[0].index)) };
        // A sanitizer's handler would stop the very paths that have defects, and be given their pointers.
        let handler = self.view.block_name(otherwise.index as usize);
        if inst.raw.is_sanitizer_check && (handler.starts_with("handler.") || handler == "trap") {
            return Op::Jump(BlockId(then.index));
        }
        Op::Branch { condition: self.value(condition), then: BlockId(then.index), otherwise: BlockId(otherwise.index) }
    }
}
