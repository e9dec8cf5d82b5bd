//! Loads and stores of single values.

use super::targets::Target;
use super::{Graph, Point};
use crate::effects::swallower::Cause;
use crate::memory::ghost::Ghost;
use crate::memory::{Class, Content, Object, ObjectId};
use crate::value::flag;
use crate::value::flow::leaves;
use crate::value::guard::Guard;
use catapult_solver::{Node, Operator, Term};

/// How many terms between a table's entry and its use are followed.
const LONGEST_LOOKUP: usize = 32;
/// How many of an object's latest stores a new one is seen to overwrite.
const RECENT_STORES: usize = 32;

impl Graph<'_> {
    /// Loads `bytes` at `address + offset`.
    pub(crate) fn load(&mut self, at: &Point, address: Term, offset: i64, bytes: u32) -> Term {
        if bytes > 8 {
            let first = self.load(at, address, offset, 8);
            let second = self.load(at, address, offset + 8, bytes - 8);
            return self.memory.adjoin(&mut self.values, first, second);
        }
        if let Some((ghost, offset)) = Ghost::of_cell(offset) {
            return self.load_ghost(at, ghost, address, offset);
        }
        let targets = self.targets(at.guard, address);
        let value = self.choose(&targets, |graph, target| {
            let offset = target.offset + offset;
            let value = match graph.indexed(target.index, offset) {
                None => graph.load_cell(at, target.object, offset, bytes),
                Some(index) => graph.load_indexed(at, target, index, bytes),
            };
            graph.settled(at.guard, value)
        });
        let is_released = |&leaf: &Term| self.memory.is_released(leaf);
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

    fn load_cell(&mut self, at: &Point, object: ObjectId, offset: i64, bytes: u32) -> Term {
        if let Object { class: Class::Global(table), base, cells, .. } = self.memory.get(object)
            && self.values.terms.width(*base) == 8 * bytes
            && !cells.contains(&(offset, bytes))
            && let Some(&(_, default)) = self.context.hook_defaults(*table).iter().find(|default| default.0 == offset)
        {
            return self.memory.address(&mut self.values, default);
        }
        self.memory.read(&mut self.values, &at.state, object, offset, bytes)
    }

    fn load_ghost(&mut self, at: &Point, ghost: Ghost, address: Term, offset: i64) -> Term {
        match ghost {
            Ghost::Text => self.text(at, address, offset),
        }
    }

    fn store_ghost(&mut self, at: &mut Point, (ghost, offset): (Ghost, i64), address: Term, value: Term, when: Term) {
        match ghost {
            Ghost::Text => self.set_text(at, address, offset, value, when),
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
        let stored = &self.memory.get(target.object).stored;
        let is_past_all = self.floor(index).is_some_and(|floor| stored.iter().all(|stored| stored.offset < floor));
        // Callers may have filled any cell of their own objects.
        if bytes >= 4 && !self.memory.is_sealed && !(is_past_all && self.memory.get(target.object).class.is_own()) {
            self.escape_contents(at.guard, target.object, target.when, Cause::Indexed);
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
        if let Some((ghost, offset)) = Ghost::of_cell(offset) {
            return self.store_ghost(at, (ghost, offset), address, value, when);
        }
        let targets = self.targets_to_change(at.guard, address, when);
        if targets.is_empty() {
            self.escape(at.guard, value, when, Cause::Stored);
        } else if self.values.has(value, flag::POINTER) && self.may_be_absent(address, &targets) {
            // Where the address is null, the defect is not that the value is lost.
            let is_null = self.values.is_null(address);
            if !self.refutes(at.guard, is_null) {
                self.escape(at.guard, value, is_null, Cause::Stored);
            }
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
                    if !self.points_into(value, target.object) {
                        self.escape(at.guard, value, target.when, self.cause_within(target.object, Cause::Indexed));
                    }
                    let range = self.range(target, Some(i64::from(width / 8)));
                    self.havoc(at, target, range, Content::Indexed { offset, value });
                }
            }
        }
    }

    fn may_be_absent(&self, address: Term, targets: &[Target]) -> bool {
        matches!(self.values.terms.node(address), Node::Ite(..))
            || targets.iter().any(|target| self.values.has(self.memory.get(target.object).born, flag::RESOURCE))
    }

    fn points_into(&self, value: Term, object: ObjectId) -> bool {
        self.values.has(value, flag::POINTER) && leaves(&self.values.terms, value)[..] == [self.memory.get(object).base]
    }

    pub(crate) fn write(&mut self, at: &mut Point, target: Target, value: Term) {
        self.memory.write(&self.values, &mut at.state, target.object, target.offset, value, target.when);
        if self.values.terms.width(value) < 32 {
            return;
        }
        self.note_overwritten(at.guard, target);
        if self.values.terms.as_const(value).is_some() || self.points_into(value, target.object) {
            return;
        }
        let object = self.memory.get(target.object);
        match object.class {
            _ if object.shared_since.is_none() => {}
            // What these hold is followed until unknown code runs.
            Class::Global(_) | Class::Heap(_) => self.share(at.guard, value),
            _ => self.hand_over(at.guard, value, target.when, self.cause_within(target.object, Cause::UnseenCall)),
        }
        let condition = self.under(at.guard, target.when);
        self.memory.note_stored(target.object, target.offset, condition, value);
    }

    /// Whoever gets a private object later does not get the resources that its cell held before this store.
    fn note_overwritten(&mut self, guard: Guard, target: Target) {
        let object = self.memory.get(target.object);
        let is_private =
            object.class.is_own() && object.shared_since.is_none() && object.contents_escape == Term::FALSE;
        let count = if is_private { object.stored.len() } else { 0 };
        for position in count.saturating_sub(RECENT_STORES)..count {
            let stored = self.memory.get(target.object).stored[position];
            if stored.offset == target.offset && self.values.has(stored.value, flag::POINTER | flag::RESOURCE) {
                let happens = self.under(guard, target.when);
                let stays = self.values.terms.not(happens);
                self.memory.get_mut(target.object).stored[position].when = self.values.terms.and(stored.when, stays);
            }
        }
    }
}
