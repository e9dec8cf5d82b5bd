//! Following pointers: which objects an address may name, and what loads and stores do to them.

use crate::flow::{leaves, pieces, untagged};
use crate::graph::Point;
use crate::memory::{Class, Content, LOWEST, ObjectId, TEXT, repeated};
use crate::{Graph, Guard, Provenance, flag};
use catapult_solver::{Node, Operator, Term};
use smallvec::SmallVec;

/// A pointer with more targets than this is taken to point to none that we know.
const MOST_TARGETS: usize = 6;
/// Copies and fills up to this size are followed cell by cell.
const LARGEST_COPY: i64 = 160;
/// The end of an object's data; its texts lie beyond.
const DATA_END: i64 = TEXT / 2;
/// How many terms between a table's entry and its use are followed.
const LONGEST_LOOKUP: usize = 32;

#[derive(Clone, Copy)]
pub(crate) struct Target {
    pub when: Term,
    pub object: ObjectId,
    pub offset: i64,
    /// The part of the offset that is not constant.
    pub index: Option<Term>,
}

pub(crate) type Targets = SmallVec<[Target; 2]>;

impl Graph<'_> {
    /// `value` without the choices that the branches to `guard` have settled.
    pub(crate) fn settled(&mut self, guard: Guard, mut value: Term) -> Term {
        while let Node::Ite(condition, then, otherwise) = self.values.terms.node(value) {
            match self.guards.decide(&mut self.values.terms, guard, condition) {
                Some(holds) => value = if holds { then } else { otherwise },
                None => break,
            }
        }
        value
    }

    /// Null and unset pointers have no targets.
    pub(crate) fn targets(&mut self, guard: Guard, address: Term) -> Targets {
        let mut found = Targets::new();
        let mut pending: SmallVec<[_; 4]> = smallvec::smallvec![(address, Term::TRUE, 0, None::<Term>)];
        for _ in 0..8 * MOST_TARGETS {
            let Some((term, when, offset, index)) = pending.pop() else { return found };
            let term = self.settled(guard, term);
            let terms = &mut self.values.terms;
            match terms.node(term) {
                Node::Const(_) => {}
                Node::Mark { value, .. } => pending.push((value, when, offset, index)),
                Node::Offset { base, delta } => pending.push(match terms.as_signed(delta) {
                    Some(delta) => (base, when, moved(offset, delta), index),
                    None => (base, when, offset, Some(index.map_or(delta, |i| terms.binary(Operator::Add, i, delta)))),
                }),
                Node::Ite(condition, then, otherwise) => {
                    let negation = terms.not(condition);
                    pending.push((otherwise, terms.and(when, negation), offset, index));
                    pending.push((then, terms.and(when, condition), offset, index));
                }
                _ => match untagged(terms, term) {
                    Some(pointer) => pending.push((pointer, when, offset, index)),
                    None if self.values.provenance(term) == Some(Provenance::Uninit) => {}
                    None => {
                        let object = self.memory.object(&self.values, term);
                        let same =
                            |known: &&mut Target| (known.object, known.offset, known.index) == (object, offset, index);
                        match found.iter_mut().find(same) {
                            Some(known) => known.when = self.values.terms.or(known.when, when),
                            None => found.push(Target { when, object, offset, index }),
                        }
                    }
                },
            }
            if found.len() > MOST_TARGETS {
                break;
            }
        }
        if let [base] = leaves(&self.values.terms, address)[..] {
            let object = self.memory.object(&self.values, base);
            return SmallVec::from_slice(&[Target { when: Term::TRUE, object, offset: 0, index: Some(address) }]);
        }
        self.hand_over(guard, address, Term::TRUE);
        let (mut base, mut offset, mut index) = (address, 0, None);
        while let Node::Offset { base: inner, delta } = self.values.terms.node(base) {
            match self.values.terms.as_signed(delta) {
                Some(delta) => offset = moved(offset, delta),
                None => index = Some(address),
            }
            base = inner;
        }
        let object = self.memory.object(&self.values, base);
        SmallVec::from_slice(&[Target { when: Term::TRUE, object, offset, index }])
    }

    /// As [`Self::targets`], with the condition of an only target replaced by `when`.
    pub(crate) fn targets_to_change(&mut self, guard: Guard, address: Term, when: Term) -> Targets {
        let mut targets = self.targets(guard, address);
        let is_alone = targets.len() == 1;
        for target in &mut targets {
            target.when = if is_alone { when } else { self.values.terms.and(target.when, when) };
        }
        targets
    }

    pub(crate) fn under(&mut self, guard: Guard, when: Term) -> Term {
        self.values.terms.and(self.guards.control(guard), when)
    }

    /// The value goes where we cannot follow it.
    pub(crate) fn escape(&mut self, guard: Guard, value: Term, when: Term) {
        if self.values.terms.width(value) >= 32 && self.values.terms.as_const(value).is_none() {
            let condition = self.under(guard, when);
            self.escapes.push((value, condition));
        }
    }

    /// Unknown code can change what `pointer` points to.
    pub(crate) fn share(&mut self, pointer: Term) {
        for leaf in leaves(&self.values.terms, pointer) {
            let object = self.memory.object(&self.values, leaf);
            self.memory.share(&self.values, object);
        }
    }

    /// Unknown code gets the pointer, and may keep it.
    pub(crate) fn hand_over(&mut self, guard: Guard, pointer: Term, when: Term) {
        self.escape(guard, pointer, when);
        self.share(pointer);
    }

    /// What the object holds goes where we cannot follow it.
    pub(crate) fn lend(&mut self, guard: Guard, object: ObjectId, when: Term) {
        let condition = self.under(guard, when);
        let lends = &mut self.memory.get_mut(object).lends;
        *lends = self.values.terms.or(*lends, condition);
    }

    pub(crate) fn release(&mut self, guard: Guard, value: Term, when: Term) {
        for target in self.targets_to_change(guard, value, when) {
            let condition = self.under(guard, target.when);
            let released = &mut self.memory.get_mut(target.object).released;
            *released = self.values.terms.or(*released, condition);
        }
    }

    pub(crate) fn advance(&mut self, address: Term, bytes: i64) -> Term {
        let terms = &mut self.values.terms;
        let delta = terms.constant(terms.width(address), bytes as u64);
        terms.offset(address, delta)
    }

    pub(crate) fn choose(
        &mut self,
        targets: &[Target],
        mut read: impl FnMut(&mut Self, Target) -> Term,
    ) -> Option<Term> {
        let mut value = None;
        for &target in targets.iter().rev() {
            let here = read(self, target);
            value = Some(value.map_or(here, |rest| self.values.terms.ite(target.when, here, rest)));
        }
        value
    }

    /// Loads `bytes` at `address + offset`.
    pub(crate) fn load(&mut self, at: &Point, address: Term, offset: i64, bytes: u32) -> Term {
        if bytes > 8 {
            let first = self.load(at, address, offset, 8);
            let second = self.load(at, address, offset + 8, bytes - 8);
            return self.memory.adjoin(&mut self.values, first, second);
        }
        if offset >= DATA_END {
            return self.text(at, address, (offset - TEXT) / 8);
        }
        let targets = self.targets(at.guard, address);
        let value = self.choose(&targets, |graph, target| {
            let offset = target.offset + offset;
            let value = match graph.indexed(target.index, offset) {
                None => graph.memory.read(&mut graph.values, &at.state, target.object, offset, bytes),
                Some(index) => graph.load_indexed(at, target, index, bytes),
            };
            graph.settled(at.guard, value)
        });
        let is_released =
            |&leaf: &Term| self.memory.find(leaf).is_some_and(|id| self.memory.get(id).released != Term::FALSE);
        let is_doubtful = |value| {
            self.values.has(value, flag::UNINIT)
                || self.values.has(value, flag::RESOURCE) && leaves(&self.values.terms, value).iter().any(is_released)
        };
        match (value, &targets[..]) {
            // Where the pointer is null, it is not this object's unset bytes or dangling pointers that are read.
            (Some(value), [only]) if only.when != Term::TRUE && is_doubtful(value) => {
                let other = self.values.hidden(bytes * 8);
                self.values.terms.ite(only.when, value, other)
            }
            _ => value.unwrap_or_else(|| self.values.hidden(bytes * 8)),
        }
    }

    /// Whether `value` is computed from an entry of a constant table.
    pub(crate) fn comes_from_table(&self, value: Term) -> bool {
        let terms = &self.values.terms;
        let mut pending = if self.table_entries.is_empty() { vec![] } else { vec![value] };
        for _ in 0..LONGEST_LOOKUP {
            let Some(term) = pending.pop() else { break };
            if self.table_entries.contains(&term) {
                return true;
            }
            pending.extend(terms.node(term).operands().filter(|&operand| terms.width(operand) > 1));
        }
        false
    }

    fn load_indexed(&mut self, at: &Point, target: Target, index: Term, bytes: u32) -> Term {
        if bytes >= 4 && !self.memory.is_sealed {
            self.lend(at.guard, target.object, target.when);
        }
        let value = self.memory.read_indexed(&mut self.values, &at.state, target.object, index, bytes);
        if matches!(self.memory.get(target.object).class, Class::Constant(_)) {
            self.table_entries.insert(value);
        }
        // A generated parser looks at its stack before its tables have said that something is there.
        let is_guess = self.values.has(value, flag::UNINIT) && self.comes_from_table(index);
        if is_guess { self.values.hidden(bytes * 8) } else { value }
    }

    fn indexed(&mut self, index: Option<Term>, offset: i64) -> Option<Term> {
        let terms = &mut self.values.terms;
        let offset = terms.constant(terms.width(index?), offset as u64);
        Some(terms.binary(Operator::Add, index?, offset))
    }

    /// Stores `value`, a whole number of bytes, at `address + offset`.
    pub(crate) fn store(&mut self, at: &mut Point, address: Term, offset: i64, value: Term, when: Term) {
        let width = self.values.terms.width(value);
        if width > 64 {
            let (first, second) = if self.memory.is_big_endian() { (width - 64, 0) } else { (0, 64) };
            let first = self.values.terms.extract(value, first, 64);
            let second = self.values.terms.extract(value, second, width - 64);
            self.store(at, address, offset, first, when);
            return self.store(at, address, offset + 8, second, when);
        }
        if offset >= DATA_END {
            return self.set_text(at, address, (offset - TEXT) / 8, value, when);
        }
        let targets = self.targets_to_change(at.guard, address, when);
        if targets.is_empty() {
            self.escape(at.guard, value, when);
        } else if self.values.has(value, flag::POINTER) && matches!(self.values.terms.node(address), Node::Ite(..)) {
            // Where the address is null, the defect is not that the value is lost.
            let is_null = self.values.is_null(address);
            self.escape(at.guard, value, is_null);
        }
        if targets.iter().any(|target| self.memory.get(target.object).class != Class::Local) {
            self.keep_whole_of(at.guard, value, when);
        }
        self.forget_aliases(at, &targets, (address, value), when);
        for mut target in targets {
            target.offset += offset;
            match self.indexed(target.index, target.offset) {
                None => self.write(at, target, value),
                Some(offset) => {
                    self.escape(at.guard, value, target.when);
                    let range = self.range(target, Some(i64::from(width / 8)));
                    self.blur(at, target, range, Content::Indexed { offset, value });
                }
            }
        }
    }

    pub(crate) fn write(&mut self, at: &mut Point, target: Target, value: Term) {
        self.memory.write(&self.values, &mut at.state, target.object, target.offset, value, target.when);
        if self.values.terms.width(value) < 32 || self.values.terms.as_const(value).is_some() {
            return;
        }
        let object = self.memory.get(target.object);
        let is_global = matches!(object.class, Class::Global(_));
        if object.shared_since.is_some() {
            // A global is followed until unknown code runs.
            if is_global { self.share(value) } else { self.hand_over(at.guard, value, target.when) }
        }
        let condition = self.under(at.guard, target.when);
        self.memory.note_stored(target.object, condition, value);
    }

    /// The bytes that an access of this size, or of unknown size, may touch.
    fn range(&self, target: Target, bytes: Option<i64>) -> (i64, i64) {
        let end =
            |length: Option<i64>| length.map_or(DATA_END, |length| target.offset.saturating_add(length).min(DATA_END));
        match target.index.map(|index| self.extents.get(&index).copied()) {
            None => (target.offset, end(bytes)),
            Some(Some(extent)) => (target.offset, end(bytes.map(|bytes| extent.max(bytes)))),
            Some(None) if matches!(self.memory.get(target.object).class, Class::Local | Class::Heap(_)) => {
                (LOWEST, DATA_END)
            }
            Some(None) => (target.offset, DATA_END),
        }
    }

    /// Replaces a range by `content`. Whatever was there can no longer be followed.
    pub(crate) fn blur(&mut self, at: &mut Point, target: Target, (low, high): (i64, i64), content: Content) {
        if low >= high {
            return;
        }
        let object = self.memory.get(target.object);
        let overlaps = |&&(offset, bytes): &&(i64, u32)| bytes >= 4 && offset < high && low < offset + i64::from(bytes);
        let cells: SmallVec<[(i64, u32); 8]> = object.cells.iter().take(64).filter(overlaps).copied().collect();
        if object.stored.is_empty() || matches!(content, Content::Byte(_)) {
        } else if object.cells.len() > 64 || cells.len() > 8 {
            self.lend(at.guard, target.object, target.when);
        } else {
            for (offset, bytes) in cells {
                let old = self.memory.read(&mut self.values, &at.state, target.object, offset, bytes);
                self.escape(at.guard, old, target.when);
            }
        }
        self.memory.fill(&mut at.state, target.object, (low, high), content, target.when);
        let condition = self.under(at.guard, target.when);
        let blurred = &mut self.memory.get_mut(target.object).blurred;
        let (before, lowest, highest) = blurred.unwrap_or((Term::FALSE, low, high));
        *blurred = Some((self.values.terms.or(before, condition), lowest.min(low), highest.max(high)));
    }

    /// Writes unknown data at `address`: `bytes` of it, or up to the end of the object.
    pub(crate) fn overwrite(&mut self, at: &mut Point, address: Term, bytes: Option<i64>, when: Term) {
        for target in self.targets_to_change(at.guard, address, when) {
            match bytes {
                Some(bytes @ (1 | 2 | 4 | 8)) if target.index.is_none() => {
                    let value = self.values.hidden(bytes as u32 * 8);
                    self.write(at, target, value);
                }
                _ => self.blur(at, target, self.range(target, bytes), Content::Unknown),
            }
        }
    }

    /// Blurs what a callee did: `range` is relative to `address`.
    pub(crate) fn blur_relative(&mut self, at: &mut Point, address: Term, (low, high): (i64, i64), when: Term) {
        for target in self.targets_to_change(at.guard, address, when) {
            let moved = Target { offset: target.offset.saturating_add(low).max(LOWEST), ..target };
            let range = self.range(moved, (high < DATA_END).then(|| high - low));
            self.blur(at, target, range, Content::Stale);
        }
    }

    pub(crate) fn fill(&mut self, at: &mut Point, address: Term, byte: Term, bytes: Option<i64>, when: Term) {
        let (Some(number), Some(length)) = (self.values.terms.as_const(byte), bytes) else {
            return self.overwrite(at, address, bytes, when);
        };
        for target in self.targets_to_change(at.guard, address, when) {
            if target.index.is_some() || length > LARGEST_COPY {
                let content = if target.index.is_some() { Content::Unknown } else { Content::Byte(number as u8) };
                self.blur(at, target, self.range(target, bytes), content);
                continue;
            }
            for start in (0..length).step_by(8) {
                let size = (length - start).min(8) as u32;
                let mut value = self.values.terms.constant(size * 8, repeated(number as u8, size));
                if let Node::Mark { label, .. } = self.values.terms.node(byte) {
                    value = self.values.terms.mark(label, value);
                }
                self.write(at, Target { offset: target.offset + start, ..target }, value);
            }
        }
    }

    pub(crate) fn copy(&mut self, at: &mut Point, to: Term, from: Term, bytes: Option<i64>, when: Term) {
        let sources = self.targets(at.guard, from);
        let is_exact = |targets: &Targets| targets.iter().all(|target| target.index.is_none());
        let length = bytes.filter(|length| (0..=LARGEST_COPY).contains(length));
        let Some(length) = length.filter(|_| is_exact(&sources) && is_exact(&self.targets(at.guard, to))) else {
            for source in sources {
                let when = self.values.terms.and(when, source.when);
                self.lend(at.guard, source.object, when);
                self.memory.share_locals_in(&self.values, source.object);
            }
            return self.overwrite(at, to, bytes, when);
        };
        // Cutting where the source was written keeps each value whole.
        let mut cuts: SmallVec<[i64; 16]> = (0..length).step_by(8).chain([length]).collect();
        for source in &sources {
            for &(offset, bytes) in self.memory.get(source.object).cells.iter().take(128) {
                let ends = [offset - source.offset, offset + i64::from(bytes) - source.offset];
                cuts.extend(ends.into_iter().filter(|end| (0..length).contains(end)));
            }
        }
        cuts.sort_unstable();
        cuts.dedup();
        let parts: Vec<_> =
            cuts.windows(2).map(|cut| (cut[0], self.load(at, from, cut[0], (cut[1] - cut[0]) as u32))).collect();
        for (offset, value) in parts {
            self.store(at, to, offset, value, when);
        }
    }

    /// Whether the address of one of this function's locals may be in `value`.
    pub(crate) fn local_pieces(&mut self, value: Term) -> SmallVec<[Term; 2]> {
        if !self.values.has(value, flag::LOCAL) {
            return SmallVec::new();
        }
        let mut pieces = pieces(&mut self.values.terms, value);
        pieces
            .retain(|piece| leaves(&self.values.terms, *piece).iter().any(|&leaf| self.values.has(leaf, flag::LOCAL)));
        pieces
    }
}

fn moved(offset: i64, delta: i64) -> i64 {
    offset.saturating_add(delta).clamp(LOWEST / 2, -LOWEST / 2)
}
