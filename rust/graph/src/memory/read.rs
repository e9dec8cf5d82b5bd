//! Loads: walking back through an object's versions to the stores that may have set some bytes.

use super::ghost::DATA_END;
use super::{Change, Class, Content, Epoch, LOWEST, Memory, ObjectId, State, words};
use crate::value::flow::leaves;
use crate::value::{Provenance, Values, flag};
use catapult_ir::{EntityId, Initializer, Linkage, Operand, Piece};
use catapult_solver::Term;
use catapult_spec::Contents;

/// A load that has to look through more merges than this yields an unknown value.
const DEEPEST_READ: u32 = 4000;
/// The reads that make a summary are outside the graph's budget, and each may visit every join of a huge function.
const MOST_EPOCH_READS: usize = 100_000;
/// Memory that is more pointers than this away from a parameter or a global is not an input.
const DEEPEST_INPUT: u32 = 3;

#[derive(Clone, Copy)]
struct Cell {
    object: ObjectId,
    offset: i64,
    bytes: u32,
}

impl Cell {
    fn end(self) -> i64 {
        self.offset + i64::from(self.bytes)
    }
}

/// Whether to give up on a choice among what unknown calls may have left. A block that is dropped from it would
/// seem to be lost, so those get more room.
fn is_too_large(values: &Values, choice: Term) -> bool {
    let is_block = |&leaf: &Term| values.is_resource(leaf);
    match values.terms.size(choice) {
        ..=24 => false,
        25..=200 => !values.has(choice, flag::POINTER) || !leaves(&values.terms, choice).iter().any(is_block),
        _ => true,
    }
}

impl Memory<'_> {
    pub fn is_too_deep(class: Class) -> bool {
        matches!(class, Class::Incoming(DEEPEST_INPUT..))
    }

    /// Reads up to eight bytes.
    pub fn read(&mut self, values: &mut Values, state: &State, object: ObjectId, offset: i64, bytes: u32) -> Term {
        let version = self.current(state, object);
        self.read_version(values, Cell { object, offset, bytes }, version, 0)
    }

    /// Reads at an offset that is not constant.
    pub fn read_indexed(&mut self, values: &mut Values, state: &State, id: ObjectId, offset: Term, bytes: u32) -> Term {
        let version = self.current(state, id);
        let cell = Cell { object: id, offset: i64::MIN + i64::from(offset.0), bytes };
        match self.versions[version as usize].change {
            Change::Fill { content: Content::Indexed { offset: written, value }, .. }
                if written == offset && values.terms.width(value) == bytes * 8 =>
            {
                value
            }
            Change::Fill { low: 0, high, content: Content::Byte(byte) } if self.get(id).bytes == Some(high as u64) => {
                values.terms.constant(bytes * 8, repeated(byte, bytes))
            }
            Change::Born if self.get(id).class.is_own() => {
                self.remembered(cell, 0, |memory| memory.initial(values, cell))
            }
            _ => self.remembered(cell, version, |memory| memory.unknown(values, cell, flag::HIDDEN)),
        }
    }

    fn remembered(&mut self, cell: Cell, version: u32, compute: impl FnOnce(&mut Self) -> Term) -> Term {
        let key = (cell.object, version, cell.offset, cell.bytes);
        if let Some(&known) = self.reads.get(&key) {
            return known;
        }
        let value = compute(self);
        self.reads.insert(key, value);
        value
    }

    fn read_version(&mut self, values: &mut Values, cell: Cell, start: u32, depth: u32) -> Term {
        let wanted = words(cell.offset, cell.end());
        let (mut version, mut skipped) = (start, 0);
        loop {
            let node = &self.versions[version as usize];
            let (low, high) = match node.change {
                _ if node.touched & wanted == 0 => {
                    version = 0;
                    break;
                }
                Change::Write { offset, value } => (offset, offset + i64::from(values.terms.width(value) / 8)),
                Change::Fill { low, high, .. } => (low, high),
                _ => break,
            };
            if low < cell.end() && cell.offset < high {
                break;
            }
            version = node.previous;
            skipped += 1;
            // Long runs of unrelated stores are walked once, not once for each load.
            if skipped > 16 && self.reads.contains_key(&(cell.object, version, cell.offset, cell.bytes)) {
                break;
            }
        }
        self.work += 1 + skipped / 8;
        let value = self.remembered(cell, version, |memory| memory.read_change(values, cell, version, depth + 1));
        if skipped > 16 {
            self.reads.insert((cell.object, start, cell.offset, cell.bytes), value);
        }
        value
    }

    fn read_change(&mut self, values: &mut Values, cell: Cell, version: u32, depth: u32) -> Term {
        let previous = self.versions[version as usize].previous;
        match self.versions[version as usize].change {
            _ if depth > DEEPEST_READ => self.unknown(values, cell, flag::HIDDEN),
            Change::Born => self.initial(values, cell),
            Change::Write { offset, value } => {
                let end = offset + i64::from(values.terms.width(value) / 8);
                self.read_split(values, cell, version, (offset, end), depth).unwrap_or_else(|| {
                    let skipped = if self.is_big_endian() { end - cell.end() } else { cell.offset - offset };
                    values.terms.extract(value, skipped as u32 * 8, cell.bytes * 8)
                })
            }
            Change::Fill { low, high, content } => {
                self.read_split(values, cell, version, (low, high), depth).unwrap_or_else(|| match content {
                    Content::Byte(byte) => values.terms.constant(cell.bytes * 8, repeated(byte, cell.bytes)),
                    Content::Pattern(pattern) => {
                        let bytes = (cell.offset..cell.end()).map(|at| u64::from(pattern[(at - low) as usize % 4]));
                        let join = |number: u64, byte| number << 8 | byte;
                        let number = if self.is_big_endian() { bytes.fold(0, join) } else { bytes.rev().fold(0, join) };
                        values.terms.constant(cell.bytes * 8, number)
                    }
                    Content::Stale => {
                        let old = self.read_version(values, cell, previous, depth);
                        let prior = (!values.may_be_unset(old)).then_some(old);
                        values.presumed(cell.bytes * 8, Provenance::Hidden, flag::HIDDEN, prior)
                    }
                    Content::Unknown | Content::Indexed { .. } => values.hidden(cell.bytes * 8),
                })
            }
            Change::Merge { condition, otherwise } => {
                let then = self.read_version(values, cell, previous, depth);
                let otherwise = self.read_version(values, cell, otherwise, depth);
                values.terms.ite(condition, then, otherwise)
            }
            Change::Exposed { .. } if self.fixed.contains(&(cell.object, cell.offset)) => {
                self.read_version(values, cell, previous, depth)
            }
            Change::Exposed { since, epoch } => {
                let exposed = self.read_epoch(values, cell, previous, (since, epoch), depth);
                // A local stays unset on the paths where nobody was given its address.
                let is_shared = self.get(cell.object).shared_when;
                let old = (is_shared != Term::TRUE).then(|| self.read_version(values, cell, previous, depth));
                old.filter(|&old| values.may_be_unset(old))
                    .map_or(exposed, |old| values.terms.ite(is_shared, exposed, old))
            }
        }
    }

    /// Reads a cell that straddles an end of `range` in two parts. `None` if it lies within.
    fn read_split(
        &mut self,
        values: &mut Values,
        cell: Cell,
        version: u32,
        range: (i64, i64),
        depth: u32,
    ) -> Option<Term> {
        let cut = [range.0, range.1].into_iter().find(|&cut| cell.offset < cut && cut < cell.end())?;
        let first = Cell { bytes: (cut - cell.offset) as u32, ..cell };
        let second = Cell { offset: cut, bytes: cell.bytes - first.bytes, ..cell };
        let [first, second] = [first, second].map(|part| self.read_version(values, part, version, depth));
        Some(self.adjoin(values, first, second))
    }

    /// The value made of `first` and, at the next higher address, `second`.
    pub fn adjoin(&self, values: &mut Values, first: Term, second: Term) -> Term {
        if self.is_big_endian() { values.terms.concat(first, second) } else { values.terms.concat(second, first) }
    }

    pub fn is_big_endian(&self) -> bool {
        self.context.program.units.first().is_some_and(|unit| unit.big_endian)
    }

    fn read_epoch(&mut self, values: &mut Values, cell: Cell, version: u32, span: (u32, u32), depth: u32) -> Term {
        let (since, epoch) = span;
        if epoch < since {
            return self.read_version(values, cell, version, depth);
        }
        let is_call = matches!(self.epochs[epoch as usize], Epoch::Call);
        let key = (cell.object, if is_call { u32::MAX } else { version }, epoch, cell.offset, cell.bytes);
        if let Some(&known) = self.epoch_reads.get(&key) {
            return known;
        }
        self.work += 1;
        let value = match self.epochs[epoch as usize] {
            _ if self.is_sealed && self.epoch_reads.len() > MOST_EPOCH_READS => {
                self.unknown(values, cell, flag::HIDDEN)
            }
            Epoch::Merge(condition, then, otherwise) if depth < DEEPEST_READ => {
                let [then, otherwise] =
                    [then, otherwise].map(|epoch| self.read_epoch(values, cell, version, (since, epoch), depth + 1));
                // One unknown is as good as a choice among several, and keeps terms small.
                let is_unknown = |term| values.provenance(term) == Some(Provenance::Hidden);
                if then == otherwise {
                    then
                } else if is_unknown(then) && is_unknown(otherwise) || is_too_large(values, otherwise.max(then)) {
                    self.unknown(values, cell, flag::HIDDEN)
                } else {
                    values.terms.ite(condition, then, otherwise)
                }
            }
            _ => self.unknown(values, cell, flag::HIDDEN),
        };
        self.epoch_reads.insert(key, value);
        value
    }

    fn unknown(&mut self, values: &mut Values, cell: Cell, flags: u8) -> Term {
        let path = self.extend_path(self.get(cell.object).path, cell.offset);
        let value = self.renew(values, path, cell.bytes * 8, Provenance::Hidden, flags);
        self.note_origin(value, cell);
        value
    }

    fn note_origin(&mut self, value: Term, cell: Cell) {
        if cell.bytes >= 4 && cell.offset > LOWEST && !self.is_sealed {
            self.read_from.insert(value, (cell.object, cell.offset));
        }
    }

    /// A public pointer that starts as null, and that nothing here sets, is there for a library's users to set.
    fn is_left_to_users(&self, entity: EntityId) -> bool {
        let program = self.context.program;
        let is_null = |data: &Initializer| data.pieces.is_empty() && data.rest_is_zero;
        program.symbol(entity).linkage != Linkage::Internal
            && self.context.variable(entity).is_some_and(|variable| {
                !variable.is_constant
                    && variable.bytes * 8 == u64::from(program.unit_of(entity).pointer_bits)
                    && variable.initializer.as_ref().is_some_and(is_null)
            })
    }

    fn initial(&mut self, values: &mut Values, cell: Cell) -> Term {
        let (base, width) = (self.get(cell.object).base, cell.bytes * 8);
        match self.get(cell.object).class {
            Class::Local | Class::Heap(Contents::Uninit | Contents::Zeroed) | Class::Constant(_)
                if cell.offset >= DATA_END =>
            {
                values.terms.constant(width, 0)
            }
            // Only a path that cannot happen reads past a local or before a block, and it is not this defect that it would have.
            Class::Local
                if self
                    .get(cell.object)
                    .bytes
                    .is_some_and(|bytes| cell.offset > LOWEST && cell.offset as u64 >= bytes) =>
            {
                values.hidden(width)
            }
            Class::Heap(Contents::Uninit | Contents::Zeroed) if (LOWEST + 1..0).contains(&cell.offset) => {
                values.hidden(width)
            }
            Class::Local | Class::Heap(Contents::Uninit) => {
                let trail = values.trail(base).into();
                values.fresh(width, Provenance::Uninit, flag::UNINIT | flag::HIDDEN, trail)
            }
            Class::Heap(Contents::Zeroed) => {
                let (zero, trail) = (values.terms.constant(width, 0), values.trail(base).into());
                values.mark(zero, trail)
            }
            Class::Constant(entity) if self.is_left_to_users(entity) => self.unknown(values, cell, flag::STATE),
            Class::Constant(entity) | Class::Global(entity) if !self.context.program.entity(entity).may_be_written => {
                self.initializer(values, entity, cell).unwrap_or_else(|| self.unknown(values, cell, flag::STATE))
            }
            class if Self::is_too_deep(class) => self.unknown(values, cell, flag::HIDDEN),
            Class::Global(_) | Class::Incoming(_) => self.input(values, cell),
            Class::Heap(_) | Class::Constant(_) | Class::Unknown => self.unknown(values, cell, flag::HIDDEN),
        }
    }

    fn input(&mut self, values: &mut Values, cell: Cell) -> Term {
        let base = self.get(cell.object).base;
        if !self.bound.is_empty()
            && let Some(mut path) = Self::access_path(values, base)
        {
            path.offsets.push(cell.offset);
            let fits = |value: Term| values.terms.width(value) == cell.bytes * 8;
            if let Some(&(_, value)) = self.bound.iter().find(|(bound, value)| *bound == path && fits(*value)) {
                return value;
            }
        }
        let path = self.extend_path(self.get(cell.object).path, cell.offset);
        let provenance = Provenance::Input { base, offset: cell.offset };
        let value = values.presumed(cell.bytes * 8, provenance, flag::STATE, None);
        self.path_of.insert(value, path);
        if !self.is_sealed {
            self.latest[path as usize].get_or_insert(value);
        }
        self.get_mut(cell.object).loaded.push(value);
        self.note_origin(value, cell);
        value
    }

    fn initializer(&mut self, values: &mut Values, entity: EntityId, cell: Cell) -> Option<Term> {
        let program = self.context.program;
        let variable = self.context.variable(entity)?;
        let initializer = variable.initializer.as_ref().filter(|_| !self.context.is_replaceable(entity))?;
        let start = u64::try_from(cell.offset).ok().filter(|start| start + u64::from(cell.bytes) <= variable.bytes)?;
        let pointer_bytes = program.unit_of(entity).pointer_bits / 8;
        let mut number = 0;
        for position in 0..u64::from(cell.bytes) {
            let at = start + position;
            let before = initializer.pieces.partition_point(|(offset, _)| *offset <= at);
            let byte = match before.checked_sub(1).map(|index| &initializer.pieces[index]) {
                Some((offset, Piece::Bytes(bytes))) if at - offset < bytes.len() as u64 => {
                    bytes[(at - offset) as usize]
                }
                Some((offset, Piece::Pointer(pointer))) if at - offset < u64::from(pointer_bytes) => {
                    let Operand::Address { symbol, offset: delta } = *pointer else { return None };
                    (*offset == start && cell.bytes == pointer_bytes).then_some(())?;
                    let base = self.address(values, self.context.resolve_in(entity, symbol));
                    let delta = values.terms.constant(pointer_bytes * 8, delta as u64);
                    return Some(values.terms.offset(base, delta));
                }
                _ => initializer.rest_is_zero.then_some(0)?,
            };
            let place = if self.is_big_endian() { u64::from(cell.bytes) - 1 - position } else { position };
            number |= u64::from(byte) << (8 * place);
        }
        Some(values.terms.constant(cell.bytes * 8, number))
    }
}

pub(crate) fn repeated(byte: u8, bytes: u32) -> u64 {
    u64::from_ne_bytes([byte; 8]) >> (64 - 8 * bytes)
}
